/*
 * Puts firmware in charge of a bench: its hardware layer calls these in place of its GPIO, SPI and
 * timer registers. Every call moves virtual time by the bench's `call_ps`, so a busy-wait ends.
 *
 * The board's script is left out, unless `script_beside` is set or bl_bench_run() is called.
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
struct bl_i2c;
struct bl_spi;

/*
 * Calls `firmware`, and returns when it does or when time stops: at the bench's `duration_ps`,
 * which is a normal end, or at its `limit_ps` or `stall_ms`, which fail the run. The firmware is
 * then left by longjmp, as a reset would leave it. Outside this call, nothing ends an endless loop.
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

/* How many pins it has. A write ignores the bits above those. It takes no time. */
BL_API uint32_t bl_gpio_width(const struct bl_gpio *gpio);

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

/*
 * Calls `handler` as an interrupt after `delay_ps`, and then every `period_ps` unless that is 0.
 * A handler and its context are one timer: asking again moves it, and a negative delay stops it.
 */
BL_API void bl_bench_timer(struct bl_bench *bench, int64_t delay_ps, int64_t period_ps,
                           void (*handler)(void *context), void *context);

/*
 * Masks one handle's interrupt, or all interrupts, and gives whether it was masked before. One that
 * comes meanwhile stays pending, and its handler runs once, from the call that unmasks it.
 */
BL_API bool bl_gpio_mask(struct bl_gpio *gpio, bool masked);
BL_API bool bl_bench_mask(struct bl_bench *bench, bool masked);

/* An SPI master in mode 0 to 3, which idles its clock at once. `mosi` or `miso` may be NULL. */
BL_API struct bl_spi *bl_bench_spi(struct bl_bench *bench, const char *sclk, const char *mosi,
                                   const char *miso, uint32_t hertz, uint32_t mode,
                                   struct bl_error *error);

/* Exchanges the low `bits` bits, up to 32, high bit first. Chip select is the caller's. */
BL_API uint32_t bl_spi_transfer(struct bl_spi *spi, uint32_t word, uint32_t bits);

/* An I2C master, from 1 kHz to 1 MHz, on two lines that the board pulls up. */
BL_API struct bl_i2c *bl_bench_i2c(struct bl_bench *bench, const char *scl, const char *sda,
                                   uint32_t hertz, struct bl_error *error);

/*
 * Writes bytes to a 7-bit address, and then reads bytes after a repeated START. Either count may be
 * 0. BL_FAILED, which fills in the error, means that the bus or the device did not answer.
 */
BL_API enum bl_status bl_i2c_transfer(struct bl_i2c *i2c, uint32_t address, const uint8_t *written,
                                      size_t write_count, uint8_t *read, size_t read_count,
                                      struct bl_error *error);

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
/* NOLINTNEXTLINE(readability-redundant-declaration): bl_bus.h may have come first. */
BL_API const struct bl_bus *bl_bench_check_bus(const struct bl_bus *bus, const char *chip);

/*
 * Runs one script step now, such as "fault: {at: des.INA1, flip: 1}" or
 * "expect: monitor.crc_errors == 0". A check joins the report, and gives BL_FAILED if it fails.
 * From board format 2, a step that gives an error also makes the close give it.
 */
BL_API enum bl_status bl_bench_step(struct bl_bench *bench, const char *step,
                                    struct bl_error *error);

/* Number `index` of those that the last step read or measured, or NAN past the last. */
BL_API double bl_bench_result(struct bl_bench *bench, size_t index);

/*
 * Starts a Linux program on the board's linux-host, as `bitlane exec` does, and gives its process
 * id, or 0 with an error. `words` are its name and arguments, and end with NULL. It runs whenever
 * your calls pass time, until the run ends. A bench takes one, and then has no snapshots.
 */
BL_API int32_t bl_bench_start_program(struct bl_bench *bench, const char *const *words,
                                      struct bl_error *error);

/*
 * Whether it has ended. `status` then gets its exit status, or minus the signal that ended it, and
 * is yours to judge. If you have not asked, any end but status 0 fails the run.
 */
BL_API bool bl_bench_program_ended(struct bl_bench *bench, int32_t *status);

/*
 * Says where this thread's next calls come from, for the findings, transactions and expectations
 * that they lead to. The name must last until the close. The macros below do this for each call
 * that acts on the board. Write BL_HERE() yourself before calling a shipped driver, or a hardware
 * layer that is compiled with BL_NO_CALLERS.
 */
BL_API void bl_called_from(const char *file, uint32_t line);
#define BL_HERE() bl_called_from(__FILE__, __LINE__)

/* bl_called_from() and bl_gpio_write() in one call, which is quicker. */
BL_API void bl_gpio_write_from(struct bl_gpio *gpio, uint32_t value, const char *file,
                               uint32_t line);

#if !defined(BL_NO_CALLERS) && !defined(BL_BUILT_IN)
/* NOLINTBEGIN(readability-identifier-naming): each stands for its function. */
#define bl_gpio_write(...) bl_gpio_write_from(__VA_ARGS__, __FILE__, __LINE__)
#define bl_gpio_release(gpio) bl_gpio_release((BL_HERE(), (gpio)))
#define bl_bench_spi(bench, ...) bl_bench_spi((BL_HERE(), (bench)), __VA_ARGS__)
#define bl_spi_transfer(spi, ...) bl_spi_transfer((BL_HERE(), (spi)), __VA_ARGS__)
#define bl_i2c_transfer(i2c, ...) bl_i2c_transfer((BL_HERE(), (i2c)), __VA_ARGS__)
#define bl_bench_step(bench, ...) bl_bench_step((BL_HERE(), (bench)), __VA_ARGS__)
/* NOLINTEND(readability-identifier-naming) */
#endif

/* Firmware that runs beside an HDL simulator defines this. See BITLANE_FIRMWARE in the manual. */
BL_API void bl_firmware_main(struct bl_bench *bench);

#ifdef __cplusplus
}
#endif

#endif
