#include "engine/look_back.h"

#include "engine/host/watch.h"

void bl_sim_join_groups(struct bl_sim *sim)
{
    sim->has_one_group = true;
}

static void lengthen_history(struct bl_group *group, bl_time span)
{
    if (span <= group->look_back)
        return;
    group->history += span - group->look_back;
    group->look_back = span;
}

struct bl_watch *bl_part_look_back(struct bl_part *part, bl_time span, bl_slice_callback *ended,
                                   void *context)
{
    struct bl_sim *sim = part->sim;
    struct bl_group *group = bl_engine_part_of(part)->group;
    struct bl_watch *watch = bl_sim_allocate(sim, sizeof *watch);
    struct bl_input *lens = bl_sim_allocate(sim, sizeof *lens);
    *lens = (struct bl_input){.role = BL_DATA, .group = group};
    *watch =
        (struct bl_watch){.context = context, .lens = lens, .next = group->watches, .ended = ended};
    BL_MUST_PUSH(&sim->trap, sim->lenses, lens);
    group->watches = watch;
    lengthen_history(group, span + 1);
    lengthen_history(&sim->common, span + 1);
    return watch;
}

void bl_look_back_now(const struct bl_watch *watch)
{
    struct bl_group *group = watch->lens->group;
    watch->ended(watch->context, &(struct bl_moment){group->done, false, group, watch->lens},
                 group->done);
}

static struct bl_sample sample_of(struct bl_pin pin, const struct bl_span *span, bl_time time)
{
    struct bl_level level = bl_span_level_at(span, time);
    level.mid &= level.driven;
    level.value &= level.driven;
    const struct bl_reading reading = bl_pulled(pin.port, level);
    const uint32_t mask = (uint32_t)bl_low_mask(pin.width);
    return (struct bl_sample){time, reading.value >> pin.shift & mask,
                              reading.floating >> pin.shift & mask,
                              reading.mid >> pin.shift & mask};
}

static bool repeats(const struct bl_sample *last, const struct bl_sample *next)
{
    return last->value == next->value && last->floating == next->floating && last->mid == next->mid;
}

static bool add_sample(struct bl_samples *samples, struct bl_sample sample, size_t most)
{
    const size_t count = samples->list.count;
    if (count && !sample.is_item && repeats(&samples->list.items[count - 1], &sample))
        return true;
    if (count < most)
        return BL_PUSH(samples->list, sample);
    samples->cut_at = sample.time;
    return true;
}

/* When the first of the span's words or bits at or after `time` begins. */
static bl_time next_item(const struct bl_span *span, bl_time time)
{
    const bool is_stream = bl_span_has_items(span) && span->level.driven &&
                           !(span->kind == BL_SPAN_BITS && span->are_pulses);
    return is_stream ? bl_span_next_edge(span, time) : BL_NEVER;
}

bool bl_moment_sample(struct bl_moment *moment, struct bl_pin pin, bl_time from, bl_time until,
                      size_t most, struct bl_samples *samples)
{
    if (from >= until || samples->cut_at)
        return true;
    struct bl_moment earlier = *moment;
    earlier.time = from;
    struct bl_input *lens = bl_moment_open(&earlier, pin.port, until);
    for (bl_time time = from; time < until && !samples->cut_at;) {
        bl_time end;
        const struct bl_span *span = bl_input_span(lens, time, &end);
        struct bl_sample sample = sample_of(pin, span, time);
        sample.is_item = next_item(span, time) == time;
        if (!add_sample(samples, sample, most))
            return false;
        const bl_time item = next_item(span, time + 1);
        end = BL_MIN(end, until);
        time = item != BL_NEVER ? item : bl_span_next_change(span, time, end);
        time = BL_MIN(time, end);
    }
    return true;
}

/* The part's own record comes after those of its nodes. */
static const struct bl_engine_node *record_at(const struct bl_part *part, size_t index)
{
    const struct bl_engine_part *inner = bl_const_engine_part_of(part);
    if (index < inner->nodes.count)
        return inner->nodes.items[index];
    return index == inner->nodes.count ? &inner->own : NULL;
}

void bl_part_each_finding(const struct bl_part *part,
                          void (*visit)(void *context, const struct bl_tally *finding),
                          void *context)
{
    const struct bl_engine_node *node;
    for (size_t n = 0; (node = record_at(part, n)); n++) {
        for (size_t i = 0; i < node->tallies.count; i++)
            visit(context, &node->tallies.items[i].tally);
    }
}

size_t bl_part_event_count(const struct bl_part *part, enum bl_event_kind kind)
{
    size_t count = 0;
    const struct bl_engine_node *node;
    for (size_t n = 0; (node = record_at(part, n)); n++)
        count += node->logged[kind];
    return count;
}

const struct bl_event *bl_part_next_event(const struct bl_part *part, enum bl_event_kind kind,
                                          bl_time time)
{
    const struct bl_event *next = NULL;
    const struct bl_engine_node *node;
    for (size_t n = 0; (node = record_at(part, n)); n++) {
        for (size_t i = 0; node->logged[kind] && i < node->events.count; i++) {
            const struct bl_event *event = &node->events.items[i].event;
            if (event->kind == kind && event->time >= time && (!next || event->time < next->time))
                next = event;
        }
    }
    return next;
}
