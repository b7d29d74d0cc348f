/* What sources and sinks depend on, for `link-down`. Each is an `explain` hook or part of one. */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_EXPLAIN_H
#define BL_PARTS_INSTRUMENTS_COMMON_EXPLAIN_H

#include "kit/kit.h"

void bl_source_explain(const struct bl_part *part, const struct bl_port *output,
                       struct bl_why *why);
void bl_sink_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why);

/* Adds the time of so many words on the side that a source or sink uses. */
void bl_source_needs_words(const struct bl_part *part, double words, struct bl_why *why);
void bl_sink_needs_words(const struct bl_part *part, double words, struct bl_why *why);

#endif
