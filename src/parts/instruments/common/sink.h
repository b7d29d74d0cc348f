/*
 * What every sink shares: its parallel and serial sides, lock, pausing and `compare`. An instrument
 * only takes words or bits, and says when it has lock.
 *
 * Its part->data begins with a struct bl_sink, and its counters with BL_SINK_COUNTERS. Its `gauge`,
 * `clear`, `play` and `destroy` hooks are those below, or call them.
 */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_SINK_H
#define BL_PARTS_INSTRUMENTS_COMMON_SINK_H

#include "kit/kit.h"
#include "kit/levels.h"
#include "kit/line_tracker.h"
#include "parts/instruments/common/explain.h"
#include "parts/instruments/common/first_error.h"

extern const char *const bl_sink_edge_names[];
extern const char bl_first_error_counter[];

/* clang-format off */
#define BL_SINK_OPTIONS \
    {"paused", BL_OPTION_BOOL, "false", "Checks, but records nothing until a `play` step"}, \
    {"compare", BL_OPTION_PART, NULL, "A source: counts mismatches against what it sent"}
#define BL_SINK_PARALLEL_OPTIONS \
    {"edge", BL_OPTION_CHOICE, "rising", "The edge of clk that samples data", \
     .choices = bl_sink_edge_names}, \
    BL_SUPPLY_OPTION

/* The argument sets the width: `.width = 10` or `.width_option = "width"`. */
#define BL_SINK_PARALLEL_PINS(...) \
    {"data", __VA_ARGS__, .direction = BL_IN, .help = "One word for each cycle of clk"}, \
    {"clk", 1, BL_IN, .help = "Word clock"}
#define BL_SINK_SERIAL_PINS \
    {"in", 1, BL_IN, BL_PIN_SERIAL, .help = "The line, at any rate"}

/* Row 0 of the rules of a sink that has a serial side. */
#define BL_SINK_SERIAL_RULE BL_USUAL_LINE_JITTER_RULE("the line")

/* An instrument's error counters name "checked" as their evidence, or something stricter. */
#define BL_SINK_COUNTERS \
    {"locked", BL_COUNTER_STATE, "1 while it follows the stream"}, \
    {"lock_losses", BL_COUNTER_SUM, "Times that lock was lost", "checked"}, \
    {"lock_time_s", BL_COUNTER_GAUGE, "When it first locked"}, \
    {"checked", BL_COUNTER_SUM, "Words, or bits of the line, taken while locked"}, \
    {"compared", BL_COUNTER_SUM, "Words or bits compared with the source's"}, \
    {"mismatches", BL_COUNTER_SUM, "Words or bits that were wrong or never came", "compared"}, \
    {bl_first_error_counter, BL_COUNTER_GAUGE, "When its first error came, since any `clear`"}, \
    {"latency_s", BL_COUNTER_GAUGE, "With `compare`: the delay from the source, when last found"}

/* clang-format on */

enum {
    BL_SINK_LOCKED,
    BL_SINK_LOCK_LOSSES,
    BL_SINK_LOCK_TIME,
    BL_SINK_CHECKED,
    BL_SINK_COMPARED,
    BL_SINK_MISMATCHES,
    BL_SINK_FIRST_ERROR,
    BL_SINK_LATENCY,
    BL_SINK_COUNTER_COUNT
};

enum { BL_SINK_JITTER, BL_SINK_RULE_COUNT };
extern const struct bl_rule bl_serial_sink_rules[BL_SINK_RULE_COUNT];

struct bl_sink;
struct bl_comparer;
struct bl_pulses;

struct bl_sink_type {
    /* A side that it lacks is NULL. Blocks have any size; bl_sink_time() has their times. */
    void (*take_words)(struct bl_sink *sink, const void *words, size_t count);
    void (*take_bits)(struct bl_sink *sink, struct bl_bits bits);
    /* Optional. The line fell silent or the clock stopped: lock is already dropped, so hunt anew.
     */
    void (*interrupt)(struct bl_sink *sink, bl_time time);
    /* It has no framing of its own: with `compare`, lock means that the delay has been found. */
    bool locks_by_comparing;
    /*
     * Copies what it keeps outside part->data. A sink drives no pin and so is in no loop: this is
     * only for snapshots.
     */
    void (*copy_state)(struct bl_sink *sink, struct bl_copier *copier);
};

struct bl_sink {
    /* The instrument may read these. */
    struct bl_node *node;
    struct bl_edges edges;        /* the block's rate and count; the count is 0 between blocks */
    bool has_rate;                /* false if its edges came one by one */
    struct bl_comparer *comparer; /* NULL without `compare` */
    bool serial;                  /* the side in use */
    bool floating;                /* nothing drives or pulls this block of words */
    bool paused;
    bool locked;
    bool has_locked;
    struct bl_stream stream;
    /* The first error that its own checks found, and the first that `compare` did. */
    struct bl_first_error failed_check;
    struct bl_first_error mismatch;
    struct bl_recent_items recent;

    const struct bl_sink_type *type;
    uint32_t bus_width;
    const struct bl_pulses *pulses; /* NULL, or for an uneven block its edges */
    const struct bl_edges *runs;    /* NULL, or for a stretched block the edges, a run at a time */
    bl_time first_lock;
    struct bl_line_tracker tracker;
    size_t accounted; /* how much of the block `checked` has dealt with */
    /* These outlast a loss of power, so that its return interrupts the stream. */
    struct bl_sink_activity {
        bool alive;
        bool seen_edge;
        uint64_t words; /* on the parallel side, since time zero */
        bl_time last_edge;
        bl_time stops_at; /* unless another edge comes */
    } activity;
};

/* From `build`. The side that the board wires is the one used. */
bool bl_sink_build(struct bl_part *part, const struct bl_sink_type *type, struct bl_stream stream,
                   struct bl_error *error);
void bl_sink_destroy(struct bl_part *part);

double bl_sink_gauge(const struct bl_part *part, size_t counter, bl_time now);
void bl_sink_clear(struct bl_part *part, bl_time now);
void bl_sink_play(struct bl_part *part, bl_time now);

/* The rate at which words have really come, on average or lately. 0 if that is not known. */
double bl_sink_seen_hertz(const struct bl_sink *sink);

/* The time of a word or bit of the block being taken. */
bl_time bl_sink_time(const struct bl_sink *sink, size_t index);

/* The same for one that would have come so many cycles earlier, if the block has a rate. */
bl_time bl_sink_time_before(const struct bl_sink *sink, size_t index, size_t cycles);

/* How many of the block's words or bits came before `time`. */
size_t bl_sink_count_before(const struct bl_sink *sink, bl_time time);

/* From `build`: a further input, which is only ever read by bl_sink_sample(). */
struct bl_input *bl_sink_also_reads(struct bl_sink *sink, const char *pin);

/* What that input was at the block's words from `first` on. It may lower *count, but not to 0. */
const void *bl_sink_sample(const struct bl_sink *sink, struct bl_input *in, size_t first,
                           size_t *count);

/* `time` is that of the word or bit that decided it. Saying the same again does nothing. */
void bl_sink_set_lock(struct bl_sink *sink, bool locked, bl_time time);

/*
 * One of its own checks has failed. If that is its first error, this gives the record, in which the
 * instrument may fill in more. Otherwise it gives NULL.
 */
struct bl_first_error *bl_sink_note_error(struct bl_sink *sink, bl_time time, const char *cause);

/* Blames an item of the block that is next passed to bl_sink_remember(). */
void bl_sink_blame_item(const struct bl_sink *sink, struct bl_first_error *error, size_t index);

/* After comparing and checking a block: keeps its items that an error's record may need. */
void bl_sink_remember(struct bl_sink *sink, struct bl_bits items);

/* For reports: the sink that a part is, or NULL; and its first error, or NULL. */
const struct bl_sink *bl_sink_of(const struct bl_part *part);
const struct bl_first_error *bl_sink_first_error(const struct bl_sink *sink);

/* Errors count only from the first lock. */
static inline void bl_sink_count_errors(struct bl_sink *sink, size_t counter, uint64_t count)
{
    if (sink->has_locked)
        sink->node->counts[counter] += (int64_t)count;
}

/*
 * Hands on received words in the stream's form; it does nothing without `compare`. Word i was
 * complete at place first + i * stride of the block: the stride is 1 for a word a clock, 10 for
 * characters from a line, and 0 for a whole video line that is released at once.
 *
 * It gives the index of the first mismatch if that is among these words, so that the instrument
 * can say where in its stream that is. Otherwise it gives `count`.
 */
size_t bl_sink_compare(struct bl_sink *sink, const void *words, size_t count, size_t first,
                       size_t stride);

/* The same for characters from a line, of which each was complete at place first + places[i]. */
size_t bl_sink_compare_placed(struct bl_sink *sink, const uint16_t *words, size_t count,
                              size_t first, const uint32_t *places);

/* Remembers and compares, for a sink with no checks of its own that blame a word. */
size_t bl_sink_compare_and_remember(struct bl_sink *sink, const void *words, size_t count,
                                    size_t first, size_t stride);

/* As bl_sink_compare(), for BL_STREAM_BITS, with the whole block. */
void bl_sink_compare_bits(struct bl_sink *sink, struct bl_bits bits);

#endif
