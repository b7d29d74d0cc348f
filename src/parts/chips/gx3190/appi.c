/* The parallel host port: section 4.12.1. */
#include <stdio.h>

#include "base/macros.h"
#include "bl_gx3190_map.h"
#include "parts/chips/gx3190/port.h"

enum { READ = 1, INCREMENT = 2 };

/* Tables 4-13 to 4-16, in picoseconds. */
static const struct limits {
    bl_time select_setup; /* to the rise of P_ADS; in a normal read, to its fall */
    bl_time hold;         /* of P_CS and P_RW */
    bl_time address_setup, address_hold, data_setup_and_hold;
    bl_time first_low, later_low, high;
    bl_time select_high;
} tables[] = {
    [0] = {10000, 14800, 10000, 5000, 5000, 4400, 4400, 0, 37000},
    [INCREMENT] = {10000, 14800, 10000, 5000, 4000, 4400, 4400, 4400, 37000},
    [READ] = {5000, 5000, 0, 0, 0, 65000, 65000, 0, 22200},
    [READ | INCREMENT] = {5000, 5000, 0, 0, 0, 70000, 8900, 8900, 37000},
};

/* The tables' other three rates are sums of the times above, so a host that meets those is legal.
 */
enum { BURST_WRITE_HERTZ = 112500000, BURST_READS_HERTZ = 8540000 };

enum {
    READ_SETUP = 1500,
    OUT_OF_TRISTATE = 14800,
    OLD_WORD_HELD = 3000,
    NEXT_WORD_VALID = 13000,
    SOONEST_INTO_TRISTATE = 12000,
    INTO_TRISTATE = 45000
};

void bl_gx_appi_init(struct bl_gx_appi *port)
{
    *port = (struct bl_gx_appi){.select_changed = BL_LONG_AGO,
                                .rose = BL_LONG_AGO,
                                .fell = BL_LONG_AGO,
                                .read_changed = BL_LONG_AGO,
                                .address_changed = BL_LONG_AGO,
                                .data_changed = BL_LONG_AGO,
                                .latched = BL_LONG_AGO,
                                .address_latched = BL_LONG_AGO,
                                .burst_read_began = BL_LONG_AGO};
}

static bl_time hold_time(const struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    const bl_time hold = tables[port->cycle].hold;
    return port->cycle & READ ? hold : bl_gx_scaled(call, hold);
}

static bool takes_address(const struct bl_gx_appi *port)
{
    return port->words == 0 || !(port->cycle & INCREMENT);
}

static bool accepts(struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    if (!port->begun)
        port->ignored = !call->hooks->begin(call->context, call->time);
    port->begun = true;
    return !port->ignored;
}

/* Until a word is valid the bus shows its complement, so that a host which is early misreads. */
static void reply(struct bl_gx_appi *port, const struct bl_gx_port_call *call, bl_time invalid,
                  bl_time valid)
{
    port->reply = call->hooks->fetch(call->context, call->time, port->address);
    call->hooks->drive(call->context, call->time + invalid, (uint16_t)~port->reply);
    call->hooks->drive(call->context, call->time + valid, port->reply);
    port->driving = true;
}

static void stop_driving(struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    if (port->driving)
        call->hooks->release(call->context,
                             call->time + (call->is_quick ? SOONEST_INTO_TRISTATE : INTO_TRISTATE));
    port->driving = false;
}

/* Table 4-16's last row. All of the cycle but the setup and hold of P_CS follows the core clock. */
static void check_read_rate(struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    const struct limits *limits = &tables[READ | INCREMENT];
    const bl_time fixed = limits->select_setup + limits->hold;
    const bl_time least =
        fixed + bl_gx_scaled(call, bl_gx_shortest_period(call, BURST_READS_HERTZ) - fixed);
    bl_gx_measure(call, "the time between reads", call->time - port->burst_read_began, least,
                  BL_GX_READ_SPACING);
    if (call->time - port->burst_read_began < least)
        call->hooks->read_too_soon(call->context, call->time, call->time - port->burst_read_began,
                                   least);
    port->burst_read_began = call->time;
}

static void begin_read(struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    const struct limits *limits = &tables[port->cycle];
    if (port->cycle & INCREMENT)
        check_read_rate(port, call);
    else
        bl_gx_at_least(call, port->select_changed, limits->select_setup,
                       "P_CS low before P_ADS falls (tSCS)");
    port->address = port->pins.address;
    /* The access times run from the fall of P_ADS, which Table 4-16 lets come before P_CS's. */
    const bl_time elapsed = call->time - port->fell;
    reply(port, call, BL_MAX(bl_gx_scaled(call, OUT_OF_TRISTATE) - elapsed, 1),
          BL_MAX(bl_gx_scaled(call, limits->first_low) - elapsed, limits->select_setup));
}

/* P_CS and P_ADS are now both low. */
static void strobe_falls(struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    const struct limits *limits = &tables[port->cycle];
    if (port->words > 0)
        bl_gx_at_least(call, port->rose, bl_gx_scaled(call, limits->high), "P_ADS high (tADSH)");
    if (!(port->cycle & READ) || !accepts(port, call))
        return;
    if (takes_address(port)) {
        begin_read(port, call);
        return;
    }
    /* The burst goes on. This cancels the release that the last rise set off, or undoes it. */
    call->hooks->drive(call->context, BL_MAX(call->time + 1, port->rose + NEXT_WORD_VALID),
                       port->reply);
    port->driving = true;
}

static void check_strobe(const struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    const struct limits *limits = &tables[port->cycle];
    bl_gx_at_least(call, port->select_changed, limits->select_setup,
                   "P_CS low before P_ADS rises (tSCS)");
    bl_gx_at_least(call, port->fell,
                   bl_gx_scaled(call, port->words ? limits->later_low : limits->first_low),
                   "P_ADS low (tPW)");
    if (port->words > 0 && port->cycle == INCREMENT)
        bl_gx_at_least(call, port->rose,
                       bl_gx_scaled(call, bl_gx_shortest_period(call, BURST_WRITE_HERTZ)),
                       "the P_ADS period (112.5 MHz)");
    if (takes_address(port))
        bl_gx_at_least(call, port->address_changed, limits->address_setup, "P_ADD setup (tSA)");
    bl_gx_at_least(call, port->data_changed, limits->data_setup_and_hold, "P_DAT setup (tSD)");
    if (port->words > 0 && !(port->cycle & INCREMENT))
        call->hooks->misused(call->context, call->time,
                             "P_ADS pulsed again while P_CS stayed low. Raise P_CS after each "
                             "word, or set APPI_AUTO_INCREMENT.");
}

static void strobe_rises(struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    if (!accepts(port, call))
        return;
    check_strobe(port, call);
    port->latched = call->time;
    if (takes_address(port)) {
        port->address_latched = call->time;
        if (!(port->cycle & READ))
            port->address = port->pins.address;
    }
    if (port->cycle & READ)
        call->hooks->taken(call->context, call->time, port->address, port->reply);
    else
        call->hooks->write(call->context, call->time, port->address, port->pins.data);
    port->words++;
    port->address = (port->address + 1) % BL_GX3190_ADDRESSES;
    if (port->cycle == (READ | INCREMENT))
        reply(port, call, OLD_WORD_HELD, NEXT_WORD_VALID);
    stop_driving(port, call);
}

static void select_falls(struct bl_gx_appi *port, bool auto_increment,
                         const struct bl_gx_port_call *call)
{
    if (port->words > 0)
        bl_gx_at_least(call, port->select_changed,
                       bl_gx_scaled(call, tables[port->cycle].select_high), "P_CS high (tCSH)");
    bl_gx_at_least(call, port->read_changed, READ_SETUP, "P_RW setup before P_CS falls (tSRW)");
    port->select_changed = call->time;
    port->cycle = (uint8_t)((port->pins.read ? READ : 0) | (auto_increment ? INCREMENT : 0));
    port->words = 0;
    port->begun = false;
    port->ignored = false;
}

static void select_rises(struct bl_gx_appi *port, bool still_strobed,
                         const struct bl_gx_port_call *call)
{
    if (still_strobed && port->pulse_heard) {
        char message[160];
        snprintf(message, sizeof message,
                 "P_CS rose while P_ADS was still low, so the %s was lost. It must stay low for %s "
                 "after P_ADS rises (tHCS). Raise P_ADS first.",
                 port->cycle & READ ? "read" : "write", bl_show_time(hold_time(port, call)).text);
        call->hooks->misordered(call->context, call->time, message);
    } else {
        bl_gx_at_least(call, port->latched, hold_time(port, call), "P_CS hold (tHCS)");
    }
    port->select_changed = call->time;
    stop_driving(port, call);
}

static void change_buses(struct bl_gx_appi *port, struct bl_gx_appi_pins pins,
                         const struct bl_gx_port_call *call)
{
    if (pins.read != port->pins.read) {
        bl_gx_at_least(call, port->latched, hold_time(port, call), "P_RW hold (tHRW)");
        port->read_changed = call->time;
    }
    if (pins.address != port->pins.address) {
        bl_gx_at_least(call, port->address_latched, tables[port->cycle].address_hold,
                       "P_ADD hold (tHA)");
        port->address_changed = call->time;
    }
    if (pins.data != port->pins.data || pins.data_floating != port->pins.data_floating) {
        bl_gx_at_least(call, port->latched, tables[port->cycle].data_setup_and_hold,
                       "P_DAT hold (tHD)");
        port->data_changed = call->time;
    }
    port->pins.read = pins.read;
    port->pins.address = pins.address;
    port->pins.data = pins.data;
    port->pins.data_floating = pins.data_floating;
}

/* These limits run from before the word to after it, so a change within it breaks them. */
static void check_steady(const struct bl_gx_appi *port, const struct bl_gx_port_call *call)
{
    if (port->read_changed > port->select_changed)
        call->hooks->mistimed(call->context, call->time, "P_RW setup before P_CS falls (tSRW)",
                              port->select_changed - port->read_changed, READ_SETUP);
    if ((port->cycle & READ) && takes_address(port) && port->address_changed > port->fell)
        call->hooks->mistimed(call->context, call->time, "P_ADD setup before P_ADS falls (tSA)",
                              port->fell - port->address_changed, 0);
}

void bl_gx_appi_step(struct bl_gx_appi *port, struct bl_gx_appi_pins pins, bool auto_increment,
                     const struct bl_gx_port_call *call)
{
    if (!port->stepped) {
        port->pins = pins;
        port->pins.selected = port->pins.strobed = false;
        port->stepped = true;
    }
    const struct bl_gx_appi_pins before = port->pins;
    const bool selecting = pins.selected && !before.selected;
    const bool rising = before.strobed && !pins.strobed;
    if (rising && selecting)
        select_falls(port, auto_increment, call);
    if (rising && (before.selected || pins.selected)) {
        check_steady(port, call);
        strobe_rises(port, call);
    }
    if (rising)
        port->rose = call->time;
    if (before.selected && !pins.selected)
        select_rises(port, before.strobed && pins.strobed, call);
    change_buses(port, pins, call);
    if (selecting && !rising)
        select_falls(port, auto_increment, call);
    if (pins.strobed && !before.strobed)
        port->fell = call->time;
    if (pins.strobed && pins.selected && (selecting || !before.strobed)) {
        port->pulse_heard = pins.listening;
        strobe_falls(port, call);
    }
    port->pins = pins;
}
