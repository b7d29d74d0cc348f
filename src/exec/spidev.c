#include "exec/spidev.h"

#include <limits.h>
#include <linux/spi/spidev.h>
#include <sys/sysmacros.h>

#include "exec/host.h"

#define SUPPORTED_MODES (SPI_CPHA | SPI_CPOL | SPI_CS_HIGH | SPI_LSB_FIRST | SPI_LOOP | SPI_NO_CS)
#define WIDE_SENDING (SPI_TX_DUAL | SPI_TX_QUAD | SPI_TX_OCTAL)
#define WIDE_RECEIVING (SPI_RX_DUAL | SPI_RX_QUAD | SPI_RX_OCTAL)

/* How long `cs_change` keeps a device deselected between two transfers. */
#define DESELECTED_TIME (10 * BL_US)

enum {
    BUFFER_ALIGNMENT = 8, /* each transfer's share of the buffer is rounded up to this */
    MOST_TRANSFERS = (1 << _IOC_SIZEBITS) / sizeof(struct spi_ioc_transfer)
};

/* Either buffer may be NULL. */
struct transfer {
    struct spi_ioc_transfer asked;
    const uint8_t *sent;
    uint8_t *received;
};

static struct spi_device *device_of(struct host *host, const struct file *file)
{
    return &host->spi.devices[minor(file->device)];
}

static void drive_select(const struct spi_device *device, bool is_active)
{
    const bool selects = is_active && !(device->mode & SPI_NO_CS);
    bl_handle_write(device->select, selects == ((device->mode & SPI_CS_HIGH) != 0));
}

void bl_exec_start_spi(struct host *host)
{
    struct spi_bus *bus = &host->spi;
    *bus =
        (struct spi_bus){bl_exec_host_pin(host, "SCLK", 0, 0), bl_exec_host_pin(host, "MOSI", 0, 0),
                         bl_exec_host_pin(host, "MISO", 0, 0),
                         (uint32_t)bl_ratio_value(bl_option(host->part, "spi_rate")->rate)};
    bl_handle_write(bus->sclk, 0);
    bl_handle_write(bus->mosi, 0);
    for (uint32_t i = 0; i < BL_LINUX_SELECTS; i++) {
        bus->devices[i] = (struct spi_device){bl_exec_host_pin(host, "CS#", i, 0), SPI_MODE_0,
                                              bus->default_hertz, 8};
        drive_select(&bus->devices[i], false);
    }
}

/* Rounded up, so that the clock is never faster than was asked. */
static bl_time half_period(const struct transfer *transfer)
{
    const bl_time twice_hertz = 2 * (bl_time)transfer->asked.speed_hz;
    return (BL_SECOND + twice_hertz - 1) / twice_hertz;
}

static void deselect(struct host *host, bl_time pause)
{
    if (!host->spi.selected)
        return;
    bl_exec_host_wait(host, pause);
    drive_select(host->spi.selected, false);
    host->spi.selected = NULL;
    bl_exec_host_wait(host, pause);
}

/* A device that an earlier message left selected stays so, unless another is now wanted. */
static void select_device(struct host *host, struct spi_device *device, bl_time pause)
{
    if (host->spi.selected == device)
        return;
    deselect(host, pause);
    bl_handle_write(host->spi.sclk, (device->mode & SPI_CPOL) != 0);
    bl_exec_host_wait(host, pause);
    drive_select(device, true);
    host->spi.selected = device;
    bl_exec_host_wait(host, pause);
}

static uint32_t exchange_word(struct host *host, uint32_t mode, const struct transfer *transfer,
                              uint32_t word)
{
    const struct spi_bus *bus = &host->spi;
    const uint32_t bits = transfer->asked.bits_per_word;
    const bl_time half = half_period(transfer);
    const bool idle = mode & SPI_CPOL;
    const bool before_sampling = idle != ((mode & SPI_CPHA) != 0);
    uint32_t received = 0;
    for (uint32_t i = 0; i < bits; i++) {
        const uint32_t place = mode & SPI_LSB_FIRST ? i : bits - 1 - i;
        bl_handle_write(bus->sclk, before_sampling);
        bl_handle_write(bus->mosi, word >> place & 1);
        bl_exec_host_wait(host, half);
        if (transfer->received)
            received |= (mode & SPI_LOOP ? word >> place & 1 : bl_handle_read(bus->miso).value)
                        << place;
        bl_handle_write(bus->sclk, !before_sampling);
        bl_exec_host_wait(host, half);
    }
    bl_handle_write(bus->sclk, idle);
    return received;
}

/* In memory a word takes a power of two of bytes, in the processor's order: here low byte first. */
static uint32_t word_size(const struct transfer *transfer)
{
    return transfer->asked.bits_per_word <= 8 ? 1 : transfer->asked.bits_per_word <= 16 ? 2 : 4;
}

static void exchange(struct host *host, uint32_t mode, const struct transfer *transfer)
{
    const uint32_t size = word_size(transfer);
    for (uint32_t at = 0; at < transfer->asked.len && !bl_sim_stopped(host->sim); at += size) {
        uint32_t word = 0;
        if (transfer->sent)
            memcpy(&word, transfer->sent + at, size);
        if (at)
            bl_exec_host_wait(host, transfer->asked.word_delay_usecs * BL_US);
        word = exchange_word(host, mode, transfer, word);
        if (transfer->received)
            memcpy(transfer->received + at, &word, size);
    }
    bl_exec_host_wait(host, transfer->asked.delay_usecs * BL_US);
}

/* Also fills in the device's own rate and word length. */
static bool is_possible(const struct spi_device *device, struct transfer *transfer)
{
    struct spi_ioc_transfer *asked = &transfer->asked;
    if (!asked->bits_per_word)
        asked->bits_per_word = device->bits;
    const uint32_t hertz = asked->speed_hz ? asked->speed_hz : device->hertz;
    asked->speed_hz = BL_MIN(hertz, (uint32_t)BL_LINUX_FASTEST_SPI_HZ);
    return asked->bits_per_word <= 32 && asked->len % word_size(transfer) == 0 &&
           asked->speed_hz >= BL_LINUX_SLOWEST_SPI_HZ &&
           (!transfer->sent || asked->tx_nbits <= 1) &&
           (!transfer->received || asked->rx_nbits <= 1);
}

static int64_t run_message(struct host *host, struct spi_device *device, struct transfer *transfers,
                           size_t count)
{
    int64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_possible(device, &transfers[i]))
            return -EINVAL;
        total += transfers[i].asked.len;
    }
    for (size_t i = 0; i < count; i++) {
        const struct transfer *transfer = &transfers[i];
        const bool is_last = i + 1 == count;
        select_device(host, device, half_period(transfer));
        exchange(host, device->mode, transfer);
        /* `cs_change` deselects within a message, but keeps the device selected after its end. */
        if (is_last != (transfer->asked.cs_change != 0)) {
            deselect(host, half_period(transfer));
            bl_exec_host_wait(host, is_last ? 0 : DESELECTED_TIME);
        }
    }
    return bl_sim_stopped(host->sim) ? -ESHUTDOWN : total;
}

struct buffer {
    uint8_t bytes[SPI_BUFFER_SIZE];
    uint64_t used;
};

/* NULL if it does not fit. */
static uint8_t *take_share(struct buffer *buffer, uint64_t size)
{
    const uint64_t start = buffer->used;
    buffer->used += (size + BUFFER_ALIGNMENT - 1) / BUFFER_ALIGNMENT * BUFFER_ALIGNMENT;
    return buffer->used <= SPI_BUFFER_SIZE ? buffer->bytes + start : NULL;
}

static int64_t send_message(const struct ioctl_call *call, struct spi_device *device)
{
    struct spi_ioc_transfer asked[MOST_TRANSFERS];
    struct transfer transfers[MOST_TRANSFERS];
    struct buffer sent = {0}, received = {0};
    const size_t count = _IOC_SIZE(call->command) / sizeof *asked;
    if (_IOC_SIZE(call->command) % sizeof *asked)
        return -EINVAL;
    if (!fetch_argument(call, asked, count * sizeof *asked))
        return -EFAULT;
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t *from = asked[i].tx_buf ? take_share(&sent, asked[i].len) : NULL;
        uint8_t *to = asked[i].rx_buf ? take_share(&received, asked[i].len) : NULL;
        total += asked[i].len;
        if (total > INT_MAX || (asked[i].tx_buf && !from) || (asked[i].rx_buf && !to))
            return -EMSGSIZE;
        if (from && !bl_exec_fetch_from_caller(call->caller, asked[i].tx_buf, from, asked[i].len))
            return -EFAULT;
        transfers[i] = (struct transfer){asked[i], from, to};
    }
    const int64_t result = run_message(call->host, device, transfers, count);
    for (size_t i = 0; result >= 0 && i < count; i++) {
        if (asked[i].rx_buf)
            bl_exec_store_in_caller(call->caller, asked[i].rx_buf, transfers[i].received,
                                    asked[i].len);
    }
    return result;
}

static bool is_one_bit_at_most(uint64_t bits)
{
    return (bits & (bits - 1)) == 0;
}

static int64_t change_setting(struct host *host, struct spi_device *device, uint32_t command,
                              uint32_t value)
{
    switch (command) {
    case SPI_IOC_WR_LSB_FIRST:
        device->mode = (device->mode & ~(uint32_t)SPI_LSB_FIRST) | (value ? SPI_LSB_FIRST : 0);
        break;
    case SPI_IOC_WR_BITS_PER_WORD:
        if (value > 32)
            return -EINVAL;
        device->bits = value ? (uint8_t)value : 8;
        break;
    case SPI_IOC_WR_MAX_SPEED_HZ:
        if (!value)
            return -EINVAL;
        device->hertz = value;
        break;
    default:
        /* The kernel drops a wide mode that the controller lacks, and refuses any other. */
        if (value & ~(SUPPORTED_MODES | WIDE_SENDING | WIDE_RECEIVING) ||
            !is_one_bit_at_most(value & WIDE_SENDING) ||
            !is_one_bit_at_most(value & WIDE_RECEIVING))
            return -EINVAL;
        device->mode = value & SUPPORTED_MODES;
    }
    /* Setting a device up always leaves it deselected. */
    drive_select(device, false);
    if (host->spi.selected == device)
        host->spi.selected = NULL;
    return 0;
}

static int64_t control(const struct ioctl_call *call)
{
    struct spi_device *device = device_of(call->host, call->file);
    const size_t size = _IOC_SIZE(call->command);
    uint32_t value = 0;
    switch (call->command) {
    case SPI_IOC_RD_MODE:
    case SPI_IOC_RD_MODE32:
        return store_argument(call, &device->mode, size);
    case SPI_IOC_RD_LSB_FIRST:
        return store_argument(call, &(uint8_t){(device->mode & SPI_LSB_FIRST) != 0}, size);
    case SPI_IOC_RD_BITS_PER_WORD:
        return store_argument(call, &device->bits, size);
    case SPI_IOC_RD_MAX_SPEED_HZ:
        return store_argument(call, &device->hertz, size);
    case SPI_IOC_WR_MODE:
    case SPI_IOC_WR_MODE32:
    case SPI_IOC_WR_LSB_FIRST:
    case SPI_IOC_WR_BITS_PER_WORD:
    case SPI_IOC_WR_MAX_SPEED_HZ:
        return fetch_argument(call, &value, size)
                   ? change_setting(call->host, device, call->command, value)
                   : -EFAULT;
    default:
        return (call->command & ~(uint32_t)IOCSIZE_MASK) == _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, 0)
                   ? send_message(call, device)
                   : -ENOTTY;
    }
}

static int64_t read_bytes(struct host *host, struct file *file, uint8_t *bytes, size_t count)
{
    struct transfer transfer = {{.len = (uint32_t)count}, NULL, bytes};
    return count > SPI_BUFFER_SIZE ? -EMSGSIZE
                                   : run_message(host, device_of(host, file), &transfer, 1);
}

static int64_t write_bytes(struct host *host, struct file *file, uint8_t *bytes, size_t count)
{
    struct transfer transfer = {{.len = (uint32_t)count}, bytes, NULL};
    return count > SPI_BUFFER_SIZE ? -EMSGSIZE
                                   : run_message(host, device_of(host, file), &transfer, 1);
}

/* The mode outlasts a device's last user, but the rate does not. */
static void close_device(struct host *host, struct file *file)
{
    for (size_t i = 0; i < host->files.count; i++) {
        if (host->files.items[i]->device == file->device)
            return;
    }
    device_of(host, file)->hertz = host->spi.default_hertz;
}

const struct file_kind bl_exec_spi_file = {0, control, read_bytes, write_bytes, close_device};
