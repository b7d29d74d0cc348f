/* All that a node's code usually needs. */
#ifndef BL_SIM_NODE_H
#define BL_SIM_NODE_H

#include "base/copier.h"
#include "sim/input.h"
#include "sim/part.h"

#endif
