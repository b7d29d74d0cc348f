#include "api/bench.h"
#include "bench_flags.h"
#include "jtag_server.h"
#include "parts/instruments/jtag/jtag_port.h"
#include "progress.h"

static struct bl_part *find_port(const struct bl_board *board, struct bl_error *error)
{
    struct bl_part *port = NULL;
    for (size_t i = 0; i < board->parts.count; i++) {
        struct bl_part *part = board->parts.items[i];
        if (part->type != &bl_jtag_port_type)
            continue;
        if (port) {
            bl_bad_input(error,
                         "%s: '%s' and '%s' are both jtag-ports, but a server has one; join "
                         "their chains, or remove one",
                         part->place, port->name, part->name);
            return NULL;
        }
        port = part;
    }
    if (!port)
        bl_bad_input(error,
                     "%s:1: the board has no jtag-port to serve; add a part such as "
                     "'jtag: {type: jtag-port}' and wire it to the chain",
                     board->path);
    return port;
}

static enum bl_status serve_board(const char *path, struct bl_bench_options options,
                                  struct jtag_server *server, struct bl_error *error)
{
    struct progress progress;
    struct bl_bench *bench = open_with_progress(path, options, &progress, error);
    if (!bench)
        return error->status;
    struct bl_part *port = find_port(&bench->board, &bench->failure);
    if (port && bl_bench_run_script(bench) && !bl_sim_stopped(port->sim)) {
        erase_progress(&progress);
        bl_sim_on_progress(port->sim, NULL, NULL);
        run_jtag_server(server, port, &bench->failure);
    }
    erase_progress(&progress);
    return bl_bench_close(bench, error);
}

/* The address is taken first, so that a port in use does not waste the script. */
static enum bl_status serve(const struct arguments *arguments, struct bl_error *error)
{
    const char *address = flag_value(arguments, "--jtag");
    struct bench_flags flags = {0};
    struct jtag_server *server = NULL;
    if (!address)
        bl_bad_input(error, "bitlane serve: give --jtag PORT; port 0 picks a free one");
    else if (read_bench_flags(arguments, &flags, error) &&
             !(server = open_jtag_server(address, error)))
        blame_flag("--jtag", error);
    enum bl_status status = error->status;
    if (server) {
        status = serve_board(arguments->operands[0], flags.options, server, error);
        close_jtag_server(server);
    }
    free_bench_flags(&flags);
    return status;
}

static const struct flag flags[] = {
    {"--jtag", "[HOST:]PORT", "listen here for remote_bitbang, by default on 127.0.0.1"},
    SET_FLAG,
    PLUGIN_FLAG,
    SCRIPT_FLAG,
    JSON_FLAG,
    {"--vcd", "FILE", "write waveforms of the pins that the board uses"},
    {NULL},
};

const struct command serve_command = {
    "serve", "BOARD", 1, 1, "Run a board's script, then let OpenOCD drive its JTAG until stopped",
    flags,   serve};
