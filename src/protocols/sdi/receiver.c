/* Finding and keeping the start of each line. What is done with a line is in checks.c. */
#include "protocols/sdi/receiver.h"

#include <stdlib.h>

#include "base/bits.h"
#include "codes/pack.h"
#include "protocols/sdi/checks.h"
#include "protocols/sdi/reframe.h"

enum { MOST_WORDS = BL_SDI_LONGEST_LINE + 2 * BL_SDI_HD_HEADER_WORDS };

struct bl_sdi_receiver *bl_sdi_receiver_new(const struct bl_sdi_listener *listener, void *context)
{
    struct bl_sdi_receiver *receiver = malloc(sizeof *receiver);
    uint16_t *words = bl_buffer_new(MOST_WORDS * sizeof *words);
    if (!receiver || !words) {
        free(receiver);
        bl_buffer_free(words);
        return NULL;
    }
    *receiver = (struct bl_sdi_receiver){
        .listener = listener, .context = context, .frame = 1, .words = words};
    return receiver;
}

void bl_sdi_receiver_free(struct bl_sdi_receiver *receiver)
{
    if (receiver)
        bl_buffer_free(receiver->words);
    free(receiver);
}

void bl_sdi_receiver_copy_state(struct bl_sdi_receiver *receiver, struct bl_copier *copier)
{
    BL_COPY(copier, *receiver);
    bl_copy(copier, receiver->words, MOST_WORDS * sizeof *receiver->words);
}

void bl_sdi_receiver_interrupt(struct bl_sdi_receiver *receiver)
{
    if (receiver->locked && receiver->open_raster &&
        bl_sdi_is_active(receiver->open_raster, receiver->line))
        bl_sdi_mark_damage(receiver);
    receiver->locked = false;
    receiver->hunter = (struct bl_sdi_hunter){0};
}

static void announce_lock(struct bl_sdi_receiver *receiver)
{
    if (receiver->listener->lock_changed)
        receiver->listener->lock_changed(receiver);
}

static bool is_possible(const struct bl_sdi_receiver *receiver, const struct bl_sdi_format *format)
{
    const struct bl_sdi_format *only = receiver->only;
    return format->raster->streams == receiver->hunter.streams &&
           (!only || (format->raster == only->raster && format->words == only->words));
}

/* Waits for where the next header would end in the next longer format, or gives up. */
static void try_longer_line(struct bl_sdi_receiver *receiver)
{
    receiver->wanted = SIZE_MAX;
    for (size_t i = 0; i < BL_SDI_FORMAT_COUNT; i++) {
        const struct bl_sdi_format *format = &bl_sdi_formats[i];
        const size_t end = format->words + bl_sdi_header_words(format->raster);
        if (is_possible(receiver, format) && end > receiver->held)
            receiver->wanted = BL_MIN(receiver->wanted, end);
    }
    if (receiver->wanted == SIZE_MAX)
        bl_sdi_receiver_interrupt(receiver);
}

static void begin_measuring(struct bl_sdi_receiver *receiver)
{
    bl_sdi_put_trs(receiver->words, receiver->hunter.streams, receiver->hunter.flags);
    receiver->held = (size_t)BL_SDI_TRS_WORDS * receiver->hunter.streams;
    receiver->line_start = receiver->taken - receiver->held;
    try_longer_line(receiver);
}

static bool holds_line_of(const struct bl_sdi_receiver *receiver,
                          const struct bl_sdi_format *format)
{
    const struct bl_sdi_raster *raster = format->raster;
    if (!is_possible(receiver, format) ||
        receiver->held != format->words + bl_sdi_header_words(raster))
        return false;
    const uint16_t *next = receiver->words + format->words;
    const int32_t flags = bl_sdi_read_trs(next, raster->streams);
    if (flags < 0 || !(flags & BL_SDI_XYZ_H))
        return false;
    if (raster->streams == 1)
        return true;
    const uint32_t line = bl_sdi_read_line_number(receiver->words);
    const uint32_t following = line % raster->lines + 1;
    return line >= 1 && line <= raster->lines && bl_sdi_read_line_number(next) == following &&
           receiver->hunter.flags == (bl_sdi_flags(raster, line) | BL_SDI_XYZ_H) &&
           flags == (bl_sdi_flags(raster, following) | BL_SDI_XYZ_H);
}

static void next_line(struct bl_sdi_receiver *receiver)
{
    const struct bl_sdi_format *format = receiver->format;
    receiver->line_start += format->words;
    if (receiver->line) {
        receiver->frame += receiver->line == format->raster->lines;
        receiver->line = receiver->line % format->raster->lines + 1;
    }
    receiver->held = 0;
    receiver->wanted = bl_sdi_header_words(format->raster);
}

static void step_locked(struct bl_sdi_receiver *receiver)
{
    const struct bl_sdi_format *format = receiver->format;
    const size_t header = bl_sdi_header_words(format->raster);
    if (receiver->wanted == header + BL_SDI_REFRAME_WORDS)
        bl_sdi_reframe(receiver);
    if (receiver->wanted == format->words) {
        bl_sdi_take_active(receiver);
        next_line(receiver);
    } else if (receiver->wanted == bl_sdi_active_at(format)) {
        bl_sdi_check_blanking(receiver);
        receiver->wanted = format->words;
    } else if (receiver->wanted == header && bl_sdi_may_reframe(receiver)) {
        receiver->wanted += BL_SDI_REFRAME_WORDS;
    } else if (bl_sdi_check_header(receiver)) {
        receiver->wanted = bl_sdi_active_at(format);
    } else {
        bl_sdi_receiver_interrupt(receiver);
        announce_lock(receiver);
    }
}

/* Goes through the line that was measured, and the header after it. */
static void lock(struct bl_sdi_receiver *receiver, uint32_t candidates)
{
    receiver->has_payload_id = receiver->has_active_crc = false;
    receiver->edh = (struct bl_edh){0};
    receiver->misses = 0;
    receiver->flags = -1;
    bl_sdi_narrow(receiver, candidates);
    const struct bl_sdi_format *format = receiver->format;
    const size_t header = bl_sdi_header_words(format->raster);
    receiver->line = format->raster->streams == 2 ? bl_sdi_read_line_number(receiver->words) : 0;
    receiver->locked = true;
    announce_lock(receiver);

    receiver->wanted = header;
    while (receiver->held)
        step_locked(receiver);
    memcpy(receiver->words, receiver->words + format->words, header * sizeof *receiver->words);
    receiver->held = header;
    step_locked(receiver);
}

static void step_measuring(struct bl_sdi_receiver *receiver)
{
    uint32_t candidates = 0;
    for (size_t i = 0; i < BL_SDI_FORMAT_COUNT; i++)
        candidates |= (uint32_t)holds_line_of(receiver, &bl_sdi_formats[i]) << i;
    if (candidates)
        lock(receiver, candidates);
    else
        try_longer_line(receiver);
}

static size_t hunt(struct bl_sdi_receiver *receiver, const uint16_t *wire, size_t count)
{
    count = bl_sdi_hunt(&receiver->hunter, &receiver->descrambler, wire, count);
    receiver->taken += count;
    if (receiver->hunter.streams)
        begin_measuring(receiver);
    return count;
}

/* `wire` comes `done` words into its block. */
static size_t collect(struct bl_sdi_receiver *receiver, const uint16_t *wire, size_t count,
                      size_t done)
{
    count = BL_MIN(count, receiver->wanted - receiver->held);
    (done < 2 ? bl_descramble : bl_descramble_more)(&receiver->descrambler,
                                                    receiver->words + receiver->held, wire, count,
                                                    receiver->hunter.delay);
    receiver->held += count;
    receiver->taken += count;
    if (receiver->held == receiver->wanted)
        (receiver->locked ? step_locked : step_measuring)(receiver);
    return count;
}

void bl_sdi_receive(struct bl_sdi_receiver *receiver, const uint16_t *wire, size_t count)
{
    for (size_t done = 0; done < count;)
        done += receiver->hunter.streams ? collect(receiver, wire + done, count - done, done)
                                         : hunt(receiver, wire + done, count - done);
}

void bl_sdi_receive_last_bits(struct bl_sdi_receiver *receiver, uint16_t bits, uint32_t count)
{
    if (receiver->hunter.streams && count + receiver->hunter.delay >= BL_WORD_BITS)
        collect(receiver, &bits, 1, 0);
}
