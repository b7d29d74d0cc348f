/* An SPI master on GPIO pins, in modes 0 to 3, with a chip select that is active low. */
#ifndef BL_SPI_MASTER_H
#define BL_SPI_MASTER_H

#include <stdbool.h>

#include "bl_bus.h"

#ifdef __cplusplus
extern "C" {
#endif

enum bl_spi_master_pin { BL_SPI_SCLK, BL_SPI_MOSI, BL_SPI_MISO, BL_SPI_CS };

/* After bl_spi_master_init(), the fields up to `lsb_first` may be changed. */
struct bl_spi_master {
    uint32_t sclk; /* the pins' numbers on the bus */
    uint32_t mosi;
    uint32_t miso;
    uint32_t cs;
    bool lsb_first;
    const struct bl_bus *bus;
    uint32_t mode;
    uint32_t half_period_ns;
};

/* Touches no pin. `hertz` is 1 kHz to 100 MHz, and the clock is never faster. */
enum bl_result bl_spi_master_init(struct bl_spi_master *master, const struct bl_bus *bus,
                                  uint32_t hertz, uint32_t mode);

/* Idles the clock, which a master in another mode may have moved, and takes the select low. */
void bl_spi_master_select(const struct bl_spi_master *master);

/* Exchanges the low `bits` bits, up to 32. */
uint32_t bl_spi_master_exchange(const struct bl_spi_master *master, uint32_t word, uint32_t bits);

/* Takes the select high, and keeps it so for a period. Call it once at the start, too. */
void bl_spi_master_deselect(const struct bl_spi_master *master);

#ifdef __cplusplus
}
#endif

#endif
