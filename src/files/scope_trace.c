/* Slices an oscilloscope's trace at its middle, and recovers the clock with a second-order loop. */
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "base/nearest.h"
#include "base/units.h"
#include "files/csv.h"
#include "files/line_csv.h"
#include "files/scope_capture.h"

enum { BLOCK_BITS = 8192, FEWEST_CROSSINGS = 32, LONGEST_RUN_BITS = 1 << 24 };

#define HYSTERESIS 0.2 /* of the mean distance from the middle */
#define PHASE_GAIN (1.0 / 16)
#define RATE_GAIN (1.0 / 1024)
#define PULL_RANGE 0.02
#define WORST_JITTER_UI 0.23 /* RMS; edges that ignore the clock give 0.29 */

struct sample {
    double seconds;
    double volts;
};

struct trace {
    struct bl_csv csv;
    size_t time_column;
    size_t volts_column;
    double time_unit;
    bool begun;
    struct sample last;
    size_t count;
    size_t most;                      /* samples, or 0 for any number */
    struct bl_scope_capture *capture; /* that keeps them, or NULL */
};

struct slicer {
    double middle;
    double margin;
    bool steps; /* only two levels occur, so that a change is where it is seen */
    bool high;
    double crossed_at;
};

struct clock_loop {
    double nominal;
    double period;
    double edge; /* the start of the first bit that has not been counted */
    uint64_t crossings;
    double squared_error;
};

struct waveform {
    const char *path;
    const char *column;
    struct trace trace;
    struct slicer slicer;
    struct clock_loop loop;
    bool ended;
    uint64_t pending; /* bits that are counted but not yet given */
    bool pending_level;
    uint8_t bits[BL_SLACK + BLOCK_BITS / 8 + BL_SLACK];
};

static bool find_column(struct trace *trace, const char *path, const char *wanted,
                        struct bl_error *error)
{
    const struct bl_csv_row *names = trace->csv.names;
    struct bl_nearest nearest = {.written = wanted};
    for (size_t i = 0; names && i < BL_MIN(names->fields.count, trace->csv.columns); i++) {
        trace->volts_column = i;
        if (strcasecmp(names->fields.items[i], wanted) == 0)
            return true;
        bl_nearest_offer(&nearest, names->fields.items[i]);
    }
    return *nearest.best
               ? bl_bad_input(error, "%s: no column is called '%s'; did you mean '%s'?", path,
                              wanted, nearest.best)
               : bl_bad_input(error, "%s: its columns have no names; leave out --column", path);
}

/* Some oscilloscopes number the samples, and give the step in a title row under "Increment". */
static void find_increment(struct trace *trace)
{
    const struct bl_csv_row *names = trace->csv.names,
                            *values = bl_csv_title(&trace->csv, "Sequence");
    for (size_t i = 0; names && values && i < BL_MIN(names->fields.count, values->fields.count);
         i++)
        if (strcasecmp(names->fields.items[i], "Increment") == 0)
            bl_csv_number(values->fields.items[i], &trace->time_unit);
}

static bool open_trace(struct waveform *self, struct bl_error *error)
{
    struct trace *trace = &self->trace;
    bl_csv_close(&trace->csv);
    *trace = (struct trace){.most = trace->most};
    const struct bl_csv *csv = &trace->csv;
    if (!bl_csv_open(&trace->csv, self->path, error))
        return false;
    if (csv->columns < 2)
        return bl_text_refuse(csv->text, error, "a column is missing: --rate needs time and volts");
    if (csv->names && csv->names->fields.count < csv->columns && !csv->first_column)
        return bl_text_refuse(csv->text, error,
                              "this row has %zu fields, but only %zu are named; with decimal "
                              "commas, separate the fields by semicolons",
                              csv->columns, csv->names->fields.count);
    trace->time_column = BL_MAX(csv->first_column, csv->time_column);
    trace->volts_column = csv->time_column ? 0 : csv->first_column + 1;
    trace->time_unit = csv->time_unit;
    find_increment(trace);
    if (!(trace->time_unit > 0))
        trace->time_unit = 1;
    return !self->column || find_column(trace, self->path, self->column, error);
}

/* Sets *before to the sample that it follows. False with error->status BL_OK is the end. */
static bool next_sample(struct trace *trace, struct sample *before, struct bl_error *error)
{
    struct sample sample;
    if (!bl_csv_next(&trace->csv, error))
        return false;
    if (!bl_csv_read_number(&trace->csv, trace->time_column, &sample.seconds, error) ||
        !bl_csv_read_number(&trace->csv, trace->volts_column, &sample.volts, error)) {
        if (bl_text_line_is_unended(trace->csv.text) && trace->begun)
            error->status = BL_OK;
        return false;
    }
    sample.seconds *= trace->time_unit;
    if (trace->begun && sample.seconds < trace->last.seconds)
        return bl_text_refuse(trace->csv.text, error,
                              "time runs backwards, by %s; sort the file, or split it if it joins "
                              "several captures",
                              bl_show(trace->last.seconds - sample.seconds, "s").text);
    if (++trace->count > trace->most && trace->most)
        return bl_text_refuse(
            trace->csv.text, error,
            "the trace passes the limit of %zu samples; save a shorter part of it", trace->most);
    if (trace->capture &&
        !BL_PUSH(trace->capture->samples, (struct bl_scope_sample){sample.seconds, sample.volts}))
        return bl_out_of_memory(error);
    *before = trace->begun ? trace->last : sample;
    trace->last = sample;
    trace->begun = true;
    return true;
}

/* The middle lies between the mean high and the mean low, so that neither a spike nor an unbalanced
 * pattern moves it. */
static bool find_levels(struct waveform *self, struct bl_error *error)
{
    struct slicer *slicer = &self->slicer;
    for (int32_t pass = 0; pass < 2; pass++) {
        double sums[2] = {0}, counts[2] = {0}, firsts[2] = {0};
        slicer->steps = true;
        if (!open_trace(self, error))
            return false;
        for (struct sample before; next_sample(&self->trace, &before, error);) {
            const double volts = self->trace.last.volts;
            const bool high = pass && volts > slicer->middle;
            firsts[high] = counts[high]++ ? firsts[high] : volts;
            slicer->steps &= volts == firsts[high];
            sums[high] += volts;
        }
        if (error->status != BL_OK)
            return false;
        if (pass && (!counts[0] || !counts[1]))
            return bl_bad_input(error, "%s: the voltage never changes; is it the right column?",
                                self->path);
        const double low = sums[0] / counts[0], high = pass ? sums[1] / counts[1] : low;
        slicer->middle = (low + high) / 2;
        slicer->margin = HYSTERESIS * (high - low) / 2;
    }
    return open_trace(self, error);
}

/* True when the trace has gone clearly to the other level; slicer->crossed_at then says when. */
static bool slice(struct slicer *slicer, struct sample before, struct sample now)
{
    const double from = before.volts - slicer->middle, to = now.volts - slicer->middle;
    if ((from > 0) != (to > 0))
        slicer->crossed_at =
            slicer->steps ? now.seconds
                          : before.seconds + (now.seconds - before.seconds) * from / (from - to);
    if ((slicer->high ? -to : to) <= slicer->margin)
        return false;
    slicer->high = !slicer->high;
    return true;
}

/* Gives the number of bits before this crossing. The loop starts wide, to settle within a few. */
static double follow_crossing(struct clock_loop *loop, double time)
{
    const double bits = fmax(round((time - loop->edge) / loop->period), 0);
    const double error = time - (loop->edge + bits * loop->period);
    loop->crossings++;
    loop->edge += bits * loop->period + error * fmax(PHASE_GAIN, 1 / (double)loop->crossings);
    if (loop->crossings == 1)
        return bits;
    loop->squared_error += error * error / (loop->period * loop->period);
    loop->period = fmin(
        fmax(loop->period + RATE_GAIN * error / fmax(bits, 1), loop->nominal * (1 - PULL_RANGE)),
        loop->nominal * (1 + PULL_RANGE));
    return bits;
}

/* Sets `pending` to the next run of equal bits. */
static bool next_run(struct waveform *self, struct bl_error *error)
{
    struct trace *trace = &self->trace;
    struct sample before;
    if (!trace->begun && next_sample(trace, &before, error)) {
        self->slicer.high = before.volts > self->slicer.middle;
        self->loop.edge = before.seconds;
    }
    self->pending_level = self->slicer.high;
    do
        self->ended = !next_sample(trace, &before, error);
    while (!self->ended && !slice(&self->slicer, before, trace->last));
    if (error->status != BL_OK)
        return false;
    const double bits =
        self->ended ? fmax(round((trace->last.seconds - self->loop.edge) / self->loop.period), 0)
                    : follow_crossing(&self->loop, self->slicer.crossed_at);
    if (!(bits <= LONGEST_RUN_BITS))
        return bl_text_refuse(trace->csv.text, error,
                              "the level holds for %.3g bits before this; check --rate, and that "
                              "time is in seconds or its column names the unit",
                              bits);
    self->pending = (uint64_t)bits;
    return true;
}

/* A trial run, so that a wrong rate is refused rather than decoded into noise. */
static bool check_fit(struct waveform *self, struct bl_error *error)
{
    struct clock_loop *loop = &self->loop;
    double bits = 0;
    for (; !self->ended; bits += (double)self->pending)
        if (!next_run(self, error))
            return false;
    const double jitter = sqrt(loop->squared_error / fmax((double)loop->crossings, 1));
    const bool too_fast = bits > 64 * (double)(loop->crossings + 1);
    if (too_fast || (loop->crossings >= FEWEST_CROSSINGS &&
                     (jitter > WORST_JITTER_UI || 2 * bits < (double)loop->crossings)))
        return bl_bad_input(error,
                            "%s: its edges, on average %s apart, do not fit a clock of %s; check "
                            "--rate and the unit of time, or the eye is closed",
                            self->path,
                            bl_show(bits * loop->nominal / (double)(loop->crossings + 1), "s").text,
                            bl_show(1 / loop->nominal, "b/s").text);
    *loop = (struct clock_loop){loop->nominal, loop->period};
    self->ended = false;
    self->pending = 0;
    return open_trace(self, error);
}

static bool read_bits(void *context, struct bl_bits *bits, struct bl_error *error)
{
    struct waveform *self = context;
    size_t count = 0;
    while (count < BLOCK_BITS && (self->pending || !self->ended)) {
        if (!self->pending && !next_run(self, error))
            return false;
        for (; self->pending && count < BLOCK_BITS; self->pending--)
            bl_bits_put(self->bits + BL_SLACK, count++, 1, self->pending_level);
    }
    *bits = (struct bl_bits){self->bits + BL_SLACK, 0, count};
    return true;
}

static void close_waveform(void *context)
{
    struct waveform *self = context;
    bl_csv_close(&self->trace.csv);
    free(self);
}

/* Ready for its first run of bits. NULL on failure. */
static struct waveform *open_waveform(const char *path, const char *column, struct bl_ratio rate,
                                      size_t most_samples, struct bl_error *error)
{
    struct waveform *self = malloc(sizeof *self);
    if (!self) {
        bl_out_of_memory(error);
        return NULL;
    }
    const double period = 1 / bl_ratio_value(rate);
    *self = (struct waveform){path, column, .trace.most = most_samples, .loop = {period, period}};
    if (bl_is_rereadable(path, error) && find_levels(self, error) && check_fit(self, error))
        return self;
    close_waveform(self);
    return NULL;
}

struct bl_line_reader *bl_scope_trace_open(const char *path, const char *column,
                                           struct bl_ratio rate, struct bl_error *error)
{
    struct waveform *self = open_waveform(path, column, rate, 0, error);
    return self ? bl_line_reader_of((struct bl_bit_feed){self, read_bits, close_waveform}, error)
                : NULL;
}

static bool keep_edges(struct waveform *self, struct bl_scope_capture *capture,
                       struct bl_error *error)
{
    self->trace.capture = capture;
    capture->middle = self->slicer.middle;
    for (int64_t bit = 0; next_run(self, error);) {
        if (self->ended)
            return true;
        bit += (int64_t)self->pending;
        if (bit > BL_CAPTURE_BIT_LIMIT)
            return bl_text_refuse(
                self->trace.csv.text, error,
                "the trace passes the limit of %d bits; save a shorter part of it",
                BL_CAPTURE_BIT_LIMIT);
        const struct bl_scope_edge edge = {bit, capture->samples.count - 1, self->slicer.high};
        if (!BL_PUSH(capture->edges, edge))
            return bl_out_of_memory(error);
    }
    return false;
}

bool bl_scope_capture_read(struct bl_scope_capture *capture, const char *path, const char *column,
                           struct bl_ratio rate, struct bl_error *error)
{
    struct waveform *self = open_waveform(path, column, rate, BL_CAPTURE_SAMPLE_LIMIT, error);
    if (!self)
        return false;
    const bool ok = keep_edges(self, capture, error);
    close_waveform(self);
    return ok && (capture->edges.count >= FEWEST_CROSSINGS ||
                  bl_bad_input(error,
                               "%s: has %zu edges, and an eye needs at least %d; capture more bits",
                               path, capture->edges.count, FEWEST_CROSSINGS));
}

void bl_scope_capture_free(struct bl_scope_capture *capture)
{
    free(capture->samples.items);
    free(capture->edges.items);
}
