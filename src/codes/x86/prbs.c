#include "codes/x86/prbs.h"

#include "base/macros.h"
#include "codes/x86/vector.h"

/* Taps this many bytes back no longer wait for a recent store. */
enum { FAR_ENOUGH = 700 };

void bl_prbs_extend_avx2(const struct bl_prbs *prbs, uint8_t *bytes, size_t known, size_t count)
{
    const __m256i polarity = _mm256_set1_epi8(prbs->inverted ? -1 : 0);
    size_t at = known;
    for (size_t near = prbs->near, far = prbs->far; at < count; near *= 2, far *= 2) {
        const size_t end = near < FAR_ENOUGH ? BL_MIN(2 * far, count) : count;
        for (; at < end; at += VECTOR_BYTES) {
            bl_prbs_fetch_ahead(bytes + at);
            store(bytes + at, load(bytes + at - near) ^ load(bytes + at - far) ^ polarity);
        }
    }
}

static inline __m256i misfits(const uint8_t *bytes, size_t tap, size_t order, __m256i polarity)
{
    return load(bytes) ^ load(bytes - tap) ^ load(bytes - order) ^ polarity;
}

size_t bl_prbs_match_avx2(const struct bl_prbs *prbs, const uint8_t *bytes, size_t count)
{
    enum { GROUP = 4 * VECTOR_BYTES };
    const __m256i polarity = _mm256_set1_epi8(prbs->inverted ? -1 : 0);
    const size_t tap = prbs->tap, order = prbs->order;
    size_t at = 0;
    for (; at + GROUP <= count; at += GROUP) {
        __m256i any = _mm256_setzero_si256();
        for (size_t i = 0; i < GROUP; i += VECTOR_BYTES)
            any |= misfits(bytes + at + i, tap, order, polarity);
        if (!_mm256_testz_si256(any, any))
            break;
    }
    for (; at < count; at += VECTOR_BYTES) {
        const __m256i fits =
            _mm256_cmpeq_epi8(misfits(bytes + at, tap, order, polarity), _mm256_setzero_si256());
        const uint32_t wrong = ~(uint32_t)_mm256_movemask_epi8(fits);
        if (wrong)
            return BL_MIN(at + _tzcnt_u32(wrong), count);
    }
    return count;
}
