#include "engine/schedule/prefetch.h"

#include "engine/host/watch.h"

enum { LINE = 64, MOST_OF_A_BLOCK = 4 * LINE, MOST_LINES_A_ROUTE = 256 };
enum { FIRST_UPDATE = 8, SLICES_BETWEEN_UPDATES = 256 };

static void add_line(struct bl_group *group, const char *address)
{
    struct bl_prefetch *list = &group->prefetch;
    const size_t first = list->starts.items[list->starts.count - 1];
    if (list->lines.count - first >= MOST_LINES_A_ROUTE)
        return;
    for (size_t i = first; i < list->lines.count; i++) {
        if ((uintptr_t)list->lines.items[i] / LINE == (uintptr_t)address / LINE)
            return;
    }
    BL_MUST_PUSH(bl_trap_of(group), list->lines, address);
}

static void add(struct bl_group *group, const void *block, size_t size)
{
    size = BL_MIN(size, MOST_OF_A_BLOCK);
    for (size_t at = 0; at < size; at += LINE - ((uintptr_t)block + at) % LINE)
        add_line(group, (const char *)block + at);
}

#define ADD_UP_TO(group, object, type, field) add(group, object, offsetof(type, field))

static void add_route(struct bl_group *group, struct bl_engine_node *node);

static void add_input(struct bl_group *group, const struct bl_input *in)
{
    const struct bl_signal *signal = in->port->direct;
    if (in->role == BL_DATA) {
        ADD_UP_TO(group, in, struct bl_input, resolved);
        add(group, &in->receives, sizeof *in - offsetof(struct bl_input, receives));
        add(group, &in->port->direct, sizeof(void *));
        add(group, &in->port->channel, sizeof(void *));
    } else {
        add(group, &in->steady,
            offsetof(struct bl_input, wave) - offsetof(struct bl_input, steady));
        add(group, &in->role, sizeof in->role);
    }
    if (!signal)
        return;
    ADD_UP_TO(group, signal, struct bl_signal, port);
    if (signal->driver && signal->driver->group == group)
        add_route(group, signal->driver);
}

static void add_output(struct bl_group *group, const struct bl_signal *out)
{
    ADD_UP_TO(group, out, struct bl_signal, assumed_until);
    add(group, &out->port->wired, sizeof out->port->wired);
    if (bl_span_has_data(&out->track.spans.items[out->track.spans.count - 1]))
        add(group, out->track.spans.items, 2 * sizeof(struct bl_span));
}

/* Threads also claim each node, and take a census of its outputs. */
static void add_for_sharing(struct bl_group *group, const struct bl_engine_node *node)
{
    add(group, &node->outputs,
        offsetof(struct bl_engine_node, files) - offsetof(struct bl_engine_node, outputs));
    add(group, node->outputs.items, node->outputs.count * sizeof(void *));
    for (size_t i = 0; i < node->outputs.count; i++)
        add(group, node->outputs.items[i]->track.spans.items, offsetof(struct bl_span, electrical));
    if (node->watches)
        add(group, node->watches, sizeof *node->watches);
}

static void add_route(struct bl_group *group, struct bl_engine_node *node)
{
    if (node->listed_in == group->prefetch.slices)
        return;
    node->listed_in = group->prefetch.slices;
    const struct bl_part *part = node->base.part;
    ADD_UP_TO(group, node, struct bl_engine_node, outputs);
    add(group, &node->meter, sizeof node->meter.total_ns + sizeof node->meter.unexamined_ns);
    if (group->sharing)
        add_for_sharing(group, node);
    add(group, &part->sim, sizeof(void *));
    add(group, node->base.wiring, BL_MIN(node->type->wiring_size, 2 * LINE));
    add(group, node->base.state, node->type->state_size);
    add(group, node->base.counts, node->base.counts ? 1 : 0);
    add(group, node->controls.items, node->controls.count * sizeof(void *));
    /* A part of one node, such as an instrument, keeps its state with the part. */
    if (bl_const_engine_part_of(part)->nodes.count == 1) {
        const size_t size = part->type->data_size, head = BL_MIN(size, 2 * LINE);
        const size_t tail = BL_MIN(size - head, MOST_OF_A_BLOCK);
        add(group, part->data, head);
        if (tail)
            add(group, (const char *)part->data + size - tail, tail);
    }
    for (size_t i = 0; i < node->outputs.count; i++)
        add_output(group, node->outputs.items[i]);
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_input *in = node->inputs.items[i];
        if (in->role != BL_DATA || in->run_number == node->run_number)
            add_input(group, in);
    }
}

void bl_prefetch_update(struct bl_group *group)
{
    struct bl_prefetch *list = &group->prefetch;
    /* A deep board's routes are too long to follow by recursion. */
    if (group->nodes.count < BL_MANY_NODES || group->nodes.items[0]->base.part->sim->deep ||
        ++list->slices % SLICES_BETWEEN_UPDATES != FIRST_UPDATE)
        return;
    list->lines.count = list->starts.count = 0;
    for (size_t i = 0; i < group->nodes.count; i++) {
        BL_MUST_PUSH(bl_trap_of(group), list->starts, list->lines.count);
        add_route(group, group->nodes.items[i]);
    }
    BL_MUST_PUSH(bl_trap_of(group), list->starts, list->lines.count);
}
