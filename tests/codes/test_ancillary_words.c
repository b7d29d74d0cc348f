#include "support/support.h"

#include "base/bits.h"
#include "base/random.h"
#include "codes/ancillary_words.h"
#include "support/cpu_levels.h"

enum { PAIRS = 31, SPAN = 2 * PAIRS, ROOM = 12 * SPAN + 2 };

static void put_one(uint16_t *pairs, uint64_t head, const int32_t *row, uint32_t flags)
{
    bl_put_audio_packets(pairs, &(struct bl_audio_samples){row, &head, &flags}, 1, 1);
}

/* Line 9 of a recording of real equipment. */
static void a_real_packet_is_made_and_read(void **state)
{
    static const uint16_t real[] = {0x000, 0x3FF, 0x3FF, 0x2E7, 0x242, 0x218, 0x1E5, 0x211,
                                    0x200, 0x1D5, 0x120, 0x200, 0x200, 0x1D5, 0x120, 0x200,
                                    0x200, 0x200, 0x200, 0x200, 0x200, 0x200, 0x200, 0x200,
                                    0x23A, 0x2A6, 0x260, 0x21B, 0x2CF, 0x161, 0x2AC};
    const int32_t samples[16] = {0x020D5000, 0x020D5000, 0, 0};
    FOR_EACH_CPU_LEVEL (level) {
        uint16_t pairs[ROOM] = {0};
        int32_t read[16];
        put_one(pairs, bl_audio_packet_head(0xE7, 0x42, 0x11E5), samples, 0);
        for (size_t i = 0; i < PAIRS; i++) {
            assert_int_equal(pairs[2 * i], real[i]);
            assert_int_equal(pairs[2 * i + 1], 0x040);
        }
        assert_int_equal(bl_get_audio_packets(pairs, 4, read), 1);
        assert_memory_equal(read, samples, 4 * sizeof *read);
    }
}

static void check_reading(uint16_t *pairs, const int32_t *rows)
{
    int32_t read[16];
    assert_int_equal(bl_get_audio_packets(pairs, 4, read), 4);
    assert_memory_equal(read, rows, sizeof read);
    for (size_t bit = 0; bit < 4 * 310; bit++) {
        pairs[bit / 10 * 2] ^= 1 << bit % 10;
        assert_int_equal(bl_get_audio_packets(pairs, 4, read), bit / 310);
        pairs[bit / 10 * 2] ^= 1 << bit % 10;
    }
    /* Two words that change places keep their parity and the checksum, but not the ECC. */
    const uint16_t word = pairs[SPAN + 2 * 9];
    pairs[SPAN + 2 * 9] = pairs[SPAN + 2 * 10];
    pairs[SPAN + 2 * 10] = word;
    assert_int_equal(bl_get_audio_packets(pairs, 4, read), word == pairs[SPAN + 2 * 9] ? 4 : 1);
}

static void every_kernel_agrees_and_sees_any_wrong_bit(void **state)
{
    struct bl_random random = {1};
    for (size_t round = 0; round < 120; round++) {
        const size_t count = 1 + round % 3, groups = 1 + round % 4;
        int32_t rows[3 * 16];
        uint64_t heads[3];
        uint32_t flags[3];
        for (size_t i = 0; i < BL_COUNT(rows); i++)
            rows[i] = (int32_t)(bl_random_next(&random) << 8);
        for (size_t i = 0; i < count; i++) {
            const uint64_t bits = bl_random_next(&random);
            heads[i] = bl_audio_packet_head(0xE7, (uint8_t)bits, (uint16_t)(bits >> 16));
            flags[i] = (uint32_t)(bits >> 32) & (BL_AES_Z | BL_AES_C);
        }
        uint16_t scalar[ROOM], pairs[ROOM];
        FOR_EACH_CPU_LEVEL (level) {
            for (size_t i = 0; i < ROOM; i++)
                pairs[i] = i % 2 ? 0x040 : 0x200;
            bl_put_audio_packets(pairs, &(struct bl_audio_samples){rows, heads, flags}, count,
                                 groups);
            if (level == BL_CPU_SCALAR)
                memcpy(scalar, pairs, sizeof pairs);
            assert_memory_equal(pairs, scalar, sizeof pairs);
            if (count == 1 && groups == 4)
                check_reading(pairs, rows);
        }
    }
}

static void the_ecc_mends_one_bit_in_each_place_and_refuses_two(void **state)
{
    const int32_t samples[16] = {0x12345600, -0x100, 0, 0x7FFFFF00};
    struct bl_random random = {2};
    for (size_t round = 0; round < 300; round++) {
        uint16_t pairs[ROOM];
        struct bl_audio_packet packet;
        put_one(pairs, bl_audio_packet_head(0xE5, 9, 77), samples, BL_AES_Z);
        size_t word = 0;
        for (size_t bit = 0; bit < 8; bit++) {
            word = bl_random_below(&random, 30);
            pairs[2 * word] ^= 1 << bit;
        }
        assert_true(bl_mend_audio_packet(pairs, &packet));
        assert_int_equal(packet.did, 0xE5);
        for (size_t i = 0; i < 4; i++)
            assert_int_equal(bl_subframe_sample(packet.subframes[i]), samples[i]);
        pairs[2 * ((word + 1 + bl_random_below(&random, 29)) % 30)] ^= 0x80;
        assert_false(bl_mend_audio_packet(pairs, &packet));
    }
}

static void the_search_finds_each_reserved_value_in_its_own_stream(void **state)
{
    static const uint16_t reserved[] = {0x000, 0x003, 0x3FC, 0x3FF};
    uint16_t *words = bl_buffer_new(100 * sizeof *words);
    FOR_EACH_CPU_LEVEL (level) {
        for (size_t at = 0; at < 100; at++) {
            for (size_t i = 0; i < 100; i++)
                words[i] = i == at ? reserved[at / 2 % 4] : i % 3 ? 0x004 : 0x3FB;
            assert_int_equal(bl_find_reserved_word(words, 90, 1), at < 90 ? at : 90);
            assert_int_equal(bl_find_reserved_word(words, 99, 2), at % 2 ? 99 : at);
        }
    }
    bl_buffer_free(words);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_real_packet_is_made_and_read),
        cmocka_unit_test(every_kernel_agrees_and_sees_any_wrong_bit),
        cmocka_unit_test(the_ecc_mends_one_bit_in_each_place_and_refuses_two),
        cmocka_unit_test(the_search_finds_each_reserved_value_in_its_own_stream),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
