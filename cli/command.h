/* What every subcommand shares: its table, its parsed arguments and the way that it ends. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

struct flag {
    const char *name;  /* "--seed" */
    const char *value; /* its placeholder in the help, or NULL for a switch */
    const char *help;
    bool repeats;
};

struct given_flag {
    const struct flag *flag;
    const char *value;
};

struct arguments {
    const char **operands;
    size_t operand_count;
    struct given_flag *flags;
    size_t flag_count;
};

struct command {
    const char *name;
    const char *operands; /* for the help: "CODE IN" */
    size_t least_operands;
    size_t most_operands;
    const char *summary;
    const struct flag *flags; /* ends with a NULL name */
    /* Returns the exit status. The caller prints `error` if it has been set. */
    enum bl_status (*run)(const struct arguments *arguments, struct bl_error *error);
    /* For the manual and completion: the names that the first operand may be, then NULL. */
    const char *(*choice)(size_t index);
};

/* Ends with NULL. */
extern const struct command *const commands[];

bool parse_arguments(const struct command *command, int count, char **words,
                     struct arguments *arguments, struct bl_error *error);
void free_arguments(struct arguments *arguments);
void print_command_help(const struct command *command);

/* The value of the flag's use number `index`, "" for a switch, or NULL. */
const char *flag_value_at(const struct arguments *arguments, const char *name, size_t index);

static inline const char *flag_value(const struct arguments *arguments, const char *name)
{
    return flag_value_at(arguments, name, 0);
}

static inline bool flag_given(const struct arguments *arguments, const char *name)
{
    return flag_value(arguments, name) != NULL;
}

/* Names the flag in front of an error from parsing its value, and gives false. */
bool blame_flag(const char *name, struct bl_error *error);

extern const struct command run_command, check_command, new_command, parts_command;
extern const struct command sweep_command, merge_command, coverage_command;
extern const struct command encode_command, decode_command;
extern const struct command serve_command, exec_command;
extern const struct command eye_command;
extern const struct command hdl_command;
extern const struct command import_command;

#endif
