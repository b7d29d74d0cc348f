/* A part that tells which threads ran its nodes, and that can be made to fail. */
#define _POSIX_C_SOURCE 200809L

#include <bitlane/part.h>
#include <pthread.h>
#include <time.h>

struct wiring {
    pthread_t builder;
    struct bl_input *in;
};

enum { RUNS_ELSEWHERE };

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct bl_line line;
    for (bl_time at = from; bl_next_line(wiring->in, &at, until, &line);)
        continue;
    /* So that other threads have time to turn up, however busy the machine is. */
    nanosleep(&(struct timespec){0, (long)bl_option(node->part, "nap_ns")->integer}, NULL);
    node->counts[RUNS_ELSEWHERE] += !pthread_equal(pthread_self(), wiring->builder);
    const struct bl_value *fails_at = bl_option(node->part, "fails_at");
    if (fails_at->given && fails_at->integer < until) {
        struct bl_error error = {BL_BAD_INPUT};
        snprintf(error.message, sizeof error.message, "%s gave up", node->part->name);
        bl_node_fail(node, &error);
    }
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    static const struct bl_node_type type = {run, .wiring_size = sizeof(struct wiring)};
    for (int64_t i = 0; i < bl_option(part, "nodes")->integer; i++) {
        struct bl_node *node = bl_node_new(part, &type);
        if (!node)
            return false;
        *(struct wiring *)node->wiring =
            (struct wiring){pthread_self(), bl_node_reads(node, bl_port(part, "in", 0), BL_DATA)};
    }
    return true;
}

static const struct bl_pin_def pins[] = {{"in", 1, BL_IN, BL_PIN_SERIAL}, {0}};
static const struct bl_option options[] = {{"nodes", BL_OPTION_INTEGER, "1"},
                                           {"nap_ns", BL_OPTION_INTEGER, "500000"},
                                           {"fails_at", BL_OPTION_TIME},
                                           {0}};
static const struct bl_counter_def counters[] = {{"runs_elsewhere", BL_COUNTER_SUM}, {0}};
static const struct bl_part_type witness = {"witness", .pins = pins, .options = options,
                                            .counters = counters, .build = build};
BL_PLUGIN(&witness);
