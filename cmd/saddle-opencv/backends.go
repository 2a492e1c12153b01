//go:build gocv_videoio

package main

// #cgo CFLAGS: -Wall -Wextra -Wno-unused-parameter
// #cgo LDFLAGS: -ldl
// #include "backends.h"
import "C"

import "fmt"

// resizeError is the error for a stream that changes size.
type resizeError struct{ error }

// checkDecodedSize notices a change of size, which OpenCV's FFmpeg backend hides: it goes on
// returning the old picture, with a smaller new one pasted into the corner.
func checkDecodedSize(width, height int) error {
	w, h := int(C.decoded_width()), int(C.decoded_height())
	if turned := w == height && h == width; w == 0 || turned || w == width && h == height {
		return nil
	}
	return resizeError{fmt.Errorf("the picture changed from %dx%d to %dx%d", width, height, w, h)}
}

// pipelineMistake finds a missing element, for which OpenCV would wait half a minute in silence.
func pipelineMistake(pipeline string) string {
	return C.GoString(C.pipeline_mistake(C.CString(pipeline)))
}
