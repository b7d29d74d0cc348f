/*
 * Two signals are never in phase to the bit, so a switch between them moves the word boundary. As
 * real receivers do, this one takes the new boundary from the EAV that ends the switching line.
 * Only receiver.c calls these.
 */
#ifndef BL_PROTOCOLS_SDI_REFRAME_H
#define BL_PROTOCOLS_SDI_REFRAME_H

#include "protocols/sdi/receiver.h"

/* After the header, for a boundary that has moved later. */
enum { BL_SDI_REFRAME_WORDS = 1 };

/* Once it holds a header: whether that follows the switching line, and is not in place. */
bool bl_sdi_may_reframe(const struct bl_sdi_receiver *receiver);

/* Once it holds those words more. It does nothing unless there is an EAV within nine bits. */
void bl_sdi_reframe(struct bl_sdi_receiver *receiver);

#endif
