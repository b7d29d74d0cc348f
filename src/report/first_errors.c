#include "report/first_errors.h"

#include <string.h>

#include "report/markup.h"

const struct bl_first_error *bl_part_first_error(const struct bl_part *part)
{
    const struct bl_sink *sink = bl_sink_of(part);
    return sink ? bl_sink_first_error(sink) : NULL;
}

size_t bl_earliest_errors(const struct bl_board *board, const struct bl_part **parts, size_t room)
{
    size_t count = 0;
    for (size_t i = 0; i < board->parts.count; i++) {
        const struct bl_first_error *error = bl_part_first_error(board->parts.items[i]);
        if (!error)
            continue;
        size_t at = BL_MIN(count, room);
        for (; at > 0 && bl_part_first_error(parts[at - 1])->time > error->time; at--) {
            if (at < room)
                parts[at] = parts[at - 1];
        }
        if (at < room)
            parts[at] = board->parts.items[i];
        count++;
    }
    return count;
}

struct bl_error_text bl_show_first_error(const struct bl_part *part)
{
    struct bl_error_text shown;
    bl_first_error_describe(bl_part_first_error(part), bl_sink_of(part)->stream, shown.text,
                            sizeof shown.text);
    return shown;
}

/* So that an item stands over its fellow in the other row, even if that is as long as "invalid". */
static int column_width(const struct bl_excerpt *other, struct bl_stream stream, uint32_t column)
{
    const size_t least = stream.kind == BL_STREAM_CHARACTERS ? strlen("K28.5") : 0;
    const size_t fellow =
        column < other->count ? strlen(bl_show_item(stream, other->items[column]).text) : 0;
    return (int)BL_MAX(least, fellow);
}

static void print_excerpt(const char *label, const struct bl_excerpt *excerpt,
                          const struct bl_excerpt *other, struct bl_stream stream, FILE *to)
{
    if (!excerpt->count)
        return;
    fprintf(to, "    %s ", label);
    for (uint32_t i = 0; i < excerpt->count; i++) {
        const bool is_wrong = i == excerpt->before;
        fprintf(to, is_wrong ? "%s[%*s]" : "%s%*s", stream.kind == BL_STREAM_BITS && i ? "" : " ",
                column_width(other, stream, i), bl_show_item(stream, excerpt->items[i]).text);
    }
    fputc('\n', to);
}

void bl_print_excerpts(const struct bl_part *part, FILE *to)
{
    const struct bl_first_error *error = bl_part_first_error(part);
    print_excerpt("expected", &error->expected, &error->received, bl_sink_of(part)->stream, to);
    print_excerpt("received", &error->received, &error->expected, bl_sink_of(part)->stream, to);
}

static json_t *items_of(const struct bl_excerpt *excerpt, struct bl_stream stream, uint32_t first,
                        uint32_t end)
{
    json_t *list = json_array();
    for (uint32_t i = first; i < end; i++)
        list = bl_json_append(list, json_string(bl_show_item(stream, excerpt->items[i]).text));
    return list;
}

static json_t *excerpt_of(const struct bl_excerpt *excerpt, struct bl_stream stream)
{
    const uint32_t at = excerpt->before;
    if (!excerpt->count)
        return json_null();
    return json_pack("{so so so}", "before", items_of(excerpt, stream, 0, at), "value",
                     at < excerpt->count
                         ? json_string(bl_show_item(stream, excerpt->items[at]).text)
                         : json_null(),
                     "after", items_of(excerpt, stream, at + 1, excerpt->count));
}

json_t *bl_first_errors_as_json(const struct bl_board *board)
{
    json_t *errors = json_array();
    for (size_t i = 0; i < board->parts.count; i++) {
        const struct bl_part *part = board->parts.items[i];
        const struct bl_first_error *error = bl_part_first_error(part);
        if (!error)
            continue;
        const struct bl_stream stream = bl_sink_of(part)->stream;
        errors =
            bl_json_append(errors, json_pack("{so sf so so so}", "part", bl_json_text(part->name),
                                             "time_s", bl_seconds(error->time), "text",
                                             bl_json_text(bl_show_first_error(part).text),
                                             "expected", excerpt_of(&error->expected, stream),
                                             "received", excerpt_of(&error->received, stream)));
    }
    return errors;
}
