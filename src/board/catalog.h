/* Every part type that a board may name. Each board has a catalog of its own. */
#ifndef BL_BOARD_CATALOG_H
#define BL_BOARD_CATALOG_H

#include "base/array.h"
#include "board/store.h"
#include "engine/pins.h"

/* Ends with NULL. */
extern const struct bl_part_type *const bl_built_in_types[];

struct bl_loaded_plugin {
    const char *path;
    void *library;
    size_t first_type; /* in the catalog; its others follow */
};

/* A zeroed one is empty. */
struct bl_catalog {
    BL_ARRAY(const struct bl_part_type *) types; /* the built-in ones come first */
    BL_ARRAY(const char *) finding_ids;
    BL_ARRAY(struct bl_loaded_plugin) plugins;
    struct bl_store store;
};

/*
 * Lists the built-in types, and those of the files in `plugins` and in BITLANE_PLUGINS. `plugins`
 * ends with NULL, or is NULL. The catalog needs bl_catalog_close() even after a failure.
 */
bool bl_catalog_open(struct bl_catalog *catalog, const char *const *plugins,
                     struct bl_error *error);

/* Adds the types of a plug-in that is in memory already. */
bool bl_catalog_add(struct bl_catalog *catalog, const struct bl_plugin *plugin,
                    struct bl_error *error);

/* Unloads the plug-ins, and with them every text of their tables. */
void bl_catalog_close(struct bl_catalog *catalog);

/* In any letter case, or NULL. */
const struct bl_part_type *bl_catalog_find(const struct bl_catalog *catalog, const char *name);

/* The file that the type came from, or NULL for a built-in one. */
const char *bl_catalog_plugin_of(const struct bl_catalog *catalog, const struct bl_part_type *type);

#endif
