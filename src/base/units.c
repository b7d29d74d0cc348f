#include "base/units.h"

#include <ctype.h>
#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/nearest.h"

struct unit {
    const char *name;
    struct bl_ratio size;
};

struct dimension {
    const char *name;
    const char *example;
    const struct unit *units; /* ends with a NULL name */
};

static const struct dimension time_in_ps = {"time", "250us",
                                            (const struct unit[]){{"us", {BL_US, 1}},
                                                                  {"ms", {BL_MS, 1}},
                                                                  {"ns", {BL_NS, 1}},
                                                                  {"ps", {1, 1}},
                                                                  {"s", {BL_SECOND, 1}},
                                                                  {"\u00B5s", {BL_US, 1}},
                                                                  {"\u03BCs", {BL_US, 1}},
                                                                  {NULL}}};

static const struct dimension rate_in_hz = {"rate", "74.25MHz or 1.485Gb/s",
                                            (const struct unit[]){{"MHz", {1000000, 1}},
                                                                  {"GHz", {1000000000, 1}},
                                                                  {"kHz", {1000, 1}},
                                                                  {"Hz", {1, 1}},
                                                                  {"Mb/s", {1000000, 1}},
                                                                  {"Gb/s", {1000000000, 1}},
                                                                  {"kb/s", {1000, 1}},
                                                                  {"b/s", {1, 1}},
                                                                  {"Mbps", {1000000, 1}},
                                                                  {"Gbps", {1000000000, 1}},
                                                                  {"Mbit/s", {1000000, 1}},
                                                                  {"Gbit/s", {1000000000, 1}},
                                                                  {"MBd", {1000000, 1}},
                                                                  {"GBd", {1000000000, 1}},
                                                                  {"Mbaud", {1000000, 1}},
                                                                  {"Gbaud", {1000000000, 1}},
                                                                  {NULL}}};

static const struct dimension length_in_m = {"length", "20in or 100m",
                                             (const struct unit[]){{"in", {254, 10000}},
                                                                   {"m", {1, 1}},
                                                                   {"cm", {1, 100}},
                                                                   {"mm", {1, 1000}},
                                                                   {"ft", {3048, 10000}},
                                                                   {"mil", {254, 10000000}},
                                                                   {NULL}}};

static const struct dimension voltage_in_v = {
    "voltage", "3.3V or 800mV",
    (const struct unit[]){{"V", {1, 1}}, {"mV", {1, 1000}}, {"mVppd", {1, 1000}}, {NULL}}};

static const struct dimension temperature_in_c = {
    "temperature", "25C", (const struct unit[]){{"C", {1, 1}}, {"\u00B0C", {1, 1}}, {NULL}}};

static const struct dimension capacitance_in_f = {"capacitance", "4.7uF or 100nF",
                                                  (const struct unit[]){{"uF", {1, 1000000}},
                                                                        {"nF", {1, 1000000000}},
                                                                        {"pF", {1, 1000000000000}},
                                                                        {"F", {1, 1}},
                                                                        {"\u00B5F", {1, 1000000}},
                                                                        {"\u03BCF", {1, 1000000}},
                                                                        {NULL}}};

static const struct dimension impedance_in_ohms = {
    "line impedance", "75ohm",
    (const struct unit[]){
        {"ohm", {1, 1}}, {"ohms", {1, 1}}, {"\u03A9", {1, 1}}, {"\u2126", {1, 1}}, {NULL}}};

static const struct dimension loss_in_db = {"loss", "12dB",
                                            (const struct unit[]){{"dB", {1, 1}}, {NULL}}};

const char *bl_unit_name(enum bl_quantity quantity, size_t index)
{
    static const struct dimension *const dimensions[] = {&time_in_ps, &rate_in_hz, &length_in_m,
                                                         &voltage_in_v, &temperature_in_c};
    return dimensions[quantity]->units[index].name;
}

static const char *skip_spaces(const char *text)
{
    for (;;) {
        if (*text == ' ' || *text == '\t')
            text++;
        else if (strncmp(text, "\u00A0", 2) == 0)
            text += 2;
        else
            return text;
    }
}

double bl_strtod(const char *text, char **end)
{
    /* For "C" this is a shared constant in glibc and musl, so it costs no allocation. */
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return strtod(text, end);
    const double value = strtod_l(text, end, plain);
    freelocale(plain);
    return value;
}

static bool scan_integer(const char *text, int64_t *value)
{
    text = skip_spaces(text);
    const bool negative = *text == '-';
    text += *text == '-' || *text == '+';
    int base = 10;
    if (text[0] == '0' && text[1] && strchr("xXbB", text[1])) {
        base = tolower((unsigned char)text[1]) == 'x' ? 16 : 2;
        text += 2;
    }
    const size_t digits = strspn(text, base == 16 ? "0123456789abcdefABCDEF" : "0123456789");
    char *end;
    errno = 0;
    const int64_t size = strtoll(text, &end, base);
    if (digits == 0 || errno || end != text + digits || *skip_spaces(end))
        return false;
    *value = negative ? -size : size;
    return true;
}

bool bl_parse_integer(const char *text, int64_t *value, struct bl_error *error)
{
    return scan_integer(text, value) ||
           bl_bad_input(error, "'%s' is not a whole number; write it as 37, 0x25 or 0b100101",
                        text);
}

bool bl_parse_real(const char *text, double *value, struct bl_error *error)
{
    int64_t whole;
    if (scan_integer(text, &whole)) {
        *value = (double)whole;
        return true;
    }
    char *end;
    *value = bl_strtod(text, &end);
    if (end == text || *skip_spaces(end) || !isfinite(*value))
        return bl_bad_input(error, "'%s' is not a number; write it as 37, 0.5 or 1e-6", text);
    return true;
}

/* Reads an unsigned decimal exactly. NULL if there is none, or it is too long to hold. */
static const char *scan_decimal(const char *text, struct bl_ratio *value)
{
    const bl_u128 limit = (bl_u128)1 << 100;
    bl_u128 num = 0;
    bl_u128 den = 1;
    bool point = false;
    bool any = false;
    for (; isdigit((unsigned char)*text) || (*text == '.' && !point); text++) {
        if (*text == '.') {
            point = true;
            continue;
        }
        any = true;
        const uint32_t digit = *text & 0xF;
        num = num * 10 + digit;
        den *= point ? 10 : 1;
        if (num > limit || den > limit)
            return NULL;
    }
    if (any && (*text == 'e' || *text == 'E') && text[1] && strchr("+-0123456789", text[1])) {
        char *end;
        const int64_t exponent = strtoll(text + 1, &end, 10);
        bl_u128 *scaled = exponent < 0 ? &den : &num;
        if (exponent < -30 || exponent > 30)
            return NULL;
        for (int64_t i = llabs(exponent); i > 0; i--) {
            if ((*scaled *= 10) > limit)
                return NULL;
        }
        text = end;
    }
    *value = bl_ratio_of(num, den);
    return any ? text : NULL;
}

static bool refuse_unit(const char *text, const char *written, const struct dimension *dimension,
                        struct bl_error *error)
{
    if (!*written)
        return bl_bad_input(error, "'%s' needs a unit; write a %s like %s", text, dimension->name,
                            dimension->example);
    if (*written == ',')
        return bl_bad_input(error, "'%s' has a comma; write a decimal point and no separators",
                            text);
    struct bl_nearest nearest = {.written = written};
    for (const struct unit *unit = dimension->units; unit->name; unit++)
        bl_nearest_offer(&nearest, unit->name);
    return bl_bad_input(error, "'%s' is not a unit of %s; %s", written, dimension->name,
                        bl_nearest_advice(&nearest).text);
}

/* Reads "[sign]NUMBER UNIT[/NUMBER]". */
static bool parse_quantity(const char *text, const struct dimension *dimension,
                           struct bl_ratio *size, bool *negative, struct bl_error *error)
{
    const char *at = skip_spaces(text);
    *negative = *at == '-';
    at = scan_decimal(at + (*at == '-' || *at == '+'), size);
    if (!at)
        return bl_bad_input(error, "'%s' is not a %s; write it like %s", text, dimension->name,
                            dimension->example);
    at = skip_spaces(at);
    if (!*at && size->num == 0)
        return true;
    for (const struct unit *unit = dimension->units; unit->name; unit++) {
        const size_t length = strlen(unit->name);
        if (strncasecmp(at, unit->name, length) != 0)
            continue;
        const char *rest = skip_spaces(at + length);
        struct bl_ratio divisor = {1, 1};
        if (*rest == '/')
            rest = scan_decimal(skip_spaces(rest + 1), &divisor);
        if (!rest || *skip_spaces(rest) || divisor.num == 0)
            continue;
        *size = bl_ratio_multiply(bl_ratio_multiply(*size, unit->size),
                                  (struct bl_ratio){divisor.den, divisor.num});
        return true;
    }
    return refuse_unit(text, at, dimension, error);
}

bool bl_parse_time(const char *text, bl_time *time, struct bl_error *error)
{
    struct bl_ratio size;
    bool negative;
    if (!parse_quantity(text, &time_in_ps, &size, &negative, error))
        return false;
    if (negative || bl_ratio_value(size) > (double)BL_TIME_LIMIT)
        return bl_bad_input(error, "'%s' is out of range; a time is from 0 to 86400s", text);
    *time = (bl_time)((size.num + size.den / 2) / size.den);
    return true;
}

bool bl_parse_rate(const char *text, struct bl_ratio *hertz, struct bl_error *error)
{
    bool negative;
    if (!parse_quantity(text, &rate_in_hz, hertz, &negative, error))
        return false;
    if (negative || bl_ratio_value(*hertz) < 1 || bl_ratio_value(*hertz) > 1e11)
        return bl_bad_input(error, "'%s' is out of range; a rate is from 1Hz to 100GHz", text);
    return true;
}

static bool parse_signed(const char *text, const struct dimension *dimension, double *value,
                         struct bl_error *error)
{
    struct bl_ratio size;
    bool negative;
    if (!parse_quantity(text, dimension, &size, &negative, error))
        return false;
    *value = negative ? -bl_ratio_value(size) : bl_ratio_value(size);
    return true;
}

bool bl_parse_length(const char *text, double *metres, struct bl_error *error)
{
    if (!parse_signed(text, &length_in_m, metres, error))
        return false;
    return *metres >= 0 || bl_bad_input(error, "'%s' is negative; a length is 0 or more", text);
}

bool bl_parse_voltage(const char *text, double *volts, struct bl_error *error)
{
    return parse_signed(text, &voltage_in_v, volts, error);
}

bool bl_parse_temperature(const char *text, double *celsius, struct bl_error *error)
{
    return parse_signed(text, &temperature_in_c, celsius, error);
}

bool bl_parse_capacitance(const char *text, double *farads, struct bl_error *error)
{
    return parse_signed(text, &capacitance_in_f, farads, error) &&
           ((*farads >= 0.999e-12 && *farads <= 1) ||
            bl_bad_input(error, "'%s' is out of range; a capacitor is from 1pF to 1F", text));
}

bool bl_parse_impedance(const char *text, double *ohms, struct bl_error *error)
{
    return (bl_parse_real(text, ohms, &(struct bl_error){BL_OK}) ||
            parse_signed(text, &impedance_in_ohms, ohms, error)) &&
           ((*ohms >= 1 && *ohms <= 1000) ||
            bl_bad_input(error, "'%s' is out of range; an impedance is from 1 to 1000 ohm", text));
}

bool bl_parse_decibels(const char *text, double *db, struct bl_error *error)
{
    return parse_signed(text, &loss_in_db, db, error) &&
           ((*db >= 0 && *db <= 100) ||
            bl_bad_input(error, "'%s' is out of range; a loss is positive, up to 100dB", text));
}

struct bl_shown bl_show(double value, const char *unit)
{
    static const struct {
        double size;
        const char *name;
    } prefixes[] = {{1e9, "G"},  {1e6, "M"},  {1e3, "k"},  {1, ""},
                    {1e-3, "m"}, {1e-6, "u"}, {1e-9, "n"}, {1e-12, "p"}};
    size_t i = 0;
    while (i + 1 < BL_COUNT(prefixes) && (value == 0 ? 1 : fabs(value)) < prefixes[i].size)
        i++;
    struct bl_shown shown;
    snprintf(shown.text, sizeof shown.text, "%.7g %s%s", value / prefixes[i].size, prefixes[i].name,
             unit);
    return shown;
}

struct bl_shown bl_show_time(bl_time time)
{
    return bl_show(bl_seconds(time), "s");
}
