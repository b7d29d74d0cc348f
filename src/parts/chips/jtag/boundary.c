#include "parts/chips/jtag/boundary.h"

#include "kit/override.h"

/* A port that has cells. */
struct pad {
    struct bl_port *port;
    struct bl_input *in;
    struct bl_signal *override; /* NULL unless a cell drives it */
    uint32_t driven_bits;
};

struct place {
    size_t pad;
    uint32_t mask;
};

/* They differ where a ball has two names; the cell drives both. */
struct places {
    struct place read;
    struct place twin;
};

struct bl_boundary {
    struct bl_node *node;
    const struct bl_tap_map *map;
    struct pad *pads;
    size_t pad_count;
    struct places places[]; /* of each cell that has a pin */
};

static struct place place_at(struct bl_boundary *boundary, struct bl_port *port, uint32_t mask,
                             bool drives)
{
    struct pad *pad = boundary->pads;
    while (pad->port && pad->port != port)
        pad++;
    boundary->pad_count += !pad->port;
    pad->port = port;
    pad->driven_bits |= drives ? mask : 0;
    if (drives && !pad->override)
        pad->override = bl_node_overrides(boundary->node, port);
    return (struct place){(size_t)(pad - boundary->pads), mask};
}

static struct places places_of(struct bl_boundary *boundary, const struct bl_tap_twins *twins,
                               const struct bl_cell *cell)
{
    const struct bl_part *part = boundary->node->part;
    const struct bl_pin_def *def = &part->type->pins[cell->pin.row];
    const char *row = def->within ? def->within : def->name;
    struct bl_port *port = bl_port(part, row, cell->pin.member);
    const uint32_t mask = UINT32_C(1) << (def->shift + cell->pin.bit);
    const struct place own = place_at(boundary, port, mask, bl_cell_drives(cell));
    if (!twins->scanned || strcmp(row, twins->scanned) != 0 || !twins->reorder((uint16_t)mask))
        return (struct places){own, own};
    struct bl_port *other = bl_port(part, twins->other, cell->pin.member);
    const struct place twin =
        place_at(boundary, other, twins->reorder((uint16_t)mask), bl_cell_drives(cell));
    return bl_port_is_wired(other) ? (struct places){twin, own} : (struct places){own, twin};
}

const struct bl_boundary *bl_boundary_new(struct bl_node *node, const struct bl_tap_def *def,
                                          const struct bl_tap_map *map)
{
    struct bl_boundary *boundary =
        bl_part_allocate(node->part, sizeof *boundary + map->cell_count * sizeof(struct places));
    boundary->node = node;
    boundary->map = map;
    boundary->pads = bl_part_allocate(node->part, 2 * map->cell_count * sizeof(struct pad));
    for (size_t i = 0; i < map->cell_count; i++) {
        if (!bl_cell_has_pin(&map->cells[i]))
            continue;
        boundary->places[i] = places_of(boundary, &def->twins, &map->cells[i]);
        struct pad *pad = &boundary->pads[boundary->places[i].read.pad];
        if (!pad->in)
            pad->in = bl_node_reads(node, pad->port, BL_DATA_LATER);
    }
    return boundary;
}

bool bl_tap_action_drives(enum bl_tap_action action)
{
    return action == BL_TAP_EXTEST || action == BL_TAP_CLAMP || action == BL_TAP_HIGHZ;
}

void bl_boundary_listen(const struct bl_boundary *boundary)
{
    for (size_t i = 0; i < boundary->pad_count; i++) {
        if (boundary->pads[i].in)
            bl_input_listen(boundary->pads[i].in);
    }
}

static struct bl_reading read_pad(const struct pad *pad, enum bl_tap_action action, bl_time time)
{
    const bool is_receiver = bl_is_lane(pad->port) && !pad->override;
    /* A steady level does not pass a capacitor. */
    if (is_receiver && action == BL_TAP_EXTEST && bl_coupling(pad->in) == BL_COUPLING_AC)
        return (struct bl_reading){0};
    return bl_read_at(pad->in, time - 1);
}

void bl_boundary_capture(const struct bl_boundary *boundary, enum bl_tap_action action,
                         const uint8_t *latched, bl_time time, uint8_t *values)
{
    const struct bl_tap_map *map = boundary->map;
    memcpy(values, latched, map->cell_count);
    for (size_t i = 0; i < map->cell_count; i++) {
        const struct bl_cell *cell = &map->cells[i];
        if (!bl_cell_has_pin(cell))
            continue;
        const struct place place = boundary->places[i].read;
        const struct bl_reading reading = read_pad(&boundary->pads[place.pad], action, time);
        const uint32_t mid = cell->function == BL_CELL_ABOVE_LOW ? reading.mid : 0;
        values[i] = (((reading.value | mid) & place.mask) != 0) != cell->pin.is_complement;
        if (cell->has_control && action != BL_TAP_EXTEST &&
            map->cells[cell->control].function == BL_CELL_CONTROL)
            values[cell->control] = ((reading.driven & place.mask) != 0) != cell->disabled_by;
    }
}

static void set_level(struct bl_level *levels, struct place place, bool high)
{
    levels[place.pad].driven |= place.mask;
    levels[place.pad].value |= high ? place.mask : 0;
}

void bl_boundary_drive(const struct bl_boundary *boundary, enum bl_tap_action action,
                       const uint8_t *latched, bl_time time)
{
    const struct bl_tap_map *map = boundary->map;
    const size_t size = boundary->pad_count * sizeof(struct bl_level);
    struct bl_level *levels = memset(bl_scratch(boundary->node, size), 0, size);
    for (size_t i = 0; i < map->cell_count && action != BL_TAP_HIGHZ; i++) {
        const struct bl_cell *cell = &map->cells[i];
        if (!bl_cell_drives(cell) ||
            (cell->has_control && latched[cell->control] == cell->disabled_by))
            continue;
        set_level(levels, boundary->places[i].read, latched[i]);
        set_level(levels, boundary->places[i].twin, latched[i]);
    }
    for (size_t i = 0; i < boundary->pad_count; i++) {
        const struct pad *pad = &boundary->pads[i];
        if (pad->override)
            bl_override(pad->override, time, bl_tap_action_drives(action) ? pad->driven_bits : 0,
                        levels[i]);
    }
}
