/* Each kernel, at each instruction set, against the definition taken one bit or sample at a time.
 */
#include "support/support.h"

#include "base/bits.h"
#include "codes/scramble.h"
#include "codes/video_crc.h"
#include "codes/video_words.h"
#include "support/cpu_levels.h"

enum { WORDS = 14000 };

static struct bl_random random_source = {.key = 7};
static uint16_t *data, *wire, *out;

static int make_buffers(void **state)
{
    data = random_buffer(&random_source, 2 * WORDS);
    wire = bl_buffer_new(2 * WORDS);
    out = bl_buffer_new(2 * WORDS);
    uint32_t scrambled = 0, level = 0;
    for (size_t n = 0; n < 10 * WORDS; n++) {
        data[n / 10] &= 0x3FF;
        const uint32_t bit = (data[n / 10] >> n % 10 ^ scrambled >> 4 ^ scrambled >> 8) & 1;
        scrambled = scrambled << 1 | bit;
        level ^= bit;
        wire[n / 10] |= level << n % 10;
    }
    return 0;
}

static int free_buffers(void **state)
{
    bl_buffer_free(data);
    bl_buffer_free(wire);
    bl_buffer_free(out);
    return 0;
}

static size_t piece(size_t left)
{
    const size_t count = bl_random_below(&random_source, 2U << bl_random_below(&random_source, 14));
    return BL_MIN(count, left);
}

static uint32_t crc_by_bits(uint32_t mask, uint32_t crc, uint32_t word)
{
    for (int bit = 0; bit < 10; bit++)
        crc = crc >> 1 ^ ((crc ^ word >> bit) & 1 ? mask : 0);
    return crc;
}

static void scrambles_an_eav_as_the_xilinx_model_does(void **state)
{
    const uint16_t eav[] = {0x3FF, 0x3FF, 0, 0, 0, 0, 0x2D8, 0x2D8};
    const uint16_t sent[] = {0x1F5, 0x1A0, 0x17D, 0x015, 0x14A, 0x34F, 0x355, 0x2E7};
    struct bl_scrambler scrambler;
    bl_scrambler_init(&scrambler);
    bl_scramble(&scrambler, out, eav, 8);
    assert_memory_equal(out, sent, sizeof sent);
}

static void scrambles_alike_in_any_split(void **state)
{
    FOR_EACH_CPU_LEVEL (level)
        for (int round = 0; round < 40; round++) {
            struct bl_scrambler scrambler;
            bl_scrambler_init(&scrambler);
            for (size_t at = 0, count; at < WORDS; at += count) {
                count = piece(WORDS - at);
                bl_scramble(&scrambler, out + at, data + at, count);
            }
            assert_memory_equal(out, wire, 2 * WORDS);
        }
}

static void descrambles_at_every_delay(void **state)
{
    FOR_EACH_CPU_LEVEL (level)
        for (uint32_t delay = 0; delay < 10; delay++) {
            struct bl_descrambler descrambler = {0};
            for (size_t at = 0, count; at < WORDS; at += count) {
                count = piece(WORDS - at);
                (at >= 2 && at % 2 ? bl_descramble_more : bl_descramble)(&descrambler, out + at,
                                                                         wire + at, count, delay);
            }
            for (size_t i = 1; i < WORDS; i++)
                assert_int_equal(out[i], (data[i] << 10 | data[i - 1]) >> (10 - delay) & 0x3FF);
        }
}

static void crcs_carry_on_over_any_split(void **state)
{
    uint32_t line[2] = {0}, edh = 0;
    for (size_t i = 0; i < WORDS; i++) {
        line[i % 2] = crc_by_bits(0x23000, line[i % 2], data[i]);
        edh = crc_by_bits(0x8408, edh, data[i] >= 0x3FC ? 0x3FF : data[i]);
    }
    FOR_EACH_CPU_LEVEL (level)
        for (int round = 0; round < 40; round++) {
            uint32_t crc18[2] = {0};
            uint16_t crc16 = 0;
            for (size_t at = 0, pairs; at < WORDS; at += 2 * pairs) {
                pairs = piece((WORDS - at) / 2);
                bl_crc18_pairs(crc18, data + at, pairs);
                crc16 = bl_crc16_edh(crc16, data + at, 2 * pairs);
            }
            assert_memory_equal(crc18, line, sizeof line);
            assert_int_equal(crc16, edh);
        }
}

/* Each kernel cuts a run in its own way, and what is left over is where a slip would hide. */
static void every_length_leaves_the_right_state(void **state)
{
    uint32_t line[2] = {0x2A5A5, 0x15A5A};
    for (size_t count = 2; count < 1200; count += 2) {
        for (size_t i = count - 2; i < count; i++)
            line[i % 2] = crc_by_bits(0x23000, line[i % 2], data[i]);
        FOR_EACH_CPU_LEVEL (level) {
            uint32_t crc[2] = {0x2A5A5, 0x15A5A};
            bl_crc18_pairs(crc, data, count / 2);
            assert_memory_equal(crc, line, sizeof line);
            struct bl_scrambler scrambler;
            bl_scrambler_init(&scrambler);
            bl_scramble(&scrambler, out, data, count / 2);
            bl_scramble(&scrambler, out + count / 2, data + count / 2, 1);
            assert_memory_equal(out, wire, count + 2);
        }
    }
}

static void planes_are_clipped_interleaved_and_split_again(void **state)
{
    data[5] = 0xFFFF;
    FOR_EACH_CPU_LEVEL (level)
        for (int round = 0; round < 60; round++) {
            const size_t width = 2 * piece(1000);
            const struct bl_video_row row = {data + round, data + 3000 + round, data + 6000};
            const struct bl_video_row back = {out + 5000, out + 8000, out + 10000 + round};
            size_t clipped = bl_planes_to_words(out + round, row, width);
            bl_words_to_planes(back, out + round, width);
            for (size_t i = 0; i < 2 * width; i++) {
                const uint16_t sent = i % 2 ? row.y[i / 2] : (i % 4 ? row.cr : row.cb)[i / 4];
                const uint16_t legal = sent < 4 ? 4 : sent > 0x3FB ? 0x3FB : sent;
                clipped -= legal != sent;
                assert_int_equal(out[round + i], legal);
                assert_int_equal(i % 2 ? back.y[i / 2] : (i % 4 ? back.cr : back.cb)[i / 4], legal);
            }
            assert_int_equal(clipped, 0);
        }
}

static void noise_fills_the_nominal_range_alike_at_every_level(void **state)
{
    enum { WIDTH = 3403 };
    FOR_EACH_CPU_LEVEL (level) {
        bl_noise_words(out + (level ? 2 * WIDTH : 0), WIDTH, 12345);
        if (level)
            assert_memory_equal(out, out + 2 * WIDTH, 4 * WIDTH);
    }
    size_t low = 0;
    for (size_t i = 0; i < 2 * WIDTH; i++) {
        assert_in_range(out[i], 64, i % 2 ? 940 : 960);
        low += out[i] < 507;
    }
    assert_in_range(low, WIDTH - 200, WIDTH + 200);
}

static void finds_the_start_of_each_run_of_zeros(void **state)
{
    FOR_EACH_CPU_LEVEL (level)
        for (size_t at = 41; at < 100; at++) {
            for (size_t i = 0; i < 101; i++)
                out[i] = i < 40 || i >= at ? 0 : 1 << i % 10;
            assert_int_equal(bl_find_zero_run(out + 1, 99), at - 1);
            assert_int_equal(bl_find_zero_run(out + 1, at - 2), at - 2);
        }
}

/* Black with its top bit stuck low has a zero in every other word. */
static void passes_over_runs_of_fewer_than_twenty_zero_bits(void **state)
{
    FOR_EACH_CPU_LEVEL (level)
        for (size_t at = 2; at < 98; at += 2) {
            for (size_t i = 0; i < 101; i++)
                out[i] = i % 2 ? 0x040 : 0;
            out[at - 1] = (uint16_t)(0x3FF >> at / 2 % 10);
            out[at + 1] = (uint16_t)(0x200 >> at / 2 % 10);
            out[at - 2] = out[at + 2] = 1;
            assert_int_equal(bl_find_zero_run(out + 1, 99), 99);
            out[at + 1] = (uint16_t)(0x400 >> at / 2 % 10 & 0x3FF);
            assert_int_equal(bl_find_zero_run(out + 1, 99), at - 1);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scrambles_an_eav_as_the_xilinx_model_does),
        cmocka_unit_test(scrambles_alike_in_any_split),
        cmocka_unit_test(descrambles_at_every_delay),
        cmocka_unit_test(crcs_carry_on_over_any_split),
        cmocka_unit_test(every_length_leaves_the_right_state),
        cmocka_unit_test(planes_are_clipped_interleaved_and_split_again),
        cmocka_unit_test(noise_fills_the_nominal_range_alike_at_every_level),
        cmocka_unit_test(finds_the_start_of_each_run_of_zeros),
        cmocka_unit_test(passes_over_runs_of_fewer_than_twenty_zero_bits),
    };
    return cmocka_run_group_tests(tests, make_buffers, free_buffers);
}
