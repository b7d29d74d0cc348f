/* Follows every receiver and lossy wire through a run, so that a dead link cannot pass. */
#ifndef BL_RULES_LINKS_H
#define BL_RULES_LINKS_H

#include "base/copier.h"
#include "rules/deeds.h"

enum { BL_LINK_TEXT_SIZE = 600 };

extern const struct bl_rule bl_link_down_rule;

struct bl_watched_link;

/* A zeroed one watches nothing. Its links' records are plain data, in one block. */
struct bl_links {
    struct bl_watched_link *items;
    size_t count;
    struct bl_deeds deeds;
};

/* Once the simulation has started. */
bool bl_links_start(struct bl_links *links, struct bl_sim *sim, struct bl_error *error);
void bl_links_free(struct bl_links *links);
void bl_links_copy_state(struct bl_links *links, struct bl_copier *copier);

/* The host tells of each deed as it does it. False when memory runs out. */
bool bl_links_note(struct bl_links *links, struct bl_deed deed);

/* Forgets the outages of the part's receivers, and of the wires that end at it. */
void bl_links_clear(struct bl_links *links, const struct bl_part *part);

/*
 * For a check on a counter of errors, or on a wire's figures, that needs the link to have been up
 * since its first lock or last clear. If it was not, they raise `link-down` and give false.
 * If the part has checked nothing, they say why even when nothing is sending toward it.
 */
bool bl_links_check_counter(struct bl_links *links, const struct bl_part *part, const char *counter,
                            bool has_checked);
bool bl_links_check_wire(struct bl_links *links, const struct bl_port *port);

/* At the end of a run: raises `link-down` for each receiver that should have lock and has none. */
void bl_links_finish(struct bl_links *links);

/*
 * Of the outages that a `link-down` could now tell of, when the first began that is later than
 * `after`, or BL_NEVER. A NULL part stands for all.
 */
bl_time bl_links_down_since(const struct bl_links *links, const struct bl_part *part,
                            bl_time after);

/* For coverage: whether any of the part's receivers has had a lock to lose. */
bool bl_links_have_locked(const struct bl_links *links, const struct bl_part *part);

#endif
