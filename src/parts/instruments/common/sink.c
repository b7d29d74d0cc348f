#include "parts/instruments/common/sink.h"

#include <inttypes.h>
#include <math.h>

#include "kit/flight.h"
#include "kit/uneven.h"
#include "parts/instruments/common/comparer.h"
#include "parts/instruments/common/sink_parallel.h"
#include "parts/instruments/common/source.h"

const char *const bl_sink_edge_names[] = {"rising", "falling", NULL};

const struct bl_rule bl_serial_sink_rules[BL_SINK_RULE_COUNT] = {BL_SINK_SERIAL_RULE};

const char bl_first_error_counter[] = "first_error_s";

static const char *const item_names[] = {
    [BL_STREAM_WORDS] = "word",
    [BL_STREAM_BITS] = "bit",
    [BL_STREAM_CHARACTERS] = "character",
    [BL_STREAM_SDI] = "word",
};

static const char *const stream_names[] = {
    [BL_STREAM_WORDS] = "plain words",
    [BL_STREAM_BITS] = "bits",
    [BL_STREAM_CHARACTERS] = "8B/10B characters",
    [BL_STREAM_SDI] = "SDI",
};

static void account(struct bl_sink *sink, size_t up_to)
{
    if (sink->locked && up_to > sink->accounted)
        sink->node->counts[BL_SINK_CHECKED] += (int64_t)(up_to - sink->accounted);
    sink->accounted = BL_MAX(sink->accounted, up_to);
}

/* The even edges that hold a place in the block, and the place among those. */
static const struct bl_edges *run_at(const struct bl_sink *sink, size_t *index)
{
    const struct bl_edges *run = sink->runs;
    if (!run)
        return &sink->edges;
    for (; *index >= run->count; run++)
        *index -= run->count;
    return run;
}

bl_time bl_sink_time_before(const struct bl_sink *sink, size_t index, size_t cycles)
{
    if (sink->pulses && cycles) {
        const struct bl_edges edge = bl_pulse_edge(sink->pulses, index);
        return bl_clock_edge(&edge.clock,
                             edge.first - (bl_clock_is_lone(&edge.clock) ? 0 : (int64_t)cycles));
    }
    if (sink->pulses)
        return bl_pulse_time(sink->pulses, index);
    const struct bl_edges *run = run_at(sink, &index);
    return bl_clock_edge(&run->clock,
                         run->first + (int64_t)index - (sink->has_rate ? (int64_t)cycles : 0));
}

bl_time bl_sink_time(const struct bl_sink *sink, size_t index)
{
    return bl_sink_time_before(sink, index, 0);
}

size_t bl_sink_count_before(const struct bl_sink *sink, bl_time time)
{
    if (sink->pulses)
        return bl_pulses_before(sink->pulses, time);
    size_t count = 0;
    const struct bl_edges *run = sink->runs ? sink->runs : &sink->edges;
    for (; count + run->count < sink->edges.count && run[1].clock.origin <= time; run++)
        count += run->count;
    return count + bl_edges_before(run, time);
}

struct bl_input *bl_sink_also_reads(struct bl_sink *sink, const char *pin)
{
    struct bl_input *in = bl_node_reads(sink->node, bl_port(sink->node->part, pin, 0), BL_DATA);
    bl_input_ignores_waves(in);
    return in;
}

const void *bl_sink_sample(const struct bl_sink *sink, struct bl_input *in, size_t first,
                           size_t *count)
{
    struct bl_word_run taken;
    if (sink->pulses) {
        const struct bl_pulses some = bl_pulses_slice(sink->pulses, first, *count);
        bl_sample_pulses(in, &some, &taken);
    } else {
        const struct bl_edges *run = run_at(sink, &first);
        const struct bl_edges some = bl_edges_slice(run, first, BL_MIN(*count, run->count - first));
        bl_sample(in, &some, &taken);
    }
    *count = taken.edges.count;
    return taken.words;
}

void bl_sink_set_lock(struct bl_sink *sink, bool locked, bl_time time)
{
    if (locked == sink->locked)
        return;
    struct bl_node *node = sink->node;
    const struct bl_sink_wiring *wiring = node->wiring;
    if (sink->edges.count)
        account(sink, bl_sink_count_before(sink, time));
    sink->locked = locked;
    if (!sink->has_locked)
        sink->first_lock = time;
    sink->has_locked = true;
    node->counts[BL_SINK_LOCK_LOSSES] += !locked;
    if (!locked)
        bl_sink_note_error(sink, time, "lock was lost");
    bl_drive(wiring->locked, time + 1, locked);
    bl_log(node, BL_EVENT_LOCK, time, locked ? "locked" : "lost lock");
}

static void follow_comparer(void *context, bool locked, bl_time time)
{
    struct bl_sink *sink = context;
    if (sink->type->locks_by_comparing)
        bl_sink_set_lock(sink, locked, time);
}

/* Takes up the comparer's first mismatch, if it is new. */
static bool adopt_mismatch(struct bl_sink *sink)
{
    const struct bl_mismatch *first = &sink->comparer->first;
    if (!first->is_seen || sink->mismatch.is_seen)
        return false;
    const struct bl_sent_log *log = &sink->comparer->log;
    struct bl_first_error *error = &sink->mismatch;
    *error = (struct bl_first_error){true, first->time, .sent_number = first->due};
    snprintf(error->place, sizeof error->place, "%s %" PRId64, item_names[sink->stream.kind],
             first->due);
    struct bl_excerpt *expected = &error->expected;
    expected->before = (uint32_t)BL_MIN(first->due - log->start, bl_items_beside(sink->stream));
    for (int64_t number = first->due - expected->before; number <= first->due; number++)
        expected->items[expected->count++] = bl_sent_log_item(log, number);
    error->received_number = first->arrival;
    error->is_open = !first->is_missing;
    return error->is_open;
}

static void compare_words(struct bl_sink *sink, const void *words, size_t count, size_t first,
                          size_t stride)
{
    const size_t item_bits = sink->comparer->log.item_bits;
    struct bl_arrivals arrivals = {sink->edges, stride, {words, 0, count * item_bits}};
    if (sink->pulses && sink->pulses->places) {
        arrivals.edges = sink->pulses->edges;
        if (stride)
            arrivals.places = sink->pulses->places + first;
        else
            arrivals.edges.first += sink->pulses->places[first];
        bl_comparer_take(sink->comparer, &arrivals);
        return;
    }
    for (const struct bl_edges *run = run_at(sink, &first);; run++, first = 0) {
        const size_t some = sink->runs && stride ? BL_MIN(count, run->count - first) : count;
        arrivals.edges = bl_edges_slice(run, first, some);
        arrivals.items.count = some * item_bits;
        bl_comparer_take(sink->comparer, &arrivals);
        arrivals.items.data += arrivals.items.count / 8;
        if (!(count -= some))
            return;
    }
}

size_t bl_sink_compare_placed(struct bl_sink *sink, const uint16_t *words, size_t count,
                              size_t first, const uint32_t *places)
{
    const int64_t taken = sink->comparer->taken;
    const struct bl_arrivals arrivals = {bl_edges_slice(&sink->edges, first, places[count - 1] + 1),
                                         1,
                                         {(const uint8_t *)words, 0, 16 * count},
                                         places};
    bl_comparer_take(sink->comparer, &arrivals);
    return adopt_mismatch(sink) ? (size_t)(sink->comparer->first.arrival - taken) : count;
}

size_t bl_sink_compare(struct bl_sink *sink, const void *words, size_t count, size_t first,
                       size_t stride)
{
    if (!sink->comparer || !count)
        return count;
    const int64_t taken = sink->comparer->taken;
    compare_words(sink, words, count, first, stride);
    return adopt_mismatch(sink) ? (size_t)(sink->comparer->first.arrival - taken) : count;
}

size_t bl_sink_compare_and_remember(struct bl_sink *sink, const void *words, size_t count,
                                    size_t first, size_t stride)
{
    if (!sink->comparer)
        return count;
    const size_t wrong = bl_sink_compare(sink, words, count, first, stride);
    bl_sink_remember(sink, (struct bl_bits){words, 0, count * sink->comparer->log.item_bits});
    return wrong;
}

void bl_sink_compare_bits(struct bl_sink *sink, struct bl_bits bits)
{
    if (!sink->comparer)
        return;
    bl_comparer_take(sink->comparer, &(struct bl_arrivals){sink->edges, 1, bits});
    adopt_mismatch(sink);
}

struct bl_first_error *bl_sink_note_error(struct bl_sink *sink, bl_time time, const char *cause)
{
    struct bl_first_error *error = &sink->failed_check;
    if (error->is_seen)
        return NULL;
    *error = (struct bl_first_error){true, time};
    snprintf(error->cause, sizeof error->cause, "%s", cause);
    return error;
}

void bl_sink_blame_item(const struct bl_sink *sink, struct bl_first_error *error, size_t index)
{
    error->received_number = sink->recent.count + (int64_t)index;
    error->is_open = true;
}

/* Adds what the source has sent since the item that went wrong. */
static void fill_expected(struct bl_sink *sink)
{
    const struct bl_sent_log *log = &sink->comparer->log;
    struct bl_first_error *error = &sink->mismatch;
    struct bl_excerpt *expected = &error->expected;
    const uint32_t wanted = expected->before + 1 + bl_items_beside(sink->stream);
    int64_t number = error->sent_number - expected->before + expected->count;
    for (; expected->count < wanted && number >= log->start && number < log->end; number++)
        expected->items[expected->count++] = bl_sent_log_item(log, number);
}

void bl_sink_remember(struct bl_sink *sink, struct bl_bits items)
{
    if (sink->failed_check.is_open)
        bl_first_error_fill(&sink->failed_check, &sink->recent, sink->stream, items);
    if (sink->mismatch.is_open)
        bl_first_error_fill(&sink->mismatch, &sink->recent, sink->stream, items);
    bl_recent_items_add(&sink->recent, sink->stream, items);
}

const struct bl_sink *bl_sink_of(const struct bl_part *part)
{
    const struct bl_counter_def *counter = part->type->counters;
    for (; counter && counter->name; counter++) {
        if (counter->name == bl_first_error_counter)
            return part->data;
    }
    return NULL;
}

/* A mismatch says more, so it is the one to show if both came at once. */
const struct bl_first_error *bl_sink_first_error(const struct bl_sink *sink)
{
    const struct bl_first_error *check = &sink->failed_check, *mismatch = &sink->mismatch;
    if (mismatch->is_seen && !(check->is_seen && check->time < mismatch->time))
        return mismatch;
    return check->is_seen ? check : NULL;
}

void bl_sink_interrupt(struct bl_sink *sink, bl_time time)
{
    struct bl_sink_activity *state = &sink->activity;
    if (!state->alive)
        return;
    state->alive = false;
    if (sink->comparer)
        bl_comparer_pause(sink->comparer, time);
    if (sink->locked)
        bl_sink_note_error(sink, time, sink->serial ? "the line stopped" : "the clock stopped");
    bl_sink_set_lock(sink, false, time);
    if (sink->type->interrupt)
        sink->type->interrupt(sink, time);
}

void bl_sink_begin_block(struct bl_sink *sink, const struct bl_edges *edges)
{
    struct bl_sink_activity *state = &sink->activity;
    sink->edges = *edges;
    sink->accounted = 0;
    if (sink->comparer && sink->type->locks_by_comparing) {
        /* A stream that only paused keeps its delay. */
        const bl_time time = bl_sink_time(sink, 0);
        bl_comparer_wait(sink->comparer, time);
        bl_sink_set_lock(sink, sink->comparer->locked, time);
    }
    state->alive = true;
}

void bl_sink_end_block(struct bl_sink *sink)
{
    /* So that a loss of lock falls into the block that it concerns. */
    if (sink->comparer)
        bl_comparer_wait(sink->comparer, bl_sink_time(sink, sink->edges.count - 1));
    account(sink, sink->edges.count);
    sink->edges.count = 0;
}

static void take_serial(struct bl_sink *sink, bl_time from, bl_time until)
{
    const struct bl_sink_wiring *wiring = sink->node->wiring;
    struct bl_line line;
    static const struct bl_line_rules rules = {BL_SINK_JITTER, BL_USUAL_LINE_JITTER_UI};
    for (bl_time at = from;
         bl_next_tracked_line(sink->node, &sink->tracker, &rules, wiring->in, &at, until, &line);) {
        if (line.state != BL_LINE_BITS) {
            bl_sink_interrupt(sink, line.from);
        } else if (line.bits.count) {
            sink->has_rate = !bl_clock_is_lone(&line.edges.clock);
            bl_sink_begin_block(sink, &line.edges);
            sink->type->take_bits(sink, line.bits);
            bl_sink_end_block(sink);
        }
    }
}

static void log_sent(struct bl_sink *sink, const struct bl_edges *edges, const uint32_t *places,
                     struct bl_bits items, int64_t keep_from)
{
    struct bl_error error;
    struct bl_comparer *comparer = sink->comparer;
    if (sink->node->has_failed)
        return;
    if ((!comparer->log.end &&
         !bl_comparer_allow_flight(comparer, edges, bl_node_flight(sink->node))) ||
        !bl_sent_log_append(&comparer->log, edges, places, items, keep_from)) {
        bl_out_of_memory(&error);
        bl_node_fail(sink->node, &error);
    }
}

static void read_sent_words(struct bl_sink *sink, bl_time at, bl_time until, int64_t keep_from)
{
    const struct bl_sink_wiring *wiring = sink->node->wiring;
    const size_t item_bits = sink->comparer->log.item_bits;
    struct bl_word_run run;
    while (bl_next_words(wiring->sent_clock, BL_RISING, wiring->sent, &at, until, &run)) {
        log_sent(sink, &run.edges, NULL,
                 (struct bl_bits){run.words, 0, run.edges.count * item_bits}, keep_from);
        for (struct bl_pulses pulses;
             bl_next_any_pulses(wiring->sent_clock, BL_RISING, &at, until, &pulses);) {
            bl_sample_pulses(wiring->sent, &pulses, &run);
            if (run.edges.count < pulses.edges.count)
                at = bl_pulse_time(&pulses, run.edges.count);
            pulses.edges.count = run.edges.count;
            pulses = bl_pulses_placed(sink->node, &pulses);
            log_sent(sink, &pulses.edges, pulses.places,
                     (struct bl_bits){run.words, 0, run.edges.count * item_bits}, keep_from);
        }
    }
}

static void read_sent(struct bl_sink *sink, bl_time from, bl_time until)
{
    const struct bl_sink_wiring *wiring = sink->node->wiring;
    const int64_t keep_from = bl_comparer_oldest_needed(sink->comparer);
    bl_time at = from;
    if (wiring->sent_clock) {
        read_sent_words(sink, from, until, keep_from);
        return;
    }
    struct bl_line line;
    while (bl_next_line(wiring->sent, &at, until, &line))
        if (line.state == BL_LINE_BITS && line.bits.count)
            log_sent(sink, &line.edges, NULL, line.bits, keep_from);
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_sink_wiring *wiring = node->wiring;
    struct bl_sink *sink = wiring->sink;
    struct bl_comparer *comparer = sink->comparer;
    if (from == node->powered_at) {
        bl_sink_interrupt(sink, from);
        bl_drive(wiring->locked, from + 1, 0);
    }
    if (comparer)
        read_sent(sink, from, until);
    if (node->has_failed)
        return;
    if (sink->serial)
        take_serial(sink, from, until);
    else
        bl_sink_take_parallel(sink, from, until);
    if (comparer) {
        bl_comparer_wait(comparer, until - 1);
        adopt_mismatch(sink);
        if (sink->mismatch.is_seen)
            fill_expected(sink);
        node->counts[BL_SINK_COMPARED] += comparer->compared;
        node->counts[BL_SINK_MISMATCHES] += comparer->mismatches;
        comparer->compared = comparer->mismatches = 0;
    }
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    struct bl_sink *sink = node->part->data;
    if (sink->comparer)
        bl_comparer_copy_state(sink->comparer, copier);
    sink->type->copy_state(sink, copier);
}

static const struct bl_node_type sink_node = {
    .run = run,
    .wiring_size = sizeof(struct bl_sink_wiring),
    .copy_state = copy_state,
};

static bool build_comparer(struct bl_part *part, const struct bl_value *option,
                           struct bl_stream stream, struct bl_error *error)
{
    struct bl_sink *sink = part->data;
    const struct bl_source *source = bl_source_of(option->part);
    const char *name = option->part->name;
    if (!source)
        return bl_value_refuse(option, error, "`compare` needs a source, and %s is a %s", name,
                               option->part->type->name);
    if (source->stream.kind != stream.kind)
        return bl_value_refuse(option, error,
                               "%s takes %s, which cannot be compared with the %s that %s sends; "
                               "use a source and sink of one kind and `coding`",
                               part->name, stream_names[stream.kind],
                               stream_names[source->stream.kind], name);
    if (bl_word_size(source->stream.width) != bl_word_size(stream.width))
        return bl_value_refuse(
            option, error, "%s takes %u-bit words and %s sends %u-bit words; give both one `width`",
            part->name, stream.width, name, source->stream.width);
    sink->comparer = bl_part_allocate(part, sizeof *sink->comparer);
    if (!bl_comparer_init(sink->comparer, &source->stream))
        return bl_out_of_memory(error);
    sink->comparer->on_lock = follow_comparer;
    sink->comparer->context = sink;
    struct bl_sink_wiring *wiring = sink->node->wiring;
    wiring->sent = bl_node_reads(sink->node, source->sent_port, BL_DATA);
    if (stream.kind != BL_STREAM_BITS)
        wiring->sent_clock = bl_node_reads(sink->node, source->sent_clock_port, BL_DATA);
    return true;
}

bool bl_sink_build(struct bl_part *part, const struct bl_sink_type *type, struct bl_stream stream,
                   struct bl_error *error)
{
    struct bl_sink *sink = part->data;
    if (!bl_choose_side(part, type->take_words != NULL, type->take_bits ? "in" : NULL,
                        &sink->serial, error))
        return false;
    sink->type = type;
    sink->stream = stream;
    sink->paused = bl_option(part, "paused")->integer;
    struct bl_node *node = sink->node = bl_node_new(part, &sink_node);
    struct bl_port *in = bl_port(part, sink->serial ? "in" : "data", 0);
    sink->bus_width = bl_port_width(in);
    sink->stream.is_rxword = stream.kind == BL_STREAM_CHARACTERS && !bl_is_lane(in);
    *(struct bl_sink_wiring *)node->wiring = (struct bl_sink_wiring){
        .sink = sink,
        .in = bl_node_reads(node, in, BL_DATA),
        .clock = sink->serial ? NULL : bl_node_reads(node, bl_port(part, "clk", 0), BL_DATA),
        .edge = bl_option_if_any(part, "edge")->integer ? BL_FALLING : BL_RISING,
        .locked = bl_node_shows(node, BL_SINK_LOCKED),
    };
    if (!sink->serial) {
        const struct bl_sink_wiring *wiring = node->wiring;
        bl_input_ignores_waves(wiring->in);
        bl_input_ignores_waves(wiring->clock);
        bl_input_takes_pulses(wiring->clock);
    }
    const struct bl_value *compared = bl_option(part, "compare");
    return !compared->given || build_comparer(part, compared, stream, error);
}

void bl_sink_destroy(struct bl_part *part)
{
    const struct bl_sink *sink = part->data;
    if (sink->comparer)
        bl_comparer_free(sink->comparer);
}

double bl_sink_gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    (void)now;
    const struct bl_sink *sink = part->data;
    const struct bl_first_error *error = bl_sink_first_error(sink);
    if (counter == BL_SINK_FIRST_ERROR)
        return error ? bl_seconds(error->time) : NAN;
    if (counter == BL_SINK_LATENCY)
        return sink->comparer && sink->comparer->has_latency ? bl_seconds(sink->comparer->latency)
                                                             : NAN;
    return sink->has_locked ? bl_seconds(sink->first_lock) : NAN;
}

void bl_sink_clear(struct bl_part *part, bl_time now)
{
    (void)now;
    struct bl_sink *sink = part->data;
    sink->failed_check = sink->mismatch = (struct bl_first_error){0};
    if (sink->comparer)
        bl_comparer_clear(sink->comparer);
}

void bl_sink_play(struct bl_part *part, bl_time now)
{
    (void)now;
    struct bl_sink *sink = part->data;
    sink->paused = false;
}
