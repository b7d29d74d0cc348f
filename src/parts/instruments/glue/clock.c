#include <math.h>

#include "kit/kit.h"
#include "parts/instruments/instruments.h"

enum { DUTY_STEPS = 1000000 };

struct wiring {
    struct bl_signal *out;
    struct bl_ratio rate;
    uint32_t high_steps;
    double jitter_s;
};

/* It starts low, so that the first rise finds its readers ready. */
static void run(struct bl_node *node, bl_time from, bl_time until)
{
    (void)until;
    if (from != node->powered_at)
        return;
    const struct wiring *wiring = node->wiring;
    const struct bl_clock cycles = bl_clock_at_rate(from, wiring->rate);
    struct bl_wave wave = {.jitter_s = wiring->jitter_s};
    wave.rises = bl_clock_shift(&cycles, DUTY_STEPS - wiring->high_steps, DUTY_STEPS);
    wave.falls = bl_clock_derive(&cycles, 1, 1, 1);
    bl_drive_wave(wiring->out, from + 1, &wave);
}

static const struct bl_node_type clock_node = {
    .run = run,
    .wiring_size = sizeof(struct wiring),
};

/* No share reaches 1, so from there on a bare number is a percentage too. */
static bool read_duty(const struct bl_value *duty, double *share, struct bl_error *error)
{
    char *rest;
    *share = bl_strtod(duty->text, &rest);
    rest += strspn(rest, " ");
    if (*rest == '%' || *share >= 1)
        *share /= 100;
    if (rest[*rest == '%'] || !(*share >= 0.01 && *share <= 0.99))
        return bl_value_refuse(
            duty, error, "`duty` is '%s', but must be 1%% to 99%%, or 0.01 to 0.99", duty->text);
    return true;
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    double share;
    if (!read_duty(bl_option(part, "duty"), &share, error))
        return false;
    struct bl_node *node = bl_node_new(part, &clock_node);
    *(struct wiring *)node->wiring = (struct wiring){
        .out = bl_node_drives(node, bl_port(part, "out", 0)),
        .rate = bl_ratio_offset(bl_option(part, "rate")->rate, bl_option(part, "ppm")->real),
        .high_steps = (uint32_t)lround(share * DUTY_STEPS),
        .jitter_s = bl_seconds(bl_option(part, "jitter")->integer),
    };
    return true;
}

static const struct bl_pin_def pins[] = {
    {"out", 1, BL_OUT, .help = "The clock, which starts low"},
    {0},
};

static const struct bl_option options[] = {
    {"rate", BL_OPTION_RATE, NULL, "Its frequency, such as 74.25MHz/1.001", .required = true},
    {"ppm", BL_OPTION_REAL, "0", "Offset from that rate", .least = -1e5, .most = 1e5},
    {"duty", BL_OPTION_TEXT, "50%", "The share of a period that is high: 40% or 0.4"},
    {"jitter", BL_OPTION_TIME, "0ps", "RMS, for rules and eyes; the edges do not move"},
    BL_SUPPLY_OPTION,
    {0},
};

const struct bl_part_type bl_clock_type = {
    .name = "clock",
    .summary = "An oscillator",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .build = build,
};
