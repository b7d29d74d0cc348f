#include "support/support.h"

#include "parts/chips/as1160/core.h"
#include "parts/chips/as1161/core.h"
#include "parts/chips/fin24a/core.h"
#include "support/cpu_levels.h"

enum { WORDS = 1500, ROOM = WORDS * 16, LOCK_FRAMES = 100 };

struct buffers {
    uint8_t *line;
    uint8_t *clock;
    uint8_t *spare;
    void *words;
    void *got;
    void *again;
};

static int set_up(void **state)
{
    static struct buffers buffers;
    buffers =
        (struct buffers){bl_buffer_new(ROOM), bl_buffer_new(ROOM),     bl_buffer_new(ROOM),
                         bl_buffer_new(ROOM), bl_buffer_new(8 * ROOM), bl_buffer_new(8 * ROOM)};
    *state = &buffers;
    return 0;
}

static int tear_down(void **state)
{
    struct buffers *b = *state;
    void *all[] = {b->line, b->clock, b->spare, b->words, b->got, b->again};
    for (size_t i = 0; i < BL_COUNT(all); i++)
        bl_buffer_free(all[i]);
    return 0;
}

static void assert_wire_bits(const uint8_t *line, size_t at, const char *expected)
{
    char text[128] = {0};
    for (size_t i = 0; expected[i]; i++)
        text[i] = bl_bit_get(line, at + i) ? '1' : '0';
    assert_string_equal(text, expected);
}

static size_t put_wire_bits(uint8_t *line, size_t at, const char *text)
{
    for (; *text; text++)
        bl_bits_put(line, at++, 1, *text == '1');
    return at;
}

static void as1160_frames_and_sync_patterns(void **state)
{
    struct buffers *b = *state;
    uint16_t *words = b->words;
    struct bl_as1160_core core = {0};
    words[0] = 0x001;
    words[1] = 0x2A0;
    assert_int_equal(bl_as1160_serialize(&core, false, words, 2, b->line), 2);
    assert_wire_bits(b->line, 0, "110000000000100000101010");

    assert_int_equal(bl_as1160_serialize(&core, true, words, 7, b->line), 4);
    assert_wire_bits(b->line, 36, "100000000000111111000000111111000000111111000000");
}

static void as1160_gives_the_same_in_any_blocks(void **state)
{
    struct buffers *b = *state;
    struct bl_random random = {1};
    uint16_t *words = b->words;
    FOR_EACH_CPU_LEVEL (level) {
        struct bl_as1160_core whole = {0};
        struct bl_as1160_core single = {0};
        for (size_t round = 0; round < 200; round++) {
            const size_t count = bl_random_below(&random, round % 2 ? 6 : 90);
            const bool sync = bl_random_below(&random, 2);
            for (size_t i = 0; i < count; i++)
                words[i] = (uint16_t)bl_random_below(&random, 1024);
            const size_t data = bl_as1160_serialize(&whole, sync, words, count, b->line);
            for (size_t i = 0; i < count; i++) {
                assert_int_equal(bl_as1160_serialize(&single, sync, words + i, 1, b->spare),
                                 i < data);
                assert_int_equal(bl_bits_get(b->line, 12 * i, 12), bl_bits_get(b->spare, 0, 12));
            }
        }
    }
}

struct outcome {
    size_t words;
    size_t bad_frames;
    size_t events[4];
    size_t event_places; /* summed */
};

static struct outcome receive(const uint8_t *line, size_t count, size_t step, uint16_t *words)
{
    struct bl_as1161_core core = {.lock_frames = LOCK_FRAMES};
    struct outcome outcome = {0};
    for (size_t at = 0; at < count;) {
        const struct bl_as1161_received got = bl_as1161_deserialize(
            &core, (struct bl_bits){line, at, BL_MIN(step, count - at)}, words + outcome.words);
        at += got.bits;
        outcome.words += got.words;
        outcome.bad_frames += got.bad_frames;
        outcome.events[got.event] += got.event != BL_AS1161_NOTHING;
        outcome.event_places += got.event ? at : 0;
    }
    return outcome;
}

/* Random words, or one word throughout; gives the number of bits. */
static size_t make_frames(struct buffers *b, size_t offset, int32_t constant)
{
    struct bl_random random = {offset};
    uint16_t *words = b->words;
    memset(b->line, 0, ROOM);
    for (size_t i = 0; i < WORDS; i++) {
        words[i] = (uint16_t)(constant < 0 ? bl_random_below(&random, 1024) : (uint64_t)constant);
        bl_bits_put(b->line, offset + 12 * i, 12, 1 + 2U * words[i]);
    }
    return offset + 12 * WORDS;
}

static void as1161_finds_the_frame_at_any_offset(void **state)
{
    struct buffers *b = *state;
    FOR_EACH_CPU_LEVEL (level) {
        for (size_t offset = 0; offset < 24; offset++) {
            const struct outcome got =
                receive(b->line, make_frames(b, offset, -1), ROOM * 8, b->got);
            assert_in_range(got.words, WORDS - LOCK_FRAMES - 4, WORDS - LOCK_FRAMES);
            assert_memory_equal(b->got, (uint16_t *)b->words + WORDS - got.words, 2 * got.words);
        }
    }
}

static void as1161_locks_to_a_constant_only_if_it_has_no_rising_edge(void **state)
{
    struct buffers *b = *state;
    for (int32_t word = 0; word < 1024; word++) {
        const size_t offset = (size_t)word % 12;
        make_frames(b, offset, word);
        const struct outcome got = receive(b->line, 12 * 2 * LOCK_FRAMES, ROOM, b->got);
        const bool ones_then_zeros = (word & (word + 1)) == 0;
        assert_int_equal(got.events[BL_AS1161_LOCKED], ones_then_zeros);
        assert_int_equal(got.events[BL_AS1161_REPETITIVE], !ones_then_zeros);
    }
}

static void as1161_loses_lock_at_the_fourth_bad_frame_in_a_row(void **state)
{
    struct buffers *b = *state;
    for (size_t bad = 3; bad <= 4; bad++) {
        const size_t count = make_frames(b, 0, -1);
        for (size_t i = 0; i < bad; i++)
            bl_bit_flip(b->line, 12 * (500 + i) + (i % 2 ? 11 : 0));
        bl_bit_flip(b->line, 12 * 1000);
        const struct outcome got = receive(b->line, count, count, b->got);
        assert_int_equal(got.bad_frames, bad + 1);
        assert_int_equal(got.events[BL_AS1161_LOST], bad - 3);
        assert_int_equal(got.events[BL_AS1161_LOCKED], bad - 2);
    }
}

static void as1161_gives_the_same_in_any_blocks(void **state)
{
    struct buffers *b = *state;
    struct bl_random random = {2};
    for (size_t round = 0; round < 12; round++) {
        const size_t count = make_frames(b, round, -1);
        for (size_t i = 0; i < 40; i++)
            bl_bit_flip(b->line, bl_random_below(&random, count));
        memset(b->line + 800, 0xFF, 9);
        const struct outcome single = receive(b->line, count, 1, b->again);
        assert_int_equal(single.events[BL_AS1161_LOST], 1);
        FOR_EACH_CPU_LEVEL (level) {
            const struct outcome got =
                receive(b->line, count, 1 + bl_random_below(&random, 2000), b->got);
            assert_memory_equal(&got, &single, sizeof got);
            assert_memory_equal(b->got, b->again, 2 * got.words);
        }
    }
}

/* Long blocks are searched in leaps, and single bits never are. */
static void as1161_finds_the_same_frames_amid_noise_in_any_blocks(void **state)
{
    struct buffers *b = *state;
    struct bl_random random = {3};
    size_t locks = 0;
    for (size_t round = 0; round < 60; round++) {
        const size_t count = make_frames(b, round % 12, -1);
        const size_t clean = bl_random_below(&random, count / 2);
        const size_t length = 12 * (LOCK_FRAMES - 8 + bl_random_below(&random, 32));
        for (size_t at = 0; at < count; at++) {
            if ((at < clean || at > clean + length) && !bl_random_below(&random, 2 + round % 3 * 6))
                bl_bit_flip(b->line, at);
        }
        const struct outcome single = receive(b->line, count, 1, b->again);
        const struct outcome got = receive(b->line, count, count, b->got);
        assert_memory_equal(&got, &single, sizeof got);
        assert_memory_equal(b->got, b->again, 2 * got.words);
        locks += got.events[BL_AS1161_LOCKED];
    }
    assert_in_range(locks, 10, 55);
}

static void fin24a_words_match_table_2(void **state)
{
    struct buffers *b = *state;
    uint32_t *words = b->words;
    FOR_EACH_CPU_LEVEL (level) {
        for (size_t i = 0; i < 19; i++)
            words[i] = i % 2 ? 0x155555 : 0xFFFFFF;
        bl_fin24a_pack(words, 19, b->line, b->clock);
        for (size_t i = 0; i < 19; i++) {
            assert_int_equal(bl_bits_get(b->line, 26 * i, 26), i % 2 ? 0x1155555 : 0x13FFFFF);
            assert_wire_bits(b->clock, 26 * i, "01010101010101010101010111");
        }
    }
}

/* `places` gets the sum of the bits that closed words. */
static size_t deserialize(const struct buffers *b, size_t count, size_t step, uint32_t *words,
                          size_t *places)
{
    struct bl_fin24a_receiver receiver = {0};
    size_t total = 0;
    *places = 0;
    for (size_t at = 0; at < count;) {
        const size_t size = BL_MIN(step, count - at);
        const struct bl_fin24a_received got =
            bl_fin24a_deserialize(&receiver, (struct bl_bits){b->line, at, size},
                                  (struct bl_bits){b->clock, at, size}, words + total);
        at += got.bits;
        total += got.words;
        for (size_t i = 0; i < got.words; i++)
            *places += at - i * got.spacing;
    }
    return total;
}

static void fin24a_needs_the_boundary_in_both_clock_and_data(void **state)
{
    struct buffers *b = *state;
    static const struct {
        const char *data;
        const char *clock;
        size_t words;
    } cases[] = {
        {"110000000000000000000100100", "010101010101010101010101110", 1},
        {"110000000000000000000101010", "010101010101010101010101110", 1},
        {"110000000000000000000100000", "010101010101010101010101110", 0},
        {"110000000000000000000100110", "010101010101010101010101110", 0},
        {"110000000000000000000100100", "010101010101010101010101010", 0},
        {"110000000000000000000100100", "010101010101010101010101111", 0},
    };
    for (size_t i = 0; i < BL_COUNT(cases); i++) {
        size_t places;
        bl_fin24a_fill(b->line, b->clock, 2);
        put_wire_bits(b->line, 2, cases[i].data);
        const size_t count = put_wire_bits(b->clock, 2, cases[i].clock);
        assert_int_equal(deserialize(b, count, 64, b->got, &places), cases[i].words);
        if (cases[i].words)
            assert_int_equal(*(uint32_t *)b->got, 0x800003);
    }
}

static void unpacking_stops_at_the_frame_with_a_wrong_bit(void **state)
{
    enum { FRAMES = 70 };
    struct buffers *b = *state;
    memset(b->words, 0, FRAMES * sizeof(uint32_t));
    uint8_t *line = bl_buffer_new(4 * FRAMES), *clock = bl_buffer_new(4 * FRAMES);
    FOR_EACH_CPU_LEVEL (level)
        for (size_t phase = 0; phase < 8; phase++) {
            const struct bl_bits frames = {line, phase, 12 * FRAMES};
            bl_as116x_pack(b->words, FRAMES, b->line);
            bl_bits_copy(line, phase, (struct bl_bits){b->line, 0, frames.count});
            for (size_t bit = 0; bit < frames.count; bit++) {
                bl_bit_flip(line, phase + bit);
                assert_int_equal(bl_as116x_unpack(frames, b->got),
                                 bit % 12 == 0 || bit % 12 == 11 ? bit / 12 : FRAMES);
                bl_bit_flip(line, phase + bit);
            }

            const struct bl_bits data = {line, phase, 26 * (FRAMES - 1) + 1};
            const struct bl_bits edges = {clock, 7 - phase, data.count};
            bl_fin24a_pack(b->words, FRAMES, b->line, b->clock);
            bl_bits_copy(line, data.offset, (struct bl_bits){b->line, 0, data.count});
            bl_bits_copy(clock, edges.offset, (struct bl_bits){b->clock, 0, data.count});
            for (size_t bit = 1; bit < data.count; bit++) {
                bl_bit_flip(line, data.offset + bit);
                assert_int_equal(bl_fin24a_unpack(data, edges, b->got),
                                 bit % 26 >= 23 ? bit / 26 : FRAMES - 1);
                bl_bit_flip(line, data.offset + bit);
                /* The clock's first bit of a frame closes the frame before. */
                bl_bit_flip(clock, edges.offset + bit);
                assert_int_equal(bl_fin24a_unpack(data, edges, b->got), (bit - 1) / 26);
                bl_bit_flip(clock, edges.offset + bit);
            }
        }
    bl_buffer_free(line);
    bl_buffer_free(clock);
}

static void fin24a_round_trip_in_any_blocks(void **state)
{
    struct buffers *b = *state;
    struct bl_random random = {3};
    uint32_t *words = b->words;
    for (size_t round = 0; round < 16; round++) {
        const uint64_t usual_gap = (const uint64_t[]){0, 0, 2, 60}[round / 4];
        struct bl_fin24a_sender sender = {2};
        bl_fin24a_fill(b->line, b->clock, 8 * ROOM);
        for (size_t i = 0; i < WORDS; i++) {
            const uint32_t dp = (uint32_t)bl_random_below(&random, 1 << 22);
            const uint64_t gap =
                bl_random_below(&random, 30) ? usual_gap : bl_random_below(&random, 70);
            int64_t at;
            assert_true(bl_fin24a_place(&sender, sender.next + (int64_t)gap, &at));
            bl_fin24a_put(b->line, b->clock, (size_t)at, dp);
            words[i] = dp % (1 << 20) + dp / (1 << 20) * (1 << 22);
        }
        const size_t count = (size_t)sender.next + 1;
        for (size_t i = 0; i < round % 2 * 200; i++)
            bl_bit_flip(i % 2 ? b->line : b->clock, bl_random_below(&random, count));

        size_t places;
        const size_t total = deserialize(b, count, 1, b->again, &places);
        if (round % 2 == 0) {
            assert_int_equal(total, WORDS);
            assert_memory_equal(b->again, words, 4 * WORDS);
        }
        FOR_EACH_CPU_LEVEL (level) {
            size_t block_places;
            const size_t step = 1 + bl_random_below(&random, 3000);
            assert_int_equal(deserialize(b, count, step, b->got, &block_places), total);
            assert_int_equal(block_places, places);
            assert_memory_equal(b->got, b->again, 4 * total);
        }
    }
}

static void fin24a_packs_as_it_puts(void **state)
{
    struct buffers *b = *state;
    struct bl_random random = {4};
    uint32_t *words = b->words;
    FOR_EACH_CPU_LEVEL (level) {
        for (size_t count = 0; count < 70; count++) {
            bl_fin24a_fill(b->got, b->again, 26 * count);
            for (size_t i = 0; i < count; i++) {
                words[i] = (uint32_t)bl_random_below(&random, 1 << 24);
                bl_fin24a_put(b->got, b->again, 26 * i, words[i]);
            }
            bl_fin24a_pack(words, count, b->line, b->clock);
            for (size_t at = 0; at < 26 * count; at += 26) {
                assert_int_equal(bl_bits_get(b->line, at, 26), bl_bits_get(b->got, at, 26));
                assert_int_equal(bl_bits_get(b->clock, at, 26), bl_bits_get(b->again, at, 26));
            }
        }
    }
}

static void fin24a_lets_one_word_wait(void **state)
{
    (void)state;
    struct bl_fin24a_sender sender = {0};
    int64_t at;
    assert_true(bl_fin24a_place(&sender, 1, &at));
    assert_int_equal(at, 2);
    assert_true(bl_fin24a_place(&sender, 10, &at));
    assert_int_equal(at, 28);
    assert_false(bl_fin24a_place(&sender, 28, &at));
    assert_true(bl_fin24a_place(&sender, 29, &at));
    assert_int_equal(at, 54);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(as1160_frames_and_sync_patterns),
        TEST(as1160_gives_the_same_in_any_blocks),
        TEST(as1161_finds_the_frame_at_any_offset),
        TEST(as1161_locks_to_a_constant_only_if_it_has_no_rising_edge),
        TEST(as1161_loses_lock_at_the_fourth_bad_frame_in_a_row),
        TEST(as1161_gives_the_same_in_any_blocks),
        TEST(as1161_finds_the_same_frames_amid_noise_in_any_blocks),
        TEST(fin24a_words_match_table_2),
        TEST(fin24a_needs_the_boundary_in_both_clock_and_data),
        TEST(unpacking_stops_at_the_frame_with_a_wrong_bit),
        TEST(fin24a_round_trip_in_any_blocks),
        TEST(fin24a_packs_as_it_puts),
        TEST(fin24a_lets_one_word_wait),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
