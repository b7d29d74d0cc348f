/* The engine's own structures. Whatever changes in them as a run goes on is saved by snapshot.c. */
#ifndef BL_ENGINE_CORE_STRUCTURES_H
#define BL_ENGINE_CORE_STRUCTURES_H

#include <pthread.h>
#include <stdarg.h>

#include "engine/channel.h"
#include "engine/core/arena.h"
#include "engine/core/track.h"
#include "engine/core/trap.h"
#include "engine/coverage.h"
#include "engine/inspect.h"
#include "engine/pace.h"
#include "engine/quick.h"
#include "engine/wiring/error_cells.h"
#include "kit/feedback.h"
#include "kit/kit.h"
#include "kit/measure.h"
#include "kit/override.h"

struct bl_engine_node;
struct bl_group;
struct bl_loop;
struct bl_team;
struct bl_stages;
struct bl_sharing;
struct bl_scout;
struct bl_forecast;
struct bl_pin_log;
struct bl_window;
struct bl_window_check;

struct bl_signal {
    struct bl_track track;
    struct bl_engine_node *driver; /* NULL when it is the host's, or nobody's */
    uint64_t version;              /* moves on whenever a reader must look again */
    struct bl_pin_log *log;        /* the host's changes that are not in the track yet, or NULL */
    struct bl_port *port;
    struct bl_group *group; /* that trims it */
    uint32_t mask;
    bool heard;
    bool is_fed_back;     /* a node of its driver's loop reads it */
    bool is_only_sampled; /* a gate's output that leads only to buses and to flip-flops' `d` */
    bool may_be_gated;    /* a gate's output that leads only to inputs that take pulses */
    bl_time gated_until;  /* no gated span lasts beyond this (wiring/gated.h) */
    uint8_t
        premise_of; /* a bit for each kind of forecast that has assumed what the host does here */
    bl_time assumed_until; /* a loop has read it this far ahead of its driver, */
    uint64_t assumed_in;   /* in this attempt at a step */
    bl_time shortest_wire; /* to a reader in its driver's loop */
    uint64_t saved_in;     /* the last attempt that wrote it */
    uint32_t flickers;     /* changes in a row that took next to no time */
    bl_time resolution;
    uint64_t changed_in_trip; /* the last of the scout's that saw it change */
};

/*
 * How one driver's bits reach a port. Wires may slice and reorder a bus, so each step shifts one
 * set of bits by the same distance, and masks them.
 */
struct bl_source {
    struct bl_signal *signal;
    bl_time delay; /* of the wires between the two */
    uint32_t covers;
    uint32_t inverts;
    uint32_t step_count;
    struct {
        int32_t shift; /* to the left */
        uint32_t mask; /* after the shift */
    } steps[32];
};

/* A two-way pin's faults act both on what it drives and on what it reads. */
enum bl_side { BL_AS_SENT, BL_AS_READ };

/* See wiring/flip_count.c. */
struct bl_flip_count {
    bl_time counted_to;
    size_t left;  /* words still to come then */
    bl_time ends; /* just after the last of them begins, or BL_NEVER until that is known */
};

struct bl_injected {
    struct bl_fault fault;
    bl_time from;
    bl_time until;
    uint32_t mask;
    struct bl_error_cells errors;   /* for a ber fault */
    struct bl_flip_count counts[2]; /* for a flip, by side */
    bl_time lone_words_end; /* it flips none from then on; only a copy that is applied knows when */
    struct bl_level held;
    /* Kinds of ppm fault: */
    bool carried;                 /* on bits that cannot be moved */
    bool obeyed;                  /* on a clock that changes its own rate */
    bool for_line;                /* on a sender's clock, in place of its line */
    const struct bl_port *spared; /* then, a serial input whose receiver keeps the true clock */
};

/*
 * A ppm fault shifts a clock for good, so it cannot be forgotten when it ends. This is the joint
 * effect of a run of finished ones on one wave, which saves applying each of them again.
 */
struct bl_folded_faults {
    size_t first; /* in the port's list */
    size_t count;
    struct bl_wave before;
    struct bl_wave after;
};

/* Bus hold: undriven bits keep their last level. */
struct bl_hold {
    struct bl_signal *enable;
    uint32_t bits;        /* whose nets have it */
    uint32_t own;         /* those that have it in this port */
    struct bl_level last; /* just before the group's slice; `driven` says which bits had one */
};

struct bl_label {
    const char *topic;
    void *label;
    struct bl_label *next;
};

struct bl_port {
    struct bl_part *part;
    const struct bl_pin_def *def;
    const char *name;
    uint32_t width;
    uint32_t node_readers;
    size_t first_bit; /* in sim->bits */
    struct bl_signal signal;
    struct bl_signal *host; /* What the host drives on the nets whose root bits are in this port. */
    BL_ARRAY(struct bl_injected) faults;
    struct bl_folded_faults folded;
    enum bl_coupling coupling;
    double farads;                 /* of its wire's coupling capacitor, or 0 */
    struct bl_baseline *baselines; /* a list, with one for each reader behind that */
    const struct bl_channel *channel;
    struct bl_input *lossy_readers; /* a list, when it has a channel */
    struct bl_handle *handles;
    bool wired;
    bool polled;
    uint32_t shifted_bits; /* whose wires have a level shifter */
    bool is_counter;       /* it stands for a BL_COUNTER_STATE counter */
    bool builds_late;
    bool counts_flips;          /* it is among its group's `flipped_ports` */
    bool takes_toggles;         /* kit/toggles.h */
    bool ignores_waves;         /* kit/uneven.h */
    bool passes_waves;          /* kit/uneven.h */
    bool takes_pulses;          /* kit/uneven.h */
    bool takes_grids;           /* kit/uneven.h */
    bl_time replay_ends;        /* for a pin that replays; 0 while that is unknown */
    bl_time yields_at;          /* when the host first drove it after that, or 0 */
    struct bl_signal *override; /* see bl_override() */
    const struct bl_window *window, *strobed_window; /* kit/window.h */

    /* What reading the port sees. */
    BL_ARRAY(struct bl_source) sources;
    struct bl_signal *direct;                /* when no resolving is needed */
    const struct bl_signal *direct_override; /* which must be idle for that */
    bool is_only_late;                       /* it would be direct, but for a delay */
    struct bl_level pull;
    struct bl_hold hold;
    uint32_t watches; /* bits with several drivers, whose contention this port reports */
    bool shared;      /* its group checks those bits */

    struct bl_label *labels;
    struct bl_port_info info;
    struct bl_port_wiring wiring; /* worked out on demand */
    uint32_t wiring_stage;        /* how far the simulation had come by then, or 0 */
};

/* One direction of one bit of a wire that has a delay. */
struct bl_hop {
    size_t from_bit;
    size_t to_bit;
    bl_time delay;
    uint32_t wire;             /* its number */
    const struct bl_hop *next; /* from the same place */
};

struct bl_net_places {
    size_t count;
};

/* Some bits of a net that has delays, with none between them. See routes.c. */
struct bl_place {
    struct bl_net_places *net;
    size_t number;
    const struct bl_hop *hops; /* a list */
    const bl_time *delays;     /* to each place of the net, once something here drives it */

    /* For the search that finds those. */
    const struct bl_hop *came_by;
    struct bl_place *next_waiting;
    bool is_waiting;
};

/* One bit of a port. Those of a net form a tree, whose root holds the fields from `size` on. */
struct bl_net_bit {
    struct bl_port *port;
    size_t parent;
    bool inverted; /* against its parent */
    size_t next;   /* around the net */
    size_t next_driver;
    size_t place;         /* towards the bit that stands for its place, */
    struct bl_place *map; /* which has this if the net has delays */
    size_t next_example;  /* see port_wiring.c */
    size_t size;
    size_t plain_output; /* a bit's index, or BL_NO_BIT */
    size_t first_driver;
    size_t first_example;
    size_t watcher;
    enum bl_pull wire_pull;
    enum bl_pull pin_pull;
    bool hosted;
    bool strapped;
    bool has_examples;
};

#define BL_NO_BIT SIZE_MAX

struct bl_last_reception {
    const struct bl_reception *reception;
    bl_time until;
};

/* A reader's place in a port. */
struct bl_input {
    struct bl_port *port;
    struct bl_engine_node *node; /* NULL for the host */
    struct bl_group *group;
    enum bl_role role;
    uint64_t run_number; /* the node's, when it was opened */
    const struct bl_track *track;
    size_t hint;
    struct bl_track resolved;
    struct bl_resolved_ahead { /* see wiring/ahead.h */
        uint64_t in_pull;      /* the loop's `pulls` when it was done, or 0 */
        bl_time until;
        const struct bl_port *stand_in; /* what each step must still resolve, or NULL */
        struct bl_track merged;
    } ahead;
    struct bl_input *outside; /* reads the bits that its loop does not drive: logic/cells.c */
    bool is_clock;            /* its node has asked for its edges */
    struct bl_window_check *windows; /* a list, for its drivers that have one */
    bool is_optional;                /* a gate's, which takes no part while it floats */
    bool finds_edges;                /* see bl_input_finds_edges() */
    bool takes_jitter;               /* see bl_input_takes_jitter() */
    bl_time least_pulse;

    /* For control and reference inputs. The scout saves all from here to `receives`. */
    struct bl_signal *steady; /* when it has settled on this signal's last span */
    uint64_t steady_version;
    bl_time steady_since;
    bl_time next_cut;
    struct bl_reading reading;
    struct bl_reading before;
    bool has_wave;
    struct bl_wave wave;
    struct bl_draws draws;

    /* For lanes. */
    bool receives;
    struct bl_link_receiver receiver;
    const struct bl_reception *recent; /* only saves a search */
    struct bl_last_reception seen;     /* through a channel; a loop takes it back with the state */
    struct bl_baseline *baseline;      /* behind a capacitor; likewise */
    struct bl_input *next_lossy_reader;
    struct bl_input *next_lossy_input;
};

struct bl_node_tally {
    struct bl_tally tally;
    char *message;
};

struct bl_node_event {
    struct bl_event event;
    char *text;
};

/* See meter.h. */
struct bl_meter {
    int64_t total_ns;
    int64_t unexamined_ns;
    const struct bl_input *busiest;
    int64_t lead_ns; /* of that input over all others */
    bl_time piece;
    bl_time stretch;
};

/* Which thread runs a node or a loop, while its group is shared. See share.h. */
struct bl_claim {
    _Atomic uint64_t flag;
    struct bl_error *error; /* if that run failed, and there was memory left to say why */
};

/* How a node is dealt out to threads: see stages.h and bundles.h. */
struct bl_node_plan {
    size_t stage;
    bool is_a_task;
    size_t place;                  /* in its group's list */
    struct bl_engine_node *source; /* of its data, which may be itself */
    size_t fed_count;              /* how many have this node as their source, */
    size_t first_fed;              /* and the place of the first */
};

/* A node with what the engine keeps for it. */
struct bl_engine_node {
    struct bl_node base; /* first, so that either pointer gives the other */
    const struct bl_node_type *type;
    struct bl_group *group;
    struct bl_loop *loop;
    bl_time done;
    bl_time horizon; /* how far data inputs are opened */
    bl_time flight;  /* see kit/flight.h */
    uint64_t run_number;
    bool running;
    bool has_readers;
    bool dormant; /* a late node, after a restore to before it was needed */
    bool is_in_plugin;
    bool is_outside; /* an HDL simulator writes its outputs, as the host writes its own */
    BL_ARRAY(struct bl_input *) inputs;
    BL_ARRAY(struct bl_input *) controls;
    struct bl_input *lossy_inputs;   /* a list of those with a capacitor, or with `seen` set */
    struct bl_window_check *windows; /* and of all their checks */
    BL_ARRAY(struct bl_signal *) outputs;
    struct bl_claim claim;
    struct bl_watch *watches; /* a list of those on what it drives */
    struct bl_file *files;    /* a list */
    BL_ARRAY(struct bl_node_tally) tallies;
    BL_ARRAY(struct bl_node_event) events;
    size_t logged[BL_EVENT_KINDS];
    BL_ARRAY(struct bl_measure) measures;
    BL_ARRAY(struct bl_use) uses; /* sorted by the name's address, and then by value */
    struct bl_rule_sets rules;
    const struct bl_signal *moments; /* at which its overrides may change */
    struct bl_meter meter;
    uint64_t listed_in; /* the slice after which prefetch.c last met it */

    /* The scout's last trip that saved it, and where in the saved state. */
    uint64_t scouted_in;
    size_t saved_at;

    /* For taking back the steps of its loop. */
    size_t saved_for_step_at;
    bl_shorten_run *shorten; /* or NULL */

    struct bl_node_plan plan;

    /* For the search for loops. */
    size_t visit;
    size_t lowest_visit;
    size_t depth;
    bool on_stack;
    bool searched; /* for overrides among its causes */
    size_t traced; /* by this call of bl_port_depends_on() */
};

/* A finding or event of a loop's node, which waits until its step is known to stand. */
struct bl_pending {
    struct bl_engine_node *node;
    const struct bl_rule *rule; /* NULL for an event */
    enum bl_event_kind kind;
    bl_time time;
    uint64_t count;
    const char *text;
};

/*
 * How a signal stood before a loop's step wrote it. Its first `settled` spans are beyond the step's
 * reach, and need no copy.
 */
struct bl_written {
    struct bl_signal *signal;
    size_t settled;
    size_t count;
    uint32_t flickers;
};

struct bl_loop {
    BL_ARRAY(struct bl_engine_node *) nodes;
    bl_time done;
    bl_time step;         /* how far the next one will try to go */
    bl_time longest_wire; /* the greatest delay between two of its nodes */
    uint64_t pulls;       /* runs of steps, within each of which the host does nothing */
    uint64_t attempts;
    uint64_t attempts_before_slice;
    uint64_t misses;
    const struct bl_port *missed_by; /* the output that caused the latest */
    bl_time last_miss;
    bl_time gaps[8];                /* between the latest misses, the newest first */
    struct bl_engine_node *stopper; /* that cut a step short, if none has missed since; it leads */
    struct bl_loop_start {
        size_t best;           /* the node that steps begin with */
        size_t on_trial;       /* the one that is tried in its place now and then */
        bl_time best_progress; /* over its last round of misses */
        bl_time round_began;
    } start;
    struct bl_relay { /* see relay.h */
        bool is_chosen;
        bool is_running;
        uint64_t laps;      /* in the latest attempt */
        uint64_t good_laps; /* since it was chosen */
        uint32_t rest;      /* misses to wait for before it is chosen again */
        uint32_t patience;  /* the last such rest */
    } relay;
    struct bl_machine_tries {
        bool is_possible;  /* it is only glue logic: see logic/machine.c */
        bl_time reach;     /* how far the next try looks */
        uint32_t rest;     /* ordinary steps to take before that */
        uint32_t patience; /* the rest that will follow the next try that fails */
    } machine;

    size_t stage; /* see stages.h */
    struct bl_claim claim;

    /* The step under way, and what is needed to take it back. */
    bool active;
    bl_time until;
    bl_time feed_until;            /* how far its inputs' drivers may be run; 0 between steps */
    struct bl_engine_node *leader; /* the running node that no other is waiting for */
    bool offers_to_stop;           /* during a write: see kit/feedback.h */
    bool missed;
    bl_time missed_at;
    BL_ARRAY(struct bl_pending) pending;
    struct bl_saved_state saved;
    BL_ARRAY(struct bl_written) written;
    BL_ARRAY(struct bl_span) written_spans;
};

/* See prefetch.h. */
struct bl_prefetch {
    BL_ARRAY(const char *) lines;
    BL_ARRAY(size_t) starts; /* of each node's share of them, and one for the end */
    uint64_t slices;
};

/* What a thread needs to run a group's nodes. */
struct bl_workspace {
    struct bl_trap *trap;
    struct bl_arena scratch;
    size_t scratch_before_trip;     /* how much was in use when the scout set out */
    struct bl_arena kept[2];        /* data that outlives a slice, by the group's `turn` */
    struct bl_engine_node *metered; /* the node that is running, and since when */
    int64_t metered_since_ns;
};

/* Parts that share nothing with any others but clocks and host pins. */
struct bl_group {
    bool is_shared;           /* several threads are running its nodes, each in its own workspace */
    struct bl_workspace own;  /* for all other times */
    struct bl_stages *stages; /* these two are NULL unless it may be shared */
    struct bl_sharing *sharing;
    BL_ARRAY(struct bl_engine_node *) nodes;
    BL_ARRAY(struct bl_loop *) loops; /* each after those that feed it */
    BL_ARRAY(struct bl_signal *) signals;
    BL_ARRAY(struct bl_port *) shared_ports;
    BL_ARRAY(struct bl_port *) held_ports;
    BL_ARRAY(struct bl_port *) flipped_ports;
    struct bl_watch *watches; /* a list */
    BL_ARRAY(struct bl_engine_node *) overriders;
    bl_time overridden_to; /* overrides are written up to and at this time */
    bool moments_unknown;  /* they depend on overrides, so they cannot be asked for ahead */
    uint32_t turn;
    bl_time done;
    bl_time look_back;  /* the share of `history` that probes have asked for */
    bl_time history;    /* signals keep this much of their past, for readers beyond a delay */
    bl_time trimmed_at; /* the end of the last slice that dropped what is older */
    struct bl_prefetch prefetch;
    bl_time slice;
    bl_time longest_slice; /* shorter than that while its signals change very often */
    bool failed;
    struct bl_error error;
};

struct bl_row {
    const struct bl_pin_def *def;
    struct bl_port **ports; /* of its members, or of the row that it is a view of */
};

enum bl_stage { BL_SETTLED, BL_DECLARING, BL_BUILDING };

/* A part with what the engine keeps for it. */
struct bl_engine_part {
    struct bl_part base; /* first, as in struct bl_engine_node */
    enum bl_stage stage; /* whether one of those two hooks is running */
    size_t counter_count;
    BL_ARRAY(struct bl_row) rows;
    bl_pin_finder *finder; /* or NULL */
    BL_ARRAY(struct bl_engine_node *) nodes;
    struct bl_engine_node own; /* never runs: it holds what hooks raise */
    struct bl_port **shown;
    struct bl_bus *bus;
    bool is_attached; /* its `attach` hook has run */
    struct bl_late_build late;
    struct bl_node *stand_in; /* the driver of overridden ports that have no other */
    struct bl_group *group;
    struct bl_engine_part *leader; /* towards the part that stands for its group */
};

struct bl_sim {
    union { /* first, for bl_quick_time_of() */
        bl_time now;
        struct bl_quick_time quick;
    };
    struct bl_sim_options options;
    const struct bl_format *format;
    struct bl_trap trap;
    struct bl_arena memory;
    BL_ARRAY(struct bl_engine_part *) parts;
    BL_ARRAY(struct bl_port *) ports;
    BL_ARRAY(struct bl_net_bit) bits;
    BL_ARRAY(struct bl_hop) hops;
    bool has_mapped_places;
    BL_ARRAY(struct bl_engine_node *) nodes;
    BL_ARRAY(struct bl_input *) inputs;
    BL_ARRAY(struct bl_input *) lenses; /* inputs that have no port of the board's own */
    BL_ARRAY(struct bl_loop *) loops;
    BL_ARRAY(struct bl_group *) groups;
    struct bl_group common; /* clocks and host pins, which all groups read */
    struct bl_signal undriven;
    size_t threads; /* how many are used, of those that were asked for */
    struct bl_team *team;
    struct bl_edge_watch *edge_watches; /* a list */
    BL_ARRAY(struct bl_tally) findings;
    BL_ARRAY(struct bl_event) events;
    BL_ARRAY(struct bl_port *) lossy_ports;
    struct bl_known_eye *eyes[256]; /* lists, by a hash, that all threads share */
    struct bl_known_risk *risks;    /* likewise */
    pthread_mutex_t eye_lock;

    bl_time limit;
    struct bl_pin_log *pin_logs; /* a list */
    bool (*progress)(void *context, bl_time now);
    void *progress_context;
    const struct bl_pacer *pacer;
    struct bl_passing {
        void (*each)(void *context, bl_time from, bl_time until);
        void *context;
    } asleep; /* what the wait that the pacer holds is watching */
    struct {
        jmp_buf *landing;
        struct bl_passing asleep;
        bool is_in_verb;
    } other_host; /* of two that take turns, the one that is waiting for its turn */
    const struct bl_interrupter *interrupter;
    struct bl_interrupted_wait {
        struct bl_passing watch;
        bl_time watched_until;
        bl_time end;
    } interrupted;

    /* Looking ahead. This only saves work, so a restore drops it. */
    struct bl_scout *scout;
    bool is_scouting;
    bool is_in_verb;
    struct bl_forecast *forecasts; /* a list */
    uint64_t disturbances;         /* how often the host has done what a forecast may depend on */
    bl_time
        disturbed_at[BL_WATCHERS]; /* the first time since bl_sim_take_disturbance(), or BL_NEVER */
    struct bl_idling {
        bl_time until;    /* the slice under way is idle, and may last to this time; otherwise 0 */
        bool counts_hold; /* no counter moves in it either */
        bl_time length;   /* how far to scout for the next, or 0 while the board is busy */
        double ordinary_cost; /* of ordinary slices, in seconds for each simulated second */
        uint32_t patience;    /* how many slices to rest for after a long one that did not pay */
        uint32_t rest;
        bl_time since; /* when it last looked, with the wall clock and signals' changes then */
        double wall_s;
        uint64_t changes;
    } idling;

    size_t searches;
    uint32_t short_batches;
    bool has_one_group;
    bool is_wired; /* no more wires or straps will come */
    bool started;
    bool stopped;
    bool failed;
    bool deep; /* a chain of nodes is too long to run by recursion */
};

static inline struct bl_engine_node *bl_engine_node_of(struct bl_node *node)
{
    return (struct bl_engine_node *)node;
}

static inline const struct bl_engine_node *bl_const_engine_node_of(const struct bl_node *node)
{
    return (const struct bl_engine_node *)node;
}

static inline struct bl_engine_part *bl_engine_part_of(struct bl_part *part)
{
    return (struct bl_engine_part *)part;
}

static inline const struct bl_engine_part *bl_const_engine_part_of(const struct bl_part *part)
{
    return (const struct bl_engine_part *)part;
}

static inline uint32_t bl_pin_mask(struct bl_pin pin)
{
    return (uint32_t)(bl_low_mask(pin.width) << pin.shift);
}

static inline bool bl_is_lane_input(const struct bl_port *port)
{
    return bl_is_lane(port) && (port->def->direction == BL_IN || port->def->direction == BL_INOUT);
}

static inline bool bl_source_replays(const struct bl_source *source)
{
    return source->signal->driver && source->signal->port->def->replays;
}

#endif
