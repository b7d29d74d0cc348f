/* The slave's side of the I2C-bus specification (NXP UM10204, section 3.1). */
#include "engine/easy/slaves.h"

enum { DATA_CLOCKS = 8 };

static void put(const struct bl_i2c_slave *slave, bl_time effect, bool high)
{
    bl_drive_level(slave->pull_down, effect, (struct bl_level){.driven = !high});
}

static void on_rise(const struct bl_i2c_slave *slave, struct bl_i2c_state *state)
{
    const uint32_t bit = bl_reading_before(slave->data)->value;
    if (state->clocks < DATA_CLOCKS && state->phase != BL_I2C_READING)
        state->byte = (uint8_t)((uint32_t)state->byte << 1 | bit);
    if (state->clocks == DATA_CLOCKS && state->phase == BL_I2C_READING)
        state->is_acknowledged = !bit;
    state->clocks++;
}

static bool accepts_byte(struct bl_node *node, const struct bl_i2c_def *def,
                         struct bl_i2c_state *state)
{
    if (state->phase == BL_I2C_WRITING)
        return def->receive && def->receive(node, state->index++, state->byte);
    const bool is_ours = def->start && def->start(node, state->byte >> 1, state->byte & 1);
    state->was_addressed |= is_ours;
    return is_ours;
}

static void begin_byte(struct bl_node *node, const struct bl_i2c_def *def,
                       struct bl_i2c_state *state)
{
    state->clocks = 0;
    if (!state->is_acknowledged)
        state->phase = BL_I2C_IDLE;
    else if (state->phase == BL_I2C_ADDRESS)
        state->phase = state->byte & 1 ? BL_I2C_READING : BL_I2C_WRITING;
    if (state->phase == BL_I2C_READING)
        state->byte = def->send ? def->send(node, state->index++) : UINT8_MAX;
}

/* Gives what the slave puts on the data line for the coming clock. */
static bool on_fall(struct bl_node *node, const struct bl_i2c_def *def, struct bl_i2c_state *state)
{
    if (state->clocks > DATA_CLOCKS)
        begin_byte(node, def, state);
    if (state->phase == BL_I2C_READING)
        return state->clocks == DATA_CLOCKS || (state->byte << state->clocks & 0x80);
    if (state->clocks < DATA_CLOCKS)
        return true;
    state->is_acknowledged = accepts_byte(node, def, state);
    return !state->is_acknowledged;
}

static void stretch(struct bl_node *node, const struct bl_i2c_slave *slave, bl_time effect)
{
    const bl_time length = slave->def->stretch(node);
    if (length <= 0)
        return;
    bl_drive(slave->hold_clock, effect, 0);
    if (length < BL_NEVER)
        bl_release(slave->hold_clock, effect + length);
}

void bl_i2c_follow(struct bl_node *node, const struct bl_i2c_slave *slave,
                   struct bl_i2c_state *state, bl_time effect)
{
    const bool clock = bl_level(slave->clock), was_clock = bl_reading_before(slave->clock)->value;
    const bool data = bl_level(slave->data), was_data = bl_reading_before(slave->data)->value;
    if (clock && was_clock && data != was_data) {
        const bool is_stop = data, was_addressed = state->was_addressed;
        *state = (struct bl_i2c_state){is_stop ? BL_I2C_IDLE : BL_I2C_ADDRESS,
                                       .was_addressed = was_addressed && !is_stop};
        put(slave, effect, true);
        if (is_stop && was_addressed && slave->def->stop)
            slave->def->stop(node);
    } else if (state->phase != BL_I2C_IDLE && clock && !was_clock) {
        on_rise(slave, state);
    } else if (state->phase != BL_I2C_IDLE && !clock && was_clock) {
        const bool ends_a_byte = state->clocks > DATA_CLOCKS && state->is_acknowledged;
        put(slave, effect, on_fall(node, slave->def, state));
        if (ends_a_byte && slave->hold_clock)
            stretch(node, slave, effect);
    }
}
