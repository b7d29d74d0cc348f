/* A channel's two serial outputs: their enables, their source and their electrical state. */
#include <math.h>

#include "parts/chips/hotlink/chip.h"

struct wiring {
    float swing_v;
    struct bl_input *settings, *spdsel, *refclk, *serial;
    struct bl_input *lpen, *rclken, *recovered; /* NULL in the serializer */
    struct bl_signal *outputs[2];
};

/* AC tables. The serializer's jitter is the spread of 10,000 hits, which is 7.44 sigma. */
static struct bl_electrical own_edges(bool transceiver, enum bl_three_level speed)
{
    static const float rise_s[] = {[BL_LOW] = 1000e-12F, [BL_MID] = 500e-12F, [BL_HIGH] = 270e-12F};
    return (struct bl_electrical){
        .rise_s = rise_s[speed],
        .dj_s = transceiver ? 25e-12F : 0,
        .rj_s = (float)(transceiver ? 11e-12 : (speed == BL_HIGH ? 76e-12 : 200e-12) / 7.44)};
}

static struct bl_electrical electrical(const struct bl_node *node)
{
    const struct wiring *wiring = node->wiring;
    const bool transceiver = bl_hotlink_is_transceiver(node->part);
    struct bl_electrical drive = own_edges(transceiver, bl_three_level(wiring->spdsel));
    const struct bl_wave *refclk = bl_wave(wiring->refclk);
    const bool reclocked = transceiver && bl_level(wiring->rclken);
    const double own_rj_s = drive.rj_s;
    const double reference_rj_s = refclk && !reclocked ? refclk->jitter_s : 0;
    drive.rj_s = (float)sqrt(own_rj_s * own_rj_s + reference_rj_s * reference_rj_s);
    drive.swing_v = wiring->swing_v;
    drive.supply_v = (float)node->part->supplies[0];
    const float high_v = drive.supply_v - 0.35F; /* the middle of VOHC */
    drive.common_mode_v = high_v - wiring->swing_v / 4;
    return drive;
}

void bl_hotlink_describe_driver(bool transceiver, double bit_rate, struct bl_serial_ends *ends)
{
    *ends->driver = own_edges(transceiver, bit_rate > 800e6   ? BL_HIGH
                                           : bit_rate > 400e6 ? BL_MID
                                                              : BL_LOW);
    ends->driver->swing_v = 1.1F; /* the default of the option `swing` */
    ends->least_rate = 195e6;
    ends->most_rate = 1500e6;
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    if (!bl_hotlink_acts(wiring->settings))
        return;
    const struct bl_hotlink_settings settings = bl_hotlink_settings(bl_level(wiring->settings));
    const struct bl_electrical drive = electrical(node);
    const bool looped = wiring->lpen && bl_level(wiring->lpen);
    for (size_t i = 0; i < BL_COUNT(wiring->outputs); i++) {
        if (!settings.outputs[i])
            bl_release(wiring->outputs[i], from + 1);
        else if (looped)
            bl_drive_steady(wiring->outputs[i], from + 1, true, &drive);
    }
    if (!settings.transmit || looped)
        return;

    struct bl_input *source =
        wiring->rclken && bl_level(wiring->rclken) ? wiring->recovered : wiring->serial;
    struct bl_line line;
    for (bl_time at = from; bl_next_line(source, &at, until, &line);)
        for (size_t i = 0; i < BL_COUNT(wiring->outputs); i++)
            if (settings.outputs[i])
                bl_forward_line(wiring->outputs[i], &line, 1, false, &drive);
}

void bl_hotlink_add_line_drivers(struct bl_part *part, struct bl_hotlink_path *path)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring)};
    struct bl_node *node = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->swing_v = (float)bl_option(part, "swing")->real;
    wiring->settings = bl_node_reads(node, path->settings, BL_CONTROL);
    wiring->spdsel = bl_hotlink_reads(node, path, "SPDSEL#", BL_CONTROL);
    wiring->refclk = bl_reads_reference(node, path->refclk);
    wiring->serial = bl_node_reads(node, path->serial, BL_DATA);
    wiring->outputs[0] = bl_hotlink_drives(node, path, "OUT#1");
    wiring->outputs[1] = bl_hotlink_drives(node, path, "OUT#2");
    if (path->recovered) {
        wiring->lpen = bl_hotlink_reads(node, path, "LPEN#", BL_CONTROL);
        wiring->rclken = bl_hotlink_reads(node, path, "RCLKEN#", BL_CONTROL);
        wiring->recovered = bl_node_reads(node, path->recovered, BL_DATA);
    }
}
