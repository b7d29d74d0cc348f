/* What the core's own files share. */
#ifndef BL_PARTS_CHIPS_GX3190_CORE_INTERNAL_H
#define BL_PARTS_CHIPS_GX3190_CORE_INTERNAL_H

#include "parts/chips/gx3190/core.h"

static inline void bl_gx_store(struct bl_gx_core *core, const struct bl_gx_config *config,
                               enum bl_gx3190_field field, uint32_t member, uint32_t value)
{
    const struct bl_gx3190_place *place = &config->layout.map.fields[field];
    uint16_t *word = &core->words[bl_gx3190_address(place, member)];
    *word = bl_gx3190_insert(place, *word, value);
}

void bl_gx_broken(const struct bl_gx_call *call, enum bl_gx_rule rule, const char *format, ...)
    BL_PRINTF(3, 4);
void bl_gx_note(const struct bl_gx_call *call, const char *format, ...) BL_PRINTF(2, 3);

/* Works the output's setting out from the registers, and passes on a change. */
void bl_gx_matrix_refresh(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t output);
void bl_gx_matrix_strobes(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t before,
                          uint32_t now);
/* For UPDATE_EN pins that rose while they were shut out: tells of each salvo that stays behind. */
void bl_gx_matrix_note_missed(const struct bl_gx_core *core, const struct bl_gx_call *call,
                              uint32_t rose);
void bl_gx_matrix_act(struct bl_gx_core *core, const struct bl_gx_call *call);
void bl_gx_matrix_audit(const struct bl_gx_core *core, const struct bl_gx_call *call);

#endif
