/*
 * Puts firmware in charge of a bench: its hardware layer calls these in place of its GPIO, SPI and
 * timer registers. Every call moves virtual time by the bench's `call_ps`, so a busy-wait ends.
 *
 * The board's script is left out unless bl_bench_run() is called, which runs it from that moment.
 * Handles last until the bench closes. A host failure stops time, and bl_bench_close() reports it.
 */
#ifndef BITLANE_FIRMWARE_H
#define BITLANE_FIRMWARE_H

#include "bitlane/bitlane.h"

#ifdef __cplusplus
extern "C" {
#endif

struct bl_bus;
struct bl_gpio;
struct bl_spi;

/*
 * Calls `firmware`, and returns when it does or when time stops: at the bench's `duration_ps`,
 * which is a normal end, or at its `limit_ps`, which fails the run. The firmware is then left by
 * longjmp, as a reset would leave it. Outside this call, nothing can end an endless loop.
 */
BL_API enum bl_status bl_bench_execute(struct bl_bench *bench, void (*firmware)(void *context),
                                       void *context, struct bl_error *error);

/* A pin, bus or slice by its name in a board file, such as "xpt.S_CS" or "des.ADDR3..0". */
BL_API struct bl_gpio *bl_bench_gpio(struct bl_bench *bench, const char *name,
                                     struct bl_error *error);

/* Electrical levels, with a bus's lowest pin in bit 0. A floating pin reads as 0. */
BL_API void bl_gpio_write(struct bl_gpio *gpio, uint32_t value);
BL_API void bl_gpio_release(struct bl_gpio *gpio);
BL_API uint32_t bl_gpio_read(struct bl_gpio *gpio);

#define BL_EDGE_RISING 1U
#define BL_EDGE_FALLING 2U

/*
 * Calls `handler` the bench's `interrupt_ps` after one of the `edges` on any bit, from inside
 * whichever call is then passing time, bl_bench_step() and bl_bench_run() included. Edges that come
 * before it can run give one call, and handlers do not interrupt each other. Each handle on a pin
 * has its own handler and edges. No edges, or a NULL handler, turns it off.
 */
BL_API void bl_gpio_on_edge(struct bl_gpio *gpio, uint32_t edges, void (*handler)(void *context),
                            void *context);

/* An SPI master in mode 0 to 3, which idles its clock at once. `mosi` or `miso` may be NULL. */
BL_API struct bl_spi *bl_bench_spi(struct bl_bench *bench, const char *sclk, const char *mosi,
                                   const char *miso, uint32_t hertz, uint32_t mode,
                                   struct bl_error *error);

/* Exchanges the low `bits` bits, up to 32, high bit first. Chip select is the caller's. */
BL_API uint32_t bl_spi_transfer(struct bl_spi *spi, uint32_t word, uint32_t bits);

/* False once time has stopped. */
BL_API bool bl_bench_delay(struct bl_bench *bench, int64_t picoseconds);
BL_API int64_t bl_bench_time(struct bl_bench *bench);

/* The way to a chip's host pins for its shipped driver. Its calls take at most 1 ns. */
BL_API const struct bl_bus *bl_bench_bus(struct bl_bench *bench, const char *part,
                                         struct bl_error *error);

/*
 * The shipped drivers call this on their bus. If that is NULL, or is a bench's but not that of a
 * `chip` such as "gx3190", the bench fails and this gives a bus with no pins. Otherwise it gives
 * `bus`.
 */
BL_API const struct bl_bus *bl_bench_check_bus(const struct bl_bus *bus, const char *chip);

/*
 * Runs one script step now, such as "fault: {at: des.INA1, flip: 1}" or
 * "expect: monitor.crc_errors == 0". A check joins the report, and gives BL_FAILED if it fails.
 * From board format 2, a step that gives an error also makes the close give it.
 */
BL_API enum bl_status bl_bench_step(struct bl_bench *bench, const char *step,
                                    struct bl_error *error);

#ifdef __cplusplus
}
#endif

#endif
