#include "script.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>

#include "engine/pace.h"

/* A simulator loads this library privately, but the firmware's calls must find this copy. */
static void share_functions(void)
{
    static const char in_this_library;
    Dl_info library;
    if (dladdr(&in_this_library, &library))
        dlopen(library.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
}

bool bl_script_thread_load_firmware(struct bl_script_thread *script, struct bl_error *error)
{
    const char *path = getenv("BITLANE_FIRMWARE");
    if (!path || !*path)
        return true;
    /* dlopen() would look for a bare name among the system's libraries. */
    char named[PATH_MAX + 2];
    snprintf(named, sizeof named, "%s%s", strchr(path, '/') ? "" : "./", path);
    share_functions();
    void *library = dlopen(named, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        return bl_bad_input(
            error, "BITLANE_FIRMWARE: cannot load it (%s); build it with -shared -fPIC", dlerror());
    const void *entry = dlsym(library, "bl_firmware_main");
    memcpy((void *)&script->firmware, (const void *)&entry, sizeof entry);
    return entry ||
           bl_bad_input(error, "BITLANE_FIRMWARE: %s has no function bl_firmware_main()", path);
}

static void call_firmware(void *context)
{
    const struct bl_script_thread *script = context;
    script->firmware(script->bench);
}

/* As with the script alone, the simulation ends once both have. */
static void run(void *context)
{
    struct bl_script_thread *script = context;
    struct bl_bench *bench = script->bench;
    struct bl_error given_again_at_the_close;
    if (!script->firmware) {
        bl_bench_run(bench, &given_again_at_the_close);
        return;
    }
    bl_bench_execute(bench, call_firmware, script, &given_again_at_the_close);
    bl_bench_end(bench, &given_again_at_the_close);
}

bool bl_script_thread_start(struct bl_script_thread *script, struct bl_bench *bench,
                            struct bl_error *error)
{
    script->bench = bench;
    script->wakes_at = BL_NEVER;
    if (!bench->board.script_length && !script->firmware)
        return true;
    script->wakes_at = 0;
    return bl_coroutine_start(&script->coroutine, run, script) ||
           bl_host_error(error, "cannot start a thread for the script");
}

void bl_script_thread_sleep(struct bl_script_thread *script, bl_time until)
{
    if (until <= script->horizon) {
        bl_sim_advance(script->bench->board.sim, until);
        return;
    }
    script->wakes_at = until;
    bl_coroutine_yield(&script->coroutine);
}

void bl_script_thread_advance(struct bl_script_thread *script, bl_time until)
{
    struct bl_sim *sim = script->bench->board.sim;
    script->horizon = until;
    if (script->coroutine.is_running && script->wakes_at <= until) {
        bl_sim_advance(sim, script->wakes_at);
        bl_coroutine_resume(&script->coroutine);
    }
    if (!script->coroutine.has_ended)
        bl_sim_advance(sim, until);
}

void bl_script_thread_stop(struct bl_script_thread *script)
{
    if (!script->coroutine.is_running)
        return;
    struct bl_sim *sim = script->bench->board.sim;
    bl_sim_set_limit(sim, bl_sim_now(sim));
    script->horizon = BL_NEVER;
    bl_sim_advance(sim, bl_sim_now(sim) + 1);
    bl_coroutine_resume(&script->coroutine);
}
