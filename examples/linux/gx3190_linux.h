/* The GX3190's driver on Linux: GSPI through spidev, and RESET through libgpiod 1. */
#ifndef GX3190_LINUX_H
#define GX3190_LINUX_H

#include "bl_gx3190.h"

struct gx3190_linux_wiring {
    const char *spi_device; /* "/dev/spidev0.0" */
    uint32_t hertz;         /* 100 kHz to 7 MHz, since spidev may not pause between words */
    const char *gpio_chip;  /* a name, number or path. It is opened only for a reset. */
    uint32_t reset_line;
};

struct gx3190_linux {
    struct bl_gx3190 chip; /* for the driver's calls */
    char problem[256];     /* what failed last, and why */

    struct gx3190_linux_wiring wiring;
    struct bl_gx3190_spi spi;
    int spi_file;
    struct gpiod_chip *gpio_chip;
    struct gpiod_line *reset;
};

/* Touches no pin. `port` must stay in place, and needs closing even after a failure. */
bool gx3190_linux_open(struct gx3190_linux *port, const struct gx3190_linux_wiring *wiring);
void gx3190_linux_close(struct gx3190_linux *port);

#endif
