#include "si/network.h"

#include <math.h>
#include <stdlib.h>

enum { S11, S21, S12, S22 };

/* Single-ended, or differential where the ends are pairs. */
static double complex between(const struct bl_touchstone *file, size_t point, const uint32_t *to,
                              const uint32_t *from)
{
    double complex sum = 0;
    for (size_t i = 0; i < 2 && to[i]; i++) {
        for (size_t j = 0; j < 2 && from[j]; j++)
            sum += (i == j ? 1 : -1) * bl_touchstone_s(file, point, to[i], from[j]);
    }
    return sum / sqrt((to[1] ? 2 : 1) * (from[1] ? 2 : 1));
}

static void bring_near(double *phase, double expected)
{
    *phase = expected + remainder(*phase - expected, 2 * M_PI);
}

/*
 * A long line turns by more than half a circle between points, so a through path's phase is
 * unwrapped around what the delay so far predicts, and its first step is taken as a lag. A
 * reflection has no one delay, and may lead, so it takes the nearest phase.
 */
static void unwrap(const double *hertz, struct bl_polar (*values)[4], size_t points, size_t which)
{
    /* Behind a capacitor almost nothing passes at DC, and the phase there means nothing. */
    const size_t first = points > 2 && values[0][which].size < values[1][which].size / 2;
    for (size_t i = first + 1; i < points; i++) {
        const double before = values[i - 1][which].phase;
        const double step = which == S11 || which == S22 ? 0
                            : i == first + 1
                                ? -0.75 * M_PI
                                : (before - values[first][which].phase) *
                                      (hertz[i] - hertz[i - 1]) / (hertz[i - 1] - hertz[first]);
        bring_near(&values[i][which].phase, before + step);
    }
    bring_near(&values[0][which].phase, values[first][which].phase);
}

/* Point 0 from the straight line through the first measured ones. At DC a response is real. */
static void extend_to_dc(struct bl_network *network, size_t which)
{
    const double *hertz = network->hertz;
    size_t far = 2;
    while (far + 1 < network->points && hertz[far] < 2 * hertz[1])
        far++;
    const struct bl_polar a = network->values[1][which], b = network->values[far][which];
    const double reach = hertz[1] / (hertz[far] - hertz[1]);
    network->values[0][which] = (struct bl_polar){
        fmin(fmax(a.size + (a.size - b.size) * fmin(reach, 1), 0), fmax(a.size, 1)),
        M_PI * round((a.phase + (a.phase - b.phase) * reach) / M_PI)};
}

bool bl_network_init(struct bl_network *network, const struct bl_touchstone *file,
                     struct bl_ports ports)
{
    const size_t added = file->hertz[0] > 0;
    network->lowest = file->hertz[0];
    network->points = file->points + added;
    network->hertz = calloc(network->points, sizeof *network->hertz);
    network->values = calloc(network->points, sizeof *network->values);
    if (!network->hertz || !network->values)
        return false;
    for (size_t which = S11; which <= S22; which++) {
        const uint32_t *to = which == S21 || which == S22 ? ports.out : ports.in;
        const uint32_t *from = which == S12 || which == S22 ? ports.out : ports.in;
        for (size_t i = 0; i < file->points; i++) {
            const double complex value = between(file, i, to, from);
            network->hertz[i + added] = file->hertz[i];
            network->values[i + added][which] = (struct bl_polar){cabs(value), carg(value)};
        }
        unwrap(file->hertz, network->values + added, file->points, which);
        if (added)
            extend_to_dc(network, which);
    }
    return true;
}

void bl_network_free(struct bl_network *network)
{
    free(network->hertz);
    free(network->values);
}

struct bl_two_port bl_network_at(const struct bl_network *network, double hertz)
{
    size_t low = 0, high = network->points - 1;
    const bool beyond = hertz > network->hertz[high];
    while (!beyond && high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(network->hertz[middle] <= hertz ? &low : &high) = middle;
    }
    const double part =
        (hertz - network->hertz[low]) / (network->hertz[high] - network->hertz[low]);
    if (part > 8)
        return (struct bl_two_port){0};
    double complex s[4];
    for (size_t which = S11; which <= S22; which++) {
        const struct bl_polar a = network->values[low][which], b = network->values[high][which];
        /* Past the last point the mean delay holds, and the size rolls off without a corner. */
        const double size =
            beyond ? b.size * exp(-(part - 1) * (part - 1)) : a.size + (b.size - a.size) * part;
        s[which] = size * cexp(I * (a.phase + (b.phase - a.phase) * part));
    }
    return (struct bl_two_port){s[S11], s[S21], s[S12], s[S22]};
}

double bl_network_peak_gain(const struct bl_network *network, double *hertz)
{
    double peak = 0;
    *hertz = 0;
    for (size_t i = network->lowest > 0; i < network->points; i++) {
        const struct bl_polar *s = network->values[i];
        const double gain = fmax(hypot(s[S11].size, s[S21].size), hypot(s[S22].size, s[S12].size));
        if (gain > peak) {
            peak = gain;
            *hertz = network->hertz[i];
        }
    }
    return peak;
}

double bl_network_delay(const struct bl_network *network)
{
    double lag = 0, band = 0;
    for (size_t i = 1 + (network->lowest > 0); i < network->points; i++) {
        const struct bl_polar a = network->values[i - 1][S21], b = network->values[i][S21];
        const double power = a.size * b.size;
        lag += power * (a.phase - b.phase);
        band += power * 2 * M_PI * (network->hertz[i] - network->hertz[i - 1]);
    }
    return band > 0 ? lag / band : 0;
}

/* The mean over the lowest frequencies, of which one at least is above DC. */
static double low_transmission(const struct bl_touchstone *file, size_t to, size_t from)
{
    double sum = 0;
    size_t i = 0;
    for (; i < file->points && (i < 2 || file->hertz[i] <= 200e6); i++)
        sum += cabs(bl_touchstone_s(file, i, to, from));
    return sum / (double)i;
}

/*
 * With through paths 1-2 and 3-4, the two legs of a pair are alike. Two modes of one pair differ
 * in both delay and impedance, by far more than they couple.
 */
static bool looks_mixed_mode(const struct bl_touchstone *file)
{
    double through = 0, unlike_through = 0, unlike_match = 0, coupling = 0;
    for (size_t i = 0; i < file->points && (i < 2 || file->hertz[i] <= 5e9); i++) {
        through += cabs(bl_touchstone_s(file, i, 2, 1));
        unlike_through += cabs(bl_touchstone_s(file, i, 2, 1) - bl_touchstone_s(file, i, 4, 3));
        unlike_match += cabs(bl_touchstone_s(file, i, 1, 1) - bl_touchstone_s(file, i, 3, 3));
        coupling += cabs(bl_touchstone_s(file, i, 3, 1));
    }
    return unlike_through > 0.2 * through && unlike_match > fmax(0.08 * through, 3 * coupling);
}

enum bl_pairing bl_find_pairing(const struct bl_touchstone *file, struct bl_ports *ports)
{
    static const struct bl_ports single = {{1}, {2}};
    static const struct bl_ports numberings[] = {
        {{1, 3}, {2, 4}}, {{1, 2}, {3, 4}}, {{1, 2}, {4, 3}}};
    const uint32_t(*pairs)[2] = file->pairs;
    if (file->pair_count == 2) {
        *ports = (struct bl_ports){{pairs[0][0], pairs[0][1]}, {pairs[1][0], pairs[1][1]}};
        return BL_PAIRING_FOUND;
    }
    if (file->ports == 2) {
        *ports = single;
        return BL_PAIRING_FOUND;
    }
    if (file->ports != 4)
        return BL_PAIRING_UNCLEAR;
    double weaker[3], stronger[3];
    for (size_t i = 0; i < 3; i++) {
        const double a = low_transmission(file, numberings[i].out[0], numberings[i].in[0]);
        const double b = low_transmission(file, numberings[i].out[1], numberings[i].in[1]);
        weaker[i] = fmin(a, b);
        stronger[i] = fmax(a, b);
    }
    for (size_t i = 0; i < 3; i++) {
        if (weaker[i] > fmax(0.05, 2 * fmax(stronger[(i + 1) % 3], stronger[(i + 2) % 3]))) {
            const bool mixed = i == 0 && looks_mixed_mode(file);
            *ports = mixed ? single : numberings[i];
            return mixed ? BL_PAIRING_MIXED_MODE : BL_PAIRING_FOUND;
        }
    }
    return BL_PAIRING_UNCLEAR;
}
