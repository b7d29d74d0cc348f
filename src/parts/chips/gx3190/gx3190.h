/* The GX3190 as a part: its table, and what its nodes and verbs share. */
#ifndef BL_PARTS_CHIPS_GX3190_GX3190_H
#define BL_PARTS_CHIPS_GX3190_GX3190_H

#include "bl_gx3190.h"
#include "kit/checks.h"
#include "kit/line_tracker.h"
#include "kit/reference.h"
#include "parts/chips/gx3190/core.h"

extern const struct bl_part_type bl_gx3190_type;

/* The topic of a label on a serial input that cannot take 800 mV from 1.2 V. It holds that port. */
#define BL_GX_UNFIT_LOAD "unfit load for a 1.2 V output"

/* And of one on a serial input that is DC-coupled. */
#define BL_GX_DC_LOAD "DC-coupled load"

extern const struct bl_rule bl_gx_rules[BL_GX_RULE_COUNT];
extern const struct bl_fidelity bl_gx_fidelity[];
extern const struct bl_verb bl_gx_verbs[];

enum bl_gx_supply {
    BL_GX_VCC_IN1,
    BL_GX_VCC_IN2,
    BL_GX_VCC_OUT1,
    BL_GX_VCC_OUT2,
    BL_GX_VCC_25_A,
    BL_GX_VCC_25_REF_CLK,
    BL_GX_VCC_25_VCO0,
    BL_GX_VDD_18 = BL_GX_VCC_25_VCO0 + BL_GX_VCOS,
    BL_GX_VDD_25,
    BL_GX_VDDIO_D,
    BL_GX_SUPPLIES,
    BL_GX_LANE_SUPPLIES = BL_GX_VCC_25_A + 1 /* the first few, whose currents follow the lanes */
};

enum bl_gx_counter {
    BL_GX_WRITES,
    BL_GX_READS,
    BL_GX_SWITCHES,
    BL_GX_POWER,
    BL_GX_JUNCTION,
    BL_GX_DIODE_0,
    BL_GX_CURRENTS = BL_GX_DIODE_0 + 4,               /* typical and worst, for each supply */
    BL_GX_STEPS = BL_GX_CURRENTS + 2 * BL_GX_SUPPLIES /* up and down, for each lane supply */
};

/* On the built-in host's bus, after the driver's own pins. */
enum { BL_GX_BUS_HOST_SP = BL_GX3190_PIN_COUNT };

enum { BL_GX_TEST_LINKS = 3 };

/* The part's data. A port that no wire reaches has no link and no node. */
struct bl_gx_chip {
    struct bl_gx_config config;
    struct bl_gx3190 driver;
    struct bl_port *sources[BL_GX_SOURCES];
    struct bl_port *input_links[BL_GX3190_PORTS];
    struct bl_port *output_links[BL_GX3190_PORTS];
    struct bl_port *generator_links[2];
    struct bl_port *test_links[2][BL_GX_TEST_LINKS];
    struct bl_port *status_links[2];
    struct bl_reference reference, digital_clock, external_clocks[3];
    struct bl_node *host;
    struct bl_node *inputs[BL_GX3190_PORTS];
    bool input_is_dc[BL_GX3190_PORTS];
    bool output_is_dc[BL_GX3190_PORTS];
};

/* Sets the driver up for the port that HOST_SP selects now. */
void bl_gx_attach(struct bl_part *part, const struct bl_bus *bus);

/* In the order in which `build` calls them. */
void bl_gx_build_clocks(struct bl_part *part);
void bl_gx_build_inputs(struct bl_part *part);
void bl_gx_build_generators(struct bl_part *part);
void bl_gx_build_outputs(struct bl_part *part);
void bl_gx_build_checkers(struct bl_part *part);
void bl_gx_build_host(struct bl_part *part);

/* One column of the matrix: an output's setting, and every source that it may name. */
struct bl_gx_column {
    struct bl_input *setting;
    struct bl_input *sources[BL_GX_SOURCES + 1]; /* NULL where nothing can arrive */
};

void bl_gx_column_wire(struct bl_gx_column *column, struct bl_node *node, uint32_t output);

/* What the setting selects, behind its equaliser; NULL if nothing can arrive. */
struct bl_input *bl_gx_column_source(const struct bl_gx_column *column, union bl_gx_output setting);

/* The link that carries word `index` of a checker's test. */
struct bl_port *bl_gx_test_link(struct bl_part *part, uint32_t unit, size_t index);

void bl_gx_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why);

bool bl_gx_peek(const struct bl_part *part, const char *name, uint32_t index, uint32_t *value,
                struct bl_error *error);

bool bl_gx_input_saw_traffic(const struct bl_node *input);

/* What a DC-coupled input that is on was last sent, peak to peak; 0 if it is silent. */
double bl_gx_input_swing(const struct bl_node *input);

double bl_gx_host_watts(const struct bl_node *host);
bool bl_gx_host_enabled_an_output(const struct bl_node *host);
void bl_gx_host_finish(struct bl_node *host, bl_time now);

/* True when the condition has just become true, so that a lasting fault is one finding. */
static inline bool bl_gx_begins(bool *was, bool is)
{
    const bool begins = is && !*was;
    *was = is;
    return begins;
}

struct bl_gx_external_faults {
    bool missing;
    bool fast;
};

/* The rules for an EXT_CLK input at `time`. */
void bl_gx_check_external_clock(struct bl_node *node, struct bl_gx_external_faults *faults,
                                const struct bl_input *clock, bool selected, bl_time time);

#endif
