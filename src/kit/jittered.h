/*
 * Clocks whose edges jitter (base/jittered.h). To the calls of bitlane/part.h such a clock is
 * single edges at their real times. These calls let a part take it in blocks.
 */
#ifndef BL_KIT_JITTERED_H
#define BL_KIT_JITTERED_H

#include "base/jittered.h"
#include "bitlane/part.h"

void bl_drive_jittered(struct bl_signal *out, bl_time time, const struct bl_wave *wave,
                       struct bl_draws draws);

/*
 * During `build`, for a BL_REFERENCE input: bl_wave() is to give the steady wave of a jittered
 * clock, so that runs are not cut at its edges. A clock that may have a pulse shorter than
 * `least_pulse` stays single edges, so that the part can judge each. For a lane,
 * bl_next_line() is to give the steady wave's bits.
 */
void bl_input_takes_jitter(struct bl_input *in, bl_time least_pulse);

/* What moves the edges of bl_wave(). */
struct bl_draws bl_wave_draws(const struct bl_input *in);

/*
 * For what bl_next_edges() has just given. If that is an edge of a jittered clock, this gives it
 * and those that follow before `until`. The caller moves its cursor past as many as it takes.
 */
bool bl_more_jittered_edges(struct bl_input *clock, enum bl_edge edge, const struct bl_edges *given,
                            bl_time until, struct bl_jittered_edges *edges);

/*
 * As bl_sample(), at the real times of the edges. The run has their steady times, which may lie
 * just outside the node's stretch.
 */
void bl_sample_jittered(struct bl_input *data, const struct bl_jittered_edges *edges,
                        struct bl_word_run *run);

/* As bl_next_words(), with a jittered clock's words in blocks. `edges` gives their real times. */
bool bl_next_jittered_words(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                            bl_time *cursor, bl_time until, struct bl_word_run *run,
                            struct bl_jittered_edges *edges);

#endif
