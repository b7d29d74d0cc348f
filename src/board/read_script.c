/* The `script` section. All of it is checked here, before any time passes. */
#include <string.h>

#include "board/keys.h"
#include "board/reader.h"

/* In each of these, `key` is the step's name and key[1] its value. */

static bool add(struct bl_reader *reader, const struct bl_tree *key, struct bl_step step)
{
    if (reader->board->steps.count == BL_MOST_STEPS)
        return bl_refuse(reader, key, "the script passes the limit of %d steps", BL_MOST_STEPS);
    step.written = key;
    return bl_reader_push(reader, reader->board->steps, step);
}

static bool read_set(struct bl_reader *reader, const struct bl_tree *key)
{
    const struct bl_tree *map = key + 1;
    if (!bl_tree_must_be(map, BL_TREE_MAP, "'set'", reader->error))
        return false;
    for (size_t i = 0; i < map->count; i += 2) {
        struct bl_step step = {BL_STEP_SET};
        if (!bl_read_pin(reader, &map->items[i], &step.pin) ||
            !bl_read_level(reader, &map->items[i + 1], step.pin, &step.level) ||
            !bl_sim_may_drive(reader->board->sim, step.pin, reader->error) ||
            !add(reader, key, step))
            return bl_tree_blame(&map->items[i], reader->error);
        bl_sim_observe(step.pin);
    }
    return true;
}

static bool read_wait(struct bl_reader *reader, const struct bl_tree *key)
{
    static const struct bl_option option = {"wait", BL_OPTION_TIME};
    struct bl_value value;
    return bl_read_value(reader, key + 1, &option, &value) &&
           add(reader, key, (struct bl_step){BL_STEP_WAIT, .duration = value.integer});
}

static bool add_check(struct bl_reader *reader, const struct bl_tree *key,
                      const struct bl_tree *condition, struct bl_step step)
{
    if (!bl_tree_must_be(condition, BL_TREE_TEXT, "a condition", reader->error) ||
        !bl_condition_parse(reader->board, condition->text, &step.condition, reader->error))
        return bl_tree_blame(condition, reader->error);
    const struct bl_subject *subject = &step.condition.subject;
    if (!subject->counter) {
        bl_sim_observe(subject->pin);
        if (!bl_remember_pin(reader, subject->name, subject->pin))
            return false;
    }
    step.is_expectation = true;
    step.text = step.kind == BL_STEP_EXPECT ? condition->text
                                            : bl_store_print(reader->store, reader->error, "%s %s",
                                                             key->text, condition->text);
    return step.text && add(reader, key, step);
}

static bool read_timed_check(struct bl_reader *reader, const struct bl_tree *key,
                             enum bl_step_kind kind, const char *length)
{
    const struct bl_option options[] = {
        {"cond", BL_OPTION_TEXT, .help = "a condition such as sink.locked == 1", .required = true},
        {length, BL_OPTION_TIME, .help = "a time such as 5ms", .required = true},
        {"every", BL_OPTION_TIME, "10us", .least = 1, .most = (double)BL_TIME_LIMIT},
        {NULL},
    };
    if (key[1].kind == BL_TREE_TEXT && !bl_tree_is_blank(key + 1))
        return bl_refuse(reader, key, "'%s' also needs a time, as in %s: {cond: %s, %s: 5ms}",
                         key->text, key->text, key[1].text, length);
    struct bl_values values;
    return bl_read_values(reader, key + 1, key->text, options, NULL, &values) &&
           add_check(reader, key, bl_tree_get(key + 1, "cond"),
                     (struct bl_step){kind, .duration = bl_value(&values, length)->integer,
                                      .every = bl_value(&values, "every")->integer});
}

static bool read_until(struct bl_reader *reader, const struct bl_tree *key)
{
    return read_timed_check(reader, key, BL_STEP_UNTIL, "timeout");
}

static bool read_always(struct bl_reader *reader, const struct bl_tree *key)
{
    return read_timed_check(reader, key, BL_STEP_ALWAYS, "for");
}

static bool read_expect(struct bl_reader *reader, const struct bl_tree *key)
{
    if (key[1].kind != BL_TREE_MAP)
        return add_check(reader, key, key + 1, (struct bl_step){BL_STEP_EXPECT});
    struct bl_step step = {BL_STEP_EXPECT_FINDING, .is_expectation = true};
    if (!bl_read_allowance(reader, key + 1, &step.finding))
        return false;
    const struct bl_part *part = step.finding.part;
    step.text = bl_store_print(reader->store, reader->error, "finding %s%s%s", step.finding.id,
                               part ? " on " : "", part ? part->name : "");
    return step.text && add(reader, key, step);
}

static bool read_part_list(struct bl_reader *reader, const struct bl_tree *key,
                           enum bl_step_kind kind)
{
    size_t count;
    const struct bl_tree *names = bl_tree_several(key + 1, &count);
    if (count == 0)
        return bl_refuse(reader, key, "'%s' needs a part, or a list of parts", key->text);
    for (size_t i = 0; i < count; i++) {
        struct bl_part *part = bl_read_part_name(reader, &names[i]);
        if (!part || !add(reader, key, (struct bl_step){kind, .part = part}))
            return false;
        if (kind == BL_STEP_PLAY && !part->type->play)
            return bl_refuse(reader, &names[i],
                             "%s cannot be played: the type %s has no 'paused' option", part->name,
                             part->type->name);
    }
    return true;
}

static bool read_clear(struct bl_reader *reader, const struct bl_tree *key)
{
    return read_part_list(reader, key, BL_STEP_CLEAR);
}

static bool read_play(struct bl_reader *reader, const struct bl_tree *key)
{
    return read_part_list(reader, key, BL_STEP_PLAY);
}

const struct bl_option bl_fault_options[] = {
    [BL_FAULT_CUT] = {"cut", BL_OPTION_BOOL},
    [BL_FAULT_FLIP] = {"flip", BL_OPTION_INTEGER, .most = 1e12},
    [BL_FAULT_BER] = {"ber", BL_OPTION_REAL, .most = 1},
    [BL_FAULT_SLIP] = {"slip", BL_OPTION_INTEGER, .most = 1e12},
    [BL_FAULT_INVERT] = {"invert", BL_OPTION_BOOL},
    [BL_FAULT_PPM] = {"ppm", BL_OPTION_REAL, .least = -500000, .most = 500000},
    [BL_FAULT_STOP] = {"stop", BL_OPTION_BOOL},
    {"at", BL_OPTION_TEXT, .help = "the pin", .required = true},
    {"for", BL_OPTION_TIME},
    {NULL},
};

static bool read_fault(struct bl_reader *reader, const struct bl_tree *key)
{
    struct bl_values values;
    struct bl_step step = {BL_STEP_FAULT};
    if (!bl_read_values(reader, key + 1, "a fault", bl_fault_options, NULL, &values) ||
        !bl_read_pin(reader, bl_tree_get(key + 1, "at"), &step.pin))
        return false;
    const struct bl_value *length = bl_value(&values, "for");
    size_t kinds = 0;
    for (enum bl_fault_kind kind = BL_FAULT_CUT; kind <= BL_FAULT_STOP; kind++) {
        const struct bl_value *value = &values.values[kind];
        kinds += value->given;
        if (value->given)
            step.fault = (struct bl_fault){kind, (double)value->integer + value->real,
                                           length->given ? length->integer : BL_NEVER};
    }
    if (kinds != 1)
        return bl_refuse(reader, key,
                         "a fault needs exactly one of cut, flip, ber, slip, invert, ppm and stop");
    /* So that a parameter can turn a fault off. */
    if (step.fault.amount == 0 && step.fault.kind != BL_FAULT_PPM)
        return true;
    return bl_fault_check(step.pin, &step.fault, reader->error) && add(reader, key, step);
}

static bool read_power(struct bl_reader *reader, const struct bl_tree *key)
{
    static const char *const states[] = {"off", "on", "false", "true", NULL};
    static const struct bl_option option = {"power", BL_OPTION_CHOICE, .choices = states};
    const struct bl_tree *map = key + 1;
    if (!bl_tree_must_be(map, BL_TREE_MAP, "'power'", reader->error))
        return false;
    for (size_t i = 0; i < map->count; i += 2) {
        struct bl_part *part = bl_read_part_name(reader, &map->items[i]);
        struct bl_value value;
        if (!part || !bl_read_value(reader, &map->items[i + 1], &option, &value) ||
            !add(reader, key,
                 (struct bl_step){BL_STEP_POWER, .part = part, .power = value.integer % 2}))
            return false;
    }
    return true;
}

static const struct bl_verb *find_verb(const struct bl_part *part, const char *name,
                                       struct bl_error *error)
{
    const struct bl_verb *verbs = part->type->verbs;
    for (const struct bl_verb *verb = verbs; verb && verb->name; verb++) {
        if (strcmp(verb->name, name) == 0)
            return verb;
    }
    struct bl_nearest nearest = {.written = name};
    for (const struct bl_verb *verb = verbs; verb && verb->name; verb++)
        bl_nearest_offer(&nearest, verb->name);
    if (nearest.best[0])
        bl_bad_input(error, "%s (%s) has no verb '%s'; %s", part->name, part->type->name, name,
                     bl_nearest_advice(&nearest).text);
    else
        bl_bad_input(error, "%s (%s) has no verbs", part->name, part->type->name);
    return NULL;
}

static bool read_verb(struct bl_reader *reader, const struct bl_tree *key)
{
    const char *name;
    struct bl_step step = {BL_STEP_VERB};
    step.part = bl_board_find_owner(reader->board, key->text, &name, reader->error);
    step.call.verb = step.part ? find_verb(step.part, name, reader->error) : NULL;
    if (!step.call.verb ||
        !bl_read_values(reader, key + 1, key->text, step.call.verb->arguments, NULL,
                        &step.call.arguments) ||
        !bl_resolve_references(reader))
        return false;
    for (const char *const *pin = step.part->type->bus_pins; pin && *pin; pin++) {
        struct bl_error absent;
        struct bl_pin found;
        if (!bl_names_find(&reader->hosted, step.part->name) &&
            bl_part_find_pin(step.part, *pin, &found, &absent) &&
            !bl_remember_pin(reader, *pin, found))
            return false;
    }
    char arguments[160];
    bl_tree_show(key + 1, arguments, sizeof arguments);
    step.text = bl_store_print(reader->store, reader->error, "%s %s", key->text, arguments);
    step.is_expectation = bl_value(&step.call.arguments, "expect")->given;
    bl_values_belong_to(&step.call.arguments, step.part);
    return step.text && add(reader, key, step) &&
           bl_names_put(&reader->hosted, reader->store, step.part->name, step.part, reader->error);
}

static bool read_step(struct bl_reader *reader, const struct bl_tree *written);

static bool read_group(struct bl_reader *reader, const struct bl_tree *written)
{
    static const char *const keys[] = {"each", "do", NULL};
    if (!bl_tree_get(written, "each"))
        return bl_refuse(reader, written, "'do' needs an 'each' beside it");
    return bl_check_keys(reader, written, "a group of steps", NULL, keys) &&
           bl_for_each_item(reader, bl_tree_get(written, "do"), "'do'", read_step);
}

static bool read_step(struct bl_reader *reader, const struct bl_tree *written)
{
    static const struct {
        const char *name;
        bool (*read)(struct bl_reader *reader, const struct bl_tree *key);
    } kinds[] = {{"set", read_set},       {"wait", read_wait},     {"until", read_until},
                 {"always", read_always}, {"expect", read_expect}, {"clear", read_clear},
                 {"play", read_play},     {"fault", read_fault},   {"power", read_power}};
    if (bl_tree_get(written, "do"))
        return read_group(reader, written);
    const struct bl_tree *map = bl_expand(reader, written);
    if (!map || bl_tree_is_blank(map))
        return map != NULL;
    if (map->kind != BL_TREE_MAP || map->count == 0)
        return bl_refuse(reader, map,
                         "a step is a name, a colon, a space and a value, as in 'wait: 1ms' or "
                         "'ser.reset: {}'");
    const struct bl_tree *key = map->items;
    if (map->count > 2)
        return bl_refuse(reader, key + 2,
                         "'%s' and '%s' are in one step; start each step with '- '", key[0].text,
                         key[2].text);
    if (strchr(key->text, '.'))
        return read_verb(reader, key);
    for (size_t i = 0; i < BL_COUNT(kinds); i++) {
        if (strcmp(kinds[i].name, key->text) == 0)
            return kinds[i].read(reader, key);
    }
    struct bl_nearest nearest = {.written = key->text};
    for (size_t i = 0; i < BL_COUNT(kinds); i++)
        bl_nearest_offer(&nearest, kinds[i].name);
    return bl_refuse(reader, key, "unknown step '%s'; %s", key->text,
                     bl_nearest_advice(&nearest).text);
}

bool bl_read_script(struct bl_reader *reader, const struct bl_tree *script)
{
    return bl_for_each_item(reader, script, "'script'", read_step);
}
