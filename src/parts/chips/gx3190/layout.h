/* The register map as the model needs it: the driver's map, plus names and an address decoder. */
#ifndef BL_PARTS_CHIPS_GX3190_LAYOUT_H
#define BL_PARTS_CHIPS_GX3190_LAYOUT_H

#include <stdio.h>

#include "base/error.h"
#include "bl_gx3190_map.h"

enum { BL_GX_MOST_REGISTERS = 255, BL_GX_NAME_SIZE = 64 };

struct bl_gx_field_info {
    const char *name;
    uint8_t home; /* its register in the default map */
    uint8_t guesses;
};

extern const struct bl_gx_field_info bl_gx_fields[BL_GX3190_FIELD_COUNT];

struct bl_gx_register {
    char name[BL_GX_NAME_SIZE];
    uint16_t address;
    uint16_t test_address; /* of member 288 */
    uint16_t members;
    bool guessed;
};

struct bl_gx_layout {
    struct bl_gx3190_map map;
    struct bl_gx_register registers[BL_GX_MOST_REGISTERS];
    uint32_t register_count;
    uint8_t home[BL_GX3190_FIELD_COUNT]; /* each field's register */
    /* Each register's fields, as a list in their order that ends with BL_GX3190_FIELD_COUNT. */
    uint8_t first_field[BL_GX_MOST_REGISTERS];
    uint8_t next_field[BL_GX3190_FIELD_COUNT];
    struct {
        uint16_t member;
        uint8_t in; /* the register */
        bool known;
    } decode[BL_GX3190_ADDRESSES];
};

void bl_gx_layout_default(struct bl_gx_layout *layout);

/* After registers or fields have moved: works out the fields' addresses and the decoder again. */
void bl_gx_layout_index(struct bl_gx_layout *layout);

/* Applies a register file. */
bool bl_gx_layout_load(struct bl_gx_layout *layout, const char *path, struct bl_error *error);

/* The default map as a register file. */
void bl_gx_print_registers(const void *unused, FILE *to);

uint16_t bl_gx_register_address(const struct bl_gx_register *in, uint32_t member);

/* In any letter case. The error names the nearest field, and no place. */
bool bl_gx_find_field(const char *name, enum bl_gx3190_field *field, struct bl_error *error);

bool bl_gx_is_read_only(enum bl_gx3190_field field);

/* Returned by value, to be a printf argument. */
struct bl_gx_name {
    char text[2 * BL_GX_NAME_SIZE];
};

/* As the datasheet has them: "EQ_BOOST[5]", "MON0_POWER_DOWN"; "SDI5", "EXT_PG0"; "SDO7", "MON1" */
struct bl_gx_name bl_gx_field_name(enum bl_gx3190_field field, uint32_t member);
struct bl_gx_name bl_gx_input_name(uint32_t input);
struct bl_gx_name bl_gx_output_name(uint32_t output);

/* The SDI numbers that exist: "0 to 143". */
struct bl_gx_name bl_gx_input_list(const struct bl_gx3190_map *map);

#endif
