#include "kit/bit_search.h"

#include <math.h>

#include "base/macros.h"

/* A bit is cut into 64 phases, and a word has a 1 for each phase at which the line changed. */
enum { PHASES = 64, NARROWEST_EYE = 10, CLEAR_EYE = PHASES / 2, LONGEST_RUN_BITS = 256 };

/* In bits. Random data has runs of 2, and SDI's equaliser test has runs of 1 and 19. */
enum { USUAL_MEAN_RUN = 3, LONGEST_MEAN_RUN = 16 };

/* From one trial to the next, the last change moves by this share of a bit. */
#define STEP 0.04

struct eye {
    double period;
    uint32_t width;
    uint32_t opens; /* at this phase */
};

static uint64_t rotated(uint64_t word, uint32_t by)
{
    return word >> by | word << (PHASES - by);
}

static bool has_eye(uint64_t changes)
{
    uint64_t open = ~changes;
    open &= rotated(open, 1);
    open &= rotated(open, 2);
    open &= rotated(open, 4);
    return open & rotated(open, NARROWEST_EYE - 8);
}

static struct eye eye_at(const uint32_t *times, double period)
{
    const double phases_a_ps = PHASES / period;
    uint64_t changes = 0;
    for (size_t i = 0; i < BL_SEARCH_EDGES; i++) {
        changes |= UINT64_C(1) << (uint64_t)(int64_t)(times[i] * phases_a_ps) % PHASES;
        if (i % 8 == 7 && !has_eye(changes))
            return (struct eye){0};
    }
    struct eye eye = {period};
    for (uint64_t open = ~changes; open; open &= rotated(open, 1)) {
        eye.width++;
        eye.opens = (uint32_t)__builtin_ctzll(open);
    }
    return eye;
}

static struct eye widest_eye(const uint32_t *times, double shortest, double longest)
{
    const double span = times[BL_SEARCH_EDGES - 1];
    struct eye best = {0};
    /* Each change has a bit of its own. */
    longest = fmin(longest, span / (BL_SEARCH_EDGES - 2));
    const size_t trials = (size_t)fmax((span / shortest - span / longest) / STEP + 1, 0);
    for (size_t i = 0; i < trials; i++) {
        const struct eye eye = eye_at(times, span / (span / longest + (double)i * STEP));
        if (eye.width > best.width)
            best = eye;
    }
    return best;
}

/* Numbers the changes by the eye, and fits a straight line to them by least squares. */
static bool fit_line(const uint32_t *times, struct eye eye, struct bl_bit_fit *fit)
{
    const double centre = (eye.opens + eye.width / 2.0) / PHASES;
    double numbers[BL_SEARCH_EDGES], mean_number = 0, mean_time = 0;
    for (size_t i = 0; i < BL_SEARCH_EDGES; i++) {
        numbers[i] = floor(times[i] / eye.period - centre);
        if (i && (numbers[i] <= numbers[i - 1] || numbers[i] - numbers[i - 1] > LONGEST_RUN_BITS))
            return false;
        mean_number += numbers[i] / BL_SEARCH_EDGES;
        mean_time += (double)times[i] / BL_SEARCH_EDGES;
    }
    double number_squares = 0, products = 0, squares = 0;
    for (size_t i = 0; i < BL_SEARCH_EDGES; i++) {
        number_squares += (numbers[i] - mean_number) * (numbers[i] - mean_number);
        products += (numbers[i] - mean_number) * (times[i] - mean_time);
    }
    const double period = products / number_squares, last = numbers[BL_SEARCH_EDGES - 1];
    for (size_t i = 0; i < BL_SEARCH_EDGES; i++) {
        const double error = times[i] - mean_time - (numbers[i] - mean_number) * period;
        squares += error * error;
    }
    *fit = (struct bl_bit_fit){period, mean_time + (last - mean_number) * period, last - numbers[0],
                               sqrt(squares / BL_SEARCH_EDGES)};
    return true;
}

bool bl_find_bits(const uint32_t times[BL_SEARCH_EDGES], double hint, double range,
                  struct bl_bit_fit *fit)
{
    const struct eye hinted =
        hint > 0 ? widest_eye(times, hint * (1 - range), hint * (1 + range)) : (struct eye){0};
    if (hinted.width >= CLEAR_EYE && fit_line(times, hinted, fit))
        return true;

    /* The shortest pulse is taken for one bit, from which jitter may have cut four fifths. */
    uint32_t shortest = UINT32_MAX;
    for (size_t i = 1; i < BL_SEARCH_EDGES; i++)
        shortest = BL_MIN(shortest, times[i] - times[i - 1]);
    const double mean_gap = times[BL_SEARCH_EDGES - 1] / (BL_SEARCH_EDGES - 1.0);
    struct eye any =
        widest_eye(times, fmax(0.9 * shortest, mean_gap / LONGEST_MEAN_RUN), 5.0 * shortest);
    /* Among the many short periods, one may leave a narrow eye in mere noise. */
    if (any.width < CLEAR_EYE && mean_gap > USUAL_MEAN_RUN * any.period)
        any.width = 0;
    /* A pattern at another rate can leave a narrow eye at the hint's by coincidence. */
    if (any.width > hinted.width + (hinted.width ? NARROWEST_EYE : 0) && fit_line(times, any, fit))
        return true;
    return hinted.width && fit_line(times, hinted, fit);
}
