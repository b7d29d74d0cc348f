/*
 * A part type is a table. Validation, `bitlane parts` and the manual all come from it.
 * Its lists end with a NULL name unless they have a count, and a missing list or hook is empty.
 */
#ifndef BL_SIM_PART_H
#define BL_SIM_PART_H

#include <stdio.h>

#include "bl_bus.h"
#include "sim/finding.h"
#include "sim/format.h"
#include "sim/option.h"

struct bl_sim;
struct bl_port;
struct bl_node;
struct bl_still;
struct bl_why;

enum bl_direction {
    BL_IN,
    BL_OUT,      /* a plain output: a second one on its net is refused at load */
    BL_TRISTATE, /* an output that may share a net */
    BL_INOUT
};

enum bl_pin_kind {
    BL_PIN_LOGIC,
    BL_PIN_THREE_LEVEL,
    BL_PIN_SERIAL,  /* a differential pair, AC-coupled unless its wire says otherwise */
    BL_PIN_LVDS,    /* a pair that is DC-coupled to its own kind */
    BL_PIN_INTERNAL /* for other parts' nodes to read; users never see it */
};

enum bl_pull { BL_PULL_NONE, BL_PULL_DOWN, BL_PULL_UP, BL_PULL_MID };

/* A pin or bus, or a family of them when `name` has a '#'. */
struct bl_pin_def {
    const char *name;
    uint32_t width;
    enum bl_direction direction;
    enum bl_pin_kind kind;
    enum bl_pull pull;
    const char *help;
    const char *letters;      /* a family's members replace '#' by these: "ABCD" */
    uint32_t count;           /* or by this many numbers */
    uint32_t first;           /* that start here */
    uint32_t lowest_bit;      /* the datasheet's number for bit 0 */
    const char *width_option; /* the option that gives the width */
    const char *within;       /* this is only a view of that row's bits: "TXWORD#" */
    uint32_t shift;           /* from this one up */
    bl_time leeway;           /* how much sooner than the model's a real output may change */
    bool status;              /* an output that seldom changes: a feedback loop is cut here */
    bool replays;             /* its drive gives way to any model's, and overrides the host's */
    bool no_echo;             /* reading it shows only what others drive */
    bool own_rate;            /* a serial output that follows bl_signal_ppm() */
};

/* Some adjacent bits of a port. */
struct bl_pin {
    struct bl_port *port;
    uint32_t shift;
    uint32_t width;
};

static inline bool bl_pins_overlap(struct bl_pin a, struct bl_pin b)
{
    return a.port == b.port && a.shift < b.shift + b.width && b.shift < a.shift + a.width;
}

enum bl_counter_kind {
    BL_COUNTER_SUM,   /* node->counts[its index], added over the part's nodes; `clear` zeroes it */
    BL_COUNTER_STATE, /* a level from bl_node_shows(), so that `always` misses no moment of it */
    BL_COUNTER_GAUGE  /* from the type's `gauge` hook */
};

struct bl_counter_def {
    const char *name;
    enum bl_counter_kind kind;
    const char *help;
    const char *evidence; /* for errors: a check on them fails while this counter is zero */
    bool is_detail;       /* the summary leaves it out while it is zero */
};

/* The engine raises the part's supply-out-of-range rule for a voltage in none of the ranges. */
struct bl_supply {
    const char *name;
    double fallback;
    struct {
        double least;
        double most;
    } ranges[3];
    bool may_be_open; /* 0 V is legal too: the board does without what this supply feeds */
};

struct bl_fidelity {
    const char *name; /* the behaviour */
    enum bl_basis basis;
    const char *text; /* what the model does, and on what grounds */
};

struct bl_call {
    struct bl_part *part;
    const struct bl_values *arguments;
    const struct bl_bus *bus; /* NULL for a part with no host pins, and during `check` */
    /* A verb that tests or measures something sets these, and is listed as an expectation. */
    bool tested;
    bool held;
    double actual;
};

struct bl_verb {
    const char *name;
    const char *help;
    const struct bl_option *arguments;
    /* Refuses bad arguments at load, beyond what their table says. */
    bool (*check)(const struct bl_call *call, struct bl_error *error);
    bool (*run)(struct bl_call *call, struct bl_error *error);
};

/* A file that `bitlane parts TYPE --NAME` prints. Its flag is a row in cli/parts.c. */
struct bl_part_file {
    const char *name;
    const char *help; /* "its register map, as a file to edit" */
    void (*print)(const void *subject, FILE *to);
    const void *subject;
    bool is_shown; /* also at the end of the type's description */
};

struct bl_part_type {
    const char *name;
    const char *summary;
    bool is_chip;
    const struct bl_pin_def *pins;
    const struct bl_option *options;
    const struct bl_supply *supplies;
    const struct bl_counter_def *counters;
    const struct bl_verb *verbs;
    const struct bl_rule *rules;
    size_t rule_count;
    const struct bl_fidelity *fidelity;
    const struct bl_part_file *files;
    const char *const *bus_pins; /* pin names in the order of the driver's list; ends with NULL */
    /* A receiver's state counter, or its row of pins, that is 1 while it has lock. */
    const char *lock;
    size_t data_size; /* of part->data, which starts zeroed */

    /* Before wiring: reads files, adds pins. An error with no place of its own gets the part's. */
    bool (*declare)(struct bl_part *part, struct bl_error *error);
    /* Refuses a family member that this part's options leave out. */
    bool (*has_pin)(const struct bl_part *part, const struct bl_pin_def *def, uint32_t member,
                    struct bl_error *error);
    /* After wiring: makes the nodes and opens outputs. `bitlane check` goes this far. */
    bool (*build)(struct bl_part *part, struct bl_error *error);
    /* When a script or firmware first takes the bus: sets up the driver and idles the pins. */
    void (*attach)(struct bl_part *part, const struct bl_bus *bus);
    /* These three are called once the part's nodes have run to `now`. A gauge may be NAN. */
    double (*gauge)(const struct bl_part *part, size_t counter, bl_time now);
    void (*clear)(struct bl_part *part, bl_time now);
    void (*play)(struct bl_part *part, bl_time now);
    /* At the end of a run: raises last findings and commits outputs. */
    bool (*finish)(struct bl_part *part, bl_time now, struct bl_error *error);
    /* After the run, if `keeps_still` is set: fills in a blank still. False is out of memory. */
    bool (*still)(const struct bl_part *part, struct bl_still *still);
    /* For `link-down`: says what an output, or the part's lock, depends on. See explain.h. */
    void (*explain)(const struct bl_part *part, const struct bl_port *output, struct bl_why *why);
    /* Always called, even after a failed `declare` or `build`. */
    void (*destroy)(struct bl_part *part);
};

struct bl_part {
    const struct bl_part_type *type;
    const char *name;
    const char *place; /* "FILE:LINE" */
    struct bl_values options;
    const double *supplies;         /* volts, in the order of the type's list */
    uint64_t random_key;            /* from the run's seed and the name */
    bool keeps_still;               /* set before `build`, when a report will want a picture */
    struct bl_node *tap;            /* the registers of its JTAG port, if that is in use */
    const struct bl_format *format; /* the board's */
    struct bl_sim *sim;
    void *data;
};

static inline const struct bl_value *bl_option(const struct bl_part *part, const char *name)
{
    return bl_value(&part->options, name);
}

/*
 * The functions here and in node.h that allocate do not return when memory runs out: the engine
 * call that ran the hook fails instead. Keep what needs freeing in part->data, for `destroy`.
 */

/* Zeroed, and freed with the simulation. */
void *bl_part_allocate(struct bl_part *part, size_t size);

/* The port of a table row that is no view, by the row's name and the member's index from 0. */
struct bl_port *bl_port(const struct bl_part *part, const char *row, uint32_t member);

/* During `declare`: a pin that is not in the table. `def` must last. */
struct bl_port *bl_part_add_pin(struct bl_part *part, const struct bl_pin_def *def);

/* During `build`: a private port, by which one of the part's nodes tells others something. */
struct bl_port *bl_part_add_link(struct bl_part *part, uint32_t width);

/* The same for a status that flows against the data, so that a loop through it is cut there. */
struct bl_port *bl_part_add_status_link(struct bl_part *part, uint32_t width);

/* During `build`: while the link is not 0, these bits' nets keep their level when let go. */
void bl_port_hold(struct bl_port *port, uint32_t mask, struct bl_port *enable);

uint32_t bl_port_width(const struct bl_port *port);
const char *bl_port_name(const struct bl_port *port); /* "ser.TXDA" */
const struct bl_pin_def *bl_port_def(const struct bl_port *port);
struct bl_part *bl_port_part(const struct bl_port *port);

static inline bool bl_is_lane(const struct bl_port *port)
{
    return bl_port_def(port)->kind == BL_PIN_SERIAL || bl_port_def(port)->kind == BL_PIN_LVDS;
}

/* Whether a wire or a probe reaches the port. A node that would only serve others can be left out.
 */
bool bl_port_is_wired(const struct bl_port *port);

/* Whether the board straps or wires the pin, so that the built-in host leaves it alone. */
bool bl_port_is_taken(const struct bl_port *port);
uint32_t bl_port_taken_bits(const struct bl_port *port);

/* For verbs: the port's bits with a fault that has not ended yet. */
uint32_t bl_port_faulty_bits(const struct bl_port *port);

/* The port's bits whose nets hold a pin of another part that has this direction. */
uint32_t bl_port_bits_facing(const struct bl_port *port, enum bl_direction direction);

/* The greatest `leeway` of the pins on the net of the port's bit 0. */
bl_time bl_port_leeway_facing(const struct bl_port *port);

/* For a pin that `replays`: once the host drives it from `time` on, the host overrides it. */
void bl_port_replay_ends(struct bl_port *port, bl_time time);

/* Whether some other pin on the net of the port's bit 0 passes the test. */
bool bl_port_faces(const struct bl_port *port, bool (*test)(const struct bl_port *other));

/* Whether some bit of the two is on one net. */
bool bl_ports_are_joined(const struct bl_port *a, const struct bl_port *b);

/* Whether a script or firmware has read the pin. */
bool bl_port_was_polled(const struct bl_port *port);

/* By a user's name for it: any letter case, one bit (UPDATE_EN0) or a slice (DIN7..0, DIN[7:0]). */
bool bl_part_find_pin(const struct bl_part *part, const char *name, struct bl_pin *pin,
                      struct bl_error *error);

/* How many pins a row stands for, and the name of one. */
uint32_t bl_pin_def_members(const struct bl_pin_def *def);
void bl_pin_def_name(const struct bl_pin_def *def, uint32_t member, char *name, size_t size);

/* For `declare`, `build`, verbs and `finish`; a running node uses bl_raise() and bl_log(). */
void bl_part_raise(struct bl_part *part, size_t rule, bl_time time, const char *format, ...)
    BL_PRINTF(4, 5);
void bl_part_note(struct bl_part *part, bl_time time, const char *format, ...) BL_PRINTF(3, 4);

#endif
