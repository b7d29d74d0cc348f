/* Checks that many parts make. Their states belong in a node's state and start zeroed. */
#ifndef BL_KIT_CHECKS_H
#define BL_KIT_CHECKS_H

#include "kit/measure.h"

#define BL_UNKNOWN_ADVICE \
    "In RTL, reset the register that drives it, or give that an initial value."

/* Long enough for other parts' outputs to settle after power-up or a turn-around. */
#define BL_SETTLING_TIME (100 * BL_NS)

struct bl_episode {
    bl_time since;
    bool active;
    bool reported;
};

/*
 * For a condition that is constant over [from, until): true once each time that it has held for
 * longer than `grace`. The finding's time is then episode->since.
 */
static inline bool bl_lasts(struct bl_episode *episode, bool condition, bl_time grace, bl_time from,
                            bl_time until)
{
    if (condition && !episode->active)
        *episode = (struct bl_episode){.since = from};
    episode->active = condition;
    if (!condition || episode->reported || until - episode->since <= grace)
        return false;
    episode->reported = true;
    return true;
}

/*
 * A bit for each of a node's control and reference inputs, in the order in which it asked for them.
 * It is clear only if that input is as it was in the last run, whose checks may then stand.
 */
uint32_t bl_changed_controls(const struct bl_node *node);

/* Whether a one-bit input plainly has one level in [from, until), and no window to be checked. */
bool bl_is_one_level(struct bl_input *in, bl_time from, bl_time until, bool *is_high);

/* Whether an input plainly has this wave from before `from` up to `until`. */
bool bl_is_one_wave(struct bl_input *in, bl_time from, bl_time until, const struct bl_wave *wave);

/* Raises `rule` when a BL_CONTROL input floats, while in use, for longer than settling takes. */
void bl_check_driven(struct bl_node *node, size_t rule, struct bl_episode *episode,
                     const struct bl_input *in, bool in_use, bl_time from, bl_time until);

/*
 * Only a rule's first message is kept, and showing its figures is slow. So this counts a later
 * breach with no message. False if this one may be the first, and needs bl_raise().
 */
bool bl_raise_again(struct bl_node *node, size_t rule, bl_time time);

/* Raises `rule` for `count` words, the first at `time`, in which these bits of the input were X. */
void bl_raise_unknown(struct bl_node *node, size_t rule, const struct bl_input *in, uint32_t bits,
                      bl_time time, uint64_t count);

/* The bits that are driven, but neither low nor high: an X from RTL or from a recording. */
static inline uint32_t bl_unknown_bits(const struct bl_word_run *run)
{
    return run->floating & run->driven;
}

/* Raises `rule` if any of the bits in `taken` is X in these words. */
static inline void bl_check_words_known(struct bl_node *node, size_t rule,
                                        const struct bl_input *in, const struct bl_word_run *run,
                                        uint32_t taken)
{
    if (bl_unknown_bits(run) & taken)
        bl_raise_unknown(node, rule, in, bl_unknown_bits(run) & taken,
                         bl_edges_time(&run->edges, 0), run->edges.count);
}

/* For each stretch of a serial input that is in use: raises `rule` once for each spell of X. */
void bl_check_line_known(struct bl_node *node, size_t rule, struct bl_episode *episode,
                         struct bl_input *in, const struct bl_line *line);

/* seen < least, beyond doubt: use it for every timing rule, as a recording's times are coarse. */
bool bl_too_short(const struct bl_node *node, bl_time seen, bl_time least);

/*
 * Whether a clock is faster or slower than a datasheet's limit. A real oscillator at the limit is
 * a little off, so the board's format may allow it a margin. A recovered rate is also given the
 * benefit of its doubt (base/steered.h).
 */
bool bl_too_fast(const struct bl_part *part, const struct bl_clock *clock, uint64_t most_hertz);
bool bl_too_slow(const struct bl_part *part, const struct bl_clock *clock, uint64_t least_hertz);

/* Whether a recording drives one of the node's inputs. */
bool bl_is_replayed(const struct bl_node *node);

/* clang-format off */
#define BL_AMBIENT_OPTION \
    {"ambient", BL_OPTION_TEMPERATURE, "25C", "The temperature of the air around the chip"}
/* clang-format on */

/* During `build`: raises `rule` if the option, "ambient" or "case", is outside the range. */
void bl_check_temperature(struct bl_part *part, size_t rule, const char *option, double least,
                          double most);

#endif
