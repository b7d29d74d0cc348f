/*
 * Finds, checks and counts the ancillary packets in the lines that a receiver hands over, and takes
 * their audio and timecode. It looks in horizontal blanking, and through lines that have no
 * picture.
 */
#ifndef BL_PROTOCOLS_SDI_INSPECTOR_H
#define BL_PROTOCOLS_SDI_INSPECTOR_H

#include "protocols/sdi/deembedder.h"
#include "protocols/sdi/receiver.h"
#include "protocols/sdi/timecode.h"

enum bl_sdi_ancillary_count {
    BL_SDI_ANC_PACKETS,
    BL_SDI_ANC_ERRORS,
    BL_SDI_PAYLOAD_PACKETS,
    BL_SDI_TIMECODE_PACKETS,
    BL_SDI_AUDIO_PACKETS,
    BL_SDI_OTHER_PACKETS,
    BL_SDI_AUDIO_SAMPLES,
    BL_SDI_AUDIO_ERRORS, /* damaged packets, and breaks */
    BL_SDI_AUDIO_BREAKS,
    BL_SDI_ANCILLARY_COUNTS
};

struct bl_sdi_packet_fault {
    enum bl_sdi_ancillary_count kind;   /* BL_SDI_ANC_ERRORS, _AUDIO_ERRORS or _AUDIO_BREAKS */
    size_t word;                        /* from the line's EAV */
    const struct bl_sdi_packet *packet; /* or NULL */
    uint32_t group;                     /* of a break */
    const char *what;
};

/* Zero it and set the first three. It may be copied byte for byte. */
struct bl_sdi_inspector {
    void (*fault)(void *context, const struct bl_sdi_packet_fault *fault);
    /* For each one that can be read, unless this is NULL. */
    void (*packet)(void *context, const struct bl_sdi_packet *packet);
    void *context;

    bool has_timecode;
    struct bl_timecode timecode; /* the latest */
    bool saw_cut; /* the last line was a switching line, with the marks of a switch */
    struct bl_sdi_deembedder audio;
};

/* From the receiver's `line_ended`. It adds to `counts`, which are in the order above. */
void bl_sdi_inspect_line(struct bl_sdi_inspector *inspector, const struct bl_sdi_receiver *receiver,
                         int64_t *counts);

/* When lock is lost. */
void bl_sdi_inspector_interrupt(struct bl_sdi_inspector *inspector, int64_t *counts);

/* With its frame and line, as a receiver's faults have them. */
void bl_sdi_describe_packet_fault(const struct bl_sdi_packet_fault *fault,
                                  const struct bl_sdi_receiver *receiver, char *text, size_t size);

#endif
