/* The flags of the commands that open a board, as a bench's options. */
#ifndef CLI_BENCH_FLAGS_H
#define CLI_BENCH_FLAGS_H

#include "base/array.h"
#include "bitlane/bitlane.h"
#include "command.h"

#define SET_FLAG                                                                    \
    {                                                                               \
        "--set", "NAME=VALUE", "give one of the board's params another value", true \
    }
#define CORNER_FLAG                                                                               \
    {                                                                                             \
        "--corner", "min|typ|max", "give the chips their least or greatest delays and lock times" \
    }
#define COVERAGE_FLAG                                                                \
    {                                                                                \
        "--coverage", NULL,                                                          \
            "say which rules were checked, with margins, and which values were used" \
    }
#define SCRIPT_FLAG                                                                   \
    {                                                                                 \
        "--script", "FILE", "take the script from this file, in place of the board's" \
    }
#define PLUGIN_FLAG                                                                  \
    {                                                                                \
        "--plugin", "FILE", "load your own part types from this shared object", true \
    }
#define JSON_FLAG                                  \
    {                                              \
        "--json", NULL, "print the result as JSON" \
    }

/* Those of `run`, which `exec` shares. */
extern const struct flag run_flags[];

/* Starts zeroed. */
struct bench_flags {
    bool leaves_seed; /* to a command that takes several */
    struct bl_bench_options options;
    BL_ARRAY(const char *) params;
    BL_ARRAY(const char *) plugins;
    BL_ARRAY(char *) signals;
};

/* Reads whichever of them the command has. It needs free_bench_flags() even after a failure. */
bool read_bench_flags(const struct arguments *arguments, struct bench_flags *flags,
                      struct bl_error *error);
void free_bench_flags(struct bench_flags *flags);

#endif
