/* Part types as `bitlane parts` shows them. All of it comes from their tables. */
#ifndef BL_REPORT_DESCRIBE_H
#define BL_REPORT_DESCRIBE_H

#include <jansson.h>
#include <stdio.h>

#include "engine/pins.h"

/* NULL when memory runs out. */
json_t *bl_describe_type(const struct bl_part_type *type);

/* Prints the result of bl_describe_type() for people. */
void bl_print_description(const json_t *description, FILE *to);

#endif
