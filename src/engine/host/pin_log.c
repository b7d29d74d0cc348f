#include "engine/host/pin_log.h"

#include <stdlib.h>

#include "engine/core/engine.h"
#include "kit/toggles.h"

enum { FIRST_ROOM = 256 };

void bl_input_takes_toggles(struct bl_input *in)
{
    in->port->takes_toggles = true;
}

/* Two readers might be on two threads, and one spell the log out while the other reads it. */
static bool has_one_reader(const struct bl_port *port)
{
    return port->node_readers == 1;
}

void bl_pin_log_attach(struct bl_pin_log *log, struct bl_signal *signal)
{
    const struct bl_port *port = signal->port;
    struct bl_sim *sim = port->part->sim;
    const bool is_alone_on_net = sim->bits.items[port->first_bit].next == port->first_bit;
    if (signal->log || !port->takes_toggles || !is_alone_on_net || sim->options.edge_by_edge)
        return;
    bl_time *times = malloc(FIRST_ROOM * sizeof *times);
    if (!times)
        return;
    *log = (struct bl_pin_log){{times + 1, times + 1}, signal, times, FIRST_ROOM, sim->pin_logs};
    signal->log = sim->pin_logs = log;
}

static struct bl_span *last_span(const struct bl_pin_log *log)
{
    return &log->signal->track.spans.items[log->signal->track.spans.count - 1];
}

static bool reserve_spans(const struct bl_pin_log *log, size_t count)
{
    struct bl_track *track = &log->signal->track;
    return BL_RESERVE(track->spans, track->spans.count + count);
}

static bool grow(struct bl_pin_log *log)
{
    const size_t used = log->room;
    bl_time *times =
        reserve_spans(log, 2 * used) ? realloc(log->times, 2 * used * sizeof *times) : NULL;
    if (!times)
        return false;
    log->times = times;
    log->room = 2 * used;
    log->quick.next = log->quick.end = times + used;
    return true;
}

/* An empty log goes on from whatever was last written to the track. */
static bool begin(struct bl_pin_log *log)
{
    const struct bl_span *last = last_span(log);
    log->times[0] = last->start;
    log->quick.level = last->level.value;
    return last->level.driven && !last->level.mid && reserve_spans(log, log->room);
}

bool bl_pin_log_open(struct bl_pin_log *log, struct bl_sim *sim)
{
    const size_t count = bl_pin_log_count(log);
    if (!has_one_reader(log->signal->port) || sim->pacer || (count == 0 && !begin(log)) ||
        log->quick.next[-1] >= sim->now || (count + 1 == log->room && !grow(log)))
        return false;
    log->quick.end = log->times + log->room;
    return true;
}

void bl_pin_log_empty(struct bl_pin_log *log, size_t skipped)
{
    const size_t count = bl_pin_log_count(log);
    struct bl_span *span = last_span(log);
    const uint32_t before = span->level.value;
    for (size_t i = skipped + 1; i <= count; i++)
        bl_span_begin(++span, log->times[i], BL_SPAN_LEVEL,
                      (struct bl_level){(before ^ (uint32_t)i) & 1, 1, 0});
    log->signal->track.spans.count += count - skipped;
    log->quick.next = log->quick.end = log->times + 1;
}

/* A host that polls asks about the latest changes, so the search widens from the end. */
size_t bl_pin_log_before(const struct bl_pin_log *log, bl_time time)
{
    const bl_time *changes = log->times + 1;
    size_t high = bl_pin_log_count(log), low = high;
    for (size_t step = 1; low > 0 && changes[low - 1] >= time; step *= 4) {
        high = low - 1;
        low = high - BL_MIN(step, high);
    }
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (changes[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool bl_input_toggles(struct bl_input *in, bl_time from, bl_time until, struct bl_toggles *toggles)
{
    const struct bl_port *port = in->port;
    const struct bl_pin_log *log = port->direct ? port->direct->log : NULL;
    if (!bl_pin_log_count(log) || log->times[0] > from ||
        !bl_override_is_idle(port->direct_override, from - 1))
        return false;
    const size_t past = bl_pin_log_before(log, from + 1);
    *toggles =
        (struct bl_toggles){log->times + 1 + past, log->times + 1 + bl_pin_log_before(log, until),
                            (last_span(log)->level.value ^ past) & 1};
    return true;
}

void bl_pin_logs_end_slice(struct bl_sim *sim)
{
    for (struct bl_pin_log *log = sim->pin_logs; log; log = log->next) {
        /* The last of these began the oldest level that may still be looked at. */
        const size_t past = bl_pin_log_before(log, sim->now - sim->common.history);
        bl_pin_log_empty(log, past ? past - 1 : 0);
    }
}

void bl_pin_logs_free(struct bl_sim *sim)
{
    for (const struct bl_pin_log *log = sim->pin_logs; log; log = log->next)
        free(log->times);
}
