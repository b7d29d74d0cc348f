/* Ancillary data packets (SMPTE ST 291): their kinds, and checking one. */
#ifndef BL_PROTOCOLS_SDI_PACKET_H
#define BL_PROTOCOLS_SDI_PACKET_H

#include "protocols/sdi/words.h"

/* An audio packet's is for group 1. Each later group's is 1 less, or 2 less for SD samples. */
enum {
    BL_SDI_DID_PAYLOAD_ID = 0x41,
    BL_SDI_DID_TIMECODE = 0x60,
    BL_SDI_DID_DELETED = 0x80,
    BL_SDI_DID_HD_CONTROL = 0xE3,
    BL_SDI_DID_HD_AUDIO = 0xE7,
    BL_SDI_DID_SD_CONTROL = 0xEF,
    BL_SDI_DID_EDH = 0xF4,
    BL_SDI_DID_SD_EXTENDED = 0xFE,
    BL_SDI_DID_SD_AUDIO = 0xFF
};

enum { BL_SDI_SDID_PAYLOAD_ID = 0x01, BL_SDI_SDID_TIMECODE = 0x60 };

enum bl_sdi_packet_kind {
    BL_SDI_OTHER_PACKET,
    BL_SDI_PAYLOAD_ID,
    BL_SDI_TIMECODE,
    BL_SDI_EDH,
    /* The rest are audio. */
    BL_SDI_HD_AUDIO,
    BL_SDI_HD_CONTROL,
    BL_SDI_SD_AUDIO,
    BL_SDI_SD_EXTENDED,
    BL_SDI_SD_CONTROL
};

/* One that lies whole in a line. */
struct bl_sdi_packet {
    const uint16_t *words; /* from its flag */
    size_t stride;
    uint8_t did;
    uint8_t sdid; /* from DID 80 up, this is a block number */
    uint8_t count;
    enum bl_sdi_packet_kind kind;
    uint32_t group; /* of audio, from 0 */
};

static inline bool bl_sdi_has_flag(const uint16_t *words, size_t stride)
{
    return words[0] == 0x000 && words[stride] == 0x3FF && words[2 * stride] == 0x3FF;
}

/* Reads the six words of its head. */
struct bl_sdi_packet bl_sdi_packet_at(const uint16_t *words, size_t stride);

static inline uint16_t bl_sdi_packet_data(const struct bl_sdi_packet *packet, size_t index)
{
    return packet->words[(BL_SDI_PACKET_HEAD_WORDS + index) * packet->stride];
}

/* Whether the DID, SDID and count have the right parity, so that they can be trusted. */
bool bl_sdi_packet_head_is_sound(const struct bl_sdi_packet *packet);

/* What is wrong with its data, as "has a wrong checksum", or NULL. */
const char *bl_sdi_packet_flaw(const struct bl_sdi_packet *packet);

/* Such as "timecode" or "audio group 2"; "" for a kind that has no name here. */
struct bl_shown bl_sdi_packet_name(const struct bl_sdi_packet *packet);

#endif
