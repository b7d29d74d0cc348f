#include "support/support.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/cpu.h"
#include "codes/8b10b.h"
#include "codes/characters.h"
#include "codes/hotlink_words.h"
#include "support/cpu_levels.h"

static uint16_t wire(const char *text)
{
    uint16_t code = 0;
    for (int i = 0; i < 10; i++)
        code |= (text[i] == '1') << i;
    return code;
}

static uint16_t random_character(struct bl_random *random)
{
    static const uint16_t k[] = {0x11C, 0x13C, 0x15C, 0x17C, 0x19C, 0x1BC,
                                 0x1DC, 0x1FC, 0x1F7, 0x1FB, 0x1FD, 0x1FE};
    const uint64_t pick = bl_random_below(random, 256 + 48);
    return pick < 256 ? pick : k[pick % 12];
}

static void check_row(const char *kind, unsigned byte, const char *specials[2], uint16_t code,
                      enum bl_disparity before)
{
    enum bl_disparity sent = before, received = before;
    if (!strcmp(kind, "violation")) {
        assert_int_equal(bl_hotlink_encode_violation(byte, &sent), code);
        return;
    }
    const uint16_t character = byte | (kind[0] == 'K' ? 0x100 : 0);
    assert_int_equal(bl_8b10b_encode_one(character, &sent), code);
    assert_int_equal(bl_8b10b_decode_one(code, &received), character);
    assert_int_equal(sent, before ^ (__builtin_popcount(code) != 5));
    assert_int_equal(received, sent);
    for (int set = 0; kind[0] == 'K' && set < 2; set++) {
        const uint16_t special = strtoul(specials[set], NULL, 16);
        uint16_t rxword;
        bl_hotlink_to_rxwords(&character, &rxword, 1, (struct bl_hotlink_decoding){set == 0, true});
        assert_int_equal(rxword, (byte == 0xBC ? 0x300 : 0x100) | special);
        assert_int_equal(bl_hotlink_special_character(special), character);
    }
}

static void every_row_of_the_datasheet(void **state)
{
    FILE *file = fopen(outside_data("8b10b/codes.tsv"), "r");
    char line[200], kind[20], cypress[8], alternate[8], minus[12], plus[12];
    unsigned byte, rows = 0;
    while (fgets(line, sizeof line, file)) {
        if (sscanf(line, "%*s %19s %x %7s %7s %11s %11s", kind, &byte, cypress, alternate, minus,
                   plus) != 6 ||
            !strcmp(kind, "other") || !strcmp(kind, "kind"))
            continue;
        check_row(kind, byte, (const char *[]){cypress, alternate}, wire(minus), BL_RD_MINUS);
        check_row(kind, byte, (const char *[]){cypress, alternate}, wire(plus), BL_RD_PLUS);
        rows++;
    }
    fclose(file);
    assert_int_equal(rows, 272);
}

/* Each code stands at each place of a vector, among D21.5, which is valid at both disparities. */
static void check_all_1024_codes(void)
{
    for (enum bl_disparity before = BL_RD_MINUS; before <= BL_RD_PLUS; before++) {
        unsigned valid = 0;
        for (uint16_t code = 0; code < 1024; code++) {
            uint16_t words[64];
            for (int i = 0; i < 64; i++)
                words[i] = i == code % 61 ? code : wire("1010101010");
            enum bl_disparity block = before, single = before;
            valid += bl_8b10b_decode(words, words, 64, &block) == 0;
            assert_int_equal(words[code % 61], bl_8b10b_decode_one(code, &single));
            assert_int_equal(block, single);
            assert_int_equal(block, bl_8b10b_disparity_after(code, before));
        }
        assert_int_equal(valid, 268);
    }
}

static void exactly_268_codes_are_valid_at_each_disparity(void **state)
{
    FOR_EACH_CPU_LEVEL (level)
        check_all_1024_codes();
}

static void table_14_shows_an_error_two_characters_late(void **state)
{
    uint16_t words[] = {wire("1010101011"), wire("0101010101"), wire("1110101010")};
    enum bl_disparity disparity = BL_RD_MINUS;
    assert_int_equal(bl_8b10b_decode(words, words, 3, &disparity), 1);
    assert_int_equal(words[0], BL_D(21, 0));
    assert_int_equal(words[1], BL_D(10, 2));
    assert_int_equal(words[2], BL_D(23, 5) | BL_8B10B_DISPARITY_ERROR);
    assert_int_equal(disparity, BL_RD_PLUS);
}

static void select_any_level(struct bl_random *random)
{
    static const enum bl_cpu_level levels[] = {BL_CPU_SCALAR, BL_CPU_AVX2, BL_CPU_AVX512};
    bl_cpu_select(levels[bl_random_below(random, 3)]);
}

static void blocks_agree_with_single_characters(void **state)
{
    struct bl_random random = {1};
    for (int round = 0; round < 600; round++) {
        select_any_level(&random);
        const bool is_long = round % 5 == 0;
        const size_t count = bl_random_below(&random, is_long ? 6000 : 500);
        const size_t skip = bl_random_below(&random, 16);
        uint16_t characters[6020], codes[6020 + BL_SLACK], decoded[6020 + BL_SLACK];
        for (size_t i = 0; i < count; i++)
            characters[skip + i] = random_character(&random);
        enum bl_disparity block = round & 1, single = block;
        bl_8b10b_encode(characters + skip, codes, count, &block);
        for (size_t i = 0; i < count; i++) {
            assert_int_equal(codes[i], bl_8b10b_encode_one(characters[skip + i], &single));
            if (bl_random_below(&random, is_long ? 3000 : round % 3 ? 150 : 2) == 0)
                codes[i] ^= 1 << bl_random_below(&random, 10);
        }
        assert_int_equal(block, single);

        block = single = round & 1;
        size_t errors = bl_8b10b_decode(codes, decoded + skip, count, &block);
        for (size_t i = 0; i < count; i++) {
            assert_int_equal(decoded[skip + i], bl_8b10b_decode_one(codes[i], &single));
            errors -= (decoded[skip + i] & BL_8B10B_ERRORS) != 0;
        }
        assert_int_equal(errors, 0);
        assert_int_equal(block, single);
    }
}

static size_t slow_search(struct bl_bits bits, int width, bool misaligned)
{
    for (size_t at = 0; at + 10 <= bits.count; at++) {
        int same = 0;
        for (int i = 0; i < width; i++)
            same += bl_bit_get(bits.data, bits.offset + at + i) == ("0011111010"[i] == '1');
        if ((same == 0 || same == width) && !(misaligned && at % 10 == 0))
            return at;
    }
    return bits.count;
}

static void commas_are_found_at_any_offset(void **state)
{
    static const enum bl_comma kinds[] = {BL_COMMA, BL_COMMA_WIDE, BL_COMMA_K28_5};
    struct bl_random random = {2};
    uint8_t *data = random_buffer(&random, 4000);
    for (int round = 0; round < 3000; round++) {
        const struct bl_bits bits = {data, bl_random_below(&random, 30000),
                                     bl_random_below(&random, 400)};
        const enum bl_comma kind = kinds[round % 3];
        select_any_level(&random);
        assert_int_equal(bl_8b10b_find_comma(bits, kind), slow_search(bits, kind, false));
        assert_int_equal(bl_8b10b_find_misaligned_comma(bits, kind), slow_search(bits, kind, true));
    }
    bl_buffer_free(data);
}

static void every_comma_is_listed(void **state)
{
    enum { MOST = 8000 };
    static const enum bl_comma kinds[] = {BL_COMMA, BL_COMMA_WIDE, BL_COMMA_K28_5};
    struct bl_random random = {5};
    uint8_t *data = random_buffer(&random, 4000);
    for (size_t at = 20000; at < 28000; at += 10)
        bl_bits_put(data, at, 10, wire("0000011111")); /* as crowded as commas can be */
    for (int round = 0; round < 150; round++) {
        const struct bl_bits bits = {data, bl_random_below(&random, 32000 - MOST),
                                     bl_random_below(&random, round % 2 ? MOST : 300)};
        uint16_t places[BL_ROOM_FOR_COMMAS(MOST)];
        select_any_level(&random);
        const size_t count = bl_8b10b_list_commas(bits, kinds[round % 3], places);
        for (size_t i = 0, at = 0; i <= count; i++, at++) {
            at += slow_search(bl_bits_slice(bits, at, bits.count - at), kinds[round % 3], false);
            assert_int_equal(i < count ? places[i] : bits.count, at);
        }
    }
    bl_buffer_free(data);
}

static void a_lone_comma_is_found_in_a_long_stream(void **state)
{
    FOR_EACH_CPU_LEVEL (level) {
        for (size_t place = 0; place < 1000; place++) {
            uint8_t data[140 + BL_SLACK] = {0};
            const size_t offset = place % 13;
            bl_store64(data + (offset + place) / 8, UINT64_C(0x17C) << (offset + place) % 8);
            const struct bl_bits bits = {data, offset, 1010};
            assert_int_equal(bl_8b10b_find_comma(bits, BL_COMMA_K28_5), place);
            assert_int_equal(bl_8b10b_find_misaligned_comma(bits, BL_COMMA_K28_5),
                             place % 10 ? place : 1010);
        }
    }
}

static void errors_take_the_status_of_table_11(void **state)
{
    static const struct {
        const char *code;
        enum bl_disparity before;
        uint16_t rxword;
    } cases[] = {{"1001111000", BL_RD_MINUS, 0x4E0}, {"0011111010", BL_RD_PLUS, 0x3E1},
                 {"1100000101", BL_RD_MINUS, 0x3E2}, {"1110101010", BL_RD_PLUS, 0x6E4},
                 {"0011111001", BL_RD_MINUS, 0x301}, {"0011110101", BL_RD_MINUS, 0x102}};
    for (size_t i = 0; i < BL_COUNT(cases); i++) {
        enum bl_disparity disparity = cases[i].before;
        const uint16_t decoded = bl_8b10b_decode_one(wire(cases[i].code), &disparity);
        uint16_t word;
        bl_hotlink_to_rxwords(&decoded, &word, 1, (struct bl_hotlink_decoding){.cypress = true});
        assert_int_equal(word, cases[i].rxword);
        assert_int_equal(bl_hotlink_from_rxwords(&word, &word, 1), i < 4);
        assert_int_equal(word & BL_8B10B_ERRORS, decoded & BL_8B10B_ERRORS);
    }
}

static void every_code_and_rxword_is_the_same_in_a_block(void **state)
{
    enum { COUNT = 8 * 1024 - 7 };
    static uint16_t codes[COUNT + BL_SLACK], block[COUNT + BL_SLACK], singly[COUNT + BL_SLACK];
    struct bl_random random = {6};
    for (size_t i = 0; i < COUNT; i++)
        codes[i] = (uint16_t)(i % 2 ? i / 2 % 1024 : bl_random_below(&random, 1024));
    FOR_EACH_CPU_LEVEL (level) {
        for (uint32_t round = 0; round < 4; round++) {
            const struct bl_hotlink_decoding decoding = {round & 1, round & 2};
            enum bl_disparity disparity = round & 1;
            bl_8b10b_decode(codes, block, COUNT, &(enum bl_disparity){disparity});
            bl_hotlink_to_rxwords(block, block, COUNT, decoding);
            bl_cpu_select(BL_CPU_SCALAR);
            for (size_t i = 0; i < COUNT; i++)
                singly[i] = bl_8b10b_decode_one(codes[i], &disparity);
            bl_hotlink_to_rxwords(singly, singly, COUNT, decoding);
            assert_memory_equal(block, singly, sizeof block);

            for (size_t i = 0; i < COUNT; i++)
                block[i] = (uint16_t)((i + round) % 2048);
            const size_t errors = bl_hotlink_from_rxwords(block, singly, COUNT);
            bl_cpu_select(level);
            assert_int_equal(bl_hotlink_from_rxwords(block, block, COUNT), errors);
            assert_memory_equal(block, singly, sizeof block);
        }
    }
}

static void characters_survive_both_buses(void **state)
{
    struct bl_random random = {3};
    for (int round = 0; round < 400; round++) {
        select_any_level(&random);
        const struct bl_hotlink_decoding decoding = {round & 1, round & 2};
        const size_t count = bl_random_below(&random, 300);
        uint16_t characters[300], words[300 + BL_SLACK], single;
        for (size_t i = 0; i < count; i++)
            characters[i] = random_character(&random);
        static const uint8_t k28_5[] = {0xBC, 0x05, 0xE1, 0xE2, 0xBC};
        bl_hotlink_to_txwords(characters, words, count, k28_5[round % 5]);
        for (size_t i = 0; i < count; i++)
            assert_int_equal(words[i] == (0x200 | k28_5[round % 5]), characters[i] == 0x1BC);
        assert_int_equal(bl_hotlink_from_txwords(words, words, count), count);
        bl_hotlink_to_rxwords(words, words, count, decoding);
        for (size_t i = 0; i < count; i++) {
            bl_cpu_select(BL_CPU_SCALAR);
            bl_hotlink_to_rxwords(&characters[i], &single, 1, decoding);
            assert_int_equal(words[i], single);
        }
        select_any_level(&random);
        assert_int_equal(bl_hotlink_from_rxwords(words, words, count), 0);
        assert_memory_equal(words, characters, count * 2);
    }
}

static void check_bus_word(enum bl_cpu_level level, uint16_t word, unsigned *plain)
{
    uint16_t block[64] = {0}, out[64], character, from_txword;
    bl_cpu_select(BL_CPU_SCALAR);
    const size_t errors = bl_hotlink_from_rxwords(&word, &character, 1);
    const bool taken = word < 1024 && bl_hotlink_from_txwords(&word, &from_txword, 1);
    bl_cpu_select(level);
    const size_t at = word % 61, count = 64 - word % 3;
    block[at] = word;
    assert_int_equal(bl_hotlink_from_rxwords(block, out, count), errors);
    assert_int_equal(out[at], character);
    if (word >= 1024)
        return;
    assert_int_equal(bl_hotlink_from_txwords(block, out, count), taken ? count : at);
    if (taken)
        assert_int_equal(out[at], from_txword);
    *plain += taken;
}

static void every_bus_word_means_the_same_in_a_block(void **state)
{
    FOR_EACH_CPU_LEVEL (level) {
        unsigned plain = 0;
        for (uint16_t word = 0; word < 2048; word++)
            check_bus_word(level, word, &plain);
        assert_int_equal(plain, 256 + 256 + 24 + 2);
    }
}

static void an_overruled_comma_is_found_at_any_place(void **state)
{
    FOR_EACH_CPU_LEVEL (level) {
        for (size_t at = 0; at < 200; at++) {
            uint16_t txwords[200], codes[200];
            for (size_t i = 0; i < 200; i++) {
                txwords[i] = i % 3 ? 0x2E1 : 0x2E2;
                codes[i] = (i % 3 != 0) != (i == at) ? 0x17C : 0x283;
            }
            assert_int_equal(bl_hotlink_find_overruled(txwords, codes, 190), BL_MIN(at, 190));
        }
    }
}

static void noise_means_the_same_in_a_block(void **state)
{
    enum { COUNT = 40000 };
    static uint16_t codes[COUNT], words[COUNT], rxwords[COUNT];
    struct bl_random random = {5};
    for (size_t i = 0; i < COUNT; i++)
        codes[i] = (uint16_t)bl_random_below(&random, 1024);
    FOR_EACH_CPU_LEVEL (level) {
        const struct bl_hotlink_decoding decoding = {level & 1, level & 2};
        enum bl_disparity block = BL_RD_MINUS, single = block;
        bl_8b10b_decode(codes, words, COUNT, &block);
        bl_hotlink_to_rxwords(words, rxwords, COUNT, decoding);
        for (size_t i = 0; i < COUNT; i++) {
            uint16_t word = bl_8b10b_decode_one(codes[i], &single);
            assert_int_equal(words[i], word);
            bl_hotlink_to_rxwords(&word, &word, 1, decoding);
            assert_int_equal(rxwords[i], word);
        }
    }
}

/* Mostly data, as on a real link, which the kernels pass over. Half the rounds have errors. */
static void long_blocks_of_bus_words_are_alike_at_every_level(void **state)
{
    enum { MOST = 10000 };
    static uint16_t characters[MOST], rxwords[MOST], txwords[MOST], back[MOST], out[MOST];
    struct bl_random random = {6};
    for (int round = 0; round < 40; round++) {
        const size_t count = bl_random_below(&random, MOST - BL_SLACK), size = 2 * count;
        for (size_t i = 0; i < count; i++)
            characters[i] = bl_random_below(&random, 20) ? i % 251 : random_character(&random);
        bl_cpu_select(BL_CPU_SCALAR);
        bl_hotlink_to_txwords(characters, txwords, count, 0xE1);
        bl_hotlink_to_rxwords(characters, rxwords, count, (struct bl_hotlink_decoding){round & 2});
        for (int i = 0; i < round % 2 * 3; i++)
            rxwords[bl_random_below(&random, count)] = (uint16_t)bl_random_below(&random, 0x800);
        const size_t errors = bl_hotlink_from_rxwords(rxwords, back, count);
        FOR_EACH_CPU_LEVEL (level) {
            const bool in_place = round & 4;
            bl_hotlink_to_txwords(in_place ? memcpy(out, characters, size) : characters, out, count,
                                  0xE1);
            assert_memory_equal(out, txwords, size);
            assert_int_equal(bl_hotlink_from_rxwords(
                                 in_place ? memcpy(out, rxwords, size) : rxwords, out, count),
                             errors);
            assert_memory_equal(out, back, size);
        }
    }
}

static void a_run_of_data_ends_at_any_other_word(void **state)
{
    struct bl_random random = {4};
    uint8_t *bytes = random_buffer(&random, 300), *back = bl_buffer_new(300);
    uint16_t *words = bl_buffer_new(600);
    for (int round = 0; round < 400; round++) {
        select_any_level(&random);
        const size_t count = bl_random_below(&random, 200), stop = bl_random_below(&random, 250);
        bl_characters_from_bytes(bytes + round % 50, words, count);
        uint16_t codes[200];
        enum bl_disparity after = BL_RD_MINUS;
        bl_8b10b_encode(words, codes, count, &after);
        assert_int_equal(bl_bytes_flip_disparity(bytes + round % 50, count), after);
        memset(words, 0, 600);
        assert_int_equal(bl_characters_from_bytes_flip(bytes + round % 50, words, count), after);
        words[stop] = 0x100 << round % 5;
        assert_int_equal(bl_characters_to_bytes(words, back, count), BL_MIN(count, stop));
        assert_memory_equal(back, bytes + round % 50, BL_MIN(count, stop));
    }
    bl_buffer_free(bytes);
    bl_buffer_free(back);
    bl_buffer_free(words);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_row_of_the_datasheet),
        cmocka_unit_test(exactly_268_codes_are_valid_at_each_disparity),
        cmocka_unit_test(table_14_shows_an_error_two_characters_late),
        cmocka_unit_test(blocks_agree_with_single_characters),
        cmocka_unit_test(commas_are_found_at_any_offset),
        cmocka_unit_test(every_comma_is_listed),
        cmocka_unit_test(a_lone_comma_is_found_in_a_long_stream),
        cmocka_unit_test(errors_take_the_status_of_table_11),
        cmocka_unit_test(every_code_and_rxword_is_the_same_in_a_block),
        cmocka_unit_test(characters_survive_both_buses),
        cmocka_unit_test(every_bus_word_means_the_same_in_a_block),
        cmocka_unit_test(an_overruled_comma_is_found_at_any_place),
        cmocka_unit_test(noise_means_the_same_in_a_block),
        cmocka_unit_test(long_blocks_of_bus_words_are_alike_at_every_level),
        cmocka_unit_test(a_run_of_data_ends_at_any_other_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
