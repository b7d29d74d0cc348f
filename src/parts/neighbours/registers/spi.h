/* The pieces of the SPI device and master. */
#ifndef BL_PARTS_NEIGHBOURS_REGISTERS_SPI_H
#define BL_PARTS_NEIGHBOURS_REGISTERS_SPI_H

#include "parts/neighbours/registers/device.h"

/* The commands, in the order of their options. */
enum bl_spi_command {
    BL_SPI_WRITE,
    BL_SPI_READ,
    BL_SPI_ENABLE,
    BL_SPI_STATUS,
    BL_SPI_COMMANDS /* also stands for one that is ignored */
};

/* part->data. A transfer is a command, an address, dummy bits if it is a read, and then words. */
struct bl_spi_device {
    struct bl_device device;
    uint32_t command_bits;
    uint32_t dummy_bits;
    int64_t commands[BL_SPI_COMMANDS]; /* -1 for one that it lacks */
    struct bl_spi_def slave;
};

/* During `build`: a node that raises the rules of timing. */
void bl_spi_add_checker(struct bl_part *part);

bool bl_spi_access(const struct bl_call *call, const struct bl_device_access *access,
                   struct bl_error *error);

#endif
