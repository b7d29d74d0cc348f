#include "parts/neighbours/registers/layout.h"

#include <ctype.h>
#include <inttypes.h>
#include <strings.h>

#include "base/nearest.h"

enum { LONGEST_NAME = 32, USUAL_SIZE = 256 };

const struct bl_option bl_device_register_fields[] = {
    {"name", BL_OPTION_TEXT, NULL, "For `ports`, verbs and messages", .required = true},
    {"addr", BL_OPTION_INTEGER, NULL, "Its address. It hides any memory there", .required = true,
     .most = UINT32_MAX},
    {"reset", BL_OPTION_INTEGER, "0", "Its value at power-up and after RESET", .most = UINT32_MAX},
    {"access", BL_OPTION_CHOICE, "read-write", "What reads and writes do",
     .choices = (const char *const[]){"read-write", "read-only", "cleared-by-read",
                                      "cleared-by-one", NULL}},
    {0},
};

/* The first rows are in the order of enum bl_port_role. */
const struct bl_option bl_device_port_fields[] = {
    {"driven_by", BL_OPTION_TEXT, NULL, "The register whose bits the pins show"},
    {"enabled_by", BL_OPTION_TEXT, NULL, "A register in which a 0 lets go of the pin"},
    {"released_by", BL_OPTION_TEXT, NULL, "A register in which a 1 lets go of the pin"},
    {"read_in", BL_OPTION_TEXT, NULL, "The register that reads as the pins' levels"},
    {"inverted_by", BL_OPTION_TEXT, NULL, "A register in which a 1 inverts that reading"},
    {"latched_in", BL_OPTION_TEXT, NULL, "A register in which any change of a pin sets its bit"},
    {"name", BL_OPTION_TEXT, NULL, "Of the pin or bus", .required = true},
    {"width", BL_OPTION_INTEGER, "1", "Its bits", .least = 1, .most = 32},
    {"bit", BL_OPTION_INTEGER, "0", "Where its lowest bit lies in those registers", .most = 31},
    {"open_drain", BL_OPTION_BOOL, "false", "Whether a 1 lets go of the pin"},
    {"pull", BL_OPTION_CHOICE, "none", "A resistor inside the device",
     .choices = (const char *const[]){"none", "down", "up", NULL}},
    {"interrupts", BL_OPTION_BOOL, "false",
     "Whether INT is low while a bit is latched, or else while an input differs from its last "
     "reading"},
    {0},
};

const struct bl_device_register *bl_device_register_at(const struct bl_device_layout *layout,
                                                       uint32_t addr)
{
    for (size_t i = 0; i < layout->register_count; i++) {
        if (layout->registers[i].addr == addr)
            return &layout->registers[i];
    }
    return NULL;
}

static const struct bl_device_register *find_name(const struct bl_device_layout *layout,
                                                  const char *name)
{
    for (size_t i = 0; i < layout->register_count; i++) {
        if (strcasecmp(layout->registers[i].name, name) == 0)
            return &layout->registers[i];
    }
    return NULL;
}

const struct bl_device_register *bl_device_register_named(const struct bl_device_layout *layout,
                                                          const struct bl_value *name,
                                                          struct bl_error *error)
{
    const struct bl_device_register *found = find_name(layout, name->text);
    if (found)
        return found;
    struct bl_nearest nearest = {.written = name->text};
    for (size_t i = 0; i < layout->register_count; i++)
        bl_nearest_offer(&nearest, layout->registers[i].name);
    if (layout->register_count)
        bl_value_refuse(name, error, "there is no register '%s'; did you mean '%s'?", name->text,
                        nearest.best);
    else
        bl_value_refuse(name, error, "there is no register '%s'; list it under `registers`",
                        name->text);
    return NULL;
}

bool bl_device_word_fits(const struct bl_device_layout *layout, const struct bl_value *value,
                         int64_t word, struct bl_error *error)
{
    return !(word >> layout->width) ||
           bl_value_refuse(value, error,
                           "0x%" PRIX64 " does not fit the device's `width` of %u bits",
                           (uint64_t)word, layout->width);
}

static bool check_name(const struct bl_value *name, struct bl_error *error)
{
    size_t length = 0;
    while (isalnum((unsigned char)name->text[length]) || name->text[length] == '_')
        length++;
    if (isalpha((unsigned char)*name->text) && !name->text[length] && length <= LONGEST_NAME)
        return true;
    return bl_value_refuse(name, error,
                           "'%s' cannot be a name; use up to %d letters, digits and '_', starting "
                           "with a letter",
                           name->text, LONGEST_NAME);
}

static bool add_register(struct bl_device_layout *layout, const struct bl_values *record,
                         struct bl_error *error)
{
    const struct bl_value *name = bl_value(record, "name"), *addr = bl_value(record, "addr");
    const struct bl_value *reset = bl_value(record, "reset");
    if (!check_name(name, error) || !bl_device_word_fits(layout, reset, reset->integer, error))
        return false;
    if (addr->integer >> layout->address_bits)
        return bl_value_refuse(addr, error,
                               "the address of %s does not fit %u bits; raise `address_bits`",
                               name->text, layout->address_bits);
    if (find_name(layout, name->text))
        return bl_value_refuse(name, error, "there are two registers named %s", name->text);
    const struct bl_device_register *other = bl_device_register_at(layout, (uint32_t)addr->integer);
    if (other)
        return bl_value_refuse(addr, error, "%s and %s are both at 0x%02X", other->name, name->text,
                               other->addr);
    layout->registers[layout->register_count++] =
        (struct bl_device_register){name->text, (uint32_t)addr->integer, (uint32_t)reset->integer,
                                    (enum bl_access)bl_value(record, "access")->integer};
    return true;
}

static bool has_pin_named(const struct bl_device_layout *layout, const struct bl_part *part,
                          const char *name)
{
    for (const struct bl_pin_def *def = part->type->pins; def->name; def++) {
        if (strcasecmp(def->name, name) == 0)
            return true;
    }
    for (size_t i = 0; i < layout->port_count; i++) {
        if (strcasecmp(layout->ports[i].def.name, name) == 0)
            return true;
    }
    return false;
}

/* What is wrong with the port's keys taken together, or NULL. */
static const char *fault_of(const struct bl_device_layout *layout,
                            const struct bl_device_port *port)
{
    const struct bl_device_register *const *has = port->registers;
    if (port->bit + port->def.width > layout->width)
        return "runs past the top of its registers; lower its `bit` or `width`";
    if (!has[BL_DRIVEN_BY] && !has[BL_READ_IN] && !has[BL_LATCHED_IN])
        return "needs a register: give `driven_by`, `read_in` or `latched_in`";
    if (!has[BL_DRIVEN_BY] && (has[BL_ENABLED_BY] || has[BL_RELEASED_BY] || port->def.open_drain))
        return "can only let go of pins that it drives; give `driven_by`";
    if (!has[BL_READ_IN] && has[BL_INVERTED_BY])
        return "has no reading to invert; give `read_in`";
    if (!has[BL_READ_IN] && !has[BL_LATCHED_IN] && port->interrupts)
        return "can only interrupt if it is read; give `read_in` or `latched_in`";
    for (const struct bl_device_port *other = layout->ports; other < port; other++) {
        if (has[BL_READ_IN] && other->registers[BL_READ_IN] == has[BL_READ_IN] &&
            other->mask << other->bit & port->mask << port->bit)
            return "is read in the same bits as an earlier port; give it another `bit`";
    }
    return NULL;
}

/*
 * A pin that goes both ways is a three-state output that is read back. As BL_INOUT, it would leave
 * the built-in host free to drive the chips' pins that it is wired to.
 */
static enum bl_direction direction_of(const struct bl_device_port *port)
{
    if (!port->registers[BL_DRIVEN_BY])
        return BL_IN;
    const bool lets_go =
        port->registers[BL_ENABLED_BY] || port->registers[BL_RELEASED_BY] || port->def.open_drain;
    return lets_go ? BL_TRISTATE : BL_OUT;
}

static bool add_port(struct bl_device_layout *layout, struct bl_part *part,
                     const struct bl_values *record, struct bl_error *error)
{
    const struct bl_value *name = bl_value(record, "name");
    if (!check_name(name, error))
        return false;
    if (has_pin_named(layout, part, name->text))
        return bl_value_refuse(name, error, "%s already has a pin named %s; choose another name",
                               part->name, name->text);
    struct bl_device_port *port = &layout->ports[layout->port_count];
    const uint32_t width = (uint32_t)bl_value(record, "width")->integer;
    *port = (struct bl_device_port){
        .def = {name->text, width, .pull = (enum bl_pull)bl_value(record, "pull")->integer,
                .help = "From `ports`", .open_drain = bl_value(record, "open_drain")->integer},
        .bit = (uint32_t)bl_value(record, "bit")->integer,
        .mask = (uint32_t)bl_low_mask(width),
        .interrupts = bl_value(record, "interrupts")->integer};
    for (size_t role = 0; role < BL_PORT_ROLES; role++) {
        const struct bl_value *value = bl_value(record, bl_device_port_fields[role].name);
        if (!value->given)
            continue;
        port->registers[role] = bl_device_register_named(layout, value, error);
        if (!port->registers[role])
            return false;
    }
    if (fault_of(layout, port))
        return bl_value_refuse(name, error, "the port %s %s", name->text, fault_of(layout, port));
    port->def.direction = direction_of(port);
    port->def.status = port->def.direction != BL_IN;
    port->port = bl_part_add_pin(part, &port->def);
    layout->port_count++;
    return true;
}

static bool read_memory(struct bl_device_layout *layout, const struct bl_part *part,
                        uint32_t spare_address_bits, struct bl_error *error)
{
    const struct bl_value *size = bl_option(part, "size"), *page = bl_option(part, "page");
    layout->addresses = UINT32_C(1) << layout->address_bits;
    layout->size = size->given                           ? (uint32_t)size->integer
                   : bl_option(part, "registers")->count ? 0
                                                         : BL_MIN(layout->addresses, USUAL_SIZE);
    if (layout->size > layout->addresses << spare_address_bits)
        return bl_value_refuse(size, error,
                               "%u words are more than %u address bits can reach; raise "
                               "`address_bits`",
                               layout->size, layout->address_bits);
    while (layout->addresses < layout->size)
        layout->addresses *= 2;
    layout->page = (uint32_t)page->integer;
    if (layout->page & (layout->page - 1) || layout->page > layout->addresses)
        return bl_value_refuse(page, error, "`page` is %u, but must be a power of two up to %u",
                               layout->page, layout->addresses);
    return true;
}

bool bl_device_layout_read(struct bl_device_layout *layout, struct bl_part *part,
                           uint32_t spare_address_bits, struct bl_error *error)
{
    const struct bl_value *registers = bl_option(part, "registers");
    const struct bl_value *ports = bl_option(part, "ports");
    if (registers->count > BL_DEVICE_MOST_REGISTERS)
        return bl_value_refuse(registers, error, "a device has at most %d registers",
                               BL_DEVICE_MOST_REGISTERS);
    if (ports->count > BL_DEVICE_MOST_PORTS)
        return bl_value_refuse(ports, error, "a device has at most %d ports; join pins into buses",
                               BL_DEVICE_MOST_PORTS);
    *layout = (struct bl_device_layout){
        .width = (uint32_t)bl_option(part, "width")->integer,
        .address_bits = (uint32_t)bl_option(part, "address_bits")->integer,
        .increments = bl_option(part, "increment")->integer,
        .registers = bl_part_allocate(part, registers->count * sizeof *layout->registers),
        .ports = bl_part_allocate(part, ports->count * sizeof *layout->ports)};
    bool ok = read_memory(layout, part, spare_address_bits, error);
    for (size_t i = 0; ok && i < registers->count; i++)
        ok = add_register(layout, &registers->records[i], error);
    for (size_t i = 0; ok && i < ports->count; i++)
        ok = add_port(layout, part, &ports->records[i], error);
    return ok;
}
