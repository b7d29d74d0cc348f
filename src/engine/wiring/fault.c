/*
 * What each kind of fault does to a track. All follow from the spans and time, but for a `flip` on
 * words with no rate, which flip_count.c counts.
 */
#include <math.h>

#include "base/steered.h"
#include "engine/wiring/layers.h"
#include "engine/wiring/mix.h"

struct stage {
    const struct bl_injected *injected;
    struct bl_group *group;
    struct bl_track *out;
};

static void put(const struct stage *stage, struct bl_span span, bl_time from, bl_time until)
{
    if (from >= until)
        return;
    struct bl_track *out = stage->out;
    if (out->spans.count == out->spans.room) {
        out->spans.room = 2 * out->spans.room + 4;
        struct bl_span *larger = bl_group_take(stage->group, out->spans.room * sizeof span);
        if (out->spans.count)
            memcpy(larger, out->spans.items, out->spans.count * sizeof span);
        out->spans.items = larger;
    }
    span.start = from;
    out->spans.items[out->spans.count++] = span;
}

/* Gives the fault's bits a fixed level, which may be undriven. */
static void force(const struct stage *stage, struct bl_span *span, struct bl_level level)
{
    const uint32_t mask = stage->injected->mask;
    const uint32_t others = span->level.driven & ~mask;
    const struct bl_level forced = {(span->level.value & ~mask) | level.value,
                                    others | level.driven, (span->level.mid & ~mask) | level.mid};
    if (span->kind == BL_SPAN_LAYERS && (span->moving & ~mask)) {
        span->moving &= ~mask;
        span->level = forced;
        return;
    }
    if (!bl_span_has_items(span) || !others) {
        *span = (struct bl_span){.level = forced, .electrical = span->electrical};
        if (!span->level.driven)
            span->electrical = (struct bl_electrical){0};
        return;
    }
    void *words = bl_group_take(stage->group, bl_span_bytes(span));
    bl_mask_words(words, bl_span_words(span, 0), span->wide, span->edges.count, others,
                  level.value & level.driven);
    span->data = words;
    span->offset = 0;
    span->level =
        (struct bl_level){(span->level.value & ~mask) | (level.value & ~level.driven),
                          others | level.driven, (span->level.mid & ~mask) | bl_held_bits(level)};
}

void bl_span_invert(struct bl_span *span, struct bl_group *group, uint32_t mask)
{
    mask &= span->level.driven;
    if (bl_span_has_wave(span)) {
        bl_span_invert_wave(span);
    } else if (span->kind == BL_SPAN_BITS) {
        span->inverted = !span->inverted;
    } else if (span->kind == BL_SPAN_WORDS) {
        void *words = bl_group_take(group, bl_span_bytes(span));
        bl_mask_words(words, bl_span_words(span, 0), span->wide, span->edges.count, UINT32_MAX,
                      mask);
        span->data = words;
        span->offset = 0;
    } else {
        span->level.value ^= mask & ~span->level.mid;
    }
}

static void flip_next(const struct stage *stage, struct bl_span *span)
{
    const struct bl_injected *injected = stage->injected;
    if (bl_clock_is_lone(&span->edges.clock) &&
        bl_edges_time(&span->edges, 0) >= injected->lone_words_end)
        return;
    const int64_t count = (int64_t)span->edges.count;
    const int64_t first =
        bl_clock_first_from(&span->edges.clock, injected->from) - span->edges.first;
    const int64_t end = first + (int64_t)injected->fault.amount;
    if (end > 0 && first < count)
        bl_span_flip(span, stage->group, injected->mask & -injected->mask, (size_t)BL_MAX(first, 0),
                     (size_t)BL_MIN(end, count));
}

/* Leaves a gap with no edges in place of the next bits or clock cycles. */
static void slip(const struct stage *stage, struct bl_span span, bl_time from, bl_time until)
{
    static const uint8_t zeros[2 * BL_SLACK + 1];
    const struct bl_clock clock = bl_span_has_wave(&span) ? span.wave.rises : span.edges.clock;
    /* The gap must hide a rise however early that comes. */
    const bl_time early = bl_draws_bound(bl_span_draws(&span));
    const int64_t first = bl_clock_first_from(&clock, stage->injected->from + early);
    const bl_time begins = bl_clock_edge(&clock, first) - early;
    const bl_time ends =
        bl_clock_edge(&clock, first + (int64_t)stage->injected->fault.amount) - early;

    struct bl_span gap = {.level.driven = 1};
    if (span.kind == BL_SPAN_BITS) {
        gap = span;
        gap.edges = (struct bl_edges){clock, first - 1, 1};
        gap.data = zeros + BL_SLACK;
        gap.offset = 0;
    }
    put(stage, span, from, BL_MIN(until, begins));
    put(stage, gap, BL_MAX(from, begins), BL_MIN(until, ends));
    put(stage, span, BL_MAX(from, ends), until);
}

/* The wave at another period from its first rise at or after `time`, with the same duty. */
static struct bl_wave retimed(const struct bl_wave *wave, bl_time time, struct bl_ratio period)
{
    const bl_time origin = bl_clock_edge_from(&wave->rises, time);
    const struct bl_clock rises = {origin, period.num, period.den, 0};
    const uint32_t million = 1000000;
    const uint32_t high = (uint32_t)lround(bl_wave_duty(wave) * million);
    return (struct bl_wave){rises, bl_clock_shift(&rises, high, million), wave->jitter_s};
}

static struct bl_wave wave_during_ppm(const struct bl_wave *wave,
                                      const struct bl_injected *injected)
{
    const struct bl_ratio rate = bl_ratio_offset(
        bl_ratio_of((bl_u128)wave->rises.den * BL_SECOND, wave->rises.num), injected->fault.amount);
    struct bl_clock detuned = bl_clock_at_rate(0, rate);
    if (injected->for_line)
        detuned = bl_clock_steer_blamelessly(&detuned, 0, bl_clock_exact_period(&detuned));
    return retimed(wave, injected->from, (struct bl_ratio){detuned.num, detuned.den});
}

struct bl_wave bl_wave_after_ppm(const struct bl_wave *wave, const struct bl_injected *injected)
{
    const struct bl_wave during = wave_during_ppm(wave, injected);
    return retimed(&during, injected->until, (struct bl_ratio){wave->rises.num, wave->rises.den});
}

/* The phase stays continuous, so the wave is shifted for good once the fault is over. */
static void detune(const struct stage *stage, struct bl_span span, bl_time from, bl_time until)
{
    const struct bl_injected *injected = stage->injected;
    struct bl_span during = span;
    during.wave = wave_during_ppm(&span.wave, injected);
    struct bl_span after = span;
    bl_time ends = BL_NEVER;
    if (injected->until != BL_NEVER) {
        after.wave = bl_wave_after_ppm(&span.wave, injected);
        ends = after.wave.rises.origin;
    }
    const bl_time begins = during.wave.rises.origin;
    put(stage, span, from, BL_MIN(until, begins));
    put(stage, during, BL_MAX(from, begins), BL_MIN(until, ends));
    put(stage, after, BL_MAX(from, ends), until);
}

/*
 * A faster rate would need bits that the chip has not sent yet. So these keep their times, and the
 * offset travels with them as a figure for receivers to check.
 */
static void carry_ppm(const struct stage *stage, struct bl_span span, bl_time from, bl_time until)
{
    const bl_time ends = stage->injected->until;
    struct bl_span during = span;
    during.electrical.ppm += (float)stage->injected->fault.amount;
    put(stage, during, from, BL_MIN(until, ends));
    put(stage, span, BL_MAX(from, ends), until);
}

/* A clock's bits are its half cycles. */
static void flip_wave(const struct stage *stage, struct bl_span span, bl_time from, bl_time until)
{
    const bl_time begins = bl_span_next_edge(&span, stage->injected->from);
    const int64_t halves = (int64_t)stage->injected->fault.amount;
    struct bl_span flipped = span;
    bl_span_invert_wave(&flipped);
    const struct bl_span *rising = bl_span_level_at(&span, begins).value ? &span : &flipped;
    const struct bl_draws draws = bl_span_draws(rising);
    const int64_t first = bl_clock_first_from(&rising->wave.rises, begins - bl_draws_bound(draws));
    const bl_time ends =
        bl_clock_edge(halves % 2 ? &rising->wave.falls : &rising->wave.rises, first + halves / 2) +
        bl_draw(draws, 2 * first + halves);
    put(stage, span, from, BL_MIN(until, begins));
    put(stage, flipped, BL_MAX(from, begins), BL_MIN(until, ends));
    put(stage, span, BL_MAX(from, ends), until);
}

/* A `flip` or `ber` fault, on words or bits. */
static void flip_items(const struct stage *stage, struct bl_span *span)
{
    const struct bl_injected *injected = stage->injected;
    if (injected->fault.kind == BL_FAULT_FLIP)
        flip_next(stage, span);
    else if (injected->fault.amount > 0)
        bl_span_add_errors(span, stage->group, injected->mask, &injected->errors, injected->from);
}

/* The same on layers that hold words. It hits words of zeros, which then invert the layers. */
static void flip_layers(const struct stage *stage, struct bl_span *span, bl_time from,
                        bl_time until)
{
    const uint32_t bits = span->level.driven & stage->injected->mask;
    struct bl_span errors = {.kind = BL_SPAN_WORDS,
                             .level.driven = bits,
                             .edges = *span->word_edges,
                             .wide = stage->injected->mask > UINT16_MAX};
    bl_span_narrow(&errors, from, until);
    const size_t size = bl_span_bytes(&errors);
    const void *zeros = errors.data = memset(bl_group_take(stage->group, size), 0, size);
    errors.offset = 0;
    flip_items(stage, &errors);
    if (errors.data == zeros)
        return;
    struct bl_layer *layers = bl_group_take(stage->group, 2 * sizeof *layers);
    layers[0] = (struct bl_layer){*span, span->level.driven};
    layers[1] = (struct bl_layer){errors, bits};
    span->layers = layers;
    span->layer_count = 2;
    span->moving = span->level.driven;
    span->level.value &= ~span->moving;
    span->exclusive = true;
}

static void damage_throughout(const struct stage *stage, struct bl_span span, bl_time from,
                              bl_time until)
{
    const struct bl_injected *injected = stage->injected;
    const enum bl_fault_kind kind = injected->fault.kind;
    const bool flips = kind == BL_FAULT_FLIP || kind == BL_FAULT_BER;

    if (kind == BL_FAULT_CUT || kind == BL_FAULT_STOP)
        force(stage, &span, injected->held);
    else if (kind == BL_FAULT_INVERT)
        bl_span_invert(&span, stage->group, injected->mask);
    else if (flips && bl_span_has_items(&span))
        flip_items(stage, &span);
    else if (flips && span.kind == BL_SPAN_LAYERS && span.word_edges)
        flip_layers(stage, &span, from, until);
    put(stage, span, from, until);
}

/* Flipping copies a span, so all that comes well after the flipped items is passed on as it is. */
static void flip_near_start(const struct stage *stage, struct bl_span span, bl_time from,
                            bl_time until)
{
    const struct bl_clock *clock = &span.edges.clock;
    const int64_t end = bl_clock_first_from(clock, stage->injected->from) +
                        (int64_t)stage->injected->fault.amount + 1;
    const bl_time ends = end < span.edges.first + (int64_t)span.edges.count
                             ? BL_MIN(bl_clock_edge(clock, end), until)
                             : until;
    if (from < ends) {
        struct bl_span flipped = span;
        bl_span_narrow(&flipped, from, ends);
        damage_throughout(stage, flipped, from, ends);
    }
    put(stage, span, BL_MAX(from, ends), until);
}

static void damage(const struct stage *stage, struct bl_span span, bl_time from, bl_time until)
{
    const enum bl_fault_kind kind = stage->injected->fault.kind;
    const bool wave = bl_span_has_wave(&span);
    const bool bits = span.kind == BL_SPAN_BITS && !bl_clock_is_lone(&span.edges.clock);
    if (bl_span_has_items(&span))
        bl_span_narrow(&span, from, until);
    if (kind == BL_FAULT_SLIP && (wave || bits))
        slip(stage, span, from, until);
    else if (kind == BL_FAULT_PPM && span.kind == BL_SPAN_WAVE && !stage->injected->obeyed)
        detune(stage, span, from, until);
    else if (stage->injected->carried && bits)
        carry_ppm(stage, span, from, until);
    else if (kind == BL_FAULT_FLIP && wave)
        flip_wave(stage, span, from, until);
    else if (kind == BL_FAULT_FLIP && bl_span_has_items(&span) &&
             !bl_clock_is_lone(&span.edges.clock))
        flip_near_start(stage, span, from, until);
    else
        damage_throughout(stage, span, from, until);
}

bl_time bl_injected_ends(const struct bl_injected *injected)
{
    return injected->fault.kind == BL_FAULT_PPM && !injected->obeyed ? BL_NEVER : injected->until;
}

bool bl_port_has_only_level_faults(const struct bl_port *port, bl_time time)
{
    for (size_t i = 0; i < port->faults.count; i++) {
        const struct bl_injected *injected = &port->faults.items[i];
        const enum bl_fault_kind kind = injected->fault.kind;
        if (bl_injected_ends(injected) > time && kind != BL_FAULT_CUT && kind != BL_FAULT_STOP &&
            kind != BL_FAULT_INVERT)
            return false;
    }
    return true;
}

uint32_t bl_port_fault_kinds(const struct bl_port *port, bl_time from, bl_time until)
{
    uint32_t kinds = 0;
    for (size_t i = 0; (i = bl_unfolded_fault(port, i)) < port->faults.count; i++) {
        const struct bl_injected *injected = &port->faults.items[i];
        if (injected->from < until && injected->until > from)
            kinds |= 1U << injected->fault.kind;
    }
    return kinds;
}

static struct bl_track *new_track(struct bl_group *group)
{
    struct bl_track *track = bl_group_take(group, sizeof *track);
    *track = (struct bl_track){0};
    return track;
}

/* Appends to `out`, and gives it. */
static const struct bl_track *apply(const struct bl_injected *injected,
                                    const struct bl_track *track, struct bl_group *group,
                                    bl_time from, bl_time until, struct bl_track *out)
{
    const struct stage stage = {injected, group, out};
    for (size_t i = bl_track_search(track, from); from < until; i++) {
        const struct bl_span span = track->spans.items[i];
        const bl_time end = BL_MIN(bl_track_end(track, i), until);
        const bl_time begins = BL_MIN(BL_MAX(injected->from, from), end);
        const bl_time ends = BL_MAX(BL_MIN(bl_injected_ends(injected), end), begins);
        put(&stage, span, from, begins);
        if (begins < ends)
            damage(&stage, span, begins, ends);
        put(&stage, span, ends, end);
        from = end;
    }
    return stage.out;
}

/* Faults come in order of time, so redoing only the end keeps the cost in step with their number.
 */
static void apply_in_place(const struct bl_injected *injected, struct bl_track *track,
                           struct bl_group *group, bl_time from, bl_time until)
{
    const size_t kept = bl_track_search(track, BL_MAX(injected->from, from));
    struct bl_track end = {.spans.count = track->spans.count - kept};
    const size_t size = end.spans.count * sizeof(struct bl_span);
    end.spans.items = memcpy(bl_group_take(group, size), track->spans.items + kept, size);
    track->spans.count = kept;
    apply(injected, &end, group, end.spans.items[0].start, until, track);
}

/* Gives NULL if the track has a wave other than the one for which the faults were folded. */
static const struct bl_track *apply_folded(const struct bl_folded_faults *folded,
                                           const struct bl_track *track, struct bl_group *group,
                                           bl_time from, bl_time until)
{
    const struct stage stage = {NULL, group, new_track(group)};
    for (size_t i = bl_track_search(track, from); from < until; i++) {
        struct bl_span span = track->spans.items[i];
        const bl_time end = BL_MIN(bl_track_end(track, i), until);
        if (span.kind == BL_SPAN_WAVE && !bl_wave_same(&span.wave, &folded->before))
            return NULL;
        if (span.kind == BL_SPAN_WAVE)
            span.wave = folded->after;
        put(&stage, span, from, end);
        from = end;
    }
    return stage.out;
}

/* Over some time, a track shows no item older than `oldest`, and no cycle longer than `period`. */
struct pace {
    bl_time oldest;
    bl_time period;
};

static struct pace pace_of(const struct bl_track *track, bl_time from, bl_time until)
{
    struct pace pace = {from, 1};
    for (size_t i = bl_track_search(track, from);
         i < track->spans.count && track->spans.items[i].start < until; i++) {
        const struct bl_span *span = &track->spans.items[i];
        const struct bl_edges *items =
            bl_span_has_items(span) ? &span->edges : bl_span_word_edges(span);
        if (items) {
            const bl_time began =
                bl_edges_time(items, BL_MAX(bl_edges_before(items, from + 1), 1) - 1);
            pace.oldest = BL_MIN(pace.oldest, began);
            pace.period = BL_MAX(pace.period, bl_clock_period(&items->clock) + 1);
        } else if (bl_span_has_wave(span)) {
            pace.period = BL_MAX(pace.period, bl_span_period(span) + 1);
        }
    }
    return pace;
}

/*
 * A `flip` is kept for far longer than its few bits usually last, so thousands may be listed that
 * have nothing left to do. `*pace` is worked out when its period is 0.
 */
static bool is_spent(const struct bl_injected *injected, const struct bl_track *track,
                     struct pace *pace, bl_time from, bl_time until)
{
    if (injected->fault.kind != BL_FAULT_FLIP || injected->from >= from)
        return false;
    if (!pace->period)
        *pace = pace_of(track, from, until);
    return (double)(pace->oldest - injected->from) >
           (injected->fault.amount + 3) * (double)pace->period;
}

static bool has_lone_words(const struct bl_track *track, bl_time from, bl_time until)
{
    for (size_t i = bl_track_search(track, from);
         i < track->spans.count && track->spans.items[i].start < until; i++) {
        const struct bl_edges *words = bl_span_word_edges(&track->spans.items[i]);
        if (words && bl_clock_is_lone(&words->clock))
            return true;
    }
    return false;
}

const struct bl_track *bl_apply_faults(const struct bl_port *port, enum bl_side side,
                                       const struct bl_track *track, struct bl_group *group,
                                       bl_time from, bl_time until)
{
    struct bl_track *damaged = NULL;
    struct pace pace = {0};
    for (size_t i = 0; i < port->faults.count; i++) {
        const struct bl_injected *injected = &port->faults.items[i];
        const struct bl_track *shifted =
            bl_unfolded_fault(port, i) > i ? apply_folded(&port->folded, track, group, from, until)
                                           : NULL;
        if (shifted) {
            track = shifted;
            i += port->folded.count - 1;
            pace.period = 0;
        } else if (injected->from < until && bl_injected_ends(injected) > from &&
                   !is_spent(injected, track, &pace, from, until)) {
            pace.period = 0;
            struct bl_injected counted;
            if (injected->fault.kind == BL_FAULT_FLIP && has_lone_words(track, from, until)) {
                counted = *injected;
                counted.lone_words_end = bl_flip_ends(injected, port, side, group, until);
                injected = &counted;
            }
            if (damaged && track == damaged && from < until) {
                apply_in_place(injected, damaged, group, from, until);
            } else {
                damaged = new_track(group);
                track = apply(injected, track, group, from, until, damaged);
            }
        }
    }
    return track;
}

/* Each of the override's levels acts as a `stop` fault that holds it. */
const struct bl_track *bl_apply_override(const struct bl_port *port, struct bl_group *group,
                                         bl_time from, bl_time until)
{
    if (bl_override_is_idle(port->override, from))
        return &port->signal.track;
    const struct bl_track *levels = &port->override->track;
    struct bl_track *out = new_track(group);
    for (size_t i = bl_track_search(levels, from); from < until; i++) {
        /* This undoes the packing of bl_override(). */
        const struct bl_level packed = levels->spans.items[i].level;
        const uint32_t taken = packed.driven, let_go = packed.mid;
        const bl_time end = BL_MIN(bl_track_end(levels, i), until);
        const struct bl_injected hold = {.fault.kind = BL_FAULT_STOP,
                                         .from = from,
                                         .until = taken ? end : from,
                                         .mask = taken,
                                         .held = {packed.value & ~let_go, taken & ~let_go, 0}};
        apply(&hold, &port->signal.track, group, from, end, out);
        from = end;
    }
    return out;
}
