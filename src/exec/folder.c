#include "exec/folder.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "exec/spidev.h"

#define TEXT_OF(number) #number
#define NUMBER_TEXT(number) TEXT_OF(number)

static bool find_near(const char *file, const char *place, char library[PATH_MAX])
{
    char folder[PATH_MAX], path[2 * PATH_MAX];
    if (!realpath(file, folder))
        return false;
    *strrchr(folder, '/') = 0;
    snprintf(path, sizeof path, "%s/%s/" PRELOAD_LIBRARY, folder, place);
    return realpath(path, library) != NULL;
}

/* It lies beside this code in a build tree or a wheel, and in lib/bitlane once installed. */
static bool find_library(char library[PATH_MAX], struct bl_error *error)
{
    static const char program[] = "/proc/self/exe";
    if (access(program, F_OK) != 0)
        return bl_host_error(error, "Linux programs need /proc, which is not mounted");
    Dl_info info;
    struct link_map *own = NULL;
    dladdr1(program, &info, (void **)&own, RTLD_DL_LINKMAP);
    const bool is_shared = own && *own->l_name;
    const char *file = is_shared ? own->l_name : program;
    const char *installed = is_shared ? "bitlane" : LIBRARY_FROM_PROGRAM;
    return find_near(file, ".", library) || find_near(file, installed, library) ||
           bl_host_error(error,
                         "cannot find " PRELOAD_LIBRARY " beside %s, or in %s from there; install "
                         "Bitlane again",
                         is_shared ? file : program_invocation_name, installed);
}

/* A socket's path must be short, and LD_PRELOAD cannot hold a space or a colon. */
static bool make_empty_folder(struct folder *folder, struct bl_error *error)
{
    static const char name[] = "/bitlane-exec-XXXXXX";
    char base[PATH_MAX];
    const char *wanted = getenv("TMPDIR");
    const bool suits = wanted && realpath(wanted, base) && !strpbrk(base, " :") &&
                       strlen(base) + sizeof name <= sizeof folder->path;
    snprintf(folder->path, sizeof folder->path, "%s%s", suits ? base : "/tmp", name);
    if (mkdtemp(folder->path))
        return true;
    bl_error_from_errno(error, "write", folder->path);
    *folder->path = 0;
    return false;
}

/* Makes the folders on the way to a file. */
static bool make_way(int root, const char *path)
{
    char way[128];
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        snprintf(way, sizeof way, "%.*s", (int)(slash - path), path);
        if (mkdirat(root, way, 0700) != 0 && errno != EEXIST)
            return false;
    }
    return true;
}

static bool add_file(int root, const char *path, const char *text)
{
    const int file =
        make_way(root, path) ? openat(root, path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600) : -1;
    if (file < 0)
        return false;
    const bool is_written = write(file, text, strlen(text)) == (ssize_t)strlen(text);
    return close(file) == 0 && is_written;
}

/* So that a listing of the stand-in for /dev still has all the rest. */
static bool link_real_devices(int root)
{
    DIR *devices = opendir("/dev");
    if (!devices)
        return true;
    bool is_whole = true;
    for (const struct dirent *entry; is_whole && (entry = readdir(devices));) {
        char path[sizeof "/dev/" + NAME_MAX];
        snprintf(path, sizeof path, "/dev/%s", entry->d_name);
        if (*entry->d_name != '.' && !exec_is_device_name(entry->d_name))
            is_whole = symlinkat(path, root, path + 1) == 0;
    }
    closedir(devices);
    return is_whole;
}

/* The devices' names, and what libgpiod, i2c-tools and python3-spidev look for in /sys. */
static bool add_stand_ins(int root)
{
    static const char *const files[][2] = {
        {"dev/gpiochip0", ""},
        {"dev/i2c-0", ""},
        {"sys/bus/gpio/devices/gpiochip0/dev", "254:0\n"},
        {"sys/dev/char/254:0/dev", "254:0\n"},
        {"sys/class/i2c-dev/i2c-0/name", "bitlane\n"},
        {"sys/module/spidev/parameters/bufsiz", NUMBER_TEXT(SPI_BUFFER_SIZE) "\n"},
    };
    bool is_whole = true;
    for (size_t i = 0; i < BL_COUNT(files); i++)
        is_whole = is_whole && add_file(root, files[i][0], files[i][1]);
    for (int i = 0; i < BL_LINUX_SELECTS; i++) {
        char device[32], entry[64], number[16];
        snprintf(device, sizeof device, "dev/spidev0.%d", i);
        snprintf(entry, sizeof entry, "sys/class/spidev/spidev0.%d/dev", i);
        snprintf(number, sizeof number, "%d:%d\n", EXEC_SPI_MAJOR, i);
        is_whole = is_whole && add_file(root, device, "") && add_file(root, entry, number);
    }
    return is_whole && symlinkat("../../../bus/gpio", root, "sys/dev/char/254:0/subsystem") == 0 &&
           link_real_devices(root);
}

static bool share_clock(struct folder *folder, int root)
{
    const int file = openat(root, &EXEC_CLOCK[1], O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return false;
    const struct exec_clock start = {.epoch_ns = (int64_t)time(NULL) * (BL_SECOND / BL_NS)};
    void *memory = write(file, &start, sizeof start) == sizeof start
                       ? mmap(NULL, sizeof start, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                       : MAP_FAILED;
    close(file);
    folder->clock = memory == MAP_FAILED ? NULL : memory;
    return folder->clock != NULL;
}

static bool start_listening(struct folder *folder)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s" EXEC_SOCKET, folder->path);
    folder->listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    return folder->listener >= 0 &&
           bind(folder->listener, (const struct sockaddr *)&address, sizeof address) == 0 &&
           listen(folder->listener, SOMAXCONN) == 0;
}

bool bl_exec_make_folder(struct folder *folder, struct bl_error *error)
{
    char library[PATH_MAX];
    *folder = (struct folder){.listener = -1};
    if (!find_library(library, error) || !make_empty_folder(folder, error))
        return false;
    const int root = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool is_made =
        (root >= 0 && symlinkat(library, root, PRELOAD_LIBRARY) == 0 && add_stand_ins(root) &&
         share_clock(folder, root) && start_listening(folder)) ||
        bl_file_error(error, "write", folder->path);
    if (root >= 0)
        close(root);
    return is_made;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

void bl_exec_remove_folder(struct folder *folder)
{
    if (folder->listener >= 0)
        close(folder->listener);
    if (folder->clock)
        munmap(folder->clock, sizeof *folder->clock);
    /* FTW_PHYS removes the links to real devices, and never follows them. */
    if (*folder->path)
        nftw(folder->path, remove_entry, 8, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    *folder = (struct folder){.listener = -1};
}
