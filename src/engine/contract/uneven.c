#include "kit/uneven.h"

#include "engine/contract/window.h"
#include "engine/core/engine.h"
#include "engine/wiring/layers.h"

enum { MOST_WORDS = 1024, WIDEST_STEP = 32, WINDOW = 56, FRACTION_BITS = 28 };

void bl_input_takes_grids(struct bl_input *in)
{
    in->port->takes_grids = true;
}

/* Whether `fits` holds for every other port on the nets of this one. */
static bool all_on_nets(const struct bl_port *port, bool (*fits)(const struct bl_port *, bl_time),
                        bl_time time)
{
    const struct bl_net_bit *bits = port->part->sim->bits.items;
    for (size_t start = port->first_bit; start < port->first_bit + port->width; start++) {
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next) {
            if (!fits(bits[bit].port, time))
                return false;
        }
    }
    return true;
}

/* Beyond a delay, a fault could begin while a grid is still on its way. */
static bool takes_grids(const struct bl_port *port, bl_time time)
{
    (void)time;
    return port->takes_grids && !bl_port_delay(port);
}

bool bl_readers_take_grids(const struct bl_signal *out)
{
    return all_on_nets(out->port, takes_grids, 0);
}

static bool has_only_level_faults(const struct bl_port *port, bl_time time)
{
    for (size_t i = 0; i < port->faults.count; i++) {
        const struct bl_injected *injected = &port->faults.items[i];
        const enum bl_fault_kind kind = injected->fault.kind;
        if (injected->until > time && kind != BL_FAULT_CUT && kind != BL_FAULT_STOP &&
            kind != BL_FAULT_INVERT)
            return false;
    }
    return true;
}

bool bl_faults_forbid_grids(const struct bl_signal *out, bl_time time)
{
    return !has_only_level_faults(out->port, time) ||
           !all_on_nets(out->port, has_only_level_faults, time);
}

void bl_drive_pulses(struct bl_signal *out, const struct bl_edges *grid, const uint8_t *levels)
{
    bl_signal_write(out, &(struct bl_span){.start = bl_edges_time(grid, 0),
                                           .kind = BL_SPAN_BITS,
                                           .level.driven = 1,
                                           .edges = *grid,
                                           .data = levels,
                                           .are_pulses = true});
}

/* Lists the wanted edges among the span's bits from `first`, which is not 0, up to `end`. */
static size_t find_edges(const struct bl_span *span, enum bl_edge edge, size_t first, size_t end,
                         uint32_t *places)
{
    const uint64_t inverts = span->inverted == (edge == BL_RISING) ? UINT64_MAX : 0;
    size_t count = 0;
    for (size_t at = first; at < end && count + WINDOW / 2 <= MOST_WORDS; at += WINDOW) {
        const uint64_t levels =
            bl_bits_get(span->data, span->offset + at - 1, WINDOW + 1) ^ inverts;
        uint64_t edges = levels >> 1 & ~levels & bl_low_mask((uint32_t)BL_MIN(end - at, WINDOW));
        for (; edges; edges &= edges - 1)
            places[count++] = (uint32_t)(at - first) + (uint32_t)__builtin_ctzll(edges);
    }
    for (size_t i = 2; i < count; i++) {
        if (places[i] - places[i - 1] > (uint64_t)WIDEST_STEP * (places[i - 1] - places[i - 2]))
            return i;
    }
    return count;
}

/* An estimate of the item's index is out by less than one, which only matters beside a change. */
static inline void take_words(const struct bl_span *span, uint32_t width,
                              const struct bl_uneven_run *run, void *words)
{
    const double items_a_ps = bl_clock_hertz(&span->edges.clock) / 1e12;
    const double step = items_a_ps * 1e12 / bl_clock_hertz(&run->grid.clock);
    const double start =
        items_a_ps * (double)(bl_edges_time(&run->grid, 0) - bl_edges_time(&span->edges, 0));
    const int64_t fixed_start = (int64_t)(start * (1 << FRACTION_BITS));
    const int64_t fixed_step = (int64_t)(step * (1 << FRACTION_BITS));
    /* Both clocks' edges are rounded to picoseconds, and so is the step to its last bit. */
    const uint64_t doubt =
        (uint64_t)(4 * items_a_ps * (1 << FRACTION_BITS)) + run->places[run->count - 1] + 2;
    const void *items = bl_span_words(span, 0);
    const uint32_t *places = run->places, driven = span->level.driven;
    const size_t count = run->count, inner = BL_MAX(span->edges.count, 2) - 2;
    for (size_t i = 0; i < count; i++) {
        const uint64_t estimate = (uint64_t)(fixed_start + fixed_step * places[i]);
        size_t index = estimate >> FRACTION_BITS;
        const bool is_clear =
            (estimate - doubt) >> FRACTION_BITS == (estimate + doubt) >> FRACTION_BITS;
        if (index - 1 >= inner ||
            (!is_clear &&
             (bl_word_at(items, width, index - 1) ^ bl_word_at(items, width, index)) |
                 (bl_word_at(items, width, index + 1) ^ bl_word_at(items, width, index))))
            index = bl_span_item_at(span, bl_edges_time(&run->grid, places[i]) - 1);
        bl_word_put(words, width, i, bl_word_at(items, width, index) & driven);
    }
}

static void gather(const struct bl_input *data, const struct bl_span *span,
                   struct bl_uneven_run *run)
{
    void *words = bl_group_take(data->group, run->count * bl_span_word_size(span));
    if (span->wide)
        take_words(span, 32, run, words);
    else
        take_words(span, 16, run, words);
    run->words = words;
}

static bool has_whole_words(const struct bl_input *data, const struct bl_span *span)
{
    return span->kind == BL_SPAN_WORDS && span->level.driven == data->port->signal.mask &&
           !span->level.mid;
}

void bl_sample_places(struct bl_input *data, struct bl_uneven_run *run)
{
    const bl_time first = bl_edges_time(&run->grid, run->places[0]);
    bl_time end;
    const struct bl_span *span = bl_input_span(data, first - 1, &end);
    if (end < bl_edges_time(&run->grid, run->places[run->count - 1])) {
        const int64_t late = bl_clock_first_from(&run->grid.clock, end + 1) - run->grid.first;
        for (run->count = 1; run->places[run->count] < late;)
            run->count++;
    }
    if (!bl_windows_are_in_step(data)) {
        run->count = 1;
    } else if (has_whole_words(data, span)) {
        gather(data, span, run);
        return;
    }
    /* A level is the same at any edges, such as the grid's own. */
    struct bl_word_run even;
    const size_t count = span->kind == BL_SPAN_LEVEL ? run->count : 1;
    bl_sample(data, &(struct bl_edges){run->grid.clock, run->grid.first + run->places[0], count},
              &even);
    run->words = even.words;
    run->count = even.edges.count;
}

/* For a clock that is one bit of a bus: its words from `first` - 1 up to `end`, packed as bits. */
static struct bl_span as_bits(const struct bl_span *span, size_t first, size_t end,
                              struct bl_group *group)
{
    const size_t count = end - first + 1;
    const uint16_t *words = bl_span_words(span, first - 1);
    uint8_t *bits = bl_group_take(group, bl_bytes_for_bits(count));
    /* The product brings the lowest bits of four words together at the top. */
    for (size_t i = 0; i < count; i += 8) {
        const uint64_t low = bl_load64(words + i) & bl_in_each_word(false);
        const uint64_t high = bl_load64(words + i + 4) & bl_in_each_word(false);
        bits[i / 8] = (uint8_t)((low | high << 4) * UINT64_C(0x100020004000800) >> 56);
    }
    return (struct bl_span){.kind = BL_SPAN_BITS, .data = bits};
}

/* Where the data has about as many words as the grid has edges, it is sampled at all of them. */
static void gather_whole_grid(const struct bl_input *data, const struct bl_span *span,
                              struct bl_uneven_run *run)
{
    const uint32_t width = span->wide ? 32 : 16;
    const void *all = bl_gather_words(span, &run->grid, span->wide, data->group);
    void *words = bl_group_take(data->group, run->count * bl_span_word_size(span));
    for (size_t i = 0; i < run->count; i++)
        bl_word_put(words, width, i, bl_word_at(all, width, run->places[i]));
    run->words = words;
}

bool bl_sample_pulses(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                      bl_time from, bl_time until, struct bl_uneven_run *run)
{
    bl_time clock_end, data_end;
    if (from >= until || !bl_windows_are_in_step(data))
        return false;
    const struct bl_span *pulses = bl_input_span(clock, from, &clock_end);
    const bool is_data_bit = has_whole_words(clock, pulses);
    if (!(is_data_bit || (pulses->kind == BL_SPAN_BITS && pulses->are_pulses)) ||
        pulses->start == from)
        return false;
    const struct bl_span *span = bl_input_span(data, from - 1, &data_end);
    if (!has_whole_words(data, span))
        return false;
    const size_t first = bl_edges_before(&pulses->edges, from);
    size_t end = bl_edges_before(&pulses->edges, BL_MIN(BL_MIN(clock_end, data_end), until));
    if (is_data_bit)
        end = BL_MIN(end, first + MOST_WORDS);
    if (!first || first >= end)
        return false;
    const size_t most = BL_MIN(MOST_WORDS, (end - first + 1) / 2);
    uint32_t *places = bl_group_take(data->group, most * sizeof *places);
    *run = (struct bl_uneven_run){bl_edges_slice(&pulses->edges, first, end - first), places};
    if (is_data_bit) {
        const struct bl_span bits = as_bits(pulses, first, end, data->group);
        run->count = find_edges(&bits, edge, 1, end - first + 1, places);
    } else {
        run->count = find_edges(pulses, edge, first, end, places);
    }
    if (run->count)
        (is_data_bit ? gather_whole_grid : gather)(data, span, run);
    return run->count > 0;
}

/* The fastest wave in the span or its layers, or `wave` if that is faster. */
static const struct bl_span *fastest_wave(const struct bl_span *span, const struct bl_span *wave)
{
    if (span->kind == BL_SPAN_WAVE && (!wave || bl_span_period(span) < bl_span_period(wave)))
        return span;
    for (size_t i = 0; span->kind == BL_SPAN_LAYERS && i < span->layer_count; i++)
        wave = fastest_wave(&span->layers[i].span, wave);
    return wave;
}

/* The first change after `time` in anything but the wave, or `until`. */
static bl_time others_hold_until(const struct bl_span *span, const struct bl_span *wave,
                                 bl_time time, bl_time until)
{
    if (span->kind != BL_SPAN_LAYERS) {
        const bl_time change = span == wave ? until : bl_span_next_change(span, time, until);
        return BL_MIN(change, until);
    }
    for (size_t i = 0; i < span->layer_count; i++)
        until = others_hold_until(&span->layers[i].span, wave, time, until);
    return until;
}

bool bl_even_pulses(struct bl_input *clock, enum bl_edge edge, bl_time from, bl_time until,
                    struct bl_edges *edges)
{
    if (from >= until)
        return false;
    bl_time end;
    const struct bl_span *span = bl_input_span(clock, from - 1, &end);
    const struct bl_span *wave = span->kind == BL_SPAN_LAYERS ? fastest_wave(span, NULL) : NULL;
    if (!wave)
        return false;
    end = others_hold_until(span, wave, from - 1, BL_MIN(end, until));
    const bl_time rise = bl_clock_edge_from(&wave->wave.rises, from);
    if (rise >= end || bl_layers_value_at(span, rise) == bl_layers_value_at(span, rise - 1))
        return false;
    const bool follows_rises = (bl_layers_value_at(span, rise) & 1) == (edge == BL_RISING);
    *edges = bl_clock_between(follows_rises ? &wave->wave.rises : &wave->wave.falls, from, end);
    return edges->count > 0;
}
