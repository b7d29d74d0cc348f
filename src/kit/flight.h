/* For a part that looks for what another one sent, and must know how late that can be. */
#ifndef BL_KIT_FLIGHT_H
#define BL_KIT_FLIGHT_H

#include "bitlane/part.h"

/* During `run`: no signal spends longer than this in wires on its way to the node. */
bl_time bl_node_flight(const struct bl_node *node);

#endif
