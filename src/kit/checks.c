#include "kit/checks.h"

#include "base/steered.h"

void bl_check_driven(struct bl_node *node, size_t rule, struct bl_episode *episode,
                     const struct bl_input *in, bool in_use, bl_time from, bl_time until)
{
    BL_COVER(node, in_use, rule);
    const struct bl_reading *reading = bl_reading(in);
    const bool is_unclear =
        reading->floating ||
        (reading->mid && bl_port_def(bl_input_port(in))->kind != BL_PIN_THREE_LEVEL);
    if (!bl_lasts(episode, in_use && is_unclear, BL_SETTLING_TIME, from, until))
        return;
    bl_raise(
        node, rule, episode->since, 1,
        reading->floating
            ? "%s is in use, but has no driver, strap or pull. Wire it, or strap it under `pins`."
            : "%s is in use, but is neither low nor high. Drive it to one of them.",
        bl_input_name(in));
}

void bl_raise_unknown(struct bl_node *node, size_t rule, const struct bl_input *in, uint32_t bits,
                      bl_time time, uint64_t count)
{
    if (bl_port_width(bl_input_port(in)) == 1)
        bl_raise(node, rule, time, count,
                 "%s is X when the chip takes it, but must be low or high. " BL_UNKNOWN_ADVICE,
                 bl_input_name(in));
    else
        bl_raise(node, rule, time, count,
                 "%s is X in bits 0x%X when the chip takes them, but they must be low or "
                 "high. " BL_UNKNOWN_ADVICE,
                 bl_input_name(in), bits);
}

void bl_check_line_known(struct bl_node *node, size_t rule, struct bl_episode *episode,
                         struct bl_input *in, const struct bl_line *line)
{
    const bl_time from = BL_MAX(line->from, node->powered_at + BL_SETTLING_TIME);
    BL_COVER(node, from < line->until && line->state != BL_LINE_SILENT, rule);
    const bool unknown = line->is_unknown && from < line->until;
    if (bl_lasts(episode, unknown, 0, from, line->until))
        bl_raise_unknown(node, rule, in, 1, from, 1);
}

bool bl_too_short(const struct bl_node *node, bl_time seen, bl_time least)
{
    return seen + node->resolution < least;
}

static uint64_t margin_hertz(const struct bl_part *part, const struct bl_clock *clock,
                             uint64_t hertz)
{
    const double doubt = bl_clock_is_blameless(clock) ? 0.01 : bl_clock_doubt(clock);
    return hertz * part->format->clock_margin_ppm / 1000000 + (uint64_t)((double)hertz * doubt);
}

bool bl_too_fast(const struct bl_part *part, const struct bl_clock *clock, uint64_t most_hertz)
{
    return bl_clock_compare(clock, most_hertz + margin_hertz(part, clock, most_hertz)) > 0;
}

bool bl_too_slow(const struct bl_part *part, const struct bl_clock *clock, uint64_t least_hertz)
{
    return bl_clock_compare(clock, least_hertz - margin_hertz(part, clock, least_hertz)) < 0;
}

bool bl_is_replayed(const struct bl_node *node)
{
    return node->resolution > 0;
}

void bl_check_temperature(struct bl_part *part, size_t rule, const char *option, double least,
                          double most)
{
    BL_COVER(part->hooks, true, rule);
    const double celsius = bl_option(part, option)->real;
    if (celsius < least || celsius > most)
        bl_part_raise(part, rule, 0,
                      "The %s temperature is %g C, but must be %g to %g C. Change the `%s` option.",
                      option, celsius, least, most, option);
}
