#include "engine/schedule/scout.h"

#include <stdlib.h>

/* A trip may be far longer than a slice, and a source may wake up in it. It then ends here. */
enum { MOST_BYTES = 4 << 20 };

struct saved_signal {
    struct bl_written written;
    uint64_t version;
};

struct saved_loop {
    struct bl_loop *loop;
    struct bl_loop before;
};

struct saved_group {
    struct bl_group *group;
    struct bl_arena scratch;
    bl_time overridden_to;
};

/* Each node is saved just before it first runs, so a trip costs only as much as it touches. */
struct bl_scout {
    uint64_t trips;
    bl_time length;
    BL_ARRAY(struct bl_engine_node *) nodes;
    BL_ARRAY(struct saved_signal) signals;
    BL_ARRAY(struct bl_span) spans;
    BL_ARRAY(struct saved_loop) loops;
    BL_ARRAY(struct saved_group) groups;
    struct bl_saved_state state;
    struct bl_copier copier;
    struct bl_engine_node *refused; /* the node whose save failed half way */
};

/* The scout's own lists do not count towards the trip's allowance of memory. */
#define KEEP(sim, array, ...)                    \
    do {                                         \
        if (!BL_PUSH(array, __VA_ARGS__))        \
            bl_trap_out_of_memory(&(sim)->trap); \
    } while (0)

static void copy_node(struct bl_engine_node *node, struct bl_copier *copier)
{
    const struct bl_part *part = node->base.part;
    BL_COPY(copier, node->done);
    BL_COPY(copier, node->base.has_failed);
    if (node->is_outside)
        return;
    /* Instruments keep state in their `data`, and a user's part may. The chips do not. */
    if (!part->type->is_chip || part->type->easy || node->is_in_plugin)
        bl_copy(copier, part->data, part->type->data_size);
    /* A loop makes saves of its own during the trip, so the scout's is not the latest. */
    copier->for_snapshot = node->loop != NULL;
    bl_node_copy_state(node, copier);
    /* Signals get their versions back too, so what a control knows of its signal stays true. */
    const size_t control_size =
        offsetof(struct bl_input, receives) - offsetof(struct bl_input, steady);
    for (size_t i = 0; i < node->controls.count; i++)
        bl_copy(copier, (char *)node->controls.items[i] + offsetof(struct bl_input, steady),
                control_size);
    for (size_t i = 0; i < node->inputs.count; i++) {
        struct bl_input *in = node->inputs.items[i];
        if (bl_is_lane(in->port))
            bl_input_copy_receiver(in, copier);
        if (node->moments)
            BL_COPY(copier, in->port->signal.heard);
    }
}

static void save_signal(struct bl_sim *sim, struct bl_signal *signal, bl_time done)
{
    struct bl_scout *scout = sim->scout;
    const struct bl_track *track = &signal->track;
    const size_t settled = bl_track_find(track, track->spans.count - 1, done - 1);
    KEEP(sim, scout->spans, track->spans.items[settled]);
    for (size_t i = settled + 1; i < track->spans.count; i++)
        KEEP(sim, scout->spans, track->spans.items[i]);
    KEEP(sim, scout->signals,
         (struct saved_signal){{signal, settled, track->spans.count, signal->flickers},
                               signal->version});
}

/*
 * A plug-in's node expects to be given the memory that it asks for, so it is never cut short. It is
 * taken no further than a slice instead.
 */
static void admit_plugin(struct bl_sim *sim)
{
    if (sim->scout->length > sim->common.slice)
        bl_trap_spring(&sim->trap);
    sim->trap.most_bytes = 0;
}

static void save_node(struct bl_sim *sim, struct bl_engine_node *node)
{
    struct bl_scout *scout = sim->scout;
    if (node->is_in_plugin)
        admit_plugin(sim);
    if (!BL_RESERVE(scout->nodes, scout->nodes.count + 1))
        bl_trap_out_of_memory(&sim->trap);
    node->scouted_in = scout->trips;
    node->saved_at = scout->copier.at;
    copy_node(node, &scout->copier);
    if (scout->copier.failed) {
        scout->refused = node;
        bl_trap_spring(&sim->trap);
    }
    scout->nodes.items[scout->nodes.count++] = node;
    for (size_t i = 0; i < node->outputs.count && !node->is_outside; i++)
        save_signal(sim, node->outputs.items[i], node->done);
}

void bl_scout_save(struct bl_engine_node *node)
{
    struct bl_sim *sim = node->base.part->sim;
    struct bl_loop *loop = node->loop;
    if (node->scouted_in == sim->scout->trips)
        return;
    /* After a failure a plug-in's code still runs to its end, and may ask for more nodes. */
    if (sim->trap.failed)
        bl_trap_spring(&sim->trap);
    if (!loop) {
        save_node(sim, node);
        return;
    }
    KEEP(sim, sim->scout->loops, (struct saved_loop){loop, *loop});
    for (size_t i = 0; i < loop->nodes.count; i++)
        save_node(sim, loop->nodes.items[i]);
}

void bl_scout_save_signal(struct bl_signal *signal)
{
    struct bl_sim *sim = signal->port->part->sim;
    save_signal(sim, signal, sim->now);
}

static void restore_signals(struct bl_scout *scout, struct bl_trip *trip)
{
    const struct bl_span *spans = scout->spans.items;
    for (size_t i = 0; i < scout->signals.count; i++) {
        const struct bl_written *saved = &scout->signals.items[i].written;
        struct bl_signal *signal = saved->signal;
        const size_t count = saved->count - saved->settled;
        if (signal->version != scout->signals.items[i].version) {
            trip->bytes += (signal->track.spans.count - saved->settled) * sizeof *spans;
            memcpy(signal->track.spans.items + saved->settled, spans, count * sizeof *spans);
            signal->track.spans.count = saved->count;
            signal->flickers = saved->flickers;
            signal->version = scout->signals.items[i].version;
            signal->changed_in_trip = scout->trips;
        }
        spans += count;
    }
}

/* Attempts are told apart by their numbers, so those go on rising. */
static void restore_loop(struct bl_loop *loop, const struct bl_loop *before)
{
    loop->attempts_before_slice += loop->attempts - before->attempts;
    loop->done = before->done;
    loop->step = before->step;
    loop->misses = before->misses;
    loop->start = before->start;
    loop->active = loop->missed = loop->offers_to_stop = loop->relay.is_running = false;
    loop->feed_until = 0;
}

/* Last first, because two nodes of a part may both have saved its data. */
static void restore_nodes(struct bl_sim *sim)
{
    struct bl_scout *scout = sim->scout;
    struct bl_copier copier = bl_copier_to_restore(&scout->state, false, &sim->trap.error);
    if (scout->refused) {
        /* This lets go of what was kept for it. It stops at the piece where the save stopped. */
        struct bl_copier partial = copier;
        partial.at = scout->refused->saved_at;
        copy_node(scout->refused, &partial);
        scout->refused = NULL;
    }
    for (size_t i = scout->nodes.count; i-- > 0;) {
        struct bl_engine_node *node = scout->nodes.items[i];
        copier.at = node->saved_at;
        copy_node(node, &copier);
        node->running = false;
        if (copier.failed) {
            bl_error_prefix(&sim->trap.error, "%s: %s cannot go back: ", node->base.part->place,
                            node->base.part->name);
            bl_trap_spring(&sim->trap);
        }
    }
}

static void go_back(struct bl_sim *sim, struct bl_trip *trip)
{
    struct bl_scout *scout = sim->scout;
    *trip =
        (struct bl_trip){scout->nodes.items, scout->nodes.count, .saved_bytes = scout->copier.at};
    restore_signals(scout, trip);
    for (size_t i = 0; i < scout->loops.count; i++)
        restore_loop(scout->loops.items[i].loop, &scout->loops.items[i].before);
    for (size_t i = 0; i < scout->groups.count; i++) {
        const struct saved_group *saved = &scout->groups.items[i];
        trip->bytes += saved->group->own.scratch.used - saved->scratch.used;
        bl_arena_rewind(&saved->group->own.scratch, &saved->scratch);
        saved->group->overridden_to = saved->overridden_to;
        saved->group->own.metered = NULL;
    }
    restore_nodes(sim);
}

static void save_group(struct bl_sim *sim, struct bl_group *group)
{
    KEEP(sim, sim->scout->groups,
         (struct saved_group){group, group->own.scratch, group->overridden_to});
    group->own.scratch_before_trip = group->own.scratch.used;
}

bool bl_scout(struct bl_sim *sim, bl_time until, void (*explore)(void *context), void *context,
              struct bl_trip *trip)
{
    *trip = (struct bl_trip){0};
    if (sim->options.edge_by_edge || sim->deep || sim->trap.failed)
        return false;
    if (!sim->scout)
        sim->scout = bl_sim_allocate(sim, sizeof *sim->scout);
    struct bl_scout *scout = sim->scout;
    scout->trips++;
    scout->length = until - sim->now;
    scout->nodes.count = scout->signals.count = scout->spans.count = 0;
    scout->loops.count = scout->groups.count = 0;
    scout->state.is_restored_once = true;
    scout->copier = bl_copier_to_save(&scout->state, false, &sim->trap.error);
    save_group(sim, &sim->common);
    for (size_t i = 0; i < sim->groups.count; i++)
        save_group(sim, sim->groups.items[i]);

    sim->is_scouting = true;
    sim->trap.most_bytes = MOST_BYTES;
    const bool arrived = bl_trap_run(&sim->trap, explore, context);
    sim->is_scouting = sim->trap.failed = false;
    sim->trap.most_bytes = 0;
    go_back(sim, trip);
    return arrived;
}

bool bl_scout_saw_change(const struct bl_sim *sim, const struct bl_signal *signal)
{
    return signal->changed_in_trip == sim->scout->trips;
}

void bl_scout_free(struct bl_scout *scout)
{
    if (!scout)
        return;
    free(scout->nodes.items);
    free(scout->signals.items);
    free(scout->spans.items);
    free(scout->loops.items);
    free(scout->groups.items);
    bl_saved_state_free(&scout->state);
}
