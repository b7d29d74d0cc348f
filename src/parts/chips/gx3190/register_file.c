/* Reading and printing the file that the `registers` option names. docs/gx3190.md has its format.
 */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/nearest.h"
#include "base/units.h"
#include "files/text.h"
#include "parts/chips/gx3190/layout.h"

enum { SIZE_LIMIT = 1 << 20, MOST_WORDS = 4, NO_REGISTER = BL_GX_MOST_REGISTERS };

struct reader {
    struct bl_gx_layout *layout;
    uint32_t current; /* the register that fields go into */
    uint64_t line;
    /* The line that set each; 0 for the default. */
    uint64_t register_line[BL_GX_MOST_REGISTERS];
    uint64_t field_line[BL_GX3190_FIELD_COUNT];
};

static bool read_number(const char *text, const char *what, int64_t least, int64_t most,
                        uint16_t *number, struct bl_error *error)
{
    int64_t value = 0;
    if (!bl_parse_integer(text, &value, error))
        return false;
    if (value < least || value > most)
        return bl_bad_input(error, "%s is %.40s, but must be %lld to %lld (0x%llX)", what, text,
                            (long long)least, (long long)most, (long long)most);
    *number = (uint16_t)value;
    return true;
}

static uint32_t find_register(const struct bl_gx_layout *layout, struct bl_nearest *nearest)
{
    for (uint32_t r = 0; r < layout->register_count; r++) {
        if (strcasecmp(nearest->written, layout->registers[r].name) == 0)
            return r;
        bl_nearest_offer(nearest, layout->registers[r].name);
    }
    return NO_REGISTER;
}

/* `test_address` may be NULL. */
static bool place_register(struct reader *reader, const char *address, const char *test_address,
                           struct bl_error *error)
{
    struct bl_gx_register *in = &reader->layout->registers[reader->current];
    reader->register_line[reader->current] = reader->line;
    if (test_address && in->members != BL_GX3190_PORTS)
        return bl_bad_input(error, "%s has no member 288, so it takes one address", in->name);
    const int64_t span = test_address ? BL_GX3190_PINS : in->members;
    if (!read_number(address, "the address", 0, BL_GX3190_ADDRESSES - span, &in->address, error))
        return false;
    in->test_address = (uint16_t)(in->address + BL_GX3190_PINS);
    return !test_address || read_number(test_address, "the address of member 288", 0,
                                        BL_GX3190_ADDRESSES - 2, &in->test_address, error);
}

static bool read_register(struct reader *reader, char *const *words, struct bl_error *error)
{
    struct bl_nearest nearest = {.written = words[1]};
    reader->current = find_register(reader->layout, &nearest);
    if (reader->current == NO_REGISTER)
        return bl_bad_input(error,
                            "the map has no register '%.80s'; did you mean %s? To add one, begin "
                            "the line with 'extra'",
                            words[1], nearest.best);
    if (reader->register_line[reader->current])
        return bl_bad_input(error, "%s was already placed on line %llu; keep one", words[1],
                            (unsigned long long)reader->register_line[reader->current]);
    return place_register(reader, words[2], words[3], error);
}

static bool read_extra(struct reader *reader, char *const *words, struct bl_error *error)
{
    struct bl_gx_layout *layout = reader->layout;
    if (find_register(layout, &(struct bl_nearest){.written = words[1]}) != NO_REGISTER)
        return bl_bad_input(error, "the map already has a register %s; choose another name",
                            words[1]);
    if (layout->register_count == BL_GX_MOST_REGISTERS || strlen(words[1]) >= BL_GX_NAME_SIZE)
        return bl_bad_input(error, "a map holds %d registers, with names of under %d characters",
                            BL_GX_MOST_REGISTERS, BL_GX_NAME_SIZE);
    reader->current = layout->register_count++;
    struct bl_gx_register *in = &layout->registers[reader->current];
    *in = (struct bl_gx_register){.members = 1};
    snprintf(in->name, sizeof in->name, "%s", words[1]);
    if (words[3] && !read_number(words[3], "the count", 1, BL_GX3190_PORTS, &in->members, error))
        return false;
    return place_register(reader, words[2], NULL, error);
}

/* "3", "8:0", "8..0" or "[8:0]". */
static bool read_bits(char *text, struct bl_gx3190_place *place, struct bl_error *error)
{
    char *rest = NULL;
    const char *first = strtok_r(text, "[]:.", &rest);
    const char *second = strtok_r(NULL, "[]:.", &rest);
    uint16_t high = 0;
    uint16_t low = 0;
    if (!first || strtok_r(NULL, "[]:.", &rest))
        return bl_bad_input(error, "write bits as 3 or as 8:0, high bit first");
    if (!read_number(first, "the high bit", 0, 15, &high, error) ||
        !read_number(second ? second : first, "the low bit", 0, high, &low, error))
        return false;
    place->shift = (uint8_t)low;
    place->width = (uint8_t)(high - low + 1);
    return true;
}

/* The narrowest that still holds each of the field's codes. Counts and limits may be any width. */
static uint32_t least_width(enum bl_gx3190_field field)
{
    const uint32_t usual = bl_gx3190_default_map.fields[field].width;
    for (uint32_t unit = 0; unit < 2; unit++) {
        if (field == BL_GX3190_RX(unit, PRBS_ERROR_COUNT) ||
            (field >= BL_GX3190_RX(unit, PRBS_BER_THRESH) &&
             field <= BL_GX3190_RX(unit, PHASE_INTERPOLATOR_PHASE_SEL_D2A)))
            return 1;
    }
    return usual;
}

static bool read_field(struct reader *reader, char *const *words, struct bl_error *error)
{
    enum bl_gx3190_field field = 0;
    if (!bl_gx_find_field(words[1], &field, error))
        return false;
    const char *name = bl_gx_fields[field].name;
    if (reader->field_line[field])
        return bl_bad_input(error, "%s was already placed on line %llu; keep one", name,
                            (unsigned long long)reader->field_line[field]);
    if (reader->current == NO_REGISTER)
        return bl_bad_input(error, "%s is in no register; put a 'register' line above it", name);
    const struct bl_gx_register *in = &reader->layout->registers[reader->current];
    if (in->members != bl_gx3190_members(field))
        return bl_bad_input(error, "%s needs a register with %u members, but %s has %u", name,
                            bl_gx3190_members(field), in->name, in->members);
    reader->field_line[field] = reader->line;
    reader->layout->home[field] = (uint8_t)reader->current;

    struct bl_gx3190_place *place = &reader->layout->map.fields[field];
    if (!read_bits(words[2], place, error))
        return false;
    if (place->width < least_width(field))
        return bl_bad_input(error, "%s has %u bits here, but its values need %u", name,
                            place->width, least_width(field));
    if (words[3])
        return read_number(words[3], "the reset value", 0, (1 << place->width) - 1, &place->reset,
                           error);
    return place->reset >> place->width == 0 ||
           bl_bad_input(error, "%s's reset value of %u no longer fits; give one after the bits",
                        name, place->reset);
}

static bool read_line(struct reader *reader, char *line, struct bl_error *error)
{
    static const char separators[] = " \t,;\"";
    static const struct {
        const char *keyword;
        const char *form;
        bool (*read)(struct reader *reader, char *const *words, struct bl_error *error);
    } kinds[] = {
        {"register", "NAME ADDRESS [ADDRESS_OF_MEMBER_288]", read_register},
        {"field", "NAME BITS [RESET]", read_field},
        {"extra", "NAME ADDRESS [COUNT]", read_extra},
    };
    line[strcspn(line, "#")] = '\0';
    char *words[MOST_WORDS + 1];
    char *rest = NULL;
    for (size_t i = 0; i < BL_COUNT(words); i++)
        words[i] = strtok_r(i == 0 ? line : NULL, separators, &rest);
    if (!words[0])
        return true;
    for (size_t i = 0; i < BL_COUNT(kinds); i++) {
        if (strcasecmp(words[0], kinds[i].keyword) != 0)
            continue;
        if (!words[2] || words[MOST_WORDS])
            return bl_bad_input(error, "write this line as: %s %s", kinds[i].keyword,
                                kinds[i].form);
        return kinds[i].read(reader, words, error);
    }
    return bl_bad_input(error, "a line begins with register, field or extra, not '%.80s'",
                        words[0]);
}

/* A default register whose fields have all moved elsewhere no longer exists. */
static void drop_emptied_registers(struct reader *reader)
{
    struct bl_gx_layout *layout = reader->layout;
    for (uint32_t r = 0; r < layout->register_count; r++)
        if (!reader->register_line[r] && !memchr(layout->home, (int)r, sizeof layout->home))
            layout->registers[r].members = 0;
}

/* These two leave the line to blame in reader->line. */
static bool check_addresses(struct reader *reader, struct bl_error *error)
{
    const struct bl_gx_layout *layout = reader->layout;
    for (uint32_t r = 0; r < layout->register_count; r++) {
        const struct bl_gx_register *in = &layout->registers[r];
        for (uint32_t member = 0; member < in->members; member++) {
            const uint16_t address = bl_gx_register_address(in, member);
            const uint32_t other = layout->decode[address].in;
            if (other == r && layout->decode[address].member == member)
                continue;
            reader->line = BL_MAX(reader->register_line[r], reader->register_line[other]);
            return bl_bad_input(error, "registers %s and %s overlap at address 0x%03X; move one",
                                in->name, layout->registers[other].name, address);
        }
    }
    return true;
}

static bool check_fields(struct reader *reader, struct bl_error *error)
{
    const struct bl_gx_layout *layout = reader->layout;
    for (size_t a = 0; a < BL_GX3190_FIELD_COUNT; a++) {
        for (size_t b = 0; b < a; b++) {
            const uint32_t both = bl_gx3190_insert(&layout->map.fields[a], 0, UINT16_MAX) &
                                  bl_gx3190_insert(&layout->map.fields[b], 0, UINT16_MAX);
            if (layout->home[a] != layout->home[b] || !both)
                continue;
            reader->line = BL_MAX(reader->field_line[a], reader->field_line[b]);
            return bl_bad_input(error, "fields %s and %s overlap at bit %d of %s; move one",
                                bl_gx_fields[b].name, bl_gx_fields[a].name, __builtin_ctz(both),
                                layout->registers[layout->home[a]].name);
        }
    }
    return true;
}

bool bl_gx_layout_load(struct bl_gx_layout *layout, const char *path, struct bl_error *error)
{
    struct bl_text *text = bl_text_open(path, SIZE_LIMIT, error);
    if (!text)
        return false;
    struct reader reader = {.layout = layout, .current = NO_REGISTER};
    bool good = true;
    for (char *line; good && (line = bl_text_line(text, NULL, error));) {
        reader.line = bl_text_line_number(text);
        good = read_line(&reader, line, error);
    }
    bl_text_close(text);
    if (good && error->status != BL_OK)
        return false;
    if (good) {
        drop_emptied_registers(&reader);
        bl_gx_layout_index(layout);
        good = check_addresses(&reader, error) && check_fields(&reader, error);
    }
    if (!good)
        bl_error_prefix(error, "%s:%llu: ", path, (unsigned long long)reader.line);
    return good;
}

static void print_field(FILE *file, enum bl_gx3190_field field)
{
    static const char *const guess_names[] = {"name", "register", "bits", "reset"};
    const struct bl_gx3190_place *place = &bl_gx3190_default_map.fields[field];
    char bits[16];
    snprintf(bits, sizeof bits, place->width > 1 ? "%d:%d" : "%d", place->shift + place->width - 1,
             place->shift);
    fprintf(file, "  field %-37s %-5s %3u", bl_gx_fields[field].name, bits, place->reset);
    const char *lead = "  # guessed: ";
    for (size_t i = 0; i < BL_COUNT(guess_names); i++) {
        if ((bl_gx_fields[field].guesses >> i) & 1) {
            fprintf(file, "%s%s", lead, guess_names[i]);
            lead = ", ";
        }
    }
    fputc('\n', file);
}

static void print_layout(FILE *file, const struct bl_gx_layout *layout)
{
    fputs("# The GX3190's registers. Correct the guesses, and name this file in the part's\n"
          "# `registers` option. What a file leaves out keeps its default.\n"
          "#   register NAME ADDRESS [ADDRESS_OF_MEMBER_288]\n"
          "#   field NAME BITS [RESET]       goes in the register above it\n"
          "#   extra NAME ADDRESS [COUNT]    adds a register\n",
          file);
    for (uint32_t r = 0; r < layout->register_count; r++) {
        const struct bl_gx_register *in = &layout->registers[r];
        fprintf(file, "\nregister %s 0x%03X", in->name, in->address);
        if (in->guessed)
            fputs("  # guessed: address", file);
        if (in->members > 1)
            fprintf(file, "%s%u members, to 0x%03X", in->guessed ? "; " : "  # ", in->members,
                    bl_gx_register_address(in, in->members - 1U));
        fputc('\n', file);
        for (enum bl_gx3190_field field = 0; field < BL_GX3190_FIELD_COUNT; field++)
            if (layout->home[field] == r)
                print_field(file, field);
    }
}

void bl_gx_print_registers(const void *unused, FILE *to)
{
    (void)unused;
    struct bl_gx_layout layout;
    bl_gx_layout_default(&layout);
    print_layout(to, &layout);
}
