/* Declaring valid windows, finding who must keep to them, and walking their pins' changes. */
#include "engine/contract/window.h"

/* A spread is two halves of a link's word. */
enum { HALF = 16 };

/* A clock may come through this many gates and still count as the chip's strobe. */
enum { DEEPEST_CLOCK = 4 };

struct bl_window *bl_node_window(struct bl_node *node, struct bl_window_def def)
{
    struct bl_window *window = bl_part_allocate(node->part, sizeof *window);
    *window = (struct bl_window){def, .shows_x = bl_option_if_any(node->part, "x_window")->integer};
    for (size_t i = 0; i < BL_COUNT(def.ports) && def.ports[i]; i++) {
        if (def.ports[i]->wired && !window->spreads)
            window->spreads = bl_node_drives(node, bl_part_add_link(node->part, 2 * HALF));
        *(def.strobe ? &def.ports[i]->strobed_window : &def.ports[i]->window) = window;
    }
    return window;
}

static uint32_t within(bl_time time, bl_time widest)
{
    return (uint32_t)BL_MIN(BL_MAX(time, 0), widest);
}

void bl_drive_window(struct bl_window *window, bl_time time, struct bl_spread spread)
{
    const bl_time widest = window->def.widest;
    if (window->spreads)
        bl_drive(window->spreads, time,
                 within(spread.early, widest) << HALF | within(spread.late, widest));
}

struct bl_spread bl_window_at(struct bl_window_check *check, bl_time time, bl_time *until)
{
    const struct bl_track *track = &check->window->spreads->track;
    const size_t index = check->spread_hint = bl_track_find(track, check->spread_hint, time);
    const uint32_t word = track->spans.items[index].level.value;
    *until = BL_MIN(*until, bl_track_end(track, index));
    return (struct bl_spread){word >> HALF, word & UINT16_MAX};
}

/* With a depth of 0 it looks only at the port's own net. */
static const struct bl_source *way_from(const struct bl_port *strobe, const struct bl_port *port,
                                        uint32_t depth)
{
    for (size_t s = 0; port->width == 1 && s < port->sources.count; s++) {
        const struct bl_source *source = &port->sources.items[s];
        const struct bl_engine_node *driver = source->signal->driver;
        if (source->signal == &strobe->signal)
            return source;
        if (!depth || !driver || driver->base.part->type->is_chip)
            continue;
        for (size_t i = 0; i < driver->inputs.count; i++) {
            if (way_from(strobe, driver->inputs.items[i]->port, depth - 1))
                return source;
        }
    }
    return NULL;
}

/* How the strobe reaches any pin that the input's node reads, or for the host, of its part. */
static const struct bl_source *way_to_reader(const struct bl_port *strobe,
                                             const struct bl_input *in, uint32_t depth)
{
    const struct bl_part *part = in->port->part;
    const size_t count = in->node ? in->node->inputs.count : part->sim->ports.count;
    for (size_t i = 0; i < count; i++) {
        const struct bl_port *port =
            in->node ? in->node->inputs.items[i]->port : part->sim->ports.items[i];
        const struct bl_source *way = port->part == part ? way_from(strobe, port, depth) : NULL;
        if (way)
            return way;
    }
    return NULL;
}

static const struct bl_window *window_for(const struct bl_input *in, const struct bl_port *output)
{
    const struct bl_window *strobed = output->strobed_window;
    const bool takes_strobe = strobed && way_to_reader(strobed->def.strobe, in, DEEPEST_CLOCK);
    return takes_strobe || !output->window ? strobed : output->window;
}

static void add_check(struct bl_input *in, const struct bl_source *source,
                      const struct bl_window *window)
{
    struct bl_window_check *check = bl_part_allocate(in->port->part, sizeof *check);
    const struct bl_port *strobe = window->def.strobe;
    const struct bl_source *way = strobe ? way_to_reader(strobe, in, 0) : NULL;
    *check = (struct bl_window_check){window, in, *source,
                                      .is_in_step = way && way->delay == source->delay,
                                      .next_of_input = in->windows};
    for (uint32_t bit = 0; bit < source->signal->port->width; bit++)
        check->bits |= bl_source_map(source, UINT32_C(1) << bit) ? UINT32_C(1) << bit : 0;
    in->windows = check;
    if (in->node) {
        check->next_of_node = in->node->windows;
        in->node->windows = check;
    }
    struct bl_group *group = source->signal->group;
    group->history =
        BL_MAX(group->history, source->delay + window->def.widest + BL_LONGEST_MARGIN + 1);
}

void bl_input_find_windows(struct bl_input *in, bool only_with_x)
{
    for (size_t s = 0; s < in->port->sources.count; s++) {
        const struct bl_source *source = &in->port->sources.items[s];
        const struct bl_port *output = source->signal->port;
        const struct bl_window *window =
            source->signal->driver && output != in->port ? window_for(in, output) : NULL;
        if (window && window->spreads && (window->shows_x || !only_with_x))
            add_check(in, source, window);
    }
}

void bl_windows_plan(struct bl_sim *sim)
{
    for (size_t i = 0; i < sim->inputs.count; i++) {
        if (sim->inputs.items[i]->node)
            bl_input_find_windows(sim->inputs.items[i], false);
    }
}

struct bl_changes bl_changes_from(struct bl_window_check *check, bl_time from)
{
    check->data_hint = bl_track_find(&check->source.signal->track, check->data_hint, from - 1);
    return (struct bl_changes){check, from - 1, .index = check->data_hint};
}

static bool arrive(struct bl_changes *changes, const struct bl_span *before,
                   const struct bl_span *after, bl_time time)
{
    changes->time = time;
    changes->bits =
        (bl_span_level_at(before, time - 1).value ^ bl_span_level_at(after, time).value) &
        before->level.driven & after->level.driven & changes->check->bits;
    return changes->bits != 0;
}

bool bl_changes_next(struct bl_changes *changes, bl_time until)
{
    const struct bl_track *track = &changes->check->source.signal->track;
    while (changes->time + 1 < until) {
        const struct bl_span *span = &track->spans.items[changes->index];
        const bl_time end = bl_track_end(track, changes->index);
        bl_time change = BL_NEVER;
        if (bl_span_has_items(span) && span->edges.count > 1) {
            struct bl_span seen = *span;
            seen.level.driven &= changes->check->bits;
            change = bl_span_next_change(&seen, changes->time, BL_MIN(end, until));
        }
        if (BL_MIN(change, end) >= until)
            break;
        changes->index += change >= end;
        if (arrive(changes, span, &track->spans.items[changes->index], BL_MIN(change, end)))
            return true;
    }
    changes->time = BL_MAX(changes->time, until - 1);
    return false;
}
