#include "protocols/sdi/hunter.h"

#include "base/bits.h"
#include "codes/pack.h"
#include "protocols/sdi/words.h"

enum {
    MEMORY = BL_SDI_HUNTER_MEMORY,
    CHUNK = 1024,
    REACH = 6 /* an EAV ends within this many words of its first zero word */
};

/* `last` has MEMORY words before it. */
static bool ends_eav(struct bl_sdi_hunter *hunter, const uint16_t *last)
{
    for (uint32_t delay = 0; delay < BL_WORD_BITS; delay++) {
        /* With one stream or two, the third word from the end is zero. */
        if ((last[-2] << delay | last[-3] >> (10 - delay)) & BL_WORD_MASK)
            continue;
        uint16_t words[MEMORY];
        for (size_t i = 0; i < MEMORY; i++) {
            const uint16_t *pair = last - MEMORY + i;
            words[i] = (uint16_t)((pair[1] << delay | pair[0] >> (10 - delay)) & BL_WORD_MASK);
        }
        /* At the very start of a stream, the descrambler may get the first word wrong. */
        words[0] = 0x3FF;
        for (uint32_t streams = 1; streams <= 2; streams++) {
            const int32_t flags =
                bl_sdi_read_trs(words + MEMORY - BL_SDI_TRS_WORDS * streams, streams);
            if (flags >= 0 && flags & BL_SDI_XYZ_H) {
                *hunter = (struct bl_sdi_hunter){
                    .streams = streams, .delay = delay, .flags = (uint16_t)flags};
                return true;
            }
        }
    }
    return false;
}

/* Indices count from the oldest remembered word. Gives the one after the EAV, or `count`. */
static size_t search(struct bl_sdi_hunter *hunter, const uint16_t *words, size_t count)
{
    for (size_t zero = MEMORY - REACH;; zero++) {
        zero += bl_find_zero_run(words + zero, count - zero);
        if (zero == count)
            return count;
        for (size_t end = BL_MAX(zero + 1, MEMORY); end <= zero + REACH && end < count; end++) {
            if (ends_eav(hunter, words + end))
                return end + 1;
        }
    }
}

size_t bl_sdi_hunt(struct bl_sdi_hunter *hunter, struct bl_descrambler *descrambler,
                   const uint16_t *wire, size_t count)
{
    uint16_t words[MEMORY + CHUNK + BL_SLACK / sizeof(uint16_t)];
    struct bl_descrambler ahead = *descrambler;
    count = BL_MIN(count, CHUNK);
    memcpy(words, hunter->recent, sizeof hunter->recent);
    bl_descramble(&ahead, words + MEMORY, wire, count, 0);
    words[MEMORY + count] = 0; /* the search looks at it */
    const size_t taken = search(hunter, words, MEMORY + count) - MEMORY;
    memcpy(hunter->recent, words + taken, sizeof hunter->recent);
    bl_descrambler_skip(descrambler, wire, taken);
    return taken;
}
