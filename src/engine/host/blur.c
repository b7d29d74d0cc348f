/* Shows an outside simulator a chip's output as unknown while a real one might be changing. */
#include "base/random.h"
#include "engine/contract/window.h"

/* Around one change. Its ends are left clear, so that a sample on the limit is no race. */
struct blur {
    bl_time from;
    bl_time until;
    uint32_t bits;    /* of the input */
    uint32_t garbage; /* for a simulator that has no X */
};

/* The blurs that touch some stretch of time, in order. Those before `first` are over. */
struct blurs {
    struct blur *items;
    size_t first;
    size_t count;
};

/* It knows only the changes that the driver has written, which it does some time ahead. */
static struct blurs list_blurs(struct bl_window_check *check, bl_time from, bl_time until)
{
    const bl_time delay = check->source.delay, widest = check->window->def.widest;
    const struct bl_changes start = bl_changes_from(check, from - delay - widest);
    const bl_time end = until - delay + widest;
    size_t room = 0;
    for (struct bl_changes changes = start; bl_changes_next(&changes, end);)
        room++;
    struct blurs blurs = {bl_group_take(check->in->group, room * sizeof *blurs.items)};
    const struct bl_port *output = check->source.signal->port;
    const uint64_t key = bl_random_key(output->part->random_key, output->name);
    for (struct bl_changes changes = start; bl_changes_next(&changes, end);) {
        bl_time ignored = BL_NEVER;
        const struct bl_spread spread = bl_window_at(check, changes.time, &ignored);
        const bl_time time = changes.time + delay;
        blurs.items[blurs.count++] =
            (struct blur){time - BL_MAX(spread.early - 1, 0), time + BL_MAX(spread.late - 1, 0),
                          bl_source_map(&check->source, changes.bits),
                          (uint32_t)bl_random_at(key, (uint64_t)changes.time)};
    }
    return blurs;
}

/* Also lowers *next to when the blurs next make a difference. */
static struct bl_reading blurred(struct bl_reading reading, struct blurs *blurs, bool is_two_state,
                                 bl_time time, bl_time *next)
{
    while (blurs->first < blurs->count && blurs->items[blurs->first].until <= time)
        blurs->first++;
    for (size_t i = blurs->first; i < blurs->count; i++) {
        const struct blur *blur = &blurs->items[i];
        if (blur->from > time) {
            *next = BL_MIN(*next, blur->from);
            break;
        }
        if (blur->until <= time)
            continue;
        *next = BL_MIN(*next, blur->until);
        const uint32_t bits = blur->bits & reading.driven;
        reading.value = (reading.value & ~bits) | (is_two_state ? blur->garbage & bits : 0);
        reading.mid |= is_two_state ? 0 : bits;
    }
    return reading;
}

void bl_windows_blur(const struct bl_input *in, bool is_two_state, struct bl_level_trace *trace,
                     size_t first, bl_time until)
{
    const size_t size = sizeof *trace->levels.items;
    for (struct bl_window_check *check = in->windows; check && first < trace->levels.count;
         check = check->next_of_input) {
        const size_t count = trace->levels.count - first;
        const struct bl_new_level *sharp = memcpy(bl_group_take(in->group, count * size),
                                                  trace->levels.items + first, count * size);
        struct blurs blurs = list_blurs(check, sharp->time, until);
        trace->levels.count = first;
        for (size_t i = 0; i < count; i++) {
            const bl_time end = i + 1 < count ? sharp[i + 1].time : until;
            for (bl_time time = sharp[i].time, next; time < end; time = next) {
                next = end;
                const struct bl_new_level level = {
                    time, blurred(sharp[i].reading, &blurs, is_two_state, time, &next)};
                BL_MUST_PUSH(bl_trap_of(in->group), trace->levels, level);
            }
        }
    }
}
