/* SMBus transactions as I2C messages, after the kernel's Documentation/i2c/smbus-protocol.rst. */
#include <linux/i2c-dev.h>

#include "exec/host.h"

/* A write and then a read. A transaction may have only one of them. */
struct transaction {
    bool writes;
    bool reads;
    bool reads_count; /* as the first byte of a block */
    uint8_t sent[I2C_SMBUS_BLOCK_MAX + 3];
    uint8_t received[I2C_SMBUS_BLOCK_MAX + 2];
    uint16_t sent_count;
    uint16_t received_count;
};

/* A CRC-8 with the polynomial x^8 + x^2 + x + 1, over the address byte too. */
static uint8_t add_to_pec(uint8_t pec, const struct i2c_msg *message)
{
    const uint8_t address = (uint8_t)(message->addr << 1 | (message->flags & I2C_M_RD));
    for (size_t i = 0; i <= message->len; i++) {
        pec = (uint8_t)(pec ^ (i ? message->buf[i - 1] : address));
        for (int bit = 0; bit < 8; bit++)
            pec = (uint8_t)(pec << 1 ^ (pec & 0x80 ? 0x07 : 0));
    }
    return pec;
}

static int64_t run(struct host *host, const struct i2c_client *client,
                   struct transaction *transaction, bool has_pec)
{
    const uint16_t reading = I2C_M_RD | (transaction->reads_count ? I2C_M_RECV_LEN : 0);
    struct i2c_msg messages[] = {
        {client->address, client->flags, transaction->sent_count, transaction->sent},
        {client->address, client->flags | reading, transaction->received_count,
         transaction->received}};
    const uint8_t pec = transaction->writes ? add_to_pec(0, &messages[0]) : 0;
    if (has_pec && transaction->reads)
        messages[1].len++;
    else if (has_pec)
        transaction->sent[messages[0].len++] = pec;
    const int64_t result = bl_exec_run_i2c_messages(
        host, messages + !transaction->writes, (size_t)transaction->writes + transaction->reads);
    /* The CRC of a message that ends with its own CRC is zero. */
    return result == 0 && has_pec && transaction->reads && add_to_pec(pec, &messages[1]) ? -EBADMSG
                                                                                         : result;
}

static bool is_call(uint32_t size)
{
    return size == I2C_SMBUS_PROC_CALL || size == I2C_SMBUS_BLOCK_PROC_CALL;
}

/* How much of a union i2c_smbus_data the transaction uses. */
static size_t data_size(const struct i2c_smbus_ioctl_data *asked)
{
    switch (asked->size) {
    case I2C_SMBUS_QUICK:
        return 0;
    case I2C_SMBUS_BYTE:
        return asked->read_write == I2C_SMBUS_READ;
    case I2C_SMBUS_BYTE_DATA:
        return 1;
    case I2C_SMBUS_WORD_DATA:
    case I2C_SMBUS_PROC_CALL:
        return 2;
    default:
        return sizeof(union i2c_smbus_data);
    }
}

int64_t bl_exec_run_smbus(const struct ioctl_call *call)
{
    const struct i2c_client *client = call->file->state;
    struct i2c_smbus_ioctl_data asked;
    if (!fetch_argument(call, &asked, sizeof asked))
        return -EFAULT;
    const size_t size = data_size(&asked);
    if (asked.size > I2C_SMBUS_I2C_BLOCK_DATA || asked.read_write > I2C_SMBUS_READ ||
        (size && !asked.data))
        return -EINVAL;
    const bool reads = asked.read_write == I2C_SMBUS_READ || is_call(asked.size);
    const bool sends_data = !reads || is_call(asked.size);
    const bool is_block = size > 2;
    /* An I2C block's length is known beforehand, and does not go over the wire. */
    const bool is_i2c_block =
        asked.size == I2C_SMBUS_I2C_BLOCK_DATA || asked.size == I2C_SMBUS_I2C_BLOCK_BROKEN;

    /* A word is low byte first, both in memory and on the wire. */
    uint8_t data[sizeof(union i2c_smbus_data)] = {0};
    if (reads && asked.size == I2C_SMBUS_I2C_BLOCK_BROKEN)
        data[0] = I2C_SMBUS_BLOCK_MAX;
    else if ((sends_data || is_i2c_block) &&
             !bl_exec_fetch_from_caller(call->caller, (uintptr_t)asked.data, data, size))
        return -EFAULT;
    if (is_block && data[0] > I2C_SMBUS_BLOCK_MAX)
        return -EINVAL;

    const uint16_t length = (uint16_t)(is_block ? data[0] + (size_t)!is_i2c_block : size);
    const bool reads_count = is_block && !is_i2c_block;
    struct transaction transaction = {.writes = !reads || asked.size > I2C_SMBUS_BYTE,
                                      .reads = reads,
                                      .reads_count = reads_count,
                                      .sent = {asked.command},
                                      .sent_count = asked.size != I2C_SMBUS_QUICK,
                                      .received_count = reads_count ? 1 : length};
    if (sends_data) {
        memcpy(transaction.sent + 1, data + is_i2c_block, length);
        transaction.sent_count += length;
    }
    const int64_t result = run(call->host, client, &transaction,
                               client->uses_pec && asked.size != I2C_SMBUS_QUICK && !is_i2c_block);
    if (result == 0 && reads) {
        memcpy(data + is_i2c_block, transaction.received,
               reads_count ? 1U + transaction.received[0] : length);
        bl_exec_store_in_caller(call->caller, (uintptr_t)asked.data, data, size);
    }
    return result;
}
