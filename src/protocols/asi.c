#include "protocols/asi.h"

#include "codes/characters.h"
#include "protocols/receiver.h"

#define FILL BL_CHARACTER_SET(BL_K28_5, BL_K28_5, BL_K28_5, BL_K28_5)

size_t bl_ts_count_syncs(const uint8_t *bytes, size_t size, size_t spacing)
{
    size_t count = 0;
    while (count < BL_TS_SYNC_PROOF && count * spacing < size &&
           bytes[count * spacing] == BL_TS_SYNC)
        count++;
    return count;
}

bool bl_asi_check_bitrate(struct bl_ratio bitrate, size_t packet_size, struct bl_error *error)
{
    const double most =
        (double)bl_asi.baud * 0.8 * (double)packet_size / (double)(packet_size + BL_ASI_LEAST_FILL);
    if (bl_ratio_value(bitrate) >= 1e3 && bl_ratio_value(bitrate) <= most)
        return true;
    return bl_bad_input(
        error, "the bit rate is %s, but ASI carries %zu-byte packets at 1 kb/s to %s",
        bl_show(bl_ratio_value(bitrate), "b/s").text, packet_size, bl_show(most, "b/s").text);
}

static struct bl_framed frame(const struct bl_packet *packet, size_t late, uint16_t *characters)
{
    const size_t size = packet->size;
    bl_characters_from_bytes(packet->data, characters, size);
    return (struct bl_framed){size, size, late + size + BL_ASI_LEAST_FILL};
}

/* PID 100h, with a continuity counter. */
static size_t invent(struct bl_random *random, uint64_t number, size_t size, uint8_t *bytes)
{
    const uint8_t header[] = {BL_TS_SYNC, 0x01, 0x00, (uint8_t)(0x10 | number % 16)};
    size = size ? size : BL_TS_PACKET;
    memcpy(bytes, header, sizeof header);
    bl_random_bytes(random, bytes + sizeof header, size - sizeof header);
    return size;
}

/*
 * Until the packet size is known, bytes wait in a window, each with a mark, and are delivered once
 * it is. parser->repeats counts the fill since the last byte.
 */
enum { WINDOW = (BL_TS_SYNC_PROOF + 1) * BL_TS_LONG_PACKET, MARKS = 2 * WINDOW };
enum { AFTER_FILL = 1, BAD = 2 };
enum { MOST_FILL = 1 << 24 /* that is counted */ };

static void deliver(struct bl_receiver *receiver, uint8_t *packet, bool damaged, size_t at)
{
    enum { TRANSPORT_ERROR_INDICATOR = 0x80 };
    if (damaged) {
        packet[1] |= TRANSPORT_ERROR_INDICATOR;
        bl_receiver_report(receiver, BL_TRAFFIC_DAMAGED, at, "the packet holds a bad character");
    }
    bl_receiver_deliver(receiver, at, packet, receiver->parser.packet_size, 0);
}

static bool any_is_bad(const uint8_t *marks, size_t count)
{
    uint64_t all = 0;
    size_t i = 0;
    for (; i + sizeof all <= count; i += sizeof all)
        all |= bl_load64(marks + i);
    for (; i < count; i++)
        all |= marks[i];
    return all & BAD * UINT64_C(0x0101010101010101);
}

/* Where no more bytes are coming, fewer sync bytes will do. Higher is likelier; 0 is no. */
static size_t likelihood(const struct bl_receiver *receiver, size_t start, size_t size, bool ended)
{
    const size_t held = receiver->parser.size - start;
    const size_t syncs = bl_ts_count_syncs(receiver->bytes + start, held, size);
    const bool after_fill = receiver->bytes[MARKS + start] & AFTER_FILL;
    const bool whole = held % size == 0;
    if (syncs == BL_TS_SYNC_PROOF ||
        (ended && held >= size && syncs * size >= held && (syncs > 1 || after_fill)))
        return 4 * syncs + (after_fill ? 8 : 0) + (ended && whole ? 1 : 0);
    return 0;
}

static void drop_bytes(struct bl_receiver *receiver, size_t count)
{
    const size_t rest = receiver->parser.size -= count;
    memmove(receiver->bytes, receiver->bytes + count, rest);
    memmove(receiver->bytes + MARKS, receiver->bytes + MARKS + count, rest);
}

static void find_packets(struct bl_receiver *receiver, size_t at, bool ended)
{
    static const size_t sizes[] = {BL_TS_PACKET, BL_TS_LONG_PACKET};
    struct bl_parser *parser = &receiver->parser;
    size_t best = 0, first = 0;
    const size_t starts = BL_MIN(parser->size, BL_TS_LONG_PACKET);
    for (size_t start = 0; start < starts; start++) {
        const uint8_t *sync = memchr(receiver->bytes + start, BL_TS_SYNC, starts - start);
        if (!sync)
            break;
        start = (size_t)(sync - receiver->bytes);
        for (size_t i = 0; i < BL_COUNT(sizes); i++) {
            const size_t score = likelihood(receiver, start, sizes[i], ended);
            if (score > best) {
                best = score;
                first = start;
                parser->packet_size = sizes[i];
            }
        }
    }
    if (best || !ended)
        drop_bytes(receiver, best ? first : BL_TS_LONG_PACKET);
    while (parser->packet_size && parser->size) {
        if (receiver->bytes[0] != BL_TS_SYNC) {
            bl_receiver_report(receiver, BL_TRAFFIC_SYNC_ERROR, at,
                               "a packet does not open with 47h");
            parser->packet_size = 0;
        } else if (parser->size < parser->packet_size) {
            break;
        } else {
            deliver(receiver, receiver->bytes,
                    any_is_bad(receiver->bytes + MARKS, parser->packet_size), at);
            drop_bytes(receiver, parser->packet_size);
        }
    }
    parser->damaged = any_is_bad(receiver->bytes + MARKS, parser->size);
}

static void interrupt(struct bl_receiver *receiver, size_t at, bool fault)
{
    if (!receiver->parser.packet_size)
        find_packets(receiver, at, true);
    if (fault && receiver->parser.packet_size && receiver->parser.size)
        bl_receiver_report(receiver, BL_TRAFFIC_DAMAGED, at, "the packet breaks off");
}

static size_t skip_fill(struct bl_receiver *receiver, const uint16_t *words, size_t at, size_t end)
{
    struct bl_parser *parser = &receiver->parser;
    const size_t count = bl_characters_matching(words + at, end - at, FILL);
    /* Far more fill than came between the last two bytes means that the stream has paused. */
    const size_t quiet = 64 + 4 * (size_t)parser->last_fill;
    if (!parser->packet_size && quiet < MOST_FILL && parser->repeats < quiet &&
        parser->repeats + count >= quiet)
        find_packets(receiver, at + quiet - parser->repeats - 1, true);
    parser->repeats = (uint32_t)BL_MIN(parser->repeats + count, MOST_FILL);
    return at + count;
}

/* A bad character is taken for a byte, unless it comes where a packet should open. */
static void take_byte(struct bl_receiver *receiver, uint16_t word, size_t at)
{
    struct bl_parser *parser = &receiver->parser;
    const bool bad = word >= BL_8B10B_K;
    if ((word & BL_8B10B_CHARACTER) == BL_K28_5 ||
        (bad && parser->size == 0 && (uint8_t)word != BL_TS_SYNC))
        return;
    if (parser->packet_size && parser->size == 0 && (uint8_t)word != BL_TS_SYNC) {
        bl_receiver_report(receiver, BL_TRAFFIC_SYNC_ERROR, at, "a packet does not open with 47h");
        parser->packet_size = 0;
    }
    receiver->bytes[MARKS + parser->size] =
        (parser->repeats >= BL_ASI_LEAST_FILL ? AFTER_FILL : 0) | (bad ? BAD : 0);
    receiver->bytes[parser->size++] = (uint8_t)word;
    parser->damaged |= bad;
    parser->last_fill = parser->repeats;
    parser->repeats = 0;
    if (parser->size == WINDOW)
        find_packets(receiver, at, false);
}

/* Does what take_byte() would for data with no fill among it, short of filling the window. */
static size_t add_to_window(struct bl_receiver *receiver, const uint16_t *words, size_t at,
                            size_t end)
{
    struct bl_parser *parser = &receiver->parser;
    const size_t size = parser->size;
    at = bl_receiver_gather(receiver, words, at, BL_MIN(end, at + WINDOW - 1 - size));
    memset(receiver->bytes + MARKS + size, 0, parser->size - size);
    parser->last_fill = 0;
    return at;
}

static void parse(struct bl_receiver *receiver, const uint16_t *words, size_t at, size_t end)
{
    struct bl_parser *parser = &receiver->parser;
    while (at < end) {
        if (words[at] == BL_K28_5) {
            at = skip_fill(receiver, words, at, end);
        } else if (parser->packet_size && parser->size && words[at] < BL_8B10B_K) {
            at = bl_receiver_gather(receiver, words, at,
                                    BL_MIN(end, at + parser->packet_size - parser->size));
            parser->repeats = 0;
        } else if (!parser->packet_size && !parser->repeats && parser->size + 1 < WINDOW &&
                   words[at] < BL_8B10B_K) {
            at = add_to_window(receiver, words, at, end);
        } else {
            take_byte(receiver, words[at], at);
            at++;
        }
        if (parser->packet_size && parser->size == parser->packet_size) {
            deliver(receiver, receiver->bytes, parser->damaged, at - 1);
            parser->size = 0;
            parser->damaged = false;
        }
    }
}

const struct bl_protocol bl_asi = {270000000, FILL, 1, frame, invent, parse, interrupt};
