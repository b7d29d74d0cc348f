/* What the readers of a board file's sections share. Errors here all have a place. */
#ifndef BL_BOARD_READER_H
#define BL_BOARD_READER_H

#include "base/nearest.h"
#include "board/board.h"
#include "board/bounds.h"

struct bl_param {
    const struct bl_tree *key;
    struct bl_tree value;
    enum { BL_PARAM_WRITTEN, BL_PARAM_EXPANDING, BL_PARAM_READY } state;
    bool is_set; /* by the caller, so it has no line of its own */
};

/* A variable of an `each` that is being written out. */
struct bl_variable {
    const char *name;
    struct bl_tree value;
    const struct bl_variable *outer;
};

/* An option that names a part, which may come later in the file. */
struct bl_part_reference {
    struct bl_value *value;
    const struct bl_tree *name;
};

struct bl_strap_list {
    struct bl_part *part;
    const struct bl_tree *pins;
};

struct bl_reader {
    struct bl_board *board;
    struct bl_store *store;
    struct bl_error *error;
    struct bl_file_hook files;
    struct bl_names params;
    const struct bl_variable *variables;
    size_t value_count;
    size_t pin_count;
    uint32_t depth;
    struct bl_names pin_names;
    struct bl_names channels;
    struct bl_names hosted; /* the parts whose verbs the script uses */
    BL_ARRAY(struct bl_part_reference) references;
    BL_ARRAY(struct bl_strap_list) straps;
};

#define bl_refuse(reader, tree, ...) bl_tree_refuse(tree, (reader)->error, __VA_ARGS__)
#define bl_reader_push(reader, array, ...) \
    (BL_PUSH(array, __VA_ARGS__) || bl_out_of_memory((reader)->error))

/* expand.c: parameters. */

bool bl_declare_params(struct bl_reader *reader, const struct bl_tree *params);
bool bl_apply_setting(struct bl_reader *reader, const char *setting);

/* The value of a variable or parameter, which `user` names. */
bool bl_look_up(struct bl_reader *reader, const struct bl_tree *user, const char *name,
                struct bl_tree *value);

/* A lasting copy with every $name and $(...) replaced. */
const struct bl_tree *bl_expand(struct bl_reader *reader, const struct bl_tree *tree);

/* Counts values against the board's limit. */
bool bl_spend_values(struct bl_reader *reader, const struct bl_tree *tree, uint64_t count);

/* Letters, digits, '_' and the `extra` characters, not starting with a digit. */
bool bl_is_name(const char *text, const char *extra);

/* arithmetic.c: the inside of a $(...) that is more than a name. */
bool bl_evaluate(struct bl_reader *reader, const struct bl_tree *user, const char *expression,
                 int64_t *result);

/* each.c: repetition. */

struct bl_range {
    int64_t first;
    int64_t step;
    size_t count;
};

/* "7", "0..143", "143..0" or "0..286:2". */
bool bl_read_range(struct bl_reader *reader, const struct bl_tree *tree, struct bl_range *range);

/* Calls `visit` once, or for every round of the `each` in `body`, with its variables set. */
bool bl_for_each(struct bl_reader *reader, const struct bl_tree *body,
                 bool (*visit)(struct bl_reader *reader, const struct bl_tree *item),
                 const struct bl_tree *item);

/* bl_for_each() over the items of a list. */
bool bl_for_each_item(struct bl_reader *reader, const struct bl_tree *list, const char *what,
                      bool (*visit)(struct bl_reader *reader, const struct bl_tree *item));

/* values.c: typed values, from trees that are already expanded. */

/* Refuses a key that is in neither table. Either may be NULL. */
bool bl_check_keys(struct bl_reader *reader, const struct bl_tree *map, const char *owner,
                   const struct bl_option *options, const char *const *other_keys);
bool bl_read_values(struct bl_reader *reader, const struct bl_tree *map, const char *owner,
                    const struct bl_option *options, const char *const *other_keys,
                    struct bl_values *values);
bool bl_read_value(struct bl_reader *reader, const struct bl_tree *tree,
                   const struct bl_option *option, struct bl_value *value);
bool bl_resolve_references(struct bl_reader *reader);

const char *bl_read_place(struct bl_reader *reader, const struct bl_tree *tree);
const char *bl_read_path(struct bl_reader *reader, const struct bl_tree *tree);
const char *bl_place_file(struct bl_reader *reader, const char *path, bool is_output);

/* names.c */

struct bl_part *bl_read_part_name(struct bl_reader *reader, const struct bl_tree *tree);
bool bl_read_pin(struct bl_reader *reader, const struct bl_tree *tree, struct bl_pin *pin);
bool bl_remember_pin(struct bl_reader *reader, const char *name, struct bl_pin pin);
bool bl_read_level(struct bl_reader *reader, const struct bl_tree *tree, struct bl_pin pin,
                   struct bl_level *level);

/* read_channel.c: from an expanded tree. The board owns it. */
const struct bl_channel *bl_read_channel(struct bl_reader *reader, const struct bl_tree *wire);

/* read_wires.c */
bool bl_read_coupling(struct bl_reader *reader, const struct bl_tree *tree, struct bl_wire *wire);

/* The sections, as written. */

bool bl_read_parts(struct bl_reader *reader, const struct bl_tree *parts);
bool bl_apply_straps(struct bl_reader *reader);
bool bl_read_nets(struct bl_reader *reader, const struct bl_tree *nets);
bool bl_read_wires(struct bl_reader *reader, const struct bl_tree *wires);
bool bl_read_script(struct bl_reader *reader, const struct bl_tree *script);
bool bl_read_allowances(struct bl_reader *reader, const struct bl_tree *allow);

/* Reads a finding's id, or {finding: ID, part: P, max: N}, and allows it. */
bool bl_read_allowance(struct bl_reader *reader, const struct bl_tree *tree,
                       struct bl_finding_match *match);

#endif
