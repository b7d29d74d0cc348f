/* What an outside simulator asks about pins: what they depend on, and what they will do. */
#include "base/stepper.h"
#include "engine/core/engine.h"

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
        const struct listing listing = {in->group->trap, trace, reading,
                                        reading.value & ~reading.driven};
        end = BL_MIN(end, until);
        trace->has_wave = span->kind == BL_SPAN_WAVE;
        if (trace->has_wave) {
            trace->wave = span->wave;
            list_wave(&listing, &span->wave, from, end);
        } else if (bl_span_has_items(span)) {
            list_items(&listing, span, from, end);
        } else if (span->kind == BL_SPAN_LAYERS) {
            for (bl_time at = from; at < end; at = bl_span_next_change(span, at, end))
                list_value(&listing, at, bl_span_level_at(span, at).value);
        } else {
            list_value(&listing, from, reading.value);
        }
    }
}
