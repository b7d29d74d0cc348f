#ifndef BL_CODES_X86_CRC32_FOLD_H
#define BL_CODES_X86_CRC32_FOLD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* bl_crc32() of 16 or more bytes. `wide` needs BL_CPU_VPCLMUL. */
uint32_t bl_crc32_fold(const uint8_t *data, size_t size, bool wide);

/* For at least 128 bytes. */
uint32_t bl_crc32_fold_avx512(const uint8_t *data, size_t size);

#endif
