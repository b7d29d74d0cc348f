#include "request.h"

#include <stdlib.h>
#include <strings.h>

#include "base/units.h"
#include "files/output.h"
#include "files/path.h"
#include "si/eye.h"
#include "si/return_loss.h"

/* "1,3" or "1". Gives what follows, or NULL. */
static const char *read_end(const char *text, uint32_t ports[2])
{
    for (size_t i = 0; i < 2; i++) {
        char *end;
        const uint64_t port = strtoul(text, &end, 10);
        if (port < 1 || port > 999)
            return NULL;
        ports[i] = (uint32_t)port;
        if (i || *end != ',')
            return end;
        text = end + 1;
    }
    return NULL;
}

/* The ports are those of the file before them, or of the first file if they come before all. */
static bool read_ports(const char *text, struct bl_ports *ports, struct bl_error *error)
{
    if (ports->in[0])
        return bl_bad_input(error, "given twice for one file; put each after its own");
    const char *rest = read_end(text, ports->in);
    rest = rest && *rest == ':' ? read_end(rest + 1, ports->out) : NULL;
    return (rest && !*rest) ||
           bl_bad_input(error, "'%s' is not IN:OUT, such as 1,3:2,4 or 1:2", text);
}

static bool read_impedance(const char *text, struct bl_segment *before, struct bl_error *error)
{
    if (!before || before->path)
        return bl_bad_input(error,
                            "must follow --fr4, --coax or --twisted-pair; a file has its own");
    if (before->ohms > 0)
        return bl_bad_input(error, "given twice for one segment; put each after its own");
    return bl_parse_impedance(text, &before->ohms, error);
}

/* Segments are in series in the order given, and aggressors join at the receiver. */
static bool read_segments(const struct arguments *arguments, struct eye_request *request,
                          struct bl_error *error)
{
    static const char *const names[] = {[BL_SEGMENT_FR4] = "--fr4",
                                        [BL_SEGMENT_COAX] = "--coax",
                                        [BL_SEGMENT_TWISTED_PAIR] = "--twisted-pair",
                                        [BL_SEGMENT_TOUCHSTONE] = "--touchstone",
                                        [BL_SEGMENT_AGGRESSOR] = "--aggressor"};
    struct bl_segment given[BL_SEGMENT_LIMIT];
    struct bl_ports early = {0}, *ports = &early;
    size_t count = 0;
    for (size_t i = 0; i < arguments->flag_count; i++) {
        const char *name = arguments->flags[i].flag->name, *value = arguments->flags[i].value;
        if (strcmp(name, "--ports") == 0 && !read_ports(value, ports, error))
            return blame_flag(name, error);
        if (strcmp(name, "--impedance") == 0 &&
            !read_impedance(value, count ? &given[count - 1] : NULL, error))
            return blame_flag(name, error);
        size_t kind = 0;
        while (kind < BL_COUNT(names) && strcmp(name, names[kind]) != 0)
            kind++;
        if (kind == BL_COUNT(names))
            continue;
        if (count == BL_SEGMENT_LIMIT)
            return bl_bad_input(error, "bitlane: a channel has at most %d segments",
                                BL_SEGMENT_LIMIT);
        struct bl_segment *segment = &given[count++];
        *segment = (struct bl_segment){(enum bl_segment_kind)kind};
        if (kind >= BL_SEGMENT_TOUCHSTONE) {
            segment->path = value;
            segment->ports = ports == &early ? early : segment->ports;
            ports = &segment->ports;
        } else if (!bl_parse_length(value, &segment->metres, error)) {
            return blame_flag(name, error);
        }
    }
    for (int32_t aggressors = 0; aggressors < 2; aggressors++) {
        for (size_t i = 0; i < count; i++) {
            if ((given[i].kind == BL_SEGMENT_AGGRESSOR) == aggressors)
                request->segments[request->segment_count++] = given[i];
        }
        if (!request->segment_count)
            return bl_bad_input(error,
                                "bitlane: eye needs a channel: --fr4 20in, --coax 100m, "
                                "--twisted-pair 5m or --touchstone FILE; or else --trace FILE");
    }
    return ports != &early || !early.in[0] || bl_bad_input(error, "--ports: needs --touchstone");
}

static bool read_hertz(const char *text, double *hertz, struct bl_error *error)
{
    struct bl_ratio ratio;
    if (!bl_parse_rate(text, &ratio, error))
        return false;
    *hertz = bl_ratio_value(ratio);
    return true;
}

static bool read_real(const char *text, double least, double most, double *value,
                      struct bl_error *error)
{
    return bl_parse_real(text, value, error) &&
           ((*value >= least && *value <= most) ||
            bl_bad_input(error, "%s is outside %g to %g", text, least, most));
}

static bool read_swing(const char *text, double *volts, struct bl_error *error)
{
    return bl_parse_voltage(text, volts, error) &&
           ((*volts > 0 && *volts <= 10) ||
            bl_bad_input(error, "%s is not above 0 and at most 10 V", text));
}

static bool read_deemphasis(const char *text, struct eye_request *request, struct bl_error *error)
{
    if (strcasecmp(text, "off") == 0 || strcmp(text, "0") == 0)
        return true;
    if (!request->driver.is_adjustable)
        return bl_bad_input(error, "the %s has no de-emphasis to set", request->driver.name);
    double metres;
    const bool is_length = bl_parse_length(text, &metres, &(struct bl_error){BL_OK});
    /* Table 4-3 also gives the lengths as 30, 60, 90 and 120 cm. */
    for (uint32_t step = 0; is_length && step < BL_DEEMPHASIS_STEPS; step++) {
        if (fabs(metres - step * 12 * BL_INCH) <= step * 0.005) {
            request->link.driver.deemphasis_db = bl_gx3190_driver(0, step).deemphasis_db;
            return true;
        }
    }
    return bl_bad_input(error, "'%s' is not off, 12in, 24in, 36in or 48in", text);
}

static bool read_eq(const char *text, struct eye_request *request, struct bl_error *error)
{
    if (strcasecmp(text, "auto") == 0) {
        request->choose_eq = request->receiver.is_adjustable;
        return true;
    }
    if (text[0] < '0' || text[0] >= '0' + BL_EQ_SETTINGS || text[1])
        return bl_bad_input(error, "'%s' is not 0, 1, 2, 3 or auto", text);
    const uint32_t eq = (uint32_t)(text[0] - '0');
    if (eq != request->link.receiver.eq && !request->receiver.is_adjustable)
        return bl_bad_input(error, "the %s has no equaliser to set", request->receiver.name);
    request->link.receiver.eq = eq;
    return true;
}

/* "50", or "50:75" from the driver to the receiver. */
static bool read_ends(const char *text, double ohms[2], struct bl_error *error)
{
    char first[64];
    const char *colon = strchr(text, ':');
    snprintf(first, sizeof first, "%.*s", (int)strcspn(text, ":"), text);
    return bl_parse_impedance(first, &ohms[BL_END_DRIVER], error) &&
           bl_parse_impedance(colon ? colon + 1 : text, &ohms[BL_END_RECEIVER], error);
}

static bool check_output(const char *path, const struct eye_request *request,
                         struct bl_error *error)
{
    bool is_input = request->trace && bl_same_file(path, request->trace);
    for (size_t i = 0; i < request->segment_count; i++)
        is_input |= request->segments[i].path && bl_same_file(path, request->segments[i].path);
    if (is_input)
        return bl_bad_input(error, "%s is also an input; choose another name", path);
    return bl_output_check(path, error);
}

static bool read_plot(const char *path, struct eye_request *request, struct bl_error *error)
{
    request->plot = path;
    request->plot_is_svg = bl_has_suffix(path, ".svg");
    return check_output(path, request, error) &&
           (request->plot_is_svg || bl_has_suffix(path, ".png") ||
            bl_bad_input(error, "'%s' must end in .png or .svg", path));
}

static bool read_pulse(const char *path, struct eye_request *request, struct bl_error *error)
{
    request->pulse = path;
    if (request->plot && bl_same_file(path, request->plot))
        return bl_bad_input(error, "%s is also the plot; choose another name", path);
    return check_output(path, request, error);
}

static bool read_stimulus(const char *text, struct eye_request *request, struct bl_error *error)
{
    static const char *const names[] = {[BL_STIMULUS_RANDOM] = "random",
                                        [BL_STIMULUS_SDI_EQUALISER] = "sdi-eq",
                                        [BL_STIMULUS_SDI_PLL] = "sdi-pll"};
    for (size_t i = 0; i < BL_COUNT(names); i++) {
        if (strcasecmp(text, names[i]) == 0) {
            request->trial = (struct bl_trial){(enum bl_stimulus)i, 2000000};
            request->pattern = names[i];
            request->farads = 4.7e-6;
            return true;
        }
    }
    return bl_bad_input(error, "'%s' is not random, sdi-eq or sdi-pll", text);
}

static bool read_bits(const char *text, struct bl_trial *trial, struct bl_error *error)
{
    double bits;
    if (!trial->bits)
        return bl_bad_input(error, "needs --simulate");
    if (!read_real(text, 1, 1e10, &bits, error))
        return false;
    trial->bits = (uint64_t)bits;
    return true;
}

/* "dc", a capacitor or a time constant. */
static bool read_coupling(const char *text, struct eye_request *request, struct bl_error *error)
{
    bl_time time = 0;
    if (!request->trial.bits)
        return bl_bad_input(error, "needs --simulate");
    if (strpbrk(text, "Ff"))
        return bl_parse_capacitance(text, &request->farads, error);
    if (strcasecmp(text, "dc") != 0 && !bl_parse_time(text, &time, &(struct bl_error){BL_OK}))
        return bl_bad_input(
            error, "'%s' is not dc, a capacitor such as 4.7uF or a time constant such as 470us",
            text);
    request->farads = 0;
    request->trial.coupling = bl_seconds(time);
    return true;
}

/* True if the flag is absent, or if `call` reads its `text`. */
#define OPTIONAL(name, call) \
    (!(text = flag_value(arguments, name)) || (call) || blame_flag(name, error))

static bool read_link(const struct arguments *arguments, struct eye_request *request,
                      struct bl_error *error)
{
    const char *text;
    request->loss_hertz = request->link.bit_rate / 2;
    return (!request->column || bl_bad_input(error, "--column: needs --trace")) &&
           read_segments(arguments, request, error) && read_eye_parts(arguments, request, error) &&
           OPTIONAL("--ends", read_ends(text, request->ends.ohms, error)) &&
           OPTIONAL("--return-loss", bl_parse_return_limit(text, &request->ends.limit, error)) &&
           OPTIONAL("--swing", read_swing(text, &request->link.driver.swing, error)) &&
           OPTIONAL("--deemphasis", read_deemphasis(text, request, error)) &&
           OPTIONAL("--eq", read_eq(text, request, error)) &&
           OPTIONAL("--at", read_hertz(text, &request->loss_hertz, error)) &&
           OPTIONAL("--simulate", read_stimulus(text, request, error)) &&
           OPTIONAL("--bits", read_bits(text, &request->trial, error)) &&
           OPTIONAL("--coupling", read_coupling(text, request, error));
}

static bool suits_a_trace(const struct arguments *arguments, struct bl_error *error)
{
    static const char *const names[] = {"--trace",     "--column",  "--rate", "--ber",
                                        "--min-width", "--max-ber", "--plot", "--json"};
    for (size_t i = 0; i < arguments->flag_count; i++) {
        const char *name = arguments->flags[i].flag->name;
        size_t row = 0;
        while (row < BL_COUNT(names) && strcmp(name, names[row]) != 0)
            row++;
        if (row == BL_COUNT(names))
            return bl_bad_input(
                error, "%s: is for a modelled link, and --trace is measured as it is; remove one",
                name);
    }
    return true;
}

bool read_eye_request(const struct arguments *arguments, struct eye_request *request,
                      struct bl_error *error)
{
    *request = (struct eye_request){.trace = flag_value(arguments, "--trace"),
                                    .column = flag_value(arguments, "--column"),
                                    .target_ber = BL_USUAL_BER,
                                    .most_ber = 1};
    const char *text = flag_value(arguments, "--rate");
    if (!text)
        return bl_bad_input(error, "bitlane: eye needs --rate, such as --rate 2.97Gb/s");
    if (!bl_parse_rate(text, &request->rate, error))
        return blame_flag("--rate", error);
    request->link.bit_rate = bl_ratio_value(request->rate);
    return (request->trace ? suits_a_trace(arguments, error)
                           : read_link(arguments, request, error)) &&
           OPTIONAL("--ber", read_real(text, 1e-20, 0.1, &request->target_ber, error)) &&
           OPTIONAL("--min-width", read_real(text, 0, 1, &request->least_width, error)) &&
           OPTIONAL("--max-ber", read_real(text, 0, 1, &request->most_ber, error)) &&
           OPTIONAL("--plot", read_plot(text, request, error)) &&
           OPTIONAL("--pulse", read_pulse(text, request, error));
}
