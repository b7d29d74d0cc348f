#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "files/video.h"
#include "parts/instruments/common/comparer.h"
#include "parts/instruments/common/sink.h"
#include "parts/instruments/instruments.h"
#include "parts/instruments/pictures/pixel_bus.h"

enum { FRAMES = BL_SINK_COUNTER_COUNT, FRAME_ERRORS, COLUMNS, ROWS };

struct frame {
    bool open;     /* its vsync was seen, and nothing has spoilt it */
    bool recorded; /* it goes to the file */
    bool kept;     /* its pixels are stored */
    bl_time from;  /* its vsync */
    uint32_t columns;
    uint32_t rows;
    uint32_t row_pixels; /* so far */
    bool differed;       /* from the source */
    bl_time differed_at;
};

/* A snapshot copies part->data byte for byte, so what may move in memory stands outside it. */
struct pixels {
    BL_ARRAY(uint8_t) arriving;
    BL_ARRAY(uint8_t) shown;
};

/* For a report: the first damaged frame, or else the last whole one. */
struct shown {
    struct bl_video_shape shape;
    bl_time from;
    const char *damage; /* or NULL */
    bl_time damaged_at;
};

struct picture_sink {
    struct bl_sink sink;
    struct bl_pixel_bus bus;
    struct bl_input *syncs[BL_SYNC_PINS];
    bool has_hsync;
    bool levels[BL_SYNC_PINS];
    struct frame frame;
    struct bl_video_shape shape; /* of the last whole frame */
    bl_time frame_time;
    uint32_t frames_begun;
    struct pixels *pixels;
    struct shown shown;
    struct bl_video_writer *writer;
    struct bl_video_shape recorded; /* zero until a frame is written */
};

static bool same_size(const struct bl_video_shape *a, const struct bl_video_shape *b)
{
    return a->width == b->width && a->height == b->height;
}

static void run_out_of_memory(const struct picture_sink *self)
{
    struct bl_error error;
    bl_out_of_memory(&error);
    bl_node_fail(self->sink.node, &error);
}

static void show_frame(struct picture_sink *self, const char *damage, bl_time time)
{
    struct shown *shown = &self->shown;
    if (!self->sink.node->part->keeps_still || self->sink.node->has_failed || shown->damage ||
        !self->pixels->arriving.count)
        return;
    if (!BL_RESERVE(self->pixels->shown, self->pixels->arriving.count)) {
        run_out_of_memory(self);
        return;
    }
    memcpy(self->pixels->shown.items, self->pixels->arriving.items, self->pixels->arriving.count);
    self->pixels->shown.count = self->pixels->arriving.count;
    shown->shape = self->shape;
    shown->from = self->frame.from;
    shown->damage = damage;
    shown->damaged_at = self->frame.differed ? self->frame.differed_at : time;
}

static void spoil_frame(struct picture_sink *self, bl_time time, const char *why)
{
    struct bl_sink *sink = &self->sink;
    if (sink->locked) {
        bl_sink_count_errors(sink, FRAME_ERRORS, 1);
        bl_log(sink->node, BL_EVENT_NOTE, time, "a frame was dropped at row %u: %s",
               self->frame.rows + 1, why);
        bl_sink_note_error(sink, time, why);
        show_frame(self, why, time);
    }
    self->frame.open = false;
    bl_sink_set_lock(sink, false, time);
}

static void end_row(struct picture_sink *self, bl_time time)
{
    struct frame *frame = &self->frame;
    if (!frame->open || !frame->row_pixels)
        return;
    if (frame->rows && frame->row_pixels != frame->columns) {
        spoil_frame(self, time, "its rows differ in length");
        return;
    }
    frame->columns = frame->row_pixels;
    frame->row_pixels = 0;
    frame->rows++;
}

static void record(struct picture_sink *self)
{
    if (!self->recorded.width)
        self->recorded = self->shape;
    struct bl_error error;
    if (same_size(&self->shape, &self->recorded) && !self->sink.node->has_failed &&
        !bl_video_write(self->writer,
                        &(struct bl_picture){self->recorded, self->pixels->arriving.items}, &error))
        bl_node_fail(self->sink.node, &error);
}

/* To a thousandth, which film formats can hold. */
static struct bl_ratio frame_rate(bl_time frame_time)
{
    const bl_time thousandths = (1000 * BL_SECOND + frame_time / 2) / frame_time;
    return bl_ratio_of((bl_u128)BL_MIN(BL_MAX(thousandths, 1), INT32_MAX), 1000);
}

static void end_frame(struct picture_sink *self, bl_time time)
{
    struct bl_sink *sink = &self->sink;
    const struct frame *frame = &self->frame;
    end_row(self, time);
    if (!frame->open)
        return;
    const struct bl_video_shape shape = {BL_PIXELS_RGB24, frame->columns, frame->rows,
                                         BL_PROGRESSIVE, frame_rate(time - frame->from)};
    if (shape.width * shape.height < BL_FEWEST_PIXELS ||
        (sink->locked && !same_size(&shape, &self->shape))) {
        spoil_frame(self, time, "its size changed");
        return;
    }
    self->shape = shape;
    self->frame_time = time - frame->from;
    bl_sink_set_lock(sink, true, time);
    sink->node->counts[FRAMES]++;
    show_frame(self, frame->differed ? "words differ from the source's" : NULL, time);
    if (frame->recorded)
        record(self);
}

static void take_pixels(struct picture_sink *self, const void *words, size_t count, size_t at)
{
    struct frame *frame = &self->frame;
    const size_t room =
        frame->rows < BL_VIDEO_LONGEST_SIDE ? BL_VIDEO_LONGEST_SIDE - frame->row_pixels : 0;
    if (count > room) {
        spoil_frame(self, bl_sink_time(&self->sink, at + room), "a sync is missing");
        return;
    }
    frame->row_pixels += (uint32_t)count;
    if (!frame->kept)
        return;
    if (!BL_RESERVE(self->pixels->arriving, self->pixels->arriving.count + 3 * count)) {
        run_out_of_memory(self);
        return;
    }
    bl_pixels_unpack(&self->bus, (const char *)words + at * bl_word_size(self->bus.width),
                     self->pixels->arriving.items + self->pixels->arriving.count, count);
    self->pixels->arriving.count += 3 * count;
}

/* Words `at` to `at + count`, over which the syncs have these levels. */
static void take_stretch(struct picture_sink *self, const bool *levels, const void *words,
                         size_t count, size_t at)
{
    const bool *before = self->levels;
    const bl_time time = bl_sink_time(&self->sink, at);
    if (self->has_hsync ? levels[BL_HSYNC] && !before[BL_HSYNC] : before[BL_DE] && !levels[BL_DE])
        end_row(self, time);
    if (levels[BL_VSYNC] && !before[BL_VSYNC]) {
        end_frame(self, time);
        const bool recorded = self->writer && !self->sink.paused;
        const bool kept = recorded || self->sink.node->part->keeps_still;
        self->frame = (struct frame){true, recorded, kept, time};
        self->frames_begun++;
        self->pixels->arriving.count = 0;
    }
    memcpy(self->levels, levels, sizeof self->levels);
    if (self->frame.open && levels[BL_DE] && !levels[BL_HSYNC] && !levels[BL_VSYNC])
        take_pixels(self, words, count, at);
}

static size_t run_length(const uint16_t *flags, size_t count)
{
    const uint64_t four = flags[0] * UINT64_C(0x0001000100010001);
    size_t length = 0;
    while (length + 4 <= count && bl_load64(flags + length) == four)
        length += 4;
    while (length < count && flags[length] == flags[0])
        length++;
    return length;
}

/* A picture that has gone for two frames' time has lost lock, even with its clock running. */
static size_t words_before_timeout(struct picture_sink *self, size_t at, size_t count)
{
    if (!self->sink.locked)
        return count;
    const size_t in_time =
        bl_sink_count_before(&self->sink, self->frame.from + 2 * self->frame_time);
    if (in_time > at)
        return BL_MIN(in_time - at, count);
    spoil_frame(self, bl_sink_time(&self->sink, at), "vsync is missing");
    return count;
}

/* The first mismatch is `offset` words into a stretch that has just been taken. */
static void locate(struct picture_sink *self, size_t offset, size_t length)
{
    const struct frame *frame = &self->frame;
    const bool *levels = self->levels;
    if (frame->open && levels[BL_DE] && !levels[BL_HSYNC] && !levels[BL_VSYNC])
        snprintf(self->sink.mismatch.place, sizeof self->sink.mismatch.place,
                 "frame %u, row %u, column %zu", self->frames_begun, frame->rows + 1,
                 frame->row_pixels - (length - offset) + 1);
}

static bool stretch_differs(struct picture_sink *self, const void *words, size_t count, size_t at,
                            size_t *first_wrong)
{
    const int64_t *mismatches = &self->sink.comparer->mismatches;
    const int64_t before = *mismatches;
    *first_wrong = at + bl_sink_compare_and_remember(
                            &self->sink, (const char *)words + at * bl_word_size(self->bus.width),
                            count, at, 1);
    return *mismatches > before;
}

static void take_words(struct bl_sink *sink, const void *words, size_t count)
{
    struct picture_sink *self = (struct picture_sink *)sink;
    /* A report has to know which frame each mismatch is in. */
    const bool compares_by_stretch = sink->comparer && sink->node->part->keeps_still;
    size_t wrong =
        compares_by_stretch ? count : bl_sink_compare_and_remember(sink, words, count, 0, 1);
    for (size_t first = 0; first < count;) {
        const uint16_t *syncs[BL_SYNC_PINS];
        size_t sampled = count - first;
        for (size_t pin = 0; pin < BL_SYNC_PINS; pin++)
            syncs[pin] = bl_sink_sample(sink, self->syncs[pin], first, &sampled);
        /* Kept, so that a steady sync is not searched again at each change of another. */
        size_t changes_at[BL_SYNC_PINS] = {0};
        for (size_t done = 0, length; done < sampled; done += length) {
            bool levels[BL_SYNC_PINS];
            length = words_before_timeout(self, first + done, sampled - done);
            for (size_t pin = 0; pin < BL_SYNC_PINS; pin++) {
                const uint16_t *flags = syncs[pin] + done;
                levels[pin] = flags[0];
                if (changes_at[pin] == done)
                    changes_at[pin] += run_length(flags, sampled - done);
                length = BL_MIN(length, changes_at[pin] - done);
            }
            const bool differs =
                compares_by_stretch && stretch_differs(self, words, length, first + done, &wrong);
            take_stretch(self, levels, words, length, first + done);
            if (wrong >= first + done && wrong < first + done + length)
                locate(self, wrong - first - done, length);
            if (differs && !self->frame.differed) {
                const bool is_located = wrong >= first + done && wrong < first + done + length;
                self->frame.differed_at = bl_sink_time(sink, is_located ? wrong : first + done);
            }
            self->frame.differed |= differs;
        }
        first += sampled;
    }
}

static void interrupt(struct bl_sink *sink, bl_time time)
{
    (void)time;
    ((struct picture_sink *)sink)->frame.open = false;
}

static void copy_state(struct bl_sink *sink, struct bl_copier *copier)
{
    const struct picture_sink *self = (struct picture_sink *)sink;
    BL_COPY_ITEMS(copier, self->pixels->arriving);
    BL_COPY_ITEMS(copier, self->pixels->shown);
    bl_video_writer_copy_state(self->writer, copier);
}

static const struct bl_sink_type sink_type = {
    .take_words = take_words, .interrupt = interrupt, .copy_state = copy_state};

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const char *const names[] = {[BL_HSYNC] = "hsync", [BL_VSYNC] = "vsync", [BL_DE] = "de"};
    struct picture_sink *self = part->data;
    self->pixels = bl_part_allocate(part, sizeof *self->pixels);
    bl_pixel_bus_init(&self->bus, part);
    if (!bl_sink_build(part, &sink_type, (struct bl_stream){BL_STREAM_WORDS, self->bus.width},
                       error))
        return false;
    for (size_t pin = 0; pin < BL_SYNC_PINS; pin++)
        self->syncs[pin] = bl_sink_also_reads(&self->sink, names[pin]);
    self->has_hsync = bl_is_connected(part, "hsync");
    const struct bl_value *file = bl_option(part, "file");
    return !file->given || (self->writer = bl_video_writer_open(file->text, error)) ||
           bl_value_blame(file, error);
}

static double gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    const struct picture_sink *self = part->data;
    if (counter != COLUMNS && counter != ROWS)
        return bl_sink_gauge(part, counter, now);
    if (!self->sink.has_locked)
        return NAN;
    return counter == COLUMNS ? self->shape.width : self->shape.height;
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    struct picture_sink *self = part->data;
    struct bl_video_writer *writer = self->writer;
    self->writer = NULL;
    if (writer && !self->recorded.width)
        bl_part_note(part, now, "no whole frame was recorded, so %s is not written",
                     bl_option(part, "file")->text);
    return !writer || bl_video_writer_commit(writer, error);
}

static void clear(struct bl_part *part, bl_time now)
{
    struct picture_sink *self = part->data;
    if (self->shown.damage)
        self->pixels->shown.count = 0;
    self->shown.damage = NULL;
    self->frame.differed = false;
    bl_sink_clear(part, now);
}

static bool still(const struct bl_part *part, struct bl_still *frame)
{
    const struct picture_sink *self = part->data;
    const struct shown *shown = &self->shown;
    if (!self->pixels->shown.count)
        return true;
    if (!bl_still_allocate(frame, shown->shape.width, shown->shape.height))
        return false;
    memcpy(frame->rgb, self->pixels->shown.items,
           BL_MIN(self->pixels->shown.count, bl_picture_bytes(&shown->shape)));
    frame->time = shown->from;
    frame->is_damaged = shown->damage != NULL;
    if (shown->damage)
        snprintf(frame->caption, sizeof frame->caption,
                 "%u\u00D7%u. The first damaged frame: damaged at %s, begun at %s; %s.",
                 frame->width, frame->height, bl_show_time(shown->damaged_at).text,
                 bl_show_time(shown->from).text, shown->damage);
    else
        snprintf(frame->caption, sizeof frame->caption,
                 "%u\u00D7%u. The last whole frame: begun at %s.", frame->width, frame->height,
                 bl_show_time(shown->from).text);
    return true;
}

static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    bl_sink_explain(part, output, why);
    bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "vsync", 0)});
    if (bl_is_connected(part, "de"))
        bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "de", 0)});
    if (bl_is_connected(part, "hsync"))
        bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "hsync", 0)});
}

static void destroy(struct bl_part *part)
{
    const struct picture_sink *self = part->data;
    bl_video_writer_discard(self->writer);
    if (self->pixels) {
        free(self->pixels->arriving.items);
        free(self->pixels->shown.items);
    }
    bl_sink_destroy(part);
}

static const struct bl_pin_def pins[] = {
    BL_SINK_PARALLEL_PINS(.width_option = "width"),
    {"hsync", 1, BL_IN, .help = "A rise ends a row; if it is not wired, the fall of de does"},
    {"vsync", 1, BL_IN, .help = "A rise ends a frame and begins the next"},
    {"de", 1, BL_IN, .pull = BL_PULL_UP, .help = "High while data is a pixel"},
    {0},
};

static const struct bl_option options[] = {
    {"file", BL_OPTION_OUTPUT_FILE, NULL, "A film of the whole frames, or a picture of the first"},
    BL_PIXEL_BUS_OPTIONS,
    BL_SINK_OPTIONS,
    BL_SINK_PARALLEL_OPTIONS,
    {0},
};

static const struct bl_counter_def counters[] = {
    BL_SINK_COUNTERS,
    {"frames", BL_COUNTER_SUM, "Whole frames received"},
    {"frame_errors", BL_COUNTER_SUM, "Times that the syncs broke a frame", "frames"},
    {"columns", BL_COUNTER_GAUGE, "Width of the last whole frame"},
    {"rows", BL_COUNTER_GAUGE, "Height of the last whole frame"},
    {0},
};

const struct bl_part_type bl_picture_sink_type = {
    .name = "picture-sink",
    .summary = "A display: finds the picture on a parallel bus by its syncs",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .counters = counters,
    .lock = "locked",
    .data_size = sizeof(struct picture_sink),
    .build = build,
    .explain = explain,
    .gauge = gauge,
    .clear = clear,
    .play = bl_sink_play,
    .finish = finish,
    .still = still,
    .destroy = destroy,
};
