/* The host-port node: reset, clocks, straps and strobes. */
#include <stdio.h>

#include "kit/measure.h"
#include "kit/toggles.h"
#include "parts/chips/gx3190/host.h"

/* Sections 4.9 to 4.11. */
#define RESET_TIME (10 * BL_MS)
#define IDLE_TIME (50 * BL_US)
enum { REFERENCE_HZ = 27000000 };

/* After this long without a port edge, the host has finished setting things up. */
#define PAUSE (50 * BL_US)

static bool is_in_range(const struct bl_part *part, const struct bl_wave *wave)
{
    const uint64_t one_percent = REFERENCE_HZ / 100;
    return !bl_too_slow(part, &wave->rises, REFERENCE_HZ - one_percent) &&
           !bl_too_fast(part, &wave->rises, REFERENCE_HZ + one_percent);
}

/* The 100 ppm is itself the allowance for a real crystal, so no board format adds to it. */
static bool is_accurate(const struct bl_wave *wave)
{
    const uint64_t margin =
        REFERENCE_HZ / 10000 + (uint64_t)(REFERENCE_HZ * bl_clock_doubt(&wave->rises));
    return bl_clock_is_blameless(&wave->rises) ||
           (bl_clock_compare(&wave->rises, REFERENCE_HZ - margin) >= 0 &&
            bl_clock_compare(&wave->rises, REFERENCE_HZ + margin) <= 0);
}

static void check_accuracy(struct bl_node *node, bl_time time)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    const struct bl_gx_chip *chip = node->part->data;
    const struct bl_wave *wave = bl_wave(wiring->reference);
    if (!wave)
        return;
    const bool is_needed = bl_gx_core_test_blocks(&state->core, &chip->config);
    BL_COVER(node, is_needed, BL_GX_REFERENCE_ACCURACY);
    if (bl_gx_begins(&state->faults.inaccurate, is_needed && !is_accurate(wave)))
        bl_raise(node, BL_GX_REFERENCE_ACCURACY, time, 1,
                 "REF_CLK_IN is %+.1f ppm from 27 MHz, but the generators and checkers need it "
                 "within 100 ppm. Use a better clock.",
                 (bl_clock_hertz(&wave->rises) / REFERENCE_HZ - 1) * 1e6);
}

static void check_reference(struct bl_node *node, bl_time time)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    const struct bl_wave *wave = bl_wave(wiring->reference);
    BL_COVER(node, state->ready, BL_GX_CLOCK_MISSING, BL_GX_FLOATING, BL_GX_WRONG_STRAP);
    if (bl_gx_begins(&state->faults.no_reference, state->ready && !wave))
        bl_raise(node, BL_GX_CLOCK_MISSING, time, 1,
                 "REF_CLK_IN has no clock, so the host port is dead. Give it 27 MHz.");
    if (!wave)
        return;
    const double hertz = bl_clock_hertz(&wave->rises);
    BL_COVER(node, state->ready, BL_GX_REFERENCE_RANGE, BL_GX_CLOCK_GAP);
    if (state->ready)
        bl_cover_range(
            node, BL_GX_REFERENCE_RANGE,
            (struct bl_allowed_range){"REF_CLK_IN", "Hz", 0.99 * REFERENCE_HZ, 1.01 * REFERENCE_HZ},
            hertz);
    if (bl_gx_begins(&state->faults.off_frequency, state->ready && !is_in_range(node->part, wave)))
        bl_raise(node, BL_GX_REFERENCE_RANGE, time, 1,
                 "REF_CLK_IN is %s, but must be within 1%% of 27 MHz. Use a 27 MHz clock.",
                 bl_show(hertz, "Hz").text);
    check_accuracy(node, time);
}

static const struct bl_reading *unused_select(const struct bl_gx_host_state *state)
{
    return &state->pins[state->serial ? BL_GX_P_CS : BL_GX_S_CS];
}

void bl_gx_host_check_strap(struct bl_node *node, bl_time time)
{
    struct bl_gx_host_state *state = node->state;
    const bool settled =
        state->ready && !state->faults.port_floating && state->reset_owed != BL_GX_OWED_FOR_PORT;
    if (bl_gx_begins(&state->faults.strap, settled && unused_select(state)->value))
        bl_raise(node, BL_GX_WRONG_STRAP, time, 1,
                 "%s is high, but with HOST_SP %s it must be low, although it is active low. Tie "
                 "it to ground.",
                 state->serial ? "P_CS" : "S_CS", state->serial ? "high" : "low");
}

static void find_deadline(struct bl_gx_host_state *state)
{
    state->deadline = BL_MIN(bl_gx_core_deadline(&state->core), state->ready_at);
    if (state->audit_due)
        state->deadline = BL_MIN(state->deadline, state->last_activity + PAUSE);
}

void bl_gx_host_review_write(struct bl_node *node, bl_time time)
{
    find_deadline(node->state);
    check_accuracy(node, time);
}

static void review(struct bl_node *node, bl_time time)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    find_deadline(state);
    const uint32_t unknown = bl_reading(wiring->strobes)->mid;
    if (bl_gx_begins(&state->faults.strobe_unknown, state->ready && unknown))
        bl_raise_unknown(node, BL_GX_FLOATING, wiring->strobes, unknown, time, 1);
    if (bl_gx_begins(&state->faults.port_floating,
                     state->ready && bl_reading(wiring->host_sp)->floating))
        bl_raise(node, BL_GX_FLOATING, time, 1,
                 "HOST_SP floats. Strap it high for the serial port, or low for the parallel one.");
    check_reference(node, time);
    bl_gx_host_check_strap(node, time);
    bl_gx_check_external_clock(node, &state->faults.external, wiring->external,
                               state->ready && !bl_level(wiring->internal_select), time);
}

static void report_missing_reset(struct bl_node *node, bl_time time, const struct bl_gx_call *call)
{
    struct bl_gx_host_state *state = node->state;
    if (!bl_gx_begins(&state->reset_reported, state->reset_owed != BL_GX_NO_RESET_OWED))
        return;
    const bool for_port = state->reset_owed == BL_GX_OWED_FOR_PORT;
    call->hooks->broken(call->context, time,
                        for_port ? BL_GX_RESET_AFTER_PORT : BL_GX_RESET_AFTER_POWER,
                        for_port ? "HOST_SP changed with no reset after it. Hold RESET low for "
                                   "10 ms before using the other port."
                                 : "POR_DFT is high, so power-up did not reset the chip. Hold "
                                   "RESET low for 10 ms before using it.");
}

bool bl_gx_host_admits(struct bl_node *node, bl_time time)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    if (!state->ready) {
        /* Firmware sets its pins up in any order, and has selected nothing yet. */
        if (state->pins[state->serial ? BL_GX_S_CS : BL_GX_P_CS].floating)
            return false;
        if (state->in_reset)
            bl_raise(node, BL_GX_NOT_READY, time, 1,
                     "The host port was used during reset. Wait until 50 us after RESET rises.");
        else
            bl_raise(node, BL_GX_NOT_READY, time, 1,
                     "The host port was used %s after reset or power-up, but the chip needs 50 "
                     "us. Wait that long%s.",
                     bl_show_time(time + IDLE_TIME - state->ready_at).text,
                     bl_is_replayed(node) ? "; if the recording opens in mid-run, give it `paused: "
                                            "true`, and `play` it once the chip is set up"
                                          : "");
        return false;
    }
    const struct bl_gx_call call = bl_gx_host_call(node, time);
    report_missing_reset(node, time, &call);
    BL_COVER(node, true, BL_GX_NOT_READY, BL_GX_PROTOCOL, BL_GX_RESET_AFTER_POWER);
    BL_COVER(node, state->serial, BL_GX_SDIN_FLOATING);
    bl_cover_value(node, "HOST_SP", state->serial);
    const size_t end = state->serial ? BL_GX_P_ADS : BL_GX_P_DAT;
    for (size_t pin = state->serial ? BL_GX_SCLK : BL_GX_S_CS; pin < end; pin++) {
        const struct bl_reading *level = &state->pins[pin];
        char bits[32] = "";
        if (level->floating && pin == BL_GX_P_ADD)
            snprintf(bits, sizeof bits, ", in bits 0x%X", level->floating);
        if (level->floating)
            bl_raise(node, BL_GX_FLOATING, time, 1,
                     "%s floats while the host port is in use%s. Drive it, or tie it low if it "
                     "belongs to the other port.",
                     bl_input_name(wiring->pins[pin]), bits);
        else if (level->mid)
            bl_raise_unknown(node, BL_GX_FLOATING, wiring->pins[pin], level->mid, time, 1);
    }
    return state->clocked;
}

void bl_gx_host_act_until(struct bl_node *node, bl_time last)
{
    struct bl_gx_host_state *state = node->state;
    while (state->deadline <= last) {
        const bl_time time = state->deadline;
        const struct bl_gx_call call = bl_gx_host_call(node, time);
        if (state->ready_at == time) {
            state->ready_at = BL_NEVER;
            state->ready = true;
            bl_gx_core_wake(&state->core, &call);
        }
        bl_gx_core_act(&state->core, &call);
        if (state->audit_due && state->last_activity + PAUSE <= time) {
            state->audit_due = false;
            bl_gx_core_audit(&state->core, &call);
        }
        review(node, time);
    }
}

static void idle_ports(struct bl_node *node, bl_time time)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    bl_gx_gspi_init(&state->gspi);
    bl_gx_appi_init(&state->appi);
    bl_release(wiring->sdout, time + 1);
    bl_release(wiring->data, time + 1);
}

static void reset_chip(struct bl_node *node, bl_time time)
{
    struct bl_gx_host_state *state = node->state;
    const struct bl_gx_call call = bl_gx_host_call(node, time);
    bl_gx_core_reset(&state->core, &call);
    idle_ports(node, time);
    state->ready = false;
    state->ready_at = state->in_reset ? BL_NEVER : time + IDLE_TIME;
}

static void follow_reset(struct bl_node *node, bl_time time, bool settling)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    if (state->in_reset == !bl_level(wiring->reset))
        return;
    state->in_reset = !state->in_reset;
    if (state->in_reset) {
        state->reset_began = time;
        reset_chip(node, time);
        return;
    }
    state->ready_at = time + IDLE_TIME;
    if (settling)
        return;
    state->reset_owed = BL_GX_NO_RESET_OWED;
    state->reset_reported = false;
    if (bl_is_under(node, BL_GX_RESET_SHORT, "RESET low",
                    bl_interval(state->reset_began, time, RESET_TIME)))
        bl_raise(node, BL_GX_RESET_SHORT, time, 1,
                 "RESET was low for %s, but needs 10 ms. Hold it longer.",
                 bl_show_time(time - state->reset_began).text);
}

static void follow_clocks(struct bl_node *node, bl_time time)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    const struct bl_wave *reference = bl_wave(wiring->reference);
    const bool internal = bl_level(wiring->internal_select);
    const struct bl_wave *external = internal ? NULL : bl_wave(wiring->external);
    state->clocked = internal ? reference != NULL : external != NULL;
    state->core.cycle_scale = external ? BL_GX_VCO_HERTZ / bl_clock_hertz(&external->rises) : 1;
    state->core.reference_period =
        reference ? BL_MAX(bl_clock_period(&reference->rises), 1) : BL_SECOND / REFERENCE_HZ;
    if (!wiring->reference_out)
        return;
    if (reference) {
        const struct bl_wave inverted = bl_wave_invert(reference);
        bl_drive_wave(wiring->reference_out, time + 1, &inverted);
    } else {
        bl_drive(wiring->reference_out, time + 1, !bl_level(wiring->reference));
    }
}

static void follow_strobes(struct bl_node *node, bl_time time)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    const uint32_t strobes = bl_level(wiring->strobes);
    if (bl_gx_begins(&state->faults.strobe_early, strobes && !state->ready))
        bl_raise(node, BL_GX_NOT_READY, time, 1,
                 "UPDATE_EN%d is high during reset, or within 50 us of reset or power-up. Hold "
                 "all eight low until then.",
                 __builtin_ctz(strobes));
    if (strobes != state->strobes && state->ready && state->clocked) {
        const struct bl_gx_call call = bl_gx_host_call(node, time);
        bl_gx_core_strobe_pins(&state->core, &call, state->strobes, strobes);
        if (state->core.queue.count) {
            state->audit_due = true;
            state->last_activity = time;
        }
    }
    state->strobes = strobes;
}

static void follow_port_choice(struct bl_node *node, bl_time time, bool settling)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    if (state->serial == (bool)bl_level(wiring->host_sp))
        return;
    state->serial = !state->serial;
    idle_ports(node, time);
    BL_COVER(node, !settling, BL_GX_RESET_AFTER_PORT);
    if (!settling && !state->in_reset)
        state->reset_owed = BL_GX_OWED_FOR_PORT;
}

static struct bl_reading pin_at(struct bl_input *pin, bl_time time)
{
    struct bl_toggles toggles;
    return bl_input_toggles(pin, time, time + 1, &toggles)
               ? (struct bl_reading){.value = toggles.is_high, .driven = 1}
               : bl_read_at(pin, time);
}

static void run_host(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    const bool settling = from - node->powered_at <= BL_SETTLING_TIME;
    follow_clocks(node, from);
    if (from == node->powered_at) {
        reset_chip(node, from);
        state->deadline = state->ready_at;
        const bl_time delay = bl_gx_sdout_delay(node->part->corner == BL_CORNER_MIN);
        bl_drive_window(
            wiring->sdout_window, from + 1,
            (struct bl_spread){delay - bl_gx_sdout_delay(true), bl_gx_sdout_delay(false) - delay});
    }
    if (settling && !state->in_reset)
        state->reset_owed = bl_level(wiring->por_dft) ? BL_GX_OWED_FOR_POWER : BL_GX_NO_RESET_OWED;
    follow_port_choice(node, from, settling);
    const size_t end = state->serial ? BL_GX_P_ADS : BL_GX_HOST_PINS;
    for (size_t pin = state->serial ? BL_GX_SCLK : BL_GX_S_CS; pin < end; pin++)
        state->pins[pin] = pin_at(wiring->pins[pin], from);
    bl_gx_host_act_until(node, from);
    follow_reset(node, from, settling);
    follow_strobes(node, from);
    review(node, from);
    bl_gx_host_walk(node, from, until);
}

static void power_up(struct bl_node *node)
{
    ((struct bl_gx_host_wiring *)node->wiring)->core_differs = true;
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    _Static_assert(offsetof(struct bl_gx_host_state, core) == 0, "the rest follows the core");
    bl_copy(copier, &state->core + 1, sizeof *state - sizeof state->core);
    if (copier->for_snapshot)
        BL_COPY(copier, state->core);
    else if (wiring->core_differs && copier->saving)
        wiring->saved_core = state->core;
    else if (wiring->core_differs)
        state->core = wiring->saved_core;
    wiring->core_differs = copier->for_snapshot;
}

static struct bl_signal *drive_link(struct bl_node *node, struct bl_port *link)
{
    return link ? bl_node_drives(node, link) : NULL;
}

void bl_gx_build_host(struct bl_part *part)
{
    static const char *const port_pins[BL_GX_HOST_PINS] = {"SCLK",  "SDIN", "S_CS",  "P_CS",
                                                           "P_ADS", "P_RW", "P_ADD", "P_DAT"};
    static const struct bl_node_type type = {.run = run_host,
                                             .power_up = power_up,
                                             .wiring_size = sizeof(struct bl_gx_host_wiring),
                                             .state_size = sizeof(struct bl_gx_host_state),
                                             .copy_state = copy_state};
    struct bl_gx_chip *chip = part->data;
    struct bl_node *node = chip->host = bl_node_new(part, &type);
    struct bl_gx_host_wiring *wiring = node->wiring;
    bl_declare_field(part, "HOST_SP");
    for (enum bl_gx3190_field field = 0; field < BL_GX3190_FIELD_COUNT; field++) {
        if (!bl_gx_is_read_only(field))
            bl_declare_field(part, bl_gx_fields[field].name);
    }
    for (size_t pin = 0; pin < BL_GX_HOST_PINS; pin++)
        wiring->pins[pin] = bl_node_reads(node, bl_port(part, port_pins[pin], 0), BL_DATA);
    for (size_t pin = BL_GX_SCLK; pin <= BL_GX_S_CS; pin++)
        bl_input_takes_toggles(wiring->pins[pin]);
    wiring->reset = bl_node_reads(node, bl_port(part, "RESET", 0), BL_CONTROL);
    wiring->host_sp = bl_node_reads(node, bl_port(part, "HOST_SP", 0), BL_CONTROL);
    wiring->por_dft = bl_node_reads(node, bl_port(part, "POR_DFT", 0), BL_CONTROL);
    wiring->strobes = bl_node_reads(node, bl_port(part, "UPDATE_EN", 0), BL_CONTROL);
    wiring->internal_select = bl_node_reads(node, bl_port(part, "DIGITAL_CL_SEL", 0), BL_CONTROL);
    wiring->reference = bl_reads_reference(node, chip->reference);
    wiring->external = bl_reads_reference(node, chip->digital_clock);
    wiring->sdout = bl_node_drives(node, bl_port(part, "SDOUT", 0));
    wiring->sdout_window =
        bl_node_window(node, (struct bl_window_def){BL_GX_SDOUT_WINDOW,
                                                    {bl_port(part, "SDOUT", 0)},
                                                    .widest = bl_gx_sdout_delay(false)});
    wiring->data = bl_node_drives(node, bl_port(part, "P_DAT", 0));
    if (bl_port_is_wired(bl_port(part, "REF_CLK_OUT", 0)))
        wiring->reference_out = bl_node_drives(node, bl_port(part, "REF_CLK_OUT", 0));
    for (size_t port = 0; port < BL_GX3190_PORTS; port++) {
        wiring->inputs[port] = drive_link(node, chip->input_links[port]);
        wiring->outputs[port] = drive_link(node, chip->output_links[port]);
    }
    for (size_t unit = 0; unit < 2; unit++) {
        wiring->generators[unit] = drive_link(node, chip->generator_links[unit]);
        for (size_t i = 0; i < BL_GX_TEST_LINKS; i++)
            wiring->tests[unit][i] = drive_link(node, chip->test_links[unit][i]);
        wiring->status[unit] = bl_node_reads(node, chip->status_links[unit], BL_DATA);
    }
}

double bl_gx_host_watts(const struct bl_node *host)
{
    const struct bl_gx_host_state *state = host->state;
    const struct bl_gx_chip *chip = host->part->data;
    const bool has_run = state->core.reference_period != 0;
    if (!host->powered)
        return 0;
    return has_run ? bl_gx_core_watts(&state->core, &chip->config) : BL_GX_RESET_WATTS;
}

bool bl_gx_host_enabled_an_output(const struct bl_node *host)
{
    /* Losing power clears the state, and a `clear` step the count. */
    return ((const struct bl_gx_host_state *)host->state)->enabled_an_output ||
           host->counts[BL_GX_SWITCHES] > 0;
}

static void raise_at_end(void *context, bl_time time, enum bl_gx_rule rule, const char *message)
{
    struct bl_part *part = context;
    bl_part_raise(part, rule, time, "%s", message);
}

void bl_gx_host_finish(struct bl_node *host, bl_time now)
{
    static const struct bl_gx_core_hooks hooks = {.broken = raise_at_end};
    const struct bl_gx_host_state *state = host->state;
    const struct bl_gx_chip *chip = host->part->data;
    const struct bl_gx_call call = {&chip->config, &hooks, host->part, now};
    if (!host->powered || !state->ready)
        return;
    if (state->audit_due)
        bl_gx_core_audit(&state->core, &call);
    report_missing_reset(host, now, &call);
}
