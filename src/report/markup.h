/* Putting users' text into terminals, JSON and XML so that it stays text. */
#ifndef BL_REPORT_MARKUP_H
#define BL_REPORT_MARKUP_H

#include <jansson.h>
#include <stdio.h>

#include "base/error.h"

enum { BL_PAGE_WIDTH = 100 };

/* Ends the line. The cursor is at `column`; further lines are indented by `indent`. */
void bl_print_wrapped(FILE *to, const char *text, size_t column, size_t indent);

/* For an attribute or the content of an element, in XML or HTML. */
void bl_print_escaped(FILE *to, const char *text);
void bl_print_escaped_up_to(FILE *to, const char *text, const char *end);

void bl_print_base64(FILE *to, const uint8_t *bytes, size_t size);

/* These give NULL when memory runs out, which jansson's functions pass on. */

/* Bytes that are not UTF-8 become '?', and NULL becomes null. */
json_t *bl_json_text(const char *text);

/* A whole number has no decimal point, and NAN is null. */
json_t *bl_json_number(double number);

/* Each takes both references, and gives the container or NULL. */
json_t *bl_json_append(json_t *array, json_t *item);
json_t *bl_json_set(json_t *object, const char *key, json_t *value);

/* Takes the reference. */
bool bl_json_print(json_t *document, FILE *to, struct bl_error *error);

#endif
