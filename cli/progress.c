#include "progress.h"

#include <signal.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "api/bench.h"
#include "base/units.h"
#include "base/wall.h"
#include "signals.h"

enum { BAR_WIDTH = 24 };

static volatile sig_atomic_t asked_to_end;
static volatile sig_atomic_t asked_at_s;

/* Tools such as timeout(1) send their signal twice at once, so only a later one is impatience. */
static void on_signal(int number)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (!asked_to_end) {
        asked_to_end = 1;
        asked_at_s = (sig_atomic_t)now.tv_sec;
    } else if (now.tv_sec > asked_at_s + 1) {
        end_by_signal(number);
    }
}

void start_progress(struct progress *progress)
{
    const double now = bl_wall_seconds();
    *progress = (struct progress){isatty(STDERR_FILENO), false, now, now};
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static bool is_due(struct progress *progress)
{
    const double wall = progress->on_terminal ? bl_wall_seconds() : 0;
    if (wall < progress->drawn_s + (progress->is_drawn ? 0.1 : 0.3))
        return false;
    progress->is_drawn = true;
    progress->drawn_s = wall;
    return true;
}

static void draw_bar(double share, const char *detail)
{
    share = BL_MIN(share, 0.99);
    fprintf(stderr, "\r[%-*.*s] %2d%%  %s\033[K", BAR_WIDTH, (int)(share * BAR_WIDTH),
            "########################", (int)(share * 100), detail);
}

static bool show_progress(void *context, int64_t now_ps, int64_t end_ps)
{
    struct progress *progress = context;
    if (is_due(progress)) {
        char detail[80];
        snprintf(detail, sizeof detail, "%.4g s simulated, %.3gx real time", bl_seconds(now_ps),
                 bl_seconds(now_ps) / (progress->drawn_s - progress->started_s));
        draw_bar(end_ps > 0 ? (double)now_ps / (double)end_ps : 0, detail);
    }
    return !asked_to_end;
}

struct bl_bench *open_with_progress(const char *path, struct bl_bench_options options,
                                    struct progress *progress, struct bl_error *error)
{
    start_progress(progress);
    options.progress = show_progress;
    options.context = progress;
    return bl_bench_open_from(&(struct bl_bench_origin){path}, &options, error);
}

bool show_points_done(struct progress *progress, size_t done, size_t total)
{
    if (is_due(progress)) {
        char detail[80];
        const int used = snprintf(detail, sizeof detail, "%zu of %zu points", done, total);
        const double spent_s = progress->drawn_s - progress->started_s;
        if (done > 0)
            snprintf(detail + used, sizeof detail - (size_t)used, ", about %.0f s left",
                     spent_s * (double)(total - done) / (double)done);
        draw_bar((double)done / (double)total, detail);
    }
    return !asked_to_end;
}

void erase_progress(struct progress *progress)
{
    if (progress->is_drawn)
        fputs("\r\033[K", stderr);
    progress->is_drawn = false;
}
