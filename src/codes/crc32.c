#include "codes/crc32.h"

#include "base/bits.h"
#include "base/cpu.h"
#include "codes/arm/twins.h"
#include "codes/x86/crc32_fold.h"

/* A CRC is linear, so a table of 256 follows from its entries for the eight single bits. */
#define TABLE4(v, a, b) (v), (v) ^ (a), (v) ^ (b), (v) ^ (a) ^ (b)
#define TABLE16(v, a, b, c, d) \
    TABLE4(v, a, b), TABLE4((v) ^ (c), a, b), TABLE4((v) ^ (d), a, b), TABLE4((v) ^ (c) ^ (d), a, b)
#define TABLE32(v, a, b, c, d, e) TABLE16(v, a, b, c, d), TABLE16((v) ^ (e), a, b, c, d)
#define TABLE64(v, f, ...) TABLE32(v, __VA_ARGS__), TABLE32((v) ^ (f), __VA_ARGS__)
#define TABLE128(v, g, ...) TABLE64(v, __VA_ARGS__), TABLE64((v) ^ (g), __VA_ARGS__)
#define TABLE(a, b, c, d, e, f, g, h) \
    TABLE128(0U, g, f, a, b, c, d, e), TABLE128(h, g, f, a, b, c, d, e)

/* Row n is for a byte that n more bytes follow. */
static const uint32_t tables[8][256] = {
    {TABLE(0x77073096, 0xEE0E612C, 0x076DC419, 0x0EDB8832, 0x1DB71064, 0x3B6E20C8, 0x76DC4190,
           0xEDB88320)},
    {TABLE(0x191B3141, 0x32366282, 0x646CC504, 0xC8D98A08, 0x4AC21251, 0x958424A2, 0xF0794F05,
           0x3B83984B)},
    {TABLE(0x01C26A37, 0x0384D46E, 0x0709A8DC, 0x0E1351B8, 0x1C26A370, 0x384D46E0, 0x709A8DC0,
           0xE1351B80)},
    {TABLE(0xB8BC6765, 0xAA09C88B, 0x8F629757, 0xC5B428EF, 0x5019579F, 0xA032AF3E, 0x9B14583D,
           0xED59B63B)},
    {TABLE(0x3D6029B0, 0x7AC05360, 0xF580A6C0, 0x30704BC1, 0x60E09782, 0xC1C12F04, 0x58F35849,
           0xB1E6B092)},
    {TABLE(0xCB5CD3A5, 0x4DC8A10B, 0x9B914216, 0xEC53826D, 0x03D6029B, 0x07AC0536, 0x0F580A6C,
           0x1EB014D8)},
    {TABLE(0xA6770BB4, 0x979F1129, 0xF44F2413, 0x33EF4E67, 0x67DE9CCE, 0xCFBD399C, 0x440B7579,
           0x8816EAF2)},
    {TABLE(0xCCAA009E, 0x4225077D, 0x844A0EFA, 0xD3E51BB5, 0x7CBB312B, 0xF9766256, 0x299DC2ED,
           0x533B85DA)},
};

static uint32_t update(uint32_t crc, const uint8_t *data, size_t size)
{
    for (; size >= 8; data += 8, size -= 8) {
        const uint64_t word = bl_load64(data) ^ crc;
        crc = tables[7][word & 255] ^ tables[6][word >> 8 & 255] ^ tables[5][word >> 16 & 255] ^
              tables[4][word >> 24 & 255] ^ tables[3][word >> 32 & 255] ^
              tables[2][word >> 40 & 255] ^ tables[1][word >> 48 & 255] ^ tables[0][word >> 56];
    }
    for (; size > 0; data++, size--)
        crc = tables[0][(crc ^ *data) & 255] ^ crc >> 8;
    return crc;
}

uint32_t bl_crc32(const uint8_t *data, size_t size)
{
#if BL_X86
    const enum bl_cpu_level level = bl_cpu_level();
    if (size >= 128 && level >= BL_CPU_AVX512)
        return bl_crc32_fold_avx512(data, size);
    if (size > 64 && level >= BL_CPU_VPCLMUL)
        return bl_crc32_fold_wide(data, size);
    if (size >= 16 && level >= BL_CPU_AVX2)
        return bl_crc32_fold(data, size);
#elif BL_ARM
    if (bl_cpu_level() >= BL_CPU_ARM_CRC32)
        return bl_crc32_arm(data, size);
#endif
    return ~update(UINT32_MAX, data, size);
}
