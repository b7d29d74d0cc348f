/*
 * A plug-in for qemu-user. When the emulated program ends, it prints how many instructions each
 * block of code has run, and the function that the block is in. It is for programs with one thread.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Debian 12 has no package with qemu's header, so these are the few calls that are needed. */
struct qemu_plugin_tb;
struct qemu_plugin_insn;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id,
                                           void (*call)(uint64_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb *code,
                                          void (*call)(unsigned, void *), int flags, void *data);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*call)(uint64_t, void *), void *data);
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *code);
struct qemu_plugin_insn *qemu_plugin_tb_get_insn(const struct qemu_plugin_tb *code, size_t index);
const char *qemu_plugin_insn_symbol(const struct qemu_plugin_insn *instruction);
int qemu_plugin_install(uint64_t id, const void *info, int count, char **arguments);

int qemu_plugin_version = 1;

struct block {
    struct block *next;
    const char *function; /* NULL in a shared library */
    uint64_t instructions, runs;
};

static struct block *blocks;

static void count_run(unsigned cpu, void *block)
{
    (void)cpu;
    ((struct block *)block)->runs++;
}

static void add_block(uint64_t id, struct qemu_plugin_tb *code)
{
    (void)id;
    struct block *block = malloc(sizeof *block);
    if (!block)
        abort();
    *block = (struct block){blocks, qemu_plugin_insn_symbol(qemu_plugin_tb_get_insn(code, 0)),
                            qemu_plugin_tb_n_insns(code), 0};
    blocks = block;
    qemu_plugin_register_vcpu_tb_exec_cb(code, count_run, 0, block);
}

static void print_counts(uint64_t id, void *data)
{
    (void)id;
    (void)data;
    for (const struct block *block = blocks; block; block = block->next)
        fprintf(stderr, "counted %" PRIu64 " %s\n", block->instructions * block->runs,
                block->function ? block->function : "libraries");
}

int qemu_plugin_install(uint64_t id, const void *info, int count, char **arguments)
{
    (void)info;
    (void)count;
    (void)arguments;
    qemu_plugin_register_vcpu_tb_trans_cb(id, add_block);
    qemu_plugin_register_atexit_cb(id, print_counts, NULL);
    return 0;
}
