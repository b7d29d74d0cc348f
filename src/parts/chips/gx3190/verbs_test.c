/* Verbs for the generators, checkers and thermometers. */
#include <math.h>

#include "kit/kit.h"
#include "parts/chips/gx3190/verbs.h"

/* Why a block gave no result, if that is the reason. */
static bool has_supply(const struct bl_call *call, const char *block, uint32_t unit, uint32_t vco,
                       struct bl_error *error)
{
    const bool open = chip_of(call)->config.vco_is_open[vco];
    if (open)
        bl_error_set(error, BL_FAILED, "%s %u does not operate, because VCC_25_VCO%u is open",
                     block, unit, vco);
    return !open;
}

static bool checker_has_supply(const struct bl_call *call, struct bl_error *error)
{
    const uint32_t unit = number(call, "checker");
    return has_supply(call, "checker", unit, bl_gx_checker_vco(unit), error);
}

bool bl_gx_check_generate(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *rate = argument(call, "rate");
    if (rate->given && argument(call, "divide")->given)
        return bl_value_refuse(rate, error, "give rate, or divide for an external clock, not both");
    return (rate->rate.den == 1 && (rate->rate.num == 270000000 || rate->rate.num == 2970000000)) ||
           bl_value_refuse(rate, error,
                           "a generator makes 270Mb/s or 2.97Gb/s; for another rate, wire an "
                           "external clock and give divide");
}

bool bl_gx_run_generate(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    const bool external = argument(call, "divide")->given;
    const bool slow = argument(call, "rate")->rate.num == 270000000;
    if (number(call, "off"))
        bl_gx3190_stop_generator(bl_gx_driver(call), number(call, "generator"));
    else
        bl_gx3190_generate(bl_gx_driver(call), number(call, "generator"), number(call, "pattern"),
                           slow ? BL_GX3190_BY_22 : number(call, "divide"), external);
    return true;
}

bool bl_gx_check_prbs(const struct bl_call *call, struct bl_error *error)
{
    return bl_gx_check_input(call, argument(call, "input"), argument(call, "input")->integer,
                             error);
}

bool bl_gx_run_prbs(struct bl_call *call, struct bl_error *error)
{
    const struct bl_gx3190_test test = {.input = (uint16_t)number(call, "input"),
                                        .checker = (uint8_t)number(call, "checker"),
                                        .length = (uint8_t)(number(call, "words") + 1),
                                        .pattern = number(call, "pattern"),
                                        .invert = number(call, "invert"),
                                        .external_input = number(call, "external"),
                                        .external_clock = argument(call, "divide")->given,
                                        .divider = number(call, "divide")};
    struct bl_gx3190_verdict verdict = {0};
    const bool ended = bl_gx3190_test_path(bl_gx_driver(call), &test, &verdict) == BL_DONE;
    if (!ended && !checker_has_supply(call, error))
        return false;
    if (ended && !verdict.locked) {
        bl_error_set(error, BL_FAILED, "checker %u found no PRBS%u on input %u, in either polarity",
                     test.checker, bl_gx_prbs_order(test.pattern), test.input);
        return false;
    }
    if (ended && argument(call, "invert")->given && verdict.inverted != test.invert) {
        bl_error_set(error, BL_FAILED,
                     "the pattern on input %u has the other polarity; leave out `invert` to take "
                     "either",
                     test.input);
        return false;
    }
    call->tested = true;
    call->held = ended && verdict.passed;
    call->actual = ended && verdict.locked ? (double)verdict.errors : (double)NAN;
    return true;
}

static struct bl_gx3190_probe probe_of(const struct bl_call *call)
{
    return (struct bl_gx3190_probe){(uint16_t)number(call, "input"),
                                    (uint8_t)number(call, "checker"), number(call, "external")};
}

static bool judge_width(struct bl_call *call, enum bl_result result, uint16_t width,
                        struct bl_error *error)
{
    if (result != BL_DONE) {
        if (checker_has_supply(call, error))
            bl_error_set(error, BL_FAILED, "%s carries no data at 1.485 or 2.97 Gb/s to measure",
                         bl_gx_input_name(number(call, "input")).text);
        return false;
    }
    call->tested = true;
    call->actual = width / 1e3;
    call->held = width > 0 && call->actual >= argument(call, "min_width")->real;
    return true;
}

bool bl_gx_run_eye(struct bl_call *call, struct bl_error *error)
{
    const struct bl_gx3190_probe probe = probe_of(call);
    uint16_t width = 0;
    const enum bl_result result = bl_gx3190_measure_eye(bl_gx_driver(call), &probe, &width);
    return judge_width(call, result, width, error);
}

bool bl_gx_check_tune(const struct bl_call *call, struct bl_error *error)
{
    return bl_gx_check_prbs(call, error) &&
           (number(call, "input") < BL_GX3190_PINS || number(call, "external") ||
            bl_value_refuse(argument(call, "input"), error,
                            "a generator has no equaliser; for EXT_PG, add external: true"));
}

bool bl_gx_run_tune(struct bl_call *call, struct bl_error *error)
{
    const struct bl_gx3190_probe probe = probe_of(call);
    struct bl_gx3190_tuning tuning = {0};
    const enum bl_result result = bl_gx3190_tune_input(bl_gx_driver(call), &probe, &tuning);
    const uint16_t *widths = tuning.widths;
    if (result == BL_DONE)
        bl_part_note(
            call->part, bl_part_now(call->part),
            "tuned %s to EQ_BOOST=%u; settings 0 to 3 measured %.2f, %.2f, %.2f and %.2f UI",
            bl_gx_input_name(probe.input).text, tuning.boost, widths[0] / 1e3, widths[1] / 1e3,
            widths[2] / 1e3, widths[3] / 1e3);
    return judge_width(call, result, widths[tuning.boost], error);
}

bool bl_gx_run_temperature(struct bl_call *call, struct bl_error *error)
{
    const uint32_t sensor = number(call, "sensor");
    int32_t millidegrees = 0;
    const bool read = bl_gx3190_temperature(bl_gx_driver(call), sensor, &millidegrees) == BL_DONE;
    if (!read && !has_supply(call, "ADC", sensor, bl_gx_sensor_vco(sensor), error))
        return false;
    call->tested = true;
    call->actual = read ? millidegrees / 1e3 : (double)NAN;
    call->held =
        call->actual >= argument(call, "min")->real && call->actual <= argument(call, "max")->real;
    return true;
}
