/* Steps the host port through the changes of its pins. This runs for every edge. */
#include "kit/measure.h"
#include "parts/chips/gx3190/host.h"

/* Until then the host may be setting its pins up, which it can do in any order. */
static bool is_listening(const struct bl_gx_host_state *state, size_t select)
{
    return !state->pins[select].floating && state->ready &&
           state->reset_owed != BL_GX_OWED_FOR_PORT;
}

/* With its clock open, a selected port would otherwise stay silent for no stated reason. */
static void check_selection(const struct bl_gx_port_call *call, size_t select, size_t clock)
{
    struct bl_node *node = call->context;
    const struct bl_gx_host_wiring *wiring = node->wiring;
    const struct bl_gx_host_state *state = node->state;
    if (state->pins[clock].floating && is_listening(state, select))
        bl_raise(node, BL_GX_FLOATING, call->time, 1,
                 "%s floats while its port is selected. Drive it.",
                 bl_input_name(wiring->pins[clock]));
}

static void step_appi(struct bl_gx_host_state *state, const struct bl_gx_port_call *call)
{
    const struct bl_reading *pins = state->pins;
    const struct bl_gx_appi_pins now = {.selected = !pins[BL_GX_P_CS].value,
                                        .strobed =
                                            !pins[BL_GX_P_ADS].value && !pins[BL_GX_P_ADS].floating,
                                        .read = pins[BL_GX_P_RW].value,
                                        .address = (uint16_t)pins[BL_GX_P_ADD].value,
                                        .data = (uint16_t)pins[BL_GX_P_DAT].value,
                                        .data_floating = (uint16_t)pins[BL_GX_P_DAT].floating,
                                        .listening = is_listening(state, BL_GX_P_CS)};
    if (now.selected && !state->appi.pins.selected)
        check_selection(call, BL_GX_P_CS, BL_GX_P_ADS);
    if (now.strobed != state->appi.pins.strobed && (now.selected || state->appi.pins.selected))
        state->last_activity = call->time;
    const struct bl_gx_chip *chip = ((struct bl_node *)call->context)->part->data;
    bl_gx_appi_step(&state->appi, now,
                    bl_gx_field(&state->core, &chip->config, BL_GX3190_APPI_AUTO_INCREMENT, 0),
                    call);
}

static inline void step_port(struct bl_gx_host_state *state, const struct bl_gx_port_call *call)
{
    if (!state->serial) {
        step_appi(state, call);
        return;
    }
    const bool selected = !state->pins[BL_GX_S_CS].value;
    if (selected && !state->gspi.selected)
        check_selection(call, BL_GX_S_CS, BL_GX_SCLK);
    if (selected && state->pins[BL_GX_SCLK].value != state->gspi.clock)
        state->last_activity = call->time;
    bl_gx_gspi_step(&state->gspi, selected, state->pins[BL_GX_SCLK].value,
                    state->pins[BL_GX_SDIN].value, call);
    state->gspi.data_unknown = state->pins[BL_GX_SDIN].mid;
    state->gspi.data_floating = state->pins[BL_GX_SDIN].floating;
}

enum { BATCH = 64 };

/* A pin's coming changes, as toggles if it has them, or else a batch at a time. */
struct feed {
    bl_time due; /* the time of the next, or the end of the run */
    bool has_toggles;
    struct bl_toggles toggles;
    const struct bl_new_level *next, *end;
    bl_time cursor;
    struct bl_new_level changes[BATCH];
};

static void refill(struct feed *feed, struct bl_input *pin, bl_time until)
{
    const size_t count = bl_next_changes(pin, &feed->cursor, until, feed->changes, BATCH);
    feed->due = count ? feed->changes[0].time : until;
    feed->next = feed->changes;
    feed->end = feed->changes + count;
}

static void find_toggle(struct feed *feed, bl_time until)
{
    feed->due = feed->toggles.next < feed->toggles.end ? *feed->toggles.next : until;
}

static void open_feed(struct feed *feed, struct bl_input *pin, bl_time from, bl_time until)
{
    feed->cursor = from + 1;
    feed->toggles = (struct bl_toggles){&feed->due, &feed->due};
    feed->has_toggles = bl_input_toggles(pin, from, until, &feed->toggles);
    if (feed->has_toggles)
        find_toggle(feed, until);
    else
        refill(feed, pin, until);
}

static inline void take_change(struct feed *feed, struct bl_input *pin, struct bl_reading *reading,
                               bl_time until)
{
    if (feed->has_toggles) {
        reading->value = feed->toggles.is_high = !feed->toggles.is_high;
        feed->toggles.next++;
        find_toggle(feed, until);
        return;
    }
    *reading = feed->next->reading;
    if (++feed->next == feed->end)
        refill(feed, pin, until);
    else
        feed->due = feed->next->time;
}

/* Coverage wants the margin of each interval, so then there are no blocks. */
static void take_cycles(struct bl_gx_host_state *state, struct feed *feeds,
                        struct bl_gx_port_call *call, bl_time until)
{
    struct feed *clock = &feeds[BL_GX_SCLK], *data = &feeds[BL_GX_SDIN];
    if (!clock->has_toggles || !state->gspi.selected || !state->gspi.clock ||
        state->gspi.rose != call->time || call->measured)
        return;
    const bl_time select_due = BL_MIN(feeds[BL_GX_S_CS].due, feeds[BL_GX_P_CS].due);
    const bl_time end =
        BL_MIN(BL_MIN(select_due, state->deadline), data->has_toggles ? until : data->due);
    if (!bl_gx_gspi_take_cycles(&state->gspi, &clock->toggles, &data->toggles, end))
        return;
    find_toggle(clock, until);
    if (data->has_toggles)
        find_toggle(data, until);
    state->pins[BL_GX_SDIN].value = state->gspi.data;
    state->last_activity = call->time = state->gspi.rose;
    bl_gx_gspi_end_bit(&state->gspi, call);
}

/* Most changes are of SCLK alone. Takes those that come before any other. */
static void take_clocks(struct bl_gx_host_state *state, struct feed *feeds, struct bl_input *pin,
                        struct bl_gx_port_call *call, bl_time until)
{
    struct feed *clock = &feeds[BL_GX_SCLK];
    const bl_time select_due = BL_MIN(feeds[BL_GX_S_CS].due, feeds[BL_GX_P_CS].due);
    for (;;) {
        take_cycles(state, feeds, call, until);
        if (clock->due >= BL_MIN(BL_MIN(select_due, feeds[BL_GX_SDIN].due), state->deadline))
            return;
        call->time = clock->due;
        take_change(clock, pin, &state->pins[BL_GX_SCLK], until);
        if (state->gspi.selected)
            state->last_activity = call->time;
        bl_gx_gspi_clock(&state->gspi, state->pins[BL_GX_SCLK].value, call);
    }
}

/* Inlined for each port, so that the loops over its pins unroll. */
static inline __attribute__((always_inline)) void walk_port(struct bl_node *node, size_t first,
                                                            size_t end, bl_time from, bl_time until)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    struct bl_gx_port_call call = {&bl_gx_host_port_hooks,
                                   node,
                                   from,
                                   state->core.cycle_scale,
                                   node->part->format->clock_margin_ppm,
                                   node->part->corner == BL_CORNER_MIN,
                                   bl_wants_coverage(node) ? bl_gx_host_measured : NULL};
    const size_t strap = first == BL_GX_SCLK ? BL_GX_P_CS : BL_GX_S_CS;
    struct feed feeds[BL_GX_HOST_PINS];
    for (size_t pin = first; pin < end; pin++)
        open_feed(&feeds[pin], wiring->pins[pin], from, until);
    for (;;) {
        step_port(state, &call);
        if (first == BL_GX_SCLK)
            take_clocks(state, feeds, wiring->pins[first], &call, until);
        bl_time time = until;
#pragma GCC unroll 6
        for (size_t pin = first; pin < end; pin++)
            time = BL_MIN(time, feeds[pin].due);
        if (state->deadline < time)
            bl_gx_host_act_until(node, time - 1);
        if (time == until)
            return;
        const uint32_t strap_before = state->pins[strap].value;
#pragma GCC unroll 6
        for (size_t pin = first; pin < end; pin++) {
            if (feeds[pin].due == time)
                take_change(&feeds[pin], wiring->pins[pin], &state->pins[pin], until);
        }
        if (state->deadline == time)
            bl_gx_host_act_until(node, time);
        if (state->pins[strap].value != strap_before)
            bl_gx_host_check_strap(node, time);
        call.time = time;
    }
}

void bl_gx_host_walk(struct bl_node *node, bl_time from, bl_time until)
{
    if (((const struct bl_gx_host_state *)node->state)->serial)
        walk_port(node, BL_GX_SCLK, BL_GX_P_ADS, from, until);
    else
        walk_port(node, BL_GX_S_CS, BL_GX_HOST_PINS, from, until);
}
