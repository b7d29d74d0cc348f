/* The pieces of the I2C device and master. */
#ifndef BL_PARTS_NEIGHBOURS_REGISTERS_I2C_H
#define BL_PARTS_NEIGHBOURS_REGISTERS_I2C_H

#include "parts/neighbours/registers/device.h"

/* A column of UM10204's Table 10. Every time is a minimum. */
struct bl_i2c_speed {
    const char *name;
    uint32_t hertz;
    bl_time start_hold, low, high, start_setup, data_setup, stop_setup, bus_free;
};

/* By the option `speed`. */
const struct bl_i2c_speed *bl_i2c_speed_of(const struct bl_part *part);

enum { BL_I2C_ADDRESS_PINS = 3 };
enum { BL_I2C_SHARED_ADDRESS = BL_DEVICE_SHARED_RULES };

/* During `declare`: lets the other devices on its bus find out when this one answers. */
void bl_i2c_join_bus(struct bl_part *part);

/* During `build`: a node that watches SCL and SDA, and raises the rules of the bus. */
void bl_i2c_add_checker(struct bl_part *part);

/* How many bus addresses the device takes: a large memory has its high address bits there. */
static inline uint32_t bl_i2c_blocks(const struct bl_device_layout *layout)
{
    return layout->addresses >> layout->address_bits;
}

/* The first of them, while its ADDR pins are at this level. */
static inline uint32_t bl_i2c_first_address(const struct bl_part *part, uint32_t pins)
{
    const struct bl_device *device = part->data;
    return ((uint32_t)bl_option(part, "address")->integer | pins) &
           ~(bl_i2c_blocks(&device->layout) - 1);
}

extern const char *const bl_i2c_bus_pins[];

bool bl_i2c_access(const struct bl_call *call, const struct bl_device_access *access,
                   struct bl_error *error);

#endif
