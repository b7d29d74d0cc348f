#include "parts/instruments/common/explain.h"

#include <math.h>

#include "codes/8b10b.h"
#include "codes/pack.h"
#include "parts/instruments/common/comparer.h"
#include "parts/instruments/common/sink.h"
#include "parts/instruments/common/source.h"

/* For a clock that is toggled edge by edge, and so has no rate, unless a sink has seen more. */
#define USUAL_HERTZ 1e6

/* Enough for a framer, a PRBS checker or a comparer that has begun to rest between its tries. */
enum { LOCK_WORDS = 1024 };

static void needs_words(const struct bl_part *part, const struct bl_sink *sink, double words,
                        struct bl_why *why)
{
    const bool is_serial = sink && sink->serial;
    const struct bl_sight clock = bl_look(why, bl_port(part, is_serial ? "in" : "clk", 0));
    if (!clock.is_moving && !clock.is_toggled)
        return;
    const double seen = sink && clock.is_present ? bl_sink_seen_hertz(sink) : 0;
    const double hertz = clock.hertz > 0 ? clock.hertz : BL_MAX(seen, USUAL_HERTZ);
    const double seconds = words * (is_serial ? BL_WORD_BITS : 1) / hertz;
    bl_needs(why,
             (struct bl_need){BL_NEED_TIME, NULL, (bl_time)fmin(seconds * 1e12, BL_TIME_LIMIT)});
}

void bl_source_needs_words(const struct bl_part *part, double words, struct bl_why *why)
{
    needs_words(part, NULL, words, why);
}

void bl_sink_needs_words(const struct bl_part *part, double words, struct bl_why *why)
{
    needs_words(part, part->data, words, why);
}

void bl_source_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    if (((const struct bl_source *)part->data)->serial) {
        bl_needs(why, (struct bl_need){BL_NEED_NOTHING});
        return;
    }
    const struct bl_port *enable = bl_port(part, "oe", 0);
    const bool is_on =
        bl_look(why, enable).reading.value || bl_port_def(output)->direction != BL_TRISTATE;
    bl_needs(why, (struct bl_need){BL_NEED_CLOCK, bl_port(part, "clk", 0)});
    /* One that only the host holds off the bus is waiting for its turn. */
    if (is_on || bl_port_bits_facing(enable, BL_OUT) || bl_port_bits_facing(enable, BL_TRISTATE))
        bl_needs(why, (struct bl_need){BL_NEED_NOTHING});
    if (!is_on)
        bl_blame(why, BL_CAUSE_OFF, enable, "%s has let go of %s", part->name,
                 bl_port_name(output));
}

/* The delay is found from a change of value, which a file's quiet stretch or plain idle lacks. */
static bool has_nothing_to_lock_to(const struct bl_comparer *comparer)
{
    const struct bl_sent_log *log = &comparer->log;
    const int64_t first = BL_MAX(log->end - comparer->longest_delay, 0);
    int64_t telling = 0;
    uint32_t before = 0;
    for (int64_t item = first; item < log->end; item++) {
        const uint32_t word = bl_sent_log_item(log, item);
        if (comparer->elastic && word == BL_K28_5)
            continue;
        telling += telling > 1 || !telling || word != before || comparer->constant;
        before = word;
    }
    return log->end > first && telling < 2 * comparer->lock_items;
}

static void explain_comparing(const struct bl_part *part, const struct bl_port *input,
                              struct bl_why *why)
{
    const struct bl_sink *sink = part->data;
    const struct bl_part *source = bl_option(part, "compare")->part;
    const struct bl_sight sight = bl_look(why, input);
    if (sight.is_present && sight.is_moving && !sink->has_locked &&
        has_nothing_to_lock_to(sink->comparer))
        bl_blame(why, BL_CAUSE_RESTS, NULL, "%s has sent too little to find the delay by",
                 source->name);
    else
        bl_blame(why, BL_CAUSE_HINT, NULL,
                 "%s takes only what %s sends. Check the route, the width and the bit order.",
                 part->name, source->name);
}

void bl_sink_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    (void)output;
    const struct bl_sink *sink = part->data;
    /* With no wire at all, one that has two sides is most likely missing its line. */
    const bool is_serial =
        sink->serial ||
        (sink->type->take_bits && !bl_is_connected(part, "data") && !bl_is_connected(part, "clk"));
    const struct bl_port *input = bl_port(part, is_serial ? "in" : "data", 0);
    bl_needs(why, (struct bl_need){BL_NEED_DATA, input});
    if (!is_serial)
        bl_needs(why, (struct bl_need){BL_NEED_CLOCK, bl_port(part, "clk", 0)});
    bl_sink_needs_words(part, LOCK_WORDS, why);
    if (sink->comparer && sink->type->locks_by_comparing)
        explain_comparing(part, input, why);
}
