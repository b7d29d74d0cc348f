/* The sound at the start of an SDI link, for the command and the instrument alike. */
#ifndef BL_FILES_SDI_PLAYER_H
#define BL_FILES_SDI_PLAYER_H

#include "files/audio_reader.h"
#include "files/video.h"
#include "protocols/sdi/embedder.h"

/* What the user asked for. With neither `file` nor `tone`, it is the film's own sound. */
struct bl_sdi_sound_choice {
    const char *file;
    struct bl_ratio tone; /* zeroed for none */
    int64_t channels;     /* -1 for as many as there are */
    const char *film_path;
    const struct bl_video_reader *film; /* or NULL */
    bool repeats;                       /* `file` starts again when it ends */
};

struct bl_sdi_phasor {
    double cosine, sine;
};

/* It starts zeroed, and stays where it is once opened. */
struct bl_sdi_player {
    bool is_playing; /* the caller sets this for each frame; otherwise there is silence */
    uint64_t tone_samples;
    struct bl_sdi_phasor tone_phasor;

    struct bl_audio_reader *reader;
    struct bl_ratio tone;
    struct bl_sdi_phasor tone_step;
    uint32_t channels;
    bool repeats;
    bool follows_film;
    char note[320];        /* what the user should be told, if anything */
    struct bl_error error; /* of a read that failed; the caller must look after each line */
};

/* Also sets up the embedder, which has no channels if there is no sound. */
bool bl_sdi_player_open(struct bl_sdi_player *player, const struct bl_sdi_sound_choice *choice,
                        const struct bl_sdi_format *format, struct bl_sdi_embedder *embedder,
                        struct bl_error *error);
void bl_sdi_player_close(struct bl_sdi_player *player);

/* After a frame of the film has been read. Its own sound starts again whenever it does. */
void bl_sdi_player_follow(struct bl_sdi_player *player, const struct bl_video_reader *film);

void bl_sdi_player_copy_state(struct bl_sdi_player *player, struct bl_copier *copier);

#endif
