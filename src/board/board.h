/* A board file, read and checked: its simulation, its script and the findings that it allows. */
#ifndef BL_BOARD_BOARD_H
#define BL_BOARD_BOARD_H

#include "base/array.h"
#include "board/acts.h"
#include "board/catalog.h"
#include "board/script.h"
#include "board/tree.h"
#include "engine/sim.h"
#include "rules/levels.h"
#include "rules/links.h"

struct bl_allowance {
    struct bl_finding_match match;
    uint64_t most;
};

/* A pin that the board wires, straps or scripts, by the name that it was first given. */
struct bl_named_pin {
    const struct bl_part *part;
    const char *name;
    struct bl_pin pin;
};

/* From a wire's first end to one of its others. The names are as written, without the part's. */
struct bl_board_wire {
    struct bl_named_pin from;
    struct bl_named_pin to;
    struct bl_wire options;
};

/* What a schematic has wrong with a net, where wires cannot say it. */
enum bl_net_flaw {
    BL_FLAW_NONE,
    BL_FLAW_ONE_LEG,
    BL_FLAW_ONE_CAPACITOR,
    BL_FLAW_JOINED_LEGS,
    BL_FLAW_SECOND_OUTPUT
};

/* A row of `nets`: a schematic's name for the net of a pin. A rail has one for each tied pin. */
struct bl_board_net {
    const char *name;
    struct bl_named_pin at;
    const char *legs;    /* of a pair: the names of its two nets, for messages; or NULL */
    const char *outside; /* the pins with no model that are on it, or NULL */
    struct bl_wire way;  /* the inversion and coupling between the net and its pin */
    enum bl_net_flaw flaw;
    double volts; /* of the rail that ties or pulls it high; 0 if it is not given */
    bool is_rail;
};

struct bl_board_strap {
    struct bl_pin pin;
    struct bl_level level;
};

struct bl_board {
    const char *path;
    struct bl_catalog catalog;
    struct bl_sim *sim;
    struct bl_links links;
    struct bl_levels levels;
    BL_ARRAY(struct bl_part *) parts; /* the user's, in the order written */
    BL_ARRAY(struct bl_named_pin) pins;
    BL_ARRAY(struct bl_step) steps;
    size_t script_length; /* later steps came from firmware */
    struct bl_acts acts;
    BL_ARRAY(double) results; /* what steps have read or measured, for the firmware that ran them */
    BL_ARRAY(struct bl_allowance) allowances;
    BL_ARRAY(struct bl_board_wire) wires;
    BL_ARRAY(struct bl_board_strap) straps;
    BL_ARRAY(struct bl_board_net *) nets;
    struct bl_names net_names;
    BL_ARRAY(struct bl_channel *) channels;
    struct bl_store store;
    struct bl_names part_names;
    struct bl_names params; /* for steps that firmware adds */
    struct bl_names files;
};

/* Sees each file that a board names, before it is opened. It gives the path to use, or NULL. */
struct bl_file_hook {
    const char *(*place)(void *context, const char *path, bool is_output, struct bl_error *error);
    void *context;
};

struct bl_board_request {
    const char *path;
    const char *text;            /* the board itself, which `path` then only names; or NULL */
    const char *script;          /* a file whose script replaces the board's, or NULL */
    const char *const *settings; /* "NAME=VALUE", ending with NULL; or NULL */
    const char *const *plugins;  /* files, likewise */
    const struct bl_plugin *own_parts;
    struct bl_sim_options sim;
    struct bl_file_hook files; /* may be zeroed */
};

/*
 * Fills in a zeroed board, which needs bl_board_free() even after a failure. Probes may be added
 * to its simulation before bl_board_start().
 */
bool bl_board_load(struct bl_board *board, const struct bl_board_request *request,
                   struct bl_error *error);

/* Builds the parts, and checks the verbs' arguments. */
bool bl_board_start(struct bl_board *board, struct bl_error *error);

/* Once started: reads one more step, which may stand for several, from text. */
bool bl_board_add_step(struct bl_board *board, const char *text, struct bl_caller caller,
                       struct bl_error *error);

void bl_board_free(struct bl_board *board);

/* The errors of the rest have no place. */

struct bl_part *bl_board_find_part(const struct bl_board *board, const char *name,
                                   struct bl_error *error);

/* Splits "PART.MEMBER". The name of a net gives its pin. */
struct bl_part *bl_board_find_owner(const struct bl_board *board, const char *name,
                                    const char **member, struct bl_error *error);

/* Records a file that the run reads or writes, and refuses an output that is also another. */
bool bl_board_claim_file(struct bl_board *board, const char *path, bool is_output,
                         const char *claimant, struct bl_error *error);

/* The same text for every path to one regular file, existing or not; empty for anything else. */
const char *bl_file_identity(struct bl_store *store, const char *path, struct bl_error *error);

#endif
