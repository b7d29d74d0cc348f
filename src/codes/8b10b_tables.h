/* The 8B/10B code in tables small enough for byte shuffles. */
#ifndef BL_CODES_8B10B_TABLES_H
#define BL_CODES_8B10B_TABLES_H

#include <stdint.h>

#include "codes/8b10b_blocks.h"

/* Above each sub-block's bits at RD-. */
enum { FLIPS = 0x80, INVERTS = 0x40 };

#define SIX(x, digits) \
    BL_WIRE6(digits) | (BL_SIX_FLIPS(digits) ? FLIPS | INVERTS : (x) == 7 ? INVERTS : 0),
static const uint8_t sixes[32] = {BL_EACH_SIX(SIX)};

/* For D.x.y at y, and for K.x.y at 8 + y. A K character's four bits follow RD+. */
#define FOUR(x, y, digits) \
    [y] = BL_WIRE4(digits) | (BL_FOUR_FLIPS(digits) ? FLIPS | INVERTS : (y) == 3 ? INVERTS : 0),
#define K_FOUR(x, y, six, four) \
    [(x) == 28 ? 8 + (y) : (x)] = (BL_WIRE4(four) ^ 15) | INVERTS | BL_FOUR_FLIPS(four) * FLIPS,
static const uint8_t fours[32] = {BL_EACH_FOUR(FOUR, 0) BL_EACH_K(K_FOUR)};

/*
 * A code is valid at RD+ if its inverse is valid at RD-. There, abcd and ei give the six bits a
 * kind, and each fghj may follow some kinds.
 */
enum { ONE_ONE = 0, TWO_ONES = 4, THREE_ONES = 8, AS_K28 = 12, BAD = 0x80 };
enum { BALANCED = 1, ENDS_IN_11 = 2, HEAVY = 4, K_X_7 = 8, K_28 = 16 };

/* clang-format off */
static const uint8_t abcd_shapes[16] = {
    BAD, ONE_ONE,  ONE_ONE,  TWO_ONES,   ONE_ONE, TWO_ONES,   TWO_ONES,   THREE_ONES,
    BAD, TWO_ONES, TWO_ONES, THREE_ONES, AS_K28,  THREE_ONES, THREE_ONES, BAD};
static const uint8_t six_kinds[16] = {
    /* ei = 00  10             01        11 */
    0,          0,             0,        ENDS_IN_11,
    0,          BALANCED,      BALANCED, HEAVY,
    BALANCED,   HEAVY | K_X_7, HEAVY,    0,
    0,          BALANCED,      BALANCED, K_28};

enum { AT_MINUS = BALANCED | ENDS_IN_11, AT_PLUS = HEAVY | K_28, AT_BOTH = AT_MINUS | AT_PLUS };
static const uint8_t four_follows[16] = {
    [BL_WIRE4(1011)] = AT_MINUS,   [BL_WIRE4(0100)] = AT_PLUS,
    [BL_WIRE4(1100)] = AT_MINUS,   [BL_WIRE4(0011)] = AT_PLUS,
    [BL_WIRE4(1101)] = AT_MINUS,   [BL_WIRE4(0010)] = AT_PLUS,
    [BL_WIRE4(1001)] = AT_BOTH,    [BL_WIRE4(0110)] = AT_BOTH,
    [BL_WIRE4(0101)] = AT_BOTH,    [BL_WIRE4(1010)] = AT_BOTH,
    [BL_WIRE4(1110)] = BALANCED,   [BL_WIRE4(0001)] = HEAVY,
    [BL_WIRE4(0111)] = ENDS_IN_11, [BL_WIRE4(1000)] = K_X_7 | K_28};

/* A valid code flips the disparity when it has an even number of ones. */
static const uint8_t even_parity[16] = {FLIPS, 0, 0, FLIPS, 0, FLIPS, FLIPS, 0,
                                        0, FLIPS, FLIPS, 0, FLIPS, 0, 0, FLIPS};
/* clang-format on */

/* The second form of a sub-block that has only one is put out of the way, past the table's end. */
#define X_OF(x, digits)       \
    [BL_WIRE6(digits)] = (x), \
    [BL_SIX_FLIPS(digits) || (x) == 7 ? BL_WIRE6(digits) ^ 63 : 64 + (x)] = (x),
#define Y_OF(x, y, digits)         \
    [BL_WIRE4(digits)] = (y) << 5, \
    [BL_FOUR_FLIPS(digits) || (y) == 3 ? BL_WIRE4(digits) ^ 15 : 16 + (y)] = (y) << 5,
static const uint8_t x_of_six[96] = {
    [BL_WIRE6(001111)] = 28, [BL_WIRE6(110000)] = 28, BL_EACH_SIX(X_OF)};
static const uint8_t y_of_four[24] = {
    [BL_WIRE4(0111)] = 7 << 5, [BL_WIRE4(1000)] = 7 << 5, BL_EACH_FOUR(Y_OF, 0)};

#endif
