#include "parts/instruments/sdi/video_rate.h"

#include <math.h>

#include "codes/pack.h"
#include "kit/measure.h"

/* Half way to the same format at 1/1.001 of the rate, and far beyond any real oscillator. */
#define TOLERANCE_PPM 500

/* More than a sink outlasts its signal by, and enough to average out a clock that has gaps. */
enum { TIMED_LINES = 8 };

static double ppm_from(const struct bl_sdi_format *format, double bit_rate)
{
    return (bit_rate / bl_ratio_value(bl_sdi_bit_rate(format)) - 1) * 1e6;
}

/* Unless the sink's `format` or a payload identifier names one, the words may fit several. */
static const struct bl_sdi_format *nearest_format(const struct bl_sdi_receiver *receiver,
                                                  double bit_rate)
{
    const struct bl_sdi_format *nearest = receiver->format;
    if (receiver->only || receiver->has_payload_id)
        return nearest;
    for (size_t i = 0; i < BL_SDI_FORMAT_COUNT; i++) {
        if (receiver->candidates >> i & 1 &&
            fabs(ppm_from(&bl_sdi_formats[i], bit_rate)) < fabs(ppm_from(nearest, bit_rate)))
            nearest = &bl_sdi_formats[i];
    }
    return nearest;
}

void bl_video_rate_check(struct bl_video_rate *rate, struct bl_node *node, size_t rule,
                         const struct bl_sdi_receiver *receiver, bl_time time)
{
    /* The line that gave lock is handed over late, so timing starts with the one after it. */
    if (receiver->misses || rate->lines < 2) {
        rate->lines = receiver->misses ? 0 : rate->lines + 1;
        rate->from = time;
        return;
    }
    if (++rate->lines < 2 + TIMED_LINES)
        return;
    const double bit_rate = (double)TIMED_LINES * receiver->format->words * BL_WORD_BITS /
                            bl_seconds(time - rate->from);
    const struct bl_sdi_format *format = nearest_format(receiver, bit_rate);
    const double wanted = bl_ratio_value(bl_sdi_bit_rate(format));
    const bool is_wrong = fabs(ppm_from(format, bit_rate)) > TOLERANCE_PPM;
    BL_COVER(node, true, rule);
    if (is_wrong && !rate->is_wrong)
        bl_raise(node, rule, rate->from, 1,
                 "%s arrives at %s, but that format has %s. Clock its source's words at %s, or "
                 "choose a `format` that has this rate.",
                 format->name, bl_show(bit_rate, "b/s").text, bl_show(wanted, "b/s").text,
                 bl_show(wanted / BL_WORD_BITS, "Hz").text);
    *rate = (struct bl_video_rate){2, time, is_wrong};
}
