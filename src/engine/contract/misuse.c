/* Ends the run when a part's own code breaks the contract of bitlane/part.h. */
#include "base/nearest.h"
#include "engine/core/engine.h"

void bl_misuse(const struct bl_part *part, const char *format, ...)
{
    char what[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    struct bl_error error;
    bl_bad_input(&error, "%s: the code of %s (%s) is at fault: it %s", part->place, part->name,
                 part->type->name, what);
    bl_trap_note(bl_trap_of(bl_const_engine_part_of(part)->group), &error);
}

void bl_misuse_name(const struct bl_part *part, const char *what, const struct bl_nearest *nearest)
{
    if (*nearest->best)
        bl_misuse(part, "asks for the %s '%s', which is not in its table; did you mean '%s'?", what,
                  nearest->written, nearest->best);
    else
        bl_misuse(part, "asks for the %s '%s', but has none", what, nearest->written);
}

void bl_hook_failed(const struct bl_part *part, const char *hook, const struct bl_error *error)
{
    if (error->status == BL_OK)
        bl_misuse(part, "gives false from `%s` and sets no error", hook);
    else
        bl_trap_note(&part->sim->trap, error);
}

bool bl_must_be_building(const struct bl_part *part, const char *call)
{
    const bool is_building = bl_const_engine_part_of(part)->stage == BL_BUILDING;
    if (!is_building)
        bl_misuse(part, "calls %s(), which is only for its `build` hook", call);
    return is_building;
}
