/*
 * Bits are numbered from time zero, and fall into fixed cells that are short against the time
 * constant. The baseline moves once a cell, by the cell's count of ones, so a safe line costs
 * little more than that count. Only a cell that starts near danger draws errors. It does so from
 * its own number and the bits so far, which is why they are the same however the run is cut.
 */
#include "engine/wiring/baseline.h"

#include <stdlib.h>

#include "base/random.h"
#include "codes/ones.h"
#include "si/wander_risk.h"

enum { LARGEST_CELL = 4096, CELLS_AT_ONCE = 512, BURSTS_KEPT = 16 };

/* Errors that are closer than this belong to one burst. */
#define BURST_GAP (100 * BL_US)

/* From this ratio up, it is cheaper to try every bit than to draw the gaps between tries. */
#define DENSE_RATIO 0.0625

/* One for each setting of a wire, which all threads share under the lock on eyes. */
struct bl_known_risk {
    const struct bl_reception *reception;
    struct bl_wander_risk risk;
    struct bl_known_risk *next;
};

/* Levels are from -1 to 1, where an endless run of zeros or of ones would settle. */
struct charge {
    bl_time until;
    double level; /* at the start of the cell or of the rest */

    /* Either a cell is under way, or the line has been at rest at -1, 0 or 1. */
    int64_t cell_size; /* 0 at rest */
    double bit_share;  /* of the way to a bit's own level that one bit of the cell moves it */
    int64_t next_bit;
    int64_t seen, ones; /* in the cell so far */
    bl_time rest_since;
    int32_t rest_level;

    double furthest_volts;
    uint64_t errors;
    bl_time first_error;
    size_t burst_count;
    struct burst {
        bl_time from, last;
    } bursts[BURSTS_KEPT]; /* a ring */
};

/* What follows from the wire's setting. It only saves work. */
struct tuning {
    const struct bl_reception *reception;
    struct bl_wander_risk *risk;
    int64_t cell_size;
    double bit_share;
    /*
     * Within a cell, errors follow the baseline up by this much, which random data seldom passes.
     * A faster rise counts from the next cell. Allowing for the fastest would leave no cell safe.
     */
    double rise;
    size_t known;      /* steps of the risk that this reader may look at without the lock */
    double safe_level; /* a cell that starts nearer to zero has no error */
};

struct bl_baseline {
    struct bl_input *in;
    struct bl_baseline *next;
    uint64_t key;
    double time_constant; /* seconds */
    struct charge charge;
    struct tuning tuning;
    /* For a node that reads a stretch twice: the charge where it first read in this run. */
    uint64_t run_number;
    bl_time run_from;
    struct charge at_run_start;
};

struct bl_baseline *bl_baseline_new(struct bl_input *in)
{
    struct bl_port *port = in->port;
    struct bl_baseline *baseline = bl_sim_allocate(port->part->sim, sizeof *baseline);
    const struct bl_link matched = {port->channel};
    /* The key is the wire's, so that all who read one pin see the same errors. */
    *baseline = (struct bl_baseline){
        in, port->baselines,
        bl_random_key(bl_random_key(port->part->random_key, port->name), "baseline"),
        bl_link_time_constant(&matched, port->farads), .run_from = BL_NEVER};
    port->baselines = baseline;
    return baseline;
}

void bl_baseline_copy_state(struct bl_baseline *baseline, struct bl_copier *copier)
{
    BL_COPY(copier, baseline->charge);
}

/* The level after `seen` bits of a cell that began at `level`. */
static inline double level_after(double level, double bit_share, int64_t seen, int64_t ones)
{
    return level * (1 - bit_share * (double)seen) + bit_share * (double)(2 * ones - seen);
}

static void end_cell(struct charge *charge)
{
    charge->level = level_after(charge->level, charge->bit_share, charge->seen, charge->ones);
    charge->seen = charge->ones = 0;
}

static void end_rest(struct bl_baseline *baseline, bl_time time)
{
    struct charge *charge = &baseline->charge;
    const double left = exp(-bl_seconds(time - charge->rest_since) / baseline->time_constant);
    charge->level = charge->rest_level + (charge->level - charge->rest_level) * left;
}

static void rest(struct bl_baseline *baseline, bl_time from, int32_t level)
{
    struct charge *charge = &baseline->charge;
    if (charge->cell_size)
        end_cell(charge);
    else if (charge->rest_level != level)
        end_rest(baseline, from);
    else
        return;
    charge->cell_size = 0;
    charge->rest_since = from;
    charge->rest_level = level;
}

static void go_back(struct bl_baseline *baseline, bl_time time)
{
    baseline->charge = baseline->at_run_start;
    struct bl_line line;
    for (bl_time at = baseline->run_from; at < time;)
        bl_next_line(baseline->in, &at, time, &line);
}

void bl_baseline_reach(struct bl_baseline *baseline, const struct bl_line *line)
{
    struct charge *charge = &baseline->charge;
    const uint64_t run_number = baseline->in->node->run_number;
    if (baseline->run_number != run_number || baseline->run_from == BL_NEVER) {
        baseline->run_number = run_number;
        baseline->run_from = line->from;
        baseline->at_run_start = *charge;
    } else if (line->from < charge->until) {
        go_back(baseline, line->from);
    }
    /* While the reader did not listen, the line is taken to have been balanced. */
    if (line->from > charge->until)
        rest(baseline, charge->until, 0);
    if (line->state == BL_LINE_STEADY && !line->is_unknown)
        rest(baseline, line->from, line->high ? 1 : -1);
    else if (line->state != BL_LINE_BITS || bl_clock_is_lone(&line->edges.clock))
        rest(baseline, line->from, 0);
    charge->until = line->until;
}

/* NULL when memory runs out. */
static struct bl_wander_risk *find_or_make_risk(struct bl_sim *sim,
                                                const struct bl_reception *reception)
{
    struct bl_known_risk *known = sim->risks;
    while (known && known->reception != reception)
        known = known->next;
    if (known)
        return &known->risk;
    struct bl_error error;
    known = malloc(sizeof *known);
    if (!known || !bl_wander_risk_init(&known->risk, &reception->link, &reception->eye, &error)) {
        free(known);
        return NULL;
    }
    known->reception = reception;
    known->next = sim->risks;
    sim->risks = known;
    return &known->risk;
}

static size_t step_of(double level)
{
    return (size_t)(BL_MIN(fabs(level), 1) * BL_WANDER_STEPS + 0.5);
}

static void learn_risk(struct bl_baseline *baseline, size_t step)
{
    struct tuning *tuning = &baseline->tuning;
    struct bl_sim *sim = baseline->in->port->part->sim;
    pthread_mutex_lock(&sim->eye_lock);
    bl_wander_risk_extend(tuning->risk, step);
    tuning->known = tuning->risk->known;
    pthread_mutex_unlock(&sim->eye_lock);
    size_t harmless = 0;
    while (harmless < tuning->known && tuning->risk->highest[harmless] == 0)
        harmless++;
    tuning->safe_level = ((double)harmless - 1) / BL_WANDER_STEPS - tuning->rise;
}

static void tune(struct bl_baseline *baseline, const struct bl_reception *reception)
{
    struct bl_sim *sim = baseline->in->port->part->sim;
    pthread_mutex_lock(&sim->eye_lock);
    struct bl_wander_risk *risk = find_or_make_risk(sim, reception);
    pthread_mutex_unlock(&sim->eye_lock);
    if (!risk)
        bl_trap_out_of_memory(bl_trap_of(baseline->in->group));
    /* A cell weighs its bits alike, which is true enough over a quarter of the time constant. */
    const double bits = baseline->time_constant * reception->link.bit_rate;
    int64_t size = 1;
    while (size < LARGEST_CELL && (double)size * 2 <= bits / 4)
        size *= 2;
    const double bit_share = -expm1(-(double)size / bits) / (double)size;
    baseline->tuning =
        (struct tuning){reception, risk, size, bit_share, 1.5 * sqrt((double)size - 1) * bit_share};
    learn_risk(baseline, 0);
}

/* One stretch of bits on its way through. */
struct pass {
    struct bl_baseline *baseline;
    struct bl_bits sent;
    struct bl_line *line;
    int64_t first_bit;
    uint8_t *copy;   /* of the line's bits, once one has been hit */
    size_t last_hit; /* likewise */
    size_t near;     /* errors within this many bits are surely of one burst */
};

static struct burst *latest_burst(struct charge *charge)
{
    return &charge->bursts[(charge->burst_count - 1) % BURSTS_KEPT];
}

/* A bit's time is slow to work out, so of errors close together only the first and last get one. */
static void time_last_hit(const struct pass *pass)
{
    if (pass->copy)
        latest_burst(&pass->baseline->charge)->last =
            bl_edges_time(&pass->line->edges, pass->last_hit);
}

static void time_hit(const struct pass *pass, size_t index)
{
    struct charge *charge = &pass->baseline->charge;
    const bl_time time = bl_edges_time(&pass->line->edges, index);
    time_last_hit(pass);
    if (!charge->errors)
        charge->first_error = time;
    if (!charge->errors || time - latest_burst(charge)->last > BURST_GAP)
        charge->bursts[charge->burst_count++ % BURSTS_KEPT] = (struct burst){time, time};
}

static inline void flip(struct pass *pass, size_t index)
{
    struct bl_bits *bits = &pass->line->bits;
    if (!pass->copy || index - pass->last_hit >= pass->near)
        time_hit(pass, index);
    if (!pass->copy) {
        const size_t size = bl_bytes_for_bits(bits->offset % 8 + bits->count);
        pass->copy = memcpy(bl_group_take(pass->baseline->in->group, size),
                            bits->data + bits->offset / 8, size);
        *bits = (struct bl_bits){pass->copy, bits->offset % 8, bits->count};
    }
    bl_bit_flip(pass->copy, bits->offset + index);
    pass->last_hit = index;
    pass->baseline->charge.errors++;
}

/* Some bits of one cell, and how the cell stood before them. */
struct piece {
    size_t first, end; /* in the stretch */
    double level;
    int64_t seen, ones;
    size_t worst; /* the highest step of the risk that counts in this cell */
};

/* Flips the piece's bit at `index` if its ratio is over `draw`. Indexes must rise. */
static inline void try_bit(struct pass *pass, struct piece *piece, size_t index, double draw)
{
    const struct tuning *tuning = &pass->baseline->tuning;
    const struct bl_bits passed = bl_bits_slice(pass->sent, piece->first, index - piece->first);
    piece->ones += passed.count == 1 ? bl_bit_get(passed.data, passed.offset)
                                     : (int64_t)bl_count_ones_in(passed);
    piece->seen += (int64_t)(index - piece->first);
    piece->first = index;
    const double level = level_after(piece->level, tuning->bit_share, piece->seen, piece->ones);
    const bool is_threatened =
        bl_bit_get(pass->sent.data, pass->sent.offset + index) == (level > 0);
    if (is_threatened && draw < tuning->risk->ratio[BL_MIN(step_of(level), piece->worst)])
        flip(pass, index);
}

static inline size_t worst_step(const struct tuning *tuning, double level)
{
    return step_of(fabs(level) + tuning->rise);
}

/* For the cell that starts at that bit. */
static inline struct bl_random draws_of(const struct bl_baseline *baseline, int64_t cell)
{
    return (struct bl_random){bl_random_at(baseline->key, (uint64_t)cell), 0};
}

/* Nearly always the first gap between picked bits is longer than the cell, which this sees cheaply.
 */
static inline bool may_have_errors(const struct bl_baseline *baseline, int64_t cell, double level)
{
    const struct tuning *tuning = &baseline->tuning;
    const size_t worst = worst_step(tuning, level);
    if (worst >= tuning->known)
        return true;
    const double highest = tuning->risk->highest[worst];
    struct bl_random random = draws_of(baseline, cell);
    return highest >= DENSE_RATIO || bl_random_unit(&random) < highest * (double)tuning->cell_size;
}

/* Bits are picked at the highest ratio that counts in the cell, and then tried at their own. */
static void draw_errors(struct pass *pass, struct piece piece)
{
    struct bl_baseline *baseline = pass->baseline;
    const struct tuning *tuning = &baseline->tuning;
    piece.worst = worst_step(tuning, piece.level);
    if (piece.worst >= tuning->known)
        learn_risk(baseline, piece.worst);
    const double highest = tuning->risk->highest[piece.worst];
    const int64_t first = pass->first_bit + (int64_t)piece.first;
    const int64_t end = pass->first_bit + (int64_t)piece.end, cell = first & -tuning->cell_size;
    if (!may_have_errors(baseline, cell, piece.level))
        return;
    struct bl_random random = draws_of(baseline, cell);
    if (highest >= DENSE_RATIO) {
        random.index = (uint64_t)(first - cell);
        for (int64_t bit = first; bit < end; bit++) {
            const double draw = bl_random_unit(&random);
            if (draw < highest)
                try_bit(pass, &piece, (size_t)(bit - pass->first_bit), draw);
        }
        return;
    }
    const double mean_gap = 1 / log1p(-highest);
    for (int64_t bit = cell;; bit++) {
        bit += (int64_t)fmin(log1p(-bl_random_unit(&random)) * mean_gap, LARGEST_CELL);
        if (bit >= end)
            return;
        const double draw = highest * bl_random_unit(&random);
        if (bit >= first)
            try_bit(pass, &piece, (size_t)(bit - pass->first_bit), draw);
    }
}

static void note_level(struct bl_baseline *baseline, double level)
{
    baseline->charge.furthest_volts =
        BL_MAX(baseline->charge.furthest_volts, fabs(level * baseline->tuning.risk->settled_volts));
}

static void follow_part_of_cell(struct pass *pass, size_t first, size_t end)
{
    struct bl_baseline *baseline = pass->baseline;
    struct charge *charge = &baseline->charge;
    if (fabs(charge->level) >= baseline->tuning.safe_level)
        draw_errors(pass, (struct piece){first, end, charge->level, charge->seen, charge->ones});
    charge->ones += (int64_t)bl_count_ones_in(bl_bits_slice(pass->sent, first, end - first));
    charge->seen += (int64_t)(end - first);
    if (((pass->first_bit + (int64_t)end) & (charge->cell_size - 1)) == 0) {
        end_cell(charge);
        note_level(baseline, charge->level);
    }
}

static void follow_whole_cells(struct pass *pass, size_t first, size_t cells)
{
    struct bl_baseline *baseline = pass->baseline;
    const int64_t size = baseline->tuning.cell_size;
    const double bit_share = baseline->tuning.bit_share;
    uint16_t ones[CELLS_AT_ONCE];
    bl_count_ones_in_groups(bl_bits_slice(pass->sent, first, cells * (size_t)size), (size_t)size,
                            ones);
    double level = baseline->charge.level, furthest = 0;
    /* Where random data alone often passes the safe level, that test would only be mispredicted. */
    const bool is_often_safe = baseline->tuning.safe_level > 2 * sqrt(bit_share);
    for (size_t i = 0; i < cells;) {
        const double safe_level = is_often_safe ? baseline->tuning.safe_level : 0;
        const size_t start = first + i * (size_t)size;
        if (fabs(level) >= safe_level &&
            may_have_errors(baseline, pass->first_bit + (int64_t)start, level))
            draw_errors(pass, (struct piece){start, start + (size_t)size, level});
        do {
            level = level_after(level, bit_share, size, ones[i++]);
            furthest = BL_MAX(furthest, fabs(level));
        } while (i < cells && fabs(level) < safe_level);
    }
    baseline->charge.level = level;
    note_level(baseline, furthest);
}

void bl_baseline_follow(struct bl_baseline *baseline, struct bl_bits sent, struct bl_line *line)
{
    if (sent.count == 0)
        return;
    if (baseline->tuning.reception != line->reception)
        tune(baseline, line->reception);
    struct charge *charge = &baseline->charge;
    struct pass pass = {
        baseline, sent, line, bl_clock_ordinal(&line->edges.clock, line->edges.first),
        .near = (size_t)(bl_seconds(BURST_GAP) / 2 * line->reception->link.bit_rate)};
    if (!charge->cell_size) {
        end_rest(baseline, bl_edges_time(&line->edges, 0));
        note_level(baseline, charge->level);
    } else if (charge->next_bit != pass.first_bit ||
               charge->bit_share != baseline->tuning.bit_share) {
        end_cell(charge);
    }
    charge->cell_size = baseline->tuning.cell_size;
    charge->bit_share = baseline->tuning.bit_share;
    charge->next_bit = pass.first_bit + (int64_t)sent.count;

    const size_t size = (size_t)charge->cell_size;
    size_t done = BL_MIN((size_t)-pass.first_bit & (size - 1), sent.count);
    if (done)
        follow_part_of_cell(&pass, 0, done);
    for (size_t left = (sent.count - done) >> __builtin_ctzll(size); left;) {
        const size_t cells = BL_MIN(left, CELLS_AT_ONCE);
        left -= cells;
        follow_whole_cells(&pass, done, cells);
        done += cells * size;
    }
    if (done < sent.count)
        follow_part_of_cell(&pass, done, sent.count);
    time_last_hit(&pass);
}

struct bl_wander bl_port_wander(const struct bl_port *port, bl_time time)
{
    bl_time first = BL_NEVER, recent = BL_NEVER;
    for (const struct bl_baseline *baseline = port->baselines; baseline;
         baseline = baseline->next) {
        const struct charge *charge = &baseline->charge;
        if (charge->errors && charge->first_error <= time)
            first = BL_MIN(first, charge->first_error);
        for (size_t i = 0; i < BL_MIN(charge->burst_count, BURSTS_KEPT); i++) {
            if (charge->bursts[i].from <= time && time - charge->bursts[i].last <= BURST_GAP)
                recent = BL_MIN(recent, charge->bursts[i].from);
        }
    }
    return (struct bl_wander){port->farads, recent != BL_NEVER ? recent : first,
                              recent != BL_NEVER};
}

void bl_baselines_finish(struct bl_sim *sim)
{
    for (size_t i = 0; sim->risks && i < sim->ports.count; i++) {
        const struct bl_port *port = sim->ports.items[i];
        const struct charge *worst = NULL;
        for (const struct bl_baseline *each = port->baselines; each; each = each->next) {
            if (each->charge.errors > (worst ? worst->errors : 0))
                worst = &each->charge;
        }
        if (worst)
            bl_part_note(port->part, worst->first_error,
                         "behind %s, the baseline at %s wandered by up to %.0f mV and flipped %llu "
                         "bits; use a larger capacitor or, after a still line, let it settle",
                         bl_show(port->farads, "F").text, port->name, 1e3 * worst->furthest_volts,
                         (unsigned long long)worst->errors);
    }
}

void bl_baselines_free(struct bl_sim *sim)
{
    while (sim->risks) {
        struct bl_known_risk *next = sim->risks->next;
        bl_wander_risk_free(&sim->risks->risk);
        free(sim->risks);
        sim->risks = next;
    }
}
