/* From the names that users write to parts and pins. */
#include <stdio.h>
#include <string.h>

#include "board/reader.h"

struct bl_part *bl_board_find_part(const struct bl_board *board, const char *name,
                                   struct bl_error *error)
{
    struct bl_part *part = bl_names_find(&board->part_names, name);
    if (part)
        return part;
    struct bl_nearest nearest = {.written = name};
    for (size_t i = 0; i < board->parts.count; i++)
        bl_nearest_offer(&nearest, board->parts.items[i]->name);
    bl_bad_input(error, "unknown part '%s'; %s", name, bl_nearest_advice(&nearest).text);
    return NULL;
}

static struct bl_part *find_net(const struct bl_board *board, const char *name, const char **member,
                                struct bl_error *error)
{
    const struct bl_board_net *net = bl_names_find(&board->net_names, name);
    if (!net) {
        struct bl_nearest nearest = {.written = name};
        for (size_t i = 0; i < board->nets.count; i++)
            bl_nearest_offer(&nearest, board->nets.items[i]->name);
        bl_bad_input(error, "'%s' is neither a net nor PART.PIN; %s", name,
                     bl_nearest_advice(&nearest).text);
    } else if (net->is_rail) {
        bl_bad_input(error, "'%s' is a rail; name the pin that is tied to it, such as %s.%s", name,
                     net->at.part->name, net->at.name);
    } else if (net->way.invert && !bl_is_lane(net->at.pin.port)) {
        bl_bad_input(error,
                     "the net '%s' is the inverse of %s.%s, so only a wire may name it; "
                     "name that pin",
                     name, net->at.part->name, net->at.name);
    } else {
        *member = net->at.name;
        return bl_port_part(net->at.pin.port);
    }
    return NULL;
}

struct bl_part *bl_board_find_owner(const struct bl_board *board, const char *name,
                                    const char **member, struct bl_error *error)
{
    const char *dot = strchr(name, '.');
    if (!dot && board->nets.count)
        return find_net(board, name, member, error);
    if (!dot) {
        bl_bad_input(error, "'%s' needs a part and a name with a dot between them, as in ser.RESET",
                     name);
        return NULL;
    }
    char owner[BL_MOST_NAME_BYTES + 2];
    snprintf(owner, sizeof owner, "%.*s", (int)(dot - name), name);
    *member = dot + 1;
    return bl_board_find_part(board, owner, error);
}

struct bl_part *bl_read_part_name(struct bl_reader *reader, const struct bl_tree *tree)
{
    if (!bl_tree_must_be(tree, BL_TREE_TEXT, "a part's name", reader->error))
        return NULL;
    struct bl_part *part = bl_board_find_part(reader->board, tree->text, reader->error);
    if (!part)
        bl_tree_blame(tree, reader->error);
    return part;
}

bool bl_remember_pin(struct bl_reader *reader, const char *name, struct bl_pin pin)
{
    char key[64];
    snprintf(key, sizeof key, "%p %u %u", (void *)pin.port, pin.shift, pin.width);
    if (bl_names_find(&reader->pin_names, key))
        return true;
    const char *kept = bl_store_print(reader->store, reader->error, "%s", key);
    return kept && bl_names_put(&reader->pin_names, reader->store, kept, pin.port, reader->error) &&
           bl_reader_push(reader, reader->board->pins,
                          (struct bl_named_pin){bl_port_part(pin.port), name, pin});
}

bool bl_read_pin(struct bl_reader *reader, const struct bl_tree *tree, struct bl_pin *pin)
{
    if (!bl_tree_must_be(tree, BL_TREE_TEXT, "a pin", reader->error))
        return false;
    const char *name;
    const struct bl_part *part =
        bl_board_find_owner(reader->board, tree->text, &name, reader->error);
    if (part && bl_part_find_pin(part, name, pin, reader->error) &&
        bl_remember_pin(reader, name, *pin))
        return true;
    bl_tree_blame(tree, reader->error);
    return false;
}

bool bl_read_level(struct bl_reader *reader, const struct bl_tree *tree, struct bl_pin pin,
                   struct bl_level *level)
{
    return (bl_tree_must_be(tree, BL_TREE_TEXT, "a level", reader->error) &&
            bl_parse_level(tree->text, pin, level, reader->error)) ||
           bl_tree_blame(tree, reader->error);
}
