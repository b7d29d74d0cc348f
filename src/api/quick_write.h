/* Firmware's usual write of a pin, with its act and its time, in a few inline instructions. */
#ifndef BL_API_QUICK_WRITE_H
#define BL_API_QUICK_WRITE_H

#include "board/acts.h"
#include "engine/quick.h"

/* All that it needs, copied here so that it follows few pointers. */
struct bl_quick_writer {
    struct bl_quick_pin *pin; /* NULL only if the simulation has failed, when no wait is quick */
    struct bl_quick_time *time;
    struct bl_acts *acts;
    const struct bl_part *part;
    bl_time call; /* the time that a write takes, which is never 0 */
};

/* False if the write needs an ordinary call, and nothing was done. */
static inline bool bl_write_quickly(const struct bl_quick_writer *writer, uint32_t value,
                                    struct bl_caller caller)
{
    const bl_time now = writer->time->now, until = now + writer->call;
    if (BL_UNLIKELY(until >= writer->time->until || !bl_quick_has_room(writer->pin)))
        return false;
    const bool is_listed = bl_acts_have_room(writer->acts);
    if (BL_UNLIKELY(!is_listed) && !bl_acts_leave_out(writer->acts, caller))
        return false;
    writer->time->now = until;
    bl_quick_timed_write(writer->pin, now, value);
    if (is_listed)
        bl_acts_add(writer->acts,
                    (struct bl_act){now, until, writer->part, caller.file, caller.line});
    return true;
}

#endif
