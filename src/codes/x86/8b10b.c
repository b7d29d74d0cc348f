/*
 * Whether a character flips the disparity does not depend on the disparity, so the disparity
 * before each of 32 characters is a prefix XOR, and every lookup can be made at once.
 */
#include "base/macros.h"
#include "codes/8b10b_tables.h"
#include "codes/x86/8b10b_kernels.h"
#include "codes/x86/byte_planes.h"

/* All ones in byte n for each bit n of the lowest 32 that is set. */
static inline __m256i bits_to_bytes(__m128i bits)
{
    const int64_t ones = 0x0101010101010101;
    const __m256i bytes = _mm256_shuffle_epi8(_mm256_broadcastd_epi32(bits),
                                              _mm256_setr_epi64x(0, ones, 2 * ones, 3 * ones));
    const __m256i bit = _mm256_set1_epi64x((int64_t)UINT64_C(0x8040201008040201));
    return _mm256_cmpeq_epi8(bytes & bit, bit);
}

/* All ones in each byte that starts at RD+, given a top bit in each that flips. Moves `plus` on. */
static inline __m256i disparities(__m256i flips, uint32_t *plus)
{
    const uint32_t mask = (uint32_t)_mm256_movemask_epi8(flips);
    const __m128i prefix =
        _mm_clmulepi64_si128(_mm_cvtsi32_si128((int32_t)(mask * 2 + *plus)), _mm_set1_epi8(-1), 0);
    *plus ^= (uint32_t)__builtin_popcount(mask) & 1;
    return bits_to_bytes(prefix);
}

static inline __m256i negative(__m256i bytes)
{
    return _mm256_cmpgt_epi8(_mm256_setzero_si256(), bytes);
}

/* Bit 4 of the index picks between two tables of sixteen; bits 5 and 6 are ignored. */
static inline __m256i look_up_32(const uint8_t table[32], __m256i index)
{
    return _mm256_blendv_epi8(look_up(table, index), look_up(table + 16, index),
                              _mm256_slli_epi16(index, 3));
}

static inline __m256i at_disparity(__m256i entry, __m256i plus)
{
    return entry ^ (plus & negative(_mm256_add_epi8(entry, entry)));
}

/* Finding the disparities is a long chain, so each loop finds them a step ahead of their use. */
struct encoding {
    __m256i six, four, y, plus;
};

static inline struct encoding begin_encoding(const uint16_t *characters, uint32_t *carried)
{
    const struct planes in = load_planes(characters, 5);
    const __m256i k28 = equal(in.low, 28) & _mm256_cmpgt_epi8(in.high, each(7));
    const __m256i six = look_up_32(sixes, in.low) | masked(k28, FLIPS | INVERTS | 0x20);
    const __m256i four = look_up(fours, in.high);
    return (struct encoding){six, four, in.high, disparities(six ^ four, carried)};
}

static inline void finish_encoding(struct encoding step, uint16_t *codes)
{
    const __m256i middle = step.plus ^ negative(step.six);
    const __m256i six = at_disparity(step.six, step.plus);
    const __m256i alternate = equal(step.y, 7) & equal(masked(six ^ middle, 0x30), 0x30);
    const __m256i four = at_disparity(step.four, middle) ^ masked(alternate, BL_WIRE4(1001));
    const __m256i low = masked(six, 63), high = masked(four, 15);
    const __m256i weights = _mm256_broadcastw_epi16(_mm_cvtsi32_si128(64 << 8 | 1));
    store_words(codes, _mm256_maddubs_epi16(_mm256_unpacklo_epi8(low, high), weights),
                _mm256_maddubs_epi16(_mm256_unpackhi_epi8(low, high), weights));
}

size_t bl_8b10b_encode_avx2(const uint16_t *characters, uint16_t *codes, size_t count,
                            enum bl_disparity *disparity)
{
    if (count < BL_CHARACTER_STEP)
        return 0;
    uint32_t carried = *disparity;
    struct encoding step = begin_encoding(characters, &carried);
    size_t at = BL_CHARACTER_STEP;
    for (; at + BL_CHARACTER_STEP <= count; at += BL_CHARACTER_STEP) {
        const struct encoding next = begin_encoding(characters + at, &carried);
        finish_encoding(step, codes + at - BL_CHARACTER_STEP);
        step = next;
    }
    finish_encoding(step, codes + at - BL_CHARACTER_STEP);
    *disparity = carried;
    return at;
}

static inline __m256i byte_flips(const uint8_t *bytes)
{
    const __m256i in = _mm256_loadu_si256((const __m256i *)bytes);
    return look_up_32(sixes, masked(in, 31)) ^ look_up(fours, masked(_mm256_srli_epi16(in, 5), 7));
}

size_t bl_bytes_flip_disparity_avx2(const uint8_t *bytes, size_t count, uint32_t *flips)
{
    if (count < BL_CHARACTER_STEP)
        return 0;
    const size_t last = count - BL_CHARACTER_STEP;
    __m256i all = _mm256_setzero_si256();
    size_t at = 0;
    for (; at < last; at += BL_CHARACTER_STEP)
        all ^= byte_flips(bytes + at);
    const uint32_t rest = (uint32_t)_mm256_movemask_epi8(byte_flips(bytes + last)) >> (at - last);
    *flips = (uint32_t)__builtin_popcount((uint32_t)_mm256_movemask_epi8(all) ^ rest);
    return count;
}

struct decoding {
    __m256i six, four, ei, plus;
    uint32_t after;
};

static inline struct decoding begin_decoding(const uint16_t *codes, uint32_t carried)
{
    const struct planes in = load_planes(codes, 6);
    const __m256i ei = masked(_mm256_srli_epi16(in.low, 4), 3);
    const __m256i plus = disparities(look_up(even_parity, in.low ^ in.high ^ ei), &carried);
    return (struct decoding){in.low, in.high, ei, plus, carried};
}

/* Zero for a code that is not valid at the disparity `plus`. */
static inline __m256i kind_at(const struct decoding *step, __m256i plus)
{
    const __m256i invert = masked(plus, 15);
    const __m256i shape = look_up(abcd_shapes, step->six ^ invert) | (step->ei ^ masked(plus, 3));
    return look_up(six_kinds, shape) & look_up(four_follows, step->four ^ invert);
}

static inline __m256i byte_of(__m256i six, __m256i four)
{
    const __m256i x = _mm256_blendv_epi8(look_up_32(x_of_six, six), look_up_32(x_of_six + 32, six),
                                         _mm256_slli_epi16(six, 2));
    return x | look_up(y_of_four, four ^ masked(equal(six, BL_WIRE6(110000)), 15));
}

static inline __m256i k_bit(__m256i kind)
{
    return masked(_mm256_cmpgt_epi8(kind, each(K_X_7 - 1)), 1);
}

static inline bool finish_decoding(struct decoding step, uint16_t *characters)
{
    const __m256i kind = kind_at(&step, step.plus);
    if (_mm256_movemask_epi8(equal(kind, 0)))
        return false;
    store_planes(characters, byte_of(step.six, step.four), k_bit(kind));
    return true;
}

size_t bl_8b10b_decode_avx2(const uint16_t *codes, uint16_t *characters, size_t count,
                            enum bl_disparity *disparity)
{
    if (count < BL_CHARACTER_STEP)
        return 0;
    const size_t last = count - BL_CHARACTER_STEP;
    uint32_t carried = *disparity;
    struct decoding step = begin_decoding(codes, carried);
    size_t at = 0;
    for (; at <= last; at += BL_CHARACTER_STEP) {
        const struct decoding next =
            begin_decoding(codes + BL_MIN(at + BL_CHARACTER_STEP, last), step.after);
        if (!finish_decoding(step, characters + at))
            break;
        carried = step.after;
        step = next;
    }
    *disparity = carried;
    return at;
}

static inline uint64_t flags(__m256i bytes)
{
    return (uint32_t)_mm256_movemask_epi8(bytes);
}

/*
 * A wrong code does not flip the disparity, but each code either sets it, clears it or passes it
 * on. That is what a column of a sum does to the carry, so one addition finds all 32 disparities.
 */
static inline __m256i disparities_of_any(const struct decoding *step, uint32_t *plus)
{
    static const uint8_t ones[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    const __m256i in_six = _mm256_add_epi8(look_up(ones, step->six), look_up(ones, step->ei));
    const __m256i in_four = look_up(ones, step->four);
    const uint64_t six_sets =
        flags(_mm256_cmpgt_epi8(in_six, each(3)) | equal(step->six, BL_WIRE6(000111)));
    const uint64_t six_clears =
        flags(_mm256_cmpgt_epi8(each(3), in_six) | equal(step->six, BL_WIRE6(111000)));
    const uint64_t four_sets =
        flags(_mm256_cmpgt_epi8(in_four, each(2)) | equal(step->four, BL_WIRE4(0011)));
    const uint64_t four_clears =
        flags(_mm256_cmpgt_epi8(each(2), in_four) | equal(step->four, BL_WIRE4(1100)));
    const uint64_t sets = four_sets | (six_sets & ~four_clears);
    const uint64_t passes = (six_sets | six_clears | four_sets | four_clears) ^ UINT32_MAX;
    const uint64_t carries = ((sets | passes) + sets + *plus) ^ passes;
    *plus = (uint32_t)(carries >> BL_CHARACTER_STEP);
    return bits_to_bytes(_mm_cvtsi32_si128((int32_t)carries));
}

size_t bl_8b10b_decode_any_avx2(const uint16_t *codes, uint16_t *characters, size_t count,
                                enum bl_disparity *disparity, size_t *errors)
{
    uint32_t carried = *disparity;
    size_t at = 0, wrong_codes = 0;
    for (; at + BL_CHARACTER_STEP <= count; at += BL_CHARACTER_STEP) {
        const struct decoding step = begin_decoding(codes + at, carried);
        const __m256i plus = disparities_of_any(&step, &carried);
        const __m256i kind = kind_at(&step, plus), either = kind | kind_at(&step, ~plus);
        const __m256i wrong = equal(kind, 0), unknown = equal(either, 0);
        const __m256i form =
            each(BL_8B10B_DISPARITY_ERROR >> 8) | masked(~plus, BL_8B10B_PLUS_FORM >> 8);
        store_planes(characters + at, ~unknown & byte_of(step.six, step.four),
                     _mm256_blendv_epi8(k_bit(either) | (wrong & form),
                                        each(BL_8B10B_CODE_ERROR >> 8), unknown));
        wrong_codes += (size_t)__builtin_popcountll(flags(wrong));
    }
    *disparity = carried;
    *errors += wrong_codes;
    return at;
}

size_t bl_8b10b_decode_few_avx2(const uint16_t *codes, uint16_t *characters, size_t count,
                                enum bl_disparity *disparity)
{
    /* D21.5 is valid at either disparity, and changes neither. */
    const __m256i padding = _mm256_set1_epi16(0x155);
    __m256i step[2];
    for (size_t half = 0; half < 2; half++)
        step[half] = _mm256_blendv_epi8(
            padding, _mm256_loadu_si256((const __m256i_u *)codes + half), first_words(count, half));
    size_t errors = 0;
    bl_8b10b_decode_any_avx2((const uint16_t *)step, (uint16_t *)step, BL_CHARACTER_STEP, disparity,
                             &errors);
    store_few(characters, step, count);
    return errors;
}

size_t bl_8b10b_skip_to_comma_avx2(struct bl_bits bits, enum bl_comma comma, uint64_t places)
{
    const __m256i spread = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 5, 6, 7, 8, 9, 10, 11, 12));
    const __m256i wanted = _mm256_set1_epi64x((int64_t)(places << bits.offset % 8));
    const __m256i any_8th = _mm256_set1_epi64x(comma < BL_COMMA_WIDE ? -1 : 0);
    const __m256i any_10th = _mm256_set1_epi64x(comma < BL_COMMA_K28_5 ? -1 : 0);
    const uint8_t *from = bits.data + bits.offset / 8;
    size_t at = 0;
    for (; at + 160 <= bits.count; at += 160, from += 20) {
        const __m256i window = _mm256_shuffle_epi8(
            _mm256_loadu2_m128i((const __m128i *)(from + 10), (const __m128i *)from), spread);
        const __m256i edge = window ^ _mm256_srli_epi64(window, 1);
        const __m256i next = _mm256_srli_epi64(edge, 1), either = edge | next;
        const __m256i broken = edge | _mm256_srli_epi64(either, 2) | _mm256_srli_epi64(either, 4);
        /* Valid characters get no further than the first seven bits. */
        if (_mm256_testc_si256(broken, next & wanted))
            continue;
        const __m256i ending =
            (_mm256_srli_epi64(edge, 6) | any_8th) & (_mm256_srli_epi64(edge & next, 7) | any_10th);
        if (!_mm256_testc_si256(broken, next & ending & wanted))
            break;
    }
    return at;
}

/* A bit for each of 48 places in each lane. The lanes start six bytes apart. */
static inline __m256i commas_at(const uint8_t *from, uint32_t offset, enum bl_comma comma)
{
    const __m256i spread = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 6, 7, 8, 9, 10, 11, 12, 13));
    const __m256i bytes = _mm256_loadu2_m128i((const __m128i *)(from + 12), (const __m128i *)from);
    const __m256i window =
        _mm256_srlv_epi64(_mm256_shuffle_epi8(bytes, spread), _mm256_set1_epi64x(offset));
    const __m256i edge = window ^ _mm256_srli_epi64(window, 1);
    const __m256i next = _mm256_srli_epi64(edge, 1), either = edge | next;
    __m256i found = next & ~(edge | _mm256_srli_epi64(either, 2) | _mm256_srli_epi64(either, 4));
    if (comma >= BL_COMMA_WIDE)
        found &= _mm256_srli_epi64(edge, 6);
    if (comma == BL_COMMA_K28_5)
        found &= _mm256_srli_epi64(edge & next, 7);
    return found & _mm256_srli_epi64(_mm256_set1_epi32(-1), 16);
}

size_t bl_8b10b_list_commas_avx2(struct bl_bits bits, enum bl_comma comma, uint16_t *places,
                                 size_t *count)
{
    enum { PLACES = 48, LANES = 4, STEP = LANES * PLACES };
    size_t at = 0, listed = *count;
    while (at + STEP <= bits.count) {
        const size_t lanes = BL_MIN((bits.count - at) / STEP * LANES, 64);
        uint64_t found[64], busy = 0;
        for (size_t lane = 0; lane < lanes; lane += LANES) {
            const __m256i commas = commas_at(bits.data + (bits.offset + at + lane * PLACES) / 8,
                                             bits.offset % 8, comma);
            _mm256_storeu_si256((__m256i *)(found + lane), commas);
            const __m256i any = _mm256_cmpgt_epi64(commas, _mm256_setzero_si256());
            busy |= (uint64_t)_mm256_movemask_pd((__m256d)any) << lane;
        }
        for (; busy; busy &= busy - 1) {
            const size_t lane = _tzcnt_u64(busy), first = at + lane * PLACES;
            /* Whether there is a second cannot be foreseen, so its place is written in any case. */
            for (uint64_t rest = found[lane]; rest; rest = _blsr_u64(_blsr_u64(rest))) {
                places[listed] = (uint16_t)(first + _tzcnt_u64(rest));
                places[listed + 1] = (uint16_t)(first + _tzcnt_u64(_blsr_u64(rest)));
                listed += 1U + (_blsr_u64(rest) != 0);
            }
        }
        at += lanes * PLACES;
    }
    *count = listed;
    return at;
}
