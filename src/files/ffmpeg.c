#include "files/ffmpeg.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "files/path.h"

enum { MOST_ARGUMENTS = 48, MESSAGE_BYTES = 4096 };

bool bl_is_still_picture(const char *path)
{
    return bl_has_suffix(path, ".png.jpg.jpeg.bmp.tif.tiff.ppm.pgm.pam.tga.dpx.exr.webp.jp2.qoi");
}

/* ffmpeg takes my%20dog.png for a series of numbered pictures, as it does frame%03d.png. */
static bool looks_like_pattern(const char *path)
{
    return strchr(path, '%') &&
           (bl_is_still_picture(path) ||
            bl_has_suffix(path, ".pbm.pnm.pfm.pcx.sgi.ras.sun.xbm.xpm.xwd.dds.j2k.jls.jxl.hdr"));
}

/* Returns an errno. Its own process group keeps Ctrl-C from it, so that it can finish its file. */
static int spawn(struct bl_ffmpeg *ffmpeg, int data, char *const *vector, const sigset_t *mask)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return ENOMEM;
    const int used = ffmpeg->job == BL_FFMPEG_WRITES ? STDIN_FILENO : STDOUT_FILENO;
    int failure = ENOMEM;
    if (posix_spawnattr_init(&attributes) == 0) {
        if (!posix_spawnattr_setflags(&attributes,
                                      POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK) &&
            !posix_spawnattr_setsigmask(&attributes, mask) &&
            !posix_spawn_file_actions_adddup2(&actions, data, used) &&
            !posix_spawn_file_actions_adddup2(&actions, fileno(ffmpeg->messages), STDERR_FILENO) &&
            !posix_spawn_file_actions_addopen(&actions, 1 - used, "/dev/null", O_RDWR, 0))
            failure =
                posix_spawnp(&ffmpeg->process, vector[0], &actions, &attributes, vector, environ);
        posix_spawnattr_destroy(&attributes);
    }
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

/* bl_output_abandon_all() finds the child as a file's owner, so no signal may come in between. */
static int spawn_as_owner(struct bl_ffmpeg *ffmpeg, int data, char *const *vector)
{
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &usual);
    const int failure = spawn(ffmpeg, data, vector, &usual);
    if (!failure)
        fcntl(fileno(ffmpeg->messages), F_SETOWN, ffmpeg->process);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    return failure;
}

static FILE *stream_of(int descriptor)
{
    FILE *stream = descriptor >= 0 ? fdopen(descriptor, "r") : NULL;
    if (!stream && descriptor >= 0)
        close(descriptor);
    return stream;
}

/* Returns an errno. A socket, unlike a pipe, can be written with no risk of SIGPIPE. */
static int launch(struct bl_ffmpeg *ffmpeg, char *const *vector)
{
    int ends[2];
    ffmpeg->messages = stream_of(memfd_create("ffmpeg", MFD_CLOEXEC));
    if (!ffmpeg->messages || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    ffmpeg->stream = stream_of(ends[0]);
    const int failure = ffmpeg->stream ? spawn_as_owner(ffmpeg, ends[1], vector) : ENOMEM;
    close(ends[1]);
    return failure;
}

bool bl_ffmpeg_start(struct bl_ffmpeg *ffmpeg, enum bl_ffmpeg_job job, const char *path,
                     const char *file, const char *const *arguments, struct bl_error *error)
{
    char url[PATH_MAX + 8];
    snprintf(url, sizeof url, "file:%s", file);
    union {
        const char *given[MOST_ARGUMENTS];
        char *for_exec[MOST_ARGUMENTS];
    } vector = {{"ffmpeg", "-nostdin", "-v", "error"}};
    static const char *const no_pattern[] = {"-f", "image2", "-pattern_type", "none"};
    size_t count = 4;
    for (size_t i = 0;
         job != BL_FFMPEG_WRITES && looks_like_pattern(file) && i < BL_COUNT(no_pattern); i++)
        vector.given[count++] = no_pattern[i];
    for (; *arguments && count + 1 < MOST_ARGUMENTS; arguments++)
        vector.given[count++] = strcmp(*arguments, BL_FFMPEG_FILE) == 0 ? url : *arguments;

    *ffmpeg = (struct bl_ffmpeg){.job = job, .path = path};
    const int failure = launch(ffmpeg, vector.for_exec);
    if (!failure)
        return true;
    ffmpeg->process = 0;
    bl_ffmpeg_stop(ffmpeg);
    if (failure == ENOENT)
        return bl_host_error(error,
                             "%s: this file needs ffmpeg, which is not on the PATH; install it "
                             "(apt install ffmpeg), or use a %s",
                             path, job == BL_FFMPEG_READS_SOUND ? "WAV at 48 kHz" : ".y4m file");
    return bl_host_error(error, "%s: cannot start ffmpeg: %s", path, strerror(failure));
}

static int reap(struct bl_ffmpeg *ffmpeg)
{
    int status = 0;
    while (waitpid(ffmpeg->process, &status, 0) < 0 && errno == EINTR)
        continue;
    ffmpeg->process = 0;
    return status;
}

void bl_ffmpeg_stop(struct bl_ffmpeg *ffmpeg)
{
    if (ffmpeg->process) {
        kill(ffmpeg->process, SIGKILL);
        reap(ffmpeg);
    }
    if (ffmpeg->stream)
        fclose(ffmpeg->stream);
    if (ffmpeg->messages)
        fclose(ffmpeg->messages);
    ffmpeg->stream = ffmpeg->messages = NULL;
}

/* The end of what it printed, on one line. */
static void last_messages(const struct bl_ffmpeg *ffmpeg, char text[MESSAGE_BYTES])
{
    const int file = fileno(ffmpeg->messages);
    const off_t size = lseek(file, 0, SEEK_END);
    ssize_t length = pread(file, text, MESSAGE_BYTES - 1, BL_MAX(size - (MESSAGE_BYTES - 1), 0));
    while (length > 0 && (uint8_t)text[length - 1] <= ' ')
        length--;
    text[BL_MAX(length, 0)] = '\0';
    for (char *c = text; *c; c++)
        *c = (char)((uint8_t)*c < ' ' ? ' ' : *c);
}

/* It may exit with 0 after a truncated input or a failed write, so its words count too. */
static bool judge(const struct bl_ffmpeg *ffmpeg, int status, const char *said,
                  struct bl_error *error)
{
    const char *path = ffmpeg->path;
    const char *verb = ffmpeg->job == BL_FFMPEG_WRITES ? "write" : "read";
    const char *thing = ffmpeg->job == BL_FFMPEG_READS_SOUND ? "sound" : "a picture or film";
    if (WIFSIGNALED(status))
        return bl_host_error(error, "%s: ffmpeg died (%s) and could not %s the file", path,
                             strsignal(WTERMSIG(status)), verb);
    if (strstr(said, "No space left") || strstr(said, "File too large") ||
        strstr(said, "quota exceeded") || strstr(said, "Cannot allocate"))
        return bl_host_error(error, "%s: ffmpeg ran out of disk or memory: %.400s", path, said);
    if (strstr(said, "ended prematurely") || strstr(said, "partial file") ||
        strstr(said, "moov atom not found"))
        return bl_bad_input(error, "%s: the file is truncated; ffmpeg says: %.400s", path, said);
    if (WEXITSTATUS(status) != 0 && !*said)
        return bl_host_error(error, "%s: ffmpeg died (status %d) and could not %s the file", path,
                             WEXITSTATUS(status), verb);
    if (WEXITSTATUS(status) != 0)
        return bl_bad_input(error, "%s: ffmpeg cannot %s this as %s: %.400s", path, verb, thing,
                            said);
    return true;
}

bool bl_ffmpeg_finish(struct bl_ffmpeg *ffmpeg, struct bl_error *error)
{
    fclose(ffmpeg->stream);
    ffmpeg->stream = NULL;
    const int status = reap(ffmpeg);
    char said[MESSAGE_BYTES];
    last_messages(ffmpeg, said);
    bl_ffmpeg_stop(ffmpeg);
    return judge(ffmpeg, status, said, error);
}

bool bl_ffmpeg_send(struct bl_ffmpeg *ffmpeg, const void *data, size_t size, struct bl_error *error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t sent =
            send(fileno(ffmpeg->stream), (const char *)data + done, size - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return bl_ffmpeg_finish(ffmpeg, error) &&
                   bl_host_error(error, "%s: ffmpeg stopped before the last frame", ffmpeg->path);
        done += (size_t)BL_MAX(sent, 0);
    }
    return true;
}
