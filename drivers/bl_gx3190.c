/* Start-up, switching and signal conditioning. */
#include "bl_gx3190.h"

enum { RESET_NS = 10000000, IDLE_NS = 50000, SWITCH_NS = 1800, INCH_UM = 25400 };

struct setting {
    enum bl_gx3190_field field;
    uint32_t value;
};

static void delay(const struct bl_gx3190 *chip, uint32_t nanoseconds)
{
    chip->bus->delay_ns(chip->bus->context, nanoseconds);
}

/* Neighbours in the list that share a register change in one write. */
static void set_together(const struct bl_gx3190 *chip, uint32_t member,
                         const struct setting *settings, size_t count)
{
    const struct bl_gx3190_place *fields = chip->map->fields;
    for (size_t i = 0; i < count;) {
        const uint16_t address = bl_gx3190_address(&fields[settings[i].field], member);
        uint16_t word = 0;
        bl_gx3190_read(chip, address, &word, 1);
        for (; i < count && bl_gx3190_address(&fields[settings[i].field], member) == address; i++)
            word = bl_gx3190_insert(&fields[settings[i].field], word, settings[i].value);
        bl_gx3190_write(chip, address, &word, 1);
    }
}

void bl_gx3190_reset(const struct bl_gx3190 *chip)
{
    chip->bus->write(chip->bus->context, BL_GX3190_RESET, 0);
    delay(chip, RESET_NS);
    chip->bus->write(chip->bus->context, BL_GX3190_RESET, 1);
    delay(chip, IDLE_NS);
}

void bl_gx3190_start(const struct bl_gx3190 *chip)
{
    delay(chip, IDLE_NS); /* power may only just have come */
    bl_gx3190_strobe(chip, 0);
    bl_gx3190_set(chip, BL_GX3190_SOFTWARE_UPDATE_ENABLE, 0, 0);
}

/* Gives the setting as it was. */
static uint16_t ignore_strobe_pins(const struct bl_gx3190 *chip)
{
    uint16_t before = 0;
    bl_gx3190_get(chip, BL_GX3190_SOFTWARE_UPDATE_ENABLE, 0, &before);
    bl_gx3190_set(chip, BL_GX3190_SOFTWARE_UPDATE_ENABLE, 0, 1);
    return before;
}

enum bl_result bl_gx3190_strobe(const struct bl_gx3190 *chip, uint32_t strobe)
{
    if (strobe >= BL_GX3190_STROBES)
        return BL_ILLEGAL;
    const uint16_t by_software = ignore_strobe_pins(chip);
    bl_gx3190_set(chip, BL_GX3190_SOFT_UPDATE_EN, 0, 1U << strobe);
    bl_gx3190_set(chip, BL_GX3190_SOFT_UPDATE_EN, 0, 0);
    bl_gx3190_set(chip, BL_GX3190_SOFTWARE_UPDATE_ENABLE, 0, by_software);
    delay(chip, SWITCH_NS * chip->slowdown);
    return bl_gx3190_status(chip);
}

/* Table 4-3, or -1. */
static int32_t swing_code(uint32_t millivolts)
{
    switch (millivolts) {
    case 200:
        return 0;
    case 400:
        return 1;
    case 800:
        return 3;
    case 1200:
        return 6;
    default:
        return -1;
    }
}

enum bl_result bl_gx3190_set_swing(const struct bl_gx3190 *chip, uint32_t output,
                                   uint32_t millivolts)
{
    if (output >= BL_GX3190_PORTS || swing_code(millivolts) < 0)
        return BL_ILLEGAL;
    if (millivolts == 1200)
        bl_gx3190_set(chip, BL_GX3190_HIGH_OP_V, 0, 1);
    return bl_gx3190_set(chip, BL_GX3190_OUTPUT_SWING_SET, output,
                         (uint32_t)swing_code(millivolts));
}

static bool is_legal(const struct bl_gx3190 *chip, const struct bl_gx3190_route *route)
{
    return route->output < BL_GX3190_PORTS &&
           (route->off || (bl_gx3190_has_input(chip->map, route->input) &&
                           (route->swing_mv == 0 || swing_code(route->swing_mv) >= 0) &&
                           (!route->external || route->input >= BL_GX3190_PINS)));
}

static void prepare_ends(const struct bl_gx3190 *chip, const struct bl_gx3190_route *route)
{
    if (route->off)
        return;
    if (route->input < BL_GX3190_PINS || route->external)
        bl_gx3190_set(chip, BL_GX3190_EQ_POWERDOWN, route->input, 0);
    if (route->input >= BL_GX3190_PINS)
        bl_gx3190_set(chip,
                      route->input == BL_GX3190_PINS ? BL_GX3190_EXT_PG0_SOURCE_PIN_PRBSB
                                                     : BL_GX3190_EXT_PG1_SOURCE_PIN_PRBSB,
                      0, route->external);
    if (route->output >= BL_GX3190_PINS)
        bl_gx3190_set(chip, BL_GX3190_RX(route->output - BL_GX3190_PINS, CHECK_KEY_D2A), 0,
                      route->output);
    bl_gx3190_set_swing(chip, route->output, route->swing_mv ? route->swing_mv : 800);
}

enum { DYNAMIC_FIELDS = 4 };

/*
 * The strobe comes first in the list. Where a map spreads the fields over several registers, the
 * output so leaves its old strobe before that could take the new route.
 */
static void list_dynamic(const struct bl_gx3190_route *route, uint32_t strobe,
                         struct setting settings[DYNAMIC_FIELDS])
{
    settings[0] = (struct setting){BL_GX3190_UPDATE_SELECT, strobe};
    settings[1] = (struct setting){BL_GX3190_DYNAMIC_INPUT_SELECT, route->off ? 0 : route->input};
    settings[2] = (struct setting){BL_GX3190_DYNAMIC_SIGNAL_INVERT, route->invert};
    settings[3] = (struct setting){BL_GX3190_DYNAMIC_POWER_DOWN, route->off};
}

/* A strobe of BL_GX3190_STROBES leaves the output on the one that it has. */
static void set_dynamic(const struct bl_gx3190 *chip, const struct bl_gx3190_route *route,
                        uint32_t strobe)
{
    struct setting settings[DYNAMIC_FIELDS];
    list_dynamic(route, strobe, settings);
    const size_t skipped = strobe < BL_GX3190_STROBES ? 0 : 1;
    set_together(chip, route->output, settings + skipped, DYNAMIC_FIELDS - skipped);
}

enum bl_result bl_gx3190_route(const struct bl_gx3190 *chip, const struct bl_gx3190_route *route)
{
    if (!is_legal(chip, route))
        return BL_ILLEGAL;
    prepare_ends(chip, route);
    /* Every output is on some strobe, which would bring back whatever DYNAMIC held. */
    if (route->output < BL_GX3190_PINS)
        set_dynamic(chip, route, BL_GX3190_STROBES);
    const struct setting settings[] = {
        {BL_GX3190_ACTIVE_INPUT_SELECT, route->off ? 0 : route->input},
        {BL_GX3190_ACTIVE_SIGNAL_INVERT, route->invert},
        {BL_GX3190_ACTIVE_POWER_DOWN, route->off},
    };
    set_together(chip, route->output, settings, 3);
    return bl_gx3190_status(chip);
}

static bool is_legal_salvo(const struct bl_gx3190 *chip, const struct bl_gx3190_route *routes,
                           size_t count, uint32_t strobe)
{
    for (size_t i = 0; i < count; i++)
        if (!is_legal(chip, &routes[i]) || routes[i].output >= BL_GX3190_PINS)
            return false;
    return strobe < BL_GX3190_STROBES;
}

enum bl_result bl_gx3190_stage_between_pulses(const struct bl_gx3190 *chip,
                                              const struct bl_gx3190_route *routes, size_t count,
                                              uint32_t strobe)
{
    if (!is_legal_salvo(chip, routes, count, strobe))
        return BL_ILLEGAL;
    for (size_t i = 0; i < count; i++) {
        prepare_ends(chip, &routes[i]);
        set_dynamic(chip, &routes[i], strobe);
    }
    return bl_gx3190_status(chip);
}

static uint16_t dynamic_address(const struct bl_gx3190 *chip, uint32_t output)
{
    return bl_gx3190_address(&chip->map->fields[BL_GX3190_UPDATE_SELECT], output);
}

/* As in the default map. */
static bool route_is_one_word(const struct bl_gx3190 *chip)
{
    const struct bl_gx3190_place *fields = chip->map->fields;
    const uint16_t address = fields[BL_GX3190_UPDATE_SELECT].address;
    return fields[BL_GX3190_DYNAMIC_INPUT_SELECT].address == address &&
           fields[BL_GX3190_DYNAMIC_SIGNAL_INVERT].address == address &&
           fields[BL_GX3190_DYNAMIC_POWER_DOWN].address == address;
}

/* What the output's DYNAMIC register is to hold, with its spare bits as they are. */
static uint16_t dynamic_word(const struct bl_gx3190 *chip, const struct bl_gx3190_route *route,
                             uint32_t strobe)
{
    struct setting settings[DYNAMIC_FIELDS];
    list_dynamic(route, strobe, settings);
    uint16_t word = 0;
    bl_gx3190_read(chip, dynamic_address(chip, route->output), &word, 1);
    for (size_t i = 0; i < DYNAMIC_FIELDS; i++)
        word = bl_gx3190_insert(&chip->map->fields[settings[i].field], word, settings[i].value);
    return word;
}

/* `words` is indexed by output. On GSPI, outputs in a row go as a burst, in half the time. */
static void write_dynamic_words(const struct bl_gx3190 *chip, const struct bl_gx3190_route *routes,
                                size_t count, const uint16_t *words)
{
    for (size_t i = 0, run; i < count; i += run) {
        const uint32_t first = routes[i].output;
        run = 1;
        while (chip->port != BL_GX3190_APPI && i + run < count &&
               routes[i + run].output == first + run)
            run++;
        bl_gx3190_write(chip, dynamic_address(chip, first), &words[first], run);
    }
}

enum bl_result bl_gx3190_stage(const struct bl_gx3190 *chip, const struct bl_gx3190_route *routes,
                               size_t count, uint32_t strobe)
{
    const bool one_word = route_is_one_word(chip);
    /* No pulse can take half of a single write. */
    if (count == 0 || (count == 1 && one_word))
        return bl_gx3190_stage_between_pulses(chip, routes, count, strobe);
    if (!is_legal_salvo(chip, routes, count, strobe))
        return BL_ILLEGAL;

    /* Every strobe is deaf while the pins are shut out, so all that can come first does. */
    uint16_t words[BL_GX3190_PINS];
    for (size_t i = 0; i < count; i++) {
        prepare_ends(chip, &routes[i]);
        if (one_word)
            words[routes[i].output] = dynamic_word(chip, &routes[i], strobe);
    }
    const struct bl_gx3190_place *source = &chip->map->fields[BL_GX3190_SOFTWARE_UPDATE_ENABLE];
    uint16_t control = 0;
    bl_gx3190_read(chip, source->address, &control, 1);
    const uint16_t without_pins = bl_gx3190_insert(source, control, 1);

    bl_gx3190_write(chip, source->address, &without_pins, 1);
    if (one_word)
        write_dynamic_words(chip, routes, count, words);
    else
        for (size_t i = 0; i < count; i++)
            set_dynamic(chip, &routes[i], strobe);
    bl_gx3190_write(chip, source->address, &control, 1);
    return bl_gx3190_status(chip);
}

enum bl_result bl_gx3190_set_input_trace(const struct bl_gx3190 *chip, uint32_t input,
                                         uint32_t micrometres)
{
    static const uint32_t longest_inches[] = {6, 16, 35, 47}; /* Table 4-1 */
    if (bl_gx3190_has_input(chip->map, input))
        for (uint32_t boost = 0; boost < 4; boost++)
            if (micrometres <= longest_inches[boost] * INCH_UM)
                return bl_gx3190_set(chip, BL_GX3190_EQ_BOOST, input, boost);
    return BL_ILLEGAL;
}

enum bl_result bl_gx3190_set_output_trace(const struct bl_gx3190 *chip, uint32_t output,
                                          uint32_t micrometres)
{
    if (micrometres > 48 * INCH_UM)
        return BL_ILLEGAL;
    /* Table 4-3: codes 4 to 7 suit one to four feet. */
    const uint32_t feet = bl_divide(micrometres + 6 * INCH_UM, 12 * INCH_UM);
    return bl_gx3190_set(chip, BL_GX3190_OUTPUT_DEEMPHASIS, output, feet ? 3 + feet : 0);
}
