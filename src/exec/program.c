#include "exec/program.h"

#include <dirent.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/wall.h"
#include "exec/tasks.h"

enum { REAPING_PERIOD_MS = 50 };

static const double patience_s = 1;

/* Puts `first` in front of whatever the variable holds. */
static bool prepend(const char *variable, const char *first)
{
    const char *rest = getenv(variable);
    char *joined;
    if (asprintf(&joined, "%s%s%s", first, rest ? ":" : "", rest ? rest : "") < 0)
        return false;
    const bool is_set = setenv(variable, joined, true) == 0;
    free(joined);
    return is_set;
}

/* Gives 0 or an errno. */
static int spawn(const struct program_request *request, const struct folder *folder,
                 const sigset_t *mask, pid_t *child)
{
    char library[sizeof folder->path + sizeof "/" PRELOAD_LIBRARY];
    snprintf(library, sizeof library, "%s/" PRELOAD_LIBRARY, folder->path);
    if (setenv(EXEC_FOLDER_VARIABLE, folder->path, true) != 0 || !prepend("LD_PRELOAD", library) ||
        !prepend("ASAN_OPTIONS", EXEC_ASAN_OPTION) ||
        (request->prints_to_stderr && dup2(STDERR_FILENO, STDOUT_FILENO) < 0))
        return errno;
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, mask);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    char *const *words;
    memcpy(&words, &request->words, sizeof words);
    return posix_spawn(child, request->path, NULL, &attributes, words, environ);
}

/* Passes the program's status on. False once no child is left. */
static bool reap(int link, int signals, pid_t program)
{
    struct signalfd_siginfo signal;
    while (read(signals, &signal, sizeof signal) > 0)
        continue;
    int status;
    pid_t child;
    while ((child = waitpid(-1, &status, WNOHANG)) > 0) {
        if (child == program)
            send(link, &status, sizeof status, MSG_NOSIGNAL);
    }
    return child == 0;
}

static void end_descendants(int link, int signals)
{
    struct tasks tasks = {.ancestor = getpid()};
    const double start_s = bl_wall_seconds();
    if (reap(link, signals, 0))
        bl_exec_signal_all(&tasks, SIGTERM);
    /* One that has become another user's cannot be ended at all. */
    while (reap(link, signals, 0) && bl_wall_seconds() < start_s + 5 * patience_s) {
        if (bl_wall_seconds() > start_s + patience_s)
            bl_exec_signal_all(&tasks, SIGKILL);
        poll(&(struct pollfd){signals, POLLIN, 0}, 1, REAPING_PERIOD_MS);
    }
    bl_exec_free_tasks(&tasks);
}

/* The keeper is a fork. A pipe or a socket of the bench's that it held would never close. */
static void close_other_files(int link, int signals)
{
    DIR *files = opendir("/proc/self/fd");
    for (const struct dirent *entry; files && (entry = readdir(files));) {
        const int file = (int)strtol(entry->d_name, NULL, 10);
        if (file > STDERR_FILENO && file != link && file != signals && file != dirfd(files))
            close(file);
    }
    if (files)
        closedir(files);
}

struct start {
    int failure; /* an errno, or 0 */
    pid_t program;
};

static void keep(int link, const struct program_request *request, const struct folder *folder)
{
    sigset_t all, before, children;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    sigemptyset(&children);
    sigaddset(&children, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    const int signals = signalfd(-1, &children, SFD_CLOEXEC | SFD_NONBLOCK);
    char go;
    if (recv(link, &go, 1, 0) != 1)
        return;
    pid_t program = 0;
    const int failure = signals < 0 || prctl(PR_SET_CHILD_SUBREAPER, 1) != 0
                            ? errno
                            : spawn(request, folder, &before, &program);
    close_other_files(link, signals);
    send(link, &(struct start){failure, program}, sizeof(struct start), MSG_NOSIGNAL);
    struct pollfd files[] = {{link, POLLIN, 0}, {signals, POLLIN, 0}};
    while (!files[0].revents) {
        poll(files, BL_COUNT(files), -1);
        reap(link, signals, program);
    }
    end_descendants(link, signals);
}

bool bl_exec_start_keeper(struct program *program, const struct program_request *request,
                          struct folder *folder, struct bl_error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return bl_host_error(error, "cannot start %s: %s", request->path, strerror(errno));
    *program = (struct program){request->path, fork(), ends[0]};
    if (program->keeper == 0) {
        close(ends[0]);
        close(folder->listener);
        folder->listener = -1;
        keep(ends[1], request, folder);
        bl_exec_remove_folder(folder);
        _exit(0);
    }
    if (program->keeper < 0) {
        bl_error_set(error, BL_HOST_ERROR, "cannot start %s: %s", request->path, strerror(errno));
        close(ends[0]);
    }
    close(ends[1]);
    return program->keeper > 0;
}

bool bl_exec_start_program(struct program *program, struct bl_error *error)
{
    const char *name = program->path;
    struct start start = {EPIPE};
    send(program->link, "", 1, MSG_NOSIGNAL);
    while (recv(program->link, &start, sizeof start, 0) < 0 && errno == EINTR)
        continue;
    program->id = start.program;
    const int failure = start.failure;
    if (failure == ENOEXEC)
        return bl_bad_input(error, "%s is not a program; a script must begin with a #! line", name);
    return !failure || bl_bad_input(error, "cannot run %s: %s", name, strerror(failure));
}

void bl_exec_note_program_end(struct program *program)
{
    /* If the keeper itself was killed, the program counts as killed too. */
    program->status = SIGKILL;
    recv(program->link, &program->status, sizeof program->status, 0);
    program->has_ended = true;
}

void bl_exec_stop_keeper(struct program *program)
{
    if (!program->keeper)
        return;
    /* A fork of this process may hold a copy of the link, so closing it is not enough. */
    shutdown(program->link, SHUT_RDWR);
    close(program->link);
    while (waitpid(program->keeper, NULL, 0) < 0 && errno == EINTR)
        continue;
    program->keeper = 0;
}
