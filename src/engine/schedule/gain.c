#include "engine/schedule/gain.h"

#include "base/macros.h"
#include "base/wall.h"

/* Less work than this does not make up for calling the other threads. */
#define LEAST_WORK_S 100e-6

#define LEAST_GAIN 1.1
#define TRIAL_S 0.008
#define SHORTEST_REST_S 0.005
#define LONGEST_REST_S 0.5

/* Even good trials are followed by a rest now and then, to time a lone thread afresh. */
enum { GOOD_TRIALS_TO_A_REST = 64 };

bool bl_gain_is_likely(const struct bl_gain *gain, const struct bl_stage_cost *cost, bl_time length,
                       double now_s)
{
    /* One slow slice may have been only a hiccup. */
    return BL_MIN(cost->latest[0], cost->latest[1]) * bl_seconds(length) >= LEAST_WORK_S &&
           now_s >= gain->resumes_at_s;
}

static void note_work(struct bl_stage_cost *cost, bl_time length, double work_s)
{
    cost->latest[1] = cost->latest[0];
    cost->latest[0] = work_s / bl_seconds(length);
}

void bl_gain_note_alone(struct bl_stage_cost *cost, bl_time length, double began_s)
{
    const double took_s = bl_wall_seconds() - began_s;
    /* Older figures fade, and count for little by the end of even the shortest rest. */
    const double kept = BL_MAX(1 - 4 * took_s / SHORTEST_REST_S, 0);
    cost->alone_s = kept * cost->alone_s + took_s;
    cost->simulated_s = kept * cost->simulated_s + bl_seconds(length);
    note_work(cost, length, took_s);
}

static void end_trial(struct bl_gain *gain, double now_s)
{
    if (gain->alone_s < LEAST_GAIN * gain->wall_s) {
        gain->rest_s = BL_MIN(BL_MAX(3 * gain->rest_s, SHORTEST_REST_S), LONGEST_REST_S);
        gain->resumes_at_s = now_s + gain->rest_s;
    } else {
        gain->rest_s /= 2;
        if (++gain->good_trials % GOOD_TRIALS_TO_A_REST == 0)
            gain->resumes_at_s = now_s + SHORTEST_REST_S;
    }
    gain->alone_s = gain->wall_s = 0;
}

void bl_gain_note_shared(struct bl_gain *gain, struct bl_stage_cost *cost, bl_time length,
                         double began_s, double busy_s)
{
    const double now_s = bl_wall_seconds();
    note_work(cost, length, busy_s);
    /*
     * Either figure may be too high. The threads' work includes their waits for each other's
     * caches, and the board may have gone quiet since a lone thread last ran it.
     */
    const double as_before_s =
        cost->simulated_s > 0 ? cost->alone_s * bl_seconds(length) / cost->simulated_s : busy_s;
    gain->alone_s += BL_MIN(busy_s, as_before_s);
    gain->wall_s += now_s - began_s;
    if (gain->wall_s >= TRIAL_S)
        end_trial(gain, now_s);
}
