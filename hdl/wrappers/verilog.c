/* One SystemVerilog module serves both VPI and DPI-C. */
#include "wrappers.h"

static const char imports[] =
    "`ifdef __ICARUS__\n"
    "`define BL_OPEN $bl_open\n"
    "`define BL_DRIVE $bl_drive\n"
    "`define BL_NEXT $bl_next\n"
    "`define BL_ERRORS $bl_errors\n"
    "`define BL_NOW 0\n"
    "`else\n"
    "`define BL_OPEN bl_dpi_open\n"
    "`define BL_DRIVE bl_dpi_drive\n"
    "`define BL_NEXT bl_dpi_next\n"
    "`define BL_ERRORS bl_dpi_errors\n"
    "`define BL_NOW $time\n"
    "  import \"DPI-C\" function int bl_dpi_open(string path, string chip, string board,\n"
    "    string settings, string allow, string latency, string reports, string ports,\n"
    "    int two_state);\n"
    "  import \"DPI-C\" function int bl_dpi_drive(int bridge, longint now, int pin,\n"
    "    logic [31:0] value);\n"
    "  import \"DPI-C\" function int bl_dpi_next(int bridge, longint now, output int pin,\n"
    "    output int value, output int unknown);\n"
    "  import \"DPI-C\" function int bl_dpi_errors(int bridge, longint now);\n"
    "  import \"DPI-C\" function void bl_dpi_close(int bridge, longint now);\n"
    "  final bl_dpi_close(bl_bridge, $time);\n"
    "`endif\n"
    "`ifdef VERILATOR\n"
    "  localparam bl_two_state = 1;\n"
    "`define BL_LOGIC bl_value\n"
    "`else\n"
    "  localparam bl_two_state = 0;\n"
    "`define BL_LOGIC bl_logic(bl_value, bl_unknown)\n"
    "  function [31:0] bl_logic(input [31:0] value, input [31:0] unknown);\n"
    "    bl_logic = value;\n"
    "    if (unknown != 0)\n"
    "      for (int i = 0; i < 32; i++) if (unknown[i]) bl_logic[i] = value[i] ? 1'bx : 1'bz;\n"
    "  endfunction\n"
    "`endif\n\n";

static const char error_count[] =
    "  // For the testbench: error findings that are not allowed, and failed expectations, by "
    "now.\n"
    "  function int bl_errors();\n"
    "    bl_errors = `BL_ERRORS(bl_bridge, `BL_NOW);\n"
    "  endfunction\n\n"
    "  // For one that cannot call a function, as in cocotb: invert bl_ask, then read bl_answer.\n"
    "  reg bl_ask = 0;\n"
    "  int bl_answer = -1;\n"
    "  always @(posedge bl_ask or negedge bl_ask) bl_answer <= bl_errors();\n\n";

static const char main_loop[] =
    "    forever begin\n"
    "      bl_serve;\n"
    "      bl_wakes = $time + bl_pause;\n"
    "      #(bl_pause);\n"
    "    end\n"
    "  end\n\n"
    "  // Serves the board when a change of an input cannot wait for the loop above. It sets an\n"
    "  // alarm in place of waiting, so that it does not miss the next such change.\n"
    "  always begin\n"
    "    @(bl_roused);\n"
    "    bl_serve;\n"
    "    if ($time + bl_pause < bl_wakes && $time + bl_pause != bl_alarm) begin\n"
    "      bl_alarm = $time + bl_pause;\n"
    "`ifdef __ICARUS__\n"
    "      bl_rings <= #(bl_pause) bl_alarm;\n"
    "`else\n"
    "      fork #(bl_alarm - $time) -> bl_roused; join_none\n"
    "`endif\n"
    "    end\n"
    "  end\n"
    "`ifdef __ICARUS__\n"
    "  always @(bl_rings) -> bl_roused;\n"
    "`endif\n"
    "`undef BL_OPEN\n`undef BL_DRIVE\n`undef BL_NEXT\n`undef BL_ERRORS\n"
    "`undef BL_NOW\n`undef BL_LOGIC\n"
    "endmodule\n"
    "// verilator lint_restore\n";

static void print_string(const char *text, FILE *to)
{
    fputc('"', to);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            fputc('\\', to);
        fputc(*text, to);
    }
    fputc('"', to);
}

static void print_range(const struct bl_hdl_port *port, FILE *to)
{
    if (port->width > 1)
        fprintf(to, "[%u:%u] ", port->lowest_bit + port->width - 1, port->lowest_bit);
}

static bool has_enable(const struct bl_hdl_port *port)
{
    return port->may_share || port->direction == BL_HDL_INOUT;
}

static void print_interface(const struct bl_wrapper *wrapper, FILE *to)
{
    struct bl_wrapper_parameter parameters[BL_WRAPPER_MOST_PARAMETERS];
    const size_t count = bl_wrapper_parameters(wrapper, parameters);
    fprintf(to, "module %s #(\n", wrapper->name);
    for (size_t i = 0; i < count; i++) {
        fprintf(to, "  parameter %s = ", parameters[i].name);
        if (parameters[i].kind == BL_PARAMETER_TEXT)
            print_string(parameters[i].default_value, to);
        else
            fputs(parameters[i].kind == BL_PARAMETER_NUMBER ? parameters[i].default_value : "0",
                  to);
        fprintf(to, "%s // %s\n", i + 1 < count ? "," : "", parameters[i].help);
    }
    fputs(") (\n", to);
    for (size_t i = 0; i < wrapper->ports.list.count; i++) {
        const struct bl_hdl_port *port = &wrapper->ports.list.items[i];
        fputs(port->direction == BL_HDL_INPUT   ? "  input  wire "
              : port->direction == BL_HDL_INOUT ? "  inout  wire "
              : has_enable(port)                ? "  output wire "
                                                : "  output reg  ",
              to);
        print_range(port, to);
        fprintf(to, "%s%s\n", port->name, i + 1 < wrapper->ports.list.count ? "," : "");
    }
    fputs(");\n  timeunit 1ps;\n  timeprecision 1ps;\n"
          "  // Inlined, its delays would take the unit of the module around it.\n"
          "  /* verilator no_inline_module */\n\n"
          "  int bl_bridge, bl_pause, bl_pin, bl_value, bl_unknown;\n"
          "  time bl_wakes, bl_alarm = 0, bl_rings;\n  event bl_roused;\n\n",
          to);
}

/* Verilator follows Z only through an enable. */
static void print_enable(const struct bl_hdl_port *port, FILE *to)
{
    const char *name = port->name;
    fprintf(to, "  reg [%u:0] bl_out_%s, bl_on_%s = 0;\n", port->width - 1, name, name);
    if (port->width == 1)
        fprintf(to, "  assign %s = bl_on_%s ? bl_out_%s : 1'bz;\n", name, name, name);
    else
        fprintf(to,
                "  for (genvar bl_i = 0; bl_i < %u; bl_i++) begin : bl_bit_%s\n"
                "    assign %s[bl_i + %u] = bl_on_%s[bl_i] ? bl_out_%s[bl_i] : 1'bz;\n  end\n",
                port->width, name, name, port->lowest_bit, name, name);
}

static void print_watch(const struct bl_hdl_port *port, uint32_t pin, FILE *to)
{
    const char *name = port->name;
    if (port->is_family)
        fprintf(to,
                "  reg [%u:0] bl_was_%s;\n"
                "  always @(%s) begin\n"
                "    for (int bl_i = 0; bl_i < %u; bl_i++)\n"
                "      if (%s[bl_i] !== bl_was_%s[bl_i])\n"
                "        if (`BL_DRIVE(bl_bridge, `BL_NOW, %u + bl_i, %s[bl_i])) -> bl_roused;\n"
                "    bl_was_%s = %s;\n  end\n",
                port->width - 1, name, name, port->width, name, name, pin, name, name, name);
    else
        fprintf(to, "  always @(%s) if (`BL_DRIVE(bl_bridge, `BL_NOW, %u, %s)) -> bl_roused;\n",
                name, pin, name);
}

static void print_connection(const struct bl_hdl_port *port, uint32_t pin, FILE *to)
{
    if (has_enable(port))
        print_enable(port, to);
    if (port->direction != BL_HDL_OUTPUT)
        print_watch(port, pin, to);
}

static void print_update(const struct bl_hdl_port *port, uint32_t pin, FILE *to)
{
    const char *name = port->name;
    if (port->direction == BL_HDL_INPUT)
        return;
    if (port->is_family)
        fprintf(to, "      if (bl_pin >= %u && bl_pin < %u) %s[bl_pin - %u] <= `BL_LOGIC;\n", pin,
                pin + port->width, name, pin);
    else if (has_enable(port))
        fprintf(to,
                "      if (bl_pin == %u) begin\n        bl_out_%s <= `BL_LOGIC;\n"
                "        bl_on_%s <= bl_value | ~bl_unknown;\n      end\n",
                pin, name, name);
    else
        fprintf(to, "      if (bl_pin == %u) %s <= `BL_LOGIC;\n", pin, name);
}

static void print_first_level(const struct bl_hdl_port *port, uint32_t pin, FILE *to)
{
    if (port->direction == BL_HDL_OUTPUT)
        return;
    if (port->is_family)
        fprintf(to,
                "    bl_was_%s = %s;\n    for (int bl_i = 0; bl_i < %u; bl_i++)\n"
                "      bl_pause = `BL_DRIVE(bl_bridge, 0, %u + bl_i, %s[bl_i]);\n",
                port->name, port->name, port->width, pin, port->name);
    else
        fprintf(to, "    bl_pause = `BL_DRIVE(bl_bridge, 0, %u, %s);\n", pin, port->name);
}

void bl_wrapper_print_verilog(const struct bl_wrapper *wrapper, FILE *to)
{
    bl_wrapper_print_heading(wrapper, "//", to);
    fputs("// verilator lint_save\n// verilator lint_off WIDTH\n// verilator lint_off MULTIDRIVEN\n"
          "// verilator lint_off INITIALDLY\n// verilator lint_off COMBDLY\n"
          "// verilator lint_off LATCH\n// verilator lint_off UNOPTFLAT\n"
          "// verilator lint_off UNUSED\n",
          to);
    print_interface(wrapper, to);
    fputs(imports, to);
    fputs(error_count, to);
    bl_wrapper_print_each(wrapper, print_connection, to);
    fputs("\n  task bl_serve;\n    do begin\n"
          "      bl_pause = `BL_NEXT(bl_bridge, `BL_NOW, bl_pin, bl_value, bl_unknown);\n",
          to);
    bl_wrapper_print_each(wrapper, print_update, to);
    fprintf(to,
            "    end while (bl_pause == 0);\n"
            "    if (bl_pause < -1) $fatal(1, \"Bitlane has stopped the simulation\");\n"
            "    else if (bl_pause < 0) $finish;\n"
            "    if (bl_pause < 0) bl_pause = 1;\n  endtask\n\n"
            "  initial begin\n    bl_bridge = `BL_OPEN($sformatf(\"%%m\"), \"%s\", %s, REPORTS,\n"
            "      $sformatf(\"%sFATAL=%%0d ",
            wrapper->chip ? wrapper->chip : "",
            wrapper->chip ? "\"\", OPTIONS, ALLOW, LATENCY" : "BOARD, SET, \"\", \"\"",
            wrapper->chip ? "FORMAT=%0d " : "");
    bl_hdl_print_ports(&wrapper->ports, to);
    fprintf(to, "\",\n        %s%s != 0), bl_two_state);\n", wrapper->chip ? "FORMAT, " : "",
            bl_wrapper_fatal_name(wrapper));
    bl_wrapper_print_each(wrapper, print_first_level, to);
    fputs(main_loop, to);
}
