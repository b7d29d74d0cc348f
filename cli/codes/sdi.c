#include <inttypes.h>
#include <strings.h>

#include "base/nearest.h"
#include "code.h"
#include "codes/pack.h"
#include "files/sdi_player.h"
#include "files/sdi_soundtrack.h"
#include "protocols/sdi/inspector.h"
#include "protocols/sdi/sender.h"
#include "sdi_packets.h"

enum { BUFFER_WORDS = BL_MAX((int)BL_SDI_LONGEST_LINE, (int)BL_LINE_BLOCK_WORDS) };

static bool format_flag(const struct arguments *arguments, const struct bl_sdi_format **format,
                        struct bl_error *error)
{
    return bl_sdi_format_or_auto(flag_value(arguments, "--format"), format, error) ||
           blame_flag("--format", error);
}

static bool find_pattern(const char *name, enum bl_sdi_pattern *pattern, struct bl_error *error)
{
    struct bl_nearest nearest = {.written = name};
    for (*pattern = 0; bl_sdi_pattern_names[*pattern]; ++*pattern) {
        if (strcasecmp(name, bl_sdi_pattern_names[*pattern]) == 0)
            return true;
        bl_nearest_offer(&nearest, bl_sdi_pattern_names[*pattern]);
    }
    return bl_bad_input(error, "--pattern: unknown pattern '%s'; did you mean '%s'?", name,
                        nearest.best);
}

/* Refuses an --audio that is the same file as another, of which at least one is written. */
static bool check_audio_flag(const struct arguments *arguments, const char *other,
                             const char *clash, struct bl_error *error)
{
    const char *audio = flag_value(arguments, "--audio");
    return !audio || !other || !bl_same_file(audio, other) ||
           bl_bad_input(error, "%s: the output is also %s; give it another name", audio, clash);
}

struct encoder {
    struct bl_video_reader *film;
    struct bl_sdi_sender *sender;
    struct bl_sdi_inserter inserter;
    struct bl_sdi_player player;
    uint16_t *words;
};

static bool open_packets(struct encoder *encoder, const struct encoding *job,
                         struct bl_error *error)
{
    const struct bl_sdi_format *format = encoder->sender->format;
    struct bl_sdi_inserter *inserter = &encoder->inserter;
    const char *timecode = flag_value(job->arguments, "--timecode");
    inserter->has_timecode = timecode != NULL;
    if (timecode && !bl_timecode_parse(timecode, format, &inserter->timecode, error))
        return blame_flag("--timecode", error);
    const struct bl_sdi_sound_choice choice = {.file = flag_value(job->arguments, "--audio"),
                                               .channels = -1,
                                               .film_path = job->input,
                                               .film = encoder->film};
    encoder->sender->inserter = inserter;
    encoder->player.is_playing = true;
    return check_audio_flag(job->arguments, job->output, "an input", error) &&
           bl_sdi_player_open(&encoder->player, &choice, format, &inserter->embedder, error);
}

static bool open_encoder(struct encoder *encoder, const struct encoding *job,
                         struct bl_error *error)
{
    const char *name = flag_value(job->arguments, "--pattern");
    const struct bl_sdi_format *format;
    enum bl_sdi_pattern pattern = BL_SDI_BLACK;
    if (name && job->input)
        return bl_bad_input(error, "bitlane encode: give an input file or --pattern, not both");
    if (!format_flag(job->arguments, &format, error) ||
        (name && !find_pattern(name, &pattern, error)))
        return false;
    if (job->input && !(encoder->film = bl_sdi_video_open(job->input, &format, error)))
        return false;
    encoder->sender =
        bl_sdi_sender_new(format ? format : bl_sdi_format_named(BL_SDI_USUAL_FORMAT, error));
    encoder->words = bl_buffer_new(BUFFER_WORDS * sizeof(uint16_t));
    if (!encoder->sender || !encoder->words)
        return bl_out_of_memory(error);
    encoder->sender->pattern = pattern;
    encoder->sender->picture = encoder->film ? bl_video_reader_picture(encoder->film) : NULL;
    return open_packets(encoder, job, error);
}

static bool write_frame(struct encoder *encoder, const struct encoding *job, struct bl_error *error)
{
    const bool plain = flag_given(job->arguments, "--unscrambled");
    uint16_t *words = encoder->words;
    if (encoder->film)
        bl_sdi_player_follow(&encoder->player, encoder->film);
    do {
        const size_t count =
            bl_sdi_send(encoder->sender, plain ? NULL : words, plain ? words : NULL, BUFFER_WORDS);
        if (!bl_line_write_words(job->line, words, count, error))
            return false;
    } while (!bl_sdi_sender_between_frames(encoder->sender));
    encoder->inserter.timecode =
        bl_timecode_next(encoder->inserter.timecode, encoder->sender->format);
    if (encoder->player.error.status == BL_OK)
        return true;
    *error = encoder->player.error;
    return false;
}

static void print_notes(const struct encoder *encoder, const struct encoding *job)
{
    const char *audio = flag_value(job->arguments, "--audio");
    const char *note = encoder->film ? bl_sdi_video_note(encoder->film, encoder->sender) : NULL;
    if (note)
        fprintf(stderr, "%s: %s\n", job->input, note);
    if (*encoder->player.note)
        fprintf(stderr, "%s: %s\n", audio ? audio : job->input, encoder->player.note);
    if (encoder->sender->clipped)
        fprintf(stderr, "%s: %" PRIu64 " samples had reserved values and were clipped to 4..1019\n",
                job->input, encoder->sender->clipped);
    struct bl_sound_row row;
    struct bl_error ignored;
    size_t left = 1;
    if (audio && bl_audio_read(encoder->player.reader, &row, &left, &ignored) && left)
        fprintf(stderr, "%s: the sound is cut short where the pictures end; --frames sends more\n",
                audio);
}

static bool write_frames(struct encoder *encoder, const struct encoding *job,
                         struct bl_error *error)
{
    uint64_t frames = encoder->film ? UINT64_MAX : 1;
    if (!count_flag(job->arguments, "--frames", 1, 100000000, &frames, error))
        return false;
    for (bool ended = false; encoder->sender->frame < frames;) {
        if (encoder->film && !(frames == UINT64_MAX ? bl_video_read(encoder->film, &ended, error)
                                                    : bl_video_read_looping(encoder->film, error)))
            return false;
        if (ended)
            break;
        if (!write_frame(encoder, job, error))
            return false;
    }
    print_notes(encoder, job);
    return true;
}

static bool encode_sdi(const struct encoding *job, struct bl_error *error)
{
    struct encoder encoder = {0};
    const bool done = open_encoder(&encoder, job, error) && write_frames(&encoder, job, error);
    bl_sdi_player_close(&encoder.player);
    bl_video_reader_close(encoder.film);
    bl_sdi_sender_free(encoder.sender);
    bl_buffer_free(encoder.words);
    return done;
}

struct decoder {
    const struct decoding *job;
    struct bl_sdi_receiver *receiver;
    struct bl_sdi_inspector inspector;
    int64_t packet_counts[BL_SDI_ANCILLARY_COUNTS];
    struct packet_list packets;
    struct bl_sdi_recorder recorder;
    struct bl_sdi_soundtrack soundtrack;
    struct bl_scrambler scrambler; /* for --unscrambled, so that one receiver serves both */
    uint16_t *words, *scrambled;
    uint64_t lock_losses;
    struct bl_error *error; /* set by a listener that fails */
};

static void on_lock(struct bl_sdi_receiver *receiver)
{
    struct decoder *decoder = receiver->context;
    decoder->job->report->found = true;
    decoder->lock_losses += !receiver->locked;
    bl_sdi_inspector_interrupt(&decoder->inspector, decoder->packet_counts);
}

static void on_fault(struct bl_sdi_receiver *receiver, const struct bl_sdi_fault *fault)
{
    static const char *const kinds[] = {"crc", "trs", "lock-lost"};
    struct decode_report *report = ((struct decoder *)receiver->context)->job->report;
    report_error(report, fault->bit, kinds[fault->kind], "%s", fault->text);
    report_error_field(report, "frame", fault->frame);
    if (fault->line)
        report_error_field(report, "line", fault->line);
}

static void on_packet_fault(void *context, const struct bl_sdi_packet_fault *fault)
{
    const struct decoder *decoder = context;
    report_packet_fault(decoder->job->report, decoder->receiver, fault);
}

static void on_packet(void *context, const struct bl_sdi_packet *packet)
{
    struct decoder *decoder = context;
    list_packet(&decoder->packets, decoder->receiver, packet);
}

static void on_line(struct bl_sdi_receiver *receiver, const uint16_t *words)
{
    (void)words;
    struct decoder *decoder = receiver->context;
    bl_sdi_inspect_line(&decoder->inspector, receiver, decoder->packet_counts);
    if (bl_sdi_soundtrack_is_wanted(&decoder->soundtrack) && decoder->error->status == BL_OK)
        bl_sdi_soundtrack_take_line(&decoder->soundtrack, receiver, &decoder->inspector.audio,
                                    &decoder->recorder, decoder->error);
}

static struct bl_picture *on_picture_begin(struct bl_sdi_receiver *receiver, int64_t start)
{
    (void)start;
    struct decoder *decoder = receiver->context;
    if (!decoder->recorder.writer)
        return NULL;
    return bl_sdi_recorder_picture(&decoder->recorder, receiver, decoder->error);
}

static void on_picture_end(struct bl_sdi_receiver *receiver)
{
    struct decoder *decoder = receiver->context;
    bl_sdi_recorder_write(&decoder->recorder, receiver->format, decoder->error);
}

static const struct bl_sdi_listener listener = {.lock_changed = on_lock,
                                                .fault = on_fault,
                                                .line_ended = on_line,
                                                .picture_begins = on_picture_begin,
                                                .picture_ended = on_picture_end};

static bool open_decoder(struct decoder *decoder, struct bl_error *error)
{
    const struct decoding *job = decoder->job;
    bl_scrambler_init(&decoder->scrambler);
    decoder->receiver = bl_sdi_receiver_new(&listener, decoder);
    decoder->words = bl_buffer_new(BUFFER_WORDS * sizeof(uint16_t));
    decoder->scrambled = bl_buffer_new(BUFFER_WORDS * sizeof(uint16_t));
    if (!decoder->receiver || !decoder->words || !decoder->scrambled)
        return bl_out_of_memory(error);
    decoder->inspector = (struct bl_sdi_inspector){on_packet_fault, on_packet, decoder};
    decoder->packets = (struct packet_list){job->report, flag_given(job->arguments, "--packets")};
    return format_flag(job->arguments, &decoder->receiver->only, error) &&
           check_audio_flag(job->arguments, job->input, "the input", error) &&
           check_audio_flag(job->arguments, job->output, "that of -o", error) &&
           bl_sdi_soundtrack_open(&decoder->soundtrack, flag_value(job->arguments, "--audio"),
                                  job->output, error) &&
           (!job->output || (decoder->recorder.writer = bl_video_writer_open(job->output, error)));
}

/* Only the last block can end inside a word. */
static bool read_stream(struct decoder *decoder, struct bl_error *error)
{
    const bool plain = flag_given(decoder->job->arguments, "--unscrambled");
    const uint16_t *wire = plain ? decoder->scrambled : decoder->words;
    struct bl_bits bits;
    error->status = BL_OK;
    while (error->status == BL_OK && bl_line_read_bits(decoder->job->line, &bits, error) &&
           bits.count) {
        const size_t whole = bits.count / BL_WORD_BITS;
        const uint32_t spare = (uint32_t)(bits.count % BL_WORD_BITS);
        bl_unpack10(decoder->words, bits.data, bits.offset, whole + (spare > 0));
        if (plain)
            bl_scramble(&decoder->scrambler, decoder->scrambled, decoder->words,
                        whole + (spare > 0));
        bl_sdi_receive(decoder->receiver, wire, whole);
        if (spare)
            bl_sdi_receive_last_bits(decoder->receiver, wire[whole], spare);
    }
    return error->status == BL_OK;
}

static void summarise(const struct decoder *decoder)
{
    static const char *const names[BL_SDI_COUNTS] = {"frames",     "lines",      "crc_errors",
                                                     "trs_errors", "crc_checks", "damaged_frames"};
    const struct decoding *job = decoder->job;
    const struct bl_sdi_receiver *receiver = decoder->receiver;
    if (receiver->format) {
        const uint8_t *id = receiver->payload_id;
        char text[16];
        snprintf(text, sizeof text, "%02X %02X %02X %02X", id[0], id[1], id[2], id[3]);
        report_fact(job->report, "format", receiver->format->name);
        report_fact(job->report, "payload_id", receiver->has_payload_id ? text : "none");
    }
    for (size_t i = 0; i < BL_SDI_COUNTS; i++)
        report_counter(job->report, names[i], receiver->counts[i]);
    report_counter(job->report, "locked", receiver->locked);
    report_counter(job->report, "lock_losses", decoder->lock_losses);
    summarise_packets(&decoder->packets, &decoder->inspector, decoder->packet_counts);
    if (job->output && receiver->format && !decoder->recorder.frames)
        fprintf(stderr, "%s: not written: the capture holds no whole picture\n", job->output);
    if (decoder->recorder.skipped)
        fprintf(stderr,
                "%s: %" PRIu64 " frames of another size are left out; choose with --format\n",
                job->output, decoder->recorder.skipped);
}

static bool decode_sdi(const struct decoding *job, struct bl_error *error)
{
    struct decoder decoder = {.job = job, .error = error};
    const char *note = NULL, *audio = flag_value(job->arguments, "--audio");
    const bool done = open_decoder(&decoder, error) && read_stream(&decoder, error) &&
                      bl_sdi_soundtrack_commit(&decoder.soundtrack, &decoder.inspector.audio,
                                               &decoder.recorder, &note, error);
    if (done)
        summarise(&decoder);
    if (done && note)
        fprintf(stderr, "%s: %s\n", audio ? audio : job->output, note);
    bl_sdi_recorder_free(&decoder.recorder);
    bl_sdi_soundtrack_free(&decoder.soundtrack);
    bl_sdi_receiver_free(decoder.receiver);
    bl_buffer_free(decoder.words);
    bl_buffer_free(decoder.scrambled);
    return done;
}

const struct code sdi_code = {
    .name = "sdi",
    .has_payload = true,
    .encode_flags = "--format --pattern --frames --audio --timecode --unscrambled",
    .decode_flags = "--format --audio --packets --unscrambled",
    .not_found = "it takes two EAVs one line apart. Words from after a descrambler need "
                 "--unscrambled, and line bits must not have it",
    .encode = encode_sdi,
    .decode = decode_sdi,
};
