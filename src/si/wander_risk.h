/*
 * How likely a bit is to be wrong while the baseline behind a coupling capacitor is off zero.
 *
 * The baseline is the recent mean of the data, with bits as -1 and 1. So it also says how biased
 * the bits around this one are: at 0.9, nineteen in twenty are high. It threatens the bits on its
 * own side, which it has come close to.
 */
#ifndef BL_SI_WANDER_RISK_H
#define BL_SI_WANDER_RISK_H

#include "si/eye.h"
#include "si/pulse.h"

/* Baselines are in this many steps from zero to the level at which an endless run settles. */
enum { BL_WANDER_STEPS = 256 };

struct bl_wander_risk {
    const struct bl_link *link;
    const struct bl_eye *eye;
    struct bl_pulse pulse;
    double settled_volts;
    double steady_ratio;
    size_t known; /* steps, from zero up. Most links never need more than the first few. */
    /* For a threatened bit, beyond what the eye's own ratio flips; and the highest so far. */
    float ratio[BL_WANDER_STEPS + 1];
    float highest[BL_WANDER_STEPS + 1];
};

/* The link and its eye must outlast it. On failure there is nothing to free. */
bool bl_wander_risk_init(struct bl_wander_risk *risk, const struct bl_link *link,
                         const struct bl_eye *eye, struct bl_error *error);
void bl_wander_risk_free(struct bl_wander_risk *risk);

/* Works out the steps up to this one. It leaves alone those that are known. */
void bl_wander_risk_extend(struct bl_wander_risk *risk, size_t step);

#endif
