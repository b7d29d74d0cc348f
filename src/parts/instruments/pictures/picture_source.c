#include "files/video.h"
#include "parts/instruments/common/source.h"
#include "parts/instruments/instruments.h"
#include "parts/instruments/pictures/pixel_bus.h"

enum { FRAMES = BL_SOURCE_COUNTER_COUNT };

/* Each line is sync, back porch, picture and front porch, in clocks; each frame the same in lines.
 */
enum {
    HSYNC_CLOCKS = 8,
    LEFT_CLOCKS = HSYNC_CLOCKS + 16,
    RIGHT_CLOCKS = 8,
    VSYNC_LINES = 2,
    TOP_LINES = VSYNC_LINES + 2,
    BOTTOM_LINES = 1
};

struct picture_source {
    struct bl_source source;
    struct bl_pixel_bus bus;
    struct bl_video_reader *reader;
    struct bl_picture test_card;
    const struct bl_picture *picture; /* that, or the reader's */
    bool repeat;
    struct {
        bool has_picture;
        bool playing; /* this frame is not the black of a pause */
        uint32_t line;
        uint32_t clock;
    } scan;
};

/* Colour bars over a grey ramp, with a diagonal so that no two rows are alike. */
static void draw_test_card(const struct bl_picture *card)
{
    static const uint8_t bars[8] = {07, 06, 03, 02, 05, 04, 01, 00};
    const uint32_t columns = card->shape.width, rows = card->shape.height;
    uint8_t *pixel = card->data;
    for (uint32_t y = 0; y < rows; y++) {
        for (uint32_t x = 0; x < columns; x++) {
            const uint8_t flip = x == y * columns / rows ? 0xFF : 0;
            for (uint32_t colour = 0; colour < 3; colour++) {
                const uint32_t bar = (bars[8 * x / columns] >> (2 - colour) & 1) * 0xFF;
                *pixel++ = (uint8_t)((4 * y < 3 * rows ? bar : 0xFF * x / (columns - 1)) ^ flip);
            }
        }
    }
}

static bool read_frame(struct picture_source *self, bool *ended, struct bl_error *error)
{
    if (!(self->repeat ? bl_video_read_looping(self->reader, error)
                       : bl_video_read(self->reader, ended, error)))
        return false;
    self->scan.has_picture = true;
    return true;
}

static void begin_frame(struct picture_source *self, const struct bl_source_block *block, size_t at)
{
    struct bl_source *source = &self->source;
    source->node->counts[FRAMES] += self->scan.playing;
    self->scan.playing = !source->paused;
    bool ended = false;
    struct bl_error error;
    if (self->scan.playing && self->reader && !source->done && !read_frame(self, &ended, &error)) {
        bl_node_fail(source->node, &error);
        self->scan.playing = false;
        ended = true;
    }
    if (ended)
        bl_source_end(source, block, at);
    if (self->scan.playing && self->reader)
        bl_source_mark_frame(source, self->reader, bl_source_time(block, at));
}

static void set_flags(uint16_t *flags, size_t count, bool level)
{
    for (size_t i = 0; i < count; i++)
        flags[i] = level;
}

/* Makes words from `at` on until a sync or de next changes, and gives their number. */
static size_t make_stretch(struct picture_source *self, const struct bl_source_block *block,
                           size_t at)
{
    const struct bl_video_shape *shape = &self->picture->shape;
    const uint32_t x = self->scan.clock - LEFT_CLOCKS, y = self->scan.line - TOP_LINES;
    const uint32_t ends[] = {HSYNC_CLOCKS, LEFT_CLOCKS, LEFT_CLOCKS + shape->width,
                             LEFT_CLOCKS + shape->width + RIGHT_CLOCKS};
    size_t region = 0;
    while (region + 1 < BL_COUNT(ends) && self->scan.clock >= ends[region])
        region++;
    const size_t count = BL_MIN(ends[region] - self->scan.clock, block->edges.count - at);
    const bool active = x < shape->width && y < shape->height;
    const size_t size = bl_word_size(self->bus.width);
    void *words = (char *)block->words + at * size;
    if (active && self->scan.playing)
        bl_pixels_pack(&self->bus,
                       (uint8_t *)self->picture->data + 3 * ((size_t)y * shape->width + x), words,
                       count);
    else
        memset(words, 0, count * size);
    set_flags(block->flags[BL_HSYNC] + at, count, self->scan.clock < HSYNC_CLOCKS);
    set_flags(block->flags[BL_VSYNC] + at, count, self->scan.line < VSYNC_LINES);
    set_flags(block->flags[BL_DE] + at, count, active);

    self->scan.clock = (self->scan.clock + (uint32_t)count) % ends[BL_COUNT(ends) - 1];
    if (!self->scan.clock)
        self->scan.line = (self->scan.line + 1) % (TOP_LINES + shape->height + BOTTOM_LINES);
    return count;
}

static void fill(struct bl_source *source, const struct bl_source_block *block)
{
    struct picture_source *self = (struct picture_source *)source;
    struct bl_error error;
    if (self->reader && !bl_video_reader_resume(self->reader, &error)) {
        bl_node_fail(source->node, &error);
        return;
    }
    for (size_t at = 0; at < block->edges.count; at += make_stretch(self, block, at))
        if (!self->scan.line && !self->scan.clock)
            begin_frame(self, block, at);
}

static void copy_state(struct bl_source *source, struct bl_copier *copier)
{
    struct picture_source *self = (struct picture_source *)source;
    BL_COPY(copier, self->scan);
    bl_video_reader_copy_state(self->reader, copier);
}

static const struct bl_source_type source_type = {
    .parallel = true,
    .fill = fill,
    .copy_state = copy_state,
    .flag_pins = {[BL_HSYNC] = "hsync", [BL_VSYNC] = "vsync", [BL_DE] = "de"},
};

static bool open_file(struct bl_part *part, const struct bl_value *file, struct bl_error *error)
{
    struct picture_source *self = part->data;
    if (bl_option(part, "columns")->given || bl_option(part, "rows")->given)
        return bl_bad_input(error,
                            "`columns` and `rows` size the test card; a `file` keeps its own size");
    self->reader = bl_video_reader_open(file->text, BL_PIXELS_RGB24, error);
    if (!self->reader)
        return false;
    self->picture = bl_video_reader_picture(self->reader);
    const struct bl_video_shape *shape = &self->picture->shape;
    return shape->width * shape->height >= BL_FEWEST_PIXELS ||
           bl_value_refuse(file, error, "%s is %ux%u, and a picture needs at least %d pixels",
                           file->text, shape->width, shape->height, BL_FEWEST_PIXELS);
}

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct picture_source *self = part->data;
    const struct bl_value *file = bl_option(part, "file");
    if (file->given && !open_file(part, file, error))
        return false;
    if (!file->given) {
        self->picture = &self->test_card;
        self->test_card.shape =
            (struct bl_video_shape){BL_PIXELS_RGB24, (uint32_t)bl_option(part, "columns")->integer,
                                    (uint32_t)bl_option(part, "rows")->integer};
        self->test_card.data = bl_part_allocate(part, bl_picture_bytes(&self->test_card.shape));
        draw_test_card(&self->test_card);
        self->scan.has_picture = true;
    }
    self->repeat = bl_option(part, "repeat")->integer;
    bl_pixel_bus_init(&self->bus, part);
    self->source.stream = (struct bl_stream){BL_STREAM_WORDS, self->bus.width};
    bl_source_declare(part, &source_type);
    return true;
}

static bool still(const struct bl_part *part, struct bl_still *frame)
{
    const struct picture_source *self = part->data;
    const struct bl_video_shape *shape = &self->picture->shape;
    if (!self->scan.has_picture)
        return true;
    if (!bl_still_allocate(frame, shape->width, shape->height))
        return false;
    char what[48] = "The test card";
    if (self->reader)
        snprintf(what, sizeof what, "Frame %ju of the film",
                 (uintmax_t)bl_video_recall(self->reader, frame->time));
    /* As it is on the bus, which may be grey or have fewer bits than the picture. */
    for (size_t at = 0; at < bl_picture_bytes(shape); at += 3) {
        union {
            uint16_t narrow;
            uint32_t wide;
        } word;
        bl_pixels_pack(&self->bus, (const uint8_t *)self->picture->data + at, &word, 1);
        bl_pixels_unpack(&self->bus, &word, frame->rgb + at, 1);
    }
    snprintf(frame->caption, sizeof frame->caption, "%u\u00D7%u. %s, sent as %u bits%s.",
             shape->width, shape->height, what, self->bus.width, self->bus.grey ? " of grey" : "");
    return true;
}

/* A display locks to a whole frame, and may have just missed the start of one. */
static void explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const struct bl_video_shape *shape =
        &((const struct picture_source *)part->data)->picture->shape;
    const double frame = (double)(LEFT_CLOCKS + shape->width + RIGHT_CLOCKS) *
                         (TOP_LINES + shape->height + BOTTOM_LINES);
    bl_source_explain(part, output, why);
    bl_source_needs_words(part, 3 * frame, why);
}

static void destroy(struct bl_part *part)
{
    const struct picture_source *self = part->data;
    if (self->reader)
        bl_video_reader_close(self->reader);
}

static const struct bl_pin_def pins[] = {
    BL_SOURCE_PARALLEL_PINS(.width_option = "width"),
    {"hsync", 1, BL_TRISTATE, .help = "High for the first 8 of a line's 32 blank clocks"},
    {"vsync", 1, BL_TRISTATE, .help = "High for the first 2 of a frame's 5 blank lines"},
    {"de", 1, BL_TRISTATE, .help = "High while data is a pixel"},
    {0},
};

static const struct bl_option options[] = {
    {"file", BL_OPTION_INPUT_FILE, NULL, "Any picture or film; without one, a test card"},
    {"repeat", BL_OPTION_BOOL, "false", "Loops a film; otherwise its last frame stays"},
    {"columns", BL_OPTION_INTEGER, "320", "Width of the test card", .least = 4,
     .most = BL_VIDEO_LONGEST_SIDE},
    {"rows", BL_OPTION_INTEGER, "240", "Height of the test card", .least = 4,
     .most = BL_VIDEO_LONGEST_SIDE},
    BL_PIXEL_BUS_OPTIONS,
    BL_SOURCE_OPTIONS,
    BL_SOURCE_PARALLEL_OPTIONS,
    {0},
};

static const struct bl_counter_def counters[] = {
    BL_SOURCE_COUNTERS,
    {"frames", BL_COUNTER_SUM, "Whole frames sent, those of a pause aside"},
    {0},
};

const struct bl_part_type bl_picture_source_type = {
    .name = "picture-source",
    .summary = "A camera or display controller: pixels and syncs on a parallel bus",
    .pins = pins,
    .options = options,
    .levels = bl_lvcmos_levels,
    .counters = counters,
    .data_size = sizeof(struct picture_source),
    .declare = declare,
    .build = bl_source_build,
    .explain = explain,
    .play = bl_source_play,
    .still = still,
    .destroy = destroy,
};
