#include "exec/gpio_lines.h"

#include "exec/gpio_dev.h"
#include "exec/host.h"

void bl_exec_start_gpio(struct host *host)
{
    host->gpio.latency = bl_option(host->part, "interrupt_time")->integer;
    for (uint32_t i = 0; i < BL_LINUX_LINES; i++)
        host->gpio.lines[i] = (struct gpio_line){.handle = bl_exec_host_pin(host, "GPIO", 0, i),
                                                 .flags = GPIO_V2_LINE_FLAG_INPUT};
}

static bool is_active_low(const struct gpio_line *line)
{
    return line->flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW;
}

/* The engine reads a floating pin as low, so its edge watches would miss what a pull-up does. */
static bool is_sampled(const struct gpio_line *line)
{
    return line->flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP;
}

static bool level_of(const struct gpio_line *line)
{
    const struct bl_reading reading = bl_handle_read(line->handle);
    return reading.value || (reading.floating && line->flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP);
}

bool bl_exec_read_line(const struct gpio_line *line)
{
    return (line->debounce_us ? line->debounced_level : level_of(line)) != is_active_low(line);
}

void bl_exec_write_line(const struct gpio_line *line, bool value)
{
    const bool high = value != is_active_low(line);
    if (line->flags & (high ? GPIO_V2_LINE_FLAG_OPEN_DRAIN : GPIO_V2_LINE_FLAG_OPEN_SOURCE))
        bl_handle_drive(line->handle, (struct bl_level){0});
    else
        bl_handle_write(line->handle, high);
}

static void stop_watching(struct host *host, struct gpio_line *line)
{
    bl_edge_watch_stop(&line->watches[false]);
    bl_edge_watch_stop(&line->watches[true]);
    host->gpio.watched_count -= line->is_watched;
    line->is_watched = false;
}

static void start_watching(struct host *host, struct gpio_line *line)
{
    line->is_watched = true;
    line->sampled_level = line->debounced_level = level_of(line);
    line->settles_at = BL_NEVER;
    if (!is_sampled(line)) {
        bl_edge_watch_start(&line->watches[false], line->handle, false, true);
        bl_edge_watch_start(&line->watches[true], line->handle, true, false);
    }
    host->gpio.watched_count++;
    host->gpio.next_look = bl_sim_now(host->sim);
}

void bl_exec_configure_line(struct host *host, struct gpio_line *line, struct line_setting setting)
{
    stop_watching(host, line);
    const bool was_output = line->flags & GPIO_V2_LINE_FLAG_OUTPUT;
    const uint64_t kept = setting.flags & DIRECTION_FLAGS ? 0 : line->flags & DIRECTION_FLAGS;
    line->flags = setting.flags | kept;
    line->debounce_us = setting.debounce_us;
    if (setting.flags & GPIO_V2_LINE_FLAG_OUTPUT)
        bl_exec_write_line(line, setting.value);
    else if (setting.flags & GPIO_V2_LINE_FLAG_INPUT && was_output)
        bl_handle_drive(line->handle, (struct bl_level){0});
    if (setting.flags & EDGE_FLAGS || setting.debounce_us)
        start_watching(host, line);
}

void bl_exec_release_line(struct host *host, struct gpio_line *line)
{
    stop_watching(host, line);
    *line = (struct gpio_line){.handle = line->handle, .flags = line->flags & DIRECTION_FLAGS};
}

static void report_if_wanted(struct host *host, struct gpio_line *line, bool level, bl_time time)
{
    const bool is_rising = level != is_active_low(line);
    if (line->flags & (is_rising ? GPIO_V2_LINE_FLAG_EDGE_RISING : GPIO_V2_LINE_FLAG_EDGE_FALLING))
        bl_exec_report_edge(host, line, is_rising, time);
}

static void take_edge(struct host *host, struct gpio_line *line, bool level, bl_time time)
{
    if (line->debounce_us)
        line->settles_at = BL_MAX(time + line->debounce_us * BL_US, bl_sim_now(host->sim));
    else
        report_if_wanted(host, line, level, time);
}

/* Each of these two gives the time at which to call it again. */
static bl_time follow_watch(struct host *host, struct gpio_line *line, bool level)
{
    struct bl_edge_watch *watch = &line->watches[level];
    const bl_time latency = host->gpio.latency;
    const bl_time edge = bl_edge_watch_seen(watch);
    if (edge != BL_NEVER) {
        if (edge + latency > bl_sim_now(host->sim))
            return edge + latency;
        bl_edge_watch_clear(watch);
        take_edge(host, line, level, edge);
    }
    return BL_MIN(bl_edge_watch_earliest(watch, latency), BL_TIME_LIMIT) + latency;
}

static bl_time take_sample(struct host *host, struct gpio_line *line)
{
    const bl_time now = bl_sim_now(host->sim);
    const bl_time period = host->gpio.latency;
    if (now % period)
        return now - now % period + period;
    if (level_of(line) != line->sampled_level) {
        line->sampled_level = !line->sampled_level;
        take_edge(host, line, line->sampled_level, now);
    }
    return now + bl_sim_next_look(host->sim, line->handle, period);
}

static bl_time look_at_line(struct host *host, struct gpio_line *line)
{
    bl_time next = is_sampled(line) ? take_sample(host, line) : follow_watch(host, line, false);
    if (!is_sampled(line)) {
        const bl_time for_rises = follow_watch(host, line, true);
        next = BL_MIN(next, for_rises);
    }
    if (line->settles_at <= bl_sim_now(host->sim)) {
        line->settles_at = BL_NEVER;
        if (level_of(line) != line->debounced_level) {
            line->debounced_level = !line->debounced_level;
            report_if_wanted(host, line, line->debounced_level, bl_sim_now(host->sim));
        }
    }
    return BL_MIN(next, line->settles_at);
}

void bl_exec_look_at_lines(struct host *host)
{
    struct gpio_chip *chip = &host->gpio;
    if (bl_exec_next_look_at_lines(host) > bl_sim_now(host->sim))
        return;
    chip->next_look = BL_NEVER;
    for (uint32_t i = 0; i < BL_LINUX_LINES; i++) {
        const bl_time next =
            chip->lines[i].is_watched ? look_at_line(host, &chip->lines[i]) : BL_NEVER;
        chip->next_look = BL_MIN(chip->next_look, next);
    }
}

/* Whatever a program or the script has done to the board since the last look may cause an edge. */
bl_time bl_exec_next_look_at_lines(struct host *host)
{
    struct gpio_chip *chip = &host->gpio;
    if (!chip->watched_count)
        return BL_NEVER;
    const bl_time disturbed_at = bl_sim_take_disturbance(host->sim, BL_LINUX_WATCHER);
    if (disturbed_at != BL_NEVER)
        chip->next_look =
            BL_MIN(chip->next_look, disturbed_at - disturbed_at % chip->latency + chip->latency);
    return chip->next_look;
}
