/* The PLL: lock, loss of CKREF and the range of each mode. */
#include "kit/measure.h"
#include "parts/chips/fin24a/fin24a.h"

/* tTPLLD0 runs from CKREF's last edge to the pins, which follow the PLL's link. */
static bl_time coasting_time(const struct bl_node *node)
{
    return bl_at_corner(node->part, 3 * BL_US + 1, 10 * BL_US, 10 * BL_US) -
           BL_FIN24A_OUTPUT_DELAY - 1;
}

#define SHORTEST_STOP (3 * BL_US) /* the least tTPLLD0 */
#define MOST_JITTER (2 * BL_NS)   /* Note 6: from cycle to cycle */

enum { LOCK_CYCLES = 1000 }; /* tTPLLS0 */

/* Table 1. */
static const struct bl_lvds_range ranges[] = {[1] = {2, 5}, [2] = {5, 15}, [3] = {10, 30}};

struct wiring {
    struct bl_input *mode;
    struct bl_input *sending;
    struct bl_input *ckref;
    struct bl_signal *status;
    struct bl_signal *clock;
    struct bl_signal *locked;
    int64_t relock_cycles;
};

struct state {
    enum bl_fin24a_pll status;
    bool has_locked;
    struct bl_wave ckref;
    bl_time deadline; /* of locking, or of waiting for a CKREF that has stopped */
    bl_time stopped_at;
    struct bl_episode range;
};

static void enter(struct bl_node *node, bl_time time, enum bl_fin24a_pll status)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool locked = status == BL_FIN24A_PLL_LOCKED;
    if (locked != (state->status == BL_FIN24A_PLL_LOCKED))
        bl_log(node, BL_EVENT_LOCK, time, locked ? "PLL locked to CKREF" : "PLL lost lock");
    state->status = status;
    state->has_locked |= locked;
    bl_drive(wiring->status, time + 1, status);
    bl_drive(wiring->locked, time + 1, locked);
    if (locked)
        bl_drive_wave(wiring->clock, time + 1, &state->ckref);
    else if (status != BL_FIN24A_PLL_COASTING)
        bl_drive(wiring->clock, time + 1, 0);
}

static void lose_ckref(struct bl_node *node, bl_time now)
{
    struct state *state = node->state;
    const bl_time stopped =
        now - bl_reference_lag(((const struct wiring *)node->wiring)->ckref, &state->ckref);
    const bl_time rise = bl_lvds_edge_before(&state->ckref.rises, stopped);
    const bl_time fall = bl_lvds_edge_before(&state->ckref.falls, stopped);
    state->stopped_at = now;
    state->deadline = BL_MAX(BL_MAX(rise, fall) + coasting_time(node), now);
    enter(node, now,
          state->status == BL_FIN24A_PLL_LOCKED ? BL_FIN24A_PLL_COASTING : BL_FIN24A_PLL_STOPPED);
}

/*
 * The limit runs from S1 or S2 to CKSO. Counting from half a cycle ago leaves time for the delays
 * on both sides of the PLL, whatever CKREF's phase.
 */
static bl_time lock_time(const struct bl_clock *rises, int64_t cycles, bl_time now)
{
    const int64_t first = bl_clock_first_from(rises, now - bl_clock_period(rises) / 2);
    const bl_time last = bl_clock_edge(rises, first + cycles - 1);
    return BL_MAX(last, now);
}

static void follow_ckref(struct bl_node *node, const struct bl_wave *wave, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool fed =
        state->status == BL_FIN24A_PLL_LOCKING || state->status == BL_FIN24A_PLL_LOCKED;
    if (!wave) {
        if (fed)
            lose_ckref(node, now);
        return;
    }
    if (fed && bl_wave_same(wave, &state->ckref))
        return;
    if (state->status == BL_FIN24A_PLL_COASTING && now - state->stopped_at < SHORTEST_STOP)
        bl_raise(node, BL_FIN24A_CKREF_GAP,
                 state->stopped_at - bl_reference_lag(wiring->ckref, &state->ckref), 1,
                 "CKREF stopped for %s, which upsets the PLL but is too short to turn it off. Keep "
                 "it running without a break.",
                 bl_show_time(now - state->stopped_at).text);
    const bool tracks = (fed || state->status == BL_FIN24A_PLL_COASTING) &&
                        bl_lvds_pll_tracks(&state->ckref.rises, &wave->rises);
    state->ckref = *wave;
    if (!tracks) {
        const int64_t cycles =
            state->has_locked ? wiring->relock_cycles : bl_up_to(node->part, LOCK_CYCLES);
        state->deadline = lock_time(&wave->rises, cycles, now);
        enter(node, now, BL_FIN24A_PLL_LOCKING);
    } else if (state->status != BL_FIN24A_PLL_LOCKING) {
        enter(node, now, BL_FIN24A_PLL_LOCKED);
    }
}

static void check_range(struct bl_node *node, const struct bl_wave *wave, bl_time from,
                        bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const uint32_t mode = bl_level(wiring->mode);
    const bool wrong = wave && bl_level(wiring->sending) &&
                       !bl_lvds_is_in_range(node->part, &wave->rises, ranges[mode]);
    BL_COVER(node, wave && bl_level(wiring->sending), BL_FIN24A_CKREF_RANGE, BL_FIN24A_CKREF_GAP);
    if (wave && bl_level(wiring->sending))
        bl_lvds_cover_rate(node, BL_FIN24A_CKREF_RANGE, "CKREF", &wave->rises, ranges[mode]);
    if (bl_lasts(&state->range, wrong, 0, from, until) && wave)
        bl_raise(node, BL_FIN24A_CKREF_RANGE, state->range.since, 1,
                 "CKREF is %s, but mode %u needs %u to %u MHz. Raise S1 alone for 2 to 5 MHz, S2 "
                 "alone for 5 to 15, or both for 10 to 30.",
                 bl_show(bl_clock_hertz(&wave->rises), "Hz").text, mode, ranges[mode].least_mhz,
                 ranges[mode].most_mhz);
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool awake = bl_level(wiring->mode) != 0;
    const struct bl_wave *wave = awake ? bl_wave(wiring->ckref) : NULL;
    if (bl_changed(wiring->mode) && state->status != BL_FIN24A_NO_CKREF) {
        enter(node, from, awake ? BL_FIN24A_PLL_STOPPED : BL_FIN24A_NO_CKREF);
        state->has_locked = false;
    }
    follow_ckref(node, wave, from);
    /* CKSI is the clock only while CKREF has stayed at "logic 0" since mode 0. */
    if (awake && state->status == BL_FIN24A_NO_CKREF && bl_level(wiring->ckref)) {
        state->deadline = from + coasting_time(node);
        enter(node, from, BL_FIN24A_CKREF_HIGH);
    }
    check_range(node, wave, from, until);
    if (state->status == BL_FIN24A_PLL_LOCKING && state->deadline < until)
        enter(node, state->deadline, BL_FIN24A_PLL_LOCKED);
    if ((state->status == BL_FIN24A_PLL_COASTING || state->status == BL_FIN24A_CKREF_HIGH) &&
        state->deadline < until)
        enter(node, state->deadline, BL_FIN24A_PLL_STOPPED);
}

void bl_fin24a_add_pll(struct bl_part *part)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring),
                                             sizeof(struct state)};
    const struct bl_fin24a_data *data = part->data;
    const struct bl_reference ckref =
        bl_reference_add(part, bl_port(part, "CKREF", 0),
                         (struct bl_reference_rules){data->mode, UINT32_MAX, BL_FIN24A_CKREF_JITTER,
                                                     BL_FIN24A_CKREF_GLITCH, BL_FIN24A_CKREF_GAP,
                                                     .cycle_to_cycle = MOST_JITTER});
    struct bl_node *node = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->mode = bl_node_reads(node, data->mode, BL_CONTROL);
    wiring->sending = bl_node_reads(node, data->sending, BL_CONTROL);
    wiring->ckref = bl_reads_reference(node, ckref);
    wiring->status = bl_node_drives(node, data->pll);
    wiring->clock = bl_node_drives(node, data->pll_clock);
    wiring->locked = bl_node_shows(node, BL_FIN24A_LOCKED);
    wiring->relock_cycles = bl_option(part, "relock_cycles")->integer;
}
