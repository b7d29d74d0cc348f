/* What stands in for the kernel under `bitlane exec`: a linux-host's devices and timers. */
#ifndef BL_EXEC_HOST_H
#define BL_EXEC_HOST_H

#include <errno.h>
#include <sys/types.h>

#include "exec/files.h"
#include "exec/gpio_lines.h"
#include "exec/i2c_dev.h"
#include "exec/spidev.h"
#include "exec/timers.h"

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
void bl_exec_start_host(struct host *host, struct bl_part *part, struct exec_clock *clock,
                        pid_t ancestor);
void bl_exec_free_host(struct host *host);

struct bl_handle *bl_exec_host_pin(const struct host *host, const char *row, uint32_t member,
                                   uint32_t bit);

/* Lets time pass within a call. Edges are still seen. */
void bl_exec_host_wait(struct host *host, bl_time duration);

/* Shows programs the board's time, unless they have read the clock further. Gives the later. */
bl_time bl_exec_publish_time(const struct host *host);

/* Carries out any request but a wait. Gives the result, or minus an errno. */
int64_t bl_exec_carry_out(struct host *host, const struct caller *caller,
                          const struct exec_request *request);

#endif
