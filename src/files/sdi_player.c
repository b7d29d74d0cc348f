#include "files/sdi_player.h"

#include <math.h>
#include <string.h>

#include "base/append.h"
#include "files/ffmpeg.h"

enum { TONE_CHANNELS = 2, TURNS_IN_A_ROW = 1024 };

/* -20 dBFS, the line-up level of SMPTE RP 155, in 24 bits. */
#define TONE_PEAK (0x1p23 / 10)

static struct bl_sdi_phasor phasor_at(const struct bl_sdi_player *player, uint64_t sample)
{
    const uint64_t cycle = BL_SOUND_RATE * player->tone.den;
    const double angle =
        2 * M_PI * (double)(sample % cycle * player->tone.num % cycle) / (double)cycle;
    return (struct bl_sdi_phasor){cos(angle), sin(angle)};
}

/* Each sample turns the last by a step. Now and then it starts anew, so no error builds up. */
static void play_tone(struct bl_sdi_player *player, struct bl_sound_row *rows, size_t count)
{
    const struct bl_sdi_phasor step = player->tone_step;
    for (size_t i = 0; i < count; i++, player->tone_samples++) {
        const struct bl_sdi_phasor now = player->tone_samples % TURNS_IN_A_ROW
                                             ? player->tone_phasor
                                             : phasor_at(player, player->tone_samples);
        const int32_t sample = (int32_t)(TONE_PEAK * now.sine + copysign(0.5, now.sine)) * 256;
        for (size_t channel = 0; channel < BL_SOUND_CHANNELS; channel++)
            rows[i].samples[channel] = sample;
        player->tone_phasor =
            (struct bl_sdi_phasor){now.cosine * step.cosine - now.sine * step.sine,
                                   now.sine * step.cosine + now.cosine * step.sine};
    }
}

/* Gives how many rows the file still had. */
static size_t play_file(struct bl_sdi_player *player, struct bl_sound_row *rows, size_t count)
{
    size_t done = 0;
    for (bool is_at_start = false; player->error.status == BL_OK; is_at_start = true) {
        size_t some = count - done;
        if (!bl_audio_read(player->reader, rows + done, &some, &player->error))
            break;
        done += some;
        if (done == count || !player->repeats || (is_at_start && !some))
            break;
        bl_audio_rewind(player->reader);
    }
    return done;
}

static void fetch(void *context, struct bl_sound_row *rows, size_t count)
{
    struct bl_sdi_player *player = context;
    size_t played = 0;
    if (player->is_playing && player->reader) {
        played = play_file(player, rows, count);
    } else if (player->is_playing && player->tone.num) {
        play_tone(player, rows, count);
        played = count;
    }
    for (size_t i = 0; i < count; i++) {
        const size_t kept = i < played ? player->channels : 0;
        if (kept < BL_SOUND_CHANNELS)
            memset(rows[i].samples + kept, 0, (BL_SOUND_CHANNELS - kept) * sizeof(int32_t));
    }
}

#define NOTE(player, ...)                                                                \
    (bl_append((player)->note, sizeof(player)->note, "%s", *(player)->note ? "; " : ""), \
     bl_append((player)->note, sizeof(player)->note, __VA_ARGS__))

/* Nobody asked for this sound by name, so a film whose sound cannot be read still plays. */
static bool open_film_sound(struct bl_sdi_player *player, const struct bl_sdi_sound_choice *choice,
                            const struct bl_sdi_format *format, struct bl_error *error)
{
    struct bl_error why;
    if (!bl_video_reader_can_scale(choice->film) || bl_is_still_picture(choice->film_path))
        return true;
    if (!bl_audio_reader_open_film(choice->film_path, &player->reader, &why)) {
        if (why.status != BL_BAD_INPUT) {
            *error = why;
            return false;
        }
        NOTE(player, "the film's sound is left out: %.200s", why.message);
    }
    const double own_rate = bl_ratio_value(bl_video_reader_picture(choice->film)->shape.rate);
    const double rate = bl_ratio_value(format->frame_rate);
    if (player->reader && fabs(own_rate / rate - 1) > 1e-4)
        NOTE(player,
             "the film has %.4g frames a second and %s has %.4g, so its sound, which keeps its "
             "speed, drifts from the picture",
             own_rate, format->name, rate);
    return true;
}

static bool choose_channels(struct bl_sdi_player *player, const struct bl_sdi_sound_choice *choice,
                            struct bl_error *error)
{
    const uint32_t own = player->reader     ? bl_audio_reader_channels(player->reader)
                         : player->tone.num ? TONE_CHANNELS
                                            : 0;
    player->channels =
        choice->channels >= 0 ? (uint32_t)choice->channels : BL_MIN(own, BL_SOUND_CHANNELS);
    if (own <= BL_SOUND_CHANNELS || choice->channels >= 0)
        return true;
    if (choice->file)
        return bl_bad_input(error, "%s: the sound has %u channels, but SDI carries at most %d",
                            choice->file, own, BL_SOUND_CHANNELS);
    NOTE(player, "of the film's %u channels of sound, the first %d are sent", own,
         BL_SOUND_CHANNELS);
    return true;
}

bool bl_sdi_player_open(struct bl_sdi_player *player, const struct bl_sdi_sound_choice *choice,
                        const struct bl_sdi_format *format, struct bl_sdi_embedder *embedder,
                        struct bl_error *error)
{
    if (choice->channels == 0)
        return true;
    /* To a millihertz, so that the phase fits its 64 bits. */
    if (choice->tone.num)
        player->tone = bl_ratio_of((bl_u128)llround(1000 * bl_ratio_value(choice->tone)), 1000);
    else if (choice->file ? !(player->reader = bl_audio_reader_open(choice->file, error))
                          : choice->film && !open_film_sound(player, choice, format, error))
        return false;
    if (!choose_channels(player, choice, error))
        return false;
    if (player->reader && bl_audio_reader_resampled_from(player->reader))
        NOTE(player, "the sound is resampled from %d Hz to SDI's 48000",
             bl_audio_reader_resampled_from(player->reader));
    if (player->channels > bl_sdi_24_bit_channels(format) && format->raster->streams == 1)
        NOTE(player, "%s has room for only 20 bits of the channels after %u", format->name,
             bl_sdi_24_bit_channels(format));
    if (player->tone.num)
        player->tone_step = phasor_at(player, 1);
    player->repeats = choice->repeats && choice->file;
    player->follows_film = player->reader && !choice->file;
    *embedder = (struct bl_sdi_embedder){player->channels, fetch, player};
    bl_sdi_embedder_start(embedder, format);
    return true;
}

void bl_sdi_player_close(struct bl_sdi_player *player)
{
    bl_audio_reader_close(player->reader);
}

void bl_sdi_player_follow(struct bl_sdi_player *player, const struct bl_video_reader *film)
{
    if (player->follows_film && bl_video_reader_has_restarted(film))
        bl_audio_rewind(player->reader);
}

void bl_sdi_player_copy_state(struct bl_sdi_player *player, struct bl_copier *copier)
{
    BL_COPY_UP_TO(copier, player, reader);
    bl_audio_reader_copy_state(player->reader, copier);
}
