/* Which serial inputs suit a GX3190 output that swings 800 mV from a supply of 1.2 V. */
#ifndef BL_RULES_LOADS_H
#define BL_RULES_LOADS_H

#include "engine/sim.h"

/* After the wiring and before the start: labels those that do not. A failure is the simulation's.
 */
void bl_label_unfit_loads(struct bl_sim *sim);

#endif
