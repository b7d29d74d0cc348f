#include "base/copier.h"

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
        copier->failed = !bl_out_of_memory(copier->error);
    } else if (size <= saved->bytes.count - copier->at) {
        memcpy(data, saved->bytes.items + copier->at, size);
    } else {
        copier->failed = !bl_bad_input(copier->error, "it restores more state than it saved");
    }
    copier->at += size;
}
