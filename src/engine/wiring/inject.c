/* The host's side of faults: checking and starting them. */
#include <math.h>

#include "base/random.h"
#include "engine/core/engine.h"

enum { MOST_BITS = 1000000, MOST_PPM = 500000 };

static const char *const names[] = {"cut", "flip", "ber", "slip", "invert", "ppm", "stop"};

const char *bl_fault_name(enum bl_fault_kind kind)
{
    return names[kind];
}

static bool check_ppm(struct bl_pin pin, double ppm, struct bl_error *error)
{
    if (fabs(ppm) > MOST_PPM)
        return bl_bad_input(error, "ppm is %g; it must be within %d either way", ppm, MOST_PPM);
    if (pin.port->width > 1)
        return bl_bad_input(error, "%s is a bus, which has no rate; put the ppm fault on its clock",
                            bl_show_pin(pin).text);
    return true;
}

bool bl_fault_check(struct bl_pin pin, const struct bl_fault *fault, struct bl_error *error)
{
    const double amount = fault->amount;
    const bool counts_bits = fault->kind == BL_FAULT_FLIP || fault->kind == BL_FAULT_SLIP;
    if (counts_bits && !(amount >= 1 && amount <= MOST_BITS && amount == floor(amount)))
        return bl_bad_input(error, "%s is %g; it must be a number of bits from 1 to %d",
                            names[fault->kind], amount, MOST_BITS);
    if (fault->kind == BL_FAULT_BER && !(amount >= 0 && amount <= 1))
        return bl_bad_input(error, "ber is %g; it must be from 0 to 1", amount);
    if (fault->kind == BL_FAULT_SLIP && pin.port->width > 1)
        return bl_bad_input(error, "%s is a bus, which cannot slip; slip its clock or a serial pin",
                            bl_show_pin(pin).text);
    return fault->kind != BL_FAULT_PPM || check_ppm(pin, amount, error);
}

struct injection {
    struct bl_pin pin;
    struct bl_injected injected;
};

static void forget_old_faults(struct bl_port *port, bl_time before)
{
    size_t kept = 0;
    for (size_t i = 0; i < port->faults.count; i++) {
        if (bl_injected_ends(&port->faults.items[i]) >= before)
            port->faults.items[kept++] = port->faults.items[i];
    }
    port->faults.count = kept;
}

uint32_t bl_port_faulty_bits(const struct bl_port *port)
{
    uint32_t faulty = 0;
    for (size_t i = 0; i < port->faults.count; i++)
        if (bl_injected_ends(&port->faults.items[i]) >= port->part->sim->now)
            faulty |= port->faults.items[i].mask;
    return faulty;
}

static bool is_fed_by_logic(const struct bl_port *port)
{
    return port->sources.count == 1 && !bl_is_lane(port->sources.items[0].signal->port);
}

static void add_fault(void *context)
{
    const struct injection *injection = context;
    struct bl_port *port = injection->pin.port;
    struct bl_sim *sim = port->part->sim;
    forget_old_faults(port, sim->common.done - 1);
    BL_MUST_PUSH(&sim->trap, port->faults, injection->injected);
    bl_feeds_recompile((struct bl_pin){port, 0, port->width});
    if (injection->injected.carried && !is_fed_by_logic(port))
        bl_part_note(port->part, sim->now,
                     "the ppm fault at %s reaches receivers' rate checks, but moves no bits; to "
                     "fill or drain a buffer, put it on the sender's clock",
                     port->name);
    bl_log(&bl_engine_part_of(port->part)->own.base, BL_EVENT_FAULT, sim->now, "%s fault at %s",
           names[injection->injected.fault.kind], bl_show_pin(injection->pin).text);
}

static bl_time duration_of(const struct bl_fault *fault)
{
    /* A count of bits has no time of its own; this outlasts it at any rate above 1 kHz. */
    if (fault->kind == BL_FAULT_FLIP || fault->kind == BL_FAULT_SLIP)
        return BL_MIN(fault->duration, ((bl_time)fault->amount + 1) * BL_MS);
    return fault->duration;
}

/* A source that feeds only this pin can really change its rate. */
static struct bl_pin pin_to_detune(const struct bl_sim *sim, struct bl_pin pin)
{
    const struct bl_net_bit *bit = &sim->bits.items[pin.port->first_bit];
    const struct bl_net_bit *other = &sim->bits.items[bit->next];
    const bool alone = other->next == pin.port->first_bit;
    return alone && other->port->def->own_rate ? (struct bl_pin){other->port, 0, 1} : pin;
}

/* What a pin reads while it is stopped, or cut off with a bus hold of its own. */
static struct bl_level level_to_hold(struct bl_sim *sim, struct bl_pin pin, enum bl_fault_kind kind)
{
    const uint32_t kept = pin.port->hold.own & ~pin.port->pull.driven & bl_pin_mask(pin);
    if (kind != BL_FAULT_STOP && !(kind == BL_FAULT_CUT && kept))
        return (struct bl_level){0};
    const struct bl_reading now = bl_handle_peek(bl_sim_handle(sim, pin));
    if (kind == BL_FAULT_CUT)
        return (struct bl_level){now.value << pin.shift & kept, 0,
                                 ~now.floating << pin.shift & kept};
    return (struct bl_level){(now.value & now.driven) << pin.shift, now.driven << pin.shift,
                             (now.mid & now.driven) << pin.shift};
}

void bl_sim_inject(struct bl_sim *sim, struct bl_pin pin, const struct bl_fault *fault)
{
    const bool detunes = fault->kind == BL_FAULT_PPM;
    if (detunes)
        pin = pin_to_detune(sim, pin);
    const bl_time duration = duration_of(fault);
    struct injection injection = {
        pin,
        {.fault = *fault,
         .from = sim->now,
         .until = duration >= BL_NEVER ? BL_NEVER : sim->now + duration,
         .mask = bl_pin_mask(pin),
         .key = bl_random_at(bl_random_key(sim->options.seed, pin.port->name), pin.shift),
         .held = level_to_hold(sim, pin, fault->kind),
         .carried = detunes && bl_is_lane(pin.port) && !pin.port->def->own_rate}};
    bl_sim_guard(sim, add_fault, &injection);
}
