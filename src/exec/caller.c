#include "exec/caller.h"

void bl_exec_reply_to_caller(const struct caller *caller, struct exec_reply reply, int file)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof file)] = {0};
    struct iovec part = {&reply, sizeof reply};
    struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
    if (file >= 0) {
        message.msg_control = control;
        message.msg_controllen = sizeof control;
        struct cmsghdr *header = (struct cmsghdr *)control;
        header->cmsg_len = CMSG_LEN(sizeof file);
        header->cmsg_level = SOL_SOCKET;
        header->cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(header), &file, sizeof file);
    }
    sendmsg(caller->socket, &message, MSG_NOSIGNAL);
}

bool bl_exec_fetch_from_caller(const struct caller *caller, uint64_t address, void *to, size_t size)
{
    if (!size)
        return true;
    bl_exec_reply_to_caller(caller, (struct exec_reply){EXEC_FETCH, (int64_t)size, address}, -1);
    return recv(caller->socket, to, size, 0) == (ssize_t)size;
}

void bl_exec_store_in_caller(const struct caller *caller, uint64_t address, const void *from,
                             size_t size)
{
    if (!size)
        return;
    bl_exec_reply_to_caller(caller, (struct exec_reply){EXEC_STORE, (int64_t)size, address}, -1);
    send(caller->socket, from, size, MSG_NOSIGNAL);
}
