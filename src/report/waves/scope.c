#include "report/waves/scope.h"

#include <ctype.h>

#include "parts/instruments/common/sink.h"

enum { MOST_FINDINGS = 12, MOST_PINS = 24, MOST_SAMPLES = 40000 };
enum {
    FIRST_ERROR = MOST_FINDINGS,
    OUTAGE,
    FIRST_SWITCH,
    RECORDINGS = FIRST_SWITCH + BL_MOST_RECORDED_SWITCHES
};

/* Each part has its own, since parts may run on different threads. */
struct probe {
    const struct bl_board *board;
    struct bl_part *part;
    const struct bl_sink *sink;
    struct bl_wave_window window;
    struct bl_watch *watch;
    struct bl_moment *slice; /* during a look */
    bool is_out_of_memory;
    struct {
        const char *ids[MOST_FINDINGS];
        size_t switch_count;
        size_t switch_events; /* that it has dealt with */
    } found;
    struct bl_wave_recording recordings[RECORDINGS];
};

struct bl_scope {
    const struct bl_board *board;
    struct probe *probes; /* in the order of the board's parts */
};

static void add_port(struct probe *probe, struct bl_wave_recording *recording, struct bl_port *port,
                     bool is_named)
{
    for (size_t i = 0; i < recording->aim.trace_count; i++) {
        if (recording->traces.items[i].pin.port == port)
            return;
    }
    /* An output that leads nowhere may not have been made. */
    if (recording->aim.trace_count < MOST_PINS &&
        (bl_port_def(port)->direction != BL_OUT || bl_port_is_wired(port)))
        probe->is_out_of_memory |= !bl_wave_recording_add_pin(
            recording, (struct bl_pin){port, 0, bl_port_width(port)}, is_named);
}

static void add_pin(struct probe *probe, struct bl_wave_recording *recording, const char *name,
                    bool is_named)
{
    struct bl_pin pin;
    struct bl_error none;
    if (bl_part_find_pin(probe->part, name, &pin, &none))
        add_port(probe, recording, pin.port, is_named);
}

/* A message names a pin in capitals, or after its part's name. */
static void add_pins_named_in(struct probe *probe, struct bl_wave_recording *recording,
                              const char *text)
{
    const size_t part_length = strlen(probe->part->name);
    for (const char *word = text; *word;) {
        size_t length = 0;
        while (isalnum((unsigned char)word[length]) || word[length] == '_')
            length++;
        const bool follows_dot = word > text && word[-1] == '.';
        const bool follows_part =
            follows_dot && (size_t)(word - text) > part_length &&
            memcmp(word - 1 - part_length, probe->part->name, part_length) == 0;
        const bool is_in_capitals =
            length > 1 && isupper((unsigned char)word[0]) && !islower((unsigned char)word[1]);
        char name[64];
        snprintf(name, sizeof name, "%.*s", (int)length, word);
        if (length && (follows_dot ? follows_part : is_in_capitals))
            add_pin(probe, recording, name, true);
        word += length ? length : 1;
    }
}

static void add_pins_in_use(struct probe *probe, struct bl_wave_recording *recording, bool lanes)
{
    for (size_t i = 0; i < probe->board->pins.count; i++) {
        const struct bl_named_pin *named = &probe->board->pins.items[i];
        if (named->part == probe->part && bl_is_lane(named->pin.port) == lanes)
            add_port(probe, recording, named->pin.port, probe->sink != NULL);
    }
}

/* The pins that the text names come first, and then the part's others while there is room. */
static void aim(struct probe *probe, size_t index, bl_time moment, const char *text)
{
    struct bl_wave_recording *recording = &probe->recordings[index];
    bl_wave_recording_aim(recording, &probe->window, moment, probe->slice);
    add_pins_named_in(probe, recording, text);
    const bool names_none = recording->aim.trace_count == 0;
    for (const char *const *name = probe->part->type->bus_pins; name && *name; name++)
        add_pin(probe, recording, *name, false);
    add_pins_in_use(probe, recording, false);
    if (names_none)
        add_pins_in_use(probe, recording, true);
}

static void see_finding(void *context, const struct bl_tally *finding)
{
    struct probe *probe = context;
    const char **ids = probe->found.ids;
    size_t index = 0;
    while (index < MOST_FINDINGS && ids[index] && strcmp(ids[index], finding->rule->id) != 0)
        index++;
    /* One at time zero is about how the board is built. */
    if (index == MOST_FINDINGS || finding->time == 0 ||
        (ids[index] && probe->recordings[index].aim.moment <= finding->time))
        return;
    ids[index] = finding->rule->id;
    aim(probe, index, finding->time, finding->message);
}

static void see_first_error(struct probe *probe)
{
    const struct bl_first_error *error = bl_sink_first_error(probe->sink);
    struct bl_wave_recording *recording = &probe->recordings[FIRST_ERROR];
    if (!error)
        recording->aim = (struct bl_wave_aim){false};
    else if (!bl_wave_recording_is_aimed_at(recording, error->time))
        aim(probe, FIRST_ERROR, error->time, "");
}

/* `link-down` is raised at a check or at the end, long after the loss of lock that it tells of. */
static void see_outage(struct probe *probe)
{
    for (size_t i = 0; i < MOST_FINDINGS && probe->found.ids[i]; i++) {
        if (probe->found.ids[i] == bl_link_down_rule.id)
            return;
    }
    const bl_time since = bl_links_down_since(&probe->board->links, probe->part, -1);
    if (since != BL_NEVER && !bl_wave_recording_is_aimed_at(&probe->recordings[OUTAGE], since))
        aim(probe, OUTAGE, since, "");
}

static void see_switches(struct probe *probe)
{
    size_t *count = &probe->found.switch_count;
    const size_t events = bl_part_event_count(probe->part, BL_EVENT_SWITCH);
    while (events != probe->found.switch_events && *count < BL_MOST_RECORDED_SWITCHES) {
        const bl_time from = *count ? probe->recordings[FIRST_SWITCH + *count - 1].aim.end : 1;
        const struct bl_event *event = bl_part_next_event(probe->part, BL_EVENT_SWITCH, from);
        if (!event)
            break;
        aim(probe, FIRST_SWITCH + (*count)++, event->time, event->text);
    }
    probe->found.switch_events = events;
}

static void end_slice(void *context, struct bl_moment *slice, bl_time until)
{
    struct probe *probe = context;
    probe->slice = slice;
    bl_part_each_finding(probe->part, see_finding, probe);
    if (probe->sink)
        see_first_error(probe);
    if (probe->part->type->lock)
        see_outage(probe);
    see_switches(probe);
    for (size_t i = 0; i < FIRST_SWITCH + probe->found.switch_count; i++) {
        if (probe->recordings[i].aim.is_set)
            probe->is_out_of_memory |=
                !bl_wave_recording_take(&probe->recordings[i], &probe->window, slice, until);
    }
}

static bool has_lanes(const struct bl_board *board)
{
    for (size_t i = 0; i < board->pins.count; i++) {
        if (bl_is_lane(board->pins.items[i].pin.port))
            return true;
    }
    return false;
}

/* Every signal keeps its past for this, so the more data a board has, the shorter it is. */
static struct bl_wave_window window_for(const struct bl_board *board)
{
    const bl_time before = board->parts.count > BL_MOST_PARTS_OF_A_SMALL_BOARD ? 2 * BL_US
                           : has_lanes(board)                                  ? 4 * BL_US
                                                                               : 40 * BL_US;
    return (struct bl_wave_window){before, before / 2, before / 2, MOST_SAMPLES};
}

static void power_up(struct bl_node *node)
{
    const struct bl_scope *scope = node->part->data;
    const struct bl_board *board = scope->board;
    const struct bl_wave_window window = window_for(board);
    for (size_t i = 0; i < board->parts.count; i++) {
        struct bl_part *part = board->parts.items[i];
        struct probe *probe = &scope->probes[i];
        *probe = (struct probe){board, part, bl_sink_of(part), window};
        if (probe->sink && probe->sink->comparer && probe->sink->stream.kind == BL_STREAM_SDI &&
            board->parts.count <= BL_MOST_PARTS_OF_A_SMALL_BOARD)
            probe->window.lateness = BL_SDI_LATENESS;
        probe->watch =
            bl_part_look_back(part, bl_wave_window_span(&probe->window), end_slice, probe);
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    (void)node;
    (void)from;
    (void)until;
}

/* Probes change only between slices, which no loop or scout crosses. */
static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    const struct bl_scope *scope = node->part->data;
    for (size_t i = 0; copier->for_snapshot && i < scope->board->parts.count; i++) {
        BL_COPY(copier, scope->probes[i].found);
        for (size_t r = 0; r < RECORDINGS; r++)
            bl_wave_recording_copy_state(&scope->probes[i].recordings[r], copier);
    }
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type type = {run, power_up, .copy_state = copy_state};
    struct bl_scope *scope = part->data;
    (void)error;
    scope->probes = bl_part_allocate(part, scope->board->parts.count * sizeof *scope->probes);
    bl_node_new(part, &type);
    return true;
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    const struct bl_scope *scope = part->data;
    (void)now;
    for (size_t i = 0; i < scope->board->parts.count; i++) {
        bl_look_back_now(scope->probes[i].watch);
        if (scope->probes[i].is_out_of_memory)
            return bl_out_of_memory(error);
    }
    return true;
}

static void destroy(struct bl_part *part)
{
    const struct bl_scope *scope = part->data;
    for (size_t i = 0; scope->probes && i < scope->board->parts.count; i++) {
        for (size_t r = 0; r < RECORDINGS; r++)
            bl_wave_recording_free(&scope->probes[i].recordings[r]);
    }
}

const struct bl_scope *bl_scope_attach(struct bl_board *board, struct bl_error *error)
{
    static const struct bl_option no_options[] = {{NULL}};
    /* A part with no table of pins is taken to write files, and scripts then never go back. */
    static const struct bl_pin_def no_pins[] = {{NULL}};
    static const struct bl_part_type type = {.name = "scope",
                                             .pins = no_pins,
                                             .data_size = sizeof(struct bl_scope),
                                             .build = build,
                                             .finish = finish,
                                             .destroy = destroy};
    struct bl_part *part = bl_sim_add_part(board->sim, &type, "--html", "--html",
                                           (struct bl_values){no_options}, NULL, error);
    if (!part)
        return NULL;
    struct bl_scope *scope = part->data;
    scope->board = board;
    return scope;
}

static const struct probe *probe_of(const struct bl_scope *scope, const struct bl_part *part)
{
    size_t index = 0;
    while (scope->board->parts.items[index] != part)
        index++;
    return &scope->probes[index];
}

static const struct bl_wave_recording *if_filled(const struct bl_wave_recording *recording)
{
    const struct bl_wave_aim *aim = &recording->aim;
    return aim->is_set && aim->trace_count && aim->from < aim->until ? recording : NULL;
}

const struct bl_wave_recording *bl_scope_finding(const struct bl_scope *scope,
                                                 const struct bl_part *part, const char *id)
{
    const struct probe *probe = probe_of(scope, part);
    for (size_t i = 0; i < MOST_FINDINGS && probe->found.ids[i]; i++) {
        if (strcmp(probe->found.ids[i], id) != 0)
            continue;
        const struct bl_wave_recording *own = &probe->recordings[i],
                                       *outage = &probe->recordings[OUTAGE];
        return if_filled(
            own->aim.is_missed && bl_wave_recording_is_aimed_at(outage, own->aim.moment) ? outage
                                                                                         : own);
    }
    return NULL;
}

const struct bl_wave_recording *bl_scope_first_error(const struct bl_scope *scope,
                                                     const struct bl_part *part)
{
    return if_filled(&probe_of(scope, part)->recordings[FIRST_ERROR]);
}

const struct bl_wave_recording *bl_scope_switch(const struct bl_scope *scope,
                                                const struct bl_part *part, size_t index)
{
    return index < BL_MOST_RECORDED_SWITCHES
               ? if_filled(&probe_of(scope, part)->recordings[FIRST_SWITCH + index])
               : NULL;
}
