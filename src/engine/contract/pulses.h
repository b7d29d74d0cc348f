/* The engine's side of kit/uneven.h. */
#ifndef BL_ENGINE_CONTRACT_PULSES_H
#define BL_ENGINE_CONTRACT_PULSES_H

#include "engine/core/engine.h"
#include "kit/uneven.h"

/* A grid with more edges than this for each pulse is not worth sampling at all of them. */
enum { BL_SPARSE_GRID = 8 };

/*
 * uneven.c: shows each word from its pulse on. With several clocks, each has a layer for the
 * changes that fall on it. The words are wide if `driven` is.
 */
struct bl_span bl_words_at_pulses(struct bl_group *group, const struct bl_pulses *pulses,
                                  const void *words, uint32_t driven);

/* jittered_pulses.c */

/* The first of the edges and as many more as suit one block, on a grid of picoseconds. */
struct bl_pulses bl_pulses_of_jittered(struct bl_group *group,
                                       const struct bl_jittered_edges *edges);

/* As bl_words_at_pulses(). It is right from the first edge to the last. */
struct bl_span bl_words_at_jittered(struct bl_group *group, const struct bl_jittered_edges *edges,
                                    const void *words, uint32_t driven);

/* gather_pulses.c */

/* As bl_gather_words(), at the pulses. */
const void *bl_gather_at(const struct bl_span *span, const struct bl_pulses *pulses, bool wide,
                         struct bl_group *group);

/*
 * For how many of the pulses, from the first, those bits of the span's words surely stay the same
 * from `before` ahead of the pulse until `after` past it.
 */
size_t bl_count_still_pulses(const struct bl_span *span, uint32_t bits,
                             const struct bl_pulses *pulses, bl_time before, bl_time after);

#endif
