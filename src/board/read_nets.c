/* The `nets` section: a schematic's names, which then stand for pins. */
#include <string.h>

#include "base/append.h"
#include "board/keys.h"
#include "board/reader.h"

const char *const bl_net_flaw_names[] = {"none",        "one-leg",       "one-capacitor",
                                         "joined-legs", "second-output", NULL};

static const struct bl_option options[] = {
    {"invert", BL_OPTION_BOOL},
    {"flaw", BL_OPTION_CHOICE, .choices = bl_net_flaw_names},
    {"voltage", BL_OPTION_VOLTAGE},
    {NULL},
};

static bool add_net(struct bl_reader *reader, const struct bl_tree *pin, struct bl_board_net net)
{
    const char *dot = strchr(pin->text, '.');
    if (!dot)
        return bl_refuse(reader, pin, "the net '%s' needs a pin, as in U1.RESET", net.name);
    struct bl_board_net *kept = bl_store_take(reader->store, 1, sizeof *kept, reader->error);
    if (!kept || !bl_read_pin(reader, pin, &net.at.pin))
        return false;
    net.at.part = bl_port_part(net.at.pin.port);
    net.at.name = dot + 1;
    *kept = net;
    return bl_reader_push(reader, reader->board->nets, kept) &&
           bl_names_put(&reader->board->net_names, reader->store, net.name, kept, reader->error);
}

/* A list of names as one text, which an empty list leaves NULL. */
static bool read_names(struct bl_reader *reader, const struct bl_tree *list, const char **names)
{
    char text[200] = "";
    size_t count;
    const struct bl_tree *pins = bl_tree_several(list, &count);
    for (size_t i = 0; i < count; i++) {
        if (!bl_tree_must_be(&pins[i], BL_TREE_TEXT, "a name", reader->error))
            return false;
        bl_append(text, sizeof text, "%s%s", i ? ", " : "", pins[i].text);
    }
    return !count || (*names = bl_store_print(reader->store, reader->error, "%s", text));
}

static bool check_name(struct bl_reader *reader, const struct bl_tree *name)
{
    if (!*name->text || strpbrk(name->text, ".=!<>"))
        return bl_refuse(reader, name, "'%s' cannot name a net; leave out . = ! < and >",
                         name->text);
    return !bl_names_find(&reader->board->net_names, name->text) ||
           bl_refuse(reader, name, "duplicate net '%s'; rename one of the two", name->text);
}

/* The name of either leg stands for the whole pair. */
static bool add_legs(struct bl_reader *reader, const struct bl_tree *list, const char *pair)
{
    struct bl_names *names = &reader->board->net_names;
    size_t count;
    const struct bl_tree *legs = bl_tree_several(list, &count);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(legs[i].text, pair) != 0 &&
            !(check_name(reader, &legs[i]) &&
              bl_names_put(names, reader->store, legs[i].text, bl_names_find(names, pair),
                           reader->error)))
            return false;
    }
    return true;
}

static bool read_net(struct bl_reader *reader, const struct bl_tree *name,
                     const struct bl_tree *body)
{
    static const char *const others[] = {"pin", "tied", "legs", "outside", "coupling", NULL};
    struct bl_board_net net = {name->text};
    if (!check_name(reader, name))
        return false;
    if (body->kind == BL_TREE_TEXT)
        return add_net(reader, body, net);
    struct bl_values values;
    if (!bl_read_values(reader, body, "a net", options, others, &values))
        return false;
    const struct bl_tree *pin = bl_tree_get(body, "pin"), *tied = bl_tree_get(body, "tied");
    const struct bl_tree *outside = bl_tree_get(body, "outside"), *legs = bl_tree_get(body, "legs");
    const struct bl_tree *coupling = bl_tree_get(body, "coupling");
    if (!pin == !tied)
        return bl_refuse(reader, body, "a net is {pin: PIN}, or for a rail {tied: [PINS]}");
    net.way.invert = bl_value(&values, "invert")->integer;
    net.flaw = (enum bl_net_flaw)bl_value(&values, "flaw")->integer;
    net.volts = bl_value(&values, "voltage")->real;
    net.is_rail = tied != NULL;
    if ((outside && !read_names(reader, outside, &net.outside)) ||
        (legs && !read_names(reader, legs, &net.legs)) ||
        (coupling && !bl_read_coupling(reader, coupling, &net.way)))
        return false;
    size_t count = 1;
    const struct bl_tree *pins = pin ? pin : bl_tree_several(tied, &count);
    for (size_t i = 0; i < count; i++) {
        if (!add_net(reader, &pins[i], net))
            return false;
    }
    return !legs || count == 0 || add_legs(reader, legs, net.name);
}

bool bl_read_nets(struct bl_reader *reader, const struct bl_tree *nets)
{
    if (!bl_tree_must_be(nets, BL_TREE_MAP, "'nets'", reader->error))
        return false;
    for (size_t i = 0; i < nets->count; i += 2) {
        const struct bl_tree *name = bl_expand(reader, &nets->items[i]);
        const struct bl_tree *body = name ? bl_expand(reader, &nets->items[i + 1]) : NULL;
        if (!body || !read_net(reader, name, body))
            return bl_tree_blame(&nets->items[i], reader->error);
    }
    return true;
}
