/* Files of packets, in flat memory: transport streams for ASI, and pcap or pcapng for the others.
 */
#ifndef BL_FILES_PACKETS_H
#define BL_FILES_PACKETS_H

#include "files/output.h"
#include "files/tape.h"
#include "protocols/traffic.h"

enum { BL_REMARK_SIZE = 400 };

struct bl_packet_reader {
    /*
     * The packet lasts until the next call. False with error->status BL_OK is the end of the file;
     * a file with no packet in it is an error.
     */
    bool (*next)(struct bl_packet_reader *reader, struct bl_packet *packet, struct bl_error *error);
    void (*close)(struct bl_packet_reader *reader);
    char remark[BL_REMARK_SIZE]; /* at the end: what had to be left out, if anything */
};

/* `path` must last as long as the reader. */
struct bl_packet_reader *bl_packet_reader_open(const char *path, const struct bl_protocol *protocol,
                                               struct bl_error *error);

/* Takes NULL too. */
void bl_packet_reader_close(struct bl_packet_reader *reader);

/*
 * The file as a tape (files/tape.h) of packets, each labelled with its time. The end's data is the
 * remark. Set the first two fields, and zero the rest.
 */
struct bl_packet_tape {
    const char *path;
    const struct bl_protocol *protocol;
    struct bl_packet_reader *reader;
    struct bl_tape *tape;
};

bool bl_packet_tape_open(struct bl_packet_tape *file, struct bl_error *error);
void bl_packet_tape_close(struct bl_packet_tape *file);

/* End it with bl_output_commit() or bl_output_discard(). */
bool bl_packet_output_open(struct bl_output *output, const char *path,
                           const struct bl_protocol *protocol, struct bl_error *error);
bool bl_packet_output_write(struct bl_output *output, const struct bl_protocol *protocol,
                            const struct bl_packet *packet, struct bl_error *error);

/* The formats behind those. */
struct bl_packet_reader *bl_transport_stream_open(const char *path, struct bl_error *error);
struct bl_packet_reader *bl_pcap_open(const char *path, bool fibre_channel, struct bl_error *error);

#endif
