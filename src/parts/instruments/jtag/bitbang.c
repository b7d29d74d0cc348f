/* Requests set pins one change at a time. They are gathered into cycles, which run as a block. */
#include "parts/instruments/jtag/bitbang.h"

#include "kit/kit.h"

enum { TCK = 4, MOST_CYCLES = 1024 };

struct batch {
    struct bl_bitbang *session;
    size_t count;
    uint8_t cycles[MOST_CYCLES];
    /* Entry n is TDO before rise n, counted from 1; entry 0 is that of the last rise before. */
    uint8_t tdo[MOST_CYCLES + 2];
    size_t read_count;
    uint16_t reads[MOST_CYCLES];
    char *answers;
};

size_t bl_bitbang_valid_length(const char *requests, size_t count)
{
    size_t length = 0;
    while (length < count && ((requests[length] & ~7) == '0' || requests[length] == 'R' ||
                              (requests[length] && strchr("rstuBbZzQ \t\r\n", requests[length]))))
        length++;
    return length;
}

static void flush(struct batch *batch)
{
    struct bl_bitbang *session = batch->session;
    batch->tdo[0] = session->tdo_at_rise;
    bl_jtag_port_clock(session->port, batch->cycles, batch->count, batch->tdo + 1);
    session->tdo_at_rise = batch->tdo[batch->count];
    if (batch->read_count && batch->reads[batch->read_count - 1] > batch->count)
        batch->tdo[batch->count + 1] = bl_jtag_port_read(session->port);
    for (size_t i = 0; i < batch->read_count; i++)
        *batch->answers++ = batch->tdo[batch->reads[i]] ? '1' : '0';
    batch->count = batch->read_count = 0;
}

static void take_other(struct batch *batch, char request)
{
    struct bl_bitbang *session = batch->session;
    const bool in_reset = request == 't' || request == 'u';
    if (request == 'Q') {
        session->has_quit = true;
    } else if (request == 'Z' || request == 'z') {
        flush(batch);
        bl_part_wait(session->port, request == 'Z' ? BL_MS : BL_US);
    } else if (request >= 'r' && request <= 'u' && in_reset != session->in_reset) {
        flush(batch);
        session->in_reset = in_reset;
        bl_jtag_port_set_reset(session->port, in_reset);
    }
}

size_t bl_bitbang_serve(struct bl_bitbang *session, const char *requests, size_t count,
                        char *answers)
{
    struct batch batch = {session, .answers = answers};
    for (size_t i = 0; i < count && !session->has_quit; i++) {
        const char request = requests[i];
        if ((request & ~7) == '0') {
            const bool tck = request & TCK;
            if (tck && !session->tck)
                batch.cycles[batch.count++] = request & (BL_JTAG_TMS | BL_JTAG_TDI);
            session->tck = tck;
        } else if (request == 'R') {
            /* TDO changes only as TCK falls. */
            batch.reads[batch.read_count++] = (uint16_t)(batch.count + !session->tck);
        } else {
            take_other(&batch, request);
        }
        if (batch.count == MOST_CYCLES || batch.read_count == MOST_CYCLES)
            flush(&batch);
    }
    flush(&batch);
    return (size_t)(batch.answers - answers);
}
