/* Writes the HDL module that stands for a chip or a board. */
#ifndef BL_HDL_WRAPPERS_WRAPPERS_H
#define BL_HDL_WRAPPERS_WRAPPERS_H

#include "../ports.h"

struct bl_wrapper {
    const char *name;
    const char *chip;  /* a part type, or NULL */
    const char *board; /* otherwise a path, in printable ASCII */
    const char *settings;
    const char *place; /* where the ports are listed */
    struct bl_hdl_ports ports;
};

enum bl_parameter_kind { BL_PARAMETER_TEXT, BL_PARAMETER_NUMBER, BL_PARAMETER_SWITCH };

struct bl_wrapper_parameter {
    const char *name;
    const char *default_value; /* a switch is off by default, and has none */
    const char *help;
    enum bl_parameter_kind kind;
};

enum { BL_WRAPPER_MOST_PARAMETERS = 6 };

/* Gives how many the module has. */
size_t bl_wrapper_parameters(const struct bl_wrapper *wrapper,
                             struct bl_wrapper_parameter parameters[BL_WRAPPER_MOST_PARAMETERS]);

/* "FATAL", unless the board already has a use for that name. */
const char *bl_wrapper_fatal_name(const struct bl_wrapper *wrapper);

/* Its opening comment, with each line after `mark`. */
void bl_wrapper_print_heading(const struct bl_wrapper *wrapper, const char *mark, FILE *to);

/* Calls `print` for each port, with the number of its first pin. */
void bl_wrapper_print_each(const struct bl_wrapper *wrapper,
                           void (*print)(const struct bl_hdl_port *port, uint32_t pin, FILE *to),
                           FILE *to);

/* Refuses a module's or port's name that the language, or the module itself, has a use for. */
bool bl_wrapper_check_names(const struct bl_wrapper *wrapper, bool as_vhdl, struct bl_error *error);

/* Write errors are left on the stream. */
void bl_wrapper_print_verilog(const struct bl_wrapper *wrapper, FILE *to);
void bl_wrapper_print_vhdl(const struct bl_wrapper *wrapper, FILE *to);

#endif
