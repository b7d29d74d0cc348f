#include "kit/verbs.h"

void bl_call_gives_words(struct bl_call *call, const uint32_t *words, size_t count)
{
    const struct bl_value *expect = bl_value(call->arguments, "expect");
    call->word_count = BL_MIN(count, call->word_room);
    for (size_t i = 0; i < call->word_count; i++)
        call->words[i] = words[i];
    call->tested = expect->given;
    call->held = true;
    /* The word reported is the first that is wrong, or else the last. */
    for (size_t i = 0; i < expect->count && call->held; i++) {
        call->actual = words[i];
        call->held = words[i] == expect->integers[i];
    }
}
