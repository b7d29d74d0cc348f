#include "engine/wiring/x86/mix_kernel.h"
