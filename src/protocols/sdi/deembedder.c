#include "protocols/sdi/deembedder.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_LAG = 64,     /* rows behind the other groups */
    MOST_IDLE_LINES = 16, /* senders leave out two or three lines at most */
    CLICK_HISTORY = 32,   /* samples before a cut that show what is usual */
    CLICK_SAMPLES = 2,    /* those after it in which a jump or a kink shows */
    CLICK_FLOOR = 1 << 22 /* -54 dBFS */
};

#define GROUP_BYTES (BL_AUDIO_GROUP_CHANNELS * sizeof(int32_t))

static int32_t *samples_at(struct bl_sdi_deembedder *audio, size_t group, int64_t row)
{
    return audio->kept[(uint64_t)row % BL_SDI_KEPT_ROWS].samples + group * BL_AUDIO_GROUP_CHANNELS;
}

/* Brings a group that is behind up to `row`, with silence. */
static void catch_up(struct bl_sdi_deembedder *audio, size_t index, int64_t row)
{
    struct bl_sdi_audio_group *group = &audio->groups[index];
    for (group->next = BL_MAX(group->next, row - BL_SDI_KEPT_ROWS); group->next < row;
         group->next++)
        memset(samples_at(audio, index, group->next), 0, GROUP_BYTES);
}

/* One switch breaks block numbers, Z and the waveform, and should count once. So all start anew. */
static void restart(struct bl_sdi_deembedder *audio, size_t index)
{
    struct bl_sdi_audio_group *group = &audio->groups[index];
    catch_up(audio, index, audio->line_row);
    group->steady_from = group->next;
    group->last_z = -1;
    group->cut = 0;
}

static void note_break(struct bl_sdi_deembedder *audio, size_t index, const char *what)
{
    restart(audio, index);
    if (audio->broke)
        return;
    audio->broke = what;
    audio->broken_group = (uint32_t)index;
}

static uint8_t block_after(uint8_t block)
{
    return block == BL_SDI_LAST_BLOCK ? 1 : (uint8_t)(block + 1);
}

static inline struct bl_sdi_audio_group *begin_packet(struct bl_sdi_deembedder *audio, size_t index,
                                                      uint8_t block)
{
    struct bl_sdi_audio_group *group = &audio->groups[index];
    if (!group->is_live) {
        audio->is_live = group->is_live = group->has_come = true;
        restart(audio, index);
    } else if (block != block_after(group->block) && block && group->block) {
        note_break(audio, index, "has a block number out of sequence");
    }
    group->block = block;
    group->idle_lines = 0;
    return group;
}

/* For the sample that is about to take its row. */
static void note_z(struct bl_sdi_deembedder *audio, size_t index, int64_t row)
{
    struct bl_sdi_audio_group *group = &audio->groups[index];
    if (group->last_z >= 0 && (row - group->last_z) % BL_AES_BLOCK_SAMPLES)
        note_break(audio, index, "has an AES3 block that is not 192 samples long");
    else
        group->last_z = row;
}

static inline void add_hd_sample(struct bl_sdi_deembedder *audio, size_t index, uint8_t block,
                                 bool has_z, const int32_t *samples)
{
    struct bl_sdi_audio_group *group = begin_packet(audio, index, block);
    if (has_z)
        note_z(audio, index, group->next);
    memcpy(samples_at(audio, index, group->next++), samples, GROUP_BYTES);
}

size_t bl_sdi_audio_take_hd(struct bl_sdi_deembedder *audio, const uint16_t *words, size_t most)
{
    enum { DID_AT = 2 * 3, BLOCK_AT = 2 * 4, FIRST_SUBFRAME_AT = 2 * 8 };
    size_t taken = 0;
    for (size_t count = BL_AUDIO_MOST_PACKETS;
         count == BL_AUDIO_MOST_PACKETS && taken < most && !*words;) {
        int32_t samples[BL_AUDIO_MOST_PACKETS * BL_AUDIO_GROUP_CHANNELS];
        count = bl_get_audio_packets(words, BL_MIN(most - taken, BL_AUDIO_MOST_PACKETS), samples);
        for (size_t i = 0; i < count; i++, taken++, words += 2 * BL_AUDIO_PACKET_WORDS) {
            const uint8_t index = (uint8_t)(BL_SDI_DID_HD_AUDIO - words[DID_AT]);
            if (index >= BL_SDI_GROUPS)
                return taken;
            add_hd_sample(audio, index, (uint8_t)words[BLOCK_AT],
                          words[FIRST_SUBFRAME_AT] & BL_AES_Z,
                          samples + i * BL_AUDIO_GROUP_CHANNELS);
        }
    }
    return taken;
}

int32_t bl_sdi_audio_mend_hd(struct bl_sdi_deembedder *audio, const uint16_t *words)
{
    struct bl_audio_packet packet;
    if (!bl_mend_audio_packet(words, &packet))
        return -1;
    const uint8_t index = (uint8_t)(BL_SDI_DID_HD_AUDIO - packet.did);
    if (index >= BL_SDI_GROUPS || packet.count != BL_AUDIO_PACKET_DATA_WORDS ||
        memcmp(packet.flag, "\x00\xFF\xFF", sizeof packet.flag) != 0)
        return -1;
    int32_t samples[BL_AUDIO_GROUP_CHANNELS];
    for (size_t i = 0; i < BL_COUNT(samples); i++)
        samples[i] = bl_subframe_sample(packet.subframes[i]);
    add_hd_sample(audio, index, packet.block, packet.subframes[0] & BL_AES_Z, samples);
    return index;
}

/* A packet may hold one pair or both, in any order, so each channel has its own count. */
static const char *take_sd_samples(struct bl_sdi_deembedder *audio,
                                   const struct bl_sdi_packet *packet)
{
    struct bl_sdi_audio_group *group = begin_packet(audio, packet->group, packet->sdid);
    const char *flaw = packet->count % BL_SDI_SD_SAMPLE_WORDS ? "ends inside a sample" : NULL;
    int64_t counts[BL_AUDIO_GROUP_CHANNELS] = {0}, z = -1;
    group->packet_row = group->next;
    for (size_t i = 0; i + BL_SDI_SD_SAMPLE_WORDS <= packet->count; i += BL_SDI_SD_SAMPLE_WORDS) {
        uint32_t bits = 0;
        for (size_t word = 0; word < BL_SDI_SD_SAMPLE_WORDS; word++)
            bits |= (bl_sdi_packet_data(packet, i + word) & 0x1FFU) << 9 * word;
        if (__builtin_parity(bits))
            flaw = "has a sample with the wrong parity";
        const size_t channel = bits >> BL_SDI_SD_CHANNEL_AT & 3;
        const int64_t row = group->packet_row + counts[channel]++;
        catch_up(audio, packet->group, row + 1);
        samples_at(audio, packet->group, row)[channel] =
            (int32_t)(bits >> BL_SDI_SD_SAMPLE_AT << 12);
        z = channel == 0 && bits & 1 ? row : z;
    }
    if (z >= 0)
        note_z(audio, packet->group, z);
    return flaw;
}

static void take_sd_extension(struct bl_sdi_deembedder *audio, const struct bl_sdi_packet *packet)
{
    const struct bl_sdi_audio_group *group = &audio->groups[packet->group];
    int64_t rows[2] = {group->packet_row, group->packet_row};
    for (size_t i = 0; group->is_live && !group->idle_lines && i < packet->count; i++) {
        const uint16_t word = bl_sdi_packet_data(packet, i);
        const size_t pair = word >> 8 & 1;
        if (rows[pair] == group->next)
            continue;
        int32_t *samples = samples_at(audio, packet->group, rows[pair]++) + 2 * pair;
        samples[0] |= (word & 0x0F) << 8;
        samples[1] |= (word & 0xF0) << 4;
    }
}

static const char *take_control(struct bl_sdi_deembedder *audio, const struct bl_sdi_packet *packet)
{
    const struct bl_sdi_control_layout layout = bl_sdi_control_layout(packet->stride);
    if (packet->count <= layout.active)
        return "is too short";
    struct bl_sdi_audio_group *group = &audio->groups[packet->group];
    group->has_control = true;
    group->active |= bl_sdi_packet_data(packet, layout.active) & 0xF;
    /* Code 0 is 48 kHz, and 7 is a rate that runs free. */
    const uint32_t rate = bl_sdi_packet_data(packet, layout.rate) >> 1 & 7;
    audio->has_other_rate |= rate != 0 && rate != 7;
    return NULL;
}

const char *bl_sdi_audio_take(struct bl_sdi_deembedder *audio, const struct bl_sdi_packet *packet)
{
    if (packet->kind == BL_SDI_SD_AUDIO)
        return take_sd_samples(audio, packet);
    if (packet->kind != BL_SDI_SD_EXTENDED)
        return take_control(audio, packet);
    take_sd_extension(audio, packet);
    return NULL;
}

void bl_sdi_audio_conceal(struct bl_sdi_deembedder *audio, const struct bl_sdi_packet *packet)
{
    struct bl_sdi_audio_group *group = &audio->groups[packet->group];
    if (!group->is_live || (packet->kind != BL_SDI_HD_AUDIO && packet->kind != BL_SDI_SD_AUDIO))
        return;
    begin_packet(audio, packet->group, group->block ? block_after(group->block) : 0);
    const size_t count = packet->kind == BL_SDI_HD_AUDIO
                             ? 1
                             : packet->count / (BL_AUDIO_GROUP_CHANNELS * BL_SDI_SD_SAMPLE_WORDS);
    for (size_t i = 0; i < count; i++, group->next++)
        memcpy(samples_at(audio, packet->group, group->next),
               samples_at(audio, packet->group, group->next - 1), GROUP_BYTES);
    group->packet_row = group->next;
}

/* How far a sample is from the straight line through the two before it. */
static int64_t kink_at(struct bl_sdi_deembedder *audio, size_t index, size_t channel, int64_t row)
{
    return llabs((int64_t)samples_at(audio, index, row)[channel] -
                 2 * (int64_t)samples_at(audio, index, row - 1)[channel] +
                 samples_at(audio, index, row - 2)[channel]);
}

static bool clicks(struct bl_sdi_deembedder *audio, size_t index, int64_t cut)
{
    for (size_t channel = 0; channel < BL_AUDIO_GROUP_CHANNELS; channel++) {
        int64_t usual = 0;
        for (int64_t row = cut - CLICK_HISTORY; row < cut; row++)
            usual = BL_MAX(usual, kink_at(audio, index, channel, row));
        for (int64_t row = cut; row < cut + CLICK_SAMPLES; row++) {
            if (kink_at(audio, index, channel, row) > 2 * usual + CLICK_FLOOR)
                return true;
        }
    }
    return false;
}

void bl_sdi_audio_begin_line(struct bl_sdi_deembedder *audio, bool may_follow_cut)
{
    audio->line_row = audio->rows;
    audio->broke = NULL;
    for (size_t i = 0; audio->is_live && i < BL_SDI_GROUPS; i++) {
        struct bl_sdi_audio_group *group = &audio->groups[i];
        group->idle_lines += group->is_live;
        if (may_follow_cut && group->is_live && !group->cut &&
            group->next - group->steady_from >= CLICK_HISTORY + 2)
            group->cut = group->next;
    }
}

static void judge_group(struct bl_sdi_deembedder *audio, size_t index)
{
    struct bl_sdi_audio_group *group = &audio->groups[index];
    if (group->idle_lines > MOST_IDLE_LINES) {
        note_break(audio, index, "has stopped");
        group->is_live = false;
    } else if (audio->line_row - group->next > LONGEST_LAG) {
        note_break(audio, index, "has fallen behind the others");
    } else if (group->cut && group->next >= group->cut + CLICK_SAMPLES) {
        if (clicks(audio, index, group->cut))
            note_break(audio, index, "clicks: its waveform jumps where the picture was cut");
        group->cut = 0;
    }
}

void bl_sdi_audio_end_line(struct bl_sdi_deembedder *audio)
{
    if (!audio->is_live)
        return;
    int64_t whole_rows = INT64_MAX;
    for (size_t i = 0; i < BL_SDI_GROUPS; i++) {
        const struct bl_sdi_audio_group *group = &audio->groups[i];
        if (group->is_live)
            judge_group(audio, i);
        audio->rows = BL_MAX(audio->rows, group->next);
        whole_rows = group->is_live ? BL_MIN(whole_rows, group->next) : whole_rows;
    }
    audio->is_live = whole_rows != INT64_MAX;
    audio->whole_rows = BL_MIN(whole_rows, audio->rows);
}

bool bl_sdi_audio_interrupt(struct bl_sdi_deembedder *audio)
{
    const bool was_live = audio->is_live;
    for (size_t i = 0; i < BL_SDI_GROUPS; i++)
        audio->groups[i].is_live = false;
    audio->is_live = false;
    audio->whole_rows = audio->rows;
    return was_live;
}

struct bl_sound_row bl_sdi_audio_row(const struct bl_sdi_deembedder *audio, int64_t row)
{
    struct bl_sound_row copy = audio->kept[(uint64_t)row % BL_SDI_KEPT_ROWS];
    for (size_t i = 0; i < BL_SDI_GROUPS; i++) {
        if (row >= audio->groups[i].next)
            memset(copy.samples + i * BL_AUDIO_GROUP_CHANNELS, 0, GROUP_BYTES);
    }
    return copy;
}

uint32_t bl_sdi_audio_channels(const struct bl_sdi_deembedder *audio, bool only_active)
{
    uint32_t channels = 0;
    for (uint32_t i = 0; i < BL_SOUND_CHANNELS; i++) {
        const struct bl_sdi_audio_group *group = &audio->groups[i / BL_AUDIO_GROUP_CHANNELS];
        const bool is_active =
            !group->has_control || group->active >> i % BL_AUDIO_GROUP_CHANNELS & 1;
        if (group->has_come && (is_active || !only_active))
            channels = i + 1;
    }
    return channels;
}
