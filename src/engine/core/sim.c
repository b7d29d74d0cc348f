/* A simulation's life. */
#include <stdio.h>
#include <stdlib.h>

#include "engine/contract/file.h"
#include "engine/contract/window.h"
#include "engine/core/engine.h"
#include "engine/host/pin_log.h"
#include "engine/wiring/baseline.h"

/* A slice of an HD link then about fills a second-level cache, and its fixed costs are small. */
#define USUAL_SLICE BL_MS

/* A longer one would only use more memory. */
#define LONGEST_SLICE (10 * BL_MS)

struct bl_sim *bl_sim_new(const struct bl_sim_options *options, struct bl_error *error)
{
    struct bl_sim *sim = calloc(1, sizeof *sim);
    if (!sim || !BL_PUSH(sim->undriven.track.spans, (struct bl_span){.start = BL_LONG_AGO})) {
        bl_out_of_memory(error);
        free(sim);
        return NULL;
    }
    sim->options = *options;
    sim->format = bl_format(BL_OLDEST_FORMAT);
    pthread_mutex_init(&sim->eye_lock, NULL);
    sim->limit = BL_TIME_LIMIT;
    for (size_t i = 0; i < BL_WATCHERS; i++)
        sim->disturbed_at[i] = BL_NEVER;
    sim->common.own.trap = &sim->trap;
    sim->common.slice = options->slice > 0 ? BL_MIN(options->slice, LONGEST_SLICE) : USUAL_SLICE;
    return sim;
}

void bl_sim_set_format(struct bl_sim *sim, const struct bl_format *format)
{
    sim->format = format;
}

const struct bl_format *bl_sim_format(const struct bl_sim *sim)
{
    return sim->format;
}

void bl_sim_end_quick_calls(struct bl_sim *sim)
{
    sim->quick.until = 0;
    for (struct bl_pin_log *log = sim->pin_logs; log; log = log->next)
        log->quick.end = log->quick.next;
}

bool bl_sim_guard(struct bl_sim *sim, void (*work)(void *), void *context)
{
    bl_sim_end_quick_calls(sim);
    if (!sim->failed && !bl_trap_run(&sim->trap, work, context))
        sim->failed = sim->stopped = true;
    bl_sim_end_quick_calls(sim);
    return !sim->failed;
}

const struct bl_error *bl_sim_error(const struct bl_sim *sim)
{
    return sim->failed ? &sim->trap.error : NULL;
}

bool bl_sim_is_sound(const struct bl_sim *sim, struct bl_error *error)
{
    if (sim->failed)
        *error = sim->trap.error;
    return !sim->failed;
}

void *bl_sim_allocate(struct bl_sim *sim, size_t size)
{
    void *block = bl_arena_take(&sim->memory, size);
    if (!block)
        bl_trap_out_of_memory(&sim->trap);
    return memset(block, 0, size);
}

const char *bl_sim_print(struct bl_sim *sim, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return memcpy(bl_sim_allocate(sim, strlen(text) + 1), text, strlen(text) + 1);
}

size_t bl_sim_part_count(const struct bl_sim *sim)
{
    return sim->parts.count;
}

struct bl_part *bl_sim_part_at(const struct bl_sim *sim, size_t index)
{
    return &sim->parts.items[index]->base;
}

static void start(void *context)
{
    struct bl_sim *sim = context;
    sim->is_wired = true;
    for (size_t i = 0; i < sim->parts.count; i++)
        bl_part_build(sim->parts.items[i]);
    bl_feeds_compile(sim);
    bl_graph_build(sim);
    bl_windows_plan(sim);
    bl_channels_start(sim);
    sim->started = true;
    bl_workers_plan(sim);
    for (size_t i = 0; i < sim->nodes.count; i++) {
        struct bl_engine_node *node = sim->nodes.items[i];
        if (node->type->power_up)
            node->type->power_up(&node->base);
    }
}

bool bl_sim_start(struct bl_sim *sim, struct bl_error *error)
{
    bl_sim_guard(sim, start, sim);
    return bl_sim_is_sound(sim, error);
}

static bool writes_files(const struct bl_part *part)
{
    for (const struct bl_option *option = part->type->options; option && option->name; option++) {
        if (option->kind == BL_OPTION_OUTPUT_FILE && bl_option(part, option->name)->given)
            return true;
    }
    return !part->type->pins; /* a probe */
}

static void finish_parts(struct bl_sim *sim, bool commits)
{
    bl_sim_catch_up(sim);
    bl_channels_finish(sim);
    bl_baselines_finish(sim);
    for (size_t i = 0; i < sim->parts.count; i++) {
        struct bl_part *part = &sim->parts.items[i]->base;
        struct bl_error error = {BL_OK};
        if (part->type->finish && (commits || !writes_files(part)) &&
            !part->type->finish(part, sim->now, &error))
            bl_hook_failed(part, "finish", &error);
        if (sim->trap.failed)
            return;
    }
}

static void try_finish(void *context)
{
    finish_parts(context, false);
}

bool bl_sim_try_finish(struct bl_sim *sim, struct bl_error *error)
{
    bl_sim_guard(sim, try_finish, sim);
    return bl_sim_is_sound(sim, error);
}

static void finish(void *context)
{
    struct bl_sim *sim = context;
    finish_parts(sim, true);
    for (size_t i = 0; i < sim->nodes.count && !sim->trap.failed; i++)
        bl_files_commit(sim->nodes.items[i]->files);
}

bool bl_sim_finish(struct bl_sim *sim, struct bl_error *error)
{
    bl_sim_guard(sim, finish, sim);
    return bl_sim_is_sound(sim, error);
}

static void free_node(const struct bl_engine_node *node)
{
    for (size_t i = 0; i < node->tallies.count; i++)
        free(node->tallies.items[i].message);
    for (size_t i = 0; i < node->events.count; i++)
        free(node->events.items[i].text);
    bl_files_free(node->files);
    free(node->inputs.items);
    free(node->controls.items);
    free(node->outputs.items);
    free(node->tallies.items);
    free(node->measures.items);
    free(node->uses.items);
    free(node->events.items);
}

static void free_part(struct bl_engine_part *part)
{
    free_node(&part->own);
    free(part->rows.items);
    free(part->nodes.items);
}

static void free_port(const struct bl_port *port)
{
    free(port->signal.track.spans.items);
    if (port->host)
        free(port->host->track.spans.items);
    free(port->faults.items);
    free(port->sources.items);
}

static void free_input(const struct bl_input *in)
{
    free(in->resolved.spans.items);
    free(in->ahead.merged.spans.items);
}

static void free_loop(struct bl_loop *loop)
{
    free(loop->nodes.items);
    free(loop->pending.items);
    bl_saved_state_free(&loop->saved);
    free(loop->written.items);
    free(loop->written_spans.items);
}

#define FREE_ALL(array, free_item)                    \
    do {                                              \
        for (size_t at = 0; at < (array).count; at++) \
            free_item((array).items[at]);             \
        free((array).items);                          \
    } while (0)

void bl_sim_free(struct bl_sim *sim)
{
    if (!sim)
        return;
    bl_team_stop(sim->team);
    for (size_t i = 0; i < sim->parts.count; i++) {
        struct bl_part *part = &sim->parts.items[i]->base;
        if (part->type->destroy)
            part->type->destroy(part);
    }
    FREE_ALL(sim->parts, free_part);
    FREE_ALL(sim->ports, free_port);
    FREE_ALL(sim->nodes, free_node);
    FREE_ALL(sim->inputs, free_input);
    FREE_ALL(sim->lenses, free_input);
    FREE_ALL(sim->loops, free_loop);
    FREE_ALL(sim->groups, bl_group_free);
    bl_group_free(&sim->common);
    bl_baselines_free(sim);
    bl_channels_free(sim);
    bl_forecasts_free(sim);
    bl_pin_logs_free(sim);
    free(sim->bits.items);
    free(sim->hops.items);
    free(sim->undriven.track.spans.items);
    free(sim->findings.items);
    free(sim->events.items);
    bl_arena_free(&sim->memory);
    free(sim);
}
