/* The simulator's calls. The board lags behind it, and runs only when something is wanted. */
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "instance.h"

/* What a number stands for. A testbench may still ask for the errors of one that has closed. */
struct bridge {
    struct bl_instance *instance; /* NULL once it has closed */
    char *name;
    int32_t final_errors;
};

/* A simulator holds only numbers, and some end with no warning but exit(). */
static BL_ARRAY(struct bridge) bridges;
static bool has_fatal_error;

static bool exists(int32_t number)
{
    return number > 0 && (size_t)number <= bridges.count;
}

static struct bl_instance *instance_of(int32_t number)
{
    return exists(number) ? bridges.items[number - 1].instance : NULL;
}

static void close_all(bl_time now)
{
    for (size_t i = 0; i < bridges.count; i++)
        bl_bridge_close((int32_t)i + 1, now);
}

/*
 * Some errors are found only as a bench closes, when no HDL can run any more to call $fatal or to
 * assert. So the status is changed here, after the simulator has done all its own work.
 */
static void leave(void)
{
    for (size_t i = 0; i < bridges.count; i++) {
        const struct bl_instance *instance = bridges.items[i].instance;
        if (instance)
            bl_bridge_close((int32_t)i + 1, instance->clock ? instance->clock() : instance->now);
    }
    for (size_t i = 0; i < bridges.count; i++)
        free(bridges.items[i].name);
    free(bridges.items);
    memset(&bridges, 0, sizeof bridges);
    if (has_fatal_error) {
        fflush(NULL);
        _exit(BL_FAILED);
    }
}

/* Verilator writes "TOP.tb.ser", and VHDL ":tb:ser:". */
static const char *plain_name(struct bl_store *store, const char *path, struct bl_error *error)
{
    path += strncmp(path, "TOP.", 4) == 0 ? 4 : strspn(path, ":");
    char *name = bl_store_print(store, error, "%s", path);
    for (char *colon = name; colon && (colon = strchr(colon, ':'));)
        *colon = colon[1] ? '.' : '\0';
    return name;
}

/* A report that passes must not replace one that fails. */
static bool has_own_reports(const struct bl_instance *instance, struct bl_error *error)
{
    for (size_t i = 0; i < bridges.count; i++) {
        const struct bl_instance *other = bridges.items[i].instance;
        if (other && instance->json.temporary && other->json.temporary &&
            strcmp(other->json.target, instance->json.target) == 0)
            return bl_bad_input(error, "%s is also the report of %s; give each its own REPORTS",
                                instance->json.path, other->name);
    }
    return true;
}

int32_t bl_bridge_open(const struct bl_bridge_request *request)
{
    struct bl_error error = {BL_HOST_ERROR, "out of memory"};
    struct bl_instance *instance = calloc(1, sizeof *instance);
    const char *name = instance ? plain_name(&instance->store, request->instance, &error) : NULL;
    char *lasting_name = name ? strdup(name) : NULL;
    if (lasting_name && BL_RESERVE(bridges, bridges.count + 1) &&
        (bridges.count || atexit(leave) == 0)) {
        instance->name = name;
        instance->log = request->log;
        instance->clock = request->clock;
        if (bl_instance_open(instance, request, &error) && has_own_reports(instance, &error) &&
            bl_script_thread_start(&instance->script, instance->bench, &error)) {
            bridges.items[bridges.count++] = (struct bridge){instance, lasting_name};
            return (int32_t)bridges.count;
        }
    }
    bl_instance_log_error(&(struct bl_instance){name ? name : request->instance, request->log},
                          &error);
    if (instance)
        bl_instance_free(instance);
    free(lasting_name);
    return 0;
}

int32_t bl_bridge_find(const char *instance)
{
    struct bl_store store = {0};
    struct bl_error error;
    const char *name = plain_name(&store, instance, &error);
    size_t number = name ? bridges.count : 0;
    while (number && strcasecmp(bridges.items[number - 1].name, name) != 0)
        number--;
    bl_store_free(&store);
    return (int32_t)number;
}

static void lack_memory(void *context)
{
    bl_sim_out_of_memory(context);
}

/*
 * Where the board drives an inout, only an X shows that the RTL does so too. True if the board has
 * to be served sooner for it.
 */
static bool queue_net(struct bl_instance *instance, const struct bl_bridge_pin *pin)
{
    const struct bl_logic net = pin->net;
    const uint32_t unknown = net.value & net.unknown;
    const uint32_t boards = pin->listener ? pin->listener->shown.driven : 0;
    const uint32_t clashes = pin->listener ? unknown & ~pin->listener->shown.mid : unknown;
    const struct bl_level level = {net.value, (~net.unknown & ~boards) | clashes, clashes};
    if (!bl_driver_queue(pin->driver, instance->now, level, clashes & boards))
        bl_sim_guard(instance->listeners.sim, lack_memory, instance->listeners.sim);
    return bl_listeners_hear(&instance->listeners, pin->driver);
}

bool bl_bridge_drive(int32_t number, bl_time now, int32_t pin, struct bl_logic logic)
{
    struct bl_instance *instance = instance_of(number);
    if (!instance || (size_t)pin >= instance->pin_count || !instance->pins[pin].driver)
        return false;
    instance->now = now;
    instance->pins[pin].net = logic;
    return queue_net(instance, &instance->pins[pin]);
}

static void play(void *context)
{
    struct bl_instance *instance = context;
    instance->known_until = bl_drivers_play(&instance->drivers, instance->now);
}

static void check(void *context)
{
    struct bl_instance *instance = context;
    bl_listeners_check(&instance->listeners, instance->now);
}

static void look(void *context)
{
    struct bl_instance *instance = context;
    bl_listeners_look(&instance->listeners, instance->now, instance->script.wakes_at);
}

/* False once the board can go no further. */
static bool catch_up(struct bl_instance *instance)
{
    struct bl_sim *sim = instance->listeners.sim;
    if (!instance->script.coroutine.has_ended && bl_sim_guard(sim, play, instance))
        bl_script_thread_advance(&instance->script, instance->known_until);
    return !instance->script.coroutine.has_ended && !bl_sim_stopped(sim);
}

/* False if the simulation must fail: the run broke, or it has an error that is fatal. */
static bool finish(int32_t number)
{
    struct bridge *bridge = &bridges.items[number - 1];
    struct bl_instance *instance = bridge->instance;
    struct bl_error error;
    bl_instance_log_findings(instance);
    bl_script_thread_stop(&instance->script);
    bl_bench_end(instance->bench, &error);
    bridge->final_errors = bl_instance_count_errors(instance);
    const bool sound = bl_instance_report(instance);
    const bool is_fatal = instance->errors_are_fatal && (bridge->final_errors || !sound);
    if (is_fatal) {
        bl_error_set(&error, BL_FAILED,
                     "the bench has failed and FATAL is set, so the simulation fails");
        bl_instance_log_error(instance, &error);
        has_fatal_error = true;
    }
    bl_instance_free(instance);
    bridge->instance = NULL;
    return sound && !is_fatal;
}

/* False if the run is over. */
static bool exchange(struct bl_instance *instance)
{
    if (!catch_up(instance) || !bl_sim_guard(instance->listeners.sim, look, instance))
        return false;
    if (instance->now >= instance->review_due) {
        bl_instance_log_findings(instance);
        instance->review_due = instance->now + BL_LONGEST_STRIDE;
        return !instance->errors_are_fatal || !bl_instance_count_errors(instance);
    }
    return true;
}

/* Does what is due. False if the run is over. */
static bool serve(struct bl_instance *instance)
{
    struct bl_listeners *listeners = &instance->listeners;
    if (instance->now >= listeners->check_due && !bl_sim_guard(listeners->sim, check, instance))
        return false;
    return instance->now < BL_MIN(listeners->due, instance->review_due) || exchange(instance);
}

static int32_t end_simulation(int32_t number, bl_time now)
{
    if (finish(number))
        return BL_BRIDGE_ENDED;
    /* Verilator's $fatal aborts, which would lose the other instances' reports. */
    close_all(now);
    return BL_BRIDGE_BROKEN;
}

/* A pull gives an input its level, but does not drive an inout. */
static struct bl_logic logic_of(const struct bl_bridge_pin *pin)
{
    const struct bl_reading *shown = &pin->listener->shown;
    const uint32_t released = pin->rtl->out ? ~shown->driven : shown->floating;
    return (struct bl_logic){(shown->value | shown->mid) & ~released, shown->mid | released};
}

/*
 * A Verilog module of release 1.0 can be roused only once in each pause of its main loop. For the
 * rest of that pause it is deaf between calls, so those must come often.
 */
static bl_time pause_for_old_module(struct bl_instance *instance, bl_time pause)
{
    if (instance->now < instance->main_loop_wakes)
        return BL_MIN(pause, BL_PROMPT_STEP);
    instance->main_loop_wakes = instance->now + pause;
    return pause;
}

struct bl_bridge_event bl_bridge_next(int32_t number, bl_time now)
{
    struct bl_instance *instance = instance_of(number);
    if (!instance)
        return (struct bl_bridge_event){number ? BL_BRIDGE_ENDED : BL_BRIDGE_BROKEN, -1};
    instance->now = now;
    if (!serve(instance))
        return (struct bl_bridge_event){end_simulation(number, now), -1};

    bl_time next = BL_MIN(instance->listeners.due, instance->review_due);
    const struct bl_listener *changed = bl_listeners_take(&instance->listeners, now, &next);
    struct bl_bridge_event event = {.pin = -1};
    if (changed) {
        const struct bl_bridge_pin *pin = &instance->pins[changed->number];
        event.pin = changed->number;
        event.logic = logic_of(pin);
        if (pin->driver)
            queue_net(instance, pin);
    }
    next = BL_MIN(next, BL_MIN(instance->listeners.due, instance->listeners.check_due));
    const bl_time pause = BL_MAX(next - now, 0);
    event.pause =
        (int32_t)(instance->is_old_module ? pause_for_old_module(instance, pause) : pause);
    return event;
}

int32_t bl_bridge_errors(int32_t number, bl_time now)
{
    struct bl_instance *instance = instance_of(number);
    if (!instance)
        return exists(number) ? bridges.items[number - 1].final_errors : 0;
    instance->now = now;
    catch_up(instance);
    bl_instance_log_findings(instance);
    return bl_instance_count_errors(instance);
}

void bl_bridge_close(int32_t number, bl_time now)
{
    struct bl_instance *instance = instance_of(number);
    if (!instance)
        return;
    instance->now = BL_MAX(instance->now, now);
    catch_up(instance);
    finish(number);
}
