/* What a register device does behind its bus. The I2C and SPI types add the bus. */
#ifndef BL_PARTS_NEIGHBOURS_REGISTERS_DEVICE_H
#define BL_PARTS_NEIGHBOURS_REGISTERS_DEVICE_H

#include "parts/neighbours/registers/cells.h"
#include "parts/neighbours/registers/layout.h"

enum {
    BL_DEVICE_UNKNOWN,
    BL_DEVICE_READ_ONLY,
    BL_DEVICE_FLOATING,
    BL_DEVICE_CUT_SHORT,
    BL_DEVICE_TIMING,
    BL_DEVICE_SHARED_RULES /* a type's own follow */
};
enum { BL_DEVICE_WRITES, BL_DEVICE_READS };

/* One access by the built-in host, which a verb makes through the bus's driver. */
struct bl_device_access {
    uint32_t addr;
    bool is_read;
    uint32_t *words;
    size_t count;
};

enum { BL_DEVICE_LONGEST_ACCESS = 1024 };

/* part->data. It is fixed once built. */
struct bl_device {
    struct bl_device_layout layout;
    bool (*access)(const struct bl_call *call, const struct bl_device_access *access,
                   struct bl_error *error);
    bool is_write_only;
    uint32_t *first_memory;
    struct bl_cells *cells; /* the memory, and then the registers */
    struct bl_input *inputs[BL_DEVICE_MOST_PORTS];
    struct bl_file *saved_file;
    struct bl_easy easy;
};

/* A type's state begins with this. */
struct bl_device_state {
    uint32_t pointer; /* the address of the next word */
    bool has_written_memory;
    bl_time busy_until;
    uint32_t unwritten;                       /* a bit for each port that is as a reset left it */
    uint32_t levels[BL_DEVICE_MOST_PORTS];    /* of the watched ports */
    uint32_t last_read[BL_DEVICE_MOST_PORTS]; /* likewise, when the master last read them */
};

/* clang-format off */
#define BL_DEVICE_PINS                                                                             \
    {"RESET", 1, BL_IN, .pull = BL_PULL_UP,                                                        \
     .help = "Low resets the registers, and the device ignores the bus"},                          \
    {"INT", 1, BL_TRISTATE, .status = true, .open_drain = true,                                    \
     .help = "Open drain: low while a port with `interrupts` has news"},                           \
    {"port-changes", 32, BL_IN, BL_PIN_INTERNAL},                                                  \
    {"unwritten-ports", 32, BL_OUT, BL_PIN_INTERNAL}

#define BL_DEVICE_RULES                                                                            \
    [BL_DEVICE_UNKNOWN] = {BL_UNKNOWN_REGISTER, BL_ASSUMED,                                        \
        "Only registers and memory that exist are read and written", "Its options", 2},            \
    [BL_DEVICE_READ_ONLY] = {BL_READ_ONLY_REGISTER, BL_ASSUMED,                                    \
        "A register that is `read-only` or `cleared-by-read` is not written", "Its options", 2}

#define BL_DEVICE_FIDELITY                                                                         \
    {"Words", BL_ASSUMED, "High bit first. A word takes effect as its last bit is taken, and is "  \
        "read as its first bit goes out. An address with nothing at it reads as all ones"},        \
    {"Memory", BL_ASSUMED, "It starts as zeros, or as ones if it is `non_volatile`. RESET leaves " \
        "it alone. A power cut during `write_time` loses nothing, and it never wears out"},        \
    {"Ports", BL_ASSUMED, "A floating pin reads as 0. Only a pin that the device does not drive "  \
        "is latched or interrupts, and none does in the first 100 ns after power-up"}
/* clang-format on */

extern const struct bl_counter_def bl_device_counters[];
extern const struct bl_verb bl_device_verbs[];

bool bl_device_declare(struct bl_part *part, uint32_t spare_address_bits, struct bl_error *error);

/* `bus` gives the size of the type's state, and its `spi` or `i2c`. */
void bl_device_build(struct bl_part *part, const struct bl_easy *bus);
bool bl_device_finish(struct bl_part *part, bl_time now, struct bl_error *error);
void bl_device_explain(const struct bl_part *part, const struct bl_port *output,
                       struct bl_why *why);
bool bl_device_peek_at(const struct bl_part *part, const char *name, uint32_t index,
                       uint32_t *value, struct bl_error *error);

/* The rest are for the bus's callbacks. */

bool bl_device_is_in_reset(struct bl_node *node);
bool bl_device_is_busy(const struct bl_node *node);
void bl_device_point_at(struct bl_node *node, uint32_t addr);

/* Each of these two acts at the pointer, and moves it on. */
void bl_device_write(struct bl_node *node, uint32_t word);
void bl_device_was_read(struct bl_node *node, uint32_t word);

/* The word at the pointer. SPI needs it before it knows that the master will take it. */
uint32_t bl_device_peek(struct bl_node *node);

void bl_device_end_transfer(struct bl_node *node);

#endif
