#include "command.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/nearest.h"

static const struct flag *find_flag(const struct command *command, const char *word,
                                    struct bl_error *error)
{
    char name[BL_NEAREST_LENGTH];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    struct bl_nearest nearest = {.written = name};
    for (const struct flag *flag = command->flags; flag->name; flag++) {
        if (strcmp(flag->name, name) == 0)
            return flag;
        bl_nearest_offer(&nearest, flag->name);
    }
    bl_nearest_offer(&nearest, "--help");
    bl_bad_input(error, "bitlane %s: unknown flag '%s'; %s", command->name, name,
                 bl_nearest_advice(&nearest).text);
    return NULL;
}

static bool is_flag(const struct command *command, const char *word)
{
    struct bl_error ignored;
    return word[0] == '-' && find_flag(command, word, &ignored);
}

/* Takes the flag at words[*at], and its value from the same word or the next. */
static bool take_flag(const struct command *command, int count, char **words, int *at,
                      struct arguments *arguments, struct bl_error *error)
{
    const struct flag *flag = find_flag(command, words[*at], error);
    if (!flag)
        return false;
    const char *joined = strchr(words[*at], '=');
    if (!flag->value && joined)
        return bl_bad_input(error, "bitlane %s: %s takes no value", command->name, flag->name);
    if (flag->value && !joined && (*at + 1 == count || is_flag(command, words[*at + 1])))
        return bl_bad_input(error, "bitlane %s: %s needs a value: %s %s", command->name, flag->name,
                            flag->name, flag->value);
    if (!flag->repeats && flag_given(arguments, flag->name))
        return bl_bad_input(error, "bitlane %s: %s is given twice", command->name, flag->name);
    const char *value = !flag->value ? "" : joined ? joined + 1 : words[++*at];
    arguments->flags[arguments->flag_count++] = (struct given_flag){flag, value};
    return true;
}

bool parse_arguments(const struct command *command, int count, char **words,
                     struct arguments *arguments, struct bl_error *error)
{
    *arguments = (struct arguments){
        .operands = calloc((size_t)count + 1, sizeof *arguments->operands),
        .flags = calloc((size_t)count + 1, sizeof *arguments->flags),
    };
    if (!arguments->operands || !arguments->flags)
        return bl_out_of_memory(error);
    bool flags_ended = false;
    for (int at = 0; at < count; at++) {
        if (flags_ended || words[at][0] != '-' || !words[at][1])
            arguments->operands[arguments->operand_count++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            flags_ended = true;
        else if (!take_flag(command, count, words, &at, arguments, error))
            return false;
    }
    if (arguments->operand_count > command->most_operands)
        return bl_bad_input(error, "bitlane %s: '%s' is one word too many; see 'bitlane %s --help'",
                            command->name, arguments->operands[command->most_operands],
                            command->name);
    if (arguments->operand_count < command->least_operands)
        return bl_bad_input(error, "usage: bitlane %s %s [FLAGS]; see 'bitlane %s --help'",
                            command->name, command->operands, command->name);
    return true;
}

void free_arguments(struct arguments *arguments)
{
    free(arguments->operands);
    free(arguments->flags);
}

void print_command_help(const struct command *command)
{
    printf("usage: bitlane %s %s%s[FLAGS]\n\n%s\n\n", command->name, command->operands,
           *command->operands ? " " : "", command->summary);
    for (const struct flag *flag = command->flags; flag->name; flag++) {
        char form[64];
        snprintf(form, sizeof form, "%s %s", flag->name, flag->value ? flag->value : "");
        printf("  %-24s %s\n", form, flag->help);
    }
}

const char *flag_value_at(const struct arguments *arguments, const char *name, size_t index)
{
    for (size_t i = 0; i < arguments->flag_count; i++) {
        if (strcmp(arguments->flags[i].flag->name, name) == 0 && index-- == 0)
            return arguments->flags[i].value;
    }
    return NULL;
}

bool blame_flag(const char *name, struct bl_error *error)
{
    bl_error_prefix(error, "%s: ", name);
    return false;
}
