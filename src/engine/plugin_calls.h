/* The functions of bitlane/part.h, as a plug-in is given them. */
#ifndef BL_ENGINE_PLUGIN_CALLS_H
#define BL_ENGINE_PLUGIN_CALLS_H

#include "bitlane/part.h"

#define BL_TABLE_CONSTANT(name) BL_TABLE_##name,
enum bl_table { BL_CONTRACT_TABLES(BL_TABLE_CONSTANT) BL_TABLES };

/* Every type from a plug-in is one of these, as it hands over some structs only while it runs. */
struct bl_plugin_type {
    struct bl_part_type type; /* first, so that either pointer gives the other */
    size_t sizes[BL_TABLES];  /* as the plug-in was compiled */
};

typedef void (*bl_any_function)(void);

/* NULL if the contract has none of that name. */
bl_any_function bl_plugin_function(const char *name);

#endif
