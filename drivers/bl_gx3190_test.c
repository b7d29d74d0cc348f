/* The generators, checkers and thermometers. */
#include "bl_gx3190.h"

enum {
    POLL_NS = 20000,
    POLLS = 10000,          /* 200 ms: the longest test takes 62 ms at 270 Mb/s */
    CONVERSION_NS = 9900000 /* 8192 cycles of 844 kHz, from a reference up to 1% slow */
};

enum bl_result bl_gx3190_generate(const struct bl_gx3190 *chip, uint32_t generator,
                                  enum bl_gx3190_pattern pattern, enum bl_gx3190_divider divider,
                                  bool external)
{
    if (generator > 1 || (uint32_t)pattern > BL_GX3190_SQUARE ||
        (uint32_t)divider > BL_GX3190_BY_22 || (divider == BL_GX3190_BY_4 && !external))
        return BL_ILLEGAL;
    bl_gx3190_stop_generator(chip, generator);
    if (generator == 1)
        bl_gx3190_set(chip, BL_GX3190_TX1_EXTERNAL_CLOCK, 0, external);
    bl_gx3190_set(chip, BL_GX3190_TX(generator, CLOCK_DIVIDER), 0, divider);
    bl_gx3190_set(chip, BL_GX3190_TX(generator, PRBS_POLYNOMIAL), 0, pattern);
    return bl_gx3190_set(chip, BL_GX3190_TX(generator, PRBS_GEN_ENABLE), 0, 1);
}

enum bl_result bl_gx3190_stop_generator(const struct bl_gx3190 *chip, uint32_t generator)
{
    if (generator > 1)
        return BL_ILLEGAL;
    bl_gx3190_set(chip, BL_GX3190_TX(generator, PRBS_GEN_ENABLE), 0, 0);
    /* Section 4.6.1, note 2: only this ends the signal. */
    return bl_gx3190_set(chip, BL_GX3190_TX(generator, PRBS_POLYNOMIAL), 0, BL_GX3190_PRBS7);
}

static uint16_t field_value(const struct bl_gx3190 *chip, enum bl_gx3190_field field)
{
    uint16_t value = 0;
    bl_gx3190_get(chip, field, 0, &value);
    return value;
}

static enum bl_result run_checker(const struct bl_gx3190 *chip, uint32_t unit, uint32_t pattern,
                                  uint32_t length, struct bl_gx3190_verdict *verdict)
{
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_POLYNOMIAL), 0, pattern);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_BER_TIME), 0, length);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_ENABLE), 0, 1);
    bool ended = false;
    for (uint32_t poll = 0; poll < POLLS && !ended; poll++) {
        chip->bus->delay_ns(chip->bus->context, POLL_NS);
        verdict->passed = field_value(chip, BL_GX3190_RX(unit, PRBS_PASS));
        ended = verdict->passed || field_value(chip, BL_GX3190_RX(unit, PRBS_FAIL)) ||
                bl_gx3190_status(chip) != BL_DONE;
    }
    verdict->locked = field_value(chip, BL_GX3190_RX(unit, PRBS_LOCK));
    verdict->errors = field_value(chip, BL_GX3190_RX(unit, PRBS_ERROR_COUNT));
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_ENABLE), 0, 0);
    return ended || bl_gx3190_status(chip) != BL_DONE ? bl_gx3190_status(chip) : BL_TIMEOUT;
}

enum bl_result bl_gx3190_test_path(const struct bl_gx3190 *chip, const struct bl_gx3190_test *test,
                                   struct bl_gx3190_verdict *verdict)
{
    const uint32_t unit = test->checker;
    /* Every member is named, or a compiler may clear the rest with memset. */
    const struct bl_gx3190_route route = {.input = test->input,
                                          .output = (uint16_t)(BL_GX3190_PINS + unit),
                                          .swing_mv = 0,
                                          .invert = false,
                                          .off = false,
                                          .external = test->external_input};
    if (test->length < 1 || test->length > 6 || (uint32_t)test->pattern > BL_GX3190_PRBS23 ||
        (uint32_t)test->divider > BL_GX3190_BY_22 || bl_gx3190_route(chip, &route) == BL_ILLEGAL)
        return BL_ILLEGAL;
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_ENABLE), 0, 0);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, INVERT_PRBS_IN), 0, test->invert);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, EXTERNAL_CLOCK), 0, test->external_clock);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, CLOCK_DIVIDER), 0, test->divider);
    /* Section 4.6.2: an external clock needs mode 01. */
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_CHK_MODE), 0, test->external_clock);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_BER_THRESH), 0, 1);
    enum bl_result result = run_checker(chip, unit, test->pattern, test->length, verdict);
    verdict->inverted = test->invert;
    if (result == BL_DONE && !verdict->locked) {
        verdict->inverted = !test->invert;
        bl_gx3190_set(chip, BL_GX3190_RX(unit, INVERT_PRBS_IN), 0, verdict->inverted);
        result = run_checker(chip, unit, test->pattern, test->length, verdict);
    }
    if (result == BL_DONE && verdict->passed) {
        struct bl_gx3190_verdict other;
        result = run_checker(chip, unit, test->pattern == BL_GX3190_PRBS7, 1, &other);
        verdict->locked = verdict->passed = !other.passed;
    }
    return result;
}

enum bl_result bl_gx3190_temperature(const struct bl_gx3190 *chip, uint32_t sensor,
                                     int32_t *millidegrees)
{
    if (bl_gx3190_set(chip, BL_GX3190_COUNT_PD, sensor, 1) == BL_ILLEGAL)
        return BL_ILLEGAL;
    bl_gx3190_set(chip, BL_GX3190_ADC_CTRL_CLK_SEL, sensor, 1);
    bl_gx3190_set(chip, BL_GX3190_COUNT_PD, sensor, 0);
    chip->bus->delay_ns(chip->bus->context, CONVERSION_NS);
    uint16_t code = 0;
    bl_gx3190_get(chip, BL_GX3190_JNCTN_TEMP, sensor, &code);
    *millidegrees = (int32_t)bl_divide(code * 5489U, 10) - 263000; /* section 4.8 */
    return code || bl_gx3190_status(chip) != BL_DONE ? bl_gx3190_status(chip) : BL_TIMEOUT;
}
