#include "bench_flags.h"

#include <stdlib.h>

#include "base/units.h"
#include "kit/corner.h"

static bool read_duration(const struct arguments *arguments, const char *flag, bl_time *time,
                          struct bl_error *error)
{
    const char *text = flag_value(arguments, flag);
    if (!text)
        return true;
    return (bl_parse_time(text, time, error) &&
            (*time > 0 || bl_bad_input(error, "the time must be more than 0"))) ||
           blame_flag(flag, error);
}

static bool read_count(const struct arguments *arguments, const char *flag, int64_t least,
                       int64_t most, int64_t *count, struct bl_error *error)
{
    const char *text = flag_value(arguments, flag);
    if (!text)
        return true;
    return (bl_parse_integer(text, count, error) &&
            ((*count >= least && *count <= most) ||
             bl_bad_input(error, "%s is out of range; it is from %jd to %jd", text, (intmax_t)least,
                          (intmax_t)most))) ||
           blame_flag(flag, error);
}

static bool read_slice(const struct arguments *arguments, int64_t *slice, struct bl_error *error)
{
    const char *text = flag_value(arguments, "--slice");
    if (!text || strcmp(text, "edge") != 0)
        return read_duration(arguments, "--slice", slice, error);
    *slice = BL_SLICE_EDGE;
    return true;
}

static bool parse_window(const char *text, struct bl_bench_options *options, struct bl_error *error)
{
    const char *dots = strstr(text, "..");
    if (!dots)
        return bl_bad_input(error, "'%s' is not a window; write 1ms..1.1ms, ..20us or 5ms..", text);
    char from[64];
    snprintf(from, sizeof from, "%.*s", (int)(dots - text), text);
    if (*from && !bl_parse_time(from, &options->vcd_from_ps, error))
        return false;
    return !dots[2] || (bl_parse_time(dots + 2, &options->vcd_to_ps, error) &&
                        (options->vcd_to_ps > options->vcd_from_ps ||
                         bl_bad_input(error, "'%s' does not end after its start", text)));
}

static bool read_trigger(const struct arguments *arguments, struct bl_bench_options *options,
                         struct bl_error *error)
{
    options->vcd_trigger = flag_value(arguments, "--vcd-trigger");
    if (options->vcd_trigger && !options->vcd)
        return bl_bad_input(error, "--vcd-trigger needs --vcd FILE");
    if (!options->vcd_trigger &&
        (flag_given(arguments, "--vcd-before") || flag_given(arguments, "--vcd-after")))
        return bl_bad_input(error, "--vcd-before and --vcd-after need --vcd-trigger");
    return read_duration(arguments, "--vcd-before", &options->vcd_before_ps, error) &&
           read_duration(arguments, "--vcd-after", &options->vcd_after_ps, error);
}

static bool add_signals(struct bench_flags *flags, const char *list)
{
    while (*(list += strspn(list, ", "))) {
        const size_t length = strcspn(list, ", ");
        char *name = strndup(list, length);
        if (!name || !BL_PUSH(flags->signals, name)) {
            free(name);
            return false;
        }
        list += length;
    }
    return true;
}

static bool read_lists(const struct arguments *arguments, struct bench_flags *flags)
{
    const char *text;
    for (size_t i = 0; (text = flag_value_at(arguments, "--set", i)); i++) {
        if (!BL_PUSH(flags->params, text))
            return false;
    }
    for (size_t i = 0; (text = flag_value_at(arguments, "--plugin", i)); i++) {
        if (!BL_PUSH(flags->plugins, text))
            return false;
    }
    for (size_t i = 0; (text = flag_value_at(arguments, "--vcd-signals", i)); i++) {
        if (!add_signals(flags, text))
            return false;
    }
    if (!BL_PUSH(flags->params, NULL) || !BL_PUSH(flags->plugins, NULL) ||
        !BL_PUSH(flags->signals, NULL))
        return false;
    flags->options.params = flags->params.items;
    flags->options.plugins = flags->plugins.items;
    flags->options.vcd_signals = (const char *const *)flags->signals.items;
    return true;
}

bool read_bench_flags(const struct arguments *arguments, struct bench_flags *flags,
                      struct bl_error *error)
{
    struct bl_bench_options *options = &flags->options;
    *options = bl_bench_defaults();
    *(flag_given(arguments, "--json") ? &options->json : &options->summary) = stdout;
    options->script = flag_value(arguments, "--script");
    options->transactions = flag_given(arguments, "--transactions");
    options->coverage = flag_given(arguments, "--coverage");
    options->junit = flag_value(arguments, "--junit");
    options->html = flag_value(arguments, "--html");
    options->vcd = flag_value(arguments, "--vcd");
    const char *window = flag_value(arguments, "--vcd-window");
    options->vcd_sigrok = flag_given(arguments, "--vcd-sigrok");
    if (!options->vcd && (window || options->vcd_sigrok || flag_given(arguments, "--vcd-signals")))
        return bl_bad_input(error, "--vcd-sigrok, --vcd-signals and --vcd-window need --vcd FILE");
    if (!read_trigger(arguments, options, error))
        return false;
    if (window && !parse_window(window, options, error))
        return blame_flag("--vcd-window", error);
    enum bl_corner corner = BL_CORNER_TYP;
    const char *corner_name = flag_value(arguments, "--corner");
    if (corner_name && !bl_corner_named(corner_name, &corner))
        return bl_bad_input(error, "--corner: '%s' is not min, typ or max", corner_name);
    options->corner = corner == BL_CORNER_TYP ? NULL : bl_corner_names[corner - BL_CORNER_MIN];
    int64_t seed = 0;
    int64_t threads = 0;
    if (!(flags->leaves_seed || read_count(arguments, "--seed", 0, INT64_MAX, &seed, error)) ||
        !read_count(arguments, "--threads", 1, BL_MOST_THREADS, &threads, error))
        return false;
    options->seed = (uint64_t)seed;
    options->threads = (uint32_t)threads;
    return read_duration(arguments, "--for", &options->duration_ps, error) &&
           read_slice(arguments, &options->slice_ps, error) &&
           (read_lists(arguments, flags) || bl_out_of_memory(error));
}

void free_bench_flags(struct bench_flags *flags)
{
    for (size_t i = 0; i < flags->signals.count; i++)
        free(flags->signals.items[i]);
    free(flags->signals.items);
    free(flags->params.items);
    free(flags->plugins.items);
}
