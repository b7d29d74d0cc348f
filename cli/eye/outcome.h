/* What `bitlane eye` found, and the forms in which it gives that. */
#ifndef CLI_EYE_OUTCOME_H
#define CLI_EYE_OUTCOME_H

#include <jansson.h>

#include "request.h"
#include "si/measured_eye.h"
#include "si/response.h"
#include "si/return_loss.h"

struct eye_outcome {
    struct bl_eye eye;
    struct bl_jitter_parts jitter;
    json_t *warnings;
    struct bl_measured_eye *measured; /* NULL for a modelled link, which has the rest */

    struct bl_channel *channel;
    double loss_db;
    double return_loss_db;
    struct bl_return_verdict verdict; /* under a limit */
    struct bl_response response;
    struct bl_trial_result counted;
    double counted_ber;
    bool count_is_worse; /* than the eye's ratio, by more than chance */
};

void print_eye_text(const struct eye_request *request, const struct eye_outcome *outcome);
bool print_eye_json(const struct eye_request *request, const struct eye_outcome *outcome,
                    struct bl_error *error);

/* Those of --plot and --pulse. */
bool write_eye_files(const struct eye_request *request, const struct eye_outcome *outcome,
                     struct bl_error *error);

/* Phrases that the text and the plot share. */
struct bl_note show_eye_ends(const struct eye_request *request, const struct eye_outcome *outcome);
struct bl_note show_eye_ber(const struct eye_request *request, const struct eye_outcome *outcome);
struct bl_note show_eye_jitter(const struct eye_request *request,
                               const struct eye_outcome *outcome);

#endif
