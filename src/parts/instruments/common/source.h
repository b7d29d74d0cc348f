/*
 * What every source shares: its parallel and serial sides, pausing, `done`, and the record of what
 * it sent, for a sink's `compare`. An instrument only supplies words.
 *
 * Its part->data begins with a struct bl_source, and its counters with BL_SOURCE_COUNTERS. It calls
 * bl_source_declare() from `declare`, and has bl_source_play as its `play` hook.
 */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_SOURCE_H
#define BL_PARTS_INSTRUMENTS_COMMON_SOURCE_H

#include "kit/kit.h"
#include "kit/levels.h"
#include "kit/uneven.h"
#include "parts/instruments/common/explain.h"
#include "parts/instruments/common/stream.h"

/* clang-format off */
#define BL_SOURCE_OPTIONS \
    {"paused", BL_OPTION_BOOL, "false", "Sends idle until a `play` step"}, \
    BL_SUPPLY_OPTION
#define BL_SOURCE_PARALLEL_OPTIONS \
    {"delay", BL_OPTION_TIME, NULL, "From the rise of clk to new data; half a period by default"}
#define BL_SOURCE_SERIAL_OPTIONS \
    {"ppm", BL_OPTION_REAL, "0", "Offset of the serial rate", .least = -1e5, .most = 1e5}, \
    {"swing", BL_OPTION_VOLTAGE, "800mV", "Swing, peak to peak", .least = 0.001, .most = 5}

/* The argument sets the width: `.width = 10` or `.width_option = "width"`. */
#define BL_SOURCE_PARALLEL_PINS(...) \
    {"data", __VA_ARGS__, .direction = BL_TRISTATE, .help = "One word for each rise of clk"}, \
    {"clk", 1, BL_IN, .help = "Word clock"}, \
    {"oe", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low releases data; the words run on unseen"}
#define BL_SOURCE_SERIAL_PINS \
    {"out", 1, BL_OUT, BL_PIN_SERIAL, .help = "The line, at the source's own rate", \
     .own_rate = true}

#define BL_SOURCE_COUNTERS \
    {"done", BL_COUNTER_STATE, "1 once all of its data has been sent"}
/* clang-format on */

enum { BL_SOURCE_DONE, BL_SOURCE_COUNTER_COUNT };

enum { BL_SOURCE_MOST_FLAGS = 3 };

struct bl_source;

/*
 * The next words to make. Word i appears at bl_source_time(), so an instrument with pins of its own
 * drives them at those times. Buffers have slack.
 */
struct bl_source_block {
    struct bl_edges edges;
    /* For `data`, or ten-bit line words when source->serial; packed bits for BL_STREAM_BITS. */
    void *words;
    /*
     * Room for the same words in the form that the stream names. NULL if no sink compares, and for
     * plain words and bits, which have one form.
     */
    void *sent;
    uint16_t *flags[BL_SOURCE_MOST_FLAGS]; /* a level for each word, for the type's flag pins */
    const struct bl_pulses *pulses; /* NULL, or for words the same edges, which may be uneven */
};

static inline bl_time bl_source_time(const struct bl_source_block *block, size_t index)
{
    return block->pulses ? bl_pulse_time(block->pulses, index)
                         : bl_edges_time(&block->edges, index);
}

struct bl_source_type {
    bool parallel; /* which sides it has */
    bool serial;
    /*
     * Makes exactly block->edges.count words, with idle while source->paused and after the end.
     * It counts in source->node->counts, and may return at once after bl_node_fail().
     */
    void (*fill)(struct bl_source *source, const struct bl_source_block *block);
    /* One-bit outputs that go with `data`, and that `oe` releases with it. */
    const char *flag_pins[BL_SOURCE_MOST_FLAGS];
    /* Copies all that `fill` may change. A loop does this at each step, so it should be little. */
    void (*copy_state)(struct bl_source *source, struct bl_copier *copier);
    /* Optional: at the start of each run, for a control input of its own. */
    void (*begin_run)(struct bl_source *source);
};

struct bl_source {
    /* The instrument sets these during `declare`. */
    struct bl_stream stream;
    struct bl_ratio rate; /* of the serial side, in bits a second */

    /* It may read these. */
    struct bl_node *node;
    bool serial; /* the side in use, once built */
    bool paused;
    bool done;

    const struct bl_source_type *type;
    struct bl_pin_def sent_def;
    struct bl_port *sent_port;
    struct bl_port *sent_clock_port;
    bl_time done_at;
};

/* Call it once source->stream is set. */
void bl_source_declare(struct bl_part *part, const struct bl_source_type *type);

/* The `build` hook, or its first step. The side that the board wires is the one used. */
bool bl_source_build(struct bl_part *part, struct bl_error *error);

void bl_source_play(struct bl_part *part, bl_time now);

/* From `fill`: word `index` is the first after the source's data. Later calls do nothing. */
void bl_source_end(struct bl_source *source, const struct bl_source_block *block, size_t index);

/* NULL if the part is no source. */
const struct bl_source *bl_source_of(const struct bl_part *part);

struct bl_video_reader;

/* The film's frame last read begins at `time`; a report may want it back. */
void bl_source_mark_frame(struct bl_source *source, struct bl_video_reader *film, bl_time time);

#endif
