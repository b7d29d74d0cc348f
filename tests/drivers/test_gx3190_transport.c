/* The GX3190's driver on a whole-word transport, which here leads to a plain memory. */
#include "bl_gx3190.h"
#include "support/support.h"

struct rig {
    struct bl_gx3190 chip;
    struct bl_gx3190_spi spi;
    uint16_t registers[4096];
    uint16_t last_command;
    int32_t stuck_at; /* what every read gives, or -1 */
    size_t calls;
    size_t failing_call; /* counted from 1 */
};

static bool transfer(void *context, uint16_t command, const uint16_t *from, uint16_t *to,
                     size_t count)
{
    struct rig *rig = context;
    rig->last_command = command;
    assert_int_equal(command >> 15, to != NULL);
    for (size_t i = 0; i < count; i++) {
        uint16_t *word = &rig->registers[(command + i) & 0xFFF];
        if (to)
            to[i] = rig->stuck_at < 0 ? *word : (uint16_t)rig->stuck_at;
        else
            *word = from[i];
    }
    return ++rig->calls != rig->failing_call;
}

static bool write_reset(void *context, bool high)
{
    struct rig *rig = context;
    (void)high;
    return ++rig->calls != rig->failing_call;
}

static void delay_ns(void *context, uint32_t nanoseconds)
{
    (void)context, (void)nanoseconds;
}

static void set_up(struct rig *rig, size_t failing_call)
{
    *rig = (struct rig){.spi = {rig, transfer, write_reset, delay_ns},
                        .stuck_at = -1,
                        .failing_call = failing_call};
    rig->registers[0x81E] = 7;   /* checker 0 has ended its test */
    rig->registers[0xA08] = 525; /* a temperature */
    bl_gx3190_init_spi(&rig->chip, &rig->spi, NULL);
}

static void commands_are_those_of_section_4_12_2(void **state)
{
    struct rig rig;
    uint16_t words[2] = {0x1234, 0x5678};
    set_up(&rig, 0);
    bl_gx3190_write(&rig.chip, 0x401, words, 2);
    assert_int_equal(rig.last_command, 0x1401);
    bl_gx3190_read(&rig.chip, 0x402, words, 1);
    assert_int_equal(rig.last_command, 0x8402);
    assert_int_equal(words[0], 0x5678);
    assert_int_equal(rig.calls, 2);
}

enum { JOBS = 16 };

static enum bl_result run_job(const struct bl_gx3190 *chip, int job)
{
    static const struct bl_gx3190_route routes[] = {{5, 200}, {6, 201}};
    static const struct bl_gx3190_probe probe = {.input = 5};
    switch (job) {
    case 0:
        bl_gx3190_reset(chip);
        bl_gx3190_start(chip);
        return bl_gx3190_status(chip);
    case 1:
        return bl_gx3190_detect(chip);
    case 2:
        return bl_gx3190_route(chip, routes);
    case 3:
        return bl_gx3190_stage(chip, routes, 2, 1);
    case 4:
        return bl_gx3190_stage_between_pulses(chip, routes, 2, 1);
    case 5:
        return bl_gx3190_strobe(chip, 1);
    case 6:
        return bl_gx3190_set_input_trace(chip, 5, 500000);
    case 7:
        return bl_gx3190_set_output_trace(chip, 5, 500000);
    case 8:
        return bl_gx3190_set_swing(chip, 5, 1200);
    case 9:
        return bl_gx3190_generate(chip, 1, BL_GX3190_PRBS7, BL_GX3190_BY_2, false);
    case 10:
        return bl_gx3190_stop_generator(chip, 1);
    case 11:
        return bl_gx3190_test_path(chip, &(struct bl_gx3190_test){.input = 5, .length = 1},
                                   &(struct bl_gx3190_verdict){0});
    case 12:
        return bl_gx3190_measure_eye(chip, &probe, &(uint16_t){0});
    case 13:
        return bl_gx3190_tune_input(chip, &probe, &(struct bl_gx3190_tuning){0});
    case 14:
        return bl_gx3190_temperature(chip, 0, &(int32_t){0});
    default:
        return bl_gx3190_get(chip, BL_GX3190_EQ_BOOST, 5, &(uint16_t){0});
    }
}

static void a_failure_anywhere_is_passed_up_and_nothing_follows_it(void **state)
{
    for (int job = 0; job < JOBS; job++) {
        struct rig rig;
        set_up(&rig, 0);
        const enum bl_result sound = run_job(&rig.chip, job);
        assert_true(sound == BL_DONE || sound == BL_TIMEOUT);
        const size_t calls = rig.calls;
        assert_true(calls > 0);
        for (size_t failing = 1; failing <= calls; failing++) {
            set_up(&rig, failing);
            assert_int_equal(run_job(&rig.chip, job), BL_TRANSPORT_FAILED);
            assert_int_equal(run_job(&rig.chip, job), BL_TRANSPORT_FAILED);
            assert_int_equal(rig.calls, failing);
            assert_int_equal(bl_gx3190_take_failure(&rig.chip), BL_TRANSPORT_FAILED);
            assert_int_equal(run_job(&rig.chip, job), sound);
        }
    }
}

static void the_probe_restores_its_register_and_no_stuck_line_deceives_it(void **state)
{
    struct rig rig;
    set_up(&rig, 0);
    rig.registers[0x817] = 0xA003;
    assert_int_equal(bl_gx3190_detect(&rig.chip), BL_DONE);
    assert_int_equal(rig.registers[0x817], 0xA003);
    for (rig.stuck_at = 0; rig.stuck_at <= 0xFFFF; rig.stuck_at += 0x1111)
        assert_int_equal(bl_gx3190_detect(&rig.chip), BL_NO_CHIP);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(commands_are_those_of_section_4_12_2),
        cmocka_unit_test(a_failure_anywhere_is_passed_up_and_nothing_follows_it),
        cmocka_unit_test(the_probe_restores_its_register_and_no_stuck_line_deceives_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
