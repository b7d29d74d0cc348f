#include "sim/finding.h"

#define KIND(constant, id, severity, since) {id, BL_RANK_##severity, since},
const struct bl_finding_kind bl_finding_kinds[BL_FINDING_COUNT] = {BL_FINDINGS(KIND)};

bool bl_rule_is_newer(const struct bl_rule *rule, uint32_t format)
{
    return rule->since > format || bl_finding_kinds[rule->id].since > format;
}

bool bl_rule_is_error(const struct bl_rule *rule, uint32_t format)
{
    return bl_finding_kinds[rule->id].severity == BL_RANK_ERROR && !bl_rule_is_newer(rule, format);
}

const char *bl_basis_name(enum bl_basis basis)
{
    static const char *const names[] = {"documented", "inferred", "assumed"};
    return names[basis];
}
