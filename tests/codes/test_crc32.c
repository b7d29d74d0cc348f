#include "support/support.h"

#include "base/bits.h"
#include "base/cpu.h"
#include "codes/crc32.h"

static void known_values(void **state)
{
    assert_int_equal(bl_crc32((const uint8_t *)"123456789", 9), 0xCBF43926);
    uint8_t header[28] = {0};
    bl_crc32_append(header, 24);
    assert_memory_equal(header + 24, "\x20\xCA\xC1\xA3", 4);
    assert_true(bl_crc32_holds(header, 28));
    header[3] ^= 4;
    assert_false(bl_crc32_holds(header, 28));
}

static void every_length_agrees_with_a_shift_register(void **state)
{
    struct bl_random random = {1};
    uint8_t *data = random_buffer(&random, 700);
    for (size_t size = 0; size < 600; size++) {
        const uint8_t *from = data + bl_random_below(&random, 64);
        uint32_t crc = 0xFFFFFFFF;
        for (size_t i = 0; i < size * 8; i++)
            crc = crc >> 1 ^ ((crc & 1) != bl_bit_get(from, i) ? 0xEDB88320 : 0);
        for (enum bl_cpu_level level = BL_CPU_SCALAR; level <= BL_CPU_AVX512; level++) {
            bl_cpu_select(level);
            assert_int_equal(bl_crc32(from, size), ~crc);
        }
    }
    bl_buffer_free(data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_values),
        cmocka_unit_test(every_length_agrees_with_a_shift_register),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
