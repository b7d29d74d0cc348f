/* How each target's input is used. corpus.py has samples for every row, by its letter. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "api/bench.h"
#include "files/audio_reader.h"
#include "files/video.h"
#include "fuzz.h"
#include "parts/instruments/jtag/bitbang.h"

#define USES(...) ((const struct use[]){__VA_ARGS__, {NULL}})
#define RUN "run board.yaml --for 3us"
#define BOARD(parts, wires, script) \
    "{bitlane: 1, parts: {" parts "}, wires: [" wires "], script: [" script "]}"

#define CAPTURE(options, wires)                                                           \
    BOARD("cap: {type: capture, file: in" options "}, sink: {type: word-sink, width: 4}," \
          "not: {type: gate, op: not}, bits: {type: bit-sink, pattern: prbs7}",           \
          wires, "wait: 100ns, play: [cap], wait: 9us")
#define BUS "{from: cap.clk, to: [sink.clk, not.a]}, {from: cap.data, to: sink.data}"
#define COMPARED BUS ", {from: not.out, to: cap.y}"
#define RECORDING_USES                                                                             \
    {"in", RUN, CAPTURE("", COMPARED)}, {"in", RUN, CAPTURE(", paused: true, rate: 100MHz", BUS)}, \
    {                                                                                              \
        "in", RUN, CAPTURE("", "{from: cap.clk, to: bits.in}")                                     \
    }
/* A recording whose signals have other names is still read to its end. */
#define UNWIRED                                  \
    {                                            \
        "in", RUN, CAPTURE(", rate: 100MHz", "") \
    }
#define SLICED "{from: cap.clk, to: sink.clk}, {from: cap.wide33..30, to: sink.data}"

#define CHAIN(options, script)                                                   \
    BOARD("jtag: {type: jtag-port, rate: 10MHz}, tx: {type: as1160" options "}", \
          "{each: {p: [TCK, TMS, TDI]}, from: jtag.$(p), to: tx.$(p)},"          \
          "{from: jtag.TRST, to: tx.TRSTN}, {from: tx.TDO, to: jtag.TDO}",       \
          script)

/* Characters become valid line bits first, which takes a fuzzer past the 8B/10B code. */
#define CHARACTERS "encode 8b10b in.u16 -o line.bits;"

/* A line is too long to reach by chance, so the input is sent over and over. */
#define REPEATED(rate, sink)                                                         \
    BOARD("source: {type: bit-source, rate: " rate ", file: in.bits, repeat: true}," \
          "sink: {type: " sink "}",                                                  \
          "{from: source.out, to: sink.in}", "wait: 500us")

/* Both commands that take a film want whole SDI frames, which are too large to fuzz. */
static int read_film(const uint8_t *data, size_t size)
{
    struct bl_error error = {BL_OK};
    struct bl_video_reader *reader = bl_video_reader_open("in", BL_PIXELS_YUV422P10, &error);
    for (int frame = 0; reader && frame < 4 && bl_video_read_looping(reader, &error); frame++)
        continue;
    bl_video_reader_close(reader);
    return error.status;
}

/* Reads on for a while, and then again from the start. */
static int read_sound(const uint8_t *data, size_t size)
{
    struct bl_error error = {BL_OK};
    struct bl_audio_reader *reader = bl_audio_reader_open("in", &error);
    struct bl_sound_row rows[700];
    size_t count = BL_COUNT(rows);
    for (int turn = 0; reader && turn < 4 && bl_audio_read(reader, rows, &count, &error); turn++) {
        if (turn == 1)
            bl_audio_rewind(reader);
        count = BL_COUNT(rows);
    }
    bl_audio_reader_close(reader);
    return error.status;
}

/* What `serve` does with the bytes from its socket. */
static int serve_bitbang(const uint8_t *data, size_t size)
{
    struct bl_error error = {BL_OK};
    struct bl_bench *bench = bl_bench_open("board.yaml", NULL, &error);
    require(bench && bl_bench_run_script(bench), "the board runs");
    struct bl_bitbang session = {bench->board.parts.items[0]};
    const size_t valid =
        bl_bitbang_valid_length((const char *)data, BL_MIN(size, BL_BITBANG_MOST_REQUESTS));
    char *answers = malloc(valid + 1);
    require(bl_bitbang_serve(&session, (const char *)data, valid, answers) <= valid,
            "no more answers than requests");
    free(answers);
    return bl_bench_close(bench, &error);
}

/* Loads each four-bit instruction in turn, and shifts through its register. */
static int scan_chain(const uint8_t *data, size_t size)
{
    char svf[512] = "";
    for (int code = 0; code < 16; code++)
        snprintf(svf + strlen(svf), 32, "SIR 4 TDI(%X);SDR 9 TDI(155);", code);
    scratch_write("scan.svf", svf, strlen(svf));
    return run_commands("run board.yaml");
}

/* A zip's checksums stop nearly every change, so this packs the metadata and samples itself. */
static int zip_and_play(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"metadata", "logic-1-1", "logic-1-2"};
    const uint8_t *zero = memchr(data, 0, size);
    const size_t text = zero ? (size_t)(zero - data) : size;
    const size_t starts[] = {0, text, (text + size) / 2, size};
    zip_t *zip = zip_open("in", ZIP_CREATE | ZIP_TRUNCATE, NULL);
    for (size_t i = 0; zip && i < BL_COUNT(names); i++) {
        zip_source_t *part = zip_source_buffer(zip, data + starts[i], starts[i + 1] - starts[i], 0);
        require(part && zip_file_add(zip, names[i], part, 0) >= 0, "room for a member");
    }
    require(zip && zip_close(zip) == 0, "room for the zip");
    return run_commands(RUN);
}

const struct target targets[] = {
    {"board", USES({"board.yaml", RUN},
                   {"board.yaml", RUN " --json --junit j.xml --vcd w.vcd --html r.html"},
                   {"board.yaml", RUN " --script other --transactions"},
                   {"board.yaml", "run board.yaml --for 40us"})},
    {"line-data",
     USES({"in.hex", "decode 8b10b in.hex -o out.u16"}, {"in", "decode prbs7 in --json"},
          {"in.u16", "decode prbs31 in.u16"}, {"in.hex", "encode 8b10b in.hex -o out.hex"},
          {"in.hex", RUN,
           BOARD("ref: {type: clock, rate: 1GHz}, sink: {type: word-sink, width: 20, file: o.hex,"
                 "compare: source}, source: {type: word-source, width: 20, file: in.hex,"
                 "repeat: true}",
                 "{from: ref.out, to: [source.clk, sink.clk]}, {from: source.data, to: sink.data}",
                 "")})},
    {"vcd", USES(RECORDING_USES, {"in", RUN, CAPTURE(", rate: 100MHz", SLICED)}, UNWIRED)},
    {"sigrok",
     USES({"in", RUN, CAPTURE("", "{from: cap.clk, to: not.a}, {from: not.out, to: cap.y}")},
          {"in", RUN, CAPTURE(", rate: 100MHz", "{from: cap.clk, to: bits.in}")},
          {"in", "", CAPTURE("", "{from: cap.clk, to: not.a}"), zip_and_play}, UNWIRED)},
    {"csv", USES(RECORDING_USES, {"in.csv", "decode 8b10b in.csv"},
                 {"in.csv", "decode 8b10b in.csv --column data"},
                 {"in.csv", "decode 8b10b in.csv --rate 1Gb/s"},
                 {"in.csv", "eye --rate 1Gb/s --trace in.csv"},
                 {"in", RUN, CAPTURE(", rate: 100MHz", SLICED)}, UNWIRED)},
    {"touchstone", USES({"in.s2p", "eye --rate 1Gb/s --touchstone in.s2p"},
                        {"in.s4p", "eye --rate 3Gb/s --touchstone in.s4p --json"},
                        {"in.ts", "eye --rate 3Gb/s --fr4 5in --aggressor in.ts"})},
    {"payloads",
     USES({"in", "encode asi in -o out.bits;decode asi out.bits -o out"},
          {"in", "encode 1000base-x in -o out.bits;decode 1000base-x out.bits -o out"},
          {"in", "encode fc in -o out.bits;decode fc out.bits -o out"}, {"in", "", NULL, read_film},
          {"in", RUN,
           BOARD("source: {type: ethernet-source, file: in, capture_times: true},"
                 "sink: {type: ethernet-sink, compare: source}",
                 "{from: source.out, to: sink.in}", "")})},
    {"chip-files",
     USES({"in", "run board.yaml --transactions",
           BOARD("ref: {type: clock, rate: 27MHz}, xpt: {type: gx3190, registers: in}",
                 "{from: ref.out, to: xpt.REF_CLK_IN}",
                 "xpt.reset: {}, xpt.route: {input: 1, output: 2}")},
          {"in", "", CHAIN(", bsdl: in", "jtag.svf: {file: scan.svf}"), scan_chain},
          {"in", RUN, BOARD("ser: {type: cyv15g0403tb, bist_file: in}", "", "")})},
    {"jtag", USES({"in", "run board.yaml --for 1ms", CHAIN("", "jtag.svf: {file: in}")},
                  {"in", "", CHAIN("", ""), serve_bitbang})},
    {"sdi", USES({"in.bits", "decode sdi in.bits -o out"},
                 {"in.u16", "decode sdi in.u16 --unscrambled --json"},
                 {"in.bits", "run board.yaml", REPEATED("1.485Gb/s", "sdi-sink, file: out")},
                 {"in.u16", "decode sdi in.u16 --unscrambled --packets --audio out.wav"})},
    {"sound", USES({"in", "", NULL, read_sound},
                   {"in", "run board.yaml",
                    BOARD("source: {type: sdi-source, format: 525i, audio: in, repeat: true},"
                          "sink: {type: sdi-sink, audio: out.wav}",
                          "{from: source.out, to: sink.in}", "wait: 500us")})},
    {"characters",
     USES({"in.bits", "decode 8b10b in.bits -o out.hex"}, {"in.bits", "decode asi in.bits -o out"},
          {"in.bits", "decode 1000base-x in.bits -o out --json"},
          {"in.bits", "decode fc in.bits -o out"},
          {"in.u16", CHARACTERS "decode asi line.bits -o out --json"},
          {"in.u16", CHARACTERS "decode 1000base-x line.bits -o out"},
          {"in.u16", CHARACTERS "decode fc line.bits -o out --json"},
          {"in.bits", "run board.yaml", REPEATED("270Mb/s", "asi-sink")},
          {"in.bits", "run board.yaml", REPEATED("270Mb/s", "ethernet-sink")},
          {"in.bits", "run board.yaml", REPEATED("270Mb/s", "fc-sink")})},
    {"netlist",
     USES({"in.net", "import in.net -o out.yaml;check out.yaml"},
          {"in.net", "import in.net -o out.yaml --json --map other;check out.yaml --json"})},
    {"sweep", USES({"in", "merge in --csv out.csv"}, {"in", "merge in --json"},
                   {"in", "merge in --show sink.errors --plot out.svg"},
                   {"shard-1-of-1.jsonl", "sweep board.yaml --seed 1..2 --for 1us --out .",
                    BOARD("sink: {type: bit-sink, pattern: prbs7}", "", "")})},
    {"coverage", USES({"in", "coverage in in --json"}, {"in", "coverage in --html out.html"})},
    {NULL},
};
