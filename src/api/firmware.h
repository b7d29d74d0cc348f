/* What a bench keeps while firmware is in charge, and how the firmware's calls pass time. */
#ifndef BL_API_FIRMWARE_H
#define BL_API_FIRMWARE_H

#include <setjmp.h>

#include "api/beside.h"
#include "api/crash.h"
#include "api/interrupts.h"
#include "api/watchdog.h"

struct bl_firmware {
    bool in_charge;
    bl_time call;
    bl_time limit; /* 0 when `duration_ps` ends the run first */
    jmp_buf *exit; /* where a call goes once time has stopped, or NULL if it just returns */
    const void *engine_call; /* that the running handler has interrupted, or NULL */
    struct bl_interrupts interrupts;
    struct bl_beside beside;
    struct bl_watchdog watchdog;
    struct bl_crash_guard crash;
};

/* False, with the reason, for a bench that can no longer run. */
bool bl_firmware_take_charge(struct bl_bench *bench, struct bl_error *error);

/* For a signal handler: whether it has interrupted the firmware's own code, and not the engine. */
bool bl_firmware_has_control(const struct bl_bench *bench);

/* If the firmware overran, stalled or crashed, adds an expectation that fails for it. */
bool bl_firmware_judge_ending(struct bl_bench *bench, struct bl_error *error);

/* As bl_bench_gpio(), for a pin that the library holds. */
struct bl_gpio *bl_gpio_new(struct bl_bench *bench, const char *name, struct bl_error *error);

/* A call with a NULL handle takes its time too, so that the limit ends a loop that polls it. */
bool bl_handle_is_null(const void *handle);

/* For bl_firmware_wait() of bench.h. */
void bl_firmware_wait_in_full(struct bl_bench *bench, bl_time duration);

/* The bench whose bl_bench_execute() this thread is inside, or NULL. */
struct bl_bench *bl_executing_bench(void);

/* For a call that leads to no bench: passes at least a call's time on that one, if there is one. */
void bl_executing_bench_wait(bl_time duration);

void bl_firmware_free(struct bl_bench *bench);

#endif
