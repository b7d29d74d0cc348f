/*
 * Saves state and puts it back, for a loop that ran ahead and for a snapshot.
 *
 * Whoever owns some state writes one function that hands each piece of it to bl_copy(). The same
 * function serves both directions, so that saving and restoring cannot disagree. For a list, it
 * copies the count first and then that many items.
 */
#ifndef BL_BASE_COPIER_H
#define BL_BASE_COPIER_H

#include <stdint.h>

#include "base/array.h"
#include "base/error.h"

/* A zeroed one is empty. */
struct bl_saved_state {
    BL_ARRAY(uint8_t) bytes;
    bool is_restored_once; /* so whatever is kept for it may go after that */
};

/* Saving replaces what `saved` held. */
struct bl_copier bl_copier_to_save(struct bl_saved_state *saved, bool for_snapshot,
                                   struct bl_error *error);
struct bl_copier bl_copier_to_restore(struct bl_saved_state *saved, bool for_snapshot,
                                      struct bl_error *error);

void bl_saved_state_free(struct bl_saved_state *saved);

#define BL_COPY(copier, object) bl_copy(copier, &(object), sizeof(object))

/* The fields of a struct that come before this one. */
#define BL_COPY_UP_TO(copier, pointer, field) \
    bl_copy(copier, pointer, (size_t)((char *)&(pointer)->field - (char *)(pointer)))

/* The count and items of a BL_ARRAY, which grows if it must. */
#define BL_COPY_ITEMS(copier, array) \
    bl_copy_items(copier, &(array).items, &(array).count, &(array).room, sizeof *(array).items)
void bl_copy_items(struct bl_copier *copier, void *items, size_t *count, size_t *room,
                   size_t item_size);

/* Fails the copy, for state that cannot go back. The message says why. */
void bl_copier_refuse(struct bl_copier *copier, const char *format, ...) BL_PRINTF(2, 3);
void bl_copier_out_of_memory(struct bl_copier *copier);

#endif
