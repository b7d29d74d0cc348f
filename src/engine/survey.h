/* For rules about voltages: the pins that share a net, and what drove them during a slice. */
#ifndef BL_ENGINE_SURVEY_H
#define BL_ENGINE_SURVEY_H

#include "engine/inspect.h"

/* Every port, with links. A part's pins are together, in the order of its table. */
size_t bl_sim_port_count(const struct bl_sim *sim);
struct bl_port *bl_sim_port_at(const struct bl_sim *sim, size_t index);

/* For a pin of one bit: the next on its net. The last leads back to the first. */
struct bl_pin bl_net_next(struct bl_pin bit);

/* Once started: the net's bits that a node drives. The port is NULL past the last. */
struct bl_pin bl_net_first_driver(struct bl_pin bit);
struct bl_pin bl_net_next_driver(struct bl_pin driver);

/* The bits that their wire reaches through a level shifter. */
uint32_t bl_port_shifted_bits(const struct bl_port *port);

/* The moment is the slice's start. A slice never spans a change of power. */
typedef void bl_slice_callback(void *context, struct bl_moment *moment, bl_time until);

/*
 * Once started, inside bl_sim_guard(). `ended` is called at the end of each slice, perhaps on a
 * worker's thread. It may look at any pin of the input's part, and at the outputs that drive them.
 */
void bl_sim_watch_slices(struct bl_port *input, bl_slice_callback *ended, void *context);

/* Inside bl_sim_guard(): brings every part up to now, and tells those watches. */
void bl_sim_end_slice(struct bl_sim *sim);

/* To another time in the slice. */
void bl_moment_move(struct bl_moment *moment, bl_time time);

/* For reading the port, as it was sent, from the moment to `until`. It lasts until the next look.
 */
struct bl_input *bl_moment_open(struct bl_moment *moment, const struct bl_port *port,
                                bl_time until);

/* When the output first drives any of its `bits` in [from, until), or BL_NEVER. */
bl_time bl_output_first_drives(const struct bl_port *output, uint32_t bits, bl_time from,
                               bl_time until);

/* Whether `holds` does for all that a pair's drivers have sent in this slice, before any fault. */
bool bl_pair_always(const struct bl_port *pair,
                    bool (*holds)(const void *context, const struct bl_electrical *sent),
                    const void *context);

#endif
