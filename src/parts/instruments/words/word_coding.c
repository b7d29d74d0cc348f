#include "parts/instruments/words/word_coding.h"

const char *const bl_word_coding_names[] = {"raw", "k8", NULL};

bool bl_word_stream(const struct bl_part *part, const char *coded_bus, uint32_t coded_width,
                    struct bl_stream *stream, struct bl_error *error)
{
    const struct bl_value *width = bl_option(part, "width");
    const bool coded = bl_option(part, "coding")->integer;
    if (coded && width->integer != coded_width)
        return bl_value_refuse(width, error,
                               "with `coding: k8` a %s is wired to %s, so give it `width: %u`",
                               part->type->name, coded_bus, coded_width);
    *stream = (struct bl_stream){coded ? BL_STREAM_CHARACTERS : BL_STREAM_WORDS,
                                 (uint32_t)width->integer};
    return true;
}
