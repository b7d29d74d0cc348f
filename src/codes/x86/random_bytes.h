#ifndef BL_CODES_X86_RANDOM_BYTES_H
#define BL_CODES_X86_RANDOM_BYTES_H

#include <stddef.h>
#include <stdint.h>

#define BL_WYRAND_STEP UINT64_C(0xA0761D6478BD642F)
#define BL_WYRAND_MIX UINT64_C(0xE7037ED1A0B428DB)

/* For more than 32 bytes. */
void bl_random_bytes_avx2(uint64_t state, uint8_t *bytes, size_t size);
void bl_random_bytes_avx512(uint64_t state, uint8_t *bytes, size_t size);

#endif
