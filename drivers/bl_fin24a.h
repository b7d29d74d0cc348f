/*
 * Driver for the FIN24A serializer and deserializer, which is controlled by pins alone.
 * A bus may ignore writes to a pin that the board straps or wires, such as a slave's DIRI.
 */
#ifndef BL_FIN24A_H
#define BL_FIN24A_H

#include "bl_bus.h"

#ifdef __cplusplus
extern "C" {
#endif

enum bl_fin24a_pin { BL_FIN24A_S1, BL_FIN24A_S2, BL_FIN24A_DIRI };

/* The level of DIRI. */
enum bl_fin24a_direction { BL_FIN24A_DESERIALIZER, BL_FIN24A_SERIALIZER };

struct bl_fin24a {
    const struct bl_bus *bus;
};

/* Drives every pin, and leaves the chip powered down. */
void bl_fin24a_init(struct bl_fin24a *chip, const struct bl_bus *bus);

/*
 * Resets the chip, picks the mode for a CKREF of 2 to 30 MHz, give or take 100 ppm, and waits for
 * the PLL. `ckref_hz` is 0 for a chip whose CKREF is grounded.
 */
enum bl_result bl_fin24a_start(struct bl_fin24a *chip, uint32_t ckref_hz,
                               enum bl_fin24a_direction direction);
void bl_fin24a_stop(struct bl_fin24a *chip);

/*
 * Returns once this chip and its slave have both turned. Whatever drives DP at the end that
 * becomes the deserializer must let go first.
 */
void bl_fin24a_turn(struct bl_fin24a *chip, enum bl_fin24a_direction direction);

#ifdef __cplusplus
}
#endif

#endif
