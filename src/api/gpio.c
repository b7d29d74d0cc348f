/* Firmware's pins: single ones, and an SPI master. */
#include "api/bench.h"

struct bl_gpio *bl_gpio_new(struct bl_bench *bench, const char *name, struct bl_error *error)
{
    const char *pin_name;
    struct bl_pin pin;
    const struct bl_part *part = bl_board_find_owner(&bench->board, name, &pin_name, error);
    if (!part || !bl_part_find_pin(part, pin_name, &pin, error) ||
        !bl_firmware_take_charge(bench, error))
        return NULL;
    struct bl_gpio *gpio = bl_store_take(&bench->board.store, 1, sizeof *gpio, error);
    if (!gpio)
        return NULL;
    struct bl_handle *handle = bl_sim_handle(bench->board.sim, pin);
    *gpio = (struct bl_gpio){.bench = bench,
                             .part = part,
                             .width = pin.width,
                             .handle = handle,
                             .quick = {bl_handle_quick_pin(handle),
                                       bl_quick_time_of(bench->board.sim), &bench->board.acts, part,
                                       BL_MIN(bench->firmware.call, BL_TIME_LIMIT)}};
    return gpio;
}

struct bl_gpio *bl_bench_gpio(struct bl_bench *bench, const char *name, struct bl_error *error)
{
    if (!bench) {
        bl_null_bench_used(error);
        return NULL;
    }
    struct bl_gpio *gpio = bl_gpio_new(bench, name, error);
    if (!gpio)
        bl_null_given(bench, error);
    return gpio;
}

static void drive(const struct bl_gpio *gpio, uint32_t value)
{
    if (gpio && !gpio->bench->has_ended)
        bl_handle_write(gpio->handle, value);
}

static void finish_call(struct bl_bench *bench)
{
    bl_firmware_wait(bench, bench->firmware.call);
}

static void note_act(const struct bl_gpio *gpio, bl_time duration)
{
    bl_acts_note(&gpio->bench->board.acts, gpio->part, duration + gpio->bench->firmware.call,
                 bl_take_caller());
}

static void finish_act(struct bl_bench *bench)
{
    bl_firmware_finish_act(bench, bench->firmware.call);
}

bool bl_handle_is_null(const void *handle)
{
    if (!handle) {
        bl_null_handle_used();
        bl_executing_bench_wait(0);
    }
    return !handle;
}

static __attribute__((noinline)) void write_in_full(struct bl_gpio *gpio, uint32_t value)
{
    if (bl_handle_is_null(gpio))
        return;
    note_act(gpio, 0);
    drive(gpio, value);
    finish_act(gpio->bench);
}

void bl_gpio_write(struct bl_gpio *gpio, uint32_t value)
{
    const struct bl_caller caller = bl_take_caller();
    if (!gpio || !bl_write_quickly(&gpio->quick, value, caller))
        write_in_full(gpio, value);
}

static __attribute__((noinline)) void write_in_full_from(struct bl_gpio *gpio, uint32_t value,
                                                         struct bl_caller caller)
{
    bl_mark_used_caller(caller);
    write_in_full(gpio, value);
}

void bl_gpio_write_from(struct bl_gpio *gpio, uint32_t value, const char *file, uint32_t line)
{
    const struct bl_caller caller = {file, line};
    /* The mark comes last, since in a shared library it takes a call. */
    if (BL_LIKELY(gpio && bl_write_quickly(&gpio->quick, value, caller)))
        bl_mark_used_caller(caller);
    else
        write_in_full_from(gpio, value, caller);
}

void bl_gpio_release(struct bl_gpio *gpio)
{
    if (bl_handle_is_null(gpio))
        return;
    note_act(gpio, 0);
    if (!gpio->bench->has_ended)
        bl_handle_drive(gpio->handle, (struct bl_level){0});
    finish_act(gpio->bench);
}

uint32_t bl_gpio_read(struct bl_gpio *gpio)
{
    if (bl_handle_is_null(gpio))
        return 0;
    const uint32_t value = bl_handle_read(gpio->handle).value;
    finish_call(gpio->bench);
    return value;
}

uint32_t bl_gpio_width(const struct bl_gpio *gpio)
{
    return bl_handle_is_null(gpio) ? 0 : gpio->width;
}

void bl_gpio_on_edge(struct bl_gpio *gpio, uint32_t edges, void (*handler)(void *context),
                     void *context)
{
    if (bl_handle_is_null(gpio))
        return;
    gpio->handler = handler;
    gpio->context = context;
    bl_interrupts_set(gpio, handler ? edges : 0);
    finish_call(gpio->bench);
}

bool bl_gpio_mask(struct bl_gpio *gpio, bool masked)
{
    return !bl_handle_is_null(gpio) && bl_interrupts_mask(gpio->bench, &gpio->is_masked, masked);
}

struct bl_spi {
    struct bl_gpio *sclk;
    struct bl_gpio *mosi;
    struct bl_gpio *miso;
    bl_time period;
    uint32_t idle;
    bool samples_late; /* on the second edge of each bit */
};

static bool find_optional(struct bl_bench *bench, const char *name, struct bl_gpio **gpio,
                          struct bl_error *error)
{
    return !name || (*gpio = bl_gpio_new(bench, name, error)) != NULL;
}

static struct bl_spi *make_spi(struct bl_bench *bench, const char *sclk, const char *mosi,
                               const char *miso, uint32_t hertz, uint32_t mode,
                               struct bl_error *error)
{
    if (hertz == 0 || mode > 3) {
        bl_bad_input(error,
                     "SPI at %u Hz in mode %u: the rate must be above 0, and the mode 0 to 3",
                     hertz, mode);
        return NULL;
    }
    /* The period is rounded up, so that the rate is never above the one asked for. */
    struct bl_spi wanted = {.sclk = bl_gpio_new(bench, sclk, error),
                            .period = (BL_SECOND + hertz - 1) / hertz,
                            .idle = mode >> 1,
                            .samples_late = mode & 1};
    if (!wanted.sclk || !find_optional(bench, mosi, &wanted.mosi, error) ||
        !find_optional(bench, miso, &wanted.miso, error))
        return NULL;
    struct bl_spi *spi = bl_store_take(&bench->board.store, 1, sizeof *spi, error);
    if (spi) {
        *spi = wanted;
        drive(spi->mosi, 0);
        write_in_full(spi->sclk, spi->idle);
    }
    return spi;
}

struct bl_spi *bl_bench_spi(struct bl_bench *bench, const char *sclk, const char *mosi,
                            const char *miso, uint32_t hertz, uint32_t mode, struct bl_error *error)
{
    if (!bench) {
        bl_null_bench_used(error);
        return NULL;
    }
    struct bl_spi *spi = make_spi(bench, sclk, mosi, miso, hertz, mode, error);
    if (!spi)
        bl_null_given(bench, error);
    return spi;
}

static inline void drive_for_spi(const struct bl_gpio *gpio, uint32_t value)
{
    /* Without leave to wait, the bench may have ended or failed. */
    if (gpio &&
        !(gpio->quick.time->until && bl_quick_write(gpio->quick.pin, gpio->quick.time->now, value)))
        drive(gpio, value);
}

static inline void wait_for_spi(struct bl_sim *sim, bl_time duration)
{
    if (!bl_quick_wait(sim, duration))
        bl_sim_wait(sim, duration);
}

uint32_t bl_spi_transfer(struct bl_spi *spi, uint32_t word, uint32_t bits)
{
    if (bl_handle_is_null(spi))
        return 0;
    struct bl_bench *bench = spi->sclk->bench;
    struct bl_sim *sim = bench->board.sim;
    const bl_time first_half = spi->period / 2;
    uint32_t received = 0;
    note_act(spi->sclk, BL_MIN(bits, 32) * spi->period);
    /* A peripheral's clock runs on through an interrupt, so handlers wait for the word's end. */
    for (uint32_t bit = BL_MIN(bits, 32); bit-- > 0 && !bench->has_ended;) {
        drive_for_spi(spi->sclk, spi->idle ^ spi->samples_late);
        drive_for_spi(spi->mosi, word >> bit & 1);
        wait_for_spi(sim, first_half);
        received = received << 1 | (spi->miso ? bl_handle_read(spi->miso->handle).value & 1 : 0);
        drive_for_spi(spi->sclk, spi->idle ^ !spi->samples_late);
        wait_for_spi(sim, spi->period - first_half);
    }
    drive_for_spi(spi->sclk, spi->idle);
    finish_act(bench);
    return received;
}
