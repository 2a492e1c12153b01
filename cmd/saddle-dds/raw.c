//go:build dds

#include "raw.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Cyclone's interfaces fix the parameters, and a type without keys or readers needs few of them.
#pragma GCC diagnostic ignored "-Wunused-parameter"

struct raw {
	struct ddsi_serdata common;
	uint32_t size; // a multiple of 4, as RTPS sends it
	size_t paused_at; // the offset of the latest pause in sending
	unsigned char bytes[];
};

static struct ddsi_serdata *allocate(const struct ddsi_sertype *type, enum ddsi_serdata_kind kind, uint32_t size) {
	uint32_t padded = (size + 3) & ~3u;
	struct raw *sample = malloc(sizeof *sample + padded);
	if (!sample) return NULL;
	ddsi_serdata_init(&sample->common, type, kind);
	sample->size = padded;
	sample->paused_at = 0;
	memset(sample->bytes + size, 0, padded - size);
	return &sample->common;
}

struct ddsi_serdata *raw_sample(const struct ddsi_sertype *type, uint32_t size) { return allocate(type, SDK_DATA, size); }

void *raw_bytes(struct ddsi_serdata *sample) { return ((struct raw *)sample)->bytes; }

// The key of every sample is empty: just the header of little-endian CDR.
static struct ddsi_serdata *empty_key(const struct ddsi_sertype *type) {
	struct ddsi_serdata *key = allocate(type, SDK_KEY, 4);
	if (key) memcpy(raw_bytes(key), "\0\1\0\0", 4);
	return key;
}

static struct ddsi_serdata *from_keyhash(const struct ddsi_sertype *type, const struct ddsi_keyhash *hash) { return empty_key(type); }

static struct ddsi_serdata *from_sample(const struct ddsi_sertype *type, enum ddsi_serdata_kind kind, const void *sample) {
	return kind == SDK_KEY ? empty_key(type) : NULL;
}

static struct ddsi_serdata *to_untyped(const struct ddsi_serdata *sample) {
	struct ddsi_serdata *key = empty_key(sample->type);
	if (key) key->type = NULL;
	return key;
}

static bool untyped_to_sample(const struct ddsi_sertype *type, const struct ddsi_serdata *key, void *sample, void **buffer, void *end) { return true; }
static bool equal_keys(const struct ddsi_serdata *a, const struct ddsi_serdata *b) { return true; }
static void get_keyhash(const struct ddsi_serdata *sample, struct ddsi_keyhash *hash, bool md5) { memset(hash, 0, sizeof *hash); }
static uint32_t get_size(const struct ddsi_serdata *sample) { return ((const struct raw *)sample)->size; }
static void free_sample(struct ddsi_serdata *sample) { free(sample); }

static void copy_part(const struct ddsi_serdata *sample, size_t offset, size_t size, void *to) {
	memcpy(to, ((const struct raw *)sample)->bytes + offset, size);
}

// A Fast DDS subscriber's socket holds 208 kB unless the system is tuned, and a picture sent in one
// burst overflows it before its reader is even woken. So a sample's first sending pauses after each
// burst, and samples take turns at pausing, which bounds the rate of all topics together.
// BenchmarkDDS measures the result.
enum { burst_bytes = 32000, pause_microseconds = 25 };

static void pace(struct raw *sample, size_t offset) {
	static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
	if (offset < sample->paused_at + burst_bytes) return;
	sample->paused_at = offset;
	pthread_mutex_lock(&turn);
	dds_sleepfor(DDS_USECS(pause_microseconds));
	pthread_mutex_unlock(&turn);
}

static struct ddsi_serdata *lend_part(const struct ddsi_serdata *sample, size_t offset, size_t size, ddsrt_iovec_t *part) {
	pace((struct raw *)sample, offset);
	part->iov_base = ((struct raw *)sample)->bytes + offset;
	part->iov_len = size;
	return ddsi_serdata_ref(sample);
}

static void return_part(struct ddsi_serdata *sample, const ddsrt_iovec_t *part) { ddsi_serdata_unref(sample); }

static size_t print(const struct ddsi_sertype *type, const struct ddsi_serdata *sample, char *text, size_t size) {
	return (size_t)snprintf(text, size, "%u bytes", get_size(sample));
}

static const struct ddsi_serdata_ops sample_ops = {
	.eqkey = equal_keys,
	.get_size = get_size,
	.from_keyhash = from_keyhash,
	.from_sample = from_sample,
	.to_ser = copy_part,
	.to_ser_ref = lend_part,
	.to_ser_unref = return_part,
	.to_untyped = to_untyped,
	.untyped_to_sample = untyped_to_sample,
	.free = free_sample,
	.print = print,
	.get_keyhash = get_keyhash,
};

static void free_type(struct ddsi_sertype *type) {
	ddsi_sertype_fini(type);
	free(type);
}

static void zero_samples(const struct ddsi_sertype *type, void *samples, size_t count) {}
static void realloc_samples(void **samples, const struct ddsi_sertype *type, void *old, size_t old_count, size_t count) { memset(samples, 0, count * sizeof *samples); }
static void free_samples(const struct ddsi_sertype *type, void **samples, size_t count, dds_free_op_t op) {}

// Cyclone compares and hashes the names itself, and these types have nothing else.
static bool equal_types(const struct ddsi_sertype *a, const struct ddsi_sertype *b) { return true; }
static uint32_t hash_type(const struct ddsi_sertype *type) { return 0; }

static const struct ddsi_sertype_ops type_ops = {
	.version = ddsi_sertype_v0,
	.free = free_type,
	.zero_samples = zero_samples,
	.realloc_samples = realloc_samples,
	.free_samples = free_samples,
	.equal = equal_types,
	.hash = hash_type,
};

dds_entity_t raw_topic(dds_entity_t participant, const char *name, const char *type_name, struct ddsi_sertype **type) {
	if (!(*type = calloc(1, sizeof **type))) return DDS_RETCODE_OUT_OF_RESOURCES;
	ddsi_sertype_init_flags(*type, type_name, &type_ops, &sample_ops, DDSI_SERTYPE_FLAG_TOPICKIND_NO_KEY);
	return dds_create_topic_sertype(participant, name, type, NULL, NULL, NULL);
}
