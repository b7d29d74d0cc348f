/* Makes what a plug-in hands over fit for the engine, which takes built-in parts' on trust. */
#ifndef BL_ENGINE_CONTRACT_PLUGIN_VALUES_H
#define BL_ENGINE_CONTRACT_PLUGIN_VALUES_H

#include "engine/plugin_calls.h"

/* Copies one struct, leaving at zero the fields that are newer than the plug-in. */
void bl_plugin_widen(const struct bl_part *part, enum bl_table table, const void *given, void *copy,
                     size_t size);

/* Such copies that last as long as the part, with a zeroed row after them. NULL gives NULL. */
#define BL_PLUGIN_ROWS(part, tag, given, count) \
    bl_plugin_rows(part, BL_TABLE_##tag, given, count, sizeof(struct tag))
void *bl_plugin_rows(struct bl_part *part, enum bl_table table, const void *given, size_t count,
                     size_t size);

const struct bl_easy *bl_plugin_easy(struct bl_part *part, const struct bl_easy *given);

/*
 * These give data that lasts as long as the output needs it, and has slack. Words lose the bits
 * that are not driven. Bits start within the first byte, at `offset % 8`.
 */
const void *bl_plugin_words(const struct bl_signal *out, const void *words, size_t count,
                            uint32_t driven);
const uint8_t *bl_plugin_bits(const struct bl_signal *out, struct bl_bits bits);

static inline bool bl_clock_has_rate(const struct bl_clock *clock)
{
    return clock->num && clock->den;
}

/* The functions of bitlane/values.h, but they never divide by zero. */
struct bl_clock bl_plugin_clock_at_rate(bl_time origin, struct bl_ratio hertz);
struct bl_clock bl_plugin_clock_derive(const struct bl_clock *clock, int64_t n, uint32_t multiply,
                                       uint32_t divide);
struct bl_clock bl_plugin_clock_shift(const struct bl_clock *clock, uint32_t parts, uint32_t whole);
bl_time bl_plugin_clock_edge(const struct bl_clock *clock, int64_t n);
int64_t bl_plugin_clock_first_from(const struct bl_clock *clock, bl_time time);

#endif
