/* The payload of a packet that a source invents. */
#ifndef BL_CODES_RANDOM_BYTES_H
#define BL_CODES_RANDOM_BYTES_H

#include <stddef.h>

#include "base/random.h"

/* Takes one number from `random`, whatever the size. May write seven more bytes. */
void bl_random_bytes(struct bl_random *random, uint8_t *bytes, size_t size);

#endif
