#include "board/leap.h"

#include "base/wall.h"
#include "board/board.h"
#include "engine/snapshot.h"

/* A snapshot costs about as much as fifty looks, or as running a small board for a millisecond. */
#define SHORTEST_LEAP (200 * BL_US)
#define LONGEST_LEAP (32 * BL_MS)
#define CHEAP_LEAP_S 0.002 /* of wall time; such leaps, on an idle board, may grow longer still */
#define WIDEST_GRID (200 * BL_US)
enum { FEWEST_LOOKS = 32, MOST_DOUBLINGS = 16 };

struct bl_leaper bl_leaper_start(struct bl_board *board, const struct bl_step *step)
{
    const struct bl_counter_def *counter = step->condition.subject.counter;
    /* A gauge may go and come back unseen. A plug-in may keep state that no snapshot holds. */
    if ((counter && counter->kind == BL_COUNTER_GAUGE) || board->catalog.plugins.count ||
        step->every > WIDEST_GRID)
        return (struct bl_leaper){0};
    const int64_t shortest = BL_MAX(SHORTEST_LEAP / step->every, FEWEST_LOOKS);
    return (struct bl_leaper){board, step, shortest, shortest, .rest = 2 * FEWEST_LOOKS};
}

/* A count only rises, so while this stays the same, so does every look's verdict. */
static int32_t standing(const struct bl_condition *condition)
{
    const double count = bl_subject_count(&condition->subject);
    const int32_t side = (count > condition->number) - (count < condition->number);
    return 2 * side + (bl_condition_missing_evidence(condition) != NULL);
}

struct search {
    const struct bl_condition *condition;
    bool has_held;
};

static bool still_fails(void *context, bl_time time, struct bl_reading reading)
{
    (void)time;
    struct search *search = context;
    search->has_held = bl_condition_judge(search->condition, reading).holds;
    return !search->has_held;
}

/* Waits. Only `until` looks at pins, so for those nothing happens while the condition fails. */
static bool nothing_happens_in(const struct bl_leaper *leaper, bl_time duration)
{
    const struct bl_condition *condition = &leaper->step->condition;
    struct bl_handle *handle = bl_condition_handle(condition);
    if (handle) {
        struct search search = {condition};
        struct bl_word_range failing;
        bl_handle_watch(handle, duration, bl_condition_range(condition, false, &failing),
                        still_fails, &search);
        return !search.has_held;
    }
    const int32_t before = standing(condition);
    bl_sim_wait(leaper->board->sim, duration);
    return standing(condition) == before;
}

static void shrink(struct bl_leaper *leaper, int64_t failed)
{
    leaper->length = BL_MAX(failed / 4, leaper->shortest);
    if (failed > leaper->shortest)
        return;
    /* A pin may keep meeting the condition between looks, and never at one. */
    leaper->rest = leaper->shortest << leaper->failures;
    leaper->failures += leaper->failures < MOST_DOUBLINGS;
}

static bool try_leap(struct bl_leaper *leaper, int64_t looks, struct bl_sim_snapshot *snapshot,
                     struct bl_saved_state *links)
{
    struct bl_board *board = leaper->board;
    const bl_time duration = looks * leaper->step->every;
    const double began_s = bl_wall_seconds();
    /* A run that has been interrupted or has failed stays where it is. */
    if (nothing_happens_in(leaper, duration) || bl_sim_stopped(board->sim)) {
        const bool was_cheap = bl_wall_seconds() - began_s < CHEAP_LEAP_S;
        leaper->length *= duration < LONGEST_LEAP || was_cheap ? 2 : 1;
        leaper->failures = 0;
        return true;
    }
    struct bl_error error;
    if (bl_sim_restore(board->sim, snapshot, &error)) {
        /* This cannot fail, as the lists have only grown since they were saved. */
        struct bl_copier copier = bl_copier_to_restore(links, true, &error);
        bl_links_copy_state(&board->links, &copier);
    }
    shrink(leaper, looks);
    return false;
}

bool bl_leap(struct bl_leaper *leaper, bl_time end)
{
    if (!leaper->shortest || leaper->rest-- > 0)
        return false;
    struct bl_board *board = leaper->board;
    const bl_time room = bl_sim_room_to_go_back(board->sim), left = end - bl_sim_now(board->sim);
    const int64_t looks = BL_MIN(leaper->length, BL_MIN(room, left) / leaper->step->every);
    struct bl_error error;
    struct bl_sim_snapshot *snapshot =
        looks < FEWEST_LOOKS ? NULL : bl_sim_save(board->sim, &error);
    struct bl_saved_state links = {0};
    struct bl_copier copier = bl_copier_to_save(&links, true, &error);
    if (snapshot)
        bl_links_copy_state(&board->links, &copier);
    if (!snapshot || copier.failed)
        leaper->shortest = 0;
    const bool has_moved = leaper->shortest && try_leap(leaper, looks, snapshot, &links);
    bl_saved_state_free(&links);
    bl_sim_snapshot_free(snapshot);
    return has_moved;
}
