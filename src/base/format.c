#include "base/format.h"

const struct bl_format *bl_format(uint32_t number)
{
    static const struct bl_format formats[] = {
        {.number = 1, .outage_fails_bounds = false, .clock_margin_ppm = 0, .most_sender_ppm = 1500},
        {.number = 2,
         .outage_fails_bounds = true,
         .clock_margin_ppm = 100,
         .most_sender_ppm = 10000,
         .refused_step_fails_run = true,
         .channels_take_time = true,
         .crosspoint_delay_by_path = true,
         .dense_errors_by_word = true,
         .sdi_reframes_at_switch = true,
         .sdi_drops_row_for_field_order = true,
         .jtag_as_sibling = true},
    };
    return &formats[number - BL_OLDEST_FORMAT];
}
