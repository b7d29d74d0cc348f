/* Declaring valid windows, and walking their pins' changes. */
#include "engine/contract/window.h"

/* A spread is two halves of a link's word. */
enum { HALF = 16 };

struct bl_window *bl_node_window(struct bl_node *node, struct bl_window_def def)
{
    struct bl_window *window = bl_part_allocate(node->part, sizeof *window);
    *window = (struct bl_window){def, .shows_x = bl_option_if_any(node->part, "x_window")->integer};
    for (size_t i = 0; i < BL_COUNT(def.ports) && def.ports[i]; i++) {
        if (def.ports[i]->wired && !window->spreads)
            window->spreads = bl_node_drives(node, bl_part_add_link(node->part, 2 * HALF));
        *(def.strobe ? &def.ports[i]->strobed_window : &def.ports[i]->window) = window;
    }
    return window;
}

static uint32_t within(bl_time time, bl_time widest)
{
    return (uint32_t)BL_MIN(BL_MAX(time, 0), widest);
}

void bl_drive_window(struct bl_window *window, bl_time time, struct bl_spread spread)
{
    const bl_time widest = window->def.widest;
    if (window->spreads)
        bl_drive(window->spreads, time,
                 within(spread.early, widest) << HALF | within(spread.late, widest));
}

struct bl_spread bl_window_at(struct bl_window_check *check, bl_time time, bl_time *until)
{
    const struct bl_track *track = &check->window->spreads->track;
    const size_t index = check->spread_hint = bl_track_find(track, check->spread_hint, time);
    const uint32_t word = track->spans.items[index].level.value;
    *until = BL_MIN(*until, bl_track_end(track, index));
    return (struct bl_spread){word >> HALF, word & UINT16_MAX};
}

struct bl_changes bl_changes_from(struct bl_window_check *check, bl_time from)
{
    check->data_hint = bl_track_find(&check->source.signal->track, check->data_hint, from - 1);
    return (struct bl_changes){check, from - 1, .index = check->data_hint};
}

static bool arrive(struct bl_changes *changes, const struct bl_span *before,
                   const struct bl_span *after, bl_time time)
{
    changes->time = time;
    changes->bits = before->level.driven & after->level.driven & changes->check->bits;
    if (changes->bits)
        changes->bits &=
            bl_span_level_at(before, time - 1).value ^ bl_span_level_at(after, time).value;
    return changes->bits != 0;
}

bool bl_changes_next(struct bl_changes *changes, bl_time until)
{
    const struct bl_track *track = &changes->check->source.signal->track;
    while (changes->time + 1 < until) {
        const struct bl_span *span = &track->spans.items[changes->index];
        const bl_time end = bl_track_end(track, changes->index);
        bl_time change = BL_NEVER;
        if (bl_span_has_items(span) && span->edges.count > 1 && changes->time + 1 < end) {
            struct bl_span seen = *span;
            seen.level.driven &= changes->check->bits;
            change = bl_span_next_change(&seen, changes->time, BL_MIN(end, until));
        }
        if (BL_MIN(change, end) >= until)
            break;
        changes->index += change >= end;
        if (arrive(changes, span, &track->spans.items[changes->index], BL_MIN(change, end)))
            return true;
    }
    changes->time = BL_MAX(changes->time, until - 1);
    return false;
}

static void open_barriers(const struct bl_window_check *check, bl_time from, bl_time until)
{
    for (const struct bl_barrier *barrier = check->barriers; barrier; barrier = barrier->next) {
        barrier->in->group = check->in->group;
        bl_input_open(barrier->in, from + barrier->lag, until + barrier->lag, until + barrier->lag);
    }
}

static bool blocks(const struct bl_barrier *barrier, bl_time time)
{
    const struct bl_reading reading = bl_read_at(barrier->in, time + barrier->lag);
    return reading.value == barrier->blocker.level &&
           !(reading.floating && barrier->blocker.is_optional);
}

/*
 * When glue may next let a change through, which is `time` if it does so now. A pin that changes
 * with the data stops nothing, as either of the two may really come first.
 */
static bl_time blocked_until(const struct bl_window_check *check, bl_time time, bl_time until)
{
    bl_time end = time;
    for (const struct bl_barrier *barrier = check->barriers; barrier; barrier = barrier->next) {
        const bl_time lag = barrier->lag;
        if (!barrier->glue->powered)
            return until;
        if (blocks(barrier, time - 1) && blocks(barrier, time))
            end = BL_MAX(end, bl_next_change(barrier->in, time + lag + 1, until + lag) - lag);
    }
    return end;
}

bool bl_changes_next_passed(struct bl_changes *changes, bl_time until)
{
    while (bl_changes_next(changes, until)) {
        if (!changes->sees_barriers)
            open_barriers(changes->check, changes->time, until);
        const bl_time resumes = blocked_until(changes->check, changes->time, until);
        const bool is_blocked = resumes > changes->time;
        if (is_blocked)
            *changes = bl_changes_from(changes->check, resumes);
        changes->sees_barriers = true;
        if (!is_blocked)
            return true;
    }
    return false;
}
