#include "codes/pack.h"
#include "files/sdi_video.h"
#include "parts/instruments/common/source.h"
#include "parts/instruments/sdi/genlock.h"
#include "parts/instruments/sdi/sdi.h"
#include "parts/instruments/sdi/sdi_still.h"
#include "parts/instruments/sdi/source_packets.h"
#include "protocols/sdi/sender.h"

enum { FRAMES = BL_SOURCE_COUNTER_COUNT, LINES, CLIPPED, JUMPS };
enum { EVERY_FRAME, EVERY_FIELD };

struct sdi_source {
    struct bl_source source;
    struct bl_sdi_sender *sender;
    struct bl_video_reader *film;
    struct bl_source_packets *packets;
    struct bl_signal *switch_pin;
    struct bl_signal *sync_pin;
    struct bl_input *reference; /* NULL if nothing can drive it */
    struct bl_genlock genlock;
    enum bl_sdi_pattern pattern;
    int64_t pattern_frames_left;
    bool repeat;
    bool switches_every_field;
    bool playing;             /* this frame is the pattern or the film, not black in their place */
    bl_time pulses_low_since; /* the power-up after which those two outputs were first set low */
    bool has_played;
    bool has_clipped;
};

static bool next_picture(struct sdi_source *self)
{
    if (!self->film)
        return self->pattern_frames_left-- > 0;
    struct bl_error error;
    bool ended = false;
    if (!(self->repeat ? bl_video_read_looping(self->film, &error)
                       : bl_video_read(self->film, &ended, &error)))
        bl_node_fail(self->source.node, &error);
    return !ended && !self->source.node->has_failed;
}

/* The packets begin with the first whole frame, and go on through any black. */
static void begin_packets(struct sdi_source *self)
{
    struct bl_sdi_inserter *inserter = &self->packets->inserter;
    self->sender->inserter = inserter;
    self->packets->player.is_playing = self->playing;
    if (self->playing && self->film)
        bl_sdi_player_follow(&self->packets->player, self->film);
    if (self->playing && self->has_played)
        inserter->timecode = bl_timecode_next(inserter->timecode, self->sender->format);
    else if (self->playing)
        bl_sdi_embedder_restart(&inserter->embedder);
}

static void begin_frame(struct sdi_source *self, const struct bl_source_block *block, size_t index)
{
    self->playing = !self->source.paused && !self->source.done;
    if (self->playing && !next_picture(self)) {
        self->playing = false;
        bl_source_end(&self->source, block, index);
    }
    if (self->playing && self->film)
        bl_source_mark_frame(&self->source, self->film, bl_source_time(block, index));
    if (bl_source_has_packets(self->packets))
        begin_packets(self);
    self->has_played |= self->playing;
    self->sender->pattern = self->playing ? self->pattern : BL_SDI_BLACK;
    self->sender->picture =
        self->playing && self->film ? bl_video_reader_picture(self->film) : NULL;
}

/* Either edge, delayed by a crosspoint's 1.8 us, falls in the window of SMPTE RP 168. */
static void pulse_switch(struct sdi_source *self, const struct bl_source_block *block, size_t done,
                         size_t count, size_t first_word)
{
    const struct bl_sdi_format *format = self->sender->format;
    const size_t fall = bl_sdi_active_at(format) + format->raster->width;
    const size_t changes[] = {fall - format->raster->width / 4, fall};
    for (size_t i = 0; i < BL_COUNT(changes); i++) {
        if (changes[i] >= first_word && changes[i] < first_word + count)
            bl_drive(self->switch_pin, bl_source_time(block, done + changes[i] - first_word),
                     i == 0);
    }
}

/*
 * After a line's last word. `sync` rises during the last word of a frame, so that a source which it
 * reaches begins its own frame with its next word.
 */
static void pulse_sync(struct sdi_source *self, bl_time last_word)
{
    const bl_time quarter_word =
        (bl_time)(BL_SECOND * BL_WORD_BITS / 4.0 / bl_ratio_value(self->source.rate));
    bl_drive(self->sync_pin, last_word + quarter_word, self->sender->line == 1);
}

static void end_pulses(struct sdi_source *self, bl_time time)
{
    bl_drive(self->switch_pin, time, 0);
    bl_drive(self->sync_pin, time, 0);
}

static bool is_switching_line(const struct sdi_source *self)
{
    const struct bl_sdi_raster *raster = self->sender->format->raster;
    const uint32_t line = self->sender->line;
    return line == raster->field[0].switching_line ||
           (self->switches_every_field && line == raster->field[1].switching_line);
}

static void count_clipped(struct sdi_source *self, uint32_t line, bl_time time)
{
    if (!self->has_clipped)
        bl_log(self->source.node, BL_EVENT_NOTE, time,
               "the film has values that SDI reserves, first in line %u; they are clipped to "
               "4..1019 and counted in `clipped`",
               line);
    self->has_clipped = true;
    self->source.node->counts[CLIPPED] += (int64_t)self->sender->clipped;
    self->sender->clipped = 0;
}

/* Sends up to the end of the line, and returns how many words that was. */
static size_t fill_line(struct sdi_source *self, const struct bl_source_block *block, size_t done)
{
    struct bl_sdi_sender *sender = self->sender;
    if (bl_sdi_sender_between_frames(sender))
        begin_frame(self, block, done);
    const bool switching = is_switching_line(self);
    const uint32_t line = sender->line;
    const size_t first_word = sender->at;
    const size_t count =
        bl_sdi_send(sender, (uint16_t *)block->words + done,
                    block->sent ? (uint16_t *)block->sent + done : NULL, block->edges.count - done);
    if (switching)
        pulse_switch(self, block, done, count, first_word);
    if (sender->at == 0 && sender->line <= 2)
        pulse_sync(self, bl_source_time(block, done + count - 1));
    if (sender->clipped)
        count_clipped(self, line, bl_source_time(block, done));
    if (self->playing && sender->at == 0) {
        self->source.node->counts[LINES]++;
        self->source.node->counts[FRAMES] += sender->line == 1;
    }
    return count;
}

/* Moves on towards the right phase, in no time. A late start's black frame is not begun. */
static void skip_words(struct sdi_source *self, const struct bl_source_block *block)
{
    struct bl_sdi_sender *sender = self->sender;
    int64_t *left = &self->genlock.to_skip;
    end_pulses(self, bl_source_time(block, 0));
    while (*left) {
        if (bl_sdi_sender_between_frames(sender) && (sender->frame || self->genlock.phase <= 0))
            begin_frame(self, block, 0);
        *left -= (int64_t)bl_sdi_send(sender, NULL, NULL, (size_t)*left);
    }
}

static size_t fill_blanking(struct sdi_source *self, const struct bl_source_block *block,
                            size_t done)
{
    const size_t count =
        bl_sdi_send_blanking(self->sender, (uint16_t *)block->words + done,
                             block->sent ? (uint16_t *)block->sent + done : NULL,
                             BL_MIN(block->edges.count - done, (size_t)self->genlock.to_wait));
    self->genlock.to_wait -= (int64_t)count;
    return count;
}

static void begin_run(struct bl_source *source)
{
    struct sdi_source *self = (struct sdi_source *)source;
    if (self->reference && bl_rose(self->reference))
        source->node->counts[JUMPS] += bl_genlock_follow(&self->genlock, self->sender);
}

static void fill(struct bl_source *source, const struct bl_source_block *block)
{
    struct sdi_source *self = (struct sdi_source *)source;
    struct bl_error error;
    if (self->film && !bl_video_reader_resume(self->film, &error)) {
        bl_node_fail(source->node, &error);
        return;
    }
    if (self->pulses_low_since != source->node->powered_at) {
        self->pulses_low_since = source->node->powered_at;
        end_pulses(self, bl_source_time(block, 0));
    }
    if (self->genlock.to_skip)
        skip_words(self, block);
    for (size_t done = 0; done < block->edges.count;)
        done += (self->genlock.to_wait ? fill_blanking : fill_line)(self, block, done);
    if (self->packets->player.error.status != BL_OK)
        bl_node_fail(source->node, &self->packets->player.error);
}

static void copy_state(struct bl_source *source, struct bl_copier *copier)
{
    struct sdi_source *self = (struct sdi_source *)source;
    BL_COPY(copier, *self);
    bl_sdi_sender_copy_state(self->sender, copier);
    bl_video_reader_copy_state(self->film, copier);
    BL_COPY(copier, self->packets->inserter);
    bl_sdi_player_copy_state(&self->packets->player, copier);
}

static const struct bl_source_type source_type = {.parallel = true,
                                                  .serial = true,
                                                  .fill = fill,
                                                  .copy_state = copy_state,
                                                  .begin_run = begin_run};

/* Opens the film too, since it may choose the format. */
static const struct bl_sdi_format *choose_format(struct bl_part *part, struct bl_error *error)
{
    struct sdi_source *self = part->data;
    const struct bl_value *name = bl_option(part, "format"), *file = bl_option(part, "file");
    const struct bl_sdi_format *format;
    if (!bl_sdi_format_or_auto(name->text, &format, error)) {
        bl_value_blame(name, error);
        return NULL;
    }
    if (!file->given)
        return format ? format : bl_sdi_format_named(BL_SDI_USUAL_FORMAT, error);
    self->film = bl_sdi_video_open(file->text, &format, error);
    if (self->film)
        return format;
    bl_value_blame(file, error);
    return NULL;
}

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct sdi_source *self = part->data;
    const struct bl_value *pattern = bl_option(part, "pattern");
    if (pattern->given && bl_option(part, "file")->given)
        return bl_value_refuse(pattern, error, "%s has both `file` and `pattern`; keep one",
                               part->name);
    const struct bl_sdi_format *format = choose_format(part, error);
    if (!format)
        return false;
    self->sender = bl_sdi_sender_new(format);
    if (!self->sender)
        return bl_out_of_memory(error);
    self->packets = bl_part_allocate(part, sizeof *self->packets);
    if (!bl_source_packets_open(self->packets, part, format, self->film, error) ||
        !bl_genlock_start(&self->genlock, part, format, error))
        return false;
    self->sender->noise_key = part->random_key;
    self->sender->sends_payload_id = bl_option(part, "payload_id")->integer;
    /* Only 525i has a spare line, so that it can put the fields in order and lose nothing. */
    self->sender->ignores_field_order =
        !part->format->sdi_drops_row_for_field_order && !bl_sdi_has_spare_line(format);
    self->pattern = (enum bl_sdi_pattern)pattern->integer;
    const struct bl_value *length = bl_option(part, "pattern_frames");
    self->pattern_frames_left = length->given ? length->integer : INT64_MAX;
    self->repeat = bl_option(part, "repeat")->integer;
    self->switches_every_field = bl_option(part, "switch_every")->integer == EVERY_FIELD;
    self->pulses_low_since = BL_LONG_AGO;
    self->source.stream = (struct bl_stream){BL_STREAM_SDI, BL_WORD_BITS};
    self->source.rate = bl_sdi_bit_rate(format);
    bl_source_declare(part, &source_type);
    return true;
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct sdi_source *self = part->data;
    if (!bl_source_build(part, error))
        return false;
    self->switch_pin = bl_node_drives(self->source.node, bl_port(part, "switch", 0));
    self->sync_pin = bl_node_drives(self->source.node, bl_port(part, "sync", 0));
    struct bl_port *reference = bl_port(part, "ref", 0);
    if (bl_port_is_wired(reference))
        self->reference = bl_node_reads(self->source.node, reference, BL_CONTROL);
    const char *notes[] = {self->film ? bl_sdi_video_note(self->film, self->sender) : NULL,
                           self->packets->player.note};
    for (size_t i = 0; i < BL_COUNT(notes); i++) {
        if (notes[i] && *notes[i])
            bl_part_note(part, 0, "%s", notes[i]);
    }
    return true;
}

static bool still(const struct bl_part *part, struct bl_still *frame)
{
    const struct sdi_source *self = part->data;
    return bl_sdi_sent_still(self->sender, self->has_played ? self->pattern : BL_SDI_BLACK,
                             self->has_played ? self->film : NULL, frame);
}

static void destroy(struct bl_part *part)
{
    struct sdi_source *self = part->data;
    if (self->packets)
        bl_sdi_player_close(&self->packets->player);
    bl_video_reader_close(self->film);
    bl_sdi_sender_free(self->sender);
}

static const struct bl_pin_def pins[] = {
    BL_SOURCE_PARALLEL_PINS(.width = BL_WORD_BITS),
    BL_SOURCE_SERIAL_PINS,
    {"switch", 1, BL_OUT, .help = "A high pulse in the middle of the switching line"},
    {"sync", 1, BL_OUT, .help = "Rises as each frame begins, as a reference for others"},
    {"ref", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "Genlock: a rise marks the start of a frame"},
    {0},
};

static const char *const switch_names[] = {[EVERY_FRAME] = "frame", [EVERY_FIELD] = "field", NULL};

static const struct bl_option options[] = {
    {"format", BL_OPTION_TEXT, "auto",
     "Such as 625i, 720p50, 1080i59.94 or 1080p60; auto follows `file`, or "
     "is " BL_SDI_USUAL_FORMAT},
    {"pattern", BL_OPTION_CHOICE, "bars", "The picture, if there is no `file`",
     .choices = bl_sdi_pattern_names},
    {"pattern_frames", BL_OPTION_INTEGER, NULL, "Ends the pattern, which is otherwise endless",
     .least = 1, .most = 1e9},
    {"file", BL_OPTION_INPUT_FILE, NULL, "A .y4m, or any picture or film that ffmpeg reads"},
    {"repeat", BL_OPTION_BOOL, "false",
     "Loops the film and sound; otherwise black and silence follow"},
    {"payload_id", BL_OPTION_BOOL, "true", "Sends the ST 352 packet, which old equipment lacks"},
    {"switch_every", BL_OPTION_CHOICE, "frame", "How often `switch` pulses in interlaced video",
     .choices = switch_names},
    {"phase_lines", BL_OPTION_INTEGER, "0", "How far its frames lag `ref`, or else time zero",
     .least = -1125, .most = 1125},
    {"phase_words", BL_OPTION_INTEGER, "0", "Added to that. A pixel is two words", .least = -1e7,
     .most = 1e7},
    BL_SDI_PACKET_OPTIONS,
    BL_SOURCE_OPTIONS,
    BL_SOURCE_PARALLEL_OPTIONS,
    BL_SOURCE_SERIAL_OPTIONS,
    {0},
};

static const struct bl_counter_def counters[] = {
    BL_SOURCE_COUNTERS,
    {"frames", BL_COUNTER_SUM, "Frames sent, without the black of a pause or after the file"},
    {"lines", BL_COUNTER_SUM, "Lines of those frames, blanking included"},
    {"clipped", BL_COUNTER_SUM, "Samples of the file that had values which SDI reserves"},
    {"jumps", BL_COUNTER_SUM, "Times that it skipped or waited to follow `ref`", .is_detail = true},
    {0},
};

const struct bl_part_type bl_sdi_source_type = {
    .name = "sdi-source",
    .summary = "Sends a test pattern or a film, with sound, as scrambled SD-, HD- or 3G-SDI",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .counters = counters,
    .data_size = sizeof(struct sdi_source),
    .declare = declare,
    .build = build,
    .explain = bl_source_explain,
    .play = bl_source_play,
    .still = still,
    .destroy = destroy,
};
