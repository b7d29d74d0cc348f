/*
 * What a GX3190 output needs to know of the serial inputs that it drives: which are DC-coupled, and
 * which cannot take 800 mV from a supply of 1.2 V.
 */
#ifndef BL_RULES_LOADS_H
#define BL_RULES_LOADS_H

#include "engine/sim.h"

/* After the wiring and before the start: labels them. A failure is the simulation's. */
void bl_label_loads(struct bl_sim *sim);

#endif
