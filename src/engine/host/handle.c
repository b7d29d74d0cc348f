/* The host's hold on a pin. */
#include "engine/contract/window.h"
#include "engine/host/pin_log.h"
#include "engine/host/poll.h"
#include "engine/host/skip.h"

/*
 * The host drives a net through the port that holds the net's root bit. This is a run of the
 * handle's bits whose roots lie side by side in one port, so that one write drives them all.
 */
struct bit_run {
    struct bl_signal *signal;
    uint32_t from_shift;
    uint32_t to_shift;
    uint32_t width;
    bool inverted;
};

struct bl_handle {
    struct bl_sim *sim;
    struct bl_pin pin;
    struct bl_input *input;
    struct bit_run *bit_runs; /* once it has driven */
    uint32_t bit_run_count;
    bool meets_replay; /* or may: a recording can still override it */
    /* Set by the first write, if the pin maps straight on to all of one host signal. */
    bool is_plain;
    bool is_two_state;      /* see bl_handle_show_windows() */
    struct bl_handle *next; /* on the same port */

    /*
     * The last reading. It stays true before `steady_until`, unless the host disturbs the board,
     * which moves the simulation's count of disturbances away from the one kept here.
     */
    struct bl_reading reading;
    bl_time steady_until;
    uint64_t disturbances;
    struct bl_poll poll;
    struct bl_pin_log log; /* in use if its signal points to it */
};

struct request {
    struct bl_handle *handle;
    struct bl_pin pin;
    struct bl_level level;
    uint32_t mask;
};

static void find_handle(void *context)
{
    struct request *request = context;
    const struct bl_pin pin = request->pin;
    struct bl_sim *sim = pin.port->part->sim;
    struct bl_handle *handle = pin.port->handles;
    while (handle && (handle->pin.shift != pin.shift || handle->pin.width != pin.width))
        handle = handle->next;
    /*
     * A part skips making an output that nobody reads. It is run up to now before it is told of its
     * new reader, so that the output starts at this moment whatever the slice.
     */
    if (sim->started && pin.port->signal.driver && !bl_is_heard(&pin.port->signal)) {
        bl_sim_catch_up(sim);
        bl_forecasts_drop(sim);
    }
    pin.port->signal.heard = true;
    if (!handle) {
        handle = bl_sim_allocate(sim, sizeof *handle);
        *handle = (struct bl_handle){sim, pin, bl_input_new(pin.port, NULL, BL_DATA),
                                     .next = pin.port->handles};
        handle->poll = (struct bl_poll){pin, handle->input};
        pin.port->handles = handle;
    }
    request->handle = handle;
}

struct bl_handle *bl_sim_handle(struct bl_sim *sim, struct bl_pin pin)
{
    struct request request = {.pin = pin};
    return bl_sim_guard(sim, find_handle, &request) ? request.handle : NULL;
}

void bl_handles_restored(struct bl_port *port)
{
    for (struct bl_handle *handle = port->handles; handle; handle = handle->next) {
        handle->meets_replay = true;
        handle->is_plain = false;
    }
}

/*
 * A restore may go back to before this handle was made, when its port was not being made. The
 * handle is still valid, so the port must be woken again.
 */
static void wake_port(const struct bl_handle *handle)
{
    if (!handle->pin.port->signal.heard)
        bl_sim_handle(handle->sim, handle->pin);
}

static struct bl_signal *host_signal(struct bl_sim *sim, struct bl_port *port)
{
    if (!port->host) {
        port->host = bl_sim_allocate(sim, sizeof *port->host);
        bl_signal_init(port->host, port);
        BL_MUST_PUSH(&sim->trap, sim->common.signals, port->host);
    }
    return port->host;
}

/* Takes over from the recordings on the pin's nets that have ended. False if none is left. */
static bool take_over(const struct bl_handle *handle)
{
    struct bl_sim *sim = handle->sim;
    const struct bl_net_bit *bits = sim->bits.items;
    bool playing = false;
    for (uint32_t i = 0; i < handle->pin.width; i++) {
        const size_t start = handle->pin.port->first_bit + handle->pin.shift + i;
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next) {
            struct bl_port *port = bits[bit].port;
            if (!port->yields_at && port->replay_ends && sim->now >= port->replay_ends) {
                port->yields_at = sim->now;
                bl_forecasts_drop(sim);
            }
            playing |= port->def->replays && !port->yields_at;
        }
    }
    return playing;
}

static void find_bit_runs(struct bl_handle *handle)
{
    struct bl_sim *sim = handle->sim;
    const struct bl_pin pin = handle->pin;
    handle->bit_runs = bl_sim_allocate(sim, pin.width * sizeof *handle->bit_runs);
    struct bit_run *last = NULL;
    for (uint32_t bit = 0; bit < pin.width; bit++) {
        bool inverted;
        const size_t root = bl_net_root(sim, pin.port->first_bit + pin.shift + bit, &inverted);
        struct bl_net_bit *net = &sim->bits.items[root];
        const struct bit_run bit_run = {host_signal(sim, net->port), bit,
                                        (uint32_t)(root - net->port->first_bit), 1, inverted};
        net->hosted = true;
        if (last && last->signal == bit_run.signal && last->inverted == inverted &&
            last->to_shift + last->width == bit_run.to_shift) {
            last->width++;
        } else {
            last = &handle->bit_runs[handle->bit_run_count++];
            *last = bit_run;
        }
    }
    handle->meets_replay = true;
    bl_feeds_recompile(pin);
}

static inline void note_change(struct bl_sim *sim, const struct bl_signal *signal)
{
    bl_idle_interrupt(sim);
    if (signal->premise_of & BL_PREMISE_OF_POLLS)
        bl_sim_disturb(sim);
}

static void drive(void *context)
{
    const struct request *request = context;
    struct bl_handle *handle = request->handle;
    if (!handle->bit_runs)
        find_bit_runs(handle);
    if (handle->meets_replay)
        handle->meets_replay = take_over(handle);
    handle->is_plain = !handle->meets_replay && !handle->bit_runs->inverted &&
                       handle->bit_runs->width == handle->pin.width &&
                       handle->bit_runs->signal->port->width == handle->pin.width;
    if (handle->is_plain)
        bl_pin_log_attach(&handle->log, handle->bit_runs->signal);
    for (uint32_t i = 0; i < handle->bit_run_count; i++) {
        const struct bit_run *bit_run = &handle->bit_runs[i];
        bl_spell_out(bit_run->signal);
        const struct bl_track *track = &bit_run->signal->track;
        const struct bl_level old = track->spans.items[track->spans.count - 1].level;
        const uint32_t from = bit_run->from_shift;
        const uint32_t to = bit_run->to_shift;
        const uint32_t mask = (request->mask >> from & (uint32_t)bl_low_mask(bit_run->width)) << to;
        const uint32_t value = bit_run->inverted ? ~request->level.value : request->level.value;
        const uint64_t version = bit_run->signal->version;
        bl_drive_level(
            bit_run->signal, handle->sim->now,
            (struct bl_level){(old.value & ~mask) | (value >> from << to & mask),
                              (old.driven & ~mask) | (request->level.driven >> from << to & mask),
                              (old.mid & ~mask) | (request->level.mid >> from << to & mask)});
        if (bit_run->signal->version != version)
            note_change(handle->sim, bit_run->signal);
    }
}

void bl_handle_drive_bits(struct bl_handle *handle, struct bl_level level, uint32_t mask)
{
    if (!handle || !mask)
        return;
    struct bl_port *port = handle->pin.port;
    if (port->builds_late && !bl_sim_guard(handle->sim, bl_port_build_late, port))
        return;
    /* Firmware writes millions of times a second, and most writes need no memory, so cannot fail.
     */
    const struct bl_track *track =
        handle->bit_run_count == 1 ? &handle->bit_runs->signal->track : NULL;
    struct request request = {handle, .level = level, .mask = mask};
    if (track &&
        track->spans.count + bl_pin_log_count(handle->bit_runs->signal->log) < track->spans.room)
        drive(&request);
    else
        bl_sim_guard(handle->sim, drive, &request);
}

void bl_handle_drive(struct bl_handle *handle, struct bl_level level)
{
    bl_handle_drive_bits(handle, level, UINT32_MAX);
}

static __attribute__((noinline)) void write_any_pin(struct bl_handle *handle, uint32_t value)
{
    bl_handle_drive(handle, (struct bl_level){value, UINT32_MAX, 0});
}

/*
 * The quick writes that follow need not say that the pin has changed. Nothing can look at it before
 * the engine has taken their leave back.
 */
static bool write_to_log(struct bl_sim *sim, struct bl_signal *signal, uint32_t value)
{
    struct bl_pin_log *log = signal->log;
    if (bl_quick_write(&log->quick, sim->now, value) ||
        (bl_pin_log_count(log) && !((value ^ log->quick.level) & 1)))
        return true;
    if (!bl_pin_log_open(log, sim))
        return false;
    if (!((value ^ log->quick.level) & 1)) {
        log->quick.end = log->quick.next;
        return true;
    }
    signal->version++;
    note_change(sim, signal);
    log->quick.written_at = sim->now;
    bl_quick_timed_write(&log->quick, sim->now, value);
    return true;
}

struct bl_quick_pin *bl_handle_quick_pin(struct bl_handle *handle)
{
    return handle ? &handle->log.quick : NULL;
}

/* A bit-banged port does this millions of times a second, so the usual case is spelt out. */
void bl_handle_write(struct bl_handle *handle, uint32_t value)
{
    if (handle && handle->is_plain) {
        struct bl_sim *sim = handle->sim;
        struct bl_signal *signal = handle->bit_runs->signal;
        if (signal->log && write_to_log(sim, signal, value))
            return;
        bl_spell_out(signal);
        const size_t count = signal->track.spans.count;
        struct bl_span *last = &signal->track.spans.items[count - 1];
        const uint32_t mask = signal->mask;
        value &= mask;
        if (last->level.value == value && last->level.driven == mask && !last->level.mid)
            return;
        if (last->start < sim->now && count < signal->track.spans.room) {
            struct bl_span *next = last + 1;
            __builtin_prefetch(last + BL_MIN(16, signal->track.spans.room - count), 1);
            next->start = sim->now;
            next->kind = BL_SPAN_LEVEL;
            next->level = (struct bl_level){value, mask, 0};
            next->electrical = (struct bl_electrical){0};
            signal->track.spans.count = count + 1;
            signal->version++;
            note_change(sim, signal);
            return;
        }
    }
    write_any_pin(handle, value);
}

static struct bl_reading reading_at(const struct bl_handle *handle, bl_time time)
{
    return bl_pin_reading(handle->pin, bl_read_at(handle->input, time));
}

static void open_until(const struct bl_handle *handle, bl_time from, bl_time until)
{
    struct bl_sim *sim = handle->sim;
    struct bl_group *group = bl_engine_part_of(handle->pin.port->part)->group;
    if (sim->deep) {
        bl_group_run(&sim->common, sim->now);
        bl_group_run(group, sim->now);
    }
    bl_overrides_run(group, sim->now);
    bl_input_open(handle->input, from, sim->now, until);
}

void bl_handle_look(struct bl_handle *handle, bl_time from, bl_time certain, bl_time until,
                    struct bl_level_trace *trace)
{
    if (certain > handle->sim->now) {
        bl_overrides_run(bl_engine_part_of(handle->pin.port->part)->group, certain);
        bl_input_open(handle->input, from, certain, until);
    } else {
        open_until(handle, from, until);
    }
    const size_t first = trace->levels.count;
    bl_input_look(handle->input, from, until, trace);
    if (handle->input->windows)
        bl_windows_blur(handle->input, handle->is_two_state, trace, first, until);
}

static void find_windows(void *input)
{
    bl_input_find_x_windows(input);
}

bool bl_handle_show_windows(struct bl_handle *handle, bool is_two_state)
{
    handle->is_two_state = is_two_state;
    return bl_sim_guard(handle->sim, find_windows, handle->input);
}

static void read_forecast(struct bl_handle *handle)
{
    bl_time until;
    handle->reading = bl_poll_level_at(&handle->poll, handle->sim->now, &until);
    handle->disturbances = handle->sim->disturbances;
    if (bl_forecast_is_certain(handle->poll.forecast))
        handle->steady_until = until;
}

static void read_now(void *context)
{
    struct bl_handle *handle = context;
    struct bl_sim *sim = handle->sim;
    struct bl_group *group = bl_engine_part_of(handle->pin.port->part)->group;
    const struct bl_forecast *forecast = handle->poll.forecast;
    handle->steady_until = 0;
    wake_port(handle);
    const bool runs_nothing = forecast && sim->now < forecast->until &&
                              forecast->disturbances == sim->disturbances &&
                              bl_forecast_is_certain(forecast);
    if (!runs_nothing && bl_group_is_full(group, sim->now))
        bl_sim_catch_up(sim);
    if (bl_poll_knows(&handle->poll)) {
        handle->poll.looks_saved++;
        read_forecast(handle);
        return;
    }
    /*
     * An output changes at least 1 ps after its cause. So parts that have run up to now have
     * already written what they drive at this very instant.
     */
    open_until(handle, sim->now, sim->now + 1);
    handle->reading = reading_at(handle, sim->now);
    bl_poll_renew(&handle->poll);
}

struct bl_reading bl_handle_peek(struct bl_handle *handle)
{
    if (!handle || handle->sim->failed)
        return (struct bl_reading){0};
    struct bl_sim *sim = handle->sim;
    if (sim->now < handle->steady_until && sim->disturbances == handle->disturbances)
        handle->poll.looks_saved++;
    else if (!bl_sim_guard(sim, read_now, handle))
        return (struct bl_reading){0};
    return handle->reading;
}

struct bl_reading bl_handle_read(struct bl_handle *handle)
{
    if (handle)
        handle->pin.port->polled = true;
    return bl_handle_peek(handle);
}

bl_time bl_sim_next_look(struct bl_sim *sim, struct bl_handle *handle, bl_time spacing)
{
    /* Handlers and an outside simulator may do anything during the wait. */
    if (sim->interrupter || sim->pacer ||
        (handle ? handle->disturbances != sim->disturbances : !sim->idling.counts_hold))
        return spacing;
    const bl_time steady_until = handle ? handle->steady_until : sim->idling.until;
    const int64_t looks = BL_MAX((BL_MIN(steady_until, sim->limit) - 1 - sim->now) / spacing, 1);
    if (handle)
        handle->poll.looks_saved += (uint64_t)looks - 1;
    return looks * spacing;
}

struct watch {
    struct bl_handle *handle;
    bl_time duration;
    bool (*seen)(void *context, bl_time time, struct bl_reading reading);
    void *context;
    struct bl_reading last;
    bool wanted;
    const struct bl_word_range *dull;
};

static bl_time next_change(struct watch *watch, bl_time from, bl_time until)
{
    const struct bl_handle *handle = watch->handle;
    const bl_time next =
        watch->dull ? bl_skip_words_in_range(handle->input, handle->pin, watch->dull, from, until)
                    : from;
    if (next > from)
        watch->last = reading_at(handle, next - 1);
    return bl_next_change(handle->input, next, until);
}

static void watch_stretch(void *context, bl_time from, bl_time until)
{
    struct watch *watch = context;
    if (watch->wanted)
        open_until(watch->handle, from, until);
    while (watch->wanted && (from = next_change(watch, from, until)) < until) {
        const struct bl_reading reading = reading_at(watch->handle, from);
        if (memcmp(&reading, &watch->last, sizeof reading) != 0)
            watch->wanted = watch->seen(watch->context, from, reading);
        watch->last = reading;
        from++;
    }
}

static void run_watch(void *context)
{
    struct watch *watch = context;
    bl_sim_pass(watch->handle->sim, watch->duration, watch_stretch, watch);
}

void bl_handle_watch(struct bl_handle *handle, bl_time duration, const struct bl_word_range *dull,
                     bool (*seen)(void *context, bl_time time, struct bl_reading reading),
                     void *context)
{
    struct watch watch = {handle, duration, seen, context, bl_handle_read(handle), false, dull};
    if (!handle || handle->sim->failed)
        return;
    bl_idle_interrupt(handle->sim);
    watch.wanted = seen(context, handle->sim->now, watch.last);
    bl_sim_guard(handle->sim, run_watch, &watch);
}

static bool is_wanted(const struct bl_edge_watch *watch, uint32_t before, uint32_t after)
{
    return (watch->wants_rises && (after & ~before)) || (watch->wants_falls && (before & ~after));
}

/* By a forecast that holds: the first wanted edge from `time` on, or the forecast's end. */
static bl_time foreseen_edge(const struct bl_edge_watch *watch, bl_time time, bl_time until)
{
    struct bl_poll *poll = &watch->handle->poll;
    uint32_t before = bl_poll_level_at(poll, time - 1, &time).value;
    for (bl_time next; time < until; time = next) {
        const uint32_t after = bl_poll_level_at(poll, time, &next).value;
        if (is_wanted(watch, before, after))
            break;
        before = after;
    }
    return BL_MIN(time, until);
}

static bl_time past_edge(const struct bl_edge_watch *watch, bl_time time, bl_time now)
{
    const struct bl_handle *handle = watch->handle;
    open_until(handle, time, now);
    while ((time = bl_next_change(handle->input, time, now)) < now &&
           !is_wanted(watch, reading_at(handle, time - 1).value, reading_at(handle, time).value))
        time++;
    return time;
}

static void scan(void *context)
{
    struct bl_edge_watch *watch = context;
    struct bl_poll *poll = &watch->handle->poll;
    const bl_time from = watch->scanned;
    const bl_time now = watch->handle->sim->now;
    if (from >= now || watch->edge != BL_NEVER)
        return;
    const bool is_foreseen = bl_poll_knows(poll) && poll->forecast->from <= from;
    const bl_time edge = (is_foreseen ? foreseen_edge : past_edge)(watch, from, now);
    watch->edge = edge < now ? edge : BL_NEVER;
    watch->scanned = now;
}

void bl_handles_scan(const struct bl_sim *sim)
{
    for (struct bl_edge_watch *watch = sim->edge_watches; watch; watch = watch->next)
        scan(watch);
}

void bl_edge_watch_start(struct bl_edge_watch *watch, struct bl_handle *handle, bool rises,
                         bool falls)
{
    *watch = (struct bl_edge_watch){handle, rises, falls, .edge = BL_NEVER};
    if (!handle)
        return;
    handle->pin.port->polled = true;
    bl_idle_interrupt(handle->sim);
    watch->scanned = handle->sim->now + 1;
    watch->next = handle->sim->edge_watches;
    handle->sim->edge_watches = watch;
}

void bl_edge_watch_stop(struct bl_edge_watch *watch)
{
    if (!watch->handle)
        return;
    struct bl_edge_watch **link = &watch->handle->sim->edge_watches;
    while (*link != watch)
        link = &(*link)->next;
    *link = watch->next;
    *watch = (struct bl_edge_watch){0};
}

bl_time bl_edge_watch_seen(struct bl_edge_watch *watch)
{
    if (!watch->handle || !bl_sim_guard(watch->handle->sim, scan, watch))
        return BL_NEVER;
    return watch->edge;
}

void bl_edge_watch_clear(struct bl_edge_watch *watch)
{
    if (watch->handle)
        watch->scanned = BL_MAX(watch->scanned, watch->handle->sim->now);
    watch->edge = BL_NEVER;
}

struct prospect {
    struct bl_edge_watch *watch;
    bl_time spacing;
    bl_time earliest;
};

static void find_earliest(void *context)
{
    struct prospect *prospect = context;
    struct bl_handle *handle = prospect->watch->handle;
    struct bl_poll *poll = &handle->poll;
    const bl_time now = handle->sim->now;
    if (bl_group_is_full(bl_engine_part_of(handle->pin.port->part)->group, now))
        bl_sim_catch_up(handle->sim);
    if (!bl_poll_knows(poll)) {
        open_until(handle, now, now + 1);
        if (!bl_poll_renew(poll))
            return;
    }
    if (bl_forecast_is_certain(poll->forecast))
        prospect->earliest = foreseen_edge(prospect->watch, now, poll->forecast->until);
    poll->looks_saved += 1 + (uint64_t)((prospect->earliest - now) / prospect->spacing);
}

bl_time bl_edge_watch_earliest(struct bl_edge_watch *watch, bl_time spacing)
{
    if (!watch->handle)
        return BL_NEVER;
    struct prospect prospect = {watch, spacing, watch->handle->sim->now};
    bl_sim_guard(watch->handle->sim, find_earliest, &prospect);
    return prospect.earliest;
}

bl_time bl_sim_take_disturbance(struct bl_sim *sim, enum bl_watcher watcher)
{
    const bl_time time = sim->disturbed_at[watcher];
    bl_sim_end_quick_calls(sim);
    sim->disturbed_at[watcher] = BL_NEVER;
    return time;
}
