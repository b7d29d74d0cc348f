#include "codes/8b10b.h"

#include "base/macros.h"
#include "codes/8b10b_blocks.h"
#include "codes/arm/twins.h"
#include "codes/x86/8b10b_kernels.h"

/* Each sub-block at both disparities, and whether it flips the disparity. */
#define NAME_SIX(x, digits)                                             \
    SIX_FLIPS_##x = BL_SIX_FLIPS(digits), SIX_0_##x = BL_WIRE6(digits), \
    SIX_1_##x = SIX_0_##x ^ (SIX_FLIPS_##x || (x) == 7 ? 63 : 0),
#define NAME_FOUR(x, y, digits)                                            \
    FOUR_FLIPS_##y = BL_FOUR_FLIPS(digits), FOUR_0_##y = BL_WIRE4(digits), \
    FOUR_1_##y = FOUR_0_##y ^ (FOUR_FLIPS_##y || (y) == 3 ? 15 : 0),
enum { BL_EACH_SIX(NAME_SIX) BL_EACH_FOUR(NAME_FOUR, 0) };

/* D.x.7 takes its alternate form, 0111 or 1000, where the usual one would make a run of five. */
#define FOUR_AT_MINUS(six, y) ((y) == 7 && (six) >> 4 == 3 ? BL_WIRE4(0111) : FOUR_0_##y)
#define FOUR_AT_PLUS(six, y) ((y) == 7 && (six) >> 4 == 0 ? BL_WIRE4(1000) : FOUR_1_##y)
#define DATA_CODE(six, plus, y) \
    ((six) | ((plus) ? FOUR_AT_PLUS(six, y) : FOUR_AT_MINUS(six, y)) << 6)
#define NAME_DATA(x, y, digits)                               \
    D##x##_##y##_0 = DATA_CODE(SIX_0_##x, SIX_FLIPS_##x, y),  \
    D##x##_##y##_1 = DATA_CODE(SIX_1_##x, !SIX_FLIPS_##x, y), \
    D##x##_##y##_FLIPS = SIX_FLIPS_##x ^ FOUR_FLIPS_##y,
#define NAME_DATA_ROW(x, digits) BL_EACH_FOUR(NAME_DATA, x)
#define NAME_K(x, y, six, four)                                                                   \
    K##x##_##y##_0 = BL_WIRE6(six) | BL_WIRE4(four) << 6, K##x##_##y##_1 = K##x##_##y##_0 ^ 1023, \
    K##x##_##y##_FLIPS = !BL_FOUR_FLIPS(four),
enum { BL_EACH_SIX(NAME_DATA_ROW) BL_EACH_K(NAME_K) };

/* A table entry has a half for each disparity, so the lookup does not wait for the disparity. */
union entry {
    uint16_t at[2];
    uint32_t both;
};

enum { VALID = 0x4000, FLIPS = 0x8000, CODE = 0x3FF };

#define ENCODING(name, character) [character] = {{name##_0 | name##_FLIPS * FLIPS, name##_1}},
#define ENCODE_DATA(x, y, digits) ENCODING(D##x##_##y, BL_D(x, y))
#define ENCODE_ROW(x, digits) BL_EACH_FOUR(ENCODE_DATA, x)
#define ENCODE_K(x, y, six, four) ENCODING(K##x##_##y, BL_K(x, y))
static const union entry encodings[512] = {BL_EACH_SIX(ENCODE_ROW) BL_EACH_K(ENCODE_K)};

#define DECODING(name, character)                                  \
    [name##_0].at[0] = (character) | VALID | name##_FLIPS * FLIPS, \
    [name##_1].at[1] = (character) | VALID | name##_FLIPS * FLIPS,
#define DECODE_DATA(x, y, digits) DECODING(D##x##_##y, BL_D(x, y))
#define DECODE_ROW(x, digits) BL_EACH_FOUR(DECODE_DATA, x)
#define DECODE_K(x, y, six, four) DECODING(K##x##_##y, BL_K(x, y))
static const union entry decodings[1024] = {BL_EACH_SIX(DECODE_ROW) BL_EACH_K(DECODE_K)};

/* The loops hold the disparity as the shift that selects an entry's half. */
enum { HALF = 16 };

bool bl_8b10b_is_character(uint32_t word)
{
    return word < BL_COUNT(encodings) && encodings[word].both != 0;
}

bool bl_8b10b_check_character(uint32_t word, struct bl_error *error)
{
    if (word > BL_8B10B_CHARACTER)
        return bl_bad_input(error,
                            "%X is no character: that is a byte, with bit 8 set for K. Ten-bit "
                            "line words are already encoded",
                            word);
    return bl_8b10b_is_character(word) ||
           bl_bad_input(error,
                        "%X is an invalid K code: there is no K%u.%u. Use "
                        "K28.0 to K28.7 (11C, 13C ... 1FC), K23.7 (1F7), K27.7 (1FB), K29.7 (1FD) "
                        "or K30.7 (1FE)",
                        word, word & 31, word >> 5 & 7);
}

static void encode_scalar(const uint16_t *characters, uint16_t *codes, size_t count,
                          enum bl_disparity *disparity)
{
    uint32_t shift = *disparity * HALF;
    for (size_t i = 0; i < count; i++) {
        const uint32_t entry = encodings[characters[i] & BL_8B10B_CHARACTER].both;
        codes[i] = (entry >> shift) & CODE;
        shift ^= (entry & FLIPS) / (FLIPS / HALF);
    }
    *disparity = shift / HALF;
}

uint16_t bl_8b10b_encode_one(uint16_t character, enum bl_disparity *disparity)
{
    encode_scalar(&character, &character, 1, disparity);
    return character;
}

void bl_8b10b_encode(const uint16_t *characters, uint16_t *codes, size_t count,
                     enum bl_disparity *disparity)
{
    const size_t done =
        BL_IF_VECTOR(BL_WIDEST(bl_8b10b_encode)(characters, codes, count, disparity));
    encode_scalar(characters + done, codes + done, count - done, disparity);
}

enum bl_disparity bl_8b10b_disparity_after(uint16_t code, enum bl_disparity before)
{
    const uint32_t six = code & 63, four = code >> 6 & 15;
    const uint64_t middle = BL_SIXES_TO_PLUS >> six | (before & ~(BL_SIXES_TO_MINUS >> six));
    return ((uint32_t)BL_FOURS_TO_PLUS >> four |
            (middle & ~((uint32_t)BL_FOURS_TO_MINUS >> four))) &
           1;
}

uint16_t bl_8b10b_decode_one(uint16_t code, enum bl_disparity *disparity)
{
    const union entry *entry = &decodings[code & CODE];
    const enum bl_disparity before = *disparity;
    if (entry->at[before]) {
        *disparity ^= entry->at[before] / FLIPS;
        return entry->at[before] & BL_8B10B_CHARACTER;
    }
    *disparity = bl_8b10b_disparity_after(code, before);
    if (!entry->both)
        return BL_8B10B_CODE_ERROR;
    return (entry->at[!before] & BL_8B10B_CHARACTER) | BL_8B10B_DISPARITY_ERROR |
           (before == BL_RD_MINUS ? BL_8B10B_PLUS_FORM : 0);
}

size_t bl_8b10b_count_violations(const uint16_t *codes, size_t count, uint32_t *wanted)
{
    uint32_t left = *wanted;
    size_t i = 0;
    while (i < count && left)
        left -= !decodings[codes[i++] & CODE].both;
    *wanted = left;
    return i;
}

/* Stops at the first error, and gives the number decoded. */
static size_t decode_valid_scalar(const uint16_t *codes, uint16_t *characters, size_t count,
                                  enum bl_disparity *disparity)
{
    uint32_t shift = *disparity * HALF;
    size_t i = 0;
    for (; i < count; i++) {
        const uint32_t entry = decodings[codes[i] & CODE].both;
        if (!(entry >> shift & VALID))
            break;
        characters[i] = (entry >> shift) & BL_8B10B_CHARACTER;
        shift ^= ((entry | entry >> HALF) & FLIPS) / (FLIPS / HALF);
    }
    *disparity = shift / HALF;
    return i;
}

size_t bl_8b10b_decode(const uint16_t *codes, uint16_t *characters, size_t count,
                       enum bl_disparity *disparity)
{
    /* Errors come in crowds, so the slower kernel that takes them goes on for a while. */
    enum { AFTER_AN_ERROR = 16 * BL_CHARACTER_STEP };
    size_t errors = 0, at = 0;
    while (count - at >= BL_CHARACTER_STEP && bl_cpu_level() >= BL_CPU_VECTOR) {
        at += BL_IF_VECTOR(
            BL_WIDEST(bl_8b10b_decode)(codes + at, characters + at, count - at, disparity));
        at += BL_IF_VECTOR(BL_WIDEST(bl_8b10b_decode_any)(
            codes + at, characters + at, BL_MIN(count - at, AFTER_AN_ERROR), disparity, &errors));
    }
    if (BL_X86 && count - at >= BL_FEWEST_FOR_A_STEP && bl_cpu_level() >= BL_CPU_AVX2)
        return errors + BL_IF_AVX2(bl_8b10b_decode_few_avx2(codes + at, characters + at, count - at,
                                                            disparity));
    for (;; at++, errors++) {
        at += decode_valid_scalar(codes + at, characters + at, count - at, disparity);
        if (at == count)
            return errors;
        characters[at] = bl_8b10b_decode_one(codes[at], disparity);
    }
}
