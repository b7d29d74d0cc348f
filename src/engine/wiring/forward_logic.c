/*
 * What a gate makes of its inputs. If one is a clock or a serial line, the carrier, the others only
 * open, close or invert its way. Otherwise the output is levels, which layers describe.
 */
#include "engine/wiring/delay.h"
#include "engine/wiring/gated.h"
#include "engine/wiring/mix.h"
#include "kit/logic.h"

/* An input this many times slower than a carrier leaves whole cycles of it between its changes. */
enum { FAR_SLOWER = 8 };

/* No PLL locks to a clock with a longer period. Beside another part's output, it is an enable. */
#define SLOWEST_CARRIER (600 * BL_NS)

/*
 * Once a clock has had this many bursts and gaps in a row, of at most so many cycles on average, a
 * gated span (gated.h) costs less than their own spans. It lasts for a bounded number of cycles, as
 * the enable may fall quiet again.
 */
enum { BUSY_CHANGES = 6, SHORT_BURST = 16, GATED_CYCLES = 1 << 14 };

/* Bursts of a slower clock are too few to matter. */
#define SLOWEST_GATED BL_US

/* The inputs that take part, over a piece of time in which each is one span. */
struct piece {
    struct bl_signal *out;
    enum bl_gate_op test; /* BL_GATE_AND, BL_GATE_OR or BL_GATE_XOR */
    bool inverts;
    struct bl_span spans[BL_MOST_GATE_INPUTS];
    size_t count;
    size_t from_parts; /* inputs that are neither straps nor the host's */
    bl_time from;
    bl_time until;
    bl_time delay;
};

/* `high` has a bit for each input. */
static bool result(const struct piece *piece, uint32_t high)
{
    if (piece->test == BL_GATE_XOR)
        return __builtin_parity(high) != piece->inverts;
    const bool all_high = high == bl_low_mask((uint32_t)piece->count);
    return (high && (piece->test == BL_GATE_OR || all_high)) != piece->inverts;
}

/* A line whose bits have run out does nothing more. */
static bl_time period_of(const struct piece *piece, size_t input)
{
    const struct bl_span *span = &piece->spans[input];
    if (span->kind == BL_SPAN_BITS && piece->from >= bl_span_runs_out(span))
        return BL_NEVER;
    return bl_span_period(span);
}

/* A clock is a carrier whether or not it jitters. */
static enum bl_span_kind kind_of(const struct bl_span *span)
{
    return bl_span_has_wave(span) ? BL_SPAN_WAVE : span->kind;
}

/* The fastest input of a kind, or `count` if there is none. */
static size_t fastest(const struct piece *piece, enum bl_span_kind kind)
{
    size_t best = piece->count;
    for (size_t i = 0; i < piece->count; i++) {
        if (kind_of(&piece->spans[i]) == kind &&
            (best == piece->count || period_of(piece, i) < period_of(piece, best)))
            best = i;
    }
    return best;
}

static bool is_far_slower(const struct piece *piece, size_t input, size_t than)
{
    const bl_time period = period_of(piece, input);
    return period == BL_NEVER || period / FAR_SLOWER >= period_of(piece, than);
}

/* The lines that make the output a line, as a bit for each. They share one clock. */
static uint32_t carrying_lines(const struct piece *piece)
{
    const size_t line = fastest(piece, BL_SPAN_BITS);
    uint32_t carriers = 0;
    for (size_t i = 0; i < piece->count && line < piece->count; i++) {
        const struct bl_span *span = &piece->spans[i];
        if (i == line || (span->kind == BL_SPAN_BITS && period_of(piece, i) != BL_NEVER &&
                          bl_clock_same(&span->edges.clock, &piece->spans[line].edges.clock)))
            carriers |= 1U << i;
        else if (bl_span_has_wave(span) || span->kind == BL_SPAN_BITS
                     ? !is_far_slower(piece, i, line)
                     : span->kind == BL_SPAN_WORDS && is_far_slower(piece, line, i))
            return 0;
    }
    return carriers;
}

/* The same for the one wave that makes the output a clock. */
static uint32_t carrying_wave(const struct piece *piece)
{
    const size_t wave = fastest(piece, BL_SPAN_WAVE);
    /* In a counter or a data bit, the other inputs would cut such a clock every few cycles. */
    if (wave == piece->count || (piece->out->is_only_sampled && piece->from_parts > 1))
        return 0;
    if (piece->from_parts > 1 && period_of(piece, wave) > SLOWEST_CARRIER)
        return 0;
    for (size_t i = 0; i < piece->count; i++) {
        const struct bl_span *span = &piece->spans[i];
        if (i != wave && bl_span_has_wave(span) && !is_far_slower(piece, i, wave))
            return 0;
        if (bl_span_has_items(span) && is_far_slower(piece, wave, i))
            return 0;
    }
    return 1U << wave;
}

/* Combines a second line's bits, on the same clock, with those of `sum`. */
static void combine_lines(const struct piece *piece, struct bl_span *sum, struct bl_span other)
{
    bl_span_narrow(sum, piece->from, piece->until);
    bl_span_narrow(&other, piece->from, piece->until);
    uint8_t *bits = bl_group_take(piece->out->group, bl_bytes_for_bits(sum->edges.count));
    const uint64_t flips[2] = {-(uint64_t)sum->inverted, -(uint64_t)other.inverted};
    const enum bl_gate_op test = piece->test;
    for (size_t at = 0; at < sum->edges.count; at += 56) {
        const uint64_t a = bl_bits_get(sum->data, sum->offset + at, 56) ^ flips[0];
        const uint64_t b = bl_bits_get(other.data, other.offset + at, 56) ^ flips[1];
        bl_store64(bits + at / 8, test == BL_GATE_XOR ? a ^ b : test == BL_GATE_OR ? a | b : a & b);
    }
    sum->data = bits;
    sum->offset = 0;
    sum->inverted = false;
}

static struct bl_span carrier_of(const struct piece *piece, uint32_t carriers)
{
    struct bl_span carrier = piece->spans[__builtin_ctz(carriers)];
    for (uint32_t rest = carriers & (carriers - 1); rest; rest &= rest - 1)
        combine_lines(piece, &carrier, piece->spans[__builtin_ctz(rest)]);
    return carrier;
}

/* High while the other inputs let the carrier through an AND or an OR. */
static struct bl_span opening(const struct piece *piece, size_t carrier, bl_time from,
                              bl_time until)
{
    struct bl_stack stack = bl_stack_begin(piece->out->group, piece->count, false, from, until);
    for (size_t i = 0; i < piece->count; i++) {
        if (i != carrier)
            bl_stack_add(&stack,
                         (struct bl_layer){piece->spans[i], 1, 0, piece->test == BL_GATE_OR});
    }
    return bl_stack_end(&stack, 0);
}

static void write_gated(const struct piece *piece, struct bl_span wave, const struct bl_span *open,
                        bl_time until)
{
    struct bl_signal *out = piece->out;
    if (piece->inverts)
        bl_span_invert(&wave, out->group, 1);
    struct bl_span span =
        bl_gated_span(out->group, &wave, open, (piece->test == BL_GATE_OR) != piece->inverts);
    bl_span_delay(&span, out->group, piece->delay);
    bl_signal_write(out, &span);
    out->gated_until = BL_MAX(out->gated_until, until + piece->delay);
}

/*
 * Goes on from `from` with gated spans, for as long as the bursts stay short. Each lasts from an
 * opening or closing of the gate to a later one. Gives the time that it has reached.
 */
static bl_time pass_bursts(const struct piece *piece, size_t carrier, bl_time from)
{
    const bl_time period = bl_span_period(&piece->spans[carrier]);
    for (;;) {
        const bool is_last = (piece->until - from) / GATED_CYCLES <= period;
        const bl_time limit = is_last ? piece->until : from + GATED_CYCLES * period;
        struct bl_span open = opening(piece, carrier, from - 1, limit);
        open.start = bl_span_next_change(&open, from - 1, limit);
        if (open.start >= limit)
            return limit;
        from = bl_layers_last_change(&open, limit - 1);
        if (from > open.start)
            write_gated(piece, piece->spans[carrier], &open, from);
        if (is_last || from == open.start || (limit - from) / SHORT_BURST > period)
            return from;
    }
}

/* Gives the time that it has reached, which is sooner than the piece's end if bursts are short. */
static bl_time pass_carrier(const struct piece *piece, uint32_t carriers, bl_time from)
{
    const struct bl_span carrier = carrier_of(piece, carriers);
    /* Once combined, the carriers are one input, and the rest of them must leave it alone. */
    const uint32_t first = carriers & -carriers;
    uint32_t high = piece->test == BL_GATE_AND ? carriers & ~first : 0;
    bl_time changes[BL_MOST_GATE_INPUTS];
    for (size_t i = 0; i < piece->count; i++)
        changes[i] = carriers >> i & 1 ? BL_NEVER : from;
    const bl_time period = bl_span_period(&carrier);
    const bool may_gate = piece->out->may_be_gated && piece->out->assumed_until <= from &&
                          carrier.kind == BL_SPAN_WAVE && piece->test != BL_GATE_XOR &&
                          period < SLOWEST_GATED;
    const bl_time busy_time = may_gate ? BUSY_CHANGES * SHORT_BURST * period : 0;
    bl_time recent[BUSY_CHANGES]; /* a ring of the last changes */

    size_t done = 0;
    for (bl_time at = from, end; at < piece->until; at = end) {
        const bl_time busy_since = done >= BUSY_CHANGES ? recent[done % BUSY_CHANGES]
                                   : done               ? piece->out->gated_until - piece->delay
                                                        : BL_LONG_AGO;
        recent[done++ % BUSY_CHANGES] = at;
        if (may_gate && busy_since > at - busy_time && piece->until - at > busy_time)
            return pass_bursts(piece, (size_t)__builtin_ctz(carriers), at);
        end = piece->until;
        for (size_t i = 0; i < piece->count; i++) {
            if (changes[i] == at) {
                high = (high & ~(1U << i)) | bl_span_level_at(&piece->spans[i], at).value << i;
                changes[i] = bl_span_next_change(&piece->spans[i], at, piece->until);
            }
            end = BL_MIN(end, changes[i]);
        }
        const bool when_low = result(piece, high);
        if (when_low == result(piece, high | first)) {
            bl_drive(piece->out, at + piece->delay, when_low);
            continue;
        }
        struct bl_span span = carrier;
        if (when_low)
            bl_span_invert(&span, piece->out->group, 1);
        bl_forward_span(piece->out, span, at, end, piece->delay);
    }
    return piece->until;
}

static void pass_levels(const struct piece *piece)
{
    /* An OR is an AND with its inputs and its output inverted. */
    const bool is_or = piece->test == BL_GATE_OR;
    struct bl_stack stack = bl_stack_begin(piece->out->group, piece->count,
                                           piece->test == BL_GATE_XOR, piece->from, piece->until);
    for (size_t i = 0; i < piece->count; i++)
        bl_stack_add(&stack, (struct bl_layer){piece->spans[i], 1, 0, is_or});
    bl_forward_span(piece->out, bl_stack_end(&stack, piece->inverts != is_or), piece->from,
                    piece->until, piece->delay);
}

static uint32_t find_carriers(const struct piece *piece)
{
    const uint32_t lines = carrying_lines(piece);
    return lines ? lines : carrying_wave(piece);
}

/* A bit for each input that is high, where it is a level. False if any but `except` moves. */
static bool are_levels(const struct piece *piece, uint32_t except, uint32_t *high)
{
    bool moves = false;
    *high = 0;
    for (size_t i = 0; i < piece->count; i++) {
        *high |= piece->spans[i].level.value << i & ~except;
        moves |= piece->spans[i].kind != BL_SPAN_LEVEL && !(except >> i & 1);
    }
    return !moves;
}

/*
 * Makes a gated input two: its wave, which it gives as the carrier, and its enable. It gives 0 if
 * this gate would not make the same of those as of each burst and gap.
 */
static uint32_t split_gated(struct piece *piece, size_t input)
{
    const struct bl_span gated = piece->spans[input];
    const uint32_t carrier = 1U << input;
    struct piece split = *piece;
    split.spans[input] = bl_gated_wave(&gated);
    if (find_carriers(&split) != carrier)
        return 0;
    const bool is_or = bl_gated_level(&gated);
    uint32_t high;
    if (are_levels(piece, carrier, &high) && result(piece, high) != result(piece, high | carrier)) {
        /* It is only a buffer or an inverter, so it may as well be a gate of the first one's kind.
         */
        split.inverts = result(piece, high);
        split.test = is_or ? BL_GATE_OR : BL_GATE_AND;
        for (size_t i = 0; i < split.count; i++)
            split.spans[i].level.value = i != input && !is_or;
    }
    if (split.test != (is_or ? BL_GATE_OR : BL_GATE_AND) || split.count == BL_MOST_GATE_INPUTS)
        return 0;
    struct bl_span *enable = &split.spans[split.count++];
    *enable = gated.layers[BL_GATED_OPEN].span;
    bl_span_invert(enable, piece->out->group, is_or);
    *piece = split;
    return carrier;
}

/* Leaves no input gated. Gives the carrier if that has settled it, or else 0. */
static uint32_t undo_gating(struct piece *piece)
{
    uint32_t gated = 0;
    for (size_t i = 0; i < piece->count; i++)
        gated |= (uint32_t)bl_span_is_gated(&piece->spans[i]) << i;
    if (gated && !(gated & (gated - 1)) && split_gated(piece, (size_t)__builtin_ctz(gated)))
        return gated;
    for (; gated; gated &= gated - 1) {
        struct bl_span *span = &piece->spans[__builtin_ctz(gated)];
        *span = bl_gated_part(span, piece->from, &piece->until);
    }
    return 0;
}

static void pass_piece(struct piece *piece)
{
    uint32_t high;
    if (are_levels(piece, 0, &high)) {
        bl_drive(piece->out, piece->from + piece->delay, result(piece, high));
        return;
    }
    uint32_t carriers = undo_gating(piece);
    carriers = carriers ? carriers : find_carriers(piece);
    if (!carriers)
        pass_levels(piece);
    for (bl_time at = piece->from; carriers && at < piece->until;)
        at = pass_carrier(piece, carriers, at);
}

/* Whether the input takes no part at the piece's start. If so, this lowers its `until` to match. */
static bool is_left_out(struct piece *piece, struct bl_input *in)
{
    if (!in->is_optional)
        return false;
    bl_time end;
    const bool floats = bl_pulled(in->port, bl_input_span(in, piece->from, &end)->level).floating;
    piece->until = BL_MIN(piece->until, end);
    return floats;
}

static void add_input(struct piece *piece, struct bl_input *in)
{
    struct bl_span *span = &piece->spans[piece->count++];
    *span = bl_input_logic(in, piece->from, &piece->until);
    const bl_time runs_out = span->kind == BL_SPAN_BITS ? bl_span_runs_out(span) : BL_NEVER;
    if (runs_out > piece->from)
        piece->until = BL_MIN(piece->until, runs_out);
    piece->from_parts += bl_port_is_driven_by_a_part(in->port);
}

void bl_forward_logic(struct bl_signal *out, enum bl_gate_op logic, struct bl_input *const *inputs,
                      size_t count, bl_time from, bl_time until, bl_time delay)
{
    struct piece piece; /* not zeroed, as a loop may come here for every edge */
    piece.out = out;
    piece.delay = delay;
    const size_t written = out->track.spans.count;
    for (piece.from = from; piece.from < until; piece.from = piece.until) {
        piece.inverts = bl_gate_inverts(logic);
        piece.test = bl_gate_test(logic);
        piece.until = until;
        piece.count = piece.from_parts = 0;
        for (size_t i = 0; i < count; i++) {
            if (!is_left_out(&piece, inputs[i]))
                add_input(&piece, inputs[i]);
        }
        pass_piece(&piece);
    }
    bl_fold_toggles(out, written);
}
