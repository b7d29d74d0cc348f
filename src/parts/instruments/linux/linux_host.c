#include "parts/instruments/linux/linux_host.h"

static const struct bl_pin_def pins[] = {
    {"SCLK", 1, BL_INOUT, .help = "SPI clock"},
    {"MOSI", 1, BL_INOUT, .help = "SPI data to the devices"},
    {"MISO", 1, BL_IN, .help = "SPI data from the devices"},
    {"CS#", 1, BL_INOUT, .pull = BL_PULL_UP, .count = BL_LINUX_SELECTS,
     .help = "The chip select of /dev/spidev0.N"},
    {"GPIO", BL_LINUX_LINES, BL_INOUT,
     .help = "The lines of /dev/gpiochip0, which start as inputs. Wire GPIO5, or GPIO7..4"},
    {"SCL", 1, BL_INOUT, .pull = BL_PULL_UP, .open_drain = true,
     .help = "The clock of /dev/i2c-0, open drain"},
    {"SDA", 1, BL_INOUT, .pull = BL_PULL_UP, .open_drain = true, .help = "Its data, likewise"},
    {0},
};

static const struct bl_option options[] = {
    {"spi_rate", BL_OPTION_RATE, "1MHz", "Of SCLK, until a program sets its own",
     .least = BL_LINUX_SLOWEST_SPI_HZ, .most = BL_LINUX_FASTEST_SPI_HZ},
    {"i2c_rate", BL_OPTION_RATE, "100kHz", "Of SCL", .least = 1e3, .most = 1e6},
    {"call_time", BL_OPTION_TIME, "1us", "What each call on a device or a clock takes",
     .least = BL_NS, .most = BL_MS},
    {"interrupt_time", BL_OPTION_TIME, "1us", "From an edge until its event can be read",
     .least = 10 * BL_NS, .most = BL_MS},
    {"stall_time", BL_OPTION_TIME, "10s",
     "CPU time with no call or pause, after which a program has hung", .least = 100 * BL_MS,
     .most = 600 * BL_SECOND},
    {0},
};

static const struct bl_fidelity fidelity[] = {
    {"Calls, limits and errors", BL_DOCUMENTED,
     "Those of the kernel's spidev, i2c-dev and GPIO character device"},
    {"SPI controller", BL_ASSUMED,
     "Any rate from 1 kHz to 100 MHz, and words of 1 to 32 bits with no pause between them. Half "
     "a period lies between the chip select and the clock. It has no 3-wire, dual or quad mode."},
    {"I2C adapter", BL_ASSUMED,
     "Plain I2C with 7-bit addresses, and SMBus on top of it. It cannot read zero bytes."},
    {"A released line", BL_ASSUMED,
     "An output goes on driving, as on most processors. The kernel does not promise that."},
    {"Bias", BL_ASSUMED,
     "It decides only what the program reads from a floating line. Other parts do not feel it."},
    {0},
};

const struct bl_part_type bl_linux_host_type = {
    .name = "linux-host",
    .summary = "A Linux processor's SPI, GPIO and I2C, for a program under bitlane exec",
    .pins = pins,
    .options = options,
    .fidelity = fidelity,
};
