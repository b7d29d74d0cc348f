/* Findings: the datasheet rules that a design can break. */
#ifndef BL_BASE_FINDING_H
#define BL_BASE_FINDING_H

#include "base/units.h"
#include "bitlane/part.h"

/* Constant, id, severity, and the board format in which it first existed. */
#define BL_FINDINGS(X)                                                \
    X(ABSOLUTE_MAXIMUM, "absolute-maximum", ERROR, 2)                 \
    X(BIST_SETUP, "bist-setup", ERROR, 1)                             \
    X(BUS_CONTENTION, "bus-contention", ERROR, 1)                     \
    X(CLOCK_DUTY, "clock-duty", ERROR, 1)                             \
    X(CLOCK_MISSING, "clock-missing", ERROR, 1)                       \
    X(DATA_TIMING, "data-timing", ERROR, 1)                           \
    X(ELASTICITY_ERROR, "elasticity-error", ERROR, 1)                 \
    X(FAILSAFE_MISSING, "failsafe-missing", WARNING, 1)               \
    X(FRAMER_NOT_READY, "framer-not-ready", WARNING, 1)               \
    X(FRAMING_ALIAS, "framing-alias", WARNING, 1)                     \
    X(HOST_PROTOCOL, "host-protocol", ERROR, 1)                       \
    X(HOST_TIMING, "host-timing", ERROR, 1)                           \
    X(I2C_TIMING, "i2c-timing", ERROR, 2)                             \
    X(INPUT_AMPLITUDE, "input-amplitude", WARNING, 1)                 \
    X(INPUT_FLOATING, "input-floating", ERROR, 1)                     \
    X(INPUT_JITTER, "input-jitter", WARNING, 1)                       \
    X(INPUT_POWERED_DOWN, "input-powered-down", WARNING, 1)           \
    X(INPUT_TERMINATION, "input-termination", WARNING, 1)             \
    X(JTAG_TIMING, "jtag-timing", ERROR, 1)                           \
    X(LINK_DOWN, "link-down", ERROR, 2)                               \
    X(LOGIC_LEVEL, "logic-level", ERROR, 2)                           \
    X(MATRIX_NOT_INITIALISED, "matrix-not-initialised", ERROR, 1)     \
    X(NOT_CONFIGURED, "not-configured", WARNING, 1)                   \
    X(NOT_READY, "not-ready", ERROR, 1)                               \
    X(PAIR_BROKEN, "pair-broken", ERROR, 2)                           \
    X(PAIR_SWAPPED, "pair-swapped", WARNING, 2)                       \
    X(PHASE_ALIGN_ERROR, "phase-align-error", ERROR, 1)               \
    X(PHASE_ALIGN_NOT_RESET, "phase-align-not-reset", WARNING, 1)     \
    X(PRBS_MISLEADING, "prbs-misleading", WARNING, 1)                 \
    X(PRBS_SETUP, "prbs-setup", ERROR, 1)                             \
    X(RATE_MISMATCH, "rate-mismatch", ERROR, 1)                       \
    X(RATE_OUT_OF_RANGE, "rate-out-of-range", ERROR, 1)               \
    X(READ_ONLY_REGISTER, "read-only-register", WARNING, 1)           \
    X(REFCLK_ACCURACY, "refclk-accuracy", WARNING, 1)                 \
    X(REFCLK_OUT_OF_RANGE, "refclk-out-of-range", ERROR, 1)           \
    X(REPETITIVE_PATTERN, "repetitive-pattern", WARNING, 1)           \
    X(RESERVED_CHARACTER, "reserved-character", ERROR, 1)             \
    X(RESERVED_SETTING, "reserved-setting", ERROR, 1)                 \
    X(RESET_MISSING, "reset-missing", WARNING, 1)                     \
    X(RESET_TOO_SHORT, "reset-too-short", ERROR, 1)                   \
    X(RETURN_LOSS, "return-loss", WARNING, 2)                         \
    X(SLEW_RATE, "slew-rate", WARNING, 2)                             \
    X(STATIC_LATCH_UNSET, "static-latch-unset", WARNING, 1)           \
    X(STROBE_TOO_FAST, "strobe-too-fast", ERROR, 1)                   \
    X(SUPPLY_OUT_OF_RANGE, "supply-out-of-range", ERROR, 1)           \
    X(SWING_INVALID, "swing-invalid", ERROR, 1)                       \
    X(SWITCH_POINT, "switch-point", WARNING, 2)                       \
    X(SYNC_FEEDBACK_MISSING, "sync-feedback-missing", WARNING, 1)     \
    X(SYNC_TOO_SHORT, "sync-too-short", ERROR, 1)                     \
    X(TEMPERATURE_OUT_OF_RANGE, "temperature-out-of-range", ERROR, 1) \
    X(TRACE_MISMATCH, "trace-mismatch", WARNING, 1)                   \
    X(TRANSITION_DENSITY, "transition-density", WARNING, 1)           \
    X(UNKNOWN_REGISTER, "unknown-register", WARNING, 1)               \
    X(VIDEO_RATE, "video-rate", ERROR, 2)                             \
    X(WRONG_COUPLING, "wrong-coupling", ERROR, 1)                     \
    X(WRONG_STRAP, "wrong-strap", ERROR, 1)

#define BL_FINDING_CONSTANT(constant, id, severity, since) extern const char BL_##constant[];
BL_FINDINGS(BL_FINDING_CONSTANT)

enum bl_rank { BL_RANK_WARNING, BL_RANK_ERROR };

struct bl_finding_kind {
    const char *id;
    enum bl_rank severity;
    uint32_t since;
};

/* The built-in ids. It ends with a NULL one. */
extern const struct bl_finding_kind bl_finding_kinds[];

/* The row of the rule's id, or for a plug-in's own id what the rule says of it. */
struct bl_finding_kind bl_rule_kind(const struct bl_rule *rule);

/* A check that came after the board's format only warns, so that the board keeps its verdict. */
bool bl_rule_is_newer(const struct bl_rule *rule, uint32_t format);
bool bl_rule_is_error(const struct bl_rule *rule, uint32_t format);

/*
 * All that one part raised under one id: the earliest case, and how many there were. Checks that
 * are newer than the board's format have a tally of their own.
 */
struct bl_tally {
    const struct bl_part *part;
    const struct bl_rule *rule;
    bl_time time;
    uint64_t count;
    const char *message;
};

enum { BL_EVENT_KINDS = BL_EVENT_FAULT + 1 };

struct bl_event {
    const struct bl_part *part;
    enum bl_event_kind kind;
    bl_time time;
    const char *text;
};

#endif
