/* Takes a stretch of a lane through its wire's channel and its reader's receiver. */
#include <math.h>

#include "base/random.h"
#include "base/steered.h"
#include "engine/core/engine.h"
#include "engine/wiring/baseline.h"
#include "kit/reception.h"

/* Random jitter spans this many deviations at BL_LOWEST_BER. */
#define DEEPEST_SPAN 21

/*
 * Each of these is saved with its node. A crosspoint's nodes have hundreds of inputs and use few,
 * so one without a capacitor is listed only once it has something to save.
 */
static void list_with_node(struct bl_input *in)
{
    in->next_lossy_input = in->node->lossy_inputs;
    in->node->lossy_inputs = in;
}

void bl_input_join_wire(struct bl_input *in)
{
    struct bl_port *port = in->port;
    if (!in->node || in->node->base.part != port->part || !bl_is_lane_input(port))
        return;
    bl_input_receives(in, &bl_instrument_receiver);
    if (port->farads > 0)
        in->baseline = bl_baseline_new(in);
    if (!port->channel && !in->baseline)
        return;
    in->next_lossy_reader = port->lossy_readers;
    port->lossy_readers = in;
    if (in->baseline)
        list_with_node(in);
}

void bl_input_receives(struct bl_input *in, const struct bl_link_receiver *receiver)
{
    in->receives = receiver && bl_is_lane_input(in->port);
    if (receiver)
        in->receiver = *receiver;
}

static struct bl_link link_of(const struct bl_input *in, const struct bl_line *line)
{
    const double rate = bl_clock_nominal_hertz(&line->edges.clock);
    return (struct bl_link){in->port->channel, rate, bl_driver_of(&line->electrical, rate),
                            in->receiver};
}

/* An eye's ratio has two digits, which a float does not hold exactly. */
static double earlier_ber(const struct bl_line *line)
{
    return line->electrical.ber > 0 ? bl_round_ber(line->electrical.ber) : 0;
}

/* Whether the eye is so far open that no bit could be hit, and it need not be worked out. */
static bool is_plainly_clean(const struct bl_link *link)
{
    const struct bl_link_driver *driver = &link->driver;
    const struct bl_link_receiver *receiver = &link->receiver;
    if (link->channel || receiver->eq || driver->deemphasis_db > 0 ||
        driver->swing < 2 * receiver->sensitivity || driver->rise_time * link->bit_rate > 0.6)
        return false;
    const struct bl_jitter jitter = bl_jitter_add(driver->jitter, receiver->jitter);
    const double on_edges = 1.5 * driver->rise_time * receiver->sensitivity / driver->swing;
    return (jitter.dj + DEEPEST_SPAN * jitter.rj + on_edges) * link->bit_rate < 0.9;
}

/* The key is the wire's, so that all who read one pin see the same errors. */
static struct bl_bits with_errors(const struct bl_input *in, const struct bl_line *line,
                                  uint64_t sampler, double ratio)
{
    if (ratio <= 0 || line->bits.count == 0)
        return line->bits;
    struct bl_span span = {.kind = BL_SPAN_BITS,
                           .edges = line->edges,
                           .data = line->bits.data,
                           .offset = line->bits.offset};
    const uint64_t wire = bl_random_key(in->port->part->random_key, in->port->name);
    const struct bl_error_cells cells = bl_error_cells_of(
        bl_random_at(wire, sampler), ratio, in->port->part->format->dense_errors_by_word);
    bl_span_add_errors(&span, in->group, 1, &cells, line->from);
    return (struct bl_bits){span.data, span.offset, line->bits.count};
}

/* A receiver's own jitter is left out, as on an ideal wire: a part that passes it on adds that. */
static void describe_arrival(const struct bl_reception *reception, struct bl_electrical *state)
{
    const struct bl_link *link = &reception->link;
    const struct bl_jitter all = reception->eye.jitter, own = link->receiver.jitter;
    state->ber = (float)reception->eye.ber;
    if (link->channel)
        state->swing_v = (float)fmax(reception->eye.amplitude, 1e-4); /* zero means unknown */
    if (link->channel || link->receiver.eq || link->driver.deemphasis_db > 0) {
        state->dj_s = (float)fmax(all.dj - own.dj, link->driver.jitter.dj);
        state->rj_s = (float)sqrt(fmax(all.rj * all.rj - own.rj * own.rj, 0));
    }
}

bool bl_line_receive(struct bl_input *in, struct bl_line *line)
{
    if (in->baseline)
        bl_baseline_reach(in->baseline, line);
    if (line->state != BL_LINE_BITS || bl_clock_is_lone(&line->edges.clock))
        return in->seen.reception && in->seen.reception->eye.inverted;
    const struct bl_link link = link_of(in, line);
    if (!in->baseline && is_plainly_clean(&link))
        return false;
    const struct bl_reception *reception = line->reception =
        bl_reception_of(in, &link, earlier_ber(line));
    if (link.channel && !in->seen.reception && !in->baseline && in->node)
        list_with_node(in);
    if (link.channel)
        in->seen = (struct bl_last_reception){reception, line->until};
    const struct bl_bits sent = line->bits;
    /* The eye has the jitter of earlier wires in it, whose errors are already in the bits. */
    line->bits = with_errors(in, line, 0, reception->eye.ber - reception->earlier_ber);
    if (in->baseline)
        bl_baseline_follow(in->baseline, sent, line);
    describe_arrival(reception, &line->electrical);
    return reception->eye.inverted;
}

/* Even on an ideal wire; NULL for bits that have no clock. */
static const struct bl_eye *eye_of(struct bl_input *in, const struct bl_line *line)
{
    if (line->reception)
        return &line->reception->eye;
    if (bl_clock_is_lone(&line->edges.clock))
        return NULL;
    const struct bl_link link = link_of(in, line);
    return &bl_reception_of(in, &link, earlier_ber(line))->eye;
}

struct bl_bits bl_line_sample_at(struct bl_input *in, const struct bl_line *line, double offset,
                                 bool only_errors)
{
    const struct bl_eye *eye = eye_of(in, line);
    const double ratio = eye ? bl_eye_ber_at(eye, offset) : 0;
    if (!only_errors)
        return with_errors(in, line, 1, eye ? ratio - eye->ber : 0);
    const size_t size = bl_bytes_for_bits(line->bits.count);
    struct bl_line zeros = *line;
    zeros.bits =
        (struct bl_bits){memset(bl_group_take(in->group, size), 0, size), 0, line->bits.count};
    return with_errors(in, &zeros, 1, ratio);
}
