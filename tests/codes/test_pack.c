#include "support/support.h"

#include "base/bits.h"
#include "codes/pack.h"
#include "support/cpu_levels.h"

enum { MOST = 700 };

static void packs_low_bit_first(void **state)
{
    const uint16_t words[] = {0x1F5, 0x1A0, 0x17D, 0x015, 0x14A, 0x34F, 0x355, 0x2E7};
    const uint8_t packed[] = {0xF5, 0x81, 0xD6, 0x57, 0x05, 0x4A, 0x3D, 0x5D, 0xF5, 0xB9};
    uint8_t *bytes = bl_buffer_new(sizeof packed);
    bl_pack10(bytes, 0, words, 8);
    assert_memory_equal(bytes, packed, sizeof packed);
    bl_buffer_free(bytes);
}

static void every_level_puts_each_bit_in_its_place(void **state)
{
    struct bl_random random = {.key = 1};
    uint16_t *words = random_buffer(&random, 2 * (MOST + 16));
    uint16_t *room = bl_buffer_new(2 * (MOST + 32));
    uint8_t *before = random_buffer(&random, 2 * MOST), *bytes = bl_buffer_new(2 * MOST);
    FOR_EACH_CPU_LEVEL (level)
        for (int round = 0; round < 600; round++) {
            const size_t count = bl_random_below(&random, MOST), at = bl_random_below(&random, 70);
            const uint16_t *from = words + bl_random_below(&random, 16);
            memcpy(bytes, before, 2 * MOST);
            bl_pack10(bytes, at, from, count);
            for (size_t i = 0; i < at; i++)
                assert_int_equal(bl_bit_get(bytes, i), bl_bit_get(before, i));
            uint16_t *back = room + bl_random_below(&random, 32);
            bl_unpack10(back, bytes, at, count);
            for (size_t i = 0; i < count; i++) {
                assert_int_equal(bl_bits_get(bytes, at + 10 * i, 10), from[i] & 0x3FF);
                assert_int_equal(back[i], from[i] & 0x3FF);
            }
        }
    bl_buffer_free(words);
    bl_buffer_free(room);
    bl_buffer_free(before);
    bl_buffer_free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packs_low_bit_first),
        cmocka_unit_test(every_level_puts_each_bit_in_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
