/*
 * Overrides let one node take over outputs that other nodes drive, as boundary scan does.
 *
 * An override is no edge of the node graph, so a node may read the very pins that it overrides and
 * close no loop. In return, a second node announces each moment at which overrides may change,
 * from inputs that seldom depend on them. No node runs past a moment before the writer reaches it.
 */
#ifndef BL_KIT_OVERRIDE_H
#define BL_KIT_OVERRIDE_H

#include "bitlane/part.h"

/* The least time from a cause to the change of an override. */
#define BL_OVERRIDE_DELAY (10 * BL_NS)

/* During `build`. `announcer` changes this output wherever `writer` may change an override. */
struct bl_signal *bl_node_announces(struct bl_node *announcer, struct bl_node *writer);

/* During `build`, once the part's other nodes are made. The port need not have a driver. */
struct bl_signal *bl_node_overrides(struct bl_node *writer, struct bl_port *port);

/*
 * The only way to drive that signal. From `time` on the bits of `mask` show `level`, which may let
 * them go, and the others show what their own driver gives.
 */
static inline void bl_override(struct bl_signal *out, bl_time time, uint32_t mask,
                               struct bl_level level)
{
    const struct bl_level packed = {level.value, mask, ~level.driven};
    bl_drive_level(out, time, packed);
}

/*
 * The port's own driver need not make the data for a BL_DATA_LATER input until this is called.
 * A writer calls it when it handles an announced moment.
 */
void bl_input_listen(struct bl_input *in);

/* More nodes for a part, which cost nothing unless they are needed. No wire may lead from them. */
struct bl_late_build {
    void (*build)(struct bl_part *part, void *context);
    void *context;
};

/* During `build`: the part's one late build runs when the host first drives any such port. */
void bl_port_builds_late(struct bl_port *port, struct bl_late_build late);

#endif
