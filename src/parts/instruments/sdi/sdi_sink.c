#include <inttypes.h>
#include <math.h>

#include "codes/pack.h"
#include "files/sdi_soundtrack.h"
#include "files/sdi_video.h"
#include "parts/instruments/common/comparer.h"
#include "parts/instruments/common/sink.h"
#include "parts/instruments/sdi/genlock.h"
#include "parts/instruments/sdi/quote.h"
#include "parts/instruments/sdi/sdi.h"
#include "parts/instruments/sdi/sdi_still.h"
#include "parts/instruments/sdi/video_rate.h"
#include "protocols/sdi/inspector.h"

/* The receiver's counts and the inspector's, each in its own order, and then the gauges. */
enum { FIRST_COUNT = BL_SINK_COUNTER_COUNT, FIRST_PACKET_COUNT = FIRST_COUNT + BL_SDI_COUNTS };
enum {
    AUDIO_CHANNELS = FIRST_PACKET_COUNT + BL_SDI_ANCILLARY_COUNTS,
    TIMECODE,
    HEIGHT,
    INTERLACED,
    FRAME_RATE,
    PHASE_LINES,
    PHASE_WORDS
};
enum { UNPACKED_WORDS = 2048 };
enum { VIDEO_RATE = BL_SINK_RULE_COUNT };

struct sdi_sink {
    struct bl_sink sink;
    struct bl_sdi_receiver *receiver;
    struct bl_sdi_inspector *inspector;
    struct bl_sdi_recorder *recorder;
    struct bl_sdi_soundtrack *soundtrack;
    struct bl_sdi_album *album; /* NULL unless a report wants a picture */
    int64_t records_from;       /* the word of the stream at `play` */
    struct bl_video_rate rate;
    struct bl_phase_meter phase;
    bl_time packets_time; /* of the line, or the loss of lock, that the inspector is given */

    /* The receiver's word `first_word` ends at place `first_end` of the block being taken. */
    uint64_t first_word;
    size_t first_end;

    /* The serial side cuts the line into words anywhere. */
    uint16_t *unpacked;
    uint32_t spare_bits;
    uint32_t spare_count;
};

/* Of the word that the receiver has just taken. */
static size_t place_now(const struct sdi_sink *self)
{
    const size_t words_since = self->receiver->taken - 1 - self->first_word;
    return self->first_end + words_since * (self->sink.serial ? BL_WORD_BITS : 1);
}

static bl_time time_now(const struct sdi_sink *self)
{
    return bl_sink_time(&self->sink, place_now(self));
}

static void on_packet_fault(void *context, const struct bl_sdi_packet_fault *fault)
{
    struct sdi_sink *self = context;
    char text[200];
    if (self->sink.failed_check.is_seen && !bl_logging(self->sink.node, BL_EVENT_NOTE))
        return;
    bl_sdi_describe_packet_fault(fault, self->receiver, text, sizeof text);
    bl_sink_note_error(&self->sink, self->packets_time, text);
    bl_log(self->sink.node, BL_EVENT_NOTE, self->packets_time, "%s", text);
}

static void interrupt_packets(struct sdi_sink *self, bl_time time)
{
    self->packets_time = time;
    bl_sdi_inspector_interrupt(self->inspector, self->sink.node->counts + FIRST_PACKET_COUNT);
}

/* After `play` the sound is recorded from the next frame's start, as the pictures are. */
static bool records_sound(const struct sdi_sink *self)
{
    const struct bl_sdi_receiver *receiver = self->receiver;
    return bl_sdi_soundtrack_is_wanted(self->soundtrack) && !self->sink.paused &&
           !self->sink.node->has_failed &&
           (self->soundtrack->has_started || self->records_from == INT64_MIN ||
            (receiver->line == 1 && (int64_t)receiver->line_start >= self->records_from));
}

static void take_packets(struct sdi_sink *self, bl_time time)
{
    struct bl_error error;
    self->packets_time = time;
    bl_sdi_inspect_line(self->inspector, self->receiver,
                        self->sink.node->counts + FIRST_PACKET_COUNT);
    if (records_sound(self) &&
        !bl_sdi_soundtrack_take_line(self->soundtrack, self->receiver, &self->inspector->audio,
                                     self->recorder, &error))
        bl_node_fail(self->sink.node, &error);
}

static void on_lock(struct bl_sdi_receiver *receiver)
{
    struct sdi_sink *self = receiver->context;
    self->rate = (struct bl_video_rate){0};
    self->phase.lines = 0;
    bl_sink_set_lock(&self->sink, receiver->locked, time_now(self));
    interrupt_packets(self, time_now(self));
    if (self->album && !receiver->locked)
        bl_sdi_album_time_damage(self->album, time_now(self));
}

static void on_fault(struct bl_sdi_receiver *receiver, const struct bl_sdi_fault *fault)
{
    struct sdi_sink *self = receiver->context;
    bl_log(self->sink.node, BL_EVENT_NOTE, time_now(self), "%s", fault->text);
    struct bl_first_error *error = bl_sink_note_error(&self->sink, time_now(self), fault->text);
    if (error)
        bl_sdi_quote_fault(receiver, fault, error);
    if (self->album)
        bl_sdi_album_add_fault(self->album, receiver, fault);
    if (self->album && fault->kind == BL_SDI_FAULT_CRC)
        bl_sdi_album_time_damage(self->album, time_now(self));
}

static void on_line(struct bl_sdi_receiver *receiver, const uint16_t *words)
{
    struct sdi_sink *self = receiver->context;
    const size_t count = receiver->format->words;
    if (self->sink.comparer)
        self->sink.comparer->held_back = (int64_t)(receiver->taken - receiver->line_start - count);
    const size_t wrong =
        bl_sink_compare_and_remember(&self->sink, words, count, place_now(self), 0);
    char *place = self->sink.mismatch.place;
    if (wrong < count && receiver->line)
        snprintf(place, sizeof self->sink.mismatch.place, "frame %" PRIu64 ", line %u, word %zu",
                 receiver->frame, receiver->line, wrong);
    const bl_time time = time_now(self);
    bl_video_rate_check(&self->rate, self->sink.node, VIDEO_RATE, receiver, time);
    bl_phase_meter_take_line(&self->phase, receiver, time);
    take_packets(self, time);
    if (self->album)
        bl_sdi_album_add_line(self->album, receiver);
    if (self->album && receiver->damaged)
        bl_sdi_album_time_damage(self->album, time);
}

static struct bl_picture *on_picture_begin(struct bl_sdi_receiver *receiver, int64_t start)
{
    struct sdi_sink *self = receiver->context;
    if (self->album)
        bl_sdi_album_begin(self->album, receiver, time_now(self));
    if (!self->recorder->writer || self->sink.paused || start < self->records_from ||
        self->sink.node->has_failed)
        return NULL;
    struct bl_error error = {BL_OK};
    struct bl_picture *picture = bl_sdi_recorder_picture(self->recorder, receiver, &error);
    if (error.status != BL_OK) {
        bl_node_fail(self->sink.node, &error);
        return NULL;
    }
    if (!picture && self->recorder->skipped == 1)
        bl_log(self->sink.node, BL_EVENT_NOTE, time_now(self),
               "%s is not recorded: a file holds pictures of one size", receiver->format->name);
    return picture;
}

static void on_picture_end(struct bl_sdi_receiver *receiver)
{
    struct sdi_sink *self = receiver->context;
    struct bl_error error;
    if (!self->sink.node->has_failed &&
        !bl_sdi_recorder_write(self->recorder, receiver->format, &error))
        bl_node_fail(self->sink.node, &error);
}

static const struct bl_sdi_listener listener = {on_lock, on_fault, on_line, on_picture_begin,
                                                on_picture_end};

static void collect_counts(struct sdi_sink *self)
{
    for (size_t i = 0; i < BL_SDI_COUNTS; i++) {
        self->sink.node->counts[FIRST_COUNT + i] += (int64_t)self->receiver->counts[i];
        self->receiver->counts[i] = 0;
    }
}

static void receive(struct sdi_sink *self, const uint16_t *words, size_t count, size_t first_end)
{
    const double hertz = self->sink.has_rate ? bl_clock_hertz(&self->sink.edges.clock) : 0;
    self->receiver->bit_rate = self->sink.serial ? hertz : hertz * BL_WORD_BITS;
    self->first_word = self->receiver->taken;
    self->first_end = first_end;
    bl_sdi_receive(self->receiver, words, count);
    collect_counts(self);
}

static void take_words(struct bl_sink *sink, const void *words, size_t count)
{
    receive((struct sdi_sink *)sink, words, count, 0);
}

/* Adds to the word that the last block left unfinished, and returns how many bits that took. */
static size_t take_spare(struct sdi_sink *self, struct bl_bits bits, size_t from)
{
    const uint32_t count = (uint32_t)BL_MIN(bits.count - from, BL_WORD_BITS - self->spare_count);
    self->spare_bits |= (uint32_t)bl_bits_get(bits.data, bits.offset + from, count)
                        << self->spare_count;
    self->spare_count += count;
    if (self->spare_count == BL_WORD_BITS) {
        self->unpacked[0] = (uint16_t)self->spare_bits;
        self->spare_bits = self->spare_count = 0;
        receive(self, self->unpacked, 1, from + count - 1);
    }
    return count;
}

static void take_bits(struct bl_sink *sink, struct bl_bits bits)
{
    struct sdi_sink *self = (struct sdi_sink *)sink;
    size_t done = self->spare_count ? take_spare(self, bits, 0) : 0;
    while (bits.count - done >= BL_WORD_BITS) {
        const size_t count = BL_MIN((bits.count - done) / BL_WORD_BITS, UNPACKED_WORDS);
        bl_unpack10(self->unpacked, bits.data, bits.offset + done, count);
        receive(self, self->unpacked, count, done + BL_WORD_BITS - 1);
        done += count * BL_WORD_BITS;
    }
    take_spare(self, bits, done);
}

static void interrupt(struct bl_sink *sink, bl_time time)
{
    struct sdi_sink *self = (struct sdi_sink *)sink;
    if (self->album && self->receiver->locked)
        bl_sdi_album_time_damage(self->album, time);
    bl_sdi_receiver_interrupt(self->receiver);
    interrupt_packets(self, time);
    self->spare_bits = self->spare_count = 0;
    collect_counts(self);
}

static void copy_state(struct bl_sink *sink, struct bl_copier *copier)
{
    const struct sdi_sink *self = (struct sdi_sink *)sink;
    bl_sdi_receiver_copy_state(self->receiver, copier);
    BL_COPY(copier, *self->inspector);
    bl_sdi_recorder_copy_state(self->recorder, copier);
    bl_sdi_soundtrack_copy_state(self->soundtrack, copier);
    if (self->album)
        bl_sdi_album_copy_state(self->album, copier);
}

static const struct bl_sink_type sink_type = {.take_words = take_words,
                                              .take_bits = take_bits,
                                              .interrupt = interrupt,
                                              .copy_state = copy_state};

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct sdi_sink *self = part->data;
    const struct bl_value *format = bl_option(part, "format"), *file = bl_option(part, "file");
    self->records_from = INT64_MIN;
    self->recorder = bl_part_allocate(part, sizeof *self->recorder);
    self->soundtrack = bl_part_allocate(part, sizeof *self->soundtrack);
    self->inspector = bl_part_allocate(part, sizeof *self->inspector);
    self->inspector->fault = on_packet_fault;
    self->inspector->context = self;
    self->receiver = bl_sdi_receiver_new(&listener, self);
    self->unpacked = bl_buffer_new(UNPACKED_WORDS * sizeof *self->unpacked);
    self->album = part->keeps_still ? bl_sdi_album_new() : NULL;
    if (!self->receiver || !self->unpacked || (part->keeps_still && !self->album))
        return bl_out_of_memory(error);
    self->receiver->reframes_at_switch = part->format->sdi_reframes_at_switch;
    if (!bl_sdi_format_or_auto(format->text, &self->receiver->only, error))
        return bl_value_blame(format, error);
    if (file->given && !(self->recorder->writer = bl_video_writer_open(file->text, error)))
        return bl_value_blame(file, error);
    const struct bl_value *audio = bl_option(part, "audio");
    if (!bl_sdi_soundtrack_open(self->soundtrack, audio->given ? audio->text : NULL,
                                file->given ? file->text : NULL, error))
        return bl_value_blame(audio, error);
    bl_phase_meter_build(&self->phase, part);
    return bl_sink_build(part, &sink_type, (struct bl_stream){BL_STREAM_SDI, BL_WORD_BITS}, error);
}

static double signal_gauge(const struct sdi_sink *self, size_t counter)
{
    const struct bl_sdi_format *format = self->receiver->format;
    int64_t phase;
    if (counter == HEIGHT)
        return format->raster->height;
    if (counter == INTERLACED)
        return format->raster->fields == 2;
    if (counter == FRAME_RATE)
        return round(100 * bl_ratio_value(format->frame_rate)) / 100;
    if (!bl_phase_meter_read(&self->phase, format, self->sink.serial, &phase))
        return NAN;
    return (double)(counter == PHASE_LINES ? phase / format->words : phase % format->words);
}

static double gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    const struct sdi_sink *self = part->data;
    const struct bl_timecode *code = &self->inspector->timecode;
    if (counter < FIRST_COUNT)
        return bl_sink_gauge(part, counter, now);
    if (counter == AUDIO_CHANNELS)
        return bl_sdi_audio_channels(&self->inspector->audio, true);
    if (counter == TIMECODE)
        return self->inspector->has_timecode
                   ? 1e6 * code->hours + 1e4 * code->minutes + 1e2 * code->seconds + code->frames
                   : (double)NAN;
    return self->sink.locked ? signal_gauge(self, counter) : (double)NAN;
}

/* A frame that has already begun is one that a source played at the same time has not sent. */
static void play(struct bl_part *part, bl_time now)
{
    struct sdi_sink *self = part->data;
    if (self->sink.paused)
        self->records_from = (int64_t)self->receiver->taken;
    bl_sink_play(part, now);
}

/* A frame that was already damaged must count again if it is damaged again. */
static void clear(struct bl_part *part, bl_time now)
{
    const struct sdi_sink *self = part->data;
    self->receiver->damaged = false;
    if (self->album)
        bl_sdi_album_forget(self->album);
    bl_sink_clear(part, now);
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    struct sdi_sink *self = part->data;
    if (self->recorder->writer && !self->recorder->frames)
        bl_part_note(part, now, "no whole frame was recorded, so %s is not written",
                     bl_option(part, "file")->text);
    const char *note = NULL;
    const bool done = bl_sdi_soundtrack_commit(self->soundtrack, &self->inspector->audio,
                                               self->recorder, &note, error);
    if (note)
        bl_part_note(part, now, "%s", note);
    return done;
}

static bool still(const struct bl_part *part, struct bl_still *frame)
{
    const struct sdi_sink *self = part->data;
    return bl_sdi_album_still(self->album, self->receiver, frame);
}

/* Lock takes two timing references a line apart, after one that may have been misread. */
static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const struct sdi_sink *self = part->data;
    if (self->receiver->only)
        bl_blame(why, BL_CAUSE_HINT, NULL, "%s takes only %s. Check its `format`.", part->name,
                 self->receiver->only->name);
    bl_sink_explain(part, output, why);
    bl_sink_needs_words(part, 3 * BL_SDI_LONGEST_LINE, why);
}

static void destroy(struct bl_part *part)
{
    struct sdi_sink *self = part->data;
    if (self->recorder)
        bl_sdi_recorder_free(self->recorder);
    if (self->soundtrack)
        bl_sdi_soundtrack_free(self->soundtrack);
    bl_sdi_receiver_free(self->receiver);
    bl_buffer_free(self->unpacked);
    free(self->album);
    bl_sink_destroy(part);
}

static const struct bl_pin_def pins[] = {
    BL_SINK_PARALLEL_PINS(.width = BL_WORD_BITS),
    BL_SINK_SERIAL_PINS,
    {"ref", 1, BL_IN, .pull = BL_PULL_DOWN,
     .help = "For the phase: a rise marks the start of a frame"},
    {0},
};

static const struct bl_option options[] = {
    {"format", BL_OPTION_TEXT, "auto", "Locks only to this format, such as 1080i60"},
    {"file", BL_OPTION_OUTPUT_FILE, NULL, "Records the film: .y4m, or anything ffmpeg writes"},
    {"audio", BL_OPTION_OUTPUT_FILE, NULL, "Records the sound, as a 24-bit WAV"},
    BL_SINK_OPTIONS,
    BL_SINK_PARALLEL_OPTIONS,
    {0},
};

static const struct bl_counter_def counters[] = {
    BL_SINK_COUNTERS,
    {"frames", BL_COUNTER_SUM, "Pictures followed from their first active line to their last"},
    {"lines", BL_COUNTER_SUM, "Lines taken while locked"},
    {"crc_errors", BL_COUNTER_SUM, "HD lines or SD fields with a wrong CRC", "crc_checks"},
    {"trs_errors", BL_COUNTER_SUM, "Timing references or line numbers that were wrong", "lines"},
    {"crc_checks", BL_COUNTER_SUM, "HD lines or SD fields whose CRC was checked"},
    {"damaged_frames", BL_COUNTER_SUM,
     "Frames with a CRC error or missing lines in the active picture", "crc_checks"},
    {"anc_packets", BL_COUNTER_SUM, "Ancillary packets of every kind", .is_detail = true},
    {"anc_errors", BL_COUNTER_SUM,
     "Packets with a wrong flag, parity, length or checksum, and payload identifiers that do not "
     "fit the raster",
     "lines", true},
    {"payload_id_packets", BL_COUNTER_SUM, "Payload identifiers", .is_detail = true},
    {"timecode_packets", BL_COUNTER_SUM, "Packets of timecode", .is_detail = true},
    {"audio_packets", BL_COUNTER_SUM, "Packets of audio data and control", .is_detail = true},
    {"other_packets", BL_COUNTER_SUM, "Packets that are none of those, nor EDH", .is_detail = true},
    {"audio_samples", BL_COUNTER_SUM, "Samples of one channel", .is_detail = true},
    {"audio_errors", BL_COUNTER_SUM, "Damaged audio packets, and breaks", "audio_samples", true},
    {"audio_breaks", BL_COUNTER_SUM,
     "Times that the audio lost its sequence, stopped, or clicked at a cut", "audio_samples", true},
    {"audio_channels", BL_COUNTER_GAUGE, "Up to the highest that has been active",
     .is_detail = true},
    {"timecode", BL_COUNTER_GAUGE, "The latest, as the number HHMMSSFF"},
    {"height", BL_COUNTER_GAUGE, "Of the format: 486, 576, 720 or 1080"},
    {"interlaced", BL_COUNTER_GAUGE, "1 if the format is"},
    {"frame_rate", BL_COUNTER_GAUGE, "Of the format, to two decimals: 29.97 for 1080i59.94"},
    {"phase_lines", BL_COUNTER_GAUGE, "How far its frames lag `ref`, or else time zero"},
    {"phase_words", BL_COUNTER_GAUGE, "The rest of that, with the same sign"},
    {0},
};

static const struct bl_rule rules[] = {
    [BL_SINK_JITTER] = BL_SINK_SERIAL_RULE,
    [VIDEO_RATE] = {BL_VIDEO_RATE, BL_INFERRED, "SDI arrives within 500 ppm of its format's rate",
                    "SMPTE ST 259, 292 and 424"},
};

const struct bl_part_type bl_sdi_sink_type = {
    .name = "sdi-sink",
    .summary =
        "Locks to SD-, HD- or 3G-SDI by itself, checks every CRC and packet, and records the film",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .counters = counters,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .lock = "locked",
    .data_size = sizeof(struct sdi_sink),
    .build = build,
    .explain = explain,
    .gauge = gauge,
    .clear = clear,
    .play = play,
    .finish = finish,
    .still = still,
    .destroy = destroy,
};
