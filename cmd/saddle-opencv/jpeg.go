//go:build gocv_videoio

package main

// #cgo LDFLAGS: -ljpeg
// #include "backends.h"
import "C"

import (
	"errors"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

const cacheLine = 64

var errDamaged = outcome{worker.Damaged, errors.New("the picture is damaged")}

// decodeJPEG puts the picture behind the JPEG in the memory.
func decodeJPEG(memory *worker.Memory, request worker.Request) (p worker.Picture, err error) {
	shared, err := memory.Bytes(0, request.Bytes)
	if err != nil {
		return p, err
	}
	var width, height C.int
	if len(shared) == 0 || C.jpeg_size((*C.uint8_t)(&shared[0]), C.size_t(request.Bytes), &width, &height) == 0 {
		return p, errDamaged
	}
	if err := worker.CheckSize(int(width), int(height)); err != nil {
		return p, err
	}
	// Each half must shrink by the same whole factor, or a calibration would not fit.
	reduce := 1
	for reduce < min(request.Reduce, 8) && int(width)%(4*reduce) == 0 && int(height)%(4*reduce) == 0 {
		reduce *= 2
	}
	p = worker.Picture{Offset: (request.Bytes/cacheLine + 1) * cacheLine, Width: int(width) / reduce, Height: int(height) / reduce, Format: "grey", Reduced: reduce}
	size := p.Width * p.Height
	if request.Color {
		p.Format, size = "rgba", 4*size
	}
	if shared, err = memory.Bytes(0, p.Offset+size); err != nil {
		return p, err
	}
	if C.jpeg_pixels((*C.uint8_t)(&shared[0]), C.size_t(request.Bytes), C.int(reduce), truth(request.Color), (*C.uint8_t)(&shared[p.Offset])) == 0 {
		return p, errDamaged
	}
	return p, nil
}

func truth(b bool) C.int {
	if b {
		return 1
	}
	return 0
}
