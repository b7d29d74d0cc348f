/*
 * A node may be taken back within a slice, so what it writes waits in memory until that slice has
 * ended. That way even a pipe can be written from a feedback loop.
 */
#include "engine/contract/file.h"

#include <stdlib.h>

#include "engine/core/engine.h"
#include "files/output.h"

struct bl_file {
    struct bl_node *node;
    const char *path;
    struct bl_output output; /* opened when it is first needed, so never by `bitlane check` */
    uint64_t flushed;        /* bytes that the output has been given */
    BL_ARRAY(uint8_t) waiting;
    bl_time slice_start; /* of the slice that they were written in */
    struct bl_file *next;
};

struct bl_file *bl_node_writes(struct bl_node *node, const char *path)
{
    if (!path || !*path)
        return NULL;
    if (node == node->part->hooks) {
        bl_misuse(node->part, "gives bl_node_writes() its `hooks`, and not a node that runs");
        return NULL;
    }
    struct bl_error error;
    if (!bl_output_check(path, &error)) {
        bl_error_prefix(&error, "%s: ", node->part->place);
        bl_node_fail(node, &error);
        return NULL;
    }
    struct bl_engine_node *inner = bl_engine_node_of(node);
    struct bl_file *file = bl_part_allocate(node->part, sizeof *file);
    *file = (struct bl_file){node, bl_sim_print(node->part->sim, "%s", path), .next = inner->files};
    inner->files = file;
    return file;
}

static bool flush(struct bl_file *file, struct bl_error *error)
{
    if ((!file->output.stream && !bl_output_open(&file->output, file->path, error)) ||
        !bl_output_write(&file->output, file->waiting.items, file->waiting.count, error))
        return false;
    file->flushed += file->waiting.count;
    file->waiting.count = 0;
    return true;
}

static bool append(struct bl_file *file, const void *data, size_t size, struct bl_error *error)
{
    const bl_time slice_start = bl_engine_node_of(file->node)->group->done;
    if (slice_start != file->slice_start && !flush(file, error))
        return false;
    file->slice_start = slice_start;
    if (size > SIZE_MAX / 8 || !BL_RESERVE(file->waiting, file->waiting.count + size))
        return bl_out_of_memory(error);
    memcpy(file->waiting.items + file->waiting.count, data, size);
    file->waiting.count += size;
    return true;
}

void bl_write(struct bl_file *file, const void *data, size_t size)
{
    struct bl_error error;
    if (file && size && !append(file, data, size, &error))
        bl_node_fail(file->node, &error);
}

void bl_files_copy_length(struct bl_file *files, struct bl_copier *copier)
{
    for (struct bl_file *file = files; file; file = file->next) {
        uint64_t length = file->flushed + file->waiting.count;
        BL_COPY(copier, length);
        file->waiting.count = (size_t)(length - file->flushed);
    }
}

void bl_files_copy_for_snapshot(struct bl_file *files, struct bl_copier *copier)
{
    for (struct bl_file *file = files; file && !copier->failed; file = file->next) {
        if (copier->saving && !flush(file, copier->error)) {
            copier->failed = true;
            return;
        }
        file->waiting.count = 0;
        BL_COPY(copier, file->flushed);
        bl_output_copy_state(&file->output, copier);
    }
}

void bl_files_commit(struct bl_file *files)
{
    struct bl_error error;
    for (struct bl_file *file = files; file; file = file->next) {
        if (!flush(file, &error) || !bl_output_commit(&file->output, &error)) {
            bl_node_fail(file->node, &error);
            return;
        }
    }
}

void bl_files_free(struct bl_file *files)
{
    for (struct bl_file *file = files; file; file = file->next) {
        bl_output_discard(&file->output);
        free(file->waiting.items);
    }
}
