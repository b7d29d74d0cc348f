/* The comparer behind a link with a delay, fed in blocks of every size. */
#include "support/support.h"

#include "parts/instruments/common/comparer.h"

enum { WORDS = 6000, PERIOD = 1000, COMMA = 0x1BC };

struct link {
    enum bl_stream_kind kind;
    uint16_t sent[WORDS + BL_SLACK];
    uint16_t received[WORDS + BL_SLACK];
};

struct outcome {
    int64_t compared, mismatches, locks, losses, last_change;
};

static void note_lock(void *context, bool locked, bl_time time)
{
    struct outcome *outcome = context;
    *(locked ? &outcome->locks : &outcome->losses) += 1;
    outcome->last_change = time;
}

static struct outcome in_blocks(const struct link *link, size_t block)
{
    struct outcome outcome = {0};
    struct bl_comparer comparer;
    assert_true(bl_comparer_init(&comparer, &(struct bl_stream){link->kind, 10}));
    comparer.on_lock = note_lock;
    comparer.context = &outcome;
    for (size_t at = 0; at < WORDS; at += block) {
        const size_t count = BL_MIN(block, WORDS - at);
        const struct bl_edges sent = {{0, PERIOD, 1}, (int64_t)at, count};
        assert_true(
            bl_sent_log_append(&comparer.log, &sent, NULL,
                               (struct bl_bits){(const uint8_t *)(link->sent + at), 0, 16 * count},
                               bl_comparer_oldest_needed(&comparer)));
        bl_comparer_take(&comparer, &(struct bl_arrivals){
                                        bl_edges_delay(&sent, PERIOD / 2),
                                        1,
                                        {(const uint8_t *)(link->received + at), 0, 16 * count}});
        bl_comparer_wait(&comparer, (bl_time)(at + count) * PERIOD - 1);
    }
    outcome.compared = comparer.compared;
    outcome.mismatches = comparer.mismatches;
    bl_comparer_free(&comparer);
    return outcome;
}

static struct outcome judge(const struct link *link)
{
    const struct outcome outcome = in_blocks(link, 1);
    static const size_t blocks[] = {7, 300, WORDS};
    for (size_t i = 0; i < BL_COUNT(blocks); i++) {
        const struct outcome other = in_blocks(link, blocks[i]);
        assert_memory_equal(&other, &outcome, sizeof outcome);
    }
    return outcome;
}

static void delay_by(struct link *link, size_t delay)
{
    for (size_t i = 0; i < WORDS; i++)
        link->received[i] = i < delay ? 0 : link->sent[i - delay];
}

static struct link random_link(enum bl_stream_kind kind, uint64_t seed, uint64_t fill_percent)
{
    struct link link = {kind};
    struct bl_random random = {seed};
    for (size_t i = 0; i < WORDS; i++)
        link.sent[i] = bl_random_below(&random, 100) < fill_percent
                           ? COMMA
                           : (uint16_t)bl_random_below(&random, 256);
    return link;
}

static void any_delay_in_reach_is_found(void **state)
{
    static const size_t delays[] = {0, 1, 17, 1000};
    for (size_t i = 0; i < BL_COUNT(delays); i++) {
        struct link link = random_link(BL_STREAM_WORDS, i, 0);
        delay_by(&link, delays[i]);
        const struct outcome outcome = judge(&link);
        assert_int_equal(outcome.mismatches, 0);
        assert_in_range(outcome.compared, WORDS - delays[i] - 1, WORDS - delays[i]);
    }
}

static void the_end_of_a_repeating_pattern_shows_the_true_delay(void **state)
{
    struct link link = random_link(BL_STREAM_WORDS, 1, 0);
    for (size_t i = 0; i < 4000; i++)
        link.sent[i] = (uint16_t)(1 + i % 3);
    delay_by(&link, 100);
    assert_int_equal(judge(&link).mismatches, 0);

    link.received[2000] ^= 4;
    assert_true(judge(&link).mismatches > 0);
}

static void a_word_lost_from_a_repeating_pattern_is_seen(void **state)
{
    struct link link = {BL_STREAM_WORDS};
    for (size_t i = 0; i < WORDS; i++)
        link.sent[i] = (uint16_t)(1 + i % 5);
    delay_by(&link, 40);
    memmove(link.received + 3000, link.received + 3001, 2 * (WORDS - 3001));
    const struct outcome outcome = judge(&link);
    assert_true(outcome.mismatches > 0);
    assert_int_equal(outcome.locks, 2);
}

/* Drops or doubles a comma now and then, as an elasticity buffer does. */
static void pass_elastically(struct link *link, uint64_t seed)
{
    struct bl_random random = {seed, 1 << 20};
    size_t from = 0;
    for (size_t i = 0; i < WORDS; i++) {
        const bool at_comma = link->sent[from] == COMMA;
        const uint64_t draw = bl_random_below(&random, 20);
        from += at_comma && draw == 0 && from + 5 < i;
        link->received[i] = i < 20 || (at_comma && draw == 1) ? COMMA : link->sent[from++];
    }
}

static void fill_may_come_and_go_but_nothing_else(void **state)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct link link = random_link(BL_STREAM_CHARACTERS, seed, 5 + 8 * seed);
        pass_elastically(&link, seed);
        struct outcome outcome = judge(&link);
        assert_int_equal(outcome.locks, 1);
        assert_int_equal(outcome.mismatches, 0);

        size_t at = 3000;
        while (link.received[at] == COMMA)
            at++;
        link.received[seed % 3 == 2 ? at - 1 : at] = seed % 3 ? 0x400 : COMMA;
        outcome = judge(&link);
        assert_in_range(outcome.mismatches, 1, 3);
        assert_int_equal(outcome.losses, 0);
    }
}

static void a_link_that_gives_only_fill_has_lost_the_data(void **state)
{
    struct link link = random_link(BL_STREAM_CHARACTERS, 1, 50);
    delay_by(&link, 9);
    for (size_t i = 2000; i < WORDS; i++)
        link.received[i] = COMMA;
    const struct outcome outcome = judge(&link);
    assert_true(outcome.mismatches > 0);
    assert_int_equal(outcome.losses, 1);
}

static void another_stream_never_locks(void **state)
{
    struct link link = random_link(BL_STREAM_WORDS, 1, 0);
    const struct link other = random_link(BL_STREAM_WORDS, 2, 0);
    memcpy(link.received, other.sent, sizeof link.received);
    assert_int_equal(judge(&link).compared, 0);
}

/* Blocks take shortcuts that single words do not, so judge() is the test. */
static void a_link_that_keeps_breaking_is_judged_alike_in_any_blocks(void **state)
{
    for (uint64_t seed = 0; seed < 18; seed++) {
        static const enum bl_stream_kind kinds[] = {BL_STREAM_WORDS, BL_STREAM_CHARACTERS,
                                                    BL_STREAM_SDI};
        struct link link = random_link(kinds[seed % 3], seed, seed % 4 * 20);
        struct bl_random random = {seed, 1 << 20};
        delay_by(&link, 3 + 20 * seed);
        for (size_t i = 0; i < WORDS; i++) {
            static const uint64_t percent_wrong[] = {0, 10, 100, 3, 30};
            if (bl_random_below(&random, 100) < percent_wrong[i / 400 % 5])
                link.received[i] = i % 9 ? 0x400 + i / 70 % 2 : COMMA;
        }
        assert_true(judge(&link).losses >= 3);
    }
}

/* By then most attempts are only counted, and the one that fits must not be among them. */
static void a_link_that_is_mended_late_is_found(void **state)
{
    for (uint64_t seed = 0; seed < 24; seed++) {
        struct link link = random_link(seed % 2 ? BL_STREAM_WORDS : BL_STREAM_SDI, seed, 0);
        delay_by(&link, seed < 12 ? seed : 1035 - seed);
        for (size_t i = 1500; i < 5000 + seed; i++)
            link.received[i] =
                i / 100 % 7 ? link.received[i] ^ (i % 14 ? 0 : 0x200) ^ (i < 1600) : 0;
        const struct outcome outcome = judge(&link);
        assert_int_equal(outcome.locks, 2);
        assert_in_range(outcome.last_change / PERIOD, 5000 - 14, 5100);
    }
}

/* As a video sink does, this hands each line over at one time, in pieces of the given length. */
static struct outcome in_lines(const struct link *link, size_t piece, bl_time *latencies)
{
    enum { LINE = 500 };
    struct outcome outcome = {0};
    struct bl_comparer comparer;
    assert_true(bl_comparer_init(&comparer, &(struct bl_stream){link->kind, 10}));
    comparer.on_lock = note_lock;
    comparer.context = &outcome;
    for (size_t line = 0; line < WORDS; line += LINE) {
        const struct bl_edges sent = {{0, PERIOD, 1}, (int64_t)line, LINE};
        assert_true(bl_sent_log_append(
            &comparer.log, &sent, NULL,
            (struct bl_bits){(const uint8_t *)(link->sent + line), 0, 16 * LINE}, 0));
        for (size_t at = line; at < line + LINE; at += piece) {
            comparer.held_back = (int64_t)(line + LINE - at - piece);
            bl_comparer_take(
                &comparer,
                &(struct bl_arrivals){bl_edges_slice(&sent, LINE - 1, 1),
                                      0,
                                      {(const uint8_t *)(link->received + at), 0, 16 * piece}});
        }
        *latencies += comparer.latency;
    }
    outcome.compared = comparer.compared;
    outcome.mismatches = comparer.mismatches;
    bl_comparer_free(&comparer);
    return outcome;
}

static void other_pictures_with_the_same_blanking_lock_on_every_line(void **state)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct link link = random_link(BL_STREAM_SDI, seed, 0);
        const struct link other = random_link(BL_STREAM_SDI, 100 + seed, 0);
        for (size_t i = 0; i < WORDS; i++) {
            const bool is_blank = i % 500 >= 20 && i % 500 < 150 + 7 * seed;
            link.sent[i] = is_blank ? (uint16_t)(0x200 + i % (2 + seed % 3)) : link.sent[i];
            link.received[i] = is_blank ? link.sent[i] : other.sent[i];
        }
        bl_time latencies[2] = {0};
        const struct outcome singly = in_lines(&link, 1, &latencies[0]);
        const struct outcome whole = in_lines(&link, 500, &latencies[1]);
        assert_memory_equal(&singly, &whole, sizeof whole);
        assert_int_equal(latencies[0], latencies[1]);
        assert_int_equal(whole.locks, WORDS / 500);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_delay_in_reach_is_found),
        cmocka_unit_test(the_end_of_a_repeating_pattern_shows_the_true_delay),
        cmocka_unit_test(a_word_lost_from_a_repeating_pattern_is_seen),
        cmocka_unit_test(fill_may_come_and_go_but_nothing_else),
        cmocka_unit_test(a_link_that_gives_only_fill_has_lost_the_data),
        cmocka_unit_test(a_link_that_keeps_breaking_is_judged_alike_in_any_blocks),
        cmocka_unit_test(a_link_that_is_mended_late_is_found),
        cmocka_unit_test(other_pictures_with_the_same_blanking_lock_on_every_line),
        cmocka_unit_test(another_stream_never_locks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
