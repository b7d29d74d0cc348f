/* A VHDL-2008 entity for GHDL. One process serves the board and watches the inputs. */
#include "wrappers.h"

/* GHDL's mcode back end fails on a long path, so the library goes by its bare name. */
static const char declarations[] =
    "  subtype bl_word is std_ulogic_vector(31 downto 0);\n"
    "  subtype bl_pair is integer_vector(0 to 1);\n\n"
    "  impure function bl_open(texts : string) return integer;\n"
    "  attribute foreign of bl_open : function is \"VHPIDIRECT libbitlane_hdl.so bl_vhpi_open\";\n"
    "  impure function bl_open(texts : string) return integer is begin return 0; end;\n\n"
    "  procedure bl_drive(bridge : integer; moment : time; pin : integer; word : bl_word);\n"
    "  attribute foreign of bl_drive : procedure is \"VHPIDIRECT libbitlane_hdl.so "
    "bl_vhpi_drive\";\n"
    "  procedure bl_drive(bridge : integer; moment : time; pin : integer; word : bl_word) is\n"
    "  begin end;\n\n"
    "  procedure bl_next(bridge : integer; moment : time; event : out bl_pair; word : out "
    "bl_word);\n"
    "  attribute foreign of bl_next : procedure is \"VHPIDIRECT libbitlane_hdl.so bl_vhpi_next\";\n"
    "  procedure bl_next(bridge : integer; moment : time; event : out bl_pair; word : out "
    "bl_word)\n"
    "  is begin end;\n"
    "\n  -- For a testbench that cannot call a function, as in cocotb: invert bl_ask, then read\n"
    "  -- bl_answer.\n"
    "  signal bl_ask : std_logic := '0';\n"
    "  signal bl_answer : integer := -1;\n"
    "begin\n";

static const char variables[] = "  process\n"
                                "    variable bl_bridge : integer;\n"
                                "    variable bl_event : bl_pair; -- the pause, and the pin\n"
                                "    variable bl_value : bl_word;\n"
                                "    variable bl_first : boolean := true;\n";

static void print_string(const char *text, FILE *to)
{
    fputc('"', to);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', to);
        fputc(*text, to);
    }
    fputc('"', to);
}

static void print_port(const struct bl_hdl_port *port, uint32_t pin, FILE *to)
{
    fprintf(to, "%s    %s : %s std_logic", pin ? ";\n" : "", port->name,
            port->direction == BL_HDL_INPUT    ? "in"
            : port->direction == BL_HDL_OUTPUT ? "out"
                                               : "inout");
    if (port->width > 1)
        fprintf(to, "_vector(%u downto %u) := (others => 'Z')", port->lowest_bit + port->width - 1,
                port->lowest_bit);
    else
        fputs(" := 'Z'", to);
}

/* A testbench cannot reach into an instance, so it calls this package with the instance's path. */
static void print_package(const struct bl_wrapper *wrapper, FILE *to)
{
    fprintf(to,
            "package bl_%s is\n"
            "  -- Error findings that are not allowed, and failed expectations, by now.\n"
            "  impure function bl_errors(instance : string) return natural;\nend package;\n\n"
            "package body bl_%s is\n",
            wrapper->name, wrapper->name);
    fputs("  impure function bl_count(instance : string; moment : time) return integer;\n"
          "  attribute foreign of bl_count : function is \"VHPIDIRECT libbitlane_hdl.so "
          "bl_vhpi_errors\";\n"
          "  impure function bl_count(instance : string; moment : time) return integer is\n"
          "  begin return 0; end;\n\n"
          "  impure function bl_errors(instance : string) return natural is\n"
          "    constant count : integer := bl_count(instance & NUL, now);\n"
          "  begin\n"
          "    assert count >= 0\n"
          "      report \"Bitlane has no instance '\" & instance & \"'; give its path, as in "
          "tb.board\"\n      severity failure;\n"
          "    return count;\n  end;\nend package body;\n\n",
          to);
}

static void print_generic(const struct bl_wrapper_parameter *parameter, FILE *to)
{
    fprintf(to, "    %s : ", parameter->name);
    if (parameter->kind == BL_PARAMETER_TEXT) {
        fputs("string := ", to);
        print_string(parameter->default_value, to);
    } else if (parameter->kind == BL_PARAMETER_NUMBER) {
        fprintf(to, "integer := %s", parameter->default_value);
    } else {
        fputs("boolean := false", to);
    }
}

static void print_entity(const struct bl_wrapper *wrapper, FILE *to)
{
    struct bl_wrapper_parameter parameters[BL_WRAPPER_MOST_PARAMETERS];
    const size_t count = bl_wrapper_parameters(wrapper, parameters);
    fprintf(to, "library ieee;\nuse ieee.std_logic_1164.all;\n\nentity %s is\n  generic (\n",
            wrapper->name);
    for (size_t i = 0; i < count; i++) {
        print_generic(&parameters[i], to);
        fprintf(to, "%s -- %s\n", i + 1 < count ? ";" : "", parameters[i].help);
    }
    fputs("  );\n  port (\n", to);
    bl_wrapper_print_each(wrapper, print_port, to);
    fputs("\n  );\nend entity;\n\n", to);
}

static void print_memory(const struct bl_hdl_port *port, uint32_t pin, FILE *to)
{
    (void)pin;
    if (port->is_family && port->direction != BL_HDL_OUTPUT)
        fprintf(to, "    variable bl_was_%s : std_logic_vector(%s'range);\n", port->name,
                port->name);
}

static void print_watch(const struct bl_hdl_port *port, uint32_t pin, FILE *to)
{
    const char *name = port->name;
    if (port->direction == BL_HDL_OUTPUT)
        return;
    fprintf(to, "      if bl_first or %s'event then\n", name);
    if (port->is_family)
        fprintf(to,
                "        for bl_i in %s'range loop\n"
                "          if bl_first or %s(bl_i) /= bl_was_%s(bl_i) then\n"
                "            bl_value(0) := %s(bl_i);\n"
                "            bl_drive(bl_bridge, now, %u + bl_i, bl_value);\n"
                "          end if;\n        end loop;\n        bl_was_%s := %s;\n",
                name, name, name, name, pin, name, name);
    else
        fprintf(to,
                "        bl_value(%u%s) := %s;\n        bl_drive(bl_bridge, now, %u, bl_value);\n",
                port->width - 1, port->width > 1 ? " downto 0" : "", name, pin);
    fputs("      end if;\n", to);
}

static void print_update(const struct bl_hdl_port *port, uint32_t pin, FILE *to)
{
    if (port->direction == BL_HDL_INPUT)
        return;
    if (port->is_family)
        fprintf(to, "          when %u to %u => %s(bl_event(1) - %u) <= bl_value(0);\n", pin,
                pin + port->width - 1, port->name, pin);
    else
        fprintf(to, "          when %u => %s <= bl_value(%u%s);\n", pin, port->name,
                port->width - 1, port->width > 1 ? " downto 0" : "");
}

static void print_wait(const struct bl_wrapper *wrapper, FILE *to)
{
    const char *separator = " on ";
    fputs("      wait", to);
    for (size_t i = 0; i < wrapper->ports.list.count; i++) {
        if (wrapper->ports.list.items[i].direction == BL_HDL_OUTPUT)
            continue;
        fprintf(to, "%s%s", separator, wrapper->ports.list.items[i].name);
        separator = ", ";
    }
    fputs("\n        for bl_event(0) * 1 ps - now mod 1 ps;\n", to);
}

void bl_wrapper_print_vhdl(const struct bl_wrapper *wrapper, FILE *to)
{
    bl_wrapper_print_heading(wrapper, "--", to);
    print_package(wrapper, to);
    print_entity(wrapper, to);
    fprintf(to, "architecture bitlane of %s is\n%s", wrapper->name, declarations);
    fprintf(to,
            "  process begin\n    wait on bl_ask;\n"
            "    bl_answer <= work.bl_%s.bl_errors(%s'path_name);\n  end process;\n\n%s",
            wrapper->name, wrapper->name, variables);
    bl_wrapper_print_each(wrapper, print_memory, to);
    fprintf(to,
            "  begin\n    bl_bridge := bl_open(%s'path_name & NUL & \"%s\" & NUL &\n"
            "      %s & NUL & REPORTS & NUL &\n      ",
            wrapper->name, wrapper->chip ? wrapper->chip : "",
            wrapper->chip ? "NUL & OPTIONS & NUL & ALLOW & NUL & LATENCY"
                          : "BOARD & NUL & SET & NUL & NUL");
    if (wrapper->chip)
        fputs("\"FORMAT=\" & integer'image(FORMAT) & \" \" & ", to);
    fprintf(to, "\"FATAL=\" & integer'image(boolean'pos(%s)) & \" \" &\n      \"",
            bl_wrapper_fatal_name(wrapper));
    bl_hdl_print_ports(&wrapper->ports, to);
    fputs("\" & NUL);\n    loop\n", to);
    bl_wrapper_print_each(wrapper, print_watch, to);
    fputs("      bl_first := false;\n      loop\n"
          "        bl_next(bl_bridge, now, bl_event, bl_value);\n        case bl_event(1) is\n",
          to);
    bl_wrapper_print_each(wrapper, print_update, to);
    fputs(
        "          when others => null;\n        end case;\n"
        "        exit when bl_event(0) /= 0;\n      end loop;\n      exit when bl_event(0) < 0;\n",
        to);
    print_wait(wrapper, to);
    fputs("    end loop;\n"
          "    assert bl_event(0) = -1 report \"Bitlane has stopped the simulation\" severity "
          "failure;\n    std.env.finish;\n    wait;\n  end process;\nend architecture;\n",
          to);
}
