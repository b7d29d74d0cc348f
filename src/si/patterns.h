/* Finds how much of a measured value follows from the pattern of the bits around it. */
#ifndef BL_SI_PATTERNS_H
#define BL_SI_PATTERNS_H

#include <stddef.h>
#include <stdint.h>

enum { BL_PATTERN_BIT_LIMIT = 11, BL_PATTERN_LIMIT = 1 << BL_PATTERN_BIT_LIMIT };

/* Starts zeroed, takes values, and is then settled. */
struct bl_pattern_means {
    double counts[BL_PATTERN_LIMIT];
    double means[BL_PATTERN_LIMIT]; /* sums, until it is settled */
    double total_count, sum_of_squares;
    double mean;  /* of all, once settled */
    double sigma; /* of a value about its own pattern's mean, likewise */
};

/* The longest patterns of which `count` values of random data hold a few dozen each. */
uint32_t bl_pattern_bits(size_t count);

void bl_pattern_add(struct bl_pattern_means *means, uint32_t pattern, double value);

/*
 * Each mean is drawn toward the mean of all by as much as chance explains its distance. Otherwise
 * pure noise would seem to depend on the data.
 */
void bl_pattern_settle(struct bl_pattern_means *means);

#endif
