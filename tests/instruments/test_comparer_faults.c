/*
 * The comparer on streams that stay wrong for long. Large blocks let it look ahead, use its indexes
 * and work out times by arithmetic. Single items allow none of that, and must give the same result.
 */
#include "support/support.h"

#include "parts/instruments/common/comparer.h"

enum { MOST_ITEMS = 90000, PERIOD = 1000, COMMA = 0x1BC };

struct link {
    struct bl_stream stream;
    size_t count;
    uint64_t sink_period;
    uint32_t sent[MOST_ITEMS], received[MOST_ITEMS];
};

struct outcome {
    int64_t compared, mismatches, locks, losses;
    uint64_t history; /* a hash of the time and the latency at each change of lock */
};

struct watch {
    struct bl_comparer comparer;
    struct outcome outcome;
};

static void note_lock(void *context, bool locked, bl_time time)
{
    struct watch *watch = context;
    *(locked ? &watch->outcome.locks : &watch->outcome.losses) += 1;
    watch->outcome.history =
        bl_random_at(watch->outcome.history + (uint64_t)watch->comparer.latency, (uint64_t)time);
}

static uint8_t *pack(const uint32_t *items, size_t count, uint32_t item_bits)
{
    uint8_t *data = bl_buffer_new(4 * count);
    for (size_t i = 0; i < count; i++)
        bl_bits_put(data, i * item_bits, item_bits, items[i]);
    return data;
}

static struct outcome in_blocks(const struct link *link, size_t block)
{
    struct watch watch = {0};
    struct bl_comparer *comparer = &watch.comparer;
    assert_true(bl_comparer_init(comparer, &link->stream));
    comparer->on_lock = note_lock;
    comparer->context = &watch;
    const uint32_t bits = comparer->log.item_bits;
    uint8_t *sent = pack(link->sent, link->count, bits);
    uint8_t *received = pack(link->received, link->count, bits);
    const struct bl_edges sending = {{0, PERIOD, 1}, 0, link->count};
    for (size_t at = 0; at < link->count; at += block) {
        const struct bl_edges edges = {
            {PERIOD / 2, link->sink_period, 1}, (int64_t)at, BL_MIN(block, link->count - at)};
        const bl_time last = bl_edges_time(&edges, edges.count - 1);
        const size_t logged = (size_t)comparer->log.end;
        const struct bl_edges more =
            bl_edges_slice(&sending, logged, bl_edges_before(&sending, last + 1) - logged);
        if (more.count)
            assert_true(bl_sent_log_append(
                &comparer->log, &more, NULL,
                (struct bl_bits){sent + logged * bits / 8, logged * bits % 8, more.count * bits},
                bl_comparer_oldest_needed(comparer)));
        bl_comparer_take(
            comparer, &(struct bl_arrivals){edges, 1, {received, at * bits, edges.count * bits}});
        bl_comparer_wait(comparer, last);
    }
    watch.outcome.compared = comparer->compared;
    watch.outcome.mismatches = comparer->mismatches;
    bl_buffer_free(sent);
    bl_buffer_free(received);
    bl_comparer_free(comparer);
    return watch.outcome;
}

static struct outcome judge(const struct link *link)
{
    const struct outcome outcome = in_blocks(link, 1);
    static const size_t blocks[] = {13, 700, MOST_ITEMS};
    for (size_t i = 0; i < BL_COUNT(blocks); i++) {
        const struct outcome other = in_blocks(link, blocks[i]);
        assert_memory_equal(&other, &outcome, sizeof outcome);
    }
    return outcome;
}

/* Frames of noise between gaps that repeat a short pattern, which has fill if characters may. */
static void send_frames(struct link *link, struct bl_random *random)
{
    const uint64_t frame = 30 + bl_random_below(random, 300), gap = bl_random_below(random, frame);
    const uint64_t pattern = 1 + bl_random_below(random, 4);
    const uint64_t values = bl_random_below(random, 2) ? 3 : 256;
    const bool has_fill = link->stream.kind == BL_STREAM_CHARACTERS;
    for (size_t i = 0; i < link->count; i++)
        link->sent[i] = i % frame >= gap               ? (uint32_t)bl_random_below(random, values)
                        : has_fill && i % pattern == 1 ? COMMA
                                                       : (uint32_t)(i % pattern);
}

/* Each edge of the sink's clock takes the word that is then on the bus. */
static void sample(struct link *link, size_t delay)
{
    for (size_t i = 0; i < link->count; i++) {
        const size_t newest =
            BL_MIN((PERIOD / 2 + i * link->sink_period) / PERIOD, link->count - 1);
        link->received[i] = newest < delay ? 0 : link->sent[newest - delay];
    }
}

static void break_link(struct link *link, uint64_t seed)
{
    static const struct bl_stream streams[] = {
        {BL_STREAM_WORDS, 10}, {BL_STREAM_CHARACTERS, 10}, {BL_STREAM_WORDS, 24}};
    static const uint64_t periods[] = {1000, 1075, 930, 1010, 250, 997, 2000};
    static const size_t delays[] = {0, 2, 20, 300, 1015};
    struct bl_random random = {seed};
    link->stream = streams[seed % BL_COUNT(streams)];
    link->sink_period = periods[seed % BL_COUNT(periods)];
    link->count = 5000;
    send_frames(link, &random);
    sample(link, delays[seed % BL_COUNT(delays)]);
    for (size_t i = 0; i < link->count; i++) {
        static const uint64_t percent_wrong[] = {0, 4, 100, 0, 30};
        if (bl_random_below(&random, 100) < percent_wrong[i / 300 % 5])
            link->received[i] = seed % 2 ? link->received[i] & ~1U
                                         : link->sent[bl_random_below(&random, link->count)];
    }
}

static void words_that_are_dropped_doubled_and_spoilt_are_judged_alike_in_any_blocks(void **state)
{
    static struct link link;
    int64_t losses = 0;
    for (uint64_t seed = 0; seed < 105; seed++) {
        break_link(&link, seed);
        losses += judge(&link).losses;
    }
    assert_true(losses > 300);
}

/* By the time that it is mended, attempts are far apart and the index answers for them. */
static void a_line_that_was_inverted_for_long_is_found_again(void **state)
{
    static struct link link = {{BL_STREAM_BITS, 1}, 60000, PERIOD};
    static const size_t delays[] = {0, 37, 16380};
    for (uint64_t seed = 0; seed < BL_COUNT(delays); seed++) {
        struct bl_random random = {seed};
        link.count = 60000 + delays[seed];
        for (size_t i = 0; i < link.count; i++)
            link.sent[i] = (uint32_t)bl_random_below(&random, 2);
        sample(&link, delays[seed]);
        for (size_t i = delays[seed] + 3000; i < link.count - 1000; i++)
            link.received[i] ^= 1;
        const struct outcome outcome = judge(&link);
        assert_int_equal(outcome.locks, 2);
        assert_int_equal(outcome.losses, 1);
        assert_in_range(outcome.mismatches, 55000, 57000);
    }
}

/* One wrong bit in five just keeps the doubt from ebbing, so lock comes and goes about there. */
static void dense_wrong_bits_are_each_counted_until_they_lose_lock(void **state)
{
    static struct link link = {{BL_STREAM_BITS, 1}, 40000, PERIOD};
    static const uint64_t percent_wrong[] = {1, 10, 16, 20, 21, 23};
    for (uint64_t seed = 0; seed < BL_COUNT(percent_wrong); seed++) {
        struct bl_random random = {seed};
        for (size_t i = 0; i < link.count; i++)
            link.sent[i] = (uint32_t)bl_random_below(&random, 2);
        sample(&link, 3 * seed);
        int64_t flipped = 0;
        for (size_t i = 500; i < link.count; i++)
            if (i % 9000 > 300 && bl_random_below(&random, 100) < percent_wrong[seed]) {
                link.received[i] ^= 1;
                flipped++;
            }
        const struct outcome outcome = judge(&link);
        if (percent_wrong[seed] <= 16)
            assert_int_equal(outcome.mismatches, flipped);
        if (percent_wrong[seed] != 20)
            assert_int_equal(outcome.losses > 0, percent_wrong[seed] > 20);
    }
}

/* The first change fits at each of the short gaps, and only the long one then goes on fitting. */
static void flat_data_shows_its_true_delay_with_no_mismatch(void **state)
{
    static struct link link = {.count = 6000, .sink_period = PERIOD};
    static const struct bl_stream streams[] = {
        {BL_STREAM_WORDS, 10}, {BL_STREAM_WORDS, 24}, {BL_STREAM_BITS, 1}};
    for (size_t round = 0; round < 12; round++) {
        link.stream = streams[round % BL_COUNT(streams)];
        for (size_t i = 0; i < link.count; i++)
            link.sent[i] = i % 1500 > 300 + round && i % (80 + round) == 0;
        sample(&link, 500 + 40 * round);
        const struct outcome outcome = judge(&link);
        assert_int_equal(outcome.locks, 1);
        assert_int_equal(outcome.mismatches, 0);
        assert_true(outcome.compared > 4000);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_that_are_dropped_doubled_and_spoilt_are_judged_alike_in_any_blocks),
        cmocka_unit_test(a_line_that_was_inverted_for_long_is_found_again),
        cmocka_unit_test(dense_wrong_bits_are_each_counted_until_they_lose_lock),
        cmocka_unit_test(flat_data_shows_its_true_delay_with_no_mismatch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
