/* What each chip's datasheet asks of its straps, its inputs and its coupling. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "rules/pin_limits.h"
#include "schematic/net_facts.h"

#define RULE(name, id, text) \
    static const struct bl_rule name = {id, BL_INFERRED, text, "Schematic review", .since = 2}

RULE(wrong_strap, BL_WRONG_STRAP, "A pin that is held at one level lets its chip work");
RULE(wrong_clock, BL_REFCLK_OUT_OF_RANGE, "An oscillator is within its pin's range");
RULE(wrong_coupling, BL_WRONG_COUPLING, "A pair's coupling suits both of its ends");

struct chip {
    struct bl_board_review *review;
    const struct bl_part *part;
    char channel; /* takes the place of '#' in a pin's name */
};

static bool is_type(const struct bl_part *part, const char *start)
{
    return part->type->is_chip && strncmp(part->type->name, start, strlen(start)) == 0;
}

/* The port is NULL if this chip has no such pin. */
static struct bl_pin pin_of(const struct chip *chip, const char *pattern)
{
    char name[32];
    snprintf(name, sizeof name, "%s", pattern);
    char *mark = strchr(name, '#');
    if (mark)
        *mark = chip->channel;
    struct bl_pin pin;
    struct bl_error ignored;
    return bl_part_find_pin(chip->part, name, &pin, &ignored) ? pin : (struct bl_pin){NULL};
}

static enum bl_held level_of(const struct chip *chip, const char *name)
{
    const struct bl_pin pin = pin_of(chip, name);
    return pin.port ? bl_held_level(chip->review, pin) : BL_NOT_HELD;
}

static bool is_drawn(const struct chip *chip)
{
    return bl_names_find(&chip->review->drawn, chip->part->name) != NULL;
}

static bool is_used(const struct chip *chip, const char *name)
{
    const struct bl_pin pin = pin_of(chip, name);
    return pin.port && bl_facts_of(chip->review, pin)->net;
}

static const char *const level_names[] = {
    [BL_HELD_LOW] = "low", [BL_HELD_MID] = "mid", [BL_HELD_HIGH] = "high"};

static void must_not_be(const struct chip *chip, const char *name, enum bl_held level,
                        const char *result)
{
    if (level_of(chip, name) == level)
        bl_review_raise(chip->review, pin_of(chip, name), &wrong_strap, "is held %s, %s.",
                        level_names[level], result);
}

/* For a level that only makes the chip idle, which a test's own board may well want. */
static void must_not_idle(const struct chip *chip, const char *name, enum bl_held level,
                          const char *result)
{
    if (is_drawn(chip))
        must_not_be(chip, name, level, result);
}

/* `names` has spaces between them. Only a schematic is taken to show all that drives a pin. */
static void needs(const struct chip *chip, const char *names)
{
    while (is_drawn(chip) && *names) {
        char name[32];
        const int length = (int)strcspn(names, " ");
        snprintf(name, sizeof name, "%.*s", length, names);
        names += length + (names[length] != '\0');
        const struct bl_pin pin = pin_of(chip, name);
        for (uint32_t bit = 0; pin.port && bit < pin.width; bit++)
            bl_review_input(chip->review, (struct bl_pin){pin.port, pin.shift + bit, 1});
    }
}

/* Of the oscillator that drives the pin, or NAN. */
static double megahertz_at(const struct chip *chip, const char *name)
{
    const struct bl_port *driver = bl_facts_of(chip->review, pin_of(chip, name))->driver.port;
    if (!driver || !is_drawn(chip) || strcmp(bl_port_part(driver)->type->name, "clock") != 0)
        return NAN;
    const struct bl_ratio rate = bl_option(bl_port_part(driver), "rate")->rate;
    return (double)rate.num / (double)rate.den / 1e6;
}

struct range {
    double least, most; /* in megahertz */
};

/* An oscillator may be 100 ppm beyond the end of a range. */
static bool is_outside(double megahertz, struct range range)
{
    return megahertz < range.least * (1 - 1e-4) || megahertz > range.most * (1 + 1e-4);
}

static void clock_must_be(const struct chip *chip, const char *name, struct range range)
{
    const double megahertz = megahertz_at(chip, name);
    if (is_outside(megahertz, range))
        bl_review_raise(chip->review, pin_of(chip, name), &wrong_clock,
                        "gets %g MHz, but takes %g to %g MHz. Change the oscillator.", megahertz,
                        range.least, range.most);
}

#define STAYS_IN_RESET "so the chip never leaves reset. Pull it up, or wire it to an output"
#define SENDS_SYNC "so the chip only ever sends SYNC patterns. Tie it low, or wire it to LOCKN"

static void review_as116x(const struct chip *chip)
{
    const bool sends = is_type(chip->part, "as1160");
    needs(chip, "DEN REN PWDNN TCKRFN RCKRFN SYNC1 SYNC2 TCLK REFCLK DIN");
    must_not_idle(chip, "PWDNN", BL_HELD_LOW, "so the chip stays powered down. Tie it high");
    must_not_idle(chip, sends ? "DEN" : "REN", BL_HELD_LOW, "so the outputs stay off. Tie it high");
    must_not_idle(chip, "SYNC1", BL_HELD_HIGH, SENDS_SYNC);
    must_not_idle(chip, "SYNC2", BL_HELD_HIGH, SENDS_SYNC);
    clock_must_be(chip, sends ? "TCLK" : "REFCLK", (struct range){20, 66});
}

/* FIN24A, Table 1. */
static void review_fin24a(const struct chip *chip)
{
    static const struct range modes[] = {{0, 0}, {2, 5}, {5, 15}, {10, 30}};
    needs(chip, level_of(chip, "DIRI") == BL_HELD_HIGH ? "S1 S2 CKREF STROBE" : "S1 S2 DIRI");
    const enum bl_held s1 = level_of(chip, "S1"), s2 = level_of(chip, "S2");
    const int mode = (s2 == BL_HELD_HIGH) * 2 + (s1 == BL_HELD_HIGH);
    const double megahertz = megahertz_at(chip, "CKREF");
    if (s1 && s2 && mode == 0)
        must_not_idle(chip, "S1", BL_HELD_LOW,
                      "and so is S2, which powers the chip down. Choose mode 1, 2 or 3");
    else if (s1 && s2 && level_of(chip, "DIRI") != BL_HELD_LOW &&
             is_outside(megahertz, modes[mode]))
        bl_review_raise(chip->review, pin_of(chip, "S1"), &wrong_strap,
                        "and %s choose mode %d, for %g to %g MHz, but CKREF is %g MHz. Change the "
                        "mode.",
                        bl_review_show(chip->review, pin_of(chip, "S2")).text, mode,
                        modes[mode].least, modes[mode].most, megahertz);
    const struct bl_pin data = pin_of(chip, "DS"), far = bl_net_next(data);
    const struct chip other = {chip->review, bl_port_part(far.port)};
    const enum bl_held direction = level_of(chip, "DIRI");
    if (far.port != data.port && bl_net_next(far).port == data.port && direction &&
        is_type(other.part, "fin24a") && level_of(&other, "DIRI") == direction)
        must_not_idle(chip, "DIRI", direction,
                      "and so is the far end's. One must be high to send, and one low to receive");
}

/* Table 1 of both datasheets: each range of SPDSEL, with either TXRATE. */
static void review_hotlink(struct chip *chip)
{
    static const struct range ranges[][2] = {[BL_HELD_LOW] = {{19.5, 40}, {19.5, 40}},
                                             [BL_HELD_MID] = {{20, 40}, {40, 80}},
                                             [BL_HELD_HIGH] = {{40, 75}, {80, 150}}};
    must_not_idle(chip, "RESET", BL_HELD_LOW, STAYS_IN_RESET);
    must_not_be(chip, "SCANEN2", BL_HELD_HIGH,
                "which is a factory test. Leave it open, or tie it low");
    must_not_be(chip, "TMEN3", BL_HELD_HIGH,
                "which is a factory test. Leave it open, or tie it low");
    for (chip->channel = 'A'; chip->channel <= 'D'; chip->channel++) {
        if (is_used(chip, "IN#1") || is_used(chip, "IN#2"))
            needs(chip, "REFCLK# INSEL#");
        if (is_used(chip, "OUT#1") || is_used(chip, "OUT#2"))
            needs(chip, is_type(chip->part, "cyv15g0403") ? "REFCLK# TXD#" : "REFCLK#");
        if (is_used(chip, "IN#1") != is_used(chip, "IN#2"))
            must_not_be(chip, "INSEL#", is_used(chip, "IN#1") ? BL_HELD_LOW : BL_HELD_HIGH,
                        "which selects the input that is not connected. Use the other level");
        const enum bl_held speed = level_of(chip, "SPDSEL#");
        const double megahertz = megahertz_at(chip, "REFCLK#");
        if (speed && is_outside(megahertz, ranges[speed][0]) &&
            is_outside(megahertz, ranges[speed][1]))
            bl_review_raise(chip->review, pin_of(chip, "SPDSEL#"), &wrong_strap,
                            "is held %s, which has no line rate for a REFCLK of %g MHz. Low takes "
                            "19.5 to 40 MHz, mid 20 to 80, and high 40 to 75 or 80 to 150.",
                            level_names[speed], megahertz);
    }
}

/* GX3190, Table 1-1 and section 4.12. */
static void review_gx3190(const struct chip *chip)
{
    const enum bl_held port = level_of(chip, "HOST_SP");
    const bool is_serial = port == BL_HELD_HIGH;
    needs(chip, "HOST_SP S_CS P_CS REF_CLK_IN");
    must_not_idle(chip, "RESET", BL_HELD_LOW, STAYS_IN_RESET);
    clock_must_be(chip, "REF_CLK_IN", (struct range){27, 27});
    if (!port)
        return;
    needs(chip, is_serial ? "SCLK SDIN" : "P_ADS P_RW P_ADD");
    must_not_be(chip, is_serial ? "P_CS" : "S_CS", BL_HELD_HIGH,
                "but HOST_SP leaves that port unused, so it must be low. Tie it to ground");
    if (level_of(chip, is_serial ? "SCLK" : "P_ADS") &&
        !level_of(chip, is_serial ? "P_CS" : "S_CS") && is_used(chip, is_serial ? "P_CS" : "S_CS"))
        must_not_idle(chip, "HOST_SP", port,
                      "which selects the host port that is tied off. High is serial, and low "
                      "parallel");
}

void bl_review_chip(struct bl_board_review *review, const struct bl_part *part)
{
    struct chip chip = {review, part};
    if (is_type(part, "as116"))
        review_as116x(&chip);
    else if (is_type(part, "fin24a"))
        review_fin24a(&chip);
    else if (is_type(part, "cyv15g040"))
        review_hotlink(&chip);
    else if (is_type(part, "gx3190"))
        review_gx3190(&chip);
}

bool bl_review_always_drives(struct bl_board_review *review, struct bl_pin pin)
{
    const struct bl_pin_def *def = bl_port_def(pin.port);
    const struct chip chip = {review, bl_port_part(pin.port)};
    if (def->direction != BL_TRISTATE || strcmp(def->name, "TDO") == 0)
        return def->direction == BL_OUT;
    if (is_type(chip.part, "fin24a"))
        return (level_of(&chip, "S1") == BL_HELD_HIGH || level_of(&chip, "S2") == BL_HELD_HIGH) &&
               (strcmp(def->name, "DIRO") == 0 ||
                level_of(&chip, "DIRI") == (bl_is_lane(pin.port) ? BL_HELD_HIGH : BL_HELD_LOW));
    return is_type(chip.part, "as116") && level_of(&chip, "PWDNN") != BL_HELD_LOW &&
           (strcmp(def->name, "LOCKN") == 0 || level_of(&chip, "REN") == BL_HELD_HIGH ||
            level_of(&chip, "DEN") == BL_HELD_HIGH);
}

bool bl_review_take_turns(struct bl_board_review *review, struct bl_pin a, struct bl_pin b)
{
    const struct chip one = {review, bl_port_part(a.port)}, other = {review, bl_port_part(b.port)};
    return is_type(one.part, "as116") && is_type(other.part, "as116") && !level_of(&one, "PWDNN") &&
           !level_of(&other, "PWDNN") &&
           bl_facts_of(review, pin_of(&one, "PWDNN")) !=
               bl_facts_of(review, pin_of(&other, "PWDNN"));
}

/* The common mode that a driver has, whatever its registers say. NAN if it states none. */
struct common_mode {
    double least, most;
    double peak; /* that a leg reaches at least; 0 if it is too low to matter */
};

static struct common_mode common_mode_of(const struct bl_port *driver)
{
    const struct bl_part *part = bl_port_part(driver);
    if (is_type(part, "as1160"))
        return (struct common_mode){1.2, 1.2};
    if (is_type(part, "fin24a"))
        return (struct common_mode){0.925, 0.925};
    if (is_type(part, "cyv15g040")) {
        const double peak = part->supplies[0] - 0.35;
        const double volts = peak - bl_option(part, "swing")->real / 4;
        return (struct common_mode){volts, volts, peak};
    }
    /* A GX3190's is a quarter of its swing, of 200 to 1600 mV, under VCC_OUT1 or VCC_OUT2. */
    struct common_mode range = {NAN, NAN};
    for (size_t i = 0; is_type(part, "gx3190") && part->type->supplies[i].name; i++) {
        if (strstr(part->type->supplies[i].name, "VCC_OUT"))
            range = (struct common_mode){fmin(range.least, part->supplies[i] - 0.4),
                                         fmax(range.most, part->supplies[i] - 0.05)};
    }
    range.peak = range.least + 0.4;
    return range;
}

void bl_review_coupling(struct bl_board_review *review, struct bl_pin input)
{
    const struct bl_net_facts *facts = bl_facts_of(review, input);
    const struct bl_port *driver = facts->driver.port;
    if (!driver || driver == input.port || !bl_is_lane(driver) || bl_port_shifted_bits(input.port))
        return;
    if (bl_port_wiring(input.port)->coupling != BL_COUPLING_DC) {
        if (facts->net && bl_port_def(driver)->kind == BL_PIN_LVDS &&
            bl_port_def(input.port)->kind == BL_PIN_LVDS)
            bl_review_raise(review, input, &wrong_coupling,
                            "is AC-coupled to %s, but their code is not DC-balanced, so the "
                            "baseline drifts with the data. Remove the capacitors.",
                            bl_port_name(driver));
        return;
    }
    const struct bl_pin_limits limits = bl_pin_limits(input.port);
    const struct common_mode sent = common_mode_of(driver);
    const double highest = fmin(fmin(limits.input_high, limits.input_most), limits.rating_high);
    const bool is_high = bl_volts_exceed(sent.least, highest);
    if (is_high || bl_volts_exceed(limits.input_low, sent.most))
        bl_review_raise(review, input, &wrong_coupling,
                        "is DC-coupled to %s, whose common mode is %s, but it takes at %s %s. Put "
                        "a capacitor in each leg.",
                        bl_port_name(driver), bl_show_volts(is_high ? sent.least : sent.most).text,
                        is_high ? "most" : "least",
                        bl_show_volts(is_high ? highest : limits.input_low).text);
    else if (bl_volts_exceed(sent.peak, limits.rating_high))
        bl_review_raise(review, input, &wrong_coupling,
                        "is DC-coupled to %s, whose legs reach %s, but it can be damaged above %s. "
                        "Put a capacitor in each leg.",
                        bl_port_name(driver), bl_show_volts(sent.peak).text,
                        bl_show_volts(limits.rating_high).text);
}
