#include "protocols/sdi/inspector.h"

#include <inttypes.h>

#include "base/append.h"

enum { FLAG_WORDS = 3, HD_AUDIO_SPAN = 2 * BL_AUDIO_PACKET_WORDS };

/* One stream's share of one space in a line. Places count from the EAV. */
struct walk {
    struct bl_sdi_inspector *inspector;
    const struct bl_sdi_receiver *receiver;
    int64_t *counts;
    size_t stride;
    size_t end;
    bool is_horizontal;
    bool takes_hd_audio;
    bool minds_strays; /* a reserved value outside a packet is an error */
};

static void report(const struct walk *walk, struct bl_sdi_packet_fault fault)
{
    walk->counts[fault.kind]++;
    walk->inspector->fault(walk->inspector->context, &fault);
}

static size_t place_of(const struct walk *walk, const struct bl_sdi_packet *packet)
{
    return (size_t)(packet->words - walk->receiver->words);
}

static void blame(const struct walk *walk, enum bl_sdi_ancillary_count kind,
                  const struct bl_sdi_packet *packet, const char *what)
{
    report(walk, (struct bl_sdi_packet_fault){kind, place_of(walk, packet), packet, .what = what});
}

static void count_packet(const struct walk *walk, const struct bl_sdi_packet *packet)
{
    walk->counts[BL_SDI_ANC_PACKETS]++;
    walk->counts[BL_SDI_PAYLOAD_PACKETS] += packet->kind == BL_SDI_PAYLOAD_ID;
    walk->counts[BL_SDI_TIMECODE_PACKETS] += packet->kind == BL_SDI_TIMECODE;
    walk->counts[BL_SDI_AUDIO_PACKETS] += packet->kind >= BL_SDI_HD_AUDIO;
    walk->counts[BL_SDI_OTHER_PACKETS] += packet->kind == BL_SDI_OTHER_PACKET;
    if (walk->inspector->packet)
        walk->inspector->packet(walk->inspector->context, packet);
}

/* Senders disagree on the rest: the aspect ratio, the version bit, and the scan of 720p. */
static bool names_format(const uint8_t *id, const struct bl_sdi_format *format)
{
    const uint8_t *right = format->payload_id;
    const bool has_scan = format->raster->height != 720;
    return ((id[0] ^ right[0]) & 0x7F) == 0 && ((id[1] ^ right[1]) & (has_scan ? 0x8F : 0x0F)) == 0;
}

static bool fits_raster(const struct bl_sdi_receiver *receiver, const uint8_t *id)
{
    for (size_t i = 0; i < BL_SDI_FORMAT_COUNT; i++) {
        if (receiver->candidates >> i & 1 && names_format(id, &bl_sdi_formats[i]))
            return true;
    }
    return false;
}

static void take_data(const struct walk *walk, const struct bl_sdi_packet *packet)
{
    const struct bl_sdi_format *format = walk->receiver->format;
    const bool is_id = packet->kind == BL_SDI_PAYLOAD_ID;
    uint8_t bytes[BL_TIMECODE_BYTES];
    if (packet->count != (is_id ? sizeof format->payload_id : sizeof bytes)) {
        blame(walk, BL_SDI_ANC_ERRORS, packet, "has the wrong length");
        return;
    }
    for (size_t i = 0; i < packet->count; i++)
        bytes[i] = (uint8_t)bl_sdi_packet_data(packet, i);
    if (!is_id) {
        walk->inspector->timecode = bl_timecode_from_bytes(bytes, format);
        walk->inspector->has_timecode = true;
    } else if (!fits_raster(walk->receiver, bytes)) {
        blame(walk, BL_SDI_ANC_ERRORS, packet, "names a format that does not have this raster");
    }
}

/* `flaw` is in its parity or checksum, which makes it an error of ancillary data too. */
static void take_audio(const struct walk *walk, const struct bl_sdi_packet *packet,
                       const char *flaw)
{
    struct bl_sdi_deembedder *audio = &walk->inspector->audio;
    walk->counts[BL_SDI_ANC_ERRORS] += flaw != NULL;
    /* A flawless HD packet never gets here, and neither does one that can be mended. */
    if (!flaw && packet->kind == BL_SDI_HD_AUDIO)
        flaw = walk->takes_hd_audio ? "has a wrong ECC or length" : "is in Y, and belongs in C";
    if (flaw)
        bl_sdi_audio_conceal(audio, packet);
    else
        flaw = bl_sdi_audio_take(audio, packet);
    if (flaw)
        blame(walk, BL_SDI_AUDIO_ERRORS, packet, flaw);
}

/* Gives the place after it. */
static size_t take_packet(const struct walk *walk, size_t at)
{
    struct bl_sdi_packet packet = bl_sdi_packet_at(walk->receiver->words + at, walk->stride);
    const size_t last = at + (BL_SDI_PACKET_HEAD_WORDS + (size_t)packet.count) * walk->stride;
    const bool is_sound = bl_sdi_packet_head_is_sound(&packet);
    if (!is_sound || last >= walk->end) {
        blame(walk, BL_SDI_ANC_ERRORS, &packet,
              is_sound ? "runs past the end of its space" : "has a header with the wrong parity");
        return at + FLAG_WORDS * walk->stride;
    }
    const char *flaw = bl_sdi_packet_flaw(&packet);
    if (packet.kind >= BL_SDI_HD_AUDIO && !walk->is_horizontal)
        packet.kind = BL_SDI_OTHER_PACKET;
    count_packet(walk, &packet);
    if (packet.kind >= BL_SDI_HD_AUDIO)
        take_audio(walk, &packet, flaw);
    else if (flaw)
        blame(walk, BL_SDI_ANC_ERRORS, &packet, flaw);
    else if (packet.kind == BL_SDI_PAYLOAD_ID || packet.kind == BL_SDI_TIMECODE)
        take_data(walk, &packet);
    return last + walk->stride;
}

static bool take_mended_audio(const struct walk *walk, size_t at)
{
    const uint16_t *words = walk->receiver->words + at;
    const int32_t group =
        at + HD_AUDIO_SPAN <= walk->end ? bl_sdi_audio_mend_hd(&walk->inspector->audio, words) : -1;
    if (group < 0)
        return false;
    struct bl_sdi_packet packet = bl_sdi_packet_at(words, 2);
    packet.did = (uint8_t)(BL_SDI_DID_HD_AUDIO - group);
    packet.count = BL_AUDIO_PACKET_DATA_WORDS;
    packet.kind = BL_SDI_HD_AUDIO;
    packet.group = (uint32_t)group;
    const char *flaw = !bl_sdi_has_flag(words, 2) || !bl_sdi_packet_head_is_sound(&packet)
                           ? "has a damaged header"
                           : bl_sdi_packet_flaw(&packet);
    count_packet(walk, &packet);
    walk->counts[BL_SDI_ANC_ERRORS] += flaw != NULL;
    blame(walk, BL_SDI_AUDIO_ERRORS, &packet, flaw ? flaw : "has a wrong ECC or AES3 parity");
    return true;
}

/* Nearly all of the work on a line with audio. */
static size_t take_flawless_audio(const struct walk *walk, size_t from)
{
    const uint16_t *words = walk->receiver->words + from;
    struct bl_sdi_inspector *inspector = walk->inspector;
    const size_t count =
        bl_sdi_audio_take_hd(&inspector->audio, words, (walk->end - from) / HD_AUDIO_SPAN);
    for (size_t i = 0; inspector->packet && i < count; i++) {
        const struct bl_sdi_packet packet = bl_sdi_packet_at(words + i * HD_AUDIO_SPAN, 2);
        inspector->packet(inspector->context, &packet);
    }
    walk->counts[BL_SDI_ANC_PACKETS] += (int64_t)count;
    walk->counts[BL_SDI_AUDIO_PACKETS] += (int64_t)count;
    return from + count * HD_AUDIO_SPAN;
}

/* The first reserved value from `from` on is at `at`. Gives the place to go on from. */
static size_t take_reserved(const struct walk *walk, size_t from, size_t at)
{
    const uint16_t *words = walk->receiver->words;
    if (walk->takes_hd_audio) {
        const size_t after = take_flawless_audio(walk, at);
        if (after > at)
            return after;
        /* If the first word of its flag is damaged, the packet began before this. */
        for (size_t start = at; start >= from && at - start < 2 * FLAG_WORDS; start -= 2) {
            if (take_mended_audio(walk, start))
                return start + HD_AUDIO_SPAN;
        }
    }
    if (bl_sdi_has_flag(words + at, walk->stride) &&
        at + BL_SDI_PACKET_HEAD_WORDS * walk->stride < walk->end)
        return take_packet(walk, at);
    if (walk->minds_strays)
        report(walk, (struct bl_sdi_packet_fault){
                         BL_SDI_ANC_ERRORS, at,
                         .what = "a reserved value in blanking begins no packet: a damaged flag?"});
    /* What is left of a damaged flag is the same error. */
    size_t after = at + walk->stride;
    while (after < at + FLAG_WORDS * walk->stride && !bl_sdi_has_flag(words + after, walk->stride))
        after += walk->stride;
    return after;
}

static void walk_space(struct walk *walk, size_t from, size_t end)
{
    const uint16_t *words = walk->receiver->words;
    const bool has_hd_audio = walk->is_horizontal && walk->stride == 2;
    walk->end = end;
    /* Most lines have nothing, or only audio, which one search of each stream will show. */
    const size_t after_audio =
        has_hd_audio && !words[from] ? take_flawless_audio(walk, from) : from;
    if (after_audio == from && bl_find_reserved_word(words + from, end - from, 1) == end - from)
        return;
    for (size_t stream = 0; stream < walk->stride; stream++) {
        walk->takes_hd_audio = has_hd_audio && stream == 0;
        for (size_t next = stream ? from + stream : after_audio; next < end;) {
            const size_t at = next + bl_find_reserved_word(words + next, end - next, walk->stride);
            next = at < end ? take_reserved(walk, next, at) : end;
        }
    }
}

/* A switch upsets the descrambler for ten bits, which leaves a mark on a blank line. */
static bool is_marked(const uint16_t *words, size_t count)
{
    uint32_t marks = 0;
    for (size_t i = 0; i < count; i += 2)
        marks |= (uint32_t)(words[i] ^ BL_SDI_BLANK_C) | (uint32_t)(words[i + 1] ^ BL_SDI_BLANK_Y);
    return marks;
}

static void inspect_vertical(struct walk *walk)
{
    const struct bl_sdi_receiver *receiver = walk->receiver;
    const struct bl_sdi_format *format = receiver->format;
    const size_t from = bl_sdi_active_at(format);
    const int64_t packets = walk->counts[BL_SDI_ANC_PACKETS];
    const bool may_be_cut =
        !receiver->line ||
        receiver->line == bl_sdi_field_of(format->raster, receiver->line)->switching_line;
    walk->is_horizontal = false;
    walk->minds_strays &= !may_be_cut;
    walk_space(walk, from, format->words);
    walk->inspector->saw_cut = may_be_cut && walk->inspector->audio.is_live &&
                               walk->counts[BL_SDI_ANC_PACKETS] == packets &&
                               is_marked(receiver->words + from, format->words - from);
}

static void report_break(struct bl_sdi_inspector *inspector, int64_t *counts, uint32_t group,
                         const char *what)
{
    counts[BL_SDI_AUDIO_ERRORS]++;
    counts[BL_SDI_AUDIO_BREAKS]++;
    inspector->fault(inspector->context, &(struct bl_sdi_packet_fault){
                                             BL_SDI_AUDIO_BREAKS, .group = group, .what = what});
}

void bl_sdi_inspect_line(struct bl_sdi_inspector *inspector, const struct bl_sdi_receiver *receiver,
                         int64_t *counts)
{
    const struct bl_sdi_format *format = receiver->format;
    struct bl_sdi_deembedder *audio = &inspector->audio;
    /* After a bad EAV the line may be out of place, and then all of it is noise. */
    struct walk walk = {.inspector = inspector,
                        .receiver = receiver,
                        .counts = counts,
                        .stride = format->raster->streams,
                        .is_horizontal = true,
                        .minds_strays = !receiver->misses};
    bl_sdi_audio_begin_line(audio, inspector->saw_cut || receiver->had_crc_error);
    walk_space(&walk, bl_sdi_header_words(format->raster), bl_sdi_sav_at(format));
    bl_sdi_audio_end_line(audio);
    counts[BL_SDI_AUDIO_SAMPLES] += audio->rows - audio->line_row;
    if (audio->broke)
        report_break(inspector, counts, audio->broken_group, audio->broke);
    inspector->saw_cut = false;
    if (receiver->flags >= 0 && receiver->flags & BL_SDI_XYZ_V)
        inspect_vertical(&walk);
}

void bl_sdi_inspector_interrupt(struct bl_sdi_inspector *inspector, int64_t *counts)
{
    uint32_t group = 0;
    while (group < BL_SDI_GROUPS && !inspector->audio.groups[group].is_live)
        group++;
    inspector->saw_cut = false;
    if (bl_sdi_audio_interrupt(&inspector->audio))
        report_break(inspector, counts, group, "breaks off with the video");
}

void bl_sdi_describe_packet_fault(const struct bl_sdi_packet_fault *fault,
                                  const struct bl_sdi_receiver *receiver, char *text, size_t size)
{
    const struct bl_sdi_packet *packet = fault->packet;
    *text = '\0';
    if (receiver->line)
        bl_append(text, size, "frame %" PRIu64 ", line %u: ", receiver->frame, receiver->line);
    if (packet) {
        const struct bl_shown name = bl_sdi_packet_name(packet);
        bl_append(text, size, "the %s%spacket at word %zu (DID %02X) ", name.text,
                  *name.text ? " " : "", fault->word, packet->did);
    } else if (fault->kind == BL_SDI_AUDIO_BREAKS) {
        bl_append(text, size, "audio group %u ", fault->group + 1);
    } else {
        bl_append(text, size, "at word %zu, ", fault->word);
    }
    bl_append(text, size, "%s", fault->what);
}
