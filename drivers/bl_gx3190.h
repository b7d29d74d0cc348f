/*
 * Driver for the GX3190 crosspoint, over its serial port (GSPI) or its parallel one (APPI).
 *
 *     bl_gx3190_init(&xpt, &bus, BL_GX3190_GSPI, NULL);
 *     bl_gx3190_reset(&xpt);
 *     bl_gx3190_start(&xpt);
 *     bl_gx3190_route(&xpt, &(struct bl_gx3190_route){.input = 5, .output = 200});
 *
 * It keeps no copy of the registers. A call that returns BL_ILLEGAL has written nothing.
 */
#ifndef BL_GX3190_H
#define BL_GX3190_H

#include <stddef.h>

#include "bl_bus.h"
#include "bl_gx3190_map.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Of the port that is not in use, only the chip select is touched: it is held low. */
enum bl_gx3190_pin {
    BL_GX3190_RESET,
    BL_GX3190_S_CS,
    BL_GX3190_SCLK,
    BL_GX3190_SDIN,
    BL_GX3190_SDOUT,
    BL_GX3190_P_CS,
    BL_GX3190_P_ADS,
    BL_GX3190_P_RW,
    BL_GX3190_P_ADD,
    BL_GX3190_P_DAT,
    BL_GX3190_PIN_COUNT
};

/* The first two are as HOST_SP selects them. Only bl_gx3190_init_spi() sets the third. */
enum bl_gx3190_port { BL_GX3190_APPI, BL_GX3190_GSPI, BL_GX3190_GSPI_BY_WORDS };

struct bl_gx3190 {
    const struct bl_bus *bus;
    const struct bl_gx3190_map *map;
    enum bl_gx3190_port port;
    uint32_t slowdown; /* multiplies port timing: raise it from 1 for a slow EXT_CLK_DIGITAL */
};

/* Idles the pins. `map` may be NULL for the default; it and `bus` must last. */
void bl_gx3190_init(struct bl_gx3190 *chip, const struct bl_bus *bus, enum bl_gx3190_port port,
                    const struct bl_gx3190_map *map);

/*
 * GSPI through an SPI controller, in place of a bus of pins. A callback gives false if it failed.
 * From then on nothing more is sent, and every legal call that has a result gives
 * BL_TRANSPORT_FAILED, until bl_gx3190_take_failure().
 */
struct bl_gx3190_spi {
    void *context;
    /*
     * One access in mode 0, with S_CS low throughout: the command word, and then `count` words that
     * are sent from `from` or read into `to`. The other of the two is NULL. Words have 16 bits and
     * go high bit first. Above 7 MHz, SCLK must rest for 70 ns between them (Table 4-18, t5).
     */
    bool (*transfer)(void *context, uint16_t command, const uint16_t *from, uint16_t *to,
                     size_t count);
    /* Drives the RESET pin. It may be NULL if bl_gx3190_reset() is never called. */
    bool (*write_reset)(void *context, bool high);
    void (*delay_ns)(void *context, uint32_t nanoseconds);

    /* The driver's own. */
    struct bl_bus bus;
    bool has_failed;
};

/* Touches nothing. `map` may be NULL for the default; it and `spi` must last. */
void bl_gx3190_init_spi(struct bl_gx3190 *chip, struct bl_gx3190_spi *spi,
                        const struct bl_gx3190_map *map);

/* BL_TRANSPORT_FAILED or BL_DONE: the result of the calls that have none of their own. */
enum bl_result bl_gx3190_status(const struct bl_gx3190 *chip);

/* Gives that status, and lets the driver try again. The call that failed may be half done. */
enum bl_result bl_gx3190_take_failure(const struct bl_gx3190 *chip);

/*
 * Probes for the chip, on any port, and gives BL_NO_CHIP if it does not answer. The chip has no ID,
 * so this writes and restores checker 1's PRBS_BER_TIME: no route is disturbed, but a test that is
 * running on that checker may be.
 */
enum bl_result bl_gx3190_detect(const struct bl_gx3190 *chip);

/* Takes 10 ms. */
void bl_gx3190_reset(const struct bl_gx3190 *chip);

/* Once after reset or power-up: initialises the matrix, and leaves UPDATE_EN as the strobes. */
void bl_gx3190_start(const struct bl_gx3190 *chip);

/* Registers, unchecked. More than one word is a burst with auto-increment. */
void bl_gx3190_write(const struct bl_gx3190 *chip, uint16_t address, const uint16_t *words,
                     size_t count);
void bl_gx3190_read(const struct bl_gx3190 *chip, uint16_t address, uint16_t *words, size_t count);

/* One field; its register's other bits are kept. `member` is 0, or a port or sensor. */
enum bl_result bl_gx3190_set(const struct bl_gx3190 *chip, enum bl_gx3190_field field,
                             uint32_t member, uint32_t value);
enum bl_result bl_gx3190_get(const struct bl_gx3190 *chip, enum bl_gx3190_field field,
                             uint32_t member, uint16_t *value);

/* Switching. */

struct bl_gx3190_route {
    uint16_t input;    /* 288 and 289 are the generators */
    uint16_t output;   /* 288 and 289 are MON0 and MON1, which also feed the checkers */
    uint16_t swing_mv; /* 200, 400, 800 or 1200; 0 means 800 */
    bool invert;
    bool external; /* input 288 or 289 is the EXT_PG pin, not the generator */
    bool off;      /* powers the output down; only `output` matters */
};

/* Switches now, and powers both ends up. A later strobe does not undo it. */
enum bl_result bl_gx3190_route(const struct bl_gx3190 *chip, const struct bl_gx3190_route *route);

/*
 * Stages a salvo, which the strobe's next rising edge takes as one, whenever that comes. Inputs
 * power up and swings change at once. MON0 and MON1 cannot be staged. It needs 576 bytes of stack.
 *
 * The chip can shut its UPDATE_EN pins out only all together, and nothing else keeps a pulse from
 * taking half a salvo. So a salvo of several outputs is worked out first, and the pins are shut out
 * only while it is written: 0.7 us for each output in a row on GSPI, and 0.07 us on APPI.
 */
enum bl_result bl_gx3190_stage(const struct bl_gx3190 *chip, const struct bl_gx3190_route *routes,
                               size_t count, uint32_t strobe);

/*
 * The same for a strobe that cannot rise during the call, because the caller pulses it or knows
 * that it has just pulsed. No pin is shut out, so no other strobe can lose a pulse.
 */
enum bl_result bl_gx3190_stage_between_pulses(const struct bl_gx3190 *chip,
                                              const struct bl_gx3190_route *routes, size_t count,
                                              uint32_t strobe);

/*
 * Pulses a strobe by software, and waits until the outputs have switched. The chip ignores all its
 * UPDATE_EN pins while it takes software strobes: here for 8 us on GSPI, and 0.65 us on APPI.
 */
enum bl_result bl_gx3190_strobe(const struct bl_gx3190 *chip, uint32_t strobe);

/* Signal conditioning. A trace is FR4, and at most 47 inches long before an input, 48 after. */

enum bl_result bl_gx3190_set_input_trace(const struct bl_gx3190 *chip, uint32_t input,
                                         uint32_t micrometres);
enum bl_result bl_gx3190_set_output_trace(const struct bl_gx3190 *chip, uint32_t output,
                                          uint32_t micrometres);

/* 1200 mV needs a 2.5 V bank. It sets HIGH_OP_V, which takes 800 mV away from a lower one. */
enum bl_result bl_gx3190_set_swing(const struct bl_gx3190 *chip, uint32_t output,
                                   uint32_t millivolts);

/* Test features. */

enum bl_gx3190_pattern { BL_GX3190_PRBS7, BL_GX3190_PRBS15, BL_GX3190_PRBS23, BL_GX3190_SQUARE };

/* The internal 5.94 GHz divides to 2.97 Gb/s, 1.485 Gb/s (not in a generator) and 270 Mb/s. */
enum bl_gx3190_divider { BL_GX3190_BY_2, BL_GX3190_BY_4, BL_GX3190_BY_22 };

/* Generator 0 has an external clock when DIGITAL_CL_SEL is low: `external` must agree. */
enum bl_result bl_gx3190_generate(const struct bl_gx3190 *chip, uint32_t generator,
                                  enum bl_gx3190_pattern pattern, enum bl_gx3190_divider divider,
                                  bool external);
enum bl_result bl_gx3190_stop_generator(const struct bl_gx3190 *chip, uint32_t generator);

struct bl_gx3190_test {
    uint16_t input; /* where the pattern arrives */
    uint8_t checker;
    uint8_t length; /* PRBS_BER_TIME: 1 to 6 is 13, 26, 3277, 6554, 838861 or 1677722 words */
    enum bl_gx3190_pattern pattern;
    bool invert;         /* the polarity to try first */
    bool external_input; /* as in a route */
    bool external_clock;
    enum bl_gx3190_divider divider; /* of an external clock */
};

struct bl_gx3190_verdict {
    bool locked;
    bool passed;   /* with no error at all */
    bool inverted; /* the checker had to invert the data */
    uint16_t errors;
};

/*
 * Checks the pattern on an input, by way of the checker's MON output, which stays routed to it.
 * Sources differ in polarity, so if the checker finds no lock in one, the other is tried.
 * A dead line reads as zeros, which the checker passes, so a pass stands only if the checker then
 * refuses the same line as another polynomial.
 */
enum bl_result bl_gx3190_test_path(const struct bl_gx3190 *chip, const struct bl_gx3190_test *test,
                                   struct bl_gx3190_verdict *verdict);

/*
 * Eye measurement, on any data at 1.485 or 2.97 Gb/s and without disturbing it. It takes the
 * checker's MON output over, and gives BL_TIMEOUT if no such signal arrives. A width is the range
 * of phases with no error in 65,540 bits, in thousandths of a bit.
 */
struct bl_gx3190_probe {
    uint16_t input;
    uint8_t checker;
    bool external; /* as in a route */
};

enum bl_result bl_gx3190_measure_eye(const struct bl_gx3190 *chip,
                                     const struct bl_gx3190_probe *probe, uint16_t *width);

enum { BL_GX3190_BOOSTS = 4 };

struct bl_gx3190_tuning {
    uint8_t boost;
    uint16_t widths[BL_GX3190_BOOSTS];
};

/* Measures at each EQ_BOOST, which the input's traffic feels for some 2 ms, and keeps the best. */
enum bl_result bl_gx3190_tune_input(const struct bl_gx3190 *chip,
                                    const struct bl_gx3190_probe *probe,
                                    struct bl_gx3190_tuning *tuning);

/* A fresh, uncalibrated conversion, which takes 10 ms. */
enum bl_result bl_gx3190_temperature(const struct bl_gx3190 *chip, uint32_t sensor,
                                     int32_t *millidegrees);

#ifdef __cplusplus
}
#endif

#endif
