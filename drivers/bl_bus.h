/*
 * How a driver reaches its chip. Firmware fills one in per chip with its own GPIO and delay
 * routines; a bench supplies one that leads to the model's pins.
 *
 * `pin` comes from the pin list in that chip's driver header, and may be a whole bus such as
 * ADDR. Values are electrical levels, with the bus's lowest pin in bit 0.
 */
#ifndef BL_BUS_H
#define BL_BUS_H

#include <stdint.h>

struct bl_bus {
    void *context;
    /* Drives the pin, making it an output of the host if it was not. */
    void (*write)(void *context, uint32_t pin, uint32_t value);
    /* Stops driving the pin, so that the chip may. */
    void (*release)(void *context, uint32_t pin);
    uint32_t (*read)(void *context, uint32_t pin);
    /* Waits at least this long. */
    void (*delay_ns)(void *context, uint32_t nanoseconds);
};

/* What every driver call that can fail returns. */
enum bl_result {
    BL_DONE = 0,
    BL_ILLEGAL = -1,          /* the datasheet forbids the setting; nothing was written */
    BL_TIMEOUT = -2,          /* the chip did not reach the state in the datasheet's time */
    BL_NO_ACK = -3,           /* an I2C address or byte was not acknowledged */
    BL_BUS_BUSY = -4,         /* something else holds the I2C data line low */
    BL_TRANSPORT_FAILED = -5, /* a callback said that it had failed */
    BL_NO_CHIP = -6           /* what was written to the chip did not read back */
};

/*
 * For the drivers: the bus to use for a chip of this type, which on real hardware is just `bus`.
 * In a program that links libbitlane, a bus that is NULL or another chip's fails the bench; see
 * bitlane/firmware.h. The reference is weak, so no program needs that library.
 */
#if __STDC_HOSTED__ && defined(__GNUC__) && defined(__linux__) && !defined(__cplusplus)
__attribute__((weak, visibility("default"))) const struct bl_bus *
bl_bench_check_bus(const struct bl_bus *bus, const char *chip); /* NOLINT: now also weak */
#define BL_CHECKED_BUS(bus, chip) (bl_bench_check_bus ? bl_bench_check_bus(bus, chip) : (bus))
#else
#define BL_CHECKED_BUS(bus, chip) (bus)
#endif

/* For the drivers: a small processor has no divide instruction, and they use no library. */
static inline uint32_t bl_divide(uint32_t dividend, uint32_t divisor)
{
    uint32_t quotient = 0;
    for (uint32_t bit = 32; bit-- > 0;) {
        if (dividend >> bit >= divisor) {
            dividend -= divisor << bit;
            quotient |= UINT32_C(1) << bit;
        }
    }
    return quotient;
}

#endif
