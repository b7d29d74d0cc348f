#include "board/plugin.h"

#include <dlfcn.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "engine/plugin_calls.h"

/* Records within records go no deeper, so that a table that holds itself is no endless walk. */
enum { DEEPEST_FIELDS = 8 };

void *bl_plugin_open(const char *path, struct bl_error *error)
{
    if (!*path) {
        bl_bad_input(error, "a plug-in's file name is empty");
        return NULL;
    }
    if (access(path, R_OK) != 0) {
        bl_file_error(error, "load the plug-in", path);
        return NULL;
    }
    /* dlopen() would look for a bare name among the system's libraries. */
    char named[PATH_MAX + 2];
    snprintf(named, sizeof named, "%s%s", strchr(path, '/') ? "" : "./", path);
    void *library = dlopen(named, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        bl_bad_input(error,
                     "%s: cannot load the plug-in (%s); it must be a shared object for this "
                     "machine, such as the project of 'bitlane new part' builds",
                     path, dlerror());
    return library;
}

/* Benches on other threads may be connecting the same plug-in, or already calling through it. */
static bool connect_call(const struct bl_plugin_call *call, struct bl_error *error)
{
    const bl_any_function function = bl_plugin_function(call->name);
    if (!function)
        return bl_bad_input(error, "the plug-in needs %s(), which Bitlane %s does not have",
                            call->name, BL_VERSION_TEXT);
    bl_any_function found = NULL;
    bl_any_function *pointer = call->pointer;
    if (__atomic_load_n(pointer, __ATOMIC_ACQUIRE) == function ||
        __atomic_compare_exchange_n(pointer, &found, function, false, __ATOMIC_ACQ_REL,
                                    __ATOMIC_ACQUIRE) ||
        found == function)
        return true;
    return bl_bad_input(error, "another copy of Bitlane in this process is using the plug-in; give "
                               "each its own copy of the file");
}

const struct bl_plugin *bl_plugin_in(void *library, struct bl_error *error)
{
    const struct bl_plugin *plugin = dlsym(library, "bl_plugin");
    if (!plugin)
        bl_bad_input(error, "this library is not a Bitlane plug-in; its source needs the line "
                            "BL_PLUGIN(&your_type);");
    return plugin;
}

bool bl_plugin_connect(const struct bl_plugin *plugin, struct bl_error *error)
{
    if (plugin->contract > BL_CONTRACT)
        return bl_bad_input(
            error,
            "the plug-in was built for part contract %u, but Bitlane %s has contract %d; "
            "build it against this release, or use a newer one",
            plugin->contract, BL_VERSION_TEXT, BL_CONTRACT);
    for (const struct bl_plugin_call *call = plugin->calls; call->name; call++) {
        if (!connect_call(call, error))
            return false;
    }
    return true;
}

struct copying {
    const size_t *sizes; /* the plug-in's */
    struct bl_store *store;
    struct bl_error *error;
    bool failed;
};

/* A zeroed row follows the copies. Fields that are newer than the plug-in are left at zero. */
static void *copy_rows(struct copying *copying, const void *rows, size_t count, enum bl_table table,
                       size_t size)
{
    if (!rows)
        return NULL;
    const size_t their_size = copying->sizes[table];
    char *copy = bl_store_take(copying->store, count + 1, size, copying->error);
    copying->failed |= !copy;
    for (size_t i = 0; copy && i < count; i++)
        memcpy(copy + i * size, (const char *)rows + i * their_size, BL_MIN(size, their_size));
    return copy;
}

/* The rows of every list begin with a name, which is NULL in the last. */
static size_t count_rows(const struct copying *copying, const void *rows, enum bl_table table)
{
    size_t count = 0;
    for (const char *row = rows; row && *(const char *const *)row; row += copying->sizes[table])
        count++;
    return count;
}

#define COPY_ROWS(tag, rows, count) \
    copy_rows(copying, rows, count, BL_TABLE_##tag, sizeof(struct tag))
#define COPY_LIST(tag, rows) COPY_ROWS(tag, rows, count_rows(copying, rows, BL_TABLE_##tag))

static const struct bl_option *copy_options(struct copying *copying, const struct bl_option *given,
                                            uint32_t depth)
{
    struct bl_option *options = depth < DEEPEST_FIELDS ? COPY_LIST(bl_option, given) : NULL;
    for (struct bl_option *option = options; option && option->name; option++)
        option->fields = copy_options(copying, option->fields, depth + 1);
    return options;
}

static const struct bl_verb *copy_verbs(struct copying *copying, const struct bl_verb *given)
{
    struct bl_verb *verbs = COPY_LIST(bl_verb, given);
    for (struct bl_verb *verb = verbs; verb && verb->name; verb++) {
        verb->help = verb->help ? verb->help : "";
        verb->arguments = copy_options(copying, verb->arguments, 0);
    }
    return verbs;
}

static const struct bl_easy *copy_easy(struct copying *copying, const struct bl_easy *given)
{
    struct bl_easy *easy = COPY_ROWS(bl_easy, given, 1);
    if (easy) {
        easy->watches = COPY_LIST(bl_pin_watch, easy->watches);
        easy->spi = COPY_ROWS(bl_spi_def, easy->spi, 1);
        easy->i2c = COPY_ROWS(bl_i2c_def, easy->i2c, 1);
    }
    return easy;
}

const struct bl_part_type *bl_plugin_copy_type(const struct bl_plugin *plugin, size_t index,
                                               struct bl_store *store, struct bl_error *error)
{
    struct bl_plugin_type *copy = bl_store_take(store, 1, sizeof *copy, error);
    if (!copy)
        return NULL;
    /* An older plug-in's list is shorter. */
    for (size_t i = 0; i < BL_TABLES && plugin->sizes[i]; i++)
        copy->sizes[i] = plugin->sizes[i];
    struct copying *copying = &(struct copying){copy->sizes, store, error};
    struct bl_part_type *type = memcpy(&copy->type, plugin->types[index],
                                       BL_MIN(sizeof *type, plugin->sizes[BL_TABLE_bl_part_type]));
    type->summary = type->summary ? type->summary : "";
    type->pins = COPY_LIST(bl_pin_def, type->pins);
    type->options = copy_options(copying, type->options, 0);
    type->supplies = COPY_LIST(bl_supply, type->supplies);
    type->levels = COPY_LIST(bl_pin_levels, type->levels);
    type->counters = COPY_LIST(bl_counter_def, type->counters);
    type->verbs = copy_verbs(copying, type->verbs);
    type->rules = COPY_ROWS(bl_rule, type->rules, type->rule_count);
    type->fidelity = COPY_LIST(bl_fidelity, type->fidelity);
    type->files = COPY_LIST(bl_part_file, type->files);
    type->easy = copy_easy(copying, type->easy);
    return copying->failed ? NULL : type;
}
