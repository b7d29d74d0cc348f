// Calls into the library and into every driver header from C++.
#include <bitlane/firmware.h>

#include <bl_as116x.h>
#include <bl_fin24a.h>
#include <bl_gx3190.h>
#include <bl_hotlink.h>

#if __has_include("base/error.h")
#error "the library's private headers are on the include path"
#endif

static bool drivers_work()
{
    int writes = 0;
    bl_bus counting = {};
    counting.context = &writes;
    counting.write = [](void *count, uint32_t, uint32_t) { ++*static_cast<int *>(count); };
    counting.delay_ns = [](void *, uint32_t) {};
    bl_as1160 serializer;
    bl_as1160_init(&serializer, &counting);
    bl_fin24a pair;
    bl_fin24a_init(&pair, &counting);
    bl_hotlink_speed speed;
    bool half_rate;
    return writes >= 8 && bl_hotlink_plan(1485000000, 74250000, &speed, &half_rate) == BL_DONE &&
           half_rate && bl_hotlink_bank_at(2) == BL_HOTLINK_DYNAMIC &&
           bl_gx3190_members(BL_GX3190_EQ_BOOST) == 290;
}

int main(int, char **argv)
{
    bl_error error = {};
    bl_bench_options options = bl_bench_defaults();
    options.summary = stdout;
    bl_bench *bench = bl_bench_open(argv[1], &options, &error);
    const bl_bus *bus = bench ? bl_bench_bus(bench, "xpt", &error) : nullptr;
    if (!bus || !drivers_work())
        return 1;
    bl_gx3190 crosspoint;
    bl_gx3190_init(&crosspoint, bus, BL_GX3190_GSPI, nullptr);
    bl_gx3190_reset(&crosspoint);
    bl_gx3190_start(&crosspoint);
    bl_bench_step(bench, "expect: xpt.writes > 0", &error);
    // The rest of the card is never brought up.
    bl_bench_step(bench, "expect: {finding: link-down}", &error);
    printf("Bitlane %s\n", bl_version());
    return bl_bench_close(bench, &error);
}
