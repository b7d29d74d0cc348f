/* Times SDI's lines, to tell whether they come at a rate that their format has. */
#ifndef BL_PARTS_INSTRUMENTS_SDI_VIDEO_RATE_H
#define BL_PARTS_INSTRUMENTS_SDI_VIDEO_RATE_H

#include "kit/kit.h"
#include "protocols/sdi/receiver.h"

/* It starts zeroed, and is zeroed again when lock changes. */
struct bl_video_rate {
    uint32_t lines; /* in a row that were in place, since `from` */
    bl_time from;
    bool is_wrong;
};

/* At the end of each line. It raises `rule` once each time that the rate goes wrong. */
void bl_video_rate_check(struct bl_video_rate *rate, struct bl_node *node, size_t rule,
                         const struct bl_sdi_receiver *receiver, bl_time time);

#endif
