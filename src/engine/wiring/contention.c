/* Finds each time that two outputs begin to drive a net at once, however far apart they are. */
#include "engine/core/engine.h"

static const struct bl_rule general_rule = {"bus-contention", BL_DOCUMENTED,
                                            "Only one output drives a net at a time", "Pin tables"};

struct clash {
    uint32_t bits;
    const struct bl_source *first;
    const struct bl_source *second;
};

static const char *driver_name(const struct bl_source *source)
{
    return source->signal->driver ? source->signal->port->name : "the host";
}

static bool is_open_drain(const struct bl_source *source)
{
    return source->signal->driver && source->signal->port->def->open_drain;
}

/* The bits that a driver may be holding high, as only those fight an open drain. */
static uint32_t high_bits(const struct bl_source *source, const struct bl_track *track,
                          bl_time time, bl_time *until)
{
    const struct bl_span *span = &track->spans.items[bl_track_search(track, time)];
    if (bl_span_has_clock(span))
        return UINT32_MAX;
    const bl_time change = bl_span_next_change(span, time, *until);
    *until = BL_MIN(*until, change);
    return bl_source_map(source, bl_span_level_at(span, time).value) ^ source->inverts;
}

/* Also lowers *until to when any driver next does something else. */
static struct clash clash_at(const struct bl_port *port, const struct bl_track *const *tracks,
                             size_t *indices, uint32_t *driven, bl_time time, bl_time *until)
{
    struct clash clash = {0};
    for (size_t s = 0; s < port->sources.count; s++) {
        const struct bl_source *source = &port->sources.items[s];
        const size_t index = indices[s] = bl_track_find(tracks[s], indices[s], time);
        *until = BL_MIN(*until, bl_track_end(tracks[s], index));
        driven[s] =
            bl_source_map(source, tracks[s]->spans.items[index].level.driven) & port->watches;
        if (bl_source_replays(source))
            driven[s] = 0;
        for (size_t other = 0; other < s && driven[s] && !clash.bits; other++) {
            clash = (struct clash){driven[s] & driven[other], &port->sources.items[other], source};
            if (clash.bits && (is_open_drain(source) || is_open_drain(clash.first)))
                clash.bits &= high_bits(source, tracks[s], time, until) |
                              high_bits(clash.first, tracks[other], time, until);
        }
    }
    return clash;
}

static void raise_clash(const struct bl_port *port, const struct clash *clash, bl_time time,
                        uint64_t count)
{
    const struct bl_pin pin = {port->signal.port, (uint32_t)__builtin_ctz(clash->bits), 1};
    struct bl_engine_node *node = &bl_engine_part_of(port->part)->own;
    const struct bl_rule *rule = bl_rule_for(port->part, &general_rule);
    if (clash->first->signal == clash->second->signal)
        bl_node_raise(node, rule, time, count,
                      "Two bits of %s drive the net of %s, where only one may. Remove the short "
                      "between them.",
                      driver_name(clash->first), bl_show_pin(pin).text);
    else
        bl_node_raise(node, rule, time, count,
                      "%s and %s both drive the net of %s, where only one may. Turn one off "
                      "before the other starts.",
                      driver_name(clash->first), driver_name(clash->second), bl_show_pin(pin).text);
}

/* Most shared nets have the same driver for a whole slice, and need no closer look. */
static bool may_clash(const struct bl_port *port, const struct bl_track *const *tracks,
                      const size_t *indices, bl_time until)
{
    uint32_t taken = 0;
    for (size_t s = 0; s < port->sources.count; s++) {
        uint32_t driven = 0;
        for (size_t i = indices[s];
             i < tracks[s]->spans.count && tracks[s]->spans.items[i].start < until; i++)
            driven |= tracks[s]->spans.items[i].level.driven;
        driven = bl_source_map(&port->sources.items[s], driven) & port->watches;
        if (driven & taken)
            return true;
        taken |= driven;
    }
    return false;
}

void bl_check_contention(const struct bl_port *port, struct bl_group *group, bl_time from,
                         bl_time until)
{
    const size_t count = port->sources.count;
    const struct bl_track **tracks = bl_group_take(group, count * sizeof *tracks);
    uint32_t *driven = bl_group_take(group, count * sizeof *driven);
    size_t *indices = bl_group_take(group, count * sizeof *indices);
    for (size_t s = 0; s < count; s++) {
        tracks[s] = bl_sent_track(port->sources.items[s].signal, group, from - 1, until);
        indices[s] = bl_track_search(tracks[s], from - 1);
    }

    for (size_t s = 0; s < count && bl_wants_coverage(port->part->hooks); s++) {
        const struct bl_engine_node *driver = port->sources.items[s].signal->driver;
        if (driver && driver->group == group)
            bl_cover_id(driver->base.part, BL_BUS_CONTENTION);
    }
    bl_cover_id(port->part, BL_BUS_CONTENTION);
    if (!may_clash(port, tracks, indices, until))
        return;
    /* A report describes only the first. */
    struct clash first = {0};
    bl_time first_at = 0;
    uint64_t clashes = 0;
    bool clashing = true;
    for (bl_time time = from - 1; time < until;) {
        bl_time end = until;
        const struct clash clash = clash_at(port, tracks, indices, driven, time, &end);
        if (clash.bits && !clashing && !clashes++) {
            first = clash;
            first_at = time;
        }
        clashing = clash.bits != 0;
        time = end;
    }
    if (clashes)
        raise_clash(port, &first, first_at, clashes);
}
