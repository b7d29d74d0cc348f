#include "codes/prbs.h"

#include "base/cpu.h"
#include "base/macros.h"
#include "codes/arm/twins.h"
#include "codes/ones.h"
#include "codes/x86/prbs.h"

enum {
    STEP_BITS = 32,
    /*
     * Whole bytes of the sequence obey the same taps as its bits, at any alignment. The vector
     * kernels use that, once this many bits have been done a step at a time.
     */
    GENERATE_HEAD_BITS = 8 * 64,
    CHECK_HEAD_BITS = 8 * 32,
    VECTOR_WORTHWHILE_BITS = 512
};

static const struct {
    uint8_t order, tap, doubling;
    bool inverted;
} patterns[] = {{7, 6, 8, false}, {15, 14, 4, true}, {23, 18, 2, true}, {31, 28, 2, true}};

static uint64_t polarity(const struct bl_prbs *prbs)
{
    return prbs->inverted ? UINT64_MAX : 0;
}

static void push(struct bl_prbs *prbs, uint64_t bits, uint32_t width)
{
    prbs->history = prbs->history >> width | bits << (64 - width);
}

/* The low `near` bits are the next on the line. */
static uint64_t upcoming(const struct bl_prbs *prbs)
{
    return prbs->history >> (64 - prbs->near) ^ prbs->history >> (64 - prbs->far) ^ polarity(prbs);
}

bool bl_prbs_init(struct bl_prbs *prbs, uint32_t order)
{
    size_t i = 0;
    while (patterns[i].order != order)
        if (++i == BL_COUNT(patterns))
            return false;
    const uint8_t tap = patterns[i].tap;
    *prbs = (struct bl_prbs){.history = ~bl_low_mask(64 - order),
                             .order = patterns[i].order,
                             .tap = tap,
                             .near = (uint8_t)(tap * patterns[i].doubling),
                             .far = (uint8_t)(order * patterns[i].doubling)};
    /* Run backwards, to find the bits that came before the all-ones register. */
    for (uint32_t bit = 64 - order; bit-- > 0;) {
        const uint64_t later =
            prbs->history >> (bit + order) ^ prbs->history >> (bit + order - tap);
        prbs->history |= (later & 1) << bit;
    }
    if (patterns[i].inverted)
        bl_prbs_invert(prbs);
    return true;
}

void bl_prbs_invert(struct bl_prbs *prbs)
{
    prbs->inverted = !prbs->inverted;
    prbs->history = ~prbs->history;
}

/* The next 1 to 32 bits, the first at the bottom. */
static uint32_t next_bits(struct bl_prbs *prbs, uint32_t width)
{
    const uint64_t bits = upcoming(prbs) & bl_low_mask(width);
    push(prbs, bits, width);
    return (uint32_t)bits;
}

static void generate_scalar(struct bl_prbs *prbs, uint8_t *to, size_t at, size_t count)
{
    struct bl_prbs local = *prbs;
    const uint32_t held = at % 8;
    to += at / 8;
    uint64_t bits = *to & bl_low_mask(held);
    for (size_t done = 0; done < count; done += STEP_BITS, to += STEP_BITS / 8) {
        bits |= (uint64_t)next_bits(&local, (uint32_t)BL_MIN(count - done, STEP_BITS)) << held;
        bl_store64(to, bits);
        bits >>= STEP_BITS;
    }
    *prbs = local;
}

#if BL_VECTORS
static uint64_t bits_before(const uint8_t *data, size_t end)
{
    return bl_bits_get(data, end - 64, 32) | bl_bits_get(data, end - 32, 32) << 32;
}
#endif

void bl_prbs_generate(struct bl_prbs *prbs, uint8_t *to, size_t at, size_t count)
{
#if BL_VECTORS
    if (count >= GENERATE_HEAD_BITS + VECTOR_WORTHWHILE_BITS && bl_cpu_level() >= BL_CPU_VECTOR) {
        const size_t first = bl_bytes_for_bits(at);
        generate_scalar(prbs, to, at, first * 8 - at + GENERATE_HEAD_BITS);
        BL_WIDEST(bl_prbs_extend)
        (prbs, to + first, GENERATE_HEAD_BITS / 8, bl_bytes_for_bits(at + count) - first);
        prbs->history = bits_before(to, at + count);
        return;
    }
#endif
    generate_scalar(prbs, to, at, count);
}

bool bl_prbs_checker_init(struct bl_prbs_checker *checker, uint32_t order)
{
    *checker = (struct bl_prbs_checker){0};
    return bl_prbs_init(&checker->expected, order);
}

void bl_prbs_checker_unlock(struct bl_prbs_checker *checker)
{
    checker->lock_losses += checker->locked;
    checker->locked = false;
    checker->run = 0;
    checker->window_errors = 0;
}

/* Each bit XORed with its two taps gives 0 in a plain sequence and 1 in an inverted one. */
static uint32_t tap_sums(const struct bl_prbs *prbs, uint64_t window)
{
    return (uint32_t)((window ^ window << prbs->tap ^ window << prbs->order) >> 32);
}

static void extend_run(struct bl_prbs_checker *checker, uint64_t bits, uint32_t width)
{
    struct bl_prbs *seen = &checker->expected;
    const uint64_t sums = tap_sums(seen, bits << 32 | seen->history >> 32);
    const bool was_inverted = seen->inverted;
    seen->inverted = sums >> (width - 1) & 1;
    const uint64_t misfits = (sums ^ polarity(seen)) << (64 - width);
    if (misfits)
        checker->run = (uint32_t)__builtin_clzll(misfits);
    else
        checker->run = width + (seen->inverted == was_inverted ? checker->run : 0);
    push(seen, bits, width);
}

/*
 * Passes over whole steps that fit neither polarity, since no run that gives lock can hold one. The
 * bits begin a byte, and the step before them may be read. It leaves the last such step to be
 * taken.
 */
static size_t skip_misfits(struct bl_prbs_checker *checker, struct bl_bits bits)
{
    const struct bl_prbs taps = checker->expected;
    const uint8_t *first = bits.data + bits.offset / 8 - STEP_BITS / 8;
    size_t steps = 0;
    while (steps < bits.count / STEP_BITS &&
           (uint32_t)(tap_sums(&taps, bl_load64(first + steps * (STEP_BITS / 8))) + 1) > 1)
        steps++;
    if (steps < 2)
        return 0;
    checker->expected.history = bl_load64(first + (steps - 2) * (STEP_BITS / 8));
    checker->run = 0;
    return (steps - 1) * STEP_BITS;
}

static size_t hunt(struct bl_prbs_checker *checker, struct bl_bits bits, enum bl_prbs_event *event)
{
    size_t done = 0;
    while (done < bits.count && !checker->locked) {
        const uint32_t odd_bits = (bits.offset + done) % 8;
        if (!odd_bits && done >= STEP_BITS && checker->run <= BL_PRBS_LOCK_BITS - STEP_BITS)
            done += skip_misfits(checker, bl_bits_slice(bits, done, bits.count - done));
        const uint32_t wanted = BL_MIN(BL_PRBS_LOCK_BITS - checker->run, STEP_BITS - odd_bits);
        const uint32_t width = (uint32_t)BL_MIN(bits.count - done, wanted);
        extend_run(checker, bl_bits_get(bits.data, bits.offset + done, width), width);
        done += width;
        if (checker->run == BL_PRBS_LOCK_BITS) {
            checker->run = 0;
            checker->locked = checker->expected.history != polarity(&checker->expected);
        }
    }
    *event = checker->locked ? BL_PRBS_LOCKED : BL_PRBS_NOTHING;
    return done;
}

/* Both of these step `expected` over the bits before the first wrong one, and count those.
 * This one is inlined, since a struct that is passed in memory has to wait for earlier stores. */
static inline __attribute__((always_inline)) size_t match_scalar(struct bl_prbs *expected,
                                                                 struct bl_bits bits)
{
    struct bl_prbs local = *expected;
    size_t done = 0;
    while (done < bits.count) {
        const uint32_t width = (uint32_t)BL_MIN(bits.count - done, local.near);
        const uint64_t next = upcoming(&local) & bl_low_mask(width);
        const uint64_t wrong = next ^ bl_bits_get(bits.data, bits.offset + done, width);
        if (wrong) {
            const uint32_t right = (uint32_t)__builtin_ctzll(wrong);
            if (right)
                push(&local, next, right);
            done += right;
            break;
        }
        push(&local, next, width);
        done += width;
    }
    *expected = local;
    return done;
}

static size_t match(struct bl_prbs *expected, struct bl_bits bits)
{
    size_t done = 0;
#if BL_VECTORS
    if (bits.count >= CHECK_HEAD_BITS + VECTOR_WORTHWHILE_BITS && bl_cpu_level() >= BL_CPU_VECTOR) {
        const size_t first = bl_bytes_for_bits(bits.offset + CHECK_HEAD_BITS);
        const size_t head = first * 8 - bits.offset;
        done = match_scalar(expected, bl_bits_slice(bits, 0, head));
        if (done < head)
            return done;
        const size_t whole_bytes = (bits.offset + bits.count) / 8 - first;
        done += 8 * BL_WIDEST(bl_prbs_match)(expected, bits.data + first, whole_bytes);
        expected->history = bits_before(bits.data, bits.offset + done);
    }
#endif
    return done + match_scalar(expected, bl_bits_slice(bits, done, bits.count - done));
}

static void advance_window(struct bl_prbs_checker *checker, size_t count)
{
    checker->bits += count;
    if (checker->run + count >= BL_PRBS_LOSS_WINDOW)
        checker->window_errors = 0;
    checker->run = (uint32_t)((checker->run + count) % BL_PRBS_LOSS_WINDOW);
}

size_t bl_prbs_check_until(struct bl_prbs_checker *checker, struct bl_bits bits,
                           enum bl_prbs_event *event)
{
    if (!checker->locked)
        return hunt(checker, bits, event);
    const size_t right = match(&checker->expected, bits);
    advance_window(checker, right);
    if (right == bits.count) {
        *event = BL_PRBS_NOTHING;
        return right;
    }
    next_bits(&checker->expected, 1);
    checker->errors++;
    *event = ++checker->window_errors == BL_PRBS_LOSS_ERRORS ? BL_PRBS_LOST : BL_PRBS_ERROR;
    advance_window(checker, 1);
    if (*event == BL_PRBS_LOST)
        bl_prbs_checker_unlock(checker);
    return right + 1;
}

/* From the start of a window: counts errors in whole ones, while they keep coming and keep lock. */
static size_t count_in_windows(struct bl_prbs_checker *checker, struct bl_bits bits)
{
    enum { WINDOW = BL_PRBS_LOSS_WINDOW, MOST_WINDOWS = 32, FEWEST_ERRORS = 4 };
    uint8_t expected[MOST_WINDOWS * WINDOW / 8 + BL_SLACK] = {0};
    size_t done = 0;
    for (size_t count; (count = BL_MIN((bits.count - done) / WINDOW, MOST_WINDOWS) * WINDOW);) {
        struct bl_prbs ahead = checker->expected;
        bl_prbs_generate(&ahead, expected, 0, count);
        size_t taken = 0, errors = 0;
        for (; taken < count; taken += WINDOW) {
            const size_t wrong = bl_count_differing_bits((struct bl_bits){expected, taken, WINDOW},
                                                         bl_bits_slice(bits, done + taken, WINDOW));
            if (wrong >= BL_PRBS_LOSS_ERRORS)
                break;
            errors += wrong;
        }
        if (taken)
            checker->expected.history = bl_load64(expected + (taken - 64) / 8);
        checker->bits += taken;
        checker->errors += errors;
        done += taken;
        if (taken < count || errors < FEWEST_ERRORS)
            break;
    }
    return done;
}

/* Counts errors a step at a time, while they keep coming and cannot lose lock. */
static size_t count_errors(struct bl_prbs_checker *checker, struct bl_bits bits)
{
    enum { MOST_CLEAN_STEPS = 16 };
    struct bl_prbs_checker local = *checker;
    size_t done = 0;
    for (uint32_t clean_steps = 0; done < bits.count && clean_steps < MOST_CLEAN_STEPS;) {
        const uint32_t room = BL_MIN(local.expected.near, BL_PRBS_LOSS_WINDOW - local.run);
        const uint32_t width = (uint32_t)BL_MIN(bits.count - done, room);
        const uint64_t next = upcoming(&local.expected) & bl_low_mask(width);
        const uint32_t errors =
            bl_count_ones(next ^ bl_bits_get(bits.data, bits.offset + done, width));
        if (local.window_errors + errors >= BL_PRBS_LOSS_ERRORS)
            break;
        push(&local.expected, next, width);
        local.errors += errors;
        local.window_errors += errors;
        advance_window(&local, width);
        clean_steps = errors ? 0 : clean_steps + 1;
        done += width;
        if (!local.run && local.errors > checker->errors) {
            *checker = local;
            return done + count_in_windows(checker, bl_bits_slice(bits, done, bits.count - done));
        }
    }
    *checker = local;
    return done;
}

size_t bl_prbs_check_until_lock_changes(struct bl_prbs_checker *checker, struct bl_bits bits)
{
    for (size_t done = 0;;) {
        enum bl_prbs_event event;
        done += bl_prbs_check_until(checker, bl_bits_slice(bits, done, bits.count - done), &event);
        if (event != BL_PRBS_ERROR)
            return done;
        done += count_errors(checker, bl_bits_slice(bits, done, bits.count - done));
    }
}

void bl_prbs_check(struct bl_prbs_checker *checker, struct bl_bits bits)
{
    while (bits.count) {
        const size_t taken = bl_prbs_check_until_lock_changes(checker, bits);
        bits = bl_bits_slice(bits, taken, bits.count - taken);
    }
}
