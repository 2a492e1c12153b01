//go:build gocv_videoio

// JPEGs go straight to the library that OpenCV uses for them. OpenCV would not tell of a damaged picture.

#include "backends.h"

#include <setjmp.h>
#include <stdio.h>

#include <jpeglib.h>

#include <jerror.h>

// The worker decodes one picture at a time.
static struct jpeg_decompress_struct decoder;
static struct jpeg_error_mgr errors;
static jmp_buf escape;

static void give_up(j_common_ptr common) {
	(void)common;
	longjmp(escape, 1);
}

// Many cameras pad their pictures or leave out the end marker. Only the warnings of lost pixels count.
static void warn(j_common_ptr common, int level) {
	int code = common->err->msg_code;
	if (level < 0 && (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC)) {
		give_up(common);
	}
}

static void read_header(const uint8_t *jpeg, size_t length) {
	if (!decoder.err) {
		decoder.err = jpeg_std_error(&errors);
		errors.error_exit = give_up;
		errors.emit_message = warn;
		jpeg_create_decompress(&decoder);
	}
	jpeg_abort_decompress(&decoder);
	jpeg_mem_src(&decoder, jpeg, length);
	jpeg_read_header(&decoder, TRUE);
}

int jpeg_size(const uint8_t *jpeg, size_t length, int *width, int *height) {
	if (setjmp(escape)) {
		return 0;
	}
	read_header(jpeg, length);
	*width = (int)decoder.image_width;
	*height = (int)decoder.image_height;
	return 1;
}

int jpeg_pixels(const uint8_t *jpeg, size_t length, int reduce, int color, uint8_t *pixels) {
	if (setjmp(escape)) {
		return 0;
	}
	read_header(jpeg, length);
	decoder.out_color_space = color ? JCS_EXT_RGBA : JCS_GRAYSCALE;
	decoder.scale_num = 1;
	decoder.scale_denom = (unsigned)reduce;
	jpeg_start_decompress(&decoder);
	size_t stride = (size_t)decoder.output_width * (size_t)decoder.output_components;
	while (decoder.output_scanline < decoder.output_height) {
		JSAMPROW row = pixels + decoder.output_scanline * stride;
		jpeg_read_scanlines(&decoder, &row, 1);
	}
	return 1;
}
