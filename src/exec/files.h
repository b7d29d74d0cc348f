/* The files that programs have open. Results are counts, or minus an errno. */
#ifndef BL_EXEC_FILES_H
#define BL_EXEC_FILES_H

#include "base/array.h"
#include "exec/caller.h"

struct host;
struct file;

struct ioctl_call {
    struct host *host;
    const struct caller *caller;
    struct file *file;
    uint32_t command;
    uint64_t argument;
};

/* A kind with no `read` has a queue of records instead. Any hook may be NULL. */
struct file_kind {
    size_t state_size;
    int64_t (*ioctl)(const struct ioctl_call *call);
    int64_t (*read)(struct host *host, struct file *file, uint8_t *bytes, size_t count);
    int64_t (*write)(struct host *host, struct file *file, uint8_t *bytes, size_t count);
    void (*close)(struct host *host, struct file *file);
};

struct file {
    const struct file_kind *kind;
    uint64_t id;
    dev_t device;
    int access;      /* O_RDONLY, O_WRONLY or O_RDWR */
    int socket;      /* the bench's end */
    int program_end; /* until it is given, and then -1 */
    size_t record_size;
    BL_ARRAY(uint8_t) queue;
    void *state; /* the kind's own, which starts zeroed */
};

/* NULL when the host has run out of files or memory. */
struct file *bl_exec_new_file(struct host *host, const struct file_kind *kind, dev_t device);

/* The file's number goes to `address`. With 0 it becomes the result of the call. */
void bl_exec_give_file(const struct caller *caller, struct file *file, uint64_t address);

struct file *bl_exec_find_file(const struct host *host, uint64_t id);
void bl_exec_close_file(struct host *host, struct file *file);

/* For a file whose socket is ready: closes it, or takes a write that went round the library. */
void bl_exec_attend_to_file(struct host *host, struct file *file);

int64_t bl_exec_read_file(struct host *host, const struct caller *caller, struct file *file,
                          uint64_t address, uint64_t count);
int64_t bl_exec_write_file(struct host *host, const struct caller *caller, struct file *file,
                           uint64_t address, uint64_t count);

/* A queue that already has `most` records loses its oldest, or else this one. */
void bl_exec_queue_record(struct host *host, struct file *file, const void *record, size_t most,
                          bool drops_oldest);
void bl_exec_empty_queue(const struct caller *caller, struct file *file);

/* An ioctl's argument, where that points to `size` bytes. */
static inline bool fetch_argument(const struct ioctl_call *call, void *to, size_t size)
{
    return bl_exec_fetch_from_caller(call->caller, call->argument, to, size);
}

static inline int64_t store_argument(const struct ioctl_call *call, const void *from, size_t size)
{
    bl_exec_store_in_caller(call->caller, call->argument, from, size);
    return 0;
}

#endif
