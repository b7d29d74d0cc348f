#include "bl_spi_master.h"

#define HALF_SECOND_NS UINT32_C(500000000)

enum bl_result bl_spi_master_init(struct bl_spi_master *master, const struct bl_bus *bus,
                                  uint32_t hertz, uint32_t mode)
{
    const bool is_legal = hertz >= 1000 && hertz <= 100000000 && mode <= 3;
    if (!is_legal)
        hertz = 1000000;
    master->sclk = BL_SPI_SCLK;
    master->mosi = BL_SPI_MOSI;
    master->miso = BL_SPI_MISO;
    master->cs = BL_SPI_CS;
    master->lsb_first = false;
    master->bus = BL_CHECKED_BUS(bus, "spi-master");
    master->mode = mode & 3;
    master->half_period_ns = bl_divide(HALF_SECOND_NS + hertz - 1, hertz);
    return is_legal ? BL_DONE : BL_ILLEGAL;
}

static void put(const struct bl_spi_master *master, uint32_t pin, uint32_t level)
{
    master->bus->write(master->bus->context, pin, level);
}

static void wait_half_period(const struct bl_spi_master *master)
{
    master->bus->delay_ns(master->bus->context, master->half_period_ns);
}

void bl_spi_master_select(const struct bl_spi_master *master)
{
    put(master, master->sclk, master->mode >> 1);
    wait_half_period(master);
    put(master, master->cs, 0);
    wait_half_period(master);
}

uint32_t bl_spi_master_exchange(const struct bl_spi_master *master, uint32_t word, uint32_t bits)
{
    const uint32_t idle = master->mode >> 1;
    const uint32_t before_sampling = idle ^ (master->mode & 1);
    uint32_t received = 0;
    for (uint32_t i = 0; i < bits && bits <= 32; i++) {
        const uint32_t place = master->lsb_first ? i : bits - 1 - i;
        put(master, master->sclk, before_sampling);
        put(master, master->mosi, word >> place & 1);
        wait_half_period(master);
        received |= (master->bus->read(master->bus->context, master->miso) & 1) << place;
        put(master, master->sclk, !before_sampling);
        wait_half_period(master);
    }
    put(master, master->sclk, idle);
    return received;
}

void bl_spi_master_deselect(const struct bl_spi_master *master)
{
    wait_half_period(master);
    put(master, master->cs, 1);
    wait_half_period(master);
    wait_half_period(master);
}
