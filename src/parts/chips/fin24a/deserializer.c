/* From DS and CKSI to DP and CKP. */
#include <math.h>

#include "kit/measure.h"
#include "kit/uneven.h"
#include "kit/window.h"
#include "parts/chips/fin24a/cksi_edges.h"
#include "parts/chips/fin24a/fin24a.h"

#define DELAY BL_FIN24A_OUTPUT_DELAY

/*
 * An X begins 3 ns before DP changes, which would be before the word's last bit has come. An HDL
 * simulator that sends the line also needs 4 ns of notice. So with `x_window` both pins are later.
 */
#define X_WINDOW_DELAY (6 * BL_NS)

enum { SETUP_AND_HOLD_PS = 500 };                 /* tS_DS and tH_DS */
enum { CKP_FALLS_AT = 6, CKP_RISES_AT = 6 + 13 }; /* bits after the data changes */
enum { CKP_LOW_BITS = CKP_RISES_AT - CKP_FALLS_AT };
enum { CKP_TOLERANCE_PS = 3000 }; /* of tRCOH and tPDV */
enum { OUTPUTS = BL_FIN24A_TWO_WAY | BL_FIN24A_DEDICATED };

/* CKP becomes a wave once words have kept one spacing this often, up to this many bits. */
enum { STEADY_WORDS = 8, WIDEST_STEADY_SPACING = 1 << 20 };

/* Where uneven words can go in blocks, a wave that soon breaks off costs more than it saves. */
enum { WORDS_TO_BE_WORTH_A_WAVE = 1024, MOST_UNEVEN_WORDS = 1024 };

/* A rise, two toggles and a fall: a broken line may make a word of no more. */
enum { SHORTEST_WORD = 4 };

struct wiring {
    struct bl_input *mode;
    struct bl_input *receiving;
    struct bl_input *ds;
    struct bl_input *cksi;
    struct bl_signal *dp;
    struct bl_signal *ckp;
    struct bl_window *window;
    bl_time ckp_delay; /* from a bit's edge */
    bl_time dp_skew;   /* by which DP comes later than CKP's bits say */
};

struct state {
    struct bl_fin24a_receiver core;
    struct bl_cksi_edges cksi_edges;
    bool ds_level;
    uint32_t last_word;
    uint64_t spacing;
    uint32_t repeats;
    bool is_unsteady;   /* the last wave was not worth it */
    bl_time wave_since; /* 0 once it has been judged */
    bool ckp_runs;
    bl_time ckp_rise; /* the end of the last word's pulse, or 0 */
    bl_time ckp_due;  /* while it runs: when the next word must come */
    struct bl_clock ckp_source;
    bool timed; /* the two clocks below have been checked against each other */
    struct bl_clock timed_ds;
    struct bl_clock timed_cksi;
    bool may_clash;
    struct bl_timing timing;
    struct bl_lvds_use use;
    struct bl_episode unclocked;
    struct bl_episode rate;
    struct bl_episode ds_unknown, cksi_unknown;
    struct bl_episode ds_swing;
    struct bl_episode cksi_swing;
};

static uint32_t words_before_a_wave(const struct state *state)
{
    return state->is_unsteady ? WORDS_TO_BE_WORTH_A_WAVE : STEADY_WORDS;
}

/* CKP's wave runs ahead of the words, and is stopped before it falls for one that never came. */
static void stop_ckp(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    bl_drive(wiring->ckp, BL_MAX(time + wiring->ckp_delay, state->ckp_rise), 1);
    state->ckp_runs = false;
}

/* A broken line may close a word before CKP has been high for its 13 bits. */
static bool is_too_soon(const struct state *state, bl_time fall, bl_time rise)
{
    return state->ckp_rise && fall - state->ckp_rise < rise - fall - CKP_TOLERANCE_PS;
}

/* `bits` has the output delay, and its edge `at` closes a word. */
static void pulse_ckp(struct bl_node *node, const struct bl_clock *bits, int64_t at)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const uint64_t spacing = state->spacing;
    if (state->repeats < words_before_a_wave(state) || spacing < BL_FIN24A_FRAME_BITS ||
        spacing > WIDEST_STEADY_SPACING) {
        const bl_time fall = bl_clock_edge(bits, at + CKP_FALLS_AT);
        const bl_time rise = bl_clock_edge(bits, at + CKP_RISES_AT);
        state->repeats++;
        if (is_too_soon(state, fall, rise))
            return;
        bl_drive(wiring->ckp, fall, 0);
        bl_drive(wiring->ckp, rise, 1);
        state->ckp_rise = rise;
        return;
    }
    const struct bl_wave wave = {
        bl_clock_derive(bits, at + CKP_RISES_AT, 1, (uint32_t)spacing),
        bl_clock_derive(bits, at + (int64_t)spacing + CKP_FALLS_AT, 1, (uint32_t)spacing)};
    bl_drive_wave(wiring->ckp, bl_clock_edge(bits, at + CKP_FALLS_AT), &wave);
    state->ckp_runs = true;
    state->wave_since = bl_clock_edge(bits, at);
    state->ckp_source = *bits;
}

/* Words that keep one spacing, the first of which edge `first` of CKSI closed. */
struct batch {
    const uint32_t *words;
    size_t count;
    int64_t first;
    uint64_t spacing;
};

/*
 * At the first word after a wave. One that ended with no real pause is the mark of an unrelated
 * STROBE, or of errors. Only sinks, and glue that leads to no more than those, cannot tell if the
 * next wave is then put off.
 */
static void judge_wave(struct bl_node *node, const struct bl_clock *bits, bl_time now,
                       uint64_t spacing)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bl_time word_time = (bl_time)state->spacing * bl_clock_period(bits);
    state->is_unsteady = spacing != state->spacing && spacing <= 3 * state->spacing &&
                         (now - state->wave_since) / WORDS_TO_BE_WORTH_A_WAVE < word_time &&
                         bl_readers_ignore_waves(wiring->ckp) &&
                         bl_readers_ignore_waves(wiring->dp);
    state->wave_since = 0;
}

static void drive_dp(const struct wiring *wiring, const struct bl_edges *edges,
                     const uint32_t *words)
{
    const struct bl_edges skewed = bl_edges_delay(edges, wiring->dp_skew);
    bl_drive_some_bits_of_words(wiring->dp, &skewed, words, OUTPUTS);
}

static void present(struct bl_node *node, const struct bl_clock *cksi, const struct batch *batch)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_clock bits = bl_clock_delay(cksi, wiring->ckp_delay);
    const int64_t spacing = (int64_t)batch->spacing;
    const bl_time closed = bl_clock_edge(cksi, batch->first);
    if (state->ckp_runs && (closed != state->ckp_due || batch->spacing != state->spacing ||
                            !bl_clock_same(&bits, &state->ckp_source)))
        stop_ckp(node, BL_MIN(closed, state->ckp_due));
    if (state->wave_since && !state->ckp_runs)
        judge_wave(node, &bits, closed, batch->spacing);
    if (batch->spacing != state->spacing)
        state->repeats = 0;
    state->spacing = batch->spacing;
    for (size_t i = 0; i < batch->count && !state->ckp_runs; i++)
        pulse_ckp(node, &bits, batch->first + (int64_t)i * spacing);
    if (state->ckp_runs) {
        const int64_t next = batch->first + (int64_t)batch->count * spacing;
        state->ckp_rise = bl_clock_edge(&bits, next - spacing + CKP_RISES_AT);
        state->ckp_due = bl_clock_edge(cksi, next);
    }

    state->last_word = batch->words[batch->count - 1];
    node->counts[BL_FIN24A_RX_WORDS] += (int64_t)batch->count;
    /* Only a word on its own can follow a gap that is too long to count. */
    const uint32_t period = (uint32_t)BL_MIN(batch->spacing, UINT32_MAX);
    const struct bl_edges edges = {bl_clock_derive(&bits, batch->first, 1, period), 0,
                                   batch->count};
    drive_dp(wiring, &edges, batch->words);
}

/* Words that were closed at these bits after edge 0 of `bits`, and last until closes[count]. */
static void drive_dp_grid(struct bl_node *node, const struct bl_clock *bits, const uint32_t *words,
                          const uint32_t *closes, size_t count)
{
    const struct wiring *wiring = node->wiring;
    const struct bl_pulses pulses = {{bl_clock_delay(bits, wiring->dp_skew), 0, count + 1}, closes};
    bl_drive_grid(wiring->dp, &pulses, words, OUTPUTS);
}

/*
 * The least spacing at which a word is not too soon for its pulse of CKP. It is 0 if that would
 * depend on how the edges are rounded, or if pulses could touch.
 */
static uint32_t spacing_for_a_pulse(const struct bl_clock *bits)
{
    const double period = 1e12 / bl_clock_hertz(bits), rounding = 3;
    const double spared = floor(CKP_TOLERANCE_PS / period),
                 rest = CKP_TOLERANCE_PS - spared * period;
    const bool is_clear = spared < CKP_LOW_BITS && rest > rounding && rest < period - rounding;
    return is_clear ? 2 * CKP_LOW_BITS - (uint32_t)spared : 0;
}

/* The pulses for the same words. */
static void drive_ckp_grid(struct bl_node *node, const struct bl_clock *bits,
                           const uint32_t *closes, size_t count)
{
    struct state *state = node->state;
    size_t i = 0;
    while (i < count && is_too_soon(state, bl_clock_edge(bits, closes[i] + CKP_FALLS_AT),
                                    bl_clock_edge(bits, closes[i] + CKP_RISES_AT)))
        i++;
    if (i == count)
        return;
    const size_t first = closes[i], least = spacing_for_a_pulse(bits);
    const size_t bytes = bl_bytes_for_bits(closes[count] - first + CKP_LOW_BITS + 1);
    uint8_t *levels = memset(bl_scratch(node, bytes), 0xFF, bytes);
    size_t pulse = 0;
    uint64_t lows = 0; /* from the byte in which that pulse begins */
    for (; i < count; i++) {
        const size_t at = closes[i] - first, next = at - pulse >= least ? at : pulse;
        lows = lows >> 8 * BL_MIN(next / 8 - pulse / 8, 7) | bl_low_mask(CKP_LOW_BITS) << next % 8;
        bl_store64(levels + next / 8, ~lows);
        pulse = next;
    }
    const size_t length = BL_MAX(closes[count] - first, pulse + CKP_LOW_BITS + 1);
    bl_drive_pulses(((struct wiring *)node->wiring)->ckp,
                    &(struct bl_edges){*bits, (int64_t)first + CKP_FALLS_AT, length}, levels);
    state->ckp_rise = bl_clock_edge(bits, (int64_t)(first + pulse) + CKP_RISES_AT);
}

/*
 * Goes on from a word that the first of these bits closed, and gives the number of bits after it
 * that it has taken. The last word goes out by itself, so that no grid reaches into the future.
 */
static size_t take_uneven(struct bl_node *node, const struct bl_edges *edges, struct bl_bits data,
                          struct bl_bits clock, uint32_t **words)
{
    struct state *state = node->state;
    uint32_t closes[MOST_UNEVEN_WORDS];
    struct bl_fin24a_rhythm rhythm = {
        state->spacing, state->repeats, words_before_a_wave(state),
        (uint32_t)BL_MAX(BL_LONGEST_PULSE / (bl_clock_period(&edges->clock) + 1) - CKP_LOW_BITS,
                         0)};
    const size_t count = bl_fin24a_take_uneven(&state->core, &rhythm, data, clock,
                                               MOST_UNEVEN_WORDS, *words, closes);
    if (!count)
        return 0;
    const size_t last = count - 1;
    if (last) {
        const struct bl_clock from_first = bl_clock_derive(&edges->clock, edges->first, 1, 1);
        const struct bl_clock bits =
            bl_clock_delay(&from_first, ((const struct wiring *)node->wiring)->ckp_delay);
        drive_dp_grid(node, &bits, *words, closes, last);
        drive_ckp_grid(node, &bits, closes, last);
        node->counts[BL_FIN24A_RX_WORDS] += (int64_t)last;
        state->spacing = rhythm.spacing;
        state->repeats = rhythm.repeats;
    }
    present(node, &edges->clock,
            &(struct batch){*words + last, 1, edges->first + closes[last],
                            closes[last] - (last ? closes[last - 1] : 0)});
    *words += count;
    return closes[last];
}

static bool may_use_grids(const struct wiring *wiring, const struct bl_edges *edges)
{
    const bl_time time = bl_edges_time(edges, 0);
    return edges->count > 4 * BL_FIN24A_FRAME_BITS && bl_readers_take_pulses(wiring->ckp) &&
           bl_readers_take_grids(wiring->dp) && spacing_for_a_pulse(&edges->clock) &&
           !bl_faults_forbid_grids(wiring->ckp, time) && !bl_faults_forbid_grids(wiring->dp, time);
}

/* How many of the bits may close a word on a grid, which must have arrived by the last of them. */
static size_t count_grid_bits(const struct wiring *wiring, const struct bl_edges *edges,
                              size_t count)
{
    if (!may_use_grids(wiring, edges))
        return 0;
    const bl_time way = BL_MAX(bl_longest_wire(wiring->ckp), bl_longest_wire(wiring->dp)) +
                        wiring->ckp_delay + CKP_TOLERANCE_PS;
    const size_t late = (size_t)(way / bl_clock_period(&edges->clock)) + 1 + CKP_RISES_AT;
    return count > late ? count - late : 0;
}

/* `data` is DS as each of CKSI's bits finds it. */
static void deserialize(struct bl_node *node, const struct bl_edges *edges, struct bl_bits data,
                        struct bl_bits clock)
{
    struct state *state = node->state;
    uint32_t *words = bl_scratch(node, (clock.count / SHORTEST_WORD + 1) * sizeof *words);
    const size_t grids_end = count_grid_bits(node->wiring, edges, clock.count);
    for (size_t at = 0; at < clock.count;) {
        /* While no wave is in sight, only one word is wanted here, to go on from. */
        const bool wants_one = at < grids_end && state->is_unsteady && !state->ckp_runs;
        const size_t left =
            BL_MIN(clock.count - at, wants_one ? 2 * BL_FIN24A_FRAME_BITS : SIZE_MAX);
        const struct bl_fin24a_received got = bl_fin24a_deserialize(
            &state->core, bl_bits_slice(data, at, left), bl_bits_slice(clock, at, left), words);
        at += got.bits;
        if (!got.words)
            continue;
        const size_t closed_by = at - 1 - (got.words - 1) * got.spacing;
        present(node, &edges->clock,
                &(struct batch){words, got.words, edges->first + (int64_t)closed_by, got.spacing});
        words += got.words;
        if (at >= grids_end || state->ckp_runs)
            continue;
        const struct bl_edges rest = bl_edges_slice(edges, at - 1, grids_end - at + 1);
        at += take_uneven(node, &rest, bl_bits_slice(data, at - 1, rest.count),
                          bl_bits_slice(clock, at - 1, rest.count), &words);
    }
}

/* From DS's last change of bit to CKSI's first edge, or -1 if the two drift. */
static bl_time phase_of(const struct bl_line *ds, const struct bl_line *cksi)
{
    if (!bl_clock_same_rate(&ds->edges.clock, &cksi->edges.clock))
        return -1;
    const bl_time edge = bl_edges_time(&cksi->edges, 0);
    return edge - bl_clock_edge(&ds->edges.clock, bl_clock_first_from(&ds->edges.clock, edge) - 1);
}

/* Called when CKSI has bits. Clocks that keep their distance need no more checking. */
static void judge_clocks(struct state *state, const struct bl_line *ds, const struct bl_line *cksi)
{
    if (state->timed && bl_clock_same(&ds->edges.clock, &state->timed_ds) &&
        bl_clock_same(&cksi->edges.clock, &state->timed_cksi))
        return;
    state->timed = true;
    state->timed_ds = ds->edges.clock;
    state->timed_cksi = cksi->edges.clock;
    const bl_time setup = phase_of(ds, cksi);
    const bl_time hold = bl_clock_period(&ds->edges.clock) - setup;
    state->may_clash = BL_MIN(setup, hold) < SETUP_AND_HOLD_PS;
    state->timing = (struct bl_timing){0};
}

/* Bits that begin together need not change together, as in an oversampled recording. */
static void check_changes(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_timing_rule rule = {
        BL_FIN24A_DATA_TIMING, wiring->cksi,      BL_BOTH_EDGES, wiring->ds,
        SETUP_AND_HOLD_PS,     SETUP_AND_HOLD_PS, .once = true};
    if (state->may_clash && from < until)
        bl_check_timing(node, &rule, &state->timing, from, until);
}

static void check_timing(struct bl_node *node, const struct bl_line *ds, const struct bl_line *cksi)
{
    const bl_time first = cksi->bits.count ? bl_edges_time(&cksi->edges, 0) : cksi->until;
    check_changes(node, cksi->from, first);
    if (cksi->bits.count)
        judge_clocks(node->state, ds, cksi);
    check_changes(node, first, cksi->until);
}

/* The level that DS has once `begun` of its stretch's bits have begun. */
static bool ds_after(const struct state *state, const struct bl_line *ds, size_t begun)
{
    if (ds->state == BL_LINE_STEADY)
        return ds->high;
    return begun ? bl_bit_get(ds->bits.data, ds->bits.offset + begun - 1) : state->ds_level;
}

static void sample_one_by_one(struct bl_node *node, const struct bl_line *ds,
                              const struct bl_edges *edges, struct bl_bits clock)
{
    const struct state *state = node->state;
    const size_t bytes = bl_bytes_for_bits(clock.count);
    uint8_t *data = bl_scratch(node, bytes);
    memset(data, ds->state != BL_LINE_BITS && ds_after(state, ds, 0) ? 0xFF : 0, bytes);
    for (size_t i = 0; ds->state == BL_LINE_BITS && i < clock.count; i++)
        if (ds_after(state, ds, bl_edges_before(&ds->edges, bl_edges_time(edges, i))))
            bl_bit_flip(data, i);
    deserialize(node, edges, (struct bl_bits){data, 0, clock.count}, clock);
}

static void sample(struct bl_node *node, const struct bl_line *ds, const struct bl_line *cksi)
{
    struct bl_edges edges = cksi->edges;
    struct bl_bits clock = cksi->bits;
    const bl_time phase = ds->state == BL_LINE_BITS ? phase_of(ds, cksi) : -1;
    if (phase < 2 || phase > bl_clock_period(&edges.clock) - 2) {
        sample_one_by_one(node, ds, &edges, clock);
        return;
    }
    /* The two lanes take turns, so DS's bits serve as they are, but for one from before. */
    size_t begun = bl_edges_before(&ds->edges, bl_edges_time(&edges, 0));
    while (clock.count && !begun) {
        sample_one_by_one(node, ds, &edges, bl_bits_slice(clock, 0, 1));
        edges = bl_edges_slice(&edges, 1, edges.count - 1);
        clock = bl_bits_slice(clock, 1, clock.count - 1);
        begun = bl_edges_before(&ds->edges, bl_edges_time(&edges, 0));
    }
    if (clock.count)
        deserialize(node, &edges, bl_bits_slice(ds->bits, begun - 1, clock.count), clock);
}

static void take_clock(struct bl_node *node, const struct bl_line *ds, const struct bl_line *cksi)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool clocked = bl_fin24a_is_clock(cksi);
    bl_lvds_check_swing(node, BL_FIN24A_AMPLITUDE, &state->cksi_swing, wiring->cksi, cksi,
                        BL_FIN24A_LEAST_SWING_V);
    bl_fin24a_check_rate(node, &state->rate, clocked ? &cksi->edges.clock : NULL, cksi->from,
                         cksi->until);
    /* The first edge comes half a bit after the first bit, however slow that is. */
    const bl_time grace = BL_SETTLING_TIME + bl_clock_period(&ds->edges.clock);
    BL_COVER(node, ds->state == BL_LINE_BITS, BL_FIN24A_CLOCK_MISSING);
    BL_COVER(node, ds->state == BL_LINE_BITS && clocked, BL_FIN24A_DATA_TIMING);
    if (bl_lasts(&state->unclocked, ds->state == BL_LINE_BITS && !clocked, grace, cksi->from,
                 cksi->until))
        bl_raise(node, BL_FIN24A_CLOCK_MISSING, state->unclocked.since, 1,
                 "Bits arrive on DS, but CKSI has no clock. Wire the serializer's CKSO to it.");
    if (state->cksi_edges.runs) {
        state->may_clash = true;
        state->timed = false;
        check_changes(node, cksi->from, cksi->until);
    } else if (clocked && ds->state == BL_LINE_BITS) {
        check_timing(node, ds, cksi);
    }
    if (!clocked) {
        state->core.toggles = 0;
        if (cksi->state == BL_LINE_STEADY)
            state->core.clock = cksi->high;
    } else if (cksi->bits.count) {
        sample(node, ds, cksi);
    }
}

static void receive(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    bl_lvds_receives(wiring->ds, BL_FIN24A_LEAST_SWING_V, 0);
    bl_lvds_receives(wiring->cksi, BL_FIN24A_LEAST_SWING_V, 0);
    struct bl_line ds;
    for (bl_time ds_at = from; bl_next_line(wiring->ds, &ds_at, until, &ds);) {
        bl_lvds_check_swing(node, BL_FIN24A_AMPLITUDE, &state->ds_swing, wiring->ds, &ds,
                            BL_FIN24A_LEAST_SWING_V);
        bl_check_line_known(node, BL_FIN24A_FLOATING, &state->ds_unknown, wiring->ds, &ds);
        struct bl_line cksi;
        for (bl_time at = ds.from; bl_next_line(wiring->cksi, &at, ds.until, &cksi);) {
            bl_check_line_known(node, BL_FIN24A_FLOATING, &state->cksi_unknown, wiring->cksi,
                                &cksi);
            for (struct bl_line piece; bl_cksi_next(&state->cksi_edges, &cksi, &piece);)
                take_clock(node, &ds, &piece);
        }
        state->ds_level = ds_after(state, &ds, ds.state == BL_LINE_BITS ? ds.bits.count : 0);
    }
    if (state->ckp_runs && state->ckp_due < until)
        stop_ckp(node, state->ckp_due);
}

static void follow_direction(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool awake = bl_level(wiring->mode) != 0;
    const bool receiving = bl_level(wiring->receiving);
    if (awake == (bl_level_before(wiring->mode) != 0) && !bl_changed(wiring->receiving))
        return;
    *state = (struct state){
        .last_word = awake ? state->last_word : 0,
        .use = state->use,
    };
    state->use.enabled |= awake;
    const uint32_t driven = receiving ? OUTPUTS : awake ? BL_FIN24A_DEDICATED : 0;
    bl_drive_level(wiring->dp, now + DELAY, (struct bl_level){state->last_word & driven, driven});
    bl_drive_window(
        wiring->window, now + DELAY + 1,
        bl_spread_moved((struct bl_spread){CKP_TOLERANCE_PS, CKP_TOLERANCE_PS}, wiring->dp_skew));
    /* At a turn, CKP ends its pulse while DP still holds the word that it strobes. */
    if (awake)
        bl_drive(wiring->ckp, now + (bl_fell(wiring->receiving) ? 1 : DELAY), 1);
    else
        bl_release(wiring->ckp, now + DELAY);
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    follow_direction(node, from);
    if (bl_level(wiring->receiving))
        receive(node, from, until);
    else
        bl_lvds_watch_line(&state->use, wiring->ds, BL_MAX(from, BL_SETTLING_TIME), until);
}

void bl_fin24a_add_deserializer(struct bl_part *part)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_fin24a_data *data = part->data;
    struct bl_node *node = data->deserializer = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->mode = bl_node_reads(node, data->mode, BL_CONTROL);
    wiring->receiving = bl_node_reads(node, data->receiving, BL_CONTROL);
    wiring->ds = bl_lvds_reads(node, "DS", BL_DATA);
    wiring->cksi = bl_lvds_reads(node, "CKSI", BL_DATA);
    wiring->dp = bl_lvds_drives(node, "DP");
    wiring->ckp = bl_lvds_drives(node, "CKP");
    /* tPDV runs from DP to CKP. Neither may be early, so the other is made late. */
    wiring->dp_skew = bl_at_corner(part, CKP_TOLERANCE_PS, 0, -CKP_TOLERANCE_PS);
    wiring->ckp_delay = DELAY + BL_MAX(-wiring->dp_skew, 0) +
                        (bl_option(part, "x_window")->integer ? X_WINDOW_DELAY : 0);
    wiring->window = bl_node_window(node, (struct bl_window_def){BL_FIN24A_VALID_WINDOW,
                                                                 {bl_port(part, "DP", 0)},
                                                                 bl_port(part, "CKP", 0),
                                                                 2 * CKP_TOLERANCE_PS,
                                                                 .has_two_safe_edges = true});
}

const struct bl_lvds_use *bl_fin24a_deserializer_use(const struct bl_node *node)
{
    return &((const struct state *)node->state)->use;
}
