/* Makes a board file from a schematic's netlist. */
#ifndef BL_SCHEMATIC_IMPORT_H
#define BL_SCHEMATIC_IMPORT_H

#include <stdio.h>

#include "base/error.h"

struct bl_import_request {
    const char *netlist;
    const char *map;            /* or NULL */
    const char *board;          /* to write */
    const char *const *plugins; /* ends with NULL; or NULL */
};

/* A list of texts. */
struct bl_import_line {
    const char *text;
    const char *detail; /* of an unmodelled component: its value */
    struct bl_import_line *next;
};

struct bl_import_result {
    size_t components, nets;           /* in the netlist */
    size_t parts, wires, names;        /* in the board */
    struct bl_import_line *unmodelled; /* by reference */
    struct bl_import_line *notes;      /* all that was assumed or left out */
};

/* Writes the board whole or not at all, and then shows the result to `report`. */
bool bl_import(const struct bl_import_request *request,
               bool (*report)(const void *context, const struct bl_import_result *result,
                              struct bl_error *error),
               const void *context, struct bl_error *error);

#endif
