/*
 * What the stages of an import share. A failure leaves by bl_import_fail(), so no stage returns
 * one.
 */
#ifndef BL_SCHEMATIC_IMPORTER_H
#define BL_SCHEMATIC_IMPORTER_H

#include <setjmp.h>

#include "board/reader.h"
#include "schematic/import.h"
#include "schematic/netlist.h"

enum { BL_TRUE_LEG, BL_COMPLEMENT, BL_LEGS };

/* One bit of a model's pin or bus. */
struct bl_model_pin {
    size_t index;    /* the bits of a bus follow each other */
    const char *bus; /* or the name of a single pin */
    uint32_t bit;    /* as the datasheet numbers it */
    uint32_t width;
    const struct bl_pin_def *def;
    bool is_lane;
};

/* A type with its options. One serves all the components that are given them. */
struct bl_model {
    const struct bl_part *sample;
    const struct bl_tree *rule; /* what the map says of it, or NULL */
    struct bl_names pins;       /* by their plain names */
    size_t pin_count;
    struct bl_names balls;
    struct bl_names noted; /* the symbol's pins that a note has already named */
};

/* One bit of a modelled part's pin, with the one or two legs that the symbol has for it. */
struct bl_part_bit {
    struct bl_card_device *device;
    const struct bl_model_pin *pin;
    const struct bl_netlist_pin *legs[BL_LEGS];
    bool is_crossed; /* its legs change places when it receives, as a FIN24A's DS does */
    bool is_placed;
    enum bl_net_flaw flaw;
    enum bl_pull strap;
    struct bl_drawn_wire *wires; /* that start here */
    struct bl_drawn_net *nets;   /* that are named for it */
};

enum bl_device_kind {
    BL_UNMODELLED,
    BL_MODELLED,
    BL_RESISTOR,
    BL_CAPACITOR,
    BL_JOINER, /* an inductor, a fuse, or what the map says only passes signals on */
    BL_UNFITTED
};

/* What becomes of a component. */
struct bl_card_device {
    const struct bl_component *component;
    enum bl_device_kind kind;
    const struct bl_tree *rule;
    struct bl_model *model;
    const char *name;
    struct bl_part_bit **ends; /* by the index of the model's pin */
    const char *rate;          /* of an oscillator that the map does not describe */
    double *supplies;          /* by the type's list, or one for an oscillator; NAN if not known */
    double termination;        /* in ohms, or NAN */
    bool has_failsafe;
    bool draws_legs; /* its symbol has two pins for a pair */
    bool is_used;    /* a passive part that bears on a model, or on a rail */
};

/* What becomes of a component's pin. */
struct bl_pin_use {
    struct bl_part_bit *end;
    size_t leg;
    bool is_power;  /* of a modelled part */
    bool is_ground; /* likewise */
    bool is_inert;  /* it cannot drive its net, or it is one end of a link */
    const struct bl_supply *supply;
    const struct bl_netlist_pin *next_in_group;
};

/* A way between two nets, through a passive part. */
struct bl_bridge {
    struct bl_card_device *device;
    const struct bl_netlist_pin *ends[2];
    double value; /* ohms or farads; NAN if it is not given */
    bool is_shifter;
};

enum bl_joining { BL_BY_DC, BL_BY_AC, BL_JOININGS };

/* What becomes of a net. Bridges join nets into groups, and a group's root speaks for it. */
struct bl_net_group {
    const struct bl_netlist_net *net;
    const char *name; /* as the board has it */
    bool is_labelled; /* by the designer, and not by the tool */
    bool is_rail;
    double volts; /* of a rail, or NAN */
    struct bl_drawn_net *rail;
    struct bl_net_group *parent[BL_JOININGS];
    /* At a root BL_BY_DC: */
    double up_siemens, down_siemens;
    double up_volts; /* of the highest rail that pulls it up; 0 if not known */
    bool has_capacitor;
    double farads;
    bool reaches_outside;
    /* At a root BL_BY_AC: */
    const struct bl_netlist_pin *members, *last_member; /* of modelled parts */
    size_t member_count;
    size_t terminal_count;
    struct bl_net_group *first_net, *next_net;
    const struct bl_netlist_pin *outside[4]; /* the first few that have no model */
    size_t outside_count;
    bool has_output, is_terminated, has_shifter;
    bool may_be_driven;     /* a pin with no model is not known to be an input */
    size_t outside_outputs; /* the most that any one of its nets has */
    size_t across_count;    /* resistors to the pair's other leg */
    double across[2];
};

struct bl_coupled {
    enum bl_coupling kind;
    double farads; /* 0 if not known */
};

struct bl_bit_list {
    const struct bl_part_bit *end;
    struct bl_bit_list *next;
};

struct bl_drawn_wire {
    struct bl_bit_list *to, *last; /* none for a lone pull */
    enum { BL_WIRE_FROM, BL_WIRE_NET, BL_WIRE_SHORT } kind;
    bool invert, shifter, is_written;
    enum bl_pull pull;
    struct bl_coupled coupled;
    struct bl_drawn_wire *next;
};

struct bl_drawn_net {
    const char *name;
    const char *legs[BL_LEGS];          /* the names of a pair's two nets */
    const struct bl_net_group *outside; /* the group whose outside pins it lists */
    bool invert;
    struct bl_coupled coupled;
    enum bl_net_flaw flaw;
    double volts; /* of the rail that ties or pulls it high; 0 if none is known */
    struct bl_bit_list *tied, *last; /* of a rail */
    struct bl_drawn_net *next;
};

struct bl_importer {
    const struct bl_import_request *request;
    struct bl_error *error;
    jmp_buf failure;
    struct bl_netlist netlist;
    struct bl_board samples; /* one part of each model, whose store holds all of the import */
    struct bl_reader reader;
    struct bl_tree map;
    struct bl_names models, taken_names;
    struct bl_card_device *devices; /* by the component's index */
    struct bl_pin_use *roles;       /* by the terminal's */
    struct bl_net_group *groups;    /* by the net's */
    BL_ARRAY(struct bl_bridge) bridges;
    struct bl_import_result result;
    struct bl_import_line **last_note;
};

/* import.c */

_Noreturn void bl_import_fail(struct bl_importer *importer);
void bl_import_must(struct bl_importer *importer, bool succeeded);
void *bl_import_take(struct bl_importer *importer, size_t count, size_t size);
void bl_import_put(struct bl_importer *importer, struct bl_names *names, const char *name,
                   void *item);
const char *bl_import_print(struct bl_importer *importer, const char *format, ...) BL_PRINTF(2, 3);
void bl_import_note(struct bl_importer *importer, const char *format, ...) BL_PRINTF(2, 3);

/* spelling.c: names and values as people write them on schematics. */

struct bl_plain_name {
    char text[64]; /* capitals, digits, '+' and '-' */
    bool is_barred;
};

struct bl_plain_name bl_plain_name(const char *written);

/* Takes one character of UTF-8, and gives it with no accent: 0 for a lone accent, -1 if unknown. */
int bl_take_plain_letter(const char **text);

/* Whether the letters that begin the reference are one of the words. */
bool bl_reference_is(const char *reference, const char *words);

/* "4k7", "0R", "4.7uF 10V". NAN if the text does not begin with one. */
double bl_passive_value(const char *text, bool is_capacitor);

/* The frequency in "ASE-27.000MHZ-LC" or "74M25", in hertz; or NAN. */
double bl_frequency_in(const char *text);

/* The voltage in "+3V3" or "VCC_1.8V", 0 for a ground, or NAN. Says whether it is a rail's name. */
double bl_volts_in(const char *name, bool *is_rail);

/* read_map.c */

void bl_read_map(struct bl_importer *importer);

/* Finds the map's rule for each device. */
void bl_apply_map(struct bl_importer *importer);

/* What the rule's `pins` says of a symbol's pin, or NULL. `place` is then set to where. */
const char *bl_mapped_pin(struct bl_importer *importer, const struct bl_tree *rule,
                          const struct bl_netlist_pin *terminal, const struct bl_tree **place);

/* models.c */

/* `body` is a part as a board has it. Equal keys share a model. */
struct bl_model *bl_model_for(struct bl_importer *importer, const char *key,
                              const struct bl_tree *body, const struct bl_tree *rule);

/* The same for a part that the map does not describe: "{type: as1160}". */
struct bl_model *bl_plain_model(struct bl_importer *importer, const char *options);

struct bl_pin_match {
    const struct bl_model_pin *pin; /* NULL if there is none */
    size_t leg;
    bool has_sign, is_barred, is_crossed;
};

struct bl_pin_match bl_match_pin(const struct bl_model *model, const char *written);

/* symbol_pins.c */

/* By its number or its name, or NULL. */
const struct bl_netlist_pin *bl_pin_named(const struct bl_component *component, const char *name);
void bl_attach_pin(struct bl_importer *importer, struct bl_card_device *device,
                   const struct bl_netlist_pin *terminal, struct bl_pin_match match);
void bl_identify_pins(struct bl_importer *importer, struct bl_card_device *device);

/* These two need the rails. */
void bl_list_lost_pins(struct bl_importer *importer, struct bl_card_device *device);
void bl_settle_oscillator(struct bl_importer *importer, struct bl_card_device *device);

static inline bool bl_is_on_rail(const struct bl_importer *importer,
                                 const struct bl_netlist_pin *terminal)
{
    return importer->groups[terminal->net->index].is_rail;
}

/* The stages, in their order. */

void bl_identify_devices(struct bl_importer *importer); /* devices.c */
void bl_find_rails(struct bl_importer *importer);       /* rails.c */
void bl_settle_devices(struct bl_importer *importer);   /* devices.c */
void bl_join_nets(struct bl_importer *importer);        /* groups.c */
void bl_draw_wires(struct bl_importer *importer);       /* wires.c */
void bl_write_board(struct bl_importer *importer, FILE *to);

/* net_names.c */

void bl_name_nets(struct bl_importer *importer);
const char *bl_unique_name(struct bl_importer *importer, const char *wanted);

/* The same, with a note if the name is not the one that the schematic would lead a user to. */
const char *bl_name_for_net(struct bl_importer *importer, const struct bl_net_group *group);

/* Gives the pin the names of its nets. `is_alone` says that no other model is on them. */
void bl_name_end(struct bl_importer *importer, struct bl_part_bit *end, bool is_alone);

/* groups.c */

/* The root of the pin's group; NULL for no pin, and for one on a rail. */
struct bl_net_group *bl_group_of(const struct bl_importer *importer,
                                 const struct bl_netlist_pin *terminal, enum bl_joining joining);

/* What lies between the pin and those with no model. */
struct bl_coupled bl_outside_coupling(const struct bl_importer *importer,
                                      const struct bl_netlist_pin *terminal);

#endif
