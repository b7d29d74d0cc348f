/*
 * The card's daemon: `routerd SOCKET`. It knows nothing of the bench. Each line that a client sends
 * to the Unix socket gets one line back, which begins with "error" if nothing was done.
 *
 *     take 3=5 4=5   ok                    outputs 3 and 4 cut to input 5 on one switching line
 *                    ok without reference  no switching line came, so they cut anyway
 *     routes         0 1 2 5 5 5 6 ...     the input of each output
 *     monitor 7      ok                    input 7 goes to the monitor output
 *     status         carriers=FFFF locks=FFFF monitor=1
 *     watch          ok                    and later "lost 7" or "found 7", as carriers change
 */
#include <ctype.h>
#include <err.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "hardware.h"

enum { MOST_CLIENTS = 8, LONGEST_LINE = 256 };
enum { SIGNALS, INTERRUPT, LISTENER, FIRST_CLIENT };

struct client {
    int socket; /* -1 for a free place */
    bool is_watching;
    char line[LONGEST_LINE];
    size_t length;
};

struct router {
    struct card card;
    uint16_t carriers; /* as the watchers have been told */
    struct client clients[MOST_CLIENTS];
};

static void drop(struct client *client)
{
    close(client->socket);
    *client = (struct client){.socket = -1};
}

/* A client that does not read must not hold the router up. */
static void say(struct client *client, const char *text)
{
    char line[LONGEST_LINE];
    const int length = snprintf(line, sizeof line, "%s\n", text);
    if (send(client->socket, line, (size_t)length, MSG_DONTWAIT | MSG_NOSIGNAL) != length)
        drop(client);
}

static void tell_watchers(struct router *router, uint16_t carriers)
{
    for (unsigned input = 0; input < PORTS; input++) {
        char alarm[16];
        snprintf(alarm, sizeof alarm, "%s %u", carriers >> input & 1 ? "found" : "lost", input);
        for (size_t i = 0; (carriers ^ router->carriers) >> input & 1 && i < MOST_CLIENTS; i++) {
            if (router->clients[i].is_watching)
                say(&router->clients[i], alarm);
        }
    }
    router->carriers = carriers;
}

/* Gives what follows the port's number, or NULL. */
static const char *read_port(const char *text, uint16_t *port)
{
    char *end;
    const unsigned long number = strtoul(text, &end, 10);
    *port = (uint16_t)number;
    return isdigit((unsigned char)*text) && number < PORTS ? end : NULL;
}

static const char *take(struct card *card, const char *text)
{
    struct bl_gx3190_route routes[PORTS];
    size_t count = 0;
    for (unsigned outputs = 0; *text || !count; text += strspn(text, " ")) {
        struct bl_gx3190_route route = {0};
        text = read_port(text, &route.output);
        text = text && *text == '=' ? read_port(text + 1, &route.input) : NULL;
        if (!text || outputs >> route.output & 1)
            return "error: write OUTPUT=INPUT, both from 0 to 15, and each output once";
        outputs |= 1U << route.output;
        routes[count++] = route;
    }
    return card_take(card, routes, count) ? "ok" : "ok without reference";
}

static const char *monitor(struct card *card, const char *text)
{
    uint16_t input;
    text = read_port(text, &input);
    if (!text || *text)
        return "error: name an input from 0 to 15";
    card_monitor(card, input);
    return "ok";
}

static const char *list_routes(struct card *card, char answer[LONGEST_LINE])
{
    size_t length = 0;
    for (unsigned output = 0; output < PORTS; output++)
        length += (size_t)snprintf(answer + length, LONGEST_LINE - length, " %u",
                                   card_input_of(card, output));
    return answer + 1;
}

static const char *show_status(struct router *router, char answer[LONGEST_LINE])
{
    const struct card_status status = card_status(&router->card);
    tell_watchers(router, status.carriers);
    snprintf(answer, LONGEST_LINE, "carriers=%04X locks=%04X monitor=%d", status.carriers,
             status.locks, status.monitor_has_link);
    return answer;
}

static const char *obey(struct router *router, struct client *client, char answer[LONGEST_LINE])
{
    const char *line = client->line;
    if (strncmp(line, "take ", 5) == 0)
        return take(&router->card, line + 5);
    if (strncmp(line, "monitor ", 8) == 0)
        return monitor(&router->card, line + 8);
    if (strcmp(line, "routes") == 0)
        return list_routes(&router->card, answer);
    if (strcmp(line, "status") == 0)
        return show_status(router, answer);
    if (strcmp(line, "watch") != 0)
        return "error: the commands are take, routes, monitor, status and watch";
    client->is_watching = true;
    return "ok";
}

/* At most one command at a time, so that no client can shut the others out. */
static void serve(struct router *router, struct client *client)
{
    char letter, answer[LONGEST_LINE];
    for (bool is_first = true;; is_first = false) {
        if (recv(client->socket, &letter, 1, MSG_DONTWAIT) != 1) {
            if (is_first) /* it was ready with nothing to read, so it has hung up */
                drop(client);
            return;
        }
        if (letter == '\n')
            break;
        if (client->length == LONGEST_LINE - 1) {
            drop(client);
            return;
        }
        if (letter != '\r')
            client->line[client->length++] = letter;
    }
    client->line[client->length] = 0;
    client->length = 0;
    say(client, obey(router, client, answer));
}

static void admit(struct router *router, int listener)
{
    const int socket = accept(listener, NULL, NULL);
    for (size_t i = 0; i < MOST_CLIENTS; i++) {
        if (router->clients[i].socket < 0) {
            router->clients[i].socket = socket;
            return;
        }
    }
    close(socket);
}

static int listen_at(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path)
        errx(2, "the socket's path is too long: %s", path);
    memcpy(address.sun_path, path, strlen(path));
    struct stat old;
    if (lstat(path, &old) == 0 && S_ISSOCK(old.st_mode))
        unlink(path);
    const int listener = socket(AF_UNIX, SOCK_STREAM, 0);
    if (listener < 0 || bind(listener, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(listener, MOST_CLIENTS) != 0)
        err(1, "cannot listen at %s", path);
    return listener;
}

static int catch_signals(void)
{
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGTERM);
    sigaddset(&endings, SIGINT);
    sigprocmask(SIG_BLOCK, &endings, NULL);
    return signalfd(-1, &endings, 0);
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: routerd SOCKET");
    static struct router router;
    struct pollfd files[FIRST_CLIENT + MOST_CLIENTS] = {[SIGNALS] = {catch_signals(), POLLIN, 0}};
    card_start(&router.card);
    router.carriers = card_acknowledge(&router.card);
    files[INTERRUPT] = (struct pollfd){card_interrupt_file(&router.card), POLLIN, 0};
    files[LISTENER] = (struct pollfd){listen_at(argv[1]), POLLIN, 0};
    for (size_t i = 0; i < MOST_CLIENTS; i++)
        router.clients[i].socket = -1;

    while (!files[SIGNALS].revents) {
        for (size_t i = 0; i < MOST_CLIENTS; i++)
            files[FIRST_CLIENT + i] = (struct pollfd){router.clients[i].socket, POLLIN, 0};
        if (poll(files, FIRST_CLIENT + MOST_CLIENTS, -1) < 0)
            continue;
        if (files[INTERRUPT].revents)
            tell_watchers(&router, card_acknowledge(&router.card));
        for (size_t i = 0; i < MOST_CLIENTS; i++) {
            if (files[FIRST_CLIENT + i].revents && router.clients[i].socket >= 0)
                serve(&router, &router.clients[i]);
        }
        if (files[LISTENER].revents)
            admit(&router, files[LISTENER].fd);
    }
    /* The crosspoint keeps its routes, so the pictures outlast the daemon. */
    unlink(argv[1]);
    return 0;
}
