/* Turns packets into an endless stream of characters, with idles wherever no packet is due. */
#ifndef BL_PROTOCOLS_SENDER_H
#define BL_PROTOCOLS_SENDER_H

#include "base/ratio.h"
#include "protocols/traffic.h"

/* Zeroed, it sends packets back to back. */
struct bl_pacing {
    bool capture_times;      /* no packet goes before its time, counted from the first one's */
    struct bl_ratio bitrate; /* of the packets' own bytes, unless zero */
    bool spread;             /* ASI: fill goes between the bytes too */
};

/* Positions count characters from the start of the stream. */
struct bl_sender {
    const struct bl_protocol *protocol;
    struct bl_pacing pacing;

    uint64_t position;
    uint64_t due;
    uint64_t completed; /* packets whose last character has gone */

    bool timing; /* the next three are set */
    uint64_t origin;
    int64_t origin_ns;
    uint64_t bytes_since_origin;

    struct bl_framed framed;
    uint64_t start;
    uint64_t spread_over; /* or 0 */
    size_t sent;
    uint16_t characters[BL_PACKET_ROOM + BL_SLACK];
};

/* A stream opens with this many idles: enough for any receiver to find its characters. */
enum { BL_OPENING_IDLES = 64 };

/* `sender` is zeroed. */
void bl_sender_start(struct bl_sender *sender, const struct bl_protocol *protocol,
                     struct bl_pacing pacing);

static inline bool bl_sender_is_busy(const struct bl_sender *sender)
{
    return sender->sent < sender->framed.count;
}

/* Copies a packet in. The sender must not be busy. */
void bl_sender_load(struct bl_sender *sender, const struct bl_packet *packet);

/*
 * The same, but if the packet and the idles before it fit in `room` characters, it writes them all
 * there at once, and gives their number. Otherwise it gives 0.
 */
size_t bl_sender_load_or_emit(struct bl_sender *sender, const struct bl_packet *packet,
                              uint16_t *characters, size_t room);

/* The next packet's time becomes the origin, as when a file starts again. */
void bl_sender_restart_times(struct bl_sender *sender);

/* Writes `count` characters, or fewer if it ceases to be busy. It may overwrite slack. */
size_t bl_sender_emit(struct bl_sender *sender, uint16_t *characters, size_t count);

#endif
