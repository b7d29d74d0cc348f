#include "support/support.h"

#include "parts/chips/cyv15g0404dxb/decoder.h"
#include "parts/chips/cyv15g0404dxb/density.h"
#include "parts/chips/cyv15g0404dxb/elasticity.h"
#include "parts/chips/cyv15g0404dxb/framer.h"
#include "parts/chips/hotlink/bist.h"
#include "support/cpu_levels.h"

#define MINUS "0011111010"
#define PLUS "1100000101"
#define D21_5 "1010101010"

enum { WORDS = 3000, BITS = 10 * WORDS };

static uint16_t code_of(const char *wire)
{
    uint16_t code = 0;
    for (size_t i = 0; i < 10; i++)
        code |= (uint16_t)((wire[i] == '1') << i);
    return code;
}

static struct bl_bits bits_of(const char *wire)
{
    static uint8_t buffer[BL_SLACK + 256 + BL_SLACK];
    for (size_t i = 0; wire[i]; i++)
        bl_bits_put(buffer + BL_SLACK, i, 1, wire[i] == '1');
    return (struct bl_bits){buffer + BL_SLACK, 0, strlen(wire)};
}

static uint16_t *new_words(void)
{
    return bl_buffer_new((WORDS + 1) * sizeof(uint16_t));
}

static size_t at_most(size_t a, size_t b)
{
    return a < b ? a : b;
}

static void word_sync_has_the_documented_disparities(void **state)
{
    for (enum bl_disparity opening = BL_RD_MINUS; opening <= BL_RD_PLUS; opening++) {
        uint16_t *words = new_words(), codes[17];
        struct bl_hotlink_encoder encoder = {.disparity = opening};
        words[0] = 0x300;
        words[5] = 0x2AA; /* ignored, like all that comes during the sequence */
        words[16] = 0xB5;
        assert_int_equal(bl_hotlink_encode(&encoder, words, codes, 17), 0);
        for (size_t i = 0; i < 16; i++) {
            const bool plus = ("++--+-+-+-+-+-+-"[i] == '+') == (opening == BL_RD_PLUS);
            assert_int_equal(codes[i], code_of(plus ? PLUS : MINUS));
        }
        assert_int_equal(codes[16], code_of(D21_5));
        assert_int_equal(encoder.disparity, opening);
        bl_buffer_free(words);
    }
}

static void special_codes_send_table_16(void **state)
{
    static const struct {
        uint16_t first, second;
        enum bl_disparity opening;
        const char *sent[2];
    } cases[] = {{0x222, 0xB5, BL_RD_MINUS, {MINUS, "1010100010"}}, /* D21.5 becomes D21.4 */
                 {0x222, 0x95, BL_RD_PLUS, {PLUS, D21_5}},
                 {0x2E0, 0x2E0, BL_RD_MINUS, {"1001111000", "1001111000"}},
                 {0x2E1, 0x2E1, BL_RD_PLUS, {MINUS, MINUS}},
                 {0x2E2, 0x2E4, BL_RD_MINUS, {PLUS, "1101110101"}},
                 {0x209, 0x2FB, BL_RD_MINUS, {"1101101000", "1101101000"}},
                 {0x1FF, 0x100, BL_RD_MINUS, {MINUS, PLUS}}};
    uint16_t *words = new_words(), codes[2];
    for (size_t i = 0; i < BL_COUNT(cases); i++) {
        struct bl_hotlink_encoder encoder = {.disparity = cases[i].opening};
        words[0] = cases[i].first;
        words[1] = cases[i].second;
        assert_int_equal(bl_hotlink_encode(&encoder, words, codes, 2), 0);
        assert_int_equal(codes[0], code_of(cases[i].sent[0]));
        assert_int_equal(codes[1], code_of(cases[i].sent[1]));
    }
    bl_buffer_free(words);
}

/* Gives the number of reserved codes. */
static size_t encode_in_pieces(const uint16_t *words, uint16_t *codes, size_t piece)
{
    struct bl_hotlink_encoder encoder = {0};
    size_t reserved = 0;
    for (size_t at = 0; at < WORDS; at += piece)
        reserved += bl_hotlink_encode(&encoder, words + at, codes + at, at_most(piece, WORDS - at));
    return reserved;
}

static void the_encoder_is_the_same_in_any_pieces(void **state)
{
    static const uint16_t rare[] = {0x300, 0x222, 0x2E0, 0x2E4, 0x205,
                                    0x2BC, 0x100, 0x255, 0x2E1, 0x2E2};
    struct bl_random random = {1};
    uint16_t *words = new_words(), *singly = new_words(), *block = new_words();
    for (size_t i = 0; i < WORDS; i++) {
        const uint64_t draw = bl_random_below(&random, 256 + BL_COUNT(rare));
        words[i] = draw < 256 ? (uint16_t)draw : rare[draw - 256];
        if (i > WORDS / 2) /* as on a miswired bus */
            words[i] = (uint16_t)bl_random_below(&random, i % 1024 < 512 ? 0x300 : 0x400);
    }
    const size_t reserved = encode_in_pieces(words, singly, 1);
    assert_true(reserved > 0);
    FOR_EACH_CPU_LEVEL (level) {
        assert_int_equal(encode_in_pieces(words, block, WORDS), reserved);
        assert_memory_equal(singly, block, WORDS * sizeof *block);
    }
    bl_buffer_free(words);
    bl_buffer_free(singly);
    bl_buffer_free(block);
}

struct framing {
    size_t count, reframes;
    uint16_t codes[WORDS + 1 + BL_SLACK];
    size_t ticks[WORDS + 1]; /* twice the bit's index, plus one if the tick is odd */
};

static void frame(struct framing *out, struct bl_framer_mode mode, struct bl_bits bits,
                  size_t piece)
{
    struct bl_framer framer = {0};
    out->count = out->reframes = 0;
    for (size_t at = 0; at < bits.count; at += piece) {
        const struct bl_bits part = bl_bits_slice(bits, at, at_most(piece, bits.count - at));
        for (struct bl_framing batch = {0}; batch.end < part.count;) {
            bl_framer_run(&framer, mode, &part, out->codes + out->count, &batch);
            for (const struct bl_framed *framed = batch.pieces;
                 framed < batch.pieces + batch.piece_count; framed++) {
                for (size_t i = 0; i < framed->count; i++)
                    out->ticks[out->count++] =
                        2 * (at + bl_framed_tick(framed, i)) + (framed->first_odd + i) % 2;
                out->reframes += framed->reframed;
            }
        }
    }
}

static void each_framer_needs_its_own_evidence(void **state)
{
    static const struct {
        enum bl_framer_kind kind;
        enum bl_comma comma;
        const char *wire;
        size_t reframes;
    } cases[] = {
        {BL_FRAMER_LOW_LATENCY, BL_COMMA_K28_5, "101" MINUS D21_5, 1},
        {BL_FRAMER_LOW_LATENCY, BL_COMMA_K28_5, "1010011111001" D21_5, 0}, /* K28.1 */
        {BL_FRAMER_LOW_LATENCY, BL_COMMA_WIDE, "1010011111001" D21_5, 1},
        {BL_FRAMER_CYPRESS, BL_COMMA_K28_5, "101" MINUS D21_5 D21_5 D21_5 PLUS, 1},
        {BL_FRAMER_CYPRESS, BL_COMMA_K28_5, "101" MINUS D21_5 D21_5 D21_5 D21_5 PLUS, 0},
        {BL_FRAMER_CYPRESS, BL_COMMA_K28_5, "101" MINUS "1" PLUS, 0},
        {BL_FRAMER_ALTERNATE, BL_COMMA_K28_5, "101" MINUS PLUS MINUS PLUS, 1},
        {BL_FRAMER_ALTERNATE, BL_COMMA_K28_5, "101" MINUS PLUS MINUS D21_5 PLUS MINUS PLUS, 0},
        {BL_FRAMER_OFF, BL_COMMA_K28_5, "101" MINUS PLUS MINUS PLUS, 0}};
    static struct framing out;
    for (size_t i = 0; i < BL_COUNT(cases); i++) {
        const struct bl_framer_mode mode = {cases[i].kind, cases[i].comma};
        frame(&out, mode, bits_of(cases[i].wire), BITS);
        assert_int_equal(out.reframes, cases[i].reframes);
    }
}

static void only_the_low_latency_framer_stretches_the_clock(void **state)
{
#define PAIR MINUS D21_5 PLUS D21_5
    static const char wire[] = "1010101010101010101" PAIR PAIR PAIR PAIR PAIR PAIR;
    static const enum bl_framer_kind kinds[] = {BL_FRAMER_LOW_LATENCY, BL_FRAMER_CYPRESS};
    static struct framing out;
    for (size_t skip = 0; skip < 20; skip++) {
        for (size_t k = 0; k < BL_COUNT(kinds); k++) {
            const struct bl_framer_mode mode = {kinds[k], BL_COMMA_K28_5, .half_rate = true};
            frame(&out, mode, bits_of(wire + skip), BITS);
            for (size_t i = 1; i < out.count; i++)
                assert_in_range(out.ticks[i] / 2 - out.ticks[i - 1] / 2, 10, k ? 10 : 12);
            for (size_t i = out.count - 8; i < out.count; i++) {
                const bool comma = out.codes[i] == code_of(MINUS) || out.codes[i] == code_of(PLUS);
                assert_true(out.ticks[i] % 2 ? out.codes[i] == code_of(D21_5) : comma);
            }
        }
    }
}

static void the_framer_is_the_same_in_any_pieces(void **state)
{
    static struct framing singly, block;
    struct bl_random random = {2};
    uint8_t *data = random_buffer(&random, BITS / 8 + 16);
    for (size_t at = 0; at < BITS - 100; at += 40 + bl_random_below(&random, 900))
        for (size_t i = bl_random_below(&random, 6); i-- > 0;)
            bl_bits_put(data, at + 10 * i, 10, code_of(i % 2 ? PLUS : MINUS));
    for (uint32_t m = 0; m < 24; m++) {
        const struct bl_framer_mode mode = {m % 4, m & 4 ? BL_COMMA_WIDE : BL_COMMA_K28_5, m >= 8,
                                            m >= 16};
        const struct bl_bits bits = {data, m, BITS};
        frame(&singly, mode, bits, 1);
        assert_true(mode.kind == BL_FRAMER_OFF || singly.reframes > 5);
        FOR_EACH_CPU_LEVEL (level) {
            frame(&block, mode, bits, 31 + bl_random_below(&random, m % 3 ? 2000 : BITS));
            assert_int_equal(singly.count, block.count);
            assert_int_equal(singly.reframes, block.reframes);
            assert_memory_equal(singly.codes, block.codes, block.count * sizeof *block.codes);
            assert_memory_equal(singly.ticks, block.ticks, block.count * sizeof *block.ticks);
        }
    }
    bl_buffer_free(data);
}

static void the_density_detector_trips_on_the_61st_bit(void **state)
{
    struct bl_random random = {3};
    for (size_t round = 0; round < 20; round++) {
        uint8_t *data = random_buffer(&random, BITS / 8 + 64);
        for (size_t at = 0; at < BITS; at += bl_random_below(&random, 1500))
            for (size_t i = 25 + bl_random_below(&random, 50), level = at & 1; i-- > 0;)
                bl_bits_put(data, at + i, 1, level);
        FOR_EACH_CPU_LEVEL (level) {
            struct bl_density density = {0};
            size_t run = 0;
            for (size_t at = 0; at < BITS;) {
                const size_t count = at_most(1 + bl_random_below(&random, 2500), BITS - at);
                const size_t found = bl_density_scan(&density, (struct bl_bits){data, at, count});
                for (size_t i = 0; i < at_most(found + 1, count); i++, at++) {
                    const bool was_starved = run > 60;
                    run = at && bl_bit_get(data, at) == bl_bit_get(data, at - 1) ? run + 1 : 1;
                    if (((run > 60) != was_starved) != (i == found))
                        fail_msg("at bit %zu of round %zu", at, round);
                }
            }
        }
        bl_buffer_free(data);
    }
}

static void four_flat_bytes_are_found_at_any_even_place(void **state)
{
    enum { SIZE = 1100 };
    uint8_t *bytes = bl_buffer_new(SIZE + 4);
    for (size_t at = 0; at <= SIZE; at += 2) {
        memset(bytes, 0x55, SIZE);
        memset(bytes + at / 4 * 2, 0, at < 16 ? 0 : 2); /* two are not enough */
        memset(bytes + at, at % 3 ? 0xFF : 0, 4);
        FOR_EACH_CPU_LEVEL (level)
            assert_int_equal(bl_hotlink_find_flat(bytes, SIZE), at + 4 <= SIZE ? at : SIZE);
    }
    bl_buffer_free(bytes);
}

static void the_bypass_follows_table_8(void **state)
{
    uint16_t *codes = new_words(), *pins = new_words();
    for (uint16_t code = 0; code < 1024; code++)
        codes[code] = code;
    FOR_EACH_CPU_LEVEL (level) {
        bl_hotlink_raw_to_pins(codes, pins, 1023, BL_COMMA_WIDE);
        assert_int_equal(pins[code_of("1000000000")], 0x200); /* a is RXST1 */
        assert_int_equal(pins[code_of("0100000000")], 0x100);
        assert_int_equal(pins[code_of("0010000000")], 0x001);
        assert_int_equal(pins[code_of(MINUS)], 0x45F);
        size_t commas = 0;
        for (uint16_t code = 0; code < 1023; code++) {
            assert_int_equal(bl_hotlink_pins_to_raw(pins[code]), code);
            commas += pins[code] >> 10;
            const struct bl_word_pattern pattern = {0x3FF, {code, code % 3 ? 1000 : code}};
            assert_int_equal(bl_hotlink_find_word(codes + code % 7, 990, pattern),
                             at_most(code - code % 7, 990));
        }
        assert_int_equal(commas, 8);
    }
    bl_buffer_free(codes);
    bl_buffer_free(pins);
}

static const struct bl_bist_sequence *stand_in(void)
{
    static struct bl_bist_sequence sequence;
    bl_bist_stand_in(&sequence);
    bl_bist_compile(&sequence);
    return &sequence;
}

static uint16_t *bist_codes(bool word_sync, size_t piece)
{
    const struct bl_bist_sequence *sequence = stand_in();
    struct bl_bist_generator generator = {0};
    enum bl_disparity disparity = BL_RD_MINUS;
    uint16_t *codes = new_words();
    for (size_t at = 0; at < WORDS;) {
        bool last;
        at += bl_bist_generate(&generator, sequence, word_sync, &disparity, codes + at,
                               at_most(piece, WORDS - at), &last);
        assert_int_equal(last, at % (word_sync ? 527 : 511) == 0);
    }
    return codes;
}

static void the_stand_in_has_the_documented_properties(void **state)
{
    const struct bl_bist_sequence *sequence = stand_in();
    size_t seen[512] = {0};
    for (size_t i = 0; i < 511; i++)
        seen[sequence->words[i]]++;
    assert_int_equal(sequence->words[0], 0);
    for (size_t word = 0; word < 512; word++) {
        const bool special = (word >= 0x100 && word <= 0x10B) || word == 0x1E0 || word == 0x1E1 ||
                             word == 0x1E2 || word == 0x1E4;
        assert_true(word < 256 ? seen[word] == 1 : (seen[word] > 0) == special);
    }

    static struct framing out;
    uint16_t *codes = bist_codes(false, WORDS);
    uint8_t *data = bl_buffer_new(BITS / 8);
    bl_pack10(data, 0, codes, WORDS);
    const struct bl_bits bits = {data, 3, BITS - 3};
    frame(&out, (struct bl_framer_mode){BL_FRAMER_LOW_LATENCY, BL_COMMA_K28_5}, bits, BITS);
    assert_true(out.reframes > 5);
    frame(&out, (struct bl_framer_mode){BL_FRAMER_CYPRESS, BL_COMMA_K28_5}, bits, BITS);
    assert_int_equal(out.reframes, 1);
    frame(&out, (struct bl_framer_mode){BL_FRAMER_CYPRESS, BL_COMMA_WIDE}, bits, BITS);
    assert_int_equal(out.reframes, 1);
    frame(&out, (struct bl_framer_mode){BL_FRAMER_ALTERNATE, BL_COMMA_K28_5}, bits, BITS);
    assert_int_equal(out.reframes, 0);
    bl_buffer_free(codes);
    bl_buffer_free(data);
}

static uint16_t *bist_statuses(const uint16_t *codes, size_t piece)
{
    const struct bl_bist_sequence *sequence = stand_in();
    struct bl_bist_checker checker = {0};
    uint16_t *statuses = new_words();
    for (size_t at = 0; at < WORDS;)
        at += bl_bist_check(&checker, sequence, true, codes + at, statuses + at,
                            at_most(piece, WORDS - at))
                  .checked;
    return statuses;
}

static void the_bist_checker_follows_table_11(void **state)
{
    uint16_t *codes = bist_codes(true, WORDS), *singly = bist_codes(true, 1);
    assert_memory_equal(codes, singly, WORDS * sizeof *codes);
    codes[527 + 100] ^= 4;
    codes[2 * 527 - 1] ^= 1;
    for (size_t i = 1; i <= 18; i++) /* after D0.0, so that errors come to lead by 17 */
        codes[2 * 527 + 16 + i] = 0;
    for (size_t i = 1; i <= 17; i++)
        codes[3 * 527 + 16 + i] = 0;

    uint16_t *block = bist_statuses(codes, WORDS), *one_by_one = bist_statuses(codes, 1);
    assert_memory_equal(block, one_by_one, WORDS * sizeof *block);
    static const size_t expected[][2] = {
        {0, 5},           {15, 7},           {16, 0},           {17, 1},
        {526, 2},         {527, 7},          {627, 6},          {628, 1},
        {2 * 527 - 1, 4}, {2 * 527 + 34, 6}, {2 * 527 + 35, 7}, {3 * 527 - 1, 7},
        {4 * 527 - 1, 2}};
    for (size_t i = 0; i < BL_COUNT(expected); i++)
        assert_int_equal(block[expected[i][0]] >> 8, expected[i][1]);
    bl_buffer_free(codes);
    bl_buffer_free(singly);
    bl_buffer_free(block);
    bl_buffer_free(one_by_one);
}

static void the_decoder_is_the_same_in_any_pieces(void **state)
{
    uint16_t *codes = bist_codes(true, WORDS), *out[] = {new_words(), new_words()};
    size_t errors[2] = {0}, aliases[2] = {0};
    for (size_t way = 0, piece = 1; way < 2; way++, piece = WORDS / 3) {
        struct bl_hotlink_decoder decoder = {0};
        struct bl_alias_watch watch = {0};
        for (size_t at = 0; at < WORDS; at += piece) {
            const struct bl_framing batch = {0, piece, 1, {{.count = piece}}};
            errors[way] += bl_hotlink_decode(&decoder, (struct bl_hotlink_decoding){true, true},
                                             codes + at, out[way] + at, &batch);
            aliases[way] += bl_alias_find(&watch, codes + at, &batch, false).sequences.count;
        }
    }
    static const uint16_t word_sync[] = {0x305, 0x3E1, 0x305, 0x3E2, 0x305, 0x305};
    assert_memory_equal(out[1], word_sync, sizeof word_sync);
    assert_memory_equal(out[0], out[1], WORDS * sizeof *codes);
    assert_int_equal(errors[0], errors[1]);
    assert_int_equal(aliases[0], aliases[1]);
    assert_true(aliases[0] >= 15);
    bl_buffer_free(codes);
    bl_buffer_free(out[0]);
    bl_buffer_free(out[1]);
}

struct received {
    size_t count, errors, moves;
    uint64_t sequences, foreign;
};

static struct received receive(struct bl_framer_mode mode, struct bl_bits bits, size_t piece,
                               uint16_t *rxwords)
{
    struct received all = {0};
    struct bl_framer framer = {0};
    struct bl_hotlink_decoder decoder = {0};
    struct bl_alias_watch watch = {0};
    const struct bl_hotlink_decoding decoding = {true, mode.comma == BL_COMMA_K28_5};
    for (size_t at = 0; at < bits.count; at += piece) {
        const struct bl_bits part = bl_bits_slice(bits, at, at_most(piece, bits.count - at));
        for (struct bl_framing batch = {0}; batch.end < part.count; all.count += batch.count) {
            uint16_t *words = rxwords + all.count;
            bl_framer_run(&framer, mode, &part, words, &batch);
            const struct bl_aliases aliases = bl_alias_find(&watch, words, &batch, true);
            all.errors += bl_hotlink_decode(&decoder, decoding, words, words, &batch);
            all.moves += bl_framing_moves(&batch);
            all.sequences += aliases.sequences.count;
            all.foreign += aliases.foreign.count;
        }
    }
    return all;
}

static void a_batch_may_hold_many_reframings(void **state)
{
    struct bl_random random = {6};
    uint8_t *data = random_buffer(&random, BITS / 8 + 16);
    for (size_t at = 0; at < BITS - 100; at += 40 + bl_random_below(&random, 300))
        for (size_t i = 0; i < 3; i++) /* K28.5 twice, and then K28.7 before D11.x */
            bl_bits_put(data, at + 10 * i, i < 2 ? 10 : 16,
                        i < 2 ? code_of(i ? PLUS : MINUS) : code_of("0011111000") | 0x0B << 10);
    uint16_t *singly = new_words(), *block = new_words();
    for (uint32_t m = 0; m < 8; m++) {
        const struct bl_framer_mode mode = {m & 1 ? BL_FRAMER_CYPRESS : BL_FRAMER_LOW_LATENCY,
                                            m & 2 ? BL_COMMA_WIDE : BL_COMMA_K28_5, m >= 4};
        const struct bl_bits bits = {data, m, BITS - 10};
        const struct received one = receive(mode, bits, 1, singly);
        assert_true(one.moves > 100 && one.errors > 100 && one.foreign > 10);
        assert_true(mode.kind != BL_FRAMER_CYPRESS || one.sequences > 10);
        FOR_EACH_CPU_LEVEL (level) {
            const struct received many = receive(mode, bits, m % 3 ? BITS : 777, block);
            assert_memory_equal(&one, &many, sizeof one);
            assert_memory_equal(singly, block, one.count * sizeof *block);
        }
    }
    bl_buffer_free(data);
    bl_buffer_free(singly);
    bl_buffer_free(block);
}

/* Gives a digest of what comes out and when, and counts each action. */
static uint64_t pass_through(const uint16_t *words, double ppm, size_t piece, size_t actions[5])
{
    const struct bl_ratio rate = {125000000, 1};
    const struct bl_clock reads = bl_clock_at_rate(0, rate);
    const struct bl_edges writes = {bl_clock_at_rate(1234, bl_ratio_offset(rate, ppm)), 0, WORDS};
    struct bl_elasticity buffer = {.delay = 9700};
    bl_slots_follow(&buffer.slots, &reads);
    uint64_t digest = 0;
    for (size_t at = 0; at < WORDS;) {
        const struct bl_edges some = bl_edges_slice(&writes, at, at_most(piece, WORDS - at));
        const struct bl_elastic_step step = bl_elasticity_step(
            &buffer, &some, words + at, (struct bl_word_pattern){0x700, {0x300, 0x300}});
        for (size_t i = 0; i < step.reads.count; i++)
            digest = bl_random_at(digest + at + i, (uint64_t)bl_edges_time(&step.reads, i));
        actions[step.action]++;
        at += step.taken;
    }
    return digest;
}

static void the_elasticity_buffer_absorbs_the_drift_or_fails(void **state)
{
    /* 4000 ppm is 12 characters in 3000. */
    static const struct {
        double ppm;
        size_t spacing;
        enum bl_elastic_action action;
        size_t least, most;
    } cases[] = {{4000, 100, BL_ELASTIC_DELETE, 10, 12},
                 {-4000, 100, BL_ELASTIC_INSERT, 10, 12},
                 {4000, WORDS, BL_ELASTIC_OVERFLOW, 2, 2},
                 {-4000, WORDS, BL_ELASTIC_UNDERFLOW, 2, 2}};
    uint16_t *words = new_words();
    for (size_t c = 0; c < BL_COUNT(cases); c++) {
        for (size_t i = 0; i < WORDS; i++)
            words[i] = i % cases[c].spacing ? i & 0xFF : 0x305;
        size_t block[5] = {0}, singly[5] = {0};
        assert_int_equal(pass_through(words, cases[c].ppm, WORDS, block),
                         pass_through(words, cases[c].ppm, 1, singly));
        assert_in_range(block[cases[c].action], cases[c].least, cases[c].most);
        assert_int_equal(block[1] + block[2] + block[3] + block[4], block[cases[c].action]);
    }
    bl_buffer_free(words);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(word_sync_has_the_documented_disparities),
        cmocka_unit_test(special_codes_send_table_16),
        cmocka_unit_test(the_encoder_is_the_same_in_any_pieces),
        cmocka_unit_test(each_framer_needs_its_own_evidence),
        cmocka_unit_test(only_the_low_latency_framer_stretches_the_clock),
        cmocka_unit_test(the_framer_is_the_same_in_any_pieces),
        cmocka_unit_test(the_density_detector_trips_on_the_61st_bit),
        cmocka_unit_test(four_flat_bytes_are_found_at_any_even_place),
        cmocka_unit_test(the_bypass_follows_table_8),
        cmocka_unit_test(the_stand_in_has_the_documented_properties),
        cmocka_unit_test(the_bist_checker_follows_table_11),
        cmocka_unit_test(the_decoder_is_the_same_in_any_pieces),
        cmocka_unit_test(a_batch_may_hold_many_reframings),
        cmocka_unit_test(the_elasticity_buffer_absorbs_the_drift_or_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
