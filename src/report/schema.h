/* A JSON Schema for board files, by which editors complete and check them. */
#ifndef BL_REPORT_SCHEMA_H
#define BL_REPORT_SCHEMA_H

#include <jansson.h>

#include "board/catalog.h"

/* NULL when memory runs out. */
json_t *bl_board_schema(const struct bl_catalog *catalog);

#endif
