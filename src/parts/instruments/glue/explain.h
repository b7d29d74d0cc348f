/* The `explain` hooks of the gate and the flip-flop, for `link-down`. */
#ifndef BL_PARTS_INSTRUMENTS_GLUE_EXPLAIN_H
#define BL_PARTS_INSTRUMENTS_GLUE_EXPLAIN_H

#include "kit/kit.h"

/* `holding_level` decides the output from any one input: 0 for AND, 1 for OR, -1 if none does. */
void bl_gate_explain(const struct bl_part *part, int holding_level, struct bl_why *why);
void bl_flip_flop_explain(const struct bl_part *part, const struct bl_port *output,
                          struct bl_why *why);

#endif
