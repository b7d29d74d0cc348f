/* Asks the FPGA to reset the crosspoint, sleeps until it interrupts, and then powers an input up.
 */
#include <bitlane/firmware.h>

#define MICROSECOND INT64_C(1000000)

static void on_ready(void *is_ready)
{
    *(bool *)is_ready = true;
}

void bl_firmware_main(struct bl_bench *bench)
{
    static bool is_ready;
    struct bl_error error;
    struct bl_gpio *select = bl_bench_gpio(bench, "xpt.S_CS", &error);
    bl_gpio_write(select, 1);
    struct bl_spi *spi = bl_bench_spi(bench, "xpt.SCLK", "xpt.SDIN", NULL, 10000000, 0, &error);

    bl_gpio_on_edge(bl_bench_gpio(bench, "fpga.ready", &error), BL_EDGE_RISING, on_ready,
                    &is_ready);
    bl_gpio_write(bl_bench_gpio(bench, "fpga.start", &error), 1);
    while (!is_ready)
        bl_bench_delay(bench, 10 * MICROSECOND);

    bl_gpio_write(select, 0);
    bl_spi_transfer(spi, 0x0406, 16);
    bl_spi_transfer(spi, 0x0000, 16);
    bl_gpio_write(select, 1);
}
