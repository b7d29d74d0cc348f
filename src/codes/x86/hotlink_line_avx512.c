#include "codes/x86/hotlink_decode_kernel.h"
#include "codes/x86/hotlink_encode_kernel.h"
