/* The chip's own file, which describes the lines. */
#include <stdio.h>

#include "exec/gpio_dev.h"
#include "exec/host.h"

enum { MOST_CHANGES = 32 };

struct watcher {
    uint64_t lines;
    uint32_t version; /* of its first watch, which later ones must share */
};

static struct gpio_v2_line_info describe(const struct host *host, uint32_t offset)
{
    const struct gpio_line *line = &host->gpio.lines[offset];
    struct gpio_v2_line_info info = {
        .offset = offset, .flags = line->flags | (line->owner ? GPIO_V2_LINE_FLAG_USED : 0)};
    snprintf(info.name, sizeof info.name, "GPIO%u", offset);
    memcpy(info.consumer, line->consumer, sizeof info.consumer);
    if (line->debounce_us) {
        info.attrs[0].id = GPIO_V2_LINE_ATTR_ID_DEBOUNCE;
        info.attrs[0].debounce_period_us = line->debounce_us;
        info.num_attrs = 1;
    }
    return info;
}

static struct gpioline_info in_version_1(struct gpio_v2_line_info info)
{
    static const uint32_t flags[][2] = {
        {GPIO_V2_LINE_FLAG_USED, GPIOLINE_FLAG_KERNEL},
        {GPIO_V2_LINE_FLAG_OUTPUT, GPIOLINE_FLAG_IS_OUT},
        {GPIO_V2_LINE_FLAG_ACTIVE_LOW, GPIOLINE_FLAG_ACTIVE_LOW},
        {GPIO_V2_LINE_FLAG_OPEN_DRAIN, GPIOLINE_FLAG_OPEN_DRAIN},
        {GPIO_V2_LINE_FLAG_OPEN_SOURCE, GPIOLINE_FLAG_OPEN_SOURCE},
        {GPIO_V2_LINE_FLAG_BIAS_PULL_UP, GPIOLINE_FLAG_BIAS_PULL_UP},
        {GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN, GPIOLINE_FLAG_BIAS_PULL_DOWN},
        {GPIO_V2_LINE_FLAG_BIAS_DISABLED, GPIOLINE_FLAG_BIAS_DISABLE},
    };
    struct gpioline_info old = {.line_offset = info.offset};
    memcpy(old.name, info.name, sizeof old.name);
    memcpy(old.consumer, info.consumer, sizeof old.consumer);
    for (size_t i = 0; i < BL_COUNT(flags); i++)
        old.flags |= info.flags & flags[i][0] ? flags[i][1] : 0;
    return old;
}

void bl_exec_announce_change(struct host *host, uint32_t offset, uint32_t change)
{
    for (size_t i = 0; i < host->files.count; i++) {
        struct file *file = host->files.items[i];
        const struct watcher *watcher = file->state;
        if (file->kind != &bl_exec_gpio_chip_file || !(watcher->lines >> offset & 1))
            continue;
        const struct gpio_v2_line_info_changed event = {
            describe(host, offset), (uint64_t)(bl_sim_now(host->sim) / BL_NS), change};
        const struct gpioline_info_changed old = {in_version_1(event.info), event.timestamp_ns,
                                                  change};
        bl_exec_queue_record(host, file, watcher->version == 1 ? (const void *)&old : &event,
                             MOST_CHANGES, false);
    }
}

static int64_t watch_line(struct file *file, uint32_t offset, uint32_t version)
{
    struct watcher *watcher = file->state;
    if (watcher->version && watcher->version != version)
        return -EPERM;
    watcher->version = version;
    file->record_size = version == 1 ? sizeof(struct gpioline_info_changed)
                                     : sizeof(struct gpio_v2_line_info_changed);
    if (watcher->lines >> offset & 1)
        return -EBUSY;
    watcher->lines |= UINT64_C(1) << offset;
    return 0;
}

static int64_t unwatch_line(const struct ioctl_call *call)
{
    struct watcher *watcher = call->file->state;
    uint32_t offset;
    if (!fetch_argument(call, &offset, sizeof offset))
        return -EFAULT;
    if (offset >= BL_LINUX_LINES)
        return -EINVAL;
    if (!(watcher->lines >> offset & 1))
        return -EBUSY;
    watcher->lines &= ~(UINT64_C(1) << offset);
    return 0;
}

static int64_t give_line_info(const struct ioctl_call *call, uint32_t version, bool watches)
{
    static const struct gpio_v2_line_info blank;
    struct gpio_v2_line_info info = {0};
    if (!(version == 1 ? fetch_argument(call, &info.offset, sizeof info.offset)
                       : fetch_argument(call, &info, sizeof info)))
        return -EFAULT;
    if (info.offset >= BL_LINUX_LINES ||
        memcmp(info.padding, blank.padding, sizeof info.padding) != 0)
        return -EINVAL;
    const int64_t result = watches ? watch_line(call->file, info.offset, version) : 0;
    if (result)
        return result;
    info = describe(call->host, info.offset);
    const struct gpioline_info old = in_version_1(info);
    return version == 1 ? store_argument(call, &old, sizeof old)
                        : store_argument(call, &info, sizeof info);
}

static int64_t control(const struct ioctl_call *call)
{
    static const struct gpiochip_info chip = {"gpiochip0", "bitlane", BL_LINUX_LINES};
    switch (call->command) {
    case GPIO_GET_CHIPINFO_IOCTL:
        return store_argument(call, &chip, sizeof chip);
    case GPIO_GET_LINEINFO_IOCTL:
    case GPIO_GET_LINEINFO_WATCH_IOCTL:
        return give_line_info(call, 1, call->command == GPIO_GET_LINEINFO_WATCH_IOCTL);
    case GPIO_V2_GET_LINEINFO_IOCTL:
    case GPIO_V2_GET_LINEINFO_WATCH_IOCTL:
        return give_line_info(call, 2, call->command == GPIO_V2_GET_LINEINFO_WATCH_IOCTL);
    case GPIO_GET_LINEINFO_UNWATCH_IOCTL:
        return unwatch_line(call);
    case GPIO_GET_LINEHANDLE_IOCTL:
    case GPIO_GET_LINEEVENT_IOCTL:
    case GPIO_V2_GET_LINE_IOCTL:
        return bl_exec_request_lines(call);
    default:
        return -EINVAL;
    }
}

const struct file_kind bl_exec_gpio_chip_file = {sizeof(struct watcher), control};
