#include "schematic/net_facts.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/append.h"
#include "engine/survey.h"

static struct bl_net_facts **slot_of(struct bl_board_review *review, struct bl_pin bit)
{
    char key[32];
    snprintf(key, sizeof key, "%p", (void *)bit.port);
    struct bl_net_facts **slots = bl_names_find(&review->ports, key);
    if (!slots) {
        const char *kept = bl_store_print(&review->store, review->error, "%s", key);
        slots =
            bl_store_take(&review->store, bl_port_width(bit.port), sizeof *slots, review->error);
        if (!kept || !slots ||
            !bl_names_put(&review->ports, &review->store, kept, slots, review->error))
            return NULL;
    }
    return &slots[bit.shift];
}

static enum bl_held held_by(enum bl_pull pull)
{
    static const enum bl_held levels[] = {
        [BL_PULL_DOWN] = BL_HELD_LOW, [BL_PULL_UP] = BL_HELD_HIGH, [BL_PULL_MID] = BL_HELD_MID};
    return levels[pull];
}

static void meet(struct bl_net_facts *facts, struct bl_pin bit)
{
    const struct bl_pin_def *def = bl_port_def(bit.port);
    if (def->direction != BL_IN && (!facts->driver.port || def->direction == BL_OUT))
        facts->driver = bit;
    if (def->pull != BL_PULL_NONE)
        facts->own_pull = held_by(def->pull);
}

struct bl_net_facts *bl_facts_of(struct bl_board_review *review, struct bl_pin pin)
{
    struct bl_pin bit = {pin.port, pin.shift, 1};
    struct bl_net_facts **slot = slot_of(review, bit);
    if (slot && *slot)
        return *slot;
    struct bl_net_facts *facts = bl_store_take(&review->store, 1, sizeof *facts, review->error);
    for (; facts && slot && !*slot; slot = slot_of(review, bit)) {
        *slot = facts;
        meet(facts, bit);
        bit = bl_net_next(bit);
    }
    review->has_failed |= !facts || !slot;
    return facts ? facts : &review->lost;
}

static struct bl_net_facts *facts_of_bit(struct bl_board_review *review, struct bl_pin pin,
                                         uint32_t bit)
{
    return bl_facts_of(review, (struct bl_pin){pin.port, pin.shift + bit, 1});
}

static void mark_part(struct bl_board_review *review, struct bl_names *names, struct bl_part *part)
{
    review->has_failed |= !bl_names_put(names, &review->store, part->name, part, review->error);
}

static void gather_names(struct bl_board_review *review)
{
    for (size_t i = 0; i < review->board->nets.count; i++) {
        const struct bl_board_net *net = review->board->nets.items[i];
        mark_part(review, &review->drawn, bl_port_part(net->at.pin.port));
        for (uint32_t bit = 0; bit < net->at.pin.width; bit++) {
            struct bl_net_facts *facts = facts_of_bit(review, net->at.pin, bit);
            if (!facts->net || facts->net->at.pin.width > net->at.pin.width)
                facts->net = net;
            facts->is_reached |= net->outside != NULL;
        }
    }
}

void bl_review_gather(struct bl_board_review *review)
{
    const struct bl_board *board = review->board;
    gather_names(review);
    for (size_t i = 0; i < board->wires.count; i++) {
        const struct bl_board_wire *wire = &board->wires.items[i];
        for (uint32_t bit = 0; bit < wire->to.pin.width; bit++) {
            struct bl_net_facts *facts = facts_of_bit(review, wire->to.pin, bit);
            facts->has_inversion |= wire->options.invert;
            if (wire->options.pull != BL_PULL_NONE)
                facts->pull = held_by(wire->options.pull);
        }
    }
    for (size_t i = 0; i < board->straps.count; i++) {
        const struct bl_board_strap *strap = &board->straps.items[i];
        for (uint32_t bit = 0; bit < strap->pin.width; bit++) {
            if (strap->level.driven >> bit & 1)
                facts_of_bit(review, strap->pin, bit)->strap =
                    strap->level.mid >> bit & 1     ? BL_HELD_MID
                    : strap->level.value >> bit & 1 ? BL_HELD_HIGH
                                                    : BL_HELD_LOW;
        }
    }
    for (size_t i = 0; i < board->steps.count; i++) {
        const struct bl_step *step = &board->steps.items[i];
        if (step->kind == BL_STEP_VERB)
            mark_part(review, &review->hosted, step->part);
        for (uint32_t bit = 0; step->kind == BL_STEP_SET && bit < step->pin.width; bit++)
            facts_of_bit(review, step->pin, bit)->is_reached = true;
    }
}

enum bl_held bl_held_level(struct bl_board_review *review, struct bl_pin pin)
{
    const struct bl_net_facts *facts = bl_facts_of(review, pin);
    if (facts->is_reached || facts->has_inversion)
        return BL_NOT_HELD;
    if (facts->strap)
        return facts->strap;
    /* Without a schematic, a pin that is only pulled may be firmware's or a verb's to drive. */
    const char *part = bl_port_part(pin.port)->name;
    if (facts->driver.port || !bl_names_find(&review->drawn, part) ||
        bl_names_find(&review->hosted, part))
        return BL_NOT_HELD;
    return facts->pull ? facts->pull : facts->own_pull;
}

struct bl_pin_text bl_review_show(struct bl_board_review *review, struct bl_pin pin)
{
    struct bl_pin_text shown = {""};
    const struct bl_board_net *net = bl_facts_of(review, pin)->net;
    if (net && net->at.pin.width == 1 && bl_pins_overlap(net->at.pin, pin))
        bl_append(shown.text, sizeof shown.text, "%s.%s", net->at.part->name, net->at.name);
    else if (bl_port_width(pin.port) == 1)
        bl_append(shown.text, sizeof shown.text, "%s", bl_port_name(pin.port));
    else
        bl_append(shown.text, sizeof shown.text, "%s%u", bl_port_name(pin.port),
                  pin.shift + bl_port_def(pin.port)->lowest_bit);
    if (net)
        bl_append(shown.text, sizeof shown.text, " (net%s %s)", net->legs ? "s" : "",
                  net->legs ? net->legs : net->name);
    return shown;
}

static struct bl_remark *remark_on(struct bl_board_review *review, struct bl_part *part,
                                   const struct bl_rule *rule)
{
    char key[128];
    snprintf(key, sizeof key, "%s %s", part->name, rule->id);
    struct bl_remark *remark = bl_names_find(&review->remark_names, key);
    if (remark)
        return remark;
    const char *kept = bl_store_print(&review->store, review->error, "%s", key);
    remark = bl_store_take(&review->store, 1, sizeof *remark, review->error);
    if (!kept || !remark ||
        !bl_names_put(&review->remark_names, &review->store, kept, remark, review->error))
        return NULL;
    *remark = (struct bl_remark){part, rule, .next = review->remarks};
    return review->remarks = remark;
}

void bl_review_raise(struct bl_board_review *review, struct bl_pin pin, const struct bl_rule *rule,
                     const char *format, ...)
{
    struct bl_remark *remark = remark_on(review, bl_port_part(pin.port), rule);
    review->has_failed |= !remark;
    if (!remark)
        return;
    char cause[400], text[640];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    const bool is_alike = remark->count && strcmp(cause, remark->last_cause) == 0;
    snprintf(text, sizeof text, is_alike ? "%sLikewise %s." : "%s%s ", remark->count ? " " : "",
             bl_review_show(review, pin).text);
    bl_append(text, sizeof text, "%s", is_alike ? "" : cause);
    if (strlen(remark->text) + strlen(text) < sizeof remark->text) {
        bl_append(remark->text, sizeof remark->text, "%s", text);
        snprintf(remark->last_cause, sizeof remark->last_cause, "%s", cause);
    }
    remark->count++;
}
