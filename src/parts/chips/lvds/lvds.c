#include "parts/chips/lvds/lvds.h"

#include <math.h>

#include "kit/measure.h"
#include "kit/reception.h"

struct bl_input *bl_lvds_reads(struct bl_node *node, const char *pin, enum bl_role role)
{
    return bl_node_reads(node, bl_port(node->part, pin, 0), role);
}

struct bl_signal *bl_lvds_drives(struct bl_node *node, const char *pin)
{
    return bl_node_drives(node, bl_port(node->part, pin, 0));
}

bool bl_lvds_is_in_range(const struct bl_part *part, const struct bl_clock *clock,
                         struct bl_lvds_range range)
{
    return !bl_too_slow(part, clock, range.least_mhz * UINT64_C(1000000)) &&
           !bl_too_fast(part, clock, range.most_mhz * UINT64_C(1000000));
}

void bl_lvds_cover_rate(struct bl_node *node, size_t rule, const char *name,
                        const struct bl_clock *clock, struct bl_lvds_range range)
{
    if (bl_wants_coverage(node))
        bl_cover_range(
            node, rule,
            (struct bl_allowed_range){name, "Hz", range.least_mhz * 1e6, range.most_mhz * 1e6},
            bl_clock_hertz(clock));
}

bool bl_lvds_check_rate_argument(const struct bl_call *call, const char *name,
                                 struct bl_lvds_range range, struct bl_error *error)
{
    const struct bl_value *value = bl_value(call->arguments, name);
    if (!value->given)
        return true;
    const struct bl_clock clock = bl_clock_at_rate(0, value->rate);
    return bl_lvds_is_in_range(call->part, &clock, range) ||
           bl_value_refuse(value, error, "`%s` is %s, but must be %u MHz to %u MHz", name,
                           bl_show(bl_ratio_value(value->rate), "Hz").text, range.least_mhz,
                           range.most_mhz);
}

bool bl_lvds_pll_tracks(const struct bl_clock *before, const struct bl_clock *after)
{
    return bl_clock_same_rate(before, after) ||
           fabs(bl_clock_hertz(after) / bl_clock_hertz(before) - 1) <= 0.01;
}

void bl_lvds_check_swing(struct bl_node *node, size_t rule, struct bl_episode *episode,
                         const struct bl_input *in, const struct bl_line *line, float least_v)
{
    const float swing_v = line->electrical.swing_v;
    const bool weak = line->state != BL_LINE_SILENT && swing_v > 0 && swing_v < least_v;
    BL_COVER(node, line->state != BL_LINE_SILENT && swing_v > 0, rule);
    if (line->state != BL_LINE_SILENT && swing_v > 0)
        bl_cover_range(node, rule, (struct bl_allowed_range){"the input's swing", "V", least_v, 0},
                       swing_v);
    if (bl_lasts(episode, weak, 0, line->from, line->until))
        bl_raise(node, rule, episode->since, 1,
                 "%s swings %s peak to peak, but needs at least %s. Shorten the line or drive it "
                 "harder.",
                 bl_input_name(in), bl_show(swing_v, "V").text, bl_show(least_v, "V").text);
}

struct bl_link_receiver bl_lvds_receiver(double least_v, double jitter_s)
{
    return (struct bl_link_receiver){
        .sensitivity = least_v, .noise = 1.5e-3, .jitter.dj = jitter_s};
}

void bl_lvds_receives(struct bl_input *in, double least_v, double jitter_s)
{
    const struct bl_link_receiver receiver = bl_lvds_receiver(least_v, jitter_s);
    bl_input_receives(in, &receiver);
}

void bl_lvds_offer(struct bl_lvds_use *use, bl_time time)
{
    use->offered = true;
    use->offered_at = time;
}

void bl_lvds_watch_line(struct bl_lvds_use *use, struct bl_input *in, bl_time from, bl_time until)
{
    struct bl_line line;
    bl_input_receives(in, NULL);
    while (bl_lvds_is_waiting_for_traffic(use) && bl_next_line(in, &from, until, &line))
        if (line.state == BL_LINE_BITS && line.edges.count)
            bl_lvds_offer(use, bl_edges_time(&line.edges, 0));
}

bool bl_lvds_was_never_enabled(const struct bl_node *node, const struct bl_lvds_use *use)
{
    return node->powered_at == 0 && use->offered && !use->enabled;
}
