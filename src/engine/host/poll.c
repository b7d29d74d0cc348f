#include "engine/host/poll.h"

/* A pin that is read once or twice is not being polled. */
enum { LEAST_PATIENCE = 3, MOST_PATIENCE = 4096 };

/* A forecast costs about so many plain looks, and one more for so much data from each node. */
enum { LOOKS_A_FORECAST = 6, BYTES_A_LOOK_A_NODE = 1024 };

/* The first forecast covers so many looks, and later ones grow while their data fits in a cache. */
enum { FIRST_LOOKS = 64, GROWTH = 4, FEW_BYTES = 256 << 10, MANY_BYTES = 2 << 20 };

/* Once the host has left the suspects alone for so many looks, a new forecast clears them. */
enum { MOST_CALM_LOOKS = 256 };

/* A verb may change its part's state, and an outside simulator its pins, with no word of it. */
static bool may_forecast(const struct bl_sim *sim)
{
    return !sim->is_in_verb && !sim->pacer && !sim->options.edge_by_edge;
}

bool bl_poll_knows(struct bl_poll *poll)
{
    struct bl_forecast *forecast = poll->forecast;
    if (!forecast || !may_forecast(forecast->sim))
        return false;
    if (forecast->disturbances != forecast->sim->disturbances)
        poll->calm_looks = 0;
    else if (!bl_forecast_is_certain(forecast) && ++poll->calm_looks > MOST_CALM_LOOKS)
        forecast->until = BL_LONG_AGO;
    return bl_forecast_holds(forecast);
}

static void judge(struct bl_poll *poll, bl_time now)
{
    const struct bl_forecast *forecast = poll->forecast;
    const size_t bytes = forecast->bytes + forecast->saved_bytes;
    const size_t cost =
        LOOKS_A_FORECAST + bytes / (BYTES_A_LOOK_A_NODE * (forecast->node_count + 1));
    poll->is_unjudged = false;
    poll->plain_looks = 0;
    poll->patience = poll->looks_saved >= cost
                         ? 0
                         : BL_MIN(2 * poll->patience + LOOKS_A_FORECAST, MOST_PATIENCE);
    if (forecast->until == BL_LONG_AGO)
        poll->length = BL_MIN(poll->length, 2 * (now - forecast->from));
    else if (forecast->bytes < FEW_BYTES)
        poll->length = BL_MIN(GROWTH * poll->length, BL_TIME_LIMIT);
    else if (forecast->bytes > MANY_BYTES)
        poll->length /= 2;
}

/* Leaves only the pin's own bits, and only their changes. */
static void narrow_to_pin(struct bl_level_trace *trace, struct bl_pin pin)
{
    struct bl_new_level *levels = trace->levels.items;
    size_t kept = 0;
    for (size_t i = 0; i < trace->levels.count; i++) {
        const struct bl_new_level level = {levels[i].time, bl_pin_reading(pin, levels[i].reading)};
        if (!kept || memcmp(&level.reading, &levels[kept - 1].reading, sizeof level.reading) != 0)
            levels[kept++] = level;
    }
    trace->levels.count = kept;
}

bool bl_poll_renew(struct bl_poll *poll)
{
    struct bl_sim *sim = poll->pin.port->part->sim;
    const bl_time spacing = BL_MAX(sim->now - poll->last_plain_look, 1);
    poll->last_plain_look = sim->now;
    if (!may_forecast(sim))
        return false;
    /* Only between two plain looks is the spacing that of the host's looks. */
    const bool follows_forecast = poll->is_unjudged;
    if (follows_forecast)
        judge(poll, sim->now);
    if (poll->plain_looks++ < (poll->forecast ? poll->patience : LEAST_PATIENCE))
        return false;
    if (!poll->forecast) {
        poll->forecast = bl_forecast_new(sim);
        bl_forecast_add(poll->forecast, poll->input);
    }
    if (!follows_forecast || poll->length <= 0)
        poll->length = BL_MIN(FIRST_LOOKS * BL_MIN(spacing, BL_SECOND), sim->common.slice);
    poll->is_unjudged = true;
    poll->looks_saved = poll->calm_looks = 0;
    poll->index = 0;
    if (!bl_forecast_make(poll->forecast, sim->now + poll->length))
        return false;
    narrow_to_pin(&poll->forecast->pins.items->trace, poll->pin);
    return true;
}

struct bl_reading bl_poll_level_at(struct bl_poll *poll, bl_time time, bl_time *until)
{
    const struct bl_level_trace *trace = &poll->forecast->pins.items->trace;
    const struct bl_new_level *levels = trace->levels.items;
    const size_t last = trace->levels.count - 1;
    size_t index = poll->index;
    while (index > 0 && levels[index].time > time)
        index--;
    while (index < last && levels[index + 1].time <= time)
        index++;
    poll->index = index;
    *until = index < last ? levels[index + 1].time : poll->forecast->until;
    return levels[index].reading;
}
