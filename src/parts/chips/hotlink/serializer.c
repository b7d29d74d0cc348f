/* A channel's transmit path: input register, phase-align buffer, encoder, BIST and shifter. */
#include <stdio.h>
#include <string.h>

#include "codes/pack.h"
#include "kit/jittered.h"
#include "kit/measure.h"
#include "parts/chips/hotlink/chip.h"
#include "parts/chips/hotlink/scan.h"
#include "parts/chips/hotlink/slots.h"

enum {
    LATENCY = 2,             /* characters from the input register to the shifter */
    SERIALIZER_ERROR = 0x79, /* 1001111000, first bit first */
    FLOATING_WORDS = 8       /* a source may take these to start */
};

struct wiring {
    char letter;
    bool is_tracked; /* REFCLK may come edge by edge */
    struct bl_input *settings, *character_clock, *refclk, *txclk, *data;
    struct bl_input *lpen, *rclken; /* NULL in the serializer */
    struct bl_signal *serial, *txerr;
};

enum source { STOPPED, RECLOCKER, BIST, ON_REFCLK, ON_TXCLK };
/* A buffer that has failed stays so until PABRST, Word Sync or RESET, whatever is sent meanwhile.
 */
enum buffer { AWAITING_EDGE, ALIGNED, FAILED };

struct state {
    enum source source;
    struct bl_slots slots;
    struct bl_clock bit_clock;
    struct bl_hotlink_encoder encoder;
    struct bl_bist_generator bist;
    enum buffer buffer;
    bl_time lead; /* of TXCLK over its slots, when the buffer was centred */
    uint32_t phase_resets;
    bool txerr;
    uint64_t floating_words; /* sent since the bus was last wholly driven */
    size_t opening_words;    /* how many of those that a source may take to start are over */
    bool floating_reported, unknown_reported;
    struct bl_timing timing, timing_of_falls;
    bl_time txclk_seen;
    bool txclk_missed;
    struct bl_episode txclk_pulses;
};

static void show_error(struct bl_node *node, bl_time time, bool error)
{
    struct state *state = node->state;
    if (error != state->txerr)
        bl_drive(((struct wiring *)node->wiring)->txerr, time + 1, error);
    state->txerr = error;
}

/* What the phase-align buffer does shows on TXERR at the character clock's next edge. */
static void show_buffer_error(struct bl_node *node, bl_time time, bool error)
{
    const struct state *state = node->state;
    show_error(node, bl_clock_edge_from(&state->slots.clock, time), error);
}

static uint8_t *room_for_bits(struct bl_node *node, size_t characters)
{
    return bl_scratch(node, bl_bytes_for_bits(characters * BL_WORD_BITS));
}

static void shift_out_bits(struct bl_node *node, const uint8_t *bits, size_t count)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_edges edges = {state->bit_clock, state->slots.next * BL_WORD_BITS,
                                   count * BL_WORD_BITS};
    bl_drive_bits(wiring->serial, &edges, bits, 0, &(struct bl_electrical){0});
    state->slots.next += (int64_t)count;
    bl_hotlink_count(node, BL_HL_TX_CHARACTERS, wiring->letter, count);
}

static void shift_out(struct bl_node *node, const uint16_t *codes, size_t count)
{
    uint8_t *bits = room_for_bits(node, count);
    bl_pack10(bits, 0, codes, count);
    shift_out_bits(node, bits, count);
}

/* Fills the slots before `end` with the error character, or else with K28.5. */
static void fill(struct bl_node *node, int64_t end, bool error)
{
    struct state *state = node->state;
    if (end <= state->slots.next)
        return;
    const size_t count = (size_t)(end - state->slots.next);
    const bool transceiver = bl_hotlink_is_transceiver(node->part);
    enum bl_disparity *disparity = &state->encoder.disparity;
    uint16_t *codes = bl_scratch(node, count * sizeof *codes);
    for (size_t i = 0; i < count; i++)
        codes[i] = !transceiver ? SERIALIZER_ERROR
                   : error      ? bl_hotlink_encode_violation(BL_HOTLINK_VIOLATION, disparity)
                                : bl_8b10b_encode_one(BL_K28_5, disparity);
    shift_out(node, codes, count);
}

/* The slot after those that the character clock's edges before `time` pay for. */
static int64_t slot_due(const struct state *state, bl_time time)
{
    return bl_clock_first_from(&state->slots.clock, time) + LATENCY;
}

static void raise_unknown(struct bl_node *node, uint32_t bits, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    const bool has_txct = bl_hotlink_is_transceiver(node->part);
    const uint32_t txd = has_txct ? bits & ~(uint32_t)BL_TXCT : bits;
    char pins[64] = "";
    if (txd != bits)
        snprintf(pins, sizeof pins, "0x%X of TXCT%c%s", bits >> 8, wiring->letter,
                 txd ? " and " : "");
    if (txd)
        snprintf(pins + strlen(pins), sizeof pins - strlen(pins), "0x%X of TXD%c", txd,
                 wiring->letter);
    bl_raise(node, BL_HL_INPUT_FLOATING, time, 1,
             "The transmit bus is X in bits %s when the chip takes them, but they must be low or "
             "high. " BL_UNKNOWN_ADVICE,
             pins);
}

/* For a word that is sent although some of its bits are X or float. */
static void take_unclear_word(struct bl_node *node, const struct bl_word_run *words, size_t index)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const uint32_t unknown = bl_unknown_bits(words);
    const bl_time time = bl_edges_time(&words->edges, index);
    if (unknown) {
        if (!state->unknown_reported)
            raise_unknown(node, unknown, time);
        state->unknown_reported = true;
        return;
    }
    const bool is_long = ++state->floating_words == FLOATING_WORDS + 1;
    const bool is_first =
        !state->floating_reported && state->opening_words + index >= FLOATING_WORDS;
    if (is_long || is_first)
        bl_raise(node, is_long ? BL_HL_INPUT_FLOATING : BL_HL_WORD_FLOATING, time, 1,
                 "Bits 0x%03X of %s float while channel %c transmits them, and they have no "
                 "internal pull. Wire or strap them, or turn the channel's outputs off.",
                 words->floating, bl_input_name(wiring->data), wiring->letter);
    state->floating_reported |= is_long || is_first;
}

static void forget_floating(struct state *state, size_t opening_words)
{
    state->floating_words = 0;
    state->floating_reported = state->unknown_reported = false;
    state->opening_words = opening_words;
}

static bool is_news(const struct state *state, const struct bl_word_run *words)
{
    return bl_unknown_bits(words) ? !state->unknown_reported
                                  : state->floating_words <= FLOATING_WORDS;
}

/* The encoder ignores TXD under TXCT=x1, and the whole bus for the rest of a Word Sync. */
static void check_floating(const struct bl_hotlink_run *run, const struct bl_word_run *words)
{
    struct state *state = run->node->state;
    if (!words->floating) {
        forget_floating(state, FLOATING_WORDS);
        return;
    }
    const bool encoding = run->settings.encode;
    const bool txct_decides = encoding && !(words->floating & BL_TXCT);
    const uint16_t *txwords = words->words;
    uint32_t sync_sent = state->encoder.sync_sent;
    for (size_t i = 0; is_news(state, words) && i < words->edges.count; i++) {
        if (encoding && (sync_sent || (txwords[i] & BL_TXCT) == BL_TXCT_WORD_SYNC))
            sync_sent = (sync_sent + 1) % BL_WORD_SYNC_LENGTH;
        else if (!txct_decides || !(txwords[i] & BL_TXCT_FILL))
            take_unclear_word(run->node, words, i);
    }
    state->opening_words =
        BL_MIN(state->opening_words + words->edges.count, (size_t)FLOATING_WORDS);
}

static const uint8_t *encode(struct bl_node *node, const struct bl_word_run *words)
{
    struct state *state = node->state;
    const uint16_t *txwords = words->words;
    const size_t count = words->edges.count;
    uint8_t *bits = room_for_bits(node, count);
    const struct bl_hotlink_encoder before = state->encoder;
    const size_t reserved = bl_hotlink_encode_to_line(&state->encoder, txwords, bits, count);
    BL_COVER(node, true, BL_HL_RESERVED_CHARACTER);
    if (!reserved)
        return bits;
    const size_t first = bl_hotlink_find_reserved(before, txwords, count);
    bl_raise(node, BL_HL_RESERVED_CHARACTER, bl_edges_time(&words->edges, first), reserved,
             "TXCT%c=10 came with the reserved special code 0x%02X, so C0.7 was sent. Use "
             "a code from Table 16, or TXCT=00 for data.",
             ((struct wiring *)node->wiring)->letter, txwords[first] & 0xFFU);
    return bits;
}

/* Gives the next slots to these words. */
static void send_words(const struct bl_hotlink_run *run, const struct bl_word_run *words)
{
    check_floating(run, words);
    if (run->settings.encode)
        shift_out_bits(run->node, encode(run->node, words), words->edges.count);
    else
        shift_out(run->node, words->words, words->edges.count);
}

/* The same for the words at these edges. */
static void send(const struct bl_hotlink_run *run, struct bl_edges edges)
{
    const struct wiring *wiring = run->node->wiring;
    while (edges.count) {
        struct bl_word_run words;
        bl_sample(wiring->data, &edges, &words);
        const size_t count = words.edges.count;
        send_words(run, &words);
        edges = bl_edges_slice(&edges, count, edges.count - count);
    }
}

static void send_bist(const struct bl_hotlink_run *run)
{
    struct bl_node *node = run->node;
    struct state *state = node->state;
    const struct bl_hotlink_part *chip = node->part->data;
    const int64_t end = slot_due(state, run->until);
    if (end <= state->slots.next)
        return;
    const size_t count = (size_t)(end - state->slots.next);
    uint16_t *codes = bl_scratch(node, count * sizeof *codes);
    for (size_t at = 0; at < count;) {
        bool last;
        const int64_t edge = state->slots.next + (int64_t)at - LATENCY;
        at += bl_bist_generate(&state->bist, &chip->bist, run->settings.rx_on_refclk,
                               &state->encoder.disparity, codes + at, count - at, &last);
        show_error(node, BL_MAX(run->from, bl_clock_edge(&state->slots.clock, edge)), last);
    }
    shift_out(node, codes, count);
}

static void send_on_refclk(const struct bl_hotlink_run *run, enum bl_edge edge)
{
    const struct wiring *wiring = run->node->wiring;
    struct state *state = run->node->state;
    const struct bl_clock tracked = bl_clock_delay(&state->slots.clock, -1);
    struct bl_word_run words;
    for (bl_time at = run->from;
         bl_next_tracked_words(run->node, wiring->is_tracked ? &tracked : NULL, wiring->refclk,
                               edge, wiring->data, &at, run->until, &words);) {
        const struct bl_edges edges = words.edges;
        /* The two differ only just after a change of source or a jump in the clock's phase. */
        const int64_t slot = bl_slots_nearest(&state->slots, bl_edges_time(&edges, 0)) + LATENCY;
        fill(run->node, slot, false);
        const size_t late = BL_MIN((size_t)(state->slots.next - slot), edges.count);
        words.edges = bl_edges_slice(&edges, late, edges.count - late);
        words.words = (const uint16_t *)words.words + late;
        if (words.edges.count)
            send_words(run, &words);
    }
}

/* The first TXCLK edge from `from` on that centres the buffer, or the end of the run. */
static bl_time find_centring_edge(const struct bl_hotlink_run *run, bl_time from)
{
    const struct wiring *wiring = run->node->wiring;
    const struct state *state = run->node->state;
    const struct bl_word_pattern sync = {BL_TXCT, {BL_TXCT_WORD_SYNC, BL_TXCT_WORD_SYNC}};
    if (state->buffer == FAILED && !run->settings.encode)
        return run->until;
    struct bl_word_run words;
    struct bl_jittered_edges edges;
    while (bl_next_jittered_words(wiring->txclk, BL_RISING, wiring->data, &from, run->until, &words,
                                  &edges)) {
        const size_t at = state->buffer == FAILED
                              ? bl_hotlink_find_word(words.words, words.edges.count, sync)
                              : 0;
        if (at < words.edges.count)
            return bl_jittered_time(&edges, at);
    }
    return run->until;
}

/* Sends the error character until the buffer is centred. Gives the time that it has reached. */
static bl_time await_centring(const struct bl_hotlink_run *run, bl_time from)
{
    struct state *state = run->node->state;
    const bl_time time = find_centring_edge(run, from);
    fill(run->node, slot_due(state, time), state->txerr);
    if (time == run->until)
        return time;
    /* A buffer that had grown fuller loses this word. */
    if (state->slots.next > slot_due(state, time)) {
        state->buffer = AWAITING_EDGE;
        return time + 1;
    }
    state->buffer = ALIGNED;
    state->lead = bl_slots_next_time(&state->slots) - time;
    show_buffer_error(run->node, time, false);
    return time;
}

static bl_time lose_alignment(struct bl_node *node, bl_time time, bool early)
{
    const char letter = ((struct wiring *)node->wiring)->letter;
    struct state *state = node->state;
    bl_raise(node, BL_HL_PHASE_ERROR, time, 1,
             "TXCLK%c drifted more than 180 degrees %s TXCLKO%c (%s), so the phase-align buffer "
             "%s and the channel sends C0.7. Derive TXCLK from TXCLKO or REFCLK, then write "
             "PABRST=0.",
             letter, early ? "ahead of" : "behind", letter,
             bl_show(bl_clock_hertz(&state->slots.clock), "Hz").text,
             early ? "overflowed" : "ran empty");
    state->buffer = FAILED;
    state->encoder = (struct bl_hotlink_encoder){.disparity = state->encoder.disparity};
    show_buffer_error(node, time, true);
    return time;
}

/* The words of a jittered TXCLK that is sure to keep its phase. False leaves `edge` unsent. */
static bool send_jittered(const struct bl_hotlink_run *run, const struct bl_edges *edge,
                          bl_time drift, bl_time *cursor)
{
    const struct wiring *wiring = run->node->wiring;
    const struct state *state = run->node->state;
    struct bl_jittered_edges edges;
    if (!bl_more_jittered_edges(wiring->txclk, BL_RISING, edge, run->until, &edges))
        return false;
    drift -= bl_draws_bound(edges.draws);
    edges.steady.count =
        bl_slots_within(&state->slots, &edges.steady, state->lead - drift, state->lead + drift);
    if (!edges.steady.count)
        return false;
    struct bl_word_run words;
    bl_sample_jittered(wiring->data, &edges, &words);
    *cursor = bl_jittered_time(&edges, words.edges.count - 1) + 1;
    send_words(run, &words);
    return true;
}

/* Sends words while TXCLK keeps its phase. Gives the time that it has reached. */
static bl_time send_aligned(const struct bl_hotlink_run *run, bl_time from)
{
    const struct wiring *wiring = run->node->wiring;
    struct state *state = run->node->state;
    const bl_time drift = state->slots.period / 2 + 5; /* 180 degrees, however edges are rounded */
    struct bl_edges edges;
    while (bl_next_edges(wiring->txclk, BL_RISING, &from, run->until, &edges)) {
        if (send_jittered(run, &edges, drift, &from))
            continue;
        const size_t good =
            bl_slots_within(&state->slots, &edges, state->lead - drift, state->lead + drift);
        send(run, bl_edges_slice(&edges, 0, good));
        if (good == edges.count)
            continue;
        const bl_time time = bl_edges_time(&edges, good);
        if (bl_slots_next_time(&state->slots) - time > state->lead)
            return lose_alignment(run->node, time, true);
        break;
    }
    const bl_time overdue = bl_slots_next_time(&state->slots) - state->lead + drift + 1;
    return overdue < run->until ? lose_alignment(run->node, BL_MAX(overdue, run->from), false)
                                : run->until;
}

static void check_txclk_runs(const struct bl_hotlink_run *run)
{
    const struct wiring *wiring = run->node->wiring;
    struct state *state = run->node->state;
    for (bl_time at = run->from;;) {
        struct bl_edges edges;
        const bool more = bl_next_edges(wiring->txclk, BL_RISING, &at, run->until, &edges);
        const bl_time quiet_until = more ? bl_edges_time(&edges, 0) : run->until;
        if (!state->txclk_missed && quiet_until - state->txclk_seen > BL_HL_CLOCK_GRACE) {
            bl_raise(run->node, BL_HL_CLOCK_MISSING, state->txclk_seen, 1,
                     "Channel %c has TXCKSEL=0, but TXCLK%c does not run. Clock it from TXCLKO%c, "
                     "or set TXCKSEL=1 to use REFCLK.",
                     wiring->letter, wiring->letter, wiring->letter);
            state->txclk_missed = true;
        }
        if (!more)
            return;
        state->txclk_seen = bl_edges_time(&edges, edges.count - 1);
        struct bl_jittered_edges rest;
        if (bl_more_jittered_edges(wiring->txclk, BL_RISING, &edges, run->until, &rest)) {
            state->txclk_seen = bl_jittered_time(&rest, rest.steady.count - 1);
            at = state->txclk_seen + 1;
            edges = rest.steady;
        }
        /* A clock too slow to count as running stays one finding. */
        state->txclk_missed &=
            bl_clock_period(&edges.clock) > BL_HL_CLOCK_GRACE && !bl_clock_is_lone(&edges.clock);
    }
}

static void send_on_txclk(const struct bl_hotlink_run *run)
{
    const struct state *state = run->node->state;
    for (bl_time at = run->from; at < run->until;)
        at = state->buffer == ALIGNED ? send_aligned(run, at) : await_centring(run, at);
    check_txclk_runs(run);
}

static void change_source(const struct bl_hotlink_run *run, enum source source)
{
    struct state *state = run->node->state;
    const bool was_sending = state->source >= BIST;
    if (source < BIST)
        bl_release(((struct wiring *)run->node->wiring)->serial, run->from + 1);
    else if (!was_sending)
        state->slots.next = slot_due(state, run->from);
    state->source = source;
    state->encoder = (struct bl_hotlink_encoder){.disparity = was_sending ? state->encoder.disparity
                                                                          : BL_RD_MINUS};
    state->bist = (struct bl_bist_generator){0};
    if (state->buffer == ALIGNED)
        state->buffer = AWAITING_EDGE;
    forget_floating(state, 0);
    state->timing = state->timing_of_falls = (struct bl_timing){0};
    state->txclk_seen = run->from;
    state->txclk_missed = false;
    if (source != RECLOCKER)
        show_error(run->node, run->from, source == STOPPED || source == ON_TXCLK);
}

static enum source choose_source(const struct bl_hotlink_run *run)
{
    const struct wiring *wiring = run->node->wiring;
    if (!run->settings.transmit || !bl_wave(wiring->character_clock))
        return STOPPED;
    if (wiring->rclken && bl_level(wiring->rclken) && !bl_level(wiring->lpen))
        return RECLOCKER;
    return run->settings.tx_bist ? BIST : run->settings.txclk ? ON_TXCLK : ON_REFCLK;
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const uint32_t phase_resets = bl_level(wiring->settings) >> BL_HL_PABRST_SHIFT;
    if (phase_resets != state->phase_resets)
        state->buffer = AWAITING_EDGE;
    state->phase_resets = phase_resets;
    if (!bl_hotlink_acts(wiring->settings))
        return;
    const struct bl_hotlink_run this = {node, bl_hotlink_settings(bl_level(wiring->settings)), from,
                                        until};
    const enum source source = choose_source(&this);
    if (source != STOPPED &&
        bl_slots_follow(&state->slots, &bl_wave(wiring->character_clock)->rises)) {
        state->bit_clock = bl_clock_derive(&state->slots.clock, 0, BL_WORD_BITS, 1);
        /* On a much slower clock, the nearest slot may have begun already. */
        state->slots.next =
            BL_MAX(state->slots.next, bl_clock_first_from(&state->slots.clock, from));
    }
    if (source != state->source)
        change_source(&this, source);

    /* Setup and hold are from the CYV15G0403TB's AC table. */
    struct bl_timing_rule timing = {BL_HL_DATA_TIMING, wiring->txclk, BL_RISING,
                                    wiring->data,      .setup = 2200, .hold = 1000};
    if (source == RECLOCKER) {
        show_error(node, from, this.settings.txclk && state->buffer == FAILED);
    } else if (source == BIST) {
        send_bist(&this);
    } else if (source == ON_TXCLK) {
        send_on_txclk(&this);
    } else if (source == ON_REFCLK) {
        const bool half = this.settings.half_rate_refclk;
        timing.clock = wiring->refclk;
        timing.setup = half ? 2300 : 2400;
        timing.hold = half ? 1600 : 1000;
        send_on_refclk(&this, half ? BL_BOTH_EDGES : BL_RISING);
    }
    BL_COVER(node, source == ON_TXCLK || source == ON_REFCLK, BL_HL_INPUT_FLOATING,
             BL_HL_WORD_FLOATING);
    BL_COVER(node, source == ON_TXCLK, BL_HL_PHASE_ERROR);
    if (source >= ON_REFCLK)
        bl_check_timing(node, &timing, &state->timing, from, until);
    /* Rises and falls are each evenly spaced whatever the duty, so apart they go in blocks. */
    timing.edge = BL_FALLING;
    if (source == ON_REFCLK && this.settings.half_rate_refclk)
        bl_check_timing(node, &timing, &state->timing_of_falls, from, until);
    bl_hotlink_check_pulses(&this, &state->txclk_pulses, wiring->txclk, source == ON_TXCLK, 2200);
}

static void power_up(struct bl_node *node)
{
    show_error(node, node->powered_at, true);
}

void bl_hotlink_add_serializer(struct bl_part *part, struct bl_hotlink_path *path)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_node *node = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->letter = path->letter;
    wiring->settings = bl_node_reads(node, path->settings, BL_CONTROL);
    wiring->character_clock = bl_node_reads(node, path->character_clock, BL_REFERENCE);
    wiring->is_tracked = bl_is_tracked(path->refclk);
    wiring->refclk =
        bl_node_reads(node, path->refclk.pin, wiring->is_tracked ? BL_DATA : BL_REFERENCE);
    wiring->txclk = bl_hotlink_reads(node, path, "TXCLK#", BL_REFERENCE);
    bl_input_takes_jitter(wiring->txclk, 0);
    wiring->data = bl_node_reads(node, bl_hotlink_transmit_bus(part, path->index), BL_DATA);
    if (bl_hotlink_is_transceiver(part)) {
        wiring->lpen = bl_hotlink_reads(node, path, "LPEN#", BL_CONTROL);
        wiring->rclken = bl_hotlink_reads(node, path, "RCLKEN#", BL_CONTROL);
    }
    wiring->txerr = bl_hotlink_drives(node, path, "TXERR#");
    path->serial = bl_part_add_link(part, 1);
    wiring->serial = bl_node_drives(node, path->serial);
}
