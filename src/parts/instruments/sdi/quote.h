/* The words that failed one of an SDI receiver's checks, beside those that would have passed. */
#ifndef BL_PARTS_INSTRUMENTS_SDI_QUOTE_H
#define BL_PARTS_INSTRUMENTS_SDI_QUOTE_H

#include "parts/instruments/common/first_error.h"
#include "protocols/sdi/receiver.h"

/* From the listener's `fault`. It fills in the error's two excerpts. */
void bl_sdi_quote_fault(const struct bl_sdi_receiver *receiver, const struct bl_sdi_fault *fault,
                        struct bl_first_error *error);

#endif
