#include "engine/core/arena.h"

#include <stdlib.h>

#include "base/bits.h"
#include "base/macros.h"

enum { ALIGNMENT = 64, SMALLEST_CHUNK = 4096 };

/* It stands in the slack before its own memory. */
struct bl_chunk {
    struct bl_chunk *older;
    size_t size;
};

static void begin_chunk(struct bl_arena *arena)
{
    arena->next = (uint8_t *)arena->chunks + BL_SLACK;
    arena->left = arena->chunks->size;
}

void *bl_arena_take(struct bl_arena *arena, size_t size)
{
    if (size > SIZE_MAX / 8)
        return NULL;
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size > arena->left || !arena->chunks) {
        const size_t room = BL_MAX(2 * (arena->used + size), SMALLEST_CHUNK);
        struct bl_chunk *chunk = aligned_alloc(ALIGNMENT, room + 2 * BL_SLACK);
        if (!chunk)
            return NULL;
        *chunk = (struct bl_chunk){arena->chunks, room};
        arena->chunks = chunk;
        begin_chunk(arena);
    }
    uint8_t *block = arena->next;
    arena->next += size;
    arena->left -= size;
    arena->used += size;
    return block;
}

void bl_arena_rewind(struct bl_arena *arena, const struct bl_arena *earlier)
{
    if (arena->chunks == earlier->chunks) {
        *arena = *earlier;
        return;
    }
    arena->used = earlier->used;
    begin_chunk(arena);
}

static void free_chunks(struct bl_chunk *chunk)
{
    while (chunk) {
        struct bl_chunk *older = chunk->older;
        free(chunk);
        chunk = older;
    }
}

void bl_arena_reset(struct bl_arena *arena)
{
    if (!arena->chunks)
        return;
    /* The newest chunk is the largest, and soon is large enough to be the only one. */
    free_chunks(arena->chunks->older);
    arena->chunks->older = NULL;
    arena->used = 0;
    begin_chunk(arena);
}

void bl_arena_free(struct bl_arena *arena)
{
    free_chunks(arena->chunks);
    *arena = (struct bl_arena){0};
}

bool bl_arena_holds(const struct bl_arena *arena, const void *address)
{
    const struct bl_chunk *chunk = arena->chunks;
    while (chunk && (uintptr_t)address - ((uintptr_t)chunk + BL_SLACK) >= chunk->size)
        chunk = chunk->older;
    return chunk != NULL;
}
