/* The bridge as GHDL's VHPIDIRECT subprograms. Times come in ticks of its resolution. */
#include "bitlane/bitlane.h"
#include "bridge/bridge.h"

enum { WORD_BITS = 32 };
enum std_ulogic { UNSET, UNKNOWN, ZERO, ONE, RELEASED, WEAK_UNKNOWN, WEAK_ZERO, WEAK_ONE };

/* How GHDL passes a string. The module ends each with a NUL, so the bounds are not needed. */
struct vhdl_string {
    const char *text;
    const void *bounds;
};

/* `texts` holds eight, one after another, in the order of struct bl_bridge_request. */
BL_API int32_t bl_vhpi_open(const struct vhdl_string *texts);
BL_API void bl_vhpi_drive(int32_t bridge, int64_t now, int32_t pin, const uint8_t *word);
BL_API void bl_vhpi_next(int32_t bridge, int64_t now, int32_t *pause_and_pin, uint8_t *word);
/* -1 if no instance has that path. */
BL_API int32_t bl_vhpi_errors(const struct vhdl_string *instance, int64_t now);

/* Of GHDL's VPI, as IEEE 1364 declares it. Its header may not be installed. */
enum { VPI_SIM_TIME = 2, VPI_TIME_PRECISION = 12, PICOSECOND_EXPONENT = -12 };
struct vpi_time {
    int32_t type;
    uint32_t high;
    uint32_t low;
    double real;
};
__attribute__((weak)) void vpi_get_time(void *object, struct vpi_time *time);
__attribute__((weak)) int32_t vpi_get(int32_t property, void *object);

/* GHDL counts femtoseconds, unless --time-resolution=ps says otherwise, as cocotb's does. */
static int64_t ticks_per_ps = 1000;

/* VHDL runs nothing at the end of a simulation, so the module cannot say when that was. */
static bl_time simulators_time(void)
{
    struct vpi_time time = {VPI_SIM_TIME};
    vpi_get_time(NULL, &time);
    return (bl_time)((uint64_t)time.high << 32 | time.low) / ticks_per_ps;
}

int32_t bl_vhpi_open(const struct vhdl_string *texts)
{
    struct bl_bridge_request request = {.log = bl_bridge_log_to_stdout,
                                        .clock = vpi_get_time ? simulators_time : NULL};
    const char **const fields[] = {&request.instance, &request.chip,  &request.board,
                                   &request.settings, &request.allow, &request.latency,
                                   &request.report,   &request.ports};
    const char *text = texts->text;
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++, text += strlen(text) + 1)
        *fields[i] = text;
    if (vpi_get && vpi_get(VPI_TIME_PRECISION, NULL) == PICOSECOND_EXPONENT)
        ticks_per_ps = 1;
    return bl_bridge_open(&request);
}

/* A word has its high bit first. */
void bl_vhpi_drive(int32_t bridge, int64_t now, int32_t pin, const uint8_t *word)
{
    struct bl_logic logic = {0};
    for (size_t i = 0; i < WORD_BITS; i++) {
        const bool low = word[i] == ZERO || word[i] == WEAK_ZERO;
        const bool high = word[i] == ONE || word[i] == WEAK_ONE;
        logic.value = logic.value << 1 | (!low && word[i] != RELEASED);
        logic.unknown = logic.unknown << 1 | (!low && !high);
    }
    bl_bridge_drive(bridge, now / ticks_per_ps, pin, logic);
}

void bl_vhpi_next(int32_t bridge, int64_t now, int32_t *pause_and_pin, uint8_t *word)
{
    static const uint8_t coded[2][2] = {{ZERO, ONE}, {RELEASED, UNKNOWN}};
    const struct bl_bridge_event event = bl_bridge_next(bridge, now / ticks_per_ps);
    pause_and_pin[0] = event.pause;
    pause_and_pin[1] = event.pin;
    for (size_t bit = 0; bit < WORD_BITS && event.pin >= 0; bit++)
        word[WORD_BITS - 1 - bit] =
            coded[event.logic.unknown >> bit & 1][event.logic.value >> bit & 1];
}

int32_t bl_vhpi_errors(const struct vhdl_string *instance, int64_t now)
{
    const int32_t bridge = bl_bridge_find(instance->text);
    /* At time zero, the instance's process may not have had its first turn. */
    return bridge || now == 0 ? bl_bridge_errors(bridge, now / ticks_per_ps) : -1;
}
