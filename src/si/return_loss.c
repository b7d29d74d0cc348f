#include "si/return_loss.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/units.h"

/* In equal ratios. Over SDI's band they are 0.16% apart, which finds the peaks of any ripple. */
enum { STEPS = 4096 };

#define SDI_OHMS 75.0
#define SDI_LOWEST_HERTZ 5e6

/* SMPTE ST 259 and 292, then what ST 424, 2081 and 2082 each add. Each ends at its bit rate. */
static const struct {
    double up_to_hertz;
    double db;
} sdi_mask[] = {{1.485e9, 15}, {3e9, 10}, {6e9, 7}, {INFINITY, 4}};

bool bl_parse_return_limit(const char *text, struct bl_return_limit *limit, struct bl_error *error)
{
    const bool is_sdi = strcasecmp(text, "sdi") == 0;
    *limit = (struct bl_return_limit){is_sdi ? BL_LIMIT_SDI : BL_LIMIT_FLAT};
    if (is_sdi)
        return true;
    if (!*text || !strchr("+-.0123456789", *text))
        return bl_bad_input(error, "'%s' is not sdi, or a least return loss such as 12dB", text);
    return bl_parse_decibels(text, &limit->db, error);
}

double bl_return_loss_db(const struct bl_channel *channel, enum bl_end end, double hertz)
{
    const double ohms = bl_channel_ends(channel)->limit.kind == BL_LIMIT_SDI ? SDI_OHMS : 0;
    return fmin(-20 * log10(cabs(bl_channel_reflection(channel, end, ohms, hertz))),
                BL_PERFECT_RETURN_DB);
}

bool bl_return_limit_is_for(const struct bl_channel *channel, enum bl_end end)
{
    const struct bl_channel_ends *ends = bl_channel_ends(channel);
    if (ends->limit.kind != BL_LIMIT_SDI)
        return ends->limit.kind == BL_LIMIT_FLAT || end == BL_END_DRIVER;
    /* Where only one end is 75 ohm, that is the connector, and the other is a chip. */
    const enum bl_end other = end == BL_END_DRIVER ? BL_END_RECEIVER : BL_END_DRIVER;
    return ends->ohms[end] == SDI_OHMS || ends->ohms[other] != SDI_OHMS;
}

static void find_band(const struct bl_return_limit *limit, double bit_rate, double *low,
                      double *high)
{
    *low = fmin(SDI_LOWEST_HERTZ, bit_rate / 20);
    *high = limit->kind == BL_LIMIT_SDI ? bit_rate : bit_rate / 2;
}

double bl_return_limit_db(const struct bl_channel *channel, double bit_rate, double hertz)
{
    const struct bl_return_limit *limit = &bl_channel_ends(channel)->limit;
    double low, high;
    find_band(limit, bit_rate, &low, &high);
    if (limit->kind == BL_LIMIT_NONE || hertz < low || hertz > high)
        return NAN;
    size_t row = 0;
    while (hertz > sdi_mask[row].up_to_hertz)
        row++;
    return limit->kind == BL_LIMIT_SDI ? sdi_mask[row].db : limit->db;
}

static void try_frequency(const struct bl_channel *channel, double bit_rate, double hertz,
                          struct bl_return_verdict *worst)
{
    if (hertz < worst->low || hertz > worst->high)
        return;
    const double limit_db = bl_return_limit_db(channel, bit_rate, hertz);
    for (enum bl_end end = BL_END_DRIVER; end <= BL_END_RECEIVER; end++) {
        if (!bl_return_limit_is_for(channel, end))
            continue;
        const double loss_db = bl_return_loss_db(channel, end, hertz);
        /* Of places that are as good as equal, the first stays. */
        if (worst->is_known && loss_db - limit_db > worst->loss_db - worst->limit_db - 1e-6)
            continue;
        *worst = (struct bl_return_verdict){true,    false,    end,        hertz,
                                            loss_db, limit_db, worst->low, worst->high};
    }
}

struct bl_return_verdict bl_return_loss_judge(const struct bl_channel *channel, double bit_rate)
{
    struct bl_return_verdict worst = {0};
    find_band(&bl_channel_ends(channel)->limit, bit_rate, &worst.low, &worst.high);
    bl_channel_narrow_band(channel, &worst.low, &worst.high);
    for (size_t i = 0; i < STEPS; i++)
        try_frequency(channel, bit_rate, worst.low * pow(worst.high / worst.low, (double)i / STEPS),
                      &worst);
    /* A loss that falls steadily is worst just where a limit ends. */
    try_frequency(channel, bit_rate, worst.high, &worst);
    for (size_t row = 0; row < BL_COUNT(sdi_mask); row++)
        try_frequency(channel, bit_rate, sdi_mask[row].up_to_hertz, &worst);
    if (!worst.is_known)
        return worst;
    const double digit = pow(10, floor(log10(worst.hertz)) - 3);
    worst.hertz = round(worst.hertz / digit) * digit;
    worst.loss_db = round(100 * worst.loss_db) / 100;
    worst.holds = worst.loss_db >= worst.limit_db;
    return worst;
}

struct bl_note bl_show_return_verdict(const struct bl_channel *channel,
                                      const struct bl_return_verdict *verdict)
{
    struct bl_note note = {"unknown, since the data lies outside the limit's band"};
    if (verdict->is_known)
        snprintf(note.text, sizeof note.text, "%.2f dB at %s from the %s's end, against %s %g dB",
                 verdict->loss_db, bl_show(verdict->hertz, "Hz").text,
                 verdict->end == BL_END_DRIVER ? "driver" : "receiver",
                 bl_channel_ends(channel)->limit.kind == BL_LIMIT_SDI ? "SMPTE's" : "a limit of",
                 verdict->limit_db);
    return note;
}
