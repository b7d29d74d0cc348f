#include "engine/contract/plugin_values.h"

#include "engine/core/engine.h"

static size_t size_in_plugin(const struct bl_part *part, enum bl_table table)
{
    return ((const struct bl_plugin_type *)part->type)->sizes[table];
}

void bl_plugin_widen(const struct bl_part *part, enum bl_table table, const void *given, void *copy,
                     size_t size)
{
    memcpy(memset(copy, 0, size), given, BL_MIN(size, size_in_plugin(part, table)));
}

void *bl_plugin_rows(struct bl_part *part, enum bl_table table, const void *given, size_t count,
                     size_t size)
{
    char *copy = given ? bl_part_allocate(part, (count + 1) * size) : NULL;
    for (size_t i = 0; copy && i < count; i++)
        bl_plugin_widen(part, table, (const char *)given + i * size_in_plugin(part, table),
                        copy + i * size, size);
    return copy;
}

const struct bl_easy *bl_plugin_easy(struct bl_part *part, const struct bl_easy *given)
{
    static const struct bl_easy none;
    struct bl_easy *easy = BL_PLUGIN_ROWS(part, bl_easy, given, 1);
    if (!easy) {
        bl_misuse(part, "gives bl_easy_node() no table");
        return &none;
    }
    size_t count = 0;
    for (const char *row = (const char *)easy->watches; row && *(const char *const *)row;
         row += size_in_plugin(part, BL_TABLE_bl_pin_watch))
        count++;
    easy->watches = BL_PLUGIN_ROWS(part, bl_pin_watch, easy->watches, count);
    easy->spi = BL_PLUGIN_ROWS(part, bl_spi_def, easy->spi, 1);
    easy->i2c = BL_PLUGIN_ROWS(part, bl_i2c_def, easy->i2c, 1);
    return easy;
}

static bool is_the_engines(struct bl_group *group, const void *data)
{
    const struct bl_workspace *workspace = bl_workspace_of(group);
    return bl_arena_holds(&workspace->scratch, data) ||
           bl_arena_holds(&workspace->kept[group->turn], data);
}

/* Every bit that is set in any of the words. */
static uint32_t bits_used(const void *words, uint32_t width, size_t count)
{
    uint32_t wide = 0;
    uint16_t narrow = 0;
    for (size_t i = 0; width > 16 && i < count; i++)
        wide |= ((const uint32_t *)words)[i];
    for (size_t i = 0; width <= 16 && i < count; i++)
        narrow |= ((const uint16_t *)words)[i];
    return wide | narrow;
}

const void *bl_plugin_words(const struct bl_signal *out, const void *words, size_t count,
                            uint32_t driven)
{
    const uint32_t width = out->port->width, mask = driven & out->mask;
    if (is_the_engines(out->group, words) && !(bits_used(words, width, count) & ~mask))
        return words;
    void *copy = bl_group_take(out->group, count * bl_word_size(width));
    for (size_t i = 0; width > 16 && i < count; i++)
        ((uint32_t *)copy)[i] = ((const uint32_t *)words)[i] & mask;
    for (size_t i = 0; width <= 16 && i < count; i++)
        ((uint16_t *)copy)[i] = (uint16_t)(((const uint16_t *)words)[i] & mask);
    return copy;
}

const uint8_t *bl_plugin_bits(const struct bl_signal *out, struct bl_bits bits)
{
    const uint8_t *first = bits.data + bits.offset / 8;
    const size_t bytes = bl_bytes_for_bits(bits.offset % 8 + bits.count);
    return is_the_engines(out->group, first)
               ? first
               : memcpy(bl_group_take(out->group, bytes), first, bytes);
}

struct bl_clock bl_plugin_clock_at_rate(bl_time origin, struct bl_ratio hertz)
{
    return hertz.num && hertz.den ? bl_clock_at_rate(origin, hertz) : (struct bl_clock){0};
}

struct bl_clock bl_plugin_clock_derive(const struct bl_clock *clock, int64_t n, uint32_t multiply,
                                       uint32_t divide)
{
    return bl_clock_has_rate(clock) && multiply && divide
               ? bl_clock_derive(clock, n, multiply, divide)
               : (struct bl_clock){0};
}

struct bl_clock bl_plugin_clock_shift(const struct bl_clock *clock, uint32_t parts, uint32_t whole)
{
    return bl_clock_has_rate(clock) && whole ? bl_clock_shift(clock, parts, whole)
                                             : (struct bl_clock){0};
}

bl_time bl_plugin_clock_edge(const struct bl_clock *clock, int64_t n)
{
    return bl_clock_has_rate(clock) ? bl_clock_edge(clock, n) : BL_NEVER;
}

int64_t bl_plugin_clock_first_from(const struct bl_clock *clock, bl_time time)
{
    return bl_clock_has_rate(clock) ? bl_clock_first_from(clock, time) : 0;
}
