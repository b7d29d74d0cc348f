/* A register device as its board describes it: memory, registers, and the pins that they serve. */
#ifndef BL_PARTS_NEIGHBOURS_REGISTERS_LAYOUT_H
#define BL_PARTS_NEIGHBOURS_REGISTERS_LAYOUT_H

#include "kit/kit.h"

enum { BL_DEVICE_MOST_PORTS = 32, BL_DEVICE_MOST_REGISTERS = 4096, BL_DEVICE_MOST_WORDS = 1 << 18 };

enum bl_access { BL_READ_WRITE, BL_READ_ONLY, BL_CLEARED_BY_READ, BL_CLEARED_BY_ONE };

struct bl_device_register {
    const char *name;
    uint32_t addr;
    uint32_t reset;
    enum bl_access access;
};

/* What a register can do for a port. Each is a key of the option `ports`. */
enum bl_port_role {
    BL_DRIVEN_BY,
    BL_ENABLED_BY,
    BL_RELEASED_BY,
    BL_READ_IN,
    BL_INVERTED_BY,
    BL_LATCHED_IN,
    BL_PORT_ROLES
};

struct bl_device_port {
    struct bl_pin_def def;
    struct bl_port *port;
    const struct bl_device_register *registers[BL_PORT_ROLES]; /* NULL for a role that it lacks */
    uint32_t bit;                                              /* of its lowest pin in those */
    uint32_t mask;                                             /* a 1 for each pin */
    bool interrupts;
};

struct bl_device_layout {
    uint32_t width;
    uint32_t address_bits; /* that a transfer sends */
    uint32_t addresses;    /* how many there are: a power of two */
    uint32_t size;         /* words of plain memory, from address 0 */
    uint32_t page;
    bool increments;
    struct bl_device_register *registers;
    size_t register_count;
    struct bl_device_port *ports;
    size_t port_count;
};

extern const struct bl_option bl_device_register_fields[];
extern const struct bl_option bl_device_port_fields[];

/* clang-format off */
#define BL_DEVICE_LAYOUT_OPTIONS                                                                   \
    {"registers", BL_OPTION_RECORDS, NULL, "Its named registers",                                  \
     .fields = bl_device_register_fields},                                                         \
    {"ports", BL_OPTION_RECORDS, NULL, "Pins or buses that registers drive and read",              \
     .fields = bl_device_port_fields},                                                             \
    {"increment", BL_OPTION_BOOL, "true", "Whether each word moves the address on"},               \
    {"size", BL_OPTION_INTEGER, NULL,                                                              \
     "Words of plain memory from address 0. With no `registers`, up to 256 by default",            \
     .most = BL_DEVICE_MOST_WORDS},                                                                \
    {"page", BL_OPTION_INTEGER, "0", "A write wraps round within this many words; 0 for never",    \
     .most = BL_DEVICE_MOST_WORDS},                                                                \
    {"write_time", BL_OPTION_TIME, "0ms", "How long it is busy after a write to memory",           \
     .most = BL_SECOND},                                                                           \
    {"non_volatile", BL_OPTION_BOOL, "false", "Whether memory outlasts a power cut"},              \
    {"contents", BL_OPTION_INTEGERS, NULL, "The first words of memory", .most = UINT32_MAX},       \
    {"file", BL_OPTION_INPUT_FILE, NULL,                                                           \
     "The same from a file: `.hex` words, or else bytes, high byte first"},                        \
    {"save", BL_OPTION_OUTPUT_FILE, NULL, "Takes the memory at the end of the run, in those forms"}
/* clang-format on */

/*
 * During `declare`; it adds the ports' pins. `spare_address_bits` is how many high bits of a
 * memory's address the bus can carry outside `address_bits`.
 */
bool bl_device_layout_read(struct bl_device_layout *layout, struct bl_part *part,
                           uint32_t spare_address_bits, struct bl_error *error);

/* The register at an address, or NULL. */
const struct bl_device_register *bl_device_register_at(const struct bl_device_layout *layout,
                                                       uint32_t addr);

/* The register that a value names, or NULL with an error. */
const struct bl_device_register *bl_device_register_named(const struct bl_device_layout *layout,
                                                          const struct bl_value *name,
                                                          struct bl_error *error);

/* Refuses a number, from the value, that is too wide for a word. */
bool bl_device_word_fits(const struct bl_device_layout *layout, const struct bl_value *value,
                         int64_t word, struct bl_error *error);

#endif
