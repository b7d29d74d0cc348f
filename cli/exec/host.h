/* What stands in for the kernel under `bitlane exec`: a linux-host's devices and timers. */
#ifndef CLI_EXEC_HOST_H
#define CLI_EXEC_HOST_H

#include <errno.h>
#include <sys/types.h>

#include "files.h"
#include "gpio_lines.h"
#include "i2c_dev.h"
#include "spidev.h"
#include "timers.h"

struct host {
    struct bl_part *part;
    struct bl_sim *sim;
    struct exec_clock *clock;
    pid_t ancestor; /* of all the program's processes */
    BL_ARRAY(struct file *) files;
    struct spi_bus spi;
    struct i2c_bus i2c;
    struct gpio_chip gpio;
    struct timers timers;
    bool has_woken; /* a thread, since this was last cleared */
};

/* Takes the part's pins, and idles them. */
void start_host(struct host *host, struct bl_part *part, struct exec_clock *clock, pid_t ancestor);
void free_host(struct host *host);

struct bl_handle *host_pin(const struct host *host, const char *row, uint32_t member, uint32_t bit);

/* Lets time pass within a call. Edges are still seen. */
void host_wait(struct host *host, bl_time duration);

/* Shows programs the board's time, unless they have read the clock further. Gives the later. */
bl_time publish_time(const struct host *host);

/* Carries out any request but a wait. Gives the result, or minus an errno. */
int64_t carry_out(struct host *host, const struct caller *caller,
                  const struct exec_request *request);

#endif
