#include <inttypes.h>

#include "codes/characters.h"
#include "codes/hotlink_words.h"
#include "codes/pack.h"
#include "files/packets.h"
#include "parts/instruments/common/sink.h"
#include "parts/instruments/traffic/traffic.h"
#include "protocols/aligner.h"
#include "protocols/receiver.h"

enum { PACKETS = BL_SINK_COUNTER_COUNT, FCS_ERRORS, CODE_ERRORS, DISPARITY_ERRORS, OWN };

/* RXWORDs are translated and parsed so many at a time, while they are in the nearest cache. */
enum { WORD_BLOCK = 8192 };

/* What a floating bus reads as. */
enum { DEAD = BL_8B10B_CODE_ERROR | BL_HOTLINK_NO_SYNC };

/* Each protocol's own counters start at OWN. */
static const size_t counter_of[BL_TRAFFIC_EVENTS] = {
    [BL_TRAFFIC_PACKET] = PACKETS,
    [BL_TRAFFIC_DAMAGED] = FCS_ERRORS,
    [BL_TRAFFIC_CODE_ERROR] = CODE_ERRORS,
    [BL_TRAFFIC_DISPARITY_ERROR] = DISPARITY_ERRORS,
    [BL_TRAFFIC_SYNC_ERROR] = OWN,
    [BL_TRAFFIC_CONFIG_SET] = OWN,
    [BL_TRAFFIC_EXTENSION] = OWN + 1,
    [BL_TRAFFIC_R_RDY] = OWN,
    [BL_TRAFFIC_NOS] = OWN + 1,
    [BL_TRAFFIC_OLS] = OWN + 2,
    [BL_TRAFFIC_LR] = OWN + 3,
    [BL_TRAFFIC_LRR] = OWN + 4,
};

struct traffic_sink {
    struct bl_sink sink;
    struct bl_output output;
    struct bl_character_run run; /* being received; from a bus, its place is in words */
    uint64_t block_start;        /* on the line */
    size_t received;             /* how many of the run come before the receiver's word 0 */
    bl_time broken_at;           /* the time of events that no word causes */
    size_t packet_size;
    int64_t packets; /* good and damaged; a `clear` does not zero it */
    struct bl_aligner aligner;
    struct bl_receiver receiver;
    uint16_t characters[WORD_BLOCK + BL_SLACK];
};

/* Where in the block a character of the run is complete. */
static size_t place_of(const struct traffic_sink *self, size_t index)
{
    if (!self->sink.serial)
        return self->run.place + index;
    return bl_character_place(&self->run, index) + BL_WORD_BITS - 1 - self->block_start;
}

/* When the character `earlier` before the receiver's word `at` was complete. */
static bl_time time_of(const struct traffic_sink *self, size_t at, size_t earlier)
{
    const struct bl_sink *sink = &self->sink;
    const size_t stride = sink->serial ? BL_WORD_BITS : 1;
    if (sink->edges.count)
        return bl_sink_time_before(sink, place_of(self, self->received + at), earlier * stride);
    const bl_time period = sink->has_rate ? bl_clock_period(&sink->edges.clock) : 0;
    return self->broken_at - (bl_time)(earlier * stride) * period;
}

static void record(struct traffic_sink *self, const struct bl_arrival *arrival)
{
    const struct bl_packet packet = {arrival->data, arrival->size,
                                     time_of(self, arrival->at, arrival->span) / BL_NS};
    struct bl_error error;
    if (!self->sink.node->has_failed &&
        !bl_packet_output_write(&self->output, self->receiver.protocol, &packet, &error))
        bl_node_fail(self->sink.node, &error);
}

/* Where the parser stands. An Ethernet frame's bytes count from the end of its preamble. */
static void locate(const struct traffic_sink *self, struct bl_first_error *error)
{
    enum { PREAMBLE_BYTES = 7 }; /* after /S/ */
    const struct bl_receiver *receiver = &self->receiver;
    const char *unit = receiver->protocol == &bl_asi ? "packet" : "frame";
    const size_t held = receiver->parser.size;
    const size_t preamble = receiver->protocol == &bl_1000base_x ? PREAMBLE_BYTES : 0;
    if (!bl_receiver_is_in_packet(receiver))
        snprintf(error->place, sizeof error->place, "before %s %" PRId64, unit, self->packets + 1);
    else if (held < preamble)
        snprintf(error->place, sizeof error->place, "%s %" PRId64 ", preamble", unit,
                 self->packets + 1);
    else
        snprintf(error->place, sizeof error->place, "%s %" PRId64 ", byte %zu", unit,
                 self->packets + 1, held - preamble);
}

static void note_error(struct traffic_sink *self, const struct bl_arrival *arrival)
{
    struct bl_sink *sink = &self->sink;
    struct bl_first_error *error =
        bl_sink_note_error(sink, time_of(self, arrival->at, 0), arrival->why);
    if (arrival->event == BL_TRAFFIC_DAMAGED)
        snprintf(error->place, sizeof error->place, "%s %" PRId64,
                 self->receiver.protocol == &bl_asi ? "packet" : "frame", self->packets + 1);
    else
        locate(self, error);
    if (sink->edges.count)
        bl_sink_blame_item(sink, error, arrival->at);
}

static void on_arrival(void *context, const struct bl_arrival *arrival)
{
    struct traffic_sink *self = context;
    struct bl_sink *sink = &self->sink;
    if (arrival->why && !sink->failed_check.is_seen)
        note_error(self, arrival);
    self->packets += arrival->event == BL_TRAFFIC_PACKET || arrival->event == BL_TRAFFIC_DAMAGED;
    if (arrival->event == BL_TRAFFIC_LOCKED || arrival->event == BL_TRAFFIC_LOCK_LOST) {
        bl_sink_set_lock(sink, arrival->event == BL_TRAFFIC_LOCKED, time_of(self, arrival->at, 0));
        return;
    }
    sink->node->counts[counter_of[arrival->event]]++;
    if (arrival->why && bl_logging(sink->node, BL_EVENT_NOTE))
        bl_log(sink->node, BL_EVENT_NOTE, time_of(self, arrival->at, 0), "%s", arrival->why);
    if (arrival->event != BL_TRAFFIC_PACKET)
        return;
    self->packet_size = arrival->size;
    if (self->output.stream && !sink->paused)
        record(self, arrival);
}

static void receive(struct traffic_sink *self, const uint16_t *characters, size_t count, bool clean)
{
    struct bl_node *node = self->sink.node;
    struct bl_receiver *receiver = &self->receiver;
    receiver->only_counts = self->sink.failed_check.is_seen && !bl_logging(node, BL_EVENT_NOTE);
    bl_receiver_take(receiver, characters, count, clean);
    node->counts[CODE_ERRORS] += (int64_t)receiver->code_errors;
    node->counts[DISPARITY_ERRORS] += (int64_t)receiver->disparity_errors;
    receiver->code_errors = receiver->disparity_errors = 0;
    bl_sink_remember(&self->sink, (struct bl_bits){(const uint8_t *)characters, 0, 16 * count});
}

/* Gives the index of the first mismatch if that is in the run, and otherwise its count. */
static size_t compare(struct traffic_sink *self)
{
    struct bl_sink *sink = &self->sink;
    const struct bl_character_run *run = &self->run;
    const size_t start = place_of(self, 0), stride = sink->serial ? BL_WORD_BITS : 1;
    if (!run->piece_count || !sink->comparer)
        return bl_sink_compare(sink, run->words, run->count, start, stride);
    uint32_t places[BL_ALIGNER_BLOCK];
    for (const struct bl_character_piece *piece = run->pieces;
         piece < run->pieces + run->piece_count; piece++)
        for (uint32_t i = piece->first, place = piece->place; i < piece[1].first;
             i++, place += BL_WORD_BITS)
            places[i] = place;
    return bl_sink_compare_placed(sink, run->words, run->count, start, places);
}

/* The parser stops at the first mismatch, to say which byte of which packet that is. */
static void compare_and_receive(struct traffic_sink *self)
{
    const struct bl_character_run *run = &self->run;
    const size_t wrong = compare(self);
    receive(self, run->words, wrong, run->clean);
    if (wrong == run->count)
        return;
    locate(self, &self->sink.mismatch);
    self->received = wrong;
    receive(self, run->words + wrong, run->count - wrong, run->clean);
    self->received = 0;
}

static void take_words(struct bl_sink *sink, const void *words, size_t count)
{
    struct traffic_sink *self = (struct traffic_sink *)sink;
    const uint16_t *rxwords = words;
    self->receiver.elastic = true;
    for (size_t first = 0; first < count; first += WORD_BLOCK) {
        const size_t some = BL_MIN(count - first, WORD_BLOCK);
        if (sink->floating)
            bl_characters_fill(self->characters, some, BL_CHARACTER_SET(DEAD, DEAD, DEAD, DEAD));
        const bool clean = !sink->floating &&
                           bl_hotlink_from_rxwords(rxwords + first, self->characters, some) == 0;
        self->run = (struct bl_character_run){self->characters, some, clean, first};
        compare_and_receive(self);
    }
}

static void take_bits(struct bl_sink *sink, struct bl_bits bits)
{
    struct traffic_sink *self = (struct traffic_sink *)sink;
    self->block_start = self->aligner.taken;
    self->aligner.joins = true;
    while (bl_aligner_next(&self->aligner, &bits, &self->run))
        compare_and_receive(self);
}

static void interrupt(struct bl_sink *sink, bl_time time)
{
    struct traffic_sink *self = (struct traffic_sink *)sink;
    self->broken_at = time;
    bl_receiver_lose_signal(&self->receiver);
    memset(&self->aligner, 0, sizeof self->aligner);
}

static void copy_state(struct bl_sink *sink, struct bl_copier *copier)
{
    bl_output_copy_state(&((struct traffic_sink *)sink)->output, copier);
}

static const struct bl_sink_type sides = {take_words, take_bits, interrupt,
                                          .copy_state = copy_state};

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct traffic_sink *self = part->data;
    const struct bl_protocol *protocol = part->type == &bl_asi_sink_type  ? &bl_asi
                                         : part->type == &bl_fc_sink_type ? &bl_fibre_channel
                                                                          : &bl_1000base_x;
    const struct bl_value *file = bl_option(part, "file");
    bl_receiver_start(&self->receiver, protocol, on_arrival, self);
    return bl_sink_build(part, &sides,
                         (struct bl_stream){.kind = BL_STREAM_CHARACTERS, .width = 10}, error) &&
           (!file->given || bl_packet_output_open(&self->output, file->text, protocol, error) ||
            bl_value_blame(file, error));
}

static double gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    const struct traffic_sink *self = part->data;
    if (counter < OWN)
        return bl_sink_gauge(part, counter, now);
    return self->receiver.protocol == &bl_asi ? (double)self->packet_size
                                              : self->receiver.config_register;
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)now;
    struct traffic_sink *self = part->data;
    return !self->output.stream || bl_output_commit(&self->output, error);
}

static void destroy(struct bl_part *part)
{
    struct traffic_sink *self = part->data;
    bl_output_discard(&self->output);
    bl_sink_destroy(part);
}

/* clang-format off */
static const struct bl_option options[] = {
    {"file", BL_OPTION_OUTPUT_FILE, NULL, "Records ASI as a transport stream, and frames as pcap"},
    BL_SINK_OPTIONS, BL_SINK_PARALLEL_OPTIONS, {NULL}};
static const struct bl_pin_def pins[] = {
    BL_SINK_PARALLEL_PINS(.width = 11), BL_SINK_SERIAL_PINS, {NULL}};

#define COUNTERS(unit, unit_help, damage_help) \
    BL_SINK_COUNTERS, \
    {unit, BL_COUNTER_SUM, unit_help}, \
    {"fcs_errors", BL_COUNTER_SUM, damage_help, unit}, \
    {"code_errors", BL_COUNTER_SUM, "Ten-bit codes that are no character", "checked"}, \
    {"disparity_errors", BL_COUNTER_SUM, "Characters of the wrong running disparity", "checked"}
#define FRAME_COUNTERS \
    COUNTERS("frames", "Good frames", \
             "Frames that are too short, or have a wrong CRC, a bad character or a bad end")

static const struct bl_counter_def asi_counters[] = {
    COUNTERS("packets", "Transport packets", "Packets that hold a bad character or break off"),
    {"sync_errors", BL_COUNTER_SUM, "Times that a packet did not open with 47h", "packets"},
    {"packet_size", BL_COUNTER_GAUGE, "Bytes in the last packet: 188 or 204"},
    {NULL},
};
static const struct bl_counter_def ethernet_counters[] = {
    FRAME_COUNTERS,
    {"config_sets", BL_COUNTER_SUM, "/C1/ and /C2/ ordered sets"},
    {"carrier_extensions", BL_COUNTER_SUM, "Runs of three or more /R/"},
    {"config_register", BL_COUNTER_GAUGE, "The value in the last configuration set"},
    {NULL},
};
static const struct bl_counter_def fc_counters[] = {
    FRAME_COUNTERS,
    {"r_rdy", BL_COUNTER_SUM, "R_RDY signals"},
    {"nos", BL_COUNTER_SUM, "Runs of three or more NOS"},
    {"ols", BL_COUNTER_SUM, "Runs of three or more OLS"},
    {"lr", BL_COUNTER_SUM, "Runs of three or more LR"},
    {"lrr", BL_COUNTER_SUM, "Runs of three or more LRR"},
    {NULL},
};

#define SINK(type_name, what, own_counters) \
    {.name = (type_name), .summary = "Checks and records " what ", from a line or HOTLink RXWORDs", \
     .pins = pins, .options = options, .counters = (own_counters), \
     .levels = bl_lvcmos_levels, \
     .data_size = sizeof(struct traffic_sink), .build = build, .gauge = gauge, \
     .clear = bl_sink_clear, .play = bl_sink_play, .finish = finish, .destroy = destroy, \
     .rules = bl_serial_sink_rules, .rule_count = BL_SINK_RULE_COUNT, .lock = "locked", .explain = bl_sink_explain}
/* clang-format on */

const struct bl_part_type bl_asi_sink_type = SINK("asi-sink", "DVB-ASI", asi_counters);
const struct bl_part_type bl_ethernet_sink_type =
    SINK("ethernet-sink", "1000BASE-X", ethernet_counters);
const struct bl_part_type bl_fc_sink_type = SINK("fc-sink", "Fibre Channel", fc_counters);
