/* The serial host port: section 4.12.2. */
#include <stdio.h>
#include <string.h>

#include "base/macros.h"
#include "bl_gx3190_map.h"
#include "parts/chips/gx3190/port.h"

enum { FASTEST_HERTZ = 25000000, SLOWEST_HERTZ = 100000 };

/* Table 4-18, in picoseconds. */
enum {
    SELECT_LEAD = 7000,
    SHORTEST_PERIOD = 40000,
    SHORTEST_PHASE = 16000, /* 40% of that */
    LONGEST_PERIOD = 10000000,
    DATA_SETUP = 7000,
    WRITE_GAP = 40000,
    READ_GAP = 70000,
    SELECT_LAG = 9000,
    DATA_HOLD = 5000,
    SELECT_HIGH = 18500
};

enum { BYTE = 8, WORD = 16, COMMAND_READ = 0x8000, COMMAND_INCREMENT = 0x1000 };

void bl_gx_gspi_init(struct bl_gx_gspi *port)
{
    *port = (struct bl_gx_gspi){.select_changed = BL_LONG_AGO,
                                .rose = BL_LONG_AGO,
                                .fell = BL_LONG_AGO,
                                .data_changed = BL_LONG_AGO,
                                .sampled = BL_LONG_AGO};
}

static bool is_replying(const struct bl_gx_gspi *port)
{
    return port->bits >= WORD && (port->command & COMMAND_READ);
}

/* Whether the word that the next bit belongs to is one that the command asked for. */
static bool is_expected(const struct bl_gx_gspi *port)
{
    return port->bits < 2 * WORD || (port->command & COMMAND_INCREMENT);
}

static uint32_t word_address(const struct bl_gx_gspi *port)
{
    return (uint32_t)((port->command + port->bits / WORD - 1) % BL_GX3190_ADDRESSES);
}

/* Next to a rest there is no period to take 40% of, so the shortest period stands in for it. */
static void check_phase(const struct bl_gx_port_call *call, bl_time since, const char *what)
{
    if (call->time - since < SHORTEST_PHASE || call->measured)
        bl_gx_at_least(call, since, bl_gx_shortest_period(call, FASTEST_HERTZ) * 2 / 5, what);
}

static void blame_mode(const struct bl_gx_port_call *call, const char *what, bl_time seen,
                       bl_time least)
{
    bl_gx_measure(call, what, seen, least, BL_GX_MINIMUM);
    call->hooks->wrong_mode(call->context, call->time, what, seen, least);
}

/*
 * The gap counts from SCLK's last fall. A clock that idles high makes that fall only as the next
 * word starts, so no pause between the words can mend it.
 */
static void check_gap(const struct bl_gx_gspi *port, const struct bl_gx_port_call *call,
                      bl_time least, const char *what)
{
    const bl_time gap = call->time - port->fell;
    if (port->idles_high && gap < least)
        blame_mode(call, what, gap, least);
    else
        bl_gx_at_least(call, port->fell, least, what);
}

static void check_clock(const struct bl_gx_gspi *port, const struct bl_gx_port_call *call)
{
    if (port->bits == 0) {
        bl_gx_at_least(call, port->select_changed, SELECT_LEAD, "S_CS low before SCLK rises (t0)");
        return;
    }
    const bl_time period = call->time - port->rose;
    bl_gx_measure(call, "the SCLK period (t1)", period, SHORTEST_PERIOD, BL_GX_MINIMUM);
    if (port->bits % BYTE)
        bl_gx_measure(call, "the SCLK period (t1)", period, LONGEST_PERIOD, BL_GX_MAXIMUM);
    if (period < SHORTEST_PERIOD && period < bl_gx_shortest_period(call, FASTEST_HERTZ))
        call->hooks->mistimed(call->context, call->time, "the SCLK period (t1)", period,
                              SHORTEST_PERIOD);
    if (port->bits % WORD == 0) {
        if (is_replying(port))
            check_gap(port, call, bl_gx_scaled(call, READ_GAP),
                      "the gap before a word that is read (t5)");
        else
            check_gap(port, call, WRITE_GAP, "the gap before a written word (t4)");
    } else if (port->bits % BYTE == 0) {
        /* Most SPI controllers rest between bytes, which is no cycle of the clock. */
        check_phase(call, port->fell, "SCLK low (t2)");
    } else if (period > LONGEST_PERIOD && period > bl_gx_longest_period(call, SLOWEST_HERTZ)) {
        call->hooks->mistimed(call->context, call->time, "the SCLK period (t1)", period,
                              LONGEST_PERIOD);
    } else {
        const bl_time high = port->fell - port->rose;
        bl_gx_at_least(call, port->fell, period * 2 / 5, "SCLK low at a duty of 40 to 60% (t2)");
        bl_gx_at_least(call, call->time - high, period * 2 / 5,
                       "SCLK high at a duty of 40 to 60% (t2)");
    }
}

static void take_unclear_bit(struct bl_gx_gspi *port, const struct bl_gx_port_call *call)
{
    bool *taken = port->data_unknown ? &port->unknown_taken : &port->floating_taken;
    if (!*taken && is_expected(port))
        call->hooks->unclear(call->context, call->time);
    *taken = true;
}

inline void bl_gx_gspi_end_bit(struct bl_gx_gspi *port, const struct bl_gx_port_call *call)
{
    if (port->bits % WORD == WORD - 1) {
        if (port->bits < WORD)
            port->command = port->shifter;
        else if (!is_expected(port))
            call->hooks->misused(call->context, call->time,
                                 "A second data word followed a command without auto-increment, "
                                 "and was ignored. Set bit 12 of the command, or raise S_CS and "
                                 "send a new one.");
        else if (is_replying(port))
            call->hooks->taken(call->context, call->time, word_address(port), port->reply);
        else
            call->hooks->write(call->context, call->time, word_address(port), port->shifter);
    }
    port->bits++;
}

static void clock_rises(struct bl_gx_gspi *port, const struct bl_gx_port_call *call)
{
    if (port->bits == 0 && !call->hooks->begin(call->context, call->time)) {
        port->ignored = true;
        return;
    }
    check_clock(port, call);
    port->rose = call->time;
    if (!is_replying(port)) {
        bl_gx_at_least(call, port->data_changed, DATA_SETUP, "SDIN setup (t3)");
        port->sampled = call->time;
        if (port->data_unknown | port->data_floating)
            take_unclear_bit(port, call);
    }
    port->shifter = (uint16_t)(port->shifter << 1 | port->data);
    bl_gx_gspi_end_bit(port, call);
}

static void clock_falls(struct bl_gx_gspi *port, const struct bl_gx_port_call *call)
{
    port->fell = call->time;
    if (port->bits > 0 && port->bits % BYTE == 0)
        check_phase(call, port->rose, "SCLK high (t2)");
    if (!is_replying(port) || !is_expected(port))
        return;
    const uint32_t sent = port->bits % WORD;
    if (sent == 0)
        port->reply = call->hooks->fetch(call->context, call->time, word_address(port));
    call->hooks->drive(call->context, call->time + bl_gx_sdout_delay(call->is_quick),
                       ((uint32_t)port->reply >> (WORD - 1 - sent)) & 1);
}

static __attribute__((noinline)) void end_transaction(struct bl_gx_gspi *port,
                                                      const struct bl_gx_port_call *call)
{
    if (port->bits == 0)
        return;
    const bool fall_is_owed = port->clock && !port->idles_high;
    bl_gx_at_least(call, fall_is_owed ? call->time : port->fell, bl_gx_scaled(call, SELECT_LAG),
                   "S_CS low after SCLK's last fall (t7)");
    if (port->bits % WORD != 0 || port->bits == WORD) {
        char message[160];
        snprintf(message, sizeof message,
                 "S_CS rose after %llu clocks. Send a 16-bit command, then whole 16-bit data "
                 "words.",
                 (unsigned long long)port->bits);
        call->hooks->misused(call->context, call->time, message);
    }
    if (is_replying(port))
        call->hooks->release(call->context, call->time + bl_gx_sdout_delay(call->is_quick));
}

void bl_gx_gspi_clock(struct bl_gx_gspi *port, bool clock, const struct bl_gx_port_call *call)
{
    if (clock != port->clock && port->selected && !port->ignored) {
        if (clock)
            clock_rises(port, call);
        else
            clock_falls(port, call);
    }
    port->clock = clock;
}

void bl_gx_gspi_step(struct bl_gx_gspi *port, bool selected, bool clock, bool data,
                     const struct bl_gx_port_call *call)
{
    if (selected && !port->selected) {
        bl_gx_at_least(call, port->select_changed, bl_gx_scaled(call, SELECT_HIGH),
                       "S_CS high (t9)");
        port->select_changed = call->time;
        port->bits = 0;
        port->ignored = port->unknown_taken = port->floating_taken = false;
        port->idles_high = port->clock;
        port->selected = true;
    }
    bl_gx_gspi_clock(port, clock, call);
    if (data != port->data) {
        if (call->time == port->sampled)
            blame_mode(call, "SDIN hold (t8)", 0, DATA_HOLD);
        else
            bl_gx_at_least(call, port->sampled, DATA_HOLD, "SDIN hold (t8)");
        port->data_changed = call->time;
    }
    if (!selected && port->selected) {
        end_transaction(port, call);
        port->select_changed = call->time;
    }
    port->selected = selected;
    port->data = data;
}

/* Of the first `most` cycles, how many are just like the first. Each is a fall and a rise. */
static size_t count_even_cycles(const bl_time *edges, size_t most, bl_time period)
{
    typedef bl_time cycle __attribute__((vector_size(2 * sizeof(bl_time))));
    cycle expected, seen, uneven = {0};
    memcpy(&expected, edges, sizeof expected);
    for (size_t i = 1; i < most; i++) {
        expected += period;
        memcpy(&seen, edges + 2 * i, sizeof seen);
        uneven |= seen ^ expected;
    }
    size_t count = uneven[0] | uneven[1] ? 1 : most;
    while (count < most && edges[2 * count] - edges[2 * count - 2] == period &&
           edges[2 * count + 1] - edges[2 * count - 1] == period)
        count++;
    return count;
}

bool bl_gx_gspi_take_cycles(struct bl_gx_gspi *port, struct bl_toggles *clock,
                            struct bl_toggles *data, bl_time until)
{
    const bl_time *edges = clock->next;
    size_t count = BL_MIN(-port->bits % WORD, (size_t)(clock->end - edges) / 2);
    if (!count || port->ignored || is_replying(port) || port->data_unknown || port->data_floating)
        return false;
    const bl_time start = port->rose, period = edges[1] - start, high = edges[0] - start;
    if (period < SHORTEST_PERIOD || period > LONGEST_PERIOD ||
        BL_MIN(high, period - high) < period * 2 / 5)
        return false;
    count = count_even_cycles(edges, count, period);
    while (count && edges[2 * count - 1] >= until)
        count--;

    /* A change of SDIN inverts the bit of its own cycle, and all that follow. */
    uint32_t bits = port->data ? UINT16_MAX : 0;
    const bl_time *change = data->next;
    for (; change < data->end && *change <= start + (bl_time)count * period; change++) {
        const uint32_t since = (uint32_t)(*change - start - 1), cycle = since / (uint32_t)period;
        const bl_time hold = since % (uint32_t)period + 1;
        if (hold < DATA_HOLD || period - hold < DATA_SETUP) {
            count = cycle;
            break;
        }
        bits ^= UINT32_C(0xFFFF) >> cycle;
    }
    if (!count)
        return false;
    port->fell = edges[2 * count - 2];
    port->rose = port->sampled = edges[2 * count - 1];
    while (change > data->next && change[-1] > port->rose)
        change--;
    if (change > data->next)
        port->data_changed = change[-1];
    port->shifter = (uint16_t)((uint32_t)port->shifter << count | bits >> (WORD - count));
    port->data = data->is_high = port->shifter & 1;
    port->bits += count - 1;
    clock->next += 2 * count;
    data->next = change;
    return true;
}
