#include "exec/host.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/sysmacros.h>

#include "exec/gpio_dev.h"

struct bl_handle *bl_exec_host_pin(const struct host *host, const char *row, uint32_t member,
                                   uint32_t bit)
{
    return bl_sim_handle(host->sim, (struct bl_pin){bl_port(host->part, row, member), bit, 1});
}

void bl_exec_start_host(struct host *host, struct bl_part *part, struct exec_clock *clock,
                        pid_t ancestor)
{
    *host = (struct host){part, part->sim, clock, ancestor};
    clock->call_ns = (bl_option(part, "call_time")->integer + BL_NS - 1) / BL_NS;
    bl_exec_start_spi(host);
    bl_exec_start_i2c(host);
    bl_exec_start_gpio(host);
}

void bl_exec_free_host(struct host *host)
{
    while (host->files.count)
        bl_exec_close_file(host, host->files.items[0]);
    free(host->files.items);
    bl_exec_free_timers(&host->timers);
}

void bl_exec_host_wait(struct host *host, bl_time duration)
{
    const bl_time end = bl_sim_now(host->sim) + duration;
    for (bl_time due;
         !bl_sim_stopped(host->sim) && (due = bl_exec_next_look_at_lines(host)) <= end;) {
        bl_sim_wait(host->sim, due - bl_sim_now(host->sim));
        bl_exec_look_at_lines(host);
    }
    bl_sim_wait(host->sim, end - bl_sim_now(host->sim));
}

bl_time bl_exec_publish_time(const struct host *host)
{
    const int64_t now_ns = (bl_sim_now(host->sim) + BL_NS - 1) / BL_NS;
    int64_t shown_ns = host->clock->now_ns;
    while (shown_ns < now_ns &&
           !atomic_compare_exchange_weak(&host->clock->now_ns, &shown_ns, now_ns))
        continue;
    return BL_MIN(BL_MAX(shown_ns, now_ns), BL_TIME_LIMIT / BL_NS) * BL_NS;
}

static int64_t open_device(struct host *host, const struct caller *caller, dev_t device, int flags)
{
    const struct file_kind *kind = major(device) == EXEC_GPIO_MAJOR  ? &bl_exec_gpio_chip_file
                                   : major(device) == EXEC_I2C_MAJOR ? &bl_exec_i2c_file
                                                                     : &bl_exec_spi_file;
    if (minor(device) >= (kind == &bl_exec_spi_file ? BL_LINUX_SELECTS : 1))
        return -ENOENT;
    struct file *file = bl_exec_new_file(host, kind, device);
    if (!file)
        return -ENFILE;
    file->access = flags & O_ACCMODE;
    bl_exec_give_file(caller, file, 0);
    return 0;
}

static int64_t use_file(struct host *host, const struct caller *caller,
                        const struct exec_request *request)
{
    struct file *file = bl_exec_find_file(host, request->id);
    if (!file)
        return -ENODEV;
    if (request->kind == EXEC_READ)
        return bl_exec_read_file(host, caller, file, request->argument, request->number);
    if (request->kind == EXEC_WRITE)
        return bl_exec_write_file(host, caller, file, request->argument, request->number);
    const struct ioctl_call call = {host, caller, file, (uint32_t)request->number,
                                    request->argument};
    return file->kind->ioctl ? file->kind->ioctl(&call) : -ENOTTY;
}

int64_t bl_exec_carry_out(struct host *host, const struct caller *caller,
                          const struct exec_request *request)
{
    switch (request->kind) {
    case EXEC_SYNC:
        return 0;
    case EXEC_OPEN:
        return open_device(host, caller, request->number, (int)request->argument);
    case EXEC_IOCTL:
    case EXEC_READ:
    case EXEC_WRITE:
        return use_file(host, caller, request);
    default:
        return bl_exec_use_timer(host, caller, request);
    }
}
