#include "bl_as116x.h"

/* Table 5's 20 to 66 MHz, and the 100 ppm by which a real oscillator may be off. */
#define SLOWEST_HZ UINT32_C(19998000)
#define FASTEST_HZ UINT32_C(66006600)
#define SLOWEST_CYCLE_NS UINT32_C(51)
#define SLOW_SECOND_NS UINT32_C(1000100011)

/* Tables 6 and 9. */
#define POWER_DOWN_NS UINT32_C(50000) /* tPWDL */
#define PLL_CYCLES UINT32_C(400)      /* tPLD */
#define SYNC_CYCLES UINT32_C(5)       /* tSPW */
#define OUTPUT_NS UINT32_C(12)        /* the slowest change to or from high impedance */
#define LOCK_US UINT32_C(9)           /* tDSR2 at 20 MHz, and both chips' delays */

static void set(const struct bl_bus *bus, uint32_t pin, uint32_t level)
{
    bus->write(bus->context, pin, level);
}

static void set_and_wait(const struct bl_bus *bus, uint32_t pin, uint32_t level, uint32_t ns)
{
    set(bus, pin, level);
    bus->delay_ns(bus->context, ns);
}

void bl_as1160_init(struct bl_as1160 *chip, const struct bl_bus *bus)
{
    chip->bus = bus = BL_CHECKED_BUS(bus, "as1160");
    chip->cycle_ns = SLOWEST_CYCLE_NS;
    set(bus, BL_AS1160_PWDNN, 0);
    set(bus, BL_AS1160_DEN, 0);
    set(bus, BL_AS1160_TCKRFN, BL_AS116X_RISING);
    set(bus, BL_AS1160_SYNC1, 0);
    set(bus, BL_AS1160_SYNC2, 0);
}

enum bl_result bl_as1160_start(struct bl_as1160 *chip, uint32_t tclk_hz, enum bl_as116x_edge edge)
{
    if (tclk_hz < SLOWEST_HZ || tclk_hz > FASTEST_HZ)
        return BL_ILLEGAL;
    chip->cycle_ns = bl_divide(SLOW_SECOND_NS, tclk_hz) + 1;
    set_and_wait(chip->bus, BL_AS1160_PWDNN, 0, POWER_DOWN_NS);
    set(chip->bus, BL_AS1160_TCKRFN, edge == BL_AS116X_RISING);
    set(chip->bus, BL_AS1160_DEN, 1);
    set_and_wait(chip->bus, BL_AS1160_PWDNN, 1, (PLL_CYCLES + 2) * chip->cycle_ns);
    return BL_DONE;
}

void bl_as1160_stop(struct bl_as1160 *chip)
{
    set_and_wait(chip->bus, BL_AS1160_PWDNN, 0, OUTPUT_NS);
}

void bl_as1160_output(struct bl_as1160 *chip, bool enable)
{
    set_and_wait(chip->bus, BL_AS1160_DEN, enable, OUTPUT_NS);
}

void bl_as1160_sync(struct bl_as1160 *chip, uint32_t nanoseconds)
{
    const uint32_t least = SYNC_CYCLES * chip->cycle_ns;
    set_and_wait(chip->bus, BL_AS1160_SYNC1, 1, nanoseconds > least ? nanoseconds : least);
    set(chip->bus, BL_AS1160_SYNC1, 0);
}

void bl_as1161_init(struct bl_as1161 *chip, const struct bl_bus *bus)
{
    chip->bus = bus = BL_CHECKED_BUS(bus, "as1161");
    set(bus, BL_AS1161_PWDNN, 0);
    set(bus, BL_AS1161_REN, 0);
    set(bus, BL_AS1161_RCKRFN, BL_AS116X_RISING);
}

void bl_as1161_start(struct bl_as1161 *chip, enum bl_as116x_edge edge)
{
    set(chip->bus, BL_AS1161_RCKRFN, edge == BL_AS116X_RISING);
    set(chip->bus, BL_AS1161_REN, 1);
    set_and_wait(chip->bus, BL_AS1161_PWDNN, 1, OUTPUT_NS);
}

void bl_as1161_stop(struct bl_as1161 *chip)
{
    set(chip->bus, BL_AS1161_REN, 0);
    set_and_wait(chip->bus, BL_AS1161_PWDNN, 0, OUTPUT_NS);
}

void bl_as1161_output(struct bl_as1161 *chip, bool enable)
{
    set_and_wait(chip->bus, BL_AS1161_REN, enable, OUTPUT_NS);
}

enum bl_result bl_as1161_wait_link(struct bl_as1161 *chip, uint32_t timeout_us)
{
    const struct bl_bus *bus = chip->bus;
    for (uint32_t waited = 0; bus->read(bus->context, BL_AS1161_LOCKN); waited++) {
        if (waited == timeout_us)
            return BL_TIMEOUT;
        bus->delay_ns(bus->context, 1000);
    }
    return BL_DONE;
}

enum bl_result bl_as116x_synchronize(struct bl_as1160 *serializer, struct bl_as1161 *deserializer)
{
    /* Long enough for patterns to start, and for a lock in the wrong place to end. */
    set_and_wait(serializer->bus, BL_AS1160_SYNC1, 1, 3 * SYNC_CYCLES * serializer->cycle_ns);
    const enum bl_result result = bl_as1161_wait_link(deserializer, LOCK_US);
    set(serializer->bus, BL_AS1160_SYNC1, 0);
    return result;
}
