#include "parts/instruments/sdi/genlock.h"

#include <math.h>
#include <stdlib.h>

#include "codes/pack.h"
#include "parts/instruments/common/stream.h"

/* A reference that is in step, but on a clock of its own, may seem to move by this many words. */
enum { DITHER_WORDS = 1 };

/* The same phase, the nearer way round the frame. */
static int64_t nearest(int64_t phase, const struct bl_sdi_format *format)
{
    const int64_t frame = bl_sdi_frame_words(format);
    const int64_t late = (phase % frame + frame) % frame;
    return late > frame / 2 ? late - frame : late;
}

bool bl_genlock_start(struct bl_genlock *genlock, const struct bl_part *part,
                      const struct bl_sdi_format *format, struct bl_error *error)
{
    const struct bl_value *lines = bl_option(part, "phase_lines");
    const struct bl_value *words = bl_option(part, "phase_words");
    const int64_t frame = bl_sdi_frame_words(format);
    genlock->phase = lines->integer * format->words + words->integer;
    if (llabs(genlock->phase) >= frame)
        return bl_value_refuse(lines->given ? lines : words, error,
                               "the phase of %s must be less than a frame, which in %s is %u lines "
                               "of %u words",
                               part->name, format->name, format->raster->lines, format->words);
    /* A late source opens with the end of a black frame, and an early one inside its first. */
    genlock->to_skip = genlock->phase > 0 ? frame - genlock->phase : -genlock->phase;
    return true;
}

bool bl_genlock_follow(struct bl_genlock *genlock, const struct bl_sdi_sender *sender)
{
    const int64_t place = (int64_t)(sender->line - 1) * sender->format->words + (int64_t)sender->at;
    const int64_t planned = genlock->to_skip - genlock->to_wait;
    const int64_t behind = nearest(-genlock->phase - place - planned, sender->format);
    const bool jumps = llabs(behind) > (genlock->has_reference ? DITHER_WORDS : 0);
    genlock->has_reference = true;
    if (jumps) {
        genlock->to_skip = BL_MAX(planned + behind, 0);
        genlock->to_wait = BL_MAX(-planned - behind, 0);
    }
    return jumps;
}

struct reference {
    bool has_risen;
    bl_time rose_at;
};

static void watch_reference(struct bl_node *node, bl_time from, bl_time until)
{
    (void)until;
    if (bl_rose(*(struct bl_input **)node->wiring))
        *(struct reference *)node->state = (struct reference){true, from};
}

void bl_phase_meter_build(struct bl_phase_meter *meter, struct bl_part *part)
{
    static const struct bl_node_type type = {.run = watch_reference,
                                             .wiring_size = sizeof(struct bl_input *),
                                             .state_size = sizeof(struct reference)};
    struct bl_port *port = bl_port(part, "ref", 0);
    if (!bl_port_is_wired(port))
        return;
    meter->reference = bl_node_new(part, &type);
    *(struct bl_input **)meter->reference->wiring =
        bl_node_reads(meter->reference, port, BL_CONTROL);
}

bool bl_phase_meter_read(const struct bl_phase_meter *meter, const struct bl_sdi_format *format,
                         bool serial, int64_t *phase)
{
    const struct bl_node *node = meter->reference;
    const struct reference reference =
        node ? *(struct reference *)node->state : (struct reference){0};
    if (meter->lines < 2 || !meter->line ||
        (node && !reference.has_risen && bl_is_connected(node->part, "ref")))
        return false;
    /* From the reference to the start of the next line. Half a bit more allows for rounding. */
    const double bits =
        bl_seconds(meter->ended_at - reference.rose_at) * bl_ratio_value(bl_sdi_bit_rate(format)) +
        (serial ? 1 : BL_WORD_BITS) - meter->delay + 0.5;
    const int64_t words = (int64_t)floor(bits / BL_WORD_BITS);
    *phase = nearest(words - (int64_t)meter->line * format->words, format);
    return true;
}
