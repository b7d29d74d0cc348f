#include "support/support.h"

#include "codes/random_bytes.h"
#include "support/cpu_levels.h"

static void every_size_is_alike_at_every_level(void **state)
{
    for (size_t size = 0; size < 500; size++) {
        uint8_t expected[520] = {0};
        bl_cpu_select(BL_CPU_SCALAR);
        bl_random_bytes(&(struct bl_random){size}, expected, size);
        FOR_EACH_CPU_LEVEL (level) {
            uint8_t bytes[520] = {0};
            struct bl_random random = {size};
            bl_random_bytes(&random, bytes, size);
            assert_memory_equal(bytes, expected, sizeof bytes);
            assert_int_equal(random.index, 1);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_size_is_alike_at_every_level)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
