/* The resistors across a bus LVDS line, which no one chip on it knows. */
#ifndef BL_RULES_TERMINATION_H
#define BL_RULES_TERMINATION_H

#include "engine/sim.h"

/*
 * After the wiring and before the start: checks each line for which the board gives a termination,
 * and labels it with its load. A failure is the simulation's.
 */
void bl_check_terminations(struct bl_sim *sim);

#endif
