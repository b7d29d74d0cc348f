/* Gigabit Ethernet's physical coding sublayer: IEEE 802.3 clause 36. */
#include "codes/characters.h"
#include "codes/crc32.h"
#include "protocols/receiver.h"

enum {
    START = BL_K(27, 7),     /* /S/ */
    TERMINATE = BL_K(29, 7), /* /T/ */
    EXTEND = BL_K(23, 7),    /* /R/ */
    IDLE_1 = BL_D(5, 6),
    IDLE_2 = BL_D(16, 2),
    CONFIG_1 = BL_D(21, 5),
    CONFIG_2 = BL_D(2, 2),
    PREAMBLE = 0x55,
    DELIMITER = 0xD5
};

enum { PREAMBLE_SIZE = 8, LEAST_FRAME = 60, USUAL_MOST = 1514, GAP = 12 };

#define IDLES BL_CHARACTER_SET(BL_K28_5, IDLE_2, BL_K28_5, IDLE_2)

/* A frame that was due at an odd place loses one octet of preamble. */
static struct bl_framed frame(const struct bl_packet *packet, size_t late, uint16_t *characters)
{
    const size_t size = BL_MAX(packet->size, LEAST_FRAME);
    const uint8_t *bytes = packet->data;
    uint8_t padded[LEAST_FRAME];
    if (packet->size < LEAST_FRAME)
        bytes = memcpy(memset(padded, 0, sizeof padded), bytes, packet->size);
    const uint32_t crc = bl_crc32(bytes, size);
    const uint8_t *fcs = (const uint8_t *)&crc;

    bl_store64(characters, BL_CHARACTER_SET(START, PREAMBLE, PREAMBLE, PREAMBLE));
    bl_store64(characters + 4, BL_CHARACTER_SET(PREAMBLE, PREAMBLE, PREAMBLE, PREAMBLE));
    size_t count = PREAMBLE_SIZE - late;
    characters[count - 1] = DELIMITER;
    const bool flips = bl_characters_from_bytes_flip(bytes, characters + count, size);
    bl_store64(characters + count + size, BL_CHARACTER_SET(fcs[0], fcs[1], fcs[2], fcs[3]));
    count += size + BL_CRC32_SIZE;
    const size_t end = count + 1;
    bl_store64(characters + count, BL_CHARACTER_SET(TERMINATE, EXTEND, EXTEND, 0));
    count += 2 + count % 2;

    /* Only the frame's own octets can change the disparity. /I1/ brings it back to RD-. */
    const bool plus = flips != bl_bytes_flip_disparity(fcs, sizeof crc);
    characters[count++] = BL_K28_5;
    characters[count++] = plus ? IDLE_1 : IDLE_2;
    return (struct bl_framed){count, end, PREAMBLE_SIZE + size + BL_CRC32_SIZE + GAP,
                              plus * (count - 2)};
}

/* Locally administered addresses, the EtherType for experiments, and a serial number. */
static size_t invent(struct bl_random *random, uint64_t number, size_t size, uint8_t *bytes)
{
    static const uint8_t header[] = {2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1, 0x88, 0xB5};
    if (size == 0)
        size = LEAST_FRAME + bl_random_below(random, USUAL_MOST - LEAST_FRAME + 1);
    memcpy(bytes, header, sizeof header);
    bl_store64(bytes + sizeof header, __builtin_bswap64(number));
    bl_random_bytes(random, bytes + sizeof header + 8, size - sizeof header - 8);
    return size;
}

enum state { IN_GAP, AFTER_COMMA, CONFIG_LOW, CONFIG_HIGH, IN_FRAME, AFTER_T, AFTER_T_R };

/* Word `at` comes `since_end` characters after the frame's /T/. */
static void end_frame(struct bl_receiver *receiver, size_t at, size_t since_end)
{
    const struct bl_parser *parser = &receiver->parser;
    size_t skip = 0;
    while (skip < parser->size && receiver->bytes[skip] == PREAMBLE)
        skip++;
    const uint8_t *data = receiver->bytes + skip + 1;
    const char *why = NULL;
    if (parser->damaged)
        why = "the frame holds a bad character or /V/, or never ends";
    else if (skip == parser->size || data[-1] != DELIMITER)
        why = "the frame has no start delimiter (D5)";
    else if (parser->size - skip - 1 < LEAST_FRAME + BL_CRC32_SIZE)
        why = "the frame is a runt: it has under 64 bytes with its FCS";
    else if (!bl_crc32_holds(data, parser->size - skip - 1))
        why = "the frame's FCS is wrong";
    if (why) {
        bl_receiver_report(receiver, BL_TRAFFIC_DAMAGED, at, why);
        return;
    }
    const size_t size = parser->size - skip - 1;
    bl_receiver_deliver(receiver, at, data, size - BL_CRC32_SIZE, size + PREAMBLE_SIZE + since_end);
}

static void interrupt(struct bl_receiver *receiver, size_t at, bool fault)
{
    const uint32_t state = receiver->parser.state;
    if (state == AFTER_T_R)
        end_frame(receiver, at, 2);
    else if (state == AFTER_T && !fault)
        end_frame(receiver, at, 1);
    else if (state >= IN_FRAME && fault)
        bl_receiver_report(receiver, BL_TRAFFIC_DAMAGED, at, "the frame breaks off before /T/R/");
}

/*
 * Figure 36-7b: a frame ends /T/R/R/, or /T/R/K28.5/ if that puts the K28.5 at an even place, as
 * /S/ is. An elasticity buffer may have dropped that K28.5, which leaves the rest of its idle.
 */
static enum state step_after_frame(struct bl_receiver *receiver, uint16_t word, size_t at)
{
    const struct bl_parser *parser = &receiver->parser;
    if (parser->state == AFTER_T && word == EXTEND)
        return AFTER_T_R;
    const bool idle = word == BL_K28_5 || word == IDLE_1 || word == IDLE_2;
    const bool even = parser->size % 2; /* /T/ comes after /S/ and so many bytes */
    if (parser->state == AFTER_T_R && (word == EXTEND || (idle && even)))
        end_frame(receiver, at, 2);
    else
        bl_receiver_report(receiver, BL_TRAFFIC_DAMAGED, at,
                           parser->state == AFTER_T_R && idle
                               ? "the frame's /T/ is at an odd place, but has no second /R/"
                               : "the frame does not end /T/R/K28.5/ or /T/R/R/");
    return IN_GAP;
}

/* Stray data is passed over: an elasticity buffer may add or drop the K28.5 of an idle. */
static enum state step_between_frames(struct bl_receiver *receiver, uint16_t word, size_t at)
{
    struct bl_parser *parser = &receiver->parser;
    parser->repeats = word == EXTEND ? parser->repeats + 1 : 0;
    if (parser->repeats == 3)
        bl_receiver_report(receiver, BL_TRAFFIC_EXTENSION, at, NULL);
    if (word == BL_K28_5)
        return AFTER_COMMA;
    if (word == START) {
        parser->size = 0;
        parser->damaged = parser->seen_gap = false;
        return IN_FRAME;
    }
    if (word == TERMINATE && parser->seen_gap)
        bl_receiver_report(receiver, BL_TRAFFIC_DAMAGED, at, "a frame ends that had no /S/");
    if (word >= BL_8B10B_K)
        return IN_GAP;
    if (parser->state == AFTER_COMMA && word == IDLE_2)
        receiver->recognised = parser->seen_gap = true;
    if (parser->state == AFTER_COMMA && (word == CONFIG_1 || word == CONFIG_2))
        return CONFIG_LOW;
    if (parser->state == CONFIG_LOW) {
        parser->set = word;
        return CONFIG_HIGH;
    }
    if (parser->state == CONFIG_HIGH) {
        receiver->recognised = true;
        receiver->config_register = (uint16_t)(parser->set | (uint32_t)word << 8);
        bl_receiver_report(receiver, BL_TRAFFIC_CONFIG_SET, at, NULL);
    }
    return IN_GAP;
}

/* `word` is not a data character. */
static enum state step_in_frame(struct bl_receiver *receiver, uint16_t word, size_t at)
{
    if (word == TERMINATE)
        return AFTER_T;
    if ((word & BL_8B10B_CHARACTER) == BL_K28_5) {
        interrupt(receiver, at, true);
        return AFTER_COMMA;
    }
    receiver->parser.damaged = true;
    return IN_FRAME;
}

/* The first is /I1/ or /I2/ at random, so it is taken without a branch on which. */
static size_t skip_idles(struct bl_receiver *receiver, const uint16_t *words, size_t at, size_t end)
{
    if (at + 1 == end || !((words[at + 1] == IDLE_1) | (words[at + 1] == IDLE_2)))
        return at;
    const size_t more = bl_characters_matching(words + at + 2, end - at - 2, IDLES) / 2;
    if (more || words[at + 1] == IDLE_2)
        receiver->recognised = receiver->parser.seen_gap = true;
    receiver->parser.repeats = 0;
    return at + 2 + 2 * more;
}

static void parse(struct bl_receiver *receiver, const uint16_t *words, size_t at, size_t end)
{
    struct bl_parser *parser = &receiver->parser;
    for (; at < end; at++) {
        if (parser->state == IN_FRAME) {
            at = bl_receiver_gather(receiver, words, at, end);
            if (at < end)
                parser->state = step_in_frame(receiver, words[at], at);
            continue;
        }
        if (parser->state >= AFTER_T) {
            parser->repeats = parser->state == AFTER_T_R; /* the /R/ so far */
            parser->state = step_after_frame(receiver, words[at], at);
            if (parser->state == AFTER_T_R)
                continue;
        }
        if (parser->state == IN_GAP && words[at] < BL_8B10B_K)
            at += bl_characters_count_data(words + at, end - at) - 1; /* one does as much as all */
        else if (parser->state == IN_GAP && words[at] == BL_K28_5)
            at = skip_idles(receiver, words, at, end);
        if (at < end)
            parser->state = step_between_frames(receiver, words[at], at);
    }
}

const struct bl_protocol bl_1000base_x = {1250000000, IDLES, 2, frame, invent, parse, interrupt};
