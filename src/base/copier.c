#include "base/copier.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct bl_copier bl_copier_to_save(struct bl_saved_state *saved, bool for_snapshot,
                                   struct bl_error *error)
{
    saved->bytes.count = 0;
    return (struct bl_copier){saved, true, for_snapshot, error};
}

struct bl_copier bl_copier_to_restore(struct bl_saved_state *saved, bool for_snapshot,
                                      struct bl_error *error)
{
    return (struct bl_copier){saved, false, for_snapshot, error};
}

void bl_saved_state_free(struct bl_saved_state *saved)
{
    free(saved->bytes.items);
}

void bl_copy(struct bl_copier *copier, void *data, size_t size)
{
    struct bl_saved_state *saved = copier->saved;
    if (copier->failed || size == 0)
        return;
    if (copier->saving && BL_RESERVE(saved->bytes, copier->at + size)) {
        memcpy(saved->bytes.items + copier->at, data, size);
        saved->bytes.count = copier->at + size;
    } else if (copier->saving) {
        bl_copier_out_of_memory(copier);
    } else if (size <= saved->bytes.count - copier->at) {
        memcpy(data, saved->bytes.items + copier->at, size);
    } else {
        bl_copier_refuse(copier, "it restores more state than it saved");
    }
    copier->at += size;
}

void bl_copy_items(struct bl_copier *copier, void *items, size_t *count, size_t *room,
                   size_t item_size)
{
    size_t wanted = *count;
    BL_COPY(copier, wanted);
    if (wanted > *room && !bl_array_grow(items, room, wanted, item_size)) {
        bl_copier_out_of_memory(copier);
        return;
    }
    *count = wanted;
    void *first;
    memcpy(&first, items, sizeof first);
    bl_copy(copier, first, wanted * item_size);
}

void bl_copier_refuse(struct bl_copier *copier, const char *format, ...)
{
    if (copier->failed)
        return;
    copier->failed = true;
    copier->error->status = BL_BAD_INPUT;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(copier->error->message, sizeof copier->error->message, format, arguments);
    va_end(arguments);
}

void bl_copier_out_of_memory(struct bl_copier *copier)
{
    copier->failed = true;
    bl_out_of_memory(copier->error);
}
