/* The two host ports as pointer-free state machines, stepped at each change of their pins. */
#ifndef BL_PARTS_CHIPS_GX3190_PORT_H
#define BL_PARTS_CHIPS_GX3190_PORT_H

#include "base/units.h"
#include "kit/toggles.h"

/* What a port needs of the chip behind it. */
struct bl_gx_port_hooks {
    /* At a transaction's first clock edge. False ignores the rest of it. */
    bool (*begin)(void *context, bl_time time);
    void (*write)(void *context, bl_time time, uint32_t address, uint16_t word);
    /* A burst fetches a word ahead, so only `taken` says that the host read it. */
    uint16_t (*fetch)(void *context, bl_time time, uint32_t address);
    void (*taken)(void *context, bl_time time, uint32_t address, uint16_t word);
    /* SDOUT or P_DAT from `time` on. */
    void (*drive)(void *context, bl_time time, uint32_t value);
    void (*release)(void *context, bl_time time);
    /* `what` lasted for `seen`, which is on the wrong side of `limit`. */
    void (*mistimed)(void *context, bl_time time, const char *what, bl_time seen, bl_time limit);
    /* An edge came on the wrong side of another, so there is no length to measure. */
    void (*misordered)(void *context, bl_time time, const char *message);
    /* Two reads in auto-increment mode began only `seen` apart. */
    void (*read_too_soon)(void *context, bl_time time, bl_time seen, bl_time least);
    void (*misused)(void *context, bl_time time, const char *message);
    /* SCLK took an X from SDIN, or a floating bit, and the first such in this transaction. */
    void (*unclear)(void *context, bl_time time);
    /* As `mistimed`, where the cause is an SPI mode other than 0. */
    void (*wrong_mode)(void *context, bl_time time, const char *what, bl_time seen, bl_time least);
};

enum bl_gx_limit { BL_GX_MINIMUM, BL_GX_MAXIMUM, BL_GX_READ_SPACING };
typedef void bl_gx_measured(void *context, bl_time time, const char *what, bl_time seen,
                            bl_time limit, enum bl_gx_limit kind);

struct bl_gx_port_call {
    const struct bl_gx_port_hooks *hooks;
    void *context;
    bl_time time;
    double cycle_scale;       /* the digital core's period over its usual 1/135 MHz */
    uint32_t margin_ppm;      /* how far a clock may be beyond the end of its range */
    bool is_quick;            /* its outputs take their least times */
    bl_gx_measured *measured; /* for coverage, of every interval that has a limit; or NULL */
};

static inline void bl_gx_measure(const struct bl_gx_port_call *call, const char *what, bl_time seen,
                                 bl_time limit, enum bl_gx_limit kind)
{
    if (call->measured)
        call->measured(call->context, call->time, what, seen, limit, kind);
}

/* Table 4-18: t6. */
static inline bl_time bl_gx_sdout_delay(bool is_quick)
{
    return is_quick ? 5 * BL_NS : 16 * BL_NS;
}

static inline void bl_gx_at_least(const struct bl_gx_port_call *call, bl_time since, bl_time least,
                                  const char *what)
{
    bl_gx_measure(call, what, call->time - since, least, BL_GX_MINIMUM);
    if (call->time - since < least)
        call->hooks->mistimed(call->context, call->time, what, call->time - since, least);
}

/* A limit that the tables also give in cycles of the digital core. */
static inline bl_time bl_gx_scaled(const struct bl_gx_port_call *call, bl_time limit)
{
    return (bl_time)((double)limit * call->cycle_scale + 0.5);
}

/*
 * The periods that a limit on a rate allows. A port's clock is measured from edge to edge, in whole
 * picoseconds, so they are rounded in the host's favour.
 */
static inline bl_time bl_gx_shortest_period(const struct bl_gx_port_call *call, int64_t most_hertz)
{
    return BL_SECOND * 1000000 / (most_hertz * (1000000 + call->margin_ppm));
}

static inline bl_time bl_gx_longest_period(const struct bl_gx_port_call *call, int64_t least_hertz)
{
    return (BL_SECOND * 1000000 - 1) / (least_hertz * (1000000 - call->margin_ppm)) + 1;
}

struct bl_gx_gspi {
    bool selected, clock, data;
    bool data_unknown, data_floating; /* the owner sets these after each step */
    bool unknown_taken, floating_taken;
    bl_time select_changed, rose, fell, data_changed, sampled;
    uint64_t bits; /* clocked in this transaction */
    uint16_t shifter, command, reply;
    bool ignored;
    bool idles_high; /* SCLK was high at selection */
};

void bl_gx_gspi_init(struct bl_gx_gspi *port);

/* The step for when only SCLK changes. */
void bl_gx_gspi_clock(struct bl_gx_gspi *port, bool clock, const struct bl_gx_port_call *call);
void bl_gx_gspi_step(struct bl_gx_gspi *port, bool selected, bool clock, bool data,
                     const struct bl_gx_port_call *call);

/*
 * Just after SCLK has risen, takes its cycles up to the end of the word at once, with the changes
 * of SDIN among them, for as long as they are even, break no limit, and end before `until`. It
 * moves both pins past what it took. If that was anything, call bl_gx_gspi_end_bit() for the last
 * rise.
 */
bool bl_gx_gspi_take_cycles(struct bl_gx_gspi *port, struct bl_toggles *clock,
                            struct bl_toggles *data, bl_time until);
void bl_gx_gspi_end_bit(struct bl_gx_gspi *port, const struct bl_gx_port_call *call);

struct bl_gx_appi_pins {
    bool selected;
    bool strobed; /* P_ADS is low */
    bool read;
    uint16_t address;
    uint16_t data;
    uint16_t data_floating;
    bool listening; /* the chip is ready, and the host drives P_CS */
};

struct bl_gx_appi {
    struct bl_gx_appi_pins pins;
    bl_time select_changed, rose, fell, read_changed, address_changed, data_changed;
    bl_time latched, address_latched; /* the last P_ADS rise that moved a word, or an address */
    bl_time burst_read_began;
    uint32_t words; /* moved in this transaction */
    uint32_t address;
    uint16_t reply;
    uint8_t cycle; /* which of the four timing tables applies */
    bool stepped, begun, ignored, driving;
    bool pulse_heard; /* the chip was listening when P_CS and P_ADS were first both low */
};

void bl_gx_appi_init(struct bl_gx_appi *port);
void bl_gx_appi_step(struct bl_gx_appi *port, struct bl_gx_appi_pins pins, bool auto_increment,
                     const struct bl_gx_port_call *call);

#endif
