/*
 * Calls that name a file. Paths of SPI, GPIO and I2C devices lead into the bench's folder, even
 * those that the bench lacks, so that a program does not reach the workstation's own by mistake.
 */
#include "bench.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>
#include <unistd.h>

struct path {
    char text[EXEC_LONGEST_FOLDER + 256];
};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* The name within /dev, or NULL. libc promises that a path is never NULL, but programs differ. */
static const char *name_in_dev(const char *volatile path)
{
    return path && starts_with(path, "/dev/") ? path + 4 + strspn(path + 4, "/") : NULL;
}

static bool is_stood_in_for(const char *volatile path)
{
    static const char *const starts[] = {"/sys/bus/gpio", "/sys/class/i2c-dev", "/sys/class/spidev",
                                         "/sys/module/spidev", "/sys/dev/char/254:0"};
    if (name_in_dev(path))
        return exec_is_device_name(name_in_dev(path));
    for (size_t i = 0; path && i < sizeof starts / sizeof *starts; i++) {
        if (starts_with(path, starts[i]))
            return true;
    }
    return false;
}

static const char *in_folder(const char *path, struct path *room)
{
    if (!bench_folder() || strlen(path) + EXEC_LONGEST_FOLDER >= sizeof room->text)
        return path;
    stpcpy(stpcpy(room->text, bench_folder()), path);
    return room->text;
}

static const char *redirect(const char *path, struct path *room)
{
    return is_stood_in_for(path) ? in_folder(path, room) : path;
}

/* The stand-in for /dev also has a link to each real entry. */
static const char *redirect_listing(const char *path, struct path *room)
{
    const bool is_dev = strcmp(path, "/dev") == 0 || strcmp(path, "/dev/") == 0;
    return is_dev ? in_folder(path, room) : redirect(path, room);
}

/* The device number that a path would have, or 0. */
static dev_t device_at(const char *path)
{
    const char *name = name_in_dev(path);
    if (!name || !bench_folder())
        return 0;
    if (starts_with(name, "spidev0.") && name[8] >= '0' && name[8] <= '9' && !name[9])
        return makedev(EXEC_SPI_MAJOR, (unsigned)(name[8] - '0'));
    if (strcmp(name, "gpiochip0") == 0)
        return makedev(EXEC_GPIO_MAJOR, 0);
    return strcmp(name, "i2c-0") == 0 ? makedev(EXEC_I2C_MAJOR, 0) : 0;
}

static int open_at(int folder, const char *path, int flags, mode_t mode)
{
    struct path room;
    const dev_t device = device_at(path);
    if (device && !(flags & (O_PATH | O_DIRECTORY)))
        return finish_opening(
            call_bench((struct exec_request){EXEC_OPEN, 0, device, (uint32_t)flags}, -1), flags);
    /* A write to a device that is not there must fail, and not make a file. */
    return REAL(openat)(folder, redirect(path, &room),
                        is_stood_in_for(path) ? flags & ~O_CREAT : flags, mode);
}

static bool takes_mode(int flags)
{
    return flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE;
}

EXPORT int open(const char *file, int oflag, ...)
{
    va_list rest;
    va_start(rest, oflag);
    const mode_t mode = takes_mode(oflag) ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return open_at(AT_FDCWD, file, oflag, mode);
}
ALSO_NAMED(open, open64);
ALSO_NAMED(open, __open_2);
ALSO_NAMED(open, __open64_2);

EXPORT int openat(int fd, const char *file, int oflag, ...)
{
    va_list rest;
    va_start(rest, oflag);
    const mode_t mode = takes_mode(oflag) ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return open_at(fd, file, oflag, mode);
}
ALSO_NAMED(openat, openat64);
ALSO_NAMED(openat, __openat_2);
ALSO_NAMED(openat, __openat64_2);

EXPORT FILE *fopen(const char *filename, const char *modes)
{
    struct path room;
    if (!device_at(filename))
        return REAL(fopen)(redirect(filename, &room), modes);
    const int access = strchr(modes, '+') ? O_RDWR : *modes == 'r' ? O_RDONLY : O_WRONLY;
    const int file = open_at(AT_FDCWD, filename, access | (strchr(modes, 'e') ? O_CLOEXEC : 0), 0);
    FILE *stream = file < 0 ? NULL : fdopen(file, modes);
    if (file >= 0 && !stream)
        close(file);
    return stream;
}
ALSO_NAMED(fopen, fopen64);

static int show_as_device(int result, dev_t device, struct stat *status)
{
    if (result == 0 && device) {
        status->st_mode = S_IFCHR | 0660;
        status->st_rdev = device;
    }
    return result;
}

EXPORT int fstatat(int fd, const char *file, struct stat *buf, int flag)
{
    struct path room;
    return show_as_device(REAL(fstatat)(fd, redirect(file, &room), buf, flag), device_at(file),
                          buf);
}
ALSO_NAMED(fstatat, fstatat64);

EXPORT int stat(const char *file, struct stat *buf)
{
    return fstatat(AT_FDCWD, file, buf, 0);
}
ALSO_NAMED(stat, stat64);

EXPORT int lstat(const char *file, struct stat *buf)
{
    return fstatat(AT_FDCWD, file, buf, AT_SYMLINK_NOFOLLOW);
}
ALSO_NAMED(lstat, lstat64);

EXPORT int fstat(int fd, struct stat *buf)
{
    struct exec_file_name name;
    const int result = REAL(fstat)(fd, buf);
    const bool is_ours = result == 0 && S_ISSOCK(buf->st_mode) && is_bench_file(fd, &name);
    return show_as_device(result, is_ours ? name.device : 0, buf);
}
ALSO_NAMED(fstat, fstat64);

/* What programs that were built before glibc 2.33 call. */
EXPORT int __xstat(int version, const char *file, struct stat *buf);
EXPORT int __xstat(int version, const char *file, struct stat *buf)
{
    (void)version;
    return stat(file, buf);
}
ALSO_NAMED(__xstat, __xstat64);

EXPORT int __lxstat(int version, const char *file, struct stat *buf);
EXPORT int __lxstat(int version, const char *file, struct stat *buf)
{
    (void)version;
    return lstat(file, buf);
}
ALSO_NAMED(__lxstat, __lxstat64);

EXPORT int statx(int dirfd, const char *path, int flags, unsigned int mask, struct statx *buf)
{
    struct path room;
    const int result = REAL(statx)(dirfd, redirect(path, &room), flags, mask, buf);
    const dev_t device = device_at(path);
    if (result == 0 && device) {
        buf->stx_mode = S_IFCHR | 0660;
        buf->stx_rdev_major = major(device);
        buf->stx_rdev_minor = minor(device);
    }
    return result;
}

EXPORT int faccessat(int fd, const char *file, int type, int flag)
{
    struct path room;
    return REAL(faccessat)(fd, redirect(file, &room), type, flag);
}

EXPORT int access(const char *name, int type)
{
    struct path room;
    return REAL(access)(redirect(name, &room), type);
}

EXPORT int euidaccess(const char *name, int type)
{
    struct path room;
    return REAL(euidaccess)(redirect(name, &room), type);
}
ALSO_NAMED(euidaccess, eaccess);

EXPORT ssize_t getxattr(const char *path, const char *name, void *value, size_t size)
{
    struct path room;
    return REAL(getxattr)(redirect(path, &room), name, value, size);
}

EXPORT ssize_t lgetxattr(const char *path, const char *name, void *value, size_t size)
{
    struct path room;
    return REAL(lgetxattr)(redirect(path, &room), name, value, size);
}

/* libgpiod 2 knows a GPIO chip by where its `subsystem` link leads. */
EXPORT char *realpath(const char *name, char *resolved)
{
    struct path room;
    const char *path = redirect(name, &room);
    char *result = REAL_OF_VERSION(realpath, "GLIBC_2.3")(path, resolved);
    if (result && path != name && starts_with(result, bench_folder())) {
        const char *rest = result + strlen(bench_folder());
        memmove(result, rest, strlen(rest) + 1);
    }
    return result;
}
ALSO_NAMED(realpath, __realpath_chk);

EXPORT DIR *opendir(const char *name)
{
    struct path room;
    return REAL(opendir)(redirect_listing(name, &room));
}

EXPORT int scandir(const char *dir, struct dirent ***namelist,
                   int (*selector)(const struct dirent *),
                   int (*cmp)(const struct dirent **, const struct dirent **))
{
    struct path room;
    return REAL(scandir)(redirect_listing(dir, &room), namelist, selector, cmp);
}
ALSO_NAMED(scandir, scandir64);
