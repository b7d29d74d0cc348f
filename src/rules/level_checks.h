/* What levels.c shares with the three files that check one kind of pin each. */
#ifndef BL_RULES_LEVEL_CHECKS_H
#define BL_RULES_LEVEL_CHECKS_H

#include "rules/levels.h"
#include "rules/pin_limits.h"

/* Those pins of one part that others can drive, and that state levels. */
struct bl_stated_pins {
    struct bl_stated_pin {
        struct bl_port *port;
        struct bl_pin_limits limits;
    } * items;
    size_t count;
};

struct bl_level_check_type {
    bl_slice_callback *slice_ended;
    void (*finish)(void *state); /* or NULL */
};

/* Gives the check's state, which starts zeroed, is saved byte for byte, and is both hooks' context.
 */
void *bl_levels_add_check(struct bl_levels *levels, struct bl_port *pin,
                          const struct bl_level_check_type *type, size_t size);

void bl_check_thresholds(struct bl_levels *levels, const struct bl_stated_pin *pin);
void bl_watch_pair(struct bl_levels *levels, const struct bl_stated_pin *pin);
void bl_watch_unpowered(struct bl_levels *levels, const struct bl_stated_pins *pins);

#endif
