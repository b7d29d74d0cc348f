#include "rules/links.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/append.h"
#include "rules/search.h"

const struct bl_rule bl_link_down_rule = {
    BL_LINK_DOWN, BL_INFERRED,
    "With something sending toward it, it has lock at the end of the run, and kept it for each "
    "check on its errors",
    "Dead links"};

/* A receiver may lock for a moment on its way out of a fault, and then drop again. */
#define SHORTEST_SOUND_LOCK (20 * BL_US)

/*
 * Data counts as stopped once it has been blocked for the receiver's time to lock, divided by
 * this. For most receivers that is 64 words.
 */
enum { BLOCKED_SHARE = 16 };

enum excuse {
    NO_EXCUSE,
    RESTING, /* its source had finished or was paused */
    LOCKING, /* it was cleared while it had time left to lock */
    UNUSED   /* the receiver was turned off */
};

/* A time with no lock. The cause is found when it begins, as it may be gone by the end. */
struct gap {
    bl_time from;
    bl_time until; /* BL_NEVER while it lasts */
    enum excuse excuse;
    bl_time lock_due;              /* for LOCKING */
    char cause[BL_LINK_TEXT_SIZE]; /* blank if it was not looked for */
    bool is_explained;             /* the cause is more than a symptom */
};

struct bl_watched_link {
    struct bl_links *links;
    struct bl_port *port;
    struct bl_watch *watch;
    char letter; /* of a chip's channel, or 0 */
    bool is_wire;

    bool has_locked;
    bl_time locked_at; /* the last time */
    bl_time sound_at;  /* when its last lock that lasted began; older faults are no cause */
    struct gap gap;    /* the last */
    bool has_outage;
    struct gap outage;  /* the first gap since the clear that is over and had no excuse */
    bl_time raised_for; /* the start of the gap that the last finding told of, or -1 */
    bl_time cleared_at;
    bool must_explain; /* a check has failed for want of anything to check */
    bool fails_check;
};

static struct bl_diagnosis diagnose(const struct bl_watched_link *link, struct bl_moment *moment)
{
    return bl_diagnose(moment, &link->links->deeds, link->port, link->sound_at);
}

static void write_cause(const struct bl_diagnosis *diagnosis, char *text, size_t size)
{
    *text = 0;
    if (diagnosis->lead.strength > BL_LEAD_HINT) {
        bl_lead_write(&diagnosis->lead, text, size);
        return;
    }
    if (diagnosis->sender)
        bl_append(text, size, "what %s sends reaches it, but is not what it can lock to",
                  bl_port_name(diagnosis->sender));
    else
        bl_append(text, size, "nothing that it can lock to reaches it");
    if (diagnosis->lead.strength) {
        bl_append(text, size, ", perhaps because ");
        bl_lead_write(&diagnosis->lead, text, size);
    } else {
        bl_append(text, size, ". Check that both ends have one coding, width and bit order.");
    }
}

static bl_time lock_due(const struct bl_diagnosis *diagnosis)
{
    if (diagnosis->lead.strength == BL_LEAD_CERTAIN)
        return BL_LONG_AGO;
    return diagnosis->changed_at + diagnosis->lock_time;
}

static bool is_excused(const struct bl_watched_link *link, const struct bl_diagnosis *diagnosis,
                       bl_time time)
{
    switch (link->gap.excuse) {
    case RESTING:
        return diagnosis->flow == BL_FLOW_RESTING ||
               time <= diagnosis->played_at + diagnosis->lock_time;
    case LOCKING:
        return time <= link->gap.lock_due;
    case UNUSED:
        return diagnosis->is_off || time <= diagnosis->changed_at + diagnosis->lock_time;
    case NO_EXCUSE:
        break;
    }
    return false;
}

static void begin_gap(struct bl_watched_link *link, const struct bl_diagnosis *diagnosis,
                      enum excuse excuse)
{
    const bool has_power = bl_part_is_powered(bl_port_part(link->port));
    link->gap.excuse = diagnosis->flow == BL_FLOW_RESTING                   ? RESTING
                       : diagnosis->is_off && has_power                     ? UNUSED
                       : diagnosis->flow == BL_FLOW_TURNED && link->is_wire ? UNUSED
                                                                            : excuse;
    link->gap.lock_due = lock_due(diagnosis);
    link->gap.is_explained = diagnosis->lead.strength > BL_LEAD_SYMPTOM;
    write_cause(diagnosis, link->gap.cause, sizeof link->gap.cause);
}

static void end_gap(struct bl_watched_link *link, struct bl_moment *moment)
{
    link->gap.until = bl_moment_time(moment);
    if (link->gap.excuse != NO_EXCUSE) {
        const struct bl_diagnosis diagnosis = diagnose(link, moment);
        if (is_excused(link, &diagnosis, link->gap.until))
            return;
    }
    link->has_outage = true;
    link->outage = link->gap;
}

/* One outage fails a check as well as many, so a link that keeps dropping costs no searches. */
static void changed(void *context, struct bl_moment *moment, bool is_up)
{
    struct bl_watched_link *link = context;
    if (is_up) {
        if (link->has_locked && !link->has_outage)
            end_gap(link, moment);
        link->has_locked = true;
        link->locked_at = bl_moment_time(moment);
        return;
    }
    link->gap.from = bl_moment_time(moment);
    if (!link->sound_at || link->gap.from - link->locked_at > SHORTEST_SOUND_LOCK)
        link->sound_at = link->locked_at;
    link->gap.until = BL_NEVER;
    link->gap.excuse = NO_EXCUSE;
    link->gap.cause[0] = 0;
    link->gap.is_explained = false;
    if (!link->has_outage) {
        const struct bl_diagnosis diagnosis = diagnose(link, moment);
        begin_gap(link, &diagnosis, NO_EXCUSE);
    }
}

static void raise_once(struct bl_watched_link *link, bl_time from, const char *state,
                       const char *cause)
{
    if (link->raised_for >= from)
        return;
    link->raised_for = from;
    struct bl_part *part = bl_port_part(link->port);
    char text[BL_LINK_TEXT_SIZE] = "";
    if (link->letter)
        bl_append(text, sizeof text, "Receiver %c of ", link->letter);
    bl_append(text, sizeof text, "%s %s: %s", link->is_wire ? bl_port_name(link->port) : part->name,
              state, cause);
    bl_part_raise_rule(part, &bl_link_down_rule, from, text);
}

static void tell(struct bl_watched_link *link, const struct gap *gap, const char *cause)
{
    char text[BL_LINK_TEXT_SIZE] = "";
    const size_t size = sizeof text;
    const char *what = link->is_wire ? "bits" : "lock";
    if (!link->has_locked)
        bl_append(text, size, "has never had %s", what);
    else if (gap->until == BL_NEVER)
        bl_append(text, size, "has had no %s since %s", what, bl_show_time(gap->from).text);
    else
        bl_append(text, size, "had no %s for %s from %s", what,
                  bl_show_time(gap->until - gap->from).text, bl_show_time(gap->from).text);
    raise_once(link, gap->from, text, cause);
}

/*
 * Lock does not show that data flows: a transmitter whose bus is frozen still sends valid
 * characters, and a PLL locks to noise. Raises the finding if something is sure to be blocking the
 * path of a link that has lock or, with `for_check`, if something did since the last clear.
 */
static bool is_starved(struct bl_watched_link *link, struct bl_moment *moment, bool for_check)
{
    if (link->is_wire)
        return false;
    const bl_time since = BL_MAX(link->locked_at, link->cleared_at);
    const struct bl_diagnosis diagnosis =
        bl_diagnose(moment, &link->links->deeds, link->port, since);
    const struct bl_lead *lead = &diagnosis.lead;
    const bl_time noticed_after = diagnosis.own_lock_time / BLOCKED_SHARE;
    if (diagnosis.flow != BL_FLOW_SENDING || diagnosis.is_off || lead->is_guess || !noticed_after)
        return false;
    /* A chip that has a sound line has done its job, as in a self-test, unless a check asks more.
     */
    if (!for_check && bl_port_part(link->port)->type->is_chip && !lead->is_noise)
        return false;
    const enum bl_strength enough = link->must_explain ? BL_LEAD_LIKELY : BL_LEAD_CERTAIN;
    const bool is_blocked =
        lead->strength >= enough && bl_moment_time(moment) - diagnosis.disturbed_at > noticed_after;
    const bool was_blocked = for_check && lead->strength == BL_LEAD_RECENT &&
                             lead->blocked_for > noticed_after && lead->time > diagnosis.played_at;
    if (!is_blocked && !was_blocked)
        return false;
    char cause[BL_LINK_TEXT_SIZE];
    write_cause(&diagnosis, cause, sizeof cause);
    if (is_blocked)
        raise_once(link, diagnosis.disturbed_at, "has lock, but gets no data", cause);
    else
        raise_once(link, lead->time - lead->blocked_for, "kept lock, but got no data", cause);
    return true;
}

/* What keeps the link down is told, unless only what brought it down is known. */
static void tell_of_present(struct bl_watched_link *link, const struct bl_diagnosis *diagnosis)
{
    char cause[BL_LINK_TEXT_SIZE];
    write_cause(diagnosis, cause, sizeof cause);
    if (link->gap.is_explained && diagnosis->lead.strength <= BL_LEAD_SYMPTOM)
        bl_append(cause, sizeof cause, " When it went down, %s", link->gap.cause);
    const bool is_stale = diagnosis->flow == BL_FLOW_RESTING && link->gap.cause[0];
    tell(link, &link->gap, is_stale ? link->gap.cause : cause);
}

static bool should_have_lock(const struct bl_watched_link *link,
                             const struct bl_diagnosis *diagnosis, bl_time now)
{
    const struct bl_part *part = bl_port_part(link->port);
    if (part->type->is_chip && (diagnosis->is_off || !bl_part_is_powered(part)))
        return false;
    if (now <= lock_due(diagnosis))
        return false;
    switch (diagnosis->flow) {
    case BL_FLOW_SENDING:
        return true;
    case BL_FLOW_RESTING:
        /* A source that finishes does not mend what died while it was sending. */
        return link->has_locked && link->gap.excuse == NO_EXCUSE && link->gap.cause[0];
    case BL_FLOW_NONE:
        /* Something was sending. Only a chip may outlast a transmitter that was turned off. */
        return link->has_locked && !(part->type->is_chip && diagnosis->is_switched_off);
    case BL_FLOW_TURNED:
        break;
    }
    return false;
}

/* Whether it is plain why a receiver has had nothing to check. */
static bool can_explain(const struct bl_watched_link *link, const struct bl_diagnosis *diagnosis,
                        bl_time now)
{
    const bool is_spare_channel =
        link->letter && !link->has_locked && diagnosis->is_off && diagnosis->flow == BL_FLOW_NONE;
    return !is_spare_channel && (diagnosis->lead.open_pin || now > lock_due(diagnosis)) &&
           (diagnosis->flow == BL_FLOW_NONE || diagnosis->flow == BL_FLOW_SENDING);
}

static void judge_for_check(void *context, struct bl_moment *moment, bool is_up)
{
    struct bl_watched_link *link = context;
    link->fails_check = link->has_outage;
    if (link->has_outage) {
        tell(link, &link->outage, link->outage.cause);
    } else if (is_up) {
        link->fails_check = is_starved(link, moment, true);
    } else {
        const bl_time now = bl_moment_time(moment);
        const struct bl_diagnosis diagnosis = diagnose(link, moment);
        link->fails_check = link->has_locked ? !is_excused(link, &diagnosis, now)
                                             : should_have_lock(link, &diagnosis, now);
        if (link->fails_check || (link->must_explain && can_explain(link, &diagnosis, now)))
            tell_of_present(link, &diagnosis);
    }
}

static void judge_at_end(void *context, struct bl_moment *moment, bool is_up)
{
    struct bl_watched_link *link = context;
    if (is_up) {
        is_starved(link, moment, false);
        return;
    }
    const struct bl_diagnosis diagnosis = diagnose(link, moment);
    if (should_have_lock(link, &diagnosis, bl_moment_time(moment)))
        tell_of_present(link, &diagnosis);
}

/* A link that is down but healing may finish locking, as when a script clears just after a fault.
 */
static void forget_outages(void *context, struct bl_moment *moment, bool is_up)
{
    struct bl_watched_link *link = context;
    link->has_outage = false;
    link->cleared_at = bl_moment_time(moment);
    if (is_up || !link->has_locked)
        return;
    const struct bl_diagnosis diagnosis = diagnose(link, moment);
    begin_gap(link, &diagnosis, LOCKING);
    link->gap.lock_due = BL_MAX(link->gap.lock_due, bl_moment_time(moment));
}

/* Counts the receivers of a part, and describes them if `into` is not NULL. */
static size_t list_receivers(const struct bl_part *part, struct bl_watched_link *into)
{
    const struct bl_part_type *type = part->type;
    for (size_t i = 0; type->lock && type->counters && type->counters[i].name; i++) {
        if (strcmp(type->counters[i].name, type->lock) != 0)
            continue;
        if (into)
            into->port = bl_part_counter_pin(part, i).port;
        return 1;
    }
    uint32_t count = 0;
    for (struct bl_port *port; type->lock && (port = bl_port_if_any(part, type->lock, count));
         count++) {
        const char *letters = bl_port_def(port)->letters;
        if (into)
            into[count] =
                (struct bl_watched_link){.port = port, .letter = letters ? letters[count] : 0};
    }
    return count;
}

bool bl_links_start(struct bl_links *links, struct bl_sim *sim, struct bl_error *error)
{
    size_t wire_count = 0, count = 0;
    struct bl_port *const *wires = bl_sim_lossy_ports(sim, &wire_count);
    for (size_t i = 0; i < bl_sim_part_count(sim); i++)
        count += list_receivers(bl_sim_part_at(sim, i), NULL);
    if (!(links->items = calloc(count + wire_count + 1, sizeof *links->items)))
        return bl_out_of_memory(error);
    for (size_t i = 0; i < bl_sim_part_count(sim); i++)
        links->count += list_receivers(bl_sim_part_at(sim, i), links->items + links->count);
    for (size_t i = 0; i < wire_count; i++)
        links->items[links->count++] = (struct bl_watched_link){.port = wires[i], .is_wire = true};
    for (struct bl_watched_link *link = links->items; link < links->items + links->count; link++) {
        link->links = links;
        link->gap.until = BL_NEVER;
        link->raised_for = -1;
        link->watch = bl_sim_watch(link->port, changed, link);
    }
    return bl_sim_is_sound(sim, error);
}

void bl_links_free(struct bl_links *links)
{
    free(links->items);
    free(links->deeds.list.items);
}

void bl_links_copy_state(struct bl_links *links, struct bl_copier *copier)
{
    bl_copy(copier, links->items, links->count * sizeof *links->items);
    BL_COPY_ITEMS(copier, links->deeds.list);
}

bool bl_links_note(struct bl_links *links, struct bl_deed deed)
{
    return BL_PUSH(links->deeds.list, deed);
}

void bl_links_clear(struct bl_links *links, const struct bl_part *part)
{
    for (size_t i = 0; i < links->count; i++) {
        if (bl_port_part(links->items[i].port) == part)
            bl_watch_now(links->items[i].watch, forget_outages);
    }
}

static bool check(struct bl_watched_link *link, bool must_explain)
{
    link->must_explain = must_explain;
    link->fails_check = false;
    bl_watch_now(link->watch, judge_for_check);
    link->must_explain = false;
    return !link->fails_check;
}

/* A chip's counter is for all its channels, unless its name ends with one: "bist_errors_a". */
static bool counts_for(const struct bl_watched_link *link, const char *counter)
{
    const char *suffix = strrchr(counter, '_');
    return !link->letter || !suffix || strlen(suffix) != 2 ||
           toupper((unsigned char)suffix[1]) == link->letter;
}

bool bl_links_check_counter(struct bl_links *links, const struct bl_part *part, const char *counter,
                            bool has_checked)
{
    bool was_up = true;
    for (size_t i = 0; i < links->count; i++) {
        struct bl_watched_link *link = &links->items[i];
        if (!link->is_wire && bl_port_part(link->port) == part && counts_for(link, counter))
            was_up &= check(link, !has_checked);
    }
    return was_up;
}

bool bl_links_check_wire(struct bl_links *links, const struct bl_port *port)
{
    for (size_t i = 0; i < links->count; i++) {
        if (links->items[i].port == port)
            return check(&links->items[i], false);
    }
    return true;
}

void bl_links_finish(struct bl_links *links)
{
    for (size_t i = 0; i < links->count; i++) {
        if (!links->items[i].is_wire)
            bl_watch_now(links->items[i].watch, judge_at_end);
    }
}

bl_time bl_links_down_since(const struct bl_links *links, const struct bl_part *part, bl_time after)
{
    bl_time since = BL_NEVER;
    for (size_t i = 0; i < links->count; i++) {
        const struct bl_watched_link *link = &links->items[i];
        if (!link->has_locked || (part && bl_port_part(link->port) != part))
            continue;
        const bool is_down = link->gap.until == BL_NEVER && link->gap.from >= link->locked_at;
        if (link->has_outage && link->outage.from > after)
            since = BL_MIN(since, link->outage.from);
        else if (is_down && link->gap.from > after)
            since = BL_MIN(since, link->gap.from);
    }
    return since;
}

bool bl_links_have_locked(const struct bl_links *links, const struct bl_part *part)
{
    for (size_t i = 0; i < links->count; i++) {
        const struct bl_watched_link *link = &links->items[i];
        if (!link->is_wire && link->has_locked && bl_port_part(link->port) == part)
            return true;
    }
    return false;
}
