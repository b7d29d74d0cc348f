/* What the host has done to the board, apart from driving pins. The engine forgets it. */
#ifndef BL_RULES_DEEDS_H
#define BL_RULES_DEEDS_H

#include "base/array.h"
#include "engine/sim.h"

enum bl_deed_kind { BL_DEED_FAULT, BL_DEED_POWER_OFF, BL_DEED_POWER_ON, BL_DEED_PLAY };

struct bl_deed {
    enum bl_deed_kind kind;
    bl_time time;
    const struct bl_part *part;
    struct bl_pin pin; /* of a fault */
    struct bl_fault fault;
};

/* In order of time. */
struct bl_deeds {
    BL_ARRAY(struct bl_deed) list;
};

#endif
