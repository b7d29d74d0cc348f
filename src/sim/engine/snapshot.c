#include "sim/engine/engine.h"

void bl_task_copy_state(struct bl_task *task, struct bl_copier *copier)
{
    struct bl_node *node = &task->node;
    if (task->type->copy_state)
        task->type->copy_state(node, copier);
    else
        bl_copy(copier, node->state, task->type->state_size);
    bl_copy(copier, node->counts, bl_member_of(node->part)->counter_count * sizeof *node->counts);
    for (struct bl_input *in = task->lossy_inputs; in; in = in->next_lossy_input)
        BL_COPY(copier, in->seen);
}
