/* CYV15G0403TB: four serializers of ten-bit words. */
#include "parts/chips/hotlink/parts.h"
#include "parts/chips/hotlink/tables.h"

#define SHEET "CYV15G0403TB"

static const struct bl_pin_def pins[] = {
    {"TXD#", 10, BL_IN, .help = "The word to send, bit 0 first", BL_HL_EACH},
    BL_HL_PINS(5),
    {NULL}};

static const struct bl_pin_levels levels[] = {BL_HL_LEVELS, {NULL}};
static const struct bl_option options[] = {BL_HL_OPTIONS, {NULL}};
static const struct bl_counter_def counters[] = {BL_HL_COUNTERS, {NULL}};
static const struct bl_option start_arguments[] = {BL_HL_START_ARGUMENTS, {NULL}};
static const struct bl_option bist_arguments[] = {
    BL_HL_CHANNEL_ARGUMENT, {"transmit", BL_OPTION_BOOL, "true", "Send the sequence"}, {NULL}};
static const struct bl_verb verbs[] = {BL_HL_VERBS, {NULL}};

static const struct bl_rule rules[] = {
    BL_HL_RULE_ROWS(SHEET, "Table 1"),
    [BL_HL_RESET_MISSING] = {BL_RESET_MISSING, BL_DOCUMENTED, "RESET is pulsed after power-up",
                             SHEET ", Device Configuration Strategy"},
    [BL_HL_RESERVED_SETTING] = {BL_RESERVED_SETTING, BL_DOCUMENTED,
                                "No TXRATE=1 with SPDSEL low, no 1 in a must-be-zero bit, and "
                                "SCANEN2 and TMEN3 stay low",
                                SHEET ", Pin Definitions and Tables 1 and 3"},
    [BL_HL_TEMPERATURE] = {BL_TEMPERATURE_OUT_OF_RANGE, BL_DOCUMENTED,
                           "The ambient temperature is 0 to 70 °C", SHEET ", Operating Range"},
    [BL_HL_STATIC_LATCH] = {BL_STATIC_LATCH_UNSET, BL_INFERRED,
                            "The must-be-zero bits, which reset to 1, are cleared before a channel "
                            "is enabled",
                            SHEET ", Table 3"}};

static const struct bl_fidelity fidelity[] = {
    BL_HL_FIDELITY,
    {"Error character", BL_INFERRED, "1001111000 is sent in that order: C0.7, or TXD 0x079"},
    {"Output jitter", BL_INFERRED,
     "The datasheet's 76 ps (HD, for SPDSEL high) and 200 ps (SD) over 10,000 hits are taken as "
     "random jitter, and REFCLK's own is added"},
    {NULL}};

static const char *const bus_pins[] = {BL_HL_BUS_PINS, NULL};

static const char *const scanned[] = {"TXD#", BL_HL_SCANNED, NULL};

static const struct bl_tap_def tap = {
    .type = &bl_cyv15g0403tb_type,
    .number = "0403",
    .rows = scanned,
    .idcode = 0x0C810069,
    BL_HL_TAP,
};

static const struct bl_part_file files[] = {BL_TAP_FILES(&tap), {NULL}};

static bool build(struct bl_part *part, struct bl_error *error)
{
    return bl_hotlink_build(part, NULL, error) &&
           bl_tap_build(part, &tap, (struct bl_tap_bist){0}, error);
}

static void serial_ends(double bit_rate, struct bl_serial_ends *ends)
{
    bl_hotlink_describe_driver(false, bit_rate, ends);
}

const struct bl_part_type bl_cyv15g0403tb_type = {
    .name = "cyv15g0403tb",
    .summary = "Quad HOTLink II serializer, 195 to 1500 Mb/s",
    .is_chip = true,
    .pins = pins,
    .options = options,
    .supplies = bl_hotlink_supplies,
    .levels = levels,
    .counters = counters,
    .verbs = verbs,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .files = files,
    .bus_pins = bus_pins,
    .data_size = sizeof(struct bl_hotlink_part),
    .build = build,
    .explain = bl_hotlink_explain,
    .peek = bl_hotlink_peek,
    .serial_ends = serial_ends,
    .attach = bl_hotlink_attach,
    .gauge = bl_hotlink_gauge,
    .finish = bl_hotlink_finish};
