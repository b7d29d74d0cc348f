/* OpenOCD's remote_bitbang protocol, on a jtag-port. */
#ifndef BL_PARTS_INSTRUMENTS_JTAG_BITBANG_H
#define BL_PARTS_INSTRUMENTS_JTAG_BITBANG_H

#include "parts/instruments/jtag/jtag_port.h"

enum { BL_BITBANG_MOST_REQUESTS = 16384 };

/* One client's session. Zeroed, with `port` set, it is new. */
struct bl_bitbang {
    struct bl_part *port;
    bool tck;
    bool in_reset;
    bool tdo_at_rise;
    bool has_quit;
};

/* How many of the first bytes are requests, or white space. */
size_t bl_bitbang_valid_length(const char *requests, size_t count);

/*
 * Carries out requests, which must be valid, and stops at one to quit. Gives the number of
 * answers, which is at most `count`.
 */
size_t bl_bitbang_serve(struct bl_bitbang *session, const char *requests, size_t count,
                        char *answers);

#endif
