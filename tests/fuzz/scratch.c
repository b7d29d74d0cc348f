/* The linker sends the program's fopen(), open(), posix_spawnp() and sigaction() here. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "fuzz.h"

static char folder[PATH_MAX];
static int home = -1;
static bool inside, refused_child;
static int first_free_descriptor;

/* Where libFuzzer saves an input that breaks something, which it does in the middle of the run. */
static bool is_artifact(const char *path)
{
    const char *prefix = getenv("BITLANE_FUZZ_ARTIFACTS");
    return prefix && *prefix && strncmp(path, prefix, strlen(prefix)) == 0;
}

static bool is_barred(const char *path)
{
    const bool barred = inside && ((path[0] == '/' && !is_artifact(path)) || strstr(path, ".."));
    if (barred)
        errno = EACCES;
    return barred;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
FILE *__real_fopen(const char *path, const char *mode);
int __real_open(const char *path, int flags, mode_t mode);
int __real_sigaction(int number, const struct sigaction *action, struct sigaction *old);

FILE *__wrap_fopen(const char *path, const char *mode)
{
    return is_barred(path) ? NULL : __real_fopen(path, mode);
}

int __wrap_open(const char *path, int flags, mode_t mode)
{
    return is_barred(path) ? -1 : __real_open(path, flags, mode);
}

int __wrap_posix_spawnp(void)
{
    refused_child = true;
    return ENOENT;
}

/* Ctrl-C is for the fuzzer. */
int __wrap_sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    return __real_sigaction(number, inside ? NULL : action, old);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static int next_descriptor(void)
{
    const int descriptor = dup(home);
    close(descriptor);
    return descriptor;
}

static void remove_folder(void)
{
    rmdir(folder);
}

void scratch_enter(void)
{
    if (home < 0) {
        const char *parent = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/bitlane-fuzz-XXXXXX", parent ? parent : "/tmp");
        home = open(".", O_RDONLY | O_CLOEXEC, 0);
        require(home >= 0 && mkdtemp(folder) && atexit(remove_folder) == 0, "a scratch folder");
    }
    require(chdir(folder) == 0, "a scratch folder");
    inside = true;
    refused_child = false;
    first_free_descriptor = next_descriptor();
}

void scratch_write(const char *name, const void *data, size_t size)
{
    FILE *file = fopen(name, "wb");
    require(file && fwrite(data, 1, size, file) == size && fclose(file) == 0, "room for the input");
}

bool scratch_refused_child(void)
{
    return refused_child;
}

void scratch_leave(void)
{
    require(next_descriptor() == first_free_descriptor, "every file is closed");
    DIR *listing = opendir(".");
    require(listing != NULL, "a scratch folder");
    for (const struct dirent *entry; (entry = readdir(listing));) {
        require(strncmp(entry->d_name, ".bitlane-", 9) != 0, "no temporary file is left");
        unlink(entry->d_name);
    }
    closedir(listing);
    inside = false;
    require(fchdir(home) == 0, "a way back");
}
