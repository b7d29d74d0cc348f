/*
 * Input selection, signal detection, clock recovery and LFI. The recovered lane carries bits while
 * the PLL is locked, even through a gap in the input, and else is silent.
 */
#include <math.h>

#include "kit/line_tracker.h"
#include "kit/measure.h"
#include "kit/reception.h"
#include "parts/chips/cyv15g0404dxb/density.h"
#include "parts/chips/cyv15g0404dxb/receiver.h"

#define WAKE_TIME (2 * BL_MS)
#define RANGE_PPM 1500.001 /* the limit itself passes */
#define OWN_JITTER_UI 0.15
#define MOST_JITTER_UI 0.75 /* tJTOL: 600 ps at 1.25 GBd */
#define UNLOCK_UI 45.9      /* tRXUNLOCK is 46 bits, of a line that may be 1500 ppm fast */

enum {
    LOCK_UI = 376000,        /* tRXLOCK */
    RANGE_SAMPLE_UI = 40960, /* Range Controls: 4,096 characters */
    LOCK_LEAD_UI = 160       /* lock comes this long before a limit, for data to reach the pins */
};
enum { PRIMARY, SECONDARY, LOOPBACK, INPUTS };

struct wiring {
    char letter;
    struct bl_input *settings, *refclk, *insel, *lpen, *ulc, *ldtden, *inputs[INPUTS];
    struct bl_signal *recovered, *lfi;
};

struct state {
    bool enabled, locked, acquiring, dropping, lfi, saw_bits;
    bool loud; /* the amplitude detector's verdict on the last bits */
    uint32_t input;
    bl_time enabled_at, referenced_at, lock_at, drop_at, first_bits;
    double reference_hertz; /* 0 while the PLL has no reference */
    struct bl_edges passed; /* the last bits that were passed on */
    struct bl_density density;
    struct bl_line_tracker tracker;
    struct bl_episode insel_floating, unknown, off_rate, amplitude, jitter, coupling, peak;
};

static void show_link(struct bl_node *node, bl_time time, bool good)
{
    struct state *state = node->state;
    if (good != state->lfi)
        bl_drive(((struct wiring *)node->wiring)->lfi, time + 1, good);
    state->lfi = good;
}

static void unlock(struct bl_node *node, bl_time time, const char *cause)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (state->locked) {
        bl_hotlink_count(node, BL_HL_LOCK_LOSSES, wiring->letter, 1);
        bl_log(node, BL_EVENT_LOCK, time, "receiver %c lost lock: %s", wiring->letter, cause);
        bl_release(wiring->recovered, time + 1);
        show_link(node, time, false);
    }
    state->locked = state->acquiring = state->dropping = false;
}

static void raise_density(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    const uint32_t input = ((struct state *)node->state)->input;
    bl_raise(node, BL_HL_DENSITY, time, 1,
             "%s went more than 60 bits without a transition, so LFI%c shows a fault. Scramble or "
             "encode the data.",
             input == LOOPBACK ? "The loopback" : bl_input_name(wiring->inputs[input]),
             wiring->letter);
}

/*
 * When the PLL locks to a good signal that begins at `time`. It has to wake and to lock to REFCLK.
 * Once it runs on that, the range control tries the input within one sampling period.
 */
static bl_time next_lock(const struct bl_node *node, bl_time time, const struct bl_clock *bits)
{
    const struct state *state = node->state;
    const double hertz = bl_clock_hertz(bits);
    const bl_time lead = (bl_time)(LOCK_LEAD_UI * 1e12 / hertz);
    const bl_time cold = bl_hotlink_lock_within(node->part, LOCK_UI * 1e12 / hertz, lead);
    const bl_time warm = BL_MIN(cold, (bl_time)(RANGE_SAMPLE_UI * 1e12 / hertz) - lead);
    const bl_time awake = state->enabled_at + bl_hotlink_lock_within(node->part, WAKE_TIME, lead);
    return BL_MAX(time + warm, BL_MAX(awake, state->referenced_at + cold));
}

/* Passes on bits over which the detectors' verdict, `good`, does not change. */
static void track(struct bl_node *node, const struct bl_line *line, size_t from, size_t until,
                  bool good)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    if (from == until)
        return;
    if (!good && bl_level(wiring->ldtden)) {
        unlock(node, bl_edges_time(&line->edges, from), "too few transitions");
        return;
    }
    if (!state->locked) {
        if (!state->acquiring)
            state->lock_at = next_lock(node, bl_edges_time(&line->edges, from), &line->edges.clock);
        state->acquiring = true;
        from = BL_MAX(from, bl_edges_before(&line->edges, state->lock_at));
        if (from >= until)
            return;
        state->locked = true;
        bl_log(node, BL_EVENT_LOCK, bl_edges_time(&line->edges, from), "receiver %c locked at %s",
               wiring->letter, bl_show(bl_clock_hertz(&line->edges.clock), "b/s").text);
    }
    struct bl_edges edges = bl_edges_slice(&line->edges, from, until - from);
    if (good != state->lfi)
        show_link(node, bl_edges_time(&edges, 0), good);
    state->passed = edges;
    edges = bl_edges_delay(&edges, 1);
    bl_drive_bits(wiring->recovered, &edges, line->bits.data, line->bits.offset + from,
                  &(struct bl_electrical){0});
}

static void take_bits(struct bl_node *node, const struct bl_line *line)
{
    struct state *state = node->state;
    const size_t count = line->edges.count;
    for (size_t from = 0, scanned = 0;;) {
        const bool starved = bl_density_starved(&state->density);
        const size_t change =
            scanned +
            bl_density_scan(&state->density, bl_bits_slice(line->bits, scanned, count - scanned));
        track(node, line, from, change, state->loud && !starved);
        if (change == count)
            return;
        if (!starved)
            raise_density(node, bl_edges_time(&line->edges, change));
        from = change;
        scanned = change + 1;
    }
}

/* What a locked receiver samples in [from, until) of a line that stays at one level. */
static struct bl_line held_bits(struct bl_node *node, bl_time from, bl_time until, bool high)
{
    struct state *state = node->state;
    struct bl_clock *clock = &state->passed.clock;
    /* If the line stepped to a later phase as it went, the bit that is overdue comes now. */
    const bl_time overdue = from - bl_edges_time(&state->passed, state->passed.count);
    if (overdue > 0 && overdue < bl_clock_period(clock))
        *clock = bl_clock_delay(clock, overdue);
    const struct bl_edges edges = bl_clock_between(clock, from, until);
    const size_t size = bl_bytes_for_bits(edges.count);
    const uint8_t *data = memset(bl_scratch(node, size), high ? 0xFF : 0, size);
    return (struct bl_line){BL_LINE_BITS, from, until, .edges = edges,
                            .bits = {data, 0, edges.count}};
}

/*
 * A stretch with nothing to lock to, through which a locked PLL runs on for a while. A line that
 * has stopped is one long run: the density detector ends it, or with LDTDEN low the range control.
 */
static void coast(struct bl_node *node, const struct bl_line *line, double bit_ps,
                  const char *cause)
{
    struct state *state = node->state;
    const bool stopped = line->state == BL_LINE_STEADY;
    if (state->locked) {
        const bl_time limit =
            line->from + (bl_time)(bit_ps * (stopped ? RANGE_SAMPLE_UI : UNLOCK_UI));
        state->drop_at = state->dropping ? BL_MIN(state->drop_at, limit) : limit;
        state->dropping = true;
        const struct bl_line held = held_bits(node, line->from, BL_MIN(line->until, state->drop_at),
                                              stopped ? line->high : state->density.level);
        if (stopped)
            take_bits(node, &held);
        else
            track(node, &held, 0, held.edges.count, state->lfi);
        if (state->drop_at < line->until)
            unlock(node, state->drop_at, cause);
    }
    state->acquiring = false;
    if (!stopped || !state->locked)
        state->density.run = 0;
}

/* Gives the signal detector's verdict. A driver that states no swing is taken as ideal. */
static bool check_amplitude(const struct bl_hotlink_run *run, const struct bl_line *line)
{
    const struct wiring *wiring = run->node->wiring;
    struct state *state = run->node->state;
    const int64_t swing =
        line->state == BL_LINE_BITS ? lroundf(line->electrical.swing_v * 1e3F) : 0;
    const int64_t threshold = 140 * (int64_t)run->settings.sdasel[state->input];
    const bool known = line->state == BL_LINE_BITS && line->electrical.swing_v > 0;
    const bool loud = !known || swing >= threshold;
    const bool outside = known && (swing < 200 || swing > 2400);
    BL_COVER(run->node, known, BL_HL_AMPLITUDE);
    if (known)
        bl_cover_range(run->node, BL_HL_AMPLITUDE,
                       (struct bl_allowed_range){"an input's swing", "V",
                                                 (double)BL_MAX(threshold, 200) / 1e3, 2.4},
                       (double)swing / 1e3);
    if (!bl_lasts(&state->amplitude, outside || !loud, 0, line->from, line->until))
        return loud;
    const char *name = bl_input_name(wiring->inputs[state->input]);
    if (outside)
        bl_raise(run->node, BL_HL_AMPLITUDE, state->amplitude.since, 1,
                 "%s gets %d mV peak to peak, but takes 200 to 2400 mV. Change the driver's swing "
                 "or the channel.",
                 name, (int)swing);
    else
        bl_raise(run->node, BL_HL_AMPLITUDE, state->amplitude.since, 1,
                 "%s gets %d mV peak to peak, under SDASEL%u's %d mV, so LFI%c shows a fault. "
                 "Lower SDASEL or raise the swing.",
                 name, (int)swing, state->input + 1, (int)threshold, wiring->letter);
    return loud;
}

static void check_signal(struct bl_node *node, const struct bl_line *line, double bit_ps)
{
    struct state *state = node->state;
    const struct bl_input *input = ((struct wiring *)node->wiring)->inputs[state->input];
    const struct bl_electrical *signal = &line->electrical;
    const int64_t common_mv = lroundf(signal->common_mode_v * 1e3F);
    const bool biased_wrongly = line->state != BL_LINE_SILENT && common_mv != 0 &&
                                bl_coupling(input) == BL_COUPLING_DC &&
                                (common_mv < 1250 || common_mv > 3100);
    BL_COVER(node,
             bl_wants_coverage(node) && common_mv != 0 && bl_coupling(input) == BL_COUPLING_DC,
             BL_HL_COUPLING, BL_HL_INPUT_PEAK);
    if (bl_lasts(&state->coupling, biased_wrongly, 0, line->from, line->until))
        bl_raise(node, BL_HL_COUPLING, state->coupling.since, 1,
                 "%s is DC-coupled to a common mode of %g V, but takes 1.25 to 3.1 V. Use "
                 "`coupling: ac`.",
                 bl_input_name(input), (double)common_mv / 1e3);
    const double peak_v = bl_line_peak_volts(line), vcc = node->part->supplies[0];
    const bool too_high =
        peak_v > vcc + 1e-6 && !biased_wrongly && bl_coupling(input) == BL_COUPLING_DC;
    if (bl_lasts(&state->peak, too_high, 0, line->from, line->until))
        bl_raise(node, BL_HL_INPUT_PEAK, state->peak.since, 1,
                 "%s is DC-coupled and reaches %.4g V, but works only up to VCC, which is %g V. "
                 "Use `coupling: ac`.",
                 bl_input_name(input), peak_v, vcc);

    /* 600 and 370 ps at 1.25 GBd; total jitter is at a bit error ratio of 1e-12. */
    const struct bl_jitter jitter = bl_line_jitter_at_pins(node, line);
    const double dj = jitter.dj * 1e12 / bit_ps;
    const double tj = bl_jitter_total(jitter) * 1e12 / bit_ps;
    const bool jittery =
        line->state == BL_LINE_BITS && (tj > MOST_JITTER_UI + 1e-6 || dj > 0.462501);
    if (line->state == BL_LINE_BITS) {
        bl_cover_range(node, BL_HL_JITTER,
                       (struct bl_allowed_range){"total jitter", "UI", 0, MOST_JITTER_UI}, tj);
        bl_cover_range(node, BL_HL_JITTER,
                       (struct bl_allowed_range){"deterministic jitter", "UI", 0, 0.4625}, dj);
    }
    if (bl_lasts(&state->jitter, jittery, 0, line->from, line->until))
        bl_raise(node, BL_HL_JITTER, state->jitter.since, 1,
                 "%s has %.2f UI of jitter, %.2f of it deterministic, but tolerates 0.75 and 0.46. "
                 "Equalise or shorten the trace before it, reclock, or use a cleaner reference.",
                 bl_input_name(input), tj, dj);
}

static bool check_rate(struct bl_node *node, const struct bl_line *line,
                       const struct bl_clock *characters, double bit_ps)
{
    const char letter = ((struct wiring *)node->wiring)->letter;
    struct state *state = node->state;
    const double baud = line->state == BL_LINE_BITS ? bl_line_hertz(line) : 0;
    const double ppm = (baud * bit_ps / 1e12 - 1) * 1e6;
    const bool off_rate = line->state == BL_LINE_BITS && fabs(ppm) > RANGE_PPM &&
                          fabs(ppm) > RANGE_PPM + 1e6 * (bl_clock_doubt(&line->edges.clock) +
                                                         bl_clock_doubt(characters));
    const bl_time sample = bl_hotlink_lock_time(node->part, bit_ps * RANGE_SAMPLE_UI);
    BL_COVER(node, line->state == BL_LINE_BITS, BL_HL_RATE_MISMATCH);
    if (bl_lasts(&state->off_rate, off_rate, sample, line->from, line->until))
        bl_raise(node, BL_HL_RATE_MISMATCH, state->off_rate.since, 1,
                 "Receiver %c gets %s, which is %+.0f ppm from the %s that REFCLK%c and TXRATE%c "
                 "give; it locks within 1500 ppm. Match the two ends' clocks and TXRATE bits.",
                 letter, bl_show(baud, "b/s").text, ppm, bl_show(1e12 / bit_ps, "b/s").text, letter,
                 letter);
    return !off_rate;
}

/* The sheet tolerates 0.75 UI of jitter, so the receiver's own leaves a little more. */
static struct bl_link_receiver receiver_at(double bit_ps)
{
    return (struct bl_link_receiver){
        .sensitivity = 0.2, .noise = 1.5e-3, .jitter.dj = OWN_JITTER_UI * bit_ps / 1e12};
}

void bl_hotlink_transceiver_ends(double bit_rate, struct bl_serial_ends *ends)
{
    bl_hotlink_describe_driver(true, bit_rate, ends);
    *ends->receiver = receiver_at(1e12 / bit_rate);
}

static void recover(const struct bl_hotlink_run *run, const struct bl_clock *characters)
{
    struct bl_node *node = run->node;
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const uint32_t input = state->input;
    const double bit_ps = 1e11 / bl_clock_hertz(characters);
    const struct bl_link_receiver receiver = receiver_at(1e11 / bl_clock_nominal_hertz(characters));
    bl_cover_value(node, "input (IN1, IN2, loopback)", input);
    bl_input_receives(wiring->inputs[input], &receiver);
    struct bl_line line;
    const struct bl_line_rules rules = {BL_HL_JITTER, MOST_JITTER_UI, bit_ps, 4 * RANGE_PPM / 1e6};
    for (bl_time at = run->from; bl_next_tracked_line(
             node, &state->tracker, &rules, wiring->inputs[input], &at, run->until, &line);) {
        bl_check_line_known(node, BL_HL_INPUT_FLOATING, &state->unknown, wiring->inputs[input],
                            &line);
        const bool in_range = check_rate(node, &line, characters, bit_ps);
        const bool loud = input == LOOPBACK || check_amplitude(run, &line);
        if (input != LOOPBACK)
            check_signal(node, &line, bit_ps);
        const char *trouble = line.state != BL_LINE_BITS          ? "no signal"
                              : !in_range                         ? "rate out of range"
                              : !loud && bl_level(wiring->ldtden) ? "amplitude too low"
                                                                  : NULL;
        if (trouble) {
            coast(node, &line, bit_ps, trouble);
            continue;
        }
        BL_COVER(node, true, BL_HL_DENSITY);
        state->dropping = false;
        state->loud = loud;
        take_bits(node, &line);
    }
}

static void watch_for_traffic(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    for (size_t i = PRIMARY; i <= SECONDARY; i++) {
        struct bl_line line;
        bl_input_receives(wiring->inputs[i], NULL);
        for (bl_time at = from; bl_next_line(wiring->inputs[i], &at, until, &line);) {
            if (line.state != BL_LINE_BITS || !line.edges.count)
                continue;
            until = state->first_bits = bl_edges_time(&line.edges, 0);
            state->saw_bits = true;
            break;
        }
    }
}

static void forget_signal(struct state *state)
{
    state->density = (struct bl_density){0};
    state->off_rate = state->amplitude = state->jitter = state->coupling = (struct bl_episode){0};
}

static void select_input(struct bl_node *node, bl_time time)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const uint32_t input = bl_level(wiring->lpen)    ? LOOPBACK
                           : bl_level(wiring->insel) ? PRIMARY
                                                     : SECONDARY;
    if (input == state->input)
        return;
    const bool by_lpen = input == LOOPBACK || state->input == LOOPBACK;
    state->input = input;
    forget_signal(state);
    if (!state->enabled)
        return;
    unlock(node, time, "the input was switched");
    bl_log(node, BL_EVENT_SWITCH, time, "receiver %c switched to %s, as %s%c changed",
           wiring->letter, input == LOOPBACK ? "loopback" : bl_input_name(wiring->inputs[input]),
           by_lpen ? "LPEN" : "INSEL", wiring->letter);
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_hotlink_run this = {node, bl_hotlink_settings(bl_level(wiring->settings)), from,
                                        until};
    const bool enabled = this.settings.receive;
    if (!this.settings.chip_ever_enabled && !state->saw_bits)
        watch_for_traffic(node, from, until);
    if (!enabled && !state->enabled)
        return;
    select_input(node, from);
    if (!state->enabled)
        state->enabled_at = from;
    state->enabled = enabled;
    bl_check_driven(node, BL_HL_INPUT_FLOATING, &state->insel_floating, wiring->insel,
                    enabled && state->input != LOOPBACK, from, until);

    struct bl_clock characters;
    const bool referenced = bl_hotlink_character_clock(bl_wave(wiring->refclk),
                                                       this.settings.half_rate_refclk, &characters);
    const double hertz = enabled && referenced ? bl_clock_hertz(&characters) : 0;
    if (!bl_hotlink_pll_follows(state->reference_hertz, hertz))
        state->referenced_at = from;
    state->reference_hertz = hertz;
    if (enabled && referenced && bl_level(wiring->ulc)) {
        recover(&this, &characters);
        return;
    }
    unlock(node, from, !enabled ? "powered down" : !referenced ? "no REFCLK" : "ULC is low");
    forget_signal(state);
}

static void power_up(struct bl_node *node)
{
    bl_drive(((struct wiring *)node->wiring)->lfi, node->powered_at + 1, 0);
}

static bl_time first_bits(const struct bl_node *recovery)
{
    const struct state *state = recovery->state;
    return state->saw_bits ? state->first_bits : BL_NEVER;
}

void bl_hotlink_add_recovery(struct bl_part *part, struct bl_hotlink_path *path)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_node *node = path->recovery = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->letter = path->letter;
    wiring->settings = bl_node_reads(node, path->settings, BL_CONTROL);
    wiring->refclk = bl_reads_reference(node, path->refclk);
    wiring->insel = bl_hotlink_reads(node, path, "INSEL#", BL_CONTROL);
    wiring->lpen = bl_hotlink_reads(node, path, "LPEN#", BL_CONTROL);
    wiring->ulc = bl_hotlink_reads(node, path, "ULC#", BL_CONTROL);
    wiring->ldtden = bl_node_reads(node, bl_port(part, "LDTDEN", 0), BL_CONTROL);
    wiring->inputs[PRIMARY] = bl_hotlink_reads(node, path, "IN#1", BL_DATA);
    wiring->inputs[SECONDARY] = bl_hotlink_reads(node, path, "IN#2", BL_DATA);
    wiring->inputs[LOOPBACK] = bl_node_reads(node, path->serial, BL_DATA);
    wiring->lfi = bl_hotlink_drives(node, path, "LFI#");
    path->first_bits = first_bits;
    path->recovered = bl_part_add_link(part, 1);
    wiring->recovered = bl_node_drives(node, path->recovered);
}
