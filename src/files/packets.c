#include "files/packets.h"

#include <pcap/dlt.h>

struct bl_packet_reader *bl_packet_reader_open(const char *path, const struct bl_protocol *protocol,
                                               struct bl_error *error)
{
    if (protocol == &bl_asi)
        return bl_transport_stream_open(path, error);
    return bl_pcap_open(path, protocol == &bl_fibre_channel, error);
}

void bl_packet_reader_close(struct bl_packet_reader *reader)
{
    if (reader)
        reader->close(reader);
}

static bool read_record(void *context, struct bl_record *record, struct bl_error *error)
{
    struct bl_packet_reader *reader = ((struct bl_packet_tape *)context)->reader;
    struct bl_packet packet;
    if (reader->next(reader, &packet, error))
        *record = (struct bl_record){packet.data, packet.size, packet.time_ns};
    else if (error->status == BL_OK)
        *record = (struct bl_record){reader->remark, sizeof reader->remark, .is_end = true};
    else
        return false;
    return true;
}

static bool open_again(void *context, uint64_t *index, struct bl_error *error)
{
    struct bl_packet_tape *file = context;
    *index = 0;
    bl_packet_reader_close(file->reader);
    file->reader = bl_packet_reader_open(file->path, file->protocol, error);
    return file->reader != NULL;
}

bool bl_packet_tape_open(struct bl_packet_tape *file, struct bl_error *error)
{
    file->tape =
        bl_tape_new((struct bl_tape_reader){read_record, open_again, file, file->path}, error);
    return file->tape && open_again(file, &(uint64_t){0}, error);
}

void bl_packet_tape_close(struct bl_packet_tape *file)
{
    bl_tape_free(file->tape);
    bl_packet_reader_close(file->reader);
}

/* libpcap's writer would own and close the stream, so these two headers are written here. */
bool bl_packet_output_open(struct bl_output *output, const char *path,
                           const struct bl_protocol *protocol, struct bl_error *error)
{
    const uint32_t nanosecond_magic = 0xA1B23C4D, version_2_4 = 0x00040002, snap_length = 262144;
    const uint32_t link_type =
        protocol == &bl_fibre_channel ? DLT_FC_2_WITH_FRAME_DELIMS : DLT_EN10MB;
    const uint32_t header[] = {nanosecond_magic, version_2_4, 0, 0, snap_length, link_type};
    return bl_output_open(output, path, error) &&
           (protocol == &bl_asi || bl_output_write(output, header, sizeof header, error));
}

bool bl_packet_output_write(struct bl_output *output, const struct bl_protocol *protocol,
                            const struct bl_packet *packet, struct bl_error *error)
{
    const int64_t time_ns = BL_MAX(packet->time_ns, 0);
    const uint32_t header[] = {(uint32_t)(time_ns / 1000000000), (uint32_t)(time_ns % 1000000000),
                               (uint32_t)packet->size, (uint32_t)packet->size};
    return (protocol == &bl_asi || bl_output_write(output, header, sizeof header, error)) &&
           bl_output_write(output, packet->data, packet->size, error);
}
