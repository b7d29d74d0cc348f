#include "parts/instruments/common/bare_log.h"

#include "codes/8b10b.h"

/* When it is full it begins again, so it has room for several times what is asked for. */
enum { SPARE_ROOM = 8 };

void bl_bare_log_free(struct bl_bare_log *bare)
{
    bl_buffer_free(bare->offsets);
}

void bl_bare_log_reset(struct bl_bare_log *bare)
{
    bare->from = bare->end = 0;
}

static bool make_room(struct bl_bare_log *bare, size_t items)
{
    if (2 * items < bare->room)
        return true;
    const size_t room = SPARE_ROOM * (items + 1);
    uint32_t *tables = bl_buffer_new(room * (2 * sizeof(uint32_t) + sizeof(uint16_t)));
    if (!tables)
        return false;
    bl_bare_log_free(bare);
    *bare =
        (struct bl_bare_log){0, 0, room, (uint16_t *)(tables + 2 * room), tables, tables + room};
    return true;
}

bool bl_bare_log_cover(struct bl_bare_log *bare, const struct bl_sent_log *log, int64_t from,
                       int64_t end)
{
    /* Taking in a few more than it must saves a call for each. */
    enum { AHEAD = 64 };
    if (from >= bare->from && end <= bare->end)
        return true;
    end = BL_MIN(end + AHEAD, log->end);
    if (!make_room(bare, (size_t)(end - from)))
        return false;
    if (from < bare->from || from > bare->end || (size_t)(end - bare->from) >= bare->room)
        bare->from = bare->end = from;
    const uint16_t *sent = (const uint16_t *)log->data + (bare->end - log->start);
    uint16_t *characters = bare->characters;
    uint32_t *offsets = bare->offsets, *counts = bare->counts;
    const size_t first = (size_t)(bare->end - bare->from), stop = (size_t)(end - bare->from);
    size_t count = counts[first];
#pragma GCC unroll 4
    for (size_t offset = first; offset < stop; offset++) {
        const uint16_t character = *sent++;
        characters[count] = character;
        offsets[count] = (uint32_t)offset;
        count += character != BL_K28_5;
        counts[offset + 1] = (uint32_t)count;
    }
    bare->end = end;
    return true;
}

int64_t bl_bare_log_find_last(const struct bl_bare_log *bare, int64_t from, int64_t end,
                              const uint32_t *phrase, size_t length)
{
    const int64_t all = bare->counts[bare->end - bare->from],
                  first = bare->counts[from - bare->from];
    const int64_t stop = BL_MIN((int64_t)bare->counts[end - bare->from], all + 1 - (int64_t)length);
    const size_t found = stop > first
                             ? bl_words_to_last_phrase(bare->characters + first, sizeof(uint16_t),
                                                       (size_t)(stop - first), phrase, length)
                             : 0;
    return found ? bare->from + bare->offsets[(size_t)first + found - 1] : from - 1;
}
