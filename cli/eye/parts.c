/* Asks the part types at the two ends of the link for their driver and their receiver. */
#include "../bench_flags.h"
#include "board/types.h"
#include "parts/chips/gx3190/gx3190.h"
#include "request.h"
#include "si/cable_equaliser.h"

static bool is_usable(double value, double most)
{
    return value >= 0 && value <= most;
}

/* A plug-in's figures are checked, since the maths of an eye has no answer for nonsense. */
static bool are_usable(const struct bl_electrical *driver, const struct bl_link_receiver *receiver)
{
    return is_usable(driver->swing_v, 10) && is_usable(driver->deemphasis_db, 40) &&
           is_usable(driver->rise_s, 1) && is_usable(driver->dj_s, 1) &&
           is_usable(driver->rj_s, 1) && receiver->eq < BL_EQ_SETTINGS &&
           is_usable(receiver->termination, 1e12) && is_usable(receiver->sensitivity, 10) &&
           is_usable(receiver->noise, 10) && is_usable(receiver->jitter.dj, 1) &&
           is_usable(receiver->jitter.rj, 1) &&
           is_usable(receiver->cable_reach, BL_LONGEST_CABLE_REACH);
}

static bool take_end(const struct bl_part_type *type, bool is_plugin, enum bl_end end,
                     struct eye_request *request, struct bl_error *error)
{
    const bool drives = end == BL_END_DRIVER;
    if (!bl_type_has_lane(type, drives ? BL_OUT : BL_IN))
        return bl_bad_input(error, "the %s has no serial %s; 'bitlane parts %s' lists its pins",
                            type->name, drives ? "output" : "input", type->name);
    struct bl_link *link = &request->link;
    struct bl_electrical driver = {0};
    struct bl_link_receiver receiver = bl_instrument_receiver;
    struct bl_serial_ends ends = {&driver, &receiver};
    if (type->serial_ends)
        type->serial_ends(link->bit_rate, &ends);
    if (!are_usable(&driver, &receiver))
        return bl_bad_input(error,
                            "the `serial_ends` hook of the %s gives a figure that is negative or "
                            "far too large; they are in volts and seconds",
                            type->name);
    struct eye_part *part = drives ? &request->driver : &request->receiver;
    *part = (struct eye_part){.least_rate = ends.least_rate,
                              .most_rate = ends.most_rate,
                              .is_adjustable = drives ? ends.has_deemphasis : ends.has_equaliser,
                              .is_unknown = !type->serial_ends && (is_plugin || type->is_chip)};
    snprintf(part->name, sizeof part->name, "%s", type->name);
    if (drives)
        link->driver = bl_driver_of(&driver, link->bit_rate);
    else
        link->receiver = receiver;
    return true;
}

static bool read_end(const struct arguments *arguments, const struct bl_catalog *catalog,
                     enum bl_end end, struct eye_request *request, struct bl_error *error)
{
    const char *flag = end == BL_END_DRIVER ? "--driver" : "--receiver";
    const char *name = flag_value(arguments, flag);
    if (!name)
        return take_end(&bl_gx3190_type, false, end, request, error);
    const struct bl_part_type *type = bl_find_part_type(catalog, name, error);
    return (type && take_end(type, bl_catalog_plugin_of(catalog, type), end, request, error)) ||
           blame_flag(flag, error);
}

bool read_eye_parts(const struct arguments *arguments, struct eye_request *request,
                    struct bl_error *error)
{
    const bool needs_catalog = flag_given(arguments, "--driver") ||
                               flag_given(arguments, "--receiver") ||
                               flag_given(arguments, "--plugin");
    struct bench_flags given = {0};
    struct bl_catalog catalog = {0};
    const bool ok = (!needs_catalog || (read_bench_flags(arguments, &given, error) &&
                                        bl_catalog_open(&catalog, given.options.plugins, error))) &&
                    read_end(arguments, &catalog, BL_END_DRIVER, request, error) &&
                    read_end(arguments, &catalog, BL_END_RECEIVER, request, error);
    bl_catalog_close(&catalog);
    free_bench_flags(&given);
    return ok;
}
