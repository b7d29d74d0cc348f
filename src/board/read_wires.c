/* The `wires` section. */
#include <string.h>

#include "board/keys.h"
#include "board/reader.h"

const struct bl_option bl_wire_options[] = {
    {"invert", BL_OPTION_BOOL},
    {"pull", BL_OPTION_CHOICE,
     .choices = (const char *const[]){"none", "down", "up", "mid", "low", "high", NULL}},
    {"coupling", BL_OPTION_CHOICE, .choices = (const char *const[]){"ac", "dc", NULL}},
    {"shifter", BL_OPTION_BOOL},
    {NULL},
};

static bool read_wire_options(struct bl_reader *reader, const struct bl_tree *map,
                              struct bl_wire *wire)
{
    static const char *const ends[] = {"from", "to", "net", "short", "each", "channel", NULL};
    static const enum bl_pull pulls[] = {BL_PULL_NONE, BL_PULL_DOWN, BL_PULL_UP,
                                         BL_PULL_MID,  BL_PULL_DOWN, BL_PULL_UP};
    struct bl_values values;
    if (!bl_read_values(reader, map, "a wire", bl_wire_options, ends, &values))
        return false;
    const struct bl_value *coupling = bl_value(&values, "coupling");
    *wire = (struct bl_wire){
        .invert = bl_value(&values, "invert")->integer,
        .pull = pulls[bl_value(&values, "pull")->integer],
        .coupling = !coupling->given    ? BL_COUPLING_DEFAULT
                    : coupling->integer ? BL_COUPLING_DC
                                        : BL_COUPLING_AC,
        .has_shifter = bl_value(&values, "shifter")->integer,
    };
    const struct bl_tree *channel = bl_tree_get(map, "channel");
    return !channel || (wire->channel = bl_read_channel(reader, channel)) != NULL;
}

static struct bl_named_pin as_written(const struct bl_tree *tree, struct bl_pin pin)
{
    return (struct bl_named_pin){bl_port_part(pin.port), strchr(tree->text, '.') + 1, pin};
}

static bool connect(struct bl_reader *reader, const struct bl_tree *first,
                    const struct bl_tree *others, size_t count, const struct bl_wire *wire)
{
    struct bl_pin from;
    if (!bl_read_pin(reader, first, &from))
        return false;
    for (size_t i = 0; i < count; i++) {
        struct bl_pin to;
        if (reader->board->wires.count == BL_MOST_WIRES)
            return bl_refuse(reader, &others[i], "the board passes the limit of %d wires",
                             BL_MOST_WIRES);
        if (!bl_read_pin(reader, &others[i], &to) ||
            !bl_sim_connect(reader->board->sim, from, to, wire, reader->error))
            return bl_tree_blame(&others[i], reader->error);
        const struct bl_board_wire kept = {as_written(first, from), as_written(&others[i], to),
                                           *wire};
        if (!bl_reader_push(reader, reader->board->wires, kept))
            return false;
    }
    return true;
}

static bool read_wire(struct bl_reader *reader, const struct bl_tree *written)
{
    const struct bl_tree *map = bl_expand(reader, written);
    struct bl_wire wire;
    if (!map || !read_wire_options(reader, map, &wire))
        return false;
    const struct bl_tree *from = bl_tree_get(map, "from");
    const struct bl_tree *to = bl_tree_get(map, "to");
    const struct bl_tree *shorted = bl_tree_get(map, "short");
    const struct bl_tree *net = bl_tree_get(map, "net");
    if ((net && shorted) || (net || shorted ? from || to : !from || !to))
        return bl_refuse(reader, map,
                         "a wire is {from: PIN, to: PIN or list}, or {net: [PINS]}, or "
                         "{short: [PINS]}");
    wire.is_short = shorted != NULL;
    net = net ? net : shorted;
    size_t count;
    const struct bl_tree *ends = bl_tree_several(net ? net : to, &count);
    if (net && count == 1 && wire.pull != BL_PULL_NONE)
        return connect(reader, ends, ends, 1, &wire);
    if (count < (net ? 2 : 1))
        return bl_refuse(reader, map, "a wire needs two ends or more");
    return net ? connect(reader, ends, ends + 1, count - 1, &wire)
               : connect(reader, from, ends, count, &wire);
}

bool bl_read_wires(struct bl_reader *reader, const struct bl_tree *wires)
{
    return bl_for_each_item(reader, wires, "'wires'", read_wire);
}
