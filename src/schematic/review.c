/* The checks that hold for any part. */
#include "schematic/review.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/append.h"
#include "engine/pace.h"
#include "engine/survey.h"
#include "rules/pin_limits.h"
#include "schematic/net_facts.h"

#define RULE(name, id, text) \
    static const struct bl_rule name = {id, BL_INFERRED, text, "Schematic review", .since = 2}

RULE(floating, BL_INPUT_FLOATING, "An input is driven, pulled or tied");
RULE(contention, BL_BUS_CONTENTION, "Only one output drives a net");
RULE(broken, BL_PAIR_BROKEN, "Both legs of a pair go the same way");
RULE(swapped, BL_PAIR_SWAPPED, "A pair's true leg goes to the true pin");
RULE(overdriven, BL_ABSOLUTE_MAXIMUM, "A rail that holds a pin is within its rating");
RULE(wrong_level, BL_LOGIC_LEVEL, "A rail that holds an input high meets its thresholds");

/* A pin that can float shares its net in order, unless its straps keep it on. */
static void review_second_output(struct bl_board_review *review, const struct bl_board_net *net)
{
    const struct bl_pin pin = net->at.pin;
    const char *others = net->outside ? net->outside : "the pins with no model";
    const enum bl_direction direction = bl_port_def(pin.port)->direction;
    if (direction == BL_IN || direction == BL_INOUT)
        bl_review_raise(review, pin, &contention,
                        "is driven by two outputs among %s. Only one may drive a net.", others);
    else if (bl_review_always_drives(review, pin))
        bl_review_raise(review, pin, &contention,
                        "is an output, and there is another among %s. Only one may drive a net.",
                        others);
}

static void review_flaw(struct bl_board_review *review, const struct bl_board_net *net)
{
    static const char *const causes[] = {
        [BL_FLAW_ONE_LEG] = "only one leg connected. Wire the other leg to the same place",
        [BL_FLAW_ONE_CAPACITOR] = "a capacitor in only one leg. Couple both legs alike",
        [BL_FLAW_JOINED_LEGS] = "its legs joined, so it carries no signal. Part them"};
    const struct bl_pin pin = net->at.pin;
    const struct bl_port *far = bl_net_next((struct bl_pin){pin.port, pin.shift, 1}).port;
    const char *partner = far != pin.port ? bl_port_name(far) : net->outside;
    const enum bl_direction direction = bl_port_def(pin.port)->direction;
    if (net->is_rail && (direction == BL_OUT || direction == BL_TRISTATE))
        bl_review_raise(
            review, pin, &contention,
            "is an output, but it is tied to a rail. Leave it open, or use a resistor.");
    else if (net->flaw == BL_FLAW_SECOND_OUTPUT)
        review_second_output(review, net);
    else if (net->flaw != BL_FLAW_NONE)
        bl_review_raise(review, pin, &broken, "is a pair%s%s%s with %s.",
                        partner ? ", wired to " : "", partner ? partner : "", partner ? "," : "",
                        causes[net->flaw]);
}

void bl_review_input(struct bl_board_review *review, struct bl_pin bit)
{
    const struct bl_net_facts *facts = bl_facts_of(review, bit);
    bool *is_reviewed = &bl_facts_of(review, bit)->is_reviewed;
    if (*is_reviewed || facts->driver.port || facts->is_reached || facts->strap || facts->pull ||
        facts->own_pull || bl_names_find(&review->hosted, bl_port_part(bit.port)->name))
        return;
    *is_reviewed = true;
    bl_review_raise(review, bit, &floating,
                    "floats: nothing drives it, and it has no pull. Tie it to a rail, or wire it "
                    "to an output.");
}

static void review_swap(struct bl_board_review *review, struct bl_pin pin, const char *other)
{
    bl_review_raise(review, pin, &swapped,
                    "has its legs swapped against %s, so it sees the data inverted. Swap them "
                    "back, unless the code or a register makes up for it.",
                    other);
}

static void review_drivers(struct bl_board_review *review, struct bl_pin start)
{
    struct bl_pin first = {NULL}, bit = start;
    do {
        const bool drives = bl_review_always_drives(review, bit);
        if (drives && first.port && !bl_review_take_turns(review, first, bit))
            bl_review_raise(review, first, &contention,
                            "is an output, and so is %s. Only one may drive a net; remove one, or "
                            "join them through a gate.",
                            bl_review_show(review, bit).text);
        if (drives && !first.port)
            first = bit;
        bit = bl_net_next(bit);
    } while (!bl_pins_overlap(bit, start));
}

static void review_rail_at(struct bl_board_review *review, struct bl_pin pin,
                           const struct bl_board_net *net)
{
    const struct bl_pin_limits limits = bl_pin_limits(pin.port);
    const bool may_be_driven = net->outside || bl_facts_of(review, pin)->driver.port;
    const bool is_input = bl_port_def(pin.port)->direction == BL_IN;
    const char *verb = net->is_rail ? "tied" : "pulled";
    if (bl_volts_exceed(net->volts, limits.rating_high))
        bl_review_raise(review, pin, &overdriven,
                        "is %s to %s, but can be damaged above %s. Use the rail of %s.", verb,
                        bl_show_volts(net->volts).text, bl_show_volts(limits.rating_high).text,
                        limits.supply_name);
    else if (is_input && bl_volts_exceed(net->volts, limits.input_most))
        bl_review_raise(review, pin, &wrong_level,
                        "is %s to %s, but takes at most %s. Use the rail of %s.", verb,
                        bl_show_volts(net->volts).text, bl_show_volts(limits.input_most).text,
                        limits.supply_name);
    else if (is_input && !may_be_driven && bl_volts_exceed(limits.input_high, net->volts))
        bl_review_raise(review, pin, &wrong_level,
                        "is %s to %s, but needs at least %s for high. Use the rail of %s.", verb,
                        bl_show_volts(net->volts).text, bl_show_volts(limits.input_high).text,
                        limits.supply_name);
}

/* Every pin of a net meets the rail that ties or pulls it high. */
static void review_rail(struct bl_board_review *review, const struct bl_board_net *net)
{
    struct bl_pin bit = net->at.pin;
    do {
        review_rail_at(review, bit, net);
        bit = bl_net_next(bit);
    } while (!bl_pins_overlap(bit, net->at.pin));
}

static void review_net(struct bl_board_review *review, const struct bl_board_net *net)
{
    const struct bl_pin pin = net->at.pin;
    const struct bl_pin_def *def = bl_port_def(pin.port);
    const struct bl_net_facts *facts = bl_facts_of(review, pin);
    if (facts->net != net || pin.width > 1)
        return;
    review_drivers(review, pin);
    if (net->volts > 0)
        review_rail(review, net);
    if ((bl_is_lane(pin.port) || net->legs) && net->way.invert)
        review_swap(review, pin, "the names of its nets");
    if (!bl_is_lane(pin.port) && def->direction == BL_IN)
        bl_review_input(review, pin);
}

static void review_wire(struct bl_board_review *review, const struct bl_board_wire *wire)
{
    const struct bl_board_net *net = bl_facts_of(review, wire->to.pin)->net;
    if (net && !net->way.invert && wire->options.invert &&
        (bl_is_lane(wire->to.pin.port) || net->legs))
        review_swap(review, wire->to.pin, bl_port_name(wire->from.pin.port));
}

static void review_in_full(struct bl_board_review *review)
{
    const struct bl_board *board = review->board;
    for (size_t i = 0; i < board->nets.count; i++)
        review_net(review, board->nets.items[i]);
    for (size_t i = 0; i < board->wires.count; i++)
        review_wire(review, &board->wires.items[i]);
    for (size_t i = 0; i < board->parts.count; i++)
        bl_review_chip(review, board->parts.items[i]);
    for (size_t i = 0; i < bl_sim_port_count(board->sim); i++) {
        struct bl_port *port = bl_sim_port_at(board->sim, i);
        const enum bl_direction direction = bl_port_def(port)->direction;
        if (bl_is_lane(port) && (direction == BL_IN || direction == BL_INOUT))
            bl_review_coupling(review, (struct bl_pin){port, 0, 1});
    }
}

static void raise_remarks(void *context)
{
    const struct bl_board_review *review = context;
    for (const struct bl_remark *remark = review->remarks; remark; remark = remark->next) {
        for (size_t i = 0; i < remark->count; i++)
            bl_part_raise_rule(remark->part, remark->rule, 0, remark->text);
    }
}

bool bl_review_board(struct bl_board *board, bool in_full, struct bl_error *error)
{
    if (!in_full && board->nets.count == 0)
        return true;
    struct bl_board_review review = {board, error};
    bl_review_gather(&review);
    for (size_t i = 0; i < board->nets.count; i++)
        review_flaw(&review, board->nets.items[i]);
    if (in_full)
        review_in_full(&review);
    bl_sim_guard(board->sim, raise_remarks, &review);
    bl_store_free(&review.store);
    return !review.has_failed && bl_sim_is_sound(board->sim, error);
}

/* The next PART.PIN in the text, which is then moved past it. */
static bool next_pin(const struct bl_board *board, const char **text, struct bl_pin *pin)
{
    while (**text) {
        char word[128];
        int length = (int)strcspn(*text, " ,");
        const char *start = *text;
        *text += length ? length : 1;
        while (length > 0 && !isalnum((unsigned char)start[length - 1]))
            length--;
        snprintf(word, sizeof word, "%.*s", length, start);
        char *dot = strchr(word, '.');
        if (!dot)
            continue;
        *dot = '\0';
        const struct bl_part *part = bl_names_find(&board->part_names, word);
        struct bl_error ignored;
        if (part && bl_part_find_pin(part, dot + 1, pin, &ignored))
            return true;
    }
    return false;
}

static bool is_on_net(struct bl_pin pin, const struct bl_board_net *net)
{
    const struct bl_pin start = {net->at.pin.port, net->at.pin.shift, 1};
    struct bl_pin bit = start;
    do {
        if (bl_pins_overlap(bit, pin))
            return true;
        bit = bl_net_next(bit);
    } while (!bl_pins_overlap(bit, start));
    return false;
}

const char *bl_review_name_nets(struct bl_board *board, const struct bl_tally *tally)
{
    enum { MOST_NAMED = 4 };
    const char *rest = tally->message;
    struct bl_pin first, second;
    if (board->nets.count == 0 || strstr(rest, " (net") || !next_pin(board, &rest, &first))
        return tally->message;
    if (!next_pin(board, &rest, &second) || !bl_ports_are_joined(first.port, second.port))
        second = first;
    char names[400] = "";
    size_t count = 0;
    for (size_t i = 0; i < board->nets.count; i++) {
        const struct bl_board_net *net = board->nets.items[i];
        if (net->at.pin.width == 1 && is_on_net(first, net) && is_on_net(second, net) &&
            count++ < MOST_NAMED)
            bl_append(names, sizeof names, "%s%s", *names ? ", " : "",
                      net->legs ? net->legs : net->name);
    }
    if (count > MOST_NAMED)
        bl_append(names, sizeof names, " and %zu more", count - MOST_NAMED);
    struct bl_error ignored;
    const char *text = count ? bl_store_print(&board->store, &ignored, "%s %s %s.", tally->message,
                                              count == 1 ? "The net is" : "The nets are", names)
                             : NULL;
    return text ? text : tally->message;
}
