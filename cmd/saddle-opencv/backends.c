//go:build gocv_videoio

// Two things that OpenCV's backends know and do not tell. The libraries are found at run time, so
// the worker needs neither their headers nor their presence.

#define _GNU_SOURCE
#include "backends.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <stddef.h>

// The start of FFmpeg's AVFrame, the same in every release since 1.0.
struct frame {
	void *data[8];
	int linesize[8];
	void *extended_data;
	int width, height;
};

static atomic_int last_width, last_height;

// This stands in for FFmpeg's function of the same name, to note the size of what it decodes.
int avcodec_receive_frame(void *context, struct frame *frame) {
	int (*real)(void *, struct frame *) = dlsym(RTLD_NEXT, "avcodec_receive_frame");
	int status = real(context, frame);
	if (status == 0 && frame->width > 0) {
		last_width = frame->width;
		last_height = frame->height;
	}
	return status;
}

int decoded_width(void) { return last_width; }

int decoded_height(void) { return last_height; }

// GLib's GError.
struct error {
	unsigned domain;
	int code;
	const char *message;
};

const char *pipeline_mistake(const char *pipeline) {
	void (*init)(int *, char ***) = dlsym(RTLD_DEFAULT, "gst_init");
	void *(*parse)(const char *, struct error **) = dlsym(RTLD_DEFAULT, "gst_parse_launch");
	void (*unref)(void *) = dlsym(RTLD_DEFAULT, "gst_object_unref");
	if (!init || !parse || !unref) {
		return NULL;
	}
	struct error *error = NULL;
	init(NULL, NULL);
	void *parsed = parse(pipeline, &error);
	if (parsed) {
		unref(parsed);
	}
	return error ? error->message : NULL;
}
