/* The AS1161 from line bits to words. It finds the frame from the bits alone. */
#ifndef BL_PARTS_CHIPS_AS1161_CORE_H
#define BL_PARTS_CHIPS_AS1161_CORE_H

#include "parts/chips/lvds/frames.h"

/* Zeroed, with `lock_frames` set, it is looking for the frame. */
struct bl_as1161_core {
    uint32_t lock_frames; /* how long one rising edge must repeat alone */
    bool locked;
    uint32_t partial; /* the first `fill` bits of the next twelve */
    uint32_t fill;
    uint32_t last_bit;
    uint32_t
        candidates; /* places at which the line has risen in each of the last `watched` frames */
    uint32_t watched;
    bool withheld; /* this search has already met a repetitive pattern */
    uint32_t bad_in_a_row;
};

enum bl_as1161_event {
    BL_AS1161_NOTHING,
    BL_AS1161_LOCKED,    /* the first frame began core->fill bits ago */
    BL_AS1161_LOST,      /* by a frame after the words, which gives none itself */
    BL_AS1161_REPETITIVE /* core->candidates holds the rival edges */
};

struct bl_as1161_received {
    size_t bits; /* taken: all, or up to the one that caused the event */
    size_t words;
    size_t bad_frames;
    enum bl_as1161_event event;
};

/* The first word's frame began core->fill bits before `line`. */
struct bl_as1161_received bl_as1161_deserialize(struct bl_as1161_core *core, struct bl_bits line,
                                                uint16_t *words);

/* While locked: the fewest bits that could end lock. */
size_t bl_as1161_bits_to_lose_lock(const struct bl_as1161_core *core);

/* While locked: a frame had a wrong start or stop bit, or never came. True if that ends lock. */
bool bl_as1161_miss_frame(struct bl_as1161_core *core);

#endif
