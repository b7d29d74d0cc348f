/* What the review's checks share: all that a board says about each net. */
#ifndef BL_SCHEMATIC_NET_FACTS_H
#define BL_SCHEMATIC_NET_FACTS_H

#include "board/board.h"

enum bl_held { BL_NOT_HELD, BL_HELD_LOW, BL_HELD_MID, BL_HELD_HIGH };

struct bl_net_facts {
    const struct bl_board_net *net; /* its first name, or NULL */
    struct bl_pin driver;           /* a pin that can drive it; the port is NULL for none */
    enum bl_held strap, pull, own_pull;
    bool is_reached; /* by the script, or by something that has no model */
    bool has_inversion;
    bool is_reviewed;
};

/* A report has one message for each part and id, so all such mistakes are gathered into one. */
struct bl_remark {
    struct bl_part *part;
    const struct bl_rule *rule;
    struct bl_remark *next;
    size_t count;
    char text[640];
    char last_cause[400];
};

struct bl_board_review {
    struct bl_board *board;
    struct bl_error *error;
    struct bl_store store;
    struct bl_names ports;  /* each port's facts, bit by bit */
    struct bl_names drawn;  /* the parts that a named net reaches */
    struct bl_names hosted; /* those whose verbs the script uses */
    struct bl_names remark_names;
    struct bl_remark *remarks;
    struct bl_net_facts lost; /* stands in once memory has run out */
    bool has_failed;
};

void bl_review_gather(struct bl_board_review *review);

/* For a pin's lowest bit. */
struct bl_net_facts *bl_facts_of(struct bl_board_review *review, struct bl_pin pin);

/* The level that nothing on the board can change, if there is one. */
enum bl_held bl_held_level(struct bl_board_review *review, struct bl_pin pin);

struct bl_pin_text {
    char text[200];
};

/* "U1.DIN3 (net VIDEO3)". */
struct bl_pin_text bl_review_show(struct bl_board_review *review, struct bl_pin pin);

/* The text goes on from the pin's name: "is tied low, so...". */
void bl_review_raise(struct bl_board_review *review, struct bl_pin pin, const struct bl_rule *rule,
                     const char *format, ...) BL_PRINTF(4, 5);

/* Raises input-floating for a net that nothing drives or pulls, once. */
void bl_review_input(struct bl_board_review *review, struct bl_pin bit);

/* review_chips.c: what each chip's datasheet asks of its straps, inputs and coupling. */
void bl_review_chip(struct bl_board_review *review, const struct bl_part *part);

/* Whether the pin's straps leave it driving all the time that its chip is awake. */
bool bl_review_always_drives(struct bl_board_review *review, struct bl_pin pin);

/* Whether the board can keep one of the two chips asleep while the other works. */
bool bl_review_take_turns(struct bl_board_review *review, struct bl_pin a, struct bl_pin b);

void bl_review_coupling(struct bl_board_review *review, struct bl_pin input);

#endif
