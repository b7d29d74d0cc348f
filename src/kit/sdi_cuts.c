#include "kit/sdi_cuts.h"

#include <math.h>
#include <stdlib.h>

#include "base/append.h"
#include "codes/pack.h"
#include "kit/measure.h"

#define RATE_TOLERANCE 0.01
/* Half of the step from 60 to 59.94 Hz. */
#define SAME_RATE_TOLERANCE 500e-6
#define DIFFERENT_FORMATS " They have different formats, so no cut between them is clean."

void bl_sdi_cuts_add(struct bl_sdi_cuts *cuts, bl_time time, uint32_t before, uint32_t after)
{
    if (cuts->count < BL_MOST_OPEN_CUTS)
        cuts->open[cuts->count++] = (struct bl_sdi_cut){time, {before, after}};
}

static bool are_near(double a, double b)
{
    return fabs(a - b) < RATE_TOLERANCE * b;
}

static void listen_to(struct bl_input *in, struct bl_sdi_locator *locator, double *hertz,
                      bl_time from, bl_time until)
{
    struct bl_line line;
    for (bl_time at = from;
         locator->search == BL_SDI_SEARCHING && bl_next_line(in, &at, until, &line);) {
        const double rate = line.state == BL_LINE_BITS ? bl_clock_hertz(&line.edges.clock) : 0;
        if (!locator->format)
            *hertz = rate;
        if (are_near(rate, 270e6) || are_near(rate, 1.485e9) || are_near(rate, 2.97e9))
            bl_sdi_locate(locator, line.bits);
        else
            locator->search = BL_SDI_NOT_FOUND;
    }
}

/* How many words the new signal is behind the old one, the nearer way round the frame. */
static int32_t lag_of(const struct bl_sdi_cut *cut)
{
    const struct bl_sdi_format *format = cut->locators[0].format;
    const int32_t frame = (int32_t)format->words * format->raster->lines * BL_WORD_BITS;
    const int32_t lag = (int32_t)cut->locators[0].first_bit - (int32_t)cut->locators[1].first_bit;
    return ((lag + frame + frame / 2) % frame - frame / 2) / BL_WORD_BITS;
}

static void describe_phase(const struct bl_sdi_cut *cut, char *text, size_t size)
{
    const struct bl_sdi_format *before = cut->locators[0].format, *after = cut->locators[1].format;
    const int32_t lag = lag_of(cut);
    const int32_t lines = abs(lag) / (int32_t)before->words,
                  words = abs(lag) % (int32_t)before->words;
    if (before->words != after->words || !are_near(cut->hertz[0], cut->hertz[1]))
        bl_append(text, size, DIFFERENT_FORMATS);
    else if (fabs(cut->hertz[0] / cut->hertz[1] - 1) > SAME_RATE_TOLERANCE)
        bl_append(text, size,
                  " They run at %s and %s, so they cannot stay in phase. Give both one frame rate.",
                  bl_show(cut->hertz[0], "b/s").text, bl_show(cut->hertz[1], "b/s").text);
    else if (lag)
        bl_append(text, size,
                  " They are out of phase: the second is %d line%s and %d word%s %s. Lock both to "
                  "one reference, and even out their delays with `phase_lines` and `phase_words`.",
                  lines, lines == 1 ? "" : "s", words, words == 1 ? "" : "s",
                  lag > 0 ? "late" : "early");
}

struct place {
    uint32_t line; /* from 1 */
    uint32_t word; /* from the EAV */
};

static struct place place_of(const struct bl_sdi_cut *cut)
{
    const uint32_t word = cut->locators[0].first_bit / BL_WORD_BITS;
    const uint32_t line_words = cut->locators[0].format->words;
    return (struct place){word / line_words + 1, word % line_words};
}

static void report(const struct bl_sdi_cut *cut, const struct bl_sdi_switch *owner,
                   const char *faults)
{
    const struct place place = place_of(cut);
    bl_raise(owner->node, owner->rule, cut->time, 1,
             "%s was cut from %s to %s on line %u, at word %u from the EAV.%s", owner->name,
             bl_input_name(owner->input(owner->node, cut->routes[0])),
             bl_input_name(owner->input(owner->node, cut->routes[1])), place.line, place.word,
             faults);
}

/* Reports the cut, and gives false, if it is outside the window or the two are not in step. */
static bool check_timing(const struct bl_sdi_cut *cut, const struct bl_sdi_switch *owner)
{
    const struct bl_sdi_format *format = cut->locators[0].format;
    const struct bl_sdi_raster *raster = format->raster;
    const struct place place = place_of(cut);
    const uint32_t switching_line = bl_sdi_field_of(raster, place.line)->switching_line;
    const size_t first = bl_sdi_active_at(format) + (size_t)raster->switch_from * raster->streams;
    const size_t last =
        bl_sdi_active_at(format) + (raster->switch_until + (size_t)1) * raster->streams - 1;
    char faults[400] = "";
    if (place.line != switching_line || place.word < first || place.word > last)
        bl_append(faults, sizeof faults,
                  " RP 168 allows words %zu to %zu of line %u. Strobe the switch there, as a "
                  "source's `switch` pin does.",
                  first, last, switching_line);
    BL_COVER(owner->node, true, owner->rule);
    describe_phase(cut, faults, sizeof faults);
    if (*faults)
        report(cut, owner, faults);
    return !*faults;
}

static bool is_not_sdi(const struct bl_sdi_locator *locator)
{
    return locator->search == BL_SDI_NOT_FOUND && !locator->format;
}

/* Judges what is known so far, and gives whether there is more to listen for. */
static bool judge(struct bl_sdi_cut *cut, const struct bl_sdi_switch *owner)
{
    const struct bl_sdi_locator *before = &cut->locators[0], *after = &cut->locators[1];
    if (!before->format || !after->format)
        return !is_not_sdi(before) && !is_not_sdi(after);
    cut->is_well_timed = cut->is_well_timed || check_timing(cut, owner);
    if (!cut->is_well_timed)
        return false;
    if (!before->raster || !after->raster)
        return before->search != BL_SDI_NOT_FOUND && after->search != BL_SDI_NOT_FOUND;
    if (before->raster != after->raster)
        report(cut, owner, DIFFERENT_FORMATS);
    return false;
}

void bl_sdi_cuts_judge(struct bl_sdi_cuts *cuts, const struct bl_sdi_switch *owner, bl_time from,
                       bl_time until)
{
    size_t kept = 0;
    for (size_t i = 0; i < cuts->count; i++) {
        struct bl_sdi_cut *cut = &cuts->open[i];
        for (size_t side = 0; side < 2 && !is_not_sdi(&cut->locators[0]); side++)
            listen_to(owner->input(owner->node, cut->routes[side]), &cut->locators[side],
                      &cut->hertz[side], from, until);
        if (judge(cut, owner))
            cuts->open[kept++] = *cut;
    }
    cuts->count = kept;
}
