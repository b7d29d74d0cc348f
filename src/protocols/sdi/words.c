#include "protocols/sdi/words.h"

#include <string.h>
#include <wchar.h>

#include "base/bits.h"
#include "codes/ancillary_words.h"
#include "codes/video_crc.h"
#include "protocols/sdi/packet.h"

enum { PAYLOAD_BYTES = 4, PAYLOAD_3G_LEVEL_A = 0x89 };

uint16_t bl_sdi_flags(const struct bl_sdi_raster *raster, uint32_t line)
{
    return (uint16_t)((bl_sdi_in_second_field(raster, line) ? BL_SDI_XYZ_F : 0) |
                      (bl_sdi_is_active(raster, line) ? 0 : BL_SDI_XYZ_V));
}

uint32_t bl_sdi_line_at_change(const struct bl_sdi_raster *raster, int32_t before, int32_t after)
{
    for (uint32_t line = 1; before >= 0 && before != after && line <= raster->lines; line++) {
        if (bl_sdi_flags(raster, line) == after &&
            bl_sdi_flags(raster, line == 1 ? raster->lines : line - 1) == before)
            return line;
    }
    return 0;
}

/* F, V and H, with their four protection bits. */
#define XYZ(f, v, h)                                                                \
    (0x200 | (f) << 8 | (v) << 7 | (h) << 6 | ((v) ^ (h)) << 5 | ((f) ^ (h)) << 4 | \
     ((f) ^ (v)) << 3 | ((f) ^ (v) ^ (h)) << 2)

static inline uint16_t xyz_word(uint32_t flags)
{
    static const uint16_t words[] = {XYZ(0, 0, 0), XYZ(0, 0, 1), XYZ(0, 1, 0), XYZ(0, 1, 1),
                                     XYZ(1, 0, 0), XYZ(1, 0, 1), XYZ(1, 1, 0), XYZ(1, 1, 1)};
    return words[flags / BL_SDI_XYZ_H % 8];
}

/* In HD each of its words comes twice. */
static inline uint64_t doubled(uint64_t first, uint64_t second)
{
    return (first | second << 32) * 0x10001;
}

void bl_sdi_put_trs(uint16_t *words, size_t streams, uint16_t flags)
{
    const uint64_t xyz = xyz_word(flags);
    bl_store64(words, streams == 1 ? 0x3FF | xyz << 48 : doubled(0x3FF, 0));
    if (streams == 2)
        bl_store64(words + 4, doubled(0, xyz));
}

int32_t bl_sdi_read_trs(const uint16_t *words, size_t streams)
{
    const uint16_t flags = words[3 * streams] & (BL_SDI_XYZ_F | BL_SDI_XYZ_V | BL_SDI_XYZ_H);
    const uint64_t xyz = xyz_word(flags);
    const bool is_right = streams == 1 ? bl_load64(words) == (0x3FF | xyz << 48)
                                       : bl_load64(words) == doubled(0x3FF, 0) &&
                                             bl_load64(words + 4) == doubled(0, xyz);
    return is_right ? flags : -1;
}

static inline uint64_t line_number_words(uint32_t number)
{
    return doubled(bl_nine_bit_word((number & 0x7F) << 2), bl_nine_bit_word(number >> 7 << 2));
}

void bl_sdi_put_line_number(uint16_t *line, uint32_t number)
{
    bl_store64(line + 2 * BL_SDI_LINE_NUMBER_AT, line_number_words(number));
}

uint32_t bl_sdi_read_line_number(const uint16_t *line)
{
    const uint16_t *words = line + 2 * BL_SDI_LINE_NUMBER_AT;
    const uint32_t number = (words[0] >> 2 & 0x7FU) | (words[2] >> 2 & 0xFU) << 7;
    return bl_load64(words) == line_number_words(number) ? number : 0;
}

void bl_sdi_crc_words(uint16_t words[4], const uint32_t active_crc[2], const uint16_t *line)
{
    uint32_t crc[2] = {active_crc[0], active_crc[1]};
    bl_crc18_pairs(crc, line, BL_SDI_CRC_AT);
    for (size_t i = 0; i < 2; i++) {
        words[i] = bl_nine_bit_word(crc[i]);
        words[2 + i] = bl_nine_bit_word(crc[i] >> 9);
    }
}

static void packet_head(uint16_t head[BL_SDI_PACKET_HEAD_WORDS], uint8_t did, uint8_t sdid,
                        uint8_t count)
{
    const uint16_t words[] = {
        0x000, 0x3FF, 0x3FF, bl_byte_word(did), bl_byte_word(sdid), bl_byte_word(count)};
    memcpy(head, words, sizeof words);
}

uint16_t bl_sdi_checksum(const uint16_t *words, size_t stride, uint8_t count)
{
    uint32_t sum = 0;
    for (size_t i = 3; i < (size_t)BL_SDI_PACKET_HEAD_WORDS + count; i++)
        sum += words[i * stride];
    return bl_nine_bit_word(sum);
}

uint16_t *bl_sdi_seal_packet(uint16_t *words, size_t stride, uint8_t did, uint8_t sdid,
                             uint8_t count)
{
    uint16_t head[BL_SDI_PACKET_HEAD_WORDS];
    packet_head(head, did, sdid, count);
    for (size_t i = 0; i < BL_SDI_PACKET_HEAD_WORDS; i++)
        words[i * stride] = head[i];
    words[(BL_SDI_PACKET_HEAD_WORDS + count) * stride] = bl_sdi_checksum(words, stride, count);
    return words + (BL_SDI_PACKET_OVERHEAD + count) * stride;
}

uint16_t *bl_sdi_put_packet(uint16_t *words, size_t stride, uint8_t did, uint8_t sdid,
                            const uint8_t *data, uint8_t count)
{
    for (size_t i = 0; i < count; i++)
        words[(BL_SDI_PACKET_HEAD_WORDS + i) * stride] = bl_byte_word(data[i]);
    return bl_sdi_seal_packet(words, stride, did, sdid, count);
}

enum bl_sdi_packet_state bl_sdi_read_packet(const uint16_t *words, size_t stride, uint8_t did,
                                            uint8_t sdid, uint8_t *data, uint8_t count)
{
    uint16_t head[BL_SDI_PACKET_HEAD_WORDS];
    packet_head(head, did, sdid, count);
    for (size_t i = 0; i < BL_SDI_PACKET_HEAD_WORDS; i++) {
        if (words[i * stride] != head[i])
            return BL_SDI_PACKET_ABSENT;
    }
    for (size_t i = 0; i < count; i++)
        data[i] = (uint8_t)words[(BL_SDI_PACKET_HEAD_WORDS + i) * stride];
    return words[(BL_SDI_PACKET_HEAD_WORDS + count) * stride] ==
                   bl_sdi_checksum(words, stride, count)
               ? BL_SDI_PACKET_GOOD
               : BL_SDI_PACKET_DAMAGED;
}

/* The last stream is Y in HD, and the only one in SD. 3G has the packet in both. */
bool bl_sdi_stream_has_payload_id(const struct bl_sdi_format *format, size_t stream)
{
    return stream + 1 == format->raster->streams || format->payload_id[0] == PAYLOAD_3G_LEVEL_A;
}

void bl_sdi_put_payload_id(uint16_t *line, const struct bl_sdi_format *format)
{
    const size_t streams = format->raster->streams;
    for (size_t s = 0; s < streams; s++) {
        if (bl_sdi_stream_has_payload_id(format, s))
            bl_sdi_put_packet(line + bl_sdi_header_words(format->raster) + s, streams,
                              BL_SDI_DID_PAYLOAD_ID, BL_SDI_SDID_PAYLOAD_ID, format->payload_id,
                              PAYLOAD_BYTES);
    }
}

bool bl_sdi_find_payload_id(const uint16_t *line, const struct bl_sdi_format *format, uint8_t id[4])
{
    const size_t streams = format->raster->streams;
    const size_t end =
        bl_sdi_sav_at(format) - (BL_SDI_PACKET_OVERHEAD + PAYLOAD_BYTES - 1) * streams;
    for (size_t at = bl_sdi_header_words(format->raster) + streams - 1; at < end; at += streams) {
        if (line[at] == 0 &&
            bl_sdi_read_packet(line + at, streams, BL_SDI_DID_PAYLOAD_ID, BL_SDI_SDID_PAYLOAD_ID,
                               id, PAYLOAD_BYTES) == BL_SDI_PACKET_GOOD)
            return true;
    }
    return false;
}

void bl_sdi_fill(uint16_t *words, size_t count, uint16_t c, uint16_t y)
{
    /* The C library's fill of 32-bit values uses the widest stores that the CPU has. */
    _Static_assert(sizeof(wchar_t) == 2 * sizeof *words, "a wide character is a pair of words");
    wmemset((void *)words, (wchar_t)(c | y << 16), count / 2);
}
