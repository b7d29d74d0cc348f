/* Makes one track of all that drives a port. Where two drivers disagree, low wins. */
#include "engine/host/pin_log.h"
#include "engine/wiring/delay.h"
#include "engine/wiring/gated.h"
#include "engine/wiring/mix.h"

/* A source's state in the piece of time being resolved. */
struct contributor {
    const struct bl_source *source;
    const struct bl_track *track;
    size_t index;
    const struct bl_span *span;
    bl_time until;       /* what follows holds up to this time */
    uint32_t driven;     /* in the port's bits */
    uint32_t value, mid; /* likewise, unless it is moving */
    bool moving;
};

struct resolver {
    const struct bl_port *port;
    struct bl_group *group;
    struct contributor *contributors;
    size_t count;
    bool flips_words; /* the port has a fault that acts only on words and bits */
    bool only_flips;  /* and none of another kind */
    bool has_replays;
    bool has_layers; /* in the present piece */
};

static inline void take_level(struct contributor *contributor, bl_time time)
{
    const struct bl_span *span = contributor->span;
    const struct bl_source *source = contributor->source;
    const uint32_t value =
        span->kind == BL_SPAN_LEVEL ? span->level.value : bl_span_level_at(span, time).value;
    contributor->mid = span->level.mid ? bl_source_map(source, span->level.mid) : 0;
    contributor->value = (bl_source_map(source, value) ^ source->inverts) & ~contributor->mid;
}

static inline void mix_level(struct bl_level *sum, const struct contributor *contributor)
{
    const uint32_t driven = sum->driven | contributor->driven;
    sum->value = (sum->value | ~sum->driven) & (contributor->value | ~contributor->driven) & driven;
    sum->mid |= contributor->mid & contributor->driven;
    sum->driven = driven;
}

/* Treats a moving contributor as the level that it has at `from`, which lasts to its next edge. */
static void hold_still(struct contributor *contributor, bl_time from, bl_time *until)
{
    take_level(contributor, from);
    contributor->moving = false;
    contributor->until = from;
    const bl_time edge = bl_span_next_edge(contributor->span, from + 1);
    *until = BL_MIN(*until, edge);
}

static bool passes_unchanged(const struct resolver *resolver, const struct contributor *contributor)
{
    const struct bl_source *source = contributor->source;
    return source->step_count == 1 && source->steps[0].shift == 0 && !source->inverts &&
           source->covers == source->signal->mask &&
           contributor->span->wide == (resolver->port->width > 16);
}

/* For moving contributors that are all words on one clock. */
static struct bl_span join_words(const struct resolver *resolver, const struct contributor *lead,
                                 size_t moving, struct bl_level steady, bl_time from, bl_time until)
{
    struct bl_span joined = *lead->span;
    bl_span_narrow(&joined, from, until);
    size_t parts = 0;
    for (size_t s = 0; s < resolver->count; s++)
        parts +=
            resolver->contributors[s].driven && resolver->contributors[s].source->signal->driver;
    joined.joined |= parts > 1;
    if (moving == 1 && !steady.driven && passes_unchanged(resolver, lead))
        return joined;

    joined.level = (struct bl_level){.driven = steady.driven};
    for (size_t s = 0; s < resolver->count; s++)
        joined.level.driven |= resolver->contributors[s].driven;
    joined.wide = resolver->port->width > 16;
    joined.offset = 0;
    void *words = bl_group_take(resolver->group, bl_span_bytes(&joined));
    joined.data = words;

    struct bl_mix mix = {.to = words,
                         .to_wide = joined.wide,
                         .count = joined.edges.count,
                         .fresh = true,
                         .start = (steady.value | ~steady.driven) & joined.level.driven};
    for (size_t s = 0; s < resolver->count; s++) {
        const struct contributor *contributor = &resolver->contributors[s];
        if (!contributor->moving)
            continue;
        const struct bl_span *span = contributor->span;
        mix.from = bl_span_words(span, bl_span_item_at(span, from));
        mix.from_wide = span->wide;
        mix.driven = contributor->driven;
        bl_mix_words(&mix, contributor->source);
        mix.fresh = false;
    }
    return joined;
}

/* For moving contributors that share no clock. */
static struct bl_span stack_layers(const struct resolver *resolver, struct bl_level steady,
                                   bl_time from, bl_time until)
{
    size_t room = 0;
    for (size_t s = 0; s < resolver->count; s++)
        room += resolver->contributors[s].source->step_count;
    struct bl_stack stack = bl_stack_begin(resolver->group, room, false, from, until);
    bl_stack_add(&stack, (struct bl_layer){{.level = steady}, .bits = steady.driven});
    for (size_t s = 0; s < resolver->count; s++) {
        const struct contributor *contributor = &resolver->contributors[s];
        const struct bl_source *source = contributor->source;
        if (!contributor->moving)
            continue;
        const uint32_t mid =
            bl_source_map(source, contributor->span->level.mid) & contributor->driven;
        bl_stack_add(&stack, (struct bl_layer){.bits = mid});
        steady.mid |= mid;
        for (uint32_t i = 0; i < source->step_count; i++)
            bl_stack_add(&stack, (struct bl_layer){*contributor->span,
                                                   contributor->driven & source->steps[i].mask,
                                                   source->steps[i].shift, source->inverts});
    }
    struct bl_span span = bl_stack_end(&stack, 0);
    span.level.mid = steady.mid;
    return span;
}

/* For a wave or bits that have a one-bit port to themselves. */
static struct bl_span pass_on(const struct contributor *contributor, bl_time from)
{
    struct bl_span span = *contributor->span;
    span.start = from;
    if (contributor->source->inverts && bl_span_has_wave(&span))
        bl_span_invert_wave(&span);
    else if (contributor->source->inverts)
        span.inverted = !span.inverted;
    return span;
}

/* Finds what the contributor does from `time` on. */
static void follow(struct contributor *contributor, bl_time time)
{
    contributor->index = bl_track_find(contributor->track, contributor->index, time);
    const struct bl_span *span = contributor->span =
        &contributor->track->spans.items[contributor->index];
    contributor->until = bl_track_end(contributor->track, contributor->index);
    contributor->driven = bl_source_map(contributor->source, span->level.driven);
    contributor->moving = contributor->driven && span->kind != BL_SPAN_LEVEL;
    if (contributor->moving && span->kind == BL_SPAN_WORDS) {
        const bl_time spent = bl_span_runs_out(span);
        contributor->moving = time < spent;
        if (contributor->moving)
            contributor->until = BL_MIN(contributor->until, spent);
    }
    if (contributor->driven && !contributor->moving)
        take_level(contributor, time);
}

static void settle_precedence(const struct resolver *resolver, bl_time from, bl_time *until)
{
    uint32_t modelled = 0;
    uint32_t hosted = 0;
    uint32_t replayed = 0;
    for (size_t s = 0; s < resolver->count; s++) {
        const struct contributor *contributor = &resolver->contributors[s];
        if (bl_source_replays(contributor->source))
            replayed |= contributor->driven;
        else if (contributor->source->signal->driver)
            modelled |= contributor->driven;
        else
            hosted |= contributor->driven;
    }
    if (!replayed)
        return;
    uint32_t playing = 0;
    for (size_t s = 0; s < resolver->count; s++) {
        struct contributor *contributor = &resolver->contributors[s];
        if (!bl_source_replays(contributor->source))
            continue;
        const bl_time yields_at = contributor->source->signal->port->yields_at;
        if (yields_at > from)
            *until = BL_MIN(*until, yields_at);
        else if (yields_at)
            contributor->driven &= ~hosted;
        playing |= contributor->driven;
        contributor->driven &= ~modelled;
    }
    for (size_t s = 0; s < resolver->count; s++) {
        struct contributor *contributor = &resolver->contributors[s];
        if (!contributor->source->signal->driver)
            contributor->driven &= ~playing;
        contributor->moving &= contributor->driven != 0;
    }
}

/*
 * Treats layers as the plain level that they have at `from`, and lowers *until to their next
 * change. Layers are not words, so this is needed where that matters: for a fault on words, and
 * when two drivers fight over one bit.
 */
static void unpack_layers(const struct resolver *resolver, bl_time from, bl_time *until)
{
    size_t driving = 0;
    bool has_words = false;
    for (size_t s = 0; s < resolver->count; s++) {
        const struct contributor *contributor = &resolver->contributors[s];
        driving += contributor->driven != 0;
        has_words |= contributor->moving && contributor->span->kind == BL_SPAN_WORDS;
    }
    const bool always =
        (resolver->flips_words && has_words) || (resolver->port->width == 1 && driving > 1);
    for (size_t s = 0; s < resolver->count; s++) {
        struct contributor *contributor = &resolver->contributors[s];
        if (!contributor->moving || contributor->span->kind != BL_SPAN_LAYERS ||
            (!always && bl_span_is_busy(contributor->span, from, *until)))
            continue;
        hold_still(contributor, from, until);
    }
}

/*
 * For a bus of words and layers, whose words a fault will hit: layers that say where the words are.
 * False if they must be taken apart after all.
 */
static bool stack_for_faults(const struct resolver *resolver, bl_time from, bl_time until,
                             struct bl_span *stacked)
{
    const struct bl_span *words = NULL;
    struct bl_level steady = {0};
    bool has_layers = false;
    for (size_t s = 0; s < resolver->count; s++) {
        const struct contributor *contributor = &resolver->contributors[s];
        const struct bl_span *span = contributor->span;
        if (!contributor->moving) {
            mix_level(&steady, contributor);
        } else if (span->kind == BL_SPAN_LAYERS && !span->level.mid) {
            has_layers = true;
        } else {
            words = words ? words : span;
            if (span->kind != BL_SPAN_WORDS ||
                !bl_clock_same(&span->edges.clock, &words->edges.clock))
                return false;
        }
    }
    if (!words || !has_layers || steady.mid || !bl_span_is_busy(words, from, until))
        return false;
    *stacked = stack_layers(resolver, steady, from, until);
    if (stacked->kind != BL_SPAN_LAYERS)
        return false;
    stacked->word_edges = memcpy(bl_group_take(resolver->group, sizeof words->edges), &words->edges,
                                 sizeof words->edges);
    return true;
}

/* For moving contributors that share no clock: layers, or if they have few edges, one level. */
static struct bl_span merge(const struct resolver *resolver, struct bl_span steady, bl_time from,
                            bl_time *until)
{
    for (size_t s = 0; s < resolver->count; s++) {
        const struct contributor *contributor = &resolver->contributors[s];
        if (contributor->moving && bl_span_is_busy(contributor->span, from, *until))
            return stack_layers(resolver, steady.level, from, *until);
    }
    for (size_t s = 0; s < resolver->count; s++) {
        struct contributor *contributor = &resolver->contributors[s];
        if (!contributor->moving)
            continue;
        hold_still(contributor, from, until);
        mix_level(&steady.level, contributor);
    }
    return steady;
}

/*
 * Most often a line or a bus has one driver at a time, and no more than a delay or an inversion
 * lies between that and the pin. False otherwise.
 */
static bool pass_only_driver(const struct resolver *resolver, bl_time from, struct bl_span *passed)
{
    const struct contributor *only = NULL;
    for (size_t s = 0; s < resolver->count; s++) {
        if (resolver->contributors[s].driven && only)
            return false;
        only = resolver->contributors[s].driven ? &resolver->contributors[s] : only;
    }
    if (!only) {
        bl_span_begin(passed, from, BL_SPAN_LEVEL, (struct bl_level){0});
        return true;
    }
    if (!only->moving) {
        bl_span_begin(passed, from, BL_SPAN_LEVEL, (struct bl_level){0});
        mix_level(&passed->level, only);
        passed->electrical = only->span->electrical;
        return true;
    }
    if (only->span->kind == BL_SPAN_BITS && resolver->port->width == 1) {
        *passed = pass_on(only, from);
        return true;
    }
    if (only->span->kind != BL_SPAN_WORDS || !passes_unchanged(resolver, only))
        return false;
    *passed = *only->span;
    passed->start = from;
    return true;
}

static struct bl_span resolve_piece(const struct resolver *resolver, bl_time from, bl_time *until)
{
    struct bl_span level;
    bl_span_begin(&level, from, BL_SPAN_LEVEL, (struct bl_level){0});
    const struct contributor *lead = NULL;
    size_t moving = 0;
    bool all_words = true;
    bool one_clock = true;
    if (resolver->has_replays)
        settle_precedence(resolver, from, until);
    struct bl_span stacked;
    if (resolver->only_flips && stack_for_faults(resolver, from, *until, &stacked))
        return stacked;
    if (resolver->has_layers)
        unpack_layers(resolver, from, until);
    for (size_t s = 0; s < resolver->count; s++) {
        const struct contributor *contributor = &resolver->contributors[s];
        if (contributor->moving) {
            lead = lead ? lead : contributor;
            moving++;
            all_words &= contributor->span->kind == BL_SPAN_WORDS;
            one_clock &= all_words &&
                         (lead == contributor ||
                          bl_clock_same(&lead->span->edges.clock, &contributor->span->edges.clock));
        } else if (contributor->driven) {
            mix_level(&level.level, contributor);
            level.electrical = contributor->span->electrical;
        }
    }
    if (!lead)
        return level;
    if (one_clock && !level.level.mid)
        return join_words(resolver, lead, moving, level.level, from, *until);
    if (resolver->port->width == 1 && !all_words && lead->span->kind != BL_SPAN_LAYERS) {
        /* Clocks and bit streams do not survive a fight. */
        const bool alone = moving == 1 && !level.level.driven;
        return alone ? pass_on(lead, from) : (struct bl_span){.start = from, .level = {0, 1, 1}};
    }
    return merge(resolver, level, from, until);
}

static inline struct bl_span *next_place(struct bl_track *track, struct bl_group *group)
{
    if (!BL_RESERVE(track->spans, track->spans.count + 1))
        bl_trap_out_of_memory(bl_trap_of(group));
    return &track->spans.items[track->spans.count];
}

/* For the span that has been written at next_place(). */
static inline void keep_if_new(struct bl_track *track)
{
    const struct bl_span *span = &track->spans.items[track->spans.count];
    track->spans.count += track->spans.count == 0 || !bl_span_repeats(span - 1, span);
}

/* Gives the span's undriven bits the levels in *last, and leaves there those of its end. */
static void hold(const struct resolver *resolver, struct bl_span *span, bl_time end,
                 struct bl_level *last)
{
    const struct bl_port *port = resolver->port;
    /* The last source is the link that enables the hold. */
    const bool enabled = resolver->contributors[resolver->count - 1].span->level.value;
    const uint32_t bits = enabled ? port->hold.bits & ~port->pull.driven : 0;
    const uint32_t driven = span->level.driven;
    const uint32_t kept = last->driven & bits & ~driven;
    span->level.value = (span->level.value & driven) | (last->value & kept);
    span->level.mid = (span->level.mid & driven) | kept;
    *last = (struct bl_level){bl_span_level_at(span, end - 1).value, kept | (driven & bits), 0};
}

/* An output's faults act on what it drives, and not on what is read there. */
static bool takes_faults(const struct bl_port *port)
{
    return port->def->direction == BL_IN || port->def->direction == BL_INOUT;
}

/* Before the port's own faults. `into` may be NULL. Gives the last levels, for a bus hold. */
static struct bl_level resolve_net(const struct bl_port *port, struct bl_group *group, bl_time from,
                                   bl_time until, struct bl_track *into)
{
    struct contributor few[12];
    const size_t count = port->sources.count;
    const uint32_t faults = port->faults.count ? bl_port_fault_kinds(port, from, until) : 0;
    const uint32_t flips = 1U << BL_FAULT_FLIP | 1U << BL_FAULT_BER;
    struct resolver resolver = {
        port,
        group,
        count <= BL_COUNT(few) ? few : bl_group_take(group, count * sizeof *few),
        count,
        faults & flips,
        faults && !(faults & ~flips) && port->width > 1 && takes_faults(port)};
    for (size_t s = 0; s < count; s++) {
        const struct bl_source *source = &port->sources.items[s];
        const struct bl_track *track = bl_source_track(source, group, from, until);
        resolver.contributors[s] =
            (struct contributor){source, track, bl_track_search(track, from), .until = from};
        resolver.has_replays |= bl_source_replays(source);
    }
    struct bl_level last = port->hold.last;
    for (bl_time time = from; time < until;) {
        bl_time end = until;
        bool has_layers = false;
        for (size_t s = 0; s < count; s++) {
            struct contributor *contributor = &resolver.contributors[s];
            if (contributor->until <= time || resolver.has_replays)
                follow(contributor, time);
            end = BL_MIN(end, contributor->until);
            has_layers |= contributor->span->kind == BL_SPAN_LAYERS;
        }
        resolver.has_layers = has_layers;
        /* The span is made where it will stay, as copying it would cost more than making it. */
        struct bl_span unkept, *span = into ? next_place(into, group) : &unkept;
        if (resolver.has_replays || !pass_only_driver(&resolver, time, span))
            *span = resolve_piece(&resolver, time, &end);
        if (count && port->hold.bits)
            hold(&resolver, span, end, &last);
        if (into)
            keep_if_new(into);
        time = end;
    }
    return last;
}

/* Where resolving must begin to be right from `time` on: in the past, if a hold has work to do. */
static bl_time start_of_history(const struct bl_port *port, struct bl_group *group, bl_time time)
{
    const bl_time oldest = bl_engine_part_of(port->part)->group->done - 1;
    if (!port->hold.bits || time <= oldest)
        return time;
    uint32_t now = 0;
    for (size_t s = 0; s < port->sources.count; s++) {
        const struct bl_source *source = &port->sources.items[s];
        const struct bl_track *track = bl_source_track(source, group, time, time + 1);
        now |= bl_source_map(source, track->spans.items[bl_track_search(track, time)].level.driven);
    }
    /* It is enough to go back to when each of the other bits was last driven. */
    const uint32_t loose = port->hold.bits & ~now;
    uint32_t found = 0;
    bl_time start = time;
    for (size_t s = 0; s < port->sources.count; s++) {
        const struct bl_source *source = &port->sources.items[s];
        uint32_t sought = source->covers & loose;
        if (!sought)
            continue;
        const struct bl_track *track = bl_source_track(source, group, oldest, time + 1);
        for (size_t i = bl_track_search(track, time) + 1; sought && i-- > 0;) {
            const struct bl_span *span = &track->spans.items[i];
            const uint32_t driven = bl_source_map(source, span->level.driven) & sought;
            if (driven && bl_track_end(track, i) > oldest) {
                start = BL_MIN(start, BL_MAX(span->start, oldest));
                found |= driven;
                sought &= ~driven;
            }
        }
    }
    return port->hold.last.driven & loose & ~found ? oldest : start;
}

void bl_hold_remember(struct bl_port *port, struct bl_group *group, bl_time until)
{
    port->hold.last =
        resolve_net(port, group, start_of_history(port, group, until - 1), until, NULL);
}

/* Where only a delay lies between one driver and the pin, its spans need not be taken apart. */
static bool copy_late_spans(const struct bl_port *port, struct bl_group *group, bl_time from,
                            bl_time until, struct bl_track *into)
{
    if (!port->is_only_late)
        return false;
    const struct bl_track *late = bl_source_track(port->sources.items, group, from, until);
    for (size_t i = 0; i < late->spans.count; i++) {
        if (late->spans.items[i].kind == BL_SPAN_LAYERS) {
            into->spans.count = 0;
            return false;
        }
        BL_MUST_PUSH(bl_trap_of(group), into->spans, late->spans.items[i]);
    }
    into->spans.items->start = from;
    return true;
}

void bl_resolve_without_faults(const struct bl_port *port, struct bl_group *group, bl_time from,
                               bl_time until, struct bl_track *into)
{
    into->spans.count = 0;
    resolve_net(port, group, start_of_history(port, group, from), until, into);
}

void bl_resolve(const struct bl_port *port, struct bl_group *group, bl_time from, bl_time until,
                struct bl_track *into)
{
    into->spans.count = 0;
    if (copy_late_spans(port, group, from, until, into))
        return;
    bl_resolve_without_faults(port, group, from, until, into);
    if (!takes_faults(port) || !port->faults.count)
        return;
    const struct bl_track *faulty = bl_apply_faults(port, BL_AS_READ, into, group, from, until);
    if (faulty == into)
        return;
    into->spans.count = 0;
    for (size_t i = 0; i < faulty->spans.count; i++) {
        struct bl_span *span = &faulty->spans.items[i];
        if (span->kind == BL_SPAN_LAYERS)
            span->word_edges = NULL;
        *next_place(into, group) = *span;
        keep_if_new(into);
    }
}

const struct bl_track *bl_sent_track(const struct bl_signal *signal, struct bl_group *group,
                                     bl_time from, bl_time until)
{
    bl_spell_out(signal);
    if (!signal->driver)
        return &signal->track;
    const struct bl_track *track = bl_apply_override(signal->port, group, from, until);
    if (signal->gated_until && signal->gated_until > from)
        track = bl_track_ungated(track, group, from, until);
    return bl_apply_faults(signal->port, BL_AS_SENT, track, group, from, until);
}

static bool is_sent_as_written(const struct bl_signal *signal, bl_time from)
{
    return signal->driver && !signal->port->faults.count && !signal->gated_until &&
           bl_override_is_idle(signal->port->override, from);
}

const struct bl_track *bl_source_track(const struct bl_source *source, struct bl_group *group,
                                       bl_time from, bl_time until)
{
    const bl_time delay = source->delay;
    const struct bl_track *sent =
        is_sent_as_written(source->signal, from - delay)
            ? &source->signal->track
            : bl_sent_track(source->signal, group, from - delay, until - delay);
    return delay ? bl_track_delay(sent, group, from - delay, until - delay, delay) : sent;
}
