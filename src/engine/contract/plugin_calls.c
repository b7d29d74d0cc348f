/*
 * A plug-in's calls come through here, for two things that built-in parts need not pay for. Their
 * moment and their arguments are checked more closely. And running out of memory, which the engine
 * meets with a longjmp, stops here, because the caller may be C++ or another language.
 */
#include "engine/plugin_calls.h"

#include "engine/contract/plugin_values.h"
#include "engine/core/engine.h"
#include "si/cable_equaliser.h"

/* If memory runs out within the statement, the run fails and the statement is left unfinished. */
#define CONTAINED(part, statement)                                                        \
    do {                                                                                  \
        struct bl_trap *volatile trap = bl_trap_of(bl_const_engine_part_of(part)->group); \
        jmp_buf landing;                                                                  \
        jmp_buf *const outer = trap->landing;                                             \
        trap->landing = &landing;                                                         \
        if (setjmp(landing) == 0) {                                                       \
            statement;                                                                    \
        }                                                                                 \
        trap->landing = outer;                                                            \
    } while (0)

/* Gives the call's result, or zero if `allowed` is false or memory runs out. */
#define RETURN_CONTAINED(type, part, allowed, call) \
    type volatile result = {0};                     \
    if (allowed)                                    \
        CONTAINED(part, result = (call));           \
    return result

static bool has_failed(const struct bl_part *part)
{
    return bl_trap_of(bl_const_engine_part_of(part)->group)->failed;
}

static bool must_not_be_running(const struct bl_part *part, const char *call)
{
    const bool is_running = bl_part_is_running(bl_const_engine_part_of(part));
    if (is_running)
        bl_misuse(part, "calls %s() from a running node", call);
    return !is_running;
}

/* Building. Once memory has run out, a hook that goes on passes NULL for what it did not get. */

static void *part_allocate(struct bl_part *part, size_t size)
{
    must_not_be_running(part, "bl_part_allocate");
    RETURN_CONTAINED(void *, part, true, bl_part_allocate(part, size));
}

static struct bl_port *port(const struct bl_part *part, const char *row, uint32_t member)
{
    RETURN_CONTAINED(struct bl_port *, part, true, bl_port(part, row, member));
}

static struct bl_port *add_checked_pin(struct bl_part *part, const struct bl_pin_def *given)
{
    struct bl_pin_def *def = BL_PLUGIN_ROWS(part, bl_pin_def, given, 1);
    const bool is_early = bl_engine_part_of(part)->stage != BL_SETTLED;
    if (!is_early || !def->name || def->width < 1 || def->width > 32 || def->within ||
        def->direction > BL_INOUT || def->kind > BL_PIN_INTERNAL) {
        bl_misuse(part, is_early ? "adds a pin that lacks a name or a width of 1 to 32 bits"
                                 : "adds a pin outside its `declare` and `build` hooks");
        return part->sim->ports.count ? part->sim->ports.items[0] : NULL;
    }
    return bl_part_add_pin(part, def);
}

static struct bl_port *part_add_pin(struct bl_part *part, const struct bl_pin_def *def)
{
    RETURN_CONTAINED(struct bl_port *, part, true, add_checked_pin(part, def));
}

static void port_label(struct bl_port *labelled, const char *topic, void *label)
{
    if (labelled && must_not_be_running(labelled->part, "bl_port_label"))
        CONTAINED(labelled->part, bl_port_label(labelled, topic, label));
}

static struct bl_node *new_checked_node(struct bl_part *part, const struct bl_node_type *given)
{
    const struct bl_node_type *type = BL_PLUGIN_ROWS(part, bl_node_type, given, 1);
    if (!type->run)
        bl_misuse(part, "makes a node whose type has no `run`");
    if (type->lasting_size > type->state_size)
        bl_misuse(part, "gives a `lasting_size` that is more than its `state_size`");
    struct bl_node *node = bl_node_new(part, type);
    bl_engine_node_of(node)->is_in_plugin = true;
    return node;
}

static struct bl_node *node_new(struct bl_part *part, const struct bl_node_type *type)
{
    bl_must_be_building(part, "bl_node_new");
    RETURN_CONTAINED(struct bl_node *, part, true, new_checked_node(part, type));
}

static struct bl_node *easy_node(struct bl_part *part, const struct bl_easy *easy)
{
    bl_must_be_building(part, "bl_easy_node");
    RETURN_CONTAINED(struct bl_node *, part, true, bl_easy_node(part, bl_plugin_easy(part, easy)));
}

static struct bl_file *node_writes(struct bl_node *node, const char *path)
{
    RETURN_CONTAINED(struct bl_file *, node->part,
                     bl_must_be_building(node->part, "bl_node_writes"), bl_node_writes(node, path));
}

static struct bl_input *node_reads(struct bl_node *node, struct bl_port *read, enum bl_role role)
{
    bl_must_be_building(node->part, "bl_node_reads");
    RETURN_CONTAINED(struct bl_input *, node->part, read, bl_node_reads(node, read, role));
}

static struct bl_signal *node_drives(struct bl_node *node, struct bl_port *driven)
{
    bl_must_be_building(node->part, "bl_node_drives");
    RETURN_CONTAINED(struct bl_signal *, node->part, driven, bl_node_drives(node, driven));
}

static struct bl_signal *node_shows(struct bl_node *node, size_t counter)
{
    bl_must_be_building(node->part, "bl_node_shows");
    RETURN_CONTAINED(struct bl_signal *, node->part, true, bl_node_shows(node, counter));
}

static void port_hold(struct bl_port *held, uint32_t mask, struct bl_port *enable)
{
    if (held && enable && !has_failed(held->part) &&
        bl_must_be_building(held->part, "bl_port_hold"))
        bl_port_hold(held, mask & held->signal.mask, enable);
}

/* Running. */

static void *scratch(struct bl_node *node, size_t size)
{
    RETURN_CONTAINED(void *, node->part, true, bl_scratch(node, size));
}

static void node_fail(struct bl_node *node, const struct bl_error *error)
{
    if (!bl_loop_doubts_failure(bl_engine_node_of(node)))
        bl_node_fail(node, error);
}

static void raise_finding(struct bl_node *node, size_t rule, bl_time time, uint64_t count,
                          const char *format, ...) BL_PRINTF(5, 6);
static void raise_finding(struct bl_node *node, size_t rule, bl_time time, uint64_t count,
                          const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    CONTAINED(node->part,
              bl_raise_from_list(node, rule, BL_MAX(time, 0), count, format, arguments));
    va_end(arguments);
}

static bool is_an_event_kind(const struct bl_node *node, enum bl_event_kind kind)
{
    const bool is_known = (uint32_t)kind < BL_EVENT_KINDS;
    if (!is_known)
        bl_misuse(node->part, "logs an event of kind %u, which is no BL_EVENT_ value", kind);
    return is_known;
}

static bool logging(const struct bl_node *node, enum bl_event_kind kind)
{
    return is_an_event_kind(node, kind) && bl_logging(node, kind);
}

static void log_event(struct bl_node *node, enum bl_event_kind kind, bl_time time,
                      const char *format, ...) BL_PRINTF(4, 5);
static void log_event(struct bl_node *node, enum bl_event_kind kind, bl_time time,
                      const char *format, ...)
{
    if (!is_an_event_kind(node, kind))
        return;
    va_list arguments;
    va_start(arguments, format);
    CONTAINED(node->part, bl_log_from_list(node, kind, BL_MAX(time, 0), format, arguments));
    va_end(arguments);
}

static struct bl_reading get_level(struct bl_node *node, const char *pin)
{
    RETURN_CONTAINED(struct bl_reading, node->part, !has_failed(node->part),
                     bl_get_level(node, pin));
}

static void set_level(struct bl_node *node, const char *pin, struct bl_level level)
{
    CONTAINED(node->part, bl_set_level(node, pin, level));
}

static const struct bl_part *reader_of(const struct bl_input *in)
{
    return in->node->base.part;
}

static bool is_one_bit(const struct bl_port *used, const char *use)
{
    if (used->width > 1)
        bl_misuse(used->part, "uses the bus %s as a %s, which must be one bit", used->name, use);
    return used->width == 1;
}

static bool has_a_clock(const struct bl_port *used, const struct bl_clock *clock)
{
    if (!bl_clock_has_rate(clock))
        bl_misuse(used->part, "times %s by a clock that has no rate", used->name);
    return bl_clock_has_rate(clock);
}

/* Only the stretch that a node is running, and the picosecond before it, is there to be read. */
static bool may_read(const struct bl_input *in, bl_time first, bl_time until)
{
    const struct bl_engine_node *node = in->node;
    if (!node->running)
        bl_misuse(reader_of(in), "reads %s outside the `run` of the node that it belongs to",
                  in->port->name);
    else if (first < node->done - 1 || until > node->horizon)
        bl_misuse(reader_of(in), "reads %s %s the run that starts at %s", in->port->name,
                  until > node->horizon ? "past the end of" : "before",
                  bl_show_time(node->done).text);
    return !has_failed(reader_of(in));
}

/* For the bl_next_ functions, which find nothing in an empty stretch. */
static bool may_walk(const struct bl_input *in, bl_time from, bl_time until)
{
    return from < until && may_read(in, from - 1, until);
}

static struct bl_reading read_at(struct bl_input *in, bl_time time)
{
    RETURN_CONTAINED(struct bl_reading, reader_of(in), may_read(in, time, time + 1),
                     bl_read_at(in, time));
}

static bl_time next_change(struct bl_input *in, bl_time from, bl_time until)
{
    volatile bl_time change = until;
    if (may_walk(in, from, until))
        CONTAINED(reader_of(in), change = bl_next_change(in, from, until));
    return change;
}

static size_t next_changes(struct bl_input *in, bl_time *cursor, bl_time until,
                           struct bl_new_level *changes, size_t room)
{
    volatile size_t count = 0;
    if (may_walk(in, *cursor, until))
        CONTAINED(reader_of(in), count = bl_next_changes(in, cursor, until, changes, room));
    if (has_failed(reader_of(in)))
        *cursor = until;
    return count;
}

static bool next_edges(struct bl_input *clock, enum bl_edge edge, bl_time *cursor, bl_time until,
                       struct bl_edges *edges)
{
    RETURN_CONTAINED(bool, reader_of(clock),
                     is_one_bit(clock->port, "clock") && may_walk(clock, *cursor, until),
                     bl_next_edges(clock, edge, cursor, until, edges));
}

static void sample(struct bl_input *data, const struct bl_edges *edges, struct bl_word_run *run)
{
    static const uint32_t zero[1 + 2 * BL_SLACK / sizeof(uint32_t)];
    const struct bl_edges asked = *edges;
    if (asked.count == 0)
        bl_misuse(reader_of(data), "samples %s at no edges", data->port->name);
    else if (has_a_clock(data->port, &asked.clock) &&
             may_read(data, bl_edges_time(&asked, 0) - 1, bl_edges_time(&asked, asked.count - 1)))
        CONTAINED(reader_of(data), bl_sample(data, &asked, run));
    if (has_failed(reader_of(data)))
        *run = (struct bl_word_run){bl_edges_slice(&asked, 0, 1), zero + BL_SLACK / sizeof *zero};
}

static bool next_words(struct bl_input *clock, enum bl_edge edge, struct bl_input *data,
                       bl_time *cursor, bl_time until, struct bl_word_run *run)
{
    RETURN_CONTAINED(bool, reader_of(clock),
                     is_one_bit(clock->port, "clock") && may_walk(clock, *cursor, until) &&
                         may_walk(data, *cursor, until),
                     bl_next_words(clock, edge, data, cursor, until, run));
}

static bool next_line(struct bl_input *in, bl_time *cursor, bl_time until, struct bl_line *line)
{
    RETURN_CONTAINED(bool, reader_of(in),
                     is_one_bit(in->port, "serial line") && may_walk(in, *cursor, until),
                     bl_next_line(in, cursor, until, line));
}

static bool take_receiver(const struct bl_part *part, const struct bl_link_receiver *given,
                          struct bl_link_receiver *receiver)
{
    bl_plugin_widen(part, BL_TABLE_bl_link_receiver, given, receiver, sizeof *receiver);
    if (receiver->eq >= BL_EQ_SETTINGS)
        bl_misuse(part, "gives a receiver the equaliser setting %u; they are 0 to %d", receiver->eq,
                  BL_EQ_SETTINGS - 1);
    const bool has_fair_reach =
        receiver->cable_reach >= 0 && receiver->cable_reach <= BL_LONGEST_CABLE_REACH;
    if (!has_fair_reach)
        bl_misuse(part, "gives a receiver a `cable_reach` of %g; it is 0 to %d metres",
                  receiver->cable_reach, BL_LONGEST_CABLE_REACH);
    return receiver->eq < BL_EQ_SETTINGS && has_fair_reach;
}

static void input_receives(struct bl_input *in, const struct bl_link_receiver *given)
{
    struct bl_link_receiver receiver;
    if (in && (!given || take_receiver(reader_of(in), given, &receiver)))
        bl_input_receives(in, given ? &receiver : NULL);
}

static void check_timing(struct bl_node *node, const struct bl_timing_rule *given,
                         struct bl_timing *timing, bl_time from, bl_time until)
{
    struct bl_timing_rule rule;
    bl_plugin_widen(node->part, BL_TABLE_bl_timing_rule, given, &rule, sizeof rule);
    if (!rule.clock || !rule.data)
        bl_misuse(node->part, "checks a timing rule that lacks its `clock` or its `data`");
    else if (is_one_bit(rule.clock->port, "clock") && may_walk(rule.clock, from, until) &&
             may_walk(rule.data, from, until))
        CONTAINED(node->part, bl_check_timing(node, &rule, timing, from, until));
}

/* A hook such as `power_up` or a verb may drive too, from the time that the node has reached. */
static bool may_drive(const struct bl_signal *out, bl_time time)
{
    if (!out->driver->running && time < out->driver->done)
        bl_signal_refuse_the_past(out, time);
    return !has_failed(out->port->part);
}

static bool may_drive_block(const struct bl_signal *out, const struct bl_edges *edges,
                            const void *data)
{
    if (edges->count && !data)
        bl_misuse(out->port->part, "drives %s with NULL for its data", out->port->name);
    return edges->count && has_a_clock(out->port, &edges->clock) &&
           may_drive(out, bl_edges_time(edges, 0));
}

static void drive_level(struct bl_signal *out, bl_time time, struct bl_level level)
{
    if (may_drive(out, time))
        CONTAINED(out->port->part, bl_drive_level(out, time, level));
}

static void drive_wave(struct bl_signal *out, bl_time time, const struct bl_wave *wave)
{
    if (is_one_bit(out->port, "clock") && has_a_clock(out->port, &wave->rises) &&
        has_a_clock(out->port, &wave->falls) && may_drive(out, time))
        CONTAINED(out->port->part, bl_drive_wave(out, time, wave));
}

static void drive_words(struct bl_signal *out, const struct bl_edges *edges, const void *words,
                        uint32_t driven)
{
    if (may_drive_block(out, edges, words))
        CONTAINED(out->port->part,
                  bl_drive_some_bits_of_words(
                      out, edges, bl_plugin_words(out, words, edges->count, driven), driven));
}

static void drive_bits(struct bl_signal *out, const struct bl_edges *edges, const uint8_t *data,
                       size_t offset, const struct bl_electrical *electrical)
{
    if (is_one_bit(out->port, "serial line") && may_drive_block(out, edges, data))
        CONTAINED(out->port->part,
                  bl_drive_bits(out, edges,
                                bl_plugin_bits(out, (struct bl_bits){data, offset, edges->count}),
                                offset % 8, electrical));
}

static void drive_steady(struct bl_signal *out, bl_time time, bool high,
                         const struct bl_electrical *electrical)
{
    if (is_one_bit(out->port, "serial line") && may_drive(out, time))
        CONTAINED(out->port->part, bl_drive_steady(out, time, high, electrical));
}

static void forward_line(struct bl_signal *out, const struct bl_line *line, bl_time delay,
                         bool invert, const struct bl_electrical *electrical)
{
    if (is_one_bit(out->port, "serial line") && may_drive(out, line->from + delay))
        CONTAINED(out->port->part, bl_forward_line(out, line, delay, invert, electrical));
}

static bool has_width(const struct bl_port *port, uint32_t width, const char *call)
{
    if (port->width != width)
        bl_misuse(port->part, "gives %s() %s, which has %u bits and not %u", call, port->name,
                  port->width, width);
    return port->width == width;
}

static bool has_a_delay(const struct bl_signal *out, bl_time delay)
{
    if (delay < 1)
        bl_misuse(out->port->part, "forwards to %s with no delay; it must be at least 1 ps",
                  out->port->name);
    return delay >= 1;
}

static void forward_logic(struct bl_signal *out, enum bl_gate_op logic,
                          struct bl_input *const *inputs, size_t count, bl_time from, bl_time until,
                          bl_time delay)
{
    if (count > BL_MOST_GATE_INPUTS || logic > BL_GATE_XNOR) {
        bl_misuse(out->port->part, "gives bl_forward_logic() over %d inputs, or an unknown logic",
                  BL_MOST_GATE_INPUTS);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        if (!has_width(inputs[i]->port, 1, "bl_forward_logic") || !may_walk(inputs[i], from, until))
            return;
    }
    if (has_width(out->port, 1, "bl_forward_logic") && has_a_delay(out, delay) &&
        may_drive(out, from + delay))
        CONTAINED(out->port->part, bl_forward_logic(out, logic, inputs, count, from, until, delay));
}

static bool may_choose(const struct bl_input *in, uint32_t width, bl_time from, bl_time until)
{
    return has_width(in->port, width, "bl_forward_choice") && may_walk(in, from, until);
}

static void forward_choice(struct bl_signal *out, struct bl_input *select, struct bl_input *low,
                           struct bl_input *high, bl_time from, bl_time until, bl_time delay)
{
    const uint32_t width = out->port->width;
    if (may_choose(select, 1, from, until) && (!low || may_choose(low, width, from, until)) &&
        (!high || may_choose(high, width, from, until)) && has_a_delay(out, delay))
        CONTAINED(out->port->part, bl_forward_choice(out, select, low, high, from, until, delay));
}

static void forward_samples(struct bl_signal *out, struct bl_input *in,
                            const struct bl_edges *edges, bl_time delay, bool invert)
{
    if (has_width(in->port, 1, "bl_forward_samples") &&
        has_width(out->port, 1, "bl_forward_samples") && has_a_delay(out, delay) && edges->count &&
        has_a_clock(out->port, &edges->clock) &&
        may_read(in, bl_edges_time(edges, 0) - 1, bl_edges_time(edges, edges->count - 1)))
        CONTAINED(out->port->part, bl_forward_samples(out, in, edges, delay, invert));
}

/* Explaining. */

static struct bl_sight look(struct bl_why *why, const struct bl_port *seen)
{
    RETURN_CONTAINED(struct bl_sight, bl_why_part(why), !has_failed(bl_why_part(why)),
                     bl_look(why, seen));
}

static void needs(struct bl_why *why, struct bl_need need)
{
    if (!need.port && need.kind != BL_NEED_TIME && need.kind != BL_NEED_NOTHING)
        bl_misuse(bl_why_part(why), "gives bl_needs() no port");
    struct bl_link_receiver receiver;
    if (need.receiver && take_receiver(bl_why_part(why), need.receiver, &receiver))
        need.receiver = &receiver;
    if (!has_failed(bl_why_part(why)))
        CONTAINED(bl_why_part(why), bl_needs(why, need));
}

static void blame(struct bl_why *why, enum bl_cause cause, const struct bl_port *pin,
                  const char *format, ...) BL_PRINTF(4, 5);
static void blame(struct bl_why *why, enum bl_cause cause, const struct bl_port *pin,
                  const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!has_failed(bl_why_part(why)))
        CONTAINED(bl_why_part(why), bl_blame(why, cause, pin, "%s", text));
}

/* Acting as the host. These contain their own failures. */

static bool may_act_as_host(const struct bl_part *part, const char *call)
{
    if (!part->sim->started)
        bl_misuse(part, "calls %s() before the board has started", call);
    return part->sim->started && must_not_be_running(part, call);
}

static bool part_wait(struct bl_part *part, bl_time duration)
{
    return may_act_as_host(part, "bl_part_wait") && bl_part_wait(part, duration);
}

static double part_counter(struct bl_part *part, size_t counter)
{
    return may_act_as_host(part, "bl_part_counter") ? bl_part_counter(part, counter) : 0;
}

static struct bl_reading port_read(struct bl_port *read)
{
    return may_act_as_host(read->part, "bl_port_read") ? bl_port_read(read)
                                                       : (struct bl_reading){0};
}

/* The conditional makes the compiler check that the two have one type. */
#define THROUGH(name, wrapper)                           \
    {                                                    \
#name, (bl_any_function)(1 ? (wrapper) : (name)) \
    }
#define DIRECT(name) {#name, (bl_any_function)(name)},

bl_any_function bl_plugin_function(const char *name)
{
    static const struct {
        const char *name;
        bl_any_function function;
    } functions[] = {
        THROUGH(bl_part_allocate, part_allocate), THROUGH(bl_port, port),
        THROUGH(bl_part_add_pin, part_add_pin), THROUGH(bl_port_label, port_label),
        THROUGH(bl_node_new, node_new), THROUGH(bl_node_reads, node_reads),
        THROUGH(bl_node_drives, node_drives), THROUGH(bl_node_shows, node_shows),
        THROUGH(bl_port_hold, port_hold), THROUGH(bl_scratch, scratch),
        THROUGH(bl_node_fail, node_fail), THROUGH(bl_raise, raise_finding),
        THROUGH(bl_log, log_event), THROUGH(bl_get_level, get_level),
        THROUGH(bl_set_level, set_level), THROUGH(bl_read_at, read_at),
        THROUGH(bl_next_change, next_change), THROUGH(bl_next_changes, next_changes),
        THROUGH(bl_next_edges, next_edges), THROUGH(bl_sample, sample),
        THROUGH(bl_next_words, next_words), THROUGH(bl_next_line, next_line),
        THROUGH(bl_input_receives, input_receives), THROUGH(bl_check_timing, check_timing),
        THROUGH(bl_drive_level, drive_level), THROUGH(bl_drive_wave, drive_wave),
        THROUGH(bl_drive_some_bits_of_words, drive_words), THROUGH(bl_drive_bits, drive_bits),
        THROUGH(bl_drive_steady, drive_steady), THROUGH(bl_forward_line, forward_line),
        THROUGH(bl_look, look), THROUGH(bl_needs, needs), THROUGH(bl_blame, blame),
        THROUGH(bl_part_wait, part_wait), THROUGH(bl_part_counter, part_counter),
        THROUGH(bl_port_read, port_read), THROUGH(bl_easy_node, easy_node),
        THROUGH(bl_node_writes, node_writes), THROUGH(bl_logging, logging),
        THROUGH(bl_clock_at_rate, bl_plugin_clock_at_rate),
        THROUGH(bl_clock_derive, bl_plugin_clock_derive),
        THROUGH(bl_clock_shift, bl_plugin_clock_shift),
        THROUGH(bl_clock_edge, bl_plugin_clock_edge),
        THROUGH(bl_clock_first_from, bl_plugin_clock_first_from),
        THROUGH(bl_forward_logic, forward_logic), THROUGH(bl_forward_choice, forward_choice),
        THROUGH(bl_forward_samples, forward_samples),

        /* The first of a name is taken. Those that are left cannot fail. */
        BL_CONTRACT_CALLS(DIRECT)};
    for (size_t i = 0; i < BL_COUNT(functions); i++) {
        if (strcmp(functions[i].name, name) == 0)
            return functions[i].function;
    }
    return NULL;
}
