/* Horizontal eye measurement, section 4.7, and the choice of an equaliser setting by it. */
#include "bl_gx3190.h"

enum {
    COMPARE_SAMPLERS = 2, /* PRBS_CHK_MODE: it takes any data */
    WORDS_6554 = 4,
    POLL_NS = 23000, /* the test's length at 2.97 Gb/s */
    POLLS = 100
};

static uint32_t phase_count(const struct bl_gx3190 *chip, uint32_t unit)
{
    return 1U << chip->map->fields[BL_GX3190_RX(unit, PHASE_INTERPOLATOR_PHASE_SEL_D2A)].width;
}

static enum bl_result begin(const struct bl_gx3190 *chip, const struct bl_gx3190_probe *probe)
{
    const uint32_t unit = probe->checker;
    /* Every member is named, or a compiler may clear the rest with memset. */
    const struct bl_gx3190_route route = {.input = probe->input,
                                          .output = (uint16_t)(BL_GX3190_PINS + unit),
                                          .swing_mv = 0,
                                          .invert = false,
                                          .off = false,
                                          .external = probe->external};
    if (bl_gx3190_route(chip, &route) == BL_ILLEGAL)
        return BL_ILLEGAL;
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_ENABLE), 0, 0);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, EXTERNAL_CLOCK), 0, 0);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_CHK_MODE), 0, COMPARE_SAMPLERS);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_BER_THRESH), 0, 1);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_BER_TIME), 0, WORDS_6554);
    return bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_ENABLE), 0, 1);
}

static enum bl_result end(const struct bl_gx3190 *chip, uint32_t unit, bool was_live)
{
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_ENABLE), 0, 0);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PRBS_CHK_MODE), 0, 0);
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PHASE_INTERPOLATOR_PHASE_SEL_D2A), 0,
                  phase_count(chip, unit) / 2);
    return was_live || bl_gx3190_status(chip) != BL_DONE ? bl_gx3190_status(chip) : BL_TIMEOUT;
}

/* Writing the phase starts the test again. UINT16_MAX if the checker did not lock or end. */
static uint16_t errors_at(const struct bl_gx3190 *chip, uint32_t unit, uint32_t phase)
{
    bl_gx3190_set(chip, BL_GX3190_RX(unit, PHASE_INTERPOLATOR_PHASE_SEL_D2A), 0, phase);
    for (uint32_t poll = 0; poll < POLLS; poll++) {
        uint16_t passed = 0, failed = 0, errors = 0;
        chip->bus->delay_ns(chip->bus->context, POLL_NS);
        bl_gx3190_get(chip, BL_GX3190_RX(unit, PRBS_PASS), 0, &passed);
        if (passed)
            return 0;
        bl_gx3190_get(chip, BL_GX3190_RX(unit, PRBS_FAIL), 0, &failed);
        if (!failed)
            continue;
        bl_gx3190_get(chip, BL_GX3190_RX(unit, PRBS_ERROR_COUNT), 0, &errors);
        return errors ? errors : UINT16_MAX;
    }
    return UINT16_MAX;
}

/* Live data has errors at the crossing. A dead line has none, and a wrong rate gives no lock. */
static bool has_signal(const struct bl_gx3190 *chip, uint32_t unit)
{
    const uint16_t errors = errors_at(chip, unit, 0);
    return errors > 0 && errors < UINT16_MAX;
}

struct opening {
    uint32_t phases; /* with no error */
    uint32_t errors; /* next to them, or in the middle when there are none */
};

/* Bisects from a clean phase to a bad one, and adds the clean ones between. */
static void find_wall(const struct bl_gx3190 *chip, uint32_t unit, uint32_t clean, uint32_t bad,
                      struct opening *opening)
{
    const uint32_t start = clean;
    uint32_t at_wall = UINT16_MAX;
    for (uint32_t middle; (middle = (clean + bad) / 2) != clean && middle != bad;) {
        const uint16_t errors = errors_at(chip, unit, middle);
        *(errors ? &bad : &clean) = middle;
        at_wall = errors ? errors : at_wall;
    }
    opening->phases += clean > start ? clean - start : start - clean;
    opening->errors += at_wall;
}

static struct opening measure(const struct bl_gx3190 *chip, uint32_t unit)
{
    const uint32_t count = phase_count(chip, unit);
    struct opening opening = {0, errors_at(chip, unit, count / 2)};
    if (opening.errors)
        return opening;
    opening.phases = 1;
    find_wall(chip, unit, count / 2, 0, &opening);
    find_wall(chip, unit, count / 2, count, &opening);
    return opening;
}

static uint16_t thousandths(const struct bl_gx3190 *chip, uint32_t unit, struct opening opening)
{
    return (uint16_t)bl_divide(opening.phases * 1000, phase_count(chip, unit));
}

enum bl_result bl_gx3190_measure_eye(const struct bl_gx3190 *chip,
                                     const struct bl_gx3190_probe *probe, uint16_t *width)
{
    if (begin(chip, probe) == BL_ILLEGAL)
        return BL_ILLEGAL;
    const bool live = has_signal(chip, probe->checker);
    *width = live ? thousandths(chip, probe->checker, measure(chip, probe->checker)) : 0;
    return end(chip, probe->checker, live);
}

enum bl_result bl_gx3190_tune_input(const struct bl_gx3190 *chip,
                                    const struct bl_gx3190_probe *probe,
                                    struct bl_gx3190_tuning *tuning)
{
    if ((probe->input >= BL_GX3190_PINS && !probe->external) || begin(chip, probe) == BL_ILLEGAL)
        return BL_ILLEGAL;
    const uint32_t unit = probe->checker;
    const bool live = has_signal(chip, unit);
    struct opening best = {0, UINT32_MAX};
    for (uint8_t boost = 0; live && boost < BL_GX3190_BOOSTS; boost++) {
        bl_gx3190_set(chip, BL_GX3190_EQ_BOOST, probe->input, boost);
        const struct opening opening = measure(chip, unit);
        tuning->widths[boost] = thousandths(chip, unit, opening);
        if (opening.phases > best.phases ||
            (opening.phases == best.phases && opening.errors < best.errors)) {
            best = opening;
            tuning->boost = boost;
        }
    }
    if (live)
        bl_gx3190_set(chip, BL_GX3190_EQ_BOOST, probe->input, tuning->boost);
    return end(chip, unit, live);
}
