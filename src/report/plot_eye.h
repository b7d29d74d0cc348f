/* The charts of a link. Each box is the area inside the axes: see bl_plot_chart for the margins. */
#ifndef BL_REPORT_PLOT_EYE_H
#define BL_REPORT_PLOT_EYE_H

#include "report/plot.h"
#include "si/measured_eye.h"
#include "si/response.h"

/* `eye` is the link's own, computed for the same target. A bathtub needs no link. */
struct bl_eye_view {
    const struct bl_link *link;
    const struct bl_eye *eye;
    double target_ber;
};

bool bl_plot_eye(struct bl_plot *plot, struct bl_box box, const struct bl_eye_view *view,
                 struct bl_error *error);
void bl_plot_bathtub(struct bl_plot *plot, struct bl_box box, const struct bl_eye_view *view);

/* Marks the loss at `hertz`. */
void bl_plot_loss(struct bl_plot *plot, struct bl_box box, const struct bl_link *link,
                  double hertz);

/* With the channel's limit, and from each end that the limit is for. */
void bl_plot_return_loss(struct bl_plot *plot, struct bl_box box, const struct bl_link *link);

void bl_plot_response(struct bl_plot *plot, struct bl_box box, const struct bl_link *link,
                      const struct bl_response *response);

bool bl_plot_measured_eye(struct bl_plot *plot, struct bl_box box,
                          const struct bl_measured_eye *measured, struct bl_error *error);

/* The histogram of its edges' times. */
void bl_plot_edges(struct bl_plot *plot, struct bl_box box, const struct bl_measured_eye *measured);

#endif
