/* What a part's checks have seen (kit/measure.h), for the report of coverage. */
#ifndef BL_ENGINE_COVERAGE_H
#define BL_ENGINE_COVERAGE_H

#include "kit/measure.h"

/* See bl_rule_set(). */
struct bl_rule_sets {
    uint64_t checked;
    uint64_t broken;
};

struct bl_node_coverage {
    struct bl_rule_sets rules;
    const struct bl_measure *measures;
    size_t measure_count;
    const struct bl_use *uses;
    size_t use_count;
};

/* For each of its nodes in turn, and then its hooks. False past the last. It runs nothing. */
bool bl_part_coverage(const struct bl_part *part, size_t index, struct bl_node_coverage *coverage);

#endif
