#include "listeners.h"

#include <string.h>

#define SERIAL_LATENCY (100 * BL_NS)

/* A look in each latency is cheap enough from this one on. */
#define LONG_LATENCY BL_US

/* A bus carries words after so many changes this close together. A host port makes fewer. */
#define LONGEST_WORD (200 * BL_NS)
enum { FEWEST_WORDS = 64 };

/* The marks of the two forecasts. */
enum { PROMPT = 1, QUIET = 2 };

static bool has_short_latency(const struct bl_listener *listener)
{
    return listener->way == BL_LISTEN_DELAYED && listener->latency < LONG_LATENCY;
}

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
    if (listener->way == BL_LISTEN_PROMPT) {
        listener->due = BL_NEVER;
        listeners->has_prompt_pins = true;
        bl_port_mark_premises(pin->port, PROMPT);
    } else if (has_short_latency(listener)) {
        bl_port_mark_premises(pin->port, QUIET);
    }
    return listener->handle && bl_handle_show_windows(listener->handle, listeners->is_two_state);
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

/*
 * A new forecast for each word on a bus is slow, and a transmitter needs none. It writes whatever a
 * word causes at least BL_PROMPT_STEP ahead, so it is enough to compare that with the forecast.
 */
static bool carries_words(const struct bl_listeners *listeners, const struct bl_pin_driver *driver)
{
    return listeners->words_act_slowly && driver->quick_changes >= FEWEST_WORDS;
}

/* Whether each of its changes calls for a new forecast of the prompt pins. */
static bool is_checked(const struct bl_listeners *listeners, const struct bl_pin_driver *driver)
{
    return driver->marks & PROMPT && !bl_driver_streams(driver) &&
           !carries_words(listeners, driver);
}

/* The sum also moves when a pin starts or stops being checked. */
static uint64_t add_up_versions(const struct bl_listeners *listeners, uint8_t mark)
{
    const struct bl_drivers *drivers = listeners->drivers;
    uint64_t sum = 0;
    for (size_t i = 0; i < drivers->count; i++) {
        const struct bl_pin_driver *driver = &drivers->items[i];
        if (mark == PROMPT ? is_checked(listeners, driver) : driver->marks & mark)
            sum += bl_signal_version(driver->pin->out) + 1;
    }
    return sum;
}

static bool rests_on_a_stream(const struct bl_drivers *drivers)
{
    for (size_t i = 0; i < drivers->count; i++) {
        if (drivers->items[i].marks & PROMPT && bl_driver_streams(&drivers->items[i]))
            return true;
    }
    return false;
}

/* Forecasts grow while the RTL leaves them alone, and otherwise reach about twice as far as needed.
 */
static void begin_forecast(struct bl_bridge_forecast *forecast, bl_time from, bl_time limit)
{
    const bl_time length =
        forecast->was_overtaken ? 2 * (from - forecast->from) : 4 * forecast->length;
    forecast->length = BL_MIN(BL_MAX(length, BL_PROMPT_STEP), BL_LONGEST_STRIDE);
    forecast->from = from;
    forecast->until = BL_MAX(BL_MIN(from + forecast->length, limit), from + 1);
    forecast->was_overtaken = false;
}

static bool make_forecast(struct bl_listeners *listeners, struct bl_bridge_forecast *forecast,
                          uint8_t mark, void (*look)(void *listeners))
{
    struct bl_drivers *drivers = listeners->drivers;
    const struct bl_look_ahead result =
        bl_sim_look_ahead(listeners->sim, forecast->until, mark, look, listeners);
    if (mark == PROMPT)
        listeners->words_act_slowly = result.is_one_transmitter;
    for (size_t i = 0; i < drivers->count; i++)
        drivers->items[i].marks = bl_signal_marks(drivers->items[i].pin->out);
    forecast->versions = add_up_versions(listeners, mark);
    return result.arrived;
}

/* Their drivers run to `certain`. */
static void trace_prompt_pins(struct bl_listeners *listeners, bl_time certain, bl_time until)
{
    for (size_t i = 0; i < listeners->count; i++) {
        struct bl_listener *listener = &listeners->items[i];
        if (listener->way != BL_LISTEN_PROMPT)
            continue;
        listener->trace.levels.count = listener->next = 0;
        bl_handle_look(listener->handle, listeners->prompt.from, certain, until, &listener->trace);
        find_next(listeners, listener);
    }
}

static void foresee_prompt_pins(void *context)
{
    struct bl_listeners *listeners = context;
    const struct bl_drivers *drivers = listeners->drivers;
    const bl_time until = listeners->prompt.until;
    for (size_t i = 0; i < drivers->count; i++) {
        if (drivers->items[i].marks & PROMPT && bl_driver_streams(&drivers->items[i]))
            bl_guess_serial_until(drivers, &drivers->items[i], until);
    }
    trace_prompt_pins(listeners, until, until);
}

/* A change at one instant can show at the next, and so can a clock's edge that fails to come. */
static void plan_check(struct bl_listeners *listeners)
{
    listeners->check_due = BL_NEVER;
    for (size_t i = 0; i < listeners->drivers->count; i++) {
        const struct bl_pin_driver *driver = &listeners->drivers->items[i];
        if (is_checked(listeners, driver))
            listeners->check_due = BL_MIN(listeners->check_due, bl_driver_next_change(driver) + 1);
    }
}

static void look_at_prompt_pins(struct bl_listeners *listeners, bl_time now, bl_time limit)
{
    struct bl_bridge_forecast *forecast = &listeners->prompt;
    const bl_time board_time = bl_sim_now(listeners->sim), next_step = now + BL_PROMPT_STEP;
    /* The bits to come are only guessed, which is good for as long as they take to have effect. */
    begin_forecast(forecast, now,
                   rests_on_a_stream(listeners->drivers) ? BL_MIN(limit, next_step) : limit);
    trace_prompt_pins(listeners, board_time, now + 1);
    if (!make_forecast(listeners, forecast, PROMPT, foresee_prompt_pins)) {
        /* The next best thing is what the drivers have written ahead. */
        forecast->length = 0;
        forecast->until = BL_MIN(forecast->until, next_step);
        trace_prompt_pins(listeners, board_time, forecast->until);
    } else if (rests_on_a_stream(listeners->drivers)) {
        forecast->until = BL_MIN(forecast->until, next_step);
    }
}

static void end_prompt_forecast(struct bl_listeners *listeners, bl_time time)
{
    listeners->prompt.until = time;
    listeners->prompt.was_overtaken = true;
    listeners->due = BL_MIN(listeners->due, time);
}

/* Whether the drivers have written just what the forecast says, from now until that time. */
static bool agrees(struct bl_listeners *listeners, const struct bl_listener *listener, bl_time now,
                   bl_time until)
{
    struct bl_level_trace *written = &listeners->spare_trace;
    written->levels.count = 0;
    bl_handle_look(listener->handle, now, bl_sim_now(listeners->sim), until, written);
    const struct bl_new_level *levels = written->levels.items,
                              *foreseen = listener->trace.levels.items;
    const struct bl_reading *real = &levels->reading, *shown = &listener->shown;
    size_t next_real = 0, next_shown = listener->next;
    for (bl_time time = now; time < until;) {
        while (next_real < written->levels.count && levels[next_real].time <= time)
            real = &levels[next_real++].reading;
        while (next_shown < listener->trace.levels.count && foreseen[next_shown].time <= time)
            shown = &foreseen[next_shown++].reading;
        if (memcmp(real, shown, sizeof *real) != 0)
            return false;
        time =
            BL_MIN(next_real < written->levels.count ? levels[next_real].time : until,
                   next_shown < listener->trace.levels.count ? foreseen[next_shown].time : until);
    }
    return true;
}

/* Ends the forecast if the words have made it wrong, or have stopped. */
static void compare_with_forecast(struct bl_listeners *listeners, bl_time now)
{
    const bl_time until = BL_MIN(now + BL_PROMPT_STEP, listeners->prompt.until);
    bool holds = true;
    for (size_t i = 0; i < listeners->drivers->count; i++) {
        struct bl_pin_driver *driver = &listeners->drivers->items[i];
        if (driver->quick_changes && now - driver->heard_at > LONGEST_WORD) {
            holds &= !carries_words(listeners, driver);
            driver->quick_changes = 0;
        }
    }
    for (size_t i = 0; i < listeners->count && holds; i++) {
        if (listeners->items[i].way == BL_LISTEN_PROMPT)
            holds = agrees(listeners, &listeners->items[i], now, until);
    }
    listeners->comparison_due = until;
    if (!holds)
        end_prompt_forecast(listeners, now);
}

static bool any_carries_words(const struct bl_listeners *listeners)
{
    for (size_t i = 0; i < listeners->drivers->count; i++) {
        if (carries_words(listeners, &listeners->drivers->items[i]))
            return true;
    }
    return false;
}

void bl_listeners_check(struct bl_listeners *listeners, bl_time now)
{
    struct bl_drivers *drivers = listeners->drivers;
    bool edge_is_overdue = false;
    for (size_t i = 0; i < drivers->count; i++) {
        struct bl_pin_driver *driver = &drivers->items[i];
        if (is_checked(listeners, driver))
            edge_is_overdue |= bl_driver_play(drivers, driver, now) < now;
    }
    plan_check(listeners);
    if (edge_is_overdue) {
        /* Rounding may delay it by a picosecond or two. What it would cause has to wait as well. */
        for (size_t i = 0; i < listeners->count; i++) {
            if (listeners->items[i].way == BL_LISTEN_PROMPT)
                listeners->next_times[i] = BL_NEVER;
        }
        end_prompt_forecast(listeners, now + 1);
        listeners->comparison_due = BL_NEVER;
        listeners->check_due = now + 1;
    } else if (add_up_versions(listeners, PROMPT) != listeners->prompt.versions) {
        end_prompt_forecast(listeners, now);
    }
}

bool bl_listeners_hear(struct bl_listeners *listeners, struct bl_pin_driver *driver)
{
    if (!(driver->marks & PROMPT) || !driver->queue.count)
        return false;
    const bl_time time = driver->queue.items[driver->queue.count - 1].time + 1;
    const bool carried_words = carries_words(listeners, driver);
    if (driver->pin->def.width > 1) {
        const bool is_quick = time - driver->heard_at <= LONGEST_WORD;
        driver->quick_changes = is_quick ? BL_MIN(driver->quick_changes + 1, FEWEST_WORDS) : 0;
        driver->heard_at = time;
    }
    if (carried_words && carries_words(listeners, driver))
        return false;
    if (!bl_driver_streams(driver) && time < listeners->check_due) {
        listeners->check_due = time;
        return true;
    }
    if (bl_driver_streams(driver) && time < listeners->prompt.until &&
        bl_serial_change_is_notable(driver)) {
        end_prompt_forecast(listeners, time);
        return true;
    }
    return false;
}

/* Ends the quiet forecast at the first change. */
static void foresee_quiet(void *context)
{
    struct bl_listeners *listeners = context;
    struct bl_bridge_forecast *forecast = &listeners->quiet;
    struct bl_level_trace *trace = &listeners->spare_trace;
    const bl_time until = forecast->until;
    for (size_t i = 0; i < listeners->count; i++) {
        const struct bl_listener *listener = &listeners->items[i];
        if (!has_short_latency(listener))
            continue;
        trace->levels.count = 0;
        bl_handle_look(listener->handle, forecast->from, until, until, trace);
        size_t at = 0;
        while (at < trace->levels.count && is_shown(listener, &trace->levels.items[at].reading))
            at++;
        if (at < trace->levels.count)
            forecast->until = BL_MIN(forecast->until, trace->levels.items[at].time);
    }
}

/* Brings the pins with a short latency up to the board's time. True if none has more to show. */
static bool are_all_shown(struct bl_listeners *listeners)
{
    for (size_t i = 0; i < listeners->count; i++) {
        struct bl_listener *listener = &listeners->items[i];
        if (!has_short_latency(listener))
            continue;
        look_until(listeners, listener, bl_sim_now(listeners->sim));
        if (listeners->next_times[i] != BL_NEVER)
            return false;
    }
    return true;
}

/* Whether those pins are known to be unchanged since `quiet.from`. If not, it may look ahead. */
static bool is_quiet(struct bl_listeners *listeners, bl_time limit)
{
    struct bl_bridge_forecast *forecast = &listeners->quiet;
    const bl_time board_time = bl_sim_now(listeners->sim);
    const uint64_t versions = add_up_versions(listeners, QUIET);
    if (versions != forecast->versions) {
        forecast->versions = versions;
        forecast->length = 0;
        forecast->until = BL_LONG_AGO;
        return false;
    }
    if (board_time <= forecast->until)
        return true;
    if (!are_all_shown(listeners))
        return false;
    forecast->length = BL_MAX(forecast->length, LONG_LATENCY / 4);
    begin_forecast(forecast, board_time, limit);
    if (!make_forecast(listeners, forecast, QUIET, foresee_quiet))
        forecast->until = BL_LONG_AGO;
    return false;
}

static void look_back(struct bl_listeners *listeners, struct bl_listener *listener, bl_time now,
                      bool is_unchanged)
{
    if (is_unchanged && listener->looked_until >= listeners->quiet.from)
        listener->looked_until = bl_sim_now(listeners->sim);
    look_until(listeners, listener, bl_sim_now(listeners->sim));
    listener->due = BL_MAX(listener->looked_until + listener->latency, now + 1);
}

static bool is_short_latency_due(const struct bl_listeners *listeners, bl_time now)
{
    for (size_t i = 0; i < listeners->count; i++) {
        if (listeners->items[i].due <= now && has_short_latency(&listeners->items[i]))
            return true;
    }
    return false;
}

void bl_listeners_look(struct bl_listeners *listeners, bl_time now, bl_time undisturbed_until)
{
    if (listeners->comparison_due <= now && now < listeners->prompt.until)
        compare_with_forecast(listeners, now);
    if (listeners->has_prompt_pins && listeners->prompt.until <= now) {
        look_at_prompt_pins(listeners, now, undisturbed_until);
        listeners->comparison_due = any_carries_words(listeners) ? now + BL_PROMPT_STEP : BL_NEVER;
    }
    plan_check(listeners);
    listeners->check_due = BL_MAX(listeners->check_due, now + 1);
    listeners->due = listeners->has_prompt_pins
                         ? BL_MIN(listeners->prompt.until, listeners->comparison_due)
                         : BL_NEVER;

    const bool quiet =
        is_short_latency_due(listeners, now) && is_quiet(listeners, undisturbed_until);
    for (size_t i = 0; i < listeners->count; i++) {
        struct bl_listener *listener = &listeners->items[i];
        if (listener->due <= now && listener->way == BL_LISTEN_DELAYED) {
            look_back(listeners, listener, now, quiet && has_short_latency(listener));
        } else if (listener->due <= now) {
            look_until(listeners, listener, BL_MIN(now + BL_LONGEST_STRIDE, undisturbed_until));
            listener->due = BL_MAX(listener->looked_until, now + 1);
        }
        listeners->due = BL_MIN(listeners->due, listener->due);
    }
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
