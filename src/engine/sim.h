/*
 * The engine as the host sees it: describe a board, start it, then drive pins and let time pass.
 *
 * The host's time leads. Parts catch up when a slice is full or something of theirs is read.
 * A failure while running is sticky: time stops, later calls do nothing, and bl_sim_error() says
 * why. So a driver, whose bus cannot fail, just runs to its end.
 */
#ifndef BL_ENGINE_SIM_H
#define BL_ENGINE_SIM_H

#include "codes/word_search.h"
#include "engine/pins.h"
#include "kit/kit.h"

struct bl_sim_options {
    uint64_t seed;
    bl_time slice;     /* 0 lets the engine choose */
    bool edge_by_edge; /* the reference mode: no blocks, no running ahead */
    uint32_t threads;  /* 0 means 1 */
    enum bl_corner corner;
    bool keeps_coverage; /* which needs the next */
    bool keeps_measures; /* see kit/measure.h */
    size_t timeline;     /* how many events, other than notes, to keep for each node */
};

struct bl_sim *bl_sim_new(const struct bl_sim_options *options, struct bl_error *error);
void bl_sim_free(struct bl_sim *sim);

/* Describing the board. What these are given must outlast the simulation. */

/* Before any part is added. Until then it is the oldest. */
void bl_sim_set_format(struct bl_sim *sim, const struct bl_format *format);
const struct bl_format *bl_sim_format(const struct bl_sim *sim);

/* Runs the type's `declare`. `supplies` may be NULL for the defaults. */
struct bl_part *bl_sim_add_part(struct bl_sim *sim, const struct bl_part_type *type,
                                const char *name, const char *place, struct bl_values options,
                                const double *supplies, struct bl_error *error);

/* From now on it is that part's mistake to ask these for a name that they lack. */
void bl_values_belong_to(struct bl_values *values, const struct bl_part *part);

/* As bl_port(), but NULL for a pin that the part lacks. */
struct bl_port *bl_port_if_any(const struct bl_part *part, const char *row, uint32_t member);

size_t bl_sim_part_count(const struct bl_sim *sim);
struct bl_part *bl_sim_part_at(const struct bl_sim *sim, size_t index);

struct bl_wire {
    bool invert;
    bool is_short; /* a defect, which may join plain outputs */
    enum bl_pull pull;
    enum bl_coupling coupling;
    double farads; /* of the coupling capacitor in each leg; 0 if the baseline does not wander */
    const struct bl_channel *channel;
    bl_time delay;    /* between any two of its ends, on top of its channel's */
    uint32_t number;  /* tells the ends of one wire with a delay from those of another */
    bool has_shifter; /* at the `to` end, whose voltages are then its own */
};

/*
 * Puts two pins on one net; a wire with more ends takes more calls. Coupling and channel belong
 * to the `to` end, and a channel also to a `from` that can receive. Refuses a width mismatch, a
 * second plain output and a channel into a pin that is not serial, with no place in the message.
 */
bool bl_sim_connect(struct bl_sim *sim, struct bl_pin from, struct bl_pin to,
                    const struct bl_wire *wire, struct bl_error *error);

/* After all wires. The host drives the level from time zero; a part's bus then leaves it alone. */
bool bl_sim_strap(struct bl_sim *sim, struct bl_pin pin, struct bl_level level,
                  struct bl_error *error);

/* Before the start: says that the pin will be read, by the host or a node of another part. */
void bl_sim_observe(struct bl_pin pin);

/* Builds every part. */
bool bl_sim_start(struct bl_sim *sim, struct bl_error *error);

/* Time. */

bl_time bl_sim_now(const struct bl_sim *sim);
void bl_sim_wait(struct bl_sim *sim, bl_time duration);

/* Does that only if the wait ends within the slice, so that it cannot fail or stop the run. */
bool bl_sim_wait_within_slice(struct bl_sim *sim, bl_time duration);

/* Time never passes `limit`, and the simulation is stopped once a wait has tried to. */
void bl_sim_set_limit(struct bl_sim *sim, bl_time limit);

/* Called on the host's thread many times a second while parts run; returning false stops. */
void bl_sim_on_progress(struct bl_sim *sim, bool (*progress)(void *context, bl_time now),
                        void *context);

/*
 * A wait that reaches the time given by `due` calls `serve`, which moves that time on. It may do
 * all that the host may, and its own waits are not interrupted. The time that it takes counts
 * towards the outer wait.
 */
struct bl_interrupter {
    bl_time (*due)(void *context);
    void (*serve)(void *context);
    void *context;
};

/* It must last until it is replaced by NULL. */
void bl_sim_set_interrupter(struct bl_sim *sim, const struct bl_interrupter *interrupter);

/* Ends any wait, and time passes no more. */
void bl_sim_stop(struct bl_sim *sim);

/* By the limit, the progress call or an error. Pins and counters can still be read. */
bool bl_sim_stopped(const struct bl_sim *sim);

/* NULL while nothing has failed. */
const struct bl_error *bl_sim_error(const struct bl_sim *sim);

/* True while nothing has failed; otherwise it hands that error on. */
bool bl_sim_is_sound(const struct bl_sim *sim, struct bl_error *error);

/* Pins. Handles last as long as the simulation; after a failure they are NULL, which is harmless.
 */

/* Refuses a pin whose net has a plain output. For use once the wires are known. */
bool bl_sim_may_drive(struct bl_sim *sim, struct bl_pin pin, struct bl_error *error);

struct bl_handle;
struct bl_handle *bl_sim_handle(struct bl_sim *sim, struct bl_pin pin);

/* From now on. The host is one driver, however many pins of a net it names. */
void bl_handle_drive(struct bl_handle *handle, struct bl_level level);

/* The same for a value on all of its bits. */
void bl_handle_write(struct bl_handle *handle, uint32_t value);

/* The level now, including what was driven at this instant. */
struct bl_reading bl_handle_read(struct bl_handle *handle);

/*
 * Waits, telling `seen` of the level now and at each change, until it returns false. Of a run of
 * changes within `dull`, which may be NULL, it may tell only the last.
 */
void bl_handle_watch(struct bl_handle *handle, bl_time duration, const struct bl_word_range *dull,
                     bool (*seen)(void *context, bl_time time, struct bl_reading reading),
                     void *context);

/*
 * For a host that has just looked at a pin, and will again after each `spacing`: how long it may
 * wait without missing a change. That is a multiple of `spacing`. With no handle, the looks are at
 * a BL_COUNTER_SUM.
 */
bl_time bl_sim_next_look(struct bl_sim *sim, struct bl_handle *handle, bl_time spacing);

/* Looks out for edges on any bit of a pin. It must stay in place from its start until its stop. */
struct bl_edge_watch {
    struct bl_handle *handle;
    bool wants_rises;
    bool wants_falls;
    bl_time scanned;
    bl_time edge;
    struct bl_edge_watch *next;
};

void bl_edge_watch_start(struct bl_edge_watch *watch, struct bl_handle *handle, bool rises,
                         bool falls);
void bl_edge_watch_stop(struct bl_edge_watch *watch);

/* The first wanted edge before now, since the start or the last clearing. BL_NEVER for none. */
bl_time bl_edge_watch_seen(struct bl_edge_watch *watch);
void bl_edge_watch_clear(struct bl_edge_watch *watch);

/*
 * No wanted edge will come from now until this time, unless the host disturbs the board. It is now
 * if nothing is known. `spacing` is how soon the caller would then have to ask again.
 */
bl_time bl_edge_watch_earliest(struct bl_edge_watch *watch, bl_time spacing);

enum bl_watcher { BL_FIRMWARE_WATCHER, BL_LINUX_WATCHER, BL_WATCHERS };

/* When the host first did so since this watcher's last call, or BL_NEVER. */
bl_time bl_sim_take_disturbance(struct bl_sim *sim, enum bl_watcher watcher);

/* The built-in host's way to a chip's pins; NULL if it has none. The first call runs `attach`. */
const struct bl_bus *bl_part_bus(struct bl_part *part);

/* Runs a verb's `run` now. The caller fills in the call's part and arguments. */
bool bl_sim_call(const struct bl_verb *verb, struct bl_call *call, struct bl_error *error);

/* Faults and power. */

enum bl_fault_kind {
    BL_FAULT_CUT,
    BL_FAULT_FLIP, /* the next `amount` bits; on a bus, bit 0 of the next `amount` words */
    BL_FAULT_BER,  /* `amount` is the ratio */
    BL_FAULT_SLIP, /* the next `amount` bits are lost */
    BL_FAULT_INVERT,
    BL_FAULT_PPM, /* moves a clock or a source with its own rate; see bl_electrical for other bits
                   */
    BL_FAULT_STOP /* the level freezes */
};

struct bl_fault {
    enum bl_fault_kind kind;
    double amount;
    bl_time duration; /* BL_NEVER for the rest of the run */
};

/* As a script writes it. */
const char *bl_fault_name(enum bl_fault_kind kind);

/* Refuses a fault that means nothing at this pin, with no place in the message. */
bool bl_fault_check(struct bl_pin pin, const struct bl_fault *fault, struct bl_error *error);

/* From now on. At an output it reaches every branch; at an input, only that one. */
void bl_sim_inject(struct bl_sim *sim, struct bl_pin pin, const struct bl_fault *fault);

void bl_part_set_power(struct bl_part *part, bool on);
void bl_part_play(struct bl_part *part);

/* Results. */

void bl_part_clear(struct bl_part *part);

/* Runs the part's nodes up to now, so that the host may look at their state. */
void bl_part_catch_up(struct bl_part *part);

/* The pin behind a BL_COUNTER_STATE counter, to watch. */
struct bl_pin bl_part_counter_pin(const struct bl_part *part, size_t counter);

/* Up to now, sorted by time, part and id. Each list lasts until the next call for it. */
const struct bl_tally *bl_sim_findings(struct bl_sim *sim, size_t *count);
const struct bl_event *bl_sim_events(struct bl_sim *sim, size_t *count);

/* The first breach of a timing limit that gave this finding, or NULL. It runs nothing. */
struct bl_measure;
const struct bl_measure *bl_part_breach(const struct bl_part *part, const char *id, bl_time time);

/*
 * If a loop's feedback kept changing, as data does: its mean step, with its parts' names. Otherwise
 * 0. It explains the run's speed, and like that it varies with the slice.
 */
bl_time bl_sim_slow_loop(const struct bl_sim *sim, char *parts, size_t size);

/* Runs the parts to now and calls their `finish`. Without it, no output file is written. */
bool bl_sim_finish(struct bl_sim *sim, struct bl_error *error);

/* The same, but a restore can undo it: it leaves out probes, and parts that write files. */
bool bl_sim_try_finish(struct bl_sim *sim, struct bl_error *error);

#endif
