/* A pixel of noise is a hash of its place, and each half of the hash scales to one sample. */
#ifndef BL_CODES_NOISE_HASH_H
#define BL_CODES_NOISE_HASH_H

#include <stdint.h>

#define BL_NOISE_STEP UINT32_C(0x9E3779B9)
#define BL_NOISE_MIX_1 UINT32_C(0x85EBCA6B)
#define BL_NOISE_MIX_2 UINT32_C(0xC2B2AE35)
enum { BL_NOISE_FLOOR = 64, BL_NOISE_Y_LEVELS = 940 - 63, BL_NOISE_C_LEVELS = 960 - 63 };

#endif
