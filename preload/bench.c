/* It makes system calls itself, so that no other library sees them and none can be cancelled. */
#include "bench.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

static char folder[EXEC_LONGEST_FOLDER + 1];
static struct exec_clock *_Atomic shared_clock;

void *find_real(const char *name, const char *version)
{
    void *function = version ? dlvsym(RTLD_NEXT, name, version) : NULL;
    return function ? function : dlsym(RTLD_NEXT, name);
}

static void path_in_folder(char *path, const char *name)
{
    stpcpy(stpcpy(path, folder), name);
}

/* Another library's constructor may call in before this one has run, so callers also try it. */
__attribute__((constructor)) static void find_bench(void)
{
    const char *name = shared_clock ? NULL : getenv(EXEC_FOLDER_VARIABLE);
    if (!name || strlen(name) > EXEC_LONGEST_FOLDER)
        return;
    const int saved = errno;
    char path[sizeof folder + sizeof EXEC_CLOCK];
    stpcpy(folder, name);
    path_in_folder(path, EXEC_CLOCK);
    const long file = syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC);
    if (file >= 0) {
        void *memory =
            mmap(NULL, sizeof(struct exec_clock), PROT_READ | PROT_WRITE, MAP_SHARED, (int)file, 0);
        shared_clock = memory == MAP_FAILED ? NULL : memory;
        syscall(SYS_close, file);
    }
    errno = saved;
}

struct exec_clock *bench_clock(void)
{
    find_bench();
    return shared_clock;
}

const char *bench_folder(void)
{
    return bench_clock() ? folder : NULL;
}

static long send_bytes(long to, uint64_t address, uint64_t size)
{
    return syscall(SYS_sendto, to, address, size, MSG_NOSIGNAL, NULL, 0);
}

/* Gives the connection, or minus an errno. */
static int send_request(struct exec_request *request)
{
    request->thread = syscall(SYS_gettid);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!bench_folder())
        return -ENODEV;
    path_in_folder(address.sun_path, EXEC_SOCKET);
    const int link = (int)syscall(SYS_socket, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
    if (link < 0)
        return -errno;
    if (syscall(SYS_connect, link, &address, sizeof address) == 0 &&
        send_bytes(link, (uintptr_t)request, sizeof *request) > 0)
        return link;
    syscall(SYS_close, link);
    return -ENODEV;
}

static bool receive_reply(int link, struct exec_reply *reply, int *given)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
    struct iovec part = {reply, sizeof *reply};
    struct msghdr message = {.msg_iov = &part,
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    if (syscall(SYS_recvmsg, link, &message, MSG_CMSG_CLOEXEC) != sizeof *reply)
        return false;
    if (CMSG_FIRSTHDR(&message))
        memcpy(given, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof *given);
    return true;
}

/* The kernel does the copying, so a bad pointer gives EFAULT, as it would on a real device. */
static int64_t follow_replies(int link, int file)
{
    int64_t own_result = 0;
    struct exec_reply reply = {0};
    for (int given = -1; receive_reply(link, &reply, &given); given = -1) {
        char byte;
        switch (reply.kind) {
        case EXEC_FETCH:
            if (send_bytes(link, reply.address, (uint64_t)reply.number) < 0)
                send_bytes(link, 0, 0);
            break;
        case EXEC_STORE:
            if (syscall(SYS_recvfrom, link, reply.address, reply.number, 0, NULL, NULL) < 0)
                own_result = -EFAULT;
            break;
        case EXEC_GIVE:
            if (given < 0 || !reply.address)
                own_result = given < 0 ? -EMFILE : given;
            else /* NOLINTNEXTLINE(performance-no-int-to-ptr): it is the program's own pointer. */
                memcpy((void *)(uintptr_t)reply.address, &given, sizeof given);
            break;
        case EXEC_DRAIN:
            syscall(SYS_recvfrom, file, &byte, 1, MSG_DONTWAIT, NULL, NULL);
            break;
        default:
            return own_result ? own_result : reply.number;
        }
    }
    return -ENODEV;
}

/* The bench serves one call at a time, so a signal handler must not begin another inside it. */
static sigset_t block_signals(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

int64_t call_bench(struct exec_request request, int file)
{
    const int saved = errno;
    const sigset_t before = block_signals();
    const int link = send_request(&request);
    const int64_t result = link < 0 ? link : follow_replies(link, file);
    if (link >= 0)
        syscall(SYS_close, link);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = saved;
    return result;
}

int start_wait(int64_t until_ns, bool holds_time)
{
    const int saved = errno;
    const sigset_t before = block_signals();
    const int link =
        send_request(&(struct exec_request){EXEC_WAIT, .number = holds_time, .time_ns = until_ns});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = saved;
    return link < 0 ? -1 : link;
}

void end_wait(int wait)
{
    const int saved = errno;
    /* A child that another thread has forked meanwhile has a copy, so closing is not enough. */
    syscall(SYS_shutdown, wait, SHUT_RDWR);
    syscall(SYS_close, wait);
    errno = saved;
}

bool is_bench_file(int file, struct exec_file_name *name)
{
    const int saved = errno;
    socklen_t size = sizeof *name;
    *name = (struct exec_file_name){0};
    const bool has_name = syscall(SYS_getpeername, file, name, &size) == 0;
    errno = saved;
    return has_name && size == sizeof *name && name->family == AF_UNIX &&
           memcmp(name->mark, EXEC_FILE_MARK, sizeof name->mark) == 0;
}

int finish_opening(int64_t result, int flags)
{
    if (result < 0)
        return (int)as_libc_result(result);
    /* The copy takes the lowest free number, which the connection had when the file came. */
    const int file = fcntl((int)result, flags & O_CLOEXEC ? F_DUPFD_CLOEXEC : F_DUPFD, 0);
    syscall(SYS_close, result);
    if (file >= 0 && flags & O_NONBLOCK)
        fcntl(file, F_SETFL, O_NONBLOCK);
    return file;
}
