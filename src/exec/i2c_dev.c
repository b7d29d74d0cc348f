#include "exec/i2c_dev.h"

#include <limits.h>
#include <linux/i2c-dev.h>
#include <stdlib.h>

#include "exec/host.h"

enum { LONGEST_MESSAGE = 8192, TIMEOUT_UNIT_US = 10000, USUAL_TIMEOUT_US = 1000000 };

static void write_pin(void *context, uint32_t pin, uint32_t value)
{
    bl_handle_write(((struct host *)context)->i2c.pins[pin], value);
}

static void release_pin(void *context, uint32_t pin)
{
    bl_handle_drive(((struct host *)context)->i2c.pins[pin], (struct bl_level){0});
}

static uint32_t read_pin(void *context, uint32_t pin)
{
    return bl_handle_read(((struct host *)context)->i2c.pins[pin]).value;
}

static void delay(void *context, uint32_t nanoseconds)
{
    bl_exec_host_wait(context, nanoseconds * BL_NS);
}

void bl_exec_start_i2c(struct host *host)
{
    struct i2c_bus *i2c = &host->i2c;
    i2c->pins[BL_I2C_SCL] = bl_exec_host_pin(host, "SCL", 0, 0);
    i2c->pins[BL_I2C_SDA] = bl_exec_host_pin(host, "SDA", 0, 0);
    i2c->bus = (struct bl_bus){host, write_pin, release_pin, read_pin, delay};
    bl_i2c_master_init(&i2c->master, &i2c->bus,
                       (uint32_t)bl_ratio_value(bl_option(host->part, "i2c_rate")->rate));
    i2c->master.stretch_limit_us = USUAL_TIMEOUT_US;
}

/* Whether the byte that the transfer stopped at was an address. */
static bool stopped_at_address(const struct bl_i2c_master *master, const struct i2c_msg *messages,
                               size_t count)
{
    size_t start = 0;
    for (size_t i = 0; i < count && start < master->bytes_done; i++)
        start += 1U + messages[i].len;
    return start == master->bytes_done;
}

int64_t bl_exec_run_i2c_messages(struct host *host, struct i2c_msg *messages, size_t count)
{
    struct bl_i2c_master *master = &host->i2c.master;
    struct bl_i2c_message list[I2C_RDWR_IOCTL_MAX_MSGS] = {0};
    for (size_t i = 0; i < count; i++) {
        const struct i2c_msg *message = &messages[i];
        const bool is_read = message->flags & I2C_M_RD;
        if (message->flags & I2C_M_TEN)
            return -EAFNOSUPPORT;
        if (message->flags & ~(I2C_M_RD | I2C_M_RECV_LEN | I2C_M_DMA_SAFE) ||
            (is_read && !message->len))
            return -EOPNOTSUPP;
        if (message->addr > 0x7F)
            return -EINVAL;
        list[i] =
            (struct bl_i2c_message){(uint8_t)message->addr, is_read, message->buf, message->len,
                                    message->flags & I2C_M_RECV_LEN ? I2C_SMBUS_BLOCK_MAX : 0};
    }
    switch (bl_i2c_master_transfer(master, list, count)) {
    case BL_DONE:
        break;
    case BL_NO_ACK:
        return stopped_at_address(master, messages, count) ? -ENXIO : -EIO;
    case BL_TIMEOUT:
        return -ETIMEDOUT;
    default:
        return master->bytes_done ? -EAGAIN : -EBUSY;
    }
    for (size_t i = 0; i < count; i++) {
        if (!list[i].longest_block)
            continue;
        if (messages[i].buf[0] == 0 || messages[i].buf[0] > I2C_SMBUS_BLOCK_MAX)
            return -EPROTO;
        messages[i].len += messages[i].buf[0];
    }
    return 0;
}

/* Points the message at `bytes`, a copy of the caller's buffer. */
static int64_t take_message(const struct caller *caller, struct i2c_msg *message, uint8_t *bytes)
{
    if (message->len > LONGEST_MESSAGE)
        return -EINVAL;
    if (!bl_exec_fetch_from_caller(caller, (uintptr_t)message->buf, bytes, message->len))
        return -EFAULT;
    message->buf = bytes;
    if (!(message->flags & I2C_M_RECV_LEN))
        return 0;
    /* The first byte says how many are read besides the block: its count, and perhaps a PEC. */
    if (!(message->flags & I2C_M_RD) || !message->len || !bytes[0] ||
        message->len < bytes[0] + I2C_SMBUS_BLOCK_MAX)
        return -EINVAL;
    message->len = bytes[0];
    return 0;
}

static int64_t run_combined(const struct ioctl_call *call)
{
    struct i2c_rdwr_ioctl_data list;
    struct i2c_msg asked[I2C_RDWR_IOCTL_MAX_MSGS], messages[I2C_RDWR_IOCTL_MAX_MSGS];
    if (!fetch_argument(call, &list, sizeof list))
        return -EFAULT;
    if (!list.msgs || !list.nmsgs || list.nmsgs > I2C_RDWR_IOCTL_MAX_MSGS)
        return -EINVAL;
    if (!bl_exec_fetch_from_caller(call->caller, (uintptr_t)list.msgs, asked,
                                   list.nmsgs * sizeof *asked))
        return -EFAULT;
    uint8_t *bytes = malloc((size_t)list.nmsgs * LONGEST_MESSAGE);
    int64_t result = bytes ? 0 : -ENOMEM;
    for (size_t i = 0; result == 0 && i < list.nmsgs; i++) {
        messages[i] = asked[i];
        result = take_message(call->caller, &messages[i], bytes + i * LONGEST_MESSAGE);
    }
    if (result == 0)
        result = bl_exec_run_i2c_messages(call->host, messages, list.nmsgs);
    for (size_t i = 0; result == 0 && i < list.nmsgs; i++) {
        if (asked[i].flags & I2C_M_RD)
            bl_exec_store_in_caller(call->caller, (uintptr_t)asked[i].buf, messages[i].buf,
                                    messages[i].len);
    }
    free(bytes);
    return result ? result : list.nmsgs;
}

static int64_t control(const struct ioctl_call *call)
{
    static const unsigned long functions = I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL |
                                           I2C_FUNC_SMBUS_READ_BLOCK_DATA |
                                           I2C_FUNC_SMBUS_BLOCK_PROC_CALL;
    struct i2c_client *client = call->file->state;
    switch (call->command) {
    case I2C_SLAVE:
    case I2C_SLAVE_FORCE:
        if (call->argument > (client->flags & I2C_M_TEN ? 0x3FFU : 0x7FU))
            return -EINVAL;
        client->address = (uint16_t)call->argument;
        return 0;
    case I2C_TENBIT:
        client->flags = call->argument ? I2C_M_TEN : 0;
        return 0;
    case I2C_PEC:
        client->uses_pec = call->argument != 0;
        return 0;
    case I2C_FUNCS:
        return store_argument(call, &functions, sizeof functions);
    case I2C_RDWR:
        return run_combined(call);
    case I2C_SMBUS:
        return bl_exec_run_smbus(call);
    case I2C_RETRIES: /* they are only for a bus with a second master */
        return call->argument > INT_MAX ? -EINVAL : 0;
    case I2C_TIMEOUT:
        if (call->argument > INT_MAX)
            return -EINVAL;
        call->host->i2c.master.stretch_limit_us =
            (uint32_t)BL_MIN(call->argument * TIMEOUT_UNIT_US, (uint64_t)UINT32_MAX);
        return 0;
    default:
        return -ENOTTY;
    }
}

static int64_t run_plain(struct host *host, const struct i2c_client *client, uint16_t direction,
                         uint8_t *bytes, size_t count)
{
    struct i2c_msg message = {client->address, client->flags | direction,
                              (uint16_t)BL_MIN(count, (size_t)LONGEST_MESSAGE), bytes};
    const int64_t result = bl_exec_run_i2c_messages(host, &message, 1);
    return result ? result : message.len;
}

static int64_t read_bytes(struct host *host, struct file *file, uint8_t *bytes, size_t count)
{
    return run_plain(host, file->state, I2C_M_RD, bytes, count);
}

static int64_t write_bytes(struct host *host, struct file *file, uint8_t *bytes, size_t count)
{
    return run_plain(host, file->state, 0, bytes, count);
}

const struct file_kind bl_exec_i2c_file = {sizeof(struct i2c_client), control, read_bytes,
                                           write_bytes};
