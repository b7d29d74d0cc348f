/* A flip-flop for each bit of a bus. It takes and gives whole blocks of words. */
#include <inttypes.h>

#include "kit/checks.h"
#include "kit/logic.h"
#include "kit/reset.h"
#include "kit/stretched.h"
#include "kit/uneven.h"
#include "kit/window.h"
#include "parts/instruments/instruments.h"

enum reset_mode { ASYNC, SYNC };

enum { FEWEST_WORDS = 64 };

struct state {
    uint32_t q;
};

static bool stays_at(struct bl_input *in, uint32_t value, const struct bl_pulses *pulses)
{
    const bl_time first = bl_pulse_time(pulses, 0);
    const bl_time last = bl_pulse_time(pulses, pulses->edges.count - 1);
    return bl_read_at(in, first - 1).value == value && bl_next_change(in, first, last) == last;
}

/* An even clock's edges have no places, and may come from a wave or one by one. */
static void sample(struct bl_input *in, struct bl_pulses *pulses, bool is_even,
                   struct bl_word_run *run)
{
    if (is_even)
        bl_sample(in, &pulses->edges, run);
    else
        bl_sample_pulses(in, pulses, run);
    pulses->edges.count = run->edges.count;
}

/* A control that does not change at these edges may still do so too near to one of them. */
static void check_window(struct bl_input *in, const struct bl_pulses *pulses, bool is_even)
{
    if (is_even)
        bl_input_sampled(in, &pulses->edges);
    else
        bl_input_sampled_pulses(in, pulses);
}

/* What q becomes at each pulse. It may take fewer of them, as bl_sample() does. */
static const void *next_words(struct bl_node *node, struct bl_pulses *pulses, bool is_even)
{
    const struct bl_register wiring = *(const struct bl_register *)node->wiring;
    const bool ignores_reset = !wiring.resets_at_edge;
    struct bl_word_run d, enable, reset;
    sample(wiring.d, pulses, is_even, &d);
    if (stays_at(wiring.enable, 1, pulses) &&
        (ignores_reset || stays_at(wiring.reset, 0, pulses))) {
        check_window(wiring.enable, pulses, is_even);
        if (!ignores_reset)
            check_window(wiring.reset, pulses, is_even);
        return d.words;
    }
    sample(wiring.enable, pulses, is_even, &enable);
    reset = enable; /* any words will do, if they are ignored */
    if (!ignores_reset)
        sample(wiring.reset, pulses, is_even, &reset);
    const size_t count = pulses->edges.count;
    const void *taken = d.words;
    const uint16_t *enabled = enable.words, *is_reset = reset.words;
    void *words = bl_scratch(node, count * bl_word_size(wiring.width));
    uint32_t q = ((const struct state *)node->state)->q;
    for (size_t i = 0; i < count; i++) {
        /* Masks, since a branch on an enable that follows the data would often be mispredicted. */
        const uint32_t resets = -(uint32_t)(is_reset[i] & !ignores_reset);
        const uint32_t loads = -(uint32_t)enabled[i] | resets;
        const uint32_t next =
            (bl_word_at(taken, wiring.width, i) & ~resets) | (wiring.initial & resets);
        q = (q & ~loads) | (next & loads);
        bl_word_put(words, wiring.width, i, q);
    }
    return words;
}

static void load(struct bl_node *node, const struct bl_pulses *pulses, bool is_even,
                 const void *words, bl_time until)
{
    const struct bl_register *wiring = node->wiring;
    ((struct state *)node->state)->q = bl_word_at(words, wiring->width, pulses->edges.count - 1);
    const struct bl_edges later = bl_edges_delay(&pulses->edges, wiring->delay);
    if (is_even)
        bl_drive_words(wiring->q, &later, words);
    else
        bl_drive_words_at(wiring->q, pulses, words, wiring->delay, until);
}

static void take_edges(struct bl_node *node, const struct bl_pulses *all, bool is_even,
                       bl_time until)
{
    for (size_t done = 0, most = SIZE_MAX; done < all->edges.count;) {
        struct bl_pulses some = bl_pulses_slice(all, done, BL_MIN(all->edges.count - done, most));
        const void *words = next_words(node, &some, is_even);
        load(node, &some, is_even, words, until);
        done += some.edges.count;
        /* If a control keeps cutting the block short, `d` is not sampled to its end each time. */
        most = is_even ? SIZE_MAX : 4 * some.edges.count + FEWEST_WORDS;
    }
}

/* For as long as every rise of a stretched clock loads a word. */
static bool take_stretched_runs(struct bl_node *node, bl_time *cursor, bl_time until)
{
    const struct bl_register *wiring = node->wiring;
    const bool has_reset = wiring->resets_at_edge;
    if (*cursor >= until || !bl_read_at(wiring->enable, *cursor - 1).value ||
        (has_reset && bl_read_at(wiring->reset, *cursor - 1).value))
        return false;
    until = bl_next_change(wiring->enable, *cursor, until);
    until = has_reset ? bl_next_change(wiring->reset, *cursor, until) : until;
    struct bl_stretched_words taken;
    if (!bl_next_stretched_words(wiring->clock, BL_RISING, wiring->d, cursor, until, &taken))
        return false;
    for (size_t i = 0; i < taken.run_count; i++)
        taken.runs[i].clock.origin += wiring->delay;
    bl_drive_stretched_words(wiring->q, taken.runs, taken.run_count, taken.words);
    ((struct state *)node->state)->q = bl_word_at(taken.words, wiring->width, taken.count - 1);
    return true;
}

static void run_clocked(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_register *wiring = node->wiring;
    for (bl_time at = from;;) {
        struct bl_pulses pulses = {0};
        const bool is_even = !bl_next_any_pulses(wiring->clock, BL_RISING, &at, until, &pulses);
        if (is_even && !bl_next_edges(wiring->clock, BL_RISING, &at, until, &pulses.edges))
            return;
        take_edges(node, &pulses, is_even, until);
        while (is_even && !bl_clock_is_lone(&pulses.edges.clock) &&
               take_stretched_runs(node, &at, until))
            continue;
    }
}

static void clear(struct bl_node *node, bl_time time)
{
    const struct bl_register *wiring = node->wiring;
    ((struct state *)node->state)->q = wiring->initial;
    bl_drive(wiring->q, time + wiring->delay, wiring->initial);
}

/* Gives the time that it has reached, as bl_forward_resets() does. */
static bl_time take_resets(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_register *wiring = node->wiring;
    bool is_high;
    const bool is_enabled = bl_is_one_level(wiring->enable, from - 1, until, &is_high) && is_high;
    const struct bl_resettable flops = {
        .d = wiring->d,
        .clock = wiring->clock,
        .reset = wiring->reset,
        .q = wiring->q,
        .initial = wiring->initial,
        .delay = wiring->delay,
        .enable = is_enabled ? NULL : wiring->enable,
        .gives_words = true,
    };
    return bl_forward_resets(&flops, from, until, &((struct state *)node->state)->q);
}

static void follow_busy_reset(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_register *wiring = node->wiring;
    for (bl_time at = from, end; at < until; at = end) {
        end = bl_next_change(wiring->reset, at + 1, until);
        if (!bl_read_at(wiring->reset, at).value) {
            run_clocked(node, at, end);
            continue;
        }
        clear(node, at);
        const bl_time reached = take_resets(node, at, until);
        end = reached > at ? reached : end;
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct bl_register *wiring = node->wiring;
    struct state *state = node->state;
    if (from == node->powered_at) {
        state->q = wiring->initial;
        bl_drive(wiring->q, from + 1, state->q);
    }
    if (wiring->has_busy_reset)
        follow_busy_reset(node, from, until);
    else if (!wiring->resets_at_edge && bl_level(wiring->reset))
        clear(node, from);
    else
        run_clocked(node, from, until);
}

static const struct bl_node_type register_node = {
    .run = run,
    .wiring_size = sizeof(struct bl_register),
    .state_size = sizeof(struct state),
};

static bool build(struct bl_part *part, struct bl_error *error)
{
    const uint32_t width = (uint32_t)bl_option(part, "width")->integer;
    const struct bl_value *initial = bl_option(part, "initial");
    if (initial->integer >> width)
        return bl_value_refuse(initial, error,
                               "`initial` is %" PRId64 ", which does not fit a `width` of %u bits",
                               initial->integer, width);
    const enum reset_mode mode = (enum reset_mode)bl_option(part, "reset_mode")->integer;
    struct bl_port *reset = bl_port(part, "reset", 0);
    const bool has_busy_reset = mode == ASYNC && bl_port_is_on_a_bus(reset);
    struct bl_node *node = bl_node_new(part, &register_node);
    struct bl_register *wiring = node->wiring;
    *wiring = (struct bl_register){
        .d = bl_node_reads(node, bl_port(part, "d", 0), BL_DATA),
        .clock = bl_node_reads(node, bl_port(part, "clk", 0), BL_DATA),
        .enable = bl_node_reads(node, bl_port(part, "en", 0), BL_DATA),
        .reset = bl_node_reads(node, reset, mode == SYNC || has_busy_reset ? BL_DATA : BL_CONTROL),
        .q = bl_node_drives(node, bl_port(part, "q", 0)),
        .width = width,
        .initial = (uint32_t)initial->integer,
        .resets_at_edge = mode == SYNC,
        .has_busy_reset = has_busy_reset,
        .delay = BL_MAX(bl_option(part, "delay")->integer, 1),
        .state = &((const struct state *)node->state)->q,
        .load = load,
    };
    bl_input_takes_pulses(wiring->clock);
    bl_input_takes_grids(wiring->d);
    bl_input_takes_grids(wiring->enable);
    bl_input_takes_grids(wiring->reset);
    bl_input_passes_waves(wiring->clock);
    bl_input_passes_waves(wiring->d);
    bl_port_label(bl_port(part, "q", 0), BL_REGISTER_TOPIC, wiring);
    return true;
}

static bool is_held_at(struct bl_why *why, const struct bl_port *port, uint32_t value)
{
    const struct bl_sight sight = bl_look(why, port);
    return !sight.is_moving && !sight.is_toggled && sight.reading.value == value;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    (void)output;
    const struct bl_port *reset = bl_port(part, "reset", 0), *enable = bl_port(part, "en", 0);
    bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "d", 0)});
    bl_needs(why, (struct bl_need){BL_NEED_CLOCK, bl_port(part, "clk", 0)});
    bl_needs(why, (struct bl_need){BL_NEED_TIME, .time = bl_option(part, "delay")->integer});
    if (is_held_at(why, reset, 1))
        bl_blame(why, BL_CAUSE_STOPS, reset, "%s is held in reset", part->name);
    else if (is_held_at(why, enable, 0))
        bl_blame(why, BL_CAUSE_STOPS, enable, "%s keeps its last word", part->name);
}

static const struct bl_pin_def pins[] = {
    {"d", .width_option = "width", .direction = BL_IN, .help = "Sampled as clk rises"},
    {"clk", 1, BL_IN, .help = "Clock"},
    {"en", 1, BL_IN, .pull = BL_PULL_UP, .help = "Clock enable: if low as clk rises, q stays"},
    {"reset", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High sets q to `initial`, whatever en is"},
    {"q", .width_option = "width", .direction = BL_OUT, .help = "One word for each rise of clk"},
    {0},
};

static const char *const reset_modes[] = {"async", "sync", NULL};

static const struct bl_option options[] = {
    {"width", BL_OPTION_INTEGER, "10", "Bus bits", .least = 1, .most = 32},
    {"initial", BL_OPTION_INTEGER, "0", "q at power-up and after a reset", .most = UINT32_MAX},
    {"reset_mode", BL_OPTION_CHOICE, "async", "Whether reset acts at once, or as clk rises",
     .choices = reset_modes},
    {"delay", BL_OPTION_TIME, "0ps", "From clk or reset to q"},
    BL_SUPPLY_OPTION,
    {0},
};

const struct bl_part_type bl_register_type = {
    .name = "register",
    .summary = "A bus register with clock enable and reset",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .build = build,
    .explain = explain,
};
