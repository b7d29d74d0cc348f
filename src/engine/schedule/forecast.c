#include "engine/schedule/forecast.h"

#include <stdlib.h>

#include "engine/schedule/scout.h"

struct bl_forecast *bl_forecast_new(struct bl_sim *sim)
{
    struct bl_forecast *forecast = bl_sim_allocate(sim, sizeof *forecast);
    *forecast = (struct bl_forecast){.sim = sim, .until = BL_LONG_AGO, .next = sim->forecasts};
    return sim->forecasts = forecast;
}

void bl_forecast_add(struct bl_forecast *forecast, struct bl_input *input)
{
    BL_MUST_PUSH(&forecast->sim->trap, forecast->pins, (struct bl_forecast_pin){input});
}

static struct bl_group *group_of(const struct bl_forecast_pin *pin)
{
    return bl_engine_part_of(pin->input->port->part)->group;
}

static void explore(void *context)
{
    struct bl_forecast *forecast = context;
    for (size_t i = 0; i < forecast->pins.count; i++) {
        struct bl_forecast_pin *pin = &forecast->pins.items[i];
        pin->trace.levels.count = 0;
        bl_overrides_run(group_of(pin), forecast->until);
        bl_input_open(pin->input, forecast->from, forecast->until, forecast->until);
        bl_input_look(pin->input, forecast->from - 1, forecast->until, &pin->trace);
    }
}

static void add_premises(struct bl_forecast *forecast, const struct bl_port *port,
                         struct bl_engine_node *reader)
{
    struct bl_sim *sim = forecast->sim;
    for (size_t i = 0; i < port->sources.count; i++) {
        struct bl_signal *signal = port->sources.items[i].signal;
        const struct bl_premise premise = {signal, reader, signal->version,
                                           bl_scout_saw_change(sim, signal)};
        if (signal->driver) {
            BL_MUST_PUSH(&sim->trap, forecast->inside, premise);
        } else {
            signal->premise_of |= BL_PREMISE_OF_POLLS;
            BL_MUST_PUSH(&sim->trap, forecast->outside, premise);
        }
    }
}

bool bl_forecast_make(struct bl_forecast *forecast, bl_time until)
{
    struct bl_sim *sim = forecast->sim;
    forecast->from = sim->now;
    forecast->until = until;
    forecast->disturbances = sim->disturbances;
    forecast->outside.count = forecast->inside.count = 0;
    forecast->suspects.count = forecast->frontier.count = 0;
    struct bl_trip trip;
    const bool arrived = bl_scout(sim, until, explore, forecast, &trip);
    forecast->node_count = trip.node_count;
    forecast->bytes = trip.bytes;
    forecast->saved_bytes = trip.saved_bytes;
    if (!arrived) {
        forecast->until = BL_LONG_AGO;
        return false;
    }
    for (size_t i = 0; i < forecast->pins.count; i++) {
        const struct bl_forecast_pin *pin = &forecast->pins.items[i];
        forecast->bytes += pin->trace.levels.count * sizeof *pin->trace.levels.items;
        add_premises(forecast, pin->input->port, NULL);
    }
    for (size_t i = 0; i < trip.node_count; i++) {
        struct bl_engine_node *node = trip.nodes[i];
        for (size_t in = 0; in < node->inputs.count; in++)
            add_premises(forecast, node->inputs.items[in]->port, node);
    }
    return true;
}

static bool is_suspect(const struct bl_forecast *forecast, const struct bl_engine_node *node)
{
    for (size_t i = 0; node && i < forecast->suspects.count; i++) {
        const struct bl_engine_node *suspect = forecast->suspects.items[i];
        if (suspect == node || (node->loop && suspect->loop == node->loop))
            return true;
    }
    return false;
}

/* False if the suspects were due to tell the others something, as that may now be different. */
static bool find_frontier(struct bl_forecast *forecast)
{
    forecast->frontier.count = 0;
    for (size_t i = 0; i < forecast->inside.count; i++) {
        const struct bl_premise *premise = &forecast->inside.items[i];
        if (!is_suspect(forecast, premise->signal->driver) || is_suspect(forecast, premise->reader))
            continue;
        if (premise->will_change)
            return false;
        BL_MUST_PUSH(&forecast->sim->trap, forecast->frontier, *premise);
    }
    return true;
}

static void forget_suspects_premises(struct bl_forecast *forecast)
{
    size_t kept = 0;
    for (size_t i = 0; i < forecast->outside.count; i++) {
        if (!is_suspect(forecast, forecast->outside.items[i].reader))
            forecast->outside.items[kept++] = forecast->outside.items[i];
    }
    forecast->outside.count = kept;
}

/*
 * Marks as suspect each node that reads a pin that the host has written. False if the write ends
 * the forecast outright.
 */
static bool name_suspects(struct bl_forecast *forecast)
{
    const size_t before = forecast->suspects.count;
    for (size_t i = 0; i < forecast->outside.count; i++) {
        const struct bl_premise *premise = &forecast->outside.items[i];
        if (premise->signal->version == premise->version || is_suspect(forecast, premise->reader))
            continue;
        /* Boundary scan reaches pins by ways that the premises do not show. */
        if (!premise->reader || premise->reader->group->overriders.count)
            return false;
        BL_MUST_PUSH(&forecast->sim->trap, forecast->suspects, premise->reader);
    }
    if (forecast->suspects.count == before)
        return true;
    forget_suspects_premises(forecast);
    return find_frontier(forecast);
}

static bool suspects_are_silent(const struct bl_forecast *forecast)
{
    for (size_t i = 0; i < forecast->suspects.count; i++)
        bl_node_pull(forecast->suspects.items[i], forecast->sim->now);
    for (size_t i = 0; i < forecast->frontier.count; i++) {
        const struct bl_premise *premise = &forecast->frontier.items[i];
        if (premise->signal->version != premise->version)
            return false;
    }
    return true;
}

bool bl_forecast_holds(struct bl_forecast *forecast)
{
    const struct bl_sim *sim = forecast->sim;
    if (sim->now >= forecast->until)
        return false;
    const bool is_disturbed = forecast->disturbances != sim->disturbances;
    forecast->disturbances = sim->disturbances;
    if ((!is_disturbed || name_suspects(forecast)) && suspects_are_silent(forecast))
        return true;
    forecast->until = BL_LONG_AGO;
    return false;
}

void bl_forecasts_drop(struct bl_sim *sim)
{
    for (struct bl_forecast *forecast = sim->forecasts; forecast; forecast = forecast->next)
        forecast->until = BL_LONG_AGO;
    bl_sim_disturb(sim);
    bl_idle_interrupt(sim);
}

void bl_forecasts_free(struct bl_sim *sim)
{
    for (struct bl_forecast *forecast = sim->forecasts; forecast; forecast = forecast->next) {
        for (size_t i = 0; i < forecast->pins.count; i++)
            free(forecast->pins.items[i].trace.levels.items);
        free(forecast->pins.items);
        free(forecast->outside.items);
        free(forecast->inside.items);
        free(forecast->suspects.items);
        free(forecast->frontier.items);
    }
    bl_scout_free(sim->scout);
}
