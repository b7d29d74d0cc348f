#include "si/patterns.h"

#include <math.h>

enum { VALUES_FOR_EACH = 32 };

uint32_t bl_pattern_bits(size_t count)
{
    uint32_t bits = 1;
    while (bits < BL_PATTERN_BIT_LIMIT && count >> (bits + 1) >= VALUES_FOR_EACH)
        bits++;
    return bits;
}

void bl_pattern_add(struct bl_pattern_means *means, uint32_t pattern, double value)
{
    means->counts[pattern]++;
    means->means[pattern] += value;
    means->total_count++;
    means->sum_of_squares += value * value;
}

void bl_pattern_settle(struct bl_pattern_means *means)
{
    double seen = 0, sum = 0, explained = 0;
    for (size_t i = 0; i < BL_PATTERN_LIMIT; i++) {
        if (means->counts[i] == 0)
            continue;
        seen++;
        sum += means->means[i];
        explained += means->means[i] * means->means[i] / means->counts[i];
    }
    const double count = fmax(means->total_count, 1);
    const double within = fmax(means->sum_of_squares - explained, 0) / fmax(count - seen, 1);
    /* Chance alone explains `seen` - 1 variances, give or take the root of twice that. */
    const double by_chance = (seen - 1 + 2 * sqrt(2 * fmax(seen - 1, 0))) * within;
    const double between = (explained - sum * sum / count - by_chance) / count;
    means->mean = sum / count;
    means->sigma = sqrt(within);
    for (size_t i = 0; i < BL_PATTERN_LIMIT; i++) {
        const double own = means->counts[i];
        const double apart = own > 0 && between > 0 ? (means->means[i] / own - means->mean) *
                                                          between / (between + within / own)
                                                    : 0;
        means->means[i] = means->mean + apart;
    }
}
