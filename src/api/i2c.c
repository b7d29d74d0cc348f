/* Firmware's I2C master: the shipped driver, on two of the firmware's pins. */
#include "api/bench.h"
#include "bl_i2c_master.h"

enum { HIGHEST_ADDRESS = 0x7F };

struct bl_i2c {
    struct bl_gpio *pins[2]; /* by enum bl_i2c_master_pin */
    struct bl_bus bus;
    struct bl_i2c_master master;
};

static void write_line(void *context, uint32_t pin, uint32_t value)
{
    bl_handle_write(((const struct bl_i2c *)context)->pins[pin]->handle, value);
}

static void release_line(void *context, uint32_t pin)
{
    bl_handle_drive(((const struct bl_i2c *)context)->pins[pin]->handle, (struct bl_level){0});
}

static uint32_t read_line(void *context, uint32_t pin)
{
    return bl_handle_read(((const struct bl_i2c *)context)->pins[pin]->handle).value & 1;
}

/* As with an SPI word, handlers wait for the transfer's end. */
static void delay(void *context, uint32_t nanoseconds)
{
    const struct bl_gpio *data = ((const struct bl_i2c *)context)->pins[BL_I2C_SDA];
    bl_acts_note(&data->bench->board.acts, data->part, nanoseconds * BL_NS + 1, bl_take_caller());
    bl_sim_wait(data->bench->board.sim, nanoseconds * BL_NS);
}

static struct bl_i2c *make_i2c(struct bl_bench *bench, const char *scl, const char *sda,
                               uint32_t hertz, struct bl_error *error)
{
    struct bl_i2c *i2c = bl_store_take(&bench->board.store, 1, sizeof *i2c, error);
    if (!i2c || !(i2c->pins[BL_I2C_SCL] = bl_gpio_new(bench, scl, error)) ||
        !(i2c->pins[BL_I2C_SDA] = bl_gpio_new(bench, sda, error)))
        return NULL;
    i2c->bus = (struct bl_bus){i2c, write_line, release_line, read_line, delay};
    if (bl_i2c_master_init(&i2c->master, &i2c->bus, hertz) == BL_DONE)
        return i2c;
    bl_bad_input(error, "I2C at %u Hz: the rate must be from 1 kHz to 1 MHz", hertz);
    return NULL;
}

struct bl_i2c *bl_bench_i2c(struct bl_bench *bench, const char *scl, const char *sda,
                            uint32_t hertz, struct bl_error *error)
{
    if (!bench) {
        bl_null_bench_used(error);
        return NULL;
    }
    struct bl_i2c *i2c = make_i2c(bench, scl, sda, hertz, error);
    if (!i2c)
        bl_null_given(bench, error);
    return i2c;
}

static enum bl_status explain(const struct bl_i2c *i2c, enum bl_result result, uint32_t address,
                              struct bl_error *error)
{
    if (result == BL_DONE)
        return BL_OK;
    if (result != BL_NO_ACK)
        bl_error_set(error, BL_FAILED, "%s stays low; check its pull-up, and what else drives it",
                     result == BL_TIMEOUT ? "SCL" : "SDA");
    else if (i2c->master.bytes_done)
        bl_error_set(error, BL_FAILED, "the device at 0x%02X did not acknowledge byte %zu", address,
                     i2c->master.bytes_done);
    else
        bl_error_set(error, BL_FAILED, "no device acknowledged the address 0x%02X", address);
    return BL_FAILED;
}

enum bl_status bl_i2c_transfer(struct bl_i2c *i2c, uint32_t address, const uint8_t *written,
                               size_t write_count, uint8_t *read, size_t read_count,
                               struct bl_error *error)
{
    if (bl_handle_is_null(i2c)) {
        bl_bad_input(error, "the I2C master is NULL; check the result of bl_bench_i2c()");
        return error->status;
    }
    struct bl_bench *bench = i2c->pins[BL_I2C_SDA]->bench;
    if (!bl_firmware_take_charge(bench, error))
        return error->status;
    if (address > HIGHEST_ADDRESS) {
        bl_bad_input(error, "0x%X is no 7-bit address; leave out the read bit", address);
        return error->status;
    }
    /* The driver has one pointer for both directions, and only reads through it for a write. */
    const union {
        const uint8_t *given;
        uint8_t *bytes;
    } out = {written};
    const struct bl_i2c_message messages[] = {{(uint8_t)address, false, out.bytes, write_count},
                                              {(uint8_t)address, true, read, read_count}};
    const size_t first = read_count && !write_count, end = read_count ? 2 : 1;
    const enum bl_result result =
        bl_i2c_master_transfer(&i2c->master, messages + first, end - first);
    const enum bl_status status = explain(i2c, result, address, error);
    bl_firmware_finish_act(bench, bench->firmware.call);
    return bl_sim_is_sound(bench->board.sim, error) ? status : error->status;
}
