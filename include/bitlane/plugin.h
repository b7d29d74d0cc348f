/* How a shared object offers its part types to Bitlane. bitlane/part.h includes this. */
#ifndef BITLANE_PLUGIN_H
#define BITLANE_PLUGIN_H

#include "bitlane/part.h"

/* It goes up when the contract gains anything. Plug-ins for this or a lower one are loaded. */
#define BL_CONTRACT 1

/* clang-format off */
#define BL_CONTRACT_CALLS(X) \
    X(bl_show) X(bl_error_set) X(bl_clock_at_rate) X(bl_clock_derive) X(bl_clock_shift) \
    X(bl_clock_edge) X(bl_clock_first_from) X(bl_copy) X(bl_value) X(bl_part_allocate) \
    X(bl_port) X(bl_part_add_pin) X(bl_port_info) X(bl_port_wiring) X(bl_port_label) \
    X(bl_port_find_label) X(bl_raise) X(bl_log) X(bl_logging) X(bl_node_fail) X(bl_get_level) \
    X(bl_set_level) X(bl_after) X(bl_node_new) X(bl_node_reads) X(bl_node_drives) \
    X(bl_node_shows) X(bl_scratch) X(bl_input_port) X(bl_reading) X(bl_reading_before) \
    X(bl_wave) X(bl_read_at) X(bl_next_change) X(bl_next_changes) X(bl_next_edges) X(bl_sample) \
    X(bl_next_words) X(bl_next_line) X(bl_input_receives) X(bl_check_timing) X(bl_is_heard) \
    X(bl_drive_level) X(bl_drive_wave) X(bl_drive_some_bits_of_words) X(bl_drive_bits) \
    X(bl_drive_steady) X(bl_forward_line) X(bl_part_now) X(bl_part_wait) X(bl_part_counter) \
    X(bl_port_read) X(bl_look) X(bl_needs) X(bl_blame) X(bl_port_hold) X(bl_signal_ppm) \
    X(bl_easy_node) X(bl_node_writes) X(bl_write) X(bl_forward_logic) X(bl_forward_choice) \
    X(bl_forward_samples)

/*
 * What a plug-in fills in. Bitlane reads each at the size that the plug-in was compiled with, so a
 * new field must lie beyond a struct's old size, and not in its padding.
 */
#define BL_CONTRACT_TABLES(X) \
    X(bl_part_type) X(bl_pin_def) X(bl_option) X(bl_supply) X(bl_counter_def) X(bl_rule) \
    X(bl_fidelity) X(bl_part_file) X(bl_verb) X(bl_easy) X(bl_pin_watch) X(bl_spi_def) X(bl_i2c_def) \
    X(bl_node_type) X(bl_link_receiver) X(bl_timing_rule) X(bl_pin_levels)
/* clang-format on */

struct bl_plugin_call {
    const char *name;
    void *pointer; /* the address of the plug-in's pointer to that function */
};

/*
 * The one symbol that a plug-in exports, under the name `bl_plugin`. Its lists end with zero. A
 * binding for another language makes one itself, for a bench's `own_parts`.
 */
struct bl_plugin {
    uint32_t contract;
    const struct bl_part_type *const *types;
    const struct bl_plugin_call *calls;
    const size_t *sizes; /* in the order of BL_CONTRACT_TABLES */
};

#ifdef __cplusplus
#define BL_PLUGIN_LINKAGE extern "C"
#else
#define BL_PLUGIN_LINKAGE extern
#endif
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares the name. */
#define BL_PLUGIN_POINTER(name) __attribute__((visibility("hidden"))) __typeof__(name) name;
#define BL_PLUGIN_CALL(name) {#name, &(name)},
#define BL_PLUGIN_SIZE(name) sizeof(struct name),

/* Once in a plug-in, outside any function or namespace: BL_PLUGIN(&first_type, &second_type); */
#define BL_PLUGIN(...)                                                                         \
    BL_CONTRACT_CALLS(BL_PLUGIN_POINTER)                                                       \
    static const struct bl_part_type *const bl_plugin_types[] = {__VA_ARGS__, NULL};           \
    static const struct bl_plugin_call bl_plugin_calls[] = {                                   \
        BL_CONTRACT_CALLS(BL_PLUGIN_CALL){NULL, NULL}};                                        \
    static const size_t bl_plugin_sizes[] = {BL_CONTRACT_TABLES(BL_PLUGIN_SIZE) 0};            \
    BL_PLUGIN_LINKAGE __attribute__((visibility("default"))) const struct bl_plugin bl_plugin; \
    const struct bl_plugin bl_plugin = {BL_CONTRACT, bl_plugin_types, bl_plugin_calls,         \
                                        bl_plugin_sizes}

#endif
