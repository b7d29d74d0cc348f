/* A JTAG adapter. The host moves it, and simulated time passes as it does. */
#ifndef BL_PARTS_INSTRUMENTS_JTAG_JTAG_PORT_H
#define BL_PARTS_INSTRUMENTS_JTAG_JTAG_PORT_H

#include "kit/kit.h"

extern const struct bl_part_type bl_jtag_port_type;

/* The bits of a cycle. */
enum { BL_JTAG_TDI = 1, BL_JTAG_TMS = 2 };

/*
 * Each cycle sets TMS and TDI, raises TCK half a period later and lowers it at the end. `tdo`, if
 * it is not NULL, gets the level of TDO before each rise.
 */
void bl_jtag_port_clock(struct bl_part *part, const uint8_t *cycles, size_t count, uint8_t *tdo);

/* Sets TRST, and waits for a period. */
void bl_jtag_port_set_reset(struct bl_part *part, bool asserted);

/* Takes every TAP to Test-Logic-Reset with TMS, which works without TRST. */
void bl_jtag_port_reset_chain(struct bl_part *part);

/* Waits for half a period, and gives TDO. */
bool bl_jtag_port_read(struct bl_part *part);

bl_time bl_jtag_port_period(const struct bl_part *part);

#endif
