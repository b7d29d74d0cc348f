/* The serial inputs' damage rating, which holds whether or not an input is in use. */
#include <math.h>

#include "kit/reception.h"
#include "parts/chips/cyv15g0404dxb/receiver.h"

/* Maximum Ratings: the DC input voltage may be this far below ground or above VCC. */
#define BEYOND_THE_RAILS_V 0.5

struct wiring {
    struct bl_input *line;
};

struct state {
    struct bl_episode overdriven;
};

static double to_millivolt(double volts)
{
    return round(volts * 1e3) / 1e3;
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const double most_v = to_millivolt(node->part->supplies[0] + BEYOND_THE_RAILS_V);
    struct bl_line line;
    for (bl_time at = from; bl_next_line(wiring->line, &at, until, &line);) {
        /* Each leg of the pair moves a quarter of the differential swing each way. */
        const double common_v = line.electrical.common_mode_v, leg_v = line.electrical.swing_v / 4;
        const double high_v = to_millivolt(common_v + leg_v);
        const double low_v = to_millivolt(common_v - leg_v);
        const bool known = line.state != BL_LINE_SILENT && common_v != 0;
        const bool outside = known && (high_v > most_v || low_v < -BEYOND_THE_RAILS_V);
        if (bl_lasts(&state->overdriven, outside, 0, line.from, line.until))
            bl_raise(node, BL_HL_INPUT_RATING, state->overdriven.since, 1,
                     "%s is DC-coupled and reaches %g V, but anything outside -0.5 to %g V can "
                     "damage it, even while it is not in use. Use `coupling: ac`.",
                     bl_input_name(wiring->line), high_v > most_v ? high_v : low_v, most_v);
    }
}

void bl_hotlink_watch_input_rating(struct bl_part *part, struct bl_port *input)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring),
                                             sizeof(struct state)};
    if (bl_port_wiring(input)->coupling != BL_COUPLING_DC)
        return;
    struct bl_node *node = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->line = bl_node_reads(node, input, BL_DATA);
    bl_input_receives(wiring->line, NULL);
}
