#include "engine/core/arena.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "base/bits.h"
#include "base/macros.h"

enum { ALIGNMENT = 64, SMALLEST_CHUNK = 4096 };

#define HUGE_PAGE ((size_t)2 << 20)

/* A new chunk could hold all that is in use, and as much again up to this. */
#define MOST_SPARE ((size_t)32 << 20)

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

/*
 * A large board passes over more small pages in each slice than the processor can keep addresses
 * for. This is only advice, so it does not matter if the system has no huge pages.
 */
static void ask_for_huge_pages(uint8_t *block, size_t size)
{
    const size_t head = -(uintptr_t)block % HUGE_PAGE;
    if (size >= head + 2 * HUGE_PAGE)
        madvise(block + head, (size - head) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

void *bl_arena_take(struct bl_arena *arena, size_t size)
{
    if (size > SIZE_MAX / 8)
        return NULL;
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size > arena->left || !arena->chunks) {
        const size_t needed = arena->used + size;
        const size_t room = BL_MAX(needed + BL_MIN(needed, MOST_SPARE), SMALLEST_CHUNK);
        struct bl_chunk *chunk = aligned_alloc(ALIGNMENT, room + 2 * BL_SLACK);
        if (!chunk)
            return NULL;
        ask_for_huge_pages((uint8_t *)chunk, room);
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
