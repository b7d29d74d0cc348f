/* The bridge as DPI-C functions, with only the types of IEEE 1800, annex H. */
#include "bitlane/bitlane.h"
#include "bridge/bridge.h"

BL_API int bl_dpi_open(const char *instance, const char *chip, const char *board,
                       const char *settings, const char *allow, const char *latency,
                       const char *report, const char *ports, int two_state);
BL_API int bl_dpi_drive(int bridge, long long now, int pin, const struct bl_logic *logic);
BL_API int bl_dpi_next(int bridge, long long now, int *pin, uint32_t *value, uint32_t *unknown);
BL_API int bl_dpi_errors(int bridge, long long now);
BL_API void bl_dpi_close(int bridge, long long now);

int bl_dpi_open(const char *instance, const char *chip, const char *board, const char *settings,
                const char *allow, const char *latency, const char *report, const char *ports,
                int two_state)
{
    return bl_bridge_open(&(struct bl_bridge_request){instance, chip, board, settings, allow,
                                                      latency, report, ports, two_state,
                                                      bl_bridge_log_to_stdout});
}

/* struct bl_logic is laid out as svLogicVecVal is. */
int bl_dpi_drive(int bridge, long long now, int pin, const struct bl_logic *logic)
{
    return bl_bridge_drive(bridge, now, pin, *logic);
}

int bl_dpi_next(int bridge, long long now, int *pin, uint32_t *value, uint32_t *unknown)
{
    const struct bl_bridge_event event = bl_bridge_next(bridge, now);
    *pin = event.pin;
    *value = event.logic.value;
    *unknown = event.logic.unknown;
    return event.pause;
}

int bl_dpi_errors(int bridge, long long now)
{
    return bl_bridge_errors(bridge, now);
}

void bl_dpi_close(int bridge, long long now)
{
    bl_bridge_close(bridge, now);
}
