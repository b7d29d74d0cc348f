/*
 * Driver for the CYV15G0403TB serializer and CYV15G0404DXB transceiver.
 *
 *     struct bl_hotlink phy;
 *     bl_hotlink_init(&phy, &bus, BL_CYV15G0404DXB);
 *     bl_hotlink_reset(&phy);
 *     bl_hotlink_start(&phy, BL_HOTLINK_A, &config);
 *     bl_hotlink_wait_link(&phy, BL_HOTLINK_A, 5000);
 *
 * The latches cannot be read, so the driver keeps a copy. It cannot see clocks or straps.
 */
#ifndef BL_HOTLINK_H
#define BL_HOTLINK_H

#include <stdbool.h>

#include "bl_bus.h"
#include "bl_hotlink_latches.h"

#ifdef __cplusplus
extern "C" {
#endif

/* For struct bl_bus. Add the channel to the last two; only the calls that name them use them. */
enum bl_hotlink_pin {
    BL_HOTLINK_RESET,
    BL_HOTLINK_WREN,
    BL_HOTLINK_ADDR,
    BL_HOTLINK_DATA,
    BL_HOTLINK_SPDSEL,
    BL_HOTLINK_LFI = BL_HOTLINK_SPDSEL + BL_HOTLINK_CHANNELS
};

enum bl_hotlink_channel { BL_HOTLINK_A, BL_HOTLINK_B, BL_HOTLINK_C, BL_HOTLINK_D, BL_HOTLINK_ALL };

/* SPDSEL: 195 to 400, 400 to 800 and 800 to 1500 MBd. */
enum bl_hotlink_speed { BL_HOTLINK_SPEED_LOW, BL_HOTLINK_SPEED_MID, BL_HOTLINK_SPEED_HIGH };

enum bl_hotlink_outputs {
    BL_HOTLINK_OUT_NONE, /* the transmitter is powered down */
    BL_HOTLINK_OUT_PRIMARY,
    BL_HOTLINK_OUT_SECONDARY,
    BL_HOTLINK_OUT_BOTH
};

enum bl_hotlink_framer {
    BL_HOTLINK_FRAMER_CYPRESS,
    BL_HOTLINK_FRAMER_ALTERNATE,
    BL_HOTLINK_FRAMER_LOW_LATENCY,
    BL_HOTLINK_FRAMER_OFF
};

/* SDASEL, in millivolts peak to peak. */
enum bl_hotlink_detect {
    BL_HOTLINK_DETECT_280,
    BL_HOTLINK_DETECT_140,
    BL_HOTLINK_DETECT_420,
    BL_HOTLINK_DETECT_OFF
};

/* Start from all zeros. Video needs raw_tx, raw_rx and BL_HOTLINK_FRAMER_OFF. */
struct bl_hotlink_config {
    enum bl_hotlink_outputs outputs;
    bool half_rate_refclk; /* TXRATE: the line runs at 20 times REFCLK, not 10 */
    bool txclk;            /* TXCLK clocks the transmit bus, not REFCLK */
    bool tx_bist;

    /* The rest are the CYV15G0404DXB's. */
    bool receive;
    bool raw_tx;
    bool raw_rx;
    bool rx_bist;
    bool rx_on_refclk; /* through the elasticity buffer, not on the recovered clock */
    bool half_rate_rxclk;
    bool frame_on_comma;  /* not only on K28.5 */
    bool alternate_codes; /* for received special characters, not the Cypress ones */
    enum bl_hotlink_framer framer;
    enum bl_hotlink_detect detect[2]; /* for the primary and secondary inputs */
};

struct bl_hotlink {
    const struct bl_bus *bus;
    enum bl_hotlink_chip chip;
    struct bl_hotlink_latches shadow;
    uint8_t were_raw; /* channels that have been raw on the recovered clock since the reset */
};

/* Touches no pin. `bus` must last. */
void bl_hotlink_init(struct bl_hotlink *device, const struct bl_bus *bus,
                     enum bl_hotlink_chip chip);

/* Needed once after power-up. It leaves every channel off. */
void bl_hotlink_reset(struct bl_hotlink *device);

/* Any value to any of the 16 addresses, with legal timing and no checks. */
void bl_hotlink_write(struct bl_hotlink *device, uint32_t address, uint8_t value);

/* SPDSEL and TXRATE for a line rate. Illegal unless REFCLK is a legal tenth or twentieth of it. */
enum bl_result bl_hotlink_plan(uint32_t baud, uint32_t refclk_hz, enum bl_hotlink_speed *speed,
                               bool *half_rate_refclk);

/* For a board whose processor drives SPDSEL. */
enum bl_result bl_hotlink_set_speed(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                    enum bl_hotlink_speed speed);

/*
 * Writes the static latches, then the dynamic ones, waits 250 us for a transmitter that was off,
 * and resets the phase-align buffer if it is used. Illegal are: receive settings on the serializer;
 * receive BIST with the low-latency framer, or with the alternate framer on the recovered clock,
 * which must frame first; and decoding on REFCLK after raw data on the recovered clock, which needs
 * a reset between them.
 */
enum bl_result bl_hotlink_start(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                const struct bl_hotlink_config *config);

/* Powers both directions down. */
enum bl_result bl_hotlink_stop(struct bl_hotlink *device, enum bl_hotlink_channel channel);

/* These change a started channel and keep its other settings. */
enum bl_result bl_hotlink_set_outputs(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                      enum bl_hotlink_outputs outputs);
enum bl_result bl_hotlink_set_bist(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                   bool transmit, bool receive);
enum bl_result bl_hotlink_set_reframing(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                        bool enabled);
enum bl_result bl_hotlink_align_phase(struct bl_hotlink *device, enum bl_hotlink_channel channel);

/* Polls LFI until it is high: up to 2 ms after a start, or 4,096 characters after an outage. */
enum bl_result bl_hotlink_wait_link(struct bl_hotlink *device, enum bl_hotlink_channel channel,
                                    uint32_t timeout_us);

#ifdef __cplusplus
}
#endif

#endif
