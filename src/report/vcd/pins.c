/* Chooses the pins that a dump holds. */
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "base/nearest.h"
#include "report/vcd/dump.h"

static bool add_trace(struct bl_vcd_dump *dump, struct bl_named_pin named, struct bl_error *error)
{
    const struct bl_pin bus = named.pin;
    if (!dump->for_sigrok || bus.width == 1)
        return BL_PUSH(dump->traces, (struct bl_vcd_trace){named, .bit = NO_BIT}) ||
               bl_out_of_memory(error);
    for (uint32_t i = 0; i < bus.width; i++) {
        named.pin = (struct bl_pin){bus.port, bus.shift + i, 1};
        if (!BL_PUSH(dump->traces, (struct bl_vcd_trace){named, .bit = i}))
            return bl_out_of_memory(error);
    }
    return true;
}

static bool add_named_pin(struct bl_vcd_dump *dump, struct bl_named_pin named,
                          struct bl_error *error)
{
    /* A part may leave an output idle while nothing reaches it. */
    if (bl_port_def(named.pin.port)->direction != BL_IN)
        bl_sim_observe(named.pin);
    return add_trace(dump, named, error);
}

static bool add_nets(struct bl_vcd_dump *dump, const struct bl_board *board, const char *pattern,
                     struct bl_error *error)
{
    for (size_t i = 0; i < board->nets.count; i++) {
        const struct bl_board_net *net = board->nets.items[i];
        struct bl_named_pin named = net->at;
        /* The trace has the pin's level, which would be wrong under an inverted net's name. */
        if (!net->way.invert)
            named.name = net->name;
        if (!net->is_rail && fnmatch(pattern, net->name, FNM_CASEFOLD) == 0 &&
            !add_named_pin(dump, named, error))
            return false;
    }
    return true;
}

static bool add_pins_in_use(struct bl_vcd_dump *dump, const struct bl_board *board,
                            const char *pattern, struct bl_error *error)
{
    const size_t before = dump->traces.count;
    for (size_t i = 0; i < board->pins.count; i++) {
        const struct bl_named_pin *named = &board->pins.items[i];
        char name[256];
        snprintf(name, sizeof name, "%s.%s", named->part->name, named->name);
        if (fnmatch(pattern, strchr(pattern, '.') ? name : named->part->name, FNM_CASEFOLD) == 0 &&
            !add_trace(dump, *named, error))
            return false;
    }
    if (dump->traces.count == before && !add_nets(dump, board, pattern, error))
        return false;
    return dump->traces.count > before ||
           bl_bad_input(error, "'%s' matches no pin that the board uses; name one as PART.PIN",
                        pattern);
}

static bool refuse_bare_name(const struct bl_board *board, const char *name, struct bl_error *error)
{
    struct bl_nearest nearest = {.written = name};
    for (size_t i = 0; i < board->parts.count; i++)
        bl_nearest_offer(&nearest, board->parts.items[i]->name);
    for (size_t i = 0; i < board->nets.count; i++)
        bl_nearest_offer(&nearest, board->nets.items[i]->name);
    return bl_bad_input(error, "unknown part or net '%s'; %s", name,
                        bl_nearest_advice(&nearest).text);
}

static bool add_signal(struct bl_vcd_dump *dump, struct bl_board *board, const char *name,
                       struct bl_error *error)
{
    if (strpbrk(name, "*?"))
        return add_pins_in_use(dump, board, name, error);
    const bool is_bare = !strchr(name, '.');
    if (is_bare && bl_names_find(&board->part_names, name))
        return add_pins_in_use(dump, board, name, error);
    const struct bl_board_net *net = is_bare ? bl_names_find(&board->net_names, name) : NULL;
    if (is_bare && !net)
        return refuse_bare_name(board, name, error);
    const char *kept = bl_store_print(&board->store, error, "%s", name);
    struct bl_subject subject;
    if (!kept || !bl_subject_find(board, kept, &subject, error))
        return false;
    if (subject.counter)
        return bl_bad_input(error, "'%s' is a counter, not a pin", name);
    const char *shown = net && !net->way.invert ? kept : subject.name;
    return add_named_pin(dump, (struct bl_named_pin){subject.part, shown, subject.pin}, error);
}

static bool is_traced(const struct bl_vcd_dump *dump, const struct bl_port *port)
{
    for (size_t i = 0; i < dump->traces.count; i++) {
        if (dump->traces.items[i].named.pin.port == port &&
            (dump->for_sigrok ||
             dump->traces.items[i].named.pin.width == bl_port_info(port)->width))
            return true;
    }
    return false;
}

static bool is_on_host_bus(const struct bl_part *part, const char *name)
{
    const char *const *pin = part->type->bus_pins;
    while (pin && *pin && strcmp(*pin, name) != 0)
        pin++;
    return pin && *pin;
}

/* A program asks for its pins only after the dump has begun, so all it might take are there. */
static bool add_host_pins(struct bl_vcd_dump *dump, const struct bl_sim *sim,
                          struct bl_error *error)
{
    for (size_t i = 0; i < bl_sim_port_count(sim); i++) {
        struct bl_port *port = bl_sim_port_at(sim, i);
        const struct bl_port_info *info = bl_port_info(port);
        const struct bl_part *part = bl_port_part(port);
        const char *name = info->name + strlen(part->name) + 1;
        const bool is_logic =
            info->def->kind == BL_PIN_LOGIC || info->def->kind == BL_PIN_THREE_LEVEL;
        const bool is_input = info->def->direction == BL_IN || info->def->direction == BL_INOUT;
        if (!is_logic || !(is_input || is_on_host_bus(part, name)) || is_traced(dump, port))
            continue;
        const struct bl_pin pin = {port, 0, info->width};
        if (!is_input)
            bl_sim_observe(pin);
        if (!add_trace(dump, (struct bl_named_pin){part, name, pin}, error))
            return false;
    }
    return true;
}

static int by_part_and_name(const void *left, const void *right)
{
    const struct bl_vcd_trace *a = left, *b = right;
    int order = strcmp(a->named.part->name, b->named.part->name);
    order = order ? order : strcmp(a->named.name, b->named.name);
    return order ? order : (a->bit > b->bit) - (a->bit < b->bit);
}

static void sort_and_drop_repeats(struct bl_vcd_dump *dump)
{
    struct bl_vcd_trace *traces = dump->traces.items;
    if (!traces)
        return;
    qsort(traces, dump->traces.count, sizeof *traces, by_part_and_name);
    size_t kept = 1;
    for (size_t i = 1; i < dump->traces.count; i++) {
        if (by_part_and_name(&traces[kept - 1], &traces[i]) != 0)
            traces[kept++] = traces[i];
    }
    dump->traces.count = kept;
}

bool bl_vcd_choose_pins(struct bl_vcd_dump *dump, struct bl_board *board,
                        const struct bl_vcd_request *request, struct bl_error *error)
{
    static const char *const everything[] = {"*", NULL};
    const bool are_chosen = request->signals && *request->signals;
    const bool adds_host_pins = request->for_program && !are_chosen;
    const char *const *signal = are_chosen ? request->signals : everything;
    for (; *signal && (board->pins.count || !adds_host_pins); signal++) {
        if (!add_signal(dump, board, *signal, error)) {
            bl_error_prefix(error, "--vcd-signals: ");
            return false;
        }
    }
    if (adds_host_pins && !add_host_pins(dump, board->sim, error))
        return false;
    sort_and_drop_repeats(dump);
    return true;
}
