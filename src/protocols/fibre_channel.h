/* Fibre Channel's ordered sets and frame layout. */
#ifndef BL_PROTOCOLS_FIBRE_CHANNEL_H
#define BL_PROTOCOLS_FIBRE_CHANNEL_H

#include "protocols/traffic.h"

enum {
    BL_FC_WORD = 4,
    BL_FC_HEADER = 24,
    BL_FC_MOST_PAYLOAD = 2112,
    BL_FC_OVERHEAD = BL_FC_HEADER + 3 * BL_FC_WORD /* with SOF, CRC and EOF */
};

enum bl_fc_role { BL_FC_SOF, BL_FC_EOF, BL_FC_IDLE, BL_FC_SIGNAL, BL_FC_SEQUENCE };

struct bl_fc_set {
    uint8_t bytes[BL_FC_WORD]; /* an EOF's are those for RD- */
    enum bl_fc_role role;
    uint8_t fcoe_code;           /* for a delimiter */
    enum bl_traffic_event event; /* for a signal or a sequence */
    const char *spoils;          /* for an EOF that marks its frame as bad: why */
};

/* Each gives NULL if there is no such set. An EOF is found in either form. */
const struct bl_fc_set *bl_fc_set_of(const uint8_t bytes[BL_FC_WORD]);
const struct bl_fc_set *bl_fc_set_of_fcoe(uint8_t code, enum bl_fc_role role);

/*
 * Completes a class 3 frame whose `size` bytes of header and payload start one word into `frame`,
 * with the delimiters that the header implies. Gives the whole size.
 */
size_t bl_fc_delimit(uint8_t *frame, size_t size);

#endif
