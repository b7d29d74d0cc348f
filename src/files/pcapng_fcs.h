/*
 * A pcapng can say that its frames end with an FCS, for an interface or for one frame. libpcap does
 * not pass that on, so this follows it through the file's blocks.
 */
#ifndef BL_FILES_PCAPNG_FCS_H
#define BL_FILES_PCAPNG_FCS_H

#include <stdio.h>

#include "base/array.h"
#include "base/error.h"

/* Set `file`, at its start, and zero the rest. */
struct bl_pcapng_fcs {
    FILE *file;
    bool is_big_endian;
    BL_ARRAY(uint8_t) interfaces; /* the size of each one's FCS */
    BL_ARRAY(uint8_t) block;
};

/* For the frame that libpcap has just read: the bytes of FCS that the file declares, or 0. */
bool bl_pcapng_fcs_next(struct bl_pcapng_fcs *walk, const char *path, size_t *size,
                        struct bl_error *error);

/* Closes the file too, if there is one. */
void bl_pcapng_fcs_close(struct bl_pcapng_fcs *walk);

#endif
