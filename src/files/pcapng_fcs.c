#include "files/pcapng_fcs.h"

#include <stdlib.h>

#include "base/macros.h"

enum block_type {
    INTERFACE = 1,
    OLD_PACKET = 2,
    SIMPLE_PACKET = 3,
    PACKET = 6,
    SECTION = 0x0A0D0D0A
};

enum { END_OF_OPTIONS = 0, PACKET_FLAGS = 2, INTERFACE_FCS_LENGTH = 13 };

/* Places in a block, which opens with its type and length and closes with its length again. */
enum {
    LENGTH_AT = 4,
    BODY_AT = 8,
    SHORTEST_BLOCK = 12,
    INTERFACE_OPTIONS_AT = 16,
    CAPTURED_LENGTH_AT = 20,
    FRAME_AT = 28
};

/* 0 where the block is too short. */
static uint32_t number_at(const struct bl_pcapng_fcs *walk, size_t at, size_t size)
{
    uint32_t number = 0;
    for (size_t i = 0; at + size <= walk->block.count && i < size; i++)
        number = number << 8 | walk->block.items[at + (walk->is_big_endian ? i : size - 1 - i)];
    return number;
}

static size_t padded(size_t size)
{
    return (size + 3) / 4 * 4;
}

/* 0 if the option is absent. */
static uint32_t option(const struct bl_pcapng_fcs *walk, size_t at, uint32_t code, size_t size)
{
    for (; at + 8 <= walk->block.count && number_at(walk, at, 2) != END_OF_OPTIONS;
         at += 4 + padded(number_at(walk, at + 2, 2)))
        if (number_at(walk, at, 2) == code && number_at(walk, at + 2, 2) == size)
            return number_at(walk, at + 4, size);
    return 0;
}

static bool read_up_to(struct bl_pcapng_fcs *walk, size_t size, const char *path,
                       struct bl_error *error)
{
    if (!BL_RESERVE(walk->block, size))
        return bl_out_of_memory(error);
    const size_t wanted = size - walk->block.count;
    if (fread(walk->block.items + walk->block.count, 1, wanted, walk->file) != wanted)
        return ferror(walk->file)
                   ? bl_file_error(error, "read", path)
                   : bl_bad_input(error, "%s: the file changed while it was being read", path);
    walk->block.count = size;
    return true;
}

/* libpcap has passed this block, so its length is within bounds. */
static bool read_block(struct bl_pcapng_fcs *walk, const char *path, struct bl_error *error)
{
    walk->block.count = 0;
    if (!read_up_to(walk, SHORTEST_BLOCK, path, error))
        return false;
    if (number_at(walk, 0, 4) == SECTION) {
        walk->is_big_endian = walk->block.items[BODY_AT] == 0x1A;
        walk->interfaces.count = 0;
    }
    return read_up_to(walk, BL_MAX(number_at(walk, LENGTH_AT, 4), SHORTEST_BLOCK), path, error);
}

bool bl_pcapng_fcs_next(struct bl_pcapng_fcs *walk, const char *path, size_t *size,
                        struct bl_error *error)
{
    while (read_block(walk, path, error)) {
        const uint32_t type = number_at(walk, 0, 4);
        if (type == INTERFACE) {
            /* The specification counts this in bits, but its example and many writers in bytes. */
            const uint32_t length = option(walk, INTERFACE_OPTIONS_AT, INTERFACE_FCS_LENGTH, 1);
            if (!BL_PUSH(walk->interfaces, (uint8_t)(length < 8 ? length : length / 8)))
                return bl_out_of_memory(error);
        } else if (type == PACKET || type == OLD_PACKET || type == SIMPLE_PACKET) {
            size_t interface = 0;
            *size = 0;
            if (type != SIMPLE_PACKET) {
                const size_t options = FRAME_AT + padded(number_at(walk, CAPTURED_LENGTH_AT, 4));
                interface = number_at(walk, BODY_AT, type == PACKET ? 4 : 2);
                *size = option(walk, options, PACKET_FLAGS, 4) >> 5 & 0xF;
            }
            if (!*size && interface < walk->interfaces.count)
                *size = walk->interfaces.items[interface];
            return true;
        }
    }
    return false;
}

void bl_pcapng_fcs_close(struct bl_pcapng_fcs *walk)
{
    if (walk->file)
        fclose(walk->file);
    free(walk->interfaces.items);
    free(walk->block.items);
}
