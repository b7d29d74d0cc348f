/* Sets the times of arrivals against those of the items that were sent. */
#include <math.h>

#include "parts/instruments/common/comparer_walk.h"

enum { PACING_RETRY = 1024, SHORTEST_PACE = 32 };

bl_time bl_walk_own_arrival(const struct bl_comparer *comparer, const struct bl_walk *walk,
                            int64_t number)
{
    const struct bl_sent_log *log = &comparer->log;
    const bl_time time = arrival(walk, walk->at);
    const int64_t later = (int64_t)(walk->count - 1 - walk->at) + comparer->held_back;
    const int64_t last = BL_MIN(number + later, bl_sent_log_count_by(log, time) - 1);
    if (walk->pace || last <= number)
        return time;
    const bl_time taken = bl_sent_log_time(log, last) - bl_sent_log_time(log, number);
    return time - llround((double)taken * (double)later / (double)(last - number));
}

/* Sets arrivals against the newest block of the log, which it gives. NULL if that is uneven. */
static inline const struct bl_sent_block *prepare_estimates(const struct bl_sent_log *log,
                                                            struct bl_walk *walk)
{
    if (!log->blocks.count || log->blocks.items[log->blocks.count - 1].is_uneven)
        return NULL;
    const struct bl_sent_block *block = &log->blocks.items[log->blocks.count - 1];
    const struct bl_edges *grid = &walk->arrivals->edges;
    if (walk->items_a_place == 0) {
        const double items_a_ps = bl_clock_hertz(&block->edges.clock) / 1e12;
        const bl_time last = bl_edges_time(&block->edges, block->edges.count - 1);
        walk->items_a_place = items_a_ps * 1e12 / bl_clock_hertz(&grid->clock);
        walk->items_at_place_0 = items_a_ps * (double)(bl_edges_time(grid, 0) - last);
        walk->doubt = 4 * items_a_ps + 1e-6; /* every edge is rounded to a picosecond */
    }
    return block;
}

static inline double items_an_arrival(const struct bl_walk *walk)
{
    return walk->items_a_place * (double)walk->arrivals->stride;
}

/* Whether the two clocks have been seen to keep no pace for long, so that estimates pay. */
static inline bool is_drifting(const struct bl_walk *walk)
{
    return walk->pacing_rest > 1;
}

/* This saves three divisions. 0 unless the estimate is beyond doubt. */
static inline int64_t estimate_sent(const struct bl_sent_log *log, struct bl_walk *walk,
                                    size_t index)
{
    const struct bl_sent_block *block = prepare_estimates(log, walk);
    if (!block)
        return 0;
    /* Counted back from the block's last item. */
    const double back = -(walk->items_at_place_0 +
                          walk->items_a_place * (double)(int64_t)edge_of_arrival(walk, index));
    if (back < walk->doubt || back >= (double)(int64_t)(block->edges.count - 1))
        return 0;
    const int64_t later = (int64_t)(back + walk->doubt);
    return later == (int64_t)(back - walk->doubt) ? log->end - 1 - later : 0;
}

/* On an uneven source, going on from the last answer saves a search. 0 if that is not enough. */
static int64_t step_through_sent(const struct bl_sent_log *log, struct bl_walk *walk)
{
    const struct bl_sent_block *block = walk->sent_block;
    const uint32_t *places = bl_sent_log_places(log, block);
    const int64_t place =
        bl_clock_first_from(&block->edges.clock, arrival(walk, walk->at) + 1) - block->edges.first;
    size_t count = (size_t)(walk->last_sent - block->start);
    if (place > places[block->edges.count - 1] || place <= places[count - 1])
        return 0;
    while (places[count] < place)
        count++;
    return walk->last_sent = block->start + (int64_t)count;
}

static int64_t count_sent(const struct bl_comparer *comparer, struct bl_walk *walk)
{
    if (walk->at < walk->still_until)
        return walk->last_sent;
    const struct bl_sent_log *log = &comparer->log;
    const struct bl_arrivals *arrivals = walk->arrivals;
    /* Arrivals that far outrun the source are better taken by `still_until`. */
    const bool estimates = arrivals->places || (is_drifting(walk) && prepare_estimates(log, walk) &&
                                                items_an_arrival(walk) > 1.0 / 8);
    const int64_t estimate = walk->sent_block ? step_through_sent(log, walk)
                             : estimates      ? estimate_sent(log, walk, walk->at)
                                              : 0;
    if (estimate)
        return estimate;
    const int64_t sent = bl_sent_log_count_by(log, arrival(walk, walk->at));
    const struct bl_sent_block *block =
        log->places.count && sent > log->start ? bl_sent_log_block(log, sent - 1) : NULL;
    walk->sent_block = block && block->is_uneven ? block : NULL;
    if (sent && sent == walk->last_sent && arrivals->stride == 1 && !arrivals->places)
        walk->still_until = sent < log->end
                                ? bl_edges_before(&arrivals->edges, bl_sent_log_time(log, sent))
                                : walk->count;
    return walk->last_sent = sent;
}

void bl_walk_find_pace(const struct bl_comparer *comparer, struct bl_walk *walk)
{
    const struct bl_arrivals *arrivals = walk->arrivals;
    const int64_t sent = count_sent(comparer, walk);
    walk->lead = sent - (int64_t)walk->at * walk->pace;
    walk->paced_until = walk->pace ? walk->at + 1 : walk->count;
    if (!walk->pace || arrivals->places || walk->sent_block || walk->at < walk->next_pacing ||
        walk->at < walk->still_until)
        return;
    const struct bl_edges rest =
        bl_edges_slice(&arrivals->edges, walk->at * arrivals->stride, walk->count - walk->at);
    const size_t paced = bl_sent_log_keeps_pace(&comparer->log, sent, &rest, arrivals->stride);
    walk->paced_until = walk->at + paced;
    const bool lasts = paced >= BL_MIN(SHORTEST_PACE, rest.count) ||
                       (paced > 1 && !(prepare_estimates(&comparer->log, walk) &&
                                       fabs(items_an_arrival(walk) - 1) > 1.0 / SHORTEST_PACE));
    walk->pacing_rest = lasts ? 0 : BL_MIN(2 * walk->pacing_rest + 1, PACING_RETRY);
    walk->next_pacing = walk->at + walk->pacing_rest;
}

int64_t bl_walk_sent_later(const struct bl_comparer *comparer, struct bl_walk *walk, size_t index)
{
    if (index < walk->paced_until)
        return (int64_t)index * walk->pace + walk->lead;
    const int64_t estimate = walk->arrivals->places || is_drifting(walk)
                                 ? estimate_sent(&comparer->log, walk, index)
                                 : 0;
    return estimate ? estimate : bl_sent_log_count_by(&comparer->log, arrival(walk, index));
}

/*
 * On two steady clocks, the item that is due moves evenly towards one end of what is in reach. This
 * gives how many arrivals it surely takes to get there, which may be none.
 */
static size_t count_drifting_in_reach(const struct bl_comparer *comparer, struct bl_walk *walk,
                                      int64_t number, int64_t sent)
{
    enum { MARGIN = 3 };
    const struct bl_sent_block *block = prepare_estimates(&comparer->log, walk);
    const int64_t to_newest = sent - number - MARGIN;
    const int64_t to_oldest = number - (sent - comparer->longest_delay) - MARGIN;
    if (!block || block->edges.count < 2 || sent <= block->start || to_newest < 0 || to_oldest < 0)
        return 0;
    const double drift = items_an_arrival(walk) - 1;
    const double room = (double)(drift > 0 ? to_oldest : to_newest);
    const size_t most = BL_MIN(walk->count - walk->at, (size_t)(comparer->log.end - number));
    return fabs(drift) * (double)most <= room ? most : (size_t)(room / fabs(drift));
}

/*
 * Where arrivals or sent items are uneven, and the first arrival finds item `number` in reach. Each
 * one's distance from its item is estimated, and one that is near is left to be worked out exactly.
 */
static size_t count_uneven_in_reach(const struct bl_comparer *comparer, const struct bl_walk *walk,
                                    int64_t number)
{
    const struct bl_sent_log *log = &comparer->log;
    const struct bl_sent_block *block = bl_sent_log_block(log, number);
    const size_t done = (size_t)(number - block->start);
    const struct bl_arrivals *arrivals = walk->arrivals;
    const uint32_t *places = arrivals->places ? arrivals->places + walk->at : NULL;
    const uint32_t *sent = block->is_uneven ? bl_sent_log_places(log, block) + done : NULL;
    const double margin = 4, period = 1e12 / bl_clock_hertz(&block->edges.clock);
    const double step = 1e12 / bl_clock_hertz(&arrivals->edges.clock);
    const double first_age = (double)(arrival(walk, walk->at) - bl_sent_log_time(log, number));
    const size_t most =
        BL_MIN(BL_MIN(BL_MASK_WORDS, walk->count - walk->at), block->edges.count - done);
    uint32_t count = 1;
    while (count < most &&
           first_age +
                   step * (places ? places[count] - *places : count * (uint32_t)arrivals->stride) -
                   period * (sent ? sent[count] - *sent : count) >=
               margin)
        count++;
    while (count > 1 &&
           !is_in_reach(comparer, number,
                        bl_sent_log_count_by(log, arrival(walk, walk->at + count - 1))))
        count /= 2;
    return count;
}

static bool is_uneven(const struct bl_comparer *comparer, const struct bl_walk *walk,
                      int64_t number)
{
    return walk->arrivals->places || (comparer->log.places.count && walk->pace &&
                                      bl_sent_log_block(&comparer->log, number)->is_uneven);
}

size_t bl_walk_count_in_reach(const struct bl_comparer *comparer, struct bl_walk *walk,
                              int64_t number)
{
    if (walk->at < walk->reach_until && number - (int64_t)walk->at == walk->reach_lead)
        return walk->reach_until - walk->at;
    const int64_t sent = sent_by_now(comparer, walk);
    if (!is_in_reach(comparer, number, sent))
        return 0;
    if (is_uneven(comparer, walk, number)) {
        walk->reach_lead = number - (int64_t)walk->at;
        walk->reach_until = walk->at + count_uneven_in_reach(comparer, walk, number);
        return walk->reach_until - walk->at;
    }
    const size_t paced = walk->paced_until - walk->at;
    if (!walk->pace)
        return BL_MIN(paced, (size_t)(sent - number));
    const size_t drifting =
        is_drifting(walk) ? count_drifting_in_reach(comparer, walk, number, sent) : 0;
    if (drifting > paced)
        return drifting;
    /* A source that stops and starts keeps no pace, but what it has sent already stays sent. */
    const size_t waiting = BL_MIN((size_t)(sent - number), walk->count - walk->at);
    if (waiting <= paced ||
        !is_in_reach(comparer, number,
                     bl_sent_log_count_by(&comparer->log, arrival(walk, walk->at + waiting - 1))))
        return paced;
    return waiting;
}

/*
 * Whether `count` items, met in step, would each have been sent and not yet be overdue. On steady
 * clocks the two ends decide that, with 1 ps to spare for rounding.
 */
static bool is_in_time(const struct bl_comparer *comparer, const struct bl_sent_block *block,
                       const struct bl_walk *walk, int64_t number, size_t count)
{
    const struct bl_sent_log *log = &comparer->log;
    const size_t first = (size_t)(number - block->start), last = first + count - 1;
    const bl_time first_at = arrival(walk, walk->at), last_at = arrival(walk, walk->at + count - 1);
    if (bl_edges_time(&block->edges, first) >= first_at ||
        bl_edges_time(&block->edges, last) >= last_at)
        return false;
    const size_t longest_delay = (size_t)comparer->longest_delay;
    if (block == &log->blocks.items[log->blocks.count - 1] &&
        bl_edges_time(&block->edges, first + longest_delay) > first_at + 1 &&
        bl_edges_time(&block->edges, last + longest_delay) > last_at + 1)
        return true;
    return bl_sent_log_count_by(log, last_at) - number <= comparer->longest_delay;
}

size_t bl_walk_count_in_time(const struct bl_comparer *comparer, struct bl_walk *walk,
                             int64_t number)
{
    const size_t paced = bl_walk_count_in_reach(comparer, walk, number);
    size_t count = walk->count - walk->at;
    if (!paced || !walk->pace || paced >= BL_MIN(count, BL_MASK_WORDS) ||
        is_uneven(comparer, walk, number))
        return paced;
    /* The two clocks differ much, or their edges coincide. */
    const struct bl_sent_block *block = bl_sent_log_block(&comparer->log, number);
    count = BL_MIN(count, (size_t)(block->start - number) + block->edges.count);
    while (count > paced && !is_in_time(comparer, block, walk, number, count))
        count /= 2;
    return BL_MAX(count, paced);
}
