/* Arithmetic on exact clocks, beyond that in bitlane/values.h. */
#ifndef BL_BASE_CLOCK_H
#define BL_BASE_CLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "base/units.h"

/* The clock of one edge that belongs to no wave, such as a pin toggled by hand. */
struct bl_clock bl_clock_lone(bl_time time);
bool bl_clock_is_lone(const struct bl_clock *clock);

/* What bl_clock_derive() last made of a rate, by one pair of factors. It starts zeroed. */
struct bl_derived_rate {
    uint64_t from_num, from_den;
    uint64_t num, den;
};

/* As bl_clock_derive(), but it looks for common factors only when the clock's rate changes. */
struct bl_clock bl_clock_derive_again(struct bl_derived_rate *rate, const struct bl_clock *clock,
                                      int64_t n, uint32_t multiply, uint32_t divide);

/* The time of the first edge at or after `time`. */
static inline bl_time bl_clock_edge_from(const struct bl_clock *clock, bl_time time)
{
    return bl_clock_edge(clock, bl_clock_first_from(clock, time));
}

/* The edges at or after `from` and before `until`. */
static inline struct bl_edges bl_clock_between(const struct bl_clock *clock, bl_time from,
                                               bl_time until)
{
    const int64_t first = bl_clock_first_from(clock, from);
    const int64_t end = until > from ? bl_clock_first_from(clock, until) : first;
    return (struct bl_edges){*clock, first, (size_t)(end - first)};
}

/* A clock's terms have at most 62 bits. Taken as signed, a product with one is one instruction. */
static inline bl_i128 bl_times(int64_t factor, uint64_t term)
{
    return (bl_i128)factor * (int64_t)term;
}

/* Edge n's time before rounding, in units of 1 / den picoseconds. */
static inline bl_i128 bl_clock_position(const struct bl_clock *clock, int64_t n)
{
    return bl_times(clock->origin, clock->den) + clock->rem + bl_times(n, clock->num);
}

/* Edge n's number counted from time zero, which is the same wherever the clock was restarted. */
int64_t bl_clock_ordinal(const struct bl_clock *clock, int64_t n);

/* Whether two clocks have the same edges, whatever numbers they give them. */
bool bl_clock_same(const struct bl_clock *a, const struct bl_clock *b);

static inline bool bl_clock_same_rate(const struct bl_clock *a, const struct bl_clock *b)
{
    return a->num == b->num && a->den == b->den;
}

static inline struct bl_clock bl_clock_delay(const struct bl_clock *clock, bl_time delay)
{
    return (struct bl_clock){clock->origin + delay, clock->num, clock->den, clock->rem};
}

/* Exact, so that a rate at a limit passes: below, at or above zero as the rate is to `hertz`. */
int32_t bl_clock_compare(const struct bl_clock *clock, uint64_t hertz);

/* Rounded down. */
static inline bl_time bl_clock_period(const struct bl_clock *clock)
{
    return (bl_time)(clock->num / clock->den);
}

static inline struct bl_edges bl_edges_slice(const struct bl_edges *edges, size_t skip,
                                             size_t count)
{
    return (struct bl_edges){edges->clock, edges->first + (int64_t)skip, count};
}

static inline struct bl_edges bl_edges_delay(const struct bl_edges *edges, bl_time delay)
{
    return (struct bl_edges){bl_clock_delay(&edges->clock, delay), edges->first, edges->count};
}

/* How many of the edges come before `time`. */
size_t bl_edges_before(const struct bl_edges *edges, bl_time time);

/* High for half of each period. */
struct bl_wave bl_wave_square(const struct bl_clock *rises);
struct bl_wave bl_wave_invert(const struct bl_wave *wave);
bool bl_wave_same(const struct bl_wave *a, const struct bl_wave *b);

/* Quicker than that, but false for the same wave with its edges numbered otherwise. */
static inline bool bl_wave_is_copy(const struct bl_wave *a, const struct bl_wave *b)
{
    return !memcmp(&a->rises, &b->rises, sizeof a->rises) &&
           !memcmp(&a->falls, &b->falls, sizeof a->falls) && a->jitter_s == b->jitter_s;
}

bool bl_wave_is_high(const struct bl_wave *wave, bl_time time);

/* One clock for the wanted edges; false when they are not evenly spaced. */
bool bl_wave_edges(const struct bl_wave *wave, enum bl_edge edge, struct bl_clock *clock);

/* The share of a period that is high, to a millionth. */
double bl_wave_duty(const struct bl_wave *wave);

/* The shorter of its high and low times. */
bl_time bl_wave_shortest_pulse(const struct bl_wave *wave);

#endif
