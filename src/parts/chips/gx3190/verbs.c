/* The table of verbs. Each goes through the shipped driver, and so through the host pins. */
#include "parts/chips/gx3190/verbs.h"

static enum bl_gx3190_port selected_port(const struct bl_bus *bus)
{
    return bus->read(bus->context, BL_GX_BUS_HOST_SP) ? BL_GX3190_GSPI : BL_GX3190_APPI;
}

void bl_gx_attach(struct bl_part *part, const struct bl_bus *bus)
{
    struct bl_gx_chip *chip = part->data;
    bl_gx3190_init(&chip->driver, bus, selected_port(bus), &chip->config.layout.map);
    chip->driver.slowdown = (uint32_t)bl_option(part, "host_slowdown")->integer;
}

const struct bl_gx3190 *bl_gx_driver(const struct bl_call *call)
{
    if (chip_of(call)->driver.port != selected_port(call->bus))
        bl_gx_attach(call->part, call->bus);
    return &chip_of(call)->driver;
}

static bool run_reset(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_gx3190_reset(bl_gx_driver(call));
    return true;
}

static bool run_start(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_gx3190_start(bl_gx_driver(call));
    return true;
}

#define ARGUMENTS(...) ((const struct bl_option[]){__VA_ARGS__, {NULL}})
#define CHOICES(...) .choices = ((const char *const[]){__VA_ARGS__, NULL})

/* clang-format off */
#define TARGET                                                                                 \
    {"addr", BL_OPTION_INTEGER, .help = "The register", .most = BL_GX3190_ADDRESSES - 1},      \
    {"field", BL_OPTION_TEXT, .help = "In place of addr, a field by its name"},                \
    {"index", BL_OPTION_INTEGER, .help = "The field's port or sensor", .most = UINT16_MAX}
#define OUTPUTS {"output", BL_OPTION_INTEGERS, .help = "A number, list or range", .required = true}
#define SWING(default_value) {"swing", BL_OPTION_VOLTAGE, default_value, "200mV, 400mV, 800mV or 1200mV"}
#define EXTERNAL {"external", BL_OPTION_BOOL, "false", "Input 288 or 289 is its EXT_PG pin"}
#define ROUTES                                                                                 \
    {"input", BL_OPTION_INTEGERS, .help = "Their input; a list is dealt out in turn"},         \
    OUTPUTS, SWING("800mV"), EXTERNAL,                                                         \
    {"invert", BL_OPTION_BOOL, "false", "Inverts the outputs"},                                \
    {"off", BL_OPTION_BOOL, "false", "Powers the outputs down"}
#define STROBE {"strobe", BL_OPTION_INTEGER, "0", "The number of its UPDATE_EN pin", .most = 7}
#define TRACE {"trace", BL_OPTION_LENGTH, .help = "The length of FR4 to make up for"}
#define DIVIDE                                                                                 \
    {"divide", BL_OPTION_CHOICE, .help = "Uses the external clock, divided by this",           \
     CHOICES("2", "4", "22")}
#define PROBE                                                                                  \
    {"input", BL_OPTION_INTEGER, .help = "Its data is 1.485 or 2.97 Gb/s", .required = true},  \
    {"checker", BL_OPTION_INTEGER, "0", "Which checker", .most = 1}, EXTERNAL,                 \
    {"min_width", BL_OPTION_REAL, "0", "The least width that passes, in UI", .most = 1}

const struct bl_verb bl_gx_verbs[] = {
    {"reset", "Holds RESET low for 10 ms, and waits until the chip is ready", .run = run_reset},
    {"start", "Initialises the matrix, once after reset or power-up", .run = run_start},
    {"write", "Writes a register, or a field, with legal timing and no checks",
     ARGUMENTS(TARGET,
               {"value", BL_OPTION_INTEGERS, .help = "A word, or a list for auto-increment",
                .required = true, .most = UINT16_MAX}),
     bl_gx_check_write, bl_gx_run_write},
    {"read", "Reads a register or a field",
     ARGUMENTS(TARGET,
               {"expect", BL_OPTION_INTEGERS, .help = "A word, or a list for auto-increment",
                .most = UINT16_MAX}),
     bl_gx_check_read, bl_gx_run_read},
    {"route", "Switches now, and powers both ends up", ARGUMENTS(ROUTES), bl_gx_check_route,
     bl_gx_run_route},
    {"stage", "Stages a salvo for a strobe's next rising edge", ARGUMENTS(ROUTES, STROBE),
     bl_gx_check_stage, bl_gx_run_stage},
    {"strobe", "Pulses a strobe by software, and waits for the switch", ARGUMENTS(STROBE),
     .run = bl_gx_run_strobe},
    {"input", "Sets inputs up, and powers them up or down",
     ARGUMENTS({"input", BL_OPTION_INTEGERS, .help = "A number, list or range", .required = true},
               TRACE,
               {"eq", BL_OPTION_INTEGER, .help = "EQ_BOOST, in place of trace", .most = 3},
               {"termination", BL_OPTION_BOOL, .help = "Ties the common mode to VCC_IN"},
               {"off", BL_OPTION_BOOL, "false", "Powers the inputs down"}),
     bl_gx_check_input_setup, bl_gx_run_input_setup},
    {"output", "Sets outputs' de-emphasis and swing", ARGUMENTS(OUTPUTS, TRACE, SWING(NULL)),
     bl_gx_check_output_setup, bl_gx_run_output_setup},
    {"generate", "Starts or stops a pattern generator, which is input 288 or 289",
     ARGUMENTS({"generator", BL_OPTION_INTEGER, "0", "Which generator", .most = 1},
               {"pattern", BL_OPTION_CHOICE, "prbs7", "What it sends",
                CHOICES("prbs7", "prbs15", "prbs23", "square")},
               {"rate", BL_OPTION_RATE, "2.97Gb/s", "270Mb/s or 2.97Gb/s"},
               DIVIDE,
               {"off", BL_OPTION_BOOL, "false", "Stops it"}),
     bl_gx_check_generate, bl_gx_run_generate},
    {"prbs", "Expects a checker to find no error on an input; it takes over that MON output",
     ARGUMENTS({"input", BL_OPTION_INTEGER, .help = "Where the pattern arrives", .required = true},
               {"checker", BL_OPTION_INTEGER, "0", "Which checker", .most = 1},
               {"pattern", BL_OPTION_CHOICE, "prbs7", "What it expects",
                CHOICES("prbs7", "prbs15", "prbs23")},
               {"words", BL_OPTION_CHOICE, "6554", "How many ten-bit words to compare",
                CHOICES("13", "26", "3277", "6554", "838861", "1677722")},
               {"invert", BL_OPTION_BOOL,
                .help = "Whether the data must be inverted to fit; by default either passes"},
               EXTERNAL, DIVIDE),
     bl_gx_check_prbs, bl_gx_run_prbs},
    {"eye", "Measures an input's eye, and expects it open; it takes over that MON output",
     ARGUMENTS(PROBE), bl_gx_check_prbs, bl_gx_run_eye},
    {"tune", "Runs `eye` at each EQ_BOOST, and keeps the widest", ARGUMENTS(PROBE),
     bl_gx_check_tune, bl_gx_run_tune},
    {"temperature", "Reads an ADC, which takes 10 ms, and expects the result within limits",
     ARGUMENTS({"sensor", BL_OPTION_INTEGER, "0", "Which ADC", .most = 3},
               {"min", BL_OPTION_TEMPERATURE, "-40C", "The lowest that passes"},
               {"max", BL_OPTION_TEMPERATURE, "126C", "The highest that passes"}),
     .run = bl_gx_run_temperature},
    {NULL},
};
/* clang-format on */
