/* The nodes of the two pattern generators and the two checkers: section 4.6. */
#include <math.h>

#include "kit/measure.h"
#include "kit/reception.h"
#include "parts/chips/gx3190/checker.h"
#include "parts/chips/gx3190/gx3190.h"

#define HIGHEST_EXTERNAL_CLOCK UINT64_C(6000000000)
#define LONGEST_RUN (100 * BL_NS) /* PRBS-23 at 270 Mb/s has 85 ns */
#define HIGHEST_CHECKED_RATE UINT64_C(3000000000)

void bl_gx_check_external_clock(struct bl_node *node, struct bl_gx_external_faults *faults,
                                const struct bl_input *clock, bool selected, bl_time time)
{
    const struct bl_wave *wave = bl_wave(clock);
    BL_COVER(node, selected && wave, BL_GX_EXTERNAL_RANGE);
    if (bl_gx_begins(&faults->missing, selected && !wave))
        bl_raise(node, BL_GX_CLOCK_MISSING, time, 1,
                 "%s is selected but has no clock. Drive it, or select the internal clock.",
                 bl_input_name(clock));
    const bool fast =
        selected && wave && bl_too_fast(node->part, &wave->rises, HIGHEST_EXTERNAL_CLOCK);
    if (bl_gx_begins(&faults->fast, fast) && wave)
        bl_raise(node, BL_GX_EXTERNAL_RANGE, time, 1, "%s is %s, but the limit is 6 GHz. Lower it.",
                 bl_input_name(clock), bl_show(bl_clock_hertz(&wave->rises), "Hz").text);
}

void bl_gx_build_clocks(struct bl_part *part)
{
    struct bl_gx_chip *chip = part->data;
    struct bl_reference_rules rules = {.jitter_rule = BL_GX_CLOCK_JITTER,
                                       .glitch_rule = BL_GX_CLOCK_GLITCH,
                                       .gap_rule = BL_GX_CLOCK_GAP};
    chip->digital_clock = bl_reference_add(part, bl_port(part, "EXT_CLK_DIGITAL", 0), rules);
    for (uint32_t i = 0; i < BL_COUNT(chip->external_clocks); i++)
        chip->external_clocks[i] = bl_reference_add(part, bl_port(part, "EXT_CLK#", i), rules);
    rules.rms = BL_USUAL_REFERENCE_JITTER;
    chip->reference = bl_reference_add(part, bl_port(part, "REF_CLK_IN", 0), rules);
}

struct generator {
    struct bl_input *setting, *reference, *external;
    struct bl_input *internal_select; /* DIGITAL_CL_SEL, for generator 0 only */
    struct bl_signal *out;
    uint32_t unit;
};

struct generator_state {
    union bl_gx_generator setting;
    struct bl_clock source; /* what the bit clock was derived from */
    struct bl_clock clock;
    bl_time resumes; /* after a change of clock, when the last bit on the old one is whole */
    struct bl_prbs prbs;
    struct bl_gx_external_faults faults;
};

static void restart_generator(struct bl_node *node, union bl_gx_generator setting,
                              const struct bl_clock *source, bl_time time)
{
    const struct generator *generator = node->wiring;
    struct generator_state *state = node->state;
    if (setting.word != state->setting.word) {
        bl_gx_prbs_init(&state->prbs, setting.pattern);
        if (!setting.external && setting.divider == BL_GX3190_BY_4)
            bl_raise(node, BL_GX_UNLISTED, time, 1,
                     "Generator %u is set to 1.485 Gb/s, but by itself makes only 270 Mb/s and "
                     "2.97 Gb/s. Give it an external clock.",
                     generator->unit);
    }
    if (state->setting.on && state->resumes < time)
        state->resumes = bl_clock_edge_from(&state->clock, time);
    struct bl_clock clock =
        bl_clock_derive(source, bl_clock_first_from(source, time),
                        setting.external ? 1 : BL_GX_VCO_MULTIPLE, bl_gx_divisor(setting.divider));
    /* A clock that is only being steered keeps its phase, and its count of bits. */
    if (setting.word == state->setting.word && bl_clock_is_steered(source)) {
        const int64_t odd = bl_clock_first_from(&state->clock, state->resumes) & 1;
        const struct bl_clock next = bl_clock_derive(
            &state->clock, bl_clock_first_from(&state->clock, state->resumes), 1, 1);
        clock = bl_clock_steer(&next, 0, bl_clock_exact_period(&clock), bl_clock_doubt(source));
        clock = bl_clock_derive(&clock, -odd, 1, 1);
    }
    state->setting = setting;
    state->source = *source;
    state->clock = clock;
}

static void run_generator(struct bl_node *node, bl_time from, bl_time until)
{
    const struct generator *generator = node->wiring;
    struct generator_state *state = node->state;
    union bl_gx_generator setting = {bl_level(generator->setting)};
    if (generator->internal_select)
        setting.external = !bl_level(generator->internal_select);
    else
        bl_gx_check_external_clock(node, &state->faults, generator->external, setting.external,
                                   from);
    const struct bl_wave *wave =
        bl_wave(setting.external ? generator->external : generator->reference);
    if (!setting.on || !wave) {
        state->setting.word = 0;
        bl_release(generator->out, from + 1);
        return;
    }
    if (setting.word != state->setting.word || !bl_clock_same(&wave->rises, &state->source))
        restart_generator(node, setting, &wave->rises, from);

    if (state->resumes >= until)
        return;
    const struct bl_edges edges =
        bl_clock_between(&state->clock, BL_MAX(from, state->resumes), until);
    if (edges.count == 0)
        return;
    const size_t size = bl_bytes_for_bits(edges.count);
    uint8_t *bits = bl_scratch(node, size);
    if (setting.pattern == BL_GX3190_SQUARE)
        memset(bits, edges.first % 2 ? 0xAA : 0x55, size);
    else
        bl_prbs_generate(&state->prbs, bits, 0, edges.count);
    const struct bl_edges delayed = bl_edges_delay(&edges, 1);
    bl_drive_bits(generator->out, &delayed, bits, 0,
                  &(struct bl_electrical){.rj_s = (float)wave->jitter_s});
}

void bl_gx_build_generators(struct bl_part *part)
{
    static const struct bl_node_type type = {.run = run_generator,
                                             .wiring_size = sizeof(struct generator),
                                             .state_size = sizeof(struct generator_state)};
    struct bl_gx_chip *chip = part->data;
    for (uint32_t unit = 0; unit < 2; unit++) {
        struct bl_node *node = bl_node_new(part, &type);
        struct generator *generator = node->wiring;
        chip->generator_links[unit] = bl_part_add_link(part, 32);
        chip->sources[BL_GX_GENERATOR_0 + unit] = bl_port(part, "GENERATOR#", unit);
        generator->setting = bl_node_reads(node, chip->generator_links[unit], BL_CONTROL);
        generator->reference = bl_reads_reference(node, chip->reference);
        generator->external =
            bl_reads_reference(node, unit ? chip->external_clocks[2] : chip->digital_clock);
        if (unit == 0)
            generator->internal_select =
                bl_node_reads(node, bl_port(part, "DIGITAL_CL_SEL", 0), BL_CONTROL);
        generator->out = bl_node_drives(node, chip->sources[BL_GX_GENERATOR_0 + unit]);
        generator->unit = unit;
    }
}

struct checker {
    struct bl_gx_column column;
    struct bl_input *test[BL_GX_TEST_LINKS];
    struct bl_input *external;
    struct bl_signal *status;
    uint32_t unit;
};

struct checker_state {
    struct bl_gx_checker core;
    struct bl_clock clock; /* the last that it recovered, which runs on through silence */
    bool refused;
    bool warned; /* that this test's result means nothing */
    struct bl_gx_external_faults faults;
    struct bl_line_tracker tracker;
    bl_time quiet_since; /* the start of the test, or a later change of level */
};

enum { STUCK_BYTES = 1024 };

/* The CDR is taken to pull in this far, which covers the 1/1.001 rates. */
static bool is_near(const struct bl_clock *clock, double nominal)
{
    return fabs(bl_clock_hertz(clock) / nominal - 1) <= 2000e-6 + bl_clock_doubt(clock);
}

/* A clock whose rate keeps moving may be a step ahead of the data that it sent. */
static bool is_same_rate(const struct bl_clock *external, uint32_t divisor,
                         const struct bl_clock *bits)
{
    const bool moves = bl_clock_is_steered(external) || bl_clock_is_steered(bits);
    const double slack =
        moves ? BL_GREATEST_SWEEP_STEP + bl_clock_doubt(external) + bl_clock_doubt(bits) : 1e-10;
    return fabs(bl_clock_hertz(external) / divisor / bl_clock_hertz(bits) - 1) <= slack;
}

/* NULL if the checker can take this rate, or else what it needs. */
static const char *setup_fault(const struct bl_node *node, const struct bl_clock *clock)
{
    const struct checker *checker = node->wiring;
    const struct bl_gx_test *test = &((const struct checker_state *)node->state)->core.test;
    if (test->setup.external) {
        const struct bl_wave *wave = bl_wave(checker->external);
        if (test->setup.mode != 1)
            return "an external clock needs PRBS_CHK_MODE=01. Set that mode";
        if (!wave || !is_same_rate(&wave->rises, bl_gx_divisor(test->setup.divider), clock))
            return "its external clock, divided by 2, 4 or 22 as selected, must be exactly that "
                   "rate. Take clock and data from one source";
        return bl_too_fast(node->part, clock, HIGHEST_CHECKED_RATE)
                   ? "the limit is 3 Gb/s. Lower the rate"
                   : NULL;
    }
    if (is_near(clock, 2970e6) || is_near(clock, 1485e6))
        return NULL;
    if (!is_near(clock, 270e6))
        return "it locks only to 270, 1485 and 2970 Mb/s. Use one, or an external clock";
    return test->setup.mode ? "sampling at an offset needs 1485 or 2970 Mb/s. Use mode 00" : NULL;
}

static void report_status(struct bl_node *node, union bl_gx_status before, bl_time time)
{
    const struct checker *checker = node->wiring;
    struct checker_state *state = node->state;
    const struct bl_gx_checker *core = &state->core;
    bl_drive(checker->status, time + 1, core->status.word);
    if (core->status.failed && !core->status.locked && core->saw_complement)
        bl_log(
            node, BL_EVENT_NOTE, time,
            "checker %u saw its pattern in the other polarity, which takes RX%u_INVERT_PRBS_IN=%d",
            checker->unit, checker->unit, !core->test.setup.invert);
    if (!core->status.locked || before.locked)
        return;
    bl_log(node, BL_EVENT_LOCK, time, "checker %u locked", checker->unit);
    if (bl_gx_begins(&state->warned, core->expected.history == 0))
        bl_raise(node, BL_GX_PRBS_MISLEADING, time, 1,
                 "Checker %u is fed constant zeros, in which it counts no errors. %s",
                 checker->unit,
                 core->test.setup.keyed
                     ? "Route a live input to its MON output before the test starts."
                     : "Set its CHECK_KEY_D2A to 288, to connect it to its MON output.");
}

/* Two samplers always agree on a line that has stopped, so it looks like a perfect eye. */
static void warn_of_stuck_line(struct bl_node *node, bl_time time)
{
    const struct checker *checker = node->wiring;
    struct checker_state *state = node->state;
    if (bl_gx_checker_compares_samplers(&state->core) && bl_gx_begins(&state->warned, true))
        bl_raise(node, BL_GX_PRBS_MISLEADING, time, 1,
                 "Checker %u compares its two samplers on a line that has stopped, in which it "
                 "counts no errors. Keep the input live until the test ends.",
                 checker->unit);
}

enum feed { CLOCKED_BITS, UNCLOCKED_BITS, STUCK_LINE };

/* It locks to the first of `samples`, and then checks the second. */
static void check_bits(struct bl_node *node, const struct bl_edges *edges,
                       const struct bl_bits samples[2], bool invert, enum feed feed)
{
    struct bl_gx_checker *core = &((struct checker_state *)node->state)->core;
    for (size_t done = 0; done < edges->count && core->running;) {
        const union bl_gx_status before = core->status;
        const struct bl_bits bits = samples[before.locked];
        if (feed == STUCK_LINE && before.locked)
            warn_of_stuck_line(node, bl_edges_time(edges, done));
        core->test.setup.invert ^= invert;
        done += bl_gx_checker_take(core, bl_bits_slice(bits, done, bits.count - done),
                                   feed != UNCLOCKED_BITS);
        core->test.setup.invert ^= invert;
        if (core->status.word != before.word)
            report_status(node, before, bl_edges_time(edges, done - 1));
    }
}

static void check_stuck_line(struct bl_node *node, bl_time from, bl_time until, bool high)
{
    static const uint8_t zeros[STUCK_BYTES + 2 * BL_SLACK];
    struct checker_state *state = node->state;
    const struct bl_edges all = bl_clock_between(&state->clock, from, until);
    for (size_t done = 0; done < all.count && state->core.running; done += 8 * STUCK_BYTES) {
        const struct bl_edges edges =
            bl_edges_slice(&all, done, BL_MIN(all.count - done, 8 * STUCK_BYTES));
        const struct bl_bits bits = {zeros + BL_SLACK, 0, edges.count};
        check_bits(node, &edges, (struct bl_bits[]){bits, bits}, high, STUCK_LINE);
    }
}

/* Section 4.7: what the sampler behind the phase interpolator gives the checker. */
static struct bl_bits offset_samples(struct bl_node *node, struct bl_input *source,
                                     const struct bl_line *line)
{
    const struct bl_gx_checker *core = &((struct checker_state *)node->state)->core;
    return bl_line_sample_at(source, line, core->test.setup.phase / 256.0 - 0.5,
                             bl_gx_checker_compares_samplers(core));
}

static void check_line(struct bl_node *node, struct bl_input *source, const struct bl_line *line,
                       bool invert)
{
    const struct checker *checker = node->wiring;
    struct checker_state *state = node->state;
    if (line->state != BL_LINE_BITS) {
        check_stuck_line(node, line->from, line->until,
                         line->state == BL_LINE_STEADY && line->high != invert);
        return;
    }
    state->clock = line->edges.clock;
    BL_COVER(node, true, BL_GX_PRBS_SETUP, BL_GX_PRBS_MISLEADING);
    const char *fault = setup_fault(node, &state->clock);
    if (bl_gx_begins(&state->refused, fault != NULL) && fault)
        bl_raise(node, BL_GX_PRBS_SETUP, line->from, 1, "Checker %u is given %s, but %s.",
                 checker->unit, bl_show(bl_clock_hertz(&state->clock), "b/s").text, fault);
    const struct bl_bits checked =
        state->core.test.setup.mode && !fault ? offset_samples(node, source, line) : line->bits;
    const bool comparing = bl_gx_checker_compares_samplers(&state->core);
    check_bits(node, &line->edges, (struct bl_bits[]){comparing ? line->bits : checked, checked},
               invert, fault ? UNCLOCKED_BITS : CLOCKED_BITS);
}

/*
 * A line that comes edge by edge is levels until the CDR has found its bits, and must not be taken
 * for a stuck one. This cuts that time from the stretch, and gives false if none is left.
 */
static bool outlasts_acquisition(struct bl_node *node, struct bl_input *source,
                                 struct bl_line *line)
{
    struct checker_state *state = node->state;
    if (line->state != BL_LINE_STEADY || line->electrical.swing_v > 0 ||
        state->core.status.locked || state->tracker.failed_searches > 1)
        return true;
    if (bl_next_change(source, line->from, line->from + 1) == line->from)
        state->quiet_since = line->from;
    line->from = BL_MAX(line->from, state->quiet_since + LONGEST_RUN);
    return line->from < line->until;
}

static void run_checker(struct bl_node *node, bl_time from, bl_time until)
{
    const struct checker *checker = node->wiring;
    struct checker_state *state = node->state;
    const struct bl_gx_test test = {
        {bl_level(checker->test[0])}, {bl_level(checker->test[1])}, {bl_level(checker->test[2])}};
    if (test.setup.serial != state->core.test.setup.serial) {
        bl_gx_checker_start(&state->core, &test);
        state->clock = bl_clock_at_rate(from, (struct bl_ratio){2970000000, 1});
        state->refused = state->warned = false;
        state->quiet_since = from;
        bl_drive(checker->status, from + 1, 0);
    }
    state->core.running &= test.setup.on;
    bl_gx_check_external_clock(node, &state->faults, checker->external,
                               test.setup.on && test.setup.external, from);
    if (!state->core.running)
        return;
    const union bl_gx_output route = {bl_level(checker->column.setting)};
    struct bl_input *source =
        test.setup.keyed ? bl_gx_column_source(&checker->column, route) : NULL;
    if (!source) {
        check_stuck_line(node, from, until, false);
        return;
    }
    struct bl_line line;
    static const struct bl_line_rules rules = {BL_GX_LINE_JITTER, BL_USUAL_LINE_JITTER_UI};
    for (bl_time at = from;
         state->core.running &&
         bl_next_tracked_line(node, &state->tracker, &rules, source, &at, until, &line);)
        if (outlasts_acquisition(node, source, &line))
            check_line(node, source, &line, route.invert);
}

struct bl_port *bl_gx_test_link(struct bl_part *part, uint32_t unit, size_t index)
{
    struct bl_port **link = &((struct bl_gx_chip *)part->data)->test_links[unit][index];
    return *link ? *link : (*link = bl_part_add_link(part, 32));
}

void bl_gx_build_checkers(struct bl_part *part)
{
    static const struct bl_node_type type = {.run = run_checker,
                                             .wiring_size = sizeof(struct checker),
                                             .state_size = sizeof(struct checker_state)};
    struct bl_gx_chip *chip = part->data;
    for (uint32_t unit = 0; unit < 2; unit++) {
        struct bl_node *node = bl_node_new(part, &type);
        struct checker *checker = node->wiring;
        bl_gx_column_wire(&checker->column, node, BL_GX3190_PINS + unit);
        for (size_t i = 0; i < BL_GX_TEST_LINKS; i++)
            checker->test[i] = bl_node_reads(node, bl_gx_test_link(part, unit, i), BL_CONTROL);
        checker->external = bl_reads_reference(node, chip->external_clocks[unit]);
        chip->status_links[unit] = bl_part_add_status_link(part, 32);
        checker->status = bl_node_drives(node, chip->status_links[unit]);
        checker->unit = unit;
    }
}
