/*
 * The GX3190's digital core: its registers, strobes and thermometers. It is pointer-free, and
 * tells the lanes what to do through hooks.
 */
#ifndef BL_PARTS_CHIPS_GX3190_CORE_H
#define BL_PARTS_CHIPS_GX3190_CORE_H

#include "base/units.h"
#include "parts/chips/gx3190/layout.h"
#include "parts/chips/gx3190/rules.h"
#include "parts/chips/gx3190/settings.h"

/* VCC_25_VCO0 to VCC_25_VCO2, and VCC_VCO_DIGITAL, which must always be connected. */
enum { BL_GX_VCO_DIGITAL = 3, BL_GX_VCOS };

/* Figure 3-3, notes 5 to 8: the VCO that clocks each block. */
static inline uint32_t bl_gx_checker_vco(uint32_t unit)
{
    return unit;
}

static inline uint32_t bl_gx_generator_vco(uint32_t unit)
{
    return unit == 0 ? BL_GX_VCO_DIGITAL : 2;
}

static inline uint32_t bl_gx_sensor_vco(uint32_t sensor)
{
    static const uint8_t vcos[BL_GX3190_SENSORS] = {0, BL_GX_VCO_DIGITAL, 1, 2};
    return vcos[sensor];
}

/* What the board fixes. */
struct bl_gx_config {
    struct bl_gx_layout layout;
    double output_volts[3];       /* VCC_OUT1, VCC_OUT2, and VCC_25_A for the monitors */
    bool vco_is_open[BL_GX_VCOS]; /* its supply is, so the blocks that it clocks do nothing */
    double case_celsius;
    double sensor_error;
    bl_time switch_time;
    bl_time longest_delay; /* of any path, at the part's corner */
};

static inline double bl_gx_output_volts(const struct bl_gx_config *config, uint32_t output)
{
    return config->output_volts[output < BL_GX3190_PINS ? output % 2 : 2];
}

/* The nominal 1.2, 1.8 or 2.5 V, in tenths, that a supply is nearest to. */
static inline uint32_t bl_gx_supply_class(double volts)
{
    return volts < 1.5 ? 12 : volts < 2.15 ? 18 : 25;
}

struct bl_gx_core_hooks {
    void (*output)(void *context, bl_time time, uint32_t output, union bl_gx_output before,
                   union bl_gx_output setting);
    void (*input)(void *context, bl_time time, uint32_t input, union bl_gx_input setting);
    void (*generator)(void *context, bl_time time, uint32_t unit, union bl_gx_generator setting);
    void (*checker)(void *context, bl_time time, uint32_t unit, const struct bl_gx_test *test);
    union bl_gx_status (*status)(void *context, bl_time time, uint32_t unit);
    void (*broken)(void *context, bl_time time, enum bl_gx_rule rule, const char *message);
    void (*note)(void *context, bl_time time, const char *message);
};

struct bl_gx_call {
    const struct bl_gx_config *config;
    const struct bl_gx_core_hooks *hooks;
    void *context;
    bl_time time;
};

/* Table 2-4: the longest from an input to an output, and that less the greatest difference. */
#define BL_GX_PROPAGATION_DELAY (6 * BL_NS)
#define BL_GX_SHORTEST_DELAY (BL_NS / 2)

/* Room for every output, and for as many writes as fit in one switching time. */
enum { BL_GX_QUEUE = 512 };

/* What makes an output change. */
struct bl_gx_cause {
    bl_time time;
    enum { BL_GX_BY_RESET, BL_GX_BY_WRITE, BL_GX_BY_SOFT_STROBE, BL_GX_BY_STROBE_PIN } kind;
    uint32_t number; /* the address, or the strobe */
};

struct bl_gx_core {
    uint16_t words[BL_GX3190_ADDRESSES];
    union bl_gx_output outputs[BL_GX3190_PORTS];
    double cycle_scale;       /* the core clock's period over its usual one; the caller sets it */
    bl_time reference_period; /* likewise */

    /* Routes that a strobe has taken and the matrix has yet to show. */
    struct {
        bl_time due[BL_GX_QUEUE];
        struct bl_gx_cause cause[BL_GX_QUEUE];
        uint16_t output[BL_GX_QUEUE];
        uint16_t route[BL_GX_QUEUE];
        uint32_t first, count;
        uint16_t newest[BL_GX3190_PINS]; /* the output's last entry plus one, or 0 */
    } queue;
    struct bl_gx_cause cause; /* of the changes that the hooks are being told of */
    uint8_t armed;            /* strobes that have risen, whose fall initialises the matrix */
    bool initialised;

    bl_time conversion_due[BL_GX3190_SENSORS];
    bool generating[2];
    uint8_t test_serial[2];
};

void bl_gx_core_reset(struct bl_gx_core *core, const struct bl_gx_call *call);

/* When reset ends. */
void bl_gx_core_wake(struct bl_gx_core *core, const struct bl_gx_call *call);

void bl_gx_core_write(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t address,
                      uint16_t word);
uint16_t bl_gx_core_read(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t address);

/* False, with a finding, for an address that the map lacks. */
bool bl_gx_core_knows(const struct bl_gx_call *call, uint32_t address);

void bl_gx_core_strobe_pins(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t before,
                            uint32_t now);

/* When the core next acts by itself; call bl_gx_core_act() at that time. */
bl_time bl_gx_core_deadline(const struct bl_gx_core *core);
void bl_gx_core_act(struct bl_gx_core *core, const struct bl_gx_call *call);

/* For when the host has finished: reports states that are only wrong if they are left so. */
void bl_gx_core_audit(const struct bl_gx_core *core, const struct bl_gx_call *call);

static inline uint32_t bl_gx_field(const struct bl_gx_core *core, const struct bl_gx_config *config,
                                   enum bl_gx3190_field field, uint32_t member)
{
    const struct bl_gx3190_place *place = &config->layout.map.fields[field];
    return bl_gx3190_extract(place, core->words[bl_gx3190_address(place, member)]);
}

/* How many of the two generators and two checkers are at work. */
uint32_t bl_gx_core_test_blocks(const struct bl_gx_core *core, const struct bl_gx_config *config);

#define BL_GX_RESET_WATTS 0.5
#define BL_GX_TEST_BLOCK_WATTS (1.86 / 4)

/* What a whole bank of DC-coupled outputs typically draws from its VCC_OUT. */
double bl_gx_bank_amps(uint32_t swing, double volts);

double bl_gx_core_watts(const struct bl_gx_core *core, const struct bl_gx_config *config);
double bl_gx_junction_celsius(const struct bl_gx_config *config, double watts);
uint16_t bl_gx_temperature_code(double celsius);
double bl_gx_diode_volts(double celsius);

#endif
