/* Writes a chip's assumed map as a BSDL file. */
#include <ctype.h>
#include <string.h>

#include "base/append.h"
#include "parts/chips/balls.h"
#include "parts/chips/jtag/map.h"

struct printer {
    FILE *to;
    const struct bl_tap_def *def;
    const struct bl_tap_map *map;
    char entity[32];
};

struct port_name {
    char text[64];
};

static const struct bl_pin_def *pin_def(const struct printer *printer, const struct bl_cell *cell)
{
    return &printer->def->type->pins[cell->pin.row];
}

static struct port_name port_name(const struct printer *printer, const struct bl_cell *cell)
{
    struct port_name name;
    bl_pin_def_name(pin_def(printer, cell), cell->pin.member, name.text, sizeof name.text);
    return name;
}

static bool begins_a_port(const struct bl_cell *cell)
{
    return bl_cell_has_pin(cell) && cell->function != BL_CELL_ABOVE_LOW && cell->pin.bit == 0;
}

static void print_bits(FILE *to, uint32_t value, uint32_t count)
{
    while (count--)
        fputc(value >> count & 1 ? '1' : '0', to);
}

static void begin_attribute(const struct printer *printer, const char *name)
{
    fprintf(printer->to, "  attribute %s of %s : entity is", name, printer->entity);
}

static void print_ports(const struct printer *printer)
{
    static const char *const modes[] = {
        [BL_IN] = "in", [BL_OUT] = "buffer", [BL_TRISTATE] = "out", [BL_INOUT] = "inout"};
    FILE *to = printer->to;
    fputs("  port (\n", to);
    for (size_t i = 0; i < printer->map->cell_count; i++) {
        const struct bl_cell *cell = &printer->map->cells[i];
        if (!begins_a_port(cell))
            continue;
        const struct bl_pin_def *def = pin_def(printer, cell);
        fprintf(to, "    %s : %s bit", port_name(printer, cell).text, modes[def->direction]);
        if (def->width > 1)
            fprintf(to, "_vector(%u to %u)", def->lowest_bit, def->lowest_bit + def->width - 1);
        fputs(";\n", to);
    }
    if (printer->def->reset)
        fprintf(to, "    %s : in bit;\n", printer->def->reset);
    fprintf(to, "    %s, TMS, TDI : in bit;\n    TDO : out bit\n  );\n\n", printer->def->clock);
}

/* BSDL needs a place for every pin, so one whose ball is not known takes the next number. */
static void print_ball(const struct printer *printer, const char *pin, uint32_t *number)
{
    struct bl_balls balls = bl_balls_of(printer->def->type->name);
    if (bl_balls_find(&balls, pin))
        fputs(balls.ball, printer->to);
    else
        fprintf(printer->to, "%u", ++*number);
}

static void print_pin_map(const struct printer *printer)
{
    FILE *to = printer->to;
    uint32_t number = 0;
    begin_attribute(printer, "PIN_MAP");
    fputs(" PHYSICAL_PIN_MAP;\n  -- The datasheet's balls. A plain number stands for an unknown "
          "one.\n"
          "  constant MODEL : PIN_MAP_STRING :=\n",
          to);
    for (size_t i = 0; i < printer->map->cell_count; i++) {
        const struct bl_cell *cell = &printer->map->cells[i];
        if (!begins_a_port(cell))
            continue;
        const struct bl_pin_def *def = pin_def(printer, cell);
        fprintf(to, "    \"%s:%s", port_name(printer, cell).text, def->width > 1 ? "(" : "");
        for (uint32_t bit = 0; bit < def->width; bit++) {
            struct port_name name = port_name(printer, cell);
            if (def->width > 1)
                bl_append(name.text, sizeof name.text, "%u", def->lowest_bit + bit);
            fputs(bit ? "," : "", to);
            print_ball(printer, name.text, &number);
        }
        fprintf(to, "%s, \" &\n", def->width > 1 ? ")" : "");
    }
    const char *const tap_pins[] = {printer->def->reset, printer->def->clock, "TMS", "TDI", "TDO"};
    for (size_t i = tap_pins[0] ? 0 : 1; i < BL_COUNT(tap_pins); i++) {
        fprintf(to, "    \"%s:", tap_pins[i]);
        print_ball(printer, tap_pins[i], &number);
        fputs(i + 1 < BL_COUNT(tap_pins) ? ", \" &\n" : "\";\n\n", to);
    }
}

static void print_tap_pins(const struct printer *printer)
{
    const bl_time unstated_period = 100 * BL_NS;
    const struct bl_tap_def *def = printer->def;
    fprintf(printer->to,
            "  attribute TAP_SCAN_IN of TDI : signal is true;\n"
            "  attribute TAP_SCAN_MODE of TMS : signal is true;\n"
            "  attribute TAP_SCAN_OUT of TDO : signal is true;\n"
            "  attribute TAP_SCAN_CLOCK of %s : signal is (%jd.0e6, BOTH);\n",
            def->clock,
            (intmax_t)(BL_US / (def->limits.period ? def->limits.period : unstated_period)));
    if (def->reset)
        fprintf(printer->to, "  attribute TAP_SCAN_RESET of %s : signal is true;\n", def->reset);
    fputc('\n', printer->to);
}

static void print_instructions(const struct printer *printer)
{
    FILE *to = printer->to;
    const struct bl_tap_map *map = printer->map;
    begin_attribute(printer, "INSTRUCTION_LENGTH");
    fprintf(to, " %u;\n", map->ir_length);
    begin_attribute(printer, "INSTRUCTION_OPCODE");
    for (size_t i = 0; i < map->opcode_count; i++) {
        fprintf(to, "\n    \"%s (", bl_tap_action_names[map->opcodes[i].action]);
        print_bits(to, map->opcodes[i].code, map->ir_length);
        fputs(i + 1 < map->opcode_count ? "), \" &" : ")\";\n", to);
    }
    begin_attribute(printer, "INSTRUCTION_CAPTURE");
    fputs(" \"", to);
    print_bits(to, map->ir_capture, map->ir_length);
    fputs("\";\n", to);
    begin_attribute(printer, "IDCODE_REGISTER");
    fputs("\n    \"", to);
    print_bits(to, map->idcode, 32);
    fprintf(to, "\"; -- %08X, %s\n", map->idcode,
            bl_basis_name(printer->def->idcode_is_documented ? BL_DOCUMENTED : BL_ASSUMED));
    if (printer->def->has_runbist) {
        begin_attribute(printer, "REGISTER_ACCESS");
        fprintf(to, " \"BIST_RESULT[%d] (RUNBIST)\";\n", BL_TAP_BIST_BITS);
    }
    fputc('\n', to);
}

static void print_cell(const struct printer *printer, const struct bl_cell *cell)
{
    static const char *const kinds[][2] = {
        [BL_CELL_CONTROL] = {"BC_2", "control"},        [BL_CELL_INPUT] = {"BC_4", "input"},
        [BL_CELL_ABOVE_LOW] = {"BC_4", "observe_only"}, [BL_CELL_OUTPUT2] = {"BC_10", "output2"},
        [BL_CELL_OUTPUT3] = {"BC_9", "output3"},        [BL_CELL_BIDIR] = {"BC_7", "bidir"}};
    FILE *to = printer->to;
    const bool has_pin = bl_cell_has_pin(cell);
    fprintf(to, "%s, %s", kinds[cell->function][0], has_pin ? port_name(printer, cell).text : "*");
    if (has_pin && pin_def(printer, cell)->width > 1)
        fprintf(to, "(%u)", pin_def(printer, cell)->lowest_bit + cell->pin.bit);
    fprintf(to, ", %s, %s", kinds[cell->function][1], has_pin ? "X" : "0");
    if (cell->has_control)
        fprintf(to, ", %u, %d, Z", cell->control, cell->disabled_by);
}

static void print_boundary(const struct printer *printer)
{
    const struct bl_tap_map *map = printer->map;
    begin_attribute(printer, "BOUNDARY_LENGTH");
    fprintf(printer->to, " %zu;\n", map->cell_count);
    begin_attribute(printer, "BOUNDARY_REGISTER");
    for (size_t i = 0; i < map->cell_count; i++) {
        fprintf(printer->to, "\n    \"%zu (", i);
        print_cell(printer, &map->cells[i]);
        fputs(i + 1 < map->cell_count ? "), \" &" : ")\";\n\n", printer->to);
    }
}

static void print_file(const struct bl_tap_def *def, const struct bl_format *format, FILE *to)
{
    struct bl_tap_map map = {0};
    bl_tap_map_assume(&map, def, format);
    struct printer printer = {to, def, &map};
    for (size_t i = 0; def->type->name[i] && i + 1 < sizeof printer.entity; i++)
        printer.entity[i] = (char)toupper((unsigned char)def->type->name[i]);

    fprintf(to,
            "-- Bitlane's model of the %s. The instruction length, opcodes and cell order are\n"
            "-- assumed: the datasheet gives none. Do not use this on silicon.\n\n"
            "entity %s is\n  generic (PHYSICAL_PIN_MAP : string := \"MODEL\");\n\n",
            printer.entity, printer.entity);
    print_ports(&printer);
    fputs("  use STD_1149_1_2001.all;\n\n", to);
    begin_attribute(&printer, "COMPONENT_CONFORMANCE");
    fputs(" \"STD_1149_1_2001\";\n", to);
    print_pin_map(&printer);
    print_tap_pins(&printer);
    print_instructions(&printer);
    print_boundary(&printer);
    begin_attribute(&printer, "DESIGN_WARNING");
    fprintf(to, "\n    \"This describes a simulation model, not the silicon.\";\nend %s;\n",
            printer.entity);
}

void bl_tap_print_bsdl(const void *tap_def, FILE *to)
{
    print_file(tap_def, bl_format(1), to);
}

void bl_tap_print_bsdl2(const void *tap_def, FILE *to)
{
    print_file(tap_def, bl_format(2), to);
}
