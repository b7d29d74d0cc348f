/* Takes a map from a BSDL file of IEEE 1149.1-1990 to -2013, without register segments. */
#include <stdlib.h>
#include <string.h>

#include "parts/chips/jtag/bsdl_text.h"
#include "parts/chips/jtag/map.h"

struct reader {
    struct bl_bsdl file;
    const struct bl_tap_def *def;
    const struct bl_format *format;
    struct bl_tap_map *map;
    char names[BL_TAP_MOST_OPCODES][64]; /* of each opcode's instruction */
    bool listed[BL_TAP_MOST_CELLS];
    bool only_observes[BL_TAP_MOST_CELLS];
};

static bool require(struct bl_bsdl *file, const char *attribute)
{
    return bl_bsdl_find(file, attribute) ||
           bl_bsdl_refuse(file, "the file ends with no %s attribute, which BSDL needs", attribute);
}

/* Makers put a banner above it, and not always as a comment. This stops at the entity's name. */
static bool find_entity(struct bl_bsdl *file)
{
    const struct bl_bsdl start = *file;
    while (*file->word) {
        if (!bl_bsdl_take(file, "ENTITY")) {
            bl_bsdl_advance(file);
            continue;
        }
        struct bl_bsdl ahead = *file;
        bl_bsdl_advance(&ahead);
        if (bl_bsdl_take(&ahead, "IS") &&
            (bl_bsdl_take(&ahead, "GENERIC") || bl_bsdl_take(&ahead, "PORT") ||
             bl_bsdl_take(&ahead, "USE") || bl_bsdl_take(&ahead, "ATTRIBUTE") || !*ahead.word))
            return true;
    }
    *file = start;
    return false;
}

/*
 * Whether a list goes on before `end`. Makers' files have commas doubled, left out, and after the
 * last item.
 */
static bool list_goes_on(struct bl_bsdl *file, const char *end)
{
    while (bl_bsdl_take(file, ","))
        continue;
    return *file->word && strcmp(file->word, end) != 0 && strcmp(file->word, ";") != 0 &&
           strcmp(file->word, "ATTRIBUTE") != 0;
}

static bool read_entity(struct reader *reader)
{
    struct bl_bsdl *file = &reader->file;
    const char *type = reader->def->type->name;
    if (!find_entity(file))
        return bl_bsdl_refuse(file,
                              "this is not BSDL, which begins 'entity NAME is'; 'bitlane parts %s "
                              "--bsdl' prints an example",
                              type);
    return strstr(file->word, reader->def->number) ||
           bl_bsdl_refuse(file,
                          "this file describes %s, which is another part than the %s; give the "
                          "file whose entity has '%s' in its name",
                          file->word, type, reader->def->number);
}

static bool read_idcode(struct reader *reader)
{
    const uint32_t all_but_version = 0x0FFFFFFF;
    struct bl_bsdl *file = &reader->file;
    const struct bl_tap_def *def = reader->def;
    struct bl_tap_map *map = reader->map;
    uint32_t mask;
    if (bl_bsdl_find(file, "USERCODE_REGISTER") &&
        !bl_bsdl_pattern(file, 32, &map->usercode, &mask))
        return false;
    if (bl_tap_map_after_reset(map).action != BL_TAP_IDCODE)
        return true;
    if (!require(file, "IDCODE_REGISTER") || !bl_bsdl_pattern(file, 32, &map->idcode, &mask))
        return false;
    if (!def->idcode_is_documented)
        return true;
    map->idcode |= def->idcode & ~mask;
    return !((map->idcode ^ def->idcode) & all_but_version) ||
           bl_bsdl_refuse(file,
                          "the IDCODE is %08X, but a %s has %08X; this file is for another part",
                          map->idcode, def->type->name, def->idcode);
}

static bool read_instruction(struct reader *reader)
{
    struct bl_bsdl *file = &reader->file;
    struct bl_tap_map *map = reader->map;
    const struct bl_bsdl named = *file;
    enum bl_tap_action action = BL_TAP_BYPASS;
    while (action < BL_TAP_PRIVATE && strcmp(named.word, bl_tap_action_names[action]) != 0)
        action++;
    bl_bsdl_advance(file);
    if (!bl_bsdl_expect(file, "("))
        return false;
    do {
        if (map->opcode_count == BL_TAP_MOST_OPCODES)
            return bl_bsdl_refuse(file, "the file passes the limit of %d opcodes",
                                  BL_TAP_MOST_OPCODES);
        memcpy(reader->names[map->opcode_count], named.word, sizeof named.word);
        struct bl_tap_opcode *opcode = &map->opcodes[map->opcode_count++];
        opcode->action = action;
        opcode->length = bl_tap_map_length(map, action);
        if (!bl_bsdl_pattern(file, map->ir_length, &opcode->code, &opcode->mask))
            return false;
    } while (list_goes_on(file, ")"));
    return bl_bsdl_expect(file, ")");
}

/* A value that is a list of items with commas between. */
static bool read_list(struct reader *reader, bool (*read_item)(struct reader *))
{
    list_goes_on(&reader->file, ";");
    do {
        if (!read_item(reader))
            return false;
    } while (list_goes_on(&reader->file, ";"));
    return bl_bsdl_expect(&reader->file, ";");
}

static bool read_instructions(struct reader *reader)
{
    struct bl_bsdl *file = &reader->file;
    struct bl_tap_map *map = reader->map;
    uint32_t mask;
    return require(file, "INSTRUCTION_LENGTH") &&
           bl_bsdl_number(file, "the instruction length", 2, BL_TAP_LONGEST_IR, &map->ir_length) &&
           require(file, "INSTRUCTION_CAPTURE") &&
           bl_bsdl_pattern(file, map->ir_length, &map->ir_capture, &mask) &&
           require(file, "INSTRUCTION_OPCODE") && read_list(reader, read_instruction);
}

/* Gives the named instruction's opcodes a register, unless the standard fixes theirs. */
static void give_register(struct reader *reader, enum bl_tap_action like, uint32_t length)
{
    for (size_t i = 0; i < reader->map->opcode_count; i++) {
        struct bl_tap_opcode *opcode = &reader->map->opcodes[i];
        if (strcmp(reader->names[i], reader->file.word) != 0)
            continue;
        if (opcode->action == BL_TAP_PRIVATE)
            *opcode = (struct bl_tap_opcode){opcode->code, opcode->mask, like, length};
        else if (opcode->action == BL_TAP_RUNBIST)
            opcode->length = length;
    }
}

/* NAME[LENGTH] (INSTRUCTION CAPTURES PATTERN, ...) */
static bool read_register(struct reader *reader)
{
    struct bl_bsdl *file = &reader->file;
    const enum bl_tap_action like = strcmp(file->word, "BOUNDARY") == 0    ? BL_TAP_SAMPLE
                                    : strcmp(file->word, "DEVICE_ID") == 0 ? BL_TAP_USERCODE
                                                                           : BL_TAP_PRIVATE;
    uint32_t length = bl_tap_map_length(reader->map, like);
    bl_bsdl_advance(file);
    if (bl_bsdl_take(file, "[") &&
        !(bl_bsdl_number(file, "a register's length", 1, BL_TAP_LONGEST_PRIVATE, &length) &&
          bl_bsdl_expect(file, "]")))
        return false;
    if (!bl_bsdl_expect(file, "("))
        return false;
    do {
        give_register(reader, like,
                      like == BL_TAP_PRIVATE ? length : bl_tap_map_length(reader->map, like));
        bl_bsdl_advance(file);
        if (bl_bsdl_take(file, "CAPTURES"))
            bl_bsdl_advance(file);
    } while (list_goes_on(file, ")"));
    return bl_bsdl_expect(file, ")");
}

static bool read_function(struct bl_bsdl *file, enum bl_cell_function *function)
{
    static const struct {
        const char *name;
        enum bl_cell_function function;
    } functions[] = {
        {"INTERNAL", BL_CELL_INTERNAL}, {"CONTROL", BL_CELL_CONTROL},
        {"CONTROLR", BL_CELL_CONTROL},  {"INPUT", BL_CELL_INPUT},
        {"CLOCK", BL_CELL_INPUT},       {"OBSERVE_ONLY", BL_CELL_INPUT},
        {"OUTPUT2", BL_CELL_OUTPUT2},   {"OUTPUT3", BL_CELL_OUTPUT3},
        {"BIDIR", BL_CELL_BIDIR},
    };
    for (size_t i = 0; i < BL_COUNT(functions); i++) {
        *function = functions[i].function;
        if (bl_bsdl_take(file, functions[i].name))
            return true;
    }
    return bl_bsdl_refuse(file,
                          "'%s' is not a cell's function; use input, observe_only, clock, output2, "
                          "output3, bidir, control, controlr or internal",
                          file->word);
}

/* PORT or PORT(INDEX), FUNCTION */
static bool read_port_and_function(struct reader *reader, uint32_t number, struct bl_cell *cell)
{
    struct bl_bsdl *file = &reader->file;
    const struct bl_part_type *type = reader->def->type;
    const struct bl_bsdl port = *file;
    char index[sizeof file->word] = "";
    bl_bsdl_advance(file);
    if (bl_bsdl_take(file, "(")) {
        memcpy(index, file->word, sizeof index);
        bl_bsdl_advance(file);
        if (!bl_bsdl_expect(file, ")"))
            return false;
    }
    if (!bl_bsdl_expect(file, ","))
        return false;
    reader->only_observes[number] = strcmp(file->word, "OBSERVE_ONLY") == 0;
    if (!read_function(file, &cell->function))
        return false;
    if (!bl_cell_has_pin(cell))
        return true;
    if (!bl_cell_pin_find(type, port.word, index, &cell->pin, file->error))
        return bl_bsdl_blame(&port);
    const struct bl_pin_def *def = &type->pins[cell->pin.row];
    if (bl_cell_drives(cell) && def->direction == BL_IN)
        return bl_bsdl_refuse(&port, "%s is an input of the %s, so its cell cannot drive it",
                              port.word, type->name);
    if (def->kind == BL_PIN_THREE_LEVEL && cell->pin.bit == 1) {
        cell->function = BL_CELL_ABOVE_LOW;
        cell->pin.bit = 0;
    }
    return true;
}

/* CELL, VALUE, RESULT; or what an open input reads, which the model's pulls decide. */
static bool read_control(struct reader *reader, struct bl_cell *cell)
{
    struct bl_bsdl *file = &reader->file;
    uint32_t control = 0;
    uint32_t value = 0;
    cell->has_control = bl_cell_drives(cell);
    if (cell->has_control &&
        !(bl_bsdl_number(file, "the control cell", 0, (uint32_t)reader->map->cell_count - 1,
                         &control) &&
          bl_bsdl_expect(file, ",") && bl_bsdl_number(file, "the disable value", 0, 1, &value) &&
          bl_bsdl_expect(file, ",")))
        return false;
    cell->control = (uint16_t)control;
    cell->disabled_by = value;
    bl_bsdl_advance(file);
    return true;
}

/* NUMBER (TYPE, PORT, FUNCTION, SAFE [, CONTROL]) */
static bool read_cell(struct reader *reader)
{
    struct bl_bsdl *file = &reader->file;
    struct bl_cell cell = {0};
    uint32_t number, safe, mask;
    if (!bl_bsdl_number(file, "a cell's number", 0, (uint32_t)reader->map->cell_count - 1,
                        &number) ||
        !bl_bsdl_expect(file, "("))
        return false;
    bl_bsdl_advance(file);
    if (!bl_bsdl_expect(file, ",") || !read_port_and_function(reader, number, &cell) ||
        !bl_bsdl_expect(file, ",") || !bl_bsdl_pattern(file, 1, &safe, &mask) ||
        (list_goes_on(file, ")") && !read_control(reader, &cell)))
        return false;
    cell.safe = safe;
    /* The true leg's cell drives the pair. */
    if (cell.pin.is_complement)
        cell = (struct bl_cell){BL_CELL_INPUT, cell.pin, safe};

    /* A merged cell is listed twice, as an input and as a control or an output. */
    struct bl_cell *kept = &reader->map->cells[number];
    if (reader->listed[number] &&
        (kept->function == BL_CELL_INPUT) == (cell.function == BL_CELL_INPUT))
        return bl_bsdl_refuse(file, "cell %u is listed twice; renumber one", number);
    if (!reader->listed[number] || bl_cell_drives(&cell) ||
        (bl_cell_has_pin(&cell) && !bl_cell_drives(kept)))
        *kept = cell;
    reader->listed[number] = true;
    list_goes_on(file, ")");
    return bl_bsdl_expect(file, ")");
}

/*
 * Of two cells that name a three-level pin alike, one is the first bit of 00, 10 and 11. In
 * Cypress's files it is the lower. Bitlane's own mark it as the one that only observes.
 */
static void pair_three_level_cells(const struct reader *reader, struct bl_cell *lower)
{
    const struct bl_cell *end = reader->map->cells + reader->map->cell_count;
    if (lower->function != BL_CELL_INPUT ||
        reader->def->type->pins[lower->pin.row].kind != BL_PIN_THREE_LEVEL)
        return;
    for (struct bl_cell *cell = lower + 1; cell < end; cell++) {
        if (cell->function != BL_CELL_INPUT || cell->pin.row != lower->pin.row ||
            cell->pin.member != lower->pin.member)
            continue;
        const bool higher_is_marked = reader->only_observes[cell - reader->map->cells] &&
                                      !reader->only_observes[lower - reader->map->cells];
        (reader->format->jtag_as_sibling && !higher_is_marked ? lower : cell)->function =
            BL_CELL_ABOVE_LOW;
    }
}

static bool read_boundary(struct reader *reader)
{
    struct bl_bsdl *file = &reader->file;
    uint32_t length;
    if (!require(file, "BOUNDARY_LENGTH") ||
        !bl_bsdl_number(file, "the boundary length", 1, BL_TAP_MOST_CELLS, &length))
        return false;
    reader->map->cell_count = length;
    if (!require(file, "BOUNDARY_REGISTER"))
        return false;
    const struct bl_bsdl start = *file;
    if (!read_list(reader, read_cell))
        return false;
    for (uint32_t i = 0; i < length; i++) {
        if (!reader->listed[i])
            return bl_bsdl_refuse(&start, "BOUNDARY_LENGTH is %u, but cell %u is not listed",
                                  length, i);
        pair_three_level_cells(reader, &reader->map->cells[i]);
    }
    return true;
}

bool bl_tap_map_read(struct bl_tap_map *map, const struct bl_tap_def *def, const char *path,
                     const struct bl_format *format, struct bl_error *error)
{
    struct reader reader = {.def = def, .format = format, .map = map};
    const bool read =
        bl_bsdl_open(&reader.file, path, error) && read_entity(&reader) && read_boundary(&reader) &&
        read_instructions(&reader) && read_idcode(&reader) &&
        (!bl_bsdl_find(&reader.file, "REGISTER_ACCESS") || read_list(&reader, read_register));
    free(reader.file.text);
    return read;
}
