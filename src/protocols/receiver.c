#include "protocols/receiver.h"

#include "codes/characters.h"
#include "codes/word_search.h"

void bl_receiver_start(struct bl_receiver *receiver, const struct bl_protocol *protocol,
                       bl_listener *listener, void *context)
{
    receiver->protocol = protocol;
    receiver->listener = listener;
    receiver->context = context;
}

void bl_receiver_report(struct bl_receiver *receiver, enum bl_traffic_event event, size_t at,
                        const char *why)
{
    if (receiver->has_locked || !why)
        receiver->listener(receiver->context, &(struct bl_arrival){event, at, why});
}

void bl_receiver_deliver(struct bl_receiver *receiver, size_t at, const uint8_t *data, size_t size,
                         size_t span)
{
    receiver->recognised = true;
    receiver->listener(receiver->context,
                       &(struct bl_arrival){BL_TRAFFIC_PACKET, at, NULL, data, size, span});
}

size_t bl_receiver_gather(struct bl_receiver *receiver, const uint16_t *words, size_t at,
                          size_t end)
{
    struct bl_parser *parser = &receiver->parser;
    for (;;) {
        const size_t room = BL_PACKET_ROOM - parser->size;
        const size_t count = bl_characters_to_bytes(words + at, receiver->bytes + parser->size,
                                                    BL_MIN(end - at, room));
        parser->size += count;
        at += count;
        if (count < room)
            return at;
        parser->damaged = true;
        parser->size = 0;
    }
}

static void break_off(struct bl_receiver *receiver, size_t at, enum bl_sync_state was)
{
    receiver->protocol->interrupt(receiver, at, true);
    receiver->parser = (struct bl_parser){0};
    if (was == BL_SYNC_LOCKED)
        bl_receiver_report(receiver, BL_TRAFFIC_LOCK_LOST, at, "lost character sync");
}

static void report_error(struct bl_receiver *receiver, uint16_t word, size_t at)
{
    if (word & BL_8B10B_DISPARITY_ERROR)
        bl_receiver_report(receiver, BL_TRAFFIC_DISPARITY_ERROR, at, "running disparity error");
    else if (word == BL_8B10B_CODE_ERROR)
        bl_receiver_report(receiver, BL_TRAFFIC_CODE_ERROR, at, "code violation");
}

/* True if that leaves the listener nothing to be told about wrong characters. */
static bool count_errors(struct bl_receiver *receiver, const uint16_t *words, size_t count)
{
    static const struct bl_word_range disparity = {BL_8B10B_DISPARITY_ERROR, .outside = true};
    static const struct bl_word_range code = {UINT16_MAX, BL_8B10B_CODE_ERROR, BL_8B10B_CODE_ERROR};
    const size_t disparity_errors = bl_words_count_range(words, sizeof *words, count, &disparity);
    const size_t code_errors = bl_words_count_range(words, sizeof *words, count, &code);
    if (!receiver->only_counts)
        return !disparity_errors && !code_errors;
    receiver->disparity_errors += disparity_errors;
    receiver->code_errors += code_errors;
    return true;
}

static void take_one(struct bl_receiver *receiver, const uint16_t *words, size_t at)
{
    const uint16_t word = words[at];
    const enum bl_sync_state was = receiver->sync.state;
    bl_sync_step(&receiver->sync, word);
    if (receiver->sync.state == BL_SYNC_LOCKED && was != BL_SYNC_LOCKED) {
        receiver->has_locked = true;
        bl_receiver_report(receiver, BL_TRAFFIC_LOCKED, at, NULL);
    }
    if (receiver->sync.state != BL_SYNC_HUNTING)
        receiver->protocol->parse(receiver, words, at, at + 1);
    else if (was != BL_SYNC_HUNTING)
        break_off(receiver, at, was);
}

void bl_receiver_take(struct bl_receiver *receiver, const uint16_t *words, size_t count, bool clean)
{
    static const struct bl_word_range valid = {BL_8B10B_ERRORS};
    const bool is_counted = clean || (receiver->has_locked && count_errors(receiver, words, count));
    for (size_t at = 0, next_error = 0; at < count; at++) {
        const bool reports = !is_counted && receiver->has_locked;
        if (reports && next_error <= at)
            next_error = at + bl_words_in_range(words + at, sizeof *words, count - at, &valid);
        const size_t most = (reports ? next_error : count) - at;
        /* A comma alone means nothing to any parser. */
        const size_t passed =
            receiver->sync.state == BL_SYNC_HUNTING && !clean
                ? bl_sync_pass_false_starts(words + at, most)
                : bl_sync_pass(&receiver->sync, words + at, most, clean || reports);
        if (passed && receiver->sync.state != BL_SYNC_HUNTING)
            receiver->protocol->parse(receiver, words, at, at + passed);
        at += passed;
        if (at == count)
            break;
        if (reports)
            report_error(receiver, words[at], at);
        take_one(receiver, words, at);
    }
}

void bl_receiver_lose_signal(struct bl_receiver *receiver)
{
    const enum bl_sync_state was = receiver->sync.state;
    receiver->sync = (struct bl_character_sync){BL_SYNC_HUNTING};
    break_off(receiver, 0, was);
}

void bl_receiver_finish(struct bl_receiver *receiver)
{
    receiver->protocol->interrupt(receiver, 0, false);
}
