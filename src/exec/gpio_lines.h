/* The GPIO lines themselves: direction, value, debouncing and edges. Flags are version 2's. */
#ifndef BL_EXEC_GPIO_LINES_H
#define BL_EXEC_GPIO_LINES_H

#include <linux/gpio.h>

#include "engine/sim.h"
#include "exec/files.h"
#include "parts/instruments/linux/linux_host.h"

#define DIRECTION_FLAGS (GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_OUTPUT)
#define EDGE_FLAGS (GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING)

struct line_setting {
    uint64_t flags; /* with no direction, the line keeps the one that it has */
    uint32_t debounce_us;
    bool value;
};

struct gpio_line {
    struct bl_handle *handle;
    struct file *owner; /* or NULL */
    char consumer[GPIO_MAX_NAME_SIZE];
    uint64_t flags;
    uint32_t debounce_us;
    uint32_t edge_count;

    /* While edges or debouncing are on. Levels are the pin's, whether or not it is active low. */
    bool is_watched;
    struct bl_edge_watch watches[2]; /* for falls and for rises */
    bool sampled_level;
    bool debounced_level;
    bl_time settles_at;
};

struct gpio_chip {
    struct gpio_line lines[BL_LINUX_LINES];
    uint32_t watched_count;
    bl_time latency;
    bl_time next_look;
};

void bl_exec_start_gpio(struct host *host);

void bl_exec_configure_line(struct host *host, struct gpio_line *line, struct line_setting setting);
void bl_exec_release_line(struct host *host, struct gpio_line *line);

/* True is active. */
bool bl_exec_read_line(const struct gpio_line *line);
void bl_exec_write_line(const struct gpio_line *line, bool value);

/* Time must not pass the first without a call of the second, which reports the edges. */
bl_time bl_exec_next_look_at_lines(struct host *host);
void bl_exec_look_at_lines(struct host *host);

#endif
