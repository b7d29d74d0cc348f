#include "files/touchstone_matrix.h"

#include <math.h>
#include <string.h>

enum { PORTS = BL_TOUCHSTONE_PORT_LIMIT };

bool bl_matrix_eliminate(double complex rows[][2 * PORTS], size_t n)
{
    for (size_t i = 0; i < n; i++) {
        size_t best = i;
        for (size_t row = i; row < n; row++)
            best = cabs(rows[row][i]) > cabs(rows[best][i]) ? row : best;
        const double complex pivot = rows[best][i];
        if (cabs(pivot) < 1e-12)
            return false;
        for (size_t column = 0; column < 2 * n; column++) {
            const double complex scaled = rows[best][column] / pivot;
            rows[best][column] = rows[i][column];
            rows[i][column] = scaled;
        }
        for (size_t row = 0; row < n; row++) {
            const double complex factor = rows[row][i];
            for (size_t column = 0; row != i && column < 2 * n; column++)
                rows[row][column] -= factor * rows[i][column];
        }
    }
    return true;
}

/* The share of a mode's wave on one of its two ports. 'S' names its one port twice. */
static double share(const struct bl_touchstone_mode *mode, size_t leg)
{
    return mode->kind == 'S' ? 0.5 : mode->kind == 'D' && leg ? -M_SQRT1_2 : M_SQRT1_2;
}

void bl_matrix_to_single_ended(const struct bl_touchstone_mode *modes, size_t n,
                               double complex *matrix)
{
    double complex mixed[PORTS * PORTS];
    memcpy(mixed, matrix, n * n * sizeof *matrix);
    memset(matrix, 0, n * n * sizeof *matrix);
    for (size_t i = 0; i < n * n; i++) {
        const struct bl_touchstone_mode *to = &modes[i / n], *from = &modes[i % n];
        for (size_t legs = 0; legs < 4; legs++)
            matrix[(to->ports[legs / 2] - 1) * n + from->ports[legs % 2] - 1] +=
                mixed[i] * share(to, legs / 2) * share(from, legs % 2);
    }
}

/*
 * A solver's travelling waves a and b have V = (a + b) sqrt(z) and I = (a - b) / sqrt(z). At
 * another impedance they become p a + q b and q a + p b, so S becomes (Q + P S) / (P + Q S). That
 * divides from the right, so the elimination works on the transposes.
 */
bool bl_matrix_renormalise(double complex *matrix, size_t n, const double complex *from,
                           const double *to)
{
    double complex rows[PORTS][2 * PORTS];
    for (size_t i = 0; i < n; i++) {
        const double complex k = csqrt(from[i] / to[i]), p = (k + 1 / k) / 2, q = (k - 1 / k) / 2;
        for (size_t j = 0; j < n; j++) {
            rows[j][i] = q * matrix[i * n + j] + (i == j ? p : 0);
            rows[j][n + i] = p * matrix[i * n + j] + (i == j ? q : 0);
        }
    }
    if (!bl_matrix_eliminate(rows, n))
        return false;
    for (size_t i = 0; i < n * n; i++)
        matrix[i] = rows[i % n][n + i / n];
    return true;
}
