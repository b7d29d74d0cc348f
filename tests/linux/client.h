/* For the programs that run under `bitlane exec`, on the board of tests/support/linux.py. */
#ifndef CLIENT_H
#define CLIENT_H

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define CHECK(condition)                                                             \
    do {                                                                             \
        if (!(condition)) {                                                          \
            printf("%s:%d: %s (errno %d)\n", __FILE__, __LINE__, #condition, errno); \
            exit(1);                                                                 \
        }                                                                            \
    } while (0)

#define FAILS(call, number) CHECK((call) == -1 && errno == (number))

static inline int64_t now_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* The call takes this long, and up to 20 us more for the calls around it. */
#define TAKES(us, statement)                          \
    do {                                              \
        const int64_t began = now_us();               \
        statement;                                    \
        const int64_t late = now_us() - began - (us); \
        CHECK(late >= 0 && late <= 20);               \
    } while (0)

#endif
