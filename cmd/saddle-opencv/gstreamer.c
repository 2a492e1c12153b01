//go:build gocv_videoio

// Pipelines are run here and not by OpenCV, which tells neither a picture's age nor why a pipeline
// failed, and waits half a minute for one that has. GStreamer comes with OpenCV and is found at run
// time, so the worker needs no headers of it. The structures are those of its stable 1.x interface.

#define _GNU_SOURCE
#include "backends.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct error { // GError
	unsigned domain;
	int code;
	const char *message;
};

struct value { // GValue
	size_t type;
	uint64_t data[2];
};

struct buffer { // the start of GstBuffer
	struct {
		size_t type;
		int refcount, lockstate;
		unsigned flags;
		void *copy, *dispose, *free;
		unsigned priv_uint;
		void *priv_pointer;
	} mini_object;
	void *pool;
	uint64_t pts;
};

struct video_info { // GstVideoInfo
	const struct {
		int format;
		const char *name;
	} *finfo;
	int interlace_mode, flags, width, height;
	size_t size;
	int views, chroma_site, range, matrix, transfer, primaries, par_n, par_d, fps_n, fps_d;
	size_t offset[4];
	int stride[4];
	void *reserved[4];
};

struct video_frame { // GstVideoFrame
	struct video_info info;
	int flags;
	void *buffer, *meta;
	int id;
	uint8_t *data[4];
	void *maps[64]; // room for four GstMapInfo and the padding
};

enum { STATE_NULL = 1, STATE_PLAYING = 4, MESSAGE_ERROR = 2, MAP_READ = 1, FORMAT_TIME = 3, RANGE_16_235 = 2, ITERATOR_OK = 1 };
static const uint64_t no_time = UINT64_MAX, poll_ns = 50000000;

// The formats that package capture reads. Those with shared chroma must have even sizes.
static const char formats[] =
	"video/x-raw,format={I420,NV12,YUY2,UYVY},width=[2,16384,2],height=[2,16384,2];"
	"video/x-raw,format={GRAY8,GRAY16_LE,RGBA,BGR,RGB}";

#define FUNCTIONS(F) \
	F(void, gst_init, int *, char ***) \
	F(void *, gst_parse_launch, const char *, struct error **) \
	F(void *, gst_element_factory_find, const char *) \
	F(void *, gst_element_get_bus, void *) \
	F(void *, gst_element_get_static_pad, void *, const char *) \
	F(int, gst_element_set_state, void *, int) \
	F(void *, gst_element_get_clock, void *) \
	F(uint64_t, gst_element_get_base_time, void *) \
	F(uint64_t, gst_clock_get_time, void *) \
	F(void *, gst_bin_iterate_sinks, void *) \
	F(size_t, gst_bin_get_type, void) \
	F(int, gst_iterator_next, void *, struct value *) \
	F(void, gst_iterator_free, void *) \
	F(void *, gst_bus_pop_filtered, void *, int) \
	F(void, gst_message_parse_error, void *, struct error **, char **) \
	F(unsigned, gst_resource_error_quark, void) \
	F(void *, gst_caps_from_string, const char *) \
	F(void *, gst_query_new_latency, void) \
	F(int, gst_pad_peer_query, void *, void *) \
	F(void, gst_query_parse_latency, void *, int *, uint64_t *, uint64_t *) \
	F(size_t, gst_app_sink_get_type, void) \
	F(void, gst_app_sink_set_caps, void *, void *) \
	F(void, gst_app_sink_set_max_buffers, void *, unsigned) \
	F(void, gst_app_sink_set_drop, void *, int) \
	F(void *, gst_app_sink_try_pull_sample, void *, uint64_t) \
	F(int, gst_app_sink_is_eos, void *) \
	F(void *, gst_sample_get_caps, void *) \
	F(void *, gst_sample_get_segment, void *) \
	F(struct buffer *, gst_sample_get_buffer, void *) \
	F(uint64_t, gst_segment_to_running_time, void *, int, uint64_t) \
	F(int, gst_video_info_from_caps, struct video_info *, void *) \
	F(int, gst_video_frame_map, struct video_frame *, struct video_info *, void *, int) \
	F(void, gst_video_frame_unmap, struct video_frame *) \
	F(void, gst_mini_object_unref, void *) \
	F(void, gst_object_unref, void *) \
	F(int, g_type_check_instance_is_a, void *, size_t) \
	F(void *, g_value_dup_object, struct value *) \
	F(void, g_value_unset, struct value *) \
	F(void, g_error_free, struct error *)

#define DECLARE(result, name, ...) static result (*name)(__VA_ARGS__);
FUNCTIONS(DECLARE)

static int load(void) {
	static int loaded;
#define FIND(result, name, ...) \
	if (!loaded && !(name = dlsym(RTLD_DEFAULT, #name))) { \
		return 0; \
	}
	FUNCTIONS(FIND)
	gst_init(NULL, NULL);
	return loaded = 1;
}

int has_element(const char *name) {
	void *factory = load() ? gst_element_factory_find(name) : NULL;
	if (factory) {
		gst_object_unref(factory);
	}
	return factory != NULL;
}

static int fail(pipeline *p, const char *cause) {
	fprintf(stderr, "%s\n", cause); // where the parent hides passwords
	p->failed = 1;
	return 0;
}

static int fail_with(pipeline *p, struct error *error) {
	p->unreachable |= error->domain == gst_resource_error_quark();
	fail(p, error->message);
	g_error_free(error);
	return 0;
}

// healthy also empties the bus, which would otherwise grow.
static int healthy(pipeline *p) {
	void *bus = gst_element_get_bus(p->bin), *message;
	while ((message = gst_bus_pop_filtered(bus, MESSAGE_ERROR))) {
		struct error *error;
		gst_message_parse_error(message, &error, NULL);
		gst_mini_object_unref(message);
		fail_with(p, error);
	}
	gst_object_unref(bus);
	return !p->failed;
}

static void *find_sink(void *bin) {
	void *sinks = gst_bin_iterate_sinks(bin), *found = NULL;
	for (struct value item = {0}; !found && gst_iterator_next(sinks, &item) == ITERATOR_OK; g_value_unset(&item)) {
		found = g_value_dup_object(&item);
		if (!g_type_check_instance_is_a(found, gst_app_sink_get_type())) {
			gst_object_unref(found);
			found = NULL;
		}
	}
	gst_iterator_free(sinks);
	return found;
}

int open_pipeline(pipeline *p, const char *description, int live) {
	*p = (pipeline){.live = live};
	if (!load()) {
		return fail(p, "this OpenCV was built without GStreamer");
	}
	struct error *error = NULL;
	p->bin = gst_parse_launch(description, &error);
	if (error) {
		return fail_with(p, error);
	}
	if (!g_type_check_instance_is_a(p->bin, gst_bin_get_type()) || !(p->sink = find_sink(p->bin))) {
		return fail(p, "it does not end in an appsink");
	}
	void *caps = gst_caps_from_string(formats);
	gst_app_sink_set_caps(p->sink, caps);
	gst_mini_object_unref(caps);
	gst_app_sink_set_max_buffers(p->sink, 1);
	gst_app_sink_set_drop(p->sink, live);
	if (!gst_element_set_state(p->bin, STATE_PLAYING)) {
		return healthy(p) && fail(p, "an element does not start");
	}
	return 1;
}

static void release_sample(pipeline *p) {
	if (p->frame) {
		gst_video_frame_unmap(p->frame);
		free(p->frame);
	}
	if (p->sample) {
		gst_mini_object_unref(p->sample);
	}
	p->frame = p->sample = NULL;
}

// date_sample believes the stamps of a file and of a live source. Those of anything else, such as
// souphttpsrc, are made up.
static void date_sample(pipeline *p) {
	uint64_t pts = gst_sample_get_buffer(p->sample)->pts, latency = 0;
	uint64_t stamp = pts == no_time ? no_time : gst_segment_to_running_time(gst_sample_get_segment(p->sample), FORMAT_TIME, pts);
	p->stamp_ns = (int64_t)stamp;
	p->delay_ns = 0;
	if (!p->live || stamp == no_time) {
		return;
	}
	int source_is_live = 0;
	void *pad = gst_element_get_static_pad(p->sink, "sink"), *query = gst_query_new_latency(), *clock = gst_element_get_clock(p->sink);
	if (gst_pad_peer_query(pad, query)) {
		gst_query_parse_latency(query, &source_is_live, &latency, NULL);
	}
	if (!source_is_live) {
		p->stamp_ns = -1;
	} else if (clock) {
		// Beyond the latency, lateness may be the drift of the sender's clock. The parent tells them apart.
		int64_t late = (int64_t)(gst_clock_get_time(clock) - gst_element_get_base_time(p->sink) - stamp);
		p->delay_ns = late < 0 ? 0 : (uint64_t)late < latency ? late : (int64_t)latency;
	}
	if (clock) {
		gst_object_unref(clock);
	}
	gst_mini_object_unref(query);
	gst_object_unref(pad);
}

int grab_pipeline(pipeline *p) {
	release_sample(p);
	while (!(p->sample = gst_app_sink_try_pull_sample(p->sink, poll_ns))) {
		if (!healthy(p) || gst_app_sink_is_eos(p->sink)) {
			healthy(p); // an error comes just before the end that it causes
			return 0;
		}
	}
	healthy(p);
	struct video_info info;
	struct video_frame *frame = calloc(1, sizeof *frame);
	if (!frame || !gst_video_info_from_caps(&info, gst_sample_get_caps(p->sample)) ||
		!gst_video_frame_map(frame, &info, gst_sample_get_buffer(p->sample), MAP_READ)) {
		free(frame);
		return fail(p, "its pictures cannot be read");
	}
	p->frame = frame;
	p->picture = (picture){
		info.finfo->name, info.width, info.height, {frame->data[0], frame->data[1], frame->data[2]},
		{frame->info.stride[0], frame->info.stride[1], frame->info.stride[2]}, info.range != RANGE_16_235,
	};
	p->fps = info.fps_d > 0 ? (double)info.fps_n / info.fps_d : 0;
	date_sample(p);
	return 1;
}

void close_pipeline(pipeline *p) {
	release_sample(p);
	if (p->sink) {
		gst_object_unref(p->sink);
	}
	if (p->bin) {
		gst_element_set_state(p->bin, STATE_NULL);
		gst_object_unref(p->bin);
	}
	p->bin = p->sink = NULL;
}
