/* Reads registers for a debugger: with no transaction, and no effect on the chip. */
#include "parts/chips/gx3190/host.h"

static union bl_gx_status status_now(void *context, bl_time time, uint32_t unit)
{
    (void)time;
    const struct bl_gx_chip *chip = context;
    return (union bl_gx_status){bl_port_read(chip->status_links[unit]).value};
}

static uint16_t word_at(const struct bl_part *part, uint32_t address)
{
    static const struct bl_gx_core_hooks hooks = {.status = status_now};
    struct bl_gx_chip *chip = part->data;
    /* A read stores the checkers' status in the core, so it is given a copy. */
    struct bl_gx_core core = ((const struct bl_gx_host_state *)chip->host->state)->core;
    return bl_gx_core_read(&core, &(struct bl_gx_call){&chip->config, &hooks, chip}, address);
}

bool bl_gx_peek(const struct bl_part *part, const char *name, uint32_t index, uint32_t *value,
                struct bl_error *error)
{
    if (!name) {
        if (index >= BL_GX3190_ADDRESSES)
            return bl_bad_input(error, "the addresses of %s end at 0xFFF", part->name);
        *value = word_at(part, index);
        return true;
    }
    enum bl_gx3190_field field;
    if (!bl_gx_find_field(name, &field, error))
        return false;
    if (index >= bl_gx3190_members(field))
        return bl_bad_input(error, "%s needs an index from 0 to %u", name,
                            bl_gx3190_members(field) - 1);
    const struct bl_gx_chip *chip = part->data;
    const struct bl_gx3190_place *place = &chip->config.layout.map.fields[field];
    *value = bl_gx3190_extract(place, word_at(part, bl_gx3190_address(place, index)));
    return true;
}
