/* Finds which inputs must keep to which valid windows, over wires and through glue. */
#include <stdlib.h>

#include "engine/contract/window.h"
#include "engine/pins.h"

/* Data, or the chip's strobe, is followed through this many pieces of glue. */
enum { MOST_GLUE = 4 };

/* Dense logic has very many paths, so only this many drivers are tried for one input. */
enum { MOST_DRIVERS = 4096 };

static const struct bl_passages *passages_to(const struct bl_signal *signal)
{
    return signal->driver ? bl_port_own_label(signal->port, BL_PASSAGES_TOPIC) : NULL;
}

/* BL_NEVER if it does not come. With a depth of 0 it looks only at the port's own net. */
static bl_time delay_from(const struct bl_port *strobe, const struct bl_port *port, uint32_t depth)
{
    for (size_t s = 0; port->width == 1 && s < port->sources.count; s++) {
        const struct bl_source *source = &port->sources.items[s];
        const struct bl_engine_node *driver = source->signal->driver;
        if (source->signal == &strobe->signal)
            return source->delay;
        if (!depth || !driver || driver->base.part->type->is_chip)
            continue;
        const struct bl_passages *passages = passages_to(source->signal);
        for (size_t i = 0; i < driver->inputs.count; i++) {
            const bl_time before = delay_from(strobe, driver->inputs.items[i]->port, depth - 1);
            if (before != BL_NEVER)
                return before + (passages ? passages->delay : 0) + source->delay;
        }
    }
    return BL_NEVER;
}

/* From the strobe to any pin that the input's node reads, or for the host, of its part. */
static bl_time delay_to_reader(const struct bl_port *strobe, const struct bl_input *in,
                               uint32_t depth)
{
    const struct bl_part *part = in->port->part;
    const size_t count = in->node ? in->node->inputs.count : part->sim->ports.count;
    for (size_t i = 0; strobe && i < count; i++) {
        const struct bl_port *port =
            in->node ? in->node->inputs.items[i]->port : part->sim->ports.items[i];
        const bl_time delay = port->part == part ? delay_from(strobe, port, depth) : BL_NEVER;
        if (delay != BL_NEVER)
            return delay;
    }
    return BL_NEVER;
}

/* NULL if the output has none that is in use. */
static const struct bl_window *window_for(const struct bl_input *in, const struct bl_signal *output)
{
    if (!output->driver || output->port == in->port)
        return NULL;
    const struct bl_window *strobed = output->port->strobed_window, *window = output->port->window;
    if (strobed && (!window || delay_to_reader(strobed->def.strobe, in, MOST_GLUE) != BL_NEVER))
        window = strobed;
    return window && window->spreads ? window : NULL;
}

/* The way back from an input to some port before it. */
struct path {
    const struct bl_port *port;
    uint32_t bits;                    /* of that port's, which reach the input */
    bl_time delay;                    /* from that port to the input */
    uint32_t glue;                    /* how many pieces lie between */
    const struct bl_passage *passage; /* that the port is, or NULL if it is the input's own */
    const struct bl_node *node;       /* whose passage that is */
    const struct path *rest;
};

static uint32_t bits_that_arrive(const struct bl_source *source, const struct path *path)
{
    uint32_t bits = 0;
    for (uint32_t bit = 0; bit < source->signal->port->width; bit++)
        bits |= bl_source_map(source, UINT32_C(1) << bit) & path->bits ? UINT32_C(1) << bit : 0;
    return bits;
}

static void keep_history(struct bl_group *group, bl_time time)
{
    group->history = BL_MAX(group->history, time);
}

static void add_barrier(struct bl_window_check *check, const struct path *path,
                        const struct bl_blocker *blocker, bl_time history)
{
    struct bl_part *part = blocker->port->part;
    struct bl_barrier *barrier = bl_part_allocate(part, sizeof *barrier);
    *barrier = (struct bl_barrier){*blocker, path->node, bl_input_new(blocker->port, NULL, BL_DATA),
                                   check->source.delay - path->delay, check->barriers};
    check->barriers = barrier;
    /* The host, or a clock that several groups share, may be what drives it. */
    keep_history(&part->sim->common, history + bl_port_delay(blocker->port));
    keep_history(bl_engine_part_of(part)->group, history + bl_port_delay(blocker->port));
}

static void add_check(struct bl_input *in, const struct bl_source *source, const struct path *path,
                      const struct bl_window *window)
{
    struct bl_window_check *check = bl_part_allocate(in->port->part, sizeof *check);
    const bl_time delay = source->delay + path->delay;
    const bl_time strobe_delay = delay_to_reader(window->def.strobe, in, MOST_GLUE);
    *check = (struct bl_window_check){
        .window = window,
        .in = in,
        .source = *source,
        .bits = bits_that_arrive(source, path),
        .is_in_step = !path->glue && delay_to_reader(window->def.strobe, in, 0) == delay,
        /* Glue with no delay still takes a picosecond. */
        .keeps_pace = llabs(strobe_delay - delay) <= MOST_GLUE,
        .is_through_glue = path->glue > 0,
        .next_of_input = in->windows};
    check->source.delay = delay;
    in->windows = check;
    if (in->node) {
        /* In the order in which a part samples them, so that a tie has one winner at any slice. */
        struct bl_window_check **place = &in->node->windows;
        while (*place && (*place)->in != in)
            place = &(*place)->next_of_node;
        check->next_of_node = *place;
        *place = check;
    }
    const bl_time history = delay + window->def.widest + BL_LONGEST_MARGIN + 2;
    keep_history(source->signal->group, history);
    for (; path->passage; path = path->rest) {
        const struct bl_blocker *blockers = path->passage->blockers;
        for (size_t i = 0; i < BL_COUNT(path->passage->blockers) && blockers[i].port; i++)
            add_barrier(check, path, &blockers[i], history);
    }
}

static void follow_back(struct bl_input *in, const struct path *path, uint32_t *tries)
{
    for (size_t s = 0; s < path->port->sources.count && (*tries)++ < MOST_DRIVERS; s++) {
        const struct bl_source *source = &path->port->sources.items[s];
        if (!(source->covers & path->bits))
            continue;
        const struct bl_window *window = window_for(in, source->signal);
        if (window)
            add_check(in, source, path, window);
        const struct bl_passages *passages =
            path->glue < MOST_GLUE ? passages_to(source->signal) : NULL;
        for (size_t i = 0; passages && i < BL_MOST_PASSAGES && passages->inputs[i].port; i++)
            follow_back(in,
                        &(struct path){passages->inputs[i].port, bits_that_arrive(source, path),
                                       path->delay + source->delay + passages->delay,
                                       path->glue + 1, &passages->inputs[i],
                                       &source->signal->driver->base, path},
                        tries);
    }
}

static bool only_passes_on(const struct bl_engine_node *node)
{
    return node->outputs.count && passages_to(node->outputs.items[0]);
}

void bl_windows_plan(struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->inputs.count; i++) {
        struct bl_input *in = sim->inputs.items[i];
        uint32_t tries = 0;
        if (in->node && !only_passes_on(in->node))
            follow_back(in, &(struct path){in->port, UINT32_MAX}, &tries);
    }
}

void bl_input_find_x_windows(struct bl_input *in)
{
    for (size_t s = 0; s < in->port->sources.count; s++) {
        const struct bl_source *source = &in->port->sources.items[s];
        const struct bl_window *window = window_for(in, source->signal);
        if (window && window->shows_x)
            add_check(in, source, &(struct path){in->port, UINT32_MAX}, window);
    }
}
