#include "base/nearest.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/macros.h"

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Edits between two names, ignoring case; swapping two neighbours counts as one. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t rows = strnlen(a, BL_NEAREST_LENGTH - 1);
    const size_t columns = strnlen(b, BL_NEAREST_LENGTH - 1);
    size_t cost[BL_NEAREST_LENGTH][BL_NEAREST_LENGTH];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t least = BL_MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            least = BL_MIN(least, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                least = BL_MIN(least, cost[i - 2][j - 2] + 1);
            cost[i][j] = least;
        }
    }
    return cost[rows][columns];
}

void bl_nearest_offer(struct bl_nearest *nearest, const char *name)
{
    const size_t used = strlen(nearest->all);
    nearest->are_too_many |= used + strlen(", ") + strlen(name) >= sizeof nearest->all;
    if (!nearest->are_too_many)
        snprintf(nearest->all + used, sizeof nearest->all - used, "%s%s", used ? ", " : "", name);
    const size_t distance = edit_distance(nearest->written, name);
    if (nearest->best[0] && distance >= nearest->distance)
        return;
    nearest->distance = distance;
    snprintf(nearest->best, sizeof nearest->best, "%s", name);
}

/* About one letter in three may be wrong, but not all of a short name. */
static bool is_slip(const struct bl_nearest *nearest)
{
    const size_t length = strlen(nearest->written);
    return nearest->distance < length &&
           3 * nearest->distance <= BL_MAX(length, strlen(nearest->best)) + 1;
}

struct bl_advice bl_nearest_advice(const struct bl_nearest *nearest)
{
    struct bl_advice advice;
    if (is_slip(nearest) || strcmp(nearest->all, nearest->best) == 0)
        snprintf(advice.text, sizeof advice.text, "did you mean '%s'?", nearest->best);
    else if (nearest->are_too_many)
        snprintf(advice.text, sizeof advice.text, "the nearest is '%s'.", nearest->best);
    else
        snprintf(advice.text, sizeof advice.text, "use one of %s.", nearest->all);
    return advice;
}
