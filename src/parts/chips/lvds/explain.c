/* What the outputs of the AS1160 and AS1161 depend on, for `link-down`. */
#include "kit/kit.h"

#include <math.h>

#include "parts/chips/lvds/as116x.h"
#include "parts/chips/lvds/frames.h"

/* Twice tPLD, and a few times tDSR, as lock is sought anew after a false start. */
enum { TRANSMIT_LOCK_CYCLES = 800, RECEIVE_LOCK_CYCLES = 600 };

/* Of the range, for a clock that is not running. */
#define SLOWEST_HERTZ 20e6

static bool is_high(const struct bl_part *part, const char *pin, struct bl_why *why)
{
    return bl_look(why, bl_port(part, pin, 0)).reading.value;
}

/* Gives the clock's rate, or 0. */
static double need_clock(const struct bl_part *part, const char *pin, double lock_cycles,
                         struct bl_why *why)
{
    const struct bl_port *clock = bl_port(part, pin, 0);
    const double hertz = bl_look(why, clock).hertz;
    bl_needs(why, (struct bl_need){BL_NEED_CLOCK, clock});
    bl_needs(why,
             (struct bl_need){BL_NEED_TIME, NULL,
                              (bl_time)(lock_cycles * 1e12 / (hertz > 0 ? hertz : SLOWEST_HERTZ))});
    return hertz;
}

static void blame_off(const struct bl_part *part, const char *pin, const char *what,
                      const char *state, struct bl_why *why)
{
    bl_blame(why, BL_CAUSE_OFF, bl_port(part, pin, 0), "%s is %s. Raise it, or add `%s.start`.",
             what, state, part->name);
}

void bl_as1160_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    static const char *const syncs[] = {"SYNC1", "SYNC2"};
    if (output != bl_port(part, "DO", 0))
        return;
    need_clock(part, "TCLK", TRANSMIT_LOCK_CYCLES, why);
    bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "DIN", 0)});
    if (!is_high(part, "PWDNN", why))
        blame_off(part, "PWDNN", part->name, "powered down", why);
    else if (!is_high(part, "DEN", why))
        blame_off(part, "DEN", bl_port_name(output), "disabled", why);
    else
        bl_needs(why, (struct bl_need){BL_NEED_NOTHING});
    for (size_t i = 0; i < BL_COUNT(syncs); i++) {
        if (is_high(part, syncs[i], why))
            bl_blame(why, BL_CAUSE_REPLACES, bl_port(part, syncs[i], 0),
                     "%s sends SYNC patterns in place of data", part->name);
    }
}

void bl_as1161_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const struct bl_port *ri = bl_port(part, "RI", 0), *lockn = bl_port(part, "LOCKN", 0);
    const double reference = need_clock(part, "REFCLK", RECEIVE_LOCK_CYCLES, why);
    const double frames = bl_look(why, ri).hertz / BL_AS116X_FRAME_BITS;
    bl_needs(why, (struct bl_need){BL_NEED_DATA, ri});
    if (!is_high(part, "PWDNN", why))
        blame_off(part, "PWDNN", part->name, "powered down", why);
    else if ((output == bl_port(part, "ROUT", 0) || output == bl_port(part, "RCLK", 0)) &&
             !is_high(part, "REN", why))
        blame_off(part, "REN", bl_port_name(output), "disabled", why);
    else if (frames > 0 && reference > 0 && fabs(frames / reference - 1) > 0.05 + 1e-12)
        bl_blame(why, BL_CAUSE_STOPS, NULL,
                 "frames reach %s at %s, but %s.REFCLK is %s. Give it the rate of the serializer's "
                 "TCLK.",
                 bl_port_name(ri), bl_show(frames, "Hz").text, part->name,
                 bl_show(reference, "Hz").text);
    else if (bl_look(why, lockn).reading.value)
        bl_blame(why, BL_CAUSE_UNLOCKED, NULL,
                 "%s finds no start and stop bits on %s. Check the pair's polarity, and send SYNC "
                 "patterns until it locks.",
                 part->name, bl_port_name(ri));
}
