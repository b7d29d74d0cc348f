/* A part's life: adding and building it, its power and counters, and its end. */
#include <math.h>
#include <stdio.h>

#include "base/append.h"
#include "base/random.h"
#include "engine/core/engine.h"
#include "engine/easy/easy.h"

static const struct bl_rule general_supply_rule = {
    "supply-out-of-range", BL_DOCUMENTED, "Each supply is within its range", "Operating range"};

static const struct bl_rule general_rating_rule = {
    BL_ABSOLUTE_MAXIMUM, BL_DOCUMENTED, "Each supply is within its rating", "Maximum ratings"};

void *bl_part_allocate(struct bl_part *part, size_t size)
{
    return bl_sim_allocate(part->sim, size);
}

static void run_hook(struct bl_engine_part *inner, enum bl_stage stage,
                     bool (*hook)(struct bl_part *, struct bl_error *))
{
    struct bl_part *part = &inner->base;
    struct bl_error error = {BL_OK};
    inner->stage = stage;
    if (hook && !hook(part, &error)) {
        if (error.status != BL_OK && !bl_error_has_place(&error))
            bl_error_prefix(&error, "%s: ", part->place);
        bl_hook_failed(part, stage == BL_DECLARING ? "declare" : "build", &error);
    }
    inner->stage = BL_SETTLED;
    if (part->sim->trap.failed)
        bl_trap_spring(&part->sim->trap);
}

static const double *default_supplies(struct bl_part *part)
{
    size_t count = 0;
    while (part->type->supplies && part->type->supplies[count].name)
        count++;
    double *volts = bl_part_allocate(part, count * sizeof *volts);
    for (size_t i = 0; i < count; i++)
        volts[i] = part->type->supplies[i].default_value;
    return volts;
}

static void take_corner(struct bl_part *part)
{
    part->corner = part->sim->options.corner;
    for (const struct bl_option *row = part->type->options; row && row->name; row++) {
        if (row->kind != BL_OPTION_CHOICE || strcmp(row->name, "corner") != 0)
            continue;
        const struct bl_value *chosen = bl_option(part, row->name);
        if (chosen->given)
            bl_corner_named(row->choices[chosen->integer], &part->corner);
    }
}

static void add_part(void *context)
{
    const struct bl_part *draft = context;
    struct bl_sim *sim = draft->sim;
    struct bl_engine_part *inner = bl_sim_allocate(sim, sizeof *inner);
    struct bl_part *part = &inner->base;
    *inner = (struct bl_engine_part){.base = *draft,
                                     .own = {.base.part = part, .group = &sim->common},
                                     .group = &sim->common,
                                     .leader = inner};
    part->hooks = &inner->own.base;
    bl_values_belong_to(&part->options, part);
    take_corner(part);
    part->data = bl_sim_allocate(sim, part->type->data_size);
    part->supplies = part->supplies ? part->supplies : default_supplies(part);
    BL_MUST_PUSH(&sim->trap, sim->parts, inner);
    while (part->type->counters && part->type->counters[inner->counter_count].name)
        inner->counter_count++;
    bl_part_add_ports(inner);
    run_hook(inner, BL_DECLARING, part->type->declare);
}

struct bl_part *bl_sim_add_part(struct bl_sim *sim, const struct bl_part_type *type,
                                const char *name, const char *place, struct bl_values options,
                                const double *supplies, struct bl_error *error)
{
    struct bl_part draft = {type,
                            name,
                            place,
                            options,
                            supplies,
                            bl_random_key(sim->options.seed, name),
                            .format = sim->format,
                            .sim = sim};
    bl_sim_guard(sim, add_part, &draft);
    return bl_sim_is_sound(sim, error) ? &sim->parts.items[sim->parts.count - 1]->base : NULL;
}

/* Against the range that the voltage is in, or else the nearest. */
static void cover_supply(struct bl_engine_part *part, const struct bl_supply *supply, double volts)
{
    struct bl_allowed_range nearest = {NULL};
    for (size_t i = 0; i < BL_COUNT(supply->ranges) && supply->ranges[i].most > 0; i++) {
        const struct bl_allowed_range range = {supply->name, "V", supply->ranges[i].least,
                                               supply->ranges[i].most};
        if (!nearest.name || BL_MIN(volts - range.least, range.most - volts) >
                                 BL_MIN(volts - nearest.least, nearest.most - volts))
            nearest = range;
    }
    const struct bl_part_type *type = part->base.type;
    for (size_t rule = 0; nearest.name && rule < type->rule_count; rule++) {
        if (type->rules[rule].text && strcmp(type->rules[rule].id, BL_SUPPLY_OUT_OF_RANGE) == 0) {
            bl_cover_range(part->base.hooks, rule, nearest, volts);
            return;
        }
    }
}

static void check_supply(struct bl_engine_part *part, const struct bl_supply *supply, double volts)
{
    const double rounding = 1e-9;
    bl_cover_id(&part->base, BL_SUPPLY_OUT_OF_RANGE);
    if (supply->rating > 0)
        bl_cover_id(&part->base, BL_ABSOLUTE_MAXIMUM);
    if (supply->may_be_open && volts == 0)
        return;
    cover_supply(part, supply, volts);
    if (supply->rating > 0 && volts > supply->rating + rounding)
        bl_node_raise(&part->own, bl_rule_for(&part->base, &general_rating_rule), 0, 1,
                      "%s is %g V, but more than %g V can damage the chip. Change it under "
                      "`supplies`.",
                      supply->name, volts, supply->rating);
    char ranges[160] = "";
    for (size_t i = 0; i < BL_COUNT(supply->ranges) && supply->ranges[i].most > 0; i++) {
        const double least = supply->ranges[i].least;
        const double most = supply->ranges[i].most;
        if (volts >= least - rounding && volts <= most + rounding)
            return;
        bl_append(ranges, sizeof ranges, "%s%g to %g V", i ? ", or " : "", least, most);
    }
    if (supply->may_be_open)
        bl_append(ranges, sizeof ranges, ", or 0 V if it is left open");
    bl_node_raise(&part->own, bl_rule_for(&part->base, &general_supply_rule), 0, 1,
                  "%s is %g V, but must be %s. Change it under `supplies`.", supply->name, volts,
                  ranges);
}

void bl_part_build(struct bl_engine_part *inner)
{
    struct bl_part *part = &inner->base;
    for (size_t i = 0; part->type->supplies && part->type->supplies[i].name; i++)
        check_supply(inner, &part->type->supplies[i], part->supplies[i]);
    run_hook(inner, BL_BUILDING, part->type->build);
    if (part->type->easy)
        run_hook(inner, BL_BUILDING, bl_easy_build);
}

bool bl_part_is_running(const struct bl_engine_part *part)
{
    for (size_t i = 0; i < part->nodes.count; i++) {
        if (part->nodes.items[i]->running)
            return true;
    }
    return false;
}

struct request {
    struct bl_engine_part *part;
    size_t counter;
    double value;
    bool on;
};

static void switch_node(struct bl_engine_node *node, bool on, bl_time now)
{
    node->base.powered = on;
    for (size_t i = 0; i < node->outputs.count; i++)
        bl_release(node->outputs.items[i], now);
    if (!on)
        return;
    node->base.powered_at = now;
    const size_t lasting = node->type->lasting_size;
    memset((char *)node->base.state + lasting, 0, node->type->state_size - lasting);
    if (node->type->power_up)
        node->type->power_up(&node->base);
}

static void switch_power(void *context)
{
    const struct request *request = context;
    struct bl_engine_part *part = request->part;
    struct bl_sim *sim = part->base.sim;
    bl_sim_catch_up(sim);
    bl_forecasts_drop(sim);
    for (size_t i = 0; i < part->nodes.count; i++) {
        struct bl_engine_node *node = part->nodes.items[i];
        if (node->base.powered != request->on && !node->dormant)
            switch_node(node, request->on, sim->now);
    }
    bl_log(&part->own.base, BL_EVENT_FAULT, sim->now, "power %s", request->on ? "on" : "off");
}

void bl_part_set_power(struct bl_part *part, bool on)
{
    bl_sim_guard(part->sim, switch_power, &(struct request){bl_engine_part_of(part), .on = on});
}

static void play(void *context)
{
    struct bl_part *part = context;
    bl_engine_part_catch_up(bl_engine_part_of(part));
    bl_forecasts_drop(part->sim);
    if (part->type->play)
        part->type->play(part, part->sim->now);
}

void bl_part_play(struct bl_part *part)
{
    bl_sim_guard(part->sim, play, part);
}

static void read_counter(void *context)
{
    struct request *request = context;
    struct bl_engine_part *inner = request->part;
    const struct bl_part *part = &inner->base;
    bl_engine_part_catch_up(inner);
    if (part->type->counters[request->counter].kind == BL_COUNTER_GAUGE) {
        request->value = part->type->gauge(part, request->counter, part->sim->now);
        return;
    }
    int64_t sum = 0;
    for (size_t i = 0; i < inner->nodes.count; i++)
        sum += inner->nodes.items[i]->base.counts[request->counter];
    request->value = (double)sum;
}

double bl_part_counter(struct bl_part *part, size_t counter)
{
    if (counter >= bl_engine_part_of(part)->counter_count) {
        bl_misuse(part, "reads counter %zu, which is not in its table", counter);
        return NAN;
    }
    if (part->type->counters[counter].kind == BL_COUNTER_STATE)
        return bl_handle_peek(bl_sim_handle(part->sim, bl_part_counter_pin(part, counter))).value;
    struct request request = {bl_engine_part_of(part), counter, NAN, false};
    bl_sim_guard(part->sim, read_counter, &request);
    return request.value;
}

static void catch_up(void *part)
{
    bl_engine_part_catch_up(bl_engine_part_of(part));
}

void bl_part_catch_up(struct bl_part *part)
{
    bl_sim_guard(part->sim, catch_up, part);
}

static void clear(void *context)
{
    struct bl_part *part = context;
    struct bl_engine_part *inner = bl_engine_part_of(part);
    bl_engine_part_catch_up(inner);
    bl_forecasts_drop(part->sim);
    for (size_t i = 0; i < inner->nodes.count; i++)
        memset(inner->nodes.items[i]->base.counts, 0, inner->counter_count * sizeof(int64_t));
    if (part->type->clear)
        part->type->clear(part, part->sim->now);
}

void bl_part_clear(struct bl_part *part)
{
    bl_sim_guard(part->sim, clear, part);
}
