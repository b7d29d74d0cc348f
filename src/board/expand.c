/* Parameters, and their substitution for $name and $(...). */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "board/reader.h"

static size_t name_length(const char *text, const char *extra)
{
    size_t length = 0;
    while (text[length] && (isalnum((unsigned char)text[length]) || text[length] == '_' ||
                            text[length] & 0x80 || strchr(extra, text[length])))
        length++;
    return isdigit((unsigned char)*text) ? 0 : length;
}

bool bl_is_name(const char *text, const char *extra)
{
    const size_t length = name_length(text, extra);
    return length > 0 && length <= BL_MOST_NAME_BYTES && !text[length];
}

bool bl_spend_values(struct bl_reader *reader, const struct bl_tree *tree, uint64_t count)
{
    if (count > BL_MOST_VALUES - reader->value_count)
        return bl_refuse(reader, tree,
                         "written out in full, the board passes the limit of %d values",
                         BL_MOST_VALUES);
    reader->value_count += (size_t)count;
    return true;
}

bool bl_declare_params(struct bl_reader *reader, const struct bl_tree *params)
{
    if (!bl_tree_must_be(params, BL_TREE_MAP, "'params'", reader->error))
        return false;
    for (size_t i = 0; i < params->count; i += 2) {
        const struct bl_tree *key = &params->items[i];
        if (!bl_is_name(key->text, "-"))
            return bl_refuse(reader, key,
                             "'%s' cannot name a parameter; use up to %d letters, digits and '_'",
                             key->text, BL_MOST_NAME_BYTES);
        struct bl_param *param = bl_store_take(reader->store, 1, sizeof *param, reader->error);
        if (!param ||
            !bl_names_put(&reader->params, reader->store, key->text, param, reader->error))
            return bl_tree_blame(key, reader->error);
        *param = (struct bl_param){.key = key, .value = key[1]};
    }
    return true;
}

static bool refuse_name(const struct bl_reader *reader, const char *name)
{
    struct bl_nearest nearest = {.written = name};
    for (const struct bl_variable *variable = reader->variables; variable;
         variable = variable->outer)
        bl_nearest_offer(&nearest, variable->name);
    for (size_t i = 0; i < reader->params.room; i++) {
        if (reader->params.slots[i].name)
            bl_nearest_offer(&nearest, reader->params.slots[i].name);
    }
    if (!nearest.best[0])
        return bl_bad_input(reader->error, "unknown parameter '%s'; the board has no 'params'",
                            name);
    return bl_bad_input(reader->error, "unknown parameter '%s'; %s", name,
                        bl_nearest_advice(&nearest).text);
}

bool bl_apply_setting(struct bl_reader *reader, const char *setting)
{
    const char *equals = strchr(setting, '=');
    if (!equals)
        return bl_bad_input(reader->error, "--set: '%s' is not NAME=VALUE", setting);
    const char *name =
        bl_store_print(reader->store, reader->error, "%.*s", (int)(equals - setting), setting);
    const char *text = bl_store_print(reader->store, reader->error, "%s", equals + 1);
    if (!name || !text)
        return false;
    struct bl_param *param = bl_names_find(&reader->params, name);
    if (!param) {
        refuse_name(reader, name);
        bl_error_prefix(reader->error, "%s: ", reader->board->path);
        return false;
    }
    const struct bl_tree given = {.line = param->key->line,
                                  .file = param->key->file,
                                  .folder = "",
                                  .text = text,
                                  .weight = 1};
    const bool is_text = param->value.kind == BL_TREE_TEXT;
    *param = (struct bl_param){param->key, given, BL_PARAM_READY, true};
    return is_text || bl_tree_parse(reader->store, text, &given, &param->value, reader->error);
}

static bool expand_into(struct bl_reader *reader, const struct bl_tree *tree, struct bl_tree *copy);

static bool prepare(struct bl_reader *reader, struct bl_param *param)
{
    if (param->state == BL_PARAM_EXPANDING)
        return bl_refuse(reader, param->key, "the parameter '%s' is defined in terms of itself",
                         param->key->text);
    if (param->state == BL_PARAM_READY)
        return true;
    const struct bl_variable *variables = reader->variables;
    const struct bl_tree written = param->value;
    reader->variables = NULL;
    param->state = BL_PARAM_EXPANDING;
    const bool expanded = expand_into(reader, &written, &param->value);
    param->state = BL_PARAM_READY;
    reader->variables = variables;
    return expanded;
}

bool bl_look_up(struct bl_reader *reader, const struct bl_tree *user, const char *name,
                struct bl_tree *value)
{
    for (const struct bl_variable *variable = reader->variables; variable;
         variable = variable->outer) {
        if (strcmp(variable->name, name) == 0) {
            *value = variable->value;
            return true;
        }
    }
    struct bl_param *param = bl_names_find(&reader->params, name);
    if (!param) {
        refuse_name(reader, name);
        bl_tree_blame(user, reader->error);
        return false;
    }
    if (!prepare(reader, param))
        return false;
    *value = param->value;
    if (param->is_set) {
        value->file = user->file;
        value->line = user->line;
    }
    return true;
}

static bool is_known(const struct bl_reader *reader, const char *name)
{
    for (const struct bl_variable *variable = reader->variables; variable;
         variable = variable->outer) {
        if (strcmp(variable->name, name) == 0)
            return true;
    }
    return bl_names_find(&reader->params, name) != NULL;
}

struct builder {
    char text[BL_MOST_TEXT_BYTES + 2];
    size_t used;
    const char *folder;
};

static void add(struct builder *builder, const char *text, size_t length)
{
    length = BL_MIN(length, BL_MOST_TEXT_BYTES + 1 - builder->used);
    memcpy(builder->text + builder->used, text, length);
    builder->used += length;
    builder->text[builder->used] = 0;
}

/* Adds the value of the $(...) at *at, and moves past it. */
static bool add_reference(struct bl_reader *reader, const struct bl_tree *tree, const char **at,
                          struct builder *builder)
{
    const char *inside = *at + 2;
    size_t length = 0;
    for (size_t open = 1; (open += (size_t)((inside[length] == '(') - (inside[length] == ')')));) {
        if (!inside[length++])
            return bl_refuse(reader, tree, "'%s' has a '$(' with no ')'", tree->text);
    }
    *at = inside + length + 1;
    char text[256];
    if (length >= sizeof text)
        return bl_refuse(reader, tree, "a $(...) is longer than the limit of %zu bytes",
                         sizeof text - 1);
    snprintf(text, sizeof text, "%.*s", (int)length, inside);
    if (!is_known(reader, text)) {
        int64_t number;
        if (!bl_evaluate(reader, tree, text, &number))
            return false;
        add(builder, text, (size_t)snprintf(text, sizeof text, "%" PRId64, number));
        return true;
    }
    struct bl_tree value;
    if (!bl_look_up(reader, tree, text, &value))
        return false;
    if (value.kind != BL_TREE_TEXT)
        return bl_refuse(reader, tree, "'%s' is a list or map; write $%s as a whole value", text,
                         text);
    /* A path is relative to wherever its beginning was written. */
    if (builder->used == 0 && *value.text)
        builder->folder = value.folder;
    add(builder, value.text, strlen(value.text));
    return true;
}

static bool add_dollar(struct bl_reader *reader, const struct bl_tree *tree, const char **at,
                       struct builder *builder)
{
    char name[BL_MOST_NAME_BYTES + 1];
    snprintf(name, sizeof name, "%.*s", (int)name_length(*at + 1, ""), *at + 1);
    if (is_known(reader, name))
        return bl_refuse(reader, tree, "inside text, write $%s as $(%s); a plain '$' is $$", name,
                         name);
    add(builder, "$", 1);
    *at += (*at)[1] == '$' ? 2 : 1;
    return true;
}

static bool expand_text(struct bl_reader *reader, const struct bl_tree *tree, struct bl_tree *copy)
{
    if (tree->text[0] == '$' && bl_is_name(tree->text + 1, "-"))
        return bl_look_up(reader, tree, tree->text + 1, copy) &&
               bl_spend_values(reader, tree, copy->weight);
    struct builder builder;
    builder.used = 0;
    builder.folder = tree->folder;
    for (const char *at = tree->text;;) {
        const size_t plain = strcspn(at, "$");
        add(&builder, at, plain);
        at += plain;
        if (!*at)
            break;
        if (!(at[1] == '(' ? add_reference : add_dollar)(reader, tree, &at, &builder))
            return false;
    }
    if (builder.used > BL_MOST_TEXT_BYTES)
        return bl_refuse(reader, tree, "written out, this value passes the limit of %d bytes",
                         BL_MOST_TEXT_BYTES);
    copy->folder = builder.folder;
    copy->text = bl_store_print(reader->store, reader->error, "%s", builder.text);
    return copy->text != NULL;
}

static bool expand_items(struct bl_reader *reader, const struct bl_tree *tree, struct bl_tree *copy)
{
    copy->items = bl_store_take(reader->store, tree->count, sizeof *copy->items, reader->error);
    if (!copy->items)
        return false;
    const bool is_map = tree->kind == BL_TREE_MAP;
    bool keys_changed = false;
    copy->count = 0;
    copy->weight = 1;
    for (size_t i = 0; i < tree->count; i++) {
        const bool is_key = is_map && i % 2 == 0;
        /* The `each` of a part, wire or step has been dealt with by now. */
        if (is_key && reader->depth == 1 && strcmp(tree->items[i].text, "each") == 0) {
            i++;
            continue;
        }
        struct bl_tree *item = &copy->items[copy->count++];
        if (!expand_into(reader, &tree->items[i], item))
            return false;
        copy->weight += item->weight;
        keys_changed |= is_key && item->text != tree->items[i].text;
    }
    return !keys_changed || bl_tree_check_keys(copy, reader->error);
}

static bool expand_into(struct bl_reader *reader, const struct bl_tree *tree, struct bl_tree *copy)
{
    *copy = *tree;
    if (!bl_spend_values(reader, tree, 1))
        return false;
    if (tree->kind == BL_TREE_TEXT && !strchr(tree->text, '$'))
        return true;
    if (reader->depth == BL_MOST_NESTING)
        return bl_refuse(reader, tree, "aliases and parameters nest deeper than the limit of %d",
                         BL_MOST_NESTING);
    reader->depth++;
    const bool expanded =
        (tree->kind == BL_TREE_TEXT ? expand_text : expand_items)(reader, tree, copy);
    reader->depth--;
    return expanded || bl_tree_blame(tree, reader->error);
}

const struct bl_tree *bl_expand(struct bl_reader *reader, const struct bl_tree *tree)
{
    struct bl_tree *copy = bl_store_take(reader->store, 1, sizeof *copy, reader->error);
    if (!copy)
        bl_tree_blame(tree, reader->error);
    return copy && expand_into(reader, tree, copy) ? copy : NULL;
}
