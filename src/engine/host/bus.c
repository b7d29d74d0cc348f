/* The built-in host: a struct bl_bus that leads to a chip's pins. */
#include "engine/core/engine.h"

struct bus_pin {
    struct bl_handle *handle;
    uint32_t free_bits;         /* that the board neither straps nor wires to an output */
    struct bl_quick_pin *quick; /* NULL unless all are free */
};

struct host {
    struct bl_bus bus;
    struct bl_sim *sim;
    uint32_t pin_count;
    struct bus_pin pins[];
};

static void drive_pin(const struct host *host, uint32_t pin, struct bl_level level)
{
    if (pin < host->pin_count)
        bl_handle_drive_bits(host->pins[pin].handle, level, host->pins[pin].free_bits);
}

struct bl_quick_pin *bl_bus_quick_pin(const struct bl_bus *bus, uint32_t pin)
{
    const struct host *host = bus->context;
    return pin < host->pin_count ? host->pins[pin].quick : NULL;
}

static void write_pin(void *context, uint32_t pin, uint32_t value)
{
    const struct host *host = context;
    struct bl_quick_pin *quick = pin < host->pin_count ? host->pins[pin].quick : NULL;
    if (!quick)
        drive_pin(host, pin, (struct bl_level){value, UINT32_MAX, 0});
    else if (!bl_quick_write(quick, host->sim->now, value))
        bl_handle_write(host->pins[pin].handle, value);
}

static void release_pin(void *context, uint32_t pin)
{
    drive_pin(context, pin, (struct bl_level){0});
}

static uint32_t read_pin(void *context, uint32_t pin)
{
    const struct host *host = context;
    return pin < host->pin_count ? bl_handle_read(host->pins[pin].handle).value : 0;
}

/* Firmware has conditions of its own for quick waits, so a verb's leave ends with the verb. */
static __attribute__((noinline)) void delay_in_full(struct bl_sim *sim, bl_time duration)
{
    if (sim->is_in_verb && bl_sim_wait_within_slice(sim, duration))
        bl_sim_allow_quick_waits(sim);
    else
        bl_sim_wait(sim, duration);
}

static void delay(void *context, uint32_t nanoseconds)
{
    const struct host *host = context;
    if (!bl_quick_wait(host->sim, nanoseconds * BL_NS))
        delay_in_full(host->sim, nanoseconds * BL_NS);
}

static struct bl_bus *new_bus(const struct bl_part *part)
{
    struct bl_sim *sim = part->sim;
    uint32_t count = 0;
    while (part->type->bus_pins[count])
        count++;
    struct host *host = bl_sim_allocate(sim, sizeof *host + count * sizeof *host->pins);
    host->bus = (struct bl_bus){host, write_pin, release_pin, read_pin, delay};
    host->sim = sim;
    host->pin_count = count;
    for (uint32_t i = 0; i < count; i++) {
        struct bl_pin pin;
        if (!bl_part_find_pin(part, part->type->bus_pins[i], &pin, &sim->trap.error))
            bl_trap_spring(&sim->trap);
        struct bl_handle *handle = bl_sim_handle(sim, pin);
        const uint32_t taken = bl_pin_mask(pin) & bl_port_wiring(pin.port)->taken_bits;
        host->pins[i] = (struct bus_pin){handle, (bl_pin_mask(pin) ^ taken) >> pin.shift,
                                         taken ? NULL : bl_handle_quick_pin(handle)};
    }
    return &host->bus;
}

static void attach(void *context)
{
    struct bl_part *part = context;
    struct bl_engine_part *inner = bl_engine_part_of(part);
    if (!inner->bus)
        inner->bus = new_bus(part);
    inner->is_attached = true;
    if (part->type->attach)
        part->type->attach(part, inner->bus);
    bl_forecasts_drop(part->sim);
}

const struct bl_bus *bl_part_bus(struct bl_part *part)
{
    if (!bl_engine_part_of(part)->is_attached && part->type->bus_pins)
        bl_sim_guard(part->sim, attach, part);
    return bl_engine_part_of(part)->bus;
}

struct verb_call {
    const struct bl_verb *verb;
    struct bl_call *call;
    struct bl_error *error;
    bool done;
};

static void run_verb(void *context)
{
    struct verb_call *verb = context;
    const struct bl_values *arguments = verb->call->arguments;
    /* A verb may call the driver of a part that it is given. */
    for (size_t i = 0; arguments->options && arguments->options[i].name; i++) {
        if (arguments->values[i].part)
            bl_part_bus(arguments->values[i].part);
    }
    verb->error->status = BL_OK;
    verb->done = verb->verb->run(verb->call, verb->error);
    if (!verb->done && verb->error->status == BL_OK)
        bl_hook_failed(verb->call->part, verb->verb->name, verb->error);
}

bool bl_sim_call(const struct bl_verb *verb, struct bl_call *call, struct bl_error *error)
{
    struct bl_sim *sim = call->part->sim;
    struct verb_call context = {verb, call, error, false};
    call->bus = bl_part_bus(call->part);
    const bool was_in_verb = sim->is_in_verb;
    sim->is_in_verb = true;
    bl_forecasts_drop(sim);
    bl_sim_guard(sim, run_verb, &context);
    sim->is_in_verb = was_in_verb;
    bl_forecasts_drop(sim);
    return bl_sim_is_sound(sim, error) && context.done;
}

bl_time bl_part_now(const struct bl_part *part)
{
    return part->sim->now;
}

bool bl_part_wait(struct bl_part *part, bl_time duration)
{
    bl_sim_wait(part->sim, duration);
    bl_part_catch_up(part);
    bl_idle_interrupt(part->sim);
    return !part->sim->stopped;
}

struct bl_reading bl_port_read(struct bl_port *port)
{
    return bl_handle_read(bl_sim_handle(port->part->sim, (struct bl_pin){port, 0, port->width}));
}
