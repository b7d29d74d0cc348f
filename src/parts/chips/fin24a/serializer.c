/*
 * From DP and STROBE to DS and CKSO. A word is written whole when it is strobed, at the bits that
 * it will take, and idle bits only as far as time has come.
 */
#include <math.h>

#include "base/stepper.h"
#include "kit/jittered.h"
#include "kit/measure.h"
#include "kit/uneven.h"
#include "parts/chips/fin24a/fin24a.h"

#define DELAY BL_FIN24A_OUTPUT_DELAY
#define SETUP_TIME (5 * BL_NS / 2) /* tSTC */
#define OUTPUTS_ON_TIME (11 * BL_NS)

/* A partner holds CKSO high while its PLL locks: 1000 cycles of the slowest CKREF, and a few. */
#define PARTNER_LOCK_TIME (505 * BL_US)

/* A CKREF that has begun to move is known for a clock within three of its slowest cycles. */
#define CKREF_START_TIME (1500 * BL_NS)

enum { FRAME = BL_FIN24A_FRAME_BITS, SENT_PINS = 0x3FFFFF /* DP23 and DP24 are only outputs */ };

/* The DC and AC tables, typical. */
static const struct bl_electrical electrical = {
    .swing_v = 0.45F, .common_mode_v = 0.925F, .rise_s = 0.6e-9F};

void bl_fin24a_serial_ends(double bit_rate, struct bl_serial_ends *ends)
{
    (void)bit_rate;
    *ends->driver = electrical;
    *ends->receiver = bl_lvds_receiver(BL_FIN24A_LEAST_SWING_V, 0);
    ends->most_rate = BL_FIN24A_FASTEST_BITS;
}

enum drive { RELEASED, RESTING, RUNNING };

struct wiring {
    struct bl_input *mode;
    struct bl_input *sending;
    struct bl_input *pll;
    struct bl_input *pll_clock;
    struct bl_input *strobe;
    struct bl_input *ckref;
    bool shares_a_net; /* STROBE is wired to CKREF */
    struct bl_input *dp;
    struct bl_input *cksi;
    struct bl_signal *ds;
    struct bl_signal *ckso;
};

struct state {
    struct bl_fin24a_sender sender;
    bool clocked;
    struct bl_clock source; /* the PLL's wave or CKSI's bits, as last adopted */
    struct bl_clock bits;   /* by the sender's numbers */
    struct bl_clock words;
    struct bl_clock ds_edges;
    struct bl_clock ckso_edges;
    enum drive ds;
    enum drive ckso;
    bl_time rested_at; /* a clock that follows one which stopped may begin from then */

    struct bl_line_tracker tracker; /* of CKSI */
    bool cksi_has_run;
    bl_time awake_since;
    bl_time ckref_due; /* while CKREF is high: when it should have shown itself to be a clock */
    bool unclocked_strobe;
    struct bl_lvds_use use;
    struct bl_timing timing;
    struct bl_fin24a_strobe_checks strobe_checks;
    struct bl_episode rate;
    struct bl_episode swing;
    struct bl_episode unknown;
};

static void settle_output(struct bl_signal *out, enum drive *drive, enum drive wanted, bool high,
                          bl_time time)
{
    if (wanted == RELEASED && *drive != RELEASED)
        bl_release(out, time);
    else if (wanted != *drive && *drive != RESTING)
        bl_drive_steady(out, time, high, &electrical);
    *drive = wanted;
}

/* Puts DS and CKSO in the state that the mode, direction and clock give them. */
static void settle_outputs(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const uint32_t pll = bl_level(wiring->pll);
    const bool sending = bl_level(wiring->sending);
    const bool on = bl_level(wiring->mode) && pll != BL_FIN24A_PLL_STOPPED &&
                    (sending || (pll != BL_FIN24A_NO_CKREF && pll != BL_FIN24A_CKREF_HIGH));
    const enum drive drive = !on ? RELEASED : state->clocked ? RUNNING : RESTING;
    bl_time ds_time = now + DELAY;
    bl_time ckso_time = now + DELAY;
    if (state->ckso == RUNNING && drive == RESTING) {
        /* The bit that is going out is finished first, so that no pulse is cut short. */
        const int64_t first = bl_clock_first_from(&state->bits, now);
        const int64_t next = BL_MAX(first, 0);
        ckso_time = bl_clock_edge(&state->ckso_edges, next);
        if (sending && state->ds == RUNNING)
            ds_time = bl_clock_edge(&state->ds_edges, next);
        state->rested_at = bl_clock_edge(&state->bits, next + 1);
    }
    settle_output(wiring->ckso, &state->ckso, drive, true, ckso_time);
    settle_output(wiring->ds, &state->ds, sending ? drive : RELEASED, false, ds_time);
}

/* Writes the bits from `first` to the sender's next. */
static void emit(struct bl_node *node, int64_t first, const uint8_t *data, const uint8_t *clock)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    const size_t count = (size_t)(state->sender.next - first);
    if (state->ds == RUNNING)
        bl_drive_bits(wiring->ds, &(struct bl_edges){state->ds_edges, first, count}, data, 0,
                      &electrical);
    bl_drive_bits(wiring->ckso, &(struct bl_edges){state->ckso_edges, first, count}, clock, 0,
                  &electrical);
}

static void idle_until(struct bl_node *node, int64_t bit)
{
    struct state *state = node->state;
    const int64_t first = state->sender.next;
    bl_fin24a_idle(&state->sender, bit);
    const size_t count = (size_t)(state->sender.next - first);
    if (!count)
        return;
    uint8_t *data = bl_scratch(node, bl_bytes_for_bits(count));
    uint8_t *clock = bl_scratch(node, bl_bytes_for_bits(count));
    bl_fin24a_fill(data, clock, count);
    emit(node, first, data, clock);
}

/* True if strobes come once a word and clear of the bits' edges, so that no word ever waits more.
 */
static bool send_back_to_back(struct bl_node *node, const struct bl_jittered_edges *real,
                              const uint32_t *words)
{
    struct state *state = node->state;
    const struct bl_edges *strobes = &real->steady;
    if (!bl_clock_same_rate(&strobes->clock, &state->words))
        return false;
    const bl_time strobe = bl_edges_time(strobes, 0);
    idle_until(node, bl_clock_first_from(&state->bits, strobe + bl_jittered_move(real, 0) + 1));
    const int64_t first = state->sender.next;
    const bl_time wait = bl_clock_edge(&state->bits, first) - strobe;
    const bl_time margin = 2 + bl_draws_bound(real->draws);
    if (wait < margin || wait > bl_clock_period(&state->words) - margin)
        return false;

    uint8_t *data = bl_scratch(node, bl_bytes_for_bits(strobes->count * FRAME));
    uint8_t *clock = bl_scratch(node, bl_bytes_for_bits(strobes->count * FRAME));
    bl_fin24a_pack(words, strobes->count, data, clock);
    state->sender.next += (int64_t)(strobes->count * FRAME);
    node->counts[BL_FIN24A_TX_WORDS] += (int64_t)strobes->count;
    emit(node, first, data, clock);
    return true;
}

#define ONE_BIT 4294967296.0

/* `places` is NULL, or for an uneven STROBE which of the edges each word has. */
static void send_one_by_one(struct bl_node *node, const struct bl_jittered_edges *real,
                            const uint32_t *places, const uint32_t *words)
{
    enum { MOST_ESTIMATED = 1 << 28 };
    enum { LEAD = 4 * FRAME }; /* more than the bits that are ever decided ahead of a strobe */
    struct state *state = node->state;
    const struct bl_edges *strobes = &real->steady;
    const int64_t first = state->sender.next;
    const size_t latest = places ? places[strobes->count - 1] : strobes->count - 1;
    const int64_t last = bl_clock_first_from(&state->bits, bl_jittered_time(real, latest) + 1);
    const size_t room = (size_t)(BL_MAX(last - first, 0) + 2 * FRAME + 2);
    uint8_t *data = bl_scratch(node, bl_bytes_for_bits(room));
    uint8_t *clock = bl_scratch(node, bl_bytes_for_bits(room));
    bl_fin24a_fill(data, clock, room);
    const struct bl_clock bits = bl_clock_derive(&state->bits, first, 1, 1);
    /* A strobe's place among the bits, in fixed point, from LEAD bits before the first. */
    const struct bl_clock grid = bl_clock_derive(&strobes->clock, strobes->first, 1, 1);
    const double a_ps = bl_clock_hertz(&bits) / 1e12 * ONE_BIT;
    const double apart = (double)(grid.origin - bits.origin) + (double)grid.rem / (double)grid.den -
                         (double)bits.rem / (double)bits.den;
    /* Its time is rounded down, and a bit must begin after it. */
    const double rounding = grid.den == 1 ? 0 : 0.5;
    const double start = (apart + 1 - rounding) * a_ps + LEAD * ONE_BIT;
    const double step = latest ? a_ps * (double)grid.num / (double)grid.den : 0;
    const bool fits =
        last - first < MOST_ESTIMATED && start > (double)bl_draws_bound(real->draws) * a_ps;
    const uint64_t doubt = fits ? (uint64_t)(rounding * a_ps + 1e-6 * ONE_BIT) : UINT32_MAX;
    struct bl_fin24a_sender sender = state->sender;
    size_t sent = 0;
    for (size_t i = 0; i < strobes->count; i++) {
        const int64_t index = places ? places[i] : (int64_t)i;
        const double move = real->draws.rms ? (double)bl_jittered_move(real, i) * a_ps : 0;
        const uint64_t place = fits ? (uint64_t)(int64_t)(start + step * (double)index + move) : 0;
        /* The estimate saves a division, unless the strobe is very near the edge of a bit. */
        const int64_t earliest =
            (place - doubt) >> 32 == (place + doubt) >> 32
                ? (int64_t)(place >> 32) - LEAD + 1
                : bl_clock_first_from(&bits, bl_jittered_time(real, (size_t)index) + 1);
        int64_t at;
        if (!bl_fin24a_place(&sender, first + earliest, &at))
            continue;
        bl_fin24a_put(data, clock, (size_t)(at - first), words[i]);
        sent++;
    }
    state->sender = sender;
    node->counts[BL_FIN24A_TX_WORDS] += (int64_t)sent;
    node->counts[BL_FIN24A_LOST_WORDS] += (int64_t)(strobes->count - sent);
    if (state->sender.next > first)
        emit(node, first, data, clock);
}

/* `starved_from` is when a strobe starts to count as having no clock. */
static void check_clocked(struct bl_node *node, const struct bl_jittered_edges *strobes,
                          bl_time starved_from)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const size_t excused = bl_jittered_before(strobes, starved_from);
    const bool starved = excused < strobes->steady.count;
    BL_COVER(node, true, BL_FIN24A_CLOCK_MISSING);
    if (starved && !state->unclocked_strobe)
        bl_raise(node, BL_FIN24A_CLOCK_MISSING, bl_jittered_time(strobes, excused), 1,
                 bl_level(wiring->pll) == BL_FIN24A_NO_CKREF
                     ? "STROBE runs, but neither CKREF nor CKSI has a clock. Give the serializer "
                       "one of them."
                     : "STROBE runs, but CKREF has stopped or is held high. Give it a clock, or to "
                       "take the clock from CKSI, hold it low and pass through mode 0.");
    state->unclocked_strobe = starved;
}

/*
 * Whether STROBE is CKREF, as far as can be seen from a clock that is not steady. A STROBE that is
 * made edge by edge must rise with CKREF, and a wave must have the same rate.
 */
static bool keeps_step(const struct bl_node *node, const struct bl_wave *wave, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    const struct state *state = node->state;
    if (!state->clocked)
        return false;
    if (!wave)
        return bl_read_at(wiring->ckref, now).value && !bl_read_at(wiring->ckref, now - 1).value;
    /* A coarse recording is played in stretches, each at a rate that is only roughly right. */
    if (wiring->shares_a_net && bl_is_replayed(node))
        return true;
    const double doubt = bl_clock_doubt(&state->words);
    return doubt > 0 &&
           fabs(bl_clock_hertz(&wave->rises) / bl_clock_hertz(&state->words) - 1) < doubt + 100e-6;
}

static void check_strobes(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const bool external = bl_level(wiring->pll) == BL_FIN24A_NO_CKREF;
    const struct bl_fin24a_clocking alone = {state->clocked ? &state->words : NULL, external};
    bl_time vetted = from, skip_from = BL_NEVER, skip_until = 0;
    for (bl_time end; from < until; from = end) {
        const struct bl_wave *wave = bl_wave(wiring->strobe);
        struct bl_wave burst;
        end = until;
        if (!wave && bl_next_burst(wiring->strobe, from, &end, &burst))
            wave = &burst;
        struct bl_fin24a_clocking clocking = alone;
        clocking.is_shared = !external && keeps_step(node, wave, from);
        bl_fin24a_check_strobe(node, &state->strobe_checks, wiring->strobe, wave, clocking, from,
                               end);
        if (end >= skip_from) {
            end = BL_MAX(end, skip_until);
            skip_from = BL_NEVER;
        } else if (end < until && end >= vetted) {
            vetted = bl_fin24a_vet_strobes(node, wiring->strobe, alone, end, until, &skip_from,
                                           &skip_until);
        }
    }
}

/* For an uneven STROBE, while there is a bit clock. */
static void send_on_pulses(struct bl_node *node, bl_time *cursor, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct bl_pulses all;
    while (bl_next_pulses(wiring->strobe, BL_RISING, cursor, until, &all)) {
        struct bl_word_run run;
        for (size_t done = 0; done < all.edges.count; done += run.edges.count) {
            const struct bl_pulses some = bl_pulses_slice(&all, done, all.edges.count - done);
            bl_sample_pulses(wiring->dp, &some, &run);
            if (bl_unknown_bits(&run) & SENT_PINS)
                bl_raise_unknown(node, BL_FIN24A_FLOATING, wiring->dp,
                                 bl_unknown_bits(&run) & SENT_PINS, bl_pulse_time(&some, 0),
                                 run.edges.count);
            const struct bl_jittered_edges strobes = {run.edges};
            if (some.places || !send_back_to_back(node, &strobes, run.words))
                send_one_by_one(node, &strobes, some.places, run.words);
        }
    }
}

static void take_strobes(struct bl_node *node, bl_time starved_from, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    check_strobes(node, from, until);

    struct bl_word_run run;
    struct bl_jittered_edges real;
    for (bl_time at = from;
         bl_next_jittered_words(wiring->strobe, BL_RISING, wiring->dp, &at, until, &run, &real);) {
        check_clocked(node, &real, starved_from);
        if (!state->clocked)
            continue;
        bl_check_words_known(node, BL_FIN24A_FLOATING, wiring->dp, &run, SENT_PINS);
        if (!send_back_to_back(node, &real, run.words))
            send_one_by_one(node, &real, NULL, run.words);
        send_on_pulses(node, &at, BL_MIN(until, starved_from));
    }
}

/* A stretch with one bit clock, or none. */
static void serialize(struct bl_node *node, bl_time starved_from, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (from == until)
        return;
    const bool sending = bl_level(wiring->sending);
    settle_outputs(node, from);
    bl_fin24a_check_rate(node, &state->rate, sending && state->clocked ? &state->bits : NULL, from,
                         until);
    if (sending)
        take_strobes(node, starved_from, from, until);
    if (state->clocked)
        idle_until(node, bl_clock_first_from(&state->bits, until));
}

/* The new clock takes over after the bits that are already on their way. */
static void adopt(struct state *state, const struct bl_clock *source, uint32_t multiply,
                  bl_time now)
{
    const struct bl_clock bits = bl_clock_derive(source, 0, multiply, 1);
    const bl_time start = state->clocked ? bl_clock_edge(&state->bits, state->sender.next)
                                         : BL_MAX(now, state->rested_at);
    /* A steered clock goes on from the old one's phase, and must not lose a bit to rounding. */
    const bool goes_on =
        state->clocked && (bl_clock_is_steered(source) || bl_clock_is_steered(&state->source));
    const int64_t first =
        goes_on ? bl_clock_nearest(&bits, start) : bl_clock_first_from(&bits, start);
    state->clocked = true;
    state->source = *source;
    state->sender.next = 0;
    state->bits = bl_clock_derive(&bits, first, 1, 1);
    state->words = bl_clock_derive(&state->bits, 0, 1, FRAME);
    state->ds_edges = bl_clock_delay(&state->bits, DELAY);
    state->ckso_edges = bl_clock_shift(&state->ds_edges, 1, 2);
}

static bool is_new(const struct state *state, const struct bl_clock *source)
{
    return !state->clocked || !bl_clock_same(source, &state->source);
}

static void run_from_pll(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_wave *wave = bl_level(wiring->mode) ? bl_wave(wiring->pll_clock) : NULL;
    const uint32_t pll = bl_level(wiring->pll);
    if (!wave)
        state->clocked = false;
    else if (is_new(state, &wave->rises))
        adopt(state, &wave->rises, FRAME, from);
    const bool stopped = pll == BL_FIN24A_PLL_COASTING || pll == BL_FIN24A_PLL_STOPPED;
    const bl_time starved_from = pll == BL_FIN24A_CKREF_HIGH ? state->ckref_due : BL_NEVER;
    serialize(node, stopped ? from : starved_from, from, until);
}

static void run_from_cksi(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    struct bl_line line;
    bl_lvds_receives(wiring->cksi, BL_FIN24A_LEAST_SWING_V, 0);
    static const struct bl_line_rules rules = {BL_FIN24A_CKSI_JITTER, BL_USUAL_LINE_JITTER_UI};
    for (bl_time at = from;
         bl_next_tracked_line(node, &state->tracker, &rules, wiring->cksi, &at, until, &line);) {
        bl_lvds_check_swing(node, BL_FIN24A_AMPLITUDE, &state->swing, wiring->cksi, &line,
                            BL_FIN24A_LEAST_SWING_V);
        bl_check_line_known(node, BL_FIN24A_FLOATING, &state->unknown, wiring->cksi, &line);
        if (!bl_fin24a_is_clock(&line)) {
            const bool partner_locking = line.state == BL_LINE_STEADY && !state->cksi_has_run;
            state->clocked = false;
            serialize(node,
                      state->awake_since + (partner_locking ? PARTNER_LOCK_TIME : BL_SETTLING_TIME),
                      line.from, line.until);
            continue;
        }
        bl_time start = line.from;
        if (line.edges.count && is_new(state, &line.edges.clock)) {
            start = bl_edges_time(&line.edges, 0);
            serialize(node, BL_NEVER, line.from, start);
            adopt(state, &line.edges.clock, 1, start);
            state->cksi_has_run = true;
        }
        serialize(node, BL_NEVER, start, line.until);
    }
}

static void follow_mode(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (bl_rose(wiring->mode)) {
        state->awake_since = from;
        state->cksi_has_run = false;
        state->use.enabled = true;
    }
    if (bl_changed(wiring->pll) && bl_level(wiring->pll) == BL_FIN24A_CKREF_HIGH)
        state->ckref_due =
            from + (from > state->awake_since + 1 ? CKREF_START_TIME : BL_SETTLING_TIME);
    if (bl_changed(wiring->sending)) {
        state->strobe_checks = (struct bl_fin24a_strobe_checks){0};
        state->timing = (struct bl_timing){0};
    }
    struct bl_edges strobes;
    if (bl_lvds_is_waiting_for_traffic(&state->use) &&
        bl_next_edges(wiring->strobe, BL_RISING, &from, until, &strobes) &&
        bl_edges_time(&strobes, 0) > node->powered_at)
        bl_lvds_offer(&state->use, bl_edges_time(&strobes, 0));
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    follow_mode(node, from, until);
    const bool sending = bl_level(wiring->sending);
    if (sending) {
        const struct bl_timing_rule timing = {
            BL_FIN24A_DATA_TIMING, wiring->strobe, BL_RISING, wiring->dp, SETUP_TIME,
            .bus_hold = true};
        /* The chip's own DP23 and DP24 come on as it wakes, and that is no change of data. */
        const bl_time settled = BL_MAX(from, state->awake_since + OUTPUTS_ON_TIME);
        if (settled < until)
            bl_check_timing(node, &timing, &state->timing, settled, until);
    }
    /* The PLL's word of a CKREF comes a picosecond after the mode. */
    if (sending && bl_level(wiring->pll) == BL_FIN24A_NO_CKREF) {
        const bl_time decided = BL_MIN(BL_MAX(from, state->awake_since + 1), until);
        if (from < decided)
            run_from_pll(node, from, decided);
        run_from_cksi(node, decided, until);
    } else {
        run_from_pll(node, from, until);
    }
}

void bl_fin24a_add_serializer(struct bl_part *part)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_fin24a_data *data = part->data;
    struct bl_node *node = data->serializer = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->mode = bl_node_reads(node, data->mode, BL_CONTROL);
    wiring->sending = bl_node_reads(node, data->sending, BL_CONTROL);
    wiring->pll = bl_node_reads(node, data->pll, BL_CONTROL);
    wiring->pll_clock = bl_node_reads(node, data->pll_clock, BL_REFERENCE);
    wiring->strobe = bl_lvds_reads(node, "STROBE", BL_REFERENCE);
    bl_input_takes_jitter(wiring->strobe, BL_FIN24A_STROBE_PULSE);
    bl_input_takes_pulses(wiring->strobe);
    wiring->ckref = bl_lvds_reads(node, "CKREF", BL_DATA);
    bl_port_label(bl_port(part, "CKREF", 0), part->name, part);
    wiring->shares_a_net = bl_port_find_label(bl_port(part, "STROBE", 0), part->name);
    wiring->dp = bl_lvds_reads(node, "DP", BL_DATA);
    wiring->cksi = bl_lvds_reads(node, "CKSI", BL_DATA);
    bl_input_takes_jitter(wiring->cksi, 0);
    wiring->ds = bl_lvds_drives(node, "DS");
    wiring->ckso = bl_lvds_drives(node, "CKSO");
}

const struct bl_lvds_use *bl_fin24a_serializer_use(const struct bl_node *node)
{
    return &((const struct state *)node->state)->use;
}
