/* The `width` and `coding` options of the two word instruments. */
#ifndef BL_PARTS_INSTRUMENTS_WORDS_WORD_CODING_H
#define BL_PARTS_INSTRUMENTS_WORDS_WORD_CODING_H

#include "parts/instruments/common/stream.h"

extern const char *const bl_word_coding_names[];

#define BL_WORD_WIDTH_OPTION                                                       \
    {                                                                              \
        "width", BL_OPTION_INTEGER, "10", "Bits of `data`", .least = 1, .most = 32 \
    }

/* With `coding: k8` the bus must be `coded_bus`, which is `coded_width` wide. */
bool bl_word_stream(const struct bl_part *part, const char *coded_bus, uint32_t coded_width,
                    struct bl_stream *stream, struct bl_error *error);

#endif
