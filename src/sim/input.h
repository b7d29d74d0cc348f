/* Being removed: include this directly. */
#include "parts/kit/kit.h"
