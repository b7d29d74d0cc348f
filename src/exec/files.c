#include "exec/files.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "exec/host.h"

/* More than any device takes or gives in one call. */
enum { MOST_BYTES = 65536 };

/* The name is abstract and nothing listens on it. The socket's inode makes it unique. */
static bool name_socket(struct file *file)
{
    struct stat status;
    if (fstat(file->socket, &status) != 0)
        return false;
    file->id = status.st_ino;
    const struct exec_file_name name = {AF_UNIX, EXEC_FILE_MARK, file->id, file->device};
    return bind(file->socket, (const struct sockaddr *)&name, sizeof name) == 0;
}

static void free_file(struct file *file)
{
    close(file->socket);
    if (file->program_end >= 0)
        close(file->program_end);
    free(file->queue.items);
    free(file->state);
    free(file);
}

struct file *bl_exec_new_file(struct host *host, const struct file_kind *kind, dev_t device)
{
    int ends[2];
    struct file *file = malloc(sizeof *file);
    if (!file || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        free(file);
        return NULL;
    }
    *file =
        (struct file){kind,    0,       device,           O_RDONLY,
                      ends[0], ends[1], .record_size = 1, .state = calloc(1, kind->state_size + 1)};
    if (!file->state || !name_socket(file) || !BL_PUSH(host->files, file)) {
        free_file(file);
        return NULL;
    }
    /* With no queue, a file is always ready to be read. */
    if (kind->read)
        shutdown(file->socket, SHUT_WR);
    return file;
}

void bl_exec_give_file(const struct caller *caller, struct file *file, uint64_t address)
{
    bl_exec_reply_to_caller(caller, (struct exec_reply){EXEC_GIVE, 0, address}, file->program_end);
    close(file->program_end);
    file->program_end = -1;
}

struct file *bl_exec_find_file(const struct host *host, uint64_t id)
{
    for (size_t i = 0; i < host->files.count; i++) {
        if (host->files.items[i]->id == id)
            return host->files.items[i];
    }
    return NULL;
}

void bl_exec_close_file(struct host *host, struct file *file)
{
    size_t kept = 0;
    for (size_t i = 0; i < host->files.count; i++) {
        if (host->files.items[i] != file)
            host->files.items[kept++] = host->files.items[i];
    }
    host->files.count = kept;
    if (file->kind->close)
        file->kind->close(host, file);
    free_file(file);
}

/* stdio writes from inside libc, where no library can step in, so its bytes come by the socket. */
void bl_exec_attend_to_file(struct host *host, struct file *file)
{
    uint8_t bytes[MOST_BYTES];
    const ssize_t count = recv(file->socket, bytes, sizeof bytes, MSG_DONTWAIT);
    if (count > 0 && file->kind->write && file->access != O_RDONLY)
        file->kind->write(host, file, bytes, (size_t)count);
    else if (count == 0 || (count < 0 && errno != EAGAIN))
        bl_exec_close_file(host, file);
}

static void drop_bytes(struct file *file, size_t count)
{
    file->queue.count -= count;
    memmove(file->queue.items, file->queue.items + count, file->queue.count);
}

void bl_exec_queue_record(struct host *host, struct file *file, const void *record, size_t most,
                          bool drops_oldest)
{
    const size_t size = file->record_size;
    const bool is_full = file->queue.count == most * size;
    if ((is_full && !drops_oldest) || !BL_RESERVE(file->queue, file->queue.count + size))
        return;
    if (!file->queue.count) {
        bl_exec_publish_time(host);
        send(file->socket, "", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
        host->has_woken = true;
    }
    if (is_full)
        drop_bytes(file, size);
    memcpy(file->queue.items + file->queue.count, record, size);
    file->queue.count += size;
}

void bl_exec_empty_queue(const struct caller *caller, struct file *file)
{
    if (file->queue.count)
        bl_exec_reply_to_caller(caller, (struct exec_reply){EXEC_DRAIN}, -1);
    file->queue.count = 0;
}

static int64_t read_queue(const struct caller *caller, struct file *file, uint64_t address,
                          uint64_t count)
{
    if (count < file->record_size)
        return -EINVAL;
    if (!file->queue.count)
        return EXEC_NOTHING_YET;
    const size_t size = BL_MIN(count - count % file->record_size, file->queue.count);
    bl_exec_store_in_caller(caller, address, file->queue.items, size);
    if (size == file->queue.count)
        bl_exec_empty_queue(caller, file);
    else
        drop_bytes(file, size);
    return (int64_t)size;
}

int64_t bl_exec_read_file(struct host *host, const struct caller *caller, struct file *file,
                          uint64_t address, uint64_t count)
{
    if (file->access == O_WRONLY)
        return -EBADF;
    if (!file->kind->read)
        return read_queue(caller, file, address, count);
    uint8_t bytes[MOST_BYTES];
    const int64_t result = file->kind->read(host, file, bytes, BL_MIN(count, sizeof bytes));
    if (result > 0)
        bl_exec_store_in_caller(caller, address, bytes, (size_t)result);
    return result;
}

int64_t bl_exec_write_file(struct host *host, const struct caller *caller, struct file *file,
                           uint64_t address, uint64_t count)
{
    if (file->access == O_RDONLY)
        return -EBADF;
    if (!file->kind->write)
        return -EINVAL;
    uint8_t bytes[MOST_BYTES];
    const size_t size = BL_MIN(count, sizeof bytes);
    return bl_exec_fetch_from_caller(caller, address, bytes, size)
               ? file->kind->write(host, file, bytes, size)
               : -EFAULT;
}
