/* What DVB-ASI, 1000BASE-X and Fibre Channel share: packets carried as 8B/10B characters. */
#ifndef BL_PROTOCOLS_TRAFFIC_H
#define BL_PROTOCOLS_TRAFFIC_H

#include "codes/8b10b.h"
#include "codes/random_bytes.h"

enum {
    BL_PACKET_LIMIT = 65535,
    BL_MOST_FRAMING = 128,                /* the characters that a packet may gain, with padding */
    BL_PACKET_ROOM = BL_PACKET_LIMIT + 65 /* with any protocol's framing */
};

/*
 * A transport packet; an Ethernet frame with no FCS; or a Fibre Channel frame from SOF to EOF, or
 * one primitive, with K28.5 as BCh.
 */
struct bl_packet {
    const uint8_t *data;
    size_t size;
    int64_t time_ns;
};

/* A packet as characters. Unless the fill is only K28.5, it starts and ends at RD-. */
struct bl_framed {
    size_t count;
    size_t end;        /* how many of them complete the packet; 0 for a primitive, which is none */
    size_t pitch;      /* from when this packet was due to when the next may be */
    size_t plus_comma; /* where its one K28.5 at RD+ is; 0 if it has none */
};

enum bl_traffic_event {
    BL_TRAFFIC_PACKET,
    BL_TRAFFIC_DAMAGED,
    BL_TRAFFIC_CODE_ERROR,
    BL_TRAFFIC_DISPARITY_ERROR,
    BL_TRAFFIC_LOCK_LOST,
    BL_TRAFFIC_LOCKED,
    BL_TRAFFIC_SYNC_ERROR, /* ASI */
    BL_TRAFFIC_CONFIG_SET, /* 1000BASE-X */
    BL_TRAFFIC_EXTENSION,
    BL_TRAFFIC_R_RDY, /* Fibre Channel */
    BL_TRAFFIC_NOS,
    BL_TRAFFIC_OLS,
    BL_TRAFFIC_LR,
    BL_TRAFFIC_LRR,
    BL_TRAFFIC_EVENTS
};

struct bl_receiver;

struct bl_protocol {
    uint64_t baud;
    uint64_t idle;    /* four characters, as BL_CHARACTER_SET gives them */
    size_t alignment; /* packets start at multiples of this, a power of two */

    /*  `late` is how far alignment has put the packet back. */
    struct bl_framed (*frame)(const struct bl_packet *packet, size_t late, uint16_t *characters);

    /* Makes packet `number` of a seeded stream, and gives its size. A `size` of 0 means any. */
    size_t (*invent)(struct bl_random *random, uint64_t number, size_t size, uint8_t *bytes);

    /* Takes words[at] to words[end - 1]. A word with an error comes alone. */
    void (*parse)(struct bl_receiver *receiver, const uint16_t *words, size_t at, size_t end);

    /* The stream breaks off at word `at`: by a fault, or because the capture ends. */
    void (*interrupt)(struct bl_receiver *receiver, size_t at, bool fault);
};

extern const struct bl_protocol bl_asi, bl_1000base_x, bl_fibre_channel;

#endif
