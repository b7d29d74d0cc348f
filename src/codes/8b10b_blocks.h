/* The sub-blocks from which every 8B/10B table is built, at compile time. */
#ifndef BL_CODES_8B10B_BLOCKS_H
#define BL_CODES_8B10B_BLOCKS_H

/* clang-format off */

/* F(x, abcdei at RD-) for D.x. At RD+ it is inverted if unbalanced, and for x = 7. */
#define BL_EACH_SIX(F) \
    F(0, 100111)  F(1, 011101)  F(2, 101101)  F(3, 110001)  F(4, 110101)  F(5, 101001)  \
    F(6, 011001)  F(7, 111000)  F(8, 111001)  F(9, 100101)  F(10, 010101) F(11, 110100) \
    F(12, 001101) F(13, 101100) F(14, 011100) F(15, 010111) F(16, 011011) F(17, 100011) \
    F(18, 010011) F(19, 110010) F(20, 001011) F(21, 101010) F(22, 011010) F(23, 111010) \
    F(24, 110011) F(25, 100110) F(26, 010110) F(27, 110110) F(28, 001110) F(29, 101110) \
    F(30, 011110) F(31, 101011)

/* F(x, y, fghj at RD-) for D.x.y. At RD+ it is inverted if unbalanced, and for y = 3. */
#define BL_EACH_FOUR(F, x) \
    F(x, 0, 1011) F(x, 1, 1001) F(x, 2, 0101) F(x, 3, 1100) \
    F(x, 4, 1101) F(x, 5, 1010) F(x, 6, 0110) F(x, 7, 1110)

/* F(x, y, abcdei, fghj) for K.x.y at RD-. At RD+ all ten bits are inverted. */
#define BL_EACH_K(F) \
    F(28, 0, 001111, 0100) F(28, 1, 001111, 1001) F(28, 2, 001111, 0101) F(28, 3, 001111, 0011) \
    F(28, 4, 001111, 0010) F(28, 5, 001111, 1010) F(28, 6, 001111, 0110) F(28, 7, 001111, 1000) \
    F(23, 7, 111010, 1000) F(27, 7, 110110, 1000) F(29, 7, 101110, 1000) F(30, 7, 011110, 1000)

/* clang-format on */

/* Bits written in wire order are read as octal digits: the leftmost becomes the lowest bit. */
#define BL_WIRE6(digits)                                                                           \
    ((0##digits >> 15 & 1) | (0##digits >> 11 & 2) | (0##digits >> 7 & 4) | (0##digits >> 3 & 8) | \
     (0##digits << 1 & 16) | (0##digits << 5 & 32))
#define BL_WIRE4(digits) BL_WIRE6(digits##00)

/* An unbalanced six-bit block has two or four ones, an unbalanced four-bit block one or three. */
#define BL_ONES(digits) (0##digits % 7)
#define BL_SIX_FLIPS(digits) (BL_ONES(digits) != 3)
#define BL_FOUR_FLIPS(digits) (BL_ONES(digits) != 2)

/* A bit for each x, and for each y, whose block flips the disparity. */
#define BL_SIX_FLIP_BIT(x, digits) | (uint32_t)BL_SIX_FLIPS(digits) << (x)
#define BL_FOUR_FLIP_BIT(x, y, digits) | (uint32_t)BL_FOUR_FLIPS(digits) << (y)
#define BL_SIXES_THAT_FLIP (0 BL_EACH_SIX(BL_SIX_FLIP_BIT))
#define BL_FOURS_THAT_FLIP (0 BL_EACH_FOUR(BL_FOUR_FLIP_BIT, 0))

/*
 * A bit for each sub-block that ends positive, or negative: those with more ones than zeros, or
 * fewer, and one balanced block each. The others change nothing.
 */
#define BL_SIXES_TO_PLUS (UINT64_C(0xFEE8E880E8808000) | UINT64_C(1) << BL_WIRE6(000111))
#define BL_SIXES_TO_MINUS (UINT64_C(0x000101170117177F) | UINT64_C(1) << BL_WIRE6(111000))
enum {
    BL_FOURS_TO_PLUS = 0xE880 | 1 << BL_WIRE4(0011),
    BL_FOURS_TO_MINUS = 0x0117 | 1 << BL_WIRE4(1100)
};

#endif
