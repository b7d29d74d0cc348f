#include "sdi_packets.h"

#include <inttypes.h>

#include "base/append.h"
#include "codes/pack.h"

enum { MOST_LISTED = 10000, LONGEST_DATA_TEXT = 3 * UINT8_MAX + 1, FIRST_DID_WITH_BLOCKS = 0x80 };

/* Timecode as it is read, and other data in hexadecimal. That of audio is left out. */
static void describe_data(const struct bl_sdi_receiver *receiver,
                          const struct bl_sdi_packet *packet, char text[LONGEST_DATA_TEXT])
{
    uint8_t bytes[UINT8_MAX];
    *text = '\0';
    for (size_t i = 0; i < packet->count && packet->kind < BL_SDI_HD_AUDIO; i++) {
        bytes[i] = (uint8_t)bl_sdi_packet_data(packet, i);
        bl_append(text, LONGEST_DATA_TEXT, "%s%02X", i ? " " : "", bytes[i]);
    }
    if (packet->kind == BL_SDI_TIMECODE && packet->count == BL_TIMECODE_BYTES)
        snprintf(text, LONGEST_DATA_TEXT, "%s",
                 bl_timecode_show(bl_timecode_from_bytes(bytes, receiver->format)).text);
}

static json_t *entry_for(const struct bl_sdi_receiver *receiver, const struct bl_sdi_packet *packet)
{
    char data[LONGEST_DATA_TEXT], text[LONGEST_DATA_TEXT + 128] = "";
    const struct bl_shown name = bl_sdi_packet_name(packet);
    describe_data(receiver, packet, data);
    if (receiver->line)
        bl_append(text, sizeof text, "frame %" PRIu64 ", line %u: ", receiver->frame,
                  receiver->line);
    bl_append(text, sizeof text, "DID %02X", packet->did);
    if (packet->did < FIRST_DID_WITH_BLOCKS)
        bl_append(text, sizeof text, " SDID %02X", packet->sdid);
    bl_append(text, sizeof text, "%s%s%s%s", *name.text ? ", " : "", name.text, *data ? ": " : "",
              data);
    return json_pack("{si si ss si sI sI ss ss}", "did", packet->did, "sdid", packet->sdid, "name",
                     name.text, "count", 1, "frame", (json_int_t)receiver->frame, "line",
                     (json_int_t)receiver->line, "data", data, "text", text);
}

void list_packet(struct packet_list *list, const struct bl_sdi_receiver *receiver,
                 const struct bl_sdi_packet *packet)
{
    const bool stands_alone = list->lists_each && packet->kind < BL_SDI_HD_AUDIO;
    const uint16_t id =
        (uint16_t)(packet->did << 8 | (packet->did < FIRST_DID_WITH_BLOCKS ? packet->sdid : 0));
    for (size_t i = 0; !stands_alone && i < list->kind_count; i++) {
        if (list->kinds[i].id == id) {
            list->kinds[i].count++;
            return;
        }
    }
    if (stands_alone ? json_array_size(list->report->packets) >= MOST_LISTED
                     : list->kind_count == MOST_PACKET_KINDS) {
        list->not_listed++;
        return;
    }
    json_t *entry = entry_for(receiver, packet);
    report_packet(list->report, entry);
    if (!stands_alone)
        list->kinds[list->kind_count++] = (struct packet_kind){id, 1, entry};
}

void report_packet_fault(struct decode_report *report, const struct bl_sdi_receiver *receiver,
                         const struct bl_sdi_packet_fault *fault)
{
    const char *kind = fault->kind == BL_SDI_ANC_ERRORS     ? "anc"
                       : fault->kind == BL_SDI_AUDIO_ERRORS ? "audio"
                                                            : "audio-break";
    const uint64_t bit = (receiver->line_start + fault->word) * BL_WORD_BITS;
    char text[200];
    bl_sdi_describe_packet_fault(fault, receiver, text, sizeof text);
    report_error(report, bit - BL_MIN(bit, receiver->hunter.delay), kind, "%s", text);
    report_error_field(report, "frame", receiver->frame);
    if (receiver->line)
        report_error_field(report, "line", receiver->line);
}

static bool set_count(const struct packet_kind *kind)
{
    const char *first = json_string_value(json_object_get(kind->entry, "text"));
    return json_object_set_new(kind->entry, "count", json_integer((json_int_t)kind->count)) == 0 &&
           json_object_set_new(kind->entry, "text",
                               json_sprintf("%s (and %" PRIu64 " more)", first, kind->count - 1)) ==
               0;
}

void summarise_packets(const struct packet_list *list, const struct bl_sdi_inspector *inspector,
                       const int64_t *counts)
{
    static const char *const names[BL_SDI_ANCILLARY_COUNTS] = {
        "anc_packets",   "anc_errors",    "payload_id_packets", "timecode_packets", "audio_packets",
        "other_packets", "audio_samples", "audio_errors",       "audio_breaks"};
    struct decode_report *report = list->report;
    for (size_t i = 0; i < list->kind_count && !report->out_of_memory; i++)
        report->out_of_memory = list->kinds[i].count > 1 && !set_count(&list->kinds[i]);
    for (size_t i = 0; i < BL_SDI_ANCILLARY_COUNTS; i++)
        report_counter(report, names[i], (uint64_t)counts[i]);
    report_counter(report, "audio_channels", bl_sdi_audio_channels(&inspector->audio, true));
    if (inspector->has_timecode)
        report_fact(report, "last_timecode", bl_timecode_show(inspector->timecode).text);
    if (list->not_listed)
        fprintf(stderr, "%" PRIu64 " more packets are not listed\n", list->not_listed);
}
