/* The general instruments: clocks, words, bits, glue, pictures and recordings. */
#ifndef BL_PARTS_INSTRUMENTS_INSTRUMENTS_H
#define BL_PARTS_INSTRUMENTS_INSTRUMENTS_H

#include "kit/kit.h"
#include "kit/levels.h"

extern const struct bl_part_type bl_clock_type;
extern const struct bl_part_type bl_word_source_type;
extern const struct bl_part_type bl_word_sink_type;
extern const struct bl_part_type bl_bit_source_type;
extern const struct bl_part_type bl_bit_sink_type;
extern const struct bl_part_type bl_gate_type;
extern const struct bl_part_type bl_flip_flop_type;
extern const struct bl_part_type bl_register_type;
extern const struct bl_part_type bl_multiplexer_type;
extern const struct bl_part_type bl_tri_state_type;
extern const struct bl_part_type bl_picture_source_type;
extern const struct bl_part_type bl_picture_sink_type;
extern const struct bl_part_type bl_capture_type;
extern const struct bl_part_type bl_rtl_type;

#endif
