/*
 * Whether a stream of decoded characters is in step. Sync comes with a comma and sixteen valid
 * characters. It is lost as in IEEE 802.3 clause 36: at the fourth error, where four valid
 * characters in a row cancel one.
 */
#ifndef BL_PROTOCOLS_CHARACTER_SYNC_H
#define BL_PROTOCOLS_CHARACTER_SYNC_H

#include "codes/hotlink_words.h"

enum bl_sync_state { BL_SYNC_HUNTING, BL_SYNC_CONFIRMING, BL_SYNC_LOCKED };

enum { BL_SYNC_VALID_TO_LOCK = 16, BL_SYNC_ERRORS_TO_LOSE = 4, BL_SYNC_VALID_TO_FORGIVE = 4 };

struct bl_character_sync {
    enum bl_sync_state state;
    uint32_t errors;
    uint32_t valid;
};

static inline bool bl_is_comma_character(uint16_t word)
{
    return word == BL_K28_5 || word == BL_K(28, 1) || word == BL_K(28, 7);
}

static inline void bl_sync_step(struct bl_character_sync *sync, uint16_t word)
{
    if (word & BL_8B10B_ERRORS) {
        sync->valid = 0;
        if (sync->state != BL_SYNC_LOCKED || word & BL_HOTLINK_NO_SYNC ||
            ++sync->errors == BL_SYNC_ERRORS_TO_LOSE)
            *sync = (struct bl_character_sync){BL_SYNC_HUNTING};
    } else if (sync->state == BL_SYNC_HUNTING) {
        if (bl_is_comma_character(word))
            sync->state = BL_SYNC_CONFIRMING;
    } else if (sync->state == BL_SYNC_CONFIRMING) {
        if (++sync->valid == BL_SYNC_VALID_TO_LOCK)
            *sync = (struct bl_character_sync){BL_SYNC_LOCKED};
    } else if (sync->errors && ++sync->valid == BL_SYNC_VALID_TO_FORGIVE) {
        sync->valid = 0;
        sync->errors--;
    }
}

/*
 * Steps through the words at the start that leave the state as it is, and gives their number.
 * `words` has slack after it, and `clean` promises that none has an error.
 */
size_t bl_sync_pass(struct bl_character_sync *sync, const uint16_t *words, size_t count,
                    bool clean);

/* For one that is hunting: as that, but also passes each comma that an error follows at once. */
size_t bl_sync_pass_false_starts(const uint16_t *words, size_t count);

#endif
