/*
 * Keeps SDI frames for a report, cheaply enough to follow every frame of a run: eight bits a
 * sample, and in HD every second row. A line with a wrong CRC always takes its row, so no error is
 * hidden.
 */
#ifndef BL_PARTS_INSTRUMENTS_SDI_SDI_STILL_H
#define BL_PARTS_INSTRUMENTS_SDI_SDI_STILL_H

#include "files/video.h"
#include "kit/still.h"
#include "protocols/sdi/receiver.h"
#include "protocols/sdi/sender.h"

struct bl_sdi_album;

/* NULL when memory runs out. free() ends it. */
struct bl_sdi_album *bl_sdi_album_new(void);

/* From the receiver's listener. */
void bl_sdi_album_begin(struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver,
                        bl_time time);
void bl_sdi_album_add_line(struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver);
void bl_sdi_album_add_fault(struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver,
                            const struct bl_sdi_fault *fault);

/* Remembers the first such time in each frame, for the caption. */
void bl_sdi_album_time_damage(struct bl_sdi_album *album, bl_time time);

void bl_sdi_album_forget(struct bl_sdi_album *album);
void bl_sdi_album_copy_state(struct bl_sdi_album *album, struct bl_copier *copier);

/* The first damaged frame, or else the last whole one. False when memory runs out. */
bool bl_sdi_album_still(const struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver,
                        struct bl_still *still);

/* The film's frame at still->time, or the pattern if `film` is NULL. False is out of memory. */
bool bl_sdi_sent_still(const struct bl_sdi_sender *sender, enum bl_sdi_pattern pattern,
                       struct bl_video_reader *film, struct bl_still *still);

#endif
