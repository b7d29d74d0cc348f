/* The `allow` section, and the findings that a script expects. */
#include <strings.h>

#include "board/reader.h"

static bool read_id(struct bl_reader *reader, const struct bl_tree *tree, const char **id)
{
    const struct bl_catalog *catalog = &reader->board->catalog;
    struct bl_nearest nearest = {.written = tree->text};
    for (size_t i = 0; i < catalog->finding_ids.count; i++) {
        *id = catalog->finding_ids.items[i];
        if (strcasecmp(*id, tree->text) == 0)
            return true;
    }
    for (size_t i = 0; i < catalog->finding_ids.count; i++)
        bl_nearest_offer(&nearest, catalog->finding_ids.items[i]);
    return bl_refuse(reader, tree, "unknown finding '%s'; %s", tree->text,
                     bl_nearest_advice(&nearest).text);
}

bool bl_read_allowance(struct bl_reader *reader, const struct bl_tree *tree,
                       struct bl_finding_match *match)
{
    static const struct bl_option options[] = {
        {"finding", BL_OPTION_TEXT, .help = "its id", .required = true},
        {"part", BL_OPTION_PART},
        {"max", BL_OPTION_INTEGER, .most = 1e18},
        {NULL},
    };
    struct bl_allowance allowance = {.most = UINT64_MAX};
    const struct bl_tree *id = tree;
    if (tree->kind != BL_TREE_TEXT) {
        struct bl_values values;
        if (!bl_read_values(reader, tree, "a finding", options, NULL, &values) ||
            !bl_resolve_references(reader))
            return false;
        id = bl_tree_get(tree, "finding");
        allowance.match.part = bl_value(&values, "part")->part;
        if (bl_value(&values, "max")->given)
            allowance.most = (uint64_t)bl_value(&values, "max")->integer;
    }
    if (!read_id(reader, id, &allowance.match.id))
        return false;
    if (reader->board->allowances.count == BL_MOST_ALLOWANCES)
        return bl_refuse(reader, tree, "the board passes the limit of %d allowed findings",
                         BL_MOST_ALLOWANCES);
    *match = allowance.match;
    return bl_reader_push(reader, reader->board->allowances, allowance);
}

static bool read_row(struct bl_reader *reader, const struct bl_tree *written)
{
    const struct bl_tree *row = bl_expand(reader, written);
    struct bl_finding_match match;
    return row && (bl_tree_is_blank(row) || bl_read_allowance(reader, row, &match));
}

bool bl_read_allowances(struct bl_reader *reader, const struct bl_tree *allow)
{
    if (allow->kind == BL_TREE_TEXT)
        allow = bl_expand(reader, allow);
    if (allow && allow->kind != BL_TREE_LIST)
        return bl_for_each(reader, allow, read_row, allow);
    return allow && bl_for_each_item(reader, allow, "'allow'", read_row);
}
