#include "engine/easy/slaves.h"

static uint32_t word_bits(const struct bl_spi_def *def)
{
    return def->bits ? def->bits : 8;
}

/* Where the transfer's next bit lies in its word. */
static uint32_t next_place(const struct bl_spi_def *def, const struct bl_spi_state *state)
{
    const uint32_t done = (uint32_t)(state->bits % word_bits(def));
    return def->lsb_first ? done : word_bits(def) - 1 - done;
}

static void shift_out(struct bl_node *node, const struct bl_spi_slave *slave,
                      struct bl_spi_state *state, bl_time effect)
{
    const struct bl_spi_def *def = slave->def;
    if (!slave->output)
        return;
    const size_t index = state->bits / word_bits(def);
    if (state->words_sent <= index) {
        state->sending = def->send ? def->send(node, index) : 0;
        state->words_sent = index + 1;
    }
    bl_drive(slave->output, effect, state->sending >> next_place(def, state) & 1);
}

static void sample(struct bl_node *node, const struct bl_spi_slave *slave,
                   struct bl_spi_state *state)
{
    const struct bl_spi_def *def = slave->def;
    if (slave->input)
        state->received |= (bl_read_at(slave->input, node->now - 1).value & 1)
                           << next_place(def, state);
    if (++state->bits % word_bits(def))
        return;
    if (def->receive)
        def->receive(node, state->bits / word_bits(def) - 1, state->received);
    state->received = 0;
}

void bl_spi_follow(struct bl_node *node, const struct bl_spi_slave *slave,
                   struct bl_spi_state *state, bl_time effect)
{
    const struct bl_spi_def *def = slave->def;
    const uint32_t clock = bl_level(slave->clock);
    if (state->is_selected && clock != bl_reading_before(slave->clock)->value) {
        const bool samples_on_rise = def->mode == 0 || def->mode == 3;
        if (clock == samples_on_rise)
            sample(node, slave, state);
        else
            shift_out(node, slave, state, effect);
    }

    /* A select that nobody drives yet reads as 0, but starts no transfer. */
    const struct bl_reading *select = bl_reading(slave->select);
    const bool is_selected = !(select->value | select->floating | select->mid);
    if (is_selected == state->is_selected)
        return;
    const size_t bits = state->bits;
    *state = (struct bl_spi_state){.is_selected = is_selected};
    if (is_selected && def->mode % 2 == 0)
        shift_out(node, slave, state, effect);
    if (!is_selected && slave->output)
        bl_release(slave->output, effect);
    if (!is_selected && def->end)
        def->end(node, bits);
}
