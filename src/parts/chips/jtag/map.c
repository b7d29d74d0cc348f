#include "parts/chips/jtag/map.h"

#include <ctype.h>
#include <string.h>

#include "base/nearest.h"

enum { ASSUMED_IR_LENGTH = 4, SIBLING_IR_LENGTH = 3 };

const char *const bl_tap_action_names[] = {"BYPASS",  "EXTEST",   "SAMPLE", "PRELOAD", "IDCODE",
                                           "RUNBIST", "USERCODE", "CLAMP",  "HIGHZ"};

static const struct bl_tap_opcode bypass = {.action = BL_TAP_BYPASS, .length = 1};

uint32_t bl_tap_map_length(const struct bl_tap_map *map, enum bl_tap_action action)
{
    if (action == BL_TAP_EXTEST || action == BL_TAP_SAMPLE || action == BL_TAP_PRELOAD)
        return (uint32_t)map->cell_count;
    if (action == BL_TAP_IDCODE || action == BL_TAP_USERCODE)
        return 32;
    return action == BL_TAP_RUNBIST ? BL_TAP_BIST_BITS : 1;
}

struct bl_tap_opcode bl_tap_map_decode(const struct bl_tap_map *map, uint32_t code)
{
    for (size_t i = 0; i < map->opcode_count; i++) {
        if ((code & map->opcodes[i].mask) == map->opcodes[i].code)
            return map->opcodes[i];
    }
    return bypass;
}

struct bl_tap_opcode bl_tap_map_after_reset(const struct bl_tap_map *map)
{
    for (size_t i = 0; i < map->opcode_count; i++) {
        if (map->opcodes[i].action == BL_TAP_IDCODE)
            return map->opcodes[i];
    }
    return bypass;
}

/* A pin that can let go has its bits, then one cell that enables them all. */
static void add_cells(struct bl_tap_map *map, const struct bl_pin_def *def, struct bl_cell_pin pin,
                      bool high_bit_is_lower)
{
    static const enum bl_cell_function functions[] = {[BL_IN] = BL_CELL_INPUT,
                                                      [BL_OUT] = BL_CELL_OUTPUT2,
                                                      [BL_TRISTATE] = BL_CELL_OUTPUT3,
                                                      [BL_INOUT] = BL_CELL_BIDIR};
    const bool has_control = def->direction == BL_TRISTATE || def->direction == BL_INOUT;
    const bool has_three_levels = def->kind == BL_PIN_THREE_LEVEL;
    if (has_three_levels && high_bit_is_lower)
        map->cells[map->cell_count++] = (struct bl_cell){BL_CELL_ABOVE_LOW, pin};
    const uint16_t control = (uint16_t)(map->cell_count + def->width);
    for (struct bl_cell_pin bit = pin; bit.bit < def->width; bit.bit++)
        map->cells[map->cell_count++] = (struct bl_cell){
            functions[def->direction], bit, .has_control = has_control, .control = control};
    if (has_control)
        map->cells[map->cell_count++] = (struct bl_cell){BL_CELL_CONTROL};
    if (has_three_levels && !high_bit_is_lower)
        map->cells[map->cell_count++] = (struct bl_cell){BL_CELL_ABOVE_LOW, pin};
}

void bl_tap_map_assume(struct bl_tap_map *map, const struct bl_tap_def *def,
                       const struct bl_format *format)
{
    const bool as_sibling = def->has_sibling && format->jtag_as_sibling;
    static const uint32_t codes[] = {
        [BL_TAP_BYPASS] = 0xF,  [BL_TAP_EXTEST] = 0x0, [BL_TAP_SAMPLE] = 0x1,
        [BL_TAP_PRELOAD] = 0x1, [BL_TAP_IDCODE] = 0x2, [BL_TAP_RUNBIST] = 0x3};
    const struct bl_pin_def *pins = def->type->pins;
    for (const char *const *name = def->rows; *name; name++) {
        uint16_t row = 0;
        while (pins[row].name && strcmp(pins[row].name, *name) != 0)
            row++;
        for (uint32_t member = 0; member < bl_pin_def_members(&pins[row]); member++)
            add_cells(map, &pins[row], (struct bl_cell_pin){row, (uint16_t)member, 0}, as_sibling);
    }
    map->ir_length = as_sibling ? SIBLING_IR_LENGTH : ASSUMED_IR_LENGTH;
    const uint32_t mask = (1U << map->ir_length) - 1;
    map->ir_capture = 1;
    map->idcode = def->idcode;
    const enum bl_tap_action last = def->has_runbist ? BL_TAP_RUNBIST : BL_TAP_IDCODE;
    for (enum bl_tap_action action = BL_TAP_BYPASS; action <= last; action++)
        map->opcodes[map->opcode_count++] = (struct bl_tap_opcode){
            codes[action] & mask, mask, action, bl_tap_map_length(map, action)};
}

struct name {
    char text[BL_NEAREST_LENGTH];
};

/* Only the letters and digits, in upper case. */
static struct name plain(const char *text)
{
    struct name name = {""};
    for (size_t length = 0; *text && length + 1 < sizeof name.text; text++) {
        if (isalnum((unsigned char)*text))
            name.text[length++] = (char)toupper((unsigned char)*text);
    }
    return name;
}

/* `rest` follows the pin's name: nothing, or the number of a bit. */
static bool names_a_bit(const struct bl_pin_def *def, const char *rest, uint8_t *bit)
{
    const uint32_t count = def->kind == BL_PIN_THREE_LEVEL ? 2 : def->width;
    for (*bit = 0; count > 1 && *bit < count; ++*bit) {
        char number[16];
        snprintf(number, sizeof number, "%u", def->lowest_bit + *bit);
        if (strcmp(rest, number) == 0)
            return true;
    }
    *bit = 0;
    return !*rest && def->width == 1;
}

static bool find_plain(const struct bl_part_type *type, const char *written,
                       struct bl_cell_pin *pin, struct bl_nearest *nearest)
{
    for (pin->row = 0; type->pins[pin->row].name; pin->row++) {
        const struct bl_pin_def *def = &type->pins[pin->row];
        const uint32_t members = def->kind == BL_PIN_INTERNAL ? 0 : bl_pin_def_members(def);
        for (pin->member = 0; pin->member < members; pin->member++) {
            char right[BL_NEAREST_LENGTH];
            bl_pin_def_name(def, pin->member, right, sizeof right);
            if (nearest)
                bl_nearest_offer(nearest, right);
            const struct name name = plain(right);
            const size_t length = strlen(name.text);
            if (strncmp(written, name.text, length) == 0 &&
                names_a_bit(def, written + length, &pin->bit))
                return true;
        }
    }
    return false;
}

static bool is_pair(const struct bl_pin_def *def)
{
    return def->kind == BL_PIN_SERIAL || def->kind == BL_PIN_LVDS ||
           strcmp(def->name, "REFCLK#") == 0 || strcmp(def->name, "RXCLK#") == 0;
}

bool bl_cell_pin_find(const struct bl_part_type *type, const char *port, const char *index,
                      struct bl_cell_pin *pin, struct bl_error *error)
{
    /* How makers spell a bar over a name, or a leg of a pair. */
    static const struct {
        const char *text;
        bool is_negative;
    } marks[] = {{""},          {"P"},         {"POS"},     {"PLUS"},
                 {"N", true},   {"B", true},   {"L", true}, {"Z", true},
                 {"BAR", true}, {"NEG", true}, {"M", true}, {"MINUS", true}};
    const struct name name = plain(port);
    const size_t length = strlen(name.text);
    char written[2 * BL_NEAREST_LENGTH];
    for (size_t i = 0; i < BL_COUNT(marks); i++) {
        const size_t kept = length - BL_MIN(length, strlen(marks[i].text));
        snprintf(written, sizeof written, "%.*s%s", (int)kept, name.text, index);
        if (strcmp(name.text + kept, marks[i].text) == 0 && find_plain(type, written, pin, NULL)) {
            pin->is_complement = marks[i].is_negative && is_pair(&type->pins[pin->row]);
            return true;
        }
    }
    struct bl_nearest nearest = {.written = port};
    snprintf(written, sizeof written, "%s%s", name.text + (*name.text == 'N'), index);
    return find_plain(type, written, pin, &nearest) ||
           bl_bad_input(error,
                        "the %s model has no pin '%s%s%s%s'; did you mean '%s'? Rename the port, "
                        "or make its cell '*, internal'",
                        type->name, port, *index ? "(" : "", index, *index ? ")" : "",
                        nearest.best);
}
