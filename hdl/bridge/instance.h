/* The inside of a bridge: one instance of a generated module. */
#ifndef BL_HDL_BRIDGE_INSTANCE_H
#define BL_HDL_BRIDGE_INSTANCE_H

#include "../ports.h"
#include "bridge.h"
#include "drivers.h"
#include "listeners.h"
#include "script.h"

struct bl_bridge_pin {
    struct bl_rtl_pin *rtl;
    struct bl_pin_driver *driver; /* NULL if the board does not hear it */
    const struct bl_listener *listener;
    struct bl_logic net; /* of an inout, where the RTL's drive and the board's meet */
};

struct bl_logged_finding {
    const char *id;
    const char *part;
};

struct bl_instance {
    const char *name;
    void (*log)(const char *text);
    bl_time (*clock)(void);
    bool errors_are_fatal;
    struct bl_store store;
    struct bl_bench *bench;
    struct bl_output json;
    struct bl_pacer pacer;
    struct bl_script_thread script;
    struct bl_bridge_pin *pins;
    size_t pin_count;
    struct bl_drivers drivers;
    struct bl_listeners listeners;
    bl_time now;
    bl_time known_until; /* what the RTL drives */
    bl_time review_due;
    bool is_old_module;      /* of release 1.0 */
    bl_time main_loop_wakes; /* in such a module */
    BL_ARRAY(struct bl_logged_finding) logged;
};

/* open.c. It fills in a zeroed instance, which needs bl_instance_free() even after a failure. */
bool bl_instance_open(struct bl_instance *instance, const struct bl_bridge_request *request,
                      struct bl_error *error);
void bl_instance_free(struct bl_instance *instance);

/* chip.c: a chip's module is a board of that chip, with each pin wired to the RTL. */
const char *bl_chip_board(struct bl_store *store, const struct bl_bridge_request *request,
                          uint32_t format, const struct bl_hdl_ports *ports,
                          struct bl_error *error);
bool bl_chip_wire(struct bl_board *board, struct bl_error *error);
void bl_chip_give_references(const char *chip, struct bl_drivers *drivers);

/* verdict.c. It goes by the bench's report, as that was last judged. */
int32_t bl_instance_count_errors(const struct bl_instance *instance);

/* log.c */
void bl_instance_log_error(const struct bl_instance *instance, const struct bl_error *error);

/* Judges the bench as it stands, and logs the findings that are new. */
void bl_instance_log_findings(struct bl_instance *instance);

/* Closes the bench. False, with the cause logged, if the run itself broke. */
bool bl_instance_report(struct bl_instance *instance);

#endif
