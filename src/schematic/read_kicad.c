/* KiCad's netlists: nested lists such as (node (ref U1) (pin 3)), with quotes from version 6 on. */
#include <stdio.h>
#include <string.h>

#include "schematic/netlist.h"

/* One more than a name may have, so that a longer one is refused if it is kept. */
struct word {
    char text[BL_NETLIST_MOST_NAME_BYTES + 2];
};

struct symbol_pin {
    const char *name;
    enum bl_symbol_pin_type type;
};

struct reader {
    struct bl_netlist *netlist;
    struct bl_error *error;
    const char *at;
    size_t line;
    size_t depth;
    struct bl_names symbol_pins; /* by "SYMBOL NUMBER", since only these have names in version 5 */
    struct bl_names aliases;
};

static void skip_space(struct reader *reader)
{
    for (; *reader->at && strchr(" \t\n\f\v", *reader->at); reader->at++)
        reader->line += *reader->at == '\n';
}

/* Empty at a bracket. */
static void read_word(struct reader *reader, struct word *word)
{
    skip_space(reader);
    const bool is_quoted = *reader->at == '"';
    const char *at = reader->at + is_quoted;
    size_t length = 0;
    for (; *at && (is_quoted ? *at != '"' : !strchr(" \t\n\f\v()", *at)); at++) {
        at += is_quoted && *at == '\\' && (at[1] == '"' || at[1] == '\\');
        reader->line += *at == '\n';
        if (length + 1 < sizeof word->text)
            word->text[length++] = *at;
    }
    word->text[length] = '\0';
    reader->at = at + (is_quoted && *at);
}

static bool is(const struct word *word, const char *text)
{
    return strcmp(word->text, text) == 0;
}

static bool has_failed(const struct reader *reader)
{
    return reader->error->status != BL_OK;
}

/*
 * Moves to the next list within the one that was opened at `depth`, and gives its first word.
 * Whatever the caller has left unread of the last one is passed over. False is that list's end.
 */
static bool next_list(struct reader *reader, size_t depth, struct word *head)
{
    while (reader->depth >= depth && !has_failed(reader)) {
        skip_space(reader);
        const char next = *reader->at;
        if (!next)
            return bl_bad_input(reader->error, "the file ends inside a list or a quotation, so it "
                                               "is cut short; export it again");
        reader->at += next == '(' || next == ')';
        if (next == ')') {
            reader->depth--;
            continue;
        }
        read_word(reader, head);
        if (next == '(' && ++reader->depth > BL_NETLIST_MOST_NESTING)
            return bl_bad_input(reader->error, "lists pass the limit of %d deep",
                                BL_NETLIST_MOST_NESTING);
        if (next == '(' && reader->depth == depth + 1)
            return true;
    }
    return false;
}

/* Reads the rest of a list such as (node (ref U1) (pin 3)). */
static bool read_fields(struct reader *reader, const char *const *keys, struct word *values,
                        size_t count)
{
    const size_t depth = reader->depth;
    struct word head;
    for (size_t i = 0; i < count; i++)
        values[i].text[0] = '\0';
    while (next_list(reader, depth, &head)) {
        for (size_t i = 0; i < count; i++) {
            if (is(&head, keys[i]))
                read_word(reader, &values[i]);
        }
    }
    return !has_failed(reader);
}

static void keep(struct reader *reader, const struct word *word, const char **text)
{
    const char *kept =
        bl_netlist_keep(reader->netlist, is(word, "~") ? "" : word->text, reader->error);
    if (kept)
        *text = kept;
}

static void take_property(struct reader *reader, struct bl_component *component,
                          const struct word *name, const struct word *value)
{
    /* KiCad's own mark is a property with no value. */
    component->is_unfitted |=
        (is(name, "dnp") && !*value->text) || bl_field_says_unfitted(name->text, value->text);
    if (bl_is_one_of(name->text, "MPN PARTNUMBER MFRPN MFGPN MFRPARTNUMBER "
                                 "MANUFACTURERPARTNUMBER"))
        keep(reader, value, &component->part_number);
}

/* (fields (field (name MPN) AS1160-BCTT) ...) */
static void read_user_fields(struct reader *reader, struct bl_component *component)
{
    const size_t depth = reader->depth;
    struct word head, name, value;
    while (next_list(reader, depth, &head)) {
        if (!next_list(reader, depth + 1, &head))
            continue;
        read_word(reader, &name);
        next_list(reader, depth + 2, &head);
        read_word(reader, &value);
        take_property(reader, component, &name, &value);
    }
}

static void read_component(struct reader *reader)
{
    const size_t depth = reader->depth;
    struct bl_component found = {0, "", "", "", "", ""};
    struct word head, words[2];
    while (next_list(reader, depth, &head)) {
        if (is(&head, "ref") || is(&head, "value")) {
            read_word(reader, words);
            keep(reader, words, is(&head, "ref") ? &found.reference : &found.value);
        } else if (is(&head, "libsource") &&
                   read_fields(reader, (const char *const[]){"lib", "part"}, words, 2)) {
            keep(reader, &words[0], &found.library);
            keep(reader, &words[1], &found.symbol);
        } else if (is(&head, "property") &&
                   read_fields(reader, (const char *const[]){"name", "value"}, words, 2)) {
            take_property(reader, &found, &words[0], &words[1]);
        } else if (is(&head, "fields")) {
            read_user_fields(reader, &found);
        }
    }
    if (has_failed(reader))
        return;
    if (bl_names_find(&reader->netlist->references, found.reference)) {
        bl_bad_input(reader->error,
                     "two components have the reference '%s'; annotate the "
                     "schematic, and export it again",
                     found.reference);
        return;
    }
    struct bl_component *component =
        bl_netlist_component(reader->netlist, found.reference, reader->error);
    if (component) {
        found.index = component->index;
        *component = found;
    }
}

static void remember(struct reader *reader, struct bl_names *names, const char *library,
                     const char *name, void *item)
{
    struct bl_store *store = &reader->netlist->store;
    const char *key = bl_store_print(store, reader->error, "%s\n%s", library, name);
    if (key && item)
        bl_names_put(names, store, key, item, reader->error);
}

static enum bl_symbol_pin_type pin_type(const struct word *word)
{
    if (is(word, "input"))
        return BL_SYMBOL_INPUT;
    if (is(word, "output"))
        return BL_SYMBOL_OUTPUT;
    return is(word, "power_in") || is(word, "power_out") ? BL_SYMBOL_POWER : BL_SYMBOL_OTHER;
}

static void read_symbol(struct reader *reader)
{
    const size_t depth = reader->depth;
    struct bl_store *store = &reader->netlist->store;
    struct word head, library = {""}, words[3];
    char *symbol = NULL;
    while (next_list(reader, depth, &head)) {
        if (is(&head, "lib")) {
            read_word(reader, &library);
        } else if (is(&head, "part")) {
            read_word(reader, words);
            symbol = bl_store_print(store, reader->error, "%zu", reader->aliases.count);
            remember(reader, &reader->aliases, library.text, words->text, symbol);
        } else if (symbol && is(&head, "aliases")) {
            while (next_list(reader, depth + 1, &head)) {
                read_word(reader, words);
                remember(reader, &reader->aliases, library.text, words->text, symbol);
            }
        } else if (symbol && is(&head, "pins")) {
            while (next_list(reader, depth + 1, &head) &&
                   read_fields(reader, (const char *const[]){"num", "name", "type"}, words, 3)) {
                struct symbol_pin *pin = bl_store_take(store, 1, sizeof *pin, reader->error);
                if (!pin)
                    return;
                *pin = (struct symbol_pin){"", pin_type(&words[2])};
                keep(reader, &words[1], &pin->name);
                remember(reader, &reader->symbol_pins, symbol, words[0].text, pin);
            }
        }
    }
}

static void read_node(struct reader *reader, struct bl_netlist_net *net)
{
    struct word words[4];
    if (!read_fields(reader, (const char *const[]){"ref", "pin", "pinfunction", "pintype"}, words,
                     4))
        return;
    struct bl_component *component = bl_names_find(&reader->netlist->references, words[0].text);
    if (!component) {
        bl_bad_input(reader->error,
                     "the net '%s' names '%s', which is not among the components "
                     "above it; export the netlist again",
                     net->name, words[0].text);
        return;
    }
    struct bl_netlist_pin *terminal =
        bl_netlist_connect(reader->netlist, component, words[1].text, net, reader->error);
    if (!terminal)
        return;
    keep(reader, &words[2], &terminal->name);
    terminal->type = pin_type(&words[3]);
}

static void read_net(struct reader *reader)
{
    const size_t depth = reader->depth;
    struct word head, name = {""};
    struct bl_netlist_net *net = NULL;
    while (next_list(reader, depth, &head)) {
        if (is(&head, "name"))
            read_word(reader, &name);
        else if (is(&head, "node") &&
                 (net || (net = bl_netlist_net(reader->netlist, name.text, reader->error))))
            read_node(reader, net);
    }
}

static void name_pins(struct reader *reader, const struct bl_component *component)
{
    char key[2 * sizeof(struct word)];
    snprintf(key, sizeof key, "%s\n%s", component->library, component->symbol);
    const char *symbol = bl_names_find(&reader->aliases, key);
    for (struct bl_netlist_pin *at = component->first; symbol && at; at = at->next_of_component) {
        snprintf(key, sizeof key, "%s\n%s", symbol, at->number);
        const struct symbol_pin *pin = bl_names_find(&reader->symbol_pins, key);
        if (pin && !*at->name) {
            at->name = pin->name;
            at->type = at->type ? at->type : pin->type;
        }
    }
}

static void read_export(struct reader *reader)
{
    struct word head;
    reader->at++;
    reader->depth = 1;
    read_word(reader, &head);
    if (!is(&head, "export"))
        bl_bad_input(reader->error,
                     "this begins '(%.40s', but a KiCad netlist begins '(export'; "
                     "in the schematic editor choose File, Export, Netlist",
                     head.text);
    while (next_list(reader, 1, &head)) {
        const bool is_wanted =
            is(&head, "components") || is(&head, "libparts") || is(&head, "nets");
        while (is_wanted && next_list(reader, 2, &head)) {
            if (is(&head, "comp"))
                read_component(reader);
            else if (is(&head, "libpart"))
                read_symbol(reader);
            else if (is(&head, "net"))
                read_net(reader);
        }
    }
    skip_space(reader);
    if (!has_failed(reader) && *reader->at && *reader->at != '\x1A')
        bl_bad_input(reader->error,
                     "there is more after the netlist's last bracket; export it again");
}

bool bl_netlist_read_kicad(struct bl_netlist *netlist, const char *path, const char *text,
                           struct bl_error *error)
{
    struct reader reader = {netlist, error, text, 1};
    error->status = BL_OK;
    skip_space(&reader);
    read_export(&reader);
    if (has_failed(&reader)) {
        bl_error_prefix(error, "%s:%zu: ", path, reader.line);
        return false;
    }
    for (size_t i = 0; i < netlist->components.count; i++)
        name_pins(&reader, netlist->components.items[i]);
    return true;
}
