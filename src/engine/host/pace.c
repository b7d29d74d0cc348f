/* What an outside simulator asks about pins: what they depend on, and what they will do. */
#include "base/stepper.h"
#include "engine/schedule/scout.h"

void bl_sim_out_of_memory(struct bl_sim *sim)
{
    bl_trap_out_of_memory(&sim->trap);
}

static bool leads_to(const struct bl_port *port, const struct bl_part *part, size_t search)
{
    for (size_t s = 0; s < port->sources.count; s++) {
        struct bl_engine_node *driver = port->sources.items[s].signal->driver;
        if (!driver || driver->traced == search)
            continue;
        driver->traced = search;
        if (driver->base.part == part)
            return true;
        for (size_t i = 0; i < driver->inputs.count; i++) {
            if (leads_to(driver->inputs.items[i]->port, part, search))
                return true;
        }
    }
    return false;
}

bool bl_port_depends_on(const struct bl_port *port, const struct bl_part *part)
{
    /* Boundary scan reaches pins by ways that the graph does not show. */
    return part->sim->deep || bl_const_engine_part_of(part)->group->overriders.count ||
           leads_to(port, part, ++part->sim->searches);
}

void bl_node_set_outside(struct bl_node *node)
{
    bl_engine_node_of(node)->is_outside = true;
}

void bl_port_mark_premises(const struct bl_port *port, uint8_t mark)
{
    for (size_t i = 0; i < port->sources.count; i++) {
        struct bl_signal *signal = port->sources.items[i].signal;
        if (signal->driver && signal->driver->is_outside)
            signal->premise_of |= mark;
    }
}

static bool is_built_in_chip(const struct bl_engine_node *node)
{
    const struct bl_part_type *type = node->base.part->type;
    return type->is_chip && !type->easy && !node->is_in_plugin;
}

struct bl_look_ahead bl_sim_look_ahead(struct bl_sim *sim, bl_time until, uint8_t mark,
                                       void (*look)(void *context), void *context)
{
    struct bl_trip trip;
    const bool arrived = bl_scout(sim, until, look, context, &trip);
    bool is_one_transmitter = arrived;
    const struct bl_part *chip = NULL;
    for (size_t n = 0; n < trip.node_count; n++) {
        const struct bl_engine_node *node = trip.nodes[n];
        if (!node->inputs.count)
            continue;
        chip = chip ? chip : node->base.part;
        is_one_transmitter &= node->base.part == chip && is_built_in_chip(node);
        for (size_t i = 0; i < node->inputs.count; i++) {
            const struct bl_port *port = node->inputs.items[i]->port;
            bl_port_mark_premises(port, mark);
            is_one_transmitter &= !bl_is_lane_input(port);
        }
    }
    return (struct bl_look_ahead){arrived, is_one_transmitter && chip};
}

uint8_t bl_signal_marks(const struct bl_signal *signal)
{
    return signal->premise_of;
}

void bl_signal_allow_guess(struct bl_signal *signal)
{
    bl_scout_save_signal(signal);
}

uint64_t bl_signal_version(const struct bl_signal *signal)
{
    return signal->version;
}

struct listing {
    struct bl_trap *trap;
    struct bl_level_trace *trace;
    struct bl_reading reading; /* at the start of the span */
    uint32_t pulled;
};

static void list_value(const struct listing *listing, bl_time time, uint32_t value)
{
    struct bl_new_level level = {time, listing->reading};
    level.reading.value = value | listing->pulled;
    BL_MUST_PUSH(listing->trap, listing->trace->levels, level);
}

static void list_wave(const struct listing *listing, const struct bl_wave *wave, bl_time from,
                      bl_time until)
{
    struct bl_stepper edges[2] = {bl_stepper_after(&wave->falls, from),
                                  bl_stepper_after(&wave->rises, from)};
    bool high = edges[0].time < edges[1].time;
    list_value(listing, from, high);
    for (high = !high; edges[high].time < until; high = !high) {
        list_value(listing, edges[high].time, high);
        bl_stepper_step(&edges[high]);
    }
}

static void list_items(const struct listing *listing, const struct bl_span *span, bl_time from,
                       bl_time until)
{
    size_t index = bl_span_item_at(span, from);
    list_value(listing, from, bl_span_item(span, index++));
    for (struct bl_stepper edge =
             bl_stepper_at(&span->edges.clock, span->edges.first + (int64_t)index);
         index < span->edges.count && edge.time < until; bl_stepper_step(&edge))
        list_value(listing, edge.time, bl_span_item(span, index++));
}

void bl_input_look(struct bl_input *in, bl_time from, bl_time until, struct bl_level_trace *trace)
{
    for (bl_time end; from < until; from = end) {
        const struct bl_span *span = bl_input_span(in, from, &end);
        const struct bl_reading reading = bl_pulled(in->port, span->level);
        const struct listing listing = {bl_trap_of(in->group), trace, reading,
                                        reading.value & ~reading.driven};
        end = BL_MIN(end, until);
        trace->has_wave = span->kind == BL_SPAN_WAVE;
        if (trace->has_wave) {
            trace->wave = span->wave;
            list_wave(&listing, &span->wave, from, end);
        } else if (bl_span_has_items(span)) {
            list_items(&listing, span, from, end);
        } else if (bl_span_is_many_levels(span)) {
            for (bl_time at = from; at < end; at = bl_span_next_change(span, at, end))
                list_value(&listing, at, bl_span_level_at(span, at).value);
        } else {
            list_value(&listing, from, reading.value);
        }
    }
}
