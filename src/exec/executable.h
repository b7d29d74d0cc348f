/* Whether the library can be preloaded into a program. */
#ifndef BL_EXEC_EXECUTABLE_H
#define BL_EXEC_EXECUTABLE_H

#include <limits.h>

#include "base/error.h"

/* Finds it as a shell would. Refuses one that would run, but with no bench. */
bool bl_exec_find_executable(const char *name, char path[PATH_MAX], struct bl_error *error);

#endif
