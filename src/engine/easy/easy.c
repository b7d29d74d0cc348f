#include "engine/easy/easy.h"

#include <stdalign.h>

#include "base/nearest.h"
#include "engine/contract/window.h"
#include "engine/core/engine.h"
#include "engine/easy/slaves.h"

enum { MOST_TIMERS = 8 };

/* A pin, or a state counter, by the name that the part's code gives it. */
struct named_pin {
    const char *name;
    struct bl_port *port;
    struct bl_input *in; /* a control if it is watched, so that each change starts a run */
    struct bl_signal *out;
};

struct wiring {
    const struct bl_easy *def;
    bl_time delay;
    size_t own_state_at;
    struct named_pin *pins;
    size_t pin_count;
    struct bl_input **watched; /* for each of def->watches */
    struct bl_spi_slave spi;
    struct bl_i2c_slave i2c;
};

struct timer {
    void (*ring)(struct bl_node *node); /* NULL while it is free */
    bl_time due;
};

/* It follows the part's own in node->state. */
struct own_state {
    struct timer timers[MOST_TIMERS];
    struct bl_spi_state spi;
    struct bl_i2c_state i2c;
};

static struct own_state *own_state_of(const struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    return (struct own_state *)((char *)node->state + wiring->own_state_at);
}

static struct timer *first_timer(const struct bl_node *node, bl_time before)
{
    struct timer *timers = own_state_of(node)->timers, *first = NULL;
    for (struct timer *timer = timers; timer < timers + MOST_TIMERS; timer++) {
        if (timer->ring && timer->due < (first ? first->due : before))
            first = timer;
    }
    return first;
}

static void ring_timers(struct bl_node *node, bl_time before)
{
    const struct bl_trap *trap = bl_trap_of(bl_engine_node_of(node)->group);
    for (struct timer *timer; !trap->failed && (timer = first_timer(node, before));) {
        const struct timer due = *timer;
        timer->ring = NULL;
        node->now = due.due;
        due.ring(node);
    }
}

static bool has_edge(const struct bl_input *in, enum bl_edge edge)
{
    const uint32_t level = bl_level(in);
    return level != bl_reading_before(in)->value &&
           (edge == BL_BOTH_EDGES || (level != 0) == (edge == BL_RISING));
}

/* Watched pins change only at the start of a run. Timers that are due then come first. */
static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    const struct bl_easy *def = wiring->def;
    struct own_state *state = own_state_of(node);
    node->now = from;
    if (from == node->powered_at && def->power_up)
        def->power_up(node);
    ring_timers(node, from + 1);
    for (size_t i = 0; def->watches && def->watches[i].pin; i++) {
        if (def->watches[i].changed && has_edge(wiring->watched[i], def->watches[i].edge))
            def->watches[i].changed(node);
    }
    if (def->spi)
        bl_spi_follow(node, &wiring->spi, &state->spi, from + wiring->delay);
    if (def->i2c)
        bl_i2c_follow(node, &wiring->i2c, &state->i2c, from + wiring->delay);
    ring_timers(node, until);
}

bool bl_is_easy(const struct bl_node_type *type)
{
    return type->run == run;
}

static struct named_pin *find_pin(const struct bl_node *node, const char *name)
{
    const struct wiring *wiring = node->wiring;
    for (size_t i = 0; i < wiring->pin_count; i++) {
        if (strcmp(wiring->pins[i].name, name) == 0)
            return &wiring->pins[i];
    }
    struct bl_nearest nearest = {.written = name};
    for (size_t i = 0; i < wiring->pin_count; i++)
        bl_nearest_offer(&nearest, wiring->pins[i].name);
    bl_misuse_name(node->part, "pin", &nearest);
    return NULL;
}

static bool must_be_in_a_callback(struct bl_node *node, const char *call)
{
    const struct bl_engine_node *inner = bl_engine_node_of(node);
    const bool is_inside = inner->running && bl_is_easy(inner->type);
    if (!is_inside)
        bl_misuse(node->part, "calls %s(), which is only for a callback of the easy level", call);
    return is_inside;
}

struct bl_reading bl_get_level(struct bl_node *node, const char *pin)
{
    const struct named_pin *found =
        must_be_in_a_callback(node, "bl_get") ? find_pin(node, pin) : NULL;
    /* A pin that is not watched is read because of something else, such as a clock's edge. */
    if (found && found->in && found->in->windows && found->in->role == BL_DATA)
        bl_input_sampled(found->in, &(struct bl_edges){bl_clock_lone(node->now), 0, 1});
    if (found && found->in)
        return bl_read_at(found->in, node->now);
    if (found)
        bl_misuse(node->part, "reads %s, which is %s", pin,
                  bl_is_lane(found->port) ? "a serial line; that takes a node of the fast level"
                                          : "an output; keep its value in the state");
    return (struct bl_reading){0};
}

void bl_set_level(struct bl_node *node, const char *pin, struct bl_level level)
{
    const struct wiring *wiring = node->wiring;
    const struct named_pin *found =
        must_be_in_a_callback(node, "bl_set") ? find_pin(node, pin) : NULL;
    if (found && found->port->def->open_drain)
        level.driven &= ~level.value;
    if (found && found->out)
        bl_drive_level(found->out, node->now + wiring->delay, level);
    else if (found)
        bl_misuse(node->part, "sets %s, which %s", pin,
                  found->port->def->direction == BL_IN ? "its table says is an input"
                                                       : "another of its nodes drives");
}

void bl_after(struct bl_node *node, bl_time delay, void (*ring)(struct bl_node *node))
{
    if (!must_be_in_a_callback(node, "bl_after"))
        return;
    if (delay <= 0) {
        bl_misuse(node->part, "starts a timer of %s; the least is 1 ps", bl_show_time(delay).text);
        return;
    }
    struct timer *timers = own_state_of(node)->timers, *chosen = NULL;
    for (struct timer *timer = timers; timer < timers + MOST_TIMERS; timer++) {
        if (timer->ring == ring || (!timer->ring && !chosen))
            chosen = timer;
    }
    if (chosen)
        *chosen = delay < BL_NEVER ? (struct timer){ring, node->now + delay} : (struct timer){0};
    else if (delay < BL_NEVER)
        bl_misuse(node->part, "runs more than %d timers at once", MOST_TIMERS);
}

/* With NULL for `pins` it only counts. */
static size_t list_pins(const struct bl_engine_part *part, struct named_pin *pins)
{
    const size_t part_prefix = strlen(part->base.name) + 1;
    size_t count = 0;
    for (size_t i = 0; i < part->rows.count; i++) {
        const struct bl_row *row = &part->rows.items[i];
        for (uint32_t m = 0; !row->def->within && m < bl_pin_def_members(row->def); m++, count++) {
            if (pins)
                pins[count] = (struct named_pin){row->ports[m]->name + part_prefix, row->ports[m]};
        }
    }
    for (size_t i = 0; i < part->counter_count; i++) {
        if (part->shown[i] && pins)
            pins[count] = (struct named_pin){part->shown[i]->name + part_prefix, part->shown[i]};
        count += part->shown[i] != NULL;
    }
    return count;
}

static bool is_readable(const struct named_pin *pin)
{
    return pin->port->def->direction == BL_IN || pin->port->def->direction == BL_INOUT;
}

/* The pin of a watch or a slave. A wrong name ends the run, so a blank pin will do for it. */
static struct named_pin *take_pin(struct bl_node *node, const char *name, const char *use,
                                  bool is_read, bool is_one_bit)
{
    struct named_pin *pin = name ? find_pin(node, name) : NULL;
    if (pin && is_one_bit && pin->port->width > 1)
        bl_misuse(node->part, "gives the bus %s as %s, which must be one bit", name, use);
    else if (pin && (is_read ? !is_readable(pin) : pin->port->def->direction == BL_IN))
        bl_misuse(node->part, "gives %s as %s, but its table says that it is an %s", name, use,
                  is_read ? "output" : "input");
    return pin ? pin : bl_part_allocate(node->part, sizeof *pin);
}

static struct bl_input *watch(struct bl_node *node, const char *name, const char *use,
                              bool is_one_bit)
{
    if (!name)
        bl_misuse(node->part, "names no pin as %s", use);
    struct named_pin *pin = take_pin(node, name, use, true, is_one_bit);
    if (pin->port && !pin->in)
        pin->in = bl_node_reads(node, pin->port, BL_CONTROL);
    return pin->in;
}

static void add_watches(struct bl_node *node, struct wiring *wiring)
{
    const struct bl_easy *def = wiring->def;
    size_t count = 0;
    while (def->watches && def->watches[count].pin)
        count++;
    wiring->watched = bl_part_allocate(node->part, count * sizeof *wiring->watched);
    for (size_t i = 0; i < count; i++)
        wiring->watched[i] = watch(node, def->watches[i].pin, "a pin whose edges it watches",
                                   def->watches[i].edge != BL_BOTH_EDGES);
    if (def->spi) {
        wiring->spi.select = watch(node, def->spi->select, "its SPI select", true);
        wiring->spi.clock = watch(node, def->spi->clock, "its SPI clock", true);
    }
    if (def->i2c) {
        wiring->i2c.clock = watch(node, def->i2c->clock, "its I2C clock", true);
        wiring->i2c.data = watch(node, def->i2c->data, "its I2C data line", true);
    }
}

static void finish_slaves(struct bl_node *node, struct wiring *wiring)
{
    const struct bl_spi_def *spi = wiring->spi.def = wiring->def->spi;
    const struct bl_i2c_def *i2c = wiring->i2c.def = wiring->def->i2c;
    if (spi && (spi->mode > 3 || spi->bits > 32))
        bl_misuse(node->part,
                  "gives SPI mode %u with %u bits; modes are 0 to 3, with up to 32 bits", spi->mode,
                  spi->bits);
    if (spi) {
        wiring->spi.input = take_pin(node, spi->input, "its SPI input", true, true)->in;
        wiring->spi.output = take_pin(node, spi->output, "its SPI output", false, true)->out;
    }
    if (i2c)
        wiring->i2c.pull_down = take_pin(node, i2c->data, "its I2C data line", false, true)->out;
    if (i2c && i2c->stretch)
        wiring->i2c.hold_clock =
            take_pin(node, i2c->clock, "the I2C clock that it stretches", false, true)->out;
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    const struct wiring *wiring = node->wiring;
    bl_copy(copier, own_state_of(node), sizeof(struct own_state));
    wiring->def->copy_state(node, copier);
}

struct bl_node *bl_easy_node(struct bl_part *part, const struct bl_easy *easy)
{
    if (easy->lasting_size > easy->state_size)
        bl_misuse(part, "gives a `lasting_size` that is more than its `state_size`");
    const size_t step = alignof(struct own_state);
    const size_t own_state_at = (easy->state_size + step - 1) / step * step;
    struct bl_node_type *type = bl_part_allocate(part, sizeof *type);
    *type = (struct bl_node_type){.run = run,
                                  .wiring_size = sizeof(struct wiring),
                                  .state_size = own_state_at + sizeof(struct own_state),
                                  .copy_state = easy->copy_state ? copy_state : NULL,
                                  .lasting_size = easy->lasting_size};
    struct bl_node *node = bl_node_new(part, type);
    struct wiring *wiring = node->wiring;
    *wiring = (struct wiring){easy, easy->delay > 0 ? easy->delay : BL_NS, own_state_at};
    wiring->pin_count = list_pins(bl_engine_part_of(part), NULL);
    wiring->pins = bl_part_allocate(part, wiring->pin_count * sizeof *wiring->pins);
    list_pins(bl_engine_part_of(part), wiring->pins);

    add_watches(node, wiring);
    /* Pins that the part's own `build` hook has given to a faster node are left to that. */
    for (struct named_pin *pin = wiring->pins; pin < wiring->pins + wiring->pin_count; pin++) {
        if (is_readable(pin) && !pin->in && !bl_is_lane(pin->port))
            pin->in = bl_node_reads(node, pin->port, BL_DATA);
        if (pin->port->def->direction != BL_IN && !pin->port->signal.driver)
            pin->out = bl_node_drives(node, pin->port);
    }
    finish_slaves(node, wiring);
    return node;
}

bool bl_easy_build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    bl_easy_node(part, part->type->easy);
    return true;
}
