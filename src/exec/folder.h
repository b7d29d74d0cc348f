/* The private folder through which a program finds the bench; see preload/protocol.h. */
#ifndef BL_EXEC_FOLDER_H
#define BL_EXEC_FOLDER_H

#include "../../preload/protocol.h"
#include "base/error.h"

struct folder {
    char path[EXEC_LONGEST_FOLDER + 1];
    int listener;
    struct exec_clock *clock;
};

/* It needs bl_exec_remove_folder() even after a failure. */
bool bl_exec_make_folder(struct folder *folder, struct bl_error *error);
void bl_exec_remove_folder(struct folder *folder);

#endif
