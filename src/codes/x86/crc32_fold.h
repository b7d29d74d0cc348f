#ifndef BL_CODES_X86_CRC32_FOLD_H
#define BL_CODES_X86_CRC32_FOLD_H

#include <stddef.h>
#include <stdint.h>

/* For at least 16 bytes. */
uint32_t bl_crc32_fold(const uint8_t *data, size_t size);

/* For at least 64, at BL_CPU_VPCLMUL. */
uint32_t bl_crc32_fold_wide(const uint8_t *data, size_t size);

/* For at least 128. */
uint32_t bl_crc32_fold_avx512(const uint8_t *data, size_t size);

#endif
