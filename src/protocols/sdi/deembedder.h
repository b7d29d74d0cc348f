/*
 * Takes the samples out of audio packets, keeps the four groups side by side, and notices breaks in
 * their continuity. The inspector (inspector.h) finds the packets and checks them.
 */
#ifndef BL_PROTOCOLS_SDI_DEEMBEDDER_H
#define BL_PROTOCOLS_SDI_DEEMBEDDER_H

#include "protocols/sdi/audio.h"
#include "protocols/sdi/packet.h"

/* Room for a group that lags as far as it may, and for the fullest line after that. */
enum { BL_SDI_KEPT_ROWS = 256 };

/* Rows are numbered from the first that arrived. */
struct bl_sdi_audio_group {
    bool has_come;
    bool is_live;
    bool has_control;
    uint8_t active;      /* a bit for each channel, from the control packet */
    uint8_t block;       /* the last block number, or 0 */
    uint32_t idle_lines; /* since its last packet */
    int64_t next;        /* the row of its next sample */
    int64_t packet_row;  /* of the first sample in its last SD packet */
    int64_t steady_from; /* since this row it has had no break */
    int64_t last_z;      /* a row, or -1 */
    int64_t cut;         /* the first row after a possible switch that is not yet judged, or 0 */
};

/* It starts zeroed, and may be copied byte for byte. */
struct bl_sdi_deembedder {
    int64_t rows;        /* that any group has reached */
    int64_t line_row;    /* the same before this line */
    int64_t whole_rows;  /* that every live group has reached */
    bool is_live;        /* some group is */
    bool has_other_rate; /* a control packet has named one that is not 48 kHz */
    /* The first break that this line showed, as "has a wrong block number", or NULL. */
    const char *broke;
    uint32_t broken_group;
    struct bl_sdi_audio_group groups[BL_SDI_GROUPS];
    struct bl_sound_row kept[BL_SDI_KEPT_ROWS];
};

/* `may_follow_cut` is for a line after one that shows signs of a switch. */
void bl_sdi_audio_begin_line(struct bl_sdi_deembedder *audio, bool may_follow_cut);
void bl_sdi_audio_end_line(struct bl_sdi_deembedder *audio);

/* The stream broke off. True if that cut any audio short. */
bool bl_sdi_audio_interrupt(struct bl_sdi_deembedder *audio);

/* Takes the flawless HD audio packets that these C words begin with, and gives how many. */
size_t bl_sdi_audio_take_hd(struct bl_sdi_deembedder *audio, const uint16_t *words, size_t most);

/* Takes a damaged one that its ECC can mend. Gives its group, or -1. */
int32_t bl_sdi_audio_mend_hd(struct bl_sdi_deembedder *audio, const uint16_t *words);

/* Any other audio packet whose parity and checksum are right. Gives what else is wrong, or NULL. */
const char *bl_sdi_audio_take(struct bl_sdi_deembedder *audio, const struct bl_sdi_packet *packet);

/* For a packet that is beyond use: the last sample stands in for each of its own. */
void bl_sdi_audio_conceal(struct bl_sdi_deembedder *audio, const struct bl_sdi_packet *packet);

/* A row that was not yet whole before this line. Groups that have not reached it are silent. */
struct bl_sound_row bl_sdi_audio_row(const struct bl_sdi_deembedder *audio, int64_t row);

/* Up to the highest group that has come: all of its channels, or only those marked active. */
uint32_t bl_sdi_audio_channels(const struct bl_sdi_deembedder *audio, bool only_active);

#endif
