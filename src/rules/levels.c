#include "rules/levels.h"

#include "engine/pace.h"
#include "rules/level_checks.h"

struct bl_level_check {
    const struct bl_level_check_type *type;
    void *state;
    size_t size;
    struct bl_level_check *next;
};

void *bl_levels_add_check(struct bl_levels *levels, struct bl_port *pin,
                          const struct bl_level_check_type *type, size_t size)
{
    struct bl_part *part = bl_port_part(pin);
    struct bl_level_check *check = bl_part_allocate(part, sizeof *check);
    *check = (struct bl_level_check){type, bl_part_allocate(part, size), size, levels->checks};
    levels->checks = check;
    bl_sim_watch_slices(pin, type->slice_ended, check->state);
    return check->state;
}

/* A capacitor keeps the driver's voltage from a pair. */
static bool can_be_driven(const struct bl_port *port)
{
    const struct bl_pin_def *def = bl_port_def(port);
    if (def->direction == BL_OUT || def->kind == BL_PIN_INTERNAL)
        return false;
    return !bl_is_lane(port) ||
           (bl_port_is_wired(port) && bl_port_wiring(port)->coupling == BL_COUPLING_DC);
}

/* The ports from `first` to before `end` are one part's. */
static void check_part(struct bl_levels *levels, struct bl_sim *sim, size_t first, size_t end)
{
    struct bl_part *part = bl_port_part(bl_sim_port_at(sim, first));
    size_t room = 0;
    for (size_t i = first; i < end; i++)
        room += can_be_driven(bl_sim_port_at(sim, i));
    struct bl_stated_pins pins = {bl_part_allocate(part, room * sizeof *pins.items), 0};
    for (size_t i = first; i < end; i++) {
        struct bl_port *port = bl_sim_port_at(sim, i);
        if (!can_be_driven(port))
            continue;
        const struct bl_stated_pin pin = {port, bl_pin_limits(port)};
        if (pin.limits.supply_name)
            pins.items[pins.count++] = pin;
    }
    for (size_t i = 0; i < pins.count; i++) {
        bl_check_thresholds(levels, &pins.items[i]);
        if (bl_is_lane(pins.items[i].port))
            bl_watch_pair(levels, &pins.items[i]);
    }
    bl_watch_unpowered(levels, &pins);
}

struct request {
    struct bl_levels *levels;
    struct bl_sim *sim;
};

static void check_board(void *context)
{
    const struct request *request = context;
    struct bl_sim *sim = request->sim;
    const size_t count = bl_sim_port_count(sim);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const struct bl_part *part = bl_port_part(bl_sim_port_at(sim, first));
        while (end < count && bl_port_part(bl_sim_port_at(sim, end)) == part)
            end++;
        if (part->type->levels)
            check_part(request->levels, sim, first, end);
    }
}

bool bl_levels_start(struct bl_levels *levels, struct bl_sim *sim, struct bl_error *error)
{
    bl_sim_guard(sim, check_board, &(struct request){levels, sim});
    return bl_sim_is_sound(sim, error);
}

void bl_levels_copy_state(struct bl_levels *levels, struct bl_copier *copier)
{
    for (const struct bl_level_check *check = levels->checks; check; check = check->next)
        bl_copy(copier, check->state, check->size);
}

static void finish_checks(void *context)
{
    const struct request *request = context;
    bl_sim_end_slice(request->sim);
    for (const struct bl_level_check *check = request->levels->checks; check; check = check->next) {
        if (check->type->finish)
            check->type->finish(check->state);
    }
}

void bl_levels_finish(struct bl_levels *levels, struct bl_sim *sim)
{
    bl_sim_guard(sim, finish_checks, &(struct request){levels, sim});
}
