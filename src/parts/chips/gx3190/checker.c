#include "parts/chips/gx3190/checker.h"

#include "base/macros.h"

enum { WORD_BITS = 10, LOCK_BITS = 64, ATTEMPT_BITS = 16 * WORD_BITS, BLOCK_BITS = 56 * 512 };

void bl_gx_prbs_init(struct bl_prbs *prbs, uint32_t pattern)
{
    bl_prbs_init(prbs, bl_gx_prbs_order(pattern));
    if (prbs->inverted)
        bl_prbs_invert(prbs);
}

void bl_gx_checker_start(struct bl_gx_checker *checker, const struct bl_gx_test *test)
{
    *checker = (struct bl_gx_checker){.test = *test, .running = test->setup.on};
    bl_gx_prbs_init(&checker->expected, test->setup.pattern);
}

static void fail(struct bl_gx_checker *checker)
{
    checker->status.failed = true;
    checker->running = false;
}

static size_t hunt(struct bl_gx_checker *checker, struct bl_bits bits, bool clocked)
{
    struct bl_prbs *prbs = &checker->expected;
    for (size_t i = 0; i < bits.count; i++) {
        const uint64_t bit = bl_bit_get(bits.data, bits.offset + i) ^ checker->test.setup.invert;
        const bool fits =
            bit == ((prbs->history >> (64 - prbs->order) ^ prbs->history >> (64 - prbs->tap)) & 1);
        prbs->history = prbs->history >> 1 | bit << 63;
        checker->fitted =
            clocked && (fits || bl_gx_checker_compares_samplers(checker)) ? checker->fitted + 1 : 0;
        checker->misfitted = clocked && !fits ? checker->misfitted + 1 : 0;
        checker->saw_complement |= checker->misfitted == LOCK_BITS;
        if (checker->fitted == LOCK_BITS) {
            checker->status.locked = true;
            checker->seen = 0;
            return i + 1;
        }
        if (++checker->seen == (uint64_t)checker->test.limits.attempts * ATTEMPT_BITS) {
            fail(checker);
            return i + 1;
        }
    }
    return bits.count;
}

/* The bits of the whole test (Table 4-9), or 0 for no end. */
static uint64_t test_bits(const struct bl_gx_checker *checker)
{
    static const uint32_t words[16] = {0, 13, 26, 3277, 6554, 838861, 1677722};
    return (uint64_t)words[checker->test.setup.length] * WORD_BITS;
}

/* How many of at most BLOCK_BITS come before the first wrong one. The generator passes that too. */
static size_t count_right(struct bl_gx_checker *checker, struct bl_bits bits)
{
    _Alignas(64) uint8_t buffer[BLOCK_BITS / 8 + 2 * BL_SLACK];
    uint8_t *expected = buffer + BL_SLACK;
    const struct bl_prbs start = checker->expected;
    const uint64_t polarity = checker->test.setup.invert ? UINT64_MAX : 0;
    bl_prbs_generate(&checker->expected, expected, 0, bits.count);
    for (size_t at = 0; at < bits.count; at += 56) {
        const uint64_t wrong = (bl_bits_get(bits.data, bits.offset + at, 56) ^ polarity ^
                                bl_load64(expected + at / 8)) &
                               bl_low_mask((uint32_t)BL_MIN(bits.count - at, 56));
        if (wrong) {
            const size_t right = at + (size_t)__builtin_ctzll(wrong);
            checker->expected = start;
            bl_prbs_generate(&checker->expected, expected, 0, right + 1);
            return right;
        }
    }
    return bits.count;
}

static size_t count_zeros(struct bl_bits bits)
{
    for (size_t at = 0; at < bits.count; at += 56) {
        const uint64_t ones = bl_bits_get(bits.data, bits.offset + at, 56);
        if (ones)
            return BL_MIN(at + (size_t)__builtin_ctzll(ones), bits.count);
    }
    return bits.count;
}

/* `seen` already counts the wrong bit. */
static void count_error(struct bl_gx_checker *checker)
{
    const uint64_t window_bits = (uint64_t)BL_MAX(checker->test.loss.words, 1) * WORD_BITS;
    const uint64_t window = (checker->seen - 1) / window_bits;
    checker->window_errors = window == checker->window ? checker->window_errors + 1 : 1;
    checker->window = window;
    if (checker->status.errors < UINT16_MAX)
        checker->status.errors++;
    if (checker->window_errors > checker->test.loss.errors)
        fail(checker);
    /* A test with no end has no other moment at which to fail. */
    if (test_bits(checker) == 0 && checker->status.errors >= checker->test.limits.threshold)
        checker->status.failed = true;
}

size_t bl_gx_checker_take(struct bl_gx_checker *checker, struct bl_bits bits, bool clocked)
{
    if (!checker->status.locked)
        return hunt(checker, bits, clocked);
    if (!clocked) {
        fail(checker);
        return 1;
    }
    const uint64_t end = test_bits(checker);
    bits.count = BL_MIN(bits.count, end ? BL_MIN(end - checker->seen, BLOCK_BITS) : BLOCK_BITS);
    const size_t right =
        bl_gx_checker_compares_samplers(checker) ? count_zeros(bits) : count_right(checker, bits);
    const size_t taken = BL_MIN(right + 1, bits.count);
    checker->seen += taken;
    if (right < bits.count)
        count_error(checker);
    if (checker->running && checker->seen == end) {
        checker->status.passed = checker->status.errors < checker->test.limits.threshold;
        checker->status.failed = !checker->status.passed;
        checker->running = false;
    }
    return taken;
}
