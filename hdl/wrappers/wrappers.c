#include "wrappers.h"

#include <strings.h>

/* VHDL ignores case. No port's name may begin with "bl_". */
const char *bl_wrapper_fatal_name(const struct bl_wrapper *wrapper)
{
    bool is_taken = strcasecmp(wrapper->name, "FATAL") == 0;
    for (size_t i = 0; i < wrapper->ports.list.count; i++)
        is_taken |= strcasecmp(wrapper->ports.list.items[i].name, "FATAL") == 0;
    return is_taken ? "BL_FATAL" : "FATAL";
}

size_t bl_wrapper_parameters(const struct bl_wrapper *wrapper,
                             struct bl_wrapper_parameter parameters[BL_WRAPPER_MOST_PARAMETERS])
{
    struct bl_wrapper_parameter *next = parameters;
    if (wrapper->chip) {
        *next++ = (struct bl_wrapper_parameter){"OPTIONS", "",
                                                "as in a board file: ambient: 70C, pins: {...}"};
        *next++ = (struct bl_wrapper_parameter){"ALLOW", "", "findings that do not fail: ID, ID"};
        *next++ = (struct bl_wrapper_parameter){"LATENCY", "100ns", "added to serial outputs"};
    } else {
        *next++ = (struct bl_wrapper_parameter){"BOARD", wrapper->board, "the board file"};
        *next++ = (struct bl_wrapper_parameter){"SET", wrapper->settings,
                                                "its params: NAME=VALUE; NAME=VALUE"};
    }
    *next++ = (struct bl_wrapper_parameter){"REPORTS", "",
                                            "gains .json and .xml; by default the instance's name"};
    /* A testbench may give parameters by position, so new ones go last. */
    *next++ = (struct bl_wrapper_parameter){bl_wrapper_fatal_name(wrapper), NULL,
                                            "an error ends the simulation, and fails it",
                                            BL_PARAMETER_SWITCH};
    if (wrapper->chip)
        *next++ = (struct bl_wrapper_parameter){
            "FORMAT", "1", "the board format, whose checks apply", BL_PARAMETER_NUMBER};
    return (size_t)(next - parameters);
}

void bl_wrapper_print_heading(const struct bl_wrapper *wrapper, const char *mark, FILE *to)
{
    fprintf(to, "%s Bitlane's %s%s. 'bitlane hdl' wrote this file: do not edit it.\n", mark,
            wrapper->chip ? "model of the " : "board ",
            wrapper->chip ? wrapper->chip : wrapper->board);
}

void bl_wrapper_print_each(const struct bl_wrapper *wrapper,
                           void (*print)(const struct bl_hdl_port *port, uint32_t pin, FILE *to),
                           FILE *to)
{
    uint32_t pin = 0;
    for (size_t i = 0; i < wrapper->ports.list.count; i++) {
        print(&wrapper->ports.list.items[i], pin, to);
        pin += bl_hdl_pin_count(&wrapper->ports.list.items[i]);
    }
}
