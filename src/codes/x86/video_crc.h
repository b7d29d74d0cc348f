/* Carry-less folding: a long run of words becomes a short one with the same CRC. */
#ifndef BL_CODES_X86_VIDEO_CRC_H
#define BL_CODES_X86_VIDEO_CRC_H

#include <stddef.h>
#include <stdint.h>

#include "base/macros.h"

enum { BL_FOLD_BLOCK = 64, BL_FOLDED_WORDS = 8 };

/* To move 128 bits on by n: a CRC register that holds 1, after n and after n - 64 steps. */
struct bl_fold_distance {
    int64_t low, high;
};

static const struct bl_fold_distance crc18_by_80 = {0x10D75, 0x19404};
static const struct bl_fold_distance crc18_by_160 = {0x19353, 0x39326};
static const struct bl_fold_distance crc18_by_320 = {0x0A680, 0x27091};
static const struct bl_fold_distance crc18_by_640 = {0x33089, 0x11742};
static const struct bl_fold_distance crc16_by_80 = {0x2C27, 0x19D8};
static const struct bl_fold_distance crc16_by_160 = {0xDF56, 0x8555};
static const struct bl_fold_distance crc16_by_640 = {0xB072, 0x0842};

/*
 * `folded` comes in as the CRC so far. It goes out as eight packed words whose CRC from zero,
 * XORed with the bits above them, is the new one. Both take at least BL_FOLD_BLOCK words, and
 * return how many they used.
 */
size_t bl_crc18_fold(bl_u128 folded[2], const uint16_t *words, size_t count);
size_t bl_crc16_fold(bl_u128 *folded, const uint16_t *words, size_t count);

/* The same for at least BL_FOLD_BLOCK_AVX512 words. */
enum { BL_FOLD_BLOCK_AVX512 = 128 };
size_t bl_crc18_fold_avx512(bl_u128 folded[2], const uint16_t *words, size_t count);

/*
 * Writes words whose CRCs from zero are those of `vectors` vectors of `words` from `crc`, and gives
 * their number. That is 18 vectors, so it must be given more.
 */
enum { BL_SHORTENED_WORDS = 18 * 32 };
size_t bl_crc18_shorten_avx2(uint16_t *shortened, const uint32_t crc[2], const uint16_t *words,
                             size_t vectors);
size_t bl_crc18_shorten_avx512(uint16_t *shortened, const uint32_t crc[2], const uint16_t *words,
                               size_t vectors);

#endif
