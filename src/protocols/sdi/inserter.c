#include "protocols/sdi/inserter.h"

#include "protocols/sdi/packet.h"

/* Timecode is in horizontal blanking in HD. In SD, where audio fills that, it is in vertical. */
static bool has_vertical_timecode(const struct bl_sdi_inserter *inserter,
                                  const struct bl_sdi_raster *raster, uint32_t line)
{
    return inserter->has_timecode && raster->streams == 1 &&
           line == bl_sdi_first_packet_line(raster);
}

static uint16_t *put_timecode(const struct bl_sdi_inserter *inserter,
                              const struct bl_sdi_format *format, uint16_t *words)
{
    uint8_t bytes[BL_TIMECODE_BYTES];
    bl_timecode_to_bytes(inserter->timecode, format, bytes);
    return bl_sdi_put_packet(words, format->raster->streams, BL_SDI_DID_TIMECODE,
                             BL_SDI_SDID_TIMECODE, bytes, sizeof bytes);
}

bool bl_sdi_check_user_packet(const struct bl_sdi_inserter *inserter, size_t index,
                              const struct bl_sdi_format *format, struct bl_error *error)
{
    const struct bl_sdi_raster *raster = format->raster;
    const uint32_t line = inserter->packets[index].line;
    if (line > raster->lines || bl_sdi_is_active(raster, line))
        return bl_bad_input(error,
                            "line %u is not in the vertical blanking of %s; use one such as %u "
                            "to %u",
                            line, format->name, bl_sdi_first_packet_line(raster),
                            raster->field[0].active.first - 1U);
    size_t used = has_vertical_timecode(inserter, raster, line)
                      ? BL_SDI_PACKET_OVERHEAD + BL_TIMECODE_BYTES
                      : 0;
    for (size_t i = 0; i <= index; i++) {
        if (inserter->packets[i].line == line)
            used += (size_t)BL_SDI_PACKET_OVERHEAD + inserter->packets[i].count;
    }
    const size_t room = 2U * raster->width / raster->streams;
    return used <= room ||
           bl_bad_input(error,
                        "the packets of line %u take %zu words, but %s has room for %zu; give "
                        "this one another `line`",
                        line, used, format->name, room);
}

void bl_sdi_insert_horizontal(struct bl_sdi_inserter *inserter, const struct bl_sdi_format *format,
                              uint32_t line, bool has_payload_id, uint16_t *words)
{
    const struct bl_sdi_raster *raster = format->raster;
    size_t next[2];
    for (size_t s = 0; s < BL_COUNT(next); s++) {
        const bool taken = has_payload_id && bl_sdi_stream_has_payload_id(format, s);
        next[s] =
            bl_sdi_header_words(raster) + s +
            (taken ? (BL_SDI_PACKET_OVERHEAD + sizeof format->payload_id) * raster->streams : 0);
    }
    if (inserter->embedder.channels)
        bl_sdi_embed(&inserter->embedder, format, line, words, next);
    if (inserter->has_timecode && raster->streams == 2 && line == raster->field[0].payload_line)
        put_timecode(inserter, format, words + next[1]);
}

void bl_sdi_insert_vertical(const struct bl_sdi_inserter *inserter,
                            const struct bl_sdi_format *format, uint32_t line, uint16_t *words)
{
    const size_t streams = format->raster->streams;
    uint16_t *next = words + bl_sdi_active_at(format) + streams - 1;
    if (has_vertical_timecode(inserter, format->raster, line))
        next = put_timecode(inserter, format, next);
    for (size_t i = 0; i < inserter->packet_count; i++) {
        const struct bl_sdi_user_packet *packet = &inserter->packets[i];
        if (packet->line == line)
            next = bl_sdi_put_packet(next, streams, packet->did, packet->sdid, packet->data,
                                     packet->count);
    }
}
