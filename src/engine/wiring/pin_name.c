/* Pins by the names that users write. */
#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "base/nearest.h"
#include "engine/core/engine.h"

struct bl_shown_pin bl_show_bits(const struct bl_port *port, uint32_t shift, uint32_t width)
{
    struct bl_shown_pin shown;
    const uint32_t low = shift + port->def->lowest_bit;
    if (width == port->width)
        snprintf(shown.text, sizeof shown.text, "%s", port->name);
    else if (width == 1)
        snprintf(shown.text, sizeof shown.text, "%s%u", port->name, low);
    else
        snprintf(shown.text, sizeof shown.text, "%s%u..%u", port->name, low + width - 1, low);
    return shown;
}

/* Each skip_ function gives the text after what it matched, or NULL, and passes a NULL on. */
static const char *skip_text(const char *text, const char *wanted, size_t length)
{
    return text && strncasecmp(text, wanted, length) == 0 ? text + length : NULL;
}

static const char *skip_number(const char *text, uint32_t *number)
{
    if (!text || !isdigit((unsigned char)*text))
        return NULL;
    for (*number = 0; isdigit((unsigned char)*text); text++)
        *number = BL_MIN(*number * 10 + ((uint8_t)*text & 0xFU), 100000000);
    return text;
}

/* A numbered member may be out of range, so that the message can give the range. */
static const char *skip_name(const char *text, const struct bl_pin_def *def, uint32_t *member)
{
    const char *mark = bl_pin_def_family_mark(def);
    *member = 0;
    text = skip_text(text, def->name, mark ? (size_t)(mark - def->name) : strlen(def->name));
    if (!mark || !text)
        return text;
    if (def->letters) {
        const char *letter = *text ? strchr(def->letters, toupper((unsigned char)*text)) : NULL;
        *member = letter ? (uint32_t)(letter - def->letters) : 0;
        text = letter ? text + 1 : NULL;
    } else {
        text = skip_number(text, member);
        *member -= def->first;
    }
    return skip_text(text, mark + 1, strlen(mark + 1));
}

bool bl_parse_pin_bits(const char *text, uint32_t *high, uint32_t *low)
{
    const bool bracketed = *text == '[';
    text = skip_number(text + bracketed, high);
    *low = *high;
    const char *second = skip_text(text, "..", 2);
    second = second ? second : skip_text(text, ":", 1);
    if (second)
        text = skip_number(second, low);
    text = bracketed ? skip_text(text, "]", 1) : text;
    return text && !*text;
}

static bool take_member(const struct bl_part *part, const struct bl_row *row, uint32_t member,
                        const char *name, struct bl_pin *pin, struct bl_error *error)
{
    const struct bl_pin_def *def = row->def;
    if (part->type->has_pin && member < (1U << 30) &&
        !part->type->has_pin(part, def, member, error))
        return false;
    if (member >= bl_pin_def_members(def)) {
        char first[64];
        char last[64];
        bl_pin_def_name(def, 0, first, sizeof first);
        bl_pin_def_name(def, bl_pin_def_members(def) - 1, last, sizeof last);
        return bl_bad_input(error, "%s has no pin '%s'; those pins run from %s to %s", part->name,
                            name, first, last);
    }
    struct bl_port *port = row->ports[member];
    *pin = def->within ? (struct bl_pin){port, def->shift, def->width}
                       : (struct bl_pin){port, 0, port->width};
    return true;
}

static bool take_bits(const struct bl_pin_def *def, uint32_t high, uint32_t low, const char *name,
                      struct bl_pin *pin, struct bl_error *error)
{
    const char *part = pin->port->part->name;
    if (high < low)
        return bl_bad_input(error, "%s.%s has its low bit first; write the slice as %u..%u", part,
                            name, low, high);
    if (low < def->lowest_bit || high >= def->lowest_bit + pin->width)
        return bl_bad_input(error, "%s has no pin '%s'; the bits of that bus are %u..%u", part,
                            name, def->lowest_bit + pin->width - 1, def->lowest_bit);
    pin->shift += low - def->lowest_bit;
    pin->width = high - low + 1;
    return true;
}

static bool refuse_name(const struct bl_engine_part *part, const char *name, struct bl_error *error)
{
    struct bl_nearest nearest = {.written = name};
    for (size_t i = 0; i < part->rows.count; i++) {
        const struct bl_pin_def *def = part->rows.items[i].def;
        for (uint32_t m = 0; def->kind != BL_PIN_INTERNAL && m < bl_pin_def_members(def); m++) {
            char right[BL_NEAREST_LENGTH];
            bl_pin_def_name(def, m, right, sizeof right);
            bl_nearest_offer(&nearest, right);
        }
    }
    return bl_bad_input(error, "%s (%s) has no pin '%s'; did you mean '%s'?", part->base.name,
                        part->base.type->name, name, nearest.best);
}

static bool find_in_rows(const struct bl_part *part, const char *name, struct bl_pin *pin,
                         struct bl_error *error)
{
    const struct bl_engine_part *owner = bl_const_engine_part_of(part);
    const struct bl_row *best = NULL;
    const char *best_rest = NULL;
    uint32_t best_member = 0;
    uint32_t high = 0;
    uint32_t low = 0;
    for (size_t i = 0; i < owner->rows.count; i++) {
        const struct bl_row *row = &owner->rows.items[i];
        uint32_t member;
        const char *rest = skip_name(name, row->def, &member);
        if (!rest || row->def->kind == BL_PIN_INTERNAL)
            continue;
        /* The longest name wins; between two that differ only in case, the one as written. */
        if (best && rest <= best_rest && strcmp(name, row->def->name) != 0)
            continue;
        const bool is_bus = row->ports[0]->width > 1 || row->def->width_option;
        if (*rest && !(is_bus && bl_parse_pin_bits(rest, &high, &low)))
            continue;
        best = row;
        best_rest = rest;
        best_member = member;
    }
    if (!best)
        return refuse_name(owner, name, error);
    if (!take_member(part, best, best_member, name, pin, error))
        return false;
    return !*best_rest || (bl_parse_pin_bits(best_rest, &high, &low) &&
                           take_bits(best->def, high, low, name, pin, error));
}

void bl_part_finds_pins(struct bl_part *part, bl_pin_finder *finder)
{
    bl_engine_part_of(part)->finder = finder;
}

struct question {
    struct bl_engine_part *part;
    const char *name;
    struct bl_found_pin found;
    bool is_refused;
    struct bl_error *error;
};

static void ask_finder(void *context)
{
    struct question *question = context;
    question->is_refused = !question->part->finder(&question->part->base, question->name,
                                                   &question->found, question->error);
}

bool bl_part_find_pin(const struct bl_part *part, const char *name, struct bl_pin *pin,
                      struct bl_error *error)
{
    struct bl_error absent;
    if (!bl_const_engine_part_of(part)->finder)
        return find_in_rows(part, name, pin, error);
    if (find_in_rows(part, name, pin, &absent))
        return true;
    struct question question = {bl_engine_part_of(part->hooks->part), name, .error = error};
    const enum bl_stage stage = question.part->stage;
    question.part->stage = BL_DECLARING;
    const bool answered = bl_trap_run(&part->sim->trap, ask_finder, &question);
    question.part->stage = stage;
    if (!answered || (!question.is_refused && !question.found.port)) {
        *error = answered ? absent : part->sim->trap.error;
        return false;
    }
    *pin = (struct bl_pin){question.found.port, question.found.shift, question.found.width};
    return !question.is_refused;
}
