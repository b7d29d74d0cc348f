/* An adaptive cable equaliser: the inverse of as much coax as the channel seems to have. */
#ifndef BL_SI_CABLE_EQUALISER_H
#define BL_SI_CABLE_EQUALISER_H

#include "si/link.h"

enum { BL_LONGEST_CABLE_REACH = 800 };

/* Metres of coax at 270 Mb/s, 1.485 Gb/s and 2.97 Gb/s. */
struct bl_cable_reaches {
    double sd, hd, three_g;
};

double bl_cable_reach_at(struct bl_cable_reaches reaches, double bit_rate);

/* A receiver that is clean up to `reach` metres from a driver of 800 mV. With 0 it is bypassed. */
struct bl_link_receiver bl_cable_equaliser(double reach, double bit_rate);

/* The length that the link's receiver settles on. */
double bl_cable_equaliser_metres(const struct bl_link *link);

double complex bl_cable_equaliser_gain(double metres, double bit_rate, double hertz);

#endif
