/* The first pass over a Touchstone file: what its header says, and its numbers line by line. */
#ifndef BL_FILES_TOUCHSTONE_SCAN_H
#define BL_FILES_TOUCHSTONE_SCAN_H

#include "base/array.h"
#include "files/touchstone.h"

enum bl_touchstone_format { BL_FORMAT_MA, BL_FORMAT_DB, BL_FORMAT_RI };
enum bl_touchstone_shape { BL_SHAPE_FULL, BL_SHAPE_LOWER, BL_SHAPE_UPPER };

struct bl_touchstone_line {
    uint32_t number;
    uint32_t count; /* of the numbers on it */
};

/* One entry of [Mixed-Mode Order]: 'D' or 'C' with two ports, or 'S' with one. */
struct bl_touchstone_mode {
    char kind;
    uint32_t ports[2];
};

struct bl_touchstone_scan {
    bool version_2;
    double hertz_per_unit;
    char parameter; /* 'S', 'Y' or 'Z' */
    enum bl_touchstone_format format;
    enum bl_touchstone_shape shape;
    bool s12_first;
    size_t ports;  /* 0 where the header does not say */
    size_t points; /* likewise */
    size_t ohm_count;
    double ohms[BL_TOUCHSTONE_PORT_LIMIT];
    size_t mode_count;
    struct bl_touchstone_mode modes[BL_TOUCHSTONE_PORT_LIMIT];
    BL_ARRAY(double) numbers;
    bool is_not_renormalised; /* a comment says so */
    /* The numbers of each "! Port Impedance" comment, with the lines that continue it. */
    BL_ARRAY(double) impedances;
    BL_ARRAY(struct bl_touchstone_line) impedance_comments;
    BL_ARRAY(struct bl_touchstone_line) lines;
};

/* The caller frees the scan, whatever the result. */
bool bl_touchstone_scan(const char *path, struct bl_touchstone_scan *scan, struct bl_error *error);
void bl_touchstone_scan_free(struct bl_touchstone_scan *scan);

#endif
