#include "parts/neighbours/registers/device.h"

#include "kit/checks.h"
#include "parts/neighbours/registers/image.h"

const struct bl_counter_def bl_device_counters[] = {
    [BL_DEVICE_WRITES] = {"writes", BL_COUNTER_SUM, "Words that were written to it"},
    [BL_DEVICE_READS] = {"reads", BL_COUNTER_SUM, "Words that were read from it"},
    {0},
};

static const struct bl_device *device_of(const struct bl_node *node)
{
    return node->part->data;
}

static size_t cell_of(const struct bl_device *device, const struct bl_device_register *reg)
{
    return device->layout.size + (size_t)(reg - device->layout.registers);
}

static uint32_t stored(const struct bl_device *device, const struct bl_device_register *reg)
{
    return device->cells->words[cell_of(device, reg)];
}

static void store(const struct bl_device *device, const struct bl_device_register *reg,
                  uint32_t word)
{
    bl_cells_write(device->cells, cell_of(device, reg), &word, 1);
}

/* The port's bits of the register that has this role, or zeros if none has. */
static uint32_t bits_in(const struct bl_device *device, const struct bl_device_port *port,
                        enum bl_port_role role)
{
    const struct bl_device_register *reg = port->registers[role];
    return reg ? stored(device, reg) >> port->bit & port->mask : 0;
}

static struct bl_level drive_of(const struct bl_device *device, const struct bl_device_port *port)
{
    const uint32_t value = bits_in(device, port, BL_DRIVEN_BY);
    const uint32_t enabled = port->registers[BL_ENABLED_BY]  ? bits_in(device, port, BL_ENABLED_BY)
                             : port->registers[BL_DRIVEN_BY] ? port->mask
                                                             : 0;
    const uint32_t released =
        bits_in(device, port, BL_RELEASED_BY) | (port->def.open_drain ? value : 0);
    return (struct bl_level){value, enabled & ~released};
}

static bool is_watched(const struct bl_device_port *port)
{
    return port->interrupts || port->registers[BL_LATCHED_IN];
}

static bool has_news(const struct bl_node *node, size_t index)
{
    const struct bl_device *device = device_of(node);
    const struct bl_device_state *state = node->state;
    const struct bl_device_port *port = &device->layout.ports[index];
    if (port->registers[BL_LATCHED_IN])
        return bits_in(device, port, BL_LATCHED_IN);
    return (state->levels[index] ^ state->last_read[index]) & ~drive_of(device, port).driven;
}

static void update_pins(struct bl_node *node)
{
    const struct bl_device *device = device_of(node);
    bool interrupts = false;
    for (size_t i = 0; i < device->layout.port_count; i++) {
        const struct bl_device_port *port = &device->layout.ports[i];
        if (port->def.direction != BL_IN)
            bl_set_level(node, port->def.name, drive_of(device, port));
        interrupts |= port->interrupts && has_news(node, i);
    }
    bl_set(node, "INT", !interrupts);
    bl_set(node, "unwritten-ports", ((const struct bl_device_state *)node->state)->unwritten);
}

bool bl_device_is_in_reset(struct bl_node *node)
{
    return !bl_get(node, "RESET");
}

static void follow_ports(struct bl_node *node)
{
    const struct bl_device *device = device_of(node);
    struct bl_device_state *state = node->state;
    const bool is_deaf =
        node->now < node->powered_at + BL_SETTLING_TIME || bl_device_is_in_reset(node);
    for (size_t i = 0; i < device->layout.port_count; i++) {
        const struct bl_device_port *port = &device->layout.ports[i];
        if (!is_watched(port))
            continue;
        const uint32_t level = bl_read_at(device->inputs[i], node->now).value;
        const uint32_t changed = (level ^ state->levels[i]) & ~drive_of(device, port).driven;
        const struct bl_device_register *latch = port->registers[BL_LATCHED_IN];
        state->levels[i] = level;
        if (is_deaf)
            state->last_read[i] = level;
        else if (latch)
            store(device, latch, stored(device, latch) | changed << port->bit);
    }
    update_pins(node);
}

static void reset(struct bl_node *node)
{
    const struct bl_device *device = device_of(node);
    struct bl_device_state *state = node->state;
    for (size_t i = 0; i < device->layout.register_count; i++)
        store(device, &device->layout.registers[i], device->layout.registers[i].reset);
    state->pointer = 0;
    state->unwritten = UINT32_MAX;
    follow_ports(node);
}

static void power_up(struct bl_node *node)
{
    const struct bl_device *device = device_of(node);
    if (!bl_option(node->part, "non_volatile")->integer)
        bl_cells_write(device->cells, 0, device->first_memory, device->layout.size);
    reset(node);
}

bool bl_device_is_busy(const struct bl_node *node)
{
    return node->now < ((const struct bl_device_state *)node->state)->busy_until;
}

/* A plain memory ignores the address bits that it has no use for, as an EEPROM does. */
void bl_device_point_at(struct bl_node *node, uint32_t addr)
{
    const struct bl_device_layout *layout = &device_of(node)->layout;
    const bool is_plain = layout->size && !layout->register_count;
    ((struct bl_device_state *)node->state)->pointer =
        addr % (is_plain ? layout->size : layout->addresses);
}

/* `page` is 0 for an access that does not wrap. */
static void move_on(struct bl_node *node, uint32_t page)
{
    const uint32_t addr = ((const struct bl_device_state *)node->state)->pointer;
    const uint32_t counting = page - 1;
    if (device_of(node)->layout.increments)
        bl_device_point_at(node, (addr & ~counting) | ((addr + 1) & counting));
}

static void report_access(struct bl_node *node, const struct bl_device_register *reg,
                          const char *verb, uint32_t word)
{
    const uint32_t addr = ((const struct bl_device_state *)node->state)->pointer;
    BL_COVER(node, true, BL_DEVICE_UNKNOWN);
    if (reg)
        bl_log(node, BL_EVENT_HOST, node->now, "%s %s = 0x%02X", verb, reg->name, word);
    else if (addr < device_of(node)->layout.size)
        bl_log(node, BL_EVENT_HOST, node->now, "%s [0x%02X] = 0x%02X", verb, addr, word);
    else
        bl_raise(node, BL_DEVICE_UNKNOWN, node->now, 1,
                 "A %s went to address 0x%02X, where %s has nothing. Check the address and the "
                 "length of the transfer, or add the register under `registers`.",
                 verb, addr, node->part->name);
}

static void write_register(struct bl_node *node, const struct bl_device_register *reg,
                           uint32_t word)
{
    const struct bl_device *device = device_of(node);
    BL_COVER(node, true, BL_DEVICE_READ_ONLY);
    if (reg->access == BL_READ_ONLY || reg->access == BL_CLEARED_BY_READ) {
        bl_raise(node, BL_DEVICE_READ_ONLY, node->now, 1,
                 "0x%02X was written to %s at 0x%02X, which can only be read. Check the address.",
                 word, reg->name, reg->addr);
        return;
    }
    bl_cover_value(node, reg->name, word);
    store(device, reg, reg->access == BL_CLEARED_BY_ONE ? stored(device, reg) & ~word : word);
    for (size_t i = 0; i < device->layout.port_count; i++) {
        const struct bl_device_register *const *has = device->layout.ports[i].registers;
        if (reg == has[BL_DRIVEN_BY] || reg == has[BL_ENABLED_BY] || reg == has[BL_RELEASED_BY])
            ((struct bl_device_state *)node->state)->unwritten &= ~(UINT32_C(1) << i);
    }
    update_pins(node);
}

void bl_device_write(struct bl_node *node, uint32_t word)
{
    const struct bl_device *device = device_of(node);
    struct bl_device_state *state = node->state;
    const struct bl_device_register *reg = bl_device_register_at(&device->layout, state->pointer);
    node->counts[BL_DEVICE_WRITES]++;
    report_access(node, reg, "write", word);
    if (reg) {
        write_register(node, reg, word);
    } else if (state->pointer < device->layout.size) {
        bl_cells_write(device->cells, state->pointer, &word, 1);
        state->has_written_memory = true;
    }
    move_on(node, device->layout.page);
}

/* `node` is the one that is running, or NULL for the host's look. */
static uint32_t word_at(const struct bl_device *device, uint32_t addr, const struct bl_node *node)
{
    const struct bl_device_register *reg = bl_device_register_at(&device->layout, addr);
    if (!reg)
        return addr < device->layout.size ? device->cells->words[addr]
                                          : (uint32_t)bl_low_mask(device->layout.width);
    uint32_t word = stored(device, reg);
    for (size_t i = 0; i < device->layout.port_count; i++) {
        const struct bl_device_port *port = &device->layout.ports[i];
        if (port->registers[BL_READ_IN] != reg)
            continue;
        const uint32_t level =
            (node ? bl_read_at(device->inputs[i], node->now) : bl_port_read(port->port)).value;
        word &= ~(port->mask << port->bit);
        word |= (level ^ bits_in(device, port, BL_INVERTED_BY)) << port->bit;
    }
    return word;
}

uint32_t bl_device_peek(struct bl_node *node)
{
    return word_at(device_of(node), ((const struct bl_device_state *)node->state)->pointer, node);
}

bool bl_device_peek_at(const struct bl_part *part, const char *name, uint32_t index,
                       uint32_t *value, struct bl_error *error)
{
    const struct bl_device *device = part->data;
    const struct bl_value named = {.given = true, .place = part->place, .text = name};
    const struct bl_device_register *reg =
        name ? bl_device_register_named(&device->layout, &named, error)
             : bl_device_register_at(&device->layout, index);
    if (!reg && name)
        return false;
    if (!reg && index >= device->layout.size)
        return bl_bad_input(error, "%s has nothing at address 0x%02X", part->name, index);
    *value = word_at(device, reg ? reg->addr : index, NULL);
    return true;
}

/* It goes by the word that was sent, so that a change since then is not lost. */
void bl_device_was_read(struct bl_node *node, uint32_t word)
{
    const struct bl_device *device = device_of(node);
    struct bl_device_state *state = node->state;
    const struct bl_device_register *reg = bl_device_register_at(&device->layout, state->pointer);
    node->counts[BL_DEVICE_READS]++;
    report_access(node, reg, "read", word);
    move_on(node, 0);
    if (!reg)
        return;
    if (reg->access == BL_CLEARED_BY_READ)
        store(device, reg, stored(device, reg) & ~word);
    for (size_t i = 0; i < device->layout.port_count; i++) {
        const struct bl_device_port *port = &device->layout.ports[i];
        if (port->registers[BL_READ_IN] == reg)
            state->last_read[i] =
                (word >> port->bit & port->mask) ^ bits_in(device, port, BL_INVERTED_BY);
    }
    update_pins(node);
}

void bl_device_end_transfer(struct bl_node *node)
{
    struct bl_device_state *state = node->state;
    if (state->has_written_memory)
        state->busy_until = node->now + bl_option(node->part, "write_time")->integer;
    state->has_written_memory = false;
}

/* The easy level cannot watch an output, so this node counts the ports' changes on a link. */
struct watcher {
    struct bl_input *ports[BL_DEVICE_MOST_PORTS];
    size_t count;
    struct bl_signal *changes;
};

static void watch_ports(struct bl_node *node, bl_time from, bl_time until)
{
    (void)until;
    const struct watcher *watcher = node->wiring;
    uint32_t *changes = node->state;
    for (size_t i = 0; i < watcher->count; i++) {
        if (bl_changed(watcher->ports[i]))
            bl_drive(watcher->changes, from + 1, ++*changes);
    }
}

static void add_watcher(struct bl_part *part, const struct bl_device_layout *layout)
{
    static const struct bl_node_type type = {watch_ports, .wiring_size = sizeof(struct watcher),
                                             .state_size = sizeof(uint32_t)};
    struct bl_node *node = NULL;
    for (size_t i = 0; i < layout->port_count; i++) {
        if (!is_watched(&layout->ports[i]))
            continue;
        node = node ? node : bl_node_new(part, &type);
        struct watcher *watcher = node->wiring;
        if (!watcher->changes)
            watcher->changes = bl_node_drives(node, bl_port(part, "port-changes", 0));
        watcher->ports[watcher->count++] = bl_node_reads(node, layout->ports[i].port, BL_CONTROL);
    }
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    bl_copy(copier, node->state, device_of(node)->easy.state_size);
    bl_cells_copy(device_of(node)->cells, copier);
}

bool bl_device_declare(struct bl_part *part, uint32_t spare_address_bits, struct bl_error *error)
{
    struct bl_device *device = part->data;
    const struct bl_device_layout *layout = &device->layout;
    if (!bl_device_layout_read(&device->layout, part, spare_address_bits, error))
        return false;
    const struct bl_value *save = bl_option(part, "save");
    if (save->text && !layout->size)
        return bl_value_refuse(save, error, "there is no memory to save; give a `size`");
    device->first_memory = bl_part_allocate(part, layout->size * sizeof *device->first_memory);
    if (!bl_device_image_read(part, layout, device->first_memory, error))
        return false;
    device->cells = bl_cells_new(part, layout->size + layout->register_count);
    bl_cells_write(device->cells, 0, device->first_memory, layout->size);
    return true;
}

void bl_device_build(struct bl_part *part, const struct bl_easy *bus)
{
    static const struct bl_pin_watch watches[] = {
        {"RESET", BL_FALLING, reset}, {"port-changes", BL_BOTH_EDGES, follow_ports}, {0}};
    struct bl_device *device = part->data;
    device->easy = *bus;
    device->easy.delay = BL_MAX(bl_option(part, "delay")->integer, 1);
    device->easy.power_up = power_up;
    device->easy.watches = watches;
    device->easy.copy_state = copy_state;
    for (size_t i = 0; i < device->layout.register_count; i++) {
        const struct bl_device_register *reg = &device->layout.registers[i];
        if (reg->access != BL_READ_ONLY && reg->access != BL_CLEARED_BY_READ)
            bl_declare_field(part, reg->name);
    }
    struct bl_node *node = bl_easy_node(part, &device->easy);
    for (size_t i = 0; i < device->layout.port_count; i++) {
        const struct bl_device_port *port = &device->layout.ports[i];
        if (port->registers[BL_READ_IN] || is_watched(port))
            device->inputs[i] = bl_node_reads(node, port->port, BL_DATA);
    }
    device->saved_file = bl_node_writes(node, bl_option(part, "save")->text);
    add_watcher(part, &device->layout);
}

bool bl_device_finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)now, (void)error;
    const struct bl_device *device = part->data;
    if (device->saved_file)
        bl_device_image_write(device->saved_file, bl_option(part, "save")->text, &device->layout,
                              device->cells->words);
    return true;
}

void bl_device_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const struct bl_device_layout *layout = &((const struct bl_device *)part->data)->layout;
    const struct bl_port *reset_pin = bl_port(part, "RESET", 0);
    const uint32_t unwritten = bl_look(why, bl_port(part, "unwritten-ports", 0)).reading.value;
    for (size_t i = 0; i < layout->port_count; i++) {
        const struct bl_device_port *port = &layout->ports[i];
        if (port->port != output || !port->registers[BL_DRIVEN_BY])
            continue;
        if (!bl_look(why, reset_pin).reading.value)
            bl_blame(why, BL_CAUSE_REPLACES, reset_pin, "%s is held in reset", part->name);
        else if (unwritten >> i & 1)
            bl_blame(why, BL_CAUSE_REPLACES, NULL,
                     "nothing has written the register %s of %s, which drives %s, since its "
                     "reset. Write it.",
                     port->registers[BL_DRIVEN_BY]->name, part->name, bl_port_name(output));
    }
}
