/* A wire's `channel`, with its `ends` and `return-loss`. Equal channels are built once. */
#include <stdio.h>

#include "board/keys.h"
#include "board/reader.h"
#include "si/return_loss.h"

/* The first rows are in the order of enum bl_segment_kind. */
const struct bl_option bl_segment_options[] = {
    {"fr4", BL_OPTION_LENGTH},
    {"coax", BL_OPTION_LENGTH},
    {"twisted-pair", BL_OPTION_LENGTH},
    {"touchstone", BL_OPTION_INPUT_FILE},
    {"aggressor", BL_OPTION_INPUT_FILE},
    {"in", BL_OPTION_INTEGERS, .least = 1, .most = 32},
    {"out", BL_OPTION_INTEGERS, .least = 1, .most = 32},
    {"impedance", BL_OPTION_TEXT, .help = "Of a trace or cable, in ohms for each leg"},
    {NULL},
};

static bool read_ports(struct bl_reader *reader, const struct bl_tree *map,
                       const struct bl_values *values, struct bl_segment *segment)
{
    const struct bl_value *in = bl_value(values, "in"), *out = bl_value(values, "out");
    if (!in->given && !out->given)
        return true;
    if (!segment->path)
        return bl_refuse(reader, map, "'in' and 'out' name the ports of a file; remove them here");
    if (in->count != out->count || in->count < 1 || in->count > 2)
        return bl_refuse(reader, map,
                         "give 'in' and 'out' two ports each, as in: [1, 3], out: [2, 4], or one "
                         "each for a single-ended path");
    for (size_t i = 0; i < in->count; i++) {
        segment->ports.in[i] = (uint32_t)in->integers[i];
        segment->ports.out[i] = (uint32_t)out->integers[i];
    }
    return true;
}

static bool read_ohms(struct bl_reader *reader, const struct bl_tree *tree, const char *key,
                      double *ohms)
{
    if (!bl_tree_must_be(tree, BL_TREE_TEXT, key, reader->error))
        return false;
    if (bl_parse_impedance(tree->text, ohms, reader->error))
        return true;
    bl_error_prefix(reader->error, "%s: ", key);
    return bl_tree_blame(tree, reader->error);
}

static bool read_segment(struct bl_reader *reader, const struct bl_tree *map,
                         struct bl_segment *segment)
{
    struct bl_values values;
    size_t kinds = 0;
    if (map->kind == BL_TREE_MAP &&
        !bl_read_values(reader, map, "a channel", bl_segment_options, NULL, &values))
        return false;
    for (uint32_t kind = 0; map->kind == BL_TREE_MAP && kind <= BL_SEGMENT_AGGRESSOR; kind++) {
        const struct bl_value *value = &values.values[kind];
        if (!value->given)
            continue;
        kinds++;
        *segment = (struct bl_segment){kind, value->real,
                                       kind >= BL_SEGMENT_TOUCHSTONE ? value->text : NULL};
    }
    if (kinds != 1)
        return bl_refuse(reader, map,
                         "a channel is one of {fr4: 20in}, {coax: 100m}, {twisted-pair: 5m}, "
                         "{touchstone: FILE} and {aggressor: FILE}, or a list of them in series");
    const struct bl_tree *impedance = bl_tree_get(map, "impedance");
    if (impedance && segment->path)
        return bl_refuse(reader, impedance,
                         "a file has its own impedance; remove 'impedance' here");
    return (!impedance || read_ohms(reader, impedance, "impedance", &segment->ohms)) &&
           read_ports(reader, map, &values, segment);
}

static bool read_ends(struct bl_reader *reader, const struct bl_tree *wire,
                      struct bl_channel_ends *ends)
{
    const struct bl_tree *limit = bl_tree_get(wire, "return-loss");
    if (limit && !bl_tree_must_be(limit, BL_TREE_TEXT, "return-loss", reader->error))
        return false;
    if (limit && !bl_parse_return_limit(limit->text, &ends->limit, reader->error)) {
        bl_error_prefix(reader->error, "return-loss: ");
        return bl_tree_blame(limit, reader->error);
    }
    const struct bl_tree *written = bl_tree_get(wire, "ends");
    if (!written)
        return true;
    size_t count;
    const struct bl_tree *items = bl_tree_several(written, &count);
    if (count < 1 || count > 2)
        return bl_refuse(reader, written,
                         "'ends' is one impedance, or the driver's and the receiver's: [50, 75]");
    return read_ohms(reader, &items[0], "ends", &ends->ohms[BL_END_DRIVER]) &&
           read_ohms(reader, &items[count - 1], "ends", &ends->ohms[BL_END_RECEIVER]);
}

/* `before`, then text that only an equal segment has. */
static const char *add_identity(struct bl_reader *reader, const char *before,
                                const struct bl_segment *segment)
{
    const struct bl_ports *ports = &segment->ports;
    return bl_store_print(reader->store, reader->error, "%s%d %a %a %u,%u:%u,%u %s\n", before,
                          (int)segment->kind, segment->metres, segment->ohms, ports->in[0],
                          ports->in[1], ports->out[0], ports->out[1],
                          segment->path ? segment->path : "");
}

const struct bl_channel *bl_read_channel(struct bl_reader *reader, const struct bl_tree *wire)
{
    const struct bl_tree *tree = bl_tree_get(wire, "channel");
    size_t count;
    const struct bl_tree *items = bl_tree_several(tree, &count);
    if (count < 1 || count > BL_SEGMENT_LIMIT) {
        bl_refuse(reader, tree, "a channel has 1 to %d segments, such as {fr4: 20in}",
                  BL_SEGMENT_LIMIT);
        return NULL;
    }
    struct bl_segment segments[BL_SEGMENT_LIMIT];
    struct bl_channel_ends ends = {0};
    const char *identity =
        read_ends(reader, wire, &ends)
            ? bl_store_print(reader->store, reader->error, "%a %a %d %a\n", ends.ohms[0],
                             ends.ohms[1], (int)ends.limit.kind, ends.limit.db)
            : NULL;
    if (!identity)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        if (!read_segment(reader, &items[i], &segments[i]) ||
            !(identity = add_identity(reader, identity, &segments[i])))
            return NULL;
    }
    struct bl_channel *channel = bl_names_find(&reader->channels, identity);
    if (channel)
        return channel;
    channel = bl_channel_between(&ends, segments, count, reader->error);
    if (!channel || !bl_reader_push(reader, reader->board->channels, channel)) {
        bl_channel_free(channel);
        bl_tree_blame(tree, reader->error);
        return NULL;
    }
    return bl_names_put(&reader->channels, reader->store, identity, channel, reader->error)
               ? channel
               : NULL;
}
