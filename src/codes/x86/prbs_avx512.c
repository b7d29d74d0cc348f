/* As prbs.c. Taps that are whole vectors back are the quickest, since no load then spans two lines.
 */
#include "base/macros.h"
#include "codes/x86/prbs.h"
#include "codes/x86/wide.h"

/* Bytes from `bytes` to the start of the next cache line, which may be none. */
INLINE size_t to_line(const uint8_t *bytes)
{
    return -(uintptr_t)bytes % sizeof(wide);
}

INLINE wide from_taps(const uint8_t *bytes, size_t near, size_t far, wide polarity)
{
    return load_wide(bytes - near) ^ load_wide(bytes - far) ^ polarity;
}

void bl_prbs_extend_avx512(const struct bl_prbs *prbs, uint8_t *bytes, size_t known, size_t count)
{
    const size_t near = prbs->near * sizeof(wide) / 2, far = prbs->far * sizeof(wide) / 2;
    const size_t head = BL_MIN(count, far + to_line(bytes + far));
    bl_prbs_extend_avx2(prbs, bytes, known, head);
    const wide polarity = _mm512_set1_epi8(prbs->inverted ? -1 : 0);
#pragma GCC unroll 4
    for (size_t at = head; at < count; at += sizeof(wide)) {
        bl_prbs_fetch_ahead(bytes + at);
        store_wide(bytes + at, from_taps(bytes + at, near, far, polarity));
    }
}

/* Passes over whole groups of vectors that fit the taps. */
INLINE size_t skip_matching(const uint8_t *bytes, size_t at, size_t end, size_t near, size_t far,
                            wide polarity)
{
    enum { GROUP = 4 * sizeof(wide) };
    for (; at + GROUP <= end; at += GROUP) {
        wide any = {0};
        for (size_t i = at; i < at + GROUP; i += sizeof(wide))
            any |= load_wide(bytes + i) ^ from_taps(bytes + i, near, far, polarity);
        if (_mm512_test_epi64_mask(any, any))
            break;
    }
    return at;
}

/* The same for taps of whole vectors. The last `order` stay in registers, so each is loaded once.
 */
INLINE size_t skip_rounds(const uint8_t *bytes, size_t at, size_t end, size_t tap, size_t order,
                          wide polarity)
{
    wide earlier[31];
#pragma GCC unroll 31
    for (size_t i = 0; i < order; i++)
        earlier[i] = load_wide(bytes + at - (order - i) * sizeof(wide));
    for (; at + order * sizeof(wide) <= end; at += order * sizeof(wide)) {
        wide any[2] = {0};
#pragma GCC unroll 31
        for (size_t i = 0; i < order; i++) {
            const wide expected = earlier[i] ^ earlier[(i + order - tap) % order] ^ polarity;
            earlier[i] = load_wide(bytes + at + i * sizeof(wide));
            __asm__("" : "+v"(earlier[i])); /* or the compiler loads it again for each use */
            any[i % 2] |= earlier[i] ^ expected;
        }
        if (_mm512_test_epi64_mask(any[0] | any[1], any[0] | any[1]))
            break;
    }
    return at;
}

size_t bl_prbs_match_avx512(const struct bl_prbs *prbs, const uint8_t *bytes, size_t count)
{
    const size_t near = prbs->tap * sizeof(wide), far = prbs->order * sizeof(wide);
    const wide polarity = _mm512_set1_epi8(prbs->inverted ? -1 : 0);
    const size_t head = far + to_line(bytes);
    size_t at = skip_matching(bytes, 0, BL_MIN(count, head + 4 * sizeof(wide)), prbs->tap,
                              prbs->order, polarity);
    if (at >= head) {
        at = prbs->order == 7    ? skip_rounds(bytes, head, count, 6, 7, polarity)
             : prbs->order == 15 ? skip_rounds(bytes, head, count, 14, 15, polarity)
             : prbs->order == 23 ? skip_rounds(bytes, head, count, 18, 23, polarity)
                                 : skip_rounds(bytes, head, count, 28, 31, polarity);
        at = skip_matching(bytes, at, count, near, far, polarity);
    }
    return at + bl_prbs_match_avx2(prbs, bytes + at, count - at);
}
