/* Lets several threads run one group's nodes. */
#include "engine/core/engine.h"

static _Thread_local struct bl_workspace *current;

struct bl_workspace *bl_shared_workspace(void)
{
    return current;
}
