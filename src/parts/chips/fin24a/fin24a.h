/*
 * What the FIN24A's table and nodes share. The control node tells the others the mode and the
 * direction, and each reads DP or DS only in its own direction, so a two-way pair makes no loop.
 */
#ifndef BL_PARTS_CHIPS_FIN24A_FIN24A_H
#define BL_PARTS_CHIPS_FIN24A_FIN24A_H

#include "base/jittered.h"
#include "bl_fin24a.h"
#include "kit/line_tracker.h"
#include "parts/chips/fin24a/core.h"
#include "parts/chips/lvds/lvds.h"

enum bl_fin24a_rule {
    BL_FIN24A_FLOATING,
    BL_FIN24A_CONTENTION,
    BL_FIN24A_NOT_CONFIGURED,
    BL_FIN24A_CKREF_RANGE,
    BL_FIN24A_CLOCK_MISSING,
    BL_FIN24A_CKREF_GAP,
    BL_FIN24A_CKREF_GLITCH,
    BL_FIN24A_CKREF_JITTER,
    BL_FIN24A_CKSI_JITTER,
    BL_FIN24A_STROBE_FAST,
    BL_FIN24A_BIT_CLOCK_SLOW,
    BL_FIN24A_RATE,
    BL_FIN24A_STROBE_WIDTH,
    BL_FIN24A_STROBE_CUT,
    BL_FIN24A_DATA_TIMING,
    BL_FIN24A_VALID_WINDOW,
    BL_FIN24A_AMPLITUDE,
    BL_FIN24A_LOGIC_LEVEL,
    BL_FIN24A_COMMON_MODE,
    BL_FIN24A_RATING,
    BL_FIN24A_SUPPLY,
    BL_FIN24A_TEMPERATURE
};

enum {
    BL_FIN24A_TX_WORDS,
    BL_FIN24A_LOST_WORDS,
    BL_FIN24A_RX_WORDS,
    BL_FIN24A_LOCKED,
    BL_FIN24A_POWER
};

/* From a link or a bit to the pins that it moves. The control node waits the rest of each delay. */
#define BL_FIN24A_OUTPUT_DELAY BL_NS

#define BL_FIN24A_LEAST_SWING_V 0.200F
#define BL_FIN24A_STROBE_PULSE (5 * BL_NS) /* tSPWH and tSPWL */

enum { BL_FIN24A_FASTEST_BITS = 780000000 };

enum bl_fin24a_pll {
    BL_FIN24A_NO_CKREF,   /* since the last reset, so the serializer takes its clock from CKSI */
    BL_FIN24A_CKREF_HIGH, /* which ends that, although CKREF has not run */
    BL_FIN24A_PLL_LOCKING,
    BL_FIN24A_PLL_LOCKED,
    BL_FIN24A_PLL_COASTING, /* CKREF has just stopped */
    BL_FIN24A_PLL_STOPPED
};

struct bl_fin24a_data {
    struct bl_port *mode;    /* S2 and S1 */
    struct bl_port *sending; /* both are low in mode 0, and for a moment in a turn-around */
    struct bl_port *receiving;
    struct bl_port *pll;       /* enum bl_fin24a_pll */
    struct bl_port *pll_clock; /* a wave at CKREF's rate while the PLL has one */
    struct bl_node *control;
    struct bl_node *serializer;
    struct bl_node *deserializer;
    struct bl_fin24a driver;
};

void bl_fin24a_add_control(struct bl_part *part);
void bl_fin24a_add_pll(struct bl_part *part);
void bl_fin24a_add_serializer(struct bl_part *part);
void bl_fin24a_add_deserializer(struct bl_part *part);

void bl_fin24a_serial_ends(double bit_rate, struct bl_serial_ends *ends);
void bl_fin24a_explain(const struct bl_part *part, const struct bl_port *output,
                       struct bl_why *why);

bool bl_fin24a_is_awake(const struct bl_node *control);
const struct bl_lvds_use *bl_fin24a_serializer_use(const struct bl_node *node);
const struct bl_lvds_use *bl_fin24a_deserializer_use(const struct bl_node *node);

/* Whether a stretch of CKSI has a rate, which a lone bit does not. */
static inline bool bl_fin24a_is_clock(const struct bl_line *line)
{
    return line->state == BL_LINE_BITS && !bl_clock_is_lone(&line->edges.clock);
}

/* Raises rate-out-of-range; `bits` is NULL while there is no bit clock. */
void bl_fin24a_check_rate(struct bl_node *node, struct bl_episode *episode,
                          const struct bl_clock *bits, bl_time from, bl_time until);

/* What clocks a serializer over a stretch of time. */
struct bl_fin24a_clocking {
    const struct bl_clock *words; /* a 26th of the bit clock, or NULL */
    bool external;
    bool is_shared; /* STROBE moves with CKREF, so their jitter and spread are the same */
};

struct bl_fin24a_strobe_checks {
    struct bl_episode narrow;
    struct bl_episode fast;
    bl_time last_change;
    bl_time last_rise;
    bool on_wave;
    struct bl_wave wave;
    struct bl_draws draws;
    bl_time first_edge;   /* of the wave, which ends a pulse that began before it */
    bool changed_on_wave; /* last_change was a wave's edge */
};

/*
 * STROBE's pulse widths and rate, while sending. `strobe` is a BL_REFERENCE input, which has the
 * `wave` or, if that is NULL, one level throughout.
 */
void bl_fin24a_check_strobe(struct bl_node *node, struct bl_fin24a_strobe_checks *checks,
                            struct bl_input *strobe, const struct bl_wave *wave,
                            struct bl_fin24a_clocking clocking, bl_time from, bl_time until);

/*
 * Looks at a block of an uneven STROBE from `from` on, and gives its end. If its pulses plainly
 * break no rule, those in [*skip_from, *skip_until) need no check, and otherwise the two are left
 * alone.
 */
bl_time bl_fin24a_vet_strobes(struct bl_node *node, struct bl_input *strobe,
                              struct bl_fin24a_clocking clocking, bl_time from, bl_time until,
                              bl_time *skip_from, bl_time *skip_until);

#endif
