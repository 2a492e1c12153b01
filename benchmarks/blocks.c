// A qemu plugin that writes to blocks.txt how often each basic block ran: count, address, its
// instructions in hexadecimal with commas between, and function. Debian ships no header for plugins, so
// the few declarations are here.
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
const void *qemu_plugin_insn_data(const void *);
size_t qemu_plugin_insn_size(const void *);
const char *qemu_plugin_insn_symbol(const void *);

#ifndef API_VERSION
#define API_VERSION 1
#endif
int qemu_plugin_version = API_VERSION;

static struct block {
	uint64_t count, address;
	const char *code, *function;
	struct block *next;
} *blocks;

static void executed(unsigned cpu, void *block) {
	(void)cpu;
	((struct block *)block)->count++;
}

static char *hexadecimal(const void *code) {
	char *text;
	size_t length;
	FILE *out = open_memstream(&text, &length);
	if (!out) abort();
	for (size_t i = 0; i < qemu_plugin_tb_n_insns(code); i++) {
		const void *instruction = qemu_plugin_tb_get_insn(code, i);
		const uint8_t *bytes = qemu_plugin_insn_data(instruction);
		if (i > 0) fputc(',', out);
		for (size_t j = 0; j < qemu_plugin_insn_size(instruction); j++) fprintf(out, "%02x", bytes[j]);
	}
	fclose(out);
	return text;
}

// qemu translates one block at a time.
static void translated(id plugin, void *code) {
	(void)plugin;
	struct block *b = malloc(sizeof *b);
	if (!b) abort();
	const char *function = qemu_plugin_insn_symbol(qemu_plugin_tb_get_insn(code, 0));
	*b = (struct block){0, qemu_plugin_tb_vaddr(code), hexadecimal(code), function ? function : "?", blocks};
	blocks = b;
	qemu_plugin_register_vcpu_tb_exec_cb(code, executed, 0, b);
}

static void ended(id plugin, void *unused) {
	(void)plugin, (void)unused;
	FILE *out = fopen("blocks.txt", "w");
	if (!out) abort();
	for (const struct block *b = blocks; b; b = b->next)
		fprintf(out, "%" PRIu64 " %" PRIu64 " %s %s\n", b->count, b->address, b->code, b->function);
	fclose(out);
}

int qemu_plugin_install(id plugin, const void *info, int argc, char **argv) {
	(void)info, (void)argc, (void)argv;
	qemu_plugin_register_vcpu_tb_trans_cb(plugin, translated);
	qemu_plugin_register_atexit_cb(plugin, ended, NULL);
	return 0;
}
