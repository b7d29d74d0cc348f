#include "parts/instruments/pictures/pixel_bus.h"

enum { RED, GREEN, BLUE, COLOURS };

/* Repeats a value's bits to fill another width, so that full scale stays full scale. */
static uint32_t rescale(uint32_t value, uint32_t from_bits, uint32_t to_bits)
{
    uint64_t wide = value;
    uint32_t bits = from_bits;
    for (; bits < to_bits; bits += from_bits)
        wide = wide << from_bits | value;
    return (uint32_t)(wide >> (bits - to_bits));
}

void bl_pixel_bus_init(struct bl_pixel_bus *bus, const struct bl_part *part)
{
    const uint32_t width = (uint32_t)bl_option(part, "width")->integer;
    *bus = (struct bl_pixel_bus){.width = width, .grey = bl_option(part, "grey")->integer};
    /* Green, then red, takes a bit that is left over. */
    bus->bits[RED] = bus->grey ? width : (width + 1) / 3;
    bus->bits[GREEN] = bus->grey ? width : (width + 2) / 3;
    bus->bits[BLUE] = bus->grey ? width : width / 3;
    bus->shifts[GREEN] = bus->grey ? 0 : bus->bits[BLUE];
    bus->shifts[RED] = width - bus->bits[RED];
    for (size_t colour = 0; colour < COLOURS; colour++) {
        const uint32_t bits = bus->bits[colour], kept = BL_MIN(bits, 8);
        for (uint32_t value = 0; value < 256; value++) {
            bus->packed[colour][value] = rescale(value, 8, bits) << bus->shifts[colour];
            bus->unpacked[colour][value] = (uint8_t)rescale(value & ((1U << kept) - 1), kept, 8);
        }
    }
}

void bl_pixels_pack(const struct bl_pixel_bus *bus, const uint8_t *rgb, void *words, size_t count)
{
    const uint32_t width = bus->width;
    for (size_t i = 0; i < count; i++, rgb += COLOURS) {
        /* The weights of BT.601, in 256ths. */
        const uint32_t word =
            bus->grey ? bus->packed[GREEN][(77 * rgb[RED] + 150 * rgb[GREEN] + 29 * rgb[BLUE]) >> 8]
                      : bus->packed[RED][rgb[RED]] | bus->packed[GREEN][rgb[GREEN]] |
                            bus->packed[BLUE][rgb[BLUE]];
        bl_word_put(words, width, i, word);
    }
}

void bl_pixels_unpack(const struct bl_pixel_bus *bus, const void *words, uint8_t *rgb, size_t count)
{
    const uint32_t width = bus->width;
    for (size_t colour = 0; colour < COLOURS; colour++) {
        const uint32_t shift = bus->shifts[colour] + BL_MAX(bus->bits[colour], 8) - 8;
        for (size_t i = 0; i < count; i++)
            rgb[i * COLOURS + colour] =
                bus->unpacked[colour][bl_word_at(words, width, i) >> shift & 0xFF];
    }
}
