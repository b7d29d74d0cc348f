/* Writing an uneven clock, and the words that change on it, on an even grid. */
#include "engine/contract/pulses.h"
#include "engine/wiring/layers.h"

/* For fewer pulses a grid saves nothing. */
enum { FEWEST_PULSES = 4 };

void bl_input_takes_pulses(struct bl_input *in)
{
    in->finds_edges = in->port->takes_pulses = in->port->takes_grids = true;
}

void bl_input_finds_edges(struct bl_input *in)
{
    in->finds_edges = true;
}

void bl_input_takes_grids(struct bl_input *in)
{
    in->port->takes_grids = true;
}

void bl_input_ignores_waves(struct bl_input *in)
{
    in->port->ignores_waves = in->port->takes_grids = true;
}

void bl_input_passes_waves(struct bl_input *in)
{
    in->port->passes_waves = true;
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

static bool takes_grids(const struct bl_port *port, bl_time time)
{
    (void)time;
    const bool is_sampled_by_a_chip = port->width > 1 && port->part->type->is_chip;
    return port->takes_grids || is_sampled_by_a_chip;
}

static bool takes_pulses(const struct bl_port *port, bl_time time)
{
    (void)time;
    return port->takes_pulses;
}

static bool ignores_waves(const struct bl_port *port, bl_time time)
{
    (void)time;
    return port->ignores_waves;
}

bool bl_readers_ignore_waves(const struct bl_signal *out)
{
    return all_on_nets(out->port, ignores_waves, 0);
}

bool bl_readers_take_pulses(const struct bl_signal *out)
{
    return all_on_nets(out->port, takes_pulses, 0);
}

bool bl_readers_take_grids(const struct bl_signal *out)
{
    return all_on_nets(out->port, takes_grids, 0);
}

bool bl_faults_forbid_grids(const struct bl_signal *out, bl_time time)
{
    return !bl_port_has_only_level_faults(out->port, time) ||
           !all_on_nets(out->port, bl_port_has_only_level_faults, time);
}

bl_time bl_longest_wire(const struct bl_signal *out)
{
    const struct bl_port *port = out->port;
    const struct bl_sim *sim = port->part->sim;
    const struct bl_net_bit *bits = sim->bits.items;
    bl_time longest = 0;
    for (size_t start = port->first_bit; sim->hops.count && start < port->first_bit + port->width;
         start++) {
        for (size_t bit = bits[start].next; bit != start; bit = bits[bit].next)
            longest = BL_MAX(longest, bl_port_delay(bits[bit].port));
    }
    return longest;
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

/* Each word is written many times over, and the next overwrites what was too much. */
static inline void repeat_words(void *to, uint32_t width, const uint32_t *places, uint32_t halves,
                                const void *words, size_t count)
{
    enum { AT_ONCE = 16 };
    const uint32_t first = places[0];
    for (size_t i = 0, item = 0; i < count; i++) {
        const size_t end = (places[i + 1] - first) >> halves;
        const uint32_t word = bl_word_at(words, width, i);
        do {
            for (size_t more = 0; more < AT_ONCE; more++)
                bl_word_put(to, width, item + more, word);
            item += AT_ONCE;
        } while (item < end);
        item = end;
    }
}

/* For pulses on one clock: each word until the next pulse, and the last word once. */
static struct bl_span hold_words(struct bl_group *group, const struct bl_pulses *pulses,
                                 const void *words, uint32_t driven)
{
    const size_t last = pulses->edges.count - 1;
    const uint32_t width = driven > UINT16_MAX ? 32 : 16, *places = pulses->places;
    struct bl_span span = {.start = bl_pulse_time(pulses, 0),
                           .kind = BL_SPAN_WORDS,
                           .level.driven = driven,
                           .edges = pulses->edges,
                           .data = words,
                           .wide = width > 16};
    if (!places)
        return span;
    /* A FIN24A closes words only at every other bit, so its grid needs only those. */
    uint32_t changes = pulses->has_rate;
    for (size_t i = 1; i <= last && !(changes & 1); i++)
        changes |= places[i] ^ places[0];
    const uint32_t halves = ~changes & 1;
    span.edges = (struct bl_edges){
        bl_clock_derive(&pulses->edges.clock, pulses->edges.first + places[0], 1, 1U << halves), 0,
        ((places[last] - places[0]) >> halves) + 1};
    void *held = span.own_data = bl_group_take(group, bl_span_bytes(&span));
    if (span.wide)
        repeat_words(held, 32, places, halves, words, last);
    else
        repeat_words(held, 16, places, halves, words, last);
    bl_word_put(held, width, span.edges.count - 1, bl_word_at(words, width, last));
    return span;
}

/* The changes that fall on one of the pulses' clocks, as words that begin with zero. */
static struct bl_span hold_changes(struct bl_group *group, const struct bl_pulses *pulses,
                                   const void *words, uint32_t driven, size_t cause)
{
    const uint32_t width = driven > UINT16_MAX ? 32 : 16;
    const size_t count = pulses->edges.count;
    const struct bl_clock *clock = &pulses->clocks[cause];
    const int64_t before = bl_clock_first_from(clock, bl_pulse_time(pulses, 0) + 1) - 1;
    const double rate = (double)clock->den / (double)clock->num;
    const double start =
        0.5 + rate * (double)(bl_edges_time(&pulses->edges, 0) - bl_clock_edge(clock, before));
    uint32_t *places = bl_group_take(group, (count + 1) * sizeof *places);
    void *sums = bl_group_take(group, (count + 1) * bl_word_size(width));
    places[0] = 0;
    bl_word_put(sums, width, 0, 0);
    size_t own = 1;
    for (uint32_t i = 1, sum = 0; i < count; i++) {
        const bool is_own = pulses->causes[i] == cause;
        sum ^= (bl_word_at(words, width, i) ^ bl_word_at(words, width, i - 1)) & -(uint32_t)is_own;
        places[own] = (uint32_t)(start + rate * pulses->places[i]);
        bl_word_put(sums, width, own, sum);
        own += is_own;
    }
    return hold_words(group, &(struct bl_pulses){{*clock, before, own}, places}, sums, driven);
}

struct bl_span bl_words_at_pulses(struct bl_group *group, const struct bl_pulses *pulses,
                                  const void *words, uint32_t driven)
{
    if (pulses->draws.rms) {
        const struct bl_jittered_edges edges = bl_pulses_as_jittered(pulses);
        return bl_words_at_jittered(group, &edges, words, driven);
    }
    if (!pulses->causes)
        return hold_words(group, pulses, words, driven);
    struct bl_stack stack =
        bl_stack_begin(group, pulses->clock_count, true, bl_pulse_time(pulses, 0),
                       bl_pulse_time(pulses, pulses->edges.count - 1) + 1);
    for (size_t i = 0; i < pulses->clock_count; i++)
        bl_stack_add(&stack,
                     (struct bl_layer){hold_changes(group, pulses, words, driven, i), driven});
    return bl_stack_end(&stack, bl_word_at(words, driven > UINT16_MAX ? 32 : 16, 0));
}

/* As plain levels, up to the last pulse. */
static void drive_layers(struct bl_signal *out, const struct bl_pulses *pulses, const void *words,
                         bl_time delay, uint32_t inverts)
{
    const bl_time from = bl_pulse_time(pulses, 0);
    const bl_time until = bl_pulse_time(pulses, pulses->edges.count - 1);
    struct bl_stack stack = bl_stack_begin(out->group, 1, false, from, until);
    bl_stack_add(&stack, (struct bl_layer){bl_words_at_pulses(out->group, pulses, words, out->mask),
                                           out->mask});
    bl_forward_span(out, bl_stack_end(&stack, inverts), from, until, delay);
}

void bl_drive_grid(struct bl_signal *out, const struct bl_pulses *pulses, const void *words,
                   uint32_t driven)
{
    struct bl_span span = hold_words(out->group, pulses, words, out->mask);
    span.level.driven &= driven;
    span.edges.count--;
    bl_signal_write(out, &span);
}

/* The pulse, and those that follow it in the same burst of a wave. */
static struct bl_edges burst_at(const struct bl_pulses *pulses, size_t first)
{
    struct bl_edges burst = bl_pulse_edge(pulses, first);
    while (pulses->has_rate && !pulses->causes && first + burst.count < pulses->edges.count &&
           bl_pulse_place(pulses, first + burst.count) ==
               bl_pulse_place(pulses, first) + burst.count)
        burst.count++;
    return burst;
}

void bl_drive_words_at(struct bl_signal *out, const struct bl_pulses *pulses, const void *words,
                       bl_time delay, bl_time until)
{
    /* The host may add a fault at `until`, so no grid may reach a reader after that. */
    struct bl_pulses early =
        bl_pulses_slice(pulses, 0, bl_pulses_before(pulses, until - delay - bl_longest_wire(out)));
    size_t done = 0;
    /* A page's waveforms label the characters on a bus, and would take each repeat for one. */
    const bool is_decoded = out->group->look_back;
    if (early.edges.count >= FEWEST_PULSES && !is_decoded && bl_readers_take_grids(out) &&
        !bl_faults_forbid_grids(out, bl_pulse_time(pulses, 0))) {
        done = early.edges.count - 1;
        if (pulses->causes || pulses->draws.rms) {
            drive_layers(out, &early, words, delay, 0);
        } else {
            early.edges = bl_edges_delay(&early.edges, delay);
            bl_drive_grid(out, &early, words, UINT32_MAX);
        }
    }
    while (done < pulses->edges.count) {
        const struct bl_edges burst = burst_at(pulses, done);
        const struct bl_edges later = bl_edges_delay(&burst, delay);
        bl_drive_words(out, &later, (const uint8_t *)words + done * bl_word_size(out->port->width));
        done += burst.count;
    }
}

void bl_drive_levels_at(struct bl_signal *out, const struct bl_pulses *pulses,
                        const uint16_t *levels, bl_time delay, bool invert)
{
    size_t done = 0;
    if (pulses->edges.count >= FEWEST_PULSES) {
        drive_layers(out, pulses, levels, delay, invert);
        done = pulses->edges.count - 1;
    }
    for (; done < pulses->edges.count; done++)
        bl_drive(out, bl_pulse_time(pulses, done) + delay, (levels[done] & 1) != invert);
}

void bl_drive_strobes(struct bl_signal *out, const struct bl_pulses *pulses)
{
    const size_t last = pulses->edges.count - 1, first = bl_pulse_place(pulses, 0);
    const struct bl_edges halves = {
        bl_clock_derive(&pulses->edges.clock, pulses->edges.first + (int64_t)first, 2, 1), 0,
        2 * (bl_pulse_place(pulses, last) - first + 1)};
    const size_t bytes = bl_bytes_for_bits(halves.count);
    uint8_t *levels = memset(bl_group_take(out->group, bytes), 0, bytes);
    uint64_t highs = 0;
    for (size_t i = 0, word = 0; i <= last; i++) {
        const size_t at = 2 * (bl_pulse_place(pulses, i) - first);
        highs = (at / 64 == word ? highs : 0) | UINT64_C(1) << at % 64;
        word = at / 64;
        bl_store64(levels + 8 * word, highs);
    }
    bl_drive_pulses(out, &halves, levels);
}
