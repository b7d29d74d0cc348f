#include "codes/hotlink_words.h"
#include "files/packets.h"
#include "files/path.h"
#include "parts/instruments/common/source.h"
#include "parts/instruments/traffic/traffic.h"
#include "protocols/asi.h"
#include "protocols/fibre_channel.h"
#include "protocols/sender.h"

enum { PACKETS = BL_SOURCE_COUNTER_COUNT };

/* So much of a file is read at load, so that most bad files are refused before the run. */
enum { CHECKED_BYTES = 1 << 24 };

/* Characters are made and translated so many at a time, while they are in the cache. */
enum { STRETCH = 8192 };

struct traffic_source {
    struct bl_source source;
    struct bl_packet_tape *file; /* NULL for random packets */
    bool repeat;
    bool remarked;
    struct bl_random random;
    size_t random_size;
    uint64_t loaded;
    uint64_t most;
    enum bl_disparity disparity;
    struct bl_sender sender;
    uint8_t random_bytes[BL_PACKET_ROOM];
};

static bool read_packet(struct traffic_source *self, struct bl_record *record,
                        struct bl_error *error)
{
    const struct bl_ratio bitrate = self->sender.pacing.bitrate;
    return bl_tape_next(self->file->tape, record, error) &&
           (record->is_end || !bitrate.num || bl_asi_check_bitrate(bitrate, record->size, error));
}

static bool next_from_file(struct traffic_source *self, struct bl_packet *packet, bl_time now)
{
    struct bl_error error;
    struct bl_record record;
    if (self->source.node->has_failed)
        return false;
    while (read_packet(self, &record, &error)) {
        if (!record.is_end) {
            *packet = (struct bl_packet){record.data, record.size, record.label};
            return true;
        }
        const char *remark = record.data;
        if (*remark && !self->remarked)
            bl_log(self->source.node, BL_EVENT_NOTE, now, "%s", remark);
        self->remarked = true;
        if (!self->repeat)
            return false;
        bl_sender_restart_times(&self->sender);
    }
    bl_node_fail(self->source.node, &error);
    return false;
}

/* Word `at` of the block is the next to be made. Gives the number that it makes, which may be 0. */
static size_t load_next(struct traffic_source *self, const struct bl_source_block *block,
                        uint16_t *characters, size_t at)
{
    struct bl_packet packet = {self->random_bytes, 0, 0};
    if (self->loaded == self->most ||
        (self->file &&
         !next_from_file(self, &packet, self->remarked ? 0 : bl_source_time(block, at)))) {
        bl_source_end(&self->source, block, at);
        return 0;
    }
    if (!self->file)
        packet.size = self->sender.protocol->invent(&self->random, self->loaded, self->random_size,
                                                    self->random_bytes);
    self->loaded++;
    return bl_sender_load_or_emit(&self->sender, &packet, characters + at, block->edges.count - at);
}

/* Where a stretch of characters has K28.5 at RD+: no more than once a packet. */
struct plus_commas {
    size_t count;
    size_t at[STRETCH / BL_FC_WORD + 2];
};

/* Gives where it has ended, which is past `end` if a packet that began before it fits the block. */
static size_t make_characters(struct traffic_source *self, const struct bl_source_block *block,
                              uint16_t *characters, size_t at, size_t end,
                              struct plus_commas *commas)
{
    struct bl_source *source = &self->source;
    struct bl_sender *sender = &self->sender;
    const uint64_t before = sender->completed;
    commas->count = 0;
    while (at < end) {
        const uint64_t position = sender->position;
        size_t made = 0;
        if (!bl_sender_is_busy(sender) && !source->paused && !source->done)
            made = load_next(self, block, characters, at);
        if (!made)
            made = bl_sender_emit(sender, characters + at, end - at);
        const uint64_t ahead = sender->start + sender->framed.plus_comma - position;
        commas->at[commas->count] = at + ahead;
        commas->count += (sender->framed.plus_comma != 0) & (ahead < made);
        at += made;
    }
    source->node->counts[PACKETS] += (int64_t)(sender->completed - before);
    return at;
}

/*
 * Ethernet's idles and Fibre Channel's EOFs depend on the running disparity, which the chip keeps
 * to itself. So each K28.5 goes as C1.7 or C2.7, which name its form: wherever the chip starts, it
 * has our disparity from its first comma on.
 */
static void fill(struct bl_source *source, const struct bl_source_block *block)
{
    struct traffic_source *self = (struct traffic_source *)source;
    const uint8_t k28_5 =
        self->sender.protocol == &bl_asi ? (uint8_t)BL_K28_5 : BL_HOTLINK_MINUS_K28_5;
    uint16_t *words = block->words, *characters = block->sent ? block->sent : words;
    for (size_t at = 0, count; at < block->edges.count; at += count) {
        struct plus_commas commas;
        const size_t end = BL_MIN(block->edges.count, at + STRETCH);
        count = make_characters(self, block, characters, at, end, &commas) - at;
        if (source->serial) {
            bl_8b10b_encode(characters + at, words + at, count, &self->disparity);
            continue;
        }
        bl_hotlink_to_txwords(characters + at, words + at, count, k28_5);
        for (size_t i = 0; i < commas.count; i++)
            words[commas.at[i]] = BL_TXWORD_PLUS_K28_5;
    }
}

static void copy_state(struct bl_source *source, struct bl_copier *copier)
{
    struct traffic_source *self = (struct traffic_source *)source;
    struct bl_sender *sender = &self->sender;
    BL_COPY_UP_TO(copier, self, sender.characters);
    bl_copy(copier, sender->characters + sender->sent,
            (sender->framed.count - sender->sent) * sizeof *sender->characters);
    if (self->file)
        bl_tape_copy_state(self->file->tape, copier);
}

static const struct bl_source_type sides = {
    .parallel = true, .serial = true, .fill = fill, .copy_state = copy_state};

/* Leaves the tape at its start. */
static bool check_file(struct bl_part *part, struct bl_error *error)
{
    struct traffic_source *self = part->data;
    struct bl_record record = {0};
    for (size_t checked = 0; checked <= CHECKED_BYTES && !record.is_end; checked += record.size) {
        if (!read_packet(self, &record, error))
            return false;
    }
    self->remarked = record.is_end;
    if (record.is_end && *(const char *)record.data)
        bl_part_note(part, 0, "%s", (const char *)record.data);
    bl_tape_set_position(self->file->tape, 0);
    return true;
}

static bool open_file(struct bl_part *part, const char *path, struct bl_error *error)
{
    struct traffic_source *self = part->data;
    const bool is_pipe = bl_is_pipe_or_device(path);
    if (is_pipe && self->repeat)
        return bl_bad_input(error, "%s: a pipe or device cannot be repeated; use a file", path);
    self->file = bl_part_allocate(part, sizeof *self->file);
    *self->file = (struct bl_packet_tape){path, self->sender.protocol};
    return bl_packet_tape_open(self->file, error) && (is_pipe || check_file(part, error));
}

static bool declare_file(struct bl_part *part, struct bl_error *error)
{
    const struct bl_value *size = bl_option(part, "size"), *file = bl_option(part, "file");
    if (size->given)
        return bl_value_refuse(size, error,
                               "`size` is for random packets; leave out `size` or `file`");
    return open_file(part, file->text, error) || bl_value_blame(file, error);
}

static bool declare_random(struct bl_part *part, struct bl_error *error)
{
    struct traffic_source *self = part->data;
    const struct bl_sender *sender = &self->sender;
    const struct bl_value *size = bl_option(part, "size"),
                          *bitrate = bl_option_if_any(part, "bitrate");
    self->random.key = part->random_key;
    self->random_size = (size_t)size->integer;
    if (sender->pacing.capture_times)
        return bl_value_refuse(bl_option_if_any(part, "capture_times"), error,
                               "`capture_times` needs a capture; add `file`");
    if (sender->protocol == &bl_fibre_channel && size->integer % BL_FC_WORD)
        return bl_value_refuse(size, error, "a frame is whole words; make `size` a multiple of 4");
    if (sender->protocol != &bl_asi)
        return true;
    if (size->given && size->integer != BL_TS_PACKET && size->integer != BL_TS_LONG_PACKET)
        return bl_value_refuse(size, error, "a transport packet's `size` is 188 or 204");
    return !bitrate->given ||
           bl_asi_check_bitrate(bitrate->rate, size->given ? self->random_size : BL_TS_PACKET,
                                error) ||
           bl_value_blame(bitrate, error);
}

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct traffic_source *self = part->data;
    const struct bl_protocol *protocol = part->type == &bl_asi_source_type  ? &bl_asi
                                         : part->type == &bl_fc_source_type ? &bl_fibre_channel
                                                                            : &bl_1000base_x;
    const struct bl_value *file = bl_option(part, "file"), *count = bl_option(part, "count");
    bl_sender_start(
        &self->sender, protocol,
        (struct bl_pacing){.capture_times = bl_option_if_any(part, "capture_times")->integer,
                           .bitrate = bl_option_if_any(part, "bitrate")->rate,
                           .spread = bl_option_if_any(part, "spread")->integer});
    self->repeat = bl_option(part, "repeat")->integer;
    self->most = count->given ? (uint64_t)count->integer : UINT64_MAX;
    self->source.stream = (struct bl_stream){.kind = BL_STREAM_CHARACTERS, .width = 10};
    self->source.rate = bl_option(part, "rate")->rate;
    bl_source_declare(part, &sides);
    return file->given ? declare_file(part, error) : declare_random(part, error);
}

static void destroy(struct bl_part *part)
{
    const struct traffic_source *self = part->data;
    if (self->file)
        bl_packet_tape_close(self->file);
}

/* clang-format off */
#define OPTIONS(file_help, line_rate) \
    {"file", BL_OPTION_INPUT_FILE, NULL, file_help "; without one, random packets from the seed"}, \
    {"repeat", BL_OPTION_BOOL, "false", "Starts the file again at its end"}, \
    {"count", BL_OPTION_INTEGER, NULL, "Stops after so many packets", .most = 1e15}, \
    {"rate", BL_OPTION_RATE, line_rate, "Line rate"}, \
    BL_SOURCE_OPTIONS, BL_SOURCE_PARALLEL_OPTIONS, BL_SOURCE_SERIAL_OPTIONS
#define CAPTURE_TIMES \
    {"capture_times", BL_OPTION_BOOL, "false", "Keeps the file's spacing; otherwise back to back"}

static const struct bl_option asi_options[] = {
    OPTIONS("An MPEG transport stream", "270Mb/s"),
    {"size", BL_OPTION_INTEGER, NULL, "Bytes in a random packet: 188, the default, or 204"},
    {"bitrate", BL_OPTION_RATE, NULL, "The transport stream's own rate; otherwise back to back"},
    {"spread", BL_OPTION_BOOL, "false", "Puts fill between a packet's bytes too"},
    {NULL},
};
static const struct bl_option ethernet_options[] = {
    OPTIONS("A pcap or pcapng capture", "1.25Gb/s"),
    {"size", BL_OPTION_INTEGER, NULL, "Bytes in a random frame, less its FCS; else 60 to 1514",
     .least = 60, .most = BL_PACKET_LIMIT},
    CAPTURE_TIMES,
    {NULL},
};
static const struct bl_option fc_options[] = {
    OPTIONS("A capture of link type 224 or 225, or of FCoE", "1.0625Gb/s"),
    {"size", BL_OPTION_INTEGER, NULL, "Bytes of header and payload in a random frame; else any",
     .least = BL_FC_HEADER, .most = BL_FC_HEADER + BL_FC_MOST_PAYLOAD},
    CAPTURE_TIMES,
    {NULL},
};

static const struct bl_pin_def pins[] = {
    BL_SOURCE_PARALLEL_PINS(.width = 10), BL_SOURCE_SERIAL_PINS, {NULL}};
static const struct bl_counter_def packet_counters[] = {
    BL_SOURCE_COUNTERS, {"packets", BL_COUNTER_SUM, "Packets sent"}, {NULL}};
static const struct bl_counter_def frame_counters[] = {
    BL_SOURCE_COUNTERS, {"frames", BL_COUNTER_SUM, "Frames sent"}, {NULL}};

#define SOURCE(type_name, what, own_options, own_counters) \
    {.name = (type_name), .summary = "Sends " what ", as a line or as HOTLink TXWORDs", \
     .pins = pins, .options = (own_options), .counters = (own_counters), \
     .levels = bl_lvcmos_levels, \
     .data_size = sizeof(struct traffic_source), .declare = declare, .build = bl_source_build, \
     .play = bl_source_play, .explain = bl_source_explain, .destroy = destroy}
/* clang-format on */

const struct bl_part_type bl_asi_source_type =
    SOURCE("asi-source", "DVB-ASI", asi_options, packet_counters);
const struct bl_part_type bl_ethernet_source_type =
    SOURCE("ethernet-source", "1000BASE-X", ethernet_options, frame_counters);
const struct bl_part_type bl_fc_source_type =
    SOURCE("fc-source", "Fibre Channel", fc_options, frame_counters);
