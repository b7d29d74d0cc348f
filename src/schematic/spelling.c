/* Names and values as people write them on schematics. */
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "schematic/importer.h"

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static bool starts(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

/* A bar is ~{RESET} or ~RESET in KiCad, R\E\S\E\T\ in Altium, and else /RESET, !RESET or RESET#. */
struct bl_plain_name bl_plain_name(const char *written)
{
    struct bl_plain_name name = {"", *written == '/' || strpbrk(written, "~!#*\\")};
    size_t length = 0;
    for (const char *at = written; *at && length + 2 < sizeof name.text; at++) {
        const bool pads =
            *at == '0' && is_digit(at[1]) &&
            (at == written || !is_digit(at[-1]) || !length || !is_digit(name.text[length - 1]));
        if (starts(at, "{slash}"))
            at += strlen("{slash}") - 1;
        else if (starts(at, "\u2013"))
            name.text[length++] = '-';
        else if (!pads && (isalnum((unsigned char)*at) || *at == '+' || *at == '-'))
            name.text[length++] = (char)toupper((unsigned char)*at);
    }
    return name;
}

int bl_take_plain_letter(const char **text)
{
    /* U+00C0 to U+017F. */
    static const char latin[] = "AAAAAA?CEEEEIIIIDNOOOOO?OUUUUY?saaaaaa?ceeeeiiiidnooooo?ouuuuy?y"
                                "AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIi??JjKkkLlLlLlL"
                                "lLlNnNnNnnNnOoOoOo??RrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";
    const unsigned char *at = (const unsigned char *)*text;
    const size_t size = *at >= 0xF0 ? 4 : *at >= 0xE0 ? 3 : *at >= 0xC0 ? 2 : 1;
    uint32_t code = size == 1 ? *at : *at & 0x7FU >> size;
    size_t taken = 1;
    for (; taken < size && (at[taken] & 0xC0) == 0x80; taken++)
        code = code << 6 | (at[taken] & 0x3FU);
    *text += taken;
    if (*at < 0x80)
        return *at;
    if (code >= 0xC0 && code < 0x180)
        return latin[code - 0xC0] == '?' ? -1 : latin[code - 0xC0];
    if ((code >= 0x300 && code < 0x370) || code == 0x200B || code == 0xFEFF)
        return 0;
    if ((code >= 0x2010 && code <= 0x2015) || code == 0x2212)
        return '-';
    if (code == 0xB5 || code == 0x3BC)
        return 'u';
    return code == 0xA0 ? ' ' : -1;
}

bool bl_reference_is(const char *reference, const char *words)
{
    char letters[8] = "";
    for (size_t i = 0; i + 1 < sizeof letters && isalpha((unsigned char)reference[i]); i++)
        letters[i] = reference[i];
    return bl_is_one_of(letters, words);
}

/* Digits with a point or a comma. Gives the text after them, or NULL. */
static const char *read_decimal(const char *text, double *value)
{
    const char *at = text;
    double scale = 1;
    for (*value = 0; is_digit(*at); at++)
        *value = *value * 10 + (*at - '0');
    if ((*at == '.' || *at == ',') && is_digit(at[1])) {
        for (at++; is_digit(*at); at++, scale *= 10)
            *value = *value * 10 + (*at - '0');
    }
    *value /= scale;
    return at > text && isfinite(*value) ? at : NULL;
}

/* The digits after a letter that stands for the point, as in 4k7. */
static double fraction_at(const char *text)
{
    double value = 0, scale = 1;
    for (; is_digit(*text) && scale < 1e9; text++, scale *= 10)
        value = value * 10 + (*text - '0');
    return value / scale;
}

double bl_passive_value(const char *text, bool is_capacitor)
{
    static const struct {
        const char *letters;
        bool of_capacitor;
        double scale;
    } prefixes[] = {{"p", true, 1e-12},     {"n", true, 1e-9},      {"u", true, 1e-6},
                    {"\u00B5", true, 1e-6}, {"\u03BC", true, 1e-6}, {"k", false, 1e3},
                    {"m", false, 1e6},      {"r", false, 1},        {"e", false, 1}};
    double value;
    const char *rest = read_decimal(text, &value);
    if (!rest)
        return NAN;
    rest += *rest == ' ';
    if (!is_capacitor && *rest == 'm' && !starts(rest, "meg"))
        return value * 1e-3;
    for (size_t i = 0; i < BL_COUNT(prefixes); i++) {
        if (prefixes[i].of_capacitor == is_capacitor && starts(rest, prefixes[i].letters))
            return (value + fraction_at(rest + strlen(prefixes[i].letters))) * prefixes[i].scale;
    }
    return is_capacitor ? NAN : value;
}

double bl_frequency_in(const char *text)
{
    for (const char *at = text; *at; at++) {
        double value;
        const char *rest = is_digit(*at) ? read_decimal(at, &value) : NULL;
        if (!rest)
            continue;
        const bool stands_alone = at == text || !isalnum((unsigned char)at[-1]);
        at = rest - 1;
        rest += *rest == ' ';
        if (starts(rest, "mhz") || starts(rest, "khz"))
            return value * (starts(rest, "k") ? 1e3 : 1e6);
        if (stands_alone && *rest == 'M' && !isalpha((unsigned char)rest[1]))
            return (value + fraction_at(rest + 1)) * 1e6;
    }
    return NAN;
}

/* "3V3", "3.3VA", "P5V" or the end of "VCC1V8". */
static double volts_of_word(const char *word)
{
    double value;
    const char *rest = read_decimal(word + strcspn(word, "0123456789"), &value);
    /* In V3P3 and 1P8V, the P is the point. */
    const bool has_p = rest && starts(rest, "p") && is_digit(rest[1]) && strpbrk(word, "Vv");
    return rest && (has_p || starts(rest, "v")) && value < 100 ? value + fraction_at(rest + 1)
                                                               : NAN;
}

static bool names_a_supply(const char *word)
{
    static const char *const supplies[] = {"+BAT", "+V",   "VCC", "VDD",  "AVCC",  "AVDD", "DVDD",
                                           "DVCC", "VBUS", "VTT", "VREF", "VBIAS", "VCM",  "VBAT"};
    for (size_t i = 0; i < BL_COUNT(supplies); i++) {
        if (starts(word, supplies[i]) || (*word == '+' && starts(word + 1, supplies[i])))
            return true;
    }
    return *word == '+' && is_digit(word[1]);
}

double bl_volts_in(const char *name, bool *is_rail)
{
    double volts = NAN;
    bool is_supply = false, is_signal = false;
    const char *slash = strrchr(name, '/');
    name = slash ? slash + 1 : name;
    /* The first word decides: 3V3_PLL is a rail, and RESET_3V3 is not. */
    for (const char *at = name; *at;) {
        char word[32];
        const int length = (int)strcspn(at, "_ ");
        snprintf(word, sizeof word, "%.*s", length, at);
        const bool is_ground = bl_is_one_of(word, "GND AGND DGND PGND SGND GNDA GNDD GNDS GNDPWR "
                                                  "GNDREF GROUND EARTH VSS VSSA AVSS DVSS 0V") ||
                               strcmp(name, "0") == 0 || (starts(word, "GND") && is_digit(word[3]));
        if (isnan(volts))
            volts = is_ground ? 0 : volts_of_word(word) * (*word == '-' ? -1 : 1);
        if (at == name)
            is_supply = is_ground || names_a_supply(word) ||
                        (!isnan(volts) && strcspn(word, "0123456789") <= 1);
        is_signal |=
            bl_is_one_of(word, "EN ENABLE PG PGOOD GOOD OK ON SENSE FB SEL DET FAULT RESET RST");
        at += length + (at[length] != '\0');
    }
    *is_rail = is_supply && !is_signal;
    return volts;
}
