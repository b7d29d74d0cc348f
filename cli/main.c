#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/cpu.h"
#include "base/nearest.h"
#include "command.h"
#include "signals.h"

static void print_help(FILE *to)
{
    fputs("Bitlane: a virtual lab bench for serial-link hardware.\n\n"
          "usage: bitlane COMMAND [ARGUMENTS]\n\n",
          to);
    for (const struct command *const *command = commands; *command; command++)
        fprintf(to, "  %-8s %s\n", (*command)->name, (*command)->summary);
    fputs("\n'bitlane COMMAND --help' lists a command's flags.\n", to);
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static enum bl_status invoke(const struct command *command, int count, char **words,
                             struct bl_error *error)
{
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++) {
        if (asks_for_help(words[i])) {
            print_command_help(command);
            return BL_OK;
        }
    }
    struct arguments arguments;
    const bool parsed = parse_arguments(command, count, words, &arguments, error) &&
                        bl_cpu_check_environment(error);
    const enum bl_status status = parsed ? command->run(&arguments, error) : error->status;
    free_arguments(&arguments);
    return status;
}

static enum bl_status dispatch(int count, char **words, struct bl_error *error)
{
    if (count == 0) {
        print_help(stderr);
        return BL_BAD_INPUT;
    }
    if (asks_for_help(words[0]) || strcmp(words[0], "help") == 0) {
        const struct command *const *command = commands;
        while (*command && (count == 1 || strcmp((*command)->name, words[1]) != 0))
            command++;
        if (*command)
            print_command_help(*command);
        else
            print_help(stdout);
        return BL_OK;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("bitlane " BL_VERSION_TEXT);
        return BL_OK;
    }
    struct bl_nearest nearest = {.written = words[0]};
    for (const struct command *const *command = commands; *command; command++) {
        if (strcmp((*command)->name, words[0]) == 0)
            return invoke(*command, count - 1, words + 1, error);
        bl_nearest_offer(&nearest, (*command)->name);
    }
    bl_bad_input(error, "bitlane: unknown command '%s'; %s", words[0],
                 bl_nearest_advice(&nearest).text);
    return error->status;
}

/* Otherwise an output could take the place of a closed stream, and have messages written in it. */
static void fill_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (fcntl(stream, F_GETFD) < 0)
            open("/dev/null", O_RDONLY);
    }
}

int main(int argc, char **argv)
{
    fill_closed_streams();
    set_up_signals();
    struct bl_error error = {BL_OK};
    enum bl_status status = dispatch(argc - 1, argv + 1, &error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && error.status == BL_OK) {
        bl_file_error(&error, "write", "standard output");
        status = BL_HOST_ERROR;
    }
    if (error.status != BL_OK)
        fprintf(stderr, "%s\n", error.message);
    return (int)status;
}
