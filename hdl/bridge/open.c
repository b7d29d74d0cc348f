/* Opens an instance's bench, and matches the module's ports with the board's. */
#include <ctype.h>
#include <stdlib.h>

#include "base/nearest.h"
#include "instance.h"

#define REWRITE "write the module again with 'bitlane hdl'"

struct opening {
    struct bl_instance *instance;
    const struct bl_bridge_request *request;
    uint32_t format;
    struct bl_hdl_ports ports;
    struct bl_part *part;
    const char *json;
    const char *junit;
};

static const char *direction_name(enum bl_hdl_direction direction)
{
    return direction == BL_HDL_INOUT ? "inouts" : direction == BL_HDL_INPUT ? "outputs" : "inputs";
}

static struct bl_rtl_pin *find_pin(const struct bl_part *part, const char *name,
                                   struct bl_error *error)
{
    const struct bl_rtl *rtl = part->data;
    struct bl_nearest nearest = {.written = name};
    for (struct bl_rtl_pin *pin = rtl->pins; pin < rtl->pins + rtl->pin_count; pin++) {
        if (strcmp(pin->def.name, name) == 0)
            return pin;
        bl_nearest_offer(&nearest, pin->def.name);
    }
    bl_bad_input(error,
                 "%s: the board does not give the RTL a pin '%s'; the nearest is '%s'. Add it to "
                 "'%s', or " REWRITE,
                 part->place, name, nearest.best, part->name);
    return NULL;
}

static bool match_pin(struct opening *opening, const struct bl_hdl_port *port, uint32_t index,
                      struct bl_error *error)
{
    struct bl_instance *instance = opening->instance;
    const struct bl_part *part = opening->part;
    struct bl_rtl_pin *pin = find_pin(part, bl_hdl_pin_name(port, index).text, error);
    if (!pin)
        return false;
    if (pin->def.width != bl_hdl_pin_width(port))
        return bl_bad_input(error,
                            "%s: width mismatch: the module's %s has width %u, and the board's "
                            "has %u; " REWRITE,
                            part->place, pin->def.name, bl_hdl_pin_width(port), pin->def.width);
    if (bl_hdl_direction_of(pin) != port->direction)
        return bl_bad_input(error,
                            "%s: the board has %s among the RTL's %s, and the module among "
                            "its %s; " REWRITE,
                            part->place, pin->def.name, direction_name(bl_hdl_direction_of(pin)),
                            direction_name(port->direction));
    instance->pins[instance->pin_count++].rtl = pin;
    return true;
}

static bool match_ports(struct opening *opening, struct bl_error *error)
{
    struct bl_instance *instance = opening->instance;
    const struct bl_hdl_port *ports = opening->ports.list.items;
    const struct bl_rtl *rtl = opening->part->data;
    size_t count = 0;
    for (size_t i = 0; i < opening->ports.list.count; i++)
        count += bl_hdl_pin_count(&ports[i]);
    instance->pins = bl_store_take(&instance->store, count + 1, sizeof *instance->pins, error);
    if (!instance->pins)
        return false;
    for (size_t i = 0; i < opening->ports.list.count; i++) {
        for (uint32_t index = 0; index < bl_hdl_pin_count(&ports[i]); index++) {
            if (!match_pin(opening, &ports[i], index, error))
                return false;
        }
    }
    return count == rtl->pin_count ||
           bl_bad_input(error,
                        "%s: the board gives the RTL %zu pins, but the module has %zu; " REWRITE,
                        opening->part->place, rtl->pin_count, count);
}

static bool set_serial_latency(const struct opening *opening, struct bl_error *error)
{
    const struct bl_rtl *rtl = opening->part->data;
    bl_time latency;
    if (!bl_parse_time(opening->request->latency, &latency, error)) {
        bl_error_prefix(error, "LATENCY: ");
        return false;
    }
    if (latency > BL_MS)
        return bl_bad_input(error, "LATENCY is %s, but may be at most 1 ms",
                            bl_show_time(latency).text);
    for (struct bl_rtl_pin *pin = rtl->pins; pin < rtl->pins + rtl->pin_count; pin++) {
        pin->has_latency = bl_rtl_pin_is_serial(pin);
        pin->latency = pin->has_latency ? latency : 0;
    }
    return true;
}

/*
 * An inout gives way to the chips where overlap means nothing: with no Z the RTL seems to drive it
 * all the time, and with a latency it learns late that the line has turned round.
 */
static void let_inouts_give_way(const struct opening *opening)
{
    const struct bl_rtl *rtl = opening->part->data;
    for (struct bl_rtl_pin *pin = rtl->pins; pin < rtl->pins + rtl->pin_count; pin++)
        pin->def.replays = pin->def.direction == BL_INOUT &&
                           (opening->request->two_state || bl_rtl_pin_is_serial(pin));
}

/* The board hears only outputs that lead somewhere, and firmware may come to read any of them. */
static void observe_outputs(const struct opening *opening)
{
    const struct bl_rtl *rtl = opening->part->data;
    for (const struct bl_rtl_pin *pin = rtl->pins; pin < rtl->pins + rtl->pin_count; pin++) {
        if (pin->def.direction != BL_IN)
            bl_sim_observe((struct bl_pin){pin->port, 0, pin->def.width});
    }
}

static bool prepare(void *context, struct bl_board *board, struct bl_error *error)
{
    struct opening *opening = context;
    opening->part = bl_hdl_find_rtl(board, error);
    if (!opening->part || !bl_board_claim_file(board, opening->json, true, "REPORTS", error))
        return false;
    ((struct bl_rtl *)opening->part->data)->is_bridged = true;
    if (!match_ports(opening, error) ||
        (*opening->request->chip &&
         !(bl_chip_wire(board, error) && set_serial_latency(opening, error))))
        return false;
    let_inouts_give_way(opening);
    if (opening->instance->script.firmware)
        observe_outputs(opening);
    return true;
}

/* "a=1; b=2" as a list that ends with NULL. */
static const char **split_settings(struct bl_store *store, const char *settings,
                                   struct bl_error *error)
{
    char *text = bl_store_print(store, error, "%s", settings);
    const char **list = text ? bl_store_take(store, strlen(text) + 1, sizeof *list, error) : NULL;
    size_t count = 0;
    while (list && text) {
        const char *setting = strsep(&text, ";");
        setting += strspn(setting, " ");
        if (*setting)
            list[count++] = setting;
    }
    return list;
}

static bool name_reports(struct opening *opening, struct bl_error *error)
{
    struct bl_instance *instance = opening->instance;
    const char *given = opening->request->report;
    char *stem = bl_store_print(&instance->store, error, "%s", *given ? given : instance->name);
    if (!stem)
        return false;
    for (char *at = stem; !*given && *at; at++) {
        if (!isalnum((unsigned char)*at) && *at != '.')
            *at = '_';
    }
    opening->json = bl_store_print(&instance->store, error, "%s.json", stem);
    opening->junit = bl_store_print(&instance->store, error, "%s.xml", stem);
    return opening->json && opening->junit;
}

/* Takes "NAME=VALUE " off the front of the text. False if it is not there. */
static bool take_number(const char **text, const char *name, long *value)
{
    const size_t length = strlen(name);
    if (strncmp(*text, name, length) != 0 || (*text)[length] != '=')
        return false;
    char *rest;
    *value = strtol(*text + length + 1, &rest, 10);
    *text = rest + strspn(rest, " ");
    return true;
}

/* A module of release 1.0 gives only its ports. */
static bool read_ports_and_numbers(struct opening *opening, struct bl_error *error)
{
    const char *text = opening->request->ports;
    long format = BL_OLDEST_FORMAT;
    long fatal = 0;
    while (take_number(&text, "FORMAT", &format) || take_number(&text, "FATAL", &fatal))
        continue;
    if (format < BL_OLDEST_FORMAT || format > BL_NEWEST_FORMAT)
        return bl_bad_input(error, "FORMAT is %ld, but must be a number from %d to %d", format,
                            BL_OLDEST_FORMAT, BL_NEWEST_FORMAT);
    opening->format = (uint32_t)format;
    opening->instance->is_old_module = text == opening->request->ports;
    opening->instance->errors_are_fatal = fatal != 0;
    return bl_hdl_parse_ports(text, &opening->ports, error);
}

static bool open_bench(struct opening *opening, struct bl_error *error)
{
    struct bl_instance *instance = opening->instance;
    const struct bl_bridge_request *request = opening->request;
    struct bl_bench_origin origin = {request->board, NULL, prepare, opening};
    struct bl_bench_options options = bl_bench_defaults();
    options.junit = opening->junit;
    if (*request->chip) {
        origin.path = instance->name;
        origin.text =
            bl_chip_board(&instance->store, request, opening->format, &opening->ports, error);
    } else {
        if (!bl_script_thread_load_firmware(&instance->script, error))
            return false;
        options.script_beside = instance->script.firmware != NULL;
        options.params = split_settings(&instance->store, request->settings, error);
    }
    if (!origin.text && !options.params)
        return false;
    instance->bench = bl_bench_open_from(&origin, &options, error);
    return instance->bench && bl_output_open(&instance->json, opening->json, error);
}

static bool add_clock(struct bl_instance *instance, const struct bl_rtl_pin *pin,
                      const struct bl_wave *wave, struct bl_error *error)
{
    return pin->def.width > 1 || bl_rtl_pin_is_serial(pin) ||
           BL_PUSH(instance->drivers.clocks, wave) || bl_out_of_memory(error);
}

static bool add_pin(struct bl_instance *instance, int32_t number, struct bl_error *error)
{
    struct bl_bridge_pin *pin = &instance->pins[number];
    const struct bl_rtl_pin *rtl = pin->rtl;
    if (rtl->out && bl_port_is_wired(rtl->port)) {
        pin->driver = &instance->drivers.items[instance->drivers.count++];
        pin->driver->pin = rtl;
        pin->driver->is_serial = bl_rtl_pin_is_serial(rtl);
        if (!add_clock(instance, rtl, &pin->driver->wave, error))
            return false;
    }
    if (rtl->def.direction == BL_TRISTATE)
        return true;
    pin->listener = &instance->listeners.items[instance->listeners.count];
    if (!bl_listeners_add(&instance->listeners, rtl, number))
        return bl_out_of_memory(error);
    return add_clock(instance, rtl, &pin->listener->trace.wave, error);
}

static bool add_pins(const struct opening *opening, struct bl_error *error)
{
    struct bl_instance *instance = opening->instance;
    struct bl_store *store = &instance->store;
    const size_t count = instance->pin_count;
    instance->drivers.node = ((struct bl_rtl *)opening->part->data)->node;
    instance->drivers.items = bl_store_take(store, count, sizeof(struct bl_pin_driver), error);
    bl_node_set_outside(instance->drivers.node);
    instance->listeners.is_two_state = opening->request->two_state;
    instance->listeners.sim = instance->bench->board.sim;
    instance->listeners.drivers = &instance->drivers;
    instance->listeners.items = bl_store_take(store, count, sizeof(struct bl_listener), error);
    instance->listeners.next_times = bl_store_take(store, count, sizeof(bl_time), error);
    if (!instance->drivers.items || !instance->listeners.items || !instance->listeners.next_times)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!add_pin(instance, (int32_t)i, error))
            return false;
    }
    bl_chip_give_references(opening->request->chip, &instance->drivers);
    return true;
}

static void sleep_script(void *context, bl_time until)
{
    bl_script_thread_sleep(&((struct bl_instance *)context)->script, until);
}

static void keep_the_past(void *context)
{
    bl_listeners_keep_the_past(&((struct bl_instance *)context)->listeners);
}

bool bl_instance_open(struct bl_instance *instance, const struct bl_bridge_request *request,
                      struct bl_error *error)
{
    struct opening opening = {instance, request};
    const bool opened = name_reports(&opening, error) && read_ports_and_numbers(&opening, error) &&
                        open_bench(&opening, error) && add_pins(&opening, error);
    free(opening.ports.list.items);
    if (!opened)
        return false;
    instance->pacer = (struct bl_pacer){sleep_script, keep_the_past, instance};
    bl_sim_set_pacer(instance->bench->board.sim, &instance->pacer);
    return true;
}

void bl_instance_free(struct bl_instance *instance)
{
    if (instance->bench)
        bl_bench_free(instance->bench);
    bl_output_discard(&instance->json);
    for (size_t i = 0; i < instance->drivers.count; i++) {
        free(instance->drivers.items[i].queue.items);
        free(instance->drivers.items[i].bits.items);
    }
    for (size_t i = 0; i < instance->listeners.count; i++)
        free(instance->listeners.items[i].trace.levels.items);
    free(instance->listeners.spare_trace.levels.items);
    free(instance->drivers.clocks.items);
    free(instance->logged.items);
    bl_store_free(&instance->store);
    free(instance);
}
