/*
 * Compares what a sink receives with what a source sent, at a delay that it finds.
 *
 * It hunts by following every delay that fits, and locks when one has lasted. From its first lock,
 * every item is either matched or counted as a mismatch, those met while hunting again included.
 * Those are not mismatches if they fit the delay that was given up, as after a burst of errors.
 * An item that has not arrived after `longest_delay` later ones is lost, and a mismatch too.
 */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_COMPARER_H
#define BL_PARTS_INSTRUMENTS_COMMON_COMPARER_H

#include "parts/instruments/common/bare_log.h"
#include "parts/instruments/common/pair_filter.h"
#include "parts/instruments/common/phrase_index.h"
#include "parts/instruments/common/stream.h"

/* Item i arrived at edge i * stride, or at edge places[i] if there are places. */
struct bl_arrivals {
    struct bl_edges edges;
    size_t stride;
    struct bl_bits items;
    const uint32_t *places;
};

/* The first mismatch. The sink works out the words around it. */
struct bl_mismatch {
    bool is_seen;
    bool is_missing; /* the item never came */
    bl_time time;
    int64_t arrival; /* how many items came before it */
    int64_t due;     /* the item that was sent */
};

struct bl_comparer {
    /* The owner sets these, and may take from the two counts. */
    void (*on_lock)(void *context, bool locked, bl_time time);
    void *context;
    int64_t compared;
    int64_t mismatches;
    int64_t
        held_back; /* with a stride of 0: how many more items have come since the block's last */

    struct bl_mismatch first; /* since the last clear */
    int64_t taken;
    bool has_latency;
    bl_time latency; /* when the delay was last found */

    bool constant;
    bool elastic;          /* K28.5 may come and go */
    int64_t longest_delay; /* the longest delay, in items */
    int64_t lock_items;    /* so many in a row give lock */
    int64_t loss_doubt;

    bool has_locked;
    bool locked;
    int64_t next;    /* the item that should arrive next */
    int64_t matched; /* items in a row that fitted */
    int64_t doubt;   /* rises with each mismatch and ebbs with each match */
    bool settled;    /* a mismatch has been counted, so no other delay is tried in silence */
    bool stumbled;   /* on the last item */

    size_t candidate_count;
    int64_t attempt_items;
    int64_t lapsed;  /* `next` at the delay that errors made it give up, or 0 */
    int64_t excused; /* items not yet counted that were right at that delay */
    int64_t failures;
    int64_t rest; /* items to let pass before another attempt */
    uint32_t previous;
    bool has_previous;

    struct bl_sent_log log; /* from here on, nothing is copied byte for byte */
    struct bl_pair_filter filter;
    struct bl_phrase_index phrases;
    struct bl_bare_log bare;
    int64_t *candidates; /* values of `next` that still fit, the shortest delay first */
    size_t candidate_room;
};

/* False when memory runs out. A zeroed comparer may be freed too. */
bool bl_comparer_init(struct bl_comparer *comparer, const struct bl_stream *sent);
void bl_comparer_free(struct bl_comparer *comparer);
void bl_comparer_copy_state(struct bl_comparer *comparer, struct bl_copier *copier);

/* Before the first items are logged: makes room for those that are in wires for `flight`. */
bool bl_comparer_allow_flight(struct bl_comparer *comparer, const struct bl_edges *first,
                              bl_time flight);

/* The items that its log may forget, while nothing has been added for later than now. */
int64_t bl_comparer_oldest_needed(const struct bl_comparer *comparer);

/* The log must hold all that was sent up to these times, and times never go back. */
void bl_comparer_take(struct bl_comparer *comparer, const struct bl_arrivals *arrivals);
void bl_comparer_wait(struct bl_comparer *comparer, bl_time time);

/* The stream has stopped for now. Its delay is kept, but is in doubt until items confirm it. */
void bl_comparer_pause(struct bl_comparer *comparer, bl_time time);

/*
 * Forgets past errors. A delay that is in doubt is sought again, as if for the first time,
 * with no call of on_lock.
 */
void bl_comparer_clear(struct bl_comparer *comparer);

#endif
