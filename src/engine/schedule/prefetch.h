/*
 * On a large board, each slice's data pushes the nodes out of the cache. A node's visit then costs
 * a chain of misses, as each structure holds the address of the next. So the group lists the cache
 * lines that each route touches, and asks for them all at once, a route ahead. The list is only a
 * hint: one that is out of date costs time, and changes no result.
 */
#ifndef BL_ENGINE_SCHEDULE_PREFETCH_H
#define BL_ENGINE_SCHEDULE_PREFETCH_H

#include "engine/core/engine.h"

/* A smaller group's nodes stay in the cache by themselves. */
enum { BL_MANY_NODES = 256 };

/* After the nodes have run a slice. Now and then it lists afresh what they used. */
void bl_prefetch_update(struct bl_group *group);

/* For what pulling the group's node number `index` will touch. */
static inline void bl_prefetch_route(const struct bl_group *group, size_t index)
{
    const struct bl_prefetch *list = &group->prefetch;
    if (index + 1 >= list->starts.count)
        return;
    for (size_t i = list->starts.items[index]; i < list->starts.items[index + 1]; i++)
        __builtin_prefetch(list->lines.items[i], 0, 2);
}

#endif
