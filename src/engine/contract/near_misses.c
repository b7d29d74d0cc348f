#include "engine/contract/near_misses.h"

#include "base/words.h"
#include "codes/word_search.h"
#include "engine/contract/phase.h"
#include "engine/core/engine.h"
#include "engine/wiring/layers.h"

enum { SHORTEST_RUN = 32 };

/* What a cycle has seen. Each edge has at most one breach of setup, however many changes came. */
enum { LATE_CHANGE = 1, EARLY_CHANGE = 2 };

struct block {
    const struct bl_risks *risks;
    int64_t first; /* edge */
    uint64_t breaches;
    uint8_t marks[BL_MOST_CYCLES];
};

bool bl_clock_keeps_its_distance(const struct bl_clock *changes, const struct bl_clock *edges,
                                 bl_time setup, bl_time hold)
{
    if (!bl_clock_same_rate(edges, changes))
        return false;
    const bl_i128 period = changes->num;
    const bl_i128 offset = (bl_clock_position(changes, 0) - bl_clock_position(edges, 0)) % period;
    const bl_i128 after = offset < 0 ? offset + period : offset;
    return after >= (bl_i128)hold * changes->den &&
           period - after >= (bl_i128)BL_MAX(setup, 1) * changes->den;
}

/* A multiplexer's select is in its layers twice. Such a risk stands for any change at its edges. */
static bool is_listed(const struct bl_risks *risks, const struct bl_risk *risk)
{
    for (size_t i = 0; risks->count <= BL_MOST_RISKS && i < risks->count; i++) {
        const struct bl_risk *listed = &risks->list[i];
        if (!listed->is_direct && listed->span->kind == BL_SPAN_WAVE &&
            bl_clock_same(&listed->clock, &risk->clock))
            return true;
    }
    return false;
}

static void add_risk(struct bl_risks *risks, struct bl_risk risk, const struct bl_clock *clock)
{
    risk.clock = *clock;
    if (is_listed(risks, &risk))
        return;
    if (!bl_clock_keeps_its_distance(clock, &risks->edges, risks->setup, risks->hold) &&
        risks->count++ < BL_MOST_RISKS)
        risks->list[risks->count - 1] = risk;
}

/* For a wave at the rate of the edges, or at half of that. */
static bool jitter_keeps_its_distance(const struct bl_risks *risks, const struct bl_span *span)
{
    const bl_time margin = bl_draws_bound(span->draws) + 1;
    const uint32_t times = bl_clock_same_rate(&span->wave.rises, &risks->edges) ? 1 : 2;
    const struct bl_clock changes[] = {bl_clock_derive(&span->wave.rises, 0, times, 1),
                                       bl_clock_derive(&span->wave.falls, 0, times, 1)};
    for (size_t i = 0; i < BL_COUNT(changes); i++) {
        if (!bl_clock_keeps_its_distance(&changes[i], &risks->edges, risks->setup + margin + 1,
                                         risks->hold + margin))
            return false;
    }
    return true;
}

static void add_risks(struct bl_risks *risks, struct bl_risk risk, bl_time from, bl_time until)
{
    const struct bl_span *span = risk.span;
    if (bl_span_has_items(span)) {
        add_risk(risks, risk, &span->edges.clock);
    } else if (span->kind == BL_SPAN_WAVE && bl_span_next_edge(span, from) < until) {
        add_risk(risks, risk, &span->wave.rises);
        add_risk(risks, risk, &span->wave.falls);
    } else if (span->kind == BL_SPAN_JITTERED && !jitter_keeps_its_distance(risks, span)) {
        risks->count = BL_MOST_RISKS + 1; /* its edges cannot be counted by arithmetic */
    }
    for (size_t i = 0; span->kind == BL_SPAN_LAYERS && i < span->layer_count; i++) {
        const struct bl_layer *layer = &span->layers[i];
        const uint32_t bits = layer->bits & span->moving & risk.bits;
        struct bl_risk own = {&layer->span,
                              .bits = layer->spreads ? 1 : bl_shift_left(bits, -layer->shift),
                              .is_direct = risk.is_direct};
        for (size_t other = 0; other < span->layer_count; other++)
            own.is_direct &= other == i || !(span->layers[other].bits & bits);
        if (bits)
            add_risks(risks, own, from, until);
    }
}

void bl_risks_find(struct bl_risks *risks, bl_time from, bl_time until)
{
    risks->count = 0;
    if (bl_span_has_items(risks->data) &&
        bl_clock_keeps_its_distance(&risks->data->edges.clock, &risks->edges, risks->setup,
                                    risks->hold))
        return;
    add_risks(risks,
              (struct bl_risk){risks->data, .bits = risks->data->level.driven, .is_direct = true},
              from, until);
}

/* Whether the risk's edge number `n` changes its own bits. */
static inline bool moves(const struct bl_risk *risk, int64_t n)
{
    if (!bl_span_has_items(risk->span))
        return true;
    const size_t index = (size_t)(n - risk->span->edges.first);
    return (bl_span_item(risk->span, index) ^ bl_span_item(risk->span, index - 1)) & risk->bits;
}

/* Whether that edge changes the data. */
static inline bool changes_data(const struct bl_risks *risks, const struct bl_risk *risk, int64_t n)
{
    const bool does_move = moves(risk, n);
    if (risk->is_direct || !does_move)
        return does_move;
    const bl_time time = bl_clock_edge(&risk->clock, n);
    return bl_layers_value_at(risks->data, time) != bl_layers_value_at(risks->data, time - 1);
}

/* The risk's edges in [from, until) that bring a new item, or that are a wave's. */
static struct bl_edges edges_of(const struct bl_risk *risk, bl_time from, bl_time until)
{
    if (!bl_span_has_items(risk->span))
        return bl_clock_between(&risk->clock, from, until);
    const struct bl_edges *items = &risk->span->edges;
    const size_t first = bl_edges_before(items, from);
    return bl_edges_slice(items, first, bl_edges_before(items, until) - first);
}

/* Changes at one instant count once, for the first risk in the list that makes one. */
static bool is_counted(const struct bl_risks *risks, const struct bl_risk *risk, bl_time time)
{
    for (const struct bl_risk *earlier = risks->list; earlier < risk; earlier++) {
        const struct bl_edges edges = edges_of(earlier, time, time + 1);
        if (edges.count && changes_data(risks, earlier, edges.first))
            return true;
    }
    return false;
}

/* False when the risk's edges surely never meet those of an earlier one. */
static bool may_coincide(const struct bl_risks *risks, const struct bl_risk *risk)
{
    for (const struct bl_risk *earlier = risks->list; earlier < risk; earlier++) {
        if (!bl_clock_keeps_its_distance(&risk->clock, &earlier->clock, 1, 1))
            return true;
    }
    return false;
}

/* The data on the two sides of each of some edges. */
struct sides {
    const uint32_t *before;
    const uint32_t *after;
};

/* Where other layers may hide a change, it is cheaper to sample them all than to ask at each edge.
 */
static struct sides sample_sides(const struct bl_risks *risks, const struct bl_risk *risk,
                                 const struct bl_edges *edges)
{
    if (risk->is_direct || edges->count < SHORTEST_RUN)
        return (struct sides){0};
    const struct bl_edges later = bl_edges_delay(edges, 1);
    return (struct sides){bl_gather_words(risks->data, edges, true, risks->group),
                          bl_gather_words(risks->data, &later, true, risks->group)};
}

/* Places the changes among the block's cycles: those that are early break hold, and late setup. */
static void place_changes(const struct block *block, const struct bl_edges *edges, uint32_t *places)
{
    const struct bl_risks *risks = block->risks;
    const struct bl_clock *clock = &risks->edges;
    const struct bl_grid grid = {clock, block->first, BL_MOST_CYCLES,
                                 (uint64_t)risks->hold * clock->den,
                                 clock->num - (uint64_t)BL_MAX(risks->setup - 1, 0) * clock->den};
    bl_place_edges(edges, &grid, places);
}

/* For up to BL_MOST_PLACES edges. */
static void count_one_by_one(struct block *block, const struct bl_risk *risk,
                             const struct bl_edges *edges)
{
    const struct bl_risks *risks = block->risks;
    const bool shares_instants = may_coincide(risks, risk);
    const struct sides sides = sample_sides(risks, risk, edges);
    uint32_t places[BL_MOST_PLACES];
    place_changes(block, edges, places);
    uint64_t breaches = 0;
    for (size_t i = 0; i < edges->count; i++) {
        const bool early = places[i] & BL_PLACE_EARLY, late = places[i] & BL_PLACE_LATE;
        if (!early && !late)
            continue;
        const int64_t n = edges->first + (int64_t)i;
        const bool changes = sides.before ? sides.before[i] != sides.after[i] && moves(risk, n)
                                          : changes_data(risks, risk, n);
        uint8_t *mark = &block->marks[places[i] >> BL_PLACE_SHIFT];
        const bool counted = shares_instants && early && (*mark & EARLY_CHANGE) &&
                             is_counted(risks, risk, bl_edges_time(edges, i));
        breaches += (uint64_t)(changes * ((early & !counted) + (late & !(*mark & LATE_CHANGE))));
        *mark |= (uint8_t)(changes * (early * EARLY_CHANGE + late * LATE_CHANGE));
    }
    block->breaches += breaches;
}

static inline uint32_t sum_breaches(const void *words, uint32_t width, uint32_t bits,
                                    const uint32_t *places, size_t count)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t changes = bl_word_at(words, width, i) ^ bl_word_at(words, width, i + 1);
        sum += ((places[i] & BL_PLACE_EARLY) + (places[i] & BL_PLACE_LATE) / BL_PLACE_LATE) &
               -(uint32_t)((changes & bits) != 0);
    }
    return sum;
}

/* The same for words that stand alone, so that no cycle needs a record of what it has seen. */
static void count_lone_words(struct block *block, const struct bl_risk *risk,
                             const struct bl_edges *edges)
{
    enum { AT_ONCE = 32 }; /* a fixed number, which the compiler makes into vectors */
    uint32_t places[BL_MOST_PLACES];
    place_changes(block, edges, places);
    const struct bl_span *span = risk->span;
    const size_t before = (size_t)(edges->first - span->edges.first) - 1;
    const uint32_t bits = risk->bits & span->level.driven;
    size_t at = 0;
    for (; at + AT_ONCE <= edges->count; at += AT_ONCE) {
        const void *words = bl_span_words(span, before + at);
        block->breaches += span->wide ? sum_breaches(words, 32, bits, places + at, AT_ONCE)
                                      : sum_breaches(words, 16, bits, places + at, AT_ONCE);
    }
    block->breaches += sum_breaches(bl_span_words(span, before + at), span->wide ? 32 : 16, bits,
                                    places + at, edges->count - at);
}

/* How many of `count` words, from `index` on, differ from the one before in any of `bits`. */
static uint64_t count_new_words(const struct bl_span *span, size_t index, size_t count,
                                uint32_t bits)
{
    return bl_words_count_differing(bl_span_words(span, index), bl_span_words(span, index - 1),
                                    bl_span_word_size(span), count, bits & span->level.driven);
}

/*
 * Near one rate, the words keep their place in the cycle for long runs, and each that changes makes
 * the same breaches. Gives how many words it has counted.
 */
static size_t count_a_run(struct block *block, const struct bl_risk *risk,
                          const struct bl_edges *words)
{
    const struct bl_risks *risks = block->risks;
    const struct bl_clock *grid = &risks->edges;
    const bl_time time = bl_edges_time(words, 0);
    const int64_t next = bl_clock_first_from(grid, time + 1);
    const bool early = time - bl_clock_edge(grid, next - 1) < risks->hold;
    const bool late = bl_clock_edge(grid, next) - time < risks->setup;
    size_t count =
        bl_clocks_keep_apart(grid, next - 1, &words->clock, words->first, early ? 0 : risks->hold,
                             early ? risks->hold - 1 : BL_NEVER, words->count);
    count = bl_clocks_keep_apart(&words->clock, words->first, grid, next,
                                 late ? 1 : BL_MAX(risks->setup, 1),
                                 late ? risks->setup - 1 : BL_NEVER, count);
    if (early || late)
        block->breaches +=
            (uint64_t)(early + late) *
            count_new_words(risk->span, (size_t)(words->first - risk->span->edges.first), count,
                            risk->bits);
    return count;
}

/*
 * Whether no other change comes within a setup time of a word's own. Only then can words be counted
 * with no record of their cycles.
 */
static bool has_lone_words(const struct bl_risks *risks)
{
    const struct bl_risk *risk = &risks->list[0];
    return risks->count == 1 && risk->is_direct && risk->span->kind == BL_SPAN_WORDS &&
           bl_clock_period(&risk->clock) >= risks->setup;
}

uint64_t bl_risks_count(const struct bl_risks *risks, int64_t first, size_t cycles)
{
    struct block block; /* only the marks that are used are zeroed */
    block.risks = risks;
    block.first = first;
    block.breaches = 0;
    memset(block.marks, 0, cycles);
    const bl_time from = bl_clock_edge(&risks->edges, first);
    const bl_time until = bl_clock_edge(&risks->edges, first + (int64_t)cycles);
    const bool are_lone = has_lone_words(risks);
    const bool in_runs = are_lone && bl_clocks_are_near(&risks->list->clock, &risks->edges);
    for (const struct bl_risk *risk = risks->list; risk < risks->list + risks->count; risk++) {
        for (struct bl_edges left = edges_of(risk, from, until); left.count;) {
            size_t done = in_runs ? count_a_run(&block, risk, &left) : 0;
            if (!done) {
                const bool tries_again = in_runs && !bl_clock_same_rate(&left.clock, &risks->edges);
                done = BL_MIN(left.count, tries_again ? SHORTEST_RUN : BL_MOST_PLACES);
                const struct bl_edges some = bl_edges_slice(&left, 0, done);
                if (are_lone)
                    count_lone_words(&block, risk, &some);
                else
                    count_one_by_one(&block, risk, &some);
            }
            left = bl_edges_slice(&left, done, left.count - done);
        }
    }
    return block.breaches;
}
