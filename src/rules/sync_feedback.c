#include "rules/sync_feedback.h"

#include "engine/pace.h"
#include "kit/measure.h"
#include "parts/chips/lvds/as116x.h"

enum { DEEPEST_GLUE = 4 };

/* The next of a part's inputs or outputs, or NULL. An output may be one that can let go. */
static const struct bl_port *next_port(const struct bl_part *part, enum bl_direction direction,
                                       size_t *row, uint32_t *member)
{
    for (const struct bl_pin_def *pins = part->type->pins; pins && pins[*row].name; ++*row) {
        const struct bl_pin_def *def = &pins[*row];
        const enum bl_direction own = def->direction == BL_TRISTATE ? BL_OUT : def->direction;
        while (own == direction && !def->within && *member < bl_pin_def_members(def)) {
            const struct bl_port *port = bl_port(part, def->name, (*member)++);
            if (port)
                return port;
        }
        *member = 0;
    }
    return NULL;
}

static bool feeds(const struct bl_port *from, const struct bl_part *part)
{
    size_t row = 0;
    uint32_t member = 0;
    for (const struct bl_port *in; (in = next_port(part, BL_IN, &row, &member));)
        if (bl_ports_are_joined(from, in))
            return true;
    return false;
}

/* By a wire, or through glue. */
static bool controls_sync(const struct bl_port *from, const struct bl_part *serializer,
                          uint32_t depth)
{
    if (bl_ports_are_joined(from, bl_port(serializer, "SYNC1", 0)) ||
        bl_ports_are_joined(from, bl_port(serializer, "SYNC2", 0)))
        return true;
    for (size_t i = 0; depth < DEEPEST_GLUE && i < bl_sim_part_count(serializer->sim); i++) {
        const struct bl_part *glue = bl_sim_part_at(serializer->sim, i);
        if (glue->type->is_chip || !feeds(from, glue))
            continue;
        size_t row = 0;
        uint32_t member = 0;
        for (const struct bl_port *out; (out = next_port(glue, BL_OUT, &row, &member));)
            if (controls_sync(out, serializer, depth + 1))
                return true;
    }
    return false;
}

static void check_deserializer(struct bl_part *part)
{
    const struct bl_port *lockn = bl_port(part, "LOCKN", 0);
    const struct bl_part *unheard = NULL;
    for (size_t i = 0; i < bl_sim_part_count(part->sim); i++) {
        struct bl_part *other = bl_sim_part_at(part->sim, i);
        if (other->type != &bl_as1160_type ||
            !bl_ports_are_joined(bl_port(other, "DO", 0), bl_port(part, "RI", 0)))
            continue;
        BL_COVER(part->hooks, true, BL_AS116X_SYNC_FEEDBACK);
        bl_part_catch_up(other);
        if (controls_sync(lockn, other, 0) ||
            (bl_port_was_polled(lockn) && bl_as1160_was_asked_to_sync(other)))
            return;
        unheard = other;
    }
    if (unheard)
        bl_part_raise(part, BL_AS116X_SYNC_FEEDBACK, 0,
                      "LOCKN controls neither SYNC pin of %s, so lock depends on the data. Wire it "
                      "to SYNC1 or SYNC2, or have firmware read it and pulse one.",
                      unheard->name);
}

static void check_board(void *sim)
{
    for (size_t i = 0; i < bl_sim_part_count(sim); i++) {
        struct bl_part *part = bl_sim_part_at(sim, i);
        if (part->type != &bl_as1161_type)
            continue;
        bl_part_catch_up(part);
        if (bl_as1161_was_enabled(part))
            check_deserializer(part);
    }
}

void bl_check_sync_feedback(struct bl_sim *sim)
{
    bl_sim_guard(sim, check_board, sim);
}
