#include "kit/sdi_cuts.h"

#include <math.h>
#include <stdlib.h>

#include "base/append.h"
#include "codes/pack.h"

#define RATE_TOLERANCE 0.01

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
        *hertz = line.state == BL_LINE_BITS ? bl_clock_hertz(&line.edges.clock) : 0;
        if (are_near(*hertz, 270e6) || are_near(*hertz, 1.485e9) || are_near(*hertz, 2.97e9))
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
    const int32_t lag = lag_of(cut), words = (int32_t)before->words;
    if (before->words != after->words || !are_near(cut->hertz[0], cut->hertz[1]))
        bl_append(text, size, " They have different formats, so no cut between them is clean.");
    else if (lag)
        bl_append(text, size,
                  " They are out of phase: the second is %d lines and %d words %s. Lock both to "
                  "one reference, and even out their delays with `phase_lines` and `phase_words`.",
                  abs(lag) / words, abs(lag) % words, lag > 0 ? "late" : "early");
}

static void judge(const struct bl_sdi_cut *cut, const struct bl_sdi_switch *owner)
{
    const struct bl_sdi_format *format = cut->locators[0].format;
    const struct bl_sdi_raster *raster = format->raster;
    const uint32_t place = cut->locators[0].first_bit / BL_WORD_BITS;
    const uint32_t line = place / format->words + 1, word = place % format->words;
    const uint32_t switching_line = bl_sdi_field_of(raster, line)->switching_line;
    const size_t first = bl_sdi_active_at(format) + (size_t)raster->switch_from * raster->streams;
    const size_t last =
        bl_sdi_active_at(format) + (raster->switch_until + (size_t)1) * raster->streams - 1;
    char faults[400] = "";
    if (line != switching_line || word < first || word > last)
        bl_append(faults, sizeof faults,
                  " RP 168 allows words %zu to %zu of line %u. Strobe the switch there, as a "
                  "source's `switch` pin does.",
                  first, last, switching_line);
    describe_phase(cut, faults, sizeof faults);
    if (*faults)
        bl_raise(owner->node, owner->rule, cut->time, 1,
                 "%s was cut from %s to %s on line %u, at word %u from the EAV.%s", owner->name,
                 bl_input_name(owner->input(owner->node, cut->routes[0])),
                 bl_input_name(owner->input(owner->node, cut->routes[1])), line, word, faults);
}

void bl_sdi_cuts_judge(struct bl_sdi_cuts *cuts, const struct bl_sdi_switch *owner, bl_time from,
                       bl_time until)
{
    size_t kept = 0;
    for (size_t i = 0; i < cuts->count; i++) {
        struct bl_sdi_cut *cut = &cuts->open[i];
        const struct bl_sdi_locator *both = cut->locators;
        for (size_t side = 0; side < 2 && both[0].search != BL_SDI_NOT_FOUND; side++)
            listen_to(owner->input(owner->node, cut->routes[side]), &cut->locators[side],
                      &cut->hertz[side], from, until);
        if (both[0].search == BL_SDI_LOCATED && both[1].search == BL_SDI_LOCATED)
            judge(cut, owner);
        else if (both[0].search != BL_SDI_NOT_FOUND && both[1].search != BL_SDI_NOT_FOUND)
            cuts->open[kept++] = *cut;
    }
    cuts->count = kept;
}
