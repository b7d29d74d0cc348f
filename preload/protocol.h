/*
 * What the preloaded library and `bitlane exec` say to each other.
 *
 * Each call is a connection of its own, so the library keeps nothing that a fork, an exec or a
 * program that closes all its files could spoil. The program sends one request. The bench may then
 * ask it to read and write its memory, as a kernel would, and ends with the result.
 *
 * An open device is a socket whose other end the bench holds. So the real kernel counts its copies,
 * and `poll` and its kin work: the bench leaves one byte in it while there is something to read.
 */
#ifndef PRELOAD_PROTOCOL_H
#define PRELOAD_PROTOCOL_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/socket.h>

/* It names a private folder, which has these two files, and stand-ins for /dev and /sys. */
#define EXEC_FOLDER_VARIABLE "BITLANE_EXEC"
#define EXEC_SOCKET "/socket"
#define EXEC_CLOCK "/clock"

#define PRELOAD_LIBRARY "libbitlane_exec.so"

/* Without it, a program with AddressSanitizer would refuse to start behind another library. */
#define EXEC_ASAN_OPTION "verify_asan_link_order=0"

enum { EXEC_LONGEST_FOLDER = 80 };

/* The major numbers of the devices. That of GPIO is only the usual one. */
enum { EXEC_I2C_MAJOR = 89, EXEC_SPI_MAJOR = 153, EXEC_GPIO_MAJOR = 254 };

/* Whether a name in /dev is of a kind that the bench stands in for. */
static inline bool exec_is_device_name(const char *name)
{
    return !strncmp(name, "spidev", 6) || !strncmp(name, "gpiochip", 8) || !strncmp(name, "i2c", 3);
}

/* Shared memory. A program moves `now_ns` on as it reads it, and the board follows later. */
struct exec_clock {
    _Atomic int64_t now_ns;
    int64_t call_ns;
    int64_t epoch_ns; /* CLOCK_REALTIME at the start */
};

/* The address of the bench's end of an open file, by which a program tells it from others. */
struct exec_file_name {
    sa_family_t family;
    char mark[14];
    uint64_t id;
    uint64_t device; /* st_rdev, or 0 for a file that has no path */
};

#define EXEC_FILE_MARK "\0bitlane-file"

enum exec_request_kind {
    EXEC_SYNC,  /* only lets the board catch up with the clock */
    EXEC_OPEN,  /* `number` is the device, and `argument` the flags */
    EXEC_IOCTL, /* `number` is the command */
    EXEC_READ,  /* `number` bytes at `argument` */
    EXEC_WRITE,
    /*
     * Has no reply: the bench hangs up at `time_ns`, unless the program does first. If `number` is
     * 1 the program only looks now and then, so time must stand until it has hung up too.
     */
    EXEC_WAIT,
    EXEC_OPEN_TIMER, /* a timerfd. `number` is 1 if its clock is the calendar's. */
    EXEC_MAKE_TIMER, /* timer `id` sends signal `number` with the value `argument` */
    EXEC_DROP_TIMER, /* likewise by `id` */
    EXEC_SET_TIMER,  /* `number` has the flags below; stores the old setting at `argument` */
};

enum {
    EXEC_TIMER_IS_FILE = 1,
    EXEC_TIMER_IS_ABSOLUTE = 2,
    EXEC_TIMER_ONLY_READS = 4,
    EXEC_TIMER_ON_CALENDAR = 8 /* for EXEC_MAKE_TIMER, in `time_ns` */
};

/* The `id` of the timer that alarm() and setitimer() share. */
#define EXEC_ALARM UINT64_MAX

struct exec_timer_setting {
    int64_t time_ns; /* 0 is off */
    int64_t interval_ns;
};

struct exec_request {
    uint64_t kind;
    uint64_t id; /* of the file or timer */
    uint64_t number;
    uint64_t argument;
    int64_t time_ns;
    int64_t interval_ns;
    int64_t thread;      /* filled in as the request is sent */
    uint64_t timer_file; /* for EXEC_MAKE_TIMER: the id of a file that gets the expiries */
};

enum exec_reply_kind {
    EXEC_DONE,  /* `number` is the result, or minus an errno */
    EXEC_FETCH, /* the program is to send `number` bytes from `address`, or none on a fault */
    EXEC_STORE, /* the next message goes to `address` */
    EXEC_GIVE,  /* a file comes with this. Its number goes to `address`, or else is the result. */
    EXEC_DRAIN  /* the file has no more to read, so the program is to take its byte out */
};

/* The result of a read that has to wait for the file's byte. It is no errno. */
enum { EXEC_NOTHING_YET = -5000 };

struct exec_reply {
    uint64_t kind;
    int64_t number;
    uint64_t address;
};

#endif
