/*
 * The contract between Bitlane and a part, for C and C++. Built-in parts use it too.
 *
 *   1. Tables      what a type of part has: pins, options, counters, rules and verbs
 *   2. Parts       one of them on a board
 *   3. Easy level  callbacks for a pin's change, timers, SPI and I2C
 *   4. Fast level  nodes, which read and drive whole blocks of words and bits
 *   5. Verbs       a part's own script steps
 *   6. Explaining  why a link through the part is down
 *   7. Special     bus hold, and a transmitter that follows `ppm` faults
 *
 * Calls are checked. One that breaks the contract ends the run with a message that names the part.
 * It still returns, with a harmless result, so that the hook can run to its end. Only when memory
 * runs out does a call that makes something give NULL. A hook must not throw.
 *
 * Parts may run at once on several threads, even if they are of one type or wired together, so they
 * share nothing that changes. The nodes of one plug-in's part never run at once.
 *
 * Zero is the default of every field. Later releases add functions, and fields at the end of the
 * structs that plugin.h lists as tables and of those that only Bitlane makes. Those that a part may
 * hold itself, such as struct bl_line, keep their layout.
 *
 * Some structs share their name with the function that gives them, so C++ too must write `struct`.
 */
#ifndef BITLANE_PART_H
#define BITLANE_PART_H

#include <stdio.h>

#include "bitlane/values.h"

#ifdef __cplusplus
extern "C" {
#endif

struct bl_part;
struct bl_node;
struct bl_port;   /* a pin or bus of one part */
struct bl_input;  /* a node's way to read a port */
struct bl_signal; /* and to drive one */
struct bl_file;   /* an output file that a node writes */
struct bl_why;    /* the search for why a link is down */
struct bl_bus;    /* in bl_bus.h */

/*
 * 1. Tables. Validation, `bitlane parts`, the editor's schema and HDL modules all come from them.
 * Each ends with a zeroed row, except for the rules, which have a count.
 */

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
    BL_PIN_INTERNAL /* only for nodes to read; users never see it */
};

enum bl_pull { BL_PULL_NONE, BL_PULL_DOWN, BL_PULL_UP, BL_PULL_MID };

/* A pin, a bus of up to 32 bits, or a family of either when `name` has a '#'. */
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
    const char *within;       /* this is only another name for some bits of that row: "TXWORD#" */
    uint32_t shift;           /* from this one up */
    bl_time leeway;           /* how much sooner than the model's a real output may change */
    bool status;              /* an output that seldom changes: a feedback loop is cut here */
    bool replays;             /* its drive gives way to any model's, and overrides the host's */
    bool no_echo;             /* reading it shows only what others drive */
    bool own_rate;            /* a serial output that follows bl_signal_ppm() */
    bool open_drain;          /* others may pull it low at the same time, with no contention */
};

/* Each names the field of struct bl_value that holds it. */
enum bl_option_kind {
    BL_OPTION_BOOL,        /* integer */
    BL_OPTION_INTEGER,     /* integer */
    BL_OPTION_CHOICE,      /* integer: the index in `choices` */
    BL_OPTION_TIME,        /* integer: picoseconds */
    BL_OPTION_REAL,        /* real */
    BL_OPTION_LENGTH,      /* real: metres */
    BL_OPTION_VOLTAGE,     /* real: volts */
    BL_OPTION_TEMPERATURE, /* real: degrees Celsius */
    BL_OPTION_RATE,        /* rate */
    BL_OPTION_TEXT,        /* text */
    BL_OPTION_INPUT_FILE,  /* text: a path that can be opened as it is */
    BL_OPTION_OUTPUT_FILE, /* text: a path for bl_node_writes() */
    BL_OPTION_PART,        /* part: not yet set during `declare` */
    BL_OPTION_INTEGERS,    /* integers and count: one, a list, or ranges such as 0..143 */
    BL_OPTION_RECORDS      /* records and count: a list of maps whose keys are `fields` */
};

/* An option of a part, or an argument of a verb. */
struct bl_option {
    const char *name;
    enum bl_option_kind kind;
    const char *default_value; /* as a user would write it, or NULL */
    const char *help;          /* a required one must have it */
    bool required;
    double least; /* the range of a number in its field's unit, unless both are 0 */
    double most;
    const char *const *choices; /* ends with NULL */
    const struct bl_option *fields;
};

/* Bitlane raises supply-out-of-range for a voltage in none of the ranges. */
struct bl_supply {
    const char *name;
    double default_value;
    struct {
        double least;
        double most;
    } ranges[3];
    bool may_be_open; /* 0 V is legal too: the board does without what this supply feeds */
    double rating;    /* absolute-maximum is raised above this, unless it is 0 */
};

/* So many volts, plus a share of a supply: {0.3, 1} is 0.3 V above it. Zero states nothing. */
struct bl_voltage {
    double volts;
    double share;
};

/*
 * A row of a datasheet's DC table. Bitlane compares the rows of pins that share a net, and raises
 * logic-level, wrong-coupling or absolute-maximum: by the type's first rule with that id, if it has
 * one. A pin with no row suits any other. If several rows name a pin, the later ones only lower its
 * `rating_high`.
 */
struct bl_pin_levels {
    const char *pins; /* rows of the pin table, with spaces between; "*" is every other logic pin */
    /*
     * A supply, or a voltage option without which the row states nothing. The members of a family
     * take turns among several: "VCC_EVEN VCC_ODD".
     */
    const char *supply;
    struct bl_voltage input_low;  /* VIL; for a pair, its lowest common mode */
    struct bl_voltage input_high; /* VIH; for a pair, its highest common mode */
    struct bl_voltage input_most; /* the highest voltage at which the pin works */
    double input_amps;            /* what it draws, with any pull of its own */
    /* An unloaded logic output swings from 0 V to its supply, and `output_amps` bring it to: */
    struct bl_voltage output_low;  /* VOL */
    struct bl_voltage output_high; /* VOH */
    double output_amps;
    /* Beyond these it is damaged. While the part has no power, its supply counts as 0 V. */
    struct bl_voltage rating_low;
    struct bl_voltage rating_high;
    bool may_lead_supply; /* unless the datasheet lets the pin be driven first */
};

enum bl_counter_kind {
    BL_COUNTER_SUM,   /* node->counts[its index], added over the part's nodes; `clear` zeroes it */
    BL_COUNTER_STATE, /* a level that a node drives, so that `always` misses no moment of it */
    BL_COUNTER_GAUGE  /* from the type's `gauge` hook */
};

struct bl_counter_def {
    const char *name;
    enum bl_counter_kind kind;
    const char *help;
    const char *evidence; /* for errors: a check on them fails while this counter is zero */
    bool is_detail;       /* the summary leaves it out while it is zero */
    bool is_quiet;        /* the summary always leaves it out */
};

enum bl_basis { BL_DOCUMENTED, BL_INFERRED, BL_ASSUMED };

/* A rule that a user's design can break. Several may share an id; one with no text is unused. */
struct bl_rule {
    const char *id; /* of its finding, such as "reset-too-short": a built-in one, or a new one */
    enum bl_basis basis;
    const char *text;      /* what must hold */
    const char *reference; /* "CYV15G0403TB, Table 1" */
    uint32_t since;        /* on a board of an older format than this, it only warns */
    bool is_warning;       /* for a new id; a built-in one has its own severity */
};

struct bl_fidelity {
    const char *name; /* the behaviour */
    enum bl_basis basis;
    const char *text; /* what the model does, and on what grounds */
};

/* A file that `bitlane parts TYPE --NAME` prints. The name is "registers" or "bsdl". */
struct bl_part_file {
    const char *name;
    const char *help; /* "its register map, as a file to edit" */
    void (*print)(const void *subject, FILE *to);
    const void *subject;
    bool is_shown; /* also at the end of the type's description */
};

/* One frame that an instrument sent or received, for a report. */
struct bl_still {
    uint32_t width;
    uint32_t height;
    uint8_t *rgb;        /* from malloc(), or NULL if there is no frame to show; Bitlane frees it */
    uint8_t *wrong_rows; /* NULL, or a flag for each row; it lies within `rgb` */
    bl_time time;        /* a sink gives its frame's start, and a source is asked for that frame */
    bool is_damaged;
    char caption[160];
};

/*
 * A part's serial driver and receiver at one bit rate, with default options, for `bitlane eye`.
 * They start as an instrument's, and the hook changes what it knows.
 */
struct bl_serial_ends {
    struct bl_electrical *driver;
    struct bl_link_receiver *receiver;
    double least_rate; /* in bits a second */
    double most_rate;  /* likewise; 0 for no limit */
    bool has_deemphasis;
    bool has_equaliser; /* with the GX3190's four settings */
};

/* Only the name is needed. A hook that fails sets the error and gives false. */
struct bl_part_type {
    const char *name;
    const char *summary;
    const struct bl_pin_def *pins;
    const struct bl_option *options;
    const struct bl_supply *supplies;
    const struct bl_counter_def *counters;
    const struct bl_verb *verbs;
    const struct bl_rule *rules;
    size_t rule_count;
    const struct bl_fidelity *fidelity;
    const struct bl_part_file *files;
    const char *const *bus_pins; /* the pins of its verbs' bus, by their numbers; ends with NULL */
    const char *lock; /* a receiver's state counter, or row of pins, that is 1 while it has lock */
    bool is_chip;     /* how lists and diagrams show it; otherwise as an instrument */
    size_t data_size; /* of part->data, which starts zeroed */
    const struct bl_easy *easy; /* its behaviour at the easy level */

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
    /* For `link-down`: says what an output, or the part's lock, depends on. See section 6. */
    void (*explain)(const struct bl_part *part, const struct bl_port *output, struct bl_why *why);
    /* Always called, even after a failed `declare` or `build`. */
    void (*destroy)(struct bl_part *part);

    const struct bl_pin_levels *levels;
    /* For `bitlane eye --driver` and `--receiver`, which make no part. */
    void (*serial_ends)(double bit_rate, struct bl_serial_ends *ends);
    /* For bl_bench_peek(), once the part's nodes have run to now. It changes nothing. */
    bool (*peek)(const struct bl_part *part, const char *name, uint32_t index, uint32_t *value,
                 struct bl_error *error);
};

/* 2. Parts. */

struct bl_value {
    bool given;        /* by the user; otherwise this holds the default, or zero */
    const char *place; /* "FILE:LINE" of the value, or of its part or step */
    int64_t integer;
    double real;
    struct bl_ratio rate;
    const char *text;
    struct bl_part *part;
    const int64_t *integers;
    struct bl_values *records;
    size_t count;
};

/* A value for each row of a table of options. Read them only through bl_value(). */
struct bl_values {
    const struct bl_option *options;
    const struct bl_value *values;
    const struct bl_part *part; /* at fault if a name is not in the table; with NULL, none is */
};

/* Which of a datasheet's figures a part takes for its delays and lock times. */
enum bl_corner { BL_CORNER_MIN = -1, BL_CORNER_TYP, BL_CORNER_MAX };

struct bl_part {
    const struct bl_part_type *type; /* for a plug-in, Bitlane's copy of it */
    const char *name;
    const char *place; /* "FILE:LINE" */
    struct bl_values options;
    const double *supplies;         /* volts, in the order of the type's list */
    uint64_t random_key;            /* from the run's seed and the name */
    bool keeps_still;               /* set before `build`, when a report will want a picture */
    const struct bl_format *format; /* Bitlane's own */
    struct bl_sim *sim;             /* likewise */
    void *data;
    struct bl_node *hooks; /* never runs: give it to bl_raise() and bl_log() outside a node */
    enum bl_corner corner; /* the run's, or that of its own option `corner`: min, typ or max */
};

extern const struct bl_value *BL_CALL(bl_value)(const struct bl_values *values, const char *name);

static inline const struct bl_value *bl_option(const struct bl_part *part, const char *name)
{
    return bl_value(&part->options, name);
}

/* Not from a running node. The memory is zeroed, and is freed with the board. */
extern void *BL_CALL(bl_part_allocate)(struct bl_part *part, size_t size);

/* By the name of its row as the table has it, and its index in the family from 0. */
extern struct bl_port *BL_CALL(bl_port)(const struct bl_part *part, const char *row,
                                        uint32_t member);

/*
 * During `declare`: a pin that is not in the table. During `build`: a link, which is a
 * BL_PIN_INTERNAL pin by which one of the part's nodes tells others something. `def` must last.
 */
extern struct bl_port *BL_CALL(bl_part_add_pin)(struct bl_part *part, const struct bl_pin_def *def);

enum bl_coupling { BL_COUPLING_DEFAULT, BL_COUPLING_AC, BL_COUPLING_DC };

struct bl_port_info {
    const char *name; /* "ser.TXDA" */
    const struct bl_pin_def *def;
    uint32_t width;
};

extern const struct bl_port_info *BL_CALL(bl_port_info)(const struct bl_port *port);

/* Known from `build` on. */
struct bl_port_wiring {
    bool is_wired;        /* a wire or a probe reaches it; if not, driving it serves nobody */
    uint32_t taken_bits;  /* that are strapped or wired to an output, so that verbs leave them be */
    uint32_t facing[4];   /* by enum bl_direction: the bits wired to such a pin of another part */
    uint32_t faulty_bits; /* for verbs: those with a fault that has not ended yet */
    enum bl_coupling coupling; /* AC or DC. During `build` only a wire's own choice is certain. */
    bool has_channel;          /* its wire is not an ideal one */
    /* Of the other pins on the net of its bit 0: */
    bool faces_any;        /* there is one */
    bool faces_own_output; /* one is an output of this same part */
    bool faces_lane;       /* one is a differential pair */
    bool faces_supplied;   /* one belongs to a part that has supplies */
    bool faces_bus_pin;    /* for a pin that `replays`, on any bit: one is in its `bus_pins` */
    bl_time their_leeway;  /* the greatest */
};

extern const struct bl_port_wiring *BL_CALL(bl_port_wiring)(const struct bl_port *port);

/*
 * Parts do not look at each other. One that others must know something about leaves a label on
 * its pin, during `declare` or `build`. The topic and the label must last.
 */
extern void BL_CALL(bl_port_label)(struct bl_port *port, const char *topic, void *label);

/* The label on that topic of another pin on the port's nets, or NULL. */
extern void *BL_CALL(bl_port_find_label)(const struct bl_port *port, const char *topic);

/* A node is what Bitlane runs: a host port, a PLL, one direction of one channel. */
struct bl_node {
    struct bl_part *part;
    void *wiring; /* inputs, outputs and options: fixed once built */
    void *state;
    int64_t *counts;    /* by the index of the type's counter */
    bl_time powered_at; /* so from == powered_at in the first run */
    bool powered;
    bool has_failed;    /* by bl_node_fail(): what is left of this run counts for nothing */
    bl_time resolution; /* how far off its inputs' times may be, when a recording drives one */
    bl_time now;        /* in a callback of the easy level */
};

/*
 * Counts `count` breaches of the part's rule number `rule`, the first at `time`. The message gives
 * the value seen, the limit and the fix. Raise one for each event or episode, never for each run.
 */
extern void BL_CALL(bl_raise)(struct bl_node *node, size_t rule, bl_time time, uint64_t count,
                              const char *format, ...) BL_PRINTF(5, 6);

enum bl_event_kind {
    BL_EVENT_NOTE,   /* for the summary: where a sink saw an error, what a source had to clip */
    BL_EVENT_HOST,   /* a host-port transaction, with the fields that it changed */
    BL_EVENT_LOCK,   /* gained or lost */
    BL_EVENT_SWITCH, /* a route, input or direction changed */
    BL_EVENT_FAULT   /* a fault or a change of power */
};

/* A node's first 20 notes are always kept, and other kinds when the user asks for a timeline. */
extern void BL_CALL(bl_log)(struct bl_node *node, enum bl_event_kind kind, bl_time time,
                            const char *format, ...) BL_PRINTF(4, 5);

/* Whether one more would be kept, and so is worth preparing. */
extern bool BL_CALL(bl_logging)(const struct bl_node *node, enum bl_event_kind kind);

/*
 * During `build`: a file that is written whole at the end of a run, or not at all. Loops and
 * snapshots take it back with the node. With no path, as from an option that is not given, it gives
 * NULL, which bl_write() takes too.
 */
extern struct bl_file *BL_CALL(bl_node_writes)(struct bl_node *node, const char *path);

/* Appends, from that node or from a hook. A failure ends the run. */
extern void BL_CALL(bl_write)(struct bl_file *file, const void *data, size_t size);

/* Ends the whole run once the node returns, as for a file that cannot be read or written. */
extern void BL_CALL(bl_node_fail)(struct bl_node *node, const struct bl_error *error);

/* A bit that is not in `driven` is at high impedance. One in `mid` is neither low nor high. */
struct bl_level {
    uint32_t value;
    uint32_t driven;
    uint32_t mid;
};

/* A level as a pin sees it. A floating bit has no driver and no pull, and reads as 0. */
struct bl_reading {
    uint32_t value;
    uint32_t driven;
    uint32_t floating;
    uint32_t mid;
};

/*
 * 3. The easy level. Bitlane makes one node, and calls back at each event, in order of time. All
 * that changes must be in node->state or node->counts, as a callback may be undone and made again.
 * Pins are named as users name them: "CS", or "P3" of the family "P#". Any callback may be NULL.
 * At one instant, timers come first, then the watches in their order, then SPI and I2C.
 */

struct bl_pin_watch {
    const char *pin;
    enum bl_edge edge; /* a bus takes BL_BOTH_EDGES, which is any change */
    void (*changed)(struct bl_node *node);
};

/* An SPI slave. A transfer lasts while `select` is low, and `index` counts its words from 0. */
struct bl_spi_def {
    const char *select;
    const char *clock;
    const char *input;  /* or NULL */
    const char *output; /* or NULL. It is released between transfers. */
    uint32_t mode;      /* 0 to 3 */
    uint32_t bits;      /* in a word: up to 32, and 0 means 8 */
    bool lsb_first;
    /* Asked for as its first bit goes out: in modes 0 and 2, that is before the master goes on. */
    uint32_t (*send)(struct bl_node *node, size_t index);
    void (*receive)(struct bl_node *node, size_t index, uint32_t word);
    void (*end)(struct bl_node *node, size_t bits); /* given how many bits were clocked in all */
};

/* An I2C slave with 7-bit addresses. `data` is a BL_INOUT pin that is `open_drain`. */
struct bl_i2c_def {
    const char *clock;
    const char *data;
    /* These two give whether to acknowledge. `index` counts the bytes since the address. */
    bool (*start)(struct bl_node *node, uint32_t address, bool is_read);
    bool (*receive)(struct bl_node *node, size_t index, uint8_t byte);
    uint8_t (*send)(struct bl_node *node, size_t index);
    void (*stop)(struct bl_node *node); /* only after an address that it acknowledged */
    /*
     * Clock stretching, for which `clock` is an open drain too. Asked as the clock falls after each
     * acknowledged byte, the address included: how long to hold it low, or 0.
     */
    bl_time (*stretch)(struct bl_node *node);
};

struct bl_easy {
    size_t state_size; /* of node->state, which is zeroed before each power-up */
    bl_time delay;     /* from an event to the outputs that it sets; 0 means 1 ns */
    void (*power_up)(struct bl_node *node);
    const struct bl_pin_watch *watches;
    const struct bl_spi_def *spi;
    const struct bl_i2c_def *i2c;
    /* These two are as in struct bl_node_type. */
    size_t lasting_size;
    void (*copy_state)(struct bl_node *node, struct bl_copier *copier);
};

/*
 * During `build`, in place of the type's `easy`: for tables that depend on the part's options, or
 * to fill the node's state or give it a file. The node takes every output that has no driver yet,
 * and its `wiring` is Bitlane's. The tables must last.
 */
extern struct bl_node *BL_CALL(bl_easy_node)(struct bl_part *part, const struct bl_easy *easy);

/* An input's level at node->now. */
extern struct bl_reading BL_CALL(bl_get_level)(struct bl_node *node, const char *pin);

/*
 * Drives an output, or a BL_COUNTER_STATE counter, from the part's `delay` after node->now. An
 * `open_drain` pin is let go where it would be high. Bits beyond the pin's width are dropped.
 */
extern void BL_CALL(bl_set_level)(struct bl_node *node, const char *pin, struct bl_level level);

/*
 * Calls `ring` once, `delay` from now. Each function is one timer, and a part may have eight
 * running: asking again moves it, and a delay of BL_NEVER stops it.
 */
extern void BL_CALL(bl_after)(struct bl_node *node, bl_time delay,
                              void (*ring)(struct bl_node *node));

static inline uint32_t bl_get(struct bl_node *node, const char *pin)
{
    return bl_get_level(node, pin).value;
}

static inline void bl_set(struct bl_node *node, const char *pin, uint32_t value)
{
    const struct bl_level level = {value, UINT32_MAX, 0};
    bl_set_level(node, pin, level);
}

/*
 * 4. The fast level. `run` is called for consecutive stretches [from, until) of any length down to
 * 1 ps. It handles the input events in the stretch and its own deadlines there, in order of time,
 * and its results must not depend on where the stretches are cut. Nodes of a part run at different
 * times, so they share nothing that changes: they talk through links.
 */

struct bl_node_type {
    void (*run)(struct bl_node *node, bl_time from, bl_time until);
    /* Before the first run, and when power returns. Outputs are then undriven. */
    void (*power_up)(struct bl_node *node);
    size_t wiring_size;
    size_t state_size; /* the state is zeroed before each power-up */
    /*
     * The engine saves a node and takes it back: when it has run too far ahead, as in a loop, and
     * for a snapshot. Counts, outputs, files, findings and events go back. So does `state`, byte
     * for byte, and a snapshot also holds the part's `data` byte for byte. Most nodes need no more.
     *
     * A node whose `run` changes anything else has this hook, which then replaces the copy of
     * `state`. It calls bl_copy() for each piece that `run` may change, in a fixed order, and is
     * called both to save and to restore. For an input file, copy the position and seek in the
     * next run.
     */
    void (*copy_state)(struct bl_node *node, struct bl_copier *copier);
    /* This many bytes at the start of the state outlast a power cut. `build` may fill them. */
    size_t lasting_size;
};

enum bl_role {
    BL_DATA,      /* read on demand, and only then does its driver have to run first */
    BL_CONTROL,   /* runs are cut at each change, so its level is constant in a run */
    BL_REFERENCE, /* runs are cut where its wave starts, stops or changes, not at the wave's edges
                   */
    BL_DATA_LATER /* Bitlane's own, for boundary scan */
};

/* These four are for `build`. Wiring and state start zeroed. */
extern struct bl_node *BL_CALL(bl_node_new)(struct bl_part *part, const struct bl_node_type *type);

/* Any number of nodes may read a port. An output reads as its net. */
extern struct bl_input *BL_CALL(bl_node_reads)(struct bl_node *node, struct bl_port *port,
                                               enum bl_role role);

/* One node drives a port. While the part has no power its nodes rest and outputs are undriven. */
extern struct bl_signal *BL_CALL(bl_node_drives)(struct bl_node *node, struct bl_port *port);

/* The output behind a BL_COUNTER_STATE counter. It reads 0 until it is driven. */
extern struct bl_signal *BL_CALL(bl_node_shows)(struct bl_node *node, size_t counter);

/* During `run`: uninitialised memory with slack, which lasts as long as any signal needs it. */
extern void *BL_CALL(bl_scratch)(struct bl_node *node, size_t size);

/*
 * Reading, during `run`, with the board's wiring, pulls and faults applied.
 *
 * The bl_next_ functions walk from *cursor to `until`, moving the cursor, in pieces whose sizes
 * mean nothing: a model must give the same result however they fall. Their data lasts until the
 * node returns, and may be handed straight to an output.
 *
 *     struct bl_word_run run;
 *     for (bl_time at = from; bl_next_words(clk, BL_RISING, data, &at, until, &run);)
 *         ...
 */

extern const struct bl_port *BL_CALL(bl_input_port)(const struct bl_input *in);

/* Not for BL_DATA: the level throughout this run, and just before it began. */
extern const struct bl_reading *BL_CALL(bl_reading)(const struct bl_input *in);
extern const struct bl_reading *BL_CALL(bl_reading_before)(const struct bl_input *in);

static inline uint32_t bl_level(const struct bl_input *in)
{
    return bl_reading(in)->value;
}

/*
 * Only for BL_REFERENCE: the wave throughout this run, or NULL while the pin carries none and
 * bl_reading() gives its level. The numbers of its edges may differ from one run to the next.
 */
extern const struct bl_wave *BL_CALL(bl_wave)(const struct bl_input *in);

/* The rest are for any input. `time` is in this run, or 1 ps before it. */
extern struct bl_reading BL_CALL(bl_read_at)(struct bl_input *in, bl_time time);

/* The first moment in [from, until) whose level differs from the one before it, or `until`. */
extern bl_time BL_CALL(bl_next_change)(struct bl_input *in, bl_time from, bl_time until);

struct bl_new_level {
    bl_time time;
    struct bl_reading reading;
};

/* The next changes and their levels, up to `room` of them: far cheaper than asking for each. */
extern size_t BL_CALL(bl_next_changes)(struct bl_input *in, bl_time *cursor, bl_time until,
                                       struct bl_new_level *changes, size_t room);

/* Edges of a one-bit input. Those of a wave come in blocks, and any other comes alone. */
extern bool BL_CALL(bl_next_edges)(struct bl_input *clock, enum bl_edge edge, bl_time *cursor,
                                   bl_time until, struct bl_edges *edges);

/* Words are uint16_t on a port of up to 16 bits and uint32_t on a wider one. Spare bits are 0. */
struct bl_word_run {
    struct bl_edges edges;
    const void *words; /* the value just before each edge */
    uint32_t driven;
    uint32_t floating;
};

/* Samples `data` at edges in this run. It may shorten run->edges, though never to nothing. */
extern void BL_CALL(bl_sample)(struct bl_input *data, const struct bl_edges *edges,
                               struct bl_word_run *run);

/* bl_next_edges() and bl_sample() together. */
extern bool BL_CALL(bl_next_words)(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                                   bl_time *cursor, bl_time until, struct bl_word_run *run);

/* What a serial driver does to its line. Zero means ideal or unknown. */
struct bl_electrical {
    float swing_v; /* peak to peak, differential */
    float common_mode_v;
    float supply_v; /* that the driver is terminated to */
    float deemphasis_db;
    float rise_s;
    float dj_s; /* peak to peak */
    float rj_s; /* RMS */
    float ppm;  /* an offset of rate that a fault carries to receivers; bits keep their times */
    float ber;  /* the errors that this jitter has already caused, on earlier wires */
};

enum bl_line_state { BL_LINE_SILENT, BL_LINE_STEADY, BL_LINE_BITS };

/* A stretch of a serial line. Stretches leave no gaps in time, so one of bits may hold none. */
struct bl_line {
    enum bl_line_state state;
    bl_time from;
    bl_time until;
    bool high;       /* when steady */
    bool is_unknown; /* steady, and sent as neither low nor high: an X from RTL or a recording */
    struct bl_edges edges; /* of the bits that begin in the stretch; the clock is always set */
    struct bl_bits bits;
    struct bl_electrical electrical;      /* as it arrives, after the channel and any equaliser */
    const struct bl_reception *reception; /* Bitlane's own */
};

/*
 * Bits come with the errors that their wire's eye causes. A wave on the pin reads as alternate ones
 * and zeros at twice its rate.
 */
extern bool BL_CALL(bl_next_line)(struct bl_input *in, bl_time *cursor, bl_time until,
                                  struct bl_line *line);

/*
 * The receiver behind a serial input from now on; until this is called it is an instrument's. NULL
 * is one that is off, and sees the line as it was sent. Taking a node back does not undo the call,
 * so a receiver that changes is stated in every run, before the line is read.
 */
extern void BL_CALL(bl_input_receives)(struct bl_input *in,
                                       const struct bl_link_receiver *receiver);

struct bl_timing_rule {
    size_t rule;
    struct bl_input *clock;
    enum bl_edge edge;
    struct bl_input *data;
    bl_time setup;
    bl_time hold;
    bool bus_hold; /* the pins keep their level when a driver lets go, so that is no change */
    bool once;     /* stop at the first breach, until the state is zeroed */
};

/* It belongs in a node's state, and starts zeroed. */
struct bl_timing {
    bl_time last_edge;
    bl_time last_change;
    bool seen_edge;
    bool seen_change;
    bool breached;
};

/* Checks setup and hold over [from, until). A bus that keeps a safe phase costs nothing a word. */
extern void BL_CALL(bl_check_timing)(struct bl_node *node, const struct bl_timing_rule *rule,
                                     struct bl_timing *timing, bl_time from, bl_time until);

/*
 * Driving, during `run`.
 *
 * A node writes ahead: each call describes the output from some time on, at least 1 ps after the
 * moment that caused it, and replaces whatever was written for that time and later. So a
 * pipeline delay is an addition to a time, and a reset cancels what was in flight. Saying again
 * what an output already does costs little and changes nothing.
 *
 * Words and bits that come from bl_scratch() or from an input are not copied, so leave them as they
 * are. A plug-in's others are copied; a built-in part's must be constant, with their spare bits 0.
 * `electrical` may be NULL for an ideal driver.
 */

/* False while nothing reads the output, so that the work of making it can be skipped. */
extern bool BL_CALL(bl_is_heard)(const struct bl_signal *out);

extern void BL_CALL(bl_drive_level)(struct bl_signal *out, bl_time time, struct bl_level level);

static inline void bl_drive(struct bl_signal *out, bl_time time, uint32_t value)
{
    const struct bl_level level = {value, UINT32_MAX, 0};
    bl_drive_level(out, time, level);
}

/* High impedance; on a serial line, silence. */
static inline void bl_release(struct bl_signal *out, bl_time time)
{
    const struct bl_level level = {0, 0, 0};
    bl_drive_level(out, time, level);
}

/* From `time` on the output follows the wave, whatever its phase is then. */
extern void BL_CALL(bl_drive_wave)(struct bl_signal *out, bl_time time, const struct bl_wave *wave);

/* Each word appears at its edge, and the last one stays. Bits that are not in `driven` float. */
extern void BL_CALL(bl_drive_some_bits_of_words)(struct bl_signal *out,
                                                 const struct bl_edges *edges, const void *words,
                                                 uint32_t driven);

static inline void bl_drive_words(struct bl_signal *out, const struct bl_edges *edges,
                                  const void *words)
{
    bl_drive_some_bits_of_words(out, edges, words, UINT32_MAX);
}

/*
 * Each bit begins at its edge; `offset` is the first one's place in `data`. A line that stops
 * must say so, with bl_release() or bl_drive_steady().
 */
extern void BL_CALL(bl_drive_bits)(struct bl_signal *out, const struct bl_edges *edges,
                                   const uint8_t *data, size_t offset,
                                   const struct bl_electrical *electrical);

/* A serial line that is driven but carries no bits. */
extern void BL_CALL(bl_drive_steady)(struct bl_signal *out, bl_time time, bool high,
                                     const struct bl_electrical *electrical);

/* Passes a stretch on to an output without touching its bits, whether or not it inverts them. */
extern void BL_CALL(bl_forward_line)(struct bl_signal *out, const struct bl_line *line,
                                     bl_time delay, bool invert,
                                     const struct bl_electrical *electrical);

/*
 * Glue. These calls pass inputs on to an output `delay` later, which is at least 1 ps. The inputs
 * may carry levels, clocks, words or serial lines, and the cost does not grow with each edge. Read
 * them as BL_DATA, so that their changes do not cut the runs. A bit that floats counts as low.
 */

enum bl_gate_op { BL_GATE_AND, BL_GATE_OR, BL_GATE_XOR, BL_GATE_NAND, BL_GATE_NOR, BL_GATE_XNOR };

/*
 * A gate, with up to eight inputs. They and the output have one bit each. A clock or a serial line
 * stays one while the other inputs are steady.
 */
extern void BL_CALL(bl_forward_logic)(struct bl_signal *out, enum bl_gate_op logic,
                                      struct bl_input *const *inputs, size_t count, bl_time from,
                                      bl_time until, bl_time delay);

/*
 * A switch: passes on `low` or `high`, as the one bit of `select` says. They are as wide as the
 * output. While a NULL one is chosen, the output lets go.
 */
extern void BL_CALL(bl_forward_choice)(struct bl_signal *out, struct bl_input *select,
                                       struct bl_input *low, struct bl_input *high, bl_time from,
                                       bl_time until, bl_time delay);

/*
 * A flip-flop: passes on what a one-bit input showed just before each of some edges in this run.
 * A serial line stays one, on the clock of the edges.
 */
extern void BL_CALL(bl_forward_samples)(struct bl_signal *out, struct bl_input *in,
                                        const struct bl_edges *edges, bl_time delay, bool invert);

/* 5. Verbs. `- PART.VERB: {...}` in a script runs one, which acts as the board's host does. */

struct bl_call {
    struct bl_part *part;
    const struct bl_values *arguments;
    const struct bl_bus *bus; /* NULL for a part with no `bus_pins`, and during `check` */
    /* A verb that tests or measures something sets these, and is listed as an expectation. */
    bool tested;
    bool held;
    double actual;
    /* A verb that reads words may give a program up to `word_room` of them. */
    uint32_t *words;
    size_t word_room;
    size_t word_count;
};

struct bl_verb {
    const char *name;
    const char *help;
    const struct bl_option *arguments;
    /* Refuses bad arguments at load, beyond what their table says. */
    bool (*check)(const struct bl_call *call, struct bl_error *error);
    bool (*run)(struct bl_call *call, struct bl_error *error);
};

/* These four are not for a running node. The first gives the host's time. */
extern bl_time BL_CALL(bl_part_now)(const struct bl_part *part);

/*
 * Lets time pass, which may be none, and runs the part's nodes up to then, so that the verb may
 * look at their state. False once the run has been stopped.
 */
extern bool BL_CALL(bl_part_wait)(struct bl_part *part, bl_time duration);

extern double BL_CALL(bl_part_counter)(struct bl_part *part, size_t counter);

/* The level now. */
extern struct bl_reading BL_CALL(bl_port_read)(struct bl_port *port);

/*
 * 6. Helping `link-down` to say why. The search starts at a receiver that has no lock, and asks
 * each part on the way upstream what one of its outputs depends on:
 *
 *     static void explain(const struct bl_part *part, const struct bl_port *output,
 *                         struct bl_why *why)
 *     {
 *         const struct bl_port *enable = bl_port(part, "EN", 0);
 *         if (!bl_look(why, enable).reading.value)
 *             bl_blame(why, BL_CAUSE_OFF, enable, "%s is disabled", part->name);
 *         bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "in", 0)});
 *     }
 *
 * The search itself finds faults, open wires, closed eyes and lost power. The moment in question
 * may be a little in the past, so a hook learns what it needs from pins and links, and not from its
 * nodes' state. A part with no hook is taken to need every wired input of the node behind the
 * output.
 */

/* What a pin or link was doing at the moment in question. */
struct bl_sight {
    struct bl_reading reading;
    bool is_moving;  /* it carries a clock, words or bits */
    bool is_toggled; /* or a level that has just changed, as a clock made edge by edge is */
    bool is_present; /* the moment is now, so the part may also look at its nodes' state */
    double hertz;    /* of those cycles, words or bits; 0 if they have no steady rate */
    double swing_v;  /* of a line, after its channel; 0 if that is not known */
};

extern struct bl_sight BL_CALL(bl_look)(struct bl_why *why, const struct bl_port *port);

enum bl_need_kind {
    BL_NEED_DATA,   /* the output carries what comes in at the port */
    BL_NEED_CHOSEN, /* the same, for an input that the part has chosen among several */
    BL_NEED_UNUSED, /* an input that it could have chosen */
    BL_NEED_CLOCK,
    BL_NEED_TIME,   /* no port: the output may take this long to start, as when a PLL locks */
    BL_NEED_NOTHING /* no port: the part sends something even if it is given no data */
};

struct bl_need {
    enum bl_need_kind kind;
    const struct bl_port *port;
    bl_time time;
    uint32_t bits; /* of the port; 0 for all */
    /* Behind a serial input, if that changes with a setting. */
    const struct bl_link_receiver *receiver;
};

extern void BL_CALL(bl_needs)(struct bl_why *why, struct bl_need need);

enum bl_cause {
    BL_CAUSE_OFF,      /* the output is switched off, so a receiver is not in use */
    BL_CAUSE_STOPS,    /* it is in use, but cannot work */
    BL_CAUSE_REPLACES, /* it works, but sends something else in place of the data */
    BL_CAUSE_UNLOCKED, /* its receiver has no lock, for a reason that lies on the line */
    BL_CAUSE_HINT,     /* a setting that some links cannot bear; told if nothing better is found */
    BL_CAUSE_RESTS,    /* it has nothing to send, which is no fault */
    BL_CAUSE_TURNED    /* a two-way link points the other way, which is no fault either */
};

/*
 * The text is a clause, such as "des has channel A powered down". Advice may follow it after ". ".
 * If `pin` is not NULL, its level is the reason, and the search goes on from there.
 */
extern void BL_CALL(bl_blame)(struct bl_why *why, enum bl_cause cause, const struct bl_port *pin,
                              const char *format, ...) BL_PRINTF(4, 5);

/* 7. Special needs. */

/* During `build`: while the link is not 0, these bits' nets keep their level when let go. */
extern void BL_CALL(bl_port_hold)(struct bl_port *port, uint32_t mask, struct bl_port *enable);

/*
 * For a pin marked `own_rate`: the offset that `ppm` faults ask of its rate at `time`.
 * Lowers *until to when that next changes.
 */
extern double BL_CALL(bl_signal_ppm)(const struct bl_signal *out, bl_time time, bl_time *until);

#ifdef __cplusplus
}
#endif

#include "bitlane/plugin.h"

#endif
