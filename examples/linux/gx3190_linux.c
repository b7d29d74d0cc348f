#include "gx3190_linux.h"

#include <errno.h>
#include <fcntl.h>
#include <gpiod.h>
#include <linux/spi/spidev.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { SLOWEST_HZ = 100000, FASTEST_HZ = 7000000, SECOND_NS = 1000000000 };

/* The host port is deaf for this long after power-up, which may have been just now. */
enum { WAKING_NS = 50000 };

/* spidev takes 4096 bytes in a message, and the command is two of them. */
enum { MOST_WORDS = 2047 };

static bool fail(struct gx3190_linux *port, const char *action, const char *subject)
{
    snprintf(port->problem, sizeof port->problem, "cannot %s %s: %s", action, subject,
             strerror(errno));
    return false;
}

/* Words go as pairs of bytes, because not every controller has a 16-bit mode. */
static bool send_message(struct gx3190_linux *port, uint16_t command, const uint16_t *from,
                         uint16_t *to, size_t count)
{
    uint8_t bytes[2 + 2 * MOST_WORDS];
    for (size_t i = 0; i <= count; i++) {
        const uint16_t word = i == 0 ? command : from ? from[i - 1] : 0;
        bytes[2 * i] = (uint8_t)(word >> 8);
        bytes[2 * i + 1] = (uint8_t)word;
    }
    const struct spi_ioc_transfer transfer = {.tx_buf = (uintptr_t)bytes,
                                              .rx_buf = to ? (uintptr_t)bytes : 0,
                                              .len = (uint32_t)(2 + 2 * count),
                                              .speed_hz = port->wiring.hertz,
                                              .bits_per_word = 8};
    if (ioctl(port->spi_file, SPI_IOC_MESSAGE(1), &transfer) < 0)
        return fail(port, "transfer on", port->wiring.spi_device);
    for (size_t i = 0; to && i < count; i++)
        to[i] = (uint16_t)(bytes[2 * i + 2] << 8 | bytes[2 * i + 3]);
    return true;
}

/* A longer burst goes as several, each with its own address in the command's low 12 bits. */
static bool transfer(void *context, uint16_t command, const uint16_t *from, uint16_t *to,
                     size_t count)
{
    for (size_t done = 0; done < count; done += MOST_WORDS) {
        const uint16_t next = (uint16_t)((command & 0xF000U) | ((command + done) & 0x0FFFU));
        if (!send_message(context, next, from ? from + done : NULL, to ? to + done : NULL,
                          count - done < MOST_WORDS ? count - done : MOST_WORDS))
            return false;
    }
    return true;
}

static bool write_reset(void *context, bool high)
{
    struct gx3190_linux *port = context;
    const char *name = port->wiring.gpio_chip;
    if (port->reset)
        return gpiod_line_set_value(port->reset, high) == 0 || fail(port, "drive RESET on", name);
    if (!port->gpio_chip && !(port->gpio_chip = gpiod_chip_open_lookup(name)))
        return fail(port, "open", name);
    struct gpiod_line *line = gpiod_chip_get_line(port->gpio_chip, port->wiring.reset_line);
    if (!line || gpiod_line_request_output(line, "gx3190-reset", high) != 0)
        return fail(port, "take the RESET line of", name);
    port->reset = line;
    return true;
}

static void delay_ns(void *context, uint32_t nanoseconds)
{
    (void)context;
    struct timespec left = {nanoseconds / SECOND_NS, nanoseconds % SECOND_NS};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

bool gx3190_linux_open(struct gx3190_linux *port, const struct gx3190_linux_wiring *wiring)
{
    *port = (struct gx3190_linux){
        .wiring = *wiring, .spi = {port, transfer, write_reset, delay_ns}, .spi_file = -1};
    bl_gx3190_init_spi(&port->chip, &port->spi, NULL);
    if (wiring->hertz < SLOWEST_HZ || wiring->hertz > FASTEST_HZ) {
        snprintf(port->problem, sizeof port->problem, "the SPI rate must be %d to %d Hz",
                 SLOWEST_HZ, FASTEST_HZ);
        return false;
    }
    delay_ns(port, WAKING_NS);
    port->spi_file = open(wiring->spi_device, O_RDWR | O_CLOEXEC);
    if (port->spi_file < 0)
        return fail(port, "open", wiring->spi_device);
    return ioctl(port->spi_file, SPI_IOC_WR_MODE, &(uint8_t){SPI_MODE_0}) == 0 ||
           fail(port, "set SPI mode 0 on", wiring->spi_device);
}

void gx3190_linux_close(struct gx3190_linux *port)
{
    if (port->gpio_chip)
        gpiod_chip_close(port->gpio_chip);
    if (port->spi_file >= 0)
        close(port->spi_file);
}
