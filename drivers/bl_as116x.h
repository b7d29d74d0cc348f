/*
 * Drivers for the AS1160 serializer and AS1161 deserializer, which are controlled by pins alone.
 * A bus may ignore writes to a pin that the board straps or wires, such as SYNC1 to LOCKN.
 */
#ifndef BL_AS116X_H
#define BL_AS116X_H

#include <stdbool.h>

#include "bl_bus.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The clock edge that strobes the data: the level of TCKRFN or RCKRFN. */
enum bl_as116x_edge { BL_AS116X_FALLING, BL_AS116X_RISING };

enum bl_as1160_pin {
    BL_AS1160_PWDNN,
    BL_AS1160_DEN,
    BL_AS1160_TCKRFN,
    BL_AS1160_SYNC1,
    BL_AS1160_SYNC2
};

struct bl_as1160 {
    const struct bl_bus *bus;
    uint32_t cycle_ns;
};

/* Drives every pin, and leaves the chip powered down. */
void bl_as1160_init(struct bl_as1160 *chip, const struct bl_bus *bus);

/*
 * Holds PWDNN low for 50 us, raises it and waits for the PLL. TCLK is 20 to 66 MHz, give or take
 * 100 ppm.
 */
enum bl_result bl_as1160_start(struct bl_as1160 *chip, uint32_t tclk_hz, enum bl_as116x_edge edge);
void bl_as1160_stop(struct bl_as1160 *chip);

/* Drives or releases DO. The PLL stays locked, but receivers must lock again. */
void bl_as1160_output(struct bl_as1160 *chip, bool enable);

/* Raises SYNC1 for this long, or for the five cycles that the chip needs if that is longer. */
void bl_as1160_sync(struct bl_as1160 *chip, uint32_t nanoseconds);

enum bl_as1161_pin { BL_AS1161_PWDNN, BL_AS1161_REN, BL_AS1161_RCKRFN, BL_AS1161_LOCKN };

struct bl_as1161 {
    const struct bl_bus *bus;
};

/* Drives every input, and leaves the chip powered down. */
void bl_as1161_init(struct bl_as1161 *chip, const struct bl_bus *bus);

/* Returns once LOCKN is driven, without waiting for lock. */
void bl_as1161_start(struct bl_as1161 *chip, enum bl_as116x_edge edge);
void bl_as1161_stop(struct bl_as1161 *chip);

/* Drives or releases ROUT and RCLK. Lock is kept. */
void bl_as1161_output(struct bl_as1161 *chip, bool enable);

/* Polls LOCKN each microsecond. A timeout of 0 looks once. LOCKN floats in power-down. */
enum bl_result bl_as1161_wait_link(struct bl_as1161 *chip, uint32_t timeout_us);

/* For a board with no wire from LOCKN to SYNC: sends SYNC patterns until the receiver locks. */
enum bl_result bl_as116x_synchronize(struct bl_as1160 *serializer, struct bl_as1161 *deserializer);

#ifdef __cplusplus
}
#endif

#endif
