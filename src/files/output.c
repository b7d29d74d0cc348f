#include "files/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "files/output_history.h"
#include "files/path.h"

enum { MOST_LINKS = 40 };

#define TEMPORARY_PREFIX ".bitlane-"

/* Creates ".bitlane-PID-N.SUFFIX" in the target's folder, so that the rename is atomic. */
static int create_temporary(struct bl_output *output)
{
    const char *name = bl_file_name(output->target);
    const char *suffix = strrchr(name, '.');
    const size_t size = strlen(output->target) + 48;
    char *path = malloc(size);
    for (uint32_t attempt = 0; path; attempt++) {
        snprintf(path, size, "%.*s" TEMPORARY_PREFIX "%ld-%u%s", (int)(name - output->target),
                 output->target, (long)getpid(), attempt, suffix ? suffix : "");
        const int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0) {
            output->temporary = path;
            return file;
        }
        if (errno != EEXIST)
            break;
    }
    free(path);
    return -1;
}

/* For a file that does not exist yet, which realpath() refuses. */
static char *end_of_links(const char *path)
{
    char now[2 * PATH_MAX];
    snprintf(now, sizeof now, "%s", path);
    for (uint32_t links = 0; links < MOST_LINKS; links++) {
        char next[PATH_MAX];
        const ssize_t length = readlink(now, next, sizeof next - 1);
        if (length < 0)
            return strdup(now);
        next[length] = 0;
        const size_t folder = *next == '/' ? 0 : (size_t)(bl_file_name(now) - now);
        snprintf(now + folder, sizeof now - folder, "%s", next);
    }
    errno = ELOOP;
    return NULL;
}

static int open_descriptor(struct bl_output *output)
{
    struct stat old;
    const bool exists = stat(output->path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return open(output->path, O_WRONLY | O_CLOEXEC);
    if (exists && access(output->path, W_OK) != 0)
        return -1;
    output->target = exists ? realpath(output->path, NULL) : end_of_links(output->path);
    const int file = output->target ? create_temporary(output) : -1;
    if (file >= 0 && exists)
        (void)fchmod(file, old.st_mode & 0777);
    return file;
}

bool bl_output_open(struct bl_output *output, const char *path, struct bl_error *error)
{
    *output = (struct bl_output){.path = strdup(path), .history = bl_output_history_new()};
    const int file = output->path && output->history ? open_descriptor(output) : -1;
    output->stream = file >= 0 ? fdopen(file, output->temporary ? "w+b" : "wb") : NULL;
    if (output->stream)
        return true;
    bl_error_from_errno(error, "write", path);
    if (file >= 0)
        close(file);
    bl_output_discard(output);
    return false;
}

bool bl_output_open_scratch(struct bl_output *output, const char *path, struct bl_error *error)
{
    const char *folder = getenv("TMPDIR");
    char elsewhere[PATH_MAX];
    snprintf(elsewhere, sizeof elsewhere, "%s/bitlane-scratch",
             folder && *folder ? folder : "/tmp");
    if (!bl_output_open(output, bl_is_pipe_or_device(path) ? elsewhere : path, error))
        return false;
    if (output->temporary)
        return true;
    bl_host_error(error, "%s is in the way of a temporary file; remove it", output->path);
    bl_output_discard(output);
    return false;
}

bool bl_output_write(struct bl_output *output, const void *data, size_t size,
                     struct bl_error *error)
{
    if (size == 0 || fwrite(data, 1, size, output->stream) == size)
        return true;
    return bl_file_error(error, "write", output->path);
}

void bl_output_copy_state(struct bl_output *output, struct bl_copier *copier)
{
    if (output->stream && !output->temporary) {
        bl_copier_refuse(copier,
                         "%s is a pipe or device, so what is written cannot be taken back; use a "
                         "file",
                         output->path);
    } else if (!bl_output_history_copy(output->history, output->stream, copier)) {
        copier->failed = !bl_file_error(copier->error, "write", output->path);
    }
}

bool bl_output_read_back(struct bl_output *output, struct bl_error *error)
{
    return (bl_output_history_settle(output->history, output->stream) &&
            fseeko(output->stream, 0, SEEK_SET) == 0) ||
           bl_file_error(error, "write", output->path);
}

static bool close_stream(struct bl_output *output)
{
    FILE *stream = output->stream;
    output->stream = NULL;
    const bool failed_earlier = ferror(stream);
    /* An earlier failure's errno is gone, but one more byte will fail in the same way. */
    if (failed_earlier)
        fputc('\n', stream);
    errno = EIO;
    return fclose(stream) == 0 && !failed_earlier;
}

bool bl_output_commit(struct bl_output *output, struct bl_error *error)
{
    const bool done = bl_output_history_settle(output->history, output->stream) &&
                      close_stream(output) &&
                      (!output->temporary || rename(output->temporary, output->target) == 0);
    if (done) {
        free(output->temporary);
        output->temporary = NULL;
    } else {
        bl_error_from_errno(error, "write", output->path);
    }
    bl_output_discard(output);
    return done;
}

void bl_output_discard(struct bl_output *output)
{
    if (output->stream)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
    free(output->temporary);
    bl_output_history_free(output->history);
    free(output->target);
    free(output->path);
    *output = (struct bl_output){0};
}

bool bl_output_check(const char *path, struct bl_error *error)
{
    /* Opening and closing a pipe would end its reader. */
    struct stat status;
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
        return true;
    struct bl_output output;
    const bool opened = bl_output_open(&output, path, error);
    bl_output_discard(&output);
    return opened;
}

/* A signal handler may not call snprintf(). */
static char *put_number(char *to, int number)
{
    int place = 1;
    while (number / place >= 10)
        place *= 10;
    for (; place; place /= 10)
        *to++ = (char)('0' + number / place % 10);
    *to = '\0';
    return to;
}

static void remove_if_temporary(int descriptor)
{
    char link[32], prefix[32], path[PATH_MAX];
    put_number(stpcpy(link, "/proc/self/fd/"), descriptor);
    stpcpy(put_number(stpcpy(prefix, TEMPORARY_PREFIX), getpid()), "-");
    const ssize_t length = readlink(link, path, sizeof path - 1);
    path[BL_MAX(length, 0)] = '\0';
    if (strncmp(bl_file_name(path), prefix, strlen(prefix)) == 0)
        unlink(path);
}

/* The table of descriptors is the only list of these, so the library needs no global. */
void bl_output_abandon_all(void)
{
    struct rlimit most = {0};
    getrlimit(RLIMIT_NOFILE, &most);
    const int end = (int)BL_MIN(most.rlim_cur, 1 << 16);
    for (int descriptor = 0; descriptor < end; descriptor++) {
        const pid_t owner = fcntl(descriptor, F_GETOWN);
        const bool is_running_child = owner > 0 && waitpid(owner, NULL, WNOHANG) == 0;
        if (is_running_child && kill(owner, SIGKILL) == 0)
            waitpid(owner, NULL, 0);
    }
    for (int descriptor = 0; descriptor < end; descriptor++) {
        if (fcntl(descriptor, F_GETFD) >= 0)
            remove_if_temporary(descriptor);
    }
}

static bool stat_folder_of(const char *path, struct stat *folder)
{
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%.*s.", (int)(bl_file_name(path) - path), path);
    return stat(name, folder) == 0;
}

bool bl_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    if (stat(a, &first) == 0) {
        if (!S_ISREG(first.st_mode) || stat(b, &second) != 0)
            return false;
    } else if (strcmp(bl_file_name(a), bl_file_name(b)) != 0 || !stat_folder_of(a, &first) ||
               !stat_folder_of(b, &second)) {
        return false;
    }
    return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}
