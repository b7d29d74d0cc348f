#include "support/support.h"

#include <stdlib.h>

#include "base/cpu.h"

static void the_environment_can_ask_for_plain_c(void **state)
{
    setenv("BITLANE_CPU", "scalar", 1);
    assert_int_equal(bl_cpu_detect(), BL_CPU_SCALAR);
    assert_int_equal(BL_IF_VECTOR(1), 0);
}

/* Otherwise the tests that repeat at every level would pass without running a NEON kernel. */
static void every_aarch64_processor_has_vectors(void **state)
{
    if (!BL_ARM)
        skip();
    unsetenv("BITLANE_CPU");
    assert_true(bl_cpu_detect() >= BL_CPU_NEON);
    assert_int_equal(BL_IF_VECTOR(1), 1);
    assert_true(bl_cpu_select(BL_CPU_NEON));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_environment_can_ask_for_plain_c),
        cmocka_unit_test(every_aarch64_processor_has_vectors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
