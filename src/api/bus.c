/* The shipped drivers' way to a chip. */
#include "api/bench.h"

/* The built-in host's bus, with firmware's time. */
struct timed_bus {
    struct bl_bus bus;
    const struct bl_bus *pins;
    struct bl_bench *bench;
    const struct bl_part *chip;
    uint32_t pin_count;
    struct bl_quick_writer *writers; /* one whose `pin` is NULL is never used */
};

/* A driver counts its own nanoseconds, so a slow call would bend its waveforms. */
static bl_time call_time(const struct bl_bench *bench)
{
    return BL_MIN(bench->firmware.call, BL_NS);
}

static void note_act(const struct timed_bus *timed)
{
    bl_acts_note(&timed->bench->board.acts, timed->chip, BL_NS, bl_driver_caller());
}

static void finish_bus_act(const struct timed_bus *timed)
{
    bl_firmware_finish_act(timed->bench, call_time(timed->bench));
}

static __attribute__((noinline)) void write_in_full(const struct timed_bus *timed, uint32_t pin,
                                                    uint32_t value)
{
    note_act(timed);
    timed->pins->write(timed->pins->context, pin, value);
    finish_bus_act(timed);
}

static void bus_write(void *context, uint32_t pin, uint32_t value)
{
    const struct bl_caller caller = bl_driver_caller();
    const struct timed_bus *timed = context;
    if (pin >= timed->pin_count || !timed->writers[pin].pin ||
        !bl_write_quickly(&timed->writers[pin], value, caller))
        write_in_full(timed, pin, value);
}

static void bus_release(void *context, uint32_t pin)
{
    const struct timed_bus *timed = context;
    note_act(timed);
    timed->pins->release(timed->pins->context, pin);
    finish_bus_act(timed);
}

static uint32_t bus_read(void *context, uint32_t pin)
{
    const struct timed_bus *timed = context;
    const uint32_t value = timed->pins->read(timed->pins->context, pin);
    bl_firmware_wait(timed->bench, call_time(timed->bench));
    return value;
}

static __attribute__((noinline)) void delay_in_full(struct bl_bench *bench, bl_time duration)
{
    bl_firmware_wait(bench, duration);
}

static void bus_delay(void *context, uint32_t nanoseconds)
{
    const struct timed_bus *timed = context;
    const bl_time duration = BL_MAX(nanoseconds, 1) * BL_NS;
    if (!bl_quick_wait(timed->bench->board.sim, duration))
        delay_in_full(timed->bench, duration);
}

static bool make_writers(struct timed_bus *timed, struct bl_error *error)
{
    struct bl_board *board = &timed->bench->board;
    uint32_t count = 0;
    while (timed->chip->type->bus_pins[count])
        count++;
    timed->writers = bl_store_take(&board->store, count, sizeof *timed->writers, error);
    if (!timed->writers)
        return false;
    /* A quick write's act is as long as its call, and that of a driver's write is 1 ns. */
    timed->pin_count = call_time(timed->bench) == BL_NS ? count : 0;
    for (uint32_t pin = 0; pin < count; pin++)
        timed->writers[pin] = (struct bl_quick_writer){bl_bus_quick_pin(timed->pins, pin),
                                                       bl_quick_time_of(board->sim), &board->acts,
                                                       timed->chip, BL_NS};
    return true;
}

static const struct bl_bus *make_bus(struct bl_bench *bench, const char *part,
                                     struct bl_error *error)
{
    struct bl_part *chip = bl_board_find_part(&bench->board, part, error);
    if (!chip || !bl_firmware_take_charge(bench, error))
        return NULL;
    const struct bl_bus *pins = bl_part_bus(chip);
    if (!pins) {
        bl_bad_input(error, "%s (%s) has no host pins for a driver", part, chip->type->name);
        return NULL;
    }
    struct timed_bus *timed = bl_store_take(&bench->board.store, 1, sizeof *timed, error);
    if (!timed)
        return NULL;
    *timed =
        (struct timed_bus){{timed, bus_write, bus_release, bus_read, bus_delay}, pins, bench, chip};
    return make_writers(timed, error) ? &timed->bus : NULL;
}

const struct bl_bus *bl_bench_bus(struct bl_bench *bench, const char *part, struct bl_error *error)
{
    if (!bench) {
        bl_null_bench_used(error);
        return NULL;
    }
    const struct bl_bus *bus = make_bus(bench, part, error);
    if (!bus)
        bl_null_given(bench, error);
    return bus;
}

/* A bus with no pins. Its calls still take time, so that a loop around a driver's call ends. */
static void delay_nowhere(void *context, uint32_t nanoseconds)
{
    (void)context;
    bl_executing_bench_wait(nanoseconds * BL_NS);
}

static void write_nowhere(void *context, uint32_t pin, uint32_t value)
{
    (void)pin, (void)value;
    delay_nowhere(context, 0);
}

static void release_nowhere(void *context, uint32_t pin)
{
    write_nowhere(context, pin, 0);
}

static uint32_t read_nowhere(void *context, uint32_t pin)
{
    write_nowhere(context, pin, 0);
    return 0;
}

const struct bl_bus *bl_bench_check_bus(const struct bl_bus *bus, const char *chip)
{
    static const struct bl_bus nowhere = {NULL, write_nowhere, release_nowhere, read_nowhere,
                                          delay_nowhere};
    if (!bus) {
        bl_null_handle_used();
        return &nowhere;
    }
    const struct timed_bus *timed = bus->write == bus_write ? bus->context : NULL;
    /* Types whose names agree up to a '-' have one bus, as "i2c-device" and "i2c-master" do. */
    if (!timed || strncmp(timed->chip->type->name, chip, strcspn(chip, "-") + 1) == 0)
        return bus;
    struct bl_error error;
    bl_bad_input(&error,
                 "a driver for the %s was given the bus of %s, whose type is %s; name the right "
                 "part in bl_bench_bus(), or the right chip to the driver",
                 chip, timed->chip->name, timed->chip->type->name);
    bl_bench_fail(timed->bench, &error);
    return &nowhere;
}
