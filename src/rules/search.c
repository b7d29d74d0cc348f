/*
 * The search goes from an input to the outputs that drive it, and from an output to the inputs that
 * its part says it needs. Each place offers leads, and the strongest is told. Of two certain causes
 * the one nearer to the receiver wins, since with feedback the further one may be its effect.
 */
#include "rules/search.h"

#include <string.h>

#define BECAUSE ", because "
#define PERHAPS_BECAUSE ", perhaps because "

enum { DEEPEST_SEARCH = 128 };

/* After so many visits, even an answer that a loop cut short is reused, to bound the work. */
enum { THOROUGH_VISITS = 500 };

/* What the search learnt upstream of one place. */
struct result {
    struct bl_lead lead;
    enum bl_flow flow;
    bool feeds_back;   /* it led back to an output that is still being searched */
    bool takes_time;   /* something on the way may yet start by itself, as a PLL does */
    bool switched_off; /* the lead ends at something that was turned off */
    const struct bl_port *sender;
    struct bl_eye_at lossy; /* the narrowest eye that a channel leaves */
};

/* Which bits of a deserializer's bus are in question, for the serializer at the line's far end. */
struct word_bits {
    uint32_t width;
    uint32_t bits;
};

struct visit {
    const struct bl_port *output;
    uint32_t bits;
    struct word_bits wanted;
    uint32_t depth;
    bool is_open;
    bool is_cut_short; /* it led back to an output further down, and so did not see behind that */
    struct result result;
    struct visit *next;
};

struct delay {
    const struct bl_part *part;
    bl_time time;
    struct delay *next;
};

struct search {
    struct bl_moment *moment;
    const struct bl_deeds *deeds;
    bl_time time;
    bl_time locked_at;
    struct bl_diagnosis *diagnosis;
    struct visit *visits;
    struct delay *delays;
    uint32_t depth;
    uint32_t visit_count;
    uint32_t looped_to; /* the least depth that a loop has led back to, within the present visit */
    struct word_bits wanted;
    /* A receiver on the way has no lock, so the words that are sent matter less. */
    bool blames_line;
};

static struct result search_output(struct search *search, const struct bl_port *output,
                                   uint32_t bits);

static uint32_t all_bits(const struct bl_port *port)
{
    return (uint32_t)bl_low_mask(bl_port_width(port));
}

static void note_disturbance(const struct search *search, bl_time time)
{
    search->diagnosis->disturbed_at = BL_MAX(search->diagnosis->disturbed_at, time);
}

static void note_change(const struct search *search, bl_time time)
{
    note_disturbance(search, time);
    search->diagnosis->changed_at = BL_MAX(search->diagnosis->changed_at, time);
}

static void weaken(struct bl_lead *lead, enum bl_strength most)
{
    lead->strength = BL_MIN(lead->strength, most);
}

static void offer(struct result *result, struct bl_lead lead, bool switched_off)
{
    const struct bl_clause *before = result->lead.clauses;
    bl_lead_offer(&result->lead, lead);
    if (result->lead.clauses != before)
        result->switched_off = switched_off;
}

static void merge(struct result *into, const struct result *other)
{
    offer(into, other->lead, other->switched_off);
    if (other->flow > into->flow || !into->sender)
        into->sender = other->sender;
    into->flow = BL_MAX(into->flow, other->flow);
    into->feeds_back |= other->feeds_back;
    into->takes_time |= other->takes_time;
    if (other->lossy.port &&
        (!into->lossy.port || other->lossy.reception->eye.width < into->lossy.reception->eye.width))
        into->lossy = other->lossy;
}

/* The last deed of a kind to a part, up to the moment; NULL if there is none. */
static const struct bl_deed *last_deed(const struct search *search, const struct bl_part *part,
                                       enum bl_deed_kind kind)
{
    for (size_t i = search->deeds->list.count; i-- > 0;) {
        const struct bl_deed *deed = &search->deeds->list.items[i];
        if (deed->kind == kind && deed->part == part && deed->time <= search->time)
            return deed;
    }
    return NULL;
}

static struct bl_lead search_faults(const struct search *search, const struct bl_port *port,
                                    uint32_t bits)
{
    struct bl_lead best = {BL_LEAD_NONE};
    for (size_t i = 0; i < search->deeds->list.count; i++) {
        const struct bl_deed *deed = &search->deeds->list.items[i];
        if (deed->kind != BL_DEED_FAULT || deed->pin.port != port || deed->time > search->time)
            continue;
        note_disturbance(search, deed->time);
        if (bl_deed_ends(deed) <= search->time)
            note_change(search, bl_deed_ends(deed));
        bl_lead_offer(&best, bl_lead_of_fault(search->moment, deed, bits, search->locked_at));
    }
    return best;
}

static const char *level_of(struct bl_reading reading)
{
    return reading.floating ? "floats"
           : reading.mid    ? "is at mid level"
           : reading.value  ? "is high"
                            : "is low";
}

/* What shows at a dead input, such as "is silent"; NULL if it looks alive. */
static const char *symptom_of(const struct search *search, const struct bl_need *need)
{
    const struct bl_sight sight = bl_moment_look(search->moment, need->port);
    if (sight.is_moving)
        return NULL;
    if (bl_is_lane(need->port) && !sight.reading.driven)
        return "is silent";
    if (sight.is_toggled)
        return NULL;
    if (need->kind == BL_NEED_CLOCK)
        return "has no clock";
    if (bl_is_lane(need->port))
        return sight.reading.value ? "is stuck high" : "is stuck low";
    return (sight.reading.floating & need->bits) == need->bits ? "floats" : NULL;
}

/* From the lowest bit that is needed to the highest: "ser.DP13". */
static const char *name_bits(const struct search *search, const struct bl_need *need)
{
    const uint32_t lowest = (uint32_t)__builtin_ctz(need->bits);
    const uint32_t width = 32 - (uint32_t)__builtin_clz(need->bits) - lowest;
    return bl_moment_print(search->moment, "%s", bl_show_bits(need->port, lowest, width).text);
}

static struct bl_lead lead_of_open_pin(const struct search *search, const struct bl_need *need)
{
    const char *name = name_bits(search, need);
    const bool is_vital = need->kind == BL_NEED_CLOCK || bl_is_lane(need->port);
    struct bl_lead lead = bl_lead_new(
        search->moment, is_vital ? BL_LEAD_CERTAIN : BL_LEAD_LIKELY,
        bl_moment_print(search->moment, "nothing drives %s. Wire %s%s.", name, name,
                        need->kind == BL_NEED_CHOSEN ? ", or choose another input" : ""));
    lead.open_pin = need->port;
    return lead;
}

static const char *name_of(const struct bl_feed *feed)
{
    return feed->output ? bl_port_name(feed->output) : "a strap or the host";
}

/* A host that toggles a clock by hand and then stops has only finished. */
static struct result search_host(const struct search *search, const struct bl_need *need)
{
    struct result result = {{BL_LEAD_NONE}};
    if (need->kind != BL_NEED_CLOCK && !bl_is_lane(need->port))
        return result;
    if (bl_moment_last_change(search->moment, need->port) > 0)
        result.flow = BL_FLOW_RESTING;
    result.lead = bl_lead_new(search->moment, BL_LEAD_CERTAIN,
                              bl_moment_print(search->moment, "a strap or the host holds %s still",
                                              bl_port_name(need->port)));
    return result;
}

static void search_wiring(const struct search *search, const struct bl_port *port,
                          const struct bl_feed *feed, struct result *result)
{
    if (!feed->output || !(feed->inverts || feed->shuffles))
        return;
    const char *text = bl_moment_print(
        search->moment, "the wire from %s to %s %s", name_of(feed), bl_port_name(port),
        feed->shuffles ? "changes the order of the bits" : "inverts");
    /* A twisted bus is seldom meant, while a swapped pair often is. */
    offer(result,
          bl_lead_new(search->moment, feed->shuffles ? BL_LEAD_SYMPTOM : BL_LEAD_HINT, text),
          false);
}

static bool is_echo(const struct bl_port *port, const struct bl_feed *feed)
{
    return feed->output == port && bl_port_def(port)->direction == BL_INOUT;
}

/* What arrives now was sent a wire's delay ago, and what is sent now needs that long to arrive. */
static struct result search_driver(struct search *search, const struct bl_feed *feed)
{
    const bl_time locked_at = search->locked_at;
    const bl_time moved = bl_moment_go_back(search->moment, feed->delay);
    search->time -= moved;
    search->locked_at = locked_at ? BL_MAX(locked_at - feed->delay, 1) : 0;
    struct result result = search_output(search, feed->output, feed->output_bits);
    search->locked_at = locked_at;
    search->time += moved;
    bl_moment_go_back(search->moment, -moved);
    struct bl_diagnosis *diagnosis = search->diagnosis;
    diagnosis->lock_time = BL_MIN(diagnosis->lock_time + feed->delay, BL_TIME_LIMIT);
    result.takes_time |=
        feed->delay && search->time <= diagnosis->changed_at + diagnosis->lock_time;
    return result;
}

/* Drivers that have let go of the net matter only if no other has taken it. */
static struct result search_feeds(struct search *search, const struct bl_need *need)
{
    const struct bl_port *port = need->port;
    struct result result = {{BL_LEAD_NONE}};
    struct bl_feed last_driver = {0};
    uint32_t reached = 0, driven = 0, blocked = 0;
    for (size_t i = 0; i < bl_port_feed_count(port); i++) {
        const struct bl_feed feed = bl_moment_feed(search->moment, port, i, need->bits);
        if (feed.drives & driven && feed.output && last_driver.output)
            offer(&result,
                  bl_lead_new(search->moment, BL_LEAD_LIKELY,
                              bl_moment_print(search->moment, "%s and %s both drive %s",
                                              name_of(&last_driver), name_of(&feed),
                                              bl_port_name(port))),
                  false);
        reached |= is_echo(port, &feed) ? 0 : feed.reaches;
        driven |= feed.drives;
        last_driver = feed.drives ? feed : last_driver;
    }
    if (!reached)
        return (struct result){lead_of_open_pin(search, need)};
    for (size_t i = 0; i < bl_port_feed_count(port); i++) {
        const struct bl_feed feed = bl_moment_feed(search->moment, port, i, need->bits);
        if (is_echo(port, &feed) || !(feed.drives || feed.reaches & ~driven))
            continue;
        const struct result upstream =
            feed.output ? search_driver(search, &feed) : search_host(search, need);
        if (upstream.lead.strength == BL_LEAD_CERTAIN || upstream.lead.blocked_for)
            blocked |= feed.reaches;
        merge(&result, &upstream);
        search_wiring(search, port, &feed, &result);
    }
    /* What blocks only some bits of a bus damages the words, but does not stop them. */
    if (reached & ~blocked) {
        weaken(&result.lead, BL_LEAD_LIKELY);
        result.lead.blocked_for = 0;
    }
    return result;
}

/* `output` is the one that needs this input, or NULL. */
static struct bl_lead tell_of_input(const struct search *search, const struct bl_port *output,
                                    const struct bl_need *need, struct bl_lead lead)
{
    struct bl_moment *moment = search->moment;
    const char *name = bl_port_name(need->port);
    const char *symptom = lead.open_pin == need->port ? NULL : symptom_of(search, need);
    if (symptom && lead.strength < BL_LEAD_SYMPTOM) {
        const struct bl_feed feed = bl_moment_feed(moment, need->port, 0, need->bits);
        const char *text = bl_moment_print(moment, "%s sends nothing", name_of(&feed));
        lead = lead.strength ? bl_lead_after(moment, text, PERHAPS_BECAUSE, lead)
                             : bl_lead_new(moment, BL_LEAD_SYMPTOM, text);
        lead.strength = BL_LEAD_SYMPTOM;
    }
    if (!lead.strength)
        return lead;
    if (need->kind != BL_NEED_CHOSEN || !bl_is_lane(output))
        return symptom ? bl_lead_after(moment, bl_moment_print(moment, "%s %s", name, symptom),
                                       BECAUSE, lead)
                       : lead;
    const char *takes = bl_moment_print(moment, "%s takes %s", bl_port_name(output),
                                        name + strlen(bl_port_part(need->port)->name) + 1);
    if (lead.open_pin == need->port) {
        lead.clauses = NULL;
        return bl_lead_after(moment, bl_moment_print(moment, "%s, which nothing drives", takes), "",
                             lead);
    }
    if (symptom)
        return bl_lead_after(moment, bl_moment_print(moment, "%s, which %s", takes, symptom),
                             BECAUSE, lead);
    return bl_lead_after(moment, takes, ", and ", lead);
}

static struct result search_input(struct search *search, const struct bl_port *output,
                                  struct bl_need need)
{
    const struct bl_port *port = need.port;
    need.bits = need.bits ? need.bits : all_bits(port);
    /* A fault here needs no symptom to introduce it, and hides whatever is upstream. */
    const struct bl_lead fault = search_faults(search, port, need.bits);
    struct result result = search_feeds(search, &need);
    const struct bl_eye_at eye = {port, bl_moment_reception(search->moment, port, need.receiver)};
    offer(&result, bl_lead_of_eye(search->moment, eye, result.lossy), false);
    offer(&result, bl_lead_of_baseline(search->moment, port), false);
    if (eye.reception && bl_port_channel(port))
        merge(&result, &(struct result){.lossy = eye});
    if (bl_port_def(port)->kind != BL_PIN_INTERNAL)
        result.lead = tell_of_input(search, output, &need, result.lead);
    if (fault.strength == BL_LEAD_CERTAIN)
        result.lead.strength = BL_LEAD_NONE;
    offer(&result, fault, false);
    return result;
}

/* A clock that runs says nothing about whether data is being sent. */
static struct result search_clock(struct search *search, const struct bl_port *output,
                                  const struct bl_need *need)
{
    const bool blames_line = search->blames_line;
    search->blames_line = false;
    struct result result = search_input(search, output, *need);
    search->blames_line = blames_line;
    const struct bl_sight sight = bl_moment_look(search->moment, need->port);
    const bool stays_dead = result.lead.strength == BL_LEAD_LIKELY ||
                            (result.lead.strength == BL_LEAD_SYMPTOM && !result.takes_time);
    if (!sight.is_moving && !sight.is_toggled && stays_dead)
        result.lead.strength = BL_LEAD_CERTAIN;
    if (sight.is_moving || result.flow == BL_FLOW_SENDING)
        result.flow = BL_FLOW_NONE;
    result.sender = NULL;
    return result;
}

static struct result search_data(struct search *search, const struct bl_port *output,
                                 const struct bl_need *need)
{
    const bool blames_line = search->blames_line;
    const bool is_serialized = bl_is_lane(output) && bl_port_width(need->port) > 1;
    const struct word_bits wanted = search->wanted;
    struct bl_need narrowed = *need;
    narrowed.bits = need->bits ? need->bits : all_bits(need->port);
    if (is_serialized && wanted.width == bl_port_width(need->port) && wanted.bits &&
        !(wanted.bits & ~narrowed.bits))
        narrowed.bits = wanted.bits;
    search->blames_line &= !is_serialized;
    const bl_time lock_time = search->diagnosis->lock_time;
    struct result result = search_input(search, output, narrowed);
    /* A recovered clock or a lock pin does not wait for the words, which may come by another link.
     */
    if (is_serialized && wanted.width == 1)
        search->diagnosis->lock_time = lock_time;
    search->blames_line = blames_line;
    /* A sync or an enable may well have been meant to stand still for that time. */
    if (bl_port_width(need->port) == 1 && !bl_is_lane(need->port) && search->depth == 1)
        result.lead.blocked_for = 0;
    if (blames_line && is_serialized)
        weaken(&result.lead, BL_LEAD_HINT);
    return result;
}

/* A part's outputs often share one PLL, so each time that it names counts once. */
static void add_delay(struct search *search, const struct bl_part *part, bl_time time)
{
    for (const struct delay *delay = search->delays; delay; delay = delay->next) {
        if (delay->part == part && delay->time == time)
            return;
    }
    struct delay *delay = bl_moment_allocate(search->moment, sizeof *delay);
    *delay = (struct delay){part, time, search->delays};
    search->delays = delay;
    if (search->depth == 1)
        search->diagnosis->own_lock_time = BL_MAX(search->diagnosis->own_lock_time, time);
    search->diagnosis->lock_time = BL_MIN(search->diagnosis->lock_time + time, BL_TIME_LIMIT);
}

static struct result search_needs(struct search *search, const struct bl_port *output,
                                  const struct bl_account *account)
{
    struct result result = {{BL_LEAD_NONE}};
    bool sends_anyway = false;
    for (const struct bl_stated_need *stated = account->needs; stated; stated = stated->next) {
        const struct bl_need *need = &stated->need;
        struct result upstream = {.takes_time = need->kind == BL_NEED_TIME};
        if (need->kind == BL_NEED_TIME)
            add_delay(search, bl_port_part(output), need->time);
        else if (need->kind == BL_NEED_NOTHING)
            sends_anyway = true;
        else if (need->kind == BL_NEED_CLOCK)
            upstream = search_clock(search, output, need);
        else if (need->kind != BL_NEED_UNUSED)
            upstream = search_data(search, output, need);
        merge(&result, &upstream);
    }
    for (const struct bl_stated_need *stated = account->needs; stated && !result.flow;
         stated = stated->next) {
        if (stated->need.kind == BL_NEED_UNUSED &&
            search_input(search, output, stated->need).flow == BL_FLOW_SENDING)
            result.flow = BL_FLOW_SENDING;
    }
    if (sends_anyway && !result.flow)
        merge(&result, &(struct result){.flow = BL_FLOW_SENDING, .sender = output});
    return result;
}

/* "tx is powered down, because tx.PWDNN is low, because ...". */
static struct bl_lead follow_blame(struct search *search, const struct bl_stated_blame *blame,
                                   enum bl_strength strength, bool *switched_off)
{
    struct bl_moment *moment = search->moment;
    const struct bl_lead own = bl_lead_new(moment, strength, blame->text);
    *switched_off = blame->cause == BL_CAUSE_OFF;
    if (!blame->pin)
        return own;
    const struct bl_need need = {BL_NEED_DATA, blame->pin, .bits = all_bits(blame->pin)};
    const struct bl_lead fault = search_faults(search, blame->pin, need.bits);
    const bool blames_line = search->blames_line;
    search->blames_line = false;
    const struct result deeper = search_feeds(search, &need);
    search->blames_line = blames_line;
    const char *level = bl_moment_print(moment, "%s %s", bl_port_name(blame->pin),
                                        level_of(bl_moment_look(moment, blame->pin).reading));
    const struct bl_feed feed = bl_port_feed_count(blame->pin)
                                    ? bl_moment_feed(moment, blame->pin, 0, need.bits)
                                    : (struct bl_feed){0};
    struct bl_lead lead;
    const enum bl_strength enough = deeper.feeds_back ? BL_LEAD_LIKELY : BL_LEAD_RECENT;
    if (fault.strength >= BL_LEAD_LIKELY ||
        (deeper.lead.open_pin != blame->pin && deeper.lead.strength >= enough)) {
        lead = bl_lead_after(moment, level, BECAUSE,
                             fault.strength >= BL_LEAD_LIKELY ? fault : deeper.lead);
        *switched_off = false;
    } else if (feed.output) {
        lead = bl_lead_after(
            moment, level, ", as ",
            bl_lead_new(moment, strength,
                        bl_moment_print(moment, "%s drives it%s", name_of(&feed),
                                        deeper.feeds_back ? " while this link is down" : "")));
        /* Then it is more likely an effect than the cause. */
        strength = deeper.feeds_back ? BL_MIN(strength, BL_LEAD_SYMPTOM) : strength;
    } else {
        lead = bl_lead_new(moment, strength, level);
        lead.advice = own.advice;
    }
    lead.strength = strength;
    return bl_lead_after(moment, own.clauses->text, BECAUSE, lead);
}

static void weigh_blame(struct search *search, const struct bl_stated_blame *blame,
                        struct result *result)
{
    static const enum bl_strength strengths[] = {
        [BL_CAUSE_OFF] = BL_LEAD_CERTAIN,     [BL_CAUSE_STOPS] = BL_LEAD_CERTAIN,
        [BL_CAUSE_REPLACES] = BL_LEAD_LIKELY, [BL_CAUSE_UNLOCKED] = BL_LEAD_SYMPTOM,
        [BL_CAUSE_HINT] = BL_LEAD_HINT,       [BL_CAUSE_RESTS] = BL_LEAD_SYMPTOM,
        [BL_CAUSE_TURNED] = BL_LEAD_CERTAIN};
    if (blame->cause == BL_CAUSE_REPLACES && search->blames_line)
        return;
    /* A sink that has been sent too little to lock to has no such excuse if the path is broken. */
    if (blame->cause == BL_CAUSE_RESTS && search->depth == 1 &&
        result->lead.strength >= BL_LEAD_LIKELY)
        return;
    bool switched_off;
    struct bl_lead lead = follow_blame(search, blame, strengths[blame->cause], &switched_off);
    const struct bl_lead upstream = result->lead;
    if (blame->cause == BL_CAUSE_RESTS)
        result->flow = BL_FLOW_RESTING;
    if (blame->cause == BL_CAUSE_TURNED)
        result->flow = BL_FLOW_TURNED;
    if (blame->cause == BL_CAUSE_STOPS && !blame->pin && upstream.strength == BL_LEAD_LIKELY) {
        /* As when a `ppm` fault puts a line out of range. */
        lead = bl_lead_after(search->moment, lead.clauses->text, BECAUSE, upstream);
        lead.strength = BL_LEAD_CERTAIN;
    } else if (blame->cause == BL_CAUSE_REPLACES && !blame->pin && upstream.blocked_for) {
        /* As when a clock has come back in another phase. */
        const char *advice = lead.advice;
        lead = bl_lead_after(search->moment, lead.clauses->text, ", after ", upstream);
        lead.strength = BL_LEAD_LIKELY;
        lead.advice = advice;
    } else if (blame->cause == BL_CAUSE_UNLOCKED && upstream.strength == BL_LEAD_HINT) {
        lead = bl_lead_after(search->moment, lead.clauses->text, PERHAPS_BECAUSE, upstream);
        lead.strength = BL_LEAD_SYMPTOM;
    } else if ((blame->cause != BL_CAUSE_STOPS || blame->pin) && lead.strength == BL_LEAD_CERTAIN) {
        result->lead.strength = BL_LEAD_NONE;
    }
    offer(result, lead, switched_off);
}

static const struct bl_stated_blame *find_blame(const struct bl_account *account,
                                                enum bl_cause cause)
{
    const struct bl_stated_blame *blame = account->blames;
    while (blame && blame->cause != cause)
        blame = blame->next;
    return blame;
}

static void weigh_setting(const struct search *search, const struct bl_port *output,
                          const struct bl_account *account, struct result *result)
{
    note_change(search, account->set_at);
    if (!account->setting || !search->locked_at || account->set_at < search->locked_at)
        return;
    const bool is_pin = bl_port_def(account->setting)->kind != BL_PIN_INTERNAL;
    const struct bl_stated_need *chosen = account->needs;
    while (chosen && chosen->need.kind != BL_NEED_CHOSEN)
        chosen = chosen->next;
    const struct bl_shown when = bl_show_time(account->set_at);
    struct bl_lead lead = bl_lead_new(
        search->moment, BL_LEAD_RECENT,
        is_pin ? bl_moment_print(search->moment, "%s changed at %s", bl_port_name(account->setting),
                                 when.text)
        : chosen && bl_is_lane(output)
            ? bl_moment_print(search->moment, "%s was set to take %s at %s", bl_port_name(output),
                              bl_port_name(chosen->need.port), when.text)
            : bl_moment_print(search->moment, "the settings of %s changed at %s",
                              bl_port_part(output)->name, when.text));
    lead.time = account->set_at;
    offer(result, lead, false);
}

/* For a part that has no hook: a steady input may be what blocks the others. */
static void guess_what_blocks(struct search *search, const struct bl_port *output,
                              const struct bl_account *account, struct result *result)
{
    const struct bl_sight sight = bl_moment_look(search->moment, output);
    if (sight.is_moving || sight.is_toggled)
        return;
    const struct bl_port *steady = NULL;
    bool is_fed = false;
    for (const struct bl_stated_need *stated = account->needs; stated; stated = stated->next) {
        const struct bl_port *port = stated->need.port;
        if (port && bl_moment_look(search->moment, port).is_moving)
            is_fed = true;
        else if (port && bl_port_width(port) == 1 && bl_port_def(port)->kind == BL_PIN_LOGIC)
            steady = port;
    }
    if (!is_fed || !steady)
        return;
    const struct bl_stated_blame blame = {
        BL_CAUSE_STOPS, steady,
        bl_moment_print(search->moment, "%s stands still", bl_port_name(output))};
    bool switched_off;
    offer(result, follow_blame(search, &blame, BL_LEAD_LIKELY, &switched_off), false);
}

/* Every source has `done` and `paused`. */
static const char *rest_of(const struct search *search, const struct bl_part *part)
{
    const struct bl_counter_def *counters = part->type->counters;
    if (!part->type->play || !counters || counters[0].kind != BL_COUNTER_STATE ||
        strcmp(counters[0].name, "done") != 0)
        return NULL;
    const struct bl_deed *played = last_deed(search, part, BL_DEED_PLAY);
    if (bl_option_if_any(part, "paused")->integer && !played)
        return "is paused";
    if (played) {
        search->diagnosis->played_at = BL_MAX(search->diagnosis->played_at, played->time);
        note_change(search, played->time);
    }
    return bl_moment_look(search->moment, bl_part_counter_pin(part, 0).port).reading.value
               ? "has finished"
               : NULL;
}

static void weigh_power(const struct search *search, const struct bl_port *output,
                        struct result *result)
{
    const struct bl_part *part = bl_port_part(output);
    const struct bl_deed *off = last_deed(search, part, BL_DEED_POWER_OFF);
    const struct bl_deed *on = last_deed(search, part, BL_DEED_POWER_ON);
    if (!off)
        return;
    note_disturbance(search, off->time);
    const char *who = bl_port_def(output)->kind == BL_PIN_INTERNAL
                          ? part->name
                          : bl_moment_print(search->moment, "%s, which drives %s,", part->name,
                                            bl_port_name(output));
    if (!on || on < off) {
        result->lead = bl_lead_new(search->moment, BL_LEAD_CERTAIN,
                                   bl_moment_print(search->moment, "%s has had no power since %s",
                                                   who, bl_show_time(off->time).text));
        result->switched_off = false;
        /* It can no longer say what it would have sent. */
        result->flow = result->flow == BL_FLOW_RESTING ? BL_FLOW_RESTING : BL_FLOW_SENDING;
        return;
    }
    note_change(search, on->time);
    if (on->time < search->locked_at)
        return;
    struct bl_lead lead =
        bl_lead_new(search->moment, BL_LEAD_RECENT,
                    bl_moment_print(search->moment, "%s lost power from %s to %s", who,
                                    bl_show_time(off->time).text, bl_show_time(on->time).text));
    lead.time = on->time;
    lead.blocked_for = on->time - BL_MAX(off->time, search->locked_at);
    const struct bl_lead own = result->lead;
    if (!result->switched_off || own.clauses->next) {
        offer(result, lead, false);
        return;
    }
    /* The part has forgotten its settings. */
    result->lead = bl_lead_after(search->moment, own.clauses->text, ", after ", lead);
    result->lead.strength = own.strength;
    result->lead.advice = own.advice;
    result->switched_off = false;
}

static struct result examine_output(struct search *search, const struct bl_port *output,
                                    uint32_t bits)
{
    const struct bl_part *part = bl_port_part(output);
    const struct bl_account account = bl_moment_ask(search->moment, output);
    const bool blames_line = search->blames_line;
    const struct word_bits wanted = search->wanted;
    const struct bl_stated_blame *stop = find_blame(&account, BL_CAUSE_STOPS);
    search->blames_line |= find_blame(&account, BL_CAUSE_UNLOCKED) || (stop && !stop->pin);
    /* To a chip's clocks and status pins, any words are as good as others. */
    search->blames_line |= part->type->is_chip && bl_port_width(output) == 1 && !bl_is_lane(output);
    if (!bl_is_lane(output))
        search->wanted = (struct word_bits){bl_port_width(output), bits};
    struct result result = search_needs(search, output, &account);
    search->blames_line = blames_line;
    search->wanted = wanted;
    if (search->depth == 1 && find_blame(&account, BL_CAUSE_OFF))
        search->diagnosis->is_off = true;

    for (const struct bl_stated_blame *blame = account.blames; blame; blame = blame->next)
        weigh_blame(search, blame, &result);
    if (account.is_guessed) {
        guess_what_blocks(search, output, &account, &result);
        result.lead.is_guess = result.takes_time = true;
    }
    weigh_setting(search, output, &account, &result);
    const char *rest = rest_of(search, part);
    if (rest)
        weigh_blame(
            search,
            &(struct bl_stated_blame){BL_CAUSE_RESTS, NULL,
                                      bl_moment_print(search->moment, "%s %s", part->name, rest)},
            &result);
    weigh_power(search, output, &result);

    /* A fault on a receiver's status pin does not touch its lock. */
    const struct bl_lead fault =
        search->depth > 1 ? search_faults(search, output, bits) : (struct bl_lead){BL_LEAD_NONE};
    if (fault.strength == BL_LEAD_CERTAIN)
        result.lead.strength = BL_LEAD_NONE;
    offer(&result, fault, false);
    return result;
}

static bool can_reuse(const struct search *search, const struct visit *visit, uint32_t bits)
{
    return visit->bits == bits &&
           (!bl_is_lane(visit->output) || visit->wanted.bits == search->wanted.bits) &&
           (!visit->is_cut_short || search->visit_count > THOROUGH_VISITS);
}

static struct result search_output(struct search *search, const struct bl_port *output,
                                   uint32_t bits)
{
    for (const struct visit *visit = search->visits; visit; visit = visit->next) {
        if (visit->output == output && visit->is_open) {
            search->looped_to = BL_MIN(search->looped_to, visit->depth);
            return (struct result){.feeds_back = true};
        }
        if (visit->output == output && can_reuse(search, visit, bits))
            return visit->result;
    }
    if (search->depth == DEEPEST_SEARCH)
        return (struct result){.flow = BL_FLOW_SENDING, .takes_time = true};
    struct visit *visit = bl_moment_allocate(search->moment, sizeof *visit);
    *visit = (struct visit){
        output, bits, search->wanted, ++search->depth, .is_open = true, .next = search->visits};
    search->visits = visit;
    search->visit_count++;
    const uint32_t looped_to = search->looped_to;
    search->looped_to = visit->depth;
    visit->result = examine_output(search, output, bits);
    visit->result.feeds_back = visit->is_cut_short = search->looped_to < visit->depth;
    visit->is_open = false;
    search->looped_to = BL_MIN(search->looped_to, looped_to);
    search->depth--;
    return visit->result;
}

struct bl_diagnosis bl_diagnose(struct bl_moment *moment, const struct bl_deeds *deeds,
                                const struct bl_port *port, bl_time locked_at)
{
    struct bl_diagnosis diagnosis = {0};
    const bool is_wire = bl_is_lane(port);
    struct search search = {moment,
                            deeds,
                            bl_moment_time(moment),
                            locked_at,
                            &diagnosis,
                            .depth = is_wire,
                            .blames_line = is_wire};
    const struct result result =
        is_wire ? search_input(&search, port, (struct bl_need){BL_NEED_DATA, port})
                : search_output(&search, port, all_bits(port));
    diagnosis.lead = result.lead;
    diagnosis.flow = result.flow;
    diagnosis.is_switched_off = result.switched_off;
    diagnosis.sender = result.sender;
    return diagnosis;
}
