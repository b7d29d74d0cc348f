/* Loading a plug-in: a shared object that holds a user's part types. */
#ifndef BL_BOARD_PLUGIN_H
#define BL_BOARD_PLUGIN_H

#include "bitlane/part.h"
#include "board/store.h"

/* Gives what dlopen() does. Only this function's errors name the file. */
void *bl_plugin_open(const char *path, struct bl_error *error);

/* NULL if the library is no plug-in. */
const struct bl_plugin *bl_plugin_in(void *library, struct bl_error *error);

/* Checks that the plug-in is for this release, and hands it the contract's functions. */
bool bl_plugin_connect(const struct bl_plugin *plugin, struct bl_error *error);

/* One of its types with all its tables, laid out as this release expects them. */
const struct bl_part_type *bl_plugin_copy_type(const struct bl_plugin *plugin, size_t index,
                                               struct bl_store *store, struct bl_error *error);

/* Refuses a mistake in a type's tables, which the rest of Bitlane then trusts. */
bool bl_check_type(const struct bl_part_type *type, struct bl_error *error);

#endif
