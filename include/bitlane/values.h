/* The plain values that parts exchange: times, clocks and bits. bitlane/part.h includes this. */
#ifndef BITLANE_VALUES_H
#define BITLANE_VALUES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "bitlane/error.h"

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Read `BL_CALL(bl_show)` as the function bl_show. In a plug-in it is a pointer,
 * which Bitlane sets as it loads the file. So a plug-in links against nothing, and works in any
 * program that holds Bitlane, however that was linked.
 */
#ifdef BL_BUILT_IN
#define BL_CALL(name) name
#else
#define BL_CALL(name) (*name) /* NOLINT(bugprone-macro-parentheses): it is a declarator */
#endif

#define BL_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#define BL_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Picoseconds. */
typedef int64_t bl_time;

#define BL_NS INT64_C(1000)
#define BL_US INT64_C(1000000)
#define BL_MS INT64_C(1000000000)
#define BL_SECOND INT64_C(1000000000000)

/* Past the end of every run, with room to add a delay. */
#define BL_NEVER (INT64_C(1) << 61)

/* An exact positive fraction, for rates such as 74.25 MHz / 1.001. */
struct bl_ratio {
    uint64_t num;
    uint64_t den;
};

/* Returned by value, so that `bl_show(...).text` can be a printf argument. */
struct bl_shown {
    char text[32];
};

/* With an SI prefix: bl_show(74.25e6, "Hz") is "74.25 MHz". */
extern struct bl_shown BL_CALL(bl_show)(double value, const char *unit);

extern void BL_CALL(bl_error_set)(struct bl_error *error, enum bl_status status, const char *format,
                                  ...) BL_PRINTF(3, 4);

/*
 * An exact clock, whose edges never drift, however it is derived and wherever it is restarted.
 * Edge n, for any signed n, is at origin + floor((n * num + rem) / den) picoseconds. To delay a
 * clock, add to its origin.
 */
struct bl_clock {
    bl_time origin;
    uint64_t num;
    uint64_t den;
    uint64_t rem;
};

/* `count` consecutive edges of a clock: the times of a block of words or bits. */
struct bl_edges {
    struct bl_clock clock;
    int64_t first;
    size_t count;
};

/* A square wave. Fall n comes between rises n and n + 1. */
struct bl_wave {
    struct bl_clock rises;
    struct bl_clock falls;
    double jitter_s; /* RMS. It is carried for the rules and eyes; edges do not move. */
};

enum bl_edge { BL_RISING, BL_FALLING, BL_BOTH_EDGES };

/* In a plug-in, a rate or factor of 0 gives a zeroed clock, all of whose edges are at BL_NEVER. */
extern struct bl_clock BL_CALL(bl_clock_at_rate)(bl_time origin, struct bl_ratio hertz);

/* A clock at multiply / divide times the rate, whose edge 0 is this one's edge n. */
extern struct bl_clock BL_CALL(bl_clock_derive)(const struct bl_clock *clock, int64_t n,
                                                uint32_t multiply, uint32_t divide);

/* Later by parts / whole of a period. Edges keep their numbers. */
extern struct bl_clock BL_CALL(bl_clock_shift)(const struct bl_clock *clock, uint32_t parts,
                                               uint32_t whole);

extern bl_time BL_CALL(bl_clock_edge)(const struct bl_clock *clock, int64_t n);

/* The number of the first edge at or after `time`. */
extern int64_t BL_CALL(bl_clock_first_from)(const struct bl_clock *clock, bl_time time);

/* Far below 1 for the clock of a lone edge, such as that of a pin toggled by hand. */
static inline double bl_clock_hertz(const struct bl_clock *clock)
{
    return (double)clock->den * 1e12 / (double)clock->num;
}

static inline bl_time bl_edges_time(const struct bl_edges *edges, size_t index)
{
    return bl_clock_edge(&edges->clock, edges->first + (int64_t)index);
}

/* Every buffer of bits or words has this many spare bytes on each side, which may be read. */
enum { BL_SLACK = 128 };

/* `count` packed bits that begin `offset` bits into `data`. The low bit of a byte is sent first. */
struct bl_bits {
    const uint8_t *data;
    size_t offset;
    size_t count;
};

/* Dual-Dirac, in seconds: deterministic peak to peak, and random RMS. */
struct bl_jitter {
    double dj;
    double rj;
};

/* What stands behind a serial input. Zeroed, it is a perfect receiver. */
struct bl_link_receiver {
    uint32_t eq;        /* 0 for no equaliser, or 1 to 3 as the GX3190's EQ_BOOST */
    double termination; /* differential ohms against the line's 100; 0 is matched */
    double sensitivity; /* the sheet's smallest input, in volts peak to peak */
    double noise;       /* volts RMS at the input */
    struct bl_jitter jitter;
    /* In place of `eq`: an adaptive equaliser that undoes this many metres of coax, up to 800. */
    double cable_reach;
};

/* Saves state or puts it back. Only Bitlane makes one. */
struct bl_copier {
    struct bl_saved_state *saved; /* Bitlane's own */
    bool saving;
    /*
     * A snapshot may be restored at any time. A loop only ever goes back to its latest save, so
     * what came before that is final.
     */
    bool for_snapshot;
    struct bl_error *error;
    bool failed; /* later calls do nothing. A node that cannot go back sets this and `error`. */
    size_t at;   /* Bitlane's own */
};

/* Saves these bytes, or overwrites them with those that the matching call saved. */
extern void BL_CALL(bl_copy)(struct bl_copier *copier, void *data, size_t size);

#ifdef __cplusplus
}
#endif

#endif
