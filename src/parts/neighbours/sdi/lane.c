#include "parts/neighbours/sdi/lane.h"
#include "kit/measure.h"

#include <math.h>

/* Within the 135 ps that ST 424 allows. */
#define FAST_EDGE_S 100e-12F

enum bl_lane_speed bl_lane_speed_of(double hertz, double ppm)
{
    /* ST 259 level C, ST 292-1 and ST 424. */
    static const struct {
        double hertz;
        enum bl_lane_speed speed;
    } rates[] = {{270e6, BL_SD},
                 {1485e6, BL_HD},
                 {1485e6 / 1.001, BL_HD},
                 {2970e6, BL_3G},
                 {2970e6 / 1.001, BL_3G}};
    for (size_t i = 0; i < BL_COUNT(rates); i++) {
        if (fabs(hertz - rates[i].hertz) * 1e6 <= (ppm + 1e-3) * rates[i].hertz)
            return rates[i].speed;
    }
    return BL_NOT_SDI;
}

struct bl_lane bl_lane_build(struct bl_node *node)
{
    const struct bl_part *part = node->part;
    return (struct bl_lane){bl_node_reads(node, bl_port(part, "in", 0), BL_DATA),
                            bl_node_reads(node, bl_port(part, "mute", 0), BL_CONTROL),
                            bl_node_drives(node, bl_port(part, "out", 0)),
                            BL_MAX(bl_option(part, "delay")->integer, 1),
                            {.swing_v = (float)bl_option(part, "swing")->real,
                             .rise_s = FAST_EDGE_S,
                             .dj_s = (float)bl_seconds(bl_option(part, "dj")->integer),
                             .rj_s = (float)bl_seconds(bl_option(part, "rj")->integer)}};
}

double bl_lane_hertz(const struct bl_line *line)
{
    const bool has_rate = line->state == BL_LINE_BITS && !bl_clock_is_lone(&line->edges.clock);
    return has_rate ? bl_line_hertz(line) : 0;
}

void bl_lane_receive(struct bl_node *node, const struct bl_lane *lane,
                     struct bl_lane_receiver *known,
                     struct bl_link_receiver (*make)(const struct bl_part *part, double hertz),
                     struct bl_line *line)
{
    double hertz = bl_lane_hertz(line);
    if (bl_clock_is_steered(&line->edges.clock))
        hertz = bl_clock_nominal_hertz(&line->edges.clock);
    if (hertz > 0 && hertz != known->hertz)
        *known = (struct bl_lane_receiver){hertz, make(node->part, hertz)};
    bl_input_receives(lane->in, &known->receiver);
    bl_line_arrives(lane->in, line);
}

/* The rate is only known once the line has been read, so it is first read as it was sent. */
bool bl_lane_next(struct bl_node *node, const struct bl_lane *lane, struct bl_lane_receiver *known,
                  struct bl_link_receiver (*make)(const struct bl_part *part, double hertz),
                  bl_time *cursor, bl_time until, struct bl_line *line)
{
    bl_input_receives(lane->in, NULL);
    if (!bl_next_line(lane->in, cursor, until, line))
        return false;
    bl_lane_receive(node, lane, known, make, line);
    return true;
}

struct bl_line bl_line_take_before(struct bl_line *line, bl_time time)
{
    struct bl_line front = *line;
    front.until = line->from = time;
    if (line->state != BL_LINE_BITS)
        return front;
    const size_t all = line->edges.count;
    const size_t taken = time == line->until ? all : bl_edges_before(&line->edges, time);
    front.edges.count = front.bits.count = taken;
    line->edges = bl_edges_slice(&line->edges, taken, all - taken);
    line->bits = bl_bits_slice(line->bits, taken, all - taken);
    return front;
}

struct bl_electrical bl_lane_buffered(const struct bl_lane *lane, const struct bl_line *line)
{
    const struct bl_electrical *in = &line->electrical;
    struct bl_electrical out = lane->driver;
    /* Beyond a whole bit, more jitter changes nothing. Without a cap it would grow round a ring. */
    const float bit_s = (float)(1 / bl_clock_hertz(&line->edges.clock));
    out.dj_s = BL_MIN(out.dj_s + in->dj_s, BL_MAX(bit_s, out.dj_s));
    out.rj_s = out.dj_s < bit_s ? sqrtf(out.rj_s * out.rj_s + in->rj_s * in->rj_s) : out.rj_s;
    out.ppm = in->ppm;
    out.ber = in->ber;
    return out;
}

void bl_lane_send(const struct bl_lane *lane, const struct bl_line *line,
                  const struct bl_electrical *electrical)
{
    const bool passes = electrical && !bl_level(lane->mute);
    if (line->from == line->until)
        return;
    if (passes && line->state == BL_LINE_BITS)
        bl_forward_line(lane->out, line, lane->delay, false, electrical);
    else
        bl_drive_steady(lane->out, line->from + lane->delay,
                        passes && line->state == BL_LINE_STEADY && line->high, &lane->driver);
}

void bl_lane_check_top_rate(struct bl_node *node, size_t rule, struct bl_episode *episode,
                            const struct bl_lane *lane, const struct bl_line *line)
{
    const double hertz = bl_lane_hertz(line);
    BL_COVER(node, hertz > 0, rule);
    if (hertz > 0)
        bl_cover_range(node, rule,
                       (struct bl_allowed_range){"the line's rate", "b/s", 0, BL_LANE_TOP_RATE},
                       hertz);
    if (bl_lasts(episode, hertz > BL_LANE_TOP_RATE * (1 + 1e-9), 0, line->from, line->until))
        bl_raise(node, rule, episode->since, 1,
                 "%s gets %s, but the part works up to %s. Lower the rate.",
                 bl_input_name(lane->in), bl_show(hertz, "b/s").text,
                 bl_show(BL_LANE_TOP_RATE, "b/s").text);
}

bool bl_lane_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const struct bl_port *mute = bl_port(part, "mute", 0);
    bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "in", 0)});
    bl_needs(why, (struct bl_need){BL_NEED_TIME, .time = bl_option(part, "delay")->integer});
    const bool is_muted = bl_is_lane(output) && bl_look(why, mute).reading.value;
    if (is_muted)
        bl_blame(why, BL_CAUSE_OFF, mute, "%s is muted", part->name);
    return is_muted;
}
