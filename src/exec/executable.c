#include "exec/executable.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../../preload/loader.h"

/* The kernel follows this many scripts whose interpreter is a script again. */
enum { MOST_INTERPRETERS = 4 };

union file_start {
    Elf64_Ehdr elf;
    char text[256];
};

static bool can_run(const char *path)
{
    struct stat status;
    if (access(path, X_OK) != 0 || stat(path, &status) != 0)
        return false;
    errno = EACCES;
    return S_ISREG(status.st_mode);
}

static bool search_path(const char *name, char path[PATH_MAX])
{
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/usr/bin:/bin";; at++) {
        const int length = (int)strcspn(at, ":");
        snprintf(path, PATH_MAX, "%.*s%s%s", length, at, length ? "/" : "./", name);
        if (can_run(path))
            return true;
        at += length;
        if (!*at)
            return false;
    }
}

/* Gives the open file, or -1. */
static int read_start(const char *path, union file_start *start)
{
    memset(start, 0, sizeof *start);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file >= 0 && read(file, start, sizeof *start - 1) < 0)
        memset(start, 0, sizeof *start);
    return file;
}

static bool check_elf(const char *path, int file, const Elf64_Ehdr *elf, struct bl_error *error)
{
    union file_start own;
    struct stat status;
    const int own_file = read_start("/proc/self/exe", &own);
    if (own_file >= 0)
        close(own_file);
    if (own_file >= 0 &&
        (elf->e_ident[EI_CLASS] != ELFCLASS64 || elf->e_machine != own.elf.e_machine))
        return bl_bad_input(error, "%s is built for another processor; build it for this one",
                            path);
    if (!names_a_loader(file, elf))
        return bl_bad_input(error, "%s" STATIC_REFUSAL, path);
    if (fstat(file, &status) == 0 && ((status.st_mode & S_ISUID && status.st_uid != getuid()) ||
                                      (status.st_mode & S_ISGID && status.st_gid != getgid())))
        return bl_bad_input(
            error,
            "%s is set-user-ID or set-group-ID, so no library can be preloaded into "
            "it; run a plain copy, as the bench needs no privileges",
            path);
    return true;
}

static bool check_file(const char *path, int interpreters_left, struct bl_error *error)
{
    union file_start start;
    const int file = read_start(path, &start);
    if (file < 0)
        return true;
    const bool suits =
        memcmp(start.text, ELFMAG, SELFMAG) != 0 || check_elf(path, file, &start.elf, error);
    close(file);
    if (strncmp(start.text, "#!", 2) != 0 || !interpreters_left)
        return suits;
    char *interpreter = start.text + 2 + strspn(start.text + 2, " \t");
    interpreter[strcspn(interpreter, " \t\n")] = 0;
    if (strchr(interpreter, '\r'))
        return bl_bad_input(error, "%s:1: the line ends with CR LF; save the script with LF", path);
    if (!can_run(interpreter))
        return bl_bad_input(error, "%s:1: cannot run %s: %s", path, interpreter, strerror(errno));
    return check_file(interpreter, interpreters_left - 1, error);
}

bool bl_exec_find_executable(const char *name, char path[PATH_MAX], struct bl_error *error)
{
    if (strchr(name, '/')) {
        snprintf(path, PATH_MAX, "%s", name);
        if (!can_run(path))
            return bl_bad_input(error, "cannot run %s: %s", name, strerror(errno));
    } else if (!search_path(name, path)) {
        return bl_bad_input(error, "there is no program '%s' on the PATH%s", name,
                            access(name, F_OK) == 0 ? "; put ./ in front for the one here" : "");
    }
    return check_file(path, MOST_INTERPRETERS, error);
}
