/* The file that holds some lines: a request of version 2, or a handle or event file of version 1.
 */
#include <stddef.h>

#include "exec/gpio_dev.h"
#include "exec/host.h"

#define DRIVE_FLAGS (GPIO_V2_LINE_FLAG_OPEN_DRAIN | GPIO_V2_LINE_FLAG_OPEN_SOURCE)
#define BIAS_FLAGS                                                       \
    (GPIO_V2_LINE_FLAG_BIAS_PULL_UP | GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN | \
     GPIO_V2_LINE_FLAG_BIAS_DISABLED)
#define KNOWN_FLAGS                                                                           \
    (GPIO_V2_LINE_FLAG_ACTIVE_LOW | DIRECTION_FLAGS | EDGE_FLAGS | DRIVE_FLAGS | BIAS_FLAGS | \
     GPIO_V2_LINE_FLAG_EVENT_CLOCK_REALTIME | HARDWARE_STAMP_FLAG)

/* GPIO_V2_LINE_FLAG_EVENT_CLOCK_HTE, which headers before Linux 5.19 lack. */
#define HARDWARE_STAMP_FLAG (UINT64_C(1) << 12)

enum { EVENTS_FOR_A_LINE = 16, MOST_EVENTS = GPIO_V2_LINES_MAX * EVENTS_FOR_A_LINE };

struct request {
    uint32_t made_by; /* the ioctl */
    uint32_t count;
    uint32_t offsets[GPIO_V2_LINES_MAX];
    size_t most_events;
    uint32_t edge_count;
};

static struct gpio_line *line_of(struct host *host, const struct request *request, uint32_t index)
{
    return &host->gpio.lines[request->offsets[index]];
}

void bl_exec_report_edge(struct host *host, struct gpio_line *line, bool is_rising, bl_time time)
{
    struct request *request = line->owner->state;
    const bool on_calendar = line->flags & GPIO_V2_LINE_FLAG_EVENT_CLOCK_REALTIME;
    const struct gpio_v2_line_event event = {
        .timestamp_ns = (uint64_t)(time / BL_NS + (on_calendar ? host->clock->epoch_ns : 0)),
        .id = is_rising ? GPIO_V2_LINE_EVENT_RISING_EDGE : GPIO_V2_LINE_EVENT_FALLING_EDGE,
        .offset = (uint32_t)(line - host->gpio.lines),
        .seqno = ++request->edge_count,
        .line_seqno = ++line->edge_count};
    struct gpioevent_data old;
    memset(&old, 0, sizeof old);
    old.timestamp = event.timestamp_ns;
    old.id = is_rising ? GPIOEVENT_EVENT_RISING_EDGE : GPIOEVENT_EVENT_FALLING_EDGE;
    const bool is_new = request->made_by == GPIO_V2_GET_LINE_IOCTL;
    bl_exec_queue_record(host, line->owner, is_new ? (const void *)&event : &old,
                         request->most_events, is_new);
}

static bool is_zero(const void *memory, size_t size)
{
    const uint8_t *bytes = memory;
    while (size && !bytes[size - 1])
        size--;
    return size == 0;
}

static bool has_several(uint64_t flags)
{
    return flags & (flags - 1);
}

/* Of several attributes for a line, the first counts. */
static const struct gpio_v2_line_attribute *attribute(const struct gpio_v2_line_config *config,
                                                      uint32_t index, uint32_t id)
{
    for (uint32_t i = 0; i < config->num_attrs; i++) {
        if (config->attrs[i].attr.id == id && config->attrs[i].mask >> index & 1)
            return &config->attrs[i].attr;
    }
    return NULL;
}

static struct line_setting setting_of(const struct gpio_v2_line_config *config, uint32_t index)
{
    const struct gpio_v2_line_attribute *flags =
        attribute(config, index, GPIO_V2_LINE_ATTR_ID_FLAGS);
    const struct gpio_v2_line_attribute *debounce =
        attribute(config, index, GPIO_V2_LINE_ATTR_ID_DEBOUNCE);
    const struct gpio_v2_line_attribute *values =
        attribute(config, index, GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES);
    return (struct line_setting){flags ? flags->flags : config->flags,
                                 debounce ? debounce->debounce_period_us : 0,
                                 values && values->values >> index & 1};
}

static int64_t check_config(const struct gpio_v2_line_config *config, uint32_t count)
{
    if (config->num_attrs > GPIO_V2_LINE_NUM_ATTRS_MAX ||
        !is_zero(config->padding, sizeof config->padding))
        return -EINVAL;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t flags = setting_of(config, i).flags;
        const bool needs_input =
            flags & EDGE_FLAGS || attribute(config, i, GPIO_V2_LINE_ATTR_ID_DEBOUNCE);
        if (flags & ~KNOWN_FLAGS || has_several(flags & DIRECTION_FLAGS) ||
            has_several(flags & DRIVE_FLAGS) || has_several(flags & BIAS_FLAGS) ||
            (needs_input && !(flags & GPIO_V2_LINE_FLAG_INPUT)) ||
            (flags & DRIVE_FLAGS && !(flags & GPIO_V2_LINE_FLAG_OUTPUT)) ||
            (flags & BIAS_FLAGS && !(flags & DIRECTION_FLAGS)))
            return -EINVAL;
        if (flags & HARDWARE_STAMP_FLAG)
            return -EOPNOTSUPP;
    }
    return 0;
}

static uint64_t pack_values(const uint8_t values[GPIOHANDLES_MAX])
{
    uint64_t bits = 0;
    for (uint32_t i = 0; i < GPIOHANDLES_MAX; i++)
        bits |= (uint64_t)(values[i] != 0) << i;
    return bits;
}

/* A flag that version 1 does not have becomes one that check_config() refuses. */
static struct gpio_v2_line_config from_version_1(uint32_t old_flags, uint64_t values)
{
    static const uint32_t flags[][2] = {
        {GPIOHANDLE_REQUEST_INPUT, GPIO_V2_LINE_FLAG_INPUT},
        {GPIOHANDLE_REQUEST_OUTPUT, GPIO_V2_LINE_FLAG_OUTPUT},
        {GPIOHANDLE_REQUEST_ACTIVE_LOW, GPIO_V2_LINE_FLAG_ACTIVE_LOW},
        {GPIOHANDLE_REQUEST_OPEN_DRAIN, GPIO_V2_LINE_FLAG_OPEN_DRAIN},
        {GPIOHANDLE_REQUEST_OPEN_SOURCE, GPIO_V2_LINE_FLAG_OPEN_SOURCE},
        {GPIOHANDLE_REQUEST_BIAS_PULL_UP, GPIO_V2_LINE_FLAG_BIAS_PULL_UP},
        {GPIOHANDLE_REQUEST_BIAS_PULL_DOWN, GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN},
        {GPIOHANDLE_REQUEST_BIAS_DISABLE, GPIO_V2_LINE_FLAG_BIAS_DISABLED},
    };
    struct gpio_v2_line_config config = {
        .num_attrs = 1,
        .attrs = {{{.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = values}, UINT64_MAX}}};
    for (size_t i = 0; i < BL_COUNT(flags); i++) {
        config.flags |= old_flags & flags[i][0] ? flags[i][1] : 0;
        old_flags &= ~flags[i][0];
    }
    config.flags |= old_flags ? GPIO_V2_LINE_FLAG_USED : 0;
    return config;
}

static int64_t reconfigure(const struct ioctl_call *call, const struct gpio_v2_line_config *config)
{
    const struct request *request = call->file->state;
    const int64_t result = check_config(config, request->count);
    for (uint32_t i = 0; result == 0 && i < request->count; i++) {
        const struct line_setting setting = setting_of(config, i);
        if (!(setting.flags & DIRECTION_FLAGS))
            continue;
        bl_exec_configure_line(call->host, line_of(call->host, request, i), setting);
        bl_exec_announce_change(call->host, request->offsets[i], GPIO_V2_LINE_CHANGED_CONFIG);
    }
    return result;
}

static uint64_t get_values(const struct ioctl_call *call, uint64_t mask)
{
    const struct request *request = call->file->state;
    uint64_t bits = 0;
    for (uint32_t i = 0; i < request->count; i++)
        bits |= (uint64_t)(mask >> i & 1 && bl_exec_read_line(line_of(call->host, request, i)))
                << i;
    return bits;
}

static int64_t set_values(const struct ioctl_call *call, uint64_t bits, uint64_t mask)
{
    const struct request *request = call->file->state;
    for (uint32_t i = 0; i < request->count; i++) {
        if (mask >> i & 1 && !(line_of(call->host, request, i)->flags & GPIO_V2_LINE_FLAG_OUTPUT))
            return -EPERM;
    }
    for (uint32_t i = 0; i < request->count; i++) {
        if (mask >> i & 1)
            bl_exec_write_line(line_of(call->host, request, i), bits >> i & 1);
    }
    return 0;
}

static int64_t control_version_2(const struct ioctl_call *call)
{
    const struct request *request = call->file->state;
    struct gpio_v2_line_config config;
    struct gpio_v2_line_values values;
    if (call->command == GPIO_V2_LINE_SET_CONFIG_IOCTL)
        return fetch_argument(call, &config, sizeof config) ? reconfigure(call, &config) : -EFAULT;
    if (call->command != GPIO_V2_LINE_GET_VALUES_IOCTL &&
        call->command != GPIO_V2_LINE_SET_VALUES_IOCTL)
        return -EINVAL;
    if (!fetch_argument(call, &values, sizeof values))
        return -EFAULT;
    if (!(values.mask & ((UINT64_C(1) << request->count) - 1)))
        return -EINVAL;
    if (call->command == GPIO_V2_LINE_SET_VALUES_IOCTL)
        return set_values(call, values.bits, values.mask);
    values.bits = get_values(call, values.mask);
    return store_argument(call, &values, sizeof values);
}

static int64_t control_version_1(const struct ioctl_call *call)
{
    const struct request *request = call->file->state;
    struct gpiohandle_data data;
    struct gpiohandle_config old;
    if (call->command == GPIOHANDLE_GET_LINE_VALUES_IOCTL) {
        const uint64_t bits = get_values(call, UINT64_MAX);
        for (uint32_t i = 0; i < GPIOHANDLES_MAX; i++)
            data.values[i] = bits >> i & 1;
        return store_argument(call, &data, sizeof data);
    }
    if (request->made_by == GPIO_GET_LINEEVENT_IOCTL)
        return -EINVAL;
    if (call->command == GPIOHANDLE_SET_LINE_VALUES_IOCTL)
        return fetch_argument(call, &data, sizeof data)
                   ? set_values(call, pack_values(data.values), UINT64_MAX)
                   : -EFAULT;
    if (call->command != GPIOHANDLE_SET_CONFIG_IOCTL)
        return -EINVAL;
    if (!fetch_argument(call, &old, sizeof old))
        return -EFAULT;
    const struct gpio_v2_line_config config =
        from_version_1(old.flags, pack_values(old.default_values));
    return config.flags & DIRECTION_FLAGS ? reconfigure(call, &config) : -EINVAL;
}

static int64_t control(const struct ioctl_call *call)
{
    const struct request *request = call->file->state;
    return request->made_by == GPIO_V2_GET_LINE_IOCTL ? control_version_2(call)
                                                      : control_version_1(call);
}

static void release_lines(struct host *host, struct file *file)
{
    const struct request *request = file->state;
    for (uint32_t i = 0; i < request->count; i++) {
        bl_exec_release_line(host, line_of(host, request, i));
        bl_exec_announce_change(host, request->offsets[i], GPIO_V2_LINE_CHANGED_RELEASED);
    }
}

static const struct file_kind request_file = {sizeof(struct request), control,
                                              .close = release_lines};

static int64_t check_request(const struct host *host, const struct gpio_v2_line_request *asked)
{
    if (!asked->num_lines || asked->num_lines > GPIO_V2_LINES_MAX ||
        !is_zero(asked->padding, sizeof asked->padding))
        return -EINVAL;
    const int64_t result = check_config(&asked->config, asked->num_lines);
    uint64_t taken = 0;
    for (uint32_t i = 0; result == 0 && i < asked->num_lines; i++) {
        const uint32_t offset = asked->offsets[i];
        if (offset >= BL_LINUX_LINES)
            return -EINVAL;
        if (host->gpio.lines[offset].owner || taken >> offset & 1)
            return -EBUSY;
        taken |= UINT64_C(1) << offset;
    }
    return result;
}

/* The kernel's queues hold a power of two. */
static size_t queue_length(const struct gpio_v2_line_request *asked)
{
    const size_t wanted =
        asked->event_buffer_size ? asked->event_buffer_size : asked->num_lines * EVENTS_FOR_A_LINE;
    size_t length = 2;
    while (length < wanted && length < MOST_EVENTS)
        length *= 2;
    return length;
}

/* `fd_offset` is the place of the member `fd` in the struct that the caller really gave. */
static int64_t grant(const struct ioctl_call *call, const struct gpio_v2_line_request *asked,
                     size_t fd_offset)
{
    const int64_t result = check_request(call->host, asked);
    struct file *file = result ? NULL : bl_exec_new_file(call->host, &request_file, 0);
    if (!file)
        return result ? result : -ENFILE;
    /* A handle cannot be read at all, so no buffer is long enough. */
    file->record_size = call->command == GPIO_V2_GET_LINE_IOCTL ? sizeof(struct gpio_v2_line_event)
                        : call->command == GPIO_GET_LINEEVENT_IOCTL ? sizeof(struct gpioevent_data)
                                                                    : SIZE_MAX;
    struct request *request = file->state;
    *request =
        (struct request){call->command, asked->num_lines, .most_events = queue_length(asked)};
    for (uint32_t i = 0; i < request->count; i++) {
        request->offsets[i] = asked->offsets[i];
        struct gpio_line *line = line_of(call->host, request, i);
        line->owner = file;
        snprintf(line->consumer, sizeof line->consumer, "%.31s",
                 *asked->consumer ? asked->consumer : "?");
        bl_exec_configure_line(call->host, line, setting_of(&asked->config, i));
        bl_exec_announce_change(call->host, request->offsets[i], GPIO_V2_LINE_CHANGED_REQUESTED);
    }
    bl_exec_give_file(call->caller, file, call->argument + fd_offset);
    return 0;
}

static int64_t request_handle(const struct ioctl_call *call)
{
    struct gpiohandle_request old;
    if (!fetch_argument(call, &old, sizeof old))
        return -EFAULT;
    struct gpio_v2_line_request asked = {
        .config = from_version_1(old.flags, pack_values(old.default_values)),
        .num_lines = old.lines};
    memcpy(asked.offsets, old.lineoffsets, sizeof asked.offsets);
    memcpy(asked.consumer, old.consumer_label, sizeof asked.consumer);
    return grant(call, &asked, offsetof(struct gpiohandle_request, fd));
}

static int64_t request_events(const struct ioctl_call *call)
{
    struct gpioevent_request old;
    if (!fetch_argument(call, &old, sizeof old))
        return -EFAULT;
    if (old.eventflags & ~GPIOEVENT_REQUEST_BOTH_EDGES)
        return -EINVAL;
    struct gpio_v2_line_request asked = {
        .offsets = {old.lineoffset},
        .config = from_version_1(old.handleflags | GPIOHANDLE_REQUEST_INPUT, 0),
        .num_lines = 1};
    if (old.eventflags & GPIOEVENT_REQUEST_RISING_EDGE)
        asked.config.flags |= GPIO_V2_LINE_FLAG_EDGE_RISING;
    if (old.eventflags & GPIOEVENT_REQUEST_FALLING_EDGE)
        asked.config.flags |= GPIO_V2_LINE_FLAG_EDGE_FALLING;
    memcpy(asked.consumer, old.consumer_label, sizeof asked.consumer);
    return grant(call, &asked, offsetof(struct gpioevent_request, fd));
}

int64_t bl_exec_request_lines(const struct ioctl_call *call)
{
    if (call->command == GPIO_GET_LINEHANDLE_IOCTL)
        return request_handle(call);
    if (call->command == GPIO_GET_LINEEVENT_IOCTL)
        return request_events(call);
    struct gpio_v2_line_request asked;
    return fetch_argument(call, &asked, sizeof asked)
               ? grant(call, &asked, offsetof(struct gpio_v2_line_request, fd))
               : -EFAULT;
}
