/* Limits, errors and chip selects, as the kernel's documentation and headers give them. */
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <poll.h>
#include <stdbool.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client.h"

enum { TICK, DRIVEN, LOOPED, SELECT, CLOCK };

#define INPUT GPIO_V2_LINE_FLAG_INPUT
#define OUTPUT GPIO_V2_LINE_FLAG_OUTPUT
#define RISING GPIO_V2_LINE_FLAG_EDGE_RISING
#define EDGES (RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING)

static int chip;
static uint8_t bytes[9000];

static int request(uint32_t offset, uint64_t flags, uint32_t debounce_us)
{
    struct gpio_v2_line_request asked = {{offset}, "test", {flags, debounce_us > 0}, 1};
    if (debounce_us)
        asked.config.attrs[0] = (struct gpio_v2_line_config_attribute){
            {.id = GPIO_V2_LINE_ATTR_ID_DEBOUNCE, .debounce_period_us = debounce_us}, 1};
    return ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &asked) == 0 ? asked.fd : -1;
}

static int set(int line, uint64_t value)
{
    return ioctl(line, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){value, 1});
}

static bool get(int line)
{
    struct gpio_v2_line_values values = {0, 1};
    CHECK(ioctl(line, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) == 0);
    return values.bits;
}

static struct gpio_v2_line_event events[64];

static int take_events(int line)
{
    usleep(2);
    return poll(&(struct pollfd){line, POLLIN, 0}, 1, 0)
               ? (int)(read(line, events, sizeof events) / (ssize_t)sizeof *events)
               : 0;
}

static void spi_limits(int spi)
{
    struct spi_ioc_transfer two[2] = {{.tx_buf = (uintptr_t)bytes, .len = 4096},
                                      {.rx_buf = (uintptr_t)bytes, .len = 4096}};
    CHECK(ioctl(spi, SPI_IOC_MESSAGE(2), two) == 8192);
    two[1].tx_buf = (uintptr_t)bytes;
    FAILS(ioctl(spi, SPI_IOC_MESSAGE(2), two), EMSGSIZE);
    FAILS(write(spi, bytes, 4097), EMSGSIZE);
    FAILS(read(spi, bytes, 4097), EMSGSIZE);
    CHECK(ioctl(spi, SPI_IOC_MESSAGE(0), two) == 0);
    FAILS(ioctl(spi, _IOW(SPI_IOC_MAGIC, 0, char[33]), two), EINVAL);
    FAILS(ioctl(spi, SPI_IOC_MESSAGE(1), NULL), EFAULT);
    FAILS(ioctl(spi, SPI_IOC_MESSAGE(1), &(struct spi_ioc_transfer){.rx_buf = 8, .len = 1}),
          EFAULT);
    FAILS(ioctl(spi, SPI_IOC_MESSAGE(1), &(struct spi_ioc_transfer){.len = 3, .bits_per_word = 9}),
          EINVAL);
    FAILS(ioctl(spi, SPI_IOC_WR_MAX_SPEED_HZ, &(uint32_t){0}), EINVAL);
    FAILS(ioctl(spi, SPI_IOC_WR_BITS_PER_WORD, &(uint8_t){33}), EINVAL);
    FAILS(ioctl(spi, SPI_IOC_WR_MODE, &(uint8_t){SPI_3WIRE}), EINVAL);
    FAILS(ioctl(spi, I2C_FUNCS, bytes), ENOTTY);
    FAILS(write(open("/dev/spidev0.1", O_RDONLY), bytes, 1), EBADF);

    uint16_t words[2] = {0xFABC, 0x0123};
    struct spi_ioc_transfer twelve = {(uintptr_t)words, (uintptr_t)words, 4, 100000, 300, 12};
    twelve.word_delay_usecs = 50;
    TAKES(240 + 50 + 300 + 20, CHECK(ioctl(spi, SPI_IOC_MESSAGE(1), &twelve) == 4));
    CHECK(words[0] == 0xABC && words[1] == 0x123);
}

static void chip_selects(int spi)
{
    const int select = request(SELECT, INPUT | EDGES, 0), clock = request(CLOCK, INPUT, 0);
    struct spi_ioc_transfer two[2] = {{.len = 1}, {.len = 1}};
    CHECK(ioctl(spi, SPI_IOC_MESSAGE(2), two) == 2 && take_events(select) == 2);
    two[0].cs_change = 1;
    CHECK(ioctl(spi, SPI_IOC_MESSAGE(2), two) == 2 && take_events(select) == 4);
    CHECK(events[2].timestamp_ns - events[1].timestamp_ns >= 10000);

    /* On a message's last transfer it keeps the device selected, until another is addressed. */
    CHECK(ioctl(spi, SPI_IOC_MESSAGE(1), two) == 1 && ioctl(spi, SPI_IOC_MESSAGE(1), two) == 1);
    CHECK(take_events(select) == 1 && !get(select));
    CHECK(write(open("/dev/spidev0.1", O_RDWR), bytes, 1) == 1 && get(select));

    CHECK(ioctl(spi, SPI_IOC_WR_MODE, &(uint8_t){SPI_CS_HIGH | SPI_MODE_2}) == 0 && !get(select));
    CHECK(ioctl(spi, SPI_IOC_MESSAGE(1), two) == 1 && get(select) && get(clock));
    CHECK(ioctl(spi, SPI_IOC_WR_MODE, &(uint8_t){SPI_NO_CS}) == 0 && take_events(select) > 0);
    CHECK(write(spi, bytes, 1) == 1 && take_events(select) == 0 && !get(clock));
}

static void line_requests(void)
{
    FAILS(request(32, INPUT, 0), EINVAL);
    FAILS(request(DRIVEN, INPUT | OUTPUT, 0), EINVAL);
    FAILS(request(DRIVEN, OUTPUT | RISING, 0), EINVAL);
    FAILS(request(DRIVEN, OUTPUT, 10), EINVAL);
    FAILS(request(DRIVEN, INPUT | GPIO_V2_LINE_FLAG_OPEN_DRAIN, 0), EINVAL);
    FAILS(request(DRIVEN, GPIO_V2_LINE_FLAG_BIAS_PULL_UP, 0), EINVAL);

    struct gpio_v2_line_info info = {.offset = DRIVEN};
    CHECK(ioctl(chip, GPIO_V2_GET_LINEINFO_WATCH_IOCTL, &info) == 0 && info.flags == INPUT);
    FAILS(ioctl(chip, GPIO_V2_GET_LINEINFO_WATCH_IOCTL, &info), EBUSY);
    FAILS(ioctl(chip, GPIO_GET_LINEINFO_WATCH_IOCTL, &(struct gpioline_info){TICK}), EPERM);
    const int line = request(DRIVEN, INPUT, 0), copy = dup(line);
    FAILS(set(line, 1), EPERM);
    CHECK(ioctl(line, GPIO_V2_LINE_SET_CONFIG_IOCTL, &(struct gpio_v2_line_config){OUTPUT}) == 0);
    close(line);
    FAILS(request(DRIVEN, INPUT, 0), EBUSY);
    if (fork() == 0)
        _exit(set(copy, 1));
    CHECK(wait(NULL) > 0 && get(copy) && set(copy, 0) == 0);
    close(copy);

    struct gpio_v2_line_info_changed changes[4];
    CHECK(read(chip, changes, sizeof changes) == 3 * sizeof *changes);
    CHECK(changes[0].event_type == GPIO_V2_LINE_CHANGED_REQUESTED);
    CHECK(strcmp(changes[0].info.consumer, "test") == 0);
    CHECK(changes[1].info.flags == (OUTPUT | GPIO_V2_LINE_FLAG_USED));
    CHECK(changes[2].event_type == GPIO_V2_LINE_CHANGED_RELEASED);
}

static void edges(void)
{
    /* A full queue of 16 drops its oldest in version 2, and the newest in version 1. */
    int tick = request(TICK, INPUT | RISING, 0);
    usleep(20000);
    CHECK(take_events(tick) == 16 && events[0].seqno == 5 && events[15].line_seqno == 20);
    FAILS(read(tick, events, sizeof *events - 1), EINVAL);
    CHECK(read(tick, events, sizeof events) == sizeof *events && events[0].seqno == 21);
    CHECK(events[0].timestamp_ns % 1000000 == 500000 && now_us() % 500 < 10);
    const int poller = epoll_create1(0);
    struct epoll_event ready = {EPOLLIN};
    CHECK(epoll_ctl(poller, EPOLL_CTL_ADD, tick, &ready) == 0 && !epoll_wait(poller, &ready, 1, 0));
    CHECK(epoll_wait(poller, &ready, 1, 5000) == 1 && take_events(tick) == 1);
    fcntl(tick, F_SETFL, O_NONBLOCK);
    FAILS(read(tick, events, sizeof events), EAGAIN);
    close(tick);

    struct gpioevent_request old = {TICK, 0, GPIOEVENT_REQUEST_RISING_EDGE};
    struct gpioevent_data data[32];
    const uint64_t next_us = ((uint64_t)now_us() + 500) / 1000 * 1000 + 500;
    CHECK(ioctl(chip, GPIO_GET_LINEEVENT_IOCTL, &old) == 0 && usleep(20000) == 0);
    CHECK(read(old.fd, data, sizeof data) == 16 * sizeof *data);
    CHECK(data[0].timestamp == next_us * 1000);
    close(old.fd);

    const int driven = request(DRIVEN, OUTPUT, 0);
    const int looped = request(LOOPED, INPUT | EDGES | GPIO_V2_LINE_FLAG_ACTIVE_LOW, 100);
    for (uint64_t bounce = 1; bounce <= 5; bounce++)
        CHECK(set(driven, bounce & 1) == 0 && usleep(50) == 0 && get(looped));
    CHECK(usleep(60) == 0 && !get(looped) && take_events(looped) == 1);
    CHECK(events[0].id == GPIO_V2_LINE_EVENT_FALLING_EDGE && events[0].offset == LOOPED);
}

static void i2c_limits(void)
{
    const int i2c = open("/dev/i2c-0", O_RDWR);
    FAILS(ioctl(i2c, I2C_SLAVE, 0x80), EINVAL);
    CHECK(ioctl(i2c, I2C_SLAVE, 0x51) == 0);
    FAILS(read(i2c, bytes, 1), ENXIO);
    CHECK(ioctl(i2c, I2C_SLAVE, 0x50) == 0 && write(i2c, "\x10\x21\x42", 3) == 3);
    CHECK(write(i2c, "\x10", 1) == 1 && read(i2c, bytes, 2) == 2 && bytes[1] == 0x42);

    struct i2c_msg messages[43] = {{0x50, 0, 1, (uint8_t[]){0x11}}, {0x50, I2C_M_RD, 1, bytes}};
    CHECK(ioctl(i2c, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, 2}) == 2 && *bytes == 0x42);
    FAILS(ioctl(i2c, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, 43}), EINVAL);
    messages[1].addr = 0x51;
    FAILS(ioctl(i2c, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, 2}), ENXIO);
    messages[1].len = 8193;
    FAILS(ioctl(i2c, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, 2}), EINVAL);

    /* The byte at 0x10 is 33, one more than a block may hold. */
    union i2c_smbus_data data;
    struct i2c_smbus_ioctl_data block = {I2C_SMBUS_READ, 0x10, I2C_SMBUS_BLOCK_DATA, &data};
    FAILS(ioctl(i2c, I2C_SMBUS, &block), EPROTO);
    block.size = 9;
    FAILS(ioctl(i2c, I2C_SMBUS, &block), EINVAL);
    FAILS(ioctl(i2c, SPI_IOC_RD_MODE, bytes), ENOTTY);
}

/* Each buffer is a message of its own, with its own limit. */
static void several_buffers(void)
{
    const int spi = open("/dev/spidev0.2", O_RDWR);
    const struct iovec buffers[] = {{bytes, 2}, {bytes, 3}, {bytes, 4097}};
    CHECK(readv(spi, buffers, 2) == 5 && writev(spi, buffers, 3) == 5);
    FAILS(writev(spi, buffers + 2, 1), EMSGSIZE);
}

int main(void)
{
    chip = open("/dev/gpiochip0", O_RDWR);
    const int spi = open("/dev/spidev0.0", O_RDWR);
    CHECK(spi == chip + 1);
    spi_limits(spi);
    chip_selects(spi);
    line_requests();
    edges();
    i2c_limits();
    several_buffers();
    puts("done");
    return 0;
}
