/* Memory that is handed out in order and taken back all at once, so that it stays in cache. */
#ifndef BL_ENGINE_CORE_ARENA_H
#define BL_ENGINE_CORE_ARENA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct bl_chunk;

/* A zeroed one is empty. */
struct bl_arena {
    struct bl_chunk *chunks;
    uint8_t *next;
    size_t left;
    size_t used;
};

/* Aligned to 64 bytes, with BL_SLACK readable on both sides. NULL when memory runs out. */
void *bl_arena_take(struct bl_arena *arena, size_t size);

/* Takes back what was handed out since `earlier` was copied from the arena. */
void bl_arena_rewind(struct bl_arena *arena, const struct bl_arena *earlier);

void bl_arena_reset(struct bl_arena *arena);
void bl_arena_free(struct bl_arena *arena);

bool bl_arena_holds(const struct bl_arena *arena, const void *address);

#endif
