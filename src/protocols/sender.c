#include "protocols/sender.h"

#include "codes/characters.h"
#include "protocols/asi.h"

void bl_sender_start(struct bl_sender *sender, const struct bl_protocol *protocol,
                     struct bl_pacing pacing)
{
    sender->protocol = protocol;
    sender->pacing = pacing;
    sender->due = BL_OPENING_IDLES;
}

void bl_sender_restart_times(struct bl_sender *sender)
{
    if (sender->pacing.capture_times)
        sender->timing = false;
}

static uint64_t round_up(uint64_t position, size_t alignment)
{
    return (position + alignment - 1) & ~(uint64_t)(alignment - 1);
}

/* Each time is worked out from the origin, so that rounding never adds up. */
static uint64_t paced_position(const struct bl_sender *sender, int64_t time_ns)
{
    const struct bl_pacing *pacing = &sender->pacing;
    const bl_u128 per_second = sender->protocol->baud / 10;
    if (pacing->bitrate.num)
        return sender->origin + (uint64_t)(per_second * 8 * sender->bytes_since_origin *
                                           pacing->bitrate.den / pacing->bitrate.num);
    if (!pacing->capture_times || time_ns < sender->origin_ns)
        return sender->origin;
    return sender->origin +
           (uint64_t)(per_second * (uint64_t)(time_ns - sender->origin_ns) / 1000000000);
}

static void emit_idles(struct bl_sender *sender, uint16_t *characters, size_t count)
{
    const struct bl_protocol *protocol = sender->protocol;
    const uint32_t turn = sender->position % 4 * 16;
    bl_characters_fill(characters, count, protocol->idle >> turn | protocol->idle << (-turn & 63));
    sender->position += count;
}

size_t bl_sender_load_or_emit(struct bl_sender *sender, const struct bl_packet *packet,
                              uint16_t *characters, size_t room)
{
    uint64_t due = BL_MAX(sender->due, sender->position);
    if (!sender->timing) {
        sender->timing = true;
        sender->origin = due;
        sender->origin_ns = packet->time_ns;
    }
    const uint64_t paced = paced_position(sender, packet->time_ns);
    due = BL_MAX(due, paced);
    sender->bytes_since_origin += packet->size;
    sender->start = round_up(due, sender->protocol->alignment);
    const uint64_t idles = sender->start - sender->position;
    const bool fits = !sender->pacing.spread && idles + packet->size + BL_MOST_FRAMING <= room;
    if (fits)
        emit_idles(sender, characters, idles);
    sender->framed = sender->protocol->frame(packet, sender->start - due,
                                             fits ? characters + idles : sender->characters);
    sender->sent = 0;
    sender->due = due + sender->framed.pitch;
    if (sender->pacing.spread) {
        const uint64_t next =
            sender->pacing.bitrate.num ? paced_position(sender, 0) : sender->due + packet->size;
        sender->due = BL_MAX(sender->due, next);
        sender->spread_over = sender->due - BL_ASI_LEAST_FILL - sender->start;
    }
    if (!fits)
        return 0;
    sender->sent = sender->framed.count;
    sender->position += sender->sent;
    sender->completed += sender->framed.end != 0;
    return idles + sender->sent;
}

void bl_sender_load(struct bl_sender *sender, const struct bl_packet *packet)
{
    bl_sender_load_or_emit(sender, packet, sender->characters, 0);
}

static uint64_t next_place(const struct bl_sender *sender)
{
    if (!sender->spread_over)
        return sender->start + sender->sent;
    return sender->start + sender->sent * sender->spread_over / sender->framed.count;
}

size_t bl_sender_emit(struct bl_sender *sender, uint16_t *characters, size_t count)
{
    if (!bl_sender_is_busy(sender)) {
        emit_idles(sender, characters, count);
        return count;
    }
    const struct bl_framed *framed = &sender->framed;
    const bool incomplete = sender->sent < framed->end;
    size_t done = 0;
    while (done < count && bl_sender_is_busy(sender)) {
        const uint64_t wait = next_place(sender) - sender->position;
        const size_t idles = BL_MIN(wait, count - done);
        emit_idles(sender, characters + done, idles);
        done += idles;
        const size_t ready = sender->spread_over ? 1 : framed->count - sender->sent;
        const size_t some = BL_MIN(ready, count - done);
        memcpy(characters + done, sender->characters + sender->sent, some * sizeof *characters);
        done += some;
        sender->sent += some;
        sender->position += some;
    }
    sender->completed += incomplete && sender->sent >= framed->end;
    return done;
}
