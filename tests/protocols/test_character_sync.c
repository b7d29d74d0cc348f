#include "support/support.h"

#include "protocols/character_sync.h"
#include "support/cpu_levels.h"

enum { COUNT = 20000 };

static uint16_t random_word(struct bl_random *random, uint64_t percent_wrong)
{
    static const uint16_t wrong[] = {0x400, 0x400, 0x3BC, 0x255, 0xA00, 0x400, 0x400, 0x1400};
    static const uint16_t special[] = {0x1BC, 0x13C, 0x1FC, 0x17C, 0x1FB};
    if (bl_random_below(random, 100) < percent_wrong)
        return wrong[bl_random_below(random, BL_COUNT(wrong))];
    const uint64_t draw = bl_random_below(random, 256);
    return draw < BL_COUNT(special) ? special[draw] : (uint16_t)draw;
}

static void a_pass_ends_at_the_word_that_changes_the_state(void **state)
{
    static uint16_t words[COUNT + BL_SLACK];
    struct bl_random random = {1};
    for (size_t i = 0; i < COUNT; i++)
        words[i] = random_word(&random, i / 150 % 3 * 9);
    FOR_EACH_CPU_LEVEL (level) {
        struct bl_character_sync block = {0}, single = {0};
        size_t losses = 0;
        for (size_t at = 0; at + 200 < COUNT;) {
            const enum bl_sync_state before = single.state;
            const size_t count = bl_random_below(&random, 200);
            const size_t passed = bl_sync_pass(&block, words + at, count, false);
            for (size_t i = 0; i < passed; i++) {
                bl_sync_step(&single, words[at++]);
                assert_int_equal(single.state, before);
            }
            assert_memory_equal(&block, &single, sizeof block);
            if (passed == count)
                continue;
            bl_sync_step(&single, words[at++]);
            assert_int_not_equal(single.state, before);
            losses += before == BL_SYNC_LOCKED;
            block = single;
        }
        assert_true(losses > 20);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pass_ends_at_the_word_that_changes_the_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
