/* What `decode sdi` says of ancillary data. */
#ifndef CLI_CODES_SDI_PACKETS_H
#define CLI_CODES_SDI_PACKETS_H

#include "decode_report.h"
#include "protocols/sdi/inspector.h"

enum { MOST_PACKET_KINDS = 256 };

/* Zero it and set the first two. */
struct packet_list {
    struct decode_report *report;
    bool lists_each; /* but for audio; otherwise the first of each kind stands for all */

    uint64_t not_listed;
    size_t kind_count;
    struct packet_kind {
        uint16_t id; /* DID and SDID */
        uint64_t count;
        json_t *entry; /* the report's */
    } kinds[MOST_PACKET_KINDS];
};

void list_packet(struct packet_list *list, const struct bl_sdi_receiver *receiver,
                 const struct bl_sdi_packet *packet);
void report_packet_fault(struct decode_report *report, const struct bl_sdi_receiver *receiver,
                         const struct bl_sdi_packet_fault *fault);

/* At the end. `counts` are the inspector's. */
void summarise_packets(const struct packet_list *list, const struct bl_sdi_inspector *inspector,
                       const int64_t *counts);

#endif
