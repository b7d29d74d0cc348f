/* Writes the man page and the bash and zsh completions from the program's own command tables. */
#include <stdio.h>
#include <string.h>

#include "command.h"

static void print_choices(FILE *to, const struct command *command, const char *separator)
{
    for (size_t i = 0; command->choice && command->choice(i); i++)
        fprintf(to, "%s%s", i ? separator : "", command->choice(i));
}

static void print_roff(FILE *to, const char *before, const char *text, const char *after)
{
    fputs(before, to);
    for (; *text; text++) {
        if (*text == '\\' || *text == '\'')
            fputs(*text == '\\' ? "\\e" : "\\(aq", to);
        else
            fprintf(to, "%s%c", *text == '-' ? "\\" : "", *text);
    }
    fputs(after, to);
}

static void print_man_command(FILE *to, const struct command *command)
{
    print_roff(to, ".SS \"bitlane ", command->name, *command->operands ? " " : "");
    print_roff(to, "", command->operands, "\"\n");
    print_roff(to, "\\&", command->summary, ".\n");
    if (command->choice) {
        fputs(".PP\nThe first operand is one of: ", to);
        print_choices(to, command, ", ");
        fputs(".\n", to);
    }
    for (const struct flag *flag = command->flags; flag->name; flag++) {
        print_roff(to, ".TP\n\\fB", flag->name, "\\fR");
        if (flag->value)
            print_roff(to, " \\fI", flag->value, "\\fR");
        print_roff(to, "\n\\&", flag->help, flag->repeats ? " (may be repeated)\n" : "\n");
    }
}

static void print_man(FILE *to)
{
    fputs(".TH BITLANE 1 \"\" \"Bitlane " BL_VERSION_TEXT "\"\n.nh\n.ad l\n"
          ".SH NAME\nbitlane \\- a virtual lab bench for serial-link hardware\n"
          ".SH SYNOPSIS\n.B bitlane\n.I COMMAND\n[\\fIOPERANDS\\fR] [\\fIFLAGS\\fR]\n.br\n"
          ".B bitlane\n[\\fICOMMAND\\fR]\n.B \\-\\-help\n.br\n.B bitlane \\-\\-version\n"
          ".SH DESCRIPTION\nA board file names chips and instruments, wires them and gives a\n"
          "script. A run reports what each instrument saw, each datasheet rule that was broken\n"
          "and each expectation. Results go to standard output, and errors and progress to\n"
          "standard error.\n.SH COMMANDS\n",
          to);
    for (const struct command *const *command = commands; *command; command++)
        print_man_command(to, *command);
    fputs(".SH EXIT STATUS\n.TP\n0\nEverything held.\n"
          ".TP\n1\nAn expectation failed, an error finding was not allowed, or the run was\n"
          "interrupted.\n.TP\n2\nBad input.\n"
          ".TP\n3\nThe host failed: disk, memory or a helper program.\n"
          ".SH ENVIRONMENT\n.TP\n.B BITLANE_CPU\nCaps the instruction set: scalar or avx2.\n"
          ".TP\n.B BITLANE_PLUGINS\nPlug-ins to load, as by --plugin, with colons between.\n"
          ".TP\n.B NO_COLOR\nTurns colour off.\n"
          ".SH EXAMPLE\n.EX\nbitlane new sdi\n"
          "bitlane run sdi\\-router.yaml \\-\\-html report.html\n.EE\n"
          ".SH FILES\nUnder the installation's prefix:\n"
          ".TP\n.I share/doc/bitlane\nThe manual.\n"
          ".TP\n.I share/bitlane\nExamples, the drivers' source and HDL modules.\n",
          to);
}

static bool names_a_file(const struct flag *flag)
{
    return strcmp(flag->value, "FILE") == 0 || strcmp(flag->value, "OUT") == 0 ||
           strcmp(flag->value, "FOLDER") == 0;
}

static void print_bash_command(FILE *to, const struct command *command)
{
    fprintf(to, "    %s)\n        flags='--help", command->name);
    for (const struct flag *flag = command->flags; flag->name; flag++)
        fprintf(to, " %s", flag->name);
    fputs("'\n        choices='", to);
    print_choices(to, command, " ");
    fputs("'\n        ;;\n", to);
}

static void print_bash(FILE *to)
{
    fputs("# bash completion for bitlane. Where it offers nothing, bash offers files.\n"
          "_bitlane() {\n    local word=${COMP_WORDS[COMP_CWORD]} flags= choices= offer=\n"
          "    case ${COMP_WORDS[1]} in\n",
          to);
    for (const struct command *const *command = commands; *command; command++)
        print_bash_command(to, *command);
    fputs("    esac\n    if ((COMP_CWORD == 1)); then\n        offer='--help --version", to);
    for (const struct command *const *command = commands; *command; command++)
        fprintf(to, " %s", (*command)->name);
    fputs("'\n    elif [[ $word == -* ]]; then\n        offer=$flags\n"
          "    elif ((COMP_CWORD == 2)); then\n        offer=$choices\n    fi\n"
          "    mapfile -t COMPREPLY < <(compgen -W \"$offer\" -- \"$word\")\n}\n"
          "complete -o default -F _bitlane bitlane\n",
          to);
}

/* For the inside of single quotes, in a specification for _arguments or _describe. */
static void print_zsh_text(FILE *to, const char *before, const char *text, const char *after)
{
    fputs(before, to);
    for (; *text; text++) {
        if (*text == '\'')
            fputs("'\\''", to);
        else
            fprintf(to, "%s%c", strchr("[]:\\", *text) ? "\\" : "", *text);
    }
    fputs(after, to);
}

static void print_zsh_command(FILE *to, const struct command *command)
{
    fprintf(to, "%s)\n    _arguments -S '--help[list the flags]'", command->name);
    for (const struct flag *flag = command->flags; flag->name; flag++) {
        fprintf(to, " \\\n        '%s%s", flag->repeats ? "*" : "", flag->name);
        print_zsh_text(to, "[", flag->help, "]");
        if (flag->value)
            print_zsh_text(to, ":", flag->value, names_a_file(flag) ? ":_files" : ": ");
        fputc('\'', to);
    }
    if (command->choice) {
        fputs(" \\\n        '1:name:(", to);
        print_choices(to, command, " ");
        fputs(")'", to);
    }
    if (command->most_operands > (command->choice ? 1U : 0U))
        fputs(" \\\n        '*:file:_files'", to);
    fputs("\n    ;;\n", to);
}

static void print_zsh(FILE *to)
{
    fputs("#compdef bitlane\nif ((CURRENT == 2)); then\n    local -a names=(\n", to);
    for (const struct command *const *command = commands; *command; command++) {
        fprintf(to, "        '%s", (*command)->name);
        print_zsh_text(to, ":", (*command)->summary, "'\n");
    }
    fputs("    )\n    _describe command names\n    return\nfi\n"
          "shift words\n((CURRENT--))\ncase $words[1] in\n",
          to);
    for (const struct command *const *command = commands; *command; command++)
        print_zsh_command(to, *command);
    fputs("esac\n", to);
}

static bool write_file(const char *path, void (*print)(FILE *to))
{
    FILE *to = fopen(path, "w");
    if (to) {
        print(to);
        const bool failed = ferror(to);
        if (fclose(to) == 0 && !failed)
            return true;
    }
    perror(path);
    return false;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("usage: write_manual MAN_PAGE BASH_COMPLETION ZSH_COMPLETION\n", stderr);
        return 2;
    }
    return !(write_file(argv[1], print_man) && write_file(argv[2], print_bash) &&
             write_file(argv[3], print_zsh));
}
