/* A channel must meet the limit on return loss that its wire was given. */
#ifndef BL_RULES_RETURN_LOSS_H
#define BL_RULES_RETURN_LOSS_H

#include "engine/sim.h"

extern const struct bl_rule bl_return_loss_rule;

/* At the end of a run, since the limit's band follows from the rate that the wire carried. */
void bl_check_return_loss(struct bl_sim *sim);

#endif
