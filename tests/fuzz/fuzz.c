#include "fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bitlane/error.h"

static const struct use *choose_use(uint8_t letter)
{
    const char *name = getenv("BITLANE_FUZZ");
    const struct target *target = targets;
    while (target->name && (!name || strcmp(target->name, name) != 0))
        target++;
    require(target->name != NULL, "BITLANE_FUZZ names a target");
    size_t count = 1;
    while (target->uses[count].file)
        count++;
    return &target->uses[(uint8_t)(letter - 'a') % count];
}

int run_commands(const char *commands)
{
    char text[512];
    snprintf(text, sizeof text, "%s", commands);
    int status = BL_OK;
    for (char *rest = text; rest && *rest && status <= BL_FAILED;) {
        char *command = strsep(&rest, ";");
        char *words[32] = {"bitlane"};
        int count = 1;
        while (command)
            words[count++] = strsep(&command, " ");
        status = program_main(count, words);
    }
    return status;
}

/* A board or an import may name a second file, "other", which follows it after a form feed. */
static void write_input(const struct use *use, const uint8_t *data, size_t size)
{
    const bool has_other = strcmp(use->file, "board.yaml") == 0 || strcmp(use->file, "in.net") == 0;
    const uint8_t *feed = has_other ? memchr(data, '\f', size) : NULL;
    scratch_write(use->file, data, feed ? (size_t)(feed - data) : size);
    if (feed)
        scratch_write("other", feed + 1, size - (size_t)(feed + 1 - data));
    if (use->board)
        scratch_write("board.yaml", use->board, strlen(use->board));
}

int fuzz_one(const uint8_t *data, size_t size)
{
    if (size == 0)
        return BL_BAD_INPUT;
    const struct use *use = choose_use(data[0]);
    scratch_enter();
    write_input(use, data + 1, size - 1);
    int status = run_commands(use->commands);
    if (use->call)
        status = use->call(data + 1, size - 1);
    require(status <= BL_BAD_INPUT || scratch_refused_child(), "bad input is not the host's fault");
    scratch_leave();
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_one(data, size);
    return 0;
}
