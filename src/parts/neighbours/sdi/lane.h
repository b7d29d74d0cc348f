/* What the cable equaliser, the reclocker and the cable driver share: one lane in, and one out. */
#ifndef BL_PARTS_NEIGHBOURS_SDI_LANE_H
#define BL_PARTS_NEIGHBOURS_SDI_LANE_H

#include "kit/checks.h"
#include "kit/line_tracker.h"

/* 3G is 2.97 Gb/s, and parts that are sold for it are rated a little beyond. */
#define BL_LANE_TOP_RATE 3.0e9

enum bl_lane_speed { BL_NOT_SDI, BL_SD, BL_HD, BL_3G };

/* The SDI rate that a line is within `ppm` of. HD and 3G each include their 1/1.001 twin. */
enum bl_lane_speed bl_lane_speed_of(double hertz, double ppm);

struct bl_lane {
    struct bl_input *in;
    struct bl_input *mute;
    struct bl_signal *out;
    bl_time delay;
    struct bl_electrical driver; /* with only the part's own jitter */
};

/* clang-format off */
#define BL_LANE_OPTIONS(delay, dj, rj)                                                             \
    {"delay", BL_OPTION_TIME, delay, "From in to out", .most = BL_MS},                             \
    {"swing", BL_OPTION_VOLTAGE, "800mV", "Of the output, peak to peak", .least = 0.01, .most = 3},\
    {"dj", BL_OPTION_TIME, dj, "The output's own deterministic jitter, peak to peak",              \
     .most = BL_US},                                                                               \
    {"rj", BL_OPTION_TIME, rj, "And its random jitter, RMS", .most = BL_US}

#define BL_LANE_MUTE_PIN {"mute", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High holds out still"}
/* clang-format on */

/* During `build`, for the pins `in`, `mute` and `out`, and BL_LANE_OPTIONS. */
struct bl_lane bl_lane_build(struct bl_node *node);

/* A receiver that depends on the bit rate. It belongs in a node's state, and starts zeroed. */
struct bl_lane_receiver {
    double hertz;
    struct bl_link_receiver receiver;
};

/* bl_next_line(), with the receiver that `make` gives for the rate of each stretch. */
bool bl_lane_next(struct bl_node *node, const struct bl_lane *lane, struct bl_lane_receiver *known,
                  struct bl_link_receiver (*make)(const struct bl_part *part, double hertz),
                  bl_time *cursor, bl_time until, struct bl_line *line);

/* The second half of that, for a stretch that has been read with no receiver. */
void bl_lane_receive(struct bl_node *node, const struct bl_lane *lane,
                     struct bl_lane_receiver *known,
                     struct bl_link_receiver (*make)(const struct bl_part *part, double hertz),
                     struct bl_line *line);

/* The rate of a stretch as a receiver judges it, or 0 if it has no clocked bits. */
double bl_lane_hertz(const struct bl_line *line);

/* Takes the part before `time` off the front of a stretch. */
struct bl_line bl_line_take_before(struct bl_line *line, bl_time time);

/* The output of a stage that does not retime: the line's jitter, with the part's own added. */
struct bl_electrical bl_lane_buffered(const struct bl_lane *lane, const struct bl_line *line);

/* Sends a stretch on, unless the part is muted. With no `electrical`, the output stands still. */
void bl_lane_send(const struct bl_lane *lane, const struct bl_line *line,
                  const struct bl_electrical *electrical);

/* Raises `rule` once each time that the line goes above BL_LANE_TOP_RATE. */
void bl_lane_check_top_rate(struct bl_node *node, size_t rule, struct bl_episode *episode,
                            const struct bl_lane *lane, const struct bl_line *line);

/* For `explain`: the needs of any of these parts. True if it has blamed `mute`. */
bool bl_lane_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why);

#endif
