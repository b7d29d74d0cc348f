/* Tells a watcher when its pin goes up or down. It costs one look at the pin for each slice. */
#include "engine/host/watch.h"

struct request {
    struct bl_watch *watch;
    bl_watch_callback *look;
};

static struct bl_group *group_of(const struct bl_watch *watch)
{
    return bl_engine_part_of(watch->port->part)->group;
}

/* Only where one node drives the port, so that a look at it needs no other. */
static void add_to_driver(struct bl_watch *watch)
{
    const struct bl_port *port = watch->port;
    struct bl_engine_node *driver = port->signal.driver;
    if (watch->line)
        driver = port->sources.count == 1 ? port->sources.items[0].signal->driver : NULL;
    if (!watch->changed || !driver || driver->group != group_of(watch))
        return;
    watch->is_with_node = true;
    watch->next_of_node = driver->watches;
    driver->watches = watch;
}

static void add_watch(void *context)
{
    struct request *request = context;
    struct bl_port *port = request->watch->port;
    struct bl_watch *watch = bl_sim_allocate(port->part->sim, sizeof *watch);
    *watch = *request->watch;
    struct bl_group *group = group_of(watch);
    watch->lens = bl_input_new(port, NULL, BL_DATA);
    watch->lens->group = group;
    if (bl_is_lane_input(port)) {
        watch->line = bl_input_new(port, NULL, BL_DATA);
        watch->line->group = group;
    }
    add_to_driver(watch);
    watch->next = group->watches;
    request->watch = group->watches = watch;
}

struct bl_watch *bl_sim_watch(struct bl_port *port, bl_watch_callback *changed, void *context)
{
    struct request request = {&(struct bl_watch){port, changed, context}};
    return bl_sim_guard(port->part->sim, add_watch, &request) ? request.watch : NULL;
}

/* An output is taken as its part drives it, so that a fault on a status pin is no loss of lock. */
static const struct bl_track *track_of(const struct bl_watch *watch, bl_time from, bl_time until)
{
    if (!watch->line)
        return &watch->port->signal.track;
    bl_input_open(watch->line, from, BL_LONG_AGO, until);
    return watch->line->track;
}

static bool is_up(const struct bl_watch *watch, const struct bl_span *span)
{
    return watch->line ? bl_span_is_line(span) && span->level.driven : span->level.value != 0;
}

/* The first span from `index` on that goes up or down before `until`, or 0. */
static size_t next_change(const struct bl_watch *watch, const struct bl_track *track, size_t index,
                          bl_time until)
{
    const struct bl_span *spans = track->spans.items;
    for (; index < track->spans.count && spans[index].start < until; index++) {
        if (is_up(watch, &spans[index]) != is_up(watch, &spans[index - 1]))
            return index;
    }
    return 0;
}

bool bl_watches_are_quiet(const struct bl_engine_node *node, bl_time from, bl_time until)
{
    for (const struct bl_watch *watch = node->watches; watch; watch = watch->next_of_node) {
        const struct bl_track *track = track_of(watch, from, until);
        if (next_change(watch, track, bl_track_search(track, from - 1) + 1, until))
            return false;
    }
    return true;
}

void bl_watches_scan(struct bl_group *group, bl_time from, bl_time until, bool nodes_are_quiet)
{
    for (const struct bl_watch *watch = group->watches; watch; watch = watch->next) {
        if (watch->ended) {
            watch->ended(watch->context, &(struct bl_moment){from, false, group, watch->lens},
                         until);
            continue;
        }
        if (nodes_are_quiet && watch->is_with_node)
            continue;
        const struct bl_track *track = track_of(watch, from, until);
        const struct bl_span *spans = track->spans.items;
        for (size_t i = bl_track_search(track, from - 1);
             (i = next_change(watch, track, i + 1, until));)
            watch->changed(watch->context,
                           &(struct bl_moment){spans[i].start, false, group, watch->lens},
                           is_up(watch, &spans[i]));
    }
}

static void look_now(void *context)
{
    const struct request *request = context;
    const struct bl_watch *watch = request->watch;
    struct bl_sim *sim = watch->port->part->sim;
    bl_sim_catch_up(sim);
    const struct bl_track *track = track_of(watch, sim->now, sim->now);
    request->look(watch->context, &(struct bl_moment){sim->now, true, group_of(watch), watch->lens},
                  is_up(watch, &track->spans.items[bl_track_find(track, 0, sim->now - 1)]));
}

void bl_watch_now(struct bl_watch *watch, bl_watch_callback *look)
{
    bl_sim_guard(watch->port->part->sim, look_now, &(struct request){watch, look});
}
