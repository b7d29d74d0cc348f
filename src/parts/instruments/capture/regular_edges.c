#include "parts/instruments/capture/regular_edges.h"

#include <math.h>

enum {
    FEWEST_CLOCK_EDGES = 512, /* more than a burst of SPI, and fewer than any PLL needs */
    FEWEST_SERIAL_EDGES = 64,
    LONGEST_RUN_BITS = 256,
    MOST_DIGITS = 15,
    MOST_VIDEO_DIGITS = 5
};

/* `side` is 1 for the hull of the early edges and -1 for that of the late ones. */
static void extend_hull(struct bl_hull *hull, struct bl_edge_point point, int32_t side)
{
    for (; hull->count >= 2; hull->count--) {
        const struct bl_edge_point *a = &hull->points[hull->count - 2], *b = a + 1;
        const bl_i128 turn = (bl_i128)(b->number - a->number) * (point.time - a->time) -
                             (bl_i128)(b->time - a->time) * (point.number - a->number);
        if (side * turn > 0)
            break;
    }
    hull->points[hull->count++] = point;
}

static double slope(struct bl_edge_point from, struct bl_edge_point to, bl_time slack)
{
    return (double)(to.time - from.time + slack) / (double)(to.number - from.number);
}

/* Changes nothing unless some period fits this edge with all the others. */
static bool admit(struct bl_edge_finder *finder, struct bl_edge_series *series,
                  struct bl_edge_point point)
{
    double shortest = finder->shortest, longest = finder->longest;
    for (size_t i = 0; i < series->early.count; i++) {
        const double least = slope(series->early.points[i], point, -finder->tolerance);
        shortest = BL_MAX(shortest, least);
    }
    for (size_t i = 0; i < series->late.count; i++) {
        const double most = slope(series->late.points[i], point, finder->tolerance);
        longest = BL_MIN(longest, most);
    }
    if (shortest >= longest || BL_MAX(series->early.count, series->late.count) == BL_HULL_POINTS)
        return false;
    finder->shortest = shortest;
    finder->longest = longest;
    extend_hull(&series->early, point, 1);
    extend_hull(&series->late, point, -1);
    return true;
}

static bool take(struct bl_edge_finder *finder, bl_time time, bool rises)
{
    int64_t number = finder->edges / 2;
    if (finder->edges && time <= finder->last)
        return false;
    if (finder->serial && finder->edges) {
        const double gap = (double)(time - finder->last);
        const double guess = finder->bit_time ? finder->bit_time : gap;
        const double bits =
            round(gap / (finder->edges > 1 ? (finder->shortest + finder->longest) / 2 : guess));
        if (bits < 1 || bits > LONGEST_RUN_BITS)
            return false;
        number = finder->number + (int64_t)bits;
    }
    if (!admit(finder, &finder->series[!finder->serial && !rises],
               (struct bl_edge_point){number, time}))
        return false;
    finder->number = number;
    finder->last = time;
    finder->edges++;
    return true;
}

bool bl_edge_finder_add(struct bl_edge_finder *finder, bl_time time, bool rises,
                        struct bl_regular_stretch *ended)
{
    if (finder->edges && take(finder, time, rises))
        return false;
    const bool found = bl_edge_finder_end(finder, ended);
    if (rises || finder->serial) {
        for (size_t i = 0; i < BL_COUNT(finder->series); i++)
            finder->series[i].early.count = finder->series[i].late.count = 0;
        finder->shortest = 0;
        finder->longest = INFINITY;
        finder->first = time;
        take(finder, time, rises);
    }
    return found;
}

static bool fits(const struct bl_edge_finder *finder, struct bl_ratio rate)
{
    const double period = 1e12 / bl_ratio_value(rate);
    return period > finder->shortest && period < finder->longest;
}

static struct bl_ratio to_digits(double value, int32_t digits)
{
    const int32_t exponent = (int32_t)floor(log10(value)) + 1 - digits;
    bl_u128 scale = 1;
    for (int32_t i = 0; i < exponent || i < -exponent; i++)
        scale *= 10;
    return exponent >= 0 ? bl_ratio_of((uint64_t)llround(value / (double)scale) * scale, 1)
                         : bl_ratio_of((uint64_t)llround(value * (double)scale), scale);
}

static struct bl_ratio choose_rate(const struct bl_edge_finder *finder)
{
    if (finder->likely.num && fits(finder, finder->likely))
        return finder->likely;
    const struct bl_edge_series *series = &finder->series[0];
    const struct bl_edge_point *ends = series->early.points;
    const struct bl_ratio exact = bl_ratio_of((bl_u128)BL_SECOND * (uint64_t)ends[1].number,
                                              (uint64_t)(ends[1].time - ends[0].time));
    if (series->early.count == 2 && series->late.count == 2 && fits(finder, exact))
        return exact;
    const double hertz = 2e12 / (finder->shortest + finder->longest);
    for (int32_t digits = 1; digits < MOST_DIGITS; digits++) {
        const struct bl_ratio video =
            bl_ratio_multiply(to_digits(hertz * 1.001, digits), (struct bl_ratio){1000, 1001});
        if (fits(finder, to_digits(hertz, digits)))
            return to_digits(hertz, digits);
        if (digits <= MOST_VIDEO_DIGITS && fits(finder, video))
            return video;
    }
    return to_digits(hertz, MOST_DIGITS);
}

/* The latest clock of this rate that has no edge after the one seen. Raises *lead to its worst. */
static struct bl_clock place_clock(const struct bl_edge_series *series, struct bl_ratio rate,
                                   bl_time *lead)
{
    struct bl_clock clock = bl_clock_at_rate(0, rate);
    bl_i128 offset = 0;
    for (size_t i = 0; i < series->early.count; i++) {
        const struct bl_edge_point *point = &series->early.points[i];
        const bl_i128 most =
            (bl_i128)(point->time + 1) * clock.den - 1 - (bl_i128)point->number * clock.num;
        offset = i ? BL_MIN(offset, most) : most;
    }
    clock.rem = (uint64_t)((offset % clock.den + clock.den) % clock.den);
    clock.origin = (bl_time)((offset - clock.rem) / clock.den);
    for (size_t i = 0; i < series->late.count; i++) {
        const struct bl_edge_point *point = &series->late.points[i];
        *lead = BL_MAX(*lead, point->time - bl_clock_edge(&clock, point->number));
    }
    return clock;
}

bool bl_edge_finder_stretch(const struct bl_edge_finder *finder, struct bl_regular_stretch *stretch)
{
    const int64_t usual = finder->serial ? FEWEST_SERIAL_EDGES : FEWEST_CLOCK_EDGES;
    if (finder->edges < (finder->fewest ? finder->fewest : usual))
        return false;
    const struct bl_ratio rate = choose_rate(finder);
    *stretch = (struct bl_regular_stretch){finder->first, finder->last, finder->edges};
    struct bl_wave *wave = &stretch->wave;
    wave->rises = place_clock(&finder->series[0], rate, &stretch->lead);
    /* No edge may move past another. */
    const bl_time period = bl_clock_period(&wave->rises);
    if (finder->serial)
        return stretch->lead < period;
    wave->falls = place_clock(&finder->series[1], rate, &stretch->lead);
    const bl_time high = wave->falls.origin - wave->rises.origin;
    return stretch->lead < high && stretch->lead < period - high;
}

bool bl_edge_finder_end(struct bl_edge_finder *finder, struct bl_regular_stretch *ended)
{
    const bool found = bl_edge_finder_stretch(finder, ended);
    finder->edges = 0;
    return found;
}
