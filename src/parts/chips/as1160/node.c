/* The AS1160's pins and timing around its core. */
#include <math.h>

#include "kit/feedback.h"
#include "kit/measure.h"
#include "parts/chips/as1160/as1160.h"
#include "parts/chips/as1160/core.h"
#include "parts/chips/lvds/bist.h"

/* Tables 5 and 6. */
#define POWER_DOWN_TIME (50 * BL_US) /* tPWDL */
#define HOLD_TIME (4 * BL_NS)        /* tDIH */
#define TCLK_JITTER_S 150e-12        /* tJIT */
#define JITTER_PASSED_ON 0.1

enum { LOCK_CYCLES = 400 }; /* tPLD */

/* To and from high impedance. There is no least figure, so that corner has the typical one. */
static bl_time enable_delay(const struct bl_node *node)
{
    return bl_at_corner(node->part, 1500, 5 * BL_NS, 5 * BL_NS);
}

/* tSD, less half a period. */
static bl_time data_delay(const struct bl_node *node)
{
    return bl_at_corner(node->part, 0, 5 * BL_NS, 5 * BL_NS);
}
enum { FRAME = BL_AS116X_FRAME_BITS };

/* In the order in which the node asks for them. */
enum control { PWDNN, DEN, TCKRFN, SYNC1, SYNC2, CONTROL_COUNT };

struct wiring {
    float swing_v;
    struct bl_input *controls[CONTROL_COUNT];
    bool from_lockn[CONTROL_COUNT];
    struct bl_input *tclk;     /* as the PLL follows it */
    struct bl_input *tclk_pin; /* whose edges latch DIN */
    struct bl_input *din;
    struct bl_input *runbist;
    struct bl_signal *out;
    struct bl_signal *locked;
};

struct sent_frame {
    struct bl_edges edges; /* of its bits at DO; none until there has been a frame */
    uint32_t bits;
};

/* The latest block of frames that this run has made, whose end a loop may ask to have back. */
struct sent_block {
    struct bl_edges latched; /* none if there is no such block */
    struct bl_edges edges;   /* of its bits at DO */
    const uint8_t *line;
    size_t words; /* the frames after these are SYNC patterns */
    struct bl_as1160_core core_before;
};

struct state {
    struct bl_as1160_core core;
    bool awake;
    bool clocked;
    bool locked;
    bl_time locks_at;
    struct bl_clock tclk;
    struct bl_derived_rate bit_rate, sync_rate;
    double tclk_jitter_s;
    struct bl_electrical electrical; /* of DO, on that clock */
    /* The last two frames, oldest first: they may still be on their way when DEN rises. */
    struct sent_frame in_flight[2];
    struct sent_block latest;
    bool is_settled; /* its controls and clock need no more looks until one changes */
    bool is_on_time; /* in this run, TCLK's real edges are just those of the PLL */
    bool sync;
    bool ever_sync;
    bl_time sync_since;
    bool held_low;
    bool woken;
    bool din_floating;
    uint16_t bist_word;
    struct bl_lvds_use use;
    struct bl_timing timing;
    struct bl_as116x_clock_checks clock_checks;
    struct bl_episode floating[CONTROL_COUNT];
    struct bl_episode jitter;
};

static void check_power_up(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->woken)
        return;
    if (!state->awake) {
        state->held_low |= !bl_reading(wiring->controls[PWDNN])->floating;
        return;
    }
    BL_COVER(node, true, BL_AS116X_RESET_MISSING);
    state->woken = true;
    if (!state->held_low)
        bl_raise(node, BL_AS116X_RESET_MISSING, now, 1,
                 "PWDNN was not low after power-up. Hold it low for 50 us once the supply is "
                 "steady.");
    else if (bl_is_under(node, BL_AS116X_RESET_SHORT, "PWDNN low",
                         bl_interval(node->powered_at, now, POWER_DOWN_TIME)))
        bl_raise(node, BL_AS116X_RESET_SHORT, now, 1,
                 "PWDNN rose %s after power-up, but must stay low for 50 us. Wait longer.",
                 bl_show_time(now - node->powered_at).text);
}

static void check_inputs(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    check_power_up(node, from);
    for (size_t i = 0; i < SYNC1; i++)
        bl_check_driven(node, BL_AS116X_FLOATING, &state->floating[i], wiring->controls[i],
                        i == PWDNN || state->awake, from, until);
    bl_as116x_check_clock(node, &state->clock_checks, wiring->tclk, state->awake, state->locked,
                          0.4, from, until);

    const struct bl_wave *wave = bl_wave(wiring->tclk);
    const double jitter_s = wave && state->awake ? wave->jitter_s : 0;
    BL_COVER(node, wave && state->awake, BL_AS116X_CLOCK_JITTER);
    if (wave && state->awake)
        bl_cover_range(node, BL_AS116X_CLOCK_JITTER,
                       (struct bl_allowed_range){"TCLK's RMS jitter", "s", 0, TCLK_JITTER_S},
                       jitter_s);
    if (bl_lasts(&state->jitter, jitter_s > TCLK_JITTER_S * (1 + 1e-9), 0, from, until))
        bl_raise(node, BL_AS116X_CLOCK_JITTER, state->jitter.since, 1,
                 "TCLK has %s RMS of jitter, but may have at most 150 ps. Use a cleaner clock.",
                 bl_show(jitter_s, "s").text);
}

static void follow_sync(struct bl_node *node, bl_time now, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    bool sync = false;
    for (size_t i = SYNC1; i <= SYNC2; i++) {
        bl_check_driven(node, BL_AS116X_FLOATING, &state->floating[i], wiring->controls[i],
                        state->awake, now, until);
        const bool is_high = bl_level(wiring->controls[i]);
        state->ever_sync |= is_high && !wiring->from_lockn[i];
        sync |= is_high;
    }
    if (sync == state->sync)
        return;
    state->sync = sync;
    if (sync) {
        state->sync_since = now;
    } else if (state->locked) {
        const struct bl_clock pulses =
            bl_clock_derive_again(&state->sync_rate, &state->tclk, 0, 1, BL_AS1160_SYNC_CYCLES);
        if (bl_is_under(node, BL_AS116X_SYNC_SHORT, "SYNC high",
                        bl_interval(state->sync_since, now, bl_clock_period(&pulses))) &&
            !bl_raise_again(node, BL_AS116X_SYNC_SHORT, now))
            bl_raise(node, BL_AS116X_SYNC_SHORT, now, 1,
                     "SYNC was high for %s, but needs five TCLK cycles, %s. Lengthen the pulse.",
                     bl_show_time(now - state->sync_since).text,
                     bl_show_time(bl_clock_period(&pulses)).text);
    }
}

static void stop_pll(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->locked)
        bl_log(node, BL_EVENT_LOCK, now, "PLL stopped");
    state->locked = state->clocked = false;
    state->core = (struct bl_as1160_core){0};
    memset(state->in_flight, 0, sizeof state->in_flight);
    bl_drive(wiring->locked, now + 1, 0);
    bl_release(wiring->out, now + enable_delay(node));
}

#define RATED_SWING_V 0.72

/* The output is a current source (Power Considerations), until it runs out of voltage. */
static float swing_into_load(const struct bl_part *part)
{
    const double *ohms = bl_port_find_label(bl_port(part, "DO", 0), BL_AS116X_LOAD);
    return (float)fmin(RATED_SWING_V * (ohms ? *ohms / BL_AS116X_RATED_OHMS : 1), 2.4);
}

/* The typical figures of Tables 4 and 6. */
static struct bl_electrical output_at(double hertz, double tclk_jitter_s, float swing_v)
{
    const double own_rj_s = bl_as116x_time_at(hertz, 25e-12, 8e-12);
    const double passed_s = JITTER_PASSED_ON * tclk_jitter_s;
    return (struct bl_electrical){
        .swing_v = swing_v,
        .common_mode_v = 1.2F,
        .rise_s = 0.25e-9F,
        .dj_s = (float)bl_as116x_time_at(hertz, 150e-12, 50e-12),
        .rj_s = (float)sqrt(own_rj_s * own_rj_s + passed_s * passed_s),
    };
}

static void follow_tclk(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_wave *wave = state->awake ? bl_wave(wiring->tclk) : NULL;
    if (state->clocked && (!wave || !bl_lvds_pll_tracks(&state->tclk, &wave->rises)))
        stop_pll(node, now);
    if (!wave)
        return;
    if (!state->clocked) {
        /* tPLD ends when DO is driven, so it includes the output's delay. */
        const struct bl_clock locking =
            bl_clock_derive(&wave->rises, 0, 1, (uint32_t)bl_up_to(node->part, LOCK_CYCLES));
        state->locks_at = now + BL_MAX(bl_clock_period(&locking) - enable_delay(node), 0);
    }
    if (!bl_clock_same_rate(&state->tclk, &wave->rises) || state->tclk_jitter_s != wave->jitter_s)
        state->electrical =
            output_at(bl_clock_nominal_hertz(&wave->rises), wave->jitter_s, wiring->swing_v);
    state->clocked = true;
    state->tclk_jitter_s = wave->jitter_s;
    state->tclk = wave->rises;
}

void bl_as1160_serial_ends(double bit_rate, struct bl_serial_ends *ends)
{
    *ends->driver = output_at(bit_rate / BL_AS116X_FRAME_BITS, 0, (float)RATED_SWING_V);
    bl_as116x_describe_rates(ends);
}

/* DO takes up the stream wherever that has got to, even in the middle of a bit. */
static void enable_output(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    const struct bl_electrical electrical = state->electrical;
    bl_drive_steady(wiring->out, time, false, &electrical);
    for (size_t i = 0; i < BL_COUNT(state->in_flight); i++) {
        const struct sent_frame *frame = &state->in_flight[i];
        if (!frame->edges.count)
            continue;
        const size_t begun = bl_edges_before(&frame->edges, time);
        if (begun)
            bl_drive_steady(wiring->out, time, frame->bits >> (begun - 1) & 1, &electrical);
        uint8_t *line = bl_scratch(node, sizeof(uint64_t));
        bl_store64(line, frame->bits);
        const struct bl_edges rest = bl_edges_slice(&frame->edges, begun, FRAME - begun);
        bl_drive_bits(wiring->out, &rest, line, begun, &electrical);
    }
}

static void gain_lock(struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->locked = true;
    BL_COVER(node, true, BL_AS116X_CLOCK_GAP);
    bl_drive(wiring->locked, state->locks_at + enable_delay(node), 1);
    bl_log(node, BL_EVENT_LOCK, state->locks_at, "PLL locked to TCLK");
    if (bl_level(wiring->controls[DEN]))
        enable_output(node, state->locks_at + enable_delay(node));
}

static void check_din(struct bl_node *node, const struct bl_word_run *run)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (bl_unknown_bits(run) && !state->din_floating)
        bl_raise_unknown(node, BL_AS116X_FLOATING, wiring->din, bl_unknown_bits(run),
                         bl_edges_time(&run->edges, 0), 1);
    else if (run->floating && !state->din_floating)
        bl_raise(node, BL_AS116X_FLOATING, bl_edges_time(&run->edges, 0), 1,
                 "Bits 0x%03X of DIN have no driver or pull. Wire them, or strap unused bits low.",
                 run->floating);
    state->din_floating = run->floating != 0;
}

static const uint16_t *bist_words(struct bl_node *node, size_t count)
{
    struct state *state = node->state;
    uint16_t *words = bl_scratch(node, count * sizeof *words);
    bl_as116x_bist_fill(&state->bist_word, words, count);
    return words;
}

static struct sent_frame frame_at(const struct bl_edges *edges, const uint8_t *line, size_t at)
{
    return (struct sent_frame){bl_edges_slice(edges, at, FRAME),
                               (uint32_t)bl_bits_get(line, at, FRAME)};
}

static void note_in_flight(struct state *state, const struct bl_edges *edges, const uint8_t *line)
{
    if (edges->count == FRAME)
        state->in_flight[0] = state->in_flight[1];
    else
        state->in_flight[0] = frame_at(edges, line, edges->count - 2 * FRAME);
    state->in_flight[1] = frame_at(edges, line, edges->count - FRAME);
}

static void send(struct bl_node *node, const struct bl_word_run *run, bool sync)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const size_t count = run->edges.count;
    uint8_t *line = bl_scratch(node, bl_bytes_for_bits(count * FRAME));
    const bool testing = bl_level(wiring->runbist);
    const struct bl_as1160_core core_before = state->core;
    const size_t words =
        bl_as1160_serialize(&state->core, sync && !testing,
                            testing ? bist_words(node, count) : run->words, count, line);
    if (!state->locked)
        return;

    const struct bl_clock *tclk = &run->edges.clock;
    const struct bl_clock bits =
        bl_clock_derive_again(&state->bit_rate, tclk, run->edges.first, FRAME, 1);
    const struct bl_edges edges = {
        bl_clock_delay(&bits, bl_clock_period(tclk) / 2 + data_delay(node)), 0, count * FRAME};
    note_in_flight(state, &edges, line);
    if (!testing && state->is_on_time)
        state->latest = (struct sent_block){run->edges, edges, line, words, core_before};
    if (!bl_level(wiring->controls[DEN]))
        return;
    if (words && !testing)
        check_din(node, run);
    node->counts[BL_AS1160_WORDS] += (int64_t)words;
    node->counts[BL_AS1160_SYNC_PATTERNS] += (int64_t)(count - words);
    bl_drive_bits(wiring->out, &edges, line, 0, &state->electrical);
}

/* Everything else that a run does comes before its last block, so only that need be cut. */
static bool shorten_run(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct sent_block *block = &state->latest;
    const size_t kept = bl_edges_before(&block->latched, time);
    const bool may_have_floated =
        !state->is_settled || state->floating[SYNC1].active || state->floating[SYNC2].active;
    if (kept < BL_COUNT(state->in_flight) || may_have_floated)
        return false;
    const size_t dropped = block->latched.count - kept;
    state->core = block->core_before;
    const size_t dropped_words = block->words - bl_as1160_advance(&state->core, state->sync, kept);
    if (bl_level(wiring->controls[DEN])) {
        node->counts[BL_AS1160_WORDS] -= (int64_t)dropped_words;
        node->counts[BL_AS1160_SYNC_PATTERNS] -= (int64_t)(dropped - dropped_words);
        bl_take_back_items(wiring->out, dropped * FRAME);
    }
    const struct bl_edges edges = bl_edges_slice(&block->edges, 0, kept * FRAME);
    note_in_flight(state, &edges, block->line);
    /* DIN needs no setup time, so its last change does not matter. */
    state->timing = (struct bl_timing){bl_edges_time(&block->latched, kept - 1), .seen_edge = true,
                                       .breached = state->timing.breached};
    state->latest.latched.count = 0;
    return true;
}

static void take_words(struct bl_node *node, enum bl_edge edge, bool sync, bl_time from,
                       bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct bl_word_run run;
    const struct bl_wave *wave = bl_wave(wiring->tclk);
    const struct state *state = node->state;
    const struct bl_clock *tracked = state->is_on_time   ? NULL
                                     : edge == BL_RISING ? &wave->rises
                                                         : &wave->falls;
    while (bl_next_tracked_words(node, tracked, wiring->tclk_pin, edge, wiring->din, &from, until,
                                 &run))
        if (!bl_clock_is_lone(&run.edges.clock))
            send(node, &run, sync);
}

static bool latches_at(const struct bl_wave *wave, enum bl_edge edge, bl_time time)
{
    return bl_clock_edge_from(edge == BL_RISING ? &wave->rises : &wave->falls, time) == time;
}

static void serialize(struct bl_node *node, bool sync_before, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const enum bl_edge edge = bl_level(wiring->controls[TCKRFN]) ? BL_RISING : BL_FALLING;
    const struct bl_timing_rule timing = {
        BL_AS116X_DATA_TIMING, wiring->tclk_pin, edge, wiring->din, 0, HOLD_TIME};
    bl_check_timing(node, &timing, &state->timing, from, until);

    const struct bl_wave *wave = bl_wave(wiring->tclk);
    state->is_on_time =
        wiring->tclk_pin == wiring->tclk || bl_is_one_wave(wiring->tclk_pin, from, until, wave);

    /* An edge at the moment that SYNC changes still sees its old level. */
    if (sync_before != state->sync && (!state->is_on_time || latches_at(wave, edge, from))) {
        take_words(node, edge, sync_before, from, from + 1);
        from++;
    }
    if (!state->locked && state->locks_at < until) {
        take_words(node, edge, state->sync, from, state->locks_at);
        gain_lock(node);
        from = BL_MAX(from, state->locks_at);
    }
    take_words(node, edge, state->sync, from, until);
}

static void watch_for_traffic(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->use.enabled |= state->awake && bl_level(wiring->controls[DEN]);
    from = BL_MAX(from, node->powered_at + BL_SETTLING_TIME);
    if (!bl_lvds_is_waiting_for_traffic(&state->use) || from >= until)
        return;
    const bl_time change = bl_next_change(wiring->din, from, until);
    if (change < until)
        bl_lvds_offer(&state->use, change);
}

/* All but SYNC1 and SYNC2, which a link that keeps losing lock changes all the time. */
static void follow_controls(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->awake = bl_level(wiring->controls[PWDNN]);
    check_inputs(node, from, until);
    follow_tclk(node, from);
    watch_for_traffic(node, from, until);
    if (bl_fell(wiring->controls[DEN]))
        bl_release(wiring->out, from + enable_delay(node));
    if (bl_rose(wiring->controls[DEN]) && state->locked)
        enable_output(node, from + enable_delay(node));
    if (state->clocked)
        bl_cover_value(node, "TCKRFN", bl_level(wiring->controls[TCKRFN]) != 0);
    BL_COVER(node, state->clocked && bl_level(wiring->controls[DEN]), BL_AS116X_NOT_CONFIGURED);

    state->is_settled = state->clocked && state->use.enabled;
    for (size_t i = 0; i < SYNC1; i++)
        state->is_settled &= !state->floating[i].active;
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    struct state *state = node->state;
    const bool sync_before = state->sync;
    state->latest.latched.count = 0;
    if (!state->is_settled || bl_changed_controls(node) & ~(1U << SYNC1 | 1U << SYNC2))
        follow_controls(node, from, until);
    follow_sync(node, from, until);
    if (state->clocked)
        serialize(node, sync_before, from, until);
}

bool bl_as1160_build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring),
                                             sizeof(struct state)};
    (void)error;
    struct bl_as1160_data *data = part->data;
    const struct bl_reference tclk = bl_as116x_add_reference(part, "TCLK");
    struct bl_node *node = data->node = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->controls[PWDNN] = bl_lvds_reads(node, "PWDNN", BL_CONTROL);
    wiring->controls[DEN] = bl_lvds_reads(node, "DEN", BL_CONTROL);
    wiring->controls[TCKRFN] = bl_lvds_reads(node, "TCKRFN", BL_CONTROL);
    wiring->controls[SYNC1] = bl_lvds_reads(node, "SYNC1", BL_CONTROL);
    wiring->controls[SYNC2] = bl_lvds_reads(node, "SYNC2", BL_CONTROL);
    wiring->from_lockn[SYNC1] = bl_port_find_label(bl_port(part, "SYNC1", 0), BL_AS116X_LOCKN);
    wiring->from_lockn[SYNC2] = bl_port_find_label(bl_port(part, "SYNC2", 0), BL_AS116X_LOCKN);
    wiring->tclk = bl_reads_reference(node, tclk);
    wiring->tclk_pin = bl_is_tracked(tclk) ? bl_node_reads(node, tclk.pin, BL_DATA) : wiring->tclk;
    wiring->din = bl_lvds_reads(node, "DIN", BL_DATA);
    data->bist.running = bl_part_add_link(part, 1);
    wiring->runbist = bl_node_reads(node, data->bist.running, BL_CONTROL);
    wiring->swing_v = swing_into_load(part);
    wiring->out = bl_lvds_drives(node, "DO");
    wiring->locked = bl_node_shows(node, BL_AS1160_LOCKED);
    bl_node_shortens_runs(node, shorten_run);
    bl_declare_field(part, "TCKRFN");
    bl_as116x_check_conditions(part);
    return true;
}

static const struct bl_node *node_of(const struct bl_part *part)
{
    return ((const struct bl_as1160_data *)part->data)->node;
}

double bl_as1160_gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    static const struct bl_as116x_draw table_4[] = {{0.4, 35, 70}, {0.7, 50, 90}};
    (void)now;
    const struct state *state = node_of(part)->state;
    if (!node_of(part)->powered)
        return 0;
    return bl_as116x_gauge(part, (enum bl_lvds_gauge)(counter - BL_AS1160_POWER), table_4,
                           state->awake, state->clocked ? bl_clock_hertz(&state->tclk) : 0);
}

bool bl_as1160_was_asked_to_sync(const struct bl_part *part)
{
    const struct state *state = node_of(part)->state;
    return state->ever_sync;
}

bool bl_as1160_finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)now, (void)error;
    const struct state *state = node_of(part)->state;
    if (bl_lvds_was_never_enabled(node_of(part), &state->use))
        bl_part_raise(part, BL_AS116X_NOT_CONFIGURED, state->use.offered_at,
                      "Data reached DIN, but PWDNN and DEN were never both high. Raise them, or "
                      "use the start verb.");
    return true;
}
