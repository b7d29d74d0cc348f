/* How the picture instruments put a pixel on a bus: red at the top, blue at the bottom. */
#ifndef BL_PARTS_INSTRUMENTS_PICTURES_PIXEL_BUS_H
#define BL_PARTS_INSTRUMENTS_PICTURES_PIXEL_BUS_H

#include "kit/still.h"
#include "parts/instruments/common/stream.h"

/* clang-format off */
#define BL_PIXEL_BUS_OPTIONS \
    {"width", BL_OPTION_INTEGER, "24", "Bus bits: 24 is RGB888, 18 RGB666, 16 RGB565, 8 RGB332", \
     .least = 3, .most = 32}, \
    {"grey", BL_OPTION_BOOL, "false", "The bus carries brightness alone"}
/* clang-format on */

enum { BL_HSYNC, BL_VSYNC, BL_DE, BL_SYNC_PINS };

/* Noise on the syncs never makes a frame as large as this. */
enum { BL_FEWEST_PIXELS = 16 };

struct bl_pixel_bus {
    uint32_t width;
    bool grey;
    uint32_t bits[3]; /* of red, green and blue */
    uint32_t shifts[3];
    uint32_t packed[3][256];
    uint8_t unpacked[3][256]; /* by a colour's top eight bits, or all if it has fewer */
};

void bl_pixel_bus_init(struct bl_pixel_bus *bus, const struct bl_part *part);
void bl_pixels_pack(const struct bl_pixel_bus *bus, const uint8_t *rgb, void *words, size_t count);
void bl_pixels_unpack(const struct bl_pixel_bus *bus, const void *words, uint8_t *rgb,
                      size_t count);

#endif
