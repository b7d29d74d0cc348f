/* An SPI expander. Each byte of a transfer sets the eight outputs, and reads the eight inputs. */
#include <bitlane/part.h>

static const struct bl_pin_def pins[] = {
    {"CS", 1, BL_IN, .pull = BL_PULL_UP, .help = "Selects the part while low"},
    {"SCK", 1, BL_IN, .help = "Clock, in SPI mode 0"},
    {"MOSI", 1, BL_IN, .help = "Data in, high bit first"},
    {"MISO", 1, BL_TRISTATE, .help = "Data out"},
    {"IN", 8, BL_IN, .pull = BL_PULL_DOWN, .help = "Read as a byte begins"},
    {"OUT", 8, BL_OUT, .help = "The last byte written; floating until the first"},
    {0},
};

static uint32_t send(struct bl_node *node, size_t index)
{
    (void)index;
    return bl_get(node, "IN");
}

static void receive(struct bl_node *node, size_t index, uint32_t byte)
{
    (void)index;
    bl_set(node, "OUT", byte);
}

static const struct bl_spi_def spi = {.select = "CS",
                                      .clock = "SCK",
                                      .input = "MOSI",
                                      .output = "MISO",
                                      .send = send,
                                      .receive = receive};
static const struct bl_easy easy = {.spi = &spi};
static const struct bl_part_type expander = {
    "spi-expander", "Eight outputs and eight inputs on SPI", pins, .easy = &easy};
BL_PLUGIN(&expander);
