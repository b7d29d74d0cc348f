/* The rules of the I2C bus, from NXP's UM10204. They hold whichever device is addressed. */
#include <string.h>

#include "kit/checks.h"
#include "parts/neighbours/registers/i2c.h"

#define DEVICE_LABEL "i2c-device"

enum { BYTE_CLOCKS = 9, DIRECTION_CLOCK = 8 };

const struct bl_i2c_speed *bl_i2c_speed_of(const struct bl_part *part)
{
    static const struct bl_i2c_speed speeds[] = {
        {"Standard-mode", 100000, 4000 * BL_NS, 4700 * BL_NS, 4000 * BL_NS, 4700 * BL_NS,
         250 * BL_NS, 4000 * BL_NS, 4700 * BL_NS},
        {"Fast-mode", 400000, 600 * BL_NS, 1300 * BL_NS, 600 * BL_NS, 600 * BL_NS, 100 * BL_NS,
         600 * BL_NS, 1300 * BL_NS},
        {"Fast-mode Plus", 1000000, 260 * BL_NS, 500 * BL_NS, 260 * BL_NS, 260 * BL_NS, 50 * BL_NS,
         260 * BL_NS, 500 * BL_NS},
    };
    return &speeds[bl_option(part, "speed")->integer];
}

/* Another device on the bus, whose ADDR pins could give it the same address. */
struct rival {
    const char *name;
    struct bl_input *answer;
    struct rival *next;
};

struct wiring {
    struct bl_input *scl;
    struct bl_input *sda;
    const struct bl_i2c_speed *speed;
    bool is_wired;
    struct bl_input *own_answer;
    struct rival *rivals;
};

struct state {
    bl_time rose_at, fell_at, data_changed_at, started_at, stopped_at;
    bool is_in_transfer;
    bool is_read;
    bool is_used;
    uint64_t clocks; /* since the last START */
    struct bl_episode scl_floating, sda_floating;
};

static void power_up(struct bl_node *node)
{
    *(struct state *)node->state =
        (struct state){BL_LONG_AGO, BL_LONG_AGO, BL_LONG_AGO, BL_LONG_AGO, BL_LONG_AGO};
}

static void check(struct bl_node *node, bl_time since, bl_time now, bl_time least, const char *what)
{
    if (bl_is_under(node, BL_DEVICE_TIMING, what, bl_interval(since, now, least)))
        bl_raise(node, BL_DEVICE_TIMING, now, 1,
                 "%s was %s, but %s needs at least %s. Slow the master down there, or give %s a "
                 "higher `speed`.",
                 what, bl_show_time(now - since).text,
                 ((const struct wiring *)node->wiring)->speed->name, bl_show_time(least).text,
                 node->part->name);
}

static void see_start_or_stop(struct bl_node *node, bl_time now, bool is_stop)
{
    const struct bl_i2c_speed *speed = ((const struct wiring *)node->wiring)->speed;
    struct state *state = node->state;
    /* SCL rises once more after the last acknowledge, to make room for the STOP or START. */
    if (state->is_in_transfer && !state->is_read && state->clocks % BYTE_CLOCKS != 1 &&
        state->clocks)
        bl_raise(node, BL_DEVICE_CUT_SHORT, now, 1,
                 "SDA %s while SCL was high in clock %d of a byte, which is a %s and loses the "
                 "byte. Change SDA only while SCL is low.",
                 is_stop ? "rose" : "fell", (int)((state->clocks - 1) % BYTE_CLOCKS + 1),
                 is_stop ? "STOP" : "START");
    BL_COVER(node, state->is_in_transfer, BL_DEVICE_CUT_SHORT, BL_DEVICE_FLOATING);
    if (is_stop && state->is_in_transfer) {
        check(node, state->rose_at, now, speed->stop_setup, "The setup of a STOP (tSU;STO)");
        state->stopped_at = now;
    } else if (state->is_in_transfer) {
        check(node, state->rose_at, now, speed->start_setup,
              "The setup of a repeated START (tSU;STA)");
    } else if (!is_stop) {
        check(node, state->stopped_at, now, speed->bus_free,
              "The time from a STOP to a START (tBUF)");
        state->rose_at = BL_LONG_AGO;
    }
    state->started_at = now;
    state->is_in_transfer = !is_stop;
    state->is_read = false;
    state->clocks = 0;
}

/* SDA cannot show this, since two acknowledges look like one. */
static void check_answers(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    for (const struct rival *rival = wiring->rivals; rival; rival = rival->next) {
        const uint32_t address = bl_read_at(wiring->own_answer, now).value;
        BL_COVER(node, address != 0, BL_I2C_SHARED_ADDRESS);
        if (address && bl_read_at(rival->answer, now).value == address)
            bl_raise(node, BL_I2C_SHARED_ADDRESS, now, 1,
                     "%s and %s both answered the I2C address 0x%02X, so a write reaches both and "
                     "a read gives the AND of their data. Change the `address` or the ADDR pins "
                     "of one.",
                     node->part->name, rival->name, address);
    }
}

static void see_clock(struct bl_node *node, bl_time now)
{
    const struct wiring *wiring = node->wiring;
    const struct bl_i2c_speed *speed = wiring->speed;
    struct state *state = node->state;
    if (!bl_level(wiring->scl)) {
        if (state->clocks)
            check(node, state->rose_at, now, speed->high, "The high time of SCL (tHIGH)");
        else
            check(node, state->started_at, now, speed->start_hold, "The hold of a START (tHD;STA)");
        state->fell_at = now;
        return;
    }
    check(node, state->rose_at, now, BL_SECOND / speed->hertz, "The period of SCL (1/fSCL)");
    check(node, state->fell_at, now, speed->low, "The low time of SCL (tLOW)");
    check(node, state->data_changed_at, now, speed->data_setup, "The setup of SDA (tSU;DAT)");
    state->rose_at = now;
    if (++state->clocks == DIRECTION_CLOCK)
        state->is_read = bl_level_before(wiring->sda);
    else if (state->clocks == BYTE_CLOCKS)
        check_answers(node, now);
}

static void check_pull_up(struct bl_node *node, struct bl_episode *episode,
                          const struct bl_input *line, bl_time from, bl_time until)
{
    const bool is_used = ((const struct state *)node->state)->is_used;
    if (bl_lasts(episode, is_used && bl_reading(line)->floating, BL_SETTLING_TIME, from, until))
        bl_raise(node, BL_DEVICE_FLOATING, episode->since, 1,
                 "%s floats, but an I2C line needs a pull-up. Give its wire `pull: up`.",
                 bl_input_name(line));
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    state->is_used |=
        wiring->is_wired || bl_reading(wiring->scl)->driven || bl_reading(wiring->sda)->driven;
    check_pull_up(node, &state->scl_floating, wiring->scl, from, until);
    check_pull_up(node, &state->sda_floating, wiring->sda, from, until);
    if (bl_changed(wiring->sda) && bl_level(wiring->scl) && bl_level_before(wiring->scl))
        see_start_or_stop(node, from, bl_level(wiring->sda));
    else if (bl_changed(wiring->sda))
        state->data_changed_at = from;
    if (bl_changed(wiring->scl) && state->is_in_transfer)
        see_clock(node, from);
}

void bl_i2c_join_bus(struct bl_part *part)
{
    bl_port_label(bl_port(part, "SDA", 0), DEVICE_LABEL, part);
}

/* The labels on a net form a ring, so this comes back to where it began. */
static const struct bl_part *next_on_bus(const struct bl_part *part)
{
    return bl_port_find_label(bl_port(part, "SDA", 0), DEVICE_LABEL);
}

static int64_t fixed_address_bits(const struct bl_part *part)
{
    return bl_option(part, "address")->integer >> BL_I2C_ADDRESS_PINS;
}

static struct bl_input *read_answer(struct bl_node *node, const struct bl_part *device)
{
    return bl_node_reads(node, bl_port(device, "answered-address", 0), BL_DATA);
}

/* Of each pair, the one whose name comes first does the checking. */
static void find_rivals(struct bl_node *node)
{
    struct wiring *wiring = node->wiring;
    struct bl_part *part = node->part;
    for (const struct bl_part *other = next_on_bus(part); other && other != part;
         other = next_on_bus(other)) {
        if (strcmp(part->name, other->name) > 0 ||
            fixed_address_bits(part) != fixed_address_bits(other))
            continue;
        struct rival *rival = bl_part_allocate(part, sizeof *rival);
        *rival = (struct rival){other->name, read_answer(node, other), wiring->rivals};
        wiring->rivals = rival;
    }
    if (wiring->rivals)
        wiring->own_answer = read_answer(node, part);
}

void bl_i2c_add_checker(struct bl_part *part)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_node *node = bl_node_new(part, &type);
    struct bl_port *scl = bl_port(part, "SCL", 0), *sda = bl_port(part, "SDA", 0);
    *(struct wiring *)node->wiring =
        (struct wiring){bl_node_reads(node, scl, BL_CONTROL), bl_node_reads(node, sda, BL_CONTROL),
                        bl_i2c_speed_of(part), bl_port_wiring(sda)->faces_any};
    find_rivals(node);
}
