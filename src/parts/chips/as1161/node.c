/* The AS1161's pins and timing around its core. */
#include <math.h>

#include "base/random.h"
#include "kit/feedback.h"
#include "kit/measure.h"
#include "kit/window.h"
#include "parts/chips/as1161/as1161.h"
#include "parts/chips/as1161/core.h"
#include "parts/chips/as1161/rclk.h"
#include "parts/chips/lvds/bist.h"

/* ROUT may change this much sooner or later than in the model, against a clock other than RCLK. */
#define WIDEST_SPREAD (28 * BL_NS)

enum { FRAME = BL_AS116X_FRAME_BITS };

/* Frames of the lock time that go on noticing the first edge and on the output delay. */
enum { LOCK_OVERHEAD = 6 };

/* So that a clock far below its range does not lock by chance. */
enum { FEWEST_LOCK_FRAMES = 64 };

enum control { PWDNN, REN, RCKRFN, CONTROL_COUNT };

struct wiring {
    struct bl_input *controls[CONTROL_COUNT];
    struct bl_input *refclk;
    struct bl_input *ri;
    struct bl_input *runbist;
    struct bl_signal *bist_result;
    struct bl_signal *rout;
    struct bl_signal *rclk;
    struct bl_signal *lockn;
    struct bl_signal *locked;
    struct bl_window *against_rclk, *against_line;
    bool failsafe;
};

/* Table 9, for frames at one rate. */
struct output_timing {
    bl_time delay; /* from a frame's start bit to its word */
    bl_time skew;  /* by which the word comes later than half a period before RCLK's edge */
    struct bl_spread against_rclk;
    struct bl_spread against_line;
};

struct state {
    struct bl_as1161_core core;
    bool awake;
    bool clocked;
    struct bl_clock refclk;
    struct bl_line_rules line_rules;
    struct bl_link_receiver receiver;
    double timed_hertz;        /* the rate of frames that the core's `lock_frames` is for */
    struct bl_clock recovered; /* while locked: the line's bit clock, on which the PLL coasts */
    int64_t next_bit;          /* the edge of that clock at which a bit is due */
    struct bl_clock outputs;   /* while locked: when ROUT changes */
    struct bl_derived_rate frame_rate;
    struct bl_clock timed; /* the rate of frames that `timing` is for */
    struct output_timing timing;
    struct bl_as1161_rclk rclk;
    bl_time locked_at;
    /* The newest word may still be on its way when REN rises. */
    uint16_t newest;
    uint16_t older;
    bl_time newest_at;
    struct bl_as116x_bist bist;
    struct bl_lvds_use use;
    struct bl_as116x_clock_checks clock_checks;
    struct bl_as1161_line_checks line_checks;
    struct bl_episode floating[CONTROL_COUNT];
    struct bl_episode unknown;
    bool is_settled;  /* its controls and clock need no more looks until one changes */
    bool can_stop;    /* while it takes a line that it could leave for the next run */
    bl_time stops_at; /* the end of this run */
    struct bl_line_tracker tracker;
};

/* Table 9: tHZR and tLZR, and then tZHR and tZLR. It has no greatest figures for them. */
static bl_time release_delay(const struct bl_node *node)
{
    return bl_at_corner(node->part, 3 * BL_NS, 6 * BL_NS, 6 * BL_NS);
}

static bl_time enable_delay(const struct bl_node *node)
{
    return bl_at_corner(node->part, 4 * BL_NS, 6 * BL_NS, 6 * BL_NS);
}

static struct output_timing work_out_timing(const struct bl_node *node,
                                            const struct bl_clock *frames)
{
    const double hertz = bl_clock_hertz(frames), period = (double)bl_clock_period(frames);
    /* tDD, less half a period. */
    const bl_time least = llround(1.1 * period) + BL_NS, most = llround(1.25 * period) + 7 * BL_NS;
    const bl_time usual = llround((bl_as116x_time_at(hertz, 1.6, 1.75) - 0.5) * period) + 6 * BL_NS;
    const bl_time delay = bl_at_corner(node->part, least, usual, most);
    /* tROS and tROH. */
    const bl_time play = (bl_time)((0.5 - bl_as116x_time_at(hertz, 0.4, 0.38)) * period);
    const bl_time skew = bl_at_corner(node->part, -play, 0, play);
    return (struct output_timing){
        delay + skew, skew, bl_spread_moved((struct bl_spread){play, play}, skew),
        bl_spread_moved((struct bl_spread){delay - least + play, most - delay + play}, skew)};
}

static const struct output_timing *timing_at(const struct bl_node *node,
                                             const struct bl_clock *frames)
{
    struct state *state = node->state;
    if (!bl_clock_same_rate(&state->timed, frames)) {
        state->timed = *frames;
        state->timing = work_out_timing(node, frames);
    }
    return &state->timing;
}

/* When words appear, for frames that begin at bit `start`. */
static struct bl_clock output_clock(const struct bl_node *node, const struct bl_clock *bits,
                                    int64_t start)
{
    struct state *state = node->state;
    const struct bl_clock frames = bl_clock_derive_again(&state->frame_rate, bits, start, 1, FRAME);
    return bl_clock_delay(&frames, timing_at(node, &frames)->delay);
}

static void drive_windows(const struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    const struct output_timing *timing =
        timing_at(node, &((const struct state *)node->state)->outputs);
    bl_drive_window(wiring->against_rclk, time, timing->against_rclk);
    bl_drive_window(wiring->against_line, time, timing->against_line);
}

static struct bl_wave rclk_wave(const struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    const struct bl_clock middles = bl_clock_shift(&state->outputs, 1, 2);
    const struct bl_clock strobes =
        bl_clock_delay(&middles, -timing_at(node, &state->outputs)->skew);
    const struct bl_wave rising = bl_wave_square(&strobes);
    return bl_level(wiring->controls[RCKRFN]) ? rising : bl_wave_invert(&rising);
}

static void drive_rclk(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    if (bl_level(wiring->controls[REN]))
        bl_as1161_rclk_drive(&state->rclk, wiring->rclk, time);
}

static void change_rclk(struct bl_node *node, bl_time time)
{
    struct state *state = node->state;
    const struct bl_wave wave = rclk_wave(node);
    bl_as1161_rclk_change(&state->rclk, &wave, time);
    drive_rclk(node, time);
}

static void release_outputs(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    bl_release(wiring->rout, time);
    bl_release(wiring->rclk, time);
}

/* A loop through LOCKN ends its step where that changes, and the run may end there too. */
static void drive_lockn(struct bl_node *node, bl_time time, uint32_t level)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->can_stop)
        state->stops_at = bl_drive_and_offer_to_stop(wiring->lockn, time, level, state->stops_at);
    else
        bl_drive(wiring->lockn, time, level);
}

static void gain_lock(struct bl_node *node, const struct bl_clock *bits, int64_t next_bit)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->outputs = output_clock(node, bits, next_bit - state->core.fill);
    state->locked_at = bl_clock_edge(&state->outputs, 0);
    state->newest_at = BL_NEVER;
    drive_lockn(node, state->locked_at, 0);
    if (bl_run_is_void(node))
        return;
    drive_windows(node, state->locked_at);
    bl_drive(wiring->locked, state->locked_at, 1);
    BL_COVER(node, true, BL_AS116X_CLOCK_GAP);
    const struct bl_wave wave = rclk_wave(node);
    bl_as1161_rclk_start(&state->rclk, &wave, state->locked_at);
    drive_rclk(node, state->locked_at);
    if (bl_logging(node, BL_EVENT_LOCK))
        bl_log(node, BL_EVENT_LOCK, bl_clock_edge(bits, next_bit - 1), "Locked to frames at %s",
               bl_show(bl_clock_hertz(&state->outputs), "Hz").text);
}

static void lose_lock(struct bl_node *node, bl_time cause, bl_time effect, const char *why)
{
    const struct wiring *wiring = node->wiring;
    drive_lockn(node, effect, 1);
    if (bl_run_is_void(node))
        return;
    bl_drive(wiring->locked, effect, 0);
    release_outputs(node, effect);
    node->counts[BL_AS1161_LOCK_LOSSES]++;
    bl_log(node, BL_EVENT_LOCK, cause, "Lost lock: %s", why);
}

static void present(struct bl_node *node, const struct bl_edges *edges, const uint16_t *words)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const size_t last = edges->count - 1;
    state->older = last ? words[last - 1] : state->newest;
    state->newest = words[last];
    state->newest_at = bl_edges_time(edges, last);
    if (!bl_clock_same(&edges->clock, &state->outputs)) {
        state->outputs = edges->clock;
        drive_windows(node, bl_edges_time(edges, 0));
        change_rclk(node, bl_edges_time(edges, 0));
    }
    if (bl_level(wiring->controls[REN]))
        bl_drive_words(wiring->rout, edges, words);
}

static void receive(struct bl_node *node, struct bl_edges edges, struct bl_bits bits)
{
    struct state *state = node->state;
    BL_COVER(node, bits.count > 0, BL_AS116X_REPETITIVE);
    state->recovered = edges.clock;
    uint16_t *words = bl_scratch(node, (bits.count / FRAME + 1) * sizeof *words);
    while (bits.count && !bl_run_is_void(node)) {
        const int64_t start = edges.first - state->core.fill;
        const struct bl_as1161_received got = bl_as1161_deserialize(&state->core, bits, words);
        edges = bl_edges_slice(&edges, got.bits, bits.count - got.bits);
        node->counts[BL_AS1161_WORDS] += (int64_t)got.words;
        node->counts[BL_AS1161_FRAME_ERRORS] += (int64_t)got.bad_frames;
        if (got.words)
            present(node, &(struct bl_edges){output_clock(node, &edges.clock, start), 0, got.words},
                    words);
        bl_as116x_bist_check(&state->bist, words, got.words,
                             !got.bad_frames && got.event != BL_AS1161_LOST);
        words += got.words;

        if (got.event == BL_AS1161_LOCKED) {
            gain_lock(node, &edges.clock, edges.first);
        } else if (got.event == BL_AS1161_LOST) {
            const struct bl_clock last = output_clock(node, &edges.clock, edges.first - FRAME);
            lose_lock(node, bl_clock_edge(&edges.clock, edges.first - 1), bl_clock_edge(&last, 0),
                      "four bad frames in a row");
        } else if (got.event == BL_AS1161_REPETITIVE) {
            bl_raise(node, BL_AS116X_REPETITIVE, bl_clock_edge(&edges.clock, edges.first - 1), 1,
                     "%d rising edges repeat in every frame, so the start bit cannot be told from "
                     "the data and lock is withheld. Send SYNC patterns, or data that varies.",
                     __builtin_popcount(state->core.candidates));
        }
        if (got.event)
            edges.count = bl_edges_before(&edges, state->stops_at);
        bits = bl_bits_slice(bits, got.bits, edges.count);
    }
    state->next_bit = edges.first;
}

/* What the sampler makes of a line that it cannot follow, on the PLL's own clock. */
static void sample_blindly(struct bl_node *node, const struct bl_line *line,
                           const struct bl_clock *clock, bl_time *cursor)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bl_time until = BL_MIN(line->until, state->stops_at);
    struct bl_edges edges = bl_clock_between(clock, *cursor, until);
    *cursor = until;
    /* The clock changes where lock ends, so go no further than where it first could. */
    const size_t while_locked = bl_as1161_bits_to_lose_lock(&state->core);
    if (state->core.locked && edges.count >= while_locked) {
        edges.count = while_locked;
        *cursor = bl_edges_time(&edges, while_locked - 1) + 1;
    }

    const uint64_t ordinal = (uint64_t)bl_clock_ordinal(clock, edges.first);
    const size_t cells = (ordinal % 64 + edges.count + 63) / 64;
    uint8_t *data = bl_scratch(node, cells * 8 + 8);
    if (line->state == BL_LINE_STEADY || (line->state == BL_LINE_SILENT && wiring->failsafe))
        memset(data, line->state == BL_LINE_SILENT || line->high ? 0xFF : 0, cells * 8);
    else
        for (size_t i = 0; i < cells; i++)
            bl_store64(data + 8 * i, bl_random_at(node->part->random_key, ordinal / 64 + i));
    receive(node, edges, (struct bl_bits){data, ordinal % 64, edges.count});
}

/* A line may skip bits, as after a slip. Each frame's worth of them counts as a bad frame. */
static void miss_frames(struct bl_node *node, bl_time until)
{
    struct state *state = node->state;
    for (; state->core.locked; state->next_bit += FRAME) {
        const bl_time due = bl_clock_edge(&state->recovered, state->next_bit + FRAME - 1);
        if (due >= until)
            return;
        node->counts[BL_AS1161_FRAME_ERRORS]++;
        bl_as116x_bist_check(&state->bist, NULL, 0, false);
        if (bl_as1161_miss_frame(&state->core))
            lose_lock(node, due, bl_clock_edge_from(&state->outputs, due + release_delay(node)),
                      "four bad frames in a row");
    }
}

/* tDSR has no least figures, so that corner has the typical ones. */
static uint32_t frames_to_lock(const struct bl_node *node, double hertz)
{
    const double frames =
        hertz * (node->part->corner == BL_CORNER_MIN ? bl_as116x_time_at(hertz, 5.1e-6, 1.8e-6)
                                                     : bl_as116x_time_at(hertz, 7.5e-6, 3e-6));
    return (uint32_t)BL_MAX(frames, FEWEST_LOCK_FRAMES) - LOCK_OVERHEAD;
}

static void take_line(struct bl_node *node, const struct bl_line *line)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool usable = bl_as1161_check_line(node, &state->line_checks, wiring->ri, line,
                                             &state->refclk, wiring->failsafe);
    const double hertz =
        usable ? bl_clock_hertz(&line->edges.clock) / FRAME : bl_clock_hertz(&state->refclk);
    if (hertz != state->timed_hertz || !state->core.lock_frames)
        state->core.lock_frames = frames_to_lock(node, hertz);
    state->timed_hertz = hertz;
    if (usable) {
        if (line->bits.count)
            miss_frames(node, bl_edges_time(&line->edges, 0));
        const size_t count = state->stops_at < line->until
                                 ? bl_edges_before(&line->edges, state->stops_at)
                                 : line->bits.count;
        if (count)
            receive(node, bl_edges_slice(&line->edges, 0, count),
                    bl_bits_slice(line->bits, 0, count));
        miss_frames(node, BL_MIN(line->until, state->stops_at));
        return;
    }
    for (bl_time at = line->from; at < BL_MIN(line->until, state->stops_at);) {
        const struct bl_clock clock =
            state->core.locked ? state->recovered : bl_clock_derive(&state->refclk, 0, FRAME, 1);
        sample_blindly(node, line, &clock, &at);
    }
}

static void follow_power(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool awake = bl_level(wiring->controls[PWDNN]);
    const struct bl_wave *wave = awake ? bl_wave(wiring->refclk) : NULL;
    if (!wave && state->core.locked)
        lose_lock(node, now, now + release_delay(node), awake ? "REFCLK stopped" : "powered down");
    if (wave && !bl_clock_same_rate(&state->refclk, &wave->rises)) {
        state->line_rules = bl_as1161_line_rules(&wave->rises);
        state->receiver = bl_as1161_receiver(&wave->rises);
    }
    if (wave)
        state->refclk = wave->rises;
    else
        state->core = (struct bl_as1161_core){0};
    state->clocked = wave != NULL;

    if (awake && !state->awake)
        bl_drive(wiring->lockn, now + bl_at_corner(node->part, 4 * BL_NS, 12 * BL_NS, 12 * BL_NS),
                 1); /* tZHLK */
    if (!awake && state->awake) {
        bl_release(wiring->lockn, now + release_delay(node));
        release_outputs(node, now + release_delay(node));
    }
    state->awake = awake;
}

static void follow_output_controls(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    const bl_time time = now + enable_delay(node);
    if (bl_fell(wiring->controls[REN]))
        release_outputs(node, now + release_delay(node));
    if (!state->core.locked)
        return;
    if (bl_changed(wiring->controls[RCKRFN]))
        change_rclk(node, time);
    else if (bl_rose(wiring->controls[REN]))
        drive_rclk(node, time);
    if (bl_rose(wiring->controls[REN]) && state->newest_at != BL_NEVER) {
        if (state->locked_at < time)
            bl_drive(wiring->rout, time, state->older);
        bl_drive(wiring->rout, BL_MAX(time, state->newest_at), state->newest);
    }
}

/* A test starts once there is a clock. Nothing but a new instruction then clears its result. */
static void follow_runbist(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool begun = state->bist.phase != BL_RUNBIST_OFF;
    const bool testing = bl_level(wiring->runbist) && (begun || state->clocked);
    if (testing == begun)
        return;
    if (testing)
        bl_as116x_bist_start(&state->bist, &state->refclk, now);
    else
        state->bist.phase = BL_RUNBIST_OFF;
    bl_drive(wiring->bist_result, now + 1, 0);
}

static void take_lines(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->stops_at = until;
    while (from < state->stops_at) {
        const bl_time deadline = bl_as116x_bist_deadline(&state->bist);
        const bl_time end = BL_MIN(deadline, state->stops_at);
        struct bl_line line;
        for (bl_time at = from;
             state->clocked &&
             bl_next_tracked_line(node, &state->tracker, &state->line_rules, wiring->ri, &at,
                                  BL_MIN(end, state->stops_at), &line);) {
            bl_check_line_known(node, BL_AS116X_FLOATING, &state->unknown, wiring->ri, &line);
            state->can_stop = !state->tracker.is_locked;
            take_line(node, &line);
            state->can_stop = false;
            if (state->stops_at < line.until)
                bl_line_tracker_go_back(&state->tracker, state->stops_at);
        }
        if (!state->clocked && from < end)
            bl_as116x_bist_check(&state->bist, NULL, 0, false);
        if (deadline < state->stops_at)
            bl_drive(wiring->bist_result, deadline + 1, bl_as116x_bist_advance(&state->bist));
        from = end;
    }
}

static void check_inputs(struct bl_node *node, bool was_locked, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    for (size_t i = 0; i < CONTROL_COUNT; i++)
        bl_check_driven(node, BL_AS116X_FLOATING, &state->floating[i], wiring->controls[i],
                        i == PWDNN || state->awake, from, until);
    bl_as116x_check_clock(node, &state->clock_checks, wiring->refclk, state->awake, was_locked, 0.3,
                          from, until);

    state->use.enabled |= state->awake && bl_level(wiring->controls[REN]);
    BL_COVER(node, state->use.enabled, BL_AS116X_NOT_CONFIGURED);
    if (state->awake)
        bl_cover_value(node, "RCKRFN", bl_level(wiring->controls[RCKRFN]));

    state->is_settled = state->clocked && state->use.enabled;
    for (size_t i = 0; i < CONTROL_COUNT; i++)
        state->is_settled &= !state->floating[i].active;
}

static void follow_controls(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool was_locked = state->core.locked;
    follow_power(node, from);
    follow_output_controls(node, from);
    follow_runbist(node, from);
    check_inputs(node, was_locked, from, until);
    bl_lvds_watch_line(&state->use, wiring->ri, from, until);
    if (!state->clocked)
        state->line_checks = (struct bl_as1161_line_checks){0};
    state->line_checks.last.has_bits = false;
}

/* REN by itself, which many boards make from LOCKN. */
static void follow_ren(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    follow_output_controls(node, from);
    bl_check_driven(node, BL_AS116X_FLOATING, &state->floating[REN], wiring->controls[REN], true,
                    from, until);
    state->is_settled = !state->floating[REN].active;
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    const uint32_t changed = bl_changed_controls(node);
    if (!state->is_settled || changed & ~(1U << REN))
        follow_controls(node, from, until);
    else if (changed)
        follow_ren(node, from, until);
    if (state->clocked)
        bl_input_receives(wiring->ri, &state->receiver);
    take_lines(node, from, until);
}

bool bl_as1161_build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring),
                                             sizeof(struct state)};
    (void)error;
    struct bl_as1161_data *data = part->data;
    const struct bl_reference refclk = bl_as116x_add_reference(part, "REFCLK");
    struct bl_node *node = data->node = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->failsafe = bl_option(part, "failsafe")->integer;
    wiring->controls[PWDNN] = bl_lvds_reads(node, "PWDNN", BL_CONTROL);
    wiring->controls[REN] = bl_lvds_reads(node, "REN", BL_CONTROL);
    wiring->controls[RCKRFN] = bl_lvds_reads(node, "RCKRFN", BL_CONTROL);
    wiring->refclk = bl_reads_reference(node, refclk);
    wiring->ri = bl_lvds_reads(node, "RI", BL_DATA);
    data->bist =
        (struct bl_tap_bist){bl_part_add_link(part, 1), bl_part_add_link(part, BL_TAP_BIST_BITS)};
    wiring->runbist = bl_node_reads(node, data->bist.running, BL_CONTROL);
    wiring->bist_result = bl_node_drives(node, data->bist.result);
    wiring->rout = bl_lvds_drives(node, "ROUT");
    wiring->rclk = bl_lvds_drives(node, "RCLK");
    wiring->lockn = bl_lvds_drives(node, "LOCKN");
    wiring->locked = bl_node_shows(node, BL_AS1161_IS_LOCKED);
    struct bl_window_def window = {
        BL_AS116X_DATA_TIMING, {bl_port(part, "ROUT", 0)}, .widest = WIDEST_SPREAD};
    wiring->against_line = bl_node_window(node, window);
    window.strobe = bl_port(part, "RCLK", 0);
    wiring->against_rclk = bl_node_window(node, window);
    bl_declare_field(part, "RCKRFN");
    bl_as116x_check_conditions(part);
    return true;
}

double bl_as1161_gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    static const struct bl_as116x_draw table_7[] = {{0.75, 45, 100}, {1, 60, 130}};
    (void)now;
    const struct bl_as1161_data *data = part->data;
    const struct state *state = data->node->state;
    if (!data->node->powered)
        return 0;
    return bl_as116x_gauge(part, (enum bl_lvds_gauge)(counter - BL_AS1161_POWER), table_7,
                           state->awake, state->clocked ? bl_clock_hertz(&state->refclk) : 0);
}

bool bl_as1161_was_enabled(const struct bl_part *part)
{
    const struct bl_as1161_data *data = part->data;
    return ((const struct state *)data->node->state)->use.enabled;
}

bool bl_as1161_finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)now, (void)error;
    const struct bl_as1161_data *data = part->data;
    const struct state *state = data->node->state;
    if (bl_lvds_was_never_enabled(data->node, &state->use))
        bl_part_raise(part, BL_AS116X_NOT_CONFIGURED, state->use.offered_at,
                      "Bits reached RI, but PWDNN and REN were never both high. Raise them, or use "
                      "the start verb.");
    return true;
}
