#include "support/support.h"

#include "base/bits.h"
#include "engine/wiring/error_cells.h"
#include "support/cpu_levels.h"

enum { WORDS = 4096, BITS = 64 * WORDS };

static const double ratios[] = {1e-3, 3e-3, 0.008, 0.02, 0.1, 1.0 / 3, 0.5, 0.97, 1};

static void every_instruction_set_marks_the_same_bits(void **state)
{
    static uint64_t marks[2][WORDS];
    for (size_t i = 0; i < 2 * BL_COUNT(ratios); i++) {
        const struct bl_error_cells cells = bl_error_cells_of(i, ratios[i / 2], i % 2);
        const size_t count = BITS / cells.size - i;
        FOR_EACH_CPU_LEVEL (level) {
            uint64_t *own = marks[level != BL_CPU_SCALAR];
            bl_error_cells_mark(&cells, 1000003 * i, count, own);
            assert_memory_equal(own, marks[0], count * cells.size / 8);
        }
    }
}

/* The vector logarithm is a little off, so a mean is chosen that puts a gap on a whole number. */
static void a_gap_on_the_verge_is_rounded_alike(void **state)
{
    for (uint64_t key = 0; key < 300; key++) {
        struct bl_error_cells cells = bl_error_cells_of(key, 0.1, false);
        struct bl_random random = bl_error_cell_random(&cells, key % 8);
        cells.mean_gap = (key % 2 ? 3 + 1e-13 : 3 - 1e-13) / -log(bl_random_unit(&random));
        FOR_EACH_CPU_LEVEL (level) {
            uint64_t marks[8];
            bl_error_cells_mark(&cells, 0, 8, marks);
            assert_int_equal(__builtin_ctzll(marks[key % 8]), key % 2 ? 3 : 2);
        }
    }
}

static void assert_likely(uint64_t seen, double tries, double chance)
{
    assert_true(fabs((double)seen - tries * chance) <= 5 * sqrt(3 * tries * chance * (1 - chance)));
}

static void errors_come_at_their_ratio_and_independently(void **state)
{
    static uint64_t marks[WORDS + 1];
    for (size_t i = 0; i < 2 * BL_COUNT(ratios); i++) {
        const double ratio = ratios[i / 2];
        const struct bl_error_cells cells = bl_error_cells_of(7 + i, ratio, i % 2);
        bl_error_cells_mark(&cells, 0, BITS / cells.size, marks);
        uint64_t errors = 0, lowest = 0, neighbours = 0, a_word_apart = 0;
        for (size_t at = 0; at < WORDS; at++) {
            errors += bl_count_ones(marks[at]);
            lowest += marks[at] & 1;
            neighbours += bl_count_ones(marks[at] & marks[at] >> 1);
            a_word_apart += bl_count_ones(marks[at] & marks[at + 1]);
        }
        assert_likely(errors, BITS, ratio);
        assert_likely(lowest, WORDS, ratio);
        assert_likely(neighbours, 63.0 * WORDS, ratio * ratio);
        assert_likely(a_word_apart, BITS - 64, ratio * ratio);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_instruction_set_marks_the_same_bits),
        cmocka_unit_test(a_gap_on_the_verge_is_rounded_alike),
        cmocka_unit_test(errors_come_at_their_ratio_and_independently),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
