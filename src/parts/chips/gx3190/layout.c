#include "parts/chips/gx3190/layout.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/nearest.h"

#define REGISTER_INDEX(name, ...) REGISTER_##name,
enum { BL_GX3190_REGISTERS(REGISTER_INDEX) };

#define FIELD_INFO(name, in, shift, width, reset, guesses) {#name, REGISTER_##in, guesses},
const struct bl_gx_field_info bl_gx_fields[] = {BL_GX3190_FIELDS(FIELD_INFO)};

#define REGISTER_ROW(name, address, members, guessed) \
    {#name, address, (address) + BL_GX3190_PINS, members, guessed},
static const struct bl_gx_register default_registers[] = {BL_GX3190_REGISTERS(REGISTER_ROW)};

uint16_t bl_gx_register_address(const struct bl_gx_register *in, uint32_t member)
{
    return bl_gx3190_address(&(struct bl_gx3190_place){in->address, in->test_address}, member);
}

void bl_gx_layout_index(struct bl_gx_layout *layout)
{
    memset(layout->decode, 0, sizeof layout->decode);
    for (uint32_t r = 0; r < layout->register_count; r++) {
        for (uint16_t member = 0; member < layout->registers[r].members; member++) {
            const uint16_t address = bl_gx_register_address(&layout->registers[r], member);
            layout->decode[address].member = member;
            layout->decode[address].in = (uint8_t)r;
            layout->decode[address].known = true;
        }
    }
    _Static_assert(BL_GX3190_FIELD_COUNT <= UINT8_MAX, "a field's number is a byte");
    memset(layout->first_field, BL_GX3190_FIELD_COUNT, sizeof layout->first_field);
    for (uint8_t field = BL_GX3190_FIELD_COUNT; field-- > 0;) {
        layout->next_field[field] = layout->first_field[layout->home[field]];
        layout->first_field[layout->home[field]] = field;
        const struct bl_gx_register *home = &layout->registers[layout->home[field]];
        layout->map.fields[field].address = home->address;
        layout->map.fields[field].test_address = home->test_address;
    }
}

void bl_gx_layout_default(struct bl_gx_layout *layout)
{
    layout->map = bl_gx3190_default_map;
    memcpy(layout->registers, default_registers, sizeof default_registers);
    layout->register_count = BL_COUNT(default_registers);
    for (size_t field = 0; field < BL_GX3190_FIELD_COUNT; field++)
        layout->home[field] = bl_gx_fields[field].home;
    bl_gx_layout_index(layout);
}

bool bl_gx_find_field(const char *name, enum bl_gx3190_field *field, struct bl_error *error)
{
    struct bl_nearest nearest = {.written = name};
    for (*field = 0; *field < BL_GX3190_FIELD_COUNT; (*field)++) {
        if (strcasecmp(name, bl_gx_fields[*field].name) == 0)
            return true;
        bl_nearest_offer(&nearest, bl_gx_fields[*field].name);
    }
    return bl_bad_input(error, "the GX3190 has no field '%.80s'; did you mean %s?", name,
                        nearest.best);
}

bool bl_gx_is_read_only(enum bl_gx3190_field field)
{
    for (uint32_t unit = 0; unit < 2; unit++)
        if (field >= BL_GX3190_RX(unit, PRBS_LOCK) && field <= BL_GX3190_RX(unit, PRBS_ERROR_COUNT))
            return true;
    return field == BL_GX3190_JNCTN_TEMP;
}

struct bl_gx_name bl_gx_field_name(enum bl_gx3190_field field, uint32_t member)
{
    struct bl_gx_name shown;
    const char *name = bl_gx_fields[field].name;
    const uint32_t home = bl_gx_fields[field].home;
    const uint32_t members = bl_gx3190_members(field);
    if (members == 1)
        snprintf(shown.text, sizeof shown.text, "%s", name);
    else if (members == BL_GX3190_SENSORS)
        snprintf(shown.text, sizeof shown.text, "%s_%u", name, member);
    else if (member < BL_GX3190_PINS)
        snprintf(shown.text, sizeof shown.text, "%s[%u]", name, member);
    else
        snprintf(shown.text, sizeof shown.text, "%s%u_%s",
                 home == REGISTER_INPUT_SETUP ? "EXT_PG" : "MON", member - BL_GX3190_PINS,
                 home == REGISTER_ACTIVE ? name + strlen("ACTIVE_") : name);
    return shown;
}

static struct bl_gx_name port_name(const char *plain, const char *test, uint32_t port)
{
    struct bl_gx_name shown;
    snprintf(shown.text, sizeof shown.text, "%s%u", port < BL_GX3190_PINS ? plain : test,
             port % BL_GX3190_PINS);
    return shown;
}

struct bl_gx_name bl_gx_input_name(uint32_t input)
{
    return port_name("SDI", "EXT_PG", input);
}

struct bl_gx_name bl_gx_output_name(uint32_t output)
{
    return port_name("SDO", "MON", output);
}

struct bl_gx_name bl_gx_input_list(const struct bl_gx3190_map *map)
{
    struct bl_gx_name shown = {"none"};
    size_t length = 0;
    for (uint32_t first = 0; first < BL_GX3190_PINS; first++) {
        if (!bl_gx3190_has_input(map, first))
            continue;
        uint32_t last = first;
        while (last + 1 < BL_GX3190_PINS && bl_gx3190_has_input(map, last + 1))
            last++;
        const size_t room = sizeof shown.text - length;
        if (room < sizeof ", 286 to 287, ...") {
            snprintf(shown.text + length, room, ", ...");
            break;
        }
        length += (size_t)snprintf(shown.text + length, room, last > first ? "%s%u to %u" : "%s%u",
                                   length ? ", " : "", first, last);
        first = last;
    }
    return shown;
}
