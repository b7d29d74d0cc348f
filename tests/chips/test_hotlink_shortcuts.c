/* The one-pass coders of a HOTLink, against one character at a time. */
#include "support/support.h"

#include "parts/chips/cyv15g0404dxb/framer.h"
#include "parts/chips/hotlink/encoder.h"
#include "support/cpu_levels.h"

enum { WORDS = 9000, K28_7 = 0x1FC, LONGEST_STEP = 64 };

static uint16_t words[BL_SLACK + WORDS + BL_SLACK], out[BL_SLACK + WORDS + BL_SLACK];
static uint16_t codes[WORDS], expected[WORDS];
static uint8_t bits[BL_SLACK + WORDS * 10 / 8 + BL_SLACK];

static uint16_t any_character(struct bl_random *random, uint64_t one_k_in)
{
    static const uint16_t k[] = {0x11C, 0x13C, 0x15C, 0x17C, 0x19C, 0x1BC,
                                 0x1DC, 0x1F7, 0x1FB, 0x1FD, 0x1FE};
    return bl_random_below(random, one_k_in) ? (uint16_t)bl_random_below(random, 256)
                                             : k[bl_random_below(random, BL_COUNT(k))];
}

/* A word that needs no more than the table, at this disparity. */
static uint16_t plain_txword(struct bl_random *random, uint64_t one_k_in, enum bl_disparity now)
{
    const uint16_t character = any_character(random, one_k_in);
    const uint16_t forms[] = {0x200 | (character & 0xFF), 0x200 | bl_random_below(random, 12),
                              0x100 | bl_random_below(random, 256),
                              now == BL_RD_MINUS ? 0x2E1 : 0x2E2};
    return character < 256 ? character : forms[bl_random_below(random, 4)];
}

static void check_encoding(size_t count, size_t reserved, enum bl_disparity opening,
                           enum bl_disparity closing)
{
    FOR_EACH_CPU_LEVEL (level) {
        struct bl_hotlink_encoder encoder = {.disparity = opening};
        assert_int_equal(
            bl_hotlink_encode_to_line(&encoder, words + BL_SLACK, bits + BL_SLACK, count),
            reserved);
        assert_int_equal(encoder.disparity, closing);
        for (size_t i = 0; i < count; i++)
            expected[i] = (uint16_t)bl_bits_get(bits + BL_SLACK, 10 * i, 10);
        assert_memory_equal(expected, codes, count * sizeof *codes);
    }
}

/* Each of the 1024 words stands once among plain ones, at each disparity. */
static void any_txword_is_encoded_as_it_is_alone(void **state)
{
    struct bl_random random = {1};
    for (uint32_t round = 0; round < 2048; round++) {
        const size_t count = round % 32 ? 400 + round % 200 : WORDS - round;
        const size_t place = bl_random_below(&random, count);
        const enum bl_disparity opening = bl_random_below(&random, 2);
        struct bl_hotlink_encoder encoder = {.disparity = opening};
        size_t reserved = 0;
        bool is_placed = false;
        for (size_t i = 0; i < count; i++) {
            uint16_t *word = &words[BL_SLACK + i];
            *word = plain_txword(&random, round % 3 ? 150 : 3, encoder.disparity);
            if (i >= place && !is_placed && encoder.disparity == round / 1024) {
                *word = round % 1024;
                is_placed = true;
            }
            reserved += bl_hotlink_encode(&encoder, word, &codes[i], 1);
        }
        check_encoding(count, reserved, opening, encoder.disparity);
    }
}

static void plain_txwords_take_the_shortcut(void **state)
{
    struct bl_random random = {2};
    struct bl_hotlink_encoder encoder = {0};
    for (size_t i = 0; i < WORDS; i++) {
        words[BL_SLACK + i] = plain_txword(&random, 20, encoder.disparity);
        bl_hotlink_encode(&encoder, &words[BL_SLACK + i], &codes[i], 1);
    }
    FOR_EACH_CPU_LEVEL (level) {
        enum bl_disparity disparity = BL_RD_MINUS;
        const size_t done =
            bl_hotlink_words_to_line(words + BL_SLACK, bits + BL_SLACK, WORDS, &disparity);
        assert_true(bl_hotlink_has_shortcuts() ? done > WORDS - LONGEST_STEP : !done);
    }
}

/* Each of the 1024 codes stands once among valid ones, at each disparity. */
static void the_decoder_stops_just_before_a_wrong_code_or_k28_7(void **state)
{
    static enum bl_disparity before[WORDS + 1];
    struct bl_random random = {3};
    for (uint32_t round = 0; round < 2048; round++) {
        const size_t count = round % 32 ? 400 + round % 200 : WORDS - round;
        const size_t place = bl_random_below(&random, count - 2 * LONGEST_STEP);
        const struct bl_hotlink_decoding decoding = {bl_random_below(&random, 2),
                                                     bl_random_below(&random, 2)};
        size_t stop = count;
        bool is_placed = false;
        before[0] = bl_random_below(&random, 2);
        for (size_t i = 0; i < count; i++) {
            enum bl_disparity sent = before[i + 1] = before[i];
            uint16_t code = bl_8b10b_encode_one(any_character(&random, round % 3 ? 150 : 3), &sent);
            if (i >= place && !is_placed && before[i] == round / 1024) {
                code = round % 1024;
                is_placed = true;
            }
            bl_bits_put(bits + BL_SLACK, 10 * i, 10, code);
            words[BL_SLACK] = bl_8b10b_decode_one(code, &before[i + 1]);
            if (words[BL_SLACK] & BL_8B10B_ERRORS || words[BL_SLACK] == K28_7)
                stop = i;
            bl_hotlink_to_rxwords(&words[BL_SLACK], &expected[i], 1, decoding);
        }
        FOR_EACH_CPU_LEVEL (level) {
            enum bl_disparity disparity = before[0];
            const size_t done = bl_hotlink_line_to_words(bits + BL_SLACK, out + BL_SLACK, count,
                                                         &disparity, decoding);
            assert_true(done <= stop);
            assert_true(bl_hotlink_has_shortcuts() ? done + LONGEST_STEP > stop : !done);
            assert_int_equal(disparity, before[done]);
            assert_memory_equal(out + BL_SLACK, expected, done * sizeof *out);
        }
    }
}

/* Valid characters lie between two runs of noise, and the framer's ticks lag them by any amount. */
static void passing_characters_leaves_the_framer_as_searching_them_does(void **state)
{
    enum { FIRST = 8, COUNT = 12, ALL = 28 };
    struct bl_random random = {4};
    size_t refusals = 0;
    for (uint32_t round = 0; round < 20000; round++) {
        enum bl_disparity disparity = bl_random_below(&random, 2);
        for (size_t i = 0; i < ALL; i++)
            bl_bits_put(bits + BL_SLACK, 10 * i, 10,
                        i >= FIRST && i < FIRST + COUNT
                            ? bl_8b10b_encode_one(any_character(&random, 4), &disparity)
                            : bl_random_below(&random, 1024));
        const struct bl_framer_mode mode = {1 + round % 3,
                                            round & 4 ? BL_COMMA_WIDE : BL_COMMA_K28_5};
        struct bl_framer framer = {.framed = true,
                                   .offset = (uint32_t)bl_random_below(&random, 20),
                                   .phase = (int32_t)bl_random_below(&random, 10)};
        struct bl_framing framed = {.end = 10 * FIRST + (size_t)bl_framer_lead(&framer)};
        framer.position = framed.end;
        framer.history = bl_bits_get(bits + BL_SLACK, framed.end - 30, 30) << 34;
        const struct bl_bits line = {bits + BL_SLACK, 0, 10 * (FIRST + COUNT) + framer.offset};
        struct bl_framer searcher = framer;
        struct bl_framing searched = framed;
        assert_true(bl_framer_is_steady(&framer, mode, &framed));
        if (!bl_framer_pass(&framer, mode, &line, COUNT, &framed)) {
            refusals++;
            continue;
        }
        bl_framer_run(&searcher, mode, &line, out + BL_SLACK, &searched);
        assert_false(searched.pieces->reframed || searcher.has_seen);
        assert_int_equal(searched.count, COUNT);
        assert_int_equal(searched.end, framed.end);
        assert_int_equal(searched.pieces->first_tick, framed.pieces->first_tick);
        assert_int_equal(searcher.phase, framer.phase);
        assert_int_equal(searcher.position, framer.position);
        assert_int_equal(searcher.history >> 34, framer.history >> 34);
    }
    assert_in_range(refusals, 100, 4000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_txword_is_encoded_as_it_is_alone),
        cmocka_unit_test(plain_txwords_take_the_shortcut),
        cmocka_unit_test(the_decoder_stops_just_before_a_wrong_code_or_k28_7),
        cmocka_unit_test(passing_characters_leaves_the_framer_as_searching_them_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
