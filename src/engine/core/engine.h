/* What the engine's files offer each other. Nothing outside src/engine/ includes this. */
#ifndef BL_ENGINE_CORE_ENGINE_H
#define BL_ENGINE_CORE_ENGINE_H

#include "engine/core/structures.h"

/* share.c: the calling thread's, while it runs the nodes of a group that is shared. */
__attribute__((pure)) struct bl_workspace *bl_shared_workspace(void);

static inline struct bl_workspace *bl_workspace_of(struct bl_group *group)
{
    return __builtin_expect(group->is_shared, false) ? bl_shared_workspace() : &group->own;
}

static inline struct bl_trap *bl_trap_of(struct bl_group *group)
{
    return bl_workspace_of(group)->trap;
}

/* sim.c */
void *bl_sim_allocate(struct bl_sim *sim, size_t size);
const char *bl_sim_print(struct bl_sim *sim, const char *format, ...) BL_PRINTF(2, 3);

/* misuse.c: each notes a mistake in a part's own code, which ends the run, and then returns. */
struct bl_nearest;
__attribute__((cold)) void bl_misuse(const struct bl_part *part, const char *format, ...)
    BL_PRINTF(2, 3);
void bl_misuse_name(const struct bl_part *part, const char *what, const struct bl_nearest *nearest);
void bl_hook_failed(const struct bl_part *part, const char *hook, const struct bl_error *error);
bool bl_must_be_building(const struct bl_part *part, const char *call);

/* part.c */
void bl_part_build(struct bl_engine_part *inner);
bool bl_part_is_running(const struct bl_engine_part *part); /* any of its nodes */

/* inject.c: the bits with a fault that has not ended yet. */
uint32_t bl_port_faulty_bits(const struct bl_port *port);

/* The first fault at or after `index` that is not among the port's folded ones. */
static inline size_t bl_unfolded_fault(const struct bl_port *port, size_t index)
{
    return index == port->folded.first ? index + port->folded.count : index;
}

/* handle.c */
void bl_handle_drive_bits(struct bl_handle *handle, struct bl_level level, uint32_t mask);
void bl_handles_scan(const struct bl_sim *sim);
struct bl_reading bl_handle_peek(struct bl_handle *handle);
/* Drops what the port's handles have worked out, since time has gone back. */
void bl_handles_restored(struct bl_port *port);

/* port.c */
void bl_part_add_ports(struct bl_engine_part *inner);

/* port_wiring.c */
/* Works out every port's, so that nodes on several threads only read it. */
void bl_ports_settle_wiring(const struct bl_sim *sim);
void *bl_port_own_label(const struct bl_port *port, const char *topic);

/* watch.c: at the end of a slice, before its tracks are trimmed. */
void bl_watches_scan(struct bl_group *group, bl_time from, bl_time until, bool nodes_are_quiet);
/* Whether the watches on what the node drives have nothing to tell. If all are, that saves time. */
bool bl_watches_are_quiet(const struct bl_engine_node *node, bl_time from, bl_time until);

/* signal.c */
void bl_signal_init(struct bl_signal *signal, struct bl_port *port);
void bl_signal_refuse_the_past(const struct bl_signal *signal, bl_time time);
void bl_signal_write(struct bl_signal *signal, const struct bl_span *span);

/* join.c: for words or bits about to be written. True if `last` now holds those of `next` too. */
bool bl_signal_joins_items(struct bl_signal *signal, struct bl_span *last,
                           const struct bl_span *next);

/* nets.c */
void bl_nets_add_port(struct bl_sim *sim, struct bl_port *port);
size_t bl_net_root(const struct bl_sim *sim, size_t bit, bool *inverted);
enum bl_pull bl_net_pull(const struct bl_port *port, uint32_t bit);

/* feed.c */
void bl_feeds_compile(struct bl_sim *sim);
void bl_feeds_recompile(struct bl_pin pin);
void bl_port_watch_if_shared(struct bl_port *port);
static inline uint32_t bl_source_map(const struct bl_source *source, uint32_t bits)
{
    uint32_t mapped = 0;
    for (uint32_t i = 0; i < source->step_count; i++) {
        const int32_t shift = source->steps[i].shift;
        mapped |= (shift >= 0 ? bits << shift : bits >> -shift) & source->steps[i].mask;
    }
    return mapped;
}

/* For a port of one bit. Straps and the host are no part. */
static inline bool bl_port_is_driven_by_a_part(const struct bl_port *port)
{
    return port->sources.count && port->sources.items[port->sources.count - 1].signal->driver;
}

static inline bool bl_source_is_in(const struct bl_source *source, const struct bl_loop *loop)
{
    return source->signal->driver && source->signal->driver->loop == loop;
}

/* Whether a node of this loop drives the input. */
static inline bool bl_input_is_fed_by(const struct bl_input *in, const struct bl_loop *loop)
{
    for (size_t s = 0; s < in->port->sources.count; s++) {
        if (bl_source_is_in(&in->port->sources.items[s], loop))
            return true;
    }
    return false;
}

/* resolve.c: tracks for [from, until), whose memory is the group's scratch unless it is `into`. */
void bl_resolve(const struct bl_port *port, struct bl_group *group, bl_time from, bl_time until,
                struct bl_track *into);
/* The same, but for the port's own faults. */
void bl_resolve_without_faults(const struct bl_port *port, struct bl_group *group, bl_time from,
                               bl_time until, struct bl_track *into);
/* At the end of a slice, before its tracks are trimmed. */
void bl_hold_remember(struct bl_port *port, struct bl_group *group, bl_time until);
/* A signal as it leaves its pin, and as it reaches a port. */
const struct bl_track *bl_sent_track(const struct bl_signal *signal, struct bl_group *group,
                                     bl_time from, bl_time until);
const struct bl_track *bl_source_track(const struct bl_source *source, struct bl_group *group,
                                       bl_time from, bl_time until);

/* fault.c: `track` itself when no fault of the port's touches [from, until). */
const struct bl_track *bl_apply_faults(const struct bl_port *port, enum bl_side side,
                                       const struct bl_track *track, struct bl_group *group,
                                       bl_time from, bl_time until);
const struct bl_track *bl_apply_override(const struct bl_port *port, struct bl_group *group,
                                         bl_time from, bl_time until);
/* A bit for each kind of fault that touches [from, until). */
uint32_t bl_port_fault_kinds(const struct bl_port *port, bl_time from, bl_time until);
/* Whether those that act from `time` on only cut, stop or invert. */
bool bl_port_has_only_level_faults(const struct bl_port *port, bl_time time);
void bl_span_invert(struct bl_span *span, struct bl_group *group, uint32_t mask);
/* The wave that a finished ppm fault leaves behind. It begins at its first rise. */
struct bl_wave bl_wave_after_ppm(const struct bl_wave *wave, const struct bl_injected *injected);
bl_time bl_injected_ends(const struct bl_injected *injected);

/* flip_count.c */
/* When its words begin, or NULL if a `flip` would find none in it. */
const struct bl_edges *bl_span_word_edges(const struct bl_span *span);
void bl_flip_begin_count(struct bl_port *port, struct bl_injected *flip);
/* Just after its last word begins, if that is before `until`. Otherwise no less than `until`. */
bl_time bl_flip_ends(const struct bl_injected *flip, const struct bl_port *port, enum bl_side side,
                     struct bl_group *group, bl_time until);
/* At the end of a slice, before its tracks are trimmed. */
void bl_flips_remember(struct bl_port *port, struct bl_group *group, bl_time until);

/* bit_errors.c */
void bl_span_add_errors(struct bl_span *span, struct bl_group *group, uint32_t mask,
                        const struct bl_error_cells *cells, bl_time from);
void bl_span_flip(struct bl_span *span, struct bl_group *group, uint32_t mask, size_t first,
                  size_t end);

/*
 * gather.c: what a span shows just before each edge. The words are as wide as the span's own, or
 * for layers as `wide` says. Undriven bits mean nothing, except in layers.
 */
const void *bl_gather_words(const struct bl_span *span, const struct bl_edges *edges, bool wide,
                            struct bl_group *group);
/* For a span of bits, whose `inverted` is left to the caller. */
struct bl_bits bl_gather_bits(const struct bl_span *span, const struct bl_edges *edges,
                              struct bl_group *group);

/* toggles.c: for a gate's output, from span number `first` on, which no reader has seen yet. */
void bl_fold_toggles(struct bl_signal *out, size_t first);

/* forward_logic.c */
enum { BL_MOST_GATE_INPUTS = 8 };

/* forward.c: writes [from, until) of the span to the output, `delay` later. */
void bl_forward_span(struct bl_signal *out, struct bl_span span, bl_time from, bl_time until,
                     bl_time delay);
/* An input's span at `time` as logic sees it, with every bit low or high. It lowers *until. */
struct bl_span bl_input_logic(struct bl_input *in, bl_time time, bl_time *until);

/* receive.c */
void bl_input_join_wire(struct bl_input *in);
/* True if the channel swaps the pair, which is left to the caller. */
bool bl_line_receive(struct bl_input *in, struct bl_line *line);

/* reception.c */
const struct bl_reception *bl_reception_of(struct bl_input *in, const struct bl_link *link,
                                           double earlier_ber);
void bl_channels_start(struct bl_sim *sim);
void bl_channels_finish(struct bl_sim *sim);
void bl_channels_free(struct bl_sim *sim);

/* contention.c */
void bl_check_contention(const struct bl_port *port, struct bl_group *group, bl_time from,
                         bl_time until);

/* input.c */
struct bl_input *bl_input_new(struct bl_port *port, struct bl_engine_node *node, enum bl_role role);
void bl_input_open(struct bl_input *in, bl_time from, bl_time needed, bl_time until);
void bl_control_begin(struct bl_input *in, bl_time from, bl_time until);
void bl_control_advance(struct bl_input *in, bl_time until);

static inline const struct bl_span *bl_input_span(struct bl_input *in, bl_time time, bl_time *end)
{
    const struct bl_engine_node *node = in->node;
    if (in->role == BL_DATA && node && in->run_number != node->run_number) {
        in->run_number = node->run_number;
        bl_input_open(in, node->done, node->horizon, node->horizon);
    }
    in->hint = bl_track_find(in->track, in->hint, time);
    *end = bl_track_end(in->track, in->hint);
    return &in->track->spans.items[in->hint];
}

static inline struct bl_reading bl_pulled(const struct bl_port *port, struct bl_level level)
{
    const uint32_t loose = ~level.driven;
    return (struct bl_reading){.value = level.value | (port->pull.value & loose),
                               .driven = level.driven,
                               .floating = port->signal.mask & loose & ~port->pull.driven &
                                           ~bl_held_bits(level),
                               .mid = bl_mid_bits(level) | (port->pull.mid & loose)};
}

/* moment.c */
const struct bl_part *bl_why_part(const struct bl_why *why);

/* pace.c */
void bl_input_look(struct bl_input *in, bl_time from, bl_time until, struct bl_level_trace *trace);

/* schedule.c */
void bl_node_run(struct bl_engine_node *node, bl_time until);
void bl_node_pull(struct bl_engine_node *node, bl_time until);
void bl_signal_need(struct bl_signal *signal, bl_time until);

/* loop.c */
static inline struct bl_trap *bl_loop_trap(const struct bl_loop *loop)
{
    return bl_trap_of(loop->nodes.items[0]->group);
}

void bl_loop_step(struct bl_loop *loop, bl_time limit);
/* A step that assumes that what is fed back will not change. */
void bl_loop_guess(struct bl_loop *loop, bl_time limit);
/* Runs the rest of its nodes, once all that is fed back has been written. */
void bl_loop_finish_step(struct bl_loop *loop, bl_time until);
/* While the loop of the signal's driver takes a step. */
void bl_loop_need(struct bl_signal *signal, bl_time until);
/*
 * A node in a loop may have failed only because the loop guessed wrong. If that is possible, this
 * gives true, and has the step run again but shorter.
 */
bool bl_loop_doubts_failure(const struct bl_engine_node *node);
void bl_loop_save_signal(struct bl_loop *loop, struct bl_signal *signal);

/* Before and after each write to an output of a loop's node. */
static inline bool bl_loop_admits_write(struct bl_signal *signal)
{
    struct bl_loop *loop = signal->driver->loop;
    if (signal->saved_in != loop->attempts && loop->active && !loop->missed)
        bl_loop_save_signal(loop, signal);
    return !loop->missed;
}

void bl_loop_notice_write(struct bl_signal *signal, bl_time changed_at, bl_time since_last);

/* machine.c: takes a step, unless it gives false. */
bool bl_machine_step(struct bl_loop *loop, bl_time limit);

/* snapshot.c: what a node's own runs change, apart from its outputs and findings. */
void bl_node_copy_state(struct bl_engine_node *inner, struct bl_copier *copier);

void bl_input_copy_receiver(struct bl_input *in, struct bl_copier *copier);

/* idle.c: between slices, sets sim->idling.until if the next may be a long one. */
void bl_idle_plan(struct bl_sim *sim);
/* Before such a slice ends: runs every node through it. */
void bl_idle_finish(struct bl_sim *sim);

/* The host has done something, so the board may not be idle from now on. */
static inline void bl_idle_interrupt(struct bl_sim *sim)
{
    if (sim->idling.until > sim->now) {
        sim->idling.until = sim->now;
        sim->idling.length = 0;
    }
}

/* forecast.c */

/* In bl_signal.premise_of. An outside simulator has the other bits: see pace.h. */
enum { BL_PREMISE_OF_POLLS = 0x80 };

/* After the host has written a signal that is such a premise. */
static inline void bl_sim_disturb(struct bl_sim *sim)
{
    sim->disturbances++;
    for (size_t i = 0; i < BL_WATCHERS; i++)
        sim->disturbed_at[i] = BL_MIN(sim->disturbed_at[i], sim->now);
}

/* When the host changes the board in any other way: a fault, power, a part's own state. */
void bl_forecasts_drop(struct bl_sim *sim);
void bl_forecasts_free(struct bl_sim *sim);

/* graph.c */
void bl_graph_build(struct bl_sim *sim);
bool bl_node_ends_a_route(const struct bl_engine_node *node);
void bl_graph_extend(struct bl_sim *sim, size_t first_node);

/* late.c */
void bl_port_build_late(void *port);

/* override.c: bl_overrides_run() comes before the host or a slice pulls any node to `until`. */
void bl_overrides_plan(struct bl_sim *sim);
void bl_overrides_run(struct bl_group *group, bl_time until);

static inline bool bl_override_is_idle(const struct bl_signal *override, bl_time from)
{
    if (!override)
        return true;
    const struct bl_span *last = &override->track.spans.items[override->track.spans.count - 1];
    return !last->level.driven && last->start <= from;
}

/* group.c */

/* At power-up, glitches run down a long chain of gates, so its slices begin this short and grow. */
#define BL_FIRST_DEEP_SLICE (16 * BL_NS)

void *bl_group_take(struct bl_group *group, size_t size);
/* In all its workspaces, once nothing points there. The second is for the present turn. */
void bl_group_reset_scratch(struct bl_group *group);
void bl_group_reset_kept(struct bl_group *group);
/* It stops early when the loop has taken too many steps for one slice. */
void bl_group_step_loop(struct bl_loop *loop, bl_time until);
void bl_group_pull(struct bl_group *group, bl_time until);
void bl_group_run(struct bl_group *group, bl_time until);
/* `until`, or an earlier time at which the slice must end to keep memory flat. It runs the loops.
 */
bl_time bl_group_fit_slice(struct bl_group *group, bl_time until);
/* For the host, before it pulls a node: whether the slice must end before `now`. */
bool bl_group_is_full(struct bl_group *group, bl_time now);
void bl_group_end_slice(struct bl_group *group, bl_time until);
void bl_group_advance(struct bl_group *group, bl_time until, bool adapt);
bl_time bl_group_next_edge(const struct bl_group *group, bl_time from);
void bl_group_free(struct bl_group *group);

/* workers.c */
void bl_workers_plan(struct bl_sim *sim);
void bl_workers_advance(struct bl_sim *sim, bl_time until);

/* team.c */
void bl_team_stop(struct bl_team *team);

/* time.c */
void bl_sim_catch_up(struct bl_sim *sim);
void bl_sim_pass(struct bl_sim *sim, bl_time duration,
                 void (*each)(void *context, bl_time from, bl_time until), void *context);
void bl_engine_part_catch_up(struct bl_engine_part *part);

/* measure.c */
void bl_measures_copy_state(struct bl_engine_node *node, struct bl_copier *copier);
/* It lasts until the next call for the node. */
struct bl_measure *bl_measure_of(struct bl_node *node, struct bl_measure key);
void bl_measure_margin(struct bl_measure *measure, bl_time length, bl_time limit);

/* record.c */
void bl_node_raise(struct bl_engine_node *node, const struct bl_rule *rule, bl_time time,
                   uint64_t count, const char *format, ...) BL_PRINTF(5, 6);
void bl_raise_from_list(struct bl_node *node, size_t rule, bl_time time, uint64_t count,
                        const char *format, va_list arguments) BL_PRINTF(5, 0);
void bl_log_from_list(struct bl_node *node, enum bl_event_kind kind, bl_time time,
                      const char *format, va_list arguments) BL_PRINTF(4, 0);
void bl_record_entry(const struct bl_pending *entry);

#endif
