#include "engine/wiring/x86/error_cells_kernel.h"
