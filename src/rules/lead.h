/* A lead is one answer to why a link is down: a chain of clauses, and how much it explains. */
#ifndef BL_RULES_LEAD_H
#define BL_RULES_LEAD_H

#include "engine/inspect.h"
#include "rules/deeds.h"

/* Of two leads, the one that comes later here is told. */
enum bl_strength {
    BL_LEAD_NONE,
    BL_LEAD_HINT,    /* some links bear it and some do not, as with a swapped pair */
    BL_LEAD_SYMPTOM, /* something is dead, but what killed it is not known */
    BL_LEAD_RECENT,  /* a fault or a change since the link last locked */
    BL_LEAD_LIKELY,  /* it damages the data now */
    BL_LEAD_CERTAIN  /* no link can lock with it, however long it is given */
};

struct bl_clause {
    const char *text;
    const char *joint; /* between this and the next: ", because " */
    const struct bl_clause *next;
};

struct bl_lead {
    enum bl_strength strength;
    const struct bl_clause *clauses; /* from the effect to its cause */
    const char *advice;              /* whole sentences, or NULL */
    bl_time time;                    /* of a recent one */
    const struct bl_port *open_pin;  /* if the cause is that nothing drives this pin */
    bl_time blocked_for;             /* how long a recent one let no data through */
    bool is_guess;                   /* it lies behind a part that does not say what it needs */
    bool is_noise;                   /* an eye is closed, so no lock behind it means anything */
};

/* `text` is a clause, which advice may follow after ". ". */
struct bl_lead bl_lead_new(struct bl_moment *moment, enum bl_strength strength, const char *text);

/* Puts an effect in front. */
struct bl_lead bl_lead_after(struct bl_moment *moment, const char *effect, const char *joint,
                             struct bl_lead cause);

/* Keeps the stronger in *best. Of two that are alike, the first stays, unless the other is newer.
 */
void bl_lead_offer(struct bl_lead *best, struct bl_lead other);

/* Appends the clauses and the advice. The middle of a long chain is left out. */
void bl_lead_write(const struct bl_lead *lead, char *text, size_t size);

/* When a fault stops acting. One that counts bits is over almost at once. */
bl_time bl_deed_ends(const struct bl_deed *deed);

/* What a fault on some of `bits` says about a link that last locked at `locked_at`. */
struct bl_lead bl_lead_of_fault(struct bl_moment *moment, const struct bl_deed *deed, uint32_t bits,
                                bl_time locked_at);

/* What the eye at a serial input says. `lossy` is the worst channel before it, or NULL. */
struct bl_eye_at {
    const struct bl_port *port;
    const struct bl_reception *reception;
};
struct bl_lead bl_lead_of_eye(struct bl_moment *moment, struct bl_eye_at here,
                              struct bl_eye_at lossy);

/* What the baseline behind a serial input's coupling capacitor says. */
struct bl_lead bl_lead_of_baseline(struct bl_moment *moment, const struct bl_port *port);

#endif
