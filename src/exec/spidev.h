/* /dev/spidev0.N, as Documentation/spi/spidev.rst and linux/spi/spidev.h describe it. */
#ifndef BL_EXEC_SPIDEV_H
#define BL_EXEC_SPIDEV_H

#include "engine/sim.h"
#include "exec/files.h"
#include "parts/instruments/linux/linux_host.h"

/* The module's `bufsiz`: the most that one message may send, and the most that it may receive. */
#define SPI_BUFFER_SIZE 4096

/* Its settings belong to the device, and not to an open file. */
struct spi_device {
    struct bl_handle *select;
    uint32_t mode;
    uint32_t hertz;
    uint8_t bits;
};

struct spi_bus {
    struct bl_handle *sclk;
    struct bl_handle *mosi;
    struct bl_handle *miso;
    uint32_t default_hertz;
    struct spi_device devices[BL_LINUX_SELECTS];
    struct spi_device *selected;
};

extern const struct file_kind bl_exec_spi_file;

void bl_exec_start_spi(struct host *host);

#endif
