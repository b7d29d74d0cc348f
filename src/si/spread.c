#include "si/spread.h"

#include <stdlib.h>
#include <string.h>

enum { CURSOR_LIMIT = BL_PULSE_BIT_LIMIT + BL_CROSSTALK_LIMIT };

/* In standard deviations: where a tail is below 1e-32, and where it no longer changes a 1. */
#define FAR_TAIL 12.0
#define NEAR_TAIL 6.0

static int by_rising_value(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* Adds a cursor of either sign, shared between two steps so as to keep its power. */
static void add_cursor(struct bl_spread *spread, double steps)
{
    const size_t whole = (size_t)steps, count = 2 * spread->reach + 1;
    const double outer = (steps * steps - (double)(whole * whole)) / (double)(2 * whole + 1) / 2;
    const double inner = 0.5 - outer;
    double blurred[BL_COUNT(spread->chance)];
    blurred[0] = outer * spread->chance[0];
    for (size_t i = 1; i < count; i++)
        blurred[i] = outer * spread->chance[i] + inner * spread->chance[i - 1];
    blurred[count] = inner * spread->chance[count - 1];
    /* That is the negative sign's half; the positive one's is its mirror image. */
    spread->reach += whole + 1;
    const size_t last = 2 * spread->reach, overlap = last - count;
    size_t i = 0;
    for (; i < BL_MIN(overlap, count + 1); i++)
        spread->chance[i] = spread->chance[last - i] = blurred[i];
    for (; i < overlap && i <= spread->reach; i++)
        spread->chance[i] = spread->chance[last - i] = 0;
    for (; i <= spread->reach; i++)
        spread->chance[i] = spread->chance[last - i] = blurred[i] + blurred[last - i];
}

/* Starts the spread as the main cursor alone, and lists the others. Gives their number. */
static size_t take_cursors(struct bl_spread *spread, const struct bl_pulse *pulse, double phase,
                           double *cursors)
{
    bl_pulse_cursors(pulse, phase, cursors);
    spread->mean = cursors[BL_PULSE_LEAD];
    cursors[BL_PULSE_LEAD] = 0;
    size_t count = pulse->bits;
    for (size_t i = 0; i < pulse->crosstalk_count; i++)
        cursors[count++] = pulse->crosstalk[i];
    double total = fabs(spread->mean) + 1e-9;
    for (size_t i = 0; i < count; i++)
        total += fabs(cursors[i]);
    spread->step = total / BL_SPREAD_STEPS;
    spread->reach = 0;
    spread->chance[0] = 1;
    return count;
}

void bl_spread_init(struct bl_spread *spread, const struct bl_pulse *pulse, double phase,
                    double noise)
{
    double cursors[CURSOR_LIMIT];
    const size_t count = take_cursors(spread, pulse, phase, cursors);
    double power = noise * noise + 1e-24;
    size_t large = 0;
    for (size_t i = 0; i < count; i++) {
        if (fabs(cursors[i]) >= spread->step)
            cursors[large++] = fabs(cursors[i]) / spread->step;
        else
            power += cursors[i] * cursors[i];
    }
    spread->sigma = sqrt(power);
    /* Smallest first, so that most passes are short. */
    qsort(cursors, large, sizeof *cursors, by_rising_value);
    for (size_t i = 0; i < large; i++)
        add_cursor(spread, cursors[i]);
}

struct biased_cursor {
    double steps; /* first, for by_rising_value() */
    double bias;  /* the mean of its sign */
};

/* As add_cursor(), but one sign is likelier, so the spread is not its own mirror image. */
static void add_biased_cursor(struct bl_spread *spread, struct biased_cursor cursor)
{
    const size_t whole = (size_t)cursor.steps, count = 2 * spread->reach + 1;
    const double outer =
        (cursor.steps * cursor.steps - (double)(whole * whole)) / (double)(2 * whole + 1);
    const double up = (1 + cursor.bias) / 2;
    double before[BL_COUNT(spread->chance)];
    memcpy(before, spread->chance, count * sizeof *before);
    spread->reach += whole + 1;
    memset(spread->chance, 0, (2 * spread->reach + 1) * sizeof *spread->chance);
    for (size_t i = 0; i < count; i++) {
        spread->chance[i] += (1 - up) * outer * before[i];
        spread->chance[i + 1] += (1 - up) * (1 - outer) * before[i];
        spread->chance[i + 2 * whole + 1] += up * (1 - outer) * before[i];
        spread->chance[i + 2 * whole + 2] += up * outer * before[i];
    }
}

void bl_spread_init_biased(struct bl_spread *spread, const struct bl_pulse *pulse, double phase,
                           double noise, double bias)
{
    double cursors[CURSOR_LIMIT];
    const size_t count = take_cursors(spread, pulse, phase, cursors);
    struct biased_cursor large[CURSOR_LIMIT];
    size_t large_count = 0;
    double power = noise * noise + 1e-24;
    for (size_t i = 0; i < count; i++) {
        const double lean = i < pulse->bits ? bias : 0; /* an aggressor has its own data */
        if (fabs(cursors[i]) >= spread->step) {
            large[large_count++] = (struct biased_cursor){fabs(cursors[i]) / spread->step,
                                                          cursors[i] < 0 ? -lean : lean};
        } else {
            spread->mean += lean * cursors[i];
            power += (1 - lean * lean) * cursors[i] * cursors[i];
        }
    }
    spread->sigma = sqrt(power);
    qsort(large, large_count, sizeof *large, by_rising_value);
    for (size_t i = 0; i < large_count; i++)
        add_biased_cursor(spread, large[i]);
}

/* Steps before `*passed` are so far below that all their chance counts, and `*certain` is its sum.
 */
static double sum_below(const struct bl_spread *spread, double volts, size_t *passed,
                        double *certain)
{
    const double lowest = spread->mean - (double)spread->reach * spread->step;
    const double first = (lowest - volts) / spread->sigma, stride = spread->step / spread->sigma;
    while (*passed <= 2 * spread->reach && first + (double)*passed * stride < -NEAR_TAIL)
        *certain += spread->chance[(*passed)++];
    double sum = *certain;
    for (size_t i = *passed; i <= 2 * spread->reach; i++) {
        const double z = first + (double)i * stride;
        if (z > FAR_TAIL || (z > NEAR_TAIL && sum > 1e-4))
            break;
        if (spread->chance[i] > 0)
            sum += spread->chance[i] * bl_gaussian_tail(z);
    }
    return sum;
}

double bl_spread_below(const struct bl_spread *spread, double volts)
{
    size_t passed = 0;
    double certain = 0;
    return sum_below(spread, volts, &passed, &certain);
}

void bl_spread_below_each(const struct bl_spread *spread, double top, size_t steps, double *chances)
{
    size_t passed = 0;
    double certain = 0;
    for (size_t i = 0; i <= steps; i++)
        chances[i] =
            sum_below(spread, ((double)i * 2 / (double)steps - 1) * top, &passed, &certain);
}

double bl_jitter_between(struct bl_jitter jitter, double from, double to)
{
    const double sigma = fmax(jitter.rj, 1e-9);
    double sum = 0;
    for (int32_t side = -1; side <= 1; side += 2) {
        const double a = (from - side * jitter.dj / 2) / sigma;
        const double b = (to - side * jitter.dj / 2) / sigma;
        /* Subtracting on the tail's own side keeps the small differences. */
        if (a < FAR_TAIL && b > -FAR_TAIL)
            sum += a > 0 ? bl_gaussian_tail(a) - bl_gaussian_tail(b)
                         : bl_gaussian_tail(-b) - bl_gaussian_tail(-a);
    }
    return sum / 2;
}

struct bl_jitter_points bl_jitter_points(struct bl_jitter jitter, double per_ui)
{
    const double reach = fmin(jitter.dj / 2 + 8 * jitter.rj, per_ui / 2);
    const double stride = fmax(2 * reach / (BL_JITTER_POINTS - 1), 1);
    struct bl_jitter_points points;
    for (size_t i = 0; i < BL_JITTER_POINTS; i++) {
        const double shift = ((double)i - (BL_JITTER_POINTS - 1) / 2.0) * stride;
        points.shifts[i] = shift;
        points.weights[i] = bl_jitter_between(jitter, shift - stride / 2, shift + stride / 2);
    }
    return points;
}
