/*
 * What the register file tells each lane, generator and checker, and what a checker tells it.
 * Each is one 32-bit word, so that it can travel on a link, and zero means off.
 */
#ifndef BL_PARTS_CHIPS_GX3190_SETTINGS_H
#define BL_PARTS_CHIPS_GX3190_SETTINGS_H

#include "bl_gx3190_map.h"

/* An output's source is an input's number, or one of these. */
enum {
    BL_GX_GENERATOR_0 = BL_GX3190_PORTS,
    BL_GX_SOURCES = BL_GX_GENERATOR_0 + 2,
    BL_GX_NO_SOURCE = BL_GX_SOURCES /* the input is off, or does not exist */
};

union bl_gx_output {
    uint32_t word;
    struct {
        unsigned source : 9;
        unsigned selected : 9; /* the input that the registers name, even if it is off */
        bool on : 1;
        bool invert : 1;
        bool overdriven : 1;     /* the registers ask for more swing than Table 4-2 allows */
        unsigned swing : 2;      /* the index in bl_gx_swing_volts */
        unsigned deemphasis : 3; /* feet of trace, 0 to 4 */
        unsigned boost : 2;      /* of its source's equaliser */
    };
};

extern const double bl_gx_swing_volts[4];

union bl_gx_input {
    uint32_t word;
    struct {
        bool on : 1;
        bool terminated : 1;
        unsigned boost : 2;
    };
};

union bl_gx_generator {
    uint32_t word;
    struct {
        bool on : 1;
        bool external : 1;
        unsigned pattern : 2;
        unsigned divider : 2;
    };
};

struct bl_gx_test {
    union {
        uint32_t word;
        struct {
            uint8_t serial; /* moves at each write that restarts the test */
            uint8_t phase;  /* of the offset sampler: 0 to 255 spans one UI */
            bool on : 1;
            bool invert : 1;
            bool external : 1;
            bool keyed : 1; /* CHECK_KEY_D2A connects it to its MON output */
            unsigned pattern : 2;
            unsigned mode : 2;
            unsigned divider : 2;
            unsigned length : 4;
        };
    } setup;
    union {
        uint32_t word;
        struct {
            uint16_t threshold;
            uint16_t attempts;
        };
    } limits;
    union {
        uint32_t word;
        struct {
            uint16_t errors;
            uint16_t words;
        };
    } loss;
};

union bl_gx_status {
    uint32_t word;
    struct {
        uint16_t errors;
        bool locked : 1;
        bool passed : 1;
        bool failed : 1;
    };
};

/* The clock that every divider starts from, unless it is external: 220 times the reference. */
#define BL_GX_VCO_HERTZ 5.94e9
enum { BL_GX_VCO_MULTIPLE = 220 };

static inline uint32_t bl_gx_divisor(uint32_t divider)
{
    return divider == 0 ? 2 : divider == 1 ? 4 : 22;
}

static inline uint32_t bl_gx_prbs_order(uint32_t pattern)
{
    return pattern == 0 ? 7 : pattern == 1 ? 15 : 23;
}

#endif
