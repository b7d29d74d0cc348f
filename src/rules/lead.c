/* Weighs and words the causes that any wire can have. */
#include "rules/lead.h"

#include <math.h>
#include <string.h>

#include "base/append.h"

/* Bit error ratios: one that leaves no framing, one that breaks lock, and one that is of note. */
#define HOPELESS_BER 0.05
#define HARMFUL_BER 1e-4
#define NOTABLE_BER 1e-9

/* A chain is told by its first clause and its last few. */
enum { LAST_CLAUSES = 3 };

struct bl_lead bl_lead_new(struct bl_moment *moment, enum bl_strength strength, const char *text)
{
    const char *stop = strstr(text, ". ");
    struct bl_clause *clause = bl_moment_allocate(moment, sizeof *clause);
    clause->text = stop ? bl_moment_print(moment, "%.*s", (int)(stop - text), text) : text;
    return (struct bl_lead){strength, clause, stop ? stop + 2 : NULL};
}

struct bl_lead bl_lead_after(struct bl_moment *moment, const char *effect, const char *joint,
                             struct bl_lead cause)
{
    struct bl_clause *clause = bl_moment_allocate(moment, sizeof *clause);
    *clause = (struct bl_clause){effect, joint, cause.clauses};
    cause.clauses = clause;
    cause.open_pin = NULL;
    return cause;
}

void bl_lead_offer(struct bl_lead *best, struct bl_lead other)
{
    if (other.strength > best->strength ||
        (other.strength == best->strength && other.strength == BL_LEAD_RECENT &&
         other.time > best->time))
        *best = other;
}

void bl_lead_write(const struct bl_lead *lead, char *text, size_t size)
{
    size_t left = 0;
    for (const struct bl_clause *clause = lead->clauses; clause; clause = clause->next)
        left++;
    for (const struct bl_clause *clause = lead->clauses; clause; clause = clause->next, left--) {
        if (clause == lead->clauses || left <= LAST_CLAUSES)
            bl_append(text, size, "%s%s", clause->text, clause->next ? clause->joint : ".");
    }
    if (lead->advice)
        bl_append(text, size, " %s", lead->advice);
}

bl_time bl_deed_ends(const struct bl_deed *deed)
{
    if (deed->fault.kind == BL_FAULT_FLIP || deed->fault.kind == BL_FAULT_SLIP)
        return deed->time;
    return deed->fault.duration >= BL_NEVER ? BL_NEVER : deed->time + deed->fault.duration;
}

static enum bl_strength strength_of_errors(double ratio)
{
    return ratio >= HOPELESS_BER  ? BL_LEAD_CERTAIN
           : ratio >= HARMFUL_BER ? BL_LEAD_LIKELY
           : ratio >= NOTABLE_BER ? BL_LEAD_HINT
                                  : BL_LEAD_NONE;
}

static bool blocks(const struct bl_fault *fault)
{
    return fault->kind == BL_FAULT_CUT || fault->kind == BL_FAULT_STOP;
}

static enum bl_strength strength_of_lasting(const struct bl_fault *fault, bool on_every_bit)
{
    if (fault->kind == BL_FAULT_BER)
        return BL_MIN(strength_of_errors(fault->amount), BL_LEAD_LIKELY);
    return blocks(fault) && on_every_bit ? BL_LEAD_CERTAIN : BL_LEAD_LIKELY;
}

static const char *name_fault(struct bl_moment *moment, const struct bl_fault *fault)
{
    const char *name = bl_fault_name(fault->kind);
    if (fault->kind == BL_FAULT_INVERT)
        return "an `invert` fault";
    if (blocks(fault))
        return bl_moment_print(moment, "a `%s` fault", name);
    return bl_moment_print(moment, "a `%s: %g` fault", name, fault->amount);
}

struct bl_lead bl_lead_of_fault(struct bl_moment *moment, const struct bl_deed *deed, uint32_t bits,
                                bl_time locked_at)
{
    const uint32_t hit = (uint32_t)(bl_low_mask(deed->pin.width) << deed->pin.shift);
    const bl_time ends = bl_deed_ends(deed);
    const bool lasts = ends > bl_moment_time(moment);
    /* A few wrong bits can end a lock, but cannot keep a link from ever having one. */
    const bool is_harmless = !locked_at && ends == deed->time;
    if (!(hit & bits) || ends < locked_at || is_harmless)
        return (struct bl_lead){BL_LEAD_NONE};
    const struct bl_shown_pin pin = bl_show_pin(deed->pin);
    const char *fault = name_fault(moment, &deed->fault);
    if (lasts)
        return bl_lead_new(moment, strength_of_lasting(&deed->fault, !(bits & ~hit)),
                           bl_moment_print(moment, "%s has had %s since %s", pin.text, fault,
                                           bl_show_time(deed->time).text));
    struct bl_lead lead = bl_lead_new(
        moment, BL_LEAD_RECENT,
        ends == deed->time
            ? bl_moment_print(moment, "%s had %s at %s", pin.text, fault, bl_show_time(ends).text)
            : bl_moment_print(moment, "%s had %s for %s from %s", pin.text, fault,
                              bl_show_time(ends - deed->time).text, bl_show_time(deed->time).text));
    lead.time = ends;
    if (blocks(&deed->fault) && !(bits & ~hit))
        lead.blocked_for = ends - BL_MAX(deed->time, locked_at);
    return lead;
}

static const char *describe_channel(const struct bl_port *port)
{
    return bl_channel_description(bl_port_channel(port));
}

static struct bl_lead describe_eye(struct bl_moment *moment, struct bl_eye_at here,
                                   struct bl_eye_at lossy)
{
    const struct bl_reception *reception = here.reception;
    const char *name = bl_port_name(here.port);
    const char *advice = "Shorten the channel, or equalise it.";
    /* An eye's ratio includes the errors of the wires before it. */
    if (!reception || reception->eye.ber < fmax(NOTABLE_BER, 2 * reception->earlier_ber))
        return (struct bl_lead){BL_LEAD_NONE};
    const enum bl_strength strength = strength_of_errors(reception->eye.ber);
    const char *closed = bl_moment_print(
        moment, "the eye at %s is closed (a bit error ratio of %.1e)", name, reception->eye.ber);
    const double reach = reception->link.receiver.cable_reach;
    if (reach > 0)
        advice = bl_moment_print(moment,
                                 "Shorten it: from a clean 800 mV, the equaliser's reach at this "
                                 "rate is %.0f m of coax.",
                                 reach);
    if (bl_port_channel(here.port))
        return bl_lead_new(moment, strength,
                           bl_moment_print(moment, "%s by its channel, %s. %s", closed,
                                           describe_channel(here.port), advice));
    if (!lossy.port)
        return bl_lead_new(
            moment, strength,
            bl_moment_print(moment, "%s. Give it a larger swing or less jitter.", closed));
    const char *cause = bl_moment_print(moment, "the channel to %s, %s, leaves %.2f UI of it. %s",
                                        bl_port_name(lossy.port), describe_channel(lossy.port),
                                        lossy.reception->eye.width, advice);
    return bl_lead_after(moment, closed, ", because ", bl_lead_new(moment, strength, cause));
}

struct bl_lead bl_lead_of_eye(struct bl_moment *moment, struct bl_eye_at here,
                              struct bl_eye_at lossy)
{
    struct bl_lead lead = describe_eye(moment, here, lossy);
    lead.is_noise = lead.strength == BL_LEAD_CERTAIN;
    return lead;
}

struct bl_lead bl_lead_of_baseline(struct bl_moment *moment, const struct bl_port *port)
{
    const struct bl_wander wander = bl_port_wander(port, bl_moment_time(moment));
    if (wander.since == BL_NEVER)
        return (struct bl_lead){BL_LEAD_NONE};
    return bl_lead_new(
        moment, wander.is_recent ? BL_LEAD_LIKELY : BL_LEAD_HINT,
        bl_moment_print(moment,
                        "the baseline at %s wanders with the data behind its coupling "
                        "capacitor of %s, and has flipped bits since %s. Use a larger "
                        "capacitor, or balanced data.",
                        bl_port_name(port), bl_show(wander.farads, "F").text,
                        bl_show_time(wander.since).text));
}
