/* Arithmetic on the matrix of one frequency, which has `n` ports and is stored row by row. */
#ifndef BL_FILES_TOUCHSTONE_MATRIX_H
#define BL_FILES_TOUCHSTONE_MATRIX_H

#include "files/touchstone_scan.h"

/* Gauss-Jordan elimination of n rows [A | B] to [1 | B / A]. False if A is singular. */
bool bl_matrix_eliminate(double complex rows[][2 * BL_TOUCHSTONE_PORT_LIMIT], size_t n);

void bl_matrix_to_single_ended(const struct bl_touchstone_mode *modes, size_t n,
                               double complex *matrix);

/* Moves S-parameters from one reference impedance for each port to another, if that can be done. */
bool bl_matrix_renormalise(double complex *matrix, size_t n, const double complex *from,
                           const double *to);

#endif
