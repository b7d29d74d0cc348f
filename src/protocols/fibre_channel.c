#include "protocols/fibre_channel.h"

#include "codes/characters.h"
#include "codes/crc32.h"
#include "protocols/receiver.h"

enum { COMMA = 0xBC, EOF_AT_PLUS = 0x20 /* is set in an EOF's second byte */ };
enum { SOF_I3 = 0x2E, SOF_N3 = 0x36, EOF_N = 0x41, EOF_T = 0x42 };

static const struct bl_fc_set sets[] = {
    {{COMMA, 0x95, 0xB5, 0xB5}, BL_FC_IDLE},
    {{COMMA, 0xB5, 0x56, 0x56}, BL_FC_SOF, SOF_I3},
    {{COMMA, 0xB5, 0x36, 0x36}, BL_FC_SOF, SOF_N3},
    {{COMMA, 0x95, 0xD5, 0xD5}, BL_FC_EOF, EOF_N},
    {{COMMA, 0x95, 0x75, 0x75}, BL_FC_EOF, EOF_T},
    {{COMMA, 0xB5, 0x55, 0x55}, BL_FC_SOF, 0x2D}, /* SOFi2 */
    {{COMMA, 0xB5, 0x35, 0x35}, BL_FC_SOF, 0x35}, /* SOFn2 */
    {{COMMA, 0xB5, 0x58, 0x58}, BL_FC_SOF, 0x28}, /* SOFf */
    {{COMMA, 0x95, 0xF5, 0xF5}, BL_FC_EOF, 0x50, .spoils = "the frame is aborted by EOFa"},
    {{COMMA, 0x8A, 0xD5, 0xD5}, BL_FC_EOF, 0x49, .spoils = "EOFni marks the frame invalid"},
    {{COMMA, 0x95, 0x95, 0x95}, BL_FC_EOF, 0x46}, /* EOFdt */
    {{COMMA, 0x8A, 0x95, 0x95}, BL_FC_EOF, 0x4E, .spoils = "EOFdti marks the frame invalid"},
    {{COMMA, 0x95, 0x4A, 0x4A}, BL_FC_SIGNAL, 0, BL_TRAFFIC_R_RDY},
    {{COMMA, 0x55, 0xBF, 0x45}, BL_FC_SEQUENCE, 0, BL_TRAFFIC_NOS},
    {{COMMA, 0x35, 0x8A, 0x55}, BL_FC_SEQUENCE, 0, BL_TRAFFIC_OLS},
    {{COMMA, 0x49, 0xBF, 0x49}, BL_FC_SEQUENCE, 0, BL_TRAFFIC_LR},
    {{COMMA, 0x35, 0xBF, 0x49}, BL_FC_SEQUENCE, 0, BL_TRAFFIC_LRR},
};

#define IDLE BL_CHARACTER_SET(BL_K28_5, 0x95, 0xB5, 0xB5)

static uint32_t word_at(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

const struct bl_fc_set *bl_fc_set_of(const uint8_t bytes[BL_FC_WORD])
{
    for (const struct bl_fc_set *set = sets; set < sets + BL_COUNT(sets); set++) {
        const uint32_t difference = word_at(bytes) ^ word_at(set->bytes);
        if (difference == 0 || (difference == EOF_AT_PLUS << 8 && set->role == BL_FC_EOF))
            return set;
    }
    return NULL;
}

const struct bl_fc_set *bl_fc_set_of_fcoe(uint8_t code, enum bl_fc_role role)
{
    for (const struct bl_fc_set *set = sets; set < sets + BL_COUNT(sets); set++)
        if (set->role == role && set->fcoe_code == code)
            return set;
    return NULL;
}

enum { F_CTL = 9, END_SEQUENCE = 0x08, SEQ_CNT = 14 };

size_t bl_fc_delimit(uint8_t *frame, size_t size)
{
    uint8_t *header = frame + BL_FC_WORD;
    const bool first = header[SEQ_CNT] == 0 && header[SEQ_CNT + 1] == 0;
    const bool last = header[F_CTL] & END_SEQUENCE;
    memcpy(frame, bl_fc_set_of_fcoe(first ? SOF_I3 : SOF_N3, BL_FC_SOF)->bytes, BL_FC_WORD);
    bl_crc32_append(header, size);
    memcpy(header + size + BL_CRC32_SIZE, bl_fc_set_of_fcoe(last ? EOF_T : EOF_N, BL_FC_EOF)->bytes,
           BL_FC_WORD);
    return size + 3 * BL_FC_WORD;
}

/* Every SOF leaves RD+. `size` counts from the SOF up to the EOF. */
static bool ends_at_plus(const uint8_t *frame, size_t size)
{
    return !bl_bytes_flip_disparity(frame + BL_FC_WORD, size - BL_FC_WORD);
}

/*
 * Two Idles go before a frame and four after, and two on each side of an R_RDY. The words of a
 * primitive sequence follow each other.
 */
static struct bl_framed frame(const struct bl_packet *packet, size_t late, uint16_t *characters)
{
    const size_t size = packet->size, two_idles = 2 * BL_FC_WORD;
    const bool primitive = size == BL_FC_WORD;
    const size_t lead =
        primitive && bl_fc_set_of(packet->data)->role != BL_FC_SIGNAL ? 0 : two_idles;
    bl_characters_fill(characters, lead, IDLE);
    bl_characters_from_bytes(packet->data, characters + lead, size);
    characters[lead] = BL_K28_5;
    const size_t count = lead + size;
    if (primitive)
        return (struct bl_framed){count, 0, late + count + lead};

    uint16_t *eof = characters + count - BL_FC_WORD;
    eof[0] = BL_K28_5;
    const bool plus = ends_at_plus(packet->data, size - BL_FC_WORD);
    eof[1] = (uint16_t)((eof[1] & ~EOF_AT_PLUS) | plus * EOF_AT_PLUS);
    return (struct bl_framed){count, count, late + count + 2 * two_idles,
                              plus * (count - BL_FC_WORD)};
}

/* A sequence of one frame of vendor-specific data. `size` is that of its header and payload. */
static size_t invent(struct bl_random *random, uint64_t number, size_t size, uint8_t *bytes)
{
    static const uint8_t header[BL_FC_HEADER] = {0x04, 1, 2,    0,    0,           1,
                                                 1,    0, 0xFF, 0x38, [18] = 0xFF, 0xFF};
    enum { OX_ID = 16 };
    if (size == 0)
        size = BL_FC_HEADER +
               BL_FC_WORD * bl_random_below(random, BL_FC_MOST_PAYLOAD / BL_FC_WORD + 1);
    uint8_t *to = bytes + BL_FC_WORD;
    memcpy(to, header, sizeof header);
    to[OX_ID] = (uint8_t)(number >> 8);
    to[OX_ID + 1] = (uint8_t)number;
    bl_random_bytes(random, to + sizeof header, size - sizeof header);
    return bl_fc_delimit(bytes, size);
}

/* parser->state is the number of characters seen of an ordered set; a frame has a size. */

static void interrupt(struct bl_receiver *receiver, size_t at, bool fault)
{
    if (fault && receiver->parser.size)
        bl_receiver_report(receiver, BL_TRAFFIC_DAMAGED, at, "the frame breaks off before its EOF");
    receiver->parser.size = 0;
}

/* `eof` is the set as it came, in either of its forms. */
static void end_frame(struct bl_receiver *receiver, const struct bl_fc_set *set, const uint8_t *eof,
                      size_t at)
{
    const size_t size = receiver->parser.size + BL_FC_WORD;
    uint8_t *frame = receiver->bytes;
    const char *why = NULL;
    if (size == BL_FC_WORD)
        why = "a frame ends that had no SOF";
    else if (receiver->parser.damaged)
        why = "the frame holds a bad character, or never ends";
    else if (set->spoils)
        why = set->spoils;
    else if (size % BL_FC_WORD || size < BL_FC_OVERHEAD ||
             size > BL_FC_OVERHEAD + BL_FC_MOST_PAYLOAD)
        why = "the frame is not a header, 0 to 2112 bytes in whole words and a CRC";
    else if (!bl_crc32_holds(frame + BL_FC_WORD, size - 2 * BL_FC_WORD))
        why = "the frame's CRC is wrong";
    receiver->parser.size = 0;
    if (why) {
        bl_receiver_report(receiver, BL_TRAFFIC_DAMAGED, at, why);
        return;
    }
    if (ends_at_plus(frame, size - BL_FC_WORD) != ((eof[1] & EOF_AT_PLUS) != 0))
        bl_receiver_report(receiver, BL_TRAFFIC_DISPARITY_ERROR, at,
                           "the EOF is the one for the other running disparity");
    memcpy(frame + size - BL_FC_WORD, eof, BL_FC_WORD);
    bl_receiver_deliver(receiver, at, frame, size, size - 1);
}

static void take_set(struct bl_receiver *receiver, size_t at)
{
    struct bl_parser *parser = &receiver->parser;
    uint8_t bytes[BL_FC_WORD];
    memcpy(bytes, &parser->set, sizeof bytes);
    parser->repeats = parser->set == parser->last_set ? BL_MIN(parser->repeats + 1, 4) : 1;
    parser->last_set = parser->set;
    const struct bl_fc_set *set = bl_fc_set_of(bytes);
    const bool seen_gap = parser->seen_gap;
    if (set)
        parser->seen_gap = set->role != BL_FC_SOF && set->role != BL_FC_EOF;
    receiver->recognised |= set != NULL;
    if (set && set->role == BL_FC_EOF) {
        if (parser->size || seen_gap)
            end_frame(receiver, set, bytes, at);
        return;
    }
    interrupt(receiver, at, true);
    if (set && set->role == BL_FC_SOF) {
        memcpy(receiver->bytes, bytes, sizeof bytes);
        parser->size = sizeof bytes;
        parser->damaged = false;
    } else if (set && (set->role == BL_FC_SIGNAL ||
                       (set->role == BL_FC_SEQUENCE && parser->repeats == 3))) {
        bl_receiver_report(receiver, set->event, at, NULL);
    }
}

/* The three bytes at `place` in the frame, as an ordered set that has lost its K28.5. */
static uint32_t bare_set(const struct bl_receiver *receiver, size_t place)
{
    return (word_at(receiver->bytes + place - 1) & ~UINT32_C(0xFF)) | COMMA;
}

/* A frame's last bytes may be its EOF and the next few primitives, each without its K28.5. */
static void take_bare_sets(struct bl_receiver *receiver, size_t at)
{
    enum { BARE = BL_FC_WORD - 1 };
    struct bl_parser *parser = &receiver->parser;
    const size_t end = parser->size;
    size_t place = end;
    for (const struct bl_fc_set *set = NULL; !set || set->role != BL_FC_EOF;) {
        if (place < BL_FC_WORD + BARE)
            return;
        place -= BARE;
        set = bl_fc_set_of((const uint8_t *)&(uint32_t){bare_set(receiver, place)});
        if (!set || set->role == BL_FC_SOF)
            return;
    }
    if (place % BL_FC_WORD)
        return;
    parser->size = place;
    for (parser->set = bare_set(receiver, place); place < end; place += BARE) {
        /* Ending the frame writes its whole EOF over the start of the next set. */
        const uint32_t next = bare_set(receiver, place + BARE);
        take_set(receiver, at);
        parser->set = next;
    }
}

static void step(struct bl_receiver *receiver, uint16_t word, size_t at)
{
    struct bl_parser *parser = &receiver->parser;
    parser->damaged |= word > BL_8B10B_CHARACTER;
    if ((word & BL_8B10B_CHARACTER) == BL_K28_5) {
        if (receiver->elastic)
            take_bare_sets(receiver, at);
        parser->set = COMMA;
        parser->state = 1;
        return;
    }
    /* Between frames one ordered set follows another, so data there has lost its K28.5. */
    if (receiver->elastic && parser->state == 0 && bl_fc_set_of((uint8_t *)&parser->last_set)) {
        parser->set = COMMA;
        parser->state = 1;
    }
    if (word >= BL_8B10B_K || parser->state == 0) {
        parser->damaged = true;
        parser->state = parser->last_set = 0;
    } else {
        parser->set |= (uint32_t)word << 8 * parser->state;
        parser->state = (parser->state + 1) % BL_FC_WORD;
        if (parser->state == 0)
            take_set(receiver, at);
    }
}

static void parse(struct bl_receiver *receiver, const uint16_t *words, size_t at, size_t end)
{
    const struct bl_parser *parser = &receiver->parser;
    for (; at < end; at++) {
        if (parser->state == 0 && parser->size)
            at = bl_receiver_gather(receiver, words, at, end);
        else if (parser->state == 0 && parser->last_set == word_at(sets[0].bytes))
            at += bl_characters_matching(words + at, end - at, IDLE) / BL_FC_WORD * BL_FC_WORD;
        else if (parser->state == 0 && !parser->last_set && words[at] < BL_8B10B_K)
            at += bl_characters_count_data(words + at, end - at) - 1; /* one does as much as all */
        if (at < end)
            step(receiver, words[at], at);
    }
}

const struct bl_protocol bl_fibre_channel = {1062500000, IDLE,  BL_FC_WORD, frame,
                                             invent,     parse, interrupt};
