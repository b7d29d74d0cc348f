/* What looking for packets costs a 1080i signal that has none but its payload identifier. */
#include <stdio.h>
#include <stdlib.h>

#include "base/bits.h"
#include "measure.h"
#include "protocols/sdi/inspector.h"
#include "protocols/sdi/sender.h"

enum { ROUNDS = 501 };

struct link {
    struct bl_sdi_sender *sender;
    struct bl_sdi_receiver *receiver;
    uint16_t *wire;
    bool inspects;
    struct bl_sdi_inspector inspector;
    int64_t counts[BL_SDI_ANCILLARY_COUNTS];
};

static void on_line(struct bl_sdi_receiver *receiver, const uint16_t *words)
{
    (void)words;
    struct link *link = receiver->context;
    if (link->inspects)
        bl_sdi_inspect_line(&link->inspector, receiver, link->counts);
}

static void on_fault(void *context, const struct bl_sdi_packet_fault *fault)
{
    (void)context;
    fprintf(stderr, "%s\n", fault->what);
}

static double frame_seconds(struct link *link, bool inspects)
{
    const double start = cpu_seconds();
    link->inspects = inspects;
    do {
        const size_t count = bl_sdi_send(link->sender, link->wire, NULL, BL_SDI_LONGEST_LINE);
        bl_sdi_receive(link->receiver, link->wire, count);
    } while (!bl_sdi_sender_between_frames(link->sender));
    return cpu_seconds() - start;
}

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(void)
{
    static const struct bl_sdi_listener listener = {.line_ended = on_line};
    static struct link link = {.inspector.fault = on_fault};
    struct bl_error error;
    link.sender = bl_sdi_sender_new(bl_sdi_format_named("1080i60", &error));
    link.receiver = bl_sdi_receiver_new(&listener, &link);
    link.wire = bl_buffer_new(BL_SDI_LONGEST_LINE * sizeof *link.wire);
    if (!link.sender || !link.receiver || !link.wire)
        return 1;
    link.sender->pattern = BL_SDI_NOISE;
    /* The median over pairs of neighbouring frames, which a busy spell slows alike. */
    double ratios[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        const double without = frame_seconds(&link, false);
        ratios[round] = frame_seconds(&link, true) / without;
    }
    qsort(ratios, ROUNDS, sizeof *ratios, by_size);
    printf("%-52s%10.3f x the CPU\n", "1080i with no audio: the search for packets",
           ratios[ROUNDS / 2]);
    bl_sdi_sender_free(link.sender);
    bl_sdi_receiver_free(link.receiver);
    bl_buffer_free(link.wire);
    return link.counts[BL_SDI_PAYLOAD_PACKETS] == 0 || link.counts[BL_SDI_ANC_ERRORS] != 0;
}
