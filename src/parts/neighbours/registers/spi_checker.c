/* The timing of an SPI device's inputs, while it is selected. */
#include "kit/checks.h"
#include "parts/neighbours/registers/spi.h"

struct wiring {
    struct bl_input *select;
    struct bl_timing_rule data; /* its clock and times are also the select's */
    bl_time shortest_period;
};

struct state {
    bool is_selected;
    bl_time selected_at, clocked_at, sampled_at;
    struct bl_timing data;
};

static void check(struct bl_node *node, bl_time since, bl_time now, bl_time least, const char *what)
{
    if (bl_is_under(node, BL_DEVICE_TIMING, what, bl_interval(since, now, least)))
        bl_raise(node, BL_DEVICE_TIMING, now, 1,
                 "%s was %s, but must be at least %s. Slow the master down there.", what,
                 bl_show_time(now - since).text, bl_show_time(least).text);
}

static void see_clock(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    check(node, state->selected_at, now, wiring->data.setup, "The time from CS to SCLK");
    state->clocked_at = now;
    if ((bl_level(wiring->data.clock) != 0) != (wiring->data.edge == BL_RISING))
        return;
    check(node, state->sampled_at, now, wiring->shortest_period, "The period of SCLK");
    state->sampled_at = now;
    const struct bl_reading data = bl_read_at(wiring->data.data, now - 1);
    BL_COVER(node, true, BL_DEVICE_FLOATING);
    if (data.floating | data.mid)
        bl_raise(node, BL_DEVICE_FLOATING, now, 1,
                 "%s is neither low nor high when SCLK samples it. Wire it to the master.",
                 bl_input_name(wiring->data.data));
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_reading *select = bl_reading(wiring->select);
    const bool is_selected = !(select->value | select->floating | select->mid);
    if (is_selected && !state->is_selected)
        *state = (struct state){true, from, BL_LONG_AGO, BL_LONG_AGO};
    if (!state->is_selected)
        return;
    if (bl_changed(wiring->data.clock))
        see_clock(node, from);
    state->is_selected = is_selected;
    if (is_selected)
        bl_check_timing(node, &wiring->data, &state->data, from, until);
    else
        check(node, state->clocked_at, from, wiring->data.hold, "The time from SCLK to CS");
}

void bl_spi_add_checker(struct bl_part *part)
{
    static const struct bl_node_type type = {run, .wiring_size = sizeof(struct wiring),
                                             .state_size = sizeof(struct state)};
    const int64_t mode = bl_option(part, "mode")->integer;
    const struct bl_clock fastest = bl_clock_at_rate(0, bl_option(part, "max_rate")->rate);
    struct bl_node *node = bl_node_new(part, &type);
    *(struct wiring *)node->wiring = (struct wiring){
        bl_node_reads(node, bl_port(part, "CS", 0), BL_CONTROL),
        {BL_DEVICE_TIMING, bl_node_reads(node, bl_port(part, "SCLK", 0), BL_CONTROL),
         mode == 0 || mode == 3 ? BL_RISING : BL_FALLING,
         bl_node_reads(node, bl_port(part, "MOSI", 0), BL_DATA), bl_option(part, "setup")->integer,
         bl_option(part, "hold")->integer},
        bl_clock_period(&fastest)};
}
