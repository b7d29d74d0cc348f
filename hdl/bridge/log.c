/* What a bridge says in the simulator's log, and the reports that it leaves. */
#include <stdlib.h>

#include "instance.h"

void bl_bridge_log_to_stdout(const char *text)
{
    fputs(text, stdout);
    fflush(stdout);
}

void bl_instance_log_error(const struct bl_instance *instance, const struct bl_error *error)
{
    char line[2 * sizeof error->message];
    snprintf(line, sizeof line, "bitlane: %s: %s\n", instance->name, error->message);
    instance->log(line);
}

static bool was_logged(const struct bl_instance *instance, const struct bl_finding *finding)
{
    for (size_t i = 0; i < instance->logged.count; i++) {
        const struct bl_logged_finding *logged = &instance->logged.items[i];
        if (logged->part == finding->part && strcmp(logged->id, finding->id) == 0)
            return true;
    }
    return false;
}

void bl_instance_log_findings(struct bl_instance *instance)
{
    const struct bl_finding *finding;
    /* The bridge raises findings of its own, even while the board's time stands still. */
    instance->bench->judged_at = -1;
    for (size_t i = 0; (finding = bl_bench_finding(instance->bench, i)); i++) {
        if (was_logged(instance, finding) ||
            !BL_PUSH(instance->logged, (struct bl_logged_finding){finding->id, finding->part}))
            continue;
        /* The chips' messages speak of a board's wires, where there is no X. */
        const bool may_be_x =
            strcmp(finding->id, "input-floating") == 0 && !strstr(finding->message, " is X ");
        char line[2048];
        snprintf(line, sizeof line, "bitlane: %s: %s %s in %s at %lld.%03lld ns%s: %s%s\n",
                 instance->name, finding->is_error ? "error" : "warning", finding->id,
                 finding->part, (long long)(finding->time_ps / BL_NS),
                 (long long)(finding->time_ps % BL_NS), finding->is_allowed ? " (allowed)" : "",
                 finding->message, may_be_x ? " An X or Z from the RTL counts as undriven." : "");
        instance->log(line);
    }
}

bool bl_instance_report(struct bl_instance *instance)
{
    struct bl_bench *bench = instance->bench;
    struct bl_error error = {BL_OK};
    char *summary = NULL;
    size_t size;
    FILE *stream = open_memstream(&summary, &size);
    bench->options.summary = stream;
    bench->options.json = instance->json.stream;
    instance->bench = NULL;
    const bool sound =
        bl_bench_close(bench, &error) <= BL_FAILED && bl_output_commit(&instance->json, &error);
    if (stream && fclose(stream) == 0)
        instance->log(summary);
    free(summary);
    if (!sound)
        bl_instance_log_error(instance, &error);
    return sound;
}
