/*
 * One client holds the port. Another that has sent requests waits until the holder leaves or
 * falls silent, so that neither a stalled client nor a stray connection gets in anyone's way.
 */
#include "jtag_server.h"

#include <stdlib.h>
#include <uv.h>

#include "engine/sim.h"
#include "parts/instruments/jtag/bitbang.h"

enum { MOST_CLIENTS = 64, PATIENCE_MS = 2000 };

struct client {
    uv_tcp_t socket;
    uv_write_t write;
    struct jtag_server *server;
    struct client *next;
    struct bl_bitbang session;
    size_t waiting; /* bytes of requests, until it holds the port */
    char requests[BL_BITBANG_MOST_REQUESTS];
    char answers[BL_BITBANG_MOST_REQUESTS];
};

struct jtag_server {
    uv_loop_t loop;
    uv_tcp_t listener;
    uv_timer_t patience;
    uv_signal_t signals[2];
    struct bl_part *port;
    struct client *clients; /* the oldest first */
    struct client *holder;
    uint64_t served_at_ms;
    bool out_of_memory;
};

static void free_client(uv_handle_t *handle)
{
    free(handle->data);
}

static void hand_over(uv_timer_t *timer);

static void drop(struct client *client)
{
    struct jtag_server *server = client->server;
    struct client **link = &server->clients;
    while (*link != client)
        link = &(*link)->next;
    *link = client->next;
    uv_close((uv_handle_t *)&client->socket, free_client);
    if (server->holder == client) {
        server->holder = NULL;
        uv_timer_start(&server->patience, hand_over, 0, 0);
    }
}

static void lend_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    struct client *client = handle->data;
    *buffer = uv_buf_init(client->requests, sizeof client->requests);
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buffer);

static void carry_on(struct client *client, int status)
{
    uv_stream_t *stream = (uv_stream_t *)&client->socket;
    if (status == 0 && !client->session.has_quit)
        status = uv_read_start(stream, lend_buffer, on_read);
    if ((status != 0 && status != UV_EALREADY) || client->session.has_quit)
        drop(client);
}

static void on_written(uv_write_t *write, int status)
{
    if (!uv_is_closing((uv_handle_t *)write->handle))
        carry_on(write->handle->data, status);
}

struct requests {
    struct bl_call call; /* first, so that the verb can find the rest */
    struct client *client;
    size_t count;
    size_t answer_count;
};

static bool play_requests(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    struct requests *requests = (struct requests *)call;
    struct client *client = requests->client;
    requests->answer_count =
        bl_bitbang_serve(&client->session, client->requests, requests->count, client->answers);
    return true;
}

/* Only within a verb does the engine expect the port's state to be changed from outside. */
static size_t answer(struct client *client, size_t count)
{
    static const struct bl_verb verb = {"serve", .run = play_requests};
    static const struct bl_values no_arguments;
    struct requests requests = {{client->server->port, &no_arguments}, client, count};
    struct bl_error told_at_the_end;
    bl_sim_call(&verb, &requests.call, &told_at_the_end);
    return requests.answer_count;
}

/* A client that does not take its answers is not read either. */
static void serve(struct client *client, size_t count)
{
    struct jtag_server *server = client->server;
    uv_stream_t *stream = (uv_stream_t *)&client->socket;
    const size_t answers = answer(client, count);
    if (bl_sim_stopped(server->port->sim))
        uv_stop(&server->loop);
    uv_buf_t rest = uv_buf_init(client->answers, (unsigned int)answers);
    const int sent = answers ? uv_try_write(stream, &rest, 1) : 0;
    uv_update_time(&server->loop);
    server->served_at_ms = uv_now(&server->loop);
    if (sent > 0)
        rest = uv_buf_init(rest.base + sent, (unsigned int)(answers - (size_t)sent));
    if (rest.len == 0) {
        carry_on(client, 0);
        return;
    }
    uv_read_stop(stream);
    if (uv_write(&client->write, stream, &rest, 1, on_written) != 0)
        drop(client);
}

static void hand_over(uv_timer_t *timer)
{
    struct jtag_server *server = timer->loop->data;
    struct client *next = server->clients;
    while (next && !next->waiting)
        next = next->next;
    if (!next)
        return;
    const uint64_t silent_ms = uv_now(&server->loop) - server->served_at_ms;
    if (server->holder && silent_ms < PATIENCE_MS) {
        uv_timer_start(timer, hand_over, PATIENCE_MS - silent_ms, 0);
        return;
    }
    if (server->holder) {
        fputs("bitlane serve: dropped a silent client, as another is waiting\n", stderr);
        drop(server->holder);
    }
    uv_timer_start(timer, hand_over, PATIENCE_MS, 0);
    const size_t count = next->waiting;
    next->waiting = 0;
    server->holder = next;
    bl_jtag_port_reset_chain(server->port);
    serve(next, count);
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buffer)
{
    struct client *client = stream->data;
    const size_t size = count > 0 ? (size_t)count : 0;
    const size_t valid = bl_bitbang_valid_length(buffer->base, size);
    if (valid < size)
        fprintf(stderr,
                "bitlane serve: dropped a client that sent byte 0x%02X, which is no "
                "remote_bitbang request\n",
                (unsigned char)buffer->base[valid]);
    if (count < 0 || valid < size) {
        drop(client);
    } else if (size && client == client->server->holder) {
        serve(client, size);
    } else if (size) {
        client->waiting = size;
        uv_read_stop(stream);
        uv_timer_start(&client->server->patience, hand_over, 0, 0);
    }
}

static void on_connection(uv_stream_t *listener, int status)
{
    struct jtag_server *server = listener->loop->data;
    if (status != 0)
        return;
    struct client *client = calloc(1, sizeof *client);
    if (!client || uv_tcp_init(&server->loop, &client->socket) != 0) {
        free(client);
        server->out_of_memory = true;
        uv_stop(&server->loop);
        return;
    }
    client->socket.data = client;
    client->server = server;
    client->session.port = server->port;
    size_t count = 0;
    struct client **link = &server->clients;
    for (; *link; link = &(*link)->next)
        count++;
    *link = client;
    if (count == MOST_CLIENTS)
        drop(server->clients == server->holder ? server->clients->next : server->clients);
    status = uv_accept(listener, (uv_stream_t *)&client->socket);
    carry_on(client, status != 0 ? status : uv_tcp_nodelay(&client->socket, 1));
}

static void on_signal(uv_signal_t *signal, int number)
{
    (void)number;
    uv_stop(signal->loop);
}

static bool resolve(uv_loop_t *loop, const char *text, struct sockaddr_storage *address,
                    struct bl_error *error)
{
    const char *colon = strrchr(text, ':');
    const char *port = colon ? colon + 1 : text;
    const size_t digits = strspn(port, "0123456789");
    if (!digits || port[digits] || digits > 5 || strtol(port, NULL, 10) > UINT16_MAX)
        return bl_bad_input(error, "'%s' is not [HOST:]PORT, with a port from 0 to 65535", text);
    char host[256] = "127.0.0.1";
    if (colon && colon > text) {
        const int brackets = *text == '[' && colon[-1] == ']';
        snprintf(host, sizeof host, "%.*s", (int)(colon - text) - 2 * brackets, text + brackets);
    }
    uv_getaddrinfo_t lookup;
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    const int status = uv_getaddrinfo(loop, &lookup, NULL, host, port, &hints);
    if (status != 0)
        return bl_bad_input(error, "cannot find the host '%s': %s", host, uv_strerror(status));
    memcpy(address, lookup.addrinfo->ai_addr, lookup.addrinfo->ai_addrlen);
    uv_freeaddrinfo(lookup.addrinfo);
    return true;
}

static bool listen_on(struct jtag_server *server, const char *text, struct bl_error *error)
{
    struct sockaddr_storage address;
    if (!resolve(&server->loop, text, &address, error))
        return false;
    int status = uv_tcp_init(&server->loop, &server->listener);
    if (status == 0)
        status = uv_tcp_bind(&server->listener, (const struct sockaddr *)&address, 0);
    if (status == 0)
        status = uv_listen((uv_stream_t *)&server->listener, MOST_CLIENTS, on_connection);
    if (status == UV_EADDRINUSE)
        return bl_bad_input(error,
                            "port %s is in use; stop the program that has it, choose another, or "
                            "give port 0 for a free one",
                            text);
    return status == 0 || bl_bad_input(error, "cannot listen on %s: %s", text, uv_strerror(status));
}

struct jtag_server *open_jtag_server(const char *address, struct bl_error *error)
{
    struct jtag_server *server = calloc(1, sizeof *server);
    const int status = server ? uv_loop_init(&server->loop) : UV_ENOMEM;
    if (status != 0) {
        free(server);
        bl_host_error(error, "cannot start the server: %s", uv_strerror(status));
        return NULL;
    }
    server->loop.data = server;
    if (listen_on(server, address, error))
        return server;
    close_jtag_server(server);
    return NULL;
}

static int print_address(const uv_tcp_t *listener)
{
    struct sockaddr_storage address;
    int size = sizeof address;
    char host[NI_MAXHOST];
    char port[NI_MAXSERV];
    const int status = uv_tcp_getsockname(listener, (struct sockaddr *)&address, &size);
    if (status != 0 || getnameinfo((struct sockaddr *)&address, (socklen_t)size, host, sizeof host,
                                   port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return status != 0 ? status : UV_EINVAL;
    printf(address.ss_family == AF_INET6 ? "listening on [%s]:%s\n" : "listening on %s:%s\n", host,
           port);
    fflush(stdout);
    return 0;
}

bool run_jtag_server(struct jtag_server *server, struct bl_part *port, struct bl_error *error)
{
    static const int numbers[] = {SIGINT, SIGTERM};
    server->port = port;
    int status = uv_timer_init(&server->loop, &server->patience);
    for (size_t i = 0; i < BL_COUNT(numbers) && status == 0; i++) {
        status = uv_signal_init(&server->loop, &server->signals[i]);
        if (status == 0)
            status = uv_signal_start_oneshot(&server->signals[i], on_signal, numbers[i]);
    }
    if (status == 0)
        status = print_address(&server->listener);
    if (status != 0)
        return bl_host_error(error, "cannot start the server: %s", uv_strerror(status));
    uv_run(&server->loop, UV_RUN_DEFAULT);
    return !server->out_of_memory || bl_out_of_memory(error);
}

static void close_handle(uv_handle_t *handle, void *context)
{
    (void)context;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

void close_jtag_server(struct jtag_server *server)
{
    while (server->clients)
        drop(server->clients);
    uv_walk(&server->loop, close_handle, NULL);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    free(server);
}
