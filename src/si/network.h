/* One path through a Touchstone file, as a two-port that is known at every frequency. */
#ifndef BL_SI_NETWORK_H
#define BL_SI_NETWORK_H

#include "files/touchstone.h"
#include "si/channel.h"

struct bl_two_port {
    double complex s11, s21, s12, s22;
};

struct bl_polar {
    double size;
    double phase; /* unwrapped */
};

struct bl_network {
    double lowest; /* the file's own first frequency */
    size_t points; /* from DC */
    double *hertz;
    struct bl_polar (*values)[4];
};

/* Needs two points or more, and ports that the file has. False when memory runs out. */
bool bl_network_init(struct bl_network *network, const struct bl_touchstone *file,
                     struct bl_ports ports);
void bl_network_free(struct bl_network *network);
struct bl_two_port bl_network_at(const struct bl_network *network, double hertz);

/* The largest voltage gain for a signal into either end, and the frequency that has it. */
double bl_network_peak_gain(const struct bl_network *network, double *hertz);

/*
 * The group delay of S21 in seconds, averaged over the file by the power that gets through. That is
 * the middle of the impulse response's energy, and a stop band's noisy phase does not move it.
 */
double bl_network_delay(const struct bl_network *network);

enum bl_pairing {
    BL_PAIRING_FOUND,
    BL_PAIRING_MIXED_MODE, /* a 4-port that seems to hold D1 D2 C1 C2 without saying so */
    BL_PAIRING_UNCLEAR     /* `ports` is left as it was */
};

enum bl_pairing bl_find_pairing(const struct bl_touchstone *file, struct bl_ports *ports);

#endif
