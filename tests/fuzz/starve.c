/*
 * starve ARGUMENTS: runs the program once as it is, and then again for each place that allocated
 * memory, with that allocation failing. Each run ends with a form feed on standard output, and on
 * standard error with a line of its status and a digest of the folder's files. With STARVE_TRACE
 * set, it also prints the calls that led to each failure.
 */
#include <cairo.h>
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <pthread.h>
#include <sanitizer/lsan_interface.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"

#define VISIBLE __attribute__((visibility("default")))

/* A place is this many calls deep, which reaches our own code from inside a library. */
enum { FRAMES = 7, MOST_PLACES = 1 << 13 };

static struct {
    uintptr_t stack;
    size_t number; /* of its first allocation in the run */
} places[MOST_PLACES];
static size_t place_count, allocations, doomed;
static enum { IDLE, SURVEYING, FAILING } mode;
static _Thread_local bool is_spared;

static void note_place(void)
{
    void *frames[FRAMES];
    const int depth = backtrace(frames, FRAMES);
    uintptr_t stack = 0;
    for (int i = 0; i < depth; i++)
        stack = stack * 1000003 + (uintptr_t)frames[i];
    size_t at = 0;
    while (at < place_count && places[at].stack != stack)
        at++;
    if (at == place_count && at < MOST_PLACES) {
        places[place_count].stack = stack;
        places[place_count++].number = allocations;
    }
}

static bool fails(void)
{
    if (mode == IDLE || is_spared)
        return false;
    allocations++;
    if (mode == SURVEYING) {
        mode = IDLE;
        note_place();
        mode = SURVEYING;
    }
    if (allocations != doomed)
        return false;
    if (getenv("STARVE_TRACE")) {
        void *frames[16];
        backtrace_symbols_fd(frames, backtrace(frames, 16), 2);
    }
    errno = ENOMEM;
    return true;
}

/* NOLINTBEGIN(bugprone-macro-parentheses,readability-inconsistent-declaration-parameter-name) */
/* Each stands in front of the sanitizer's own, or the C library's. */
#define INTERPOSE(name, parameters, arguments)  \
    VISIBLE void *name parameters               \
    {                                           \
        static void *(*next)parameters;         \
        if (!next)                              \
            next = dlsym(RTLD_NEXT, #name);     \
        return fails() ? NULL : next arguments; \
    }

INTERPOSE(malloc, (size_t size), (size))
INTERPOSE(calloc, (size_t count, size_t size), (count, size))
INTERPOSE(realloc, (void *old, size_t size), (old, size))
INTERPOSE(aligned_alloc, (size_t alignment, size_t size), (alignment, size))

VISIBLE char *strndup(const char *text, size_t most)
{
    const size_t length = strnlen(text, most);
    char *copy = calloc(1, length + 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

VISIBLE char *strdup(const char *text)
{
    return strndup(text, strlen(text));
}

/* The sanitizer calls this as a thread starts, and cannot do without its memory. */
VISIBLE int pthread_getattr_np(pthread_t thread, pthread_attr_t *attributes)
{
    int (*next)(pthread_t, pthread_attr_t *) = dlsym(RTLD_NEXT, "pthread_getattr_np");
    is_spared = true;
    const int failure = next(thread, attributes);
    is_spared = false;
    return failure;
}

/* The loader reports a lack of memory as a missing file or symbol, which nobody can see through. */
VISIBLE void *dlopen(const char *path, int flags)
{
    void *(*next)(const char *, int) = dlsym(RTLD_NEXT, "dlopen");
    is_spared = true;
    void *library = next(path, flags);
    is_spared = false;
    return library;
}

/* It does not check one of its allocations, so the reader makes sure of enough memory first. */
VISIBLE SNDFILE *sf_open_fd(int descriptor, int access, SF_INFO *info, int closes)
{
    SNDFILE *(*next)(int, int, SF_INFO *, int) = dlsym(RTLD_NEXT, "sf_open_fd");
    is_spared = access == SFM_READ;
    SNDFILE *file = next(descriptor, access, info, closes);
    is_spared = false;
    return file;
}

/* Short of memory, the libraries under Cairo take another font or skip a shape, and say nothing. */
VISIBLE cairo_t *cairo_create(cairo_surface_t *image)
{
    cairo_t *(*next)(cairo_surface_t *) = dlsym(RTLD_NEXT, "cairo_create");
    is_spared = true;
    return next(image);
}

VISIBLE void cairo_destroy(cairo_t *canvas)
{
    void (*next)(cairo_t *) = dlsym(RTLD_NEXT, "cairo_destroy");
    next(canvas);
    is_spared = false;
}
/* NOLINTEND(bugprone-macro-parentheses,readability-inconsistent-declaration-parameter-name) */

/* Of a file called timed.*, which holds the wall time, only the last bytes count. */
static uint32_t digest_folder(void)
{
    uint32_t sum = 0;
    DIR *listing = opendir(".");
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        FILE *file = fopen(entry->d_name, "rb");
        uint32_t hash = 1;
        if (file && strncmp(entry->d_name, "timed.", 6) == 0)
            fseek(file, -8, SEEK_END);
        for (int byte; file && (byte = getc_unlocked(file)) != EOF;)
            hash = hash * 16777619 + (uint32_t)byte;
        if (file)
            fclose(file);
        sum += hash;
    }
    if (listing)
        closedir(listing);
    return sum;
}

static void run(int argc, char **argv, size_t failing)
{
    allocations = 0;
    doomed = failing;
    mode = failing ? FAILING : SURVEYING;
    const int status = program_main(argc, argv);
    mode = IDLE;
    putchar('\f');
    fflush(stdout);
    fprintf(stderr, "\fstatus %d, files %x\n", status, digest_folder());
}

/* When an allocation of its own fails, libzip loses what it had made so far. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
VISIBLE const char *__lsan_default_suppressions(void)
{
    return "leak:libzip.so\n";
}

/* The first trace loads a library, which stays. It must not do so from inside an allocation. */
#pragma weak __lsan_disable
#pragma weak __lsan_enable
static void load_tracer(void)
{
    void *frame;
    if (__lsan_disable)
        __lsan_disable();
    backtrace(&frame, 1);
    if (__lsan_enable)
        __lsan_enable();
}

int main(int argc, char **argv)
{
    load_tracer();
    /* The first run makes the outputs, and whatever the C library sets up only once. */
    run(argc, argv, SIZE_MAX);
    run(argc, argv, 0);
    for (size_t i = 0; i < place_count; i++)
        run(argc, argv, places[i].number);
    return 0;
}
