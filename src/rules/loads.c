#include "rules/loads.h"

#include "engine/pace.h"
#include "parts/chips/gx3190/gx3190.h"

/* An instrument's termination is ideal; of the chips, only a GX3190 can terminate to 1.2 V. */
static bool suits_low_supply(const struct bl_port *load, uint32_t member)
{
    const struct bl_part *part = bl_port_part(load);
    if (bl_port_wiring(load)->coupling != BL_COUPLING_DC)
        return false;
    if (part->type == &bl_gx3190_type)
        return bl_gx_supply_class(part->supplies[BL_GX_VCC_IN1 + member % 2]) == 12;
    return !part->type->is_chip;
}

static void label_part(const struct bl_part *part)
{
    for (const struct bl_pin_def *def = part->type->pins; def && def->name; def++) {
        if (def->direction != BL_IN || def->within)
            continue;
        for (uint32_t member = 0; member < bl_pin_def_members(def); member++) {
            struct bl_port *load = bl_port(part, def->name, member);
            if (!bl_is_lane(load) || !bl_port_is_wired(load))
                continue;
            if (!suits_low_supply(load, member))
                bl_port_label(load, BL_GX_UNFIT_LOAD, load);
            /* An LVDS input's default coupling is not known yet, and it has no pull-ups to share.
             */
            if (def->kind == BL_PIN_SERIAL && bl_port_wiring(load)->coupling == BL_COUPLING_DC)
                bl_port_label(load, BL_GX_DC_LOAD, load);
        }
    }
}

static void label_board(void *sim)
{
    bool is_needed = false;
    for (size_t i = 0; i < bl_sim_part_count(sim); i++)
        is_needed |= bl_sim_part_at(sim, i)->type == &bl_gx3190_type;
    for (size_t i = 0; is_needed && i < bl_sim_part_count(sim); i++)
        label_part(bl_sim_part_at(sim, i));
}

void bl_label_loads(struct bl_sim *sim)
{
    bl_sim_guard(sim, label_board, sim);
}
