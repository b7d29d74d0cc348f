/* The state that the two halves of the VCD reader share: IEEE 1364, clause 18. */
#ifndef BL_FILES_VCD_READER_H
#define BL_FILES_VCD_READER_H

#include "files/recording_format.h"
#include "files/text.h"

/* For an identifier whose variable is real or text, or has no bits. */
#define BL_VCD_IGNORED UINT32_MAX

struct bl_vcd_slot {
    uint64_t key; /* 0 while free */
    uint32_t signal;
};

struct bl_vcd_reader {
    struct bl_text *text;
    char *rest;            /* of the line; NULL before the first */
    char *first_item;      /* a word that was read in looking for the end of the header */
    struct bl_ratio step;  /* of time, in picoseconds; `num` is 0 until it is known */
    BL_ARRAY(char) digits; /* of the last vector, if any signal is sliced */
    uint32_t next_slice;   /* that has yet to take its bits from them, or 0 */
    struct bl_vcd_slot *slots;
    size_t slot_mask;
    size_t slots_used;
    bool is_from_sigrok;
    bool ended; /* no more words can be read */
};

static inline bool bl_vcd_is_blank(char letter)
{
    return (unsigned char)(letter - 1) < ' ';
}

/* The next word, from any line. NULL with error->status BL_OK is the end of the file. */
static inline char *bl_vcd_token(struct bl_vcd_reader *reader, struct bl_error *error)
{
    char *at = reader->rest;
    for (;;) {
        while (at && bl_vcd_is_blank(*at))
            at++;
        if (at && *at)
            break;
        at = reader->rest = bl_text_line(reader->text, NULL, error);
        if (!at) {
            reader->ended = true;
            return NULL;
        }
    }
    char *end = at + 1;
    while ((unsigned char)*end > ' ')
        end++;
    reader->rest = *end ? end + 1 : NULL;
    *end = 0;
    return at;
}

/* Identifiers of up to eight letters are their own keys. Longer ones are hashed. */
static inline uint64_t bl_vcd_key(const char *identifier)
{
    uint64_t key = 0;
    for (; *identifier; identifier++)
        key = (key << 8 | (uint8_t)*identifier) ^ (key >> 56) * UINT64_C(0x9E3779B97F4A7C15);
    return key;
}

/* The key's slot, or the free one where it belongs. */
static inline struct bl_vcd_slot *bl_vcd_find(const struct bl_vcd_reader *reader, uint64_t key)
{
    size_t at = key * UINT64_C(0x9E3779B97F4A7C15) >> 40;
    while (reader->slots[at &= reader->slot_mask].key != key && reader->slots[at].key)
        at++;
    return &reader->slots[at];
}

/* Reads up to and including $enddefinitions, or up to the first values if that is missing. */
bool bl_vcd_read_header(struct bl_recording *recording, struct bl_sampling sampling,
                        struct bl_error *error);

#endif
