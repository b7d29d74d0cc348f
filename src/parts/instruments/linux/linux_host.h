/* The pins of a processor that runs Linux. `bitlane exec` drives them for a program. */
#ifndef BL_PARTS_INSTRUMENTS_LINUX_LINUX_HOST_H
#define BL_PARTS_INSTRUMENTS_LINUX_LINUX_HOST_H

#include "kit/kit.h"

enum { BL_LINUX_SELECTS = 8, BL_LINUX_LINES = 32 };
enum { BL_LINUX_SLOWEST_SPI_HZ = 1000, BL_LINUX_FASTEST_SPI_HZ = 100000000 };

extern const struct bl_part_type bl_linux_host_type;

#endif
