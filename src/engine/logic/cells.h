/* What the engine knows of glue logic, which it learns from their labels. */
#ifndef BL_ENGINE_LOGIC_CELLS_H
#define BL_ENGINE_LOGIC_CELLS_H

#include "engine/core/engine.h"
#include "kit/logic.h"

/* A machine's state is one word, with a bit for each flip-flop, and those of each register. */
enum { BL_MOST_FLIP_FLOPS = 32 };

/* NULL for any other kind of node, and for NULL. */
struct bl_gate *bl_gate_of(const struct bl_engine_node *node);
struct bl_flip_flop *bl_flip_flop_of(const struct bl_engine_node *node);
struct bl_multiplexer *bl_multiplexer_of(const struct bl_engine_node *node);
struct bl_register *bl_register_of(const struct bl_engine_node *node);

/*
 * For a bus that a machine drives a part of: an input that reads the rest, and so can be opened
 * before the machine has run. It lasts for this step. NULL if the bus has a hold or has had a
 * fault.
 */
struct bl_input *bl_input_from_outside(const struct bl_input *in);

/* Whether two one-bit inputs have the same drivers, by the same route. */
bool bl_inputs_are_alike(const struct bl_input *a, const struct bl_input *b);

/* Once the loops are known: finds the rings, the machines, and gates that are only sampled. */
void bl_cells_plan(struct bl_sim *sim);

#endif
