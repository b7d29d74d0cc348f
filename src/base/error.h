/* Filling in a struct bl_error. A function that can fail returns false or NULL and takes one. */
#ifndef BL_BASE_ERROR_H
#define BL_BASE_ERROR_H

#include <stdbool.h>
#include <stddef.h>

#include "base/macros.h"
#include "bitlane/error.h"

/* Describes errno after `action` ("read", "write") on a path, blaming the user or the host. */
void bl_error_from_errno(struct bl_error *error, const char *action, const char *path);

/* Puts text such as "FILE:LINE: " in front of the message. */
void bl_error_prefix(struct bl_error *error, const char *format, ...) BL_PRINTF(2, 3);

/* Whether the message already begins with "FILE:LINE: ". */
bool bl_error_has_place(const struct bl_error *error);

/* Gives false. It is a call so that the macros below can also stand alone as statements. */
static inline bool bl_false(void)
{
    return false;
}

/* Each sets the error and gives false, for `return bl_bad_input(error, ...)`. */
#define bl_bad_input(error, ...) (bl_error_set(error, BL_BAD_INPUT, __VA_ARGS__), bl_false())
#define bl_host_error(error, ...) (bl_error_set(error, BL_HOST_ERROR, __VA_ARGS__), bl_false())
#define bl_out_of_memory(error) bl_host_error(error, "out of memory")
#define bl_file_error(error, action, path) (bl_error_from_errno(error, action, path), bl_false())

#endif
