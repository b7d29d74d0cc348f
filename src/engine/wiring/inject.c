/* The host's side of faults: checking and starting them. */
#include <math.h>
#include <stdlib.h>

#include "base/random.h"
#include "engine/core/engine.h"
#include "engine/wiring/gated.h"
#include "engine/wiring/sender.h"
#include "kit/reference.h"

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
    struct bl_injected *faults = port->faults.items;
    for (size_t i = 0; i < port->folded.first; i++) {
        if (bl_injected_ends(&faults[i]) < before)
            port->folded = (struct bl_folded_faults){0};
    }
    size_t kept = port->folded.first + port->folded.count;
    for (size_t i = kept; i < port->faults.count; i++) {
        if (bl_injected_ends(&faults[i]) >= before)
            faults[kept++] = faults[i];
    }
    port->faults.count = kept;
}

/* What the port's fault number `index` is given to work on at present. */
static struct bl_span span_before_fault(const struct bl_port *port, size_t index)
{
    struct bl_sim *sim = port->part->sim;
    struct bl_port earlier = *port;
    earlier.faults.count = index;
    if (port->def->direction != BL_IN) {
        const struct bl_track *own =
            bl_track_ungated(&port->signal.track, &sim->common, sim->now, sim->now + 1);
        const struct bl_track *track =
            bl_apply_faults(&earlier, BL_AS_SENT, own, &sim->common, sim->now, sim->now + 1);
        return track->spans.items[bl_track_search(track, sim->now)];
    }
    struct bl_track resolved = {0};
    bl_resolve(&earlier, &sim->common, sim->now, sim->now + 1, &resolved);
    const struct bl_span span = resolved.spans.items[resolved.spans.count - 1];
    free(resolved.spans.items);
    return span;
}

static bool is_finished_ppm(const struct bl_port *port, size_t index, bl_time before)
{
    return index < port->faults.count && port->faults.items[index].fault.kind == BL_FAULT_PPM &&
           !port->faults.items[index].obeyed && port->faults.items[index].until < before;
}

static void fold_finished_faults(struct bl_port *port, bl_time before)
{
    struct bl_folded_faults *folded = &port->folded;
    size_t first = 0;
    while (first < port->faults.count && !is_finished_ppm(port, first, before))
        first++;
    if (first == port->faults.count)
        return;
    const struct bl_span span = span_before_fault(port, first);
    const bool is_wave = span.kind == BL_SPAN_WAVE;
    if (!folded->count || first != folded->first ||
        (is_wave && !bl_wave_same(&span.wave, &folded->before))) {
        /*
         * Finished ppm faults only ever act on a wave. For a pin that carries none, any wave will
         * do.
         */
        const struct bl_clock any = bl_clock_at_rate(0, (struct bl_ratio){1000000000, 1});
        const struct bl_wave wave = is_wave ? span.wave : bl_wave_square(&any);
        *folded = (struct bl_folded_faults){first, 0, wave, wave};
    }
    for (; is_finished_ppm(port, first + folded->count, before); folded->count++) {
        const struct bl_wave after =
            bl_wave_after_ppm(&folded->after, &port->faults.items[first + folded->count]);
        if (after.rises.origin > before)
            return;
        folded->after = after;
    }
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

static void put_on(struct bl_pin pin, const struct bl_injected *injected)
{
    struct bl_port *port = pin.port;
    struct bl_sim *sim = port->part->sim;
    const bl_time oldest = sim->common.done - sim->common.history - 1;
    forget_old_faults(port, oldest);
    fold_finished_faults(port, oldest);
    BL_MUST_PUSH(&sim->trap, port->faults, *injected);
    if (injected->fault.kind == BL_FAULT_FLIP)
        bl_flip_begin_count(port, &port->faults.items[port->faults.count - 1]);
    bl_feeds_recompile((struct bl_pin){port, 0, port->width});
}

/* Bits cannot be had early, so a line can only be made to run fast where it is timed. */
static bool move_sender(struct bl_port *line, struct bl_injected injected)
{
    struct bl_sim *sim = line->part->sim;
    struct bl_sender sender = {.obstacle = "it is more than a sender's PLL would follow"};
    if (fabs(injected.fault.amount) <= sim->format->most_sender_ppm)
        bl_find_sender(line, &sender);
    if (sender.obstacle) {
        bl_part_note(line->part, sim->now,
                     "the ppm fault at %s reaches receivers' rate checks, but moves no bits, as "
                     "%s; to fill or drain a buffer, put it on a clock",
                     line->name, sender.obstacle);
        return false;
    }
    for (size_t i = 0; i < sender.count; i++) {
        struct bl_port *clock = sender.clocks[i];
        injected.carried = false;
        injected.for_line = true;
        injected.spared = sender.spared;
        injected.obeyed = bl_port_obeys_ppm(clock);
        put_on((struct bl_pin){clock, 0, 1}, &injected);
        bl_log(&bl_engine_part_of(clock->part)->own.base, BL_EVENT_FAULT, sim->now,
               "%s follows the ppm fault at %s", clock->name, line->name);
    }
    return true;
}

static void add_fault(void *context)
{
    const struct injection *injection = context;
    struct bl_port *port = injection->pin.port;
    struct bl_sim *sim = port->part->sim;
    if (!injection->injected.carried || is_fed_by_logic(port) ||
        !move_sender(port, injection->injected))
        put_on(injection->pin, &injection->injected);
    struct bl_node *node = &bl_engine_part_of(port->part)->own.base;
    const struct bl_fault *fault = &injection->injected.fault;
    bl_log(node, BL_EVENT_FAULT, sim->now, "%s fault at %s", names[fault->kind],
           bl_show_pin(injection->pin).text);
    if (fault->duration < BL_NEVER)
        bl_log(node, BL_EVENT_FAULT, sim->now + fault->duration,
               "the %s fault at %s ends, %s after it began", names[fault->kind],
               bl_show_pin(injection->pin).text, bl_show_time(fault->duration).text);
}

static bl_time duration_of(const struct bl_fault *fault)
{
    /*
     * A fault that lasts for a number of bits has no end time. It is kept for this long, which
     * outlasts it at any rate above 1 kHz.
     */
    if (fault->kind == BL_FAULT_FLIP || fault->kind == BL_FAULT_SLIP)
        return BL_MIN(fault->duration, ((bl_time)fault->amount + 1) * BL_MS);
    return fault->duration;
}

/*
 * A source that feeds only this pin can really change its rate. A clock whose edges move can only
 * be detuned as a whole.
 */
static struct bl_pin pin_to_detune(const struct bl_sim *sim, struct bl_pin pin)
{
    const struct bl_part *oscillator = bl_port_find_label(pin.port, BL_FOLLOWS_PPM);
    if (oscillator)
        return (struct bl_pin){bl_port(oscillator, "out", 0), 0, 1};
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
         .held = level_to_hold(sim, pin, fault->kind),
         .carried = detunes && bl_is_lane(pin.port) && !pin.port->def->own_rate,
         .obeyed = detunes && bl_port_obeys_ppm(pin.port)}};
    if (fault->kind == BL_FAULT_BER && fault->amount > 0)
        injection.injected.errors = bl_error_cells_of(
            bl_random_at(bl_random_key(sim->options.seed, pin.port->name), pin.shift),
            fault->amount, sim->format->dense_errors_by_word);
    bl_sim_guard(sim, add_fault, &injection);
}
