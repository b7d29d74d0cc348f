/* Finds the packets and the errors in a stream of decoded characters, however it is split. */
#ifndef BL_PROTOCOLS_RECEIVER_H
#define BL_PROTOCOLS_RECEIVER_H

#include "protocols/character_sync.h"
#include "protocols/traffic.h"

struct bl_arrival {
    enum bl_traffic_event event;
    size_t at;       /* the index, in this call's words, of the character that caused it */
    const char *why; /* for an error */
    /* For BL_TRAFFIC_PACKET: */
    const uint8_t *data;
    size_t size;
    size_t span; /* it began this many characters before `at` */
};

/* What the protocol's parser keeps. Zero is between packets. */
struct bl_parser {
    uint32_t state;
    bool seen_gap; /* since the last start: so an end now is that of another, lost packet */
    bool damaged;
    size_t size; /* of what is in `bytes` */
    uint32_t set;
    uint32_t last_set;
    uint32_t repeats;
    size_t packet_size; /* ASI, once found */
    uint32_t last_fill; /* ASI: how much came before the last byte */
};

typedef void bl_listener(void *context, const struct bl_arrival *arrival);

struct bl_receiver {
    const struct bl_protocol *protocol;
    bl_listener *listener;
    void *context;

    bool elastic; /* its words may have passed a buffer that drops any K28.5; the caller sets it */

    /*
     * A caller that only wants the number of wrong characters sets this. The listener is then not
     * told of each, and the caller takes from the two counts.
     */
    bool only_counts;
    uint64_t code_errors;
    uint64_t disparity_errors;

    struct bl_character_sync sync;
    bool has_locked;          /* errors are reported only from then on */
    bool recognised;          /* it has seen a packet or an ordered set of this protocol */
    uint16_t config_register; /* of the last 1000BASE-X configuration set */
    struct bl_parser parser;
    uint8_t bytes[BL_PACKET_ROOM + BL_SLACK];
};

/* `receiver` is zeroed. */
void bl_receiver_start(struct bl_receiver *receiver, const struct bl_protocol *protocol,
                       bl_listener *listener, void *context);

/* `words` has slack after it. `clean` promises that none has an error. */
void bl_receiver_take(struct bl_receiver *receiver, const uint16_t *words, size_t count,
                      bool clean);

static inline bool bl_receiver_is_in_packet(const struct bl_receiver *receiver)
{
    return receiver->parser.size > 0;
}

/* The line has gone dead. */
void bl_receiver_lose_signal(struct bl_receiver *receiver);

/* The capture ends. A packet that it cuts short is no error. */
void bl_receiver_finish(struct bl_receiver *receiver);

/* For parsers. */

void bl_receiver_report(struct bl_receiver *receiver, enum bl_traffic_event event, size_t at,
                        const char *why);

void bl_receiver_deliver(struct bl_receiver *receiver, size_t at, const uint8_t *data, size_t size,
                         size_t span);

/* Adds data characters to `bytes`, and gives the index of the first other word, or `end`. */
size_t bl_receiver_gather(struct bl_receiver *receiver, const uint16_t *words, size_t at,
                          size_t end);

#endif
