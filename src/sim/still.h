/* Being removed: include this directly. */
#include "parts/kit/still.h"
