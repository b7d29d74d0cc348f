/* Reads Ethernet or Fibre Channel frames from pcap and pcapng files. */
#include <errno.h>
#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <stdlib.h>

#include "codes/crc32.h"
#include "files/packets.h"
#include "files/path.h"
#include "files/pcapng_fcs.h"
#include "protocols/fibre_channel.h"

struct reader {
    struct bl_packet_reader base;
    const char *path;
    pcap_t *pcap;
    bool fibre_channel;
    int link_type;
    size_t fcs_size; /* that the file says the frame ends with */
    struct bl_pcapng_fcs pcapng;
    bool is_piped_pcapng;
    uint64_t number; /* of the last record, from 1 as Wireshark counts */
    uint64_t skipped;
    uint8_t frame[BL_FC_OVERHEAD + BL_FC_MOST_PAYLOAD];
    char file_buffer[1 << 16];
};

enum { ETHERNET_HEADER = 14, FCOE_HEADER = 14, FCOE_TRAILER = 4 };

static bool locate(const struct reader *reader, struct bl_error *error)
{
    bl_error_prefix(error, "%s: frame %" PRIu64 ": ", reader->path, reader->number);
    return false;
}

/* Where the FCoE header starts, past any VLAN tags; 0 for another kind of frame. */
static size_t find_fcoe(const struct bl_packet *packet)
{
    for (size_t at = ETHERNET_HEADER; at <= packet->size; at += 4) {
        const uint32_t type = (uint32_t)packet->data[at - 2] << 8 | packet->data[at - 1];
        if (type != 0x8100 && type != 0x88A8 && type != 0x9100)
            return type == 0x8906 ? at : 0;
    }
    return 0;
}

static bool check_fc_size(size_t whole_size, struct bl_error *error)
{
    if (whole_size < BL_FC_OVERHEAD)
        return bl_bad_input(error,
                            "it is too short to hold a Fibre Channel frame's 24-byte header");
    const size_t payload = whole_size - BL_FC_OVERHEAD;
    if (payload > BL_FC_MOST_PAYLOAD || payload % BL_FC_WORD)
        return bl_bad_input(
            error, "its payload is %zu bytes, but Fibre Channel carries 0 to %d in whole words",
            payload, BL_FC_MOST_PAYLOAD);
    return true;
}

static bool from_fcoe(struct reader *reader, struct bl_packet *packet, struct bl_error *error)
{
    const size_t start = find_fcoe(packet) + FCOE_HEADER;
    size_t end = packet->size;
    if (end > start && bl_crc32_holds(packet->data, end))
        end -= BL_CRC32_SIZE;
    const size_t size = end < start + FCOE_TRAILER ? 0 : end - start - FCOE_TRAILER;
    if (!check_fc_size(size + 2 * BL_FC_WORD, error))
        return false;
    const uint8_t *body = packet->data + start;
    const struct bl_fc_set *sof = bl_fc_set_of_fcoe(body[-1], BL_FC_SOF);
    const struct bl_fc_set *eof = bl_fc_set_of_fcoe(body[size], BL_FC_EOF);
    if (!sof || !eof)
        return bl_bad_input(error, "its FCoE %s code, %02Xh, is not one of class 2, 3 or F",
                            sof ? "EOF" : "SOF", sof ? body[size] : body[-1]);
    memcpy(reader->frame, sof->bytes, BL_FC_WORD);
    memcpy(reader->frame + BL_FC_WORD, body, size);
    memcpy(reader->frame + BL_FC_WORD + size, eof->bytes, BL_FC_WORD);
    *packet = (struct bl_packet){reader->frame, size + 2 * BL_FC_WORD, packet->time_ns};
    return true;
}

/* Link type 224 does not say whether a frame keeps its CRC, so the bytes decide. */
static bool from_bare_frame(struct reader *reader, struct bl_packet *packet, struct bl_error *error)
{
    size_t size = packet->size;
    if (size > BL_FC_HEADER && bl_crc32_holds(packet->data, size))
        size -= BL_CRC32_SIZE;
    if (!check_fc_size(size + 3 * BL_FC_WORD, error))
        return false;
    memcpy(reader->frame + BL_FC_WORD, packet->data, size);
    *packet =
        (struct bl_packet){reader->frame, bl_fc_delimit(reader->frame, size), packet->time_ns};
    return true;
}

static bool check_set(const uint8_t *bytes, enum bl_fc_role first, enum bl_fc_role last,
                      const char *wanted, struct bl_error *error)
{
    const struct bl_fc_set *set = bl_fc_set_of(bytes);
    if (set && set->role >= first && set->role <= last)
        return true;
    return bl_bad_input(error, "it has %02X %02X %02X %02X where link type 225 needs %s", bytes[0],
                        bytes[1], bytes[2], bytes[3], wanted);
}

static bool check_delimited(const struct bl_packet *packet, struct bl_error *error)
{
    if (packet->size == BL_FC_WORD)
        return check_set(packet->data, BL_FC_IDLE, BL_FC_SEQUENCE,
                         "Idle, R_RDY, NOS, OLS, LR or LRR", error);
    return check_fc_size(packet->size, error) &&
           check_set(packet->data, BL_FC_SOF, BL_FC_SOF, "an SOF", error) &&
           check_set(packet->data + packet->size - BL_FC_WORD, BL_FC_EOF, BL_FC_EOF, "an EOF",
                     error);
}

static bool convert(struct reader *reader, size_t length, struct bl_packet *packet,
                    struct bl_error *error)
{
    if (packet->size < length)
        return bl_bad_input(
            error,
            "only %zu of its %zu bytes were captured: the snap length, %d, truncated it. "
            "Capture again with whole frames (tcpdump -s 0)",
            packet->size, length, pcap_snapshot(reader->pcap));
    if (reader->link_type == DLT_FC_2_WITH_FRAME_DELIMS)
        return check_delimited(packet, error);
    if (reader->link_type == DLT_FC_2)
        return from_bare_frame(reader, packet, error);
    packet->size -= BL_MIN(packet->size, reader->fcs_size);
    if (reader->fibre_channel)
        return from_fcoe(reader, packet, error);
    if (packet->size > BL_PACKET_LIMIT)
        return bl_bad_input(
            error,
            "it has %zu bytes, and the limit is %d. Capture with segmentation offload turned off",
            packet->size, BL_PACKET_LIMIT);
    return true;
}

static bool reach_end(struct reader *reader, struct bl_error *error)
{
    if (reader->number == 0)
        return bl_bad_input(error, "%s: the capture holds no frames", reader->path);
    if (reader->skipped == reader->number)
        return bl_bad_input(
            error,
            "%s: its link type is Ethernet and no frame is FCoE, so it holds no Fibre Channel. "
            "Send it as 1000BASE-X",
            reader->path);
    if (reader->skipped)
        snprintf(reader->base.remark, sizeof reader->base.remark,
                 "%s: left out %" PRIu64 " of %" PRIu64 " frames, which are not FCoE", reader->path,
                 reader->skipped, reader->number);
    error->status = BL_OK;
    return false;
}

static int64_t nanoseconds(const struct timeval *time)
{
    const int64_t most_seconds = INT64_C(1) << 32;
    return BL_MIN(BL_MAX(time->tv_sec, -most_seconds), most_seconds) * 1000000000 + time->tv_usec;
}

/* A pipe can be read only once, by libpcap. There a frame has an FCS if it ends with a right one.
 */
static bool find_fcs_size(struct reader *reader, const struct bl_packet *packet,
                          struct bl_error *error)
{
    if (reader->is_piped_pcapng)
        reader->fcs_size =
            packet->size > ETHERNET_HEADER && bl_crc32_holds(packet->data, packet->size)
                ? BL_CRC32_SIZE
                : 0;
    return !reader->pcapng.file ||
           bl_pcapng_fcs_next(&reader->pcapng, reader->path, &reader->fcs_size, error);
}

static bool next(struct bl_packet_reader *base, struct bl_packet *packet, struct bl_error *error)
{
    struct reader *reader = (struct reader *)base;
    for (;; reader->skipped++) {
        struct pcap_pkthdr *header;
        errno = 0;
        const int result = pcap_next_ex(reader->pcap, &header, &packet->data);
        if (result == PCAP_ERROR_BREAK)
            return reach_end(reader, error);
        reader->number++;
        if (result != 1 && (errno == ENOMEM || ferror(pcap_file(reader->pcap))))
            return bl_file_error(error, "read", reader->path);
        if (result != 1) {
            bl_error_set(error, BL_BAD_INPUT,
                         "%s. To keep the frames before it: editcap -r IN OUT 1-%" PRIu64,
                         pcap_geterr(reader->pcap), reader->number - 1);
            return locate(reader, error);
        }
        packet->size = header->caplen;
        if (!find_fcs_size(reader, packet, error))
            return false;
        packet->time_ns = nanoseconds(&header->ts);
        if (!reader->fibre_channel || reader->link_type != DLT_EN10MB || find_fcoe(packet))
            return convert(reader, header->len, packet, error) || locate(reader, error);
    }
}

static void close_reader(struct bl_packet_reader *base)
{
    struct reader *reader = (struct reader *)base;
    if (reader->pcap)
        pcap_close(reader->pcap);
    bl_pcapng_fcs_close(&reader->pcapng);
    free(reader);
}

static bool check_link_type(const struct reader *reader, struct bl_error *error)
{
    const int type = reader->link_type;
    const bool native_fc = type == DLT_FC_2 || type == DLT_FC_2_WITH_FRAME_DELIMS;
    if (type == DLT_EN10MB || (native_fc && reader->fibre_channel))
        return true;
    const char *name = pcap_datalink_val_to_description(type);
    return bl_bad_input(
        error, "%s: its link type is %d (%s), but %s", reader->path, type, name ? name : "unknown",
        reader->fibre_channel ? "Fibre Channel needs 224, 225 or Ethernet that holds FCoE"
                              : "1000BASE-X carries only Ethernet, link type 1");
}

static bool start(struct reader *reader, struct bl_error *error)
{
    FILE *file = fopen(reader->path, "rbe");
    if (!file)
        return bl_file_error(error, "read", reader->path);
    setvbuf(file, reader->file_buffer, _IOFBF, sizeof reader->file_buffer);
    __fsetlocking(file, FSETLOCKING_BYCALLER);
    char why[PCAP_ERRBUF_SIZE];
    errno = 0;
    reader->pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, why);
    if (!reader->pcap) {
        if (ferror(file) || errno == ENOMEM)
            bl_error_from_errno(error, "read", reader->path);
        else
            bl_error_set(error, BL_BAD_INPUT,
                         "%s: this is not a pcap or pcapng capture (%s). If it is compressed or in "
                         "another capture format, convert it: editcap -F pcap IN OUT",
                         reader->path, why);
        fclose(file);
        return false;
    }
    reader->link_type = pcap_datalink(reader->pcap);
    const uint32_t extension = (uint32_t)pcap_datalink_ext(reader->pcap);
    reader->fcs_size = LT_FCS_LENGTH_PRESENT(extension) ? 2 * LT_FCS_LENGTH(extension) : 0;
    /* A pcapng is at version 1, and a pcap at 2. */
    const bool is_pcapng = pcap_major_version(reader->pcap) == 1;
    reader->is_piped_pcapng = is_pcapng && bl_is_pipe_or_device(reader->path);
    if (is_pcapng && !reader->is_piped_pcapng &&
        !(reader->pcapng.file = fopen(reader->path, "rbe")))
        return bl_file_error(error, "read", reader->path);
    return check_link_type(reader, error);
}

struct bl_packet_reader *bl_pcap_open(const char *path, bool fibre_channel, struct bl_error *error)
{
    struct reader *reader = malloc(sizeof *reader);
    if (!reader) {
        bl_out_of_memory(error);
        return NULL;
    }
    *reader = (struct reader){{next, close_reader}, path, .fibre_channel = fibre_channel};
    if (start(reader, error))
        return &reader->base;
    close_reader(&reader->base);
    return NULL;
}
