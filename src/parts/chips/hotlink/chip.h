/*
 * What the two HOTLink II parts share. The host port publishes each channel's latches on a link,
 * and a channel's nodes are joined like this, the lower row only in the CYV15G0404DXB:
 *
 *     pll -> serializer -+-------------+-> line drivers
 *                        | LPEN        | RCLKEN
 *              inputs ---+-> recovery -+-> deserializer
 */
#ifndef BL_PARTS_CHIPS_HOTLINK_CHIP_H
#define BL_PARTS_CHIPS_HOTLINK_CHIP_H

#include <math.h>

#include "bl_hotlink.h"
#include "kit/checks.h"
#include "kit/reference.h"
#include "parts/chips/hotlink/bist.h"

enum bl_hotlink_rule {
    BL_HL_INPUT_FLOATING,
    BL_HL_NOT_CONFIGURED,
    BL_HL_REFCLK_RANGE,
    BL_HL_CLOCK_MISSING,
    BL_HL_CLOCK_DUTY,
    BL_HL_RESET_SHORT,
    BL_HL_RESET_MISSING,
    BL_HL_HOST_TIMING,
    BL_HL_DATA_TIMING,
    BL_HL_RESERVED_SETTING,
    BL_HL_PHASE_NOT_RESET,
    BL_HL_PHASE_ERROR,
    BL_HL_JTAG_TIMING,
    BL_HL_SUPPLY,
    BL_HL_TEMPERATURE,
    BL_HL_CLOCK_GAP,
    BL_HL_CLOCK_GLITCH,
    BL_HL_CLOCK_JITTER,
    BL_HL_WORD_FLOATING,
    BL_HL_WRITE_IN_RESET,
    BL_HL_LOGIC_LEVEL,
    BL_HL_RATING,
    BL_HL_STATIC_LATCH,
    BL_HL_RESERVED_DECODER,
    BL_HL_RATE_MISMATCH,
    BL_HL_ELASTICITY,
    BL_HL_RESERVED_CHARACTER,
    BL_HL_ALIAS,
    BL_HL_RAW_REFRAMED,
    BL_HL_BIST_SETUP,
    BL_HL_FRAMER_NOT_READY,
    BL_HL_DENSITY,
    BL_HL_AMPLITUDE,
    BL_HL_JITTER,
    BL_HL_COUPLING,
    BL_HL_INPUT_PEAK,
    BL_HL_VALID_WINDOW,
    BL_HL_RULES
};

/* Each sum over the whole chip is followed by its four channels' own. */
enum { BL_HL_SUM_ROWS = 1 + BL_HOTLINK_CHANNELS };

enum bl_hotlink_counter {
    BL_HL_POWER,
    BL_HL_CURRENT,
    BL_HL_WORST_CURRENT,
    BL_HL_TX_CHARACTERS,
    BL_HL_RX_CHARACTERS = BL_HL_TX_CHARACTERS + BL_HL_SUM_ROWS,
    BL_HL_CODE_ERRORS = BL_HL_RX_CHARACTERS + BL_HL_SUM_ROWS,
    BL_HL_LOCK_LOSSES = BL_HL_CODE_ERRORS + BL_HL_SUM_ROWS,
    BL_HL_REFRAMES = BL_HL_LOCK_LOSSES + BL_HL_SUM_ROWS,
    BL_HL_INSERTED = BL_HL_REFRAMES + BL_HL_SUM_ROWS,
    BL_HL_DELETED = BL_HL_INSERTED + BL_HL_SUM_ROWS,
    BL_HL_BIST_CHARACTERS = BL_HL_DELETED + BL_HL_SUM_ROWS,
    BL_HL_BIST_PASSES = BL_HL_BIST_CHARACTERS + BL_HL_SUM_ROWS,
    BL_HL_BIST_ERRORS = BL_HL_BIST_PASSES + BL_HL_SUM_ROWS
};

/* Adds to the chip's sum and to that of the channel with this letter. */
static inline void bl_hotlink_count(struct bl_node *node, enum bl_hotlink_counter sum, char letter,
                                    size_t count)
{
    node->counts[sum] += (int64_t)count;
    node->counts[sum + 1 + (size_t)(letter - 'A')] += (int64_t)count;
}

enum bl_rfmode { BL_RFMODE_LOW_LATENCY, BL_RFMODE_ALTERNATE, BL_RFMODE_CYPRESS, BL_RFMODE_TEST };

/*
 * A channel's latches, as they act. On a link they are three bytes, then a bit for whether any
 * channel was ever enabled, and a count of the PABRST writes and RESET pulses.
 */
enum { BL_HL_EVER_ENABLED_SHIFT = 24, BL_HL_PABRST_SHIFT = 25, BL_HL_SETTINGS_WIDTH = 29 };

struct bl_hotlink_settings {
    bool transmit;
    bool outputs[2];
    bool half_rate_refclk;
    bool txclk;
    bool encode;
    bool tx_bist;

    bool receive;
    bool decode;
    bool cypress_codes;
    bool rx_on_refclk;
    bool half_rate_rxclk;
    bool rx_bist;
    bool reframe;
    enum bl_rfmode rfmode;
    enum bl_comma comma;
    uint32_t sdasel[2];

    bool chip_ever_enabled;
};

struct bl_hotlink_settings bl_hotlink_settings(uint32_t link);

/* On the link, one of these is high while the channel is on. */
enum { BL_HL_ON_BITS = (BL_HOTLINK_OE1 | BL_HOTLINK_OE2 | BL_HOTLINK_RXPLLPD) << 16 };

/* False when a channel is off and was so before this run, which leaves nothing to do. */
static inline bool bl_hotlink_acts(const struct bl_input *settings)
{
    return (bl_level(settings) | bl_level_before(settings)) & BL_HL_ON_BITS;
}

struct bl_hotlink_path {
    uint32_t index;
    char letter;
    struct bl_port *settings;
    struct bl_reference refclk;
    struct bl_port *character_clock; /* runs while the transmit PLL is locked */
    struct bl_port *serial;
    struct bl_port *recovered; /* silent while the receive PLL is not locked; NULL in the TB */
    struct bl_node *pll;
    struct bl_node *recovery;
    /* When bits first reached an input of a chip that had never been enabled, or BL_NEVER. */
    bl_time (*first_bits)(const struct bl_node *recovery);
};

/* part->data. */
struct bl_hotlink_part {
    enum bl_hotlink_chip chip;
    double lock_scale;
    struct bl_bist_sequence bist;
    struct bl_hotlink driver;
    struct bl_node *host;
    struct bl_hotlink_path paths[BL_HOTLINK_CHANNELS];
};

/* A stretch for which a node is run. */
struct bl_hotlink_run {
    struct bl_node *node;
    struct bl_hotlink_settings settings;
    bl_time from;
    bl_time until;
};

/* How long a clock may be absent before that is a finding. */
#define BL_HL_CLOCK_GRACE BL_US

static inline bool bl_hotlink_is_transceiver(const struct bl_part *part)
{
    return ((const struct bl_hotlink_part *)part->data)->chip == BL_CYV15G0404DXB;
}

/* One of the datasheet's longest lock times, as this part's `lock_scale` has it. */
static inline bl_time bl_hotlink_lock_time(const struct bl_part *part, double longest_ps)
{
    return (bl_time)(longest_ps * ((const struct bl_hotlink_part *)part->data)->lock_scale);
}

/* The same, but at least `lead` short of it, so that the pins show the lock in time. */
static inline bl_time bl_hotlink_lock_within(const struct bl_part *part, double longest_ps,
                                             bl_time lead)
{
    return BL_MIN(bl_hotlink_lock_time(part, longest_ps), (bl_time)longest_ps - lead);
}

/* Whether a PLL that is locked to one rate follows a change to another, as it does up to 1%. */
static inline bool bl_hotlink_pll_follows(double old_hertz, double new_hertz)
{
    return fabs(new_hertz - old_hertz) <= 0.01 * old_hertz;
}

/* The character clock that the PLLs make of a reference. False if they cannot follow it at all. */
bool bl_hotlink_character_clock(const struct bl_wave *refclk, bool half_rate,
                                struct bl_clock *clock);

/* Raises clock-duty, once an episode, for a wave whose high or low time is under `least`. */
void bl_hotlink_check_pulses(const struct bl_hotlink_run *run, struct bl_episode *episode,
                             const struct bl_input *clock, bool in_use, bl_time least);

/* Building. */
struct bl_input *bl_hotlink_reads(struct bl_node *node, const struct bl_hotlink_path *path,
                                  const char *row, enum bl_role role);
struct bl_signal *bl_hotlink_drives(struct bl_node *node, const struct bl_hotlink_path *path,
                                    const char *row);
struct bl_port *bl_hotlink_transmit_bus(const struct bl_part *part, uint32_t channel);
void bl_hotlink_add_host(struct bl_part *part);
void bl_hotlink_add_pll(struct bl_part *part, struct bl_hotlink_path *path, bool alone);
void bl_hotlink_add_serializer(struct bl_part *part, struct bl_hotlink_path *path);
void bl_hotlink_add_line_drivers(struct bl_part *part, struct bl_hotlink_path *path);

/* From a file of hexadecimal words, or the stand-in when `path` is NULL. */
bool bl_hotlink_load_bist(struct bl_bist_sequence *sequence, const char *path,
                          struct bl_error *error);

/* `add_receiver` is NULL for the serializer. */
bool bl_hotlink_build(struct bl_part *part,
                      void (*add_receiver)(struct bl_part *, struct bl_hotlink_path *),
                      struct bl_error *error);

/* What nodes know when the run ends or a gauge is read. */
const struct bl_hotlink_latches *bl_hotlink_host_latches(const struct bl_node *host);
bool bl_hotlink_host_ever_enabled(const struct bl_node *host);
void bl_hotlink_host_finish(struct bl_node *host);
bl_time bl_hotlink_pll_first_clocked(const struct bl_node *pll); /* or BL_NEVER */

/* The other hooks. */
bool bl_hotlink_peek(const struct bl_part *part, const char *name, uint32_t index, uint32_t *value,
                     struct bl_error *error);
void bl_hotlink_attach(struct bl_part *part, const struct bl_bus *bus);
double bl_hotlink_gauge(const struct bl_part *part, size_t counter, bl_time now);
/* For the `serial_ends` hooks. The rate picks SPDSEL. */
void bl_hotlink_describe_driver(bool transceiver, double bit_rate, struct bl_serial_ends *ends);
void bl_hotlink_transceiver_ends(double bit_rate, struct bl_serial_ends *ends);

void bl_hotlink_explain(const struct bl_part *part, const struct bl_port *output,
                        struct bl_why *why);
bool bl_hotlink_finish(struct bl_part *part, bl_time now, struct bl_error *error);

#endif
