#include "parts/instruments/jtag/jtag_port.h"

#include "kit/kit.h"
#include "kit/levels.h"
#include "parts/instruments/jtag/svf.h"
#include "protocols/jtag.h"

enum { BLOCK = 4096 };
enum { CYCLES };

/* The host changes this only when both nodes have run up to its time. */
struct port {
    struct bl_signal *tck;
    struct bl_signal *tms;
    struct bl_signal *tdi;
    struct bl_signal *trst;
    struct bl_input *tdo;
    bool in_reset;
    struct bl_edges block; /* where the cycles under way begin */
    uint8_t cycles[BLOCK];
    uint8_t answers[BLOCK];
};

static struct bl_clock rises_of(const struct bl_edges *block)
{
    return bl_clock_shift(&block->clock, 1, 2);
}

static void drive_block(struct bl_node *node)
{
    const struct port *port = node->part->data;
    const struct bl_edges *block = &port->block;
    uint16_t *tms = bl_scratch(node, block->count * sizeof *tms);
    uint16_t *tdi = bl_scratch(node, block->count * sizeof *tdi);
    for (size_t i = 0; i < block->count; i++) {
        tms[i] = (port->cycles[i] & BL_JTAG_TMS) != 0;
        tdi[i] = (port->cycles[i] & BL_JTAG_TDI) != 0;
    }
    bl_drive_words(port->tms, block, tms);
    bl_drive_words(port->tdi, block, tdi);
    const struct bl_clock rises = rises_of(block);
    const struct bl_wave wave = {rises, bl_clock_derive(&block->clock, 1, 1, 1)};
    bl_drive_wave(port->tck, bl_edges_time(block, 0), &wave);
    bl_drive(port->tck, bl_edges_time(block, block->count), 0);
}

static void drive(struct bl_node *node, bl_time from, bl_time until)
{
    (void)until;
    const struct port *port = node->part->data;
    if (from == node->powered_at) {
        bl_drive(port->tck, from + 1, 0);
        bl_drive(port->tms, from + 1, 1);
        bl_drive(port->tdi, from + 1, 1);
    }
    bl_drive(port->trst, from + 1, !port->in_reset);
    if (port->block.count && from + 1 == port->block.clock.origin)
        drive_block(node);
}

static void sample(struct bl_node *node, bl_time from, bl_time until)
{
    struct port *port = node->part->data;
    if (!port->block.count)
        return;
    const struct bl_clock clock = rises_of(&port->block);
    const struct bl_edges all = {clock, 0, port->block.count};
    const size_t end = bl_edges_before(&all, until);
    for (size_t at = bl_edges_before(&all, from); at < end;) {
        const struct bl_edges left = bl_edges_slice(&all, at, end - at);
        struct bl_word_run run;
        bl_sample(port->tdo, &left, &run);
        for (size_t i = 0; i < run.edges.count; i++)
            port->answers[at++] = (uint8_t)((const uint16_t *)run.words)[i];
        node->counts[CYCLES] += (int64_t)run.edges.count;
    }
}

/* Sampling is a node of its own, or every chain would be a loop. */
static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type driver_type = {drive};
    static const struct bl_node_type sampler_type = {sample};
    (void)error;
    struct port *port = part->data;
    struct bl_node *driver = bl_node_new(part, &driver_type);
    port->tck = bl_node_drives(driver, bl_port(part, "TCK", 0));
    port->tms = bl_node_drives(driver, bl_port(part, "TMS", 0));
    port->tdi = bl_node_drives(driver, bl_port(part, "TDI", 0));
    port->trst = bl_node_drives(driver, bl_port(part, "TRST", 0));
    port->tdo = bl_node_reads(bl_node_new(part, &sampler_type), bl_port(part, "TDO", 0), BL_DATA);
    return true;
}

static struct port *caught_up(struct bl_part *part)
{
    bl_part_wait(part, 0);
    return part->data;
}

bl_time bl_jtag_port_period(const struct bl_part *part)
{
    const struct bl_clock clock = bl_clock_at_rate(0, bl_option(part, "rate")->rate);
    return bl_clock_period(&clock);
}

void bl_jtag_port_clock(struct bl_part *part, const uint8_t *cycles, size_t count, uint8_t *tdo)
{
    struct port *port = caught_up(part);
    for (size_t done = 0; done < count; done += BLOCK) {
        const bl_time now = bl_part_now(part);
        const size_t size = BL_MIN(count - done, BLOCK);
        port->block =
            (struct bl_edges){bl_clock_at_rate(now + 1, bl_option(part, "rate")->rate), 0, size};
        memcpy(port->cycles, cycles + done, size);
        memset(port->answers, 1, size);
        bl_part_wait(part, bl_edges_time(&port->block, size) - now);
        port->block.count = 0;
        if (tdo)
            memcpy(tdo + done, port->answers, size);
    }
}

void bl_jtag_port_set_reset(struct bl_part *part, bool asserted)
{
    caught_up(part)->in_reset = asserted;
    bl_part_wait(part, bl_jtag_port_period(part));
}

void bl_jtag_port_reset_chain(struct bl_part *part)
{
    uint8_t cycles[BL_TAP_RESET_CYCLES];
    memset(cycles, BL_JTAG_TMS | BL_JTAG_TDI, sizeof cycles);
    if (((const struct port *)part->data)->in_reset)
        bl_jtag_port_set_reset(part, false);
    bl_jtag_port_clock(part, cycles, sizeof cycles, NULL);
}

bool bl_jtag_port_read(struct bl_part *part)
{
    bl_part_wait(part, bl_jtag_port_period(part) / 2);
    return bl_port_read(bl_port(part, "TDO", 0)).value;
}

static bool check_svf(const struct bl_call *call, struct bl_error *error)
{
    return bl_svf_play(bl_value(call->arguments, "file")->text, NULL, error);
}

static bool play_svf(struct bl_call *call, struct bl_error *error)
{
    call->tested = true;
    call->held = bl_svf_play(bl_value(call->arguments, "file")->text, call->part, error);
    call->actual = call->held;
    return call->held;
}

static const struct bl_pin_def pins[] = {
    {"TCK", 1, BL_OUT, .help = "Low while idle"},
    {"TMS", 1, BL_OUT, .help = "Changes as TCK falls"},
    {"TDI", 1, BL_OUT, .help = "To the TDI of the chain's first part"},
    {"TDO", 1, BL_IN, .pull = BL_PULL_UP, .help = "From the TDO of the chain's last part"},
    {"TRST", 1, BL_OUT, .help = "Active low"},
    {NULL},
};

static const struct bl_option options[] = {
    {"rate", BL_OPTION_RATE, "1MHz", "TCK's frequency", .least = 1e3, .most = 1e9},
    BL_SUPPLY_OPTION,
    {NULL},
};

static const struct bl_counter_def counters[] = {
    [CYCLES] = {"cycles", BL_COUNTER_SUM, "Cycles of TCK"},
    {NULL},
};

static const struct bl_option svf_arguments[] = {
    {"file", BL_OPTION_INPUT_FILE, NULL, "The SVF file", .required = true},
    {NULL},
};

static const struct bl_verb verbs[] = {
    {"svf", "Resets the chain and plays an SVF file, which fails at the first wrong TDO",
     svf_arguments, check_svf, play_svf},
    {NULL},
};

const struct bl_part_type bl_jtag_port_type = {
    .name = "jtag-port",
    .summary = "A JTAG adapter, for SVF files and for OpenOCD through 'bitlane serve'",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .counters = counters,
    .verbs = verbs,
    .data_size = sizeof(struct port),
    .build = build,
};
