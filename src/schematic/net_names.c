/* The names that the board gives to the schematic's nets. */
#include <ctype.h>
#include <string.h>

#include "schematic/importer.h"

enum { LONGEST_NAME = 100, MOST_NETS_OF_A_LEG = 64 };

static bool starts(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Net-(U1-Pad3), unconnected-(U1-Pad3), NetU1_3, N$12 and N00123 are tools' own names. */
static bool is_a_label(const char *name)
{
    const char *digits = *name == 'N' ? name + 1 + strspn(name + 1, "$-") : name;
    return *name && !starts(name, "unconnected-") && !starts(name, "Net-") &&
           !starts(name, "NC_") &&
           !(starts(name, "Net") && isupper((unsigned char)name[3]) && strchr(name, '_')) &&
           digits[strspn(digits, "0123456789")] != '\0';
}

/* Like a pin's, it has no bars or brackets. What a condition could not hold becomes '_'. */
static const char *tidy(struct bl_importer *importer, const char *name)
{
    char text[LONGEST_NAME] = "";
    size_t length = 0;
    for (name += *name == '/'; *name && length + 1 < sizeof text;) {
        const bool is_slash = starts(name, "{slash}");
        const int letter = bl_take_plain_letter(&name);
        name += is_slash ? strlen("slash}") : 0;
        if (is_slash || letter < 0)
            text[length++] = '_';
        else if (letter && !strchr("~{}[]\\!", letter))
            text[length++] = (char)(isalnum(letter) || strchr("+-()#", letter) ? letter : '_');
    }
    return bl_import_print(importer, "%s", length ? text : "unnamed");
}

/* Gnd and GND are two nets, but seldom on purpose. So are two ways of writing one accent. */
static void note_near_twin(struct bl_importer *importer, struct bl_names *spellings,
                           struct bl_net_group *group)
{
    char key[LONGEST_NAME];
    size_t length = 0;
    for (const char *at = group->net->name; *at && length + 4 < sizeof key;) {
        const char *start = at;
        const int letter = bl_take_plain_letter(&at);
        while (letter < 0 && start < at)
            key[length++] = *start++;
        if (letter > 0 && letter != ' ' && (letter != '.' || *at))
            key[length++] = (char)toupper(letter);
    }
    key[length] = '\0';
    const struct bl_net_group *twin = bl_names_find(spellings, key);
    if (twin)
        bl_import_note(
            importer, "The nets '%s' and '%s' are not joined, though their names are nearly alike.",
            twin->net->name, group->net->name);
    else
        bl_import_put(importer, spellings, bl_import_print(importer, "%s", key), group);
}

/* A net goes without the path of its sheet, unless another sheet has one of that name. */
void bl_name_nets(struct bl_importer *importer)
{
    struct bl_names firsts = {0}, spellings = {0};
    for (size_t i = 0; i < importer->netlist.nets.count; i++) {
        struct bl_net_group *group = &importer->groups[i];
        group->net = importer->netlist.nets.items[i];
        const char *name = group->net->name;
        group->is_labelled = is_a_label(name);
        if (group->is_labelled)
            note_near_twin(importer, &spellings, group);
        const char *own = *name == '/' ? strrchr(name, '/') + 1 : name;
        struct bl_net_group *first = bl_names_find(&firsts, own);
        group->name = tidy(importer, first ? name : own);
        if (first)
            first->name = tidy(importer, first->net->name);
        else if (*own)
            bl_import_put(importer, &firsts, own, group);
    }
}

const char *bl_unique_name(struct bl_importer *importer, const char *wanted)
{
    const char *name = wanted;
    size_t *uses = bl_names_find(&importer->taken_names, wanted);
    while (uses && bl_names_find(&importer->taken_names, name))
        name = bl_import_print(importer, "%s_%zu", wanted, ++*uses + 1);
    bl_import_put(importer, &importer->taken_names, name,
                  bl_import_take(importer, 1, sizeof *uses));
    return name;
}

const char *bl_name_for_net(struct bl_importer *importer, const struct bl_net_group *group)
{
    const char *name = bl_unique_name(importer, group->name);
    bool is_ascii = true;
    for (const char *at = group->net->name; *at; at++)
        is_ascii &= (unsigned char)*at < 0x80;
    if (group->is_labelled && (!is_ascii || strcmp(name, group->name) != 0))
        bl_import_note(importer, "The net '%s' is named %s on the board.", group->net->name, name);
    return name;
}

/* If the two name the true and the complement leg of a pair: what they share. Otherwise NULL. */
static const char *stem_of(struct bl_importer *importer, const struct bl_net_group *plus,
                           const struct bl_net_group *minus)
{
    const char *p = plus->name, *n = minus->name;
    size_t at = 0;
    while (p[at] && p[at] == n[at])
        at++;
    if (!p[at]) {
        const bool is_barred =
            !n[at] && strpbrk(minus->net->name, "~!\\") && !strpbrk(plus->net->name, "~!\\");
        return is_barred || bl_is_one_of(n + at, "N B") || strcmp(n + at, "-") == 0 ? p : NULL;
    }
    const char signs[] = {p[at], n[at], '\0'};
    if (!n[at] || !strstr("PN pn +-", signs) || strchr(signs, ' ') ||
        strcmp(p + at + 1, n + at + 1) != 0)
        return NULL;
    const bool drops_bar = at > 0 && p[at - 1] == '_' && (!p[at + 1] || p[at + 1] == '_');
    return at > drops_bar || (*p == '+' && p[1])
               ? bl_import_print(importer, "%.*s%s", (int)(at - drops_bar), p, p + at + 1)
               : NULL;
}

static struct bl_drawn_net *add_name(struct bl_importer *importer, struct bl_part_bit *end,
                                     size_t leg, const char *name, bool invert)
{
    const struct bl_net_group *group = bl_group_of(importer, end->legs[leg], BL_BY_AC);
    struct bl_drawn_net *net = bl_import_take(importer, 1, sizeof *net);
    *net = (struct bl_drawn_net){name, .outside = group, .invert = invert,
                                 .flaw = end->nets ? BL_FLAW_NONE : end->flaw};
    if (end->pin->is_lane && (group->outside_count || group->member_count == 1))
        net->coupled = bl_outside_coupling(importer, end->legs[leg]);
    const struct bl_net_group *near = bl_group_of(importer, end->legs[leg], BL_BY_DC);
    if (!end->pin->is_lane && near->down_siemens == 0 && !group->has_shifter)
        net->volts = near->up_volts;
    /* The first stays first, since findings use it. */
    struct bl_drawn_net **place = end->nets ? &end->nets->next : &end->nets;
    net->next = *place;
    return *place = net;
}

static bool name_pair(struct bl_importer *importer, struct bl_part_bit *end, bool is_alone)
{
    const struct bl_net_group *plus = bl_group_of(importer, end->legs[BL_TRUE_LEG], BL_BY_AC);
    const struct bl_net_group *minus = bl_group_of(importer, end->legs[BL_COMPLEMENT], BL_BY_AC);
    for (const struct bl_net_group *p = plus && minus && plus != minus ? plus->first_net : NULL; p;
         p = p->next_net) {
        size_t count = 0;
        for (const struct bl_net_group *n = minus->first_net;
             p->is_labelled && n && count++ < MOST_NETS_OF_A_LEG; n = n->next_net) {
            const char *straight = stem_of(importer, p, n),
                       *crossed = straight ? NULL : stem_of(importer, n, p);
            if (!straight && !crossed)
                continue;
            const char *stem = straight ? straight : crossed;
            struct bl_drawn_net *net =
                add_name(importer, end, BL_TRUE_LEG, bl_unique_name(importer, stem),
                         crossed && is_alone && !end->is_crossed);
            for (size_t leg = 0; leg < BL_LEGS; leg++) {
                const struct bl_net_group *own = leg ? n : p;
                net->legs[leg] =
                    strcmp(own->name, stem) == 0 ? net->name : bl_name_for_net(importer, own);
            }
        }
    }
    return end->nets != NULL;
}

static void name_leg(struct bl_importer *importer, struct bl_part_bit *end, size_t leg,
                     bool is_alone)
{
    const struct bl_net_group *group = bl_group_of(importer, end->legs[leg], BL_BY_AC);
    if (!end->legs[leg] || !group)
        return;
    const bool is_lane = end->pin->is_lane;
    const bool sends = end->pin->def->direction == BL_OUT;
    /* The complement is a net of its own only if it does a job, such as feeding a second socket. */
    if (leg == BL_COMPLEMENT && end->legs[BL_TRUE_LEG] &&
        !(group->outside_count && (sends || (is_lane && !end->nets))) && !(end->flaw && !end->nets))
        return;
    const bool invert = leg == BL_COMPLEMENT && (!is_lane || (is_alone && !end->flaw));
    bool has_label = false;
    for (const struct bl_net_group *net = group->first_net; net; net = net->next_net) {
        has_label |= net->is_labelled;
        if (net->is_labelled)
            add_name(importer, end, leg, bl_name_for_net(importer, net), invert);
    }
    const bool matters =
        group->outside_count || !is_alone || end->flaw || (!is_lane && group->terminal_count > 1);
    if (!has_label && matters)
        add_name(importer, end, leg,
                 bl_name_for_net(importer, &importer->groups[end->legs[leg]->net->index]), invert);
}

void bl_name_end(struct bl_importer *importer, struct bl_part_bit *end, bool is_alone)
{
    if (end->legs[BL_COMPLEMENT] && name_pair(importer, end, is_alone))
        return;
    for (size_t leg = 0; leg < BL_LEGS; leg++)
        name_leg(importer, end, leg, is_alone);
}
