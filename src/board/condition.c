#include "board/condition.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/nearest.h"
#include "board/board.h"
#include "board/bounds.h"
#include "engine/channel.h"

static const struct bl_counter_def *find_counter(const struct bl_part_type *type, const char *name)
{
    for (const struct bl_counter_def *def = type->counters; def && def->name; def++) {
        if (strcmp(def->name, name) == 0)
            return def;
    }
    return NULL;
}

static size_t distance_to_a_pin(const struct bl_part_type *type, const char *written)
{
    struct bl_nearest nearest = {.written = written, .distance = SIZE_MAX};
    for (const struct bl_pin_def *def = type->pins; def && def->name; def++) {
        for (uint32_t i = 0; def->kind != BL_PIN_INTERNAL && i < bl_pin_def_members(def); i++) {
            char name[BL_NEAREST_LENGTH];
            bl_pin_def_name(def, i, name, sizeof name);
            bl_nearest_offer(&nearest, name);
        }
    }
    return nearest.distance;
}

/* The figure's name follows `dot`. */
static bool find_figure(struct bl_subject *subject, const char *pin, const char *dot,
                        struct bl_error *error)
{
    if (!bl_part_find_pin(subject->part, pin, &subject->pin, error))
        return false;
    const char *port = bl_port_name(subject->pin.port);
    if (!bl_port_channel(subject->pin.port) &&
        strcmp(dot + 1, bl_figures[BL_FIGURE_DELAY].name) != 0)
        return bl_bad_input(error,
                            "%s has no '%s': only the receiving end of a wire with a 'channel' has "
                            "an eye",
                            port, dot + 1);
    struct bl_nearest nearest = {.written = dot + 1};
    for (size_t i = 0; i < BL_FIGURE_COUNT; i++) {
        bl_nearest_offer(&nearest, bl_figures[i].name);
        if (strcmp(dot + 1, bl_figures[i].name) == 0)
            subject->counter = &bl_figures[i];
    }
    return subject->counter || bl_bad_input(error, "the channel to %s has no '%s'; %s", port,
                                            dot + 1, bl_nearest_advice(&nearest).text);
}

double bl_subject_count(const struct bl_subject *subject)
{
    if (subject->pin.port)
        return bl_port_figure(subject->pin.port, bl_port_reception(subject->pin.port),
                              (enum bl_figure)(subject->counter - bl_figures));
    return bl_part_counter(subject->part, bl_subject_index(subject));
}

bool bl_subject_find(const struct bl_board *board, const char *name, struct bl_subject *subject,
                     struct bl_error *error)
{
    *subject = (struct bl_subject){0};
    char owner[BL_MOST_NAME_BYTES + 2];
    const size_t length = strcspn(name, ".");
    snprintf(owner, sizeof owner, "%.*s", (int)length, name);
    if (name[length] && !bl_names_find(&board->part_names, owner) &&
        bl_names_find(&board->net_names, owner)) {
        const char *pin;
        subject->name = name;
        subject->part = bl_board_find_owner(board, owner, &pin, error);
        return subject->part && find_figure(subject, pin, name + length, error);
    }
    subject->part = bl_board_find_owner(board, name, &subject->name, error);
    if (!subject->part)
        return false;
    const struct bl_part_type *type = subject->part->type;
    subject->counter = find_counter(type, subject->name);
    struct bl_error no_pin;
    if (subject->counter || bl_part_find_pin(subject->part, subject->name, &subject->pin, &no_pin))
        return true;
    const char *dot = strrchr(subject->name, '.');
    if (dot && isalpha((unsigned char)dot[1])) {
        char pin[BL_NEAREST_LENGTH];
        snprintf(pin, sizeof pin, "%.*s", (int)(dot - subject->name), subject->name);
        return find_figure(subject, pin, dot, error);
    }
    *error = no_pin;
    struct bl_nearest nearest = {.written = subject->name};
    for (const struct bl_counter_def *def = type->counters; def && def->name; def++)
        bl_nearest_offer(&nearest, def->name);
    if (nearest.best[0] && nearest.distance <= distance_to_a_pin(type, subject->name))
        bl_bad_input(error, "%s (%s) has no counter or pin '%s'; did you mean '%s'?",
                     subject->part->name, type->name, subject->name, nearest.best);
    return false;
}

bool bl_parse_level(const char *text, struct bl_pin pin, struct bl_level *level,
                    struct bl_error *error)
{
    const uint32_t all = (uint32_t)bl_low_mask(pin.width);
    const struct {
        const char *name;
        struct bl_level level;
    } levels[] = {
        {"low", {0, all, 0}}, {"mid", {0, all, all}}, {"high", {all, all, 0}}, {"z", {0}}};
    struct bl_nearest nearest = {.written = text};
    for (size_t i = 0; i < BL_COUNT(levels); i++) {
        bl_nearest_offer(&nearest, levels[i].name);
        if (strcasecmp(text, levels[i].name) != 0)
            continue;
        *level = levels[i].level;
        if (level->mid && bl_port_def(pin.port)->kind != BL_PIN_THREE_LEVEL)
            return bl_bad_input(error, "%s is not a three-level pin, so it cannot be 'mid'",
                                bl_port_name(pin.port));
        return true;
    }
    int64_t number;
    if (!bl_parse_integer(text, &number, error))
        return bl_bad_input(
            error, "'%s' is not a level (low, mid, high, z or a number); did you mean '%s'?", text,
            nearest.best);
    if (number < 0 || number > all)
        return bl_bad_input(
            error, "%s does not fit in %" PRIu32 " bit%s of %s; the most is %" PRIu32, text,
            pin.width, pin.width == 1 ? "" : "s", bl_port_name(pin.port), all);
    *level = (struct bl_level){(uint32_t)number, all, 0};
    return true;
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* A counter's name ends with its unit, which the number may then carry. */
static bool parse_count(const char *counter, const char *text, double *number,
                        struct bl_error *error)
{
    struct bl_error plain;
    if (bl_parse_real(text, number, &plain))
        return true;
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0) {
        *number = strcasecmp(text, "true") == 0;
        return true;
    }
    if (ends_with(counter, "_v"))
        return bl_parse_voltage(text, number, error);
    if (ends_with(counter, "_c"))
        return bl_parse_temperature(text, number, error);
    if (!ends_with(counter, "_s"))
        return bl_bad_input(error, "%s", plain.message);
    bl_time time = 0;
    const bool parsed = bl_parse_time(text, &time, error);
    *number = bl_seconds(time);
    return parsed;
}

static bool parse_target(const char *text, struct bl_condition *condition, struct bl_error *error)
{
    if (condition->subject.counter)
        return parse_count(condition->subject.name, text, &condition->number, error);
    struct bl_level level;
    if (!bl_parse_level(text, condition->subject.pin, &level, error))
        return false;
    condition->number = level.value;
    condition->target = level.mid ? BL_TARGET_MID : level.driven ? BL_TARGET_NUMBER : BL_TARGET_Z;
    return condition->target == BL_TARGET_NUMBER || condition->comparison <= BL_UNEQUAL ||
           bl_bad_input(error, "'%s' can only be compared with == or !=", text);
}

static char *trimmed(struct bl_board *board, const char *text, size_t length,
                     struct bl_error *error)
{
    for (; length > 0 && isspace((unsigned char)*text); length--)
        text++;
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    return bl_store_print(&board->store, error, "%.*s", (int)length, text);
}

bool bl_condition_parse(struct bl_board *board, const char *text, struct bl_condition *condition,
                        struct bl_error *error)
{
    static const char *const signs[] = {"==", "!=", "<=", ">=", "<", ">"};
    const char *sign = text + strcspn(text, "=!<>");
    const size_t length = strspn(sign, "=!<>");
    for (size_t i = 0; i < BL_COUNT(signs); i++) {
        if (strlen(signs[i]) != length || strncmp(sign, signs[i], length) != 0)
            continue;
        if (strpbrk(sign + length, "=!<>"))
            return bl_bad_input(
                error, "'%s' has more than one comparison; give each a step of its own", text);
        *condition = (struct bl_condition){.comparison = (enum bl_comparison)i};
        const char *left = trimmed(board, text, (size_t)(sign - text), error);
        const char *right = trimmed(board, sign + length, strlen(sign + length), error);
        return left && right && bl_subject_find(board, left, &condition->subject, error) &&
               parse_target(right, condition, error);
    }
    return bl_bad_input(error,
                        "'%s' is not a condition; write PART.COUNTER or PART.PIN, one of "
                        "== != < <= > >=, and a number",
                        text);
}

struct bl_handle *bl_condition_handle(const struct bl_condition *condition)
{
    const struct bl_subject *subject = &condition->subject;
    if (!subject->counter)
        return bl_sim_handle(subject->part->sim, subject->pin);
    if (subject->counter->kind != BL_COUNTER_STATE)
        return NULL;
    return bl_sim_handle(subject->part->sim,
                         bl_part_counter_pin(subject->part, bl_subject_index(subject)));
}

static bool compare(const struct bl_condition *condition, double actual)
{
    const double number = condition->number;
    const bool results[] = {actual == number, actual != number,  actual <= number,
                            actual >= number, (actual < number), (actual > number)};
    return results[condition->comparison];
}

struct bl_observation bl_condition_judge(const struct bl_condition *condition,
                                         struct bl_reading reading)
{
    struct bl_observation seen = {.actual = reading.value};
    if (!condition->subject.counter && (reading.floating || reading.mid)) {
        seen.actual = NAN;
        seen.void_because = reading.mid ? "the pin is at mid level" : "the pin floats";
    }
    const bool matches = condition->target == BL_TARGET_Z ? !reading.driven : reading.mid != 0;
    seen.holds = condition->target == BL_TARGET_NUMBER
                     ? compare(condition, seen.actual)
                     : matches == (condition->comparison == BL_EQUAL);
    return seen;
}

struct bl_observation bl_condition_observe(const struct bl_condition *condition)
{
    const struct bl_subject *subject = &condition->subject;
    if (!subject->counter)
        return bl_condition_judge(condition, bl_handle_read(bl_condition_handle(condition)));
    const double actual = bl_subject_count(subject);
    if (isnan(actual))
        return (struct bl_observation){false, actual,
                                       subject->pin.port ? "the pin has received no bits"
                                                         : "the counter has no value yet"};
    return (struct bl_observation){compare(condition, actual), actual, NULL};
}

const struct bl_word_range *bl_condition_range(const struct bl_condition *condition, bool holds,
                                               struct bl_word_range *range)
{
    if (condition->subject.counter)
        return NULL;
    const uint32_t all = (uint32_t)bl_low_mask(condition->subject.pin.width);
    const uint32_t number = (uint32_t)condition->number;
    const struct bl_word_range ranges[] = {
        [BL_EQUAL] = {all, number, number},    [BL_UNEQUAL] = {all, number, number, true},
        [BL_AT_MOST] = {all, 0, number},       [BL_AT_LEAST] = {all, number, all},
        [BL_BELOW] = {all, number, all, true}, [BL_ABOVE] = {all, 0, number, true}};
    *range = condition->target == BL_TARGET_NUMBER
                 ? ranges[condition->comparison]
                 : (struct bl_word_range){all, 0, all, condition->comparison == BL_EQUAL};
    range->outside ^= !holds;
    return range;
}

const char *bl_condition_missing_evidence(const struct bl_condition *condition)
{
    struct bl_subject evidence = condition->subject;
    if (!evidence.counter || !evidence.counter->evidence)
        return NULL;
    evidence.counter = find_counter(evidence.part->type, evidence.counter->evidence);
    if (!evidence.counter || bl_part_counter(evidence.part, bl_subject_index(&evidence)) != 0)
        return NULL;
    return evidence.counter->name;
}

bool bl_condition_needs_live_link(const struct bl_condition *condition)
{
    static const char outages[] = "lock_losses";
    const struct bl_counter_def *counter = condition->subject.counter;
    const enum bl_comparison comparison = condition->comparison;
    const bool is_upper_bound =
        comparison == BL_EQUAL || comparison == BL_AT_MOST || comparison == BL_BELOW;
    if (!counter || counter == &bl_figures[BL_FIGURE_DELAY])
        return false;
    if (condition->subject.pin.port)
        return is_upper_bound || counter != &bl_figures[BL_FIGURE_BER];
    /* A bound that admits a loss of lock has said that an outage is expected. */
    if (strncmp(counter->name, outages, strlen(outages)) == 0 &&
        (condition->number > 1 || compare(condition, 1)))
        return false;
    return is_upper_bound && counter->evidence;
}
