/* host BOARD PLUGIN: a user's program, whose SPI master talks to the expander `io`. */
#include <bitlane/firmware.h>

int main(int count, char **words)
{
    struct bl_error error = {BL_OK, "usage: host BOARD PLUGIN"};
    struct bl_bench_options options = bl_bench_defaults();
    const char *const plugins[] = {count == 3 ? words[2] : NULL, NULL};
#ifdef OWN_PARTS
    extern const struct bl_plugin bl_plugin;
    options.own_parts = &bl_plugin;
#endif
    options.plugins = options.own_parts ? NULL : plugins;
    struct bl_bench *bench = count == 3 ? bl_bench_open(words[1], &options, &error) : NULL;
    if (!bench) {
        puts(error.message);
        return 1;
    }
    struct bl_spi *spi = bl_bench_spi(bench, "io.SCK", "io.MOSI", "io.MISO", 1000000, 0, &error);
    bl_gpio_write(bl_bench_gpio(bench, "io.CS", &error), 0);
    const uint32_t answer = bl_spi_transfer(spi, 0x3C, 8);
    printf("read %02X, set %02X\n", answer, bl_gpio_read(bl_bench_gpio(bench, "io.OUT", &error)));

    /* Another bench knows only the types that it is given. */
    puts(bl_bench_open(words[1], NULL, &error) ? "opened" : error.message);
    return (int)bl_bench_close(bench, &error);
}
