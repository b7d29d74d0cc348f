/* The part types that come with Bitlane. */
#include "board/catalog.h"

#include "parts/chips/gx3190/gx3190.h"
#include "parts/chips/hotlink/parts.h"
#include "parts/chips/lvds/lvds.h"
#include "parts/instruments/instruments.h"
#include "parts/instruments/jtag/jtag_port.h"
#include "parts/instruments/linux/linux_host.h"
#include "parts/instruments/sdi/sdi.h"
#include "parts/instruments/traffic/traffic.h"
#include "parts/neighbours/neighbours.h"

const struct bl_part_type *const bl_built_in_types[] = {
    /* HOTLink II */
    &bl_cyv15g0403tb_type,
    &bl_cyv15g0404dxb_type,

    /* Crosspoint */
    &bl_gx3190_type,

    /* LVDS serializers */
    &bl_as1160_type,
    &bl_as1161_type,
    &bl_fin24a_type,

    /* Neighbours */
    &bl_cable_equaliser_type,
    &bl_reclocker_type,
    &bl_cable_driver_type,
    &bl_clock_generator_type,
    &bl_i2c_device_type,
    &bl_spi_device_type,
    &bl_i2c_master_type,
    &bl_spi_master_type,

    /* Clocks, words, bits and glue */
    &bl_clock_type,
    &bl_word_source_type,
    &bl_word_sink_type,
    &bl_bit_source_type,
    &bl_bit_sink_type,
    &bl_gate_type,
    &bl_flip_flop_type,
    &bl_register_type,
    &bl_multiplexer_type,
    &bl_tri_state_type,
    &bl_jtag_port_type,
    &bl_picture_source_type,
    &bl_picture_sink_type,
    &bl_capture_type,

    /* The user's design */
    &bl_rtl_type,
    &bl_linux_host_type,

    /* Video */
    &bl_sdi_source_type,
    &bl_sdi_sink_type,

    /* 8B/10B traffic */
    &bl_asi_source_type,
    &bl_asi_sink_type,
    &bl_ethernet_source_type,
    &bl_ethernet_sink_type,
    &bl_fc_source_type,
    &bl_fc_sink_type,

    NULL,
};
