#include "board/catalog.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "board/plugin.h"

#define PLUGINS_VARIABLE "BITLANE_PLUGINS"

const struct bl_part_type *bl_catalog_find(const struct bl_catalog *catalog, const char *name)
{
    for (size_t i = 0; i < catalog->types.count; i++) {
        if (strcasecmp(catalog->types.items[i]->name, name) == 0)
            return catalog->types.items[i];
    }
    return NULL;
}

const char *bl_catalog_plugin_of(const struct bl_catalog *catalog, const struct bl_part_type *type)
{
    size_t index = 0;
    while (index < catalog->types.count && catalog->types.items[index] != type)
        index++;
    const char *path = NULL;
    for (size_t i = 0; i < catalog->plugins.count; i++) {
        if (catalog->plugins.items[i].first_type <= index)
            path = catalog->plugins.items[i].path;
    }
    return path;
}

static bool add_finding_id(struct bl_catalog *catalog, const char *id, struct bl_error *error)
{
    for (size_t i = 0; i < catalog->finding_ids.count; i++) {
        if (strcmp(catalog->finding_ids.items[i], id) == 0)
            return true;
    }
    return BL_PUSH(catalog->finding_ids, id) || bl_out_of_memory(error);
}

static bool add_built_in(struct bl_catalog *catalog, struct bl_error *error)
{
    bool added = true;
    for (const struct bl_part_type *const *type = bl_built_in_types; *type; type++)
        added = added && BL_PUSH(catalog->types, *type);
    for (const struct bl_finding_kind *kind = bl_finding_kinds; kind->id; kind++)
        added = added && BL_PUSH(catalog->finding_ids, kind->id);
    return added || bl_out_of_memory(error);
}

static bool add_type(struct bl_catalog *catalog, const struct bl_part_type *type,
                     struct bl_error *error)
{
    if (!type || !bl_check_type(type, error))
        return false;
    const struct bl_part_type *earlier = bl_catalog_find(catalog, type->name);
    if (earlier) {
        const char *owner = bl_catalog_plugin_of(catalog, earlier);
        return bl_bad_input(error, "the type name '%s' is taken by %s; give the part another name",
                            type->name, owner ? owner : "a built-in part");
    }
    for (size_t i = 0; i < type->rule_count; i++) {
        if (type->rules[i].text && !add_finding_id(catalog, type->rules[i].id, error))
            return false;
    }
    return BL_PUSH(catalog->types, type) || bl_out_of_memory(error);
}

bool bl_catalog_add(struct bl_catalog *catalog, const struct bl_plugin *plugin,
                    struct bl_error *error)
{
    bool added = bl_plugin_connect(plugin, error);
    for (size_t i = 0; added && plugin->types[i]; i++)
        added = add_type(catalog, bl_plugin_copy_type(plugin, i, &catalog->store, error), error);
    return added;
}

static bool is_loaded(const struct bl_catalog *catalog, const void *library)
{
    for (size_t i = 0; i < catalog->plugins.count; i++) {
        if (catalog->plugins.items[i].library == library)
            return true;
    }
    return false;
}

/* `path` lasts as long as the catalog. One file may be named twice, by a flag and the variable. */
static bool add_plugin(struct bl_catalog *catalog, const char *path, struct bl_error *error)
{
    if (!BL_RESERVE(catalog->plugins, catalog->plugins.count + 1))
        return bl_out_of_memory(error);
    void *library = path ? bl_plugin_open(path, error) : NULL;
    if (!library)
        return false;
    if (is_loaded(catalog, library)) {
        dlclose(library);
        return true;
    }
    catalog->plugins.items[catalog->plugins.count++] =
        (struct bl_loaded_plugin){path, library, catalog->types.count};
    const struct bl_plugin *plugin = bl_plugin_in(library, error);
    const bool added = plugin && bl_catalog_add(catalog, plugin, error);
    if (!added)
        bl_error_prefix(error, "%s: ", path);
    return added;
}

static bool add_from_environment(struct bl_catalog *catalog, struct bl_error *error)
{
    const char *list = secure_getenv(PLUGINS_VARIABLE);
    while (list && *(list += strspn(list, ":"))) {
        const int length = (int)strcspn(list, ":");
        if (!add_plugin(catalog, bl_store_print(&catalog->store, error, "%.*s", length, list),
                        error)) {
            bl_error_prefix(error, PLUGINS_VARIABLE ": ");
            return false;
        }
        list += length;
    }
    return true;
}

bool bl_catalog_open(struct bl_catalog *catalog, const char *const *plugins, struct bl_error *error)
{
    if (!add_built_in(catalog, error))
        return false;
    for (; plugins && *plugins; plugins++) {
        if (!add_plugin(catalog, bl_store_print(&catalog->store, error, "%s", *plugins), error))
            return false;
    }
    return add_from_environment(catalog, error);
}

void bl_catalog_close(struct bl_catalog *catalog)
{
    for (size_t i = 0; i < catalog->plugins.count; i++)
        dlclose(catalog->plugins.items[i].library);
    free(catalog->plugins.items);
    free(catalog->finding_ids.items);
    free(catalog->types.items);
    bl_store_free(&catalog->store);
}
