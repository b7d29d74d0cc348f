/* The two host ports, and access to fields over them. */
#include "bl_gx3190.h"

/* Table 4-18, and the longer of each pair in Tables 4-13 to 4-16, in whole nanoseconds. */
enum {
    SCLK_HALF_NS = 20,
    WRITE_GAP_NS = 40,
    READ_GAP_NS = 70,
    RW_SETUP_NS = 2,
    SELECT_SETUP_NS = 5,
    WRITE_PULSE_NS = 5,
    FIRST_READ_NS = 71,
    READ_PULSE_NS = 9,
    SELECT_HOLD_NS = 15,
    BUS_FREE_NS = 46
};

enum { GSPI_READ = 0x8000, GSPI_INCREMENT = 0x1000, ADDRESS_MASK = BL_GX3190_ADDRESSES - 1 };

static void put(const struct bl_gx3190 *chip, enum bl_gx3190_pin pin, uint32_t value)
{
    chip->bus->write(chip->bus->context, pin, value);
}

static void hold(const struct bl_gx3190 *chip, uint32_t nanoseconds)
{
    chip->bus->delay_ns(chip->bus->context, nanoseconds * chip->slowdown);
}

void bl_gx3190_init(struct bl_gx3190 *chip, const struct bl_bus *bus, enum bl_gx3190_port port,
                    const struct bl_gx3190_map *map)
{
    bus = BL_CHECKED_BUS(bus, "gx3190");
    *chip = (struct bl_gx3190){bus, map ? map : &bl_gx3190_default_map, port, 1};
    put(chip, BL_GX3190_S_CS, port == BL_GX3190_GSPI);
    put(chip, BL_GX3190_P_CS, port == BL_GX3190_APPI);
    if (port == BL_GX3190_GSPI) {
        put(chip, BL_GX3190_SCLK, 0);
        put(chip, BL_GX3190_SDIN, 0);
    } else {
        put(chip, BL_GX3190_P_ADS, 1);
        put(chip, BL_GX3190_P_RW, 1);
        put(chip, BL_GX3190_P_ADD, 0);
    }
}

/* The rest of the driver resets and waits through a bus, so a transport is given one. */
static void write_reset_pin(void *context, uint32_t pin, uint32_t value)
{
    struct bl_gx3190_spi *spi = context;
    (void)pin;
    if (!spi->has_failed)
        spi->has_failed = !spi->write_reset || !spi->write_reset(spi->context, value != 0);
}

static void delay_unless_failed(void *context, uint32_t nanoseconds)
{
    const struct bl_gx3190_spi *spi = context;
    if (!spi->has_failed)
        spi->delay_ns(spi->context, nanoseconds);
}

void bl_gx3190_init_spi(struct bl_gx3190 *chip, struct bl_gx3190_spi *spi,
                        const struct bl_gx3190_map *map)
{
    spi->bus.context = spi;
    spi->bus.write = write_reset_pin;
    spi->bus.release = NULL;
    spi->bus.read = NULL;
    spi->bus.delay_ns = delay_unless_failed;
    spi->has_failed = false;
    *chip = (struct bl_gx3190){&spi->bus, map ? map : &bl_gx3190_default_map,
                               BL_GX3190_GSPI_BY_WORDS, 1};
}

/* NULL on a bus of pins. */
static struct bl_gx3190_spi *transport_of(const struct bl_gx3190 *chip)
{
    return chip->port == BL_GX3190_GSPI_BY_WORDS ? chip->bus->context : NULL;
}

enum bl_result bl_gx3190_status(const struct bl_gx3190 *chip)
{
    return transport_of(chip) && transport_of(chip)->has_failed ? BL_TRANSPORT_FAILED : BL_DONE;
}

enum bl_result bl_gx3190_take_failure(const struct bl_gx3190 *chip)
{
    const enum bl_result status = bl_gx3190_status(chip);
    if (transport_of(chip))
        transport_of(chip)->has_failed = false;
    return status;
}

static uint16_t gspi_command(uint32_t address, bool is_read, size_t count)
{
    return (uint16_t)((is_read ? GSPI_READ : 0U) | (count > 1 ? GSPI_INCREMENT : 0U) | address);
}

/* Nothing follows a failure, or a read that failed would be changed and written back. */
static void word_transfer(struct bl_gx3190_spi *spi, uint32_t address, const uint16_t *from,
                          uint16_t *to, size_t count)
{
    if (!spi->has_failed)
        spi->has_failed =
            !spi->transfer(spi->context, gspi_command(address, !from, count), from, to, count);
    for (size_t i = 0; to && i < count; i++)
        to[i] = spi->has_failed ? 0 : to[i];
}

static uint16_t shift_word(const struct bl_gx3190 *chip, uint32_t word, bool receive)
{
    uint32_t received = 0;
    for (uint32_t bit = 16; bit-- > 0;) {
        if (bit == 15 || ((word >> bit ^ word >> (bit + 1)) & 1))
            put(chip, BL_GX3190_SDIN, (word >> bit) & 1);
        hold(chip, SCLK_HALF_NS);
        if (receive)
            received |= (chip->bus->read(chip->bus->context, BL_GX3190_SDOUT) & 1) << bit;
        put(chip, BL_GX3190_SCLK, 1);
        hold(chip, SCLK_HALF_NS);
        put(chip, BL_GX3190_SCLK, 0);
    }
    return (uint16_t)received;
}

/* Of `from` and `to`, one is NULL. */
static void gspi_transfer(const struct bl_gx3190 *chip, uint32_t address, const uint16_t *from,
                          uint16_t *to, size_t count)
{
    put(chip, BL_GX3190_S_CS, 0);
    shift_word(chip, gspi_command(address, !from, count), false);
    for (size_t i = 0; i < count; i++) {
        hold(chip, (from ? WRITE_GAP_NS : READ_GAP_NS) - SCLK_HALF_NS);
        const uint16_t word = shift_word(chip, from ? from[i] : 0, !from);
        if (to)
            to[i] = word;
    }
    hold(chip, SCLK_HALF_NS);
    put(chip, BL_GX3190_S_CS, 1);
    hold(chip, SCLK_HALF_NS);
}

static void appi_transfer(const struct bl_gx3190 *chip, uint32_t address, const uint16_t *from,
                          uint16_t *to, size_t count)
{
    put(chip, BL_GX3190_P_RW, !from);
    put(chip, BL_GX3190_P_ADD, address);
    hold(chip, RW_SETUP_NS);
    put(chip, BL_GX3190_P_CS, 0);
    hold(chip, SELECT_SETUP_NS);
    for (size_t i = 0; i < count; i++) {
        if (from)
            put(chip, BL_GX3190_P_DAT, from[i]);
        put(chip, BL_GX3190_P_ADS, 0);
        hold(chip, from ? WRITE_PULSE_NS : i == 0 ? FIRST_READ_NS : READ_PULSE_NS);
        if (to)
            to[i] = (uint16_t)chip->bus->read(chip->bus->context, BL_GX3190_P_DAT);
        put(chip, BL_GX3190_P_ADS, 1);
        hold(chip, from ? WRITE_PULSE_NS : READ_PULSE_NS);
    }
    hold(chip, SELECT_HOLD_NS - WRITE_PULSE_NS);
    put(chip, BL_GX3190_P_CS, 1);
    chip->bus->release(chip->bus->context, BL_GX3190_P_DAT);
    hold(chip, BUS_FREE_NS);
}

static void appi_increment(const struct bl_gx3190 *chip, bool on)
{
    const struct bl_gx3190_place *place = &chip->map->fields[BL_GX3190_APPI_AUTO_INCREMENT];
    uint16_t word = 0;
    appi_transfer(chip, place->address, NULL, &word, 1);
    word = bl_gx3190_insert(place, word, on);
    appi_transfer(chip, place->address, &word, NULL, 1);
}

static void transfer(const struct bl_gx3190 *chip, uint32_t address, const uint16_t *from,
                     uint16_t *to, size_t count)
{
    if (count == 0)
        return;
    if (transport_of(chip)) {
        word_transfer(transport_of(chip), address & ADDRESS_MASK, from, to, count);
        return;
    }
    if (chip->port == BL_GX3190_GSPI) {
        gspi_transfer(chip, address & ADDRESS_MASK, from, to, count);
        return;
    }
    if (count > 1)
        appi_increment(chip, true);
    appi_transfer(chip, address & ADDRESS_MASK, from, to, count);
    if (count > 1)
        appi_increment(chip, false);
}

void bl_gx3190_write(const struct bl_gx3190 *chip, uint16_t address, const uint16_t *words,
                     size_t count)
{
    transfer(chip, address, words, NULL, count);
}

void bl_gx3190_read(const struct bl_gx3190 *chip, uint16_t address, uint16_t *words, size_t count)
{
    transfer(chip, address, NULL, words, count);
}

enum bl_result bl_gx3190_set(const struct bl_gx3190 *chip, enum bl_gx3190_field field,
                             uint32_t member, uint32_t value)
{
    if (member >= bl_gx3190_members(field) || value >> chip->map->fields[field].width)
        return BL_ILLEGAL;
    const struct bl_gx3190_place *place = &chip->map->fields[field];
    uint16_t word = 0;
    bl_gx3190_read(chip, bl_gx3190_address(place, member), &word, 1);
    word = bl_gx3190_insert(place, word, value);
    bl_gx3190_write(chip, bl_gx3190_address(place, member), &word, 1);
    return bl_gx3190_status(chip);
}

enum bl_result bl_gx3190_get(const struct bl_gx3190 *chip, enum bl_gx3190_field field,
                             uint32_t member, uint16_t *value)
{
    if (member >= bl_gx3190_members(field))
        return BL_ILLEGAL;
    const struct bl_gx3190_place *place = &chip->map->fields[field];
    uint16_t word = 0;
    bl_gx3190_read(chip, bl_gx3190_address(place, member), &word, 1);
    *value = bl_gx3190_extract(place, word);
    return bl_gx3190_status(chip);
}

enum bl_result bl_gx3190_detect(const struct bl_gx3190 *chip)
{
    /* Two legal test lengths with opposite bits, so that no stuck line can give both. */
    static const uint16_t lengths[] = {5, 2};
    const struct bl_gx3190_place *place = &chip->map->fields[BL_GX3190_RX1_PRBS_BER_TIME];
    uint16_t before = 0;
    bl_gx3190_read(chip, place->address, &before, 1);
    bool answers = true;
    for (size_t i = 0; i < 2; i++) {
        uint16_t word = bl_gx3190_insert(place, before, lengths[i]);
        bl_gx3190_write(chip, place->address, &word, 1);
        bl_gx3190_read(chip, place->address, &word, 1);
        answers = answers && bl_gx3190_extract(place, word) == lengths[i];
    }
    bl_gx3190_write(chip, place->address, &before, 1);
    return answers || bl_gx3190_status(chip) != BL_DONE ? bl_gx3190_status(chip) : BL_NO_CHIP;
}
