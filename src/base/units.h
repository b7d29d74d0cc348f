/* Numbers and quantities as users write and read them. Errors name the cause but no place. */
#ifndef BL_BASE_UNITS_H
#define BL_BASE_UNITS_H

#include <stdint.h>

#include "base/error.h"
#include "base/ratio.h"

/* Before the start of every run, with room to take a difference. */
#define BL_LONG_AGO (-BL_NEVER)

/* The longest time that a user may write or simulate: a day. */
#define BL_TIME_LIMIT (86400 * BL_SECOND)

/* Decimal, 0x or 0b. */
bool bl_parse_integer(const char *text, int64_t *value, struct bl_error *error);

/* An integer as above, or a decimal fraction with an optional exponent. */
bool bl_parse_real(const char *text, double *value, struct bl_error *error);

/* "250us", "250 µs". */
bool bl_parse_time(const char *text, bl_time *time, struct bl_error *error);

/* Events a second, exactly: "74.25MHz/1.001", "1.485Gb/s", "1.25GBd". From 1 Hz to 100 GHz. */
bool bl_parse_rate(const char *text, struct bl_ratio *hertz, struct bl_error *error);

bool bl_parse_length(const char *text, double *metres, struct bl_error *error);
bool bl_parse_voltage(const char *text, double *volts, struct bl_error *error);
bool bl_parse_temperature(const char *text, double *celsius, struct bl_error *error);

/* "4.7uF", from 1 pF to 1 F. */
bool bl_parse_capacitance(const char *text, double *farads, struct bl_error *error);

/* "75" or "75ohm", from 1 to 1000. */
bool bl_parse_impedance(const char *text, double *ohms, struct bl_error *error);

/* "12dB", from 0 to 100. */
bool bl_parse_decibels(const char *text, double *db, struct bl_error *error);

enum bl_quantity {
    BL_QUANTITY_TIME,
    BL_QUANTITY_RATE,
    BL_QUANTITY_LENGTH,
    BL_QUANTITY_VOLTAGE,
    BL_QUANTITY_TEMPERATURE
};

/* The units that those accept, by an index from 0; NULL just past the last. */
const char *bl_unit_name(enum bl_quantity quantity, size_t index);

/* strtod that reads a decimal point whatever locale the host program has set. */
double bl_strtod(const char *text, char **end);

struct bl_shown bl_show_time(bl_time time);

static inline double bl_seconds(bl_time time)
{
    return (double)time / 1e12;
}

#endif
