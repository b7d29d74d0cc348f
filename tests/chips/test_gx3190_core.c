#include "support/support.h"

#include "base/macros.h"
#include "bl_gx3190.h"
#include "parts/chips/gx3190/checker.h"
#include "parts/chips/gx3190/core.h"

static void temperature_codes_match_table_4_11(void **state)
{
    static const int rows[][2] = {{-40, 406}, {-38, 410}, {-2, 475}, {0, 479},   {26, 527},
                                  {32, 538},  {60, 588},  {86, 636}, {116, 690}, {126, 709}};
    for (size_t i = 0; i < BL_COUNT(rows); i++)
        assert_int_equal(bl_gx_temperature_code(rows[i][0]), rows[i][1]);
    for (int tenths = -700; tenths < 1600; tenths++)
        assert_float_equal(0.5489 * bl_gx_temperature_code(tenths / 10.0) - 263, tenths / 10.0,
                           0.55);
    assert_int_equal(bl_gx_temperature_code(400), 1023);
}

static void a_checker_counts_the_same_however_its_input_is_split(void **state)
{
    enum { BITS = 70000 };
    struct bl_random random = {1};
    uint8_t *line = bl_buffer_new(BITS / 8 + 1);
    for (uint32_t round = 0; round < 30; round++) {
        struct bl_gx_test test = {.limits.threshold = 20, .loss = {.errors = 250, .words = 100}};
        test.setup.on = true;
        test.setup.pattern = round % 3;
        test.setup.length = 4;
        struct bl_prbs prbs;
        bl_gx_prbs_init(&prbs, round % 3);
        bl_prbs_generate(&prbs, line, 0, BITS);
        for (uint32_t flip = 0; flip < round; flip++)
            bl_bit_flip(line, 200 + 2000 * flip + bl_random_below(&random, 2000));

        struct bl_gx_checker checker;
        bl_gx_checker_start(&checker, &test);
        for (size_t done = 0; checker.running;) {
            const size_t piece = 1 + bl_random_below(&random, round % 2 ? 70 : 40000);
            assert_true(done < BITS);
            done += bl_gx_checker_take(
                &checker, (struct bl_bits){line, done, BL_MIN(piece, BITS - done)}, true);
        }
        assert_int_equal(checker.seen, 65540);
        assert_int_equal(checker.status.errors, round);
        assert_int_equal(checker.status.passed, round < 20);
        assert_int_equal(checker.status.failed, round >= 20);
    }
    bl_buffer_free(line);
}

static void count_write(void *context, uint32_t pin, uint32_t value)
{
    ++*(int *)context;
}

static void the_driver_refuses_before_it_writes(void **state)
{
    int writes = 0;
    const struct bl_bus bus = {&writes, count_write};
    struct bl_gx3190 chip;
    bl_gx3190_init(&chip, &bus, BL_GX3190_GSPI, NULL);
    writes = 0;
    const struct bl_gx3190_route illegal[] = {{.input = 144},    {.input = 287},
                                              {.input = 290},    {.output = 290},
                                              {.swing_mv = 600}, {.external = true}};
    for (size_t i = 0; i < BL_COUNT(illegal); i++) {
        const struct bl_gx3190_route salvo[] = {{.input = 1, .output = 1}, illegal[i]};
        assert_int_equal(bl_gx3190_route(&chip, &illegal[i]), BL_ILLEGAL);
        assert_int_equal(bl_gx3190_stage(&chip, salvo, 2, 0), BL_ILLEGAL);
        assert_int_equal(bl_gx3190_stage_between_pulses(&chip, salvo, 2, 0), BL_ILLEGAL);
    }
    struct bl_gx3190_verdict verdict;
    int32_t millidegrees;
    const enum bl_result results[] = {
        bl_gx3190_stage(&chip, &(struct bl_gx3190_route){.output = 288}, 1, 0),
        bl_gx3190_stage(&chip, &(struct bl_gx3190_route){0}, 1, 8),
        bl_gx3190_stage(&chip, (struct bl_gx3190_route[]){{.output = 1}, {.output = 288}}, 2, 0),
        bl_gx3190_stage(&chip, (struct bl_gx3190_route[]){{.output = 1}, {.output = 2}}, 2, 8),
        bl_gx3190_strobe(&chip, 8),
        bl_gx3190_set(&chip, BL_GX3190_EQ_BOOST, 290, 0),
        bl_gx3190_set(&chip, BL_GX3190_EQ_BOOST, 0, 4),
        bl_gx3190_set_input_trace(&chip, 0, 47 * 25400 + 1),
        bl_gx3190_set_input_trace(&chip, 144, 0),
        bl_gx3190_set_output_trace(&chip, 0, 48 * 25400 + 1),
        bl_gx3190_set_swing(&chip, 290, 1200),
        bl_gx3190_generate(&chip, 2, BL_GX3190_PRBS7, BL_GX3190_BY_2, false),
        bl_gx3190_generate(&chip, 0, BL_GX3190_PRBS7, BL_GX3190_BY_4, false),
        bl_gx3190_test_path(&chip, &(struct bl_gx3190_test){.checker = 2, .length = 1}, &verdict),
        bl_gx3190_test_path(&chip, &(struct bl_gx3190_test){.length = 7}, &verdict),
        bl_gx3190_temperature(&chip, 4, &millidegrees),
    };
    for (size_t i = 0; i < BL_COUNT(results); i++)
        assert_int_equal(results[i], BL_ILLEGAL);
    assert_int_equal(writes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(temperature_codes_match_table_4_11),
        cmocka_unit_test(a_checker_counts_the_same_however_its_input_is_split),
        cmocka_unit_test(the_driver_refuses_before_it_writes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
