/* /dev/i2c-0, as dev-interface.rst and fault-codes.rst in the kernel's Documentation/i2c have it.
 */
#ifndef BL_EXEC_I2C_DEV_H
#define BL_EXEC_I2C_DEV_H

#include <linux/i2c.h>

#include "bl_i2c_master.h"
#include "engine/sim.h"
#include "exec/files.h"

struct i2c_bus {
    struct bl_handle *pins[2]; /* by enum bl_i2c_master_pin */
    struct bl_bus bus;
    struct bl_i2c_master master;
};

/* What an open file remembers. */
struct i2c_client {
    uint16_t address;
    uint16_t flags; /* for its messages */
    bool uses_pec;
};

extern const struct file_kind bl_exec_i2c_file;

void bl_exec_start_i2c(struct host *host);

/* Gives 0 or minus an errno. A message with I2C_M_RECV_LEN grows by the count that it read. */
int64_t bl_exec_run_i2c_messages(struct host *host, struct i2c_msg *messages, size_t count);

/* The ioctl I2C_SMBUS. */
int64_t bl_exec_run_smbus(const struct ioctl_call *call);

#endif
