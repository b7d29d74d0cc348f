/*
 * Lets an idle board go a long way in one slice.
 *
 * Nodes that have nothing to do cost the same for a slice of any length. But one of them may wake
 * up by itself, and would then make a whole long slice of data at once. So the scout goes first,
 * and the slice ends at the first change that it finds, or as soon as the host does anything.
 * The wall clock only tells whether long slices are paying off: no result depends on a slice.
 */
#include "base/wall.h"
#include "engine/host/pin_log.h"
#include "engine/schedule/scout.h"

/* In ordinary slices. */
enum { FIRST_LENGTH = 64 };

enum { GROWTH = 8, MOST_PATIENCE = 1 << 16 };

/* A board whose ordinary slices take more than this share of real time is not idle. */
#define MOST_IDLE_COST 0.25

/* A run must still answer to an interrupt from the keyboard. */
#define LONGEST_WALL_S 0.1

/* The common group comes first, as the others read it. */
static struct bl_group *group_at(struct bl_sim *sim, size_t index)
{
    return index ? sim->groups.items[index - 1] : &sim->common;
}

static uint64_t count_changes(struct bl_sim *sim)
{
    uint64_t changes = 0;
    for (size_t g = 0; g <= sim->groups.count; g++) {
        const struct bl_group *group = group_at(sim, g);
        for (size_t i = 0; i < group->signals.count; i++)
            changes += group->signals.items[i]->version;
    }
    return changes;
}

static void run_all(struct bl_sim *sim, bl_time until)
{
    for (size_t g = 0; g <= sim->groups.count; g++)
        bl_group_run(group_at(sim, g), until);
}

static uint64_t add_up_counts(const struct bl_sim *sim)
{
    uint64_t total = 0;
    for (size_t n = 0; n < sim->nodes.count; n++) {
        const struct bl_node *node = &sim->nodes.items[n]->base;
        for (size_t i = 0; i < bl_engine_part_of(node->part)->counter_count; i++)
            total += (uint64_t)node->counts[i];
    }
    return total;
}

struct search {
    struct bl_sim *sim;
    bl_time until; /* lowered to the first change */
    uint64_t counts;
};

static void find_first_change(void *context)
{
    struct search *search = context;
    struct bl_sim *sim = search->sim;
    run_all(sim, search->until);
    search->counts = add_up_counts(sim);
    for (size_t g = 0; g <= sim->groups.count; g++) {
        const struct bl_group *group = group_at(sim, g);
        for (size_t i = 0; i < group->signals.count; i++) {
            bl_spell_out(group->signals.items[i]);
            const struct bl_track *track = &group->signals.items[i]->track;
            const bl_time change = bl_track_end(track, bl_track_find(track, 0, sim->now - 1));
            search->until = BL_MIN(search->until, change);
        }
    }
}

static void give_up(struct bl_idling *idling)
{
    idling->length = 0;
    idling->patience = BL_MIN(2 * idling->patience + 1, MOST_PATIENCE);
    idling->rest = idling->patience;
}

/* Goes by the stretch since the last call, and sets the length to try next, or 0. */
static void choose_length(struct bl_sim *sim, bl_time shortest)
{
    struct bl_idling *idling = &sim->idling;
    const double wall_s = bl_wall_seconds();
    const double took_s = wall_s - idling->wall_s;
    const double cost = took_s / bl_seconds(sim->now - idling->since);
    const uint64_t changes = cost < MOST_IDLE_COST ? count_changes(sim) : 0;
    if (idling->length && cost > idling->ordinary_cost) {
        give_up(idling);
    } else if (idling->length) {
        idling->patience = 0;
        if (took_s * GROWTH < LONGEST_WALL_S && idling->length < BL_TIME_LIMIT / GROWTH)
            idling->length *= GROWTH;
    } else if (idling->rest) {
        idling->rest--;
    } else if (cost < MOST_IDLE_COST && changes == idling->changes) {
        idling->length = shortest;
        idling->ordinary_cost = cost;
    }
    idling->changes = changes;
    idling->wall_s = wall_s;
    idling->since = sim->now;
}

void bl_idle_plan(struct bl_sim *sim)
{
    struct bl_idling *idling = &sim->idling;
    const bl_time shortest = FIRST_LENGTH * sim->common.slice;
    if (sim->options.edge_by_edge || sim->options.slice || sim->pacer || sim->stopped ||
        sim->now == idling->since)
        return;
    choose_length(sim, shortest);
    while (idling->length) {
        const bl_time wanted = BL_MIN(sim->now + idling->length, sim->limit);
        struct search search = {sim, wanted};
        struct bl_trip trip;
        const bool arrived = bl_scout(sim, wanted, find_first_change, &search, &trip);
        /* Only shorter trips can tell when a counter moves, which a script may be waiting for. */
        idling->counts_hold = search.counts == add_up_counts(sim);
        if (arrived && (idling->counts_hold || idling->length < shortest * GROWTH)) {
            idling->until = search.until;
            /* What follows a change may be costly, so lengths must then grow afresh. */
            if (search.until - sim->now < shortest / GROWTH)
                give_up(idling);
            else if (search.until < wanted)
                idling->length = 0;
            return;
        }
        idling->length /= GROWTH;
        if (idling->length < shortest)
            give_up(idling);
    }
}

void bl_idle_finish(struct bl_sim *sim)
{
    bl_idle_interrupt(sim);
    run_all(sim, sim->idling.until);
    sim->idling.until = 0;
}
