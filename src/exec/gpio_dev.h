/*
 * /dev/gpiochip0 and the files of its line requests, as linux/gpio.h and the kernel's
 * Documentation/userspace-api/gpio describe them. Version 1 is translated into version 2.
 */
#ifndef BL_EXEC_GPIO_DEV_H
#define BL_EXEC_GPIO_DEV_H

#include "exec/gpio_lines.h"

extern const struct file_kind bl_exec_gpio_chip_file;

/* Queues an event for the line's owner. */
void bl_exec_report_edge(struct host *host, struct gpio_line *line, bool is_rising, bl_time time);

/* Between the chip's file and those of its requests. */

/* GPIO_V2_GET_LINE_IOCTL, GPIO_GET_LINEHANDLE_IOCTL or GPIO_GET_LINEEVENT_IOCTL. */
int64_t bl_exec_request_lines(const struct ioctl_call *call);

/* Tells those who watch the line's information. `change` is a GPIO_V2_LINE_CHANGED_ value. */
void bl_exec_announce_change(struct host *host, uint32_t offset, uint32_t change);

#endif
