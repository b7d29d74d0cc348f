/* The host's hold on a pin. */
#include "engine/core/engine.h"
#include "engine/host/skip.h"

/* Adjacent bits of the pin whose nets are stood for by adjacent bits of one port. */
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
    bool meets_replay;      /* or may: a recording can still override it */
    struct bl_handle *next; /* on the same port */
};

struct request {
    struct bl_handle *handle;
    struct bl_pin pin;
    struct bl_level level;
    uint32_t mask;
    struct bl_reading reading;
};

static void find_handle(void *context)
{
    struct request *request = context;
    const struct bl_pin pin = request->pin;
    struct bl_sim *sim = pin.port->part->sim;
    struct bl_handle *handle = pin.port->handles;
    while (handle && (handle->pin.shift != pin.shift || handle->pin.width != pin.width))
        handle = handle->next;
    /* A port that nobody read may be idle, and must wake at this moment for any slice. */
    if (sim->started && pin.port->signal.driver && !bl_is_heard(&pin.port->signal))
        bl_sim_catch_up(sim);
    pin.port->signal.heard = true;
    if (!handle) {
        handle = bl_sim_allocate(sim, sizeof *handle);
        *handle = (struct bl_handle){sim, pin, bl_input_new(pin.port, NULL, BL_DATA),
                                     .next = pin.port->handles};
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
    for (struct bl_handle *handle = port->handles; handle; handle = handle->next)
        handle->meets_replay = true;
}

/* A handle outlasts a restore to before it was made, when its port may have been idle. */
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
    const struct bl_sim *sim = handle->sim;
    const struct bl_net_bit *bits = sim->bits.items;
    bool playing = false;
    for (uint32_t i = 0; i < handle->pin.width; i++) {
        const size_t start = handle->pin.port->first_bit + handle->pin.shift + i;
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next) {
            struct bl_port *port = bits[bit].port;
            if (!port->yields_at && port->replay_ends && sim->now >= port->replay_ends)
                port->yields_at = sim->now;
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

static void drive(void *context)
{
    const struct request *request = context;
    struct bl_handle *handle = request->handle;
    if (!handle->bit_runs)
        find_bit_runs(handle);
    if (handle->meets_replay)
        handle->meets_replay = take_over(handle);
    for (uint32_t i = 0; i < handle->bit_run_count; i++) {
        const struct bit_run *bit_run = &handle->bit_runs[i];
        const struct bl_track *track = &bit_run->signal->track;
        const struct bl_level old = track->spans.items[track->spans.count - 1].level;
        const uint32_t from = bit_run->from_shift;
        const uint32_t to = bit_run->to_shift;
        const uint32_t mask = (request->mask >> from & (uint32_t)bl_low_mask(bit_run->width)) << to;
        const uint32_t value = bit_run->inverted ? ~request->level.value : request->level.value;
        bl_drive_level(
            bit_run->signal, handle->sim->now,
            (struct bl_level){(old.value & ~mask) | (value >> from << to & mask),
                              (old.driven & ~mask) | (request->level.driven >> from << to & mask),
                              (old.mid & ~mask) | (request->level.mid >> from << to & mask)});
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
    if (track && track->spans.count < track->spans.room)
        drive(&request);
    else
        bl_sim_guard(handle->sim, drive, &request);
}

void bl_handle_drive(struct bl_handle *handle, struct bl_level level)
{
    bl_handle_drive_bits(handle, level, UINT32_MAX);
}

static struct bl_reading reading_at(const struct bl_handle *handle, bl_time time)
{
    const struct bl_reading whole = bl_read_at(handle->input, time);
    const uint32_t mask = bl_pin_mask(handle->pin);
    const uint32_t shift = handle->pin.shift;
    return (struct bl_reading){(whole.value & mask) >> shift, (whole.driven & mask) >> shift,
                               (whole.floating & mask) >> shift, (whole.mid & mask) >> shift};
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
    bl_input_look(handle->input, from, until, trace);
}

static void read_now(void *context)
{
    struct request *request = context;
    const bl_time now = request->handle->sim->now;
    wake_port(request->handle);
    if (bl_group_is_full(bl_engine_part_of(request->handle->pin.port->part)->group, now))
        bl_sim_catch_up(request->handle->sim);
    /* Outputs follow their causes, so parts that have run up to now have also fixed this instant.
     */
    open_until(request->handle, now, now + 1);
    request->reading = reading_at(request->handle, now);
}

struct bl_reading bl_handle_peek(struct bl_handle *handle)
{
    struct request request = {handle};
    if (handle)
        bl_sim_guard(handle->sim, read_now, &request);
    return request.reading;
}

struct bl_reading bl_handle_read(struct bl_handle *handle)
{
    if (handle)
        handle->pin.port->polled = true;
    return bl_handle_peek(handle);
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
    watch.wanted = seen(context, handle->sim->now, watch.last);
    bl_sim_guard(handle->sim, run_watch, &watch);
}

static void scan(void *context)
{
    struct bl_edge_watch *watch = context;
    const struct bl_handle *handle = watch->handle;
    const bl_time now = handle->sim->now;
    bl_time time = watch->scanned;
    if (time >= now)
        return;
    open_until(handle, time, now);
    while (!(watch->seen.rose && watch->seen.fell) &&
           (time = bl_next_change(handle->input, time, now)) < now) {
        const uint32_t before = reading_at(handle, time - 1).value;
        const uint32_t after = reading_at(handle, time++).value;
        watch->seen.rose |= (after & ~before) != 0;
        watch->seen.fell |= (before & ~after) != 0;
    }
    watch->scanned = now;
}

void bl_handles_scan(const struct bl_sim *sim)
{
    for (struct bl_edge_watch *watch = sim->edge_watches; watch; watch = watch->next)
        scan(watch);
}

void bl_edge_watch_start(struct bl_edge_watch *watch, struct bl_handle *handle)
{
    *watch = (struct bl_edge_watch){handle};
    if (!handle)
        return;
    handle->pin.port->polled = true;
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

struct bl_edges_seen bl_edge_watch_take(struct bl_edge_watch *watch)
{
    if (watch->handle)
        bl_sim_guard(watch->handle->sim, scan, watch);
    const struct bl_edges_seen seen = watch->seen;
    watch->seen = (struct bl_edges_seen){0};
    return seen;
}
