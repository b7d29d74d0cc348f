/* The registers, and what writing each field sets off. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "parts/chips/gx3190/core_internal.h"

/* Section 4.8: 8192 cycles of the reference divided by 128 or 32. */
enum { SLOW_CONVERSION = 8192 * 128, FAST_CONVERSION = 8192 * 32 };

void bl_gx_broken(const struct bl_gx_call *call, enum bl_gx_rule rule, const char *format, ...)
{
    char message[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    call->hooks->broken(call->context, call->time, rule, message);
}

void bl_gx_note(const struct bl_gx_call *call, const char *format, ...)
{
    char message[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    call->hooks->note(call->context, call->time, message);
}

static bool generator_runs(const struct bl_gx_core *core, const struct bl_gx_config *config,
                           uint32_t unit)
{
    return bl_gx_field(core, config, BL_GX3190_TX(unit, PRBS_GEN_ENABLE), 0) &&
           !config->vco_is_open[bl_gx_generator_vco(unit)];
}

static bool checker_runs(const struct bl_gx_core *core, const struct bl_gx_config *config,
                         uint32_t unit)
{
    return bl_gx_field(core, config, BL_GX3190_RX(unit, PRBS_ENABLE), 0) &&
           !config->vco_is_open[bl_gx_checker_vco(unit)];
}

static void refresh_outputs(struct bl_gx_core *core, const struct bl_gx_call *call)
{
    for (uint32_t output = 0; output < BL_GX3190_PORTS; output++)
        bl_gx_matrix_refresh(core, call, output);
}

static void refresh_input(const struct bl_gx_core *core, const struct bl_gx_call *call,
                          uint32_t input)
{
    union bl_gx_input setting = {0};
    if (!bl_gx_field(core, call->config, BL_GX3190_EQ_POWERDOWN, input)) {
        setting.on = true;
        setting.terminated = bl_gx_field(core, call->config, BL_GX3190_EQ_TERMINATION, input);
        setting.boost = bl_gx_field(core, call->config, BL_GX3190_EQ_BOOST, input) & 3;
    }
    call->hooks->input(call->context, call->time, input, setting);
}

static void refresh_generator(const struct bl_gx_core *core, const struct bl_gx_call *call,
                              uint32_t unit)
{
    const struct bl_gx_config *config = call->config;
    union bl_gx_generator setting = {0};
    if (core->generating[unit]) {
        setting.on = true;
        setting.external = unit == 1 && bl_gx_field(core, config, BL_GX3190_TX1_EXTERNAL_CLOCK, 0);
        setting.pattern = bl_gx_field(core, config, BL_GX3190_TX(unit, PRBS_POLYNOMIAL), 0) & 3;
        setting.divider = bl_gx_field(core, config, BL_GX3190_TX(unit, CLOCK_DIVIDER), 0) & 3;
    }
    call->hooks->generator(call->context, call->time, unit, setting);
}

static void refresh_checker(const struct bl_gx_core *core, const struct bl_gx_call *call,
                            uint32_t unit)
{
#define RX(field) bl_gx_field(core, call->config, BL_GX3190_RX(unit, field), 0)
    const uint32_t phase_width =
        call->config->layout.map.fields[BL_GX3190_RX(unit, PHASE_INTERPOLATOR_PHASE_SEL_D2A)].width;
    struct bl_gx_test test = {0};
    test.setup.serial = core->test_serial[unit];
    test.setup.phase = (uint8_t)((RX(PHASE_INTERPOLATOR_PHASE_SEL_D2A) << 8) >> phase_width);
    test.setup.on = checker_runs(core, call->config, unit);
    test.setup.invert = RX(INVERT_PRBS_IN);
    test.setup.external = RX(EXTERNAL_CLOCK);
    test.setup.keyed =
        RX(CHECK_KEY_D2A) == BL_GX3190_PINS || RX(CHECK_KEY_D2A) == BL_GX3190_PINS + unit;
    test.setup.pattern = RX(PRBS_POLYNOMIAL) & 3;
    test.setup.mode = RX(PRBS_CHK_MODE) & 3;
    test.setup.divider = RX(CLOCK_DIVIDER) & 3;
    test.setup.length = RX(PRBS_BER_TIME) & 15;
    test.limits.threshold = (uint16_t)RX(PRBS_BER_THRESH);
    test.limits.attempts = (uint16_t)RX(PRBS_LOCK_ATTEMPTS);
    test.loss.errors = (uint16_t)RX(PRBS_LOL_THRESH);
    test.loss.words = (uint16_t)RX(PRBS_LOL_TIME);
#undef RX
    call->hooks->checker(call->context, call->time, unit, &test);
}

static void start_conversion(struct bl_gx_core *core, const struct bl_gx_call *call,
                             uint32_t sensor)
{
    const bool fast = bl_gx_field(core, call->config, BL_GX3190_ADC_CTRL_CLK_SEL, sensor);
    const bool stopped = bl_gx_field(core, call->config, BL_GX3190_COUNT_PD, sensor) ||
                         call->config->vco_is_open[bl_gx_sensor_vco(sensor)];
    core->conversion_due[sensor] =
        stopped ? BL_NEVER
                : call->time + core->reference_period * (fast ? FAST_CONVERSION : SLOW_CONVERSION);
}

void bl_gx_core_reset(struct bl_gx_core *core, const struct bl_gx_call *call)
{
    memset(core->words, 0, sizeof core->words);
    memset(&core->queue, 0, sizeof core->queue);
    core->cause = (struct bl_gx_cause){call->time, BL_GX_BY_RESET};
    core->armed = 0;
    core->initialised = false;
    for (enum bl_gx3190_field field = 0; field < BL_GX3190_FIELD_COUNT; field++)
        for (uint32_t member = 0; member < bl_gx3190_members(field); member++)
            bl_gx_store(core, call->config, field, member,
                        call->config->layout.map.fields[field].reset);
    for (uint32_t sensor = 0; sensor < BL_GX3190_SENSORS; sensor++)
        core->conversion_due[sensor] = BL_NEVER;
    for (uint32_t unit = 0; unit < 2; unit++) {
        core->generating[unit] = generator_runs(core, call->config, unit);
        core->test_serial[unit]++;
        refresh_generator(core, call, unit);
        refresh_checker(core, call, unit);
    }
    for (uint32_t input = 0; input < BL_GX3190_PORTS; input++)
        refresh_input(core, call, input);
    refresh_outputs(core, call);
}

void bl_gx_core_wake(struct bl_gx_core *core, const struct bl_gx_call *call)
{
    for (uint32_t sensor = 0; sensor < BL_GX3190_SENSORS; sensor++)
        start_conversion(core, call, sensor);
}

/* One field of a word that has been written. */
struct change {
    enum bl_gx3190_field field;
    uint32_t member;
    uint32_t before;
    uint32_t value;
};

static void check_input(const struct bl_gx_core *core, const struct bl_gx_call *call,
                        const struct change *change, enum bl_gx3190_field power_down)
{
    const struct bl_gx3190_map *map = &call->config->layout.map;
    if (!bl_gx3190_has_input(map, change->value) &&
        !bl_gx_field(core, call->config, power_down, change->member))
        bl_gx_broken(call, BL_GX_UNLISTED,
                     "%s selects input %u, which does not exist. Choose from %s, 288 and 289, or "
                     "list this part's inputs in its `inputs` option.",
                     bl_gx_field_name(change->field, change->member).text, change->value,
                     bl_gx_input_list(map).text);
}

/* Tables 4-3, 4-8 and 4-9: bit n of `codes` is set if n is one. */
static void check_code(const struct bl_gx_call *call, const struct change *change, uint32_t codes,
                       const char *choices)
{
    if (change->value < 16 && ((codes >> change->value) & 1))
        return;
    const bool reserved = change->field == BL_GX3190_OUTPUT_SWING_SET && change->value == 7;
    bl_gx_broken(call, reserved ? BL_GX_RESERVED : BL_GX_UNLISTED, "%s is %u, which is %s. Use %s.",
                 bl_gx_field_name(change->field, change->member).text, change->value,
                 reserved ? "reserved" : "not a listed code", choices);
}

static void check_value(const struct bl_gx_core *core, const struct bl_gx_call *call,
                        const struct change *change)
{
    switch (change->field) {
    case BL_GX3190_DYNAMIC_INPUT_SELECT:
        check_input(core, call, change, BL_GX3190_DYNAMIC_POWER_DOWN);
        break;
    case BL_GX3190_ACTIVE_INPUT_SELECT:
        check_input(core, call, change, BL_GX3190_ACTIVE_POWER_DOWN);
        break;
    case BL_GX3190_OUTPUT_SWING_SET:
        check_code(call, change, 0x4B, "0, 1, 3 or 6, for 200, 400, 800 or 1200 mV");
        break;
    case BL_GX3190_OUTPUT_DEEMPHASIS:
        check_code(call, change, 0xF1, "0 for none, or 4 to 7 for 12 to 48 inches");
        break;
    case BL_GX3190_RX0_PRBS_POLYNOMIAL:
    case BL_GX3190_RX1_PRBS_POLYNOMIAL:
        check_code(call, change, 0x07, "0, 1 or 2, for PRBS7, 15 or 23");
        break;
    case BL_GX3190_RX0_PRBS_BER_TIME:
    case BL_GX3190_RX1_PRBS_BER_TIME:
        check_code(call, change, 0x7F, "0 to 6");
        break;
    case BL_GX3190_TX0_CLOCK_DIVIDER:
    case BL_GX3190_TX1_CLOCK_DIVIDER:
    case BL_GX3190_RX0_CLOCK_DIVIDER:
    case BL_GX3190_RX1_CLOCK_DIVIDER:
        check_code(call, change, 0x07, "0, 1 or 2, to divide by 2, 4 or 22");
        break;
    default:
        break;
    }
}

static void note_if_unsupplied(const struct bl_gx_call *call, const char *block, uint32_t unit,
                               uint32_t vco)
{
    if (call->config->vco_is_open[vco])
        bl_gx_note(call, "%s %u is enabled but does nothing, because VCC_25_VCO%u is open", block,
                   unit, vco);
}

/* Section 4.6.1, note 2: disabling does not stop the signal until the polynomial is rewritten. */
static void change_generator(struct bl_gx_core *core, const struct bl_gx_call *call,
                             const struct change *change)
{
    const uint32_t unit = change->field >= BL_GX3190_TX1_PRBS_POLYNOMIAL;
    if (change->field == BL_GX3190_TX(unit, PRBS_GEN_ENABLE) && change->value > change->before)
        note_if_unsupplied(call, "generator", unit, bl_gx_generator_vco(unit));
    const bool enabled = generator_runs(core, call->config, unit);
    if (enabled || change->field == BL_GX3190_TX(unit, PRBS_POLYNOMIAL))
        core->generating[unit] = enabled;
    refresh_generator(core, call, unit);
}

static void change_checker(struct bl_gx_core *core, const struct bl_gx_call *call,
                           const struct change *change)
{
    const uint32_t unit = change->field >= BL_GX3190_RX1_PRBS_POLYNOMIAL;
    const bool is_enable = change->field == BL_GX3190_RX(unit, PRBS_ENABLE);
    if (is_enable && change->value > change->before)
        note_if_unsupplied(call, "checker", unit, bl_gx_checker_vco(unit));
    if (!is_enable || change->value > change->before)
        core->test_serial[unit]++;
    refresh_checker(core, call, unit);
}

static void apply(struct bl_gx_core *core, const struct bl_gx_call *call,
                  const struct change *change)
{
    const enum bl_gx3190_field field = change->field;
    const bool changed = change->value != change->before;
    if (field >= BL_GX3190_TX0_PRBS_POLYNOMIAL && field <= BL_GX3190_TX1_EXTERNAL_CLOCK)
        change_generator(core, call, change);
    else if (field >= BL_GX3190_RX0_PRBS_POLYNOMIAL && field <= BL_GX3190_RX1_PRBS_ENABLE)
        change_checker(core, call, change);
    if (!changed)
        return;
    switch (field) {
    case BL_GX3190_ACTIVE_INPUT_SELECT:
    case BL_GX3190_ACTIVE_SIGNAL_INVERT:
    case BL_GX3190_ACTIVE_POWER_DOWN:
    case BL_GX3190_OUTPUT_SWING_SET:
    case BL_GX3190_OUTPUT_DEEMPHASIS:
        bl_gx_matrix_refresh(core, call, change->member);
        break;
    case BL_GX3190_EQ_TERMINATION:
        refresh_input(core, call, change->member);
        break;
    case BL_GX3190_EQ_BOOST:
    case BL_GX3190_EQ_POWERDOWN:
        refresh_input(core, call, change->member);
        refresh_outputs(core, call);
        break;
    case BL_GX3190_HIGH_OP_V:
    case BL_GX3190_EXT_PG0_SOURCE_PIN_PRBSB:
    case BL_GX3190_EXT_PG1_SOURCE_PIN_PRBSB:
        refresh_outputs(core, call);
        break;
    case BL_GX3190_SOFT_UPDATE_EN:
        if (bl_gx_field(core, call->config, BL_GX3190_SOFTWARE_UPDATE_ENABLE, 0))
            bl_gx_matrix_strobes(core, call, change->before, change->value);
        break;
    case BL_GX3190_ADC_CTRL_CLK_SEL:
    case BL_GX3190_COUNT_PD:
        start_conversion(core, call, change->member);
        break;
    default:
        break;
    }
}

bool bl_gx_core_knows(const struct bl_gx_call *call, uint32_t address)
{
    if (!call->config->layout.decode[address].known)
        bl_gx_broken(call, BL_GX_UNKNOWN_REGISTER,
                     "Address 0x%03X is not in the register map, part of which is guessed. If the "
                     "address is right, add it with the `registers` option.",
                     address);
    return call->config->layout.decode[address].known;
}

static bool may_write(const struct bl_gx_core *core, const struct bl_gx_call *call,
                      uint32_t address, const struct change *changes, size_t count)
{
    size_t read_only = 0;
    for (size_t i = 0; i < count; i++) {
        read_only += bl_gx_is_read_only(changes[i].field);
        if (!core->initialised && changes[i].field >= BL_GX3190_ACTIVE_INPUT_SELECT &&
            changes[i].field <= BL_GX3190_ACTIVE_POWER_DOWN) {
            bl_gx_broken(call, BL_GX_NOT_INITIALISED,
                         "%s's ACTIVE register (0x%03X) was written before any strobe had pulsed, "
                         "so nothing switched. After reset, take one UPDATE_EN pin or "
                         "SOFT_UPDATE_EN bit high and low again, as `start` does.",
                         bl_gx_output_name(changes[i].member).text, address);
            return false;
        }
    }
    if (count == 0 || read_only < count)
        return true;
    bl_gx_broken(call, BL_GX_READ_ONLY,
                 "Address 0x%03X holds %s and is read-only, so the write was ignored. Remove it.",
                 address, bl_gx_field_name(changes[0].field, changes[0].member).text);
    return false;
}

void bl_gx_core_write(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t address,
                      uint16_t word)
{
    if (!bl_gx_core_knows(call, address))
        return;
    const struct bl_gx_layout *layout = &call->config->layout;
    struct change changes[16];
    size_t count = 0;
    for (enum bl_gx3190_field field = layout->first_field[layout->decode[address].in];
         field < BL_GX3190_FIELD_COUNT; field = layout->next_field[field]) {
        const struct bl_gx3190_place *place = &layout->map.fields[field];
        changes[count++] = (struct change){field, layout->decode[address].member,
                                           bl_gx3190_extract(place, core->words[address]),
                                           bl_gx3190_extract(place, word)};
    }
    if (!may_write(core, call, address, changes, count))
        return;
    core->words[address] = word;
    core->cause = (struct bl_gx_cause){call->time, BL_GX_BY_WRITE, address};
    for (const struct change *change = changes; change < changes + count; change++) {
        if (bl_gx_is_read_only(change->field)) {
            bl_gx_store(core, call->config, change->field, change->member, change->before);
        } else {
            check_value(core, call, change);
            apply(core, call, change);
        }
    }
}

static void fetch_status(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t unit)
{
    const struct bl_gx_config *config = call->config;
    const union bl_gx_status status = call->hooks->status(call->context, call->time, unit);
    const enum bl_gx3190_field count = BL_GX3190_RX(unit, PRBS_ERROR_COUNT);
    const uint32_t most = (1U << config->layout.map.fields[count].width) - 1;
    bl_gx_store(core, config, BL_GX3190_RX(unit, PRBS_LOCK), 0, status.locked);
    bl_gx_store(core, config, BL_GX3190_RX(unit, PRBS_PASS), 0, status.passed);
    bl_gx_store(core, config, BL_GX3190_RX(unit, PRBS_FAIL), 0, status.failed);
    bl_gx_store(core, config, count, 0, BL_MIN(status.errors, most));
}

uint16_t bl_gx_core_read(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t address)
{
    for (uint32_t unit = 0; unit < 2; unit++) {
        for (enum bl_gx3190_field field = BL_GX3190_RX(unit, PRBS_LOCK);
             field <= BL_GX3190_RX(unit, PRBS_ERROR_COUNT); field++)
            if (call->config->layout.map.fields[field].address == address)
                fetch_status(core, call, unit);
    }
    return core->words[address];
}

void bl_gx_core_strobe_pins(struct bl_gx_core *core, const struct bl_gx_call *call, uint32_t before,
                            uint32_t now)
{
    if (bl_gx_field(core, call->config, BL_GX3190_SOFTWARE_UPDATE_ENABLE, 0))
        bl_gx_matrix_note_missed(core, call, now & ~before);
    else
        bl_gx_matrix_strobes(core, call, before, now);
}

bl_time bl_gx_core_deadline(const struct bl_gx_core *core)
{
    bl_time deadline = core->queue.count ? core->queue.due[core->queue.first] : BL_NEVER;
    for (uint32_t sensor = 0; sensor < BL_GX3190_SENSORS; sensor++)
        deadline = BL_MIN(deadline, core->conversion_due[sensor]);
    return deadline;
}

void bl_gx_core_act(struct bl_gx_core *core, const struct bl_gx_call *call)
{
    const struct bl_gx_config *config = call->config;
    bl_gx_matrix_act(core, call);
    double watts = -1; /* until a sensor needs it */
    for (uint32_t sensor = 0; sensor < BL_GX3190_SENSORS; sensor++) {
        if (core->conversion_due[sensor] > call->time)
            continue;
        if (watts < 0)
            watts = bl_gx_core_watts(core, config);
        const double celsius = bl_gx_junction_celsius(config, watts);
        bl_gx_store(core, config, BL_GX3190_JNCTN_TEMP, sensor,
                    bl_gx_temperature_code(celsius + config->sensor_error));
        start_conversion(core, call, sensor);
    }
}

void bl_gx_core_audit(const struct bl_gx_core *core, const struct bl_gx_call *call)
{
    bl_gx_matrix_audit(core, call);
    for (uint32_t unit = 0; unit < 2; unit++)
        if (core->generating[unit] && !generator_runs(core, call->config, unit))
            bl_gx_broken(call, BL_GX_PRBS_MISLEADING,
                         "Generator %u is disabled but still sends its pattern. Write "
                         "TX%u_PRBS_POLYNOMIAL again to end it.",
                         unit, unit);
}

uint32_t bl_gx_core_test_blocks(const struct bl_gx_core *core, const struct bl_gx_config *config)
{
    uint32_t blocks = 0;
    for (uint32_t unit = 0; unit < 2; unit++)
        blocks += (uint32_t)core->generating[unit] + checker_runs(core, config, unit);
    return blocks;
}
