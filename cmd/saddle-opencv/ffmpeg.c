//go:build gocv_videoio

// What OpenCV's FFmpeg backend knows and does not tell. Two functions here stand in for FFmpeg's of the
// same names. The library is found at run time, so the worker needs neither its headers nor its presence.

#define _GNU_SOURCE
#include "backends.h"

#include <dlfcn.h>

// The start of FFmpeg's AVFrame, the same in every release since 1.0.
struct frame {
	uint8_t *data[8];
	int linesize[8];
	void *extended_data;
	int width, height, nb_samples, format;
};

enum { AVCOL_RANGE_JPEG = 2 };

static int (*real_open)(void *, const void *, void *);
static int (*real_receive)(void *, struct frame *);
static int (*set_option)(void *, const char *, const char *, int);
static int (*get_option)(void *, const char *, int, int64_t *);
static const char *(*format_name)(int);

static int is_live;
static long decoded;
static picture last;

__attribute__((constructor)) static void find_ffmpeg(void) {
	real_open = dlsym(RTLD_NEXT, "avcodec_open2");
	real_receive = dlsym(RTLD_NEXT, "avcodec_receive_frame");
	set_option = dlsym(RTLD_DEFAULT, "av_opt_set");
	get_option = dlsym(RTLD_DEFAULT, "av_opt_get_int");
	format_name = dlsym(RTLD_DEFAULT, "av_get_pix_fmt_name");
}

void prepare_ffmpeg(int live) {
	is_live = live;
	decoded = 0;
}

int avcodec_open2(void *context, const void *codec, void *options) {
	if (!real_open) { // FFmpeg came with a plugin, after the start
		find_ffmpeg();
	}
	// Threads that take a picture each delay the stream by a picture each.
	if (is_live && set_option) {
		set_option(context, "thread_type", "slice", 0);
	}
	return real_open ? real_open(context, codec, options) : -1;
}

int avcodec_receive_frame(void *context, struct frame *frame) {
	int status = real_receive(context, frame);
	if (status == 0 && frame->width > 0 && get_option && format_name) {
		int64_t range = 0;
		get_option(context, "color_range", 0, &range);
		last = (picture){format_name(frame->format), frame->width, frame->height, {frame->data[0]}, {frame->linesize[0]}, range == AVCOL_RANGE_JPEG};
		decoded++;
	}
	return status;
}

long last_decoded(picture *result) {
	*result = last;
	return decoded;
}
