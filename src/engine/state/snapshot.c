/*
 * The one walk over all that changes as a simulation runs. A field that is added to structures.h
 * belongs here too, unless it is fixed at the start or only saves work.
 *
 * A simulation gains things as the host uses it: handles, the host's own signals, late nodes. They
 * are never taken away. A restore puts those that are newer than the snapshot to rest instead.
 */
#include "engine/snapshot.h"

#include <stdlib.h>

#include "engine/contract/file.h"
#include "engine/contract/window.h"
#include "engine/core/engine.h"
#include "engine/host/pin_log.h"
#include "engine/wiring/baseline.h"

struct bl_sim_snapshot {
    struct bl_saved_state state;
    struct bl_arena span_data; /* the words and bits that its spans point to */
};

struct walk {
    struct bl_sim *sim;
    struct bl_sim_snapshot *snapshot;
    struct bl_copier copier;
};

/* The list itself is copied too, since inputs join it as they are first used. */
static void copy_lossy_inputs(struct bl_engine_node *node, struct bl_copier *copier)
{
    for (struct bl_input *in = node->lossy_inputs; in && !copier->saving; in = in->next_lossy_input)
        in->seen = (struct bl_last_reception){0};
    BL_COPY(copier, node->lossy_inputs);
    for (struct bl_input *in = node->lossy_inputs; in && !copier->failed;
         in = in->next_lossy_input) {
        BL_COPY(copier, in->seen);
        BL_COPY(copier, in->next_lossy_input);
        if (in->baseline)
            bl_baseline_copy_state(in->baseline, copier);
    }
}

void bl_node_copy_state(struct bl_engine_node *inner, struct bl_copier *copier)
{
    struct bl_node *node = &inner->base;
    if (inner->type->copy_state)
        inner->type->copy_state(node, copier);
    else
        bl_copy(copier, node->state, inner->type->state_size);
    bl_copy(copier, node->counts,
            bl_engine_part_of(node->part)->counter_count * sizeof *node->counts);
    copy_lossy_inputs(inner, copier);
    for (struct bl_window_check *check = inner->windows; check; check = check->next_of_node) {
        BL_COPY(copier, check->plain);
        BL_COPY(copier, check->timed);
        if (node->part->sim->options.keeps_coverage) {
            BL_COPY(copier, check->plain_measured);
            BL_COPY(copier, check->timed_measured);
        }
    }
    if (node->part->sim->options.keeps_measures)
        bl_measures_copy_state(inner, copier);
    if (inner->files)
        bl_files_copy_length(inner->files, copier);
}

/* How many of a list that only grows were there at the save. */
static size_t copy_count(struct walk *walk, size_t count)
{
    BL_COPY(&walk->copier, count);
    return count;
}

static void move_data(struct walk *walk, struct bl_span *span, struct bl_arena *to)
{
    if (!bl_span_has_data(span) || walk->copier.failed)
        return;
    void *memory = bl_arena_take(to, bl_span_bytes(span));
    if (memory)
        bl_span_move(span, memory);
    else
        bl_copier_out_of_memory(&walk->copier);
}

static void copy_signal(struct walk *walk, struct bl_signal *signal)
{
    struct bl_copier *copier = &walk->copier;
    struct bl_track *track = &signal->track;
    bl_spell_out(signal);
    const size_t count = copy_count(walk, track->spans.count);
    if (!BL_RESERVE(track->spans, count)) {
        bl_copier_out_of_memory(copier);
        return;
    }
    track->spans.count = count;
    for (struct bl_span *span = track->spans.items; span < track->spans.items + count; span++) {
        if (copier->saving) {
            struct bl_span saved = *span;
            move_data(walk, &saved, &walk->snapshot->span_data);
            BL_COPY(copier, saved);
        } else {
            BL_COPY(copier, *span);
            move_data(walk, span, &signal->group->own.kept[signal->group->turn]);
        }
    }
    BL_COPY(copier, signal->flickers);
    BL_COPY(copier, signal->assumed_until);
    signal->version++;
}

static void silence(struct bl_signal *signal)
{
    bl_spell_out(signal);
    signal->track.spans.items[0] = (struct bl_span){.start = BL_LONG_AGO};
    signal->track.spans.count = 1;
    signal->version++;
}

static void copy_port(struct walk *walk, struct bl_port *port)
{
    struct bl_copier *copier = &walk->copier;
    copy_signal(walk, &port->signal);
    const bool had_host = copy_count(walk, port->host != NULL);
    if (port->host && had_host)
        copy_signal(walk, port->host);
    else if (port->host)
        silence(port->host);

    /*
     * A late node says once, as it is built, that it reads its links. So that mark is not taken
     * back.
     */
    if (port->def->kind != BL_PIN_INTERNAL)
        BL_COPY(copier, port->signal.heard);
    BL_COPY(copier, port->polled);
    BL_COPY(copier, port->builds_late);
    BL_COPY(copier, port->replay_ends);
    BL_COPY(copier, port->yields_at);
    BL_COPY(copier, port->hold.last);

    const bool had_faults = port->faults.count > 0;
    BL_COPY_ITEMS(copier, port->faults);
    if (port->faults.count)
        BL_COPY(copier, port->folded);
    else
        port->folded = (struct bl_folded_faults){0};
    if (copier->saving)
        return;
    bl_handles_restored(port);
    if (had_faults || port->faults.count)
        bl_feeds_recompile((struct bl_pin){port, 0, port->width});
}

void bl_input_copy_receiver(struct bl_input *in, struct bl_copier *copier)
{
    BL_COPY(copier, in->receives);
    BL_COPY(copier, in->receiver);
}

/*
 * Only these readings are state, as a part may ask for them between runs. The input's other fields
 * are hints that speed up searches, and are worked out again.
 */
static void copy_readings(struct bl_input *in, struct bl_copier *copier)
{
    BL_COPY(copier, in->reading);
    BL_COPY(copier, in->before);
    BL_COPY(copier, in->has_wave);
    BL_COPY(copier, in->wave);
}

/* When restoring, *text holds a pointer that is no longer good. */
static void copy_text(struct walk *walk, char **text)
{
    const size_t size = copy_count(walk, walk->copier.saving ? strlen(*text) + 1 : 1);
    if (!walk->copier.saving && !(*text = malloc(size)))
        bl_copier_out_of_memory(&walk->copier);
    bl_copy(&walk->copier, *text, size);
}

static void forget_records(struct bl_engine_node *node)
{
    while (node->tallies.count)
        free(node->tallies.items[--node->tallies.count].message);
    while (node->events.count)
        free(node->events.items[--node->events.count].text);
    memset(node->logged, 0, sizeof node->logged);
}

static void copy_records(struct walk *walk, struct bl_engine_node *node)
{
    struct bl_copier *copier = &walk->copier;
    if (!copier->saving)
        forget_records(node);
    BL_COPY(copier, node->logged);
    BL_COPY_ITEMS(copier, node->tallies);
    for (size_t i = 0; i < node->tallies.count; i++) {
        struct bl_node_tally *kept = &node->tallies.items[i];
        copy_text(walk, &kept->message);
        kept->tally.message = kept->message;
    }
    BL_COPY_ITEMS(copier, node->events);
    for (size_t i = 0; i < node->events.count; i++) {
        struct bl_node_event *kept = &node->events.items[i];
        copy_text(walk, &kept->text);
        kept->event.text = kept->text;
    }
}

static void copy_node(struct walk *walk, struct bl_engine_node *node)
{
    struct bl_copier *copier = &walk->copier;
    bl_files_copy_for_snapshot(node->files, copier);
    bl_node_copy_state(node, copier);
    copy_records(walk, node);
    BL_COPY(copier, node->done);
    BL_COPY(copier, node->dormant);
    BL_COPY(copier, node->base.powered);
    BL_COPY(copier, node->base.powered_at);
    for (size_t i = 0; i < node->inputs.count; i++)
        bl_input_copy_receiver(node->inputs.items[i], copier);
    for (size_t i = 0; i < node->controls.count; i++)
        copy_readings(node->controls.items[i], copier);
}

/* For a late node that had not been built at the save. */
static void make_dormant(struct bl_engine_node *node, bl_time now)
{
    forget_records(node);
    memset(node->base.counts, 0,
           bl_engine_part_of(node->base.part)->counter_count * sizeof *node->base.counts);
    node->done = now;
    node->dormant = true;
    node->base.powered = false;
}

static void copy_part(struct walk *walk, struct bl_engine_part *inner)
{
    struct bl_copier *copier = &walk->copier;
    const struct bl_part *part = &inner->base;
    if (copier->failed)
        return;
    bl_copy(copier, part->data, part->type->data_size);
    BL_COPY(copier, inner->is_attached);
    BL_COPY(copier, inner->late);
    copy_records(walk, &inner->own);
    bl_measures_copy_state(&inner->own, &walk->copier);
    const size_t count = copy_count(walk, inner->nodes.count);
    for (size_t i = 0; i < inner->nodes.count; i++) {
        if (i < count)
            copy_node(walk, inner->nodes.items[i]);
        else
            make_dormant(inner->nodes.items[i], walk->sim->now);
    }
    if (copier->failed)
        bl_error_prefix(copier->error, "%s: %s cannot be %s: ", part->place, part->name,
                        copier->saving ? "saved" : "restored");
}

static void copy_group(struct walk *walk, struct bl_group *group)
{
    struct bl_copier *copier = &walk->copier;
    BL_COPY(copier, group->done);
    BL_COPY(copier, group->trimmed_at);
    BL_COPY(copier, group->overridden_to);
    BL_COPY(copier, group->longest_slice);
    const size_t count = copy_count(walk, group->loops.count);
    for (size_t i = 0; i < group->loops.count; i++) {
        struct bl_loop *loop = group->loops.items[i];
        loop->attempts_before_slice = loop->attempts;
        if (i >= count) {
            loop->done = walk->sim->now;
            continue;
        }
        BL_COPY(copier, loop->done);
        BL_COPY(copier, loop->step);
        BL_COPY(copier, loop->misses);
        BL_COPY(copier, loop->start);
    }
    if (copier->saving)
        return;
    bl_group_reset_scratch(group);
    bl_group_reset_kept(group);
}

static void copy_sim(void *context)
{
    struct walk *walk = context;
    struct bl_sim *sim = walk->sim;
    struct bl_copier *copier = &walk->copier;
    /* With every slice ended, signals hold only what is still to come, which is little. */
    if (copier->saving)
        bl_sim_catch_up(sim);
    BL_COPY(copier, sim->now);
    BL_COPY(copier, sim->limit);
    BL_COPY(copier, sim->stopped);
    copy_group(walk, &sim->common);
    for (size_t i = 0; i < sim->groups.count; i++)
        copy_group(walk, sim->groups.items[i]);
    const size_t count = copy_count(walk, sim->ports.count);
    for (size_t i = 0; i < sim->ports.count; i++) {
        if (i < count)
            copy_port(walk, sim->ports.items[i]);
        else
            silence(&sim->ports.items[i]->signal);
    }
    for (size_t i = 0; i < sim->parts.count; i++)
        copy_part(walk, sim->parts.items[i]);
    if (copier->saving)
        return;
    for (size_t i = 0; i < sim->inputs.count; i++)
        sim->inputs.items[i]->steady = NULL;
    bl_forecasts_drop(sim);
    sim->idling = (struct bl_idling){.since = sim->now};
    if (copier->failed)
        bl_trap_spring(&sim->trap);
}

struct bl_sim_snapshot *bl_sim_save(struct bl_sim *sim, struct bl_error *error)
{
    if (sim->pacer) {
        bl_bad_input(error, "this board runs inside an HDL simulator, which cannot go back");
        return NULL;
    }
    struct bl_sim_snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot) {
        bl_out_of_memory(error);
        return NULL;
    }
    struct walk walk = {sim, snapshot, bl_copier_to_save(&snapshot->state, true, error)};
    bl_sim_guard(sim, copy_sim, &walk);
    if (bl_sim_is_sound(sim, error) && !walk.copier.failed)
        return snapshot;
    bl_sim_snapshot_free(snapshot);
    return NULL;
}

bool bl_sim_restore(struct bl_sim *sim, struct bl_sim_snapshot *snapshot, struct bl_error *error)
{
    struct walk walk = {sim, snapshot,
                        bl_copier_to_restore(&snapshot->state, true, &sim->trap.error)};
    bl_sim_guard(sim, copy_sim, &walk);
    return bl_sim_is_sound(sim, error);
}

static bool reaches_outside(const struct bl_part *part)
{
    for (const struct bl_option *option = part->type->options; option && option->name; option++) {
        if ((option->kind == BL_OPTION_INPUT_FILE || option->kind == BL_OPTION_OUTPUT_FILE) &&
            bl_option(part, option->name)->given)
            return true;
    }
    return !part->type->pins; /* a probe */
}

bl_time bl_sim_room_to_go_back(const struct bl_sim *sim)
{
    if (sim->options.edge_by_edge || sim->pacer || sim->interrupter || sim->edge_watches ||
        sim->interrupted.end)
        return 0;
    for (size_t i = 0; i < sim->parts.count; i++) {
        if (reaches_outside(&sim->parts.items[i]->base))
            return 0;
    }
    return sim->limit - sim->now;
}

void bl_sim_snapshot_free(struct bl_sim_snapshot *snapshot)
{
    if (!snapshot)
        return;
    bl_saved_state_free(&snapshot->state);
    bl_arena_free(&snapshot->span_data);
    free(snapshot);
}
