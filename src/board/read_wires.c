/* The `wires` section. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "board/keys.h"
#include "board/reader.h"

const struct bl_option bl_wire_options[] = {
    {"invert", BL_OPTION_BOOL},
    {"pull", BL_OPTION_CHOICE,
     .choices = (const char *const[]){"none", "down", "up", "mid", "low", "high", NULL}},
    {"shifter", BL_OPTION_BOOL},
    {"delay", BL_OPTION_TIME, .most = 10 * BL_MS},
    {NULL},
};

bool bl_read_coupling(struct bl_reader *reader, const struct bl_tree *tree, struct bl_wire *wire)
{
    if (!bl_tree_must_be(tree, BL_TREE_TEXT, "coupling", reader->error))
        return false;
    wire->coupling = strcasecmp(tree->text, "dc") == 0 ? BL_COUPLING_DC : BL_COUPLING_AC;
    if (wire->coupling == BL_COUPLING_DC || strcasecmp(tree->text, "ac") == 0)
        return true;
    if (!*tree->text || isalpha((unsigned char)*tree->text))
        return bl_refuse(reader, tree, "coupling: '%s' is not ac, dc or a capacitor such as 4.7uF",
                         tree->text);
    if (bl_parse_capacitance(tree->text, &wire->farads, reader->error))
        return true;
    bl_error_prefix(reader->error, "coupling: ");
    return bl_tree_blame(tree, reader->error);
}

static bool read_wire_channel(struct bl_reader *reader, const struct bl_tree *map,
                              struct bl_wire *wire)
{
    if (bl_tree_get(map, "channel"))
        return (wire->channel = bl_read_channel(reader, map)) != NULL;
    return (!bl_tree_get(map, "ends") && !bl_tree_get(map, "return-loss")) ||
           bl_refuse(reader, map,
                     "'ends' and 'return-loss' are for a wire that has a 'channel', such as "
                     "{coax: 1m}");
}

static bool read_wire_options(struct bl_reader *reader, const struct bl_tree *map,
                              struct bl_wire *wire)
{
    static const char *const others[] = {"from",    "to",   "net",      "short",       "each",
                                         "channel", "ends", "coupling", "return-loss", NULL};
    static const enum bl_pull pulls[] = {BL_PULL_NONE, BL_PULL_DOWN, BL_PULL_UP,
                                         BL_PULL_MID,  BL_PULL_DOWN, BL_PULL_UP};
    struct bl_values values;
    if (!bl_read_values(reader, map, "a wire", bl_wire_options, others, &values))
        return false;
    *wire = (struct bl_wire){
        .invert = bl_value(&values, "invert")->integer,
        .pull = pulls[bl_value(&values, "pull")->integer],
        .delay = bl_value(&values, "delay")->integer,
        .number = (uint32_t)reader->board->wires.count,
        .has_shifter = bl_value(&values, "shifter")->integer,
    };
    const struct bl_tree *coupling = bl_tree_get(map, "coupling");
    return (!coupling || bl_read_coupling(reader, coupling, wire)) &&
           read_wire_channel(reader, map, wire);
}

/* An end that is a net's name also brings what lies between that net and its pin. */
static bool read_end(struct bl_reader *reader, const struct bl_tree *tree, struct bl_named_pin *end,
                     struct bl_wire *wire)
{
    const struct bl_board_net *net = bl_names_find(&reader->board->net_names, tree->text);
    if (net && !net->is_rail) {
        *end = net->at;
        wire->invert ^= net->way.invert;
        if (wire->coupling == BL_COUPLING_DEFAULT) {
            wire->coupling = net->way.coupling;
            wire->farads = net->way.farads;
        }
        return true;
    }
    struct bl_pin pin;
    if (!bl_read_pin(reader, tree, &pin))
        return false;
    *end = (struct bl_named_pin){bl_port_part(pin.port), strchr(tree->text, '.') + 1, pin};
    return true;
}

static bool connect(struct bl_reader *reader, const struct bl_tree *first,
                    const struct bl_tree *others, size_t count, const struct bl_wire *wire)
{
    for (size_t i = 0; i < count; i++) {
        struct bl_board_wire kept = {.options = *wire};
        if (reader->board->wires.count == BL_MOST_WIRES)
            return bl_refuse(reader, &others[i], "the board passes the limit of %d wires",
                             BL_MOST_WIRES);
        if (!read_end(reader, first, &kept.from, &kept.options) ||
            !read_end(reader, &others[i], &kept.to, &kept.options) ||
            !bl_sim_connect(reader->board->sim, kept.from.pin, kept.to.pin, &kept.options,
                            reader->error))
            return bl_tree_blame(&others[i], reader->error);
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
