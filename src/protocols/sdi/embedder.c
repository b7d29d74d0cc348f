#include "protocols/sdi/embedder.h"

#include "protocols/sdi/edh.h"
#include "protocols/sdi/packet.h"

enum { MOST_IN_LINE = 4, PAIRS_IN_GROUP = BL_AUDIO_GROUP_CHANNELS / 2 };
enum { CLOCK_IS_LATE = 1 << 12 };

/* The samples that one line carries. */
struct load {
    size_t count;
    struct bl_sound_row rows[MOST_IN_LINE];
    uint16_t clocks[MOST_IN_LINE];
    uint32_t flags[MOST_IN_LINE]; /* BL_AES_Z and BL_AES_C */
};

/* AES3 channel status: professional, 48 kHz, no emphasis and 24 bits, then its CRC. */
static void describe_channels(uint8_t *status, size_t size)
{
    status[0] = 0x85;
    status[2] = 0x2C;
    uint8_t crc = 0xFF;
    for (size_t i = 0; i + 1 < size; i++) {
        crc ^= status[i];
        for (size_t bit = 0; bit < 8; bit++)
            crc = (uint8_t)(crc >> 1 ^ (crc & 1 ? 0xB8 : 0));
    }
    status[size - 1] = crc;
}

void bl_sdi_embedder_start(struct bl_sdi_embedder *embedder, const struct bl_sdi_format *format)
{
    const struct bl_ratio samples =
        bl_ratio_of((bl_u128)BL_SOUND_RATE * format->frame_rate.den, format->frame_rate.num);
    embedder->sequence_frames = (uint32_t)samples.den;
    embedder->most_in_line = (uint32_t)(samples.num / samples.den / format->raster->lines) + 1;
    describe_channels(embedder->status, sizeof embedder->status);
}

static uint32_t groups_for(uint32_t channels)
{
    return (channels + BL_AUDIO_GROUP_CHANNELS - 1) / BL_AUDIO_GROUP_CHANNELS;
}

/* Of an SD line with this many samples of each group, of which some have an extended packet. */
static size_t sd_words(size_t samples, size_t groups, size_t extended)
{
    return groups * (BL_SDI_PACKET_OVERHEAD +
                     samples * BL_AUDIO_GROUP_CHANNELS * BL_SDI_SD_SAMPLE_WORDS) +
           BL_MIN(groups, extended) * (BL_SDI_PACKET_OVERHEAD + samples * PAIRS_IN_GROUP);
}

static size_t extended_groups(const struct bl_sdi_format *format)
{
    const size_t room = bl_sdi_sav_at(format) - bl_sdi_header_words(format->raster);
    return BL_SDI_GROUPS - (sd_words(MOST_IN_LINE, BL_SDI_GROUPS, BL_SDI_GROUPS) > room);
}

uint32_t bl_sdi_24_bit_channels(const struct bl_sdi_format *format)
{
    return (uint32_t)extended_groups(format) * BL_AUDIO_GROUP_CHANNELS;
}

/*
 * Takes the samples that are due, up to `most`. A sample travels in the line after the one in which
 * it was taken, or if that has no room, in the next. So the audio's clock starts a line before the
 * video's, which gives line 1 the first sample.
 */
static void take_load(struct bl_sdi_embedder *embedder, const struct bl_sdi_format *format,
                      uint32_t line, size_t most, struct load *load)
{
    const struct bl_sdi_raster *raster = format->raster;
    const uint32_t line_clocks = format->words / raster->streams;
    const uint64_t now = (uint64_t)embedder->frame * raster->lines + line - 1;
    const uint64_t clock_rate = (uint64_t)line_clocks * raster->lines * format->frame_rate.num;
    for (load->count = 0; load->count < most; load->count++) {
        /* The middle of the sample's period, in video clocks from the start of the sequence. */
        const uint32_t time = (uint32_t)((2 * embedder->sample + 1) * clock_rate /
                                         (2 * BL_SOUND_RATE * format->frame_rate.den));
        const uint32_t due = time / line_clocks, phase = time % line_clocks;
        if (due > now)
            break;
        const uint32_t at = embedder->in_block;
        load->clocks[load->count] =
            (uint16_t)((phase & 0xFFF) | (phase & 0x1000) << 1 | (due < now ? CLOCK_IS_LATE : 0));
        load->flags[load->count] =
            (at == 0 ? BL_AES_Z : 0) | (embedder->status[at / 8] >> at % 8 & 1 ? BL_AES_C : 0);
        embedder->in_block = (at + 1) % BL_AES_BLOCK_SAMPLES;
        embedder->sample++;
    }
    if (load->count)
        embedder->fetch(embedder->context, load->rows, load->count);
}

static uint8_t next_block(struct bl_sdi_embedder *embedder)
{
    embedder->block = (uint8_t)(embedder->block % BL_SDI_LAST_BLOCK + 1);
    return embedder->block;
}

static uint16_t *put_hd_samples(struct bl_sdi_embedder *embedder, const struct load *load,
                                uint16_t *words)
{
    _Static_assert((int)BL_SOUND_CHANNELS == BL_AUDIO_ROW_SAMPLES, "the kernel takes whole rows");
    const size_t groups = groups_for(embedder->channels);
    uint64_t heads[MOST_IN_LINE];
    for (size_t i = 0; i < load->count; i++)
        heads[i] = bl_audio_packet_head(BL_SDI_DID_HD_AUDIO, next_block(embedder), load->clocks[i]);
    bl_put_audio_packets(words,
                         &(struct bl_audio_samples){(const void *)load->rows, heads, load->flags},
                         load->count, groups);
    return words + 2 * BL_AUDIO_PACKET_WORDS * groups * load->count;
}

static uint16_t *put_sd_group(const struct load *load, size_t group, uint8_t block, uint16_t *words)
{
    uint16_t *to = words + BL_SDI_PACKET_HEAD_WORDS;
    for (size_t i = 0; i < load->count; i++) {
        const int32_t *samples = load->rows[i].samples + group * BL_AUDIO_GROUP_CHANNELS;
        const uint32_t flags = (load->flags[i] & BL_AES_Z ? 1U : 0) |
                               (load->flags[i] & BL_AES_C ? 1U << BL_SDI_SD_C_AT : 0);
        for (uint32_t channel = 0; channel < BL_AUDIO_GROUP_CHANNELS; channel++) {
            uint32_t bits = flags | channel << BL_SDI_SD_CHANNEL_AT |
                            (uint32_t)samples[channel] >> 12 << BL_SDI_SD_SAMPLE_AT;
            bits |= (uint32_t)__builtin_parity(bits) << BL_SDI_SD_P_AT;
            for (size_t word = 0; word < BL_SDI_SD_SAMPLE_WORDS; word++)
                *to++ = bl_nine_bit_word(bits >> 9 * word);
        }
    }
    return bl_sdi_seal_packet(words, 1, (uint8_t)(BL_SDI_DID_SD_AUDIO - 2 * group), block,
                              (uint8_t)(to - words - BL_SDI_PACKET_HEAD_WORDS));
}

/* A word has the lowest four bits of a pair's two samples, and in bit 8 which pair that is. */
static uint16_t *put_sd_extension(const struct load *load, size_t group, uint8_t block,
                                  uint16_t *words)
{
    uint16_t *to = words + BL_SDI_PACKET_HEAD_WORDS;
    for (size_t i = 0; i < load->count; i++) {
        const int32_t *samples = load->rows[i].samples + group * BL_AUDIO_GROUP_CHANNELS;
        for (uint32_t pair = 0; pair < PAIRS_IN_GROUP; pair++, samples += 2)
            *to++ = bl_nine_bit_word(pair << 8 | ((uint32_t)samples[1] >> 4 & 0xF0) |
                                     ((uint32_t)samples[0] >> 8 & 0x0F));
    }
    return bl_sdi_seal_packet(words, 1, (uint8_t)(BL_SDI_DID_SD_EXTENDED - 2 * group), block,
                              (uint8_t)(load->count * PAIRS_IN_GROUP));
}

static uint16_t *put_sd_samples(struct bl_sdi_embedder *embedder,
                                const struct bl_sdi_format *format, const struct load *load,
                                uint16_t *words)
{
    const uint8_t block = next_block(embedder);
    for (size_t group = 0; group < groups_for(embedder->channels); group++) {
        words = put_sd_group(load, group, block, words);
        if (group < extended_groups(format))
            words = put_sd_extension(load, group, block, words);
    }
    return words;
}

/* Each says: this frame of the sequence, 48 kHz and locked, these channels, and no delay. */
static uint16_t *put_controls(const struct bl_sdi_embedder *embedder, size_t streams,
                              uint16_t *words)
{
    const struct bl_sdi_control_layout layout = bl_sdi_control_layout(streams);
    const uint8_t first_did = streams == 2 ? BL_SDI_DID_HD_CONTROL : BL_SDI_DID_SD_CONTROL;
    for (size_t group = 0; group < groups_for(embedder->channels); group++) {
        uint16_t *data = words + BL_SDI_PACKET_HEAD_WORDS * streams;
        for (size_t i = 0; i < layout.count; i++)
            data[i * streams] = bl_nine_bit_word(i < layout.rate ? embedder->frame + 1 : 0);
        const uint32_t active = ((1U << embedder->channels) - 1) >> group * BL_AUDIO_GROUP_CHANNELS;
        data[layout.active * streams] = bl_byte_word(active & 0xF);
        words = bl_sdi_seal_packet(words, streams, (uint8_t)(first_did - group), 0, layout.count);
    }
    return words;
}

void bl_sdi_embed(struct bl_sdi_embedder *embedder, const struct bl_sdi_format *format,
                  uint32_t line, uint16_t *words, size_t next[2])
{
    const struct bl_sdi_raster *raster = format->raster;
    const uint32_t switching_line = bl_sdi_field_of(raster, line)->switching_line;
    const bool has_controls = line == switching_line + 2;
    /* A switch may upset the line after it, and EDH keeps its line to itself. */
    size_t most = line == switching_line + 1 || bl_edh_reported_field(raster, line)
                      ? 0
                      : embedder->most_in_line;
    struct load load;
    if (raster->streams == 2) {
        take_load(embedder, format, line, most, &load);
        next[0] = (size_t)(put_hd_samples(embedder, &load, words + next[0]) - words);
        if (has_controls)
            next[1] = (size_t)(put_controls(embedder, 2, words + next[1]) - words);
    } else {
        if (has_controls)
            next[0] = (size_t)(put_controls(embedder, 1, words + next[0]) - words);
        while (most && sd_words(most, groups_for(embedder->channels), extended_groups(format)) >
                           bl_sdi_sav_at(format) - next[0])
            most--;
        take_load(embedder, format, line, most, &load);
        if (load.count)
            next[0] = (size_t)(put_sd_samples(embedder, format, &load, words + next[0]) - words);
    }
    if (line == raster->lines && ++embedder->frame == embedder->sequence_frames)
        bl_sdi_embedder_restart(embedder);
}
