/* What an `explain` hook usually needs. */
#ifndef BL_SIM_EXPLAIN_H
#define BL_SIM_EXPLAIN_H

#include "sim/input.h"
#include "sim/part.h"

#endif
