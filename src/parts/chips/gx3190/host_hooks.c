/* Carries words from the ports to the core, and settings from the core to the links. */
#include <stdio.h>

#include "kit/measure.h"
#include "parts/chips/gx3190/host.h"

static const struct bl_gx_config *config_of(const struct bl_node *node)
{
    return &((const struct bl_gx_chip *)node->part->data)->config;
}

static void name_cause(const struct bl_gx_cause *cause, bl_time now, char *text, size_t size)
{
    const struct bl_shown delay = bl_show_time(now - cause->time);
    if (cause->kind == BL_GX_BY_RESET)
        snprintf(text, size, "by reset");
    else if (cause->kind == BL_GX_BY_WRITE)
        snprintf(text, size, "by the write to 0x%03X", cause->number);
    else if (cause->kind == BL_GX_BY_SOFT_STROBE)
        snprintf(text, size, "%s after the write to SOFT_UPDATE_EN that raised strobe %u",
                 delay.text, cause->number);
    else
        snprintf(text, size, "%s after the strobe UPDATE_EN%u rose", delay.text, cause->number);
}

static void log_switch(struct bl_node *node, bl_time time, uint32_t output,
                       union bl_gx_output setting)
{
    const struct bl_gx_name name = bl_gx_output_name(output);
    const char *polarity = setting.invert ? ", inverted" : "";
    char cause[128];
    name_cause(&((const struct bl_gx_host_state *)node->state)->core.cause, time, cause,
               sizeof cause);
    if (!setting.on)
        bl_log(node, BL_EVENT_SWITCH, time, "%s is off, %s", name.text, cause);
    else if (setting.source == BL_GX_NO_SOURCE)
        bl_log(node, BL_EVENT_SWITCH, time, "%s has no live input, %s", name.text, cause);
    else if (setting.source >= BL_GX_GENERATOR_0)
        bl_log(node, BL_EVENT_SWITCH, time, "%s takes generator %d%s, %s", name.text,
               setting.source - BL_GX_GENERATOR_0, polarity, cause);
    else
        bl_log(node, BL_EVENT_SWITCH, time, "%s takes %s%s, %s", name.text,
               bl_gx_input_name(setting.source).text, polarity, cause);
}

static void set_output(void *context, bl_time time, uint32_t output, union bl_gx_output before,
                       union bl_gx_output setting)
{
    struct bl_node *node = context;
    const struct bl_gx_host_wiring *wiring = node->wiring;
    struct bl_gx_host_state *state = node->state;
    BL_COVER(node, setting.on, BL_GX_SWING, BL_GX_INPUT_OFF, BL_GX_NOT_CONFIGURED);
    state->enabled_an_output |= setting.on;
    bl_gx_load_output(node, time, output, before, setting);
    if (wiring->outputs[output])
        bl_drive(wiring->outputs[output], time + 1, setting.word);
    if (setting.on == before.on && setting.source == before.source &&
        setting.invert == before.invert)
        return;
    node->counts[BL_GX_SWITCHES]++;
    if (bl_logging(node, BL_EVENT_SWITCH))
        log_switch(node, time, output, setting);
}

static void set_input(void *context, bl_time time, uint32_t input, union bl_gx_input setting)
{
    const struct bl_gx_host_wiring *wiring = ((struct bl_node *)context)->wiring;
    bl_gx_load_input(context, time, input, setting);
    if (wiring->inputs[input])
        bl_drive(wiring->inputs[input], time + 1, setting.word);
}

static void set_generator(void *context, bl_time time, uint32_t unit, union bl_gx_generator setting)
{
    const struct bl_gx_host_wiring *wiring = ((struct bl_node *)context)->wiring;
    bl_drive(wiring->generators[unit], time + 1, setting.word);
}

static void set_checker(void *context, bl_time time, uint32_t unit, const struct bl_gx_test *test)
{
    const struct bl_gx_host_wiring *wiring = ((struct bl_node *)context)->wiring;
    bl_drive(wiring->tests[unit][0], time + 1, test->setup.word);
    bl_drive(wiring->tests[unit][1], time + 1, test->limits.word);
    bl_drive(wiring->tests[unit][2], time + 1, test->loss.word);
}

static union bl_gx_status get_status(void *context, bl_time time, uint32_t unit)
{
    const struct bl_gx_host_wiring *wiring = ((struct bl_node *)context)->wiring;
    return (union bl_gx_status){bl_read_at(wiring->status[unit], time).value};
}

static void raise_rule(void *context, bl_time time, enum bl_gx_rule rule, const char *message)
{
    bl_raise(context, rule, time, 1, "%s", message);
}

static void note(void *context, bl_time time, const char *message)
{
    bl_log(context, BL_EVENT_NOTE, time, "%s", message);
}

struct bl_gx_call bl_gx_host_call(struct bl_node *node, bl_time time)
{
    static const struct bl_gx_core_hooks hooks = {
        set_output, set_input, set_generator, set_checker, get_status, raise_rule, note};
    ((struct bl_gx_host_wiring *)node->wiring)->core_differs = true;
    return (struct bl_gx_call){config_of(node), &hooks, node, time};
}

/* Names the fields that a write changed, or all that a read gave. */
static void log_access(struct bl_node *node, bl_time time, uint32_t address, uint16_t word,
                       uint16_t before, bool is_read)
{
    const struct bl_gx_layout *layout = &config_of(node)->layout;
    const struct bl_gx_host_state *state = node->state;
    const uint16_t shown = is_read ? word : state->core.words[address];
    char fields[512] = "";
    size_t length = 0;
    for (enum bl_gx3190_field field = 0; field < BL_GX3190_FIELD_COUNT; field++) {
        const struct bl_gx3190_place *place = &layout->map.fields[field];
        if (layout->decode[address].known && layout->home[field] == layout->decode[address].in &&
            (is_read || bl_gx3190_extract(place, shown ^ before)) && length < sizeof fields)
            length += (size_t)snprintf(fields + length, sizeof fields - length, "%s %s=%u",
                                       length ? "," : ":",
                                       bl_gx_field_name(field, layout->decode[address].member).text,
                                       bl_gx3190_extract(place, shown));
    }
    bl_log(node, BL_EVENT_HOST, time, "%s 0x%03X = 0x%04X%s", is_read ? "read" : "write", address,
           word, fields);
}

static bool begin(void *context, bl_time time)
{
    return bl_gx_host_admits(context, time);
}

/* Some rules are about one field, or about an output that is on. */
static void cover_write(struct bl_node *node, uint32_t address, uint16_t word)
{
    const struct bl_gx_layout *layout = &config_of(node)->layout;
    BL_COVER(node, true, BL_GX_UNKNOWN_REGISTER, BL_GX_READ_ONLY);
    for (enum bl_gx3190_field field = 0; field < BL_GX3190_FIELD_COUNT; field++) {
        if (!layout->decode[address].known || layout->home[field] != layout->decode[address].in ||
            bl_gx_is_read_only(field))
            continue;
        bl_cover_value(node, bl_gx_fields[field].name,
                       bl_gx3190_extract(&layout->map.fields[field], word));
        BL_COVER(node, field == BL_GX3190_OUTPUT_SWING_SET, BL_GX_RESERVED, BL_GX_UNLISTED);
        BL_COVER(node,
                 field >= BL_GX3190_ACTIVE_INPUT_SELECT && field <= BL_GX3190_ACTIVE_POWER_DOWN,
                 BL_GX_NOT_INITIALISED, BL_GX_UNLISTED);
    }
}

static void write_word(void *context, bl_time time, uint32_t address, uint16_t word)
{
    struct bl_node *node = context;
    struct bl_gx_host_state *state = node->state;

    const struct bl_reading *data = &state->pins[BL_GX_P_DAT];
    const struct bl_gx_host_wiring *wiring = node->wiring;
    if (!state->serial && data->floating)
        bl_raise(node, BL_GX_FLOATING, time, 1,
                 "P_DAT floats during a write, in bits 0x%X. Drive all 16 bits.", data->floating);
    else if (!state->serial && data->mid)
        bl_raise_unknown(node, BL_GX_FLOATING, wiring->pins[BL_GX_P_DAT], data->mid, time, 1);
    const uint16_t before = state->core.words[address];
    const struct bl_gx_call call = bl_gx_host_call(node, time);
    bl_gx_core_write(&state->core, &call, address, word);
    node->counts[BL_GX_WRITES]++;
    if (bl_wants_coverage(node))
        cover_write(node, address, word);
    state->audit_due = true;
    bl_gx_host_review_write(node, time);
    if (bl_logging(node, BL_EVENT_HOST))
        log_access(node, time, address, word, before, false);
}

static uint16_t fetch_word(void *context, bl_time time, uint32_t address)
{
    struct bl_node *node = context;
    struct bl_gx_host_state *state = node->state;
    const struct bl_gx_call call = bl_gx_host_call(node, time);
    return bl_gx_core_read(&state->core, &call, address);
}

static void word_taken(void *context, bl_time time, uint32_t address, uint16_t word)
{
    struct bl_node *node = context;
    const struct bl_gx_call call = bl_gx_host_call(node, time);
    bl_gx_core_knows(&call, address);
    BL_COVER(node, true, BL_GX_UNKNOWN_REGISTER);
    node->counts[BL_GX_READS]++;
    if (bl_logging(node, BL_EVENT_HOST))
        log_access(node, time, address, word, word, true);
}

static bool is_serial(const struct bl_node *node)
{
    return ((const struct bl_gx_host_state *)node->state)->serial;
}

static struct bl_signal *reply_pins(const struct bl_node *node)
{
    const struct bl_gx_host_wiring *wiring = node->wiring;
    return is_serial(node) ? wiring->sdout : wiring->data;
}

static void drive_reply(void *context, bl_time time, uint32_t value)
{
    bl_drive(reply_pins(context), time, value);
}

static void end_reply(void *context, bl_time time)
{
    bl_release(reply_pins(context), time);
}

static enum bl_gx_rule timing_rule(const struct bl_node *node)
{
    return is_serial(node) ? BL_GX_GSPI_TIMING : BL_GX_APPI_TIMING;
}

static void mistimed(void *context, bl_time time, const char *what, bl_time seen, bl_time limit)
{
    struct bl_node *node = context;
    const bool is_short = seen < limit;
    if ((is_short ? bl_is_under : bl_is_over)(node, timing_rule(node), what,
                                              (struct bl_interval){time, seen, limit}))
        bl_raise(node, timing_rule(node), time, 1,
                 "The host gave %s for %s, where the %s is %s. Make it %s.",
                 bl_show_time(seen).text, what, is_short ? "minimum" : "maximum",
                 bl_show_time(limit).text, is_short ? "longer" : "shorter");
}

static void wrong_mode(void *context, bl_time time, const char *what, bl_time seen, bl_time least)
{
    if (bl_too_short(context, seen, least))
        bl_raise(context, timing_rule(context), time, 1,
                 "The SPI mode is wrong: %s. The host gave %s for %s, where the minimum is %s. Use "
                 "mode 0, in which SCLK idles low and SDIN changes as it falls.",
                 seen ? "SCLK idles high, as in modes 2 and 3"
                      : "SDIN changes as SCLK rises, as in modes 1 and 2",
                 bl_show_time(seen).text, what, bl_show_time(least).text);
}

void bl_gx_host_measured(void *context, bl_time time, const char *what, bl_time seen, bl_time limit,
                         enum bl_gx_limit kind)
{
    struct bl_node *node = context;
    const struct bl_interval interval = {time, seen, limit};
    if (kind == BL_GX_MAXIMUM)
        bl_is_over(node, timing_rule(node), what, interval);
    else
        bl_is_under(node, kind == BL_GX_READ_SPACING ? BL_GX_APPI_READ_RATE : timing_rule(node),
                    what, interval);
}

static void misordered(void *context, bl_time time, const char *message)
{
    raise_rule(context, time, timing_rule(context), message);
}

static void read_too_soon(void *context, bl_time time, bl_time seen, bl_time least)
{
    if (bl_is_under(context, BL_GX_APPI_READ_RATE, "the time between reads",
                    (struct bl_interval){time, seen, least}))
        bl_raise(context, BL_GX_APPI_READ_RATE, time, 1,
                 "Two reads began %s apart, but with APPI_AUTO_INCREMENT set they need %s (8.54 "
                 "MHz). Space them out, or read the words as one burst.",
                 bl_show_time(seen).text, bl_show_time(least).text);
}

static void misused(void *context, bl_time time, const char *message)
{
    raise_rule(context, time, BL_GX_PROTOCOL, message);
}

static void unclear(void *context, bl_time time)
{
    struct bl_node *node = context;
    const struct bl_gx_host_wiring *wiring = node->wiring;
    const struct bl_gx_host_state *state = node->state;
    const struct bl_reading *sdin = &state->pins[BL_GX_SDIN];
    /* bl_gx_host_admits() has judged the first bit. */
    if (state->gspi.bits == 0 && (sdin->floating | sdin->mid))
        return;
    if (state->gspi.data_unknown)
        bl_raise_unknown(node, BL_GX_FLOATING, wiring->pins[BL_GX_SDIN], 1, time, 1);
    else
        bl_raise(node, BL_GX_SDIN_FLOATING, time, 1,
                 "SDIN floats when SCLK takes it, and has no internal pull. Drive it for the whole "
                 "command, and for every word that is written.");
}

const struct bl_gx_port_hooks bl_gx_host_port_hooks = {
    begin,    write_word, fetch_word,    word_taken, drive_reply, end_reply,
    mistimed, misordered, read_too_soon, misused,    unclear,     wrong_mode};
