#include "parts/neighbours/registers/verbs.h"

#include "base/append.h"
#include "kit/verbs.h"

enum { MOST_WORDS_NOTED = 32 };

bool bl_check_word_list(const struct bl_call *call, const char *name, struct bl_error *error)
{
    const struct bl_value *list = bl_value(call->arguments, name);
    return !list->given || (list->count > 0 && list->count <= BL_DEVICE_LONGEST_ACCESS) ||
           bl_value_refuse(list, error, "`%s` takes 1 to %d numbers", name,
                           BL_DEVICE_LONGEST_ACCESS);
}

size_t bl_words_to_read(const struct bl_call *call)
{
    const struct bl_value *expect = bl_value(call->arguments, "expect");
    return expect->given ? expect->count
                         : (size_t)bl_value_if_any(call->arguments, "count")->integer;
}

bool bl_check_words_to_read(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *count = bl_value(call->arguments, "count");
    if (count->given && (size_t)count->integer != bl_words_to_read(call))
        return bl_value_refuse(count, error, "`count` differs from the length of `expect`");
    return bl_check_word_list(call, "expect", error);
}

void bl_report_words_read(struct bl_call *call, const uint32_t *words, size_t count)
{
    const struct bl_value *expect = bl_value(call->arguments, "expect");
    bl_call_gives_words(call, words, count);
    if (expect->given || !count)
        return;
    char text[16 * MOST_WORDS_NOTED] = "";
    for (size_t i = 0; i < BL_MIN(count, MOST_WORDS_NOTED); i++)
        bl_append(text, sizeof text, " 0x%02X", words[i]);
    bl_part_note(call->part, bl_part_now(call->part), "read%s%s", text,
                 count > MOST_WORDS_NOTED ? " and more" : "");
}

static bool find_target(const struct bl_call *call, uint32_t *addr, struct bl_error *error)
{
    const struct bl_device_layout *layout = &((const struct bl_device *)call->part->data)->layout;
    const struct bl_value *name = bl_value(call->arguments, "register");
    const struct bl_value *number = bl_value(call->arguments, "addr");
    if (name->given == number->given)
        return bl_value_refuse(name, error, "give either `register` or `addr`");
    const struct bl_device_register *reg =
        name->given ? bl_device_register_named(layout, name, error) : NULL;
    *addr = reg ? reg->addr : (uint32_t)number->integer;
    if (name->given)
        return reg != NULL;
    return *addr < layout->addresses ||
           bl_value_refuse(number, error, "the addresses of %s end at 0x%02X", call->part->name,
                           layout->addresses - 1);
}

static bool check_access(const struct bl_call *call, const char *name, struct bl_error *error)
{
    const struct bl_device *device = call->part->data;
    const struct bl_value *words = bl_value(call->arguments, name);
    uint32_t addr;
    bool ok = find_target(call, &addr, error) && bl_check_word_list(call, name, error);
    for (size_t i = 0; ok && i < words->count; i++)
        ok = bl_device_word_fits(&device->layout, words, words->integers[i], error);
    return ok;
}

static bool check_write(const struct bl_call *call, struct bl_error *error)
{
    return check_access(call, "value", error);
}

static bool check_read(const struct bl_call *call, struct bl_error *error)
{
    if (((const struct bl_device *)call->part->data)->is_write_only)
        return bl_value_refuse(bl_value(call->arguments, "expect"), error,
                               "%s has no `command_bits`, so it can only be written",
                               call->part->name);
    return check_access(call, "expect", error) && bl_check_words_to_read(call, error);
}

/* As an EEPROM's driver does, it writes a page at a time and waits for each. */
static bool run_write(struct bl_call *call, struct bl_error *error)
{
    const struct bl_device *device = call->part->data;
    const struct bl_device_layout *layout = &device->layout;
    const struct bl_value *value = bl_value(call->arguments, "value");
    const uint32_t page = layout->increments ? layout->page : 0;
    uint32_t words[BL_DEVICE_LONGEST_ACCESS];
    for (size_t i = 0; i < value->count; i++)
        words[i] = (uint32_t)value->integers[i];
    struct bl_device_access access = {.words = words};
    if (!find_target(call, &access.addr, error))
        return false;
    for (size_t left = value->count; left; left -= access.count) {
        access.count = page ? BL_MIN(left, page - access.addr % page) : left;
        if (!device->access(call, &access, error))
            return false;
        if (access.addr < layout->size)
            bl_part_wait(call->part, bl_option(call->part, "write_time")->integer);
        access.addr = (access.addr + (uint32_t)access.count) % layout->addresses;
        access.words += access.count;
    }
    return true;
}

static bool run_read(struct bl_call *call, struct bl_error *error)
{
    const struct bl_device *device = call->part->data;
    uint32_t words[BL_DEVICE_LONGEST_ACCESS] = {0};
    struct bl_device_access access = {0, true, words, bl_words_to_read(call)};
    if (!find_target(call, &access.addr, error) || !device->access(call, &access, error))
        return false;
    bl_report_words_read(call, words, access.count);
    return true;
}

static const struct bl_option write_arguments[] = {
    {"register", BL_OPTION_TEXT, NULL, "The first register, by its name"},
    {"addr", BL_OPTION_INTEGER, NULL, "Or the first address", .most = UINT32_MAX},
    {"value", BL_OPTION_INTEGERS, NULL, "A word, or a list of them", .required = true,
     .most = UINT32_MAX},
    {0},
};

static const struct bl_option read_arguments[] = {
    {"register", BL_OPTION_TEXT, NULL, "The first register, by its name"},
    {"addr", BL_OPTION_INTEGER, NULL, "Or the first address", .most = UINT32_MAX},
    {"expect", BL_OPTION_INTEGERS, NULL, "The word or words that must be read", .most = UINT32_MAX},
    {"count", BL_OPTION_INTEGER, "1", "Without `expect`: how many words to note in the report",
     .least = 1, .most = BL_DEVICE_LONGEST_ACCESS},
    {0},
};

const struct bl_verb bl_device_verbs[] = {
    {"write", "Writes words over the bus, a page at a time, and waits out each `write_time`",
     write_arguments, check_write, run_write},
    {"read", "Reads words over the bus", read_arguments, check_read, run_read},
    {0},
};
