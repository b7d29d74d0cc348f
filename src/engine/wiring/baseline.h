/* The baseline behind a coupling capacitor follows the data, and bit errors follow the baseline. */
#ifndef BL_ENGINE_WIRING_BASELINE_H
#define BL_ENGINE_WIRING_BASELINE_H

#include "engine/core/engine.h"

/* For one reader of a port that has a capacitor. It lasts as long as the simulation. */
struct bl_baseline *bl_baseline_new(struct bl_input *in);

/* For every stretch that the reader receives, with or without bits. */
void bl_baseline_reach(struct bl_baseline *baseline, const struct bl_line *line);

/*
 * Next, for a stretch that has bits and a reception. It moves the baseline by the bits that were
 * `sent`, and flips those of `line` that are received wrongly.
 */
void bl_baseline_follow(struct bl_baseline *baseline, struct bl_bits sent, struct bl_line *line);

void bl_baseline_copy_state(struct bl_baseline *baseline, struct bl_copier *copier);

/* Notes each input at which the baseline caused errors. */
void bl_baselines_finish(struct bl_sim *sim);
void bl_baselines_free(struct bl_sim *sim);

#endif
