/* Verbs that write and read registers and fields. */
#include "kit/verbs.h"
#include "parts/chips/gx3190/verbs.h"

/* For a verb with `addr`, or `field` and `index`. `field` is left alone for an address. */
static bool find_target(const struct bl_call *call, enum bl_gx3190_field *field,
                        struct bl_error *error)
{
    const struct bl_value *name = argument(call, "field");
    const struct bl_value *index = argument(call, "index");
    if (name->given == argument(call, "addr")->given)
        return bl_value_refuse(name, error, "give either addr or field");
    if (!name->given)
        return !index->given || bl_value_refuse(index, error, "index goes with field, not addr");
    if (!bl_gx_find_field(name->text, field, error))
        return bl_value_blame(name, error);
    const uint32_t members = bl_gx3190_members(*field);
    if (index->integer >= members || (members > 1 && !index->given))
        return bl_value_refuse(index, error, "%s needs an index from 0 to %u",
                               bl_gx_fields[*field].name, members - 1);
    return true;
}

static bool check_access(const struct bl_call *call, const char *name, struct bl_error *error)
{
    enum bl_gx3190_field field = BL_GX3190_FIELD_COUNT;
    const struct bl_value *words = argument(call, name);
    if (!find_target(call, &field, error))
        return false;
    if (words->given && (words->count == 0 || words->count > BL_GX3190_ADDRESSES))
        return bl_value_refuse(words, error, "%s takes 1 to 4096 words", name);
    if (field == BL_GX3190_FIELD_COUNT || !words->given)
        return true;
    const uint32_t most = (1U << chip_of(call)->config.layout.map.fields[field].width) - 1;
    return (words->count == 1 && words->integers[0] <= most) ||
           bl_value_refuse(words, error, "%s holds one number from 0 to %u",
                           bl_gx_fields[field].name, most);
}

bool bl_gx_check_write(const struct bl_call *call, struct bl_error *error)
{
    return check_access(call, "value", error);
}

bool bl_gx_check_read(const struct bl_call *call, struct bl_error *error)
{
    return check_access(call, "expect", error);
}

bool bl_gx_run_write(struct bl_call *call, struct bl_error *error)
{
    enum bl_gx3190_field field = BL_GX3190_FIELD_COUNT;
    if (!find_target(call, &field, error))
        return false;
    const struct bl_value *value = argument(call, "value");
    uint16_t words[BL_GX3190_ADDRESSES];
    for (size_t i = 0; i < value->count; i++)
        words[i] = (uint16_t)value->integers[i];
    if (field == BL_GX3190_FIELD_COUNT)
        bl_gx3190_write(bl_gx_driver(call), (uint16_t)number(call, "addr"), words, value->count);
    else
        bl_gx3190_set(bl_gx_driver(call), field, number(call, "index"),
                      (uint32_t)value->integers[0]);
    return true;
}

bool bl_gx_run_read(struct bl_call *call, struct bl_error *error)
{
    enum bl_gx3190_field field = BL_GX3190_FIELD_COUNT;
    if (!find_target(call, &field, error))
        return false;
    const struct bl_value *expect = argument(call, "expect");
    uint16_t words[BL_GX3190_ADDRESSES];
    if (field == BL_GX3190_FIELD_COUNT)
        bl_gx3190_read(bl_gx_driver(call), (uint16_t)number(call, "addr"), words,
                       BL_MAX(expect->count, 1));
    else
        bl_gx3190_get(bl_gx_driver(call), field, number(call, "index"), words);
    uint32_t wide[BL_GX3190_ADDRESSES];
    const size_t count = BL_MAX(expect->count, 1);
    for (size_t i = 0; i < count; i++)
        wide[i] = words[i];
    bl_call_gives_words(call, wide, count);
    if (!expect->given)
        bl_part_note(call->part, bl_part_now(call->part), "read 0x%04X (%u)", words[0], words[0]);
    return true;
}
