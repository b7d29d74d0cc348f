#include "codes/code.h"
#include "codes/pack.h"

static const struct flag flags[] = {
    {"-o", "OUT", "the line data to write: .bits, .u16 or .hex"},
    {"--format", "NAME", "sdi: the video format, such as 1080i60 (default: from IN)"},
    {"--pattern", "NAME", "sdi: bars, noise or pathological, in place of IN"},
    {"--frames", "N", "sdi: how many frames (default: all of IN, or one of a pattern)"},
    {"--audio", "FILE", "sdi: sound to embed, such as a WAV (default: that of IN)"},
    {"--timecode", "TIME", "sdi: send timecode, starting at this one: 10:00:00:00"},
    {"--unscrambled", NULL, "sdi: write the words as they are before the scrambler"},
    {"--bitrate", "RATE", "asi: the stream's own rate, such as 38Mb/s (default: back to back)"},
    {"--spread", NULL, "asi: put fill between a packet's bytes too"},
    {"--capture-times", NULL, "1000base-x, fc: keep the capture's spacing (default: back to back)"},
    {"--bits", "N", "prbs: how many bits"},
    {NULL},
};

static bool check_operands(const struct encoding *job, struct bl_error *error)
{
    const char *name = job->code->name;
    if (!job->code->has_payload && job->input)
        return bl_bad_input(error, "bitlane encode: %s takes no input file; leave out '%s'", name,
                            job->input);
    if (job->code->has_payload && !job->input && !flag_given(job->arguments, "--pattern"))
        return bl_bad_input(error, "bitlane encode: no input file; use 'encode %s IN -o OUT'",
                            name);
    if (!job->output)
        return bl_bad_input(error, "bitlane encode: no output file; add -o OUT.bits");
    return true;
}

static bool encode(const struct arguments *arguments, struct bl_error *error)
{
    struct encoding job = {
        .code = find_code("encode", arguments->operands[0], error),
        .arguments = arguments,
        .input = arguments->operand_count > 1 ? arguments->operands[1] : NULL,
        .output = flag_value(arguments, "-o"),
    };
    if (!job.code ||
        !check_code_arguments("encode", job.code, job.code->encode_flags, arguments, error) ||
        !check_operands(&job, error))
        return false;
    job.line = bl_line_writer_open(job.output, BL_WORD_BITS, error);
    if (job.line && job.code->encode(&job, error))
        return bl_line_writer_commit(job.line, error);
    bl_line_writer_discard(job.line);
    return false;
}

static enum bl_status run_encode(const struct arguments *arguments, struct bl_error *error)
{
    return encode(arguments, error) ? BL_OK : error->status;
}

const struct command encode_command = {
    .name = "encode",
    .operands = "CODE [IN] -o OUT",
    .least_operands = 1,
    .most_operands = 2,
    .summary = "Turn a payload into line bits: sdi, 8b10b, asi, 1000base-x, fc or prbs7/15/23/31",
    .flags = flags,
    .run = run_encode,
    .choice = code_name,
};
