#include "listeners.h"

#include <string.h>

/* Every chip's data outputs follow their causes by at least this. */
#define PROMPT_STEP (4 * BL_NS)
#define SERIAL_LATENCY (100 * BL_NS)
#define DOZE_AFTER (10 * BL_US)
#define DOZING_STEP BL_US

bool bl_listeners_add(struct bl_listeners *listeners, const struct bl_rtl_pin *pin, int32_t number)
{
    const bool is_serial = bl_rtl_pin_is_serial(pin);
    const bool is_affected = bl_port_depends_on(pin->port, bl_port_part(pin->port));
    const bl_time latency = pin->has_latency           ? pin->latency
                            : is_serial && is_affected ? SERIAL_LATENCY
                                                       : 0;
    listeners->next_times[listeners->count] = BL_NEVER;
    struct bl_listener *listener = &listeners->items[listeners->count++];
    *listener = (struct bl_listener){
        .number = number,
        .handle = bl_sim_handle(listeners->sim, (struct bl_pin){pin->port, 0, pin->def.width}),
        .way = !is_affected ? BL_LISTEN_AHEAD
               : latency    ? BL_LISTEN_DELAYED
                            : BL_LISTEN_PROMPT,
        .latency = latency,
    };
    return listener->handle != NULL;
}

static bool is_shown(const struct bl_listener *listener, const struct bl_reading *reading)
{
    return listener->has_shown && memcmp(reading, &listener->shown, sizeof *reading) == 0;
}

static inline void find_next(struct bl_listeners *listeners, struct bl_listener *listener)
{
    const struct bl_new_level *levels = listener->trace.levels.items;
    const size_t count = listener->trace.levels.count;
    while (listener->next < count && is_shown(listener, &levels[listener->next].reading))
        listener->next++;
    listeners->next_times[listener - listeners->items] =
        listener->next < count ? levels[listener->next].time + listener->latency : BL_NEVER;
}

static void look_until(struct bl_listeners *listeners, struct bl_listener *listener, bl_time until)
{
    if (until <= listener->looked_until)
        return;
    struct bl_level_trace *trace = &listener->trace;
    if (listener->next > trace->levels.count / 2) {
        trace->levels.count -= listener->next;
        memmove(trace->levels.items, trace->levels.items + listener->next,
                trace->levels.count * sizeof *trace->levels.items);
        listener->next = 0;
    }
    bl_handle_look(listener->handle, listener->looked_until, until, until, trace);
    listener->looked_until = until;
    find_next(listeners, listener);
}

void bl_listeners_keep_the_past(struct bl_listeners *listeners)
{
    for (size_t i = 0; i < listeners->count; i++) {
        if (listeners->items[i].way != BL_LISTEN_PROMPT)
            look_until(listeners, &listeners->items[i], bl_sim_now(listeners->sim));
    }
}

static bool may_doze(const struct bl_listeners *listeners, const struct bl_listener *listener,
                     bl_time now)
{
    const struct bl_level_trace *trace = &listener->trace;
    return now - listeners->active_at > DOZE_AFTER && !listener->shown.driven &&
           (listener->next == trace->levels.count ||
            !trace->levels.items[trace->levels.count - 1].reading.driven);
}

/* Gives how soon the pin needs another look. A clock will most likely go on as it is. */
static bl_time look_promptly(struct bl_listeners *listeners, struct bl_listener *listener,
                             bl_time now, bl_time step)
{
    listener->trace.levels.count = listener->next = 0;
    bl_handle_look(listener->handle, now, bl_sim_now(listeners->sim), now + step, &listener->trace);
    find_next(listeners, listener);
    if (listener->trace.has_wave)
        return DOZING_STEP;
    return may_doze(listeners, listener, now) ? DOZING_STEP : PROMPT_STEP;
}

/* They look together, so that a bus and its clock stay in step. */
static void look_at_prompt_pins(struct bl_listeners *listeners, bl_time now)
{
    struct bl_listener *const end = listeners->items + listeners->count;
    bl_time step = DOZING_STEP;
    for (struct bl_listener *listener = listeners->items; listener < end; listener++) {
        if (listener->way != BL_LISTEN_PROMPT)
            continue;
        const bl_time own = look_promptly(listeners, listener, now, PROMPT_STEP);
        step = BL_MIN(step, own);
    }
    for (struct bl_listener *listener = listeners->items; listener < end; listener++) {
        if (listener->way != BL_LISTEN_PROMPT)
            continue;
        if (step > PROMPT_STEP) {
            look_promptly(listeners, listener, now, step);
            listeners->doze |= !listener->trace.has_wave;
        }
        listener->due = now + step;
    }
}

static void look_back(struct bl_listeners *listeners, struct bl_listener *listener, bl_time now)
{
    look_until(listeners, listener, bl_sim_now(listeners->sim));
    listener->due = BL_MAX(listener->looked_until + listener->latency, now + 1);
    if (listener->latency < DOZING_STEP && may_doze(listeners, listener, now)) {
        listener->due = now + DOZING_STEP;
        listeners->doze = true;
    }
}

void bl_listeners_look(struct bl_listeners *listeners, bl_time now, bl_time undisturbed_until)
{
    listeners->due = BL_NEVER;
    for (size_t i = 0; i < listeners->count; i++) {
        struct bl_listener *listener = &listeners->items[i];
        if (listener->due <= now && listener->way == BL_LISTEN_PROMPT) {
            look_at_prompt_pins(listeners, now);
        } else if (listener->due <= now && listener->way == BL_LISTEN_DELAYED) {
            look_back(listeners, listener, now);
        } else if (listener->due <= now) {
            look_until(listeners, listener, BL_MIN(now + BL_LONGEST_STRIDE, undisturbed_until));
            listener->due = BL_MAX(listener->looked_until, now + 1);
        }
        listeners->due = BL_MIN(listeners->due, listener->due);
    }
}

bool bl_listeners_rouse(struct bl_listeners *listeners, bl_time now)
{
    listeners->active_at = now;
    if (!listeners->doze)
        return false;
    listeners->doze = false;
    listeners->due = now;
    for (size_t i = 0; i < listeners->count; i++)
        listeners->items[i].due = now;
    return true;
}

const struct bl_listener *bl_listeners_take(struct bl_listeners *listeners, bl_time now,
                                            bl_time *next)
{
    struct bl_listener *taken = NULL;
    for (size_t i = 0; i < listeners->count; i++) {
        if (!taken && listeners->next_times[i] <= now) {
            taken = &listeners->items[i];
            taken->shown = taken->trace.levels.items[taken->next++].reading;
            taken->has_shown = true;
            find_next(listeners, taken);
        }
        *next = BL_MIN(*next, listeners->next_times[i]);
    }
    return taken;
}
