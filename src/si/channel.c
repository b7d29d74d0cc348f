#include "si/channel.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/append.h"
#include "base/array.h"
#include "base/units.h"
#include "si/network.h"

#define DB_PER_NEPER (20 / M_LN10)
#define LIGHT_SPEED 299792458.0
#define LENGTH_LIMIT 10000.0
#define LOSS_LIMIT_DB 400.0

/* Nepers a metre: at DC, then by skin effect and by the dielectric at 1 GHz. All are assumed. */
struct medium {
    const char *name;
    double dc, skin, dielectric;
    double index; /* the speed of light over the signal's, at 1 GHz */
    double ohms;  /* of each leg */
};

#define FR4_INDEX 2.0494 /* Dk 4.2 */
#define CABLE(root_mhz, mhz) \
    0, (root_mhz)*31.6227766 / 100 / DB_PER_NEPER, (mhz)*1000 / 100 / DB_PER_NEPER

static const struct medium media[] = {
    /* A 50 ohm line with 6 ohm/m at DC, 70 ohm/m at 1 GHz and a loss tangent of 0.02. */
    [BL_SEGMENT_FR4] = {"FR4", 6.0 / 100, 70.0 / 100, 0.02 * FR4_INDEX *M_PI * 1e9 / LIGHT_SPEED,
                        FR4_INDEX, 50},
    /* In dB per 100 m: a fit to Belden 1694A, and the Category 5e limit. */
    [BL_SEGMENT_COAX] = {"coax", CABLE(0.571, 0.00228), 1.22, 75},
    [BL_SEGMENT_TWISTED_PAIR] = {"twisted pair", CABLE(1.967, 0.023), 1.5, 50},
};

struct stage {
    enum bl_segment_kind kind;
    double metres;
    char *path; /* NULL for a trace or cable */
    struct bl_ports ports;
    struct bl_network network;
    double ohms[2]; /* by enum bl_end: a line's impedance, or a file's reference */
};

struct bl_channel {
    size_t count;
    struct stage stages[BL_SEGMENT_LIMIT];
    struct bl_channel_ends ends;
    bool joints_reflect;
    char description[1024];
    BL_ARRAY(struct bl_note) warnings;
};

/* Each loss comes with the phase that causality demands of it. */
static double complex propagation(const struct medium *medium, double hertz)
{
    const double ghz = hertz / 1e9;
    if (ghz <= 0)
        return medium->dc;
    return csqrt(medium->dc * medium->dc + I * (2 * medium->skin * medium->skin * ghz)) +
           medium->dielectric * ghz * (1 - I * (M_2_PI * log(ghz))) +
           I * (2 * M_PI * hertz * medium->index / LIGHT_SPEED);
}

double complex bl_coax_nepers(double hertz)
{
    struct medium instant = media[BL_SEGMENT_COAX];
    instant.index = 0;
    return propagation(&instant, hertz);
}

static BL_PRINTF(3, 4) bool warn(struct bl_channel *channel, struct bl_error *error,
                                 const char *format, ...)
{
    struct bl_note note;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note.text, sizeof note.text, format, arguments);
    va_end(arguments);
    return BL_PUSH(channel->warnings, note) || bl_out_of_memory(error);
}

static bool check_ports(const struct stage *stage, size_t available, struct bl_error *error)
{
    const struct bl_ports *ports = &stage->ports;
    const uint32_t all[] = {ports->in[0], ports->out[0], ports->in[1], ports->out[1]};
    for (size_t i = 0; i < 4; i++) {
        if (all[i] > available)
            return bl_bad_input(error, "%s: there is no port %u; the file has ports 1 to %zu",
                                stage->path, all[i], available);
        if (i < 2 && !all[i])
            return bl_bad_input(error, "%s: give both the input and the output ports, or neither",
                                stage->path);
        for (size_t j = 0; j < i; j++) {
            if (all[i] && all[i] == all[j])
                return bl_bad_input(error, "%s: port %u is named twice", stage->path, all[i]);
        }
    }
    return true;
}

/* A crosstalk file has no through path to go by, so it is taken to be numbered as its victim. */
static struct bl_ports victim_ports(const struct bl_channel *channel)
{
    struct bl_ports ports = {{1, 3}, {2, 4}};
    for (size_t i = 0; i + 1 < channel->count; i++) {
        const struct stage *stage = &channel->stages[i];
        if (stage->kind == BL_SEGMENT_TOUCHSTONE && stage->ports.in[1])
            ports = stage->ports;
    }
    return ports;
}

static bool choose_ports(struct bl_channel *channel, struct stage *stage,
                         const struct bl_touchstone *file, struct bl_error *error)
{
    if (stage->ports.in[0] || stage->ports.out[0])
        return true;
    const enum bl_pairing pairing = bl_find_pairing(file, &stage->ports);
    if (pairing == BL_PAIRING_FOUND)
        return true;
    if (pairing == BL_PAIRING_MIXED_MODE)
        return warn(channel, error,
                    "%s: the ports are ambiguous: the data looks like mixed mode (D1 D2 C1 C2), "
                    "so S21 is taken; if it is single-ended, give the ports 1,3 to 2,4",
                    stage->path);
    if (stage->kind == BL_SEGMENT_AGGRESSOR && file->ports == 4) {
        stage->ports = victim_ports(channel);
        return true;
    }
    return bl_bad_input(error,
                        "%s: the ports are ambiguous: this %zu-port has no clear pair of through "
                        "paths at low frequency; name them, as in --ports 1,3:2,4 or --ports 1:2 "
                        "(in a board, in: [1, 3], out: [2, 4])",
                        stage->path, file->ports);
}

static bool review_network(struct bl_channel *channel, struct stage *stage,
                           const struct bl_touchstone *file, struct bl_error *error)
{
    double hertz;
    const double gain = bl_network_peak_gain(&stage->network, &hertz);
    const double in = file->ohms[stage->ports.in[0] - 1], out = file->ohms[stage->ports.out[0] - 1];
    stage->ohms[BL_END_DRIVER] = in;
    stage->ohms[BL_END_RECEIVER] = out;
    /* A calibrated instrument is this far over 1 on a short line. */
    if (gain > 1.01 &&
        !warn(channel, error, "%s: the data is not passive: it has %.2f dB of gain at %s",
              stage->path, DB_PER_NEPER * log(gain), bl_show(hertz, "Hz").text))
        return false;
    return (in == 50 && out == 50) || channel->joints_reflect ||
           warn(channel, error,
                "%s: the reference is %g ohm in and %g ohm out; the ends are taken to match it",
                stage->path, in, out);
}

static bool load_file(struct bl_channel *channel, struct stage *stage, const char *path,
                      struct bl_error *error)
{
    struct bl_touchstone file;
    if (!(stage->path = strdup(path)))
        return bl_out_of_memory(error);
    if (!bl_touchstone_read(path, &file, error))
        return false;
    const bool ok =
        ((file.ports > 1 && file.points > 1) ||
         bl_bad_input(error, "%s: holds no usable channel: it has only one %s", path,
                      file.ports > 1 ? "frequency" : "port")) &&
        choose_ports(channel, stage, &file, error) && check_ports(stage, file.ports, error) &&
        (bl_network_init(&stage->network, &file, stage->ports) || bl_out_of_memory(error)) &&
        review_network(channel, stage, &file, error);
    bl_touchstone_free(&file);
    return ok;
}

static struct bl_shown show_end(const uint32_t *ports)
{
    struct bl_shown shown;
    snprintf(shown.text, sizeof shown.text, "%u,%u", ports[0], ports[1]);
    if (!ports[1])
        *strchr(shown.text, ',') = 0;
    return shown;
}

static void describe(struct bl_channel *channel, const struct stage *stage)
{
    char *end = strchr(channel->description, 0);
    const size_t room = sizeof channel->description - (size_t)(end - channel->description);
    const char *then = end == channel->description ? "" : ", then ";
    const bool inches = stage->kind == BL_SEGMENT_FR4;
    if (stage->path)
        snprintf(end, room, "%s%s%s (ports %s to %s)", then,
                 stage->kind == BL_SEGMENT_AGGRESSOR ? "crosstalk from " : "", stage->path,
                 show_end(stage->ports.in).text, show_end(stage->ports.out).text);
    else if (channel->joints_reflect)
        snprintf(end, room, "%s%.5g %s of %g ohm %s", then, stage->metres / (inches ? BL_INCH : 1),
                 inches ? "in" : "m", stage->ohms[BL_END_DRIVER], media[stage->kind].name);
    else
        snprintf(end, room, "%s%.5g %s of %s", then, stage->metres / (inches ? BL_INCH : 1),
                 inches ? "in" : "m", media[stage->kind].name);
}

static bool add_segment(struct bl_channel *channel, const struct bl_segment *segment,
                        struct bl_error *error)
{
    if (channel->count == BL_SEGMENT_LIMIT)
        return bl_bad_input(error, "a channel has at most %d segments", BL_SEGMENT_LIMIT);
    struct stage *stage = &channel->stages[channel->count++];
    *stage = (struct stage){segment->kind, segment->metres, .ports = segment->ports};
    if (segment->kind >= BL_SEGMENT_TOUCHSTONE) {
        if (!load_file(channel, stage, segment->path, error))
            return false;
    } else if (!(segment->metres >= 0 && segment->metres <= LENGTH_LIMIT)) {
        return bl_bad_input(error, "%g m of %s is outside the limits of 0 to %g m", segment->metres,
                            media[segment->kind].name, LENGTH_LIMIT);
    } else {
        stage->ohms[BL_END_DRIVER] = stage->ohms[BL_END_RECEIVER] =
            segment->ohms > 0 ? segment->ohms : media[segment->kind].ohms;
    }
    describe(channel, stage);
    return true;
}

static const struct bl_channel_ends usual_ends = {{50, 50}};

/* The stage that is `steps` from an end. */
static const struct stage *stage_from(const struct bl_channel *channel, enum bl_end end,
                                      size_t steps)
{
    return &channel->stages[end == BL_END_DRIVER ? steps : channel->count - 1 - steps];
}

static double ohms_next_to(const struct bl_channel *channel, enum bl_end end)
{
    for (size_t i = 0; channel->joints_reflect && i < channel->count; i++) {
        const struct stage *stage = stage_from(channel, end, i);
        if (stage->kind != BL_SEGMENT_AGGRESSOR)
            return stage->ohms[end];
    }
    return usual_ends.ohms[end];
}

static void settle_ends(struct bl_channel *channel)
{
    double *ohms = channel->ends.ohms;
    for (enum bl_end end = BL_END_DRIVER; end <= BL_END_RECEIVER; end++)
        ohms[end] = ohms[end] > 0 ? ohms[end] : ohms_next_to(channel, end);
    if (!channel->joints_reflect)
        return;
    if (ohms[BL_END_DRIVER] == ohms[BL_END_RECEIVER])
        bl_append(channel->description, sizeof channel->description, ", between %g ohm ends",
                  ohms[BL_END_DRIVER]);
    else
        bl_append(channel->description, sizeof channel->description, ", from %g ohm into %g ohm",
                  ohms[BL_END_DRIVER], ohms[BL_END_RECEIVER]);
}

struct bl_channel *bl_channel_between(const struct bl_channel_ends *ends,
                                      const struct bl_segment *segments, size_t count,
                                      struct bl_error *error)
{
    struct bl_channel *channel = calloc(1, sizeof *channel);
    if (!channel) {
        bl_out_of_memory(error);
        return NULL;
    }
    channel->ends = *ends;
    channel->joints_reflect = ends->ohms[BL_END_DRIVER] > 0 || ends->ohms[BL_END_RECEIVER] > 0 ||
                              ends->limit.kind != BL_LIMIT_NONE;
    for (size_t i = 0; i < count; i++)
        channel->joints_reflect |= segments[i].ohms > 0;
    for (size_t i = 0; i < count; i++) {
        if (!add_segment(channel, &segments[i], error)) {
            bl_channel_free(channel);
            return NULL;
        }
    }
    settle_ends(channel);
    return channel;
}

struct bl_channel *bl_channel_new(const struct bl_segment *segments, size_t count,
                                  struct bl_error *error)
{
    return bl_channel_between(&(struct bl_channel_ends){0}, segments, count, error);
}

void bl_channel_free(struct bl_channel *channel)
{
    if (!channel)
        return;
    for (size_t i = 0; i < channel->count; i++) {
        free(channel->stages[i].path);
        bl_network_free(&channel->stages[i].network);
    }
    free(channel->warnings.items);
    free(channel);
}

const char *bl_channel_description(const struct bl_channel *channel)
{
    return channel && channel->count ? channel->description : "an ideal wire";
}

const struct bl_channel_ends *bl_channel_ends(const struct bl_channel *channel)
{
    return channel ? &channel->ends : &usual_ends;
}

bool bl_channel_has_files(const struct bl_channel *channel)
{
    for (size_t i = 0; channel && i < channel->count; i++) {
        if (channel->stages[i].path)
            return true;
    }
    return false;
}

const char *bl_channel_warning(const struct bl_channel *channel, size_t index)
{
    return channel && index < channel->warnings.count ? channel->warnings.items[index].text : NULL;
}

bool bl_channel_covers(const struct bl_channel *channel, double low, double high,
                       struct bl_note *warning)
{
    for (size_t i = 0; channel && i < channel->count; i++) {
        const struct stage *stage = &channel->stages[i];
        if (!stage->path)
            continue;
        const double first = stage->network.lowest;
        const double last = stage->network.hertz[stage->network.points - 1];
        const bool late = first > low * (1 + 1e-9);
        if (late || last < high * (1 - 1e-9)) {
            snprintf(warning->text, sizeof warning->text,
                     "%s: the data covers %s to %s, and stops short of the band needed, which "
                     "reaches %s to %s",
                     stage->path, bl_show(first, "Hz").text, bl_show(last, "Hz").text,
                     late ? "down" : "up", bl_show(late ? low : high, "Hz").text);
            return false;
        }
    }
    return true;
}

bool bl_channel_covers_rate(const struct bl_channel *channel, double bit_rate,
                            struct bl_note *warning)
{
    /* From runs of five bits up to the first null of the spectrum. */
    return bl_channel_covers(channel, bit_rate / 10, bit_rate, warning);
}

void bl_channel_narrow_band(const struct bl_channel *channel, double *low, double *high)
{
    for (size_t i = 0; channel && i < channel->count; i++) {
        const struct bl_network *network = &channel->stages[i].network;
        if (channel->stages[i].kind == BL_SEGMENT_TOUCHSTONE) {
            *low = fmax(*low, network->lowest);
            *high = fmin(*high, network->hertz[network->points - 1]);
        }
    }
}

double bl_channel_flight_time(const struct bl_channel *channel)
{
    double seconds = 0;
    for (size_t i = 0; channel && i < channel->count; i++) {
        const struct stage *stage = &channel->stages[i];
        if (stage->kind == BL_SEGMENT_TOUCHSTONE)
            seconds += bl_network_delay(&stage->network);
        else if (!stage->path)
            seconds += stage->metres * media[stage->kind].index / LIGHT_SPEED;
    }
    return fmax(seconds, 0);
}

size_t bl_channel_aggressors(const struct bl_channel *channel)
{
    size_t count = 0;
    for (size_t i = 0; channel && i < channel->count; i++)
        count += channel->stages[i].kind == BL_SEGMENT_AGGRESSOR;
    return count;
}

/* The sum of a wave's trips between two reflections, kept finite where the data has gain. */
static double complex echoes(double complex round_trip)
{
    const double complex rest = 1 - round_trip;
    return conj(rest) / fmax(creal(rest * conj(rest)), 1e-12);
}

static struct bl_two_port stage_at(const struct stage *stage, double hertz)
{
    if (stage->path)
        return bl_network_at(&stage->network, hertz);
    const double complex through = cexp(-stage->metres * propagation(&media[stage->kind], hertz));
    return (struct bl_two_port){0, through, through, 0};
}

/* Where a line of one impedance meets a line of another. */
static struct bl_two_port joint(double from_ohms, double to_ohms)
{
    const double back = (to_ohms - from_ohms) / (to_ohms + from_ohms);
    const double through = sqrt(1 - back * back);
    return (struct bl_two_port){back, through, through, -back};
}

/* A wave on its way down the channel, and how much of an echo the part behind it sends on again. */
struct progress {
    double complex forward, looking_back;
};

static void pass(struct progress *wave, struct bl_two_port s)
{
    const double complex through = s.s21 * echoes(wave->looking_back * s.s11);
    wave->forward *= through;
    wave->looking_back = s.s22 + s.s12 * wave->looking_back * through;
}

/* Waves are scaled so that their square is power, as S-parameters are. */
static struct progress pass_all(const struct bl_channel *channel, size_t source, double hertz)
{
    struct progress wave = {source == 0, 0};
    if (!channel)
        return wave;
    size_t aggressor = 0;
    double ohms = channel->ends.ohms[BL_END_DRIVER];
    for (size_t i = 0; i < channel->count; i++) {
        const struct stage *stage = &channel->stages[i];
        if (stage->kind == BL_SEGMENT_AGGRESSOR) {
            if (++aggressor == source)
                wave.forward = bl_network_at(&stage->network, hertz).s21;
            continue;
        }
        if (channel->joints_reflect)
            pass(&wave, joint(ohms, stage->ohms[BL_END_DRIVER]));
        pass(&wave, stage_at(stage, hertz));
        ohms = stage->ohms[BL_END_RECEIVER];
    }
    if (channel->joints_reflect)
        pass(&wave, joint(ohms, channel->ends.ohms[BL_END_RECEIVER]));
    return wave;
}

double complex bl_channel_transfer(const struct bl_channel *channel, size_t source, double hertz,
                                   double mismatch)
{
    const struct progress wave = pass_all(channel, source, hertz);
    const double *ohms = bl_channel_ends(channel)->ohms;
    return wave.forward * sqrt(ohms[BL_END_RECEIVER] / ohms[BL_END_DRIVER]) * (1 + mismatch) *
           echoes(wave.looking_back * mismatch);
}

double complex bl_channel_reflection(const struct bl_channel *channel, enum bl_end end, double ohms,
                                     double hertz)
{
    /* A wave is followed from the far end, since `looking_back` is then what is wanted. */
    const enum bl_end far = end == BL_END_DRIVER ? BL_END_RECEIVER : BL_END_DRIVER;
    struct progress wave = {0};
    double behind = channel->ends.ohms[far];
    for (size_t i = 0; i < channel->count; i++) {
        const struct stage *stage = stage_from(channel, far, i);
        if (stage->kind == BL_SEGMENT_AGGRESSOR)
            continue;
        const struct bl_two_port s = stage_at(stage, hertz);
        if (channel->joints_reflect)
            pass(&wave, joint(behind, stage->ohms[far]));
        pass(&wave, far == BL_END_DRIVER ? s : (struct bl_two_port){s.s22, s.s12, s.s21, s.s11});
        behind = stage->ohms[end];
    }
    if (channel->joints_reflect)
        pass(&wave, joint(behind, ohms > 0 ? ohms : channel->ends.ohms[end]));
    return wave.looking_back;
}

double bl_channel_loss_db(const struct bl_channel *channel, double hertz)
{
    return fmin(DB_PER_NEPER * log(1 / cabs(pass_all(channel, 0, hertz).forward)), LOSS_LIMIT_DB);
}

double bl_channel_fr4_inches(const struct bl_channel *channel, double hertz)
{
    const double db_per_inch =
        DB_PER_NEPER * BL_INCH * creal(propagation(&media[BL_SEGMENT_FR4], hertz));
    return round(1000 * fmax(bl_channel_loss_db(channel, hertz), 0) / db_per_inch) / 1000;
}
