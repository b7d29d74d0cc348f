/* A part that states levels: a 5 V inverter with TTL inputs, and an open-drain copy of its output.
 */
#include <bitlane/part.h>

static void follow(struct bl_node *node)
{
    bl_set(node, "Y", !bl_get(node, "A"));
    bl_set(node, "OD", !bl_get(node, "A"));
}

static const struct bl_pin_def pins[] = {
    {"A", 1, BL_IN}, {"Y", 1, BL_OUT}, {"OD", 1, BL_TRISTATE, .open_drain = true}, {0}};
static const struct bl_supply supplies[] = {{"VCC", 5, {{4.5, 5.5}}, .rating = 7}, {0}};
static const struct bl_pin_levels levels[] = {
    {"A", "VCC", .input_low = {0.8}, .input_high = {2}, .rating_high = {0.5, 1}},
    {"Y OD", "VCC", .output_low = {0.4}, .output_high = {2.4}, .output_amps = 4e-3},
    {0}};
static const struct bl_pin_watch watches[] = {{"A", BL_BOTH_EDGES, follow}, {0}};
static const struct bl_easy easy = {.power_up = follow, .watches = watches};

static const struct bl_part_type inverter = {"inverter", .pins = pins, .supplies = supplies,
                                             .levels = levels, .easy = &easy};

BL_PLUGIN(&inverter);
