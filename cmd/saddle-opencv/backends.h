#include <stdint.h>

// A decoded picture that belongs to a library. It is valid until the next is read.
typedef struct {
	const char *format; // in the library's own words
	int width, height;
	uint8_t *plane[3];
	int stride[3];
	int full_range;
} picture;

// FFmpeg, as OpenCV drives it.

// prepare_ffmpeg comes before each opening. For a live source it keeps the decoder from holding pictures back.
void prepare_ffmpeg(int live);
// last_decoded returns the number of pictures that have been decoded, and describes the last.
long last_decoded(picture *result);

// GStreamer, driven directly.

typedef struct {
	void *bin, *sink, *sample;
	void *frame; // the mapped sample
	int live;

	picture picture;
	double fps;
	int64_t stamp_ns; // negative if there is none that can be trusted
	int64_t delay_ns; // since the picture was taken, as far as the pipeline knows
	int failed;
	int unreachable; // the failure is that of a file, a device or the network
} pipeline;

int has_element(const char *name);
// These two return 0 on failure, and print its cause. So does grab_pipeline at a proper end, without setting failed.
int open_pipeline(pipeline *p, const char *description, int live);
int grab_pipeline(pipeline *p);
void close_pipeline(pipeline *p);
