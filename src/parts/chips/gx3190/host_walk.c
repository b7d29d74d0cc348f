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

/* A pin's coming changes. When there are no more, the next is at the end of the run. */
struct feed {
    const struct bl_new_level *next, *end;
    bl_time cursor;
    struct bl_new_level changes[BATCH];
};

static void refill(struct feed *feed, struct bl_input *pin, bl_time until)
{
    const size_t count = bl_next_changes(pin, &feed->cursor, until, feed->changes, BATCH);
    if (count == 0)
        feed->changes[0].time = until;
    feed->next = feed->changes;
    feed->end = feed->changes + count;
}

/* Most changes are of SCLK alone. Takes those before `until`, short of the last in the batch. */
static void take_clocks(struct bl_gx_host_state *state, struct feed *clock,
                        struct bl_gx_port_call *call, bl_time until)
{
    const struct bl_new_level *next = clock->next;
    for (; next->time < BL_MIN(until, state->deadline) && next + 1 < clock->end; next++) {
        state->pins[BL_GX_SCLK] = next->reading;
        call->time = next->time;
        if (state->gspi.selected)
            state->last_activity = next->time;
        bl_gx_gspi_clock(&state->gspi, next->reading.value, call);
    }
    clock->next = next;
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
    for (size_t pin = first; pin < end; pin++) {
        feeds[pin].cursor = from + 1;
        refill(&feeds[pin], wiring->pins[pin], until);
    }
    for (;;) {
        step_port(state, &call);
        bl_time time = until;
#pragma GCC unroll 6
        for (size_t pin = first + 1; pin < end; pin++)
            time = BL_MIN(time, feeds[pin].next->time);
        if (first == BL_GX_SCLK)
            take_clocks(state, &feeds[first], &call, time);
        time = BL_MIN(time, feeds[first].next->time);
        if (state->deadline < time)
            bl_gx_host_act_until(node, time - 1);
        if (time == until)
            return;
        const uint32_t strap_before = state->pins[strap].value;
#pragma GCC unroll 6
        for (size_t pin = first; pin < end; pin++) {
            if (feeds[pin].next->time != time)
                continue;
            state->pins[pin] = feeds[pin].next->reading;
            if (++feeds[pin].next == feeds[pin].end)
                refill(&feeds[pin], wiring->pins[pin], until);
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
