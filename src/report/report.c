/* Judges a run: its findings, expectations, events and wires. */
#include "report/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "schematic/review.h"

static bool matches(const struct bl_finding_match *match, const struct bl_tally *tally)
{
    return (!match->part || match->part == tally->part) && strcmp(match->id, tally->rule->id) == 0;
}

static uint64_t count_matches(const struct bl_finding_match *match, const struct bl_tally *tallies,
                              size_t count, bl_time by)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += matches(match, &tallies[i]) && tallies[i].time <= by ? tallies[i].count : 0;
    return total;
}

/* Checks that are newer than the board do not use up its allowance, or its verdict could change. */
static uint64_t count_against(const struct bl_allowance *allowance, const struct bl_tally *tallies,
                              size_t count)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        if (matches(&allowance->match, &tallies[i]) &&
            !bl_rule_is_newer(tallies[i].rule, tallies[i].part->format->number))
            total += tallies[i].count;
    }
    return total;
}

static bool list_findings(struct bl_report *report, const struct bl_tally *tallies, size_t count)
{
    if (!BL_RESERVE(report->findings, count))
        return false;
    report->findings.count = count;
    for (size_t i = 0; i < count; i++) {
        const struct bl_rule *rule = tallies[i].rule;
        const struct bl_caller caller = bl_acts_blame_finding(&report->board->acts, &tallies[i]);
        report->findings.items[i] = (struct bl_finding){
            .file = caller.file,
            .line = caller.file ? caller.line : 0,
            .id = rule->id,
            .part = tallies[i].part->name,
            .message = report->check_only ? bl_review_name_nets(report->board, &tallies[i])
                                          : tallies[i].message,
            .reference = rule->reference ? rule->reference : "",
            .basis = bl_basis_name(rule->basis),
            .time_ps = tallies[i].time,
            .count = tallies[i].count,
            .is_error = bl_rule_is_error(rule, tallies[i].part->format->number),
        };
    }
    for (size_t a = 0; a < report->board->allowances.count; a++) {
        const struct bl_allowance *allowance = &report->board->allowances.items[a];
        if (count_against(allowance, tallies, count) > allowance->most)
            continue;
        for (size_t i = 0; i < count; i++)
            report->findings.items[i].is_allowed |= matches(&allowance->match, &tallies[i]);
    }
    report->failed_findings = 0;
    for (size_t i = 0; i < count; i++)
        report->failed_findings += bl_finding_fails(&report->findings.items[i]);
    return true;
}

static bool list_expectations(struct bl_report *report, const struct bl_tally *tallies,
                              size_t count)
{
    report->expectations.count = 0;
    report->failed_expectations = 0;
    for (size_t i = report->first_step; i < report->board->steps.count && !report->check_only;
         i++) {
        struct bl_step *step = &report->board->steps.items[i];
        struct bl_outcome *outcome = &step->outcome;
        if (!step->is_expectation)
            continue;
        if (!outcome->reached) {
            *outcome = (struct bl_outcome){.actual = NAN, .reason = "never reached"};
        } else if (step->kind == BL_STEP_EXPECT_FINDING) {
            outcome->actual = (double)count_matches(&step->finding, tallies, count, outcome->time);
            outcome->held = outcome->actual > 0;
        }
        report->failed_expectations += !outcome->held;
        if (!BL_PUSH(report->expectations, step))
            return false;
    }
    return true;
}

static bool list_events(struct bl_report *report)
{
    size_t count = 0;
    const struct bl_event *events = bl_sim_events(report->board->sim, &count);
    report->events = events;
    report->event_count = count;
    report->notes.count = 0;
    report->transactions.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (events[i].kind == BL_EVENT_NOTE && !BL_PUSH(report->notes, &events[i]))
            return false;
        if (events[i].kind == BL_EVENT_HOST && report->lists_transactions &&
            !BL_PUSH(report->transactions, &events[i]))
            return false;
    }
    return true;
}

static int compare_wires(const void *left, const void *right)
{
    const struct bl_lossy_wire *a = left, *b = right;
    if (!a->reception != !b->reception)
        return a->reception ? -1 : 1;
    if (a->reception && a->reception->eye.ber != b->reception->eye.ber)
        return a->reception->eye.ber > b->reception->eye.ber ? -1 : 1;
    if (a->reception && a->reception->eye.width != b->reception->eye.width)
        return a->reception->eye.width < b->reception->eye.width ? -1 : 1;
    return strcmp(a->pin, b->pin);
}

static bool list_wires(struct bl_report *report)
{
    size_t count = 0;
    struct bl_port *const *ports = bl_sim_lossy_ports(report->board->sim, &count);
    if (!BL_RESERVE(report->wires, count))
        return false;
    report->wires.count = count;
    for (size_t i = 0; i < count; i++)
        report->wires.items[i] = (struct bl_lossy_wire){
            ports[i], bl_port_name(ports[i]), bl_channel_description(bl_port_channel(ports[i])),
            bl_port_reception(ports[i])};
    if (count)
        qsort(report->wires.items, count, sizeof *report->wires.items, compare_wires);
    return true;
}

/* The first reading of a counter may take memory, and a report must not leave one out for that. */
static void open_counters(const struct bl_sim *sim)
{
    for (size_t i = 0; i < bl_sim_part_count(sim); i++) {
        struct bl_part *part = bl_sim_part_at(sim, i);
        for (size_t c = 0; part->type->counters && part->type->counters[c].name; c++) {
            if (part->type->counters[c].kind == BL_COUNTER_STATE)
                bl_part_counter(part, c);
        }
    }
}

bl_time bl_cleared_at(const struct bl_board *board, const struct bl_part *part)
{
    bl_time time = -1;
    for (size_t i = 0; i < board->steps.count; i++) {
        const struct bl_step *step = &board->steps.items[i];
        if (step->kind == BL_STEP_CLEAR && step->part == part && step->outcome.reached)
            time = BL_MAX(time, step->outcome.time);
    }
    return time;
}

bool bl_report_judge(struct bl_report *report, struct bl_error *error)
{
    struct bl_sim *sim = report->board->sim;
    size_t count = 0;
    const struct bl_tally *tallies = bl_sim_findings(sim, &count);
    if (!list_findings(report, tallies, count) || !list_expectations(report, tallies, count) ||
        !list_events(report) || !list_wires(report))
        return bl_out_of_memory(error);
    open_counters(sim);
    report->simulated = bl_sim_now(sim);
    report->ok = !report->failed_findings && !report->failed_expectations && !report->interrupted;
    return bl_sim_is_sound(sim, error);
}

void bl_report_free(struct bl_report *report)
{
    json_decref(report->coverage);
    free(report->settings.items);
    free(report->findings.items);
    free(report->expectations.items);
    free(report->notes.items);
    free(report->wires.items);
    free(report->transactions.items);
}
