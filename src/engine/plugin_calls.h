/* The functions of bitlane/part.h, as a plug-in is given them. */
#ifndef BL_ENGINE_PLUGIN_CALLS_H
#define BL_ENGINE_PLUGIN_CALLS_H

#include "bitlane/part.h"

/* Every type from a plug-in is one of these, as it hands over some structs only while it runs. */
struct bl_plugin_type {
    struct bl_part_type type; /* first, so that either pointer gives the other */
    size_t pin_def_size;
    size_t node_type_size;
};

typedef void (*bl_any_function)(void);

/* NULL if the contract has none of that name. */
bl_any_function bl_plugin_function(const char *name);

#endif
