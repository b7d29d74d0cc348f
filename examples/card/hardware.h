/* The card as its processor sees it: spidev, i2c-dev and libgpiod 1, under the shipped drivers. */
#ifndef HARDWARE_H
#define HARDWARE_H

#include <gpiod.h>

#include "bl_hotlink.h"
#include "gx3190_linux.h"

enum { PORTS = 16 };

struct card {
    struct gx3190_linux crosspoint;
    struct bl_hotlink monitor;
    struct bl_bus monitor_bus;
    struct gpiod_line_bulk monitor_pins[BL_HOTLINK_DATA + 1]; /* by enum bl_hotlink_pin */
    struct gpiod_chip *gpio;
    struct gpiod_line *take, *carrier_irq, *monitor_link;
    int i2c;
};

/* Bit N of each mask is port N. */
struct card_status {
    uint16_t carriers; /* inputs that have a signal */
    uint16_t locks;    /* outputs whose reclocker has lock */
    bool monitor_has_link;
};

/*
 * A fault of the card's own hardware ends the program with a message and status 1, for whatever
 * supervises the daemon to deal with. So none of these has an error to give.
 */

/* Resets the chips, and routes each input to the output of the same number. */
void card_start(struct card *card);

/* Switches the outputs together, on the next switching line. False if it had to do without one. */
bool card_take(struct card *card, const struct bl_gx3190_route *routes, size_t count);

/* As the crosspoint has it now. */
uint16_t card_input_of(struct card *card, unsigned output);

/* The monitor output switches at once. Its HOTLink reclocker takes HD, but not 3G. */
void card_monitor(struct card *card, uint16_t input);

struct card_status card_status(struct card *card);

/* This file can be read once a carrier has changed. Then call card_acknowledge(). */
int card_interrupt_file(const struct card *card);
uint16_t card_acknowledge(struct card *card); /* gives the carriers */

#endif
