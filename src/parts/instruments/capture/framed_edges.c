#include "parts/instruments/capture/framed_edges.h"

#include <math.h>

enum { ROUNDING_PS = 2 };

/* Receivers take a line that is 5% from their reference. */
#define NEAR_HINT 0.06

/* How well a length of bit explains the changes, from worst to best. */
enum fit { NO_FIT, WHOLE_BITS, WHOLE_BITS_AS_HINTED, FRAMES, FRAMES_AS_HINTED, SYNC_PATTERNS };

/* Numbers the changes by their bits, and gives a truer length; 0 unless all gaps are whole bits. */
static double count_bits(const bl_time *times, double bit_time, int64_t *numbers)
{
    numbers[0] = 0;
    for (size_t i = 1; i <= BL_FRAMED_GAPS; i++)
        numbers[i] = numbers[i - 1] + llround((double)(times[i] - times[i - 1]) / bit_time);
    bit_time = (double)(times[BL_FRAMED_GAPS] - times[0]) / (double)numbers[BL_FRAMED_GAPS];
    for (size_t i = 1; i < BL_FRAMED_GAPS; i++)
        if (fabs((double)(times[i] - times[0]) - (double)numbers[i] * bit_time) > ROUNDING_PS)
            return 0;
    return bit_time;
}

/* Whether some rise in the first frame's time comes again in every frame. */
static bool has_start_bits(const int64_t *numbers, size_t first_rise, int64_t frame_bits)
{
    for (size_t start = first_rise; start <= BL_FRAMED_GAPS && numbers[start] < frame_bits;
         start += 2) {
        int64_t due = numbers[start];
        for (size_t i = start; i <= BL_FRAMED_GAPS; i += 2)
            due += numbers[i] == due ? frame_bits : 0;
        if (due > numbers[BL_FRAMED_GAPS])
            return true;
    }
    return false;
}

static enum fit judge(const struct bl_framed_edges *edges, const int64_t *numbers, bool rises,
                      double bit_time, double hint)
{
    const bool hinted = hint && fabs(hint / bit_time - 1) < NEAR_HINT;
    const bool in_range = 1e12 / (bit_time * edges->frame_bits) <= edges->fastest_hertz;
    if (!(in_range || hinted) || !has_start_bits(numbers, !rises, edges->frame_bits))
        return hinted ? WHOLE_BITS_AS_HINTED : WHOLE_BITS;
    /* A square wave could also be a repeated word at a lower rate, but that could never lock. */
    if (in_range && numbers[BL_FRAMED_GAPS] == (int64_t)edges->frame_bits * BL_FRAMED_GAPS / 2 &&
        numbers[1] * 2 == edges->frame_bits)
        return SYNC_PATTERNS;
    return hinted ? FRAMES_AS_HINTED : FRAMES;
}

double bl_framed_edges_add(struct bl_framed_edges *edges, bl_time time, bool rises, double hint)
{
    edges->times[edges->count++] = time;
    if (edges->count <= BL_FRAMED_GAPS)
        return 0;
    bl_time shortest = BL_NEVER;
    for (size_t i = 1; i <= BL_FRAMED_GAPS; i++)
        shortest = BL_MIN(shortest, edges->times[i] - edges->times[i - 1]);

    /* A frame has at least two pulses, so the shortest is at most half of it. */
    enum fit best = NO_FIT;
    double likeliest = 0;
    for (uint32_t bits = 1; bits <= edges->frame_bits / 2; bits++) {
        int64_t numbers[BL_FRAMED_GAPS + 1];
        const double bit_time = count_bits(edges->times, (double)shortest / bits, numbers);
        const enum fit fit = bit_time ? judge(edges, numbers, rises, bit_time, hint) : NO_FIT;
        /* Of two framings, the slower would repeat itself within each frame. */
        if (fit > best || (fit == best && fit == FRAMES)) {
            best = fit;
            likeliest = bit_time;
        }
    }
    edges->times[0] = time;
    edges->count = 1;
    return likeliest;
}
