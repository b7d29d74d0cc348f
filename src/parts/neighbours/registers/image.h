/* A device's memory as the board gives it, and as a file at the end of a run. */
#ifndef BL_PARTS_NEIGHBOURS_REGISTERS_IMAGE_H
#define BL_PARTS_NEIGHBOURS_REGISTERS_IMAGE_H

#include "parts/neighbours/registers/layout.h"

/* Fills layout->size words from the options `contents` and `file`. The rest are erased or zero. */
bool bl_device_image_read(const struct bl_part *part, const struct bl_device_layout *layout,
                          uint32_t *words, struct bl_error *error);

void bl_device_image_write(struct bl_file *file, const char *path,
                           const struct bl_device_layout *layout, const uint32_t *words);

#endif
