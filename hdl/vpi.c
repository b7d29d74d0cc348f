/* The bridge as VPI system functions, which take the same arguments as those in dpi.c. */
#include <stdlib.h>
#include <vpi_user.h>

#include "base/macros.h"
#include "bitlane/bitlane.h"
#include "bridge/bridge.h"

enum { TEXTS = 8, MOST_ARGUMENTS = TEXTS + 1, PICOSECOND_EXPONENT = -12 };
enum { BRIDGE, NOW, PIN, VALUE, UNKNOWN };

/* One place in the source, with its arguments looked up once. */
struct call {
    vpiHandle self;
    vpiHandle arguments[MOST_ARGUMENTS];
    uint64_t ticks_per_ps;
};

static uint64_t ticks_per_ps(void)
{
    uint64_t ticks = 1;
    for (int32_t power = vpi_get(vpiTimePrecision, NULL); power < PICOSECOND_EXPONENT; power++)
        ticks *= 10;
    return ticks;
}

static bl_time time_now(uint64_t ticks)
{
    s_vpi_time time = {.type = vpiSimTime};
    vpi_get_time(NULL, &time);
    return (bl_time)(((uint64_t)time.high << 32 | time.low) / ticks);
}

static void log_text(const char *text)
{
    vpi_printf("%s", text);
    vpi_flush();
}

static int32_t get_integer(vpiHandle argument)
{
    s_vpi_value value = {.format = vpiIntVal};
    vpi_get_value(argument, &value);
    return value.value.integer;
}

static void put_integer(vpiHandle target, int32_t integer)
{
    s_vpi_value value = {.format = vpiIntVal, .value.integer = integer};
    vpi_put_value(target, &value, NULL, vpiNoDelay);
}

static const struct call *this_call(void)
{
    return vpi_get_userdata(vpi_handle(vpiSysTfCall, NULL));
}

static PLI_INT32 close_bridge(p_cb_data data)
{
    bl_bridge_close((int32_t)(intptr_t)data->user_data, time_now(ticks_per_ps()));
    return 0;
}

static int32_t open_bridge(const struct call *call)
{
    char *texts[TEXTS];
    bool copied = true;
    for (size_t i = 0; i < TEXTS; i++) {
        s_vpi_value value = {.format = vpiStringVal};
        vpi_get_value(call->arguments[i], &value);
        texts[i] = strdup(value.value.str + strspn(value.value.str, " "));
        copied &= texts[i] != NULL;
    }
    int32_t bridge = 0;
    if (copied)
        bridge = bl_bridge_open(&(struct bl_bridge_request){texts[0], texts[1], texts[2], texts[3],
                                                            texts[4], texts[5], texts[6], texts[7],
                                                            false, log_text});
    else
        log_text("bitlane: out of memory\n");
    for (size_t i = 0; i < TEXTS; i++)
        free(texts[i]);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): VPI's only room for the number */
    s_cb_data end = {cbEndOfSimulation, close_bridge, .user_data = (PLI_BYTE8 *)(intptr_t)bridge};
    vpi_register_cb(&end);
    return bridge;
}

static int32_t drive(const struct call *call)
{
    const int32_t bridge = get_integer(call->arguments[BRIDGE]);
    const int32_t pin = get_integer(call->arguments[PIN]);
    s_vpi_value value = {.format = vpiVectorVal};
    vpi_get_value(call->arguments[VALUE], &value);
    const struct bl_logic logic = {(uint32_t)value.value.vector->aval,
                                   (uint32_t)value.value.vector->bval};
    return bl_bridge_drive(bridge, time_now(call->ticks_per_ps), pin, logic);
}

static int32_t next(const struct call *call)
{
    const struct bl_bridge_event event =
        bl_bridge_next(get_integer(call->arguments[BRIDGE]), time_now(call->ticks_per_ps));
    put_integer(call->arguments[PIN], event.pin);
    if (event.pin >= 0) {
        put_integer(call->arguments[VALUE], (int32_t)event.logic.value);
        put_integer(call->arguments[UNKNOWN], (int32_t)event.logic.unknown);
    }
    return event.pause;
}

static int32_t errors(const struct call *call)
{
    return bl_bridge_errors(get_integer(call->arguments[BRIDGE]), time_now(call->ticks_per_ps));
}

static struct function {
    const char *name;
    size_t argument_count;
    int32_t (*run)(const struct call *call);
} functions[] = {
    {"$bl_open", MOST_ARGUMENTS, open_bridge},
    {"$bl_drive", VALUE + 1, drive},
    {"$bl_next", UNKNOWN + 1, next},
    {"$bl_errors", NOW + 1, errors},
};

/* The simulator keeps each call until it exits. */
static PLI_INT32 compile(PLI_BYTE8 *data)
{
    const struct function *function = (const void *)data;
    struct call *call = calloc(1, sizeof *call);
    vpiHandle self = vpi_handle(vpiSysTfCall, NULL);
    vpiHandle list = vpi_iterate(vpiArgument, self);
    size_t count = 0;
    for (vpiHandle argument; list && (argument = vpi_scan(list)); count++) {
        if (call && count < MOST_ARGUMENTS)
            call->arguments[count] = argument;
    }
    if (!call || count != function->argument_count) {
        vpi_printf("bitlane: cannot call %s; write the module again with 'bitlane hdl'\n",
                   function->name);
        vpi_control(vpiFinish, 1);
        free(call);
        return 0;
    }
    call->self = self;
    call->ticks_per_ps = ticks_per_ps();
    vpi_put_userdata(self, call);
    return 0;
}

static PLI_INT32 invoke(PLI_BYTE8 *data)
{
    const struct call *call = this_call();
    if (call)
        put_integer(call->self, ((const struct function *)(const void *)data)->run(call));
    return 0;
}

static void register_functions(void)
{
    for (size_t i = 0; i < BL_COUNT(functions); i++) {
        s_vpi_systf_data data = {.type = vpiSysFunc,
                                 .sysfunctype = vpiIntFunc,
                                 .tfname = functions[i].name,
                                 .calltf = invoke,
                                 .compiletf = compile,
                                 .user_data = (PLI_BYTE8 *)&functions[i]};
        vpi_register_systf(&data);
    }
}

BL_API void (*vlog_startup_routines[])(void) = {register_functions, NULL};
