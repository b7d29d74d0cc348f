#include "board/param_use.h"

#include <string.h>

#include "board/reader.h"

/* A value that was written as `$name` shares the parameter's text, and is no copy of it. */
static const char *param_of(const struct bl_board *board, const struct bl_tree *value)
{
    for (size_t i = 0; i < board->params.room; i++) {
        const struct bl_named *slot = &board->params.slots[i];
        if (slot->name && *value->text &&
            ((const struct bl_param *)slot->item)->value.text == value->text)
            return slot->name;
    }
    return NULL;
}

const char *bl_param_behind(const struct bl_board *board, const char *part, const char *key)
{
    const char *found = NULL;
    for (size_t i = 0; i < board->steps.count; i++) {
        const struct bl_step *step = &board->steps.items[i];
        if (step->kind != BL_STEP_VERB || strcmp(step->part->name, part) != 0)
            continue;
        const struct bl_tree *arguments = step->written + 1;
        const struct bl_tree *value =
            arguments->kind == BL_TREE_MAP ? bl_tree_get(arguments, key) : NULL;
        if (!value)
            continue;
        const char *name = param_of(board, value);
        if (!name || (found && name != found))
            return NULL;
        found = name;
    }
    return found;
}
