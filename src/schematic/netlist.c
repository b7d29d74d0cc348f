#include "schematic/netlist.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "files/text.h"

bool bl_is_one_of(const char *text, const char *words)
{
    char plain[40];
    size_t length = 0;
    for (; *text && length < sizeof plain; text++) {
        if (isalnum((unsigned char)*text))
            plain[length++] = (char)toupper((unsigned char)*text);
    }
    while (*words) {
        const size_t size = strcspn(words, " ");
        if (size == length && memcmp(words, plain, size) == 0)
            return true;
        words += size + (words[size] != '\0');
    }
    return false;
}

bool bl_says_unfitted(const char *text)
{
    static const char *const phrases[] = {"do not ", "not fit", "no fit", "not pop", "no pop"};
    for (size_t i = 0; i < BL_COUNT(phrases); i++) {
        if (strcasestr(text, phrases[i]))
            return true;
    }
    for (const char *at = text; *at;) {
        char word[16];
        const int length = (int)strcspn(at, " ,;_/()[]*");
        snprintf(word, sizeof word, "%.*s", length, at);
        /* After a number, nF is a unit. */
        if (bl_is_one_of(word, "DNP DNF DNI DNM NC NP NM NOPOP NOFIT NOSTUFF"))
            return true;
        at += length + (at[length] != '\0');
    }
    return bl_is_one_of(text, "NC NF NP NM") || strstr(text, "DNP") || strstr(text, "DNF");
}

bool bl_field_says_unfitted(const char *name, const char *value)
{
    const bool denies = bl_is_one_of(value, "NO N FALSE 0");
    if (bl_is_one_of(name, "DNP DNF DNI DONOTPOPULATE"))
        return !denies && *value && !bl_is_one_of(value, "FIT FITTED") && !strchr("~-", *value);
    if (bl_is_one_of(name, "POPULATE POPULATED FIT FITTED"))
        return denies || bl_says_unfitted(value);
    return bl_is_one_of(name, "CONFIG ASSEMBLY") && bl_says_unfitted(value);
}

const char *bl_netlist_keep(struct bl_netlist *netlist, const char *text, struct bl_error *error)
{
    if (strlen(text) > BL_NETLIST_MOST_NAME_BYTES) {
        bl_bad_input(error, "the name '%.20s...' passes the limit of %d bytes", text,
                     BL_NETLIST_MOST_NAME_BYTES);
        return NULL;
    }
    char *kept = bl_store_print(&netlist->store, error, "%s", text);
    /* Names go into comments and onto terminals, where these would not stay text. */
    for (char *at = kept; at && *at; at++) {
        if (iscntrl((unsigned char)*at))
            *at = ' ';
    }
    return kept;
}

static bool has_room(size_t count, int most, const char *what, struct bl_error *error)
{
    return count < (size_t)most ||
           bl_bad_input(error, "the netlist passes the limit of %d %s", most, what);
}

struct bl_component *bl_netlist_component(struct bl_netlist *netlist, const char *reference,
                                          struct bl_error *error)
{
    struct bl_component *component = bl_names_find(&netlist->references, reference);
    if (component)
        return component;
    if (!*reference || strchr(reference, '?')) {
        bl_bad_input(error,
                     "a component has the reference '%s'; annotate the schematic, and "
                     "export it again",
                     reference);
        return NULL;
    }
    if (!has_room(netlist->components.count, BL_NETLIST_MOST_COMPONENTS, "components", error) ||
        !(reference = bl_netlist_keep(netlist, reference, error)) ||
        !(component = bl_store_take(&netlist->store, 1, sizeof *component, error)))
        return NULL;
    *component = (struct bl_component){netlist->components.count, reference, "", "", "", ""};
    return (BL_PUSH(netlist->components, component) || bl_out_of_memory(error)) &&
                   bl_names_put(&netlist->references, &netlist->store, reference, component, error)
               ? component
               : NULL;
}

struct bl_netlist_net *bl_netlist_net(struct bl_netlist *netlist, const char *name,
                                      struct bl_error *error)
{
    /* Each net with no name is a new one. */
    struct bl_netlist_net *net = *name ? bl_names_find(&netlist->net_names, name) : NULL;
    if (net)
        return net;
    if (!has_room(netlist->nets.count, BL_NETLIST_MOST_NETS, "nets", error) ||
        !(name = bl_netlist_keep(netlist, name, error)) ||
        !(net = bl_store_take(&netlist->store, 1, sizeof *net, error)))
        return NULL;
    *net = (struct bl_netlist_net){netlist->nets.count, name};
    return (BL_PUSH(netlist->nets, net) || bl_out_of_memory(error)) &&
                   bl_names_put(&netlist->net_names, &netlist->store, name, net, error)
               ? net
               : NULL;
}

struct bl_netlist_pin *bl_netlist_connect(struct bl_netlist *netlist,
                                          struct bl_component *component, const char *number,
                                          struct bl_netlist_net *net, struct bl_error *error)
{
    if (!(number = bl_netlist_keep(netlist, number, error)))
        return NULL;
    /* Where pins go by name, one name may stand for several that are not connected. */
    const size_t copy = bl_is_one_of(number, "NC DNC RSVDNC") ? netlist->terminal_count : 0;
    const char *key =
        bl_store_print(&netlist->store, error, "%zu %zu %s", component->index, copy, number);
    struct bl_netlist_pin *terminal = key ? bl_names_find(&netlist->terminals, key) : NULL;
    if (terminal && terminal->net != net) {
        bl_bad_input(error,
                     "pin %s of %s is on two nets, '%s' and '%s'; give each pin its own "
                     "number",
                     number, component->reference, terminal->net->name, net->name);
        return NULL;
    }
    if (terminal || !key ||
        !has_room(netlist->terminal_count, BL_NETLIST_MOST_PINS, "pins", error) ||
        !(terminal = bl_store_take(&netlist->store, 1, sizeof *terminal, error)))
        return terminal;
    *terminal = (struct bl_netlist_pin){netlist->terminal_count++, component, net, number, ""};
    *(component->last ? &component->last->next_of_component : &component->first) = terminal;
    *(net->last ? &net->last->next_on_net : &net->first) = terminal;
    component->last = net->last = terminal;
    component->terminal_count++;
    net->terminal_count++;
    return bl_names_put(&netlist->terminals, &netlist->store, key, terminal, error) ? terminal
                                                                                    : NULL;
}

bool bl_netlist_read(struct bl_netlist *netlist, const char *path, struct bl_error *error)
{
    size_t length;
    char *text = bl_text_load(path, BL_NETLIST_MOST_BYTES, &length, error);
    if (!text)
        return false;
    const char *start = text + strspn(text, " \t\n");
    bool read;
    if (*start == '<' || strncmp(start, "EESchema", strlen("EESchema")) == 0)
        read = bl_bad_input(error,
                            "%s:1: this is %s, not a netlist that Bitlane reads; export one "
                            "in the format 'KiCad', or as CSV",
                            path, *start == '<' ? "XML" : "a schematic");
    else if (*start == '(')
        read = bl_netlist_read_kicad(netlist, path, text, error);
    else
        read = bl_netlist_read_csv(netlist, path, text, error);
    free(text);
    return read &&
           (netlist->terminal_count > 0 ||
            bl_bad_input(error, "%s:1: the netlist has no pin on any net; export it again", path));
}

void bl_netlist_free(struct bl_netlist *netlist)
{
    free(netlist->components.items);
    free(netlist->nets.items);
    bl_store_free(&netlist->store);
}
