/*
 * An I2C master on two GPIO pins, with 7-bit addresses and the timing of NXP's UM10204. It only
 * ever pulls a line low or lets it go, so both need a pull-up. It waits for a stretched clock.
 */
#ifndef BL_I2C_MASTER_H
#define BL_I2C_MASTER_H

#include <stdbool.h>
#include <stddef.h>

#include "bl_bus.h"

#ifdef __cplusplus
extern "C" {
#endif

enum bl_i2c_master_pin { BL_I2C_SCL, BL_I2C_SDA };

/* After bl_i2c_master_init(), the fields up to `stretch_limit_us` may be changed. */
struct bl_i2c_master {
    uint32_t scl; /* the pins' numbers on the bus */
    uint32_t sda;
    uint32_t stretch_limit_us; /* 25 ms at first */
    /* Of the last transfer: the bytes that were acknowledged or read, addresses included. */
    size_t bytes_done;
    const struct bl_bus *bus;
    uint32_t low_ns;
    uint32_t high_ns;
};

struct bl_i2c_message {
    uint8_t address;
    bool is_read;
    uint8_t *bytes;
    size_t count; /* a write may have none, to ask whether a device is there */
    /*
     * For an SMBus block, or else 0. The first byte that is read then says how many come on top of
     * `count`, and `bytes` needs room for them. No more than this many are taken.
     */
    uint8_t longest_block;
};

/* Touches no pin. `hertz` is 1 kHz to 1 MHz, and the clock is never faster. */
enum bl_result bl_i2c_master_init(struct bl_i2c_master *master, const struct bl_bus *bus,
                                  uint32_t hertz);

/*
 * START, the messages with a repeated START between them, and STOP. BL_TIMEOUT means that SCL
 * stayed low, and BL_BUS_BUSY that SDA was low when it should have been high.
 */
enum bl_result bl_i2c_master_transfer(struct bl_i2c_master *master,
                                      const struct bl_i2c_message *messages, size_t count);

/* Frees a device that was left in the middle of a byte: up to nine clocks, and then a STOP. */
enum bl_result bl_i2c_master_clear_bus(struct bl_i2c_master *master);

#ifdef __cplusplus
}
#endif

#endif
