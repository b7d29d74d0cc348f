#include <arm_acle.h>

#include "codes/arm/twins.h"

uint32_t bl_crc32_arm(const uint8_t *data, size_t size)
{
    uint32_t crc = UINT32_MAX;
    for (; size >= 64; data += 64, size -= 64)
        for (size_t i = 0; i < 64; i += 8)
            crc = __crc32d(crc, bl_load64(data + i));
    for (; size >= 8; data += 8, size -= 8)
        crc = __crc32d(crc, bl_load64(data));
    for (; size > 0; data++, size--)
        crc = __crc32b(crc, *data);
    return ~crc;
}
