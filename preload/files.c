/* Calls on an open device. */
#include "bench.h"

#include <stdarg.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <unistd.h>

EXPORT int ioctl(int fd, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    /* The kernel reads only 32 bits of the command, and handles these three for every file. */
    const uint32_t command = (uint32_t)request;
    struct exec_file_name name;
    if (command == FIONBIO || command == FIOCLEX || command == FIONCLEX ||
        !is_bench_file(fd, &name))
        return REAL(ioctl)(fd, request, argument);
    return (int)as_libc_result(
        call_bench((struct exec_request){EXEC_IOCTL, name.id, command, (uintptr_t)argument}, fd));
}

EXPORT ssize_t read(int fd, void *buf, size_t nbytes)
{
    struct exec_file_name name;
    if (!is_bench_file(fd, &name))
        return REAL(read)(fd, buf, nbytes);
    for (;;) {
        const int64_t result =
            call_bench((struct exec_request){EXEC_READ, name.id, nbytes, (uintptr_t)buf}, fd);
        if (result != EXEC_NOTHING_YET)
            return as_libc_result(result);
        /* This heeds O_NONBLOCK and signals just as the read would. */
        char byte;
        if (recv(fd, &byte, 1, MSG_PEEK) < 0)
            return -1;
    }
}

/* What read() becomes in a program that was built with _FORTIFY_SOURCE. */
EXPORT ssize_t __read_chk(int fd, void *buf, size_t nbytes, size_t room);
EXPORT ssize_t __read_chk(int fd, void *buf, size_t nbytes, size_t room)
{
    return nbytes > room ? REAL(__read_chk)(fd, buf, nbytes, room) : read(fd, buf, nbytes);
}

EXPORT ssize_t write(int fd, const void *buf, size_t n)
{
    struct exec_file_name name;
    if (!is_bench_file(fd, &name))
        return REAL(write)(fd, buf, n);
    return as_libc_result(
        call_bench((struct exec_request){EXEC_WRITE, name.id, n, (uintptr_t)buf}, fd));
}

/* The kernel gives such a device each buffer by itself, and stops at one that falls short. */
static ssize_t use_each_buffer(int file, const struct iovec *buffers, int count, bool writes)
{
    ssize_t total = 0;
    for (const struct iovec *at = buffers; at < buffers + count; at++) {
        if (!at->iov_len)
            continue;
        const ssize_t done =
            writes ? write(file, at->iov_base, at->iov_len) : read(file, at->iov_base, at->iov_len);
        if (done < 0)
            return total ? total : -1;
        total += done;
        if ((size_t)done < at->iov_len)
            break;
    }
    return total;
}

EXPORT ssize_t readv(int fd, const struct iovec *iovec, int count)
{
    struct exec_file_name name;
    return count > 0 && is_bench_file(fd, &name) ? use_each_buffer(fd, iovec, count, false)
                                                 : REAL(readv)(fd, iovec, count);
}

EXPORT ssize_t writev(int fd, const struct iovec *iovec, int count)
{
    struct exec_file_name name;
    return count > 0 && is_bench_file(fd, &name) ? use_each_buffer(fd, iovec, count, true)
                                                 : REAL(writev)(fd, iovec, count);
}
