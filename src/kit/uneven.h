/*
 * Clocks whose pulses come at uneven intervals: one that a data bit gates, a data bit itself, or a
 * FIN24A's CKP. Edge by edge, each word on such a clock costs several spans. These calls take a
 * block of its edges as *places* on an even grid, sample at those, and write words that change at
 * them.
 *
 * They only save time. A reader must do with each pulse just what it would if bl_next_edges() had
 * given it. Under `--slice edge` no stretch is long enough for a block, so tests compare the two.
 */
#ifndef BL_KIT_UNEVEN_H
#define BL_KIT_UNEVEN_H

#include "base/jittered.h"
#include "bitlane/part.h"

struct bl_pulses {
    struct bl_edges edges;  /* the grid from place 0 on; its count is that of the pulses */
    const uint32_t *places; /* NULL if each edge of the grid is a pulse */
    /*
     * Pulses may fall on the edges of several clocks, as when a gate opens in the middle of a
     * cycle. The grid then has an edge every picosecond, and pulse i is on clocks[causes[i]].
     */
    const uint8_t *causes; /* NULL if they are all on the grid's own clock */
    const struct bl_clock *clocks;
    size_t clock_count;
    bool has_rate; /* those of the first clock are edges of a wave; all others are lone edges */
    /* For a jittered clock, whose pulses have no places: edge n of the grid is moved by draw 2n. */
    struct bl_draws draws;
};

static inline struct bl_jittered_edges bl_pulses_as_jittered(const struct bl_pulses *pulses)
{
    return (struct bl_jittered_edges){pulses->edges, pulses->draws, 2};
}

/* Whether they are just the edges of their grid. */
static inline bool bl_pulses_are_even(const struct bl_pulses *pulses)
{
    return !pulses->places && !pulses->draws.rms;
}

static inline size_t bl_pulse_place(const struct bl_pulses *pulses, size_t index)
{
    return pulses->places ? pulses->places[index] : index;
}

static inline bl_time bl_pulse_time(const struct bl_pulses *pulses, size_t index)
{
    const bl_time time = bl_edges_time(&pulses->edges, bl_pulse_place(pulses, index));
    if (!pulses->draws.rms)
        return time;
    return time + bl_draw(pulses->draws, 2 * (pulses->edges.first + (int64_t)index));
}

static inline bool bl_pulse_has_rate(const struct bl_pulses *pulses, size_t index)
{
    return pulses->has_rate && !(pulses->causes && pulses->causes[index]);
}

static inline const struct bl_clock *bl_pulses_first_clock(const struct bl_pulses *pulses)
{
    return pulses->causes ? pulses->clocks : &pulses->edges.clock;
}

/* The pulse as bl_next_edges() would give it. */
struct bl_edges bl_pulse_edge(const struct bl_pulses *pulses, size_t index);

struct bl_pulses bl_pulses_slice(const struct bl_pulses *pulses, size_t skip, size_t count);

/* Those from number `first` on that have its cause, on the grid of that clock. */
struct bl_pulses bl_pulses_of_one_cause(struct bl_node *node, const struct bl_pulses *pulses,
                                        size_t first);

/* How many of the pulses come before `time`. */
size_t bl_pulses_before(const struct bl_pulses *pulses, bl_time time);

/* During `build`, for a clock: the reader uses bl_next_pulses(), and takes grids. */
void bl_input_takes_pulses(struct bl_input *in);

/*
 * During `build`, for a BL_REFERENCE input: runs need not stop at each edge while there is no wave,
 * as the reader finds those itself. bl_input_takes_pulses() says this too.
 */
void bl_input_finds_edges(struct bl_input *in);

/*
 * For a reader that has said so, in a run for which bl_wave() is NULL. It lowers *until to where
 * the run would have stopped, and gives false unless there is a gated clock's `wave` until then.
 */
bool bl_next_burst(struct bl_input *clock, bl_time from, bl_time *until, struct bl_wave *wave);

/* The next block of an uneven clock's edges. False leaves the next edge to bl_next_edges(). */
bool bl_next_pulses(struct bl_input *clock, enum bl_edge edge, bl_time *cursor, bl_time until,
                    struct bl_pulses *pulses);

/* The same, or a block of a jittered clock's edges. */
bool bl_next_any_pulses(struct bl_input *clock, enum bl_edge edge, bl_time *cursor, bl_time until,
                        struct bl_pulses *pulses);

/* The same times with no draws: jittered pulses become places on a grid of picoseconds. */
struct bl_pulses bl_pulses_placed(struct bl_node *node, const struct bl_pulses *pulses);

/* As bl_next_pulses(), but only for lone edges that are evenly spaced, as those of a counter are.
 */
bool bl_next_even_pulses(struct bl_input *clock, enum bl_edge edge, bl_time *cursor, bl_time until,
                         struct bl_pulses *pulses);

/* As bl_sample(). run->edges is the grid, with the number of pulses that it took. */
void bl_sample_pulses(struct bl_input *data, const struct bl_pulses *pulses,
                      struct bl_word_run *run);

/* As bl_input_sampled() in kit/window.h. */
void bl_input_sampled_pulses(struct bl_input *in, const struct bl_pulses *pulses);

/* Whether the input is a serial line at `time`, which a flip-flop passes on as one. */
bool bl_input_is_line(struct bl_input *in, bl_time time);

/*
 * Writing. Where its readers care only for levels, a driver may write on the grid: a clock as bits,
 * and each word as often as it lasts. The pins' levels are the same either way.
 */

/* During `build`, for data: nothing that the reader does depends on how its levels are written. */
void bl_input_takes_grids(struct bl_input *in);

/* Likewise, for a sink's inputs: it hardly matters whether their clock is a wave or lone edges. */
void bl_input_ignores_waves(struct bl_input *in);

/* Likewise, for glue: that holds for this input if it does for all that the node drives. */
void bl_input_passes_waves(struct bl_input *in);

/* Whether all that is wired to the output has said so. */
bool bl_readers_take_grids(const struct bl_signal *out);
bool bl_readers_take_pulses(const struct bl_signal *out);
bool bl_readers_ignore_waves(const struct bl_signal *out);

/* Whether a fault on its nets would, from `time` on, hit the grid's items as if they were data. */
bool bl_faults_forbid_grids(const struct bl_signal *out, bl_time time);

/* A fault may yet begin while a grid is on its way, so grids must end this long before the run. */
bl_time bl_longest_wire(const struct bl_signal *out);

/* A clock on a pin keeps neither level for longer than BL_LONGEST_PULSE. */
#define BL_LONGEST_PULSE (1500 * BL_NS)
void bl_drive_pulses(struct bl_signal *out, const struct bl_edges *grid, const uint8_t *levels);

/* A clock that is high for half a step of the grid from each pulse. They all have one cause. */
void bl_drive_strobes(struct bl_signal *out, const struct bl_pulses *pulses);

/*
 * A word at each pulse but the last, which only ends the one before. The caller has asked whether
 * it may use grids, and writes the last word in the usual way, so that none reaches into the
 * future.
 */
void bl_drive_grid(struct bl_signal *out, const struct bl_pulses *pulses, const void *words,
                   uint32_t driven);

/* A word `delay` after each pulse, on the grid where that is allowed. The run ends at `until`. */
void bl_drive_words_at(struct bl_signal *out, const struct bl_pulses *pulses, const void *words,
                       bl_time delay, bl_time until);

/* The same for one bit's plain levels, which have no clock that a reader or a fault could see. */
void bl_drive_levels_at(struct bl_signal *out, const struct bl_pulses *pulses,
                        const uint16_t *levels, bl_time delay, bool invert);

#endif
