#include "report/slowness.h"

#include <math.h>
#include <string.h>

#include "base/append.h"
#include "engine/cost.h"

/* The meter ticks every few milliseconds, so a shorter run has too few samples. */
#define SHORTEST_RUN_S 0.1

/* A part with less than this share of the parts' time is one of a crowd. */
#define NOTABLE_SHARE 0.1

#define DENSE_ERRORS 1e-4
#define SHORT_STRETCH (2 * BL_US)

/* A finding that comes this often for each second of the run costs time of its own. */
#define MANY_FINDINGS_A_SECOND 1e5

struct sentence {
    char *text;
    size_t size;
};

#define SAY(to, ...) bl_append((to).text, (to).size, __VA_ARGS__)

static bool is_visible(const struct bl_port *port)
{
    return port && bl_port_def(port)->kind != BL_PIN_INTERNAL;
}

static void tell_of_input(const struct bl_cost *cost, struct sentence to)
{
    const bool is_hidden = !is_visible(cost->busiest);
    const char *name = is_hidden ? "its setting" : bl_port_name(cost->busiest);
    const struct bl_shown piece = bl_show_time(cost->piece);
    if (cost->driver_count > 1)
        SAY(to,
            ": %s has %zu drivers, which are merged anew every %s. Pass them through one "
            "`register`, or have them take turns less often.",
            name, cost->driver_count, piece.text);
    else if (cost->is_setting || is_hidden)
        SAY(to,
            ": it stops for each change of %s, every %s. Change that less often, or hold it still "
            "where the test allows.",
            name, piece.text);
    else if (!cost->driver)
        SAY(to, ": the host toggles %s every %s. Make fewer accesses, or use a wider port.", name,
            piece.text);
    else
        SAY(to,
            ": %s comes from %s in pieces of %s, where a steady clock gives whole blocks. Steady "
            "that part's clock, and any pin that switches it, where the test allows.",
            name, bl_port_name(cost->driver), piece.text);
}

/* The worst wire comes first. Its errors cost time in every part behind it. */
static bool tell_of_errors(const struct bl_report *report, struct sentence to)
{
    const struct bl_lossy_wire *worst = report->wires.count ? report->wires.items : NULL;
    if (!worst || !worst->reception || worst->reception->eye.ber < DENSE_ERRORS)
        return false;
    SAY(to,
        ". The eye at %s is closed, and wrong bits are slower than right ones. Mend its channel.",
        worst->pin);
    return true;
}

static void tell_of_plain_work(const struct bl_part *part, struct sentence to)
{
    static const char *const costly[] = {"file", "compare"};
    for (size_t i = 0; i < BL_COUNT(costly); i++) {
        for (const struct bl_option *option = part->type->options; option && option->name;
             option++) {
            if (strcmp(option->name, costly[i]) == 0 && !option->required &&
                bl_option(part, costly[i])->given) {
                SAY(to, ". It is faster without `%s`.", costly[i]);
                return;
            }
        }
    }
    SAY(to, ", in step with the data that it carries. Run it for less time, or at a lower rate.");
}

static bool tell_of_findings(const struct bl_report *report, const struct bl_part *part,
                             struct sentence to)
{
    for (size_t i = 0; i < report->findings.count; i++) {
        const struct bl_finding *finding = &report->findings.items[i];
        const bool is_down = strcmp(finding->id, "link-down") == 0;
        if (strcmp(finding->part, part->name) != 0 ||
            !(is_down || (double)finding->count > MANY_FINDINGS_A_SECOND * report->wall_s))
            continue;
        if (is_down)
            SAY(to, ", which had to hunt for lock. Mend what `link-down` names.");
        else
            SAY(to, ", which found `%s` %s times. Mend that first.", finding->id,
                bl_show_count((double)finding->count).text);
        return true;
    }
    return false;
}

static const struct bl_part *find_moving_clock(const struct bl_sim *sim)
{
    for (size_t i = 0; i < bl_sim_part_count(sim); i++) {
        const struct bl_part *part = bl_sim_part_at(sim, i);
        if (strcmp(part->type->name, "clock") == 0 &&
            (bl_option(part, "edge_jitter")->integer > 0 ||
             bl_strtod(bl_option(part, "spread")->text, NULL) != 0))
            return part;
    }
    return NULL;
}

static void tell_of_moving_clock(const struct bl_part *clock, struct sentence to)
{
    const bool jitters = bl_option(clock, "edge_jitter")->integer > 0;
    SAY(to, " The `%s` of %s slows %s on that clock. Leave it out where the test allows.",
        jitters ? "edge_jitter" : "spread", clock->name,
        jitters ? "glue, sinks and sources with a `delay`" : "every part");
}

/* The parts that record a run are named after the flags that ask for them. */
static bool tell_of_recorder(const struct bl_part *part, struct sentence to)
{
    if (strcmp(part->name, "--vcd") == 0)
        SAY(to, ". Record less, with `--vcd-signals`, `--vcd-window` or `--vcd-trigger`.");
    else if (strcmp(part->name, "--html") == 0)
        SAY(to, ". Ask for the page only on the runs that you will look at.");
    else
        return false;
    return true;
}

static void tell_of_part(const struct bl_report *report, const struct bl_part *part,
                         const struct bl_cost *cost, struct sentence to)
{
    SAY(to, "%.0f%% of the time went to %s", fmin(100 * cost->seconds / report->wall_s, 100),
        part->name);
    if (tell_of_recorder(part, to))
        return;
    /* Such a clock cuts up the work of every part behind it, which explains any vague symptom. */
    const struct bl_part *moving_clock = find_moving_clock(report->board->sim);
    if (is_visible(cost->fed_back))
        SAY(to,
            ", which is in a loop that goes back for each change of %s, every %s. Mend what makes "
            "that change, or open the loop there.",
            bl_port_name(cost->fed_back), bl_show_time(cost->between_misses).text);
    else if (moving_clock ? is_visible(cost->busiest) : cost->busiest != NULL)
        tell_of_input(cost, to);
    else if (!moving_clock && cost->stretch < SHORT_STRETCH)
        SAY(to,
            ", which was run %s at a time. Poll or check it less often, or take it out of a loop.",
            bl_show_time(cost->stretch).text);
    else if (!tell_of_errors(report, to) && !tell_of_findings(report, part, to)) {
        if (moving_clock)
            SAY(to, ".");
        else
            tell_of_plain_work(part, to);
    }
    if (moving_clock)
        tell_of_moving_clock(moving_clock, to);
}

static void tell_of_parts(const struct bl_report *report, struct sentence to)
{
    const struct bl_sim *sim = report->board->sim;
    const struct bl_part *slowest = NULL;
    struct bl_cost most = {0};
    double in_parts = 0;
    for (size_t i = 0; i < bl_sim_part_count(sim); i++) {
        const struct bl_cost cost = bl_part_cost(bl_sim_part_at(sim, i));
        in_parts += cost.seconds;
        if (cost.seconds > most.seconds) {
            most = cost;
            slowest = bl_sim_part_at(sim, i);
        }
    }
    if (bl_sim_has_slices_under(sim, SHORT_STRETCH))
        SAY(to, "`--slice` stops every part very often. Leave it out, and the result is the same.");
    else if (!slowest || in_parts < report->wall_s / 3)
        SAY(to, "Most of the time went outside the parts: to loading, files, firmware, or a script "
                "that stops the board very often.");
    else if (most.seconds < NOTABLE_SHARE * in_parts && !most.busiest)
        SAY(to,
            "No one of its %zu parts took the time. Leave out the links that the test does not "
            "need, or give it more `--threads`.",
            report->board->parts.count);
    else
        tell_of_part(report, slowest, &most, to);
}

/* A run that only waited, for a busy machine or for another program, has nothing to mend. */
static double own_time(const struct bl_report *report)
{
    return fmin(report->wall_s, report->processor_s);
}

void bl_explain_slowness(const struct bl_report *report, char *text, size_t size)
{
    const struct sentence to = {text, size};
    *text = 0;
    char parts[200];
    const bl_time step = bl_sim_slow_loop(report->board->sim, parts, sizeof parts);
    if (step)
        SAY(to,
            "The loop through %s ran in steps of about %s: exact, but slow. A longer delay in it "
            "gives longer steps. A loop is fast if it is only gates, multiplexers and up to 32 "
            "bits of flip-flops and registers on one clock, settles in a cycle and resets itself "
            "only at a clock edge. To make a latch, use a `flip-flop`'s `set`.",
            parts, bl_show_time(step).text);
    else if (report->simulated > 0 &&
             own_time(report) > fmax(SHORTEST_RUN_S, bl_seconds(report->simulated)))
        tell_of_parts(report, to);
}
