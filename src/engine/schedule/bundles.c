#include "engine/schedule/bundles.h"

#include <stdlib.h>

/* With fewer, threads would finish far apart. So a source that feeds too many nodes is split. */
enum { FEWEST_BUNDLES_A_THREAD = 3 };

struct bl_bundles bl_bundles_new(struct bl_sim *sim, struct bl_engine_node *const *nodes,
                                 size_t count)
{
    const size_t size = count * sizeof(struct bl_engine_node *);
    return (struct bl_bundles){memcpy(bl_sim_allocate(sim, size), nodes, size),
                               bl_sim_allocate(sim, count * sizeof(size_t)), count,
                               bl_sim_allocate(sim, (count + 1) * sizeof(size_t))};
}

/* A single logic pin, such as a sync pulse, carries too little to count. */
static bool carries_data(const struct bl_signal *signal)
{
    return signal->driver && (signal->port->width > 1 || signal->port->def->kind != BL_PIN_LOGIC) &&
           bl_span_has_items(&signal->track.spans.items[signal->track.spans.count - 1]);
}

static struct bl_engine_node *source_of(struct bl_engine_node *node)
{
    for (size_t i = 0; i < node->inputs.count; i++) {
        const struct bl_input *in = node->inputs.items[i];
        if (in->role != BL_DATA || in->run_number != node->run_number)
            continue;
        for (size_t s = 0; s < in->port->sources.count; s++) {
            const struct bl_signal *signal = in->port->sources.items[s].signal;
            if (carries_data(signal) && signal->group == node->group)
                return signal->driver->plan.source;
        }
    }
    return node;
}

void bl_bundles_trace(const struct bl_group *group)
{
    struct bl_engine_node *const *nodes = group->nodes.items;
    const size_t count = group->nodes.count;
    size_t routes = 0;
    for (size_t i = 0; i < count; i++) {
        nodes[i]->plan.place = i;
        nodes[i]->plan.source = nodes[i];
        nodes[i]->plan.fed_count = 0;
        routes += bl_node_ends_a_route(nodes[i]);
    }
    /* The ends of routes are listed first, and every other node after its drivers. */
    for (size_t i = 0; i < count; i++) {
        struct bl_engine_node *node = nodes[(routes + i) % count];
        node->plan.source = source_of(node);
    }
    for (size_t i = 0; i < count; i++) {
        struct bl_node_plan *source = &nodes[i]->plan.source->plan;
        if (source->fed_count++ == 0)
            source->first_fed = i;
    }
}

static bool passes_data(const struct bl_engine_node *node)
{
    return node->plan.source->plan.fed_count > 1;
}

static size_t rank_of(const struct bl_engine_node *node)
{
    return passes_data(node) ? node->plan.source->plan.first_fed : SIZE_MAX;
}

static int compare_nodes(const void *left, const void *right)
{
    const struct bl_engine_node *a = *(struct bl_engine_node *const *)left;
    const struct bl_engine_node *b = *(struct bl_engine_node *const *)right;
    if (rank_of(a) != rank_of(b))
        return rank_of(a) > rank_of(b) ? 1 : -1;
    return (a->plan.place > b->plan.place) - (a->plan.place < b->plan.place);
}

void bl_bundles_sort(struct bl_bundles *bundles, size_t threads)
{
    struct bl_engine_node **nodes = bundles->nodes;
    const size_t count = bundles->node_count;
    qsort(nodes, count, sizeof(struct bl_engine_node *), compare_nodes);
    for (size_t i = 0; i < count; i++)
        bundles->places[i] = nodes[i]->plan.place;
    const size_t most = count / (FEWEST_BUNDLES_A_THREAD * threads);
    bundles->count = bundles->with_data = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && nodes[end]->plan.source == nodes[first]->plan.source)
            end++;
        const size_t size = end - first > most ? 1 : end - first;
        for (size_t start = first; start < end; start += size)
            bundles->starts[bundles->count++] = start;
        if (passes_data(nodes[first]))
            bundles->with_data = bundles->count;
    }
    bundles->starts[bundles->count] = count;
}
