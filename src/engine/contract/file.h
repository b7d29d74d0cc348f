/* The output files of nodes: bl_node_writes() and bl_write(). Each call takes a node's whole list.
 */
#ifndef BL_ENGINE_CONTRACT_FILE_H
#define BL_ENGINE_CONTRACT_FILE_H

#include "bitlane/part.h"

/* With every save of the node. It is enough for going back within a slice. */
void bl_files_copy_length(struct bl_file *files, struct bl_copier *copier);

/* Before that, for a snapshot of the whole simulation. */
void bl_files_copy_for_snapshot(struct bl_file *files, struct bl_copier *copier);

/* A failure ends the run. */
void bl_files_commit(struct bl_file *files);

void bl_files_free(struct bl_file *files);

#endif
