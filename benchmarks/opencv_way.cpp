// Does OpenCV's side of "saddle bench --task camera" so many times, for way.py to count its instructions.
// It calls libjpeg as imdecode would, which spares it the two hundred libraries behind that function.
//
// Usage: opencv_way JPEG DISPARITIES FRAMES

#include <cstdio>
#include <cstdlib>

#include <jpeglib.h>

#include "../cmd/saddle-opencv/stereo_job.hpp"

static void decode(const char *path, cv::Mat &grey) {
	FILE *file = fopen(path, "rb");
	if (!file) abort();
	jpeg_decompress_struct decoder;
	jpeg_error_mgr errors;
	decoder.err = jpeg_std_error(&errors);
	jpeg_create_decompress(&decoder);
	jpeg_stdio_src(&decoder, file);
	jpeg_read_header(&decoder, TRUE);
	decoder.out_color_space = JCS_GRAYSCALE;
	jpeg_start_decompress(&decoder);
	grey.create(decoder.output_height, decoder.output_width, CV_8U);
	while (decoder.output_scanline < decoder.output_height) {
		JSAMPROW row = grey.ptr(decoder.output_scanline);
		jpeg_read_scanlines(&decoder, &row, 1);
	}
	jpeg_destroy_decompress(&decoder);
	fclose(file);
}

int main(int argc, char **argv) {
	if (argc != 4) return 2;
	cv::setNumThreads(0);
	cv::Mat both;
	decode(argv[1], both);
	StereoJob job({both.cols / 2, both.rows}, atoi(argv[2]));
	for (int frame = 0; frame < atoi(argv[3]); frame++) {
		decode(argv[1], both);
		job.rectify(both);
		job.match();
		job.triangulate();
	}
}
