/* What the files of script verbs share. */
#ifndef BL_PARTS_CHIPS_GX3190_VERBS_H
#define BL_PARTS_CHIPS_GX3190_VERBS_H

#include "parts/chips/gx3190/gx3190.h"

static inline struct bl_gx_chip *chip_of(const struct bl_call *call)
{
    return call->part->data;
}

static inline const struct bl_value *argument(const struct bl_call *call, const char *name)
{
    return bl_value(call->arguments, name);
}

static inline uint32_t number(const struct bl_call *call, const char *name)
{
    return (uint32_t)argument(call, name)->integer;
}

/* For the port that HOST_SP selects now. */
const struct bl_gx3190 *bl_gx_driver(const struct bl_call *call);

/* verbs_registers.c */
bool bl_gx_check_write(const struct bl_call *call, struct bl_error *error);
bool bl_gx_check_read(const struct bl_call *call, struct bl_error *error);
bool bl_gx_run_write(struct bl_call *call, struct bl_error *error);
bool bl_gx_run_read(struct bl_call *call, struct bl_error *error);

/* verbs_lanes.c */
bool bl_gx_check_input(const struct bl_call *call, const struct bl_value *value, int64_t input,
                       struct bl_error *error);
bool bl_gx_check_route(const struct bl_call *call, struct bl_error *error);
bool bl_gx_check_stage(const struct bl_call *call, struct bl_error *error);
bool bl_gx_run_route(struct bl_call *call, struct bl_error *error);
bool bl_gx_run_stage(struct bl_call *call, struct bl_error *error);
bool bl_gx_run_strobe(struct bl_call *call, struct bl_error *error);
bool bl_gx_check_input_setup(const struct bl_call *call, struct bl_error *error);
bool bl_gx_run_input_setup(struct bl_call *call, struct bl_error *error);
bool bl_gx_check_output_setup(const struct bl_call *call, struct bl_error *error);
bool bl_gx_run_output_setup(struct bl_call *call, struct bl_error *error);

/* verbs_test.c */
bool bl_gx_check_generate(const struct bl_call *call, struct bl_error *error);
bool bl_gx_run_generate(struct bl_call *call, struct bl_error *error);
bool bl_gx_check_prbs(const struct bl_call *call, struct bl_error *error);
bool bl_gx_run_prbs(struct bl_call *call, struct bl_error *error);
bool bl_gx_run_eye(struct bl_call *call, struct bl_error *error);
bool bl_gx_check_tune(const struct bl_call *call, struct bl_error *error);
bool bl_gx_run_tune(struct bl_call *call, struct bl_error *error);
bool bl_gx_run_temperature(struct bl_call *call, struct bl_error *error);

#endif
