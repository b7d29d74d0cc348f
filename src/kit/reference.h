/*
 * A PLL's reference clock. Whatever is on the pin, the part's nodes get a wave.
 *
 * A wave on the pin is passed on as it is, and a jittered one without its jitter. Single edges, as
 * from RTL, a recording or a part that makes its clock by a timer, are tracked and measured. They
 * give a steered wave (base/steered.h), whose phase never jumps. It stops a third of a period after
 * a rise that does not come.
 */
#ifndef BL_KIT_REFERENCE_H
#define BL_KIT_REFERENCE_H

#include "base/steered.h"
#include "kit/kit.h"

/* Topics of labels that an oscillator leaves on its output, during `declare`. */
#define BL_WAVES_ONLY "a clock that is never made edge by edge"
#define BL_FOLLOWS_PPM "a clock that follows bl_signal_ppm()"
#define BL_NEVER_HOPS "a clock whose steps in phase are its model's, as the real one takes none"

struct bl_reference_rules {
    /* They hold while this link or pin has one of these bits high, or always if it is NULL. */
    struct bl_port *enable;
    uint32_t enable_bits;
    size_t jitter_rule;
    size_t glitch_rule;
    size_t gap_rule;        /* for a pulse that a running wave leaves out; a stop is the part's */
    bl_time rms;            /* the most jitter, or 0 */
    bl_time cycle_to_cycle; /* likewise */
};

struct bl_reference {
    struct bl_port *pin;
    struct bl_port *clock; /* what the PLL makes of it, under the same name; it may be the pin */
};

/* For sheets that give no limit: the AS1160's. */
#define BL_USUAL_REFERENCE_JITTER 150

/* clang-format off */
#define BL_GLITCH_RULE(pin, place)                                                              \
    {BL_CLOCK_DUTY, BL_INFERRED, pin " has no glitch: no runt pulse, and no rise that comes a " \
     "third of a period early", place, .since = 2}
#define BL_USUAL_JITTER_RULE(pin, place)                                                        \
    {BL_INPUT_JITTER, BL_ASSUMED, "The edges of " pin " jitter by at most 150 ps RMS, as the "  \
     "datasheet gives no limit", place, .since = 2}
#define BL_REFERENCE_FIDELITY                                                                   \
    {"Real reference clocks", BL_ASSUMED,                                                       \
     "A second-order loop of 1 MHz tracks a reference that comes edge by edge. Slower wander "  \
     "and spread spectrum pass through it, and what is faster is measured as jitter and does "  \
     "not reach the outputs. It rides out a glitch, and a rise that is a third of a period "    \
     "late is a missing pulse"}
/* clang-format on */

/* These are for `build`. */
struct bl_reference bl_reference_add(struct bl_part *part, struct bl_port *pin,
                                     struct bl_reference_rules rules);

/* A BL_REFERENCE input for the wave. */
struct bl_input *bl_reads_reference(struct bl_node *node, struct bl_reference reference);

static inline bool bl_is_tracked(struct bl_reference reference)
{
    return reference.clock != reference.pin;
}

/* How long the input may take to show a clock of this period that has just started. */
bl_time bl_reference_start_time(const struct bl_input *in, bl_time period);

/* How long after a rise of this wave went missing the input shows that it has stopped. */
bl_time bl_reference_lag(const struct bl_input *in, const struct bl_wave *wave);

/*
 * As bl_next_words() on both edges. Those of a wave whose duty is not 50% are sampled where they
 * are, but given the times of a clock of twice its rate, so that they come in blocks. Unless
 * `tracked` is NULL, that is only done if it is that very clock.
 */
bool bl_next_double_rate_words(const struct bl_clock *tracked, struct bl_input *clock,
                               struct bl_input *data, bl_time *cursor, bl_time until,
                               struct bl_word_run *run);

/*
 * As bl_next_words(), for a bus that is sampled at the real edges of a reference. Each word is
 * given the nearest edge of `tracked`, so that they come in blocks. That may be NULL.
 */
bool bl_next_tracked_words(struct bl_node *node, const struct bl_clock *tracked,
                           struct bl_input *pin, enum bl_edge edge, struct bl_input *data,
                           bl_time *cursor, bl_time until, struct bl_word_run *run);

#endif
