#include "engine/contract/x86/phase_kernel.h"
