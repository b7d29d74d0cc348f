/* The jtag-timing rule. */
#include "parts/chips/jtag/controller.h"

struct checker {
    struct bl_node *node;
    const struct bl_tap_def *def;
    struct bl_tap_timing *timing;
};

static bool is_short(const struct checker *checker, const char *name, bl_time since, bl_time time,
                     bl_time least)
{
    return since && bl_is_under(checker->node, checker->def->timing_rule, name,
                                bl_interval(since, time, least));
}

static void check_pulse(const struct checker *checker, const char *pin, const char *level,
                        bl_time since, bl_time time, bl_time least)
{
    const char *name = pin != checker->def->clock ? "test reset low"
                       : *level == 'h'            ? "test clock high"
                                                  : "test clock low";
    if (is_short(checker, name, since, time, least))
        bl_raise(checker->node, checker->def->timing_rule, time, 1,
                 "%s was %s for %s, but needs %s. Lengthen the pulse.", pin, level,
                 bl_show_time(time - since).text, bl_show_time(least).text);
}

/* The board's format may let the clock run a little fast. Rounded down, as edges are. */
static bl_time least_period(const struct checker *checker)
{
    const bl_time million = 1000000;
    return checker->def->limits.period * million /
           (million + checker->node->part->format->clock_margin_ppm);
}

static void see_rise(const struct checker *checker, bl_time time)
{
    const struct bl_tap_def *def = checker->def;
    struct bl_tap_timing *timing = checker->timing;
    if (is_short(checker, "test clock period", timing->rose, time, least_period(checker)))
        bl_raise(checker->node, def->timing_rule, time, 1,
                 "%s has a period of %s, but needs %s. Clock the chain at %s or less.", def->clock,
                 bl_show_time(time - timing->rose).text, bl_show_time(def->limits.period).text,
                 bl_show(1 / bl_seconds(def->limits.period), "Hz").text);
    check_pulse(checker, def->clock, "low", timing->fell, time, def->limits.high_or_low);
    if (is_short(checker, "recovery from test reset", timing->reset_ended, time,
                 def->limits.recovery))
        bl_raise(checker->node, def->timing_rule, time, 1,
                 "%s rose %s after %s did, but needs a recovery time of %s. Wait longer.",
                 def->clock, bl_show_time(time - timing->reset_ended).text, def->reset,
                 bl_show_time(def->limits.recovery).text);
    timing->rose = time;
}

static void see_fall(const struct checker *checker, bl_time time)
{
    check_pulse(checker, checker->def->clock, "high", checker->timing->rose, time,
                checker->def->limits.high_or_low);
    checker->timing->fell = time;
}

/* Rounding moves a width by at most 1 ps. */
static bool is_safe(const struct checker *checker, const struct bl_tck_edges *edges)
{
    const bl_time period = bl_clock_period(&edges->rises.clock);
    const bl_time apart = bl_edges_time(&edges->rises, 0) - bl_edges_time(&edges->falls, 0);
    const bl_time width = BL_MAX(apart, -apart);
    return period >= least_period(checker) &&
           BL_MIN(width, period - width) - 1 >= checker->def->limits.high_or_low;
}

static void check_wave(const struct checker *checker, const struct bl_tck_edges *edges)
{
    const size_t rises = edges->rises.count;
    const size_t falls = edges->falls.count;
    /* In a safe wave only the first cycle can be too near to what came before. */
    const bool skips =
        rises > 1 && falls > 1 && is_safe(checker, edges) && !bl_wants_coverage(checker->node);
    for (size_t i = 0; i < (skips ? 1 : BL_MAX(rises, falls)); i++) {
        if (edges->starts_high && i < falls)
            see_fall(checker, bl_edges_time(&edges->falls, i));
        if (i < rises)
            see_rise(checker, bl_edges_time(&edges->rises, i));
        if (!edges->starts_high && i < falls)
            see_fall(checker, bl_edges_time(&edges->falls, i));
    }
    if (skips) {
        checker->timing->rose = bl_edges_time(&edges->rises, rises - 1);
        checker->timing->fell = bl_edges_time(&edges->falls, falls - 1);
    }
}

void bl_tap_check_timing(struct bl_node *node, const struct bl_tap_def *def,
                         const struct bl_tap_controls *controls, struct bl_input *tdi,
                         struct bl_tap_timing *timing, bl_time from, bl_time until)
{
    const struct checker checker = {node, def, timing};
    if (controls->trst && bl_fell(controls->trst))
        timing->reset_began = from;
    if (controls->trst && bl_rose(controls->trst)) {
        check_pulse(&checker, def->reset, "low", timing->reset_began, from, def->limits.reset_low);
        timing->reset_ended = from;
    }

    const struct bl_tck_edges edges = bl_tck_edges(node, controls->tck, from, until);
    if (edges.rose)
        see_rise(&checker, from);
    if (edges.fell)
        see_fall(&checker, from);
    check_wave(&checker, &edges);

    if (!def->limits.setup)
        return;
    struct bl_timing_rule rule = {def->timing_rule, controls->tck,     BL_RISING,
                                  controls->tms,    def->limits.setup, def->limits.hold};
    bl_check_timing(node, &rule, &timing->tms, from, until);
    rule.data = tdi;
    bl_check_timing(node, &rule, &timing->tdi, from, until);
}
