/*
 * Calls that start a program. A child must not slip out to the real machine unseen, whether by a
 * new environment or by being static. These may come after vfork(), so they use only the stack.
 */
#include "bench.h"

#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "loader.h"

#define PRELOAD_SETTING "LD_PRELOAD="
#define FOLDER_SETTING EXEC_FOLDER_VARIABLE "="

struct start {
    const char *file;
    char *const *words;
    bool searches_path;
    bool spawns; /* or else it takes this process's place, and needs none of the rest */
    pid_t *child;
    const posix_spawn_file_actions_t *actions;
    const posix_spawnattr_t *attributes;
};

static bool can_run(const char *path)
{
    struct stat status;
    return access(path, X_OK) == 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* NULL if there is no such program. */
static const char *find_program(const struct start *start, char path[PATH_MAX])
{
    if (!start->searches_path || strchr(start->file, '/'))
        return can_run(start->file) ? start->file : NULL;
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/bin:/usr/bin";; at++) {
        const size_t length = strcspn(at, ":");
        if (length + strlen(start->file) + sizeof "./" <= PATH_MAX) {
            stpcpy(stpcpy(mempcpy(path, at, length), length ? "/" : "./"), start->file);
            if (can_run(path))
                return path;
        }
        at += length;
        if (!*at)
            return NULL;
    }
}

/* The loader and ldconfig are static everywhere, and ldd and Python's ctypes start them. */
static bool is_static(const char *path)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    if (!strcmp(name, "ldconfig") || !strcmp(name, "ldconfig.real") || !strcmp(name, "ld.so") ||
        !strncmp(name, "ld-linux", strlen("ld-linux")))
        return false;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    Elf64_Ehdr elf;
    const bool result = pread(file, &elf, sizeof elf, 0) == sizeof elf &&
                        memcmp(elf.e_ident, ELFMAG, SELFMAG) == 0 &&
                        elf.e_ident[EI_CLASS] == ELFCLASS64 && !names_a_loader(file, &elf);
    close(file);
    return result;
}

static bool refuse_if_static(const struct start *start)
{
    char room[PATH_MAX];
    const char *path = find_program(start, room);
    if (!path || !is_static(path))
        return false;
    static const char rest[] =
        STATIC_REFUSAL ", or put LD_PRELOAD= in front to run it on the real machine\n";
    char message[strlen(path) + sizeof rest];
    const ssize_t written =
        write(STDERR_FILENO, message, (size_t)(stpcpy(stpcpy(message, path), rest) - message));
    (void)written;
    return true;
}

/* Gives 0 or an errno. */
static int start_really(const struct start *start, char *const *environment)
{
    if (start->spawns)
        return (start->searches_path ? REAL_OF_VERSION(posix_spawnp, "GLIBC_2.15")
                                     : REAL_OF_VERSION(posix_spawn, "GLIBC_2.15"))(
            start->child, start->file, start->actions, start->attributes, start->words,
            environment);
    (start->searches_path ? REAL(execvpe) : REAL(execve))(start->file, start->words, environment);
    return errno;
}

/* The value of a setting such as "PATH=", or NULL. */
static const char *value_in(char *const *environment, const char *setting)
{
    for (; environment && *environment; environment++) {
        if (strncmp(*environment, setting, strlen(setting)) == 0)
            return *environment + strlen(setting);
    }
    return NULL;
}

/* `others` is what the environment preloads already, or NULL. */
static int start_with_library(const struct start *start, char *const *environment,
                              const char *others)
{
    static char sanitizer[] = "ASAN_OPTIONS=" EXEC_ASAN_OPTION;
    char folder[sizeof FOLDER_SETTING + EXEC_LONGEST_FOLDER];
    char preload[sizeof PRELOAD_SETTING "/" PRELOAD_LIBRARY ":" + EXEC_LONGEST_FOLDER +
                 (others ? strlen(others) : 0)];
    stpcpy(stpcpy(folder, FOLDER_SETTING), bench_folder());
    char *end =
        stpcpy(stpcpy(stpcpy(preload, PRELOAD_SETTING), bench_folder()), "/" PRELOAD_LIBRARY);
    if (others)
        stpcpy(stpcpy(end, ":"), others);

    size_t count = 0;
    while (environment && environment[count])
        count++;
    char *whole[count + 4];
    char **next = whole;
    for (size_t i = 0; i < count; i++) {
        char *const alone[] = {environment[i], NULL};
        if (!value_in(alone, PRELOAD_SETTING) && !value_in(alone, FOLDER_SETTING))
            *next++ = environment[i];
    }
    *next++ = preload;
    *next++ = folder;
    if (!value_in(environment, "ASAN_OPTIONS="))
        *next++ = sanitizer;
    *next = NULL;
    return start_really(start, whole);
}

/* An LD_PRELOAD that is there but empty asks for the real machine. */
static int start_child(const struct start *start, char *const *environment)
{
    const char *preloaded = value_in(environment, PRELOAD_SETTING);
    if (!bench_folder() || (preloaded && !*preloaded))
        return start_really(start, environment);
    if (refuse_if_static(start))
        return EPERM;
    return preloaded && strstr(preloaded, PRELOAD_LIBRARY) && value_in(environment, FOLDER_SETTING)
               ? start_really(start, environment)
               : start_with_library(start, environment, preloaded);
}

EXPORT int posix_spawn(pid_t *pid, const char *path, const posix_spawn_file_actions_t *file_actions,
                       const posix_spawnattr_t *attrp, char *const argv[], char *const envp[])
{
    return start_child(&(struct start){path, argv, false, true, pid, file_actions, attrp}, envp);
}

EXPORT int posix_spawnp(pid_t *pid, const char *file,
                        const posix_spawn_file_actions_t *file_actions,
                        const posix_spawnattr_t *attrp, char *const argv[], char *const envp[])
{
    return start_child(&(struct start){file, argv, true, true, pid, file_actions, attrp}, envp);
}

EXPORT int execve(const char *path, char *const argv[], char *const envp[])
{
    return (int)as_libc_result(-start_child(&(struct start){path, argv, false}, envp));
}

EXPORT int execvpe(const char *file, char *const argv[], char *const envp[])
{
    return (int)as_libc_result(-start_child(&(struct start){file, argv, true}, envp));
}

EXPORT int execv(const char *path, char *const argv[])
{
    return execve(path, argv, environ);
}

EXPORT int execvp(const char *file, char *const argv[])
{
    return execvpe(file, argv, environ);
}

enum list_kind { PLAIN, ON_PATH, WITH_ENVIRONMENT };

static int exec_list(enum list_kind kind, const char *file, const char *first, va_list rest)
{
    size_t count = 1;
    va_list again;
    va_copy(again, rest);
    for (const char *word = first; word; word = va_arg(again, char *))
        count++;
    va_end(again);
    char *words[count];
    memcpy(words, &first, sizeof first);
    for (size_t i = 1; i < count; i++)
        words[i] = va_arg(rest, char *);
    return kind == ON_PATH
               ? execvp(file, words)
               : execve(file, words, kind == PLAIN ? environ : va_arg(rest, char *const *));
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `path` is the name of a parameter. */
#define EXEC_LIST(name, path, kind)                          \
    EXPORT int name(const char *path, const char *arg, ...)  \
    {                                                        \
        va_list rest;                                        \
        va_start(rest, arg);                                 \
        const int result = exec_list(kind, path, arg, rest); \
        va_end(rest);                                        \
        return result;                                       \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

EXEC_LIST(execl, path, PLAIN)
EXEC_LIST(execlp, file, ON_PATH)
EXEC_LIST(execle, path, WITH_ENVIRONMENT)
