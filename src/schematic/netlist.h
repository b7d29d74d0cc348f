/* A schematic's components and nets, as its tool exported them. Nothing here knows of models. */
#ifndef BL_SCHEMATIC_NETLIST_H
#define BL_SCHEMATIC_NETLIST_H

#include "base/array.h"
#include "board/store.h"

/* docs/limits.md states the same figures. */
enum {
    BL_NETLIST_MOST_BYTES = 64 << 20,
    BL_NETLIST_MOST_COMPONENTS = 50000,
    BL_NETLIST_MOST_NETS = 100000,
    BL_NETLIST_MOST_PINS = 300000,
    BL_NETLIST_MOST_NAME_BYTES = 1024,
    BL_NETLIST_MOST_NESTING = 32
};

/* Texts are never NULL; what the file does not say is empty. */
struct bl_component {
    size_t index;
    const char *reference;
    const char *value;
    const char *library;
    const char *symbol;
    const char *part_number; /* from a field such as MPN */
    bool is_unfitted;
    struct bl_netlist_pin *first, *last;
    size_t terminal_count;
};

struct bl_netlist_net {
    size_t index;
    const char *name;
    struct bl_netlist_pin *first, *last;
    size_t terminal_count;
};

/* As a KiCad symbol declares it. */
enum bl_symbol_pin_type { BL_SYMBOL_OTHER, BL_SYMBOL_INPUT, BL_SYMBOL_OUTPUT, BL_SYMBOL_POWER };

/* One pin of a component, on its net. */
struct bl_netlist_pin {
    size_t index;
    struct bl_component *component;
    struct bl_netlist_net *net;
    const char *number;
    const char *name; /* as the symbol has it */
    enum bl_symbol_pin_type type;
    struct bl_netlist_pin *next_of_component, *next_on_net;
};

/* NOLINTBEGIN(bugprone-macro-parentheses): `at` is declared here. */
#define BL_FOR_PINS(at, component) \
    for (const struct bl_netlist_pin *at = (component)->first; at; at = at->next_of_component)
/* NOLINTEND(bugprone-macro-parentheses) */

/* In a table, the one column for a pin may hold either. */
static inline const char *bl_pin_label(const struct bl_netlist_pin *pin)
{
    return *pin->name ? pin->name : pin->number;
}

/* A zeroed one is empty. */
struct bl_netlist {
    BL_ARRAY(struct bl_component *) components;
    BL_ARRAY(struct bl_netlist_net *) nets;
    size_t terminal_count;
    struct bl_names references, net_names, terminals;
    struct bl_store store;
};

/* KiCad's, or CSV. It needs bl_netlist_free() even after a failure. */
bool bl_netlist_read(struct bl_netlist *netlist, const char *path, struct bl_error *error);
void bl_netlist_free(struct bl_netlist *netlist);

/* For the readers. Each finds its item or adds it, keeps its own texts, and gives no place. */

const char *bl_netlist_keep(struct bl_netlist *netlist, const char *text, struct bl_error *error);
struct bl_component *bl_netlist_component(struct bl_netlist *netlist, const char *reference,
                                          struct bl_error *error);
struct bl_netlist_net *bl_netlist_net(struct bl_netlist *netlist, const char *name,
                                      struct bl_error *error);
struct bl_netlist_pin *bl_netlist_connect(struct bl_netlist *netlist,
                                          struct bl_component *component, const char *number,
                                          struct bl_netlist_net *net, struct bl_error *error);

/* `text` is the whole file. */
bool bl_netlist_read_kicad(struct bl_netlist *netlist, const char *path, const char *text,
                           struct bl_error *error);
bool bl_netlist_read_csv(struct bl_netlist *netlist, const char *path, const char *text,
                         struct bl_error *error);

/* Whether the text is one of the list's words, ignoring case and all but letters and digits. */
bool bl_is_one_of(const char *text, const char *words);

/* Whether a value or a field says so, as "10k dnp", "0R/NC" and "Do not fit" do. */
bool bl_says_unfitted(const char *text);

/* Whether a field such as Populate, with this name, says so by this value. */
bool bl_field_says_unfitted(const char *name, const char *value);

#endif
