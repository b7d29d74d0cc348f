/* Firmware reaches register devices through the shipped masters, and snapshots take them back. */
#include "support/support.h"

#include "bitlane/firmware.h"
#include "bl_i2c_master.h"
#include "bl_spi_master.h"

static const char board_text[] =
    "bitlane: 2\n"
    "parts:\n"
    "  rom: {type: i2c-device, address: 0x50, write_time: 2ms, non_volatile: true, stretch: 7us}\n"
    "  cpld: {type: spi-device, mode: 3, contents: [0x11, 0x22]}\n"
    "wires: [{net: [rom.SCL], pull: up}, {net: [rom.SDA], pull: up}]\n";

static struct bl_error error;

static struct bl_bench *open_bench(void)
{
    const struct bl_bench_options options = bl_bench_defaults();
    struct bl_bench *bench =
        bl_bench_open(scratch_file("board.yaml", board_text, strlen(board_text)), &options, &error);
    assert_non_null(bench);
    return bench;
}

/* Writes one byte, polls until the write is done, and gives how many polls were refused. */
static uint32_t program(struct bl_i2c_master *master, uint8_t addr, uint8_t value)
{
    uint8_t bytes[] = {addr, value};
    assert_int_equal(
        bl_i2c_master_transfer(master, &(struct bl_i2c_message){0x50, false, bytes, 2}, 1),
        BL_DONE);
    assert_int_equal(master->bytes_done, 3);
    uint32_t polls = 0;
    while (bl_i2c_master_transfer(master, &(struct bl_i2c_message){0x50}, 1) == BL_NO_ACK)
        assert_in_range(++polls, 1, 100);
    return polls;
}

static uint8_t fetch(struct bl_i2c_master *master, uint8_t addr)
{
    uint8_t value = 0;
    const struct bl_i2c_message messages[] = {{0x50, false, &addr, 1}, {0x50, true, &value, 1}};
    assert_int_equal(bl_i2c_master_transfer(master, messages, 2), BL_DONE);
    return value;
}

static void an_eeprom_is_polled_and_goes_back_with_a_snapshot(void **state)
{
    struct bl_bench *bench = open_bench();
    struct bl_i2c_master master;
    const struct bl_bus *bus = bl_bench_bus(bench, "rom", &error);
    assert_int_equal(bl_i2c_master_init(&master, bus, 1000001), BL_ILLEGAL);
    assert_int_equal(bl_i2c_master_init(&master, bus, 400000), BL_DONE);
    assert_int_equal(bl_i2c_master_transfer(&master, &(struct bl_i2c_message){0xA0}, 1),
                     BL_ILLEGAL);
    /* A poll is about twelve clocks of 2.5 us. */
    assert_in_range(program(&master, 5, 0x5A), 60, 75);
    struct bl_snapshot *saved = bl_bench_save(bench, &error);
    assert_non_null(saved);
    program(&master, 5, 0x00);
    program(&master, 200, 0x01);
    assert_int_equal(fetch(&master, 5), 0x00);
    assert_int_equal(bl_bench_restore(bench, saved, &error), BL_OK);
    assert_int_equal(fetch(&master, 5), 0x5A);
    assert_int_equal(fetch(&master, 200), 0xFF);
    bl_snapshot_free(saved);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void spi_registers_are_read(void **state)
{
    struct bl_bench *bench = open_bench();
    struct bl_spi_master master;
    assert_int_equal(bl_spi_master_init(&master, bl_bench_bus(bench, "cpld", &error), 10000000, 3),
                     BL_DONE);
    bl_spi_master_select(&master);
    assert_int_equal(bl_spi_master_exchange(&master, 0x800000, 24), 0x1122);
    bl_spi_master_deselect(&master);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void a_master_refuses_the_other_kind_of_bus(void **state)
{
    struct bl_bench *bench = open_bench();
    struct bl_i2c_master master;
    bl_i2c_master_init(&master, bl_bench_bus(bench, "cpld", &error), 100000);
    assert_int_equal(bl_bench_close(bench, &error), BL_BAD_INPUT);
    assert_contains(error.message, "spi-device");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_eeprom_is_polled_and_goes_back_with_a_snapshot),
        cmocka_unit_test(spi_registers_are_read),
        cmocka_unit_test(a_master_refuses_the_other_kind_of_bus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
