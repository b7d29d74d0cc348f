#include "bl_fin24a.h"

/* Table 1 and the AC table. */
#define MHZ UINT32_C(1000000)
#define PLL_CYCLES UINT32_C(1000)  /* tTPLLS0 */
#define POWER_DOWN_NS UINT32_C(20) /* tTPLLD1 */
#define TURN_NS UINT32_C(30)       /* DIRI to DIRO, then the slave's outputs */

/* 2 to 30 MHz, and the 100 ppm by which a real oscillator may be off. */
#define SLOWEST_HZ UINT32_C(1999800)
#define FASTEST_HZ UINT32_C(30003000)

static void set_mode(const struct bl_bus *bus, uint32_t mode)
{
    bus->write(bus->context, BL_FIN24A_S1, mode & 1);
    bus->write(bus->context, BL_FIN24A_S2, mode >> 1);
}

void bl_fin24a_init(struct bl_fin24a *chip, const struct bl_bus *bus)
{
    chip->bus = bus = BL_CHECKED_BUS(bus, "fin24a");
    set_mode(bus, 0);
    bus->write(bus->context, BL_FIN24A_DIRI, BL_FIN24A_SERIALIZER);
}

enum bl_result bl_fin24a_start(struct bl_fin24a *chip, uint32_t ckref_hz,
                               enum bl_fin24a_direction direction)
{
    if (ckref_hz && (ckref_hz < SLOWEST_HZ || ckref_hz > FASTEST_HZ))
        return BL_ILLEGAL;
    const struct bl_bus *bus = chip->bus;
    bl_fin24a_stop(chip);
    bl_fin24a_turn(chip, direction);

    /* Where two ranges overlap, the change is in the middle, which leaves room for tolerance. */
    set_mode(bus, ckref_hz < 5 * MHZ ? 1 : ckref_hz < 25 * MHZ / 2 ? 2 : 3);
    const uint32_t cycle_ns = ckref_hz ? bl_divide(1000 * MHZ, ckref_hz) + 1 : 0;
    bus->delay_ns(bus->context, (PLL_CYCLES + 1) * cycle_ns + TURN_NS);
    return BL_DONE;
}

void bl_fin24a_stop(struct bl_fin24a *chip)
{
    set_mode(chip->bus, 0);
    chip->bus->delay_ns(chip->bus->context, POWER_DOWN_NS);
}

void bl_fin24a_turn(struct bl_fin24a *chip, enum bl_fin24a_direction direction)
{
    chip->bus->write(chip->bus->context, BL_FIN24A_DIRI, direction == BL_FIN24A_SERIALIZER);
    chip->bus->delay_ns(chip->bus->context, TURN_NS);
}
