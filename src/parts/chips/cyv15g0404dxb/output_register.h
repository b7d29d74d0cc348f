/* The receive bus and its clock, RXCLK. Times are those before bl_output_delay() is added. */
#ifndef BL_PARTS_CHIPS_CYV15G0404DXB_OUTPUT_REGISTER_H
#define BL_PARTS_CHIPS_CYV15G0404DXB_OUTPUT_REGISTER_H

#include "kit/window.h"
#include "parts/chips/cyv15g0404dxb/ticks.h"
#include "parts/chips/hotlink/chip.h"
#include "parts/chips/hotlink/clock_pin.h"

struct bl_output_pins {
    struct bl_signal *rxword, *rxraw, *rxclk;
    struct bl_window *against_rxclk, *against_refclk;
};

/* It starts zeroed. */
struct bl_output_register {
    struct bl_clock loads; /* when the bus may change; a half-rate RXCLK rises in the even words */
    struct bl_clock_pin rxclk;
    bl_time next_load; /* on the recovered clock: when the next word is due */
    bl_time free_from; /* when `loads` last took up REFCLK's rate, which may lie ahead */
    bool shows_no_sync;
    uint16_t no_sync_word;
};

/* The register during one run of its node. */
struct bl_output {
    const struct bl_hotlink_run *run;
    const struct bl_output_pins *pins;
    struct bl_output_register *state;
};

/* Whether the words on their way out are bare codes; otherwise they are {RXST, RXD}. */
static inline bool bl_carries_codes(const struct bl_hotlink_settings *settings)
{
    return !settings->decode && !settings->rx_bist;
}

/* Table 9: a half-rate REFCLK that clocks the bus overrules RXRATE. */
static inline bool bl_rxclk_is_half_rate(const struct bl_hotlink_settings *settings)
{
    return settings->half_rate_rxclk || (settings->rx_on_refclk && settings->half_rate_refclk);
}

/* Output Bus: with the decoder bypassed, the framer keeps COMDET on a half-rate clock's rise. */
static inline bool bl_keeps_comdet_rising(const struct bl_hotlink_settings *settings)
{
    return settings->reframe && bl_carries_codes(settings) && bl_rxclk_is_half_rate(settings);
}

/* From a load of the register to its pins. */
bl_time bl_output_delay(const struct bl_hotlink_run *run);

struct bl_output_pins bl_output_build(struct bl_node *node, const struct bl_hotlink_path *path);
void bl_output_power_up(const struct bl_output_pins *pins, bl_time time);

/* RXCKSEL=1: RXCLK and `loads` follow REFCLK's character clock. */
void bl_output_follow_refclk(const struct bl_output *output, const struct bl_clock *characters);

/* RXCKSEL=0 with no lock: RXCLK takes the rate of that clock, and keeps its own phase. */
void bl_output_run_free(const struct bl_output *output, const struct bl_clock *characters,
                        bl_time time);

void bl_output_stop_clock(const struct bl_output *output);

/* RXCKSEL=0, at the first bit after lock: starts the framer's ticks in step with RXCLK. */
void bl_output_start_framer(const struct bl_output *output, struct bl_framer *framer,
                            const struct bl_edges *bits);

/* Shows loss of sync from the next load on, in place of any words that were still to come. */
void bl_output_lose_sync(const struct bl_output *output, bl_time time);

/* RXCKSEL=1: shows words at these edges of `loads`. */
void bl_output_present(const struct bl_output *output, const struct bl_edges *edges,
                       const uint16_t *words);

/* RXCKSEL=0: shows words at their ticks, and makes RXCLK follow those. */
void bl_output_present_recovered(const struct bl_output *output, const struct bl_ticks *ticks,
                                 const uint16_t *words);

#endif
