/* Which ball of each chip's package has which signal, as far as its datasheet says. */
#ifndef BL_PARTS_CHIPS_BALLS_H
#define BL_PARTS_CHIPS_BALLS_H

#include <stdbool.h>

/* A walk over one chip's balls. */
struct bl_balls {
    char ball[12]; /* "C1" */
    char name[24]; /* "TXDA3", "VCC", or with its sign for the leg of a pair: "RI-" */
    const char *rest;
    char row[4];
    long column;
};

/* Before the first. A type with no known package has none. */
struct bl_balls bl_balls_of(const char *type);
bool bl_balls_next(struct bl_balls *balls);

/* Walks on to the pin of that name, or to the true leg of that pair. */
bool bl_balls_find(struct bl_balls *balls, const char *pin);

#endif
