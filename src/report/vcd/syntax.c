/* Writes declarations and changes as a VCD spells them. */
#include <inttypes.h>
#include <string.h>

#include "report/vcd/dump.h"

void bl_vcd_write_stamp(struct bl_vcd_dump *dump, bl_time time)
{
    const bl_time stamp = (time + dump->step - 1) / dump->step;
    if (stamp != dump->stamp)
        fprintf(dump->output.stream, "#%" PRId64 "\n", stamp);
    dump->stamp = stamp;
    dump->changed_at = time;
}

void bl_vcd_write_reading(struct bl_vcd_dump *dump, struct bl_vcd_trace *trace, bl_time time,
                          struct bl_reading reading)
{
    if (dump->for_sigrok)
        reading.floating = reading.mid = 0;
    const struct bl_pin pin = trace->named.pin;
    char bits[sizeof trace->bits] = "";
    for (uint32_t i = 0; i < pin.width; i++) {
        const uint32_t bit = 1U << (pin.shift + pin.width - 1 - i);
        bits[i] = reading.floating & bit ? 'z'
                  : reading.mid & bit    ? 'x'
                  : reading.value & bit  ? '1'
                                         : '0';
    }
    if (strcmp(bits, trace->bits) == 0)
        return;
    memcpy(trace->bits, bits, sizeof bits);
    dump->changes++;
    bl_vcd_write_stamp(dump, time);
    fprintf(dump->output.stream, pin.width == 1 ? "%s%s\n" : "b%s %s\n", bits, trace->code);
}

/* Viewers take a dot for a scope and a bracket for a range, so DP22..1 is declared as DP22_1. */
static void write_name(const struct bl_vcd_dump *dump, const struct bl_vcd_trace *trace)
{
    FILE *to = dump->output.stream;
    if (dump->for_sigrok)
        fprintf(to, "%s.", trace->named.part->name);
    for (const char *at = trace->named.name; *at;) {
        const size_t plain = strcspn(at, ".[]: ");
        const char *rest = at + plain + strspn(at + plain, ".[]: ");
        fprintf(to, "%.*s%s", (int)plain, at, *rest ? "_" : "");
        at = rest;
    }
    if (trace->bit != NO_BIT)
        fprintf(to, "%" PRIu32, trace->bit);
}

static void make_code(size_t number, char *code)
{
    for (size_t rest = number + 1; rest > 0; rest = (rest - 1) / 26)
        *code++ = (char)('a' + (rest - 1) % 26);
    *code = 0;
}

static void declare_variable(struct bl_vcd_dump *dump, struct bl_vcd_trace *trace)
{
    FILE *to = dump->output.stream;
    const uint32_t width = trace->named.pin.width;
    make_code(dump->codes++, trace->code);
    fprintf(to, "$var wire %" PRIu32 " %s ", width, trace->code);
    write_name(dump, trace);
    if (width > 1)
        fprintf(to, " [%" PRIu32 ":0]", width - 1);
    fputs(" $end\n", to);
    if (!trace->labels.list.count)
        return;
    make_code(dump->codes++, trace->text_code);
    fprintf(to, "$var string 1 %s ", trace->text_code);
    write_name(dump, trace);
    fputs("_text $end\n", to);
}

void bl_vcd_write_header(struct bl_vcd_dump *dump)
{
    FILE *to = dump->output.stream;
    fprintf(to, "$version Bitlane " BL_VERSION_TEXT " $end\n$timescale %s $end\n",
            dump->for_sigrok ? "1ns" : "1ps");
    for (size_t i = 0; i < dump->traces.count; i++) {
        struct bl_vcd_trace *trace = &dump->traces.items[i];
        if (i == 0 || trace[-1].named.part != trace->named.part)
            fprintf(to, "$scope module %s $end\n", trace->named.part->name);
        declare_variable(dump, trace);
        if (i + 1 == dump->traces.count || trace[1].named.part != trace->named.part)
            fputs("$upscope $end\n", to);
    }
    if (dump->is_triggered && !dump->for_sigrok)
        fputs("$scope module bench $end\n$var string 1 T trigger $end\n"
              "$var string 1 H host $end\n$upscope $end\n",
              to);
    fputs("$enddefinitions $end\n", to);
}

/* As GTKWave reads text: with no white space, and with other bytes in octal. */
static void write_escaped(FILE *to, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        fprintf(to, *at > ' ' && *at < 0x7F && *at != '\\' ? "%c" : "\\%03o", *at);
}

void bl_vcd_write_text(struct bl_vcd_dump *dump, bl_time time, const char *code,
                       const char *subject, const char *text)
{
    FILE *to = dump->output.stream;
    if (dump->for_sigrok)
        return;
    bl_vcd_write_stamp(dump, time);
    fputc('s', to);
    write_escaped(to, subject);
    write_escaped(to, *subject ? ": " : "");
    write_escaped(to, *text ? text : "-");
    fprintf(to, " %s\n", code);
}
