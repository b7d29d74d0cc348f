#include "protocols/sdi/packet.h"

#include <stdio.h>

#include "codes/ancillary_words.h"
#include "protocols/sdi/audio.h"

struct bl_sdi_packet bl_sdi_packet_at(const uint16_t *words, size_t stride)
{
    static const struct {
        enum bl_sdi_packet_kind kind;
        uint8_t first_did, step, streams;
    } audio[] = {{BL_SDI_HD_AUDIO, BL_SDI_DID_HD_AUDIO, 1, 2},
                 {BL_SDI_HD_CONTROL, BL_SDI_DID_HD_CONTROL, 1, 2},
                 {BL_SDI_SD_AUDIO, BL_SDI_DID_SD_AUDIO, 2, 1},
                 {BL_SDI_SD_EXTENDED, BL_SDI_DID_SD_EXTENDED, 2, 1},
                 {BL_SDI_SD_CONTROL, BL_SDI_DID_SD_CONTROL, 1, 1}};
    struct bl_sdi_packet packet = {words, stride, (uint8_t)words[3 * stride],
                                   (uint8_t)words[4 * stride], (uint8_t)words[5 * stride]};
    if (packet.did == BL_SDI_DID_PAYLOAD_ID && packet.sdid == BL_SDI_SDID_PAYLOAD_ID)
        packet.kind = BL_SDI_PAYLOAD_ID;
    else if (packet.did == BL_SDI_DID_TIMECODE && packet.sdid == BL_SDI_SDID_TIMECODE)
        packet.kind = BL_SDI_TIMECODE;
    else if (packet.did == BL_SDI_DID_EDH)
        packet.kind = BL_SDI_EDH;
    for (size_t i = 0; i < BL_COUNT(audio); i++) {
        for (uint32_t group = 0; audio[i].streams == stride && group < BL_SDI_GROUPS; group++) {
            if (packet.did == audio[i].first_did - group * audio[i].step) {
                packet.kind = audio[i].kind;
                packet.group = group;
            }
        }
    }
    return packet;
}

bool bl_sdi_packet_head_is_sound(const struct bl_sdi_packet *packet)
{
    const uint16_t *words = packet->words;
    const size_t stride = packet->stride;
    return words[3 * stride] == bl_byte_word(packet->did) &&
           words[4 * stride] == bl_byte_word(packet->sdid) &&
           words[5 * stride] == bl_byte_word(packet->count);
}

const char *bl_sdi_packet_flaw(const struct bl_sdi_packet *packet)
{
    /* These use bit 8 for data, and a deleted packet may once have been one of them. */
    const bool has_nine_bits = packet->kind > BL_SDI_HD_AUDIO || packet->did == BL_SDI_DID_DELETED;
    for (size_t i = 0; i < packet->count; i++) {
        const uint16_t word = bl_sdi_packet_data(packet, i);
        if (word != (has_nine_bits ? bl_nine_bit_word(word) : bl_byte_word((uint8_t)word)))
            return "has a word with the wrong parity";
    }
    const uint16_t checksum = bl_sdi_checksum(packet->words, packet->stride, packet->count);
    return bl_sdi_packet_data(packet, packet->count) == checksum ? NULL : "has a wrong checksum";
}

struct bl_shown bl_sdi_packet_name(const struct bl_sdi_packet *packet)
{
    static const char *const kinds[] = {
        [BL_SDI_OTHER_PACKET] = "",           [BL_SDI_PAYLOAD_ID] = "payload identifier",
        [BL_SDI_TIMECODE] = "timecode",       [BL_SDI_EDH] = "EDH",
        [BL_SDI_HD_AUDIO] = "audio",          [BL_SDI_HD_CONTROL] = "audio control",
        [BL_SDI_SD_AUDIO] = "audio",          [BL_SDI_SD_EXTENDED] = "extended audio",
        [BL_SDI_SD_CONTROL] = "audio control"};
    static const struct {
        uint8_t did, sdid;
        const char *name;
    } others[] = {{0x41, 0x05, "AFD and bar data"},
                  {0x41, 0x07, "SCTE 104"},
                  {0x43, 0x02, "OP-47 subtitles"},
                  {0x61, 0x01, "CEA-708 captions"},
                  {0x61, 0x02, "CEA-608 captions"}};
    const char *name = packet->did == BL_SDI_DID_DELETED ? "deleted" : kinds[packet->kind];
    for (size_t i = 0; i < BL_COUNT(others); i++) {
        if (packet->did == others[i].did && packet->sdid == others[i].sdid)
            name = others[i].name;
    }
    struct bl_shown shown;
    if (packet->kind >= BL_SDI_HD_AUDIO)
        snprintf(shown.text, sizeof shown.text, "%s group %u", name, packet->group + 1);
    else
        snprintf(shown.text, sizeof shown.text, "%s", name);
    return shown;
}
