#include "base/clock.h"

#include <math.h>

/* Longer than any run, so that a lone clock's other edges never come. */
#define LONE_PERIOD (UINT64_C(1) << 60)

/* An unround rate's period is cut to this precision, so that clocks derived from it stay exact. */
enum { PERIOD_BITS = 52 };

/* Out of line, so that the usual case needs no registers saved. */
__attribute__((noinline)) static int64_t floor_divide_widely(bl_i128 value, uint64_t by)
{
    if (value >= 0)
        return (int64_t)((bl_u128)value / by);
    return -(int64_t)(((bl_u128)-value + by - 1) / by);
}

static inline int64_t floor_divide(bl_i128 value, uint64_t by)
{
    if (by == 1)
        return (int64_t)value;
    return value >> 64 ? floor_divide_widely(value, by) : (int64_t)((uint64_t)value / by);
}

/* The clock with edge 0 at `position` / den picoseconds after `origin`. */
static struct bl_clock clock_from(bl_time origin, bl_i128 position, uint64_t num, uint64_t den)
{
    if (position >= 0 && position < den)
        return (struct bl_clock){origin, num, den, (uint64_t)position};
    const int64_t whole = floor_divide(position, den);
    return (struct bl_clock){origin + whole, num, den, (uint64_t)(position - (bl_i128)whole * den)};
}

struct bl_clock bl_clock_at_rate(bl_time origin, struct bl_ratio hertz)
{
    struct bl_ratio period = bl_ratio_of((bl_u128)hertz.den * BL_SECOND, hertz.num);
    if (period.num >> PERIOD_BITS) {
        int exponent;
        const double fraction = frexp(1e12 / bl_ratio_value(hertz), &exponent);
        period = bl_ratio_of((uint64_t)ldexp(fraction, PERIOD_BITS),
                             (bl_u128)1 << (PERIOD_BITS - exponent));
    }
    return (struct bl_clock){origin, period.num, period.den, 0};
}

struct bl_clock bl_clock_lone(bl_time time)
{
    return (struct bl_clock){time, LONE_PERIOD, 1, 0};
}

bool bl_clock_is_lone(const struct bl_clock *clock)
{
    return clock->num == LONE_PERIOD && clock->den == 1;
}

bl_time bl_clock_edge(const struct bl_clock *clock, int64_t n)
{
    /* Most blocks begin at edge 0, which needs no division. */
    if (n == 0 && clock->rem < clock->den)
        return clock->origin;
    return clock->origin + floor_divide(bl_times(n, clock->num) + clock->rem, clock->den);
}

int64_t bl_clock_first_from(const struct bl_clock *clock, bl_time time)
{
    const bl_i128 position = bl_times(time - clock->origin, clock->den) - clock->rem;
    return floor_divide(position + clock->num - 1, clock->num);
}

struct bl_clock bl_clock_derive(const struct bl_clock *clock, int64_t n, uint32_t multiply,
                                uint32_t divide)
{
    const struct bl_clock start =
        clock_from(clock->origin, bl_times(n, clock->num) + clock->rem, clock->num, clock->den);
    if (bl_clock_is_lone(clock) || multiply == divide)
        return start;
    /* Most clocks are only divided or only multiplied, which takes few divisions. */
    if (multiply == 1 && !((bl_u128)clock->num * divide >> 62) && !(clock->den >> 62)) {
        const uint64_t lost = bl_common_factor(clock->den, divide);
        if (lost == 1)
            return (struct bl_clock){start.origin, clock->num * divide, clock->den, start.rem};
        return (struct bl_clock){start.origin, clock->num * (divide / lost), clock->den / lost,
                                 start.rem / lost};
    }
    if (divide == 1 && !((bl_u128)clock->den * multiply >> 62) && !(clock->num >> 62)) {
        const uint64_t lost = bl_common_factor(clock->num, multiply), gained = multiply / lost;
        return (struct bl_clock){start.origin, clock->num / lost, clock->den * gained,
                                 start.rem * gained};
    }
    const uint64_t shared = bl_common_factor(multiply, divide);
    const uint64_t up = multiply / shared;
    const uint64_t down = divide / shared;
    const uint64_t from_num = bl_common_factor(clock->num, up);
    const uint64_t from_den = bl_common_factor(clock->den, down);
    const bl_u128 num = (bl_u128)(clock->num / from_num) * (down / from_den);
    const bl_u128 den = (bl_u128)(clock->den / from_den) * (up / from_num);
    const struct bl_ratio period =
        (num | den) >> 62 ? bl_ratio_of(num, den) : (struct bl_ratio){(uint64_t)num, (uint64_t)den};
    return (struct bl_clock){start.origin, period.num, period.den,
                             (uint64_t)floor_divide((bl_i128)start.rem * period.den, clock->den)};
}

struct bl_clock bl_clock_derive_again(struct bl_derived_rate *rate, const struct bl_clock *clock,
                                      int64_t n, uint32_t multiply, uint32_t divide)
{
    if (rate->from_num != clock->num || rate->from_den != clock->den) {
        const struct bl_clock derived = bl_clock_derive(clock, n, multiply, divide);
        *rate = (struct bl_derived_rate){clock->num, clock->den, derived.num, derived.den};
        return derived;
    }
    const struct bl_clock start =
        clock_from(clock->origin, bl_times(n, clock->num) + clock->rem, clock->num, clock->den);
    return (struct bl_clock){start.origin, rate->num, rate->den,
                             (uint64_t)floor_divide((bl_i128)start.rem * rate->den, clock->den)};
}

struct bl_clock bl_clock_shift(const struct bl_clock *clock, uint32_t parts, uint32_t whole)
{
    const bl_u128 scaled = (bl_u128)clock->num * parts;
    const bl_i128 position = (bl_i128)(whole == 2 ? scaled / 2 : scaled / whole) + clock->rem;
    return clock_from(clock->origin, position, clock->num, clock->den);
}

int64_t bl_clock_ordinal(const struct bl_clock *clock, int64_t n)
{
    return floor_divide(bl_clock_position(clock, n), clock->num);
}

bool bl_clock_same(const struct bl_clock *a, const struct bl_clock *b)
{
    if (!bl_clock_same_rate(a, b))
        return false;
    const bl_i128 apart = bl_clock_position(a, 0) - bl_clock_position(b, 0);
    return apart == 0 || (bl_u128)(apart < 0 ? -apart : apart) % a->num == 0;
}

int32_t bl_clock_compare(const struct bl_clock *clock, uint64_t hertz)
{
    const bl_u128 own = (bl_u128)clock->den * BL_SECOND;
    const bl_u128 other = (bl_u128)clock->num * hertz;
    return (own > other) - (own < other);
}

size_t bl_edges_before(const struct bl_edges *edges, bl_time time)
{
    /* Most times that are asked about lie at one end of the edges, and need no division. */
    const struct bl_clock *clock = &edges->clock;
    const bl_i128 past_first = bl_times(time - clock->origin, clock->den) - clock->rem -
                               bl_times(edges->first, clock->num);
    if (past_first <= 0)
        return 0;
    if ((bl_u128)past_first + clock->num > (bl_u128)edges->count * clock->num)
        return edges->count;
    return past_first <= clock->num ? 1 : (size_t)floor_divide(past_first - 1, clock->num) + 1;
}

struct bl_wave bl_wave_square(const struct bl_clock *rises)
{
    return (struct bl_wave){*rises, bl_clock_shift(rises, 1, 2), 0};
}

struct bl_wave bl_wave_invert(const struct bl_wave *wave)
{
    return (struct bl_wave){wave->falls, bl_clock_derive(&wave->rises, 1, 1, 1), wave->jitter_s};
}

bool bl_wave_same(const struct bl_wave *a, const struct bl_wave *b)
{
    return a->jitter_s == b->jitter_s && bl_clock_same(&a->rises, &b->rises) &&
           bl_clock_same(&a->falls, &b->falls);
}

bool bl_wave_is_high(const struct bl_wave *wave, bl_time time)
{
    return time < bl_clock_edge(&wave->falls, bl_clock_first_from(&wave->rises, time + 1) - 1);
}

double bl_wave_duty(const struct bl_wave *wave)
{
    const bl_i128 high = bl_clock_position(&wave->falls, 0) - bl_clock_position(&wave->rises, 0);
    return round((double)high / (double)wave->rises.num * 1e6) / 1e6;
}

bl_time bl_wave_shortest_pulse(const struct bl_wave *wave)
{
    const double duty = bl_wave_duty(wave);
    return llround(fmin(duty, 1 - duty) * 1e12 / bl_clock_hertz(&wave->rises));
}

bool bl_wave_edges(const struct bl_wave *wave, enum bl_edge edge, struct bl_clock *clock)
{
    if (edge != BL_BOTH_EDGES) {
        *clock = edge == BL_RISING ? wave->rises : wave->falls;
        return true;
    }
    const bl_i128 high = bl_clock_position(&wave->falls, 0) - bl_clock_position(&wave->rises, 0);
    *clock = bl_clock_derive(&wave->rises, 0, 2, 1);
    return high == wave->rises.num / 2;
}
