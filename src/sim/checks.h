/* Being removed: include this directly. */
#include "parts/kit/checks.h"
