/* For a part that plays a recording. */
#ifndef BL_KIT_REPLAY_H
#define BL_KIT_REPLAY_H

#include "bitlane/part.h"

/* During `build`: this output's times are only known this well, as a recording's are. */
void bl_signal_set_resolution(struct bl_signal *out, bl_time resolution);

/* For a pin that `replays`: once the host drives it from `time` on, the host overrides it. */
void bl_port_replay_ends(struct bl_port *port, bl_time time);

#endif
