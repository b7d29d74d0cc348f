#include "parts/instruments/sdi/source_packets.h"

enum { MOST_PACKETS = 256 };

const struct bl_option bl_sdi_packet_fields[] = {
    {"did", BL_OPTION_INTEGER, NULL, "Its data identifier", .required = true, .least = 1,
     .most = UINT8_MAX},
    {"sdid", BL_OPTION_INTEGER, "0", "The word after that", .least = 0, .most = UINT8_MAX},
    {"data", BL_OPTION_INTEGERS, NULL, "Up to 255 bytes", .least = 0, .most = UINT8_MAX},
    {"line", BL_OPTION_INTEGER, NULL,
     "A line of vertical blanking; by default the second after the switching line", .least = 1,
     .most = 1125},
    {0},
};

static bool read_packet(struct bl_sdi_user_packet *packet, const struct bl_values *record,
                        const struct bl_sdi_format *format, struct bl_error *error)
{
    const struct bl_value *data = bl_value(record, "data"), *line = bl_value(record, "line");
    if (data->count > sizeof packet->data)
        return bl_value_refuse(data, error, "a packet holds at most %zu bytes, and this has %zu",
                               sizeof packet->data, data->count);
    *packet = (struct bl_sdi_user_packet){
        .line = line->given ? (uint32_t)line->integer : bl_sdi_first_packet_line(format->raster),
        .did = (uint8_t)bl_value(record, "did")->integer,
        .sdid = (uint8_t)bl_value(record, "sdid")->integer,
        .count = (uint8_t)data->count};
    for (size_t i = 0; i < data->count; i++)
        packet->data[i] = (uint8_t)data->integers[i];
    return true;
}

static bool read_packets(struct bl_sdi_inserter *inserter, struct bl_part *part,
                         const struct bl_sdi_format *format, struct bl_error *error)
{
    const struct bl_value *list = bl_option(part, "packets");
    if (!list->count)
        return true;
    if (list->count > MOST_PACKETS)
        return bl_value_refuse(list, error, "%s has %zu packets; the most is %d", part->name,
                               list->count, MOST_PACKETS);
    struct bl_sdi_user_packet *packets = bl_part_allocate(part, list->count * sizeof *packets);
    inserter->packets = packets;
    inserter->packet_count = list->count;
    for (size_t i = 0; i < list->count; i++) {
        if (!read_packet(&packets[i], &list->records[i], format, error))
            return false;
        if (!bl_sdi_check_user_packet(inserter, i, format, error))
            return bl_value_blame(bl_value(&list->records[i], "did"), error);
    }
    return true;
}

static bool open_sound(struct bl_source_packets *packets, struct bl_part *part,
                       const struct bl_sdi_format *format, const struct bl_video_reader *film,
                       struct bl_error *error)
{
    const struct bl_value *audio = bl_option(part, "audio"), *tone = bl_option(part, "tone");
    const struct bl_value *channels = bl_option(part, "audio_channels");
    const struct bl_value *file = bl_option(part, "file");
    if (audio->given && tone->given)
        return bl_value_refuse(tone, error, "%s has both `audio` and `tone`; keep one", part->name);
    const struct bl_sdi_sound_choice choice = {
        .file = audio->given ? audio->text : NULL,
        .tone = tone->rate,
        .channels = channels->given ? channels->integer : -1,
        .film_path = file->text,
        .film = film,
        .repeats = bl_option(part, "repeat")->integer,
    };
    return bl_sdi_player_open(&packets->player, &choice, format, &packets->inserter.embedder,
                              error) ||
           bl_value_blame(audio->given ? audio : file, error);
}

bool bl_source_packets_open(struct bl_source_packets *packets, struct bl_part *part,
                            const struct bl_sdi_format *format, const struct bl_video_reader *film,
                            struct bl_error *error)
{
    struct bl_sdi_inserter *inserter = &packets->inserter;
    const struct bl_value *timecode = bl_option(part, "timecode");
    inserter->has_timecode = timecode->given;
    if (timecode->given && !bl_timecode_parse(timecode->text, format, &inserter->timecode, error))
        return bl_value_blame(timecode, error);
    return read_packets(inserter, part, format, error) &&
           open_sound(packets, part, format, film, error);
}
