/* The ready-made SPI and I2C slaves. Each is followed once at every event of its node. */
#ifndef BL_ENGINE_EASY_SLAVES_H
#define BL_ENGINE_EASY_SLAVES_H

#include "bitlane/part.h"

struct bl_spi_slave {
    const struct bl_spi_def *def;
    struct bl_input *select; /* this and the clock are controls */
    struct bl_input *clock;
    struct bl_input *input;
    struct bl_signal *output;
};

struct bl_spi_state {
    bool is_selected;
    size_t bits;       /* that have been sampled in this transfer */
    size_t words_sent; /* that `send` has been asked for */
    uint32_t received;
    uint32_t sending;
};

/* Outputs change at `effect`. */
void bl_spi_follow(struct bl_node *node, const struct bl_spi_slave *slave,
                   struct bl_spi_state *state, bl_time effect);

struct bl_i2c_slave {
    const struct bl_i2c_def *def;
    struct bl_input *clock; /* both are controls */
    struct bl_input *data;
    struct bl_signal *pull_down;
    struct bl_signal *hold_clock; /* NULL unless it stretches the clock */
};

struct bl_i2c_state {
    enum { BL_I2C_IDLE, BL_I2C_ADDRESS, BL_I2C_WRITING, BL_I2C_READING } phase;
    bool was_addressed; /* since the last STOP */
    bool is_acknowledged;
    uint32_t clocks; /* of the nine in a byte that have risen */
    size_t index;
    uint8_t byte;
};

void bl_i2c_follow(struct bl_node *node, const struct bl_i2c_slave *slave,
                   struct bl_i2c_state *state, bl_time effect);

#endif
