/* The built-in host as an SPI master: for a device's verbs, and as a part of its own. */
#include "bl_spi_master.h"

#include "parts/neighbours/neighbours.h"
#include "parts/neighbours/registers/spi.h"
#include "parts/neighbours/registers/verbs.h"

enum { SELECTS = 4 };

/* A device and a master both have the options `rate` and `mode`. */
static struct bl_spi_master master_of(const struct bl_call *call)
{
    struct bl_spi_master master;
    bl_spi_master_init(&master, call->bus, bl_whole_hertz(bl_option(call->part, "rate")),
                       (uint32_t)bl_option(call->part, "mode")->integer);
    return master;
}

static void begin(const struct bl_spi_master *master, const struct bl_spi_device *spi,
                  enum bl_spi_command command)
{
    bl_spi_master_select(master);
    bl_spi_master_exchange(master, (uint32_t)spi->commands[command], spi->command_bits);
}

bool bl_spi_access(const struct bl_call *call, const struct bl_device_access *access,
                   struct bl_error *error)
{
    (void)error;
    const struct bl_spi_device *spi = call->part->data;
    const struct bl_spi_master master = master_of(call);
    if (!access->is_read && spi->commands[BL_SPI_ENABLE] >= 0) {
        begin(&master, spi, BL_SPI_ENABLE);
        bl_spi_master_deselect(&master);
    }
    begin(&master, spi, access->is_read ? BL_SPI_READ : BL_SPI_WRITE);
    bl_spi_master_exchange(&master, access->addr, spi->device.layout.address_bits);
    bl_spi_master_exchange(&master, 0, access->is_read ? spi->dummy_bits : 0);
    for (size_t i = 0; i < access->count; i++)
        access->words[i] =
            bl_spi_master_exchange(&master, access->words[i], spi->device.layout.width);
    bl_spi_master_deselect(&master);
    return true;
}

static bool check_transfer(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *send = bl_value(call->arguments, "send");
    const struct bl_value *expect = bl_value(call->arguments, "expect");
    const struct bl_value *bits = bl_value(call->arguments, "bits");
    for (size_t i = 0; i < send->count; i++) {
        if (send->integers[i] >> bits->integer)
            return bl_value_refuse(send, error, "0x%X does not fit %s bits; raise `bits`",
                                   (uint32_t)send->integers[i], bits->text);
    }
    if (expect->count > send->count)
        return bl_value_refuse(expect, error,
                               "`expect` is longer than `send`; send a word for each to be read");
    return bl_check_word_list(call, "send", error) && bl_check_word_list(call, "expect", error);
}

static bool run_transfer(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    const struct bl_value *send = bl_value(call->arguments, "send");
    const uint32_t bits = (uint32_t)bl_value(call->arguments, "bits")->integer;
    struct bl_spi_master master = master_of(call);
    master.cs += (uint32_t)bl_value(call->arguments, "select")->integer;
    master.lsb_first = bl_option(call->part, "lsb_first")->integer;
    uint32_t words[BL_DEVICE_LONGEST_ACCESS];
    bl_spi_master_select(&master);
    for (size_t i = 0; i < send->count; i++)
        words[i] = bl_spi_master_exchange(&master, (uint32_t)send->integers[i], bits);
    bl_spi_master_deselect(&master);
    const size_t checked = bl_words_to_read(call);
    bl_report_words_read(call, words + send->count - checked, checked);
    return true;
}

static const struct bl_pin_def pins[] = {
    {"SCLK", 1, BL_INOUT, .help = "Clock, driven from the first transfer on"},
    {"MOSI", 1, BL_INOUT, .help = "Data to the devices, likewise"},
    {"MISO", 1, BL_IN, .help = "Data from the devices"},
    {"CS#", 1, BL_INOUT, .pull = BL_PULL_UP, .count = SELECTS, .help = "Low selects a device"},
    {0},
};

static const char *const bus_pins[] = {"SCLK", "MOSI", "MISO", "CS0", "CS1", "CS2", "CS3", NULL};

static const struct bl_option options[] = {
    {"rate", BL_OPTION_RATE, "1MHz", "Of SCLK", .least = 1e3, .most = 1e8},
    {"mode", BL_OPTION_INTEGER, "0", "SPI mode: 2 x CPOL + CPHA", .most = 3},
    {"lsb_first", BL_OPTION_BOOL, "false", "Whether the low bit of a word goes first"},
    {0},
};

static const struct bl_option transfer_arguments[] = {
    {"send", BL_OPTION_INTEGERS, NULL, "The words to send", .required = true, .most = UINT32_MAX},
    {"expect", BL_OPTION_INTEGERS, NULL, "The last words that must come back", .most = UINT32_MAX},
    {"bits", BL_OPTION_INTEGER, "8", "In a word", .least = 1, .most = 32},
    {"select", BL_OPTION_INTEGER, "0", "Which CS pin goes low", .most = SELECTS - 1},
    {0},
};

static const struct bl_verb verbs[] = {
    {"transfer", "Exchanges words with one device", transfer_arguments, check_transfer,
     run_transfer},
    {0},
};

const struct bl_part_type bl_spi_master_type = {
    .name = "spi-master",
    .summary = "The host's SPI port, for raw transfers from a script or from firmware",
    .pins = pins,
    .options = options,
    .verbs = verbs,
    .bus_pins = bus_pins,
};
