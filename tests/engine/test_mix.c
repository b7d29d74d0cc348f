#include "support/support.h"

#include "engine/wiring/mix.h"
#include "support/cpu_levels.h"

enum { MOST_WORDS = 100, BYTES = 4 * (MOST_WORDS + 8) };

static void swaps_and_inverts_fields(void **state)
{
    (void)state;
    const struct bl_source source = {
        .inverts = 0x0001, .step_count = 2, .steps = {{8, 0x0F00}, {-4, 0x000F}}};
    uint16_t *from = bl_buffer_new(BYTES);
    uint32_t *to = bl_buffer_new(BYTES);
    from[0] = 0x00AB;
    FOR_EACH_CPU_LEVEL (level) {
        bl_mix_words(&(struct bl_mix){to, true, from, false, 1, 0x0F0F, true, 0x10F0F}, &source);
        assert_int_equal(to[0], 0x10B0B);
    }
    bl_buffer_free(from);
    bl_buffer_free(to);
}

static void every_instruction_set_agrees(void **state)
{
    (void)state;
    struct bl_random random = {1};
    for (uint32_t round = 0; round < 400; round++) {
        struct bl_source source = {.inverts = (uint32_t)bl_random_next(&random),
                                   .step_count = 1 + round % 5};
        for (uint32_t s = 0; s < source.step_count; s++) {
            source.steps[s].shift = round % 7 ? (int32_t)bl_random_below(&random, 63) - 31 : 0;
            source.steps[s].mask = (uint32_t)bl_random_next(&random);
        }
        uint8_t *from = random_buffer(&random, BYTES);
        uint8_t *before = random_buffer(&random, BYTES);
        uint8_t *results[] = {bl_buffer_new(BYTES), bl_buffer_new(BYTES)};
        struct bl_mix mix = {.to_wide = round & 1,
                             .from = from + 4 * bl_random_below(&random, 8),
                             .from_wide = round & 2,
                             .count = bl_random_below(&random, MOST_WORDS),
                             .driven = (uint32_t)bl_random_next(&random),
                             .fresh = round & 4,
                             .start = (uint32_t)bl_random_next(&random) >> (round & 1 ? 0 : 16),
                             .exclusive = round & 8,
                             .spreads = round % 7 == 0};
        FOR_EACH_CPU_LEVEL (level) {
            mix.to = memcpy(results[level != BL_CPU_SCALAR], before, BYTES);
            bl_mix_words(&mix, &source);
            assert_memory_equal(mix.to, results[0], mix.count * (mix.to_wide ? 4 : 2));
        }
        bl_buffer_free(from);
        bl_buffer_free(before);
        bl_buffer_free(results[0]);
        bl_buffer_free(results[1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(swaps_and_inverts_fields),
        cmocka_unit_test(every_instruction_set_agrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
