// A part in C++ that makes the mistake that its option names. Each of its hooks says when it is
// left, which it would not if a longjmp passed through it.
#include <bitlane/part.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace
{

struct wiring {
    bl_input *data, *control, *bus;
    bl_signal *out;
};

// Hooks run one inside another, and at the end every one that was entered must have been left.
int open_hooks;

struct hook {
    hook()
    {
        open_hooks++;
    }
    ~hook()
    {
        open_hooks--;
    }
};

bool makes(const bl_part *part, const char *mistake)
{
    return std::strcmp(bl_option(part, "mistake")->text, mistake) == 0;
}

void make_mistake(bl_node *node, bl_time from, bl_time until)
{
    const wiring *own = static_cast<wiring *>(node->wiring);
    const bl_part *part = node->part;
    if (makes(part, "level-of-data"))
        bl_level(own->data);
    if (makes(part, "wave-of-control"))
        bl_wave(own->control);
    if (makes(part, "past"))
        bl_drive(own->out, from - BL_NS, 1);
    if (makes(part, "no-delay"))
        bl_forward_choice(own->out, own->control, own->data, nullptr, from, until, 0);
    if (makes(part, "wide-gate"))
        bl_forward_logic(own->out, BL_GATE_AND, &own->data, 9, from, until, BL_NS);
    if (makes(part, "late-samples")) {
        const bl_edges edges = {bl_clock_at_rate(until, {1, 1}), 0, 2};
        bl_forward_samples(own->out, own->data, &edges, BL_NS, false);
    }
    if (makes(part, "future"))
        bl_read_at(own->data, until + BL_SECOND);
    if (makes(part, "rule"))
        bl_raise(node, 3, from, 1, "No such rule.");
    if (makes(part, "late-node"))
        bl_node_reads(node, bl_port(part, "in", 0), BL_DATA);
    if (makes(part, "wait"))
        bl_part_wait(node->part, BL_US);
    if (makes(part, "easy-call"))
        bl_set(node, "out", 1);
    if (makes(part, "event"))
        bl_log(node, static_cast<bl_event_kind>(7), from, "No such kind.");
    if (makes(part, "no-rate")) {
        const bl_clock rises = bl_clock_at_rate(0, bl_ratio{});
        const struct bl_wave wave = {rises, bl_clock_shift(&rises, 1, 2)};
        bl_drive_wave(own->out, bl_clock_edge(&rises, bl_clock_first_from(&rises, until)), &wave);
    }
    bl_edges edges = {bl_clock_at_rate(until, bl_ratio{1000, 1}), 0, 1};
    if (makes(part, "no-data"))
        bl_drive_words(own->out, &edges, nullptr);
    if (makes(part, "bus-as-clock"))
        bl_next_edges(own->bus, BL_RISING, &from, until, &edges);
    bl_line line;
    if (makes(part, "bus-as-line"))
        bl_next_line(own->bus, &from, until, &line);
    if (makes(part, "huge") && bl_scratch(node, SIZE_MAX / 4))
        std::abort();
    if (makes(part, "fail")) {
        bl_error error;
        bl_error_set(&error, BL_HOST_ERROR, "the part gave up");
        bl_node_fail(node, &error);
    }
}

void run(bl_node *node, bl_time from, bl_time until)
{
    const hook inside;
    const wiring *own = static_cast<wiring *>(node->wiring);
    if (from == BL_US)
        make_mistake(node, from, until);
    for (bl_line line; bl_next_line(own->data, &from, until, &line);)
        bl_forward_line(own->out, &line, BL_NS, false, nullptr);
}

bool build(bl_part *part, bl_error *)
{
    const hook inside;
    static const bl_node_type type = {run, nullptr, sizeof(wiring)};
    bl_node *node = bl_node_new(part, &type);
    if (!node)
        return false;
    wiring *own = static_cast<wiring *>(node->wiring);
    own->data = bl_node_reads(node, bl_port(part, makes(part, "pin") ? "inn" : "in", 0), BL_DATA);
    own->control = bl_node_reads(node, bl_port(part, "go", makes(part, "member")), BL_CONTROL);
    own->bus = bl_node_reads(node, bl_port(part, "bus", 0), BL_DATA);
    own->out = bl_node_drives(node, bl_port(part, makes(part, "drive-input") ? "go" : "out", 0));
    if (makes(part, "drive-twice"))
        bl_node_drives(node, bl_port(part, "out", 0));
    if (makes(part, "option"))
        bl_option(part, "mistke");
    if (makes(part, "counter"))
        bl_node_shows(node, 0);
    if (makes(part, "early-read"))
        bl_read_at(own->data, 0);
    return !makes(part, "silent-failure");
}

void destroy(bl_part *)
{
    if (open_hooks)
        std::abort();
}

const bl_pin_def pins[] = {
    {"in", 1, BL_IN}, {"go", 1, BL_IN}, {"bus", 8, BL_IN}, {"out", 1, BL_OUT}, {}};
const struct bl_option options[] = {{"mistake", BL_OPTION_TEXT, "none"}, {}};

bl_part_type describe()
{
    bl_part_type type = {"clumsy", "Makes a mistake", pins, options};
    type.build = build;
    type.destroy = destroy;
    return type;
}

const bl_part_type clumsy = describe();

} // namespace

BL_PLUGIN(&clumsy);
