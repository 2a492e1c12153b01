// A qemu plugin that writes to blocks.txt how often each basic block ran: count, address, length
// and function. Debian ships no header for plugins, so the few declarations are here.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef uint64_t id;
void qemu_plugin_register_vcpu_tb_trans_cb(id, void (*)(id, void *));
void qemu_plugin_register_vcpu_tb_exec_cb(void *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_atexit_cb(id, void (*)(id, void *), void *);
uint64_t qemu_plugin_tb_vaddr(const void *);
size_t qemu_plugin_tb_n_insns(const void *);
void *qemu_plugin_tb_get_insn(const void *, size_t);
const char *qemu_plugin_insn_symbol(const void *);

#ifndef API_VERSION
#define API_VERSION 1
#endif
int qemu_plugin_version = API_VERSION;

static struct block {
	uint64_t count, address;
	size_t length;
	const char *function;
	struct block *next;
} *blocks;

static void executed(unsigned cpu, void *block) {
	(void)cpu;
	((struct block *)block)->count++;
}

// qemu translates one block at a time.
static void translated(id plugin, void *code) {
	(void)plugin;
	struct block *b = malloc(sizeof *b);
	if (!b) abort();
	const char *function = qemu_plugin_insn_symbol(qemu_plugin_tb_get_insn(code, 0));
	*b = (struct block){0, qemu_plugin_tb_vaddr(code), qemu_plugin_tb_n_insns(code), function ? function : "?", blocks};
	blocks = b;
	qemu_plugin_register_vcpu_tb_exec_cb(code, executed, 0, b);
}

static void ended(id plugin, void *unused) {
	(void)plugin, (void)unused;
	FILE *out = fopen("blocks.txt", "w");
	if (!out) abort();
	for (const struct block *b = blocks; b; b = b->next)
		fprintf(out, "%" PRIu64 " %" PRIu64 " %zu %s\n", b->count, b->address, b->length, b->function);
	fclose(out);
}

int qemu_plugin_install(id plugin, const void *info, int argc, char **argv) {
	(void)info, (void)argc, (void)argv;
	qemu_plugin_register_vcpu_tb_trans_cb(plugin, translated);
	qemu_plugin_register_atexit_cb(plugin, ended, NULL);
	return 0;
}
