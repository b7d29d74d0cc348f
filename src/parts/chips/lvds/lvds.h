/* What the three LVDS serializers have in common. */
#ifndef BL_PARTS_CHIPS_LVDS_LVDS_H
#define BL_PARTS_CHIPS_LVDS_LVDS_H

#include "kit/checks.h"
#include "kit/levels.h"
#include "kit/reference.h"

/* Each chip's last counters. The datasheets give one current for all of a chip's supplies. */
enum bl_lvds_gauge { BL_LVDS_POWER, BL_LVDS_CURRENT, BL_LVDS_WORST_CURRENT };

/* clang-format off */
#define BL_LVDS_POWER_COUNTERS \
    {"power_w", BL_COUNTER_GAUGE, "The power that the chip draws now"}, \
    BL_CURRENT_COUNTERS("vdd", "all its supplies")
/* clang-format on */

extern const struct bl_part_type bl_as1160_type;
extern const struct bl_part_type bl_as1161_type;
extern const struct bl_part_type bl_fin24a_type;

/* By the name of one of the node's own part's pins. */
struct bl_input *bl_lvds_reads(struct bl_node *node, const char *pin, enum bl_role role);
struct bl_signal *bl_lvds_drives(struct bl_node *node, const char *pin);

/* The rates that a datasheet allows a clock. */
struct bl_lvds_range {
    uint32_t least_mhz;
    uint32_t most_mhz;
};

/* With the margin that the board's format allows. */
bool bl_lvds_is_in_range(const struct bl_part *part, const struct bl_clock *clock,
                         struct bl_lvds_range range);
void bl_lvds_cover_rate(struct bl_node *node, size_t rule, const char *name,
                        const struct bl_clock *clock, struct bl_lvds_range range);

/* Refuses a verb's argument that gives a rate which is not in range. */
bool bl_lvds_check_rate_argument(const struct bl_call *call, const char *name,
                                 struct bl_lvds_range range, struct bl_error *error);

/* The same margin as a factor of 1 or just over, for a limit on the ratio of two clocks. */
static inline double bl_lvds_ratio_margin(const struct bl_part *part)
{
    return 1 + part->format->clock_margin_ppm / 1e6;
}

static inline bl_time bl_lvds_edge_before(const struct bl_clock *clock, bl_time time)
{
    return bl_clock_edge(clock, bl_clock_first_from(clock, time) - 1);
}

/* Whether a PLL follows its reference from one rate to the other without losing lock. */
bool bl_lvds_pll_tracks(const struct bl_clock *before, const struct bl_clock *after);

/* Raises `rule` once each time that a driven line's swing falls below `least_v`. */
void bl_lvds_check_swing(struct bl_node *node, size_t rule, struct bl_episode *episode,
                         const struct bl_input *in, const struct bl_line *line, float least_v);

/* What reached a chip that was disabled, for not-configured. */
struct bl_lvds_use {
    bool enabled; /* ever */
    bool offered;
    bl_time offered_at;
};

static inline bool bl_lvds_is_waiting_for_traffic(const struct bl_lvds_use *use)
{
    return !use->enabled && !use->offered;
}

void bl_lvds_offer(struct bl_lvds_use *use, bl_time time);

/* Notes the first bit on a line. */
void bl_lvds_watch_line(struct bl_lvds_use *use, struct bl_input *in, bl_time from, bl_time until);

/* A node forgets at each power-up, so a chip whose power was cycled is given the benefit. */
bool bl_lvds_was_never_enabled(const struct bl_node *node, const struct bl_lvds_use *use);

struct bl_link_receiver bl_lvds_receiver(double least_v, double jitter_s);

/* States the receiver that the next read of a line goes through. bl_lvds_watch_line() undoes it. */
void bl_lvds_receives(struct bl_input *in, double least_v, double jitter_s);

#endif
