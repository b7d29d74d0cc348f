#include "base/finding.h"

#include <string.h>

#define TEXT(constant, id, severity, since) const char BL_##constant[] = id;
BL_FINDINGS(TEXT)

#define KIND(constant, id, severity, since) {id, BL_RANK_##severity, since},
const struct bl_finding_kind bl_finding_kinds[] = {BL_FINDINGS(KIND){NULL}};

struct bl_finding_kind bl_rule_kind(const struct bl_rule *rule)
{
    for (const struct bl_finding_kind *kind = bl_finding_kinds; kind->id; kind++) {
        if (strcmp(kind->id, rule->id) == 0)
            return *kind;
    }
    return (struct bl_finding_kind){rule->id, rule->is_warning ? BL_RANK_WARNING : BL_RANK_ERROR};
}

bool bl_rule_is_newer(const struct bl_rule *rule, uint32_t format)
{
    return rule->since > format || bl_rule_kind(rule).since > format;
}

bool bl_rule_is_error(const struct bl_rule *rule, uint32_t format)
{
    return bl_rule_kind(rule).severity == BL_RANK_ERROR && !bl_rule_is_newer(rule, format);
}
