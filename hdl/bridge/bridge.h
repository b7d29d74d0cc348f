/*
 * A bench inside an HDL simulator, whichever it is. The simulator owns time, in picoseconds: it
 * tells the bridge of each change that the RTL makes, and asks it what the board does next.
 */
#ifndef BL_HDL_BRIDGE_BRIDGE_H
#define BL_HDL_BRIDGE_BRIDGE_H

#include "base/units.h"

/* Verilog's coding: a bit that is `unknown` is X if its `value` is 1, and Z otherwise. */
struct bl_logic {
    uint32_t value;
    uint32_t unknown;
};

/* A module's parameters. No text is NULL, and none need outlast the call. */
struct bl_bridge_request {
    const char *instance;
    const char *chip; /* a part type; empty for a board */
    const char *board;
    const char *settings; /* a chip's options, or a board's params */
    const char *allow;
    const char *latency;
    const char *report;
    /* Words such as "FORMAT=2" may come first, so that new parameters need no new calls. */
    const char *ports;
    bool two_state; /* the simulator shows Z as 0 */
    void (*log)(const char *text);
    bl_time (*clock)(void); /* tells the time once the simulator has exited; it may be NULL */
};

/* Pauses that end the simulation. */
enum { BL_BRIDGE_ENDED = -1, BL_BRIDGE_BROKEN = -2 };

struct bl_bridge_event {
    int32_t pause; /* until the next call, which is 0 while this instant has more */
    int32_t pin;   /* that changes now, or -1 */
    struct bl_logic logic;
};

/*
 * Bridges go by numbers from 1, which every language can hold. After a failure, which is logged,
 * the number is 0; the calls below take that too. Pins are numbered in the order of the ports.
 */
int32_t bl_bridge_open(const struct bl_bridge_request *request);

/* True if bl_bridge_next() is now needed sooner than it said. */
bool bl_bridge_drive(int32_t number, bl_time now, int32_t pin, struct bl_logic logic);

struct bl_bridge_event bl_bridge_next(int32_t number, bl_time now);

/*
 * Brings the board up to `now`, and counts the error findings that are not allowed and the
 * expectations that have failed. After the close it gives the final count.
 */
int32_t bl_bridge_errors(int32_t number, bl_time now);

/* The bridge of an instance, by its path in any simulator's spelling; 0 if there is none. */
int32_t bl_bridge_find(const char *instance);

/*
 * Writes the reports. A bridge that is still open when the process exits is closed then. If one
 * with FATAL set has an error, the process exits with status 1.
 */
void bl_bridge_close(int32_t number, bl_time now);

void bl_bridge_log_to_stdout(const char *text);

#endif
