//go:build gocv_videoio

package main

// #cgo CFLAGS: -Wall -Wextra -Wno-unused-parameter
// #cgo LDFLAGS: -ldl
// #include "backends.h"
import "C"

import (
	"fmt"
	"hash/crc32"
	"unsafe"

	"gocv.io/x/gocv"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func truth(b bool) C.int {
	if b {
		return 1
	}
	return 0
}

// picture points to pixels that belong to a library.
type picture struct {
	worker.Picture
	planes []plane
}

type plane struct {
	first                 unsafe.Pointer
	stride, bytes, height int // bytes of a row
}

func (p plane) row(y int) []byte {
	return unsafe.Slice((*byte)(unsafe.Add(p.first, y*p.stride)), p.bytes)
}

// planeOf takes a plane whose rows have so many bytes.
func planeOf(c *C.picture, index, bytes, height int) plane {
	return plane{unsafe.Pointer(c.plane[index]), int(c.stride[index]), bytes, height}
}

// lumaOf takes the first plane of planar YUV as the grey picture, which needs no conversion.
func lumaOf(c *C.picture) picture {
	p := worker.Picture{Width: int(c.width), Height: int(c.height), Format: "grey", Limited: c.full_range == 0}
	return picture{p, []plane{planeOf(c, 0, p.Width, p.Height)}}
}

func pictureOf(mat gocv.Mat) (picture, error) {
	formats := map[gocv.MatType]string{gocv.MatTypeCV8UC1: "grey", gocv.MatTypeCV16UC1: "y16", gocv.MatTypeCV8UC3: "bgr"}
	pixels, err := mat.DataPtrUint8()
	if err != nil || len(pixels) == 0 || formats[mat.Type()] == "" {
		return picture{}, fmt.Errorf("its pictures have %d channels, where grey or BGR is needed", mat.Channels())
	}
	p := worker.Picture{Width: mat.Cols(), Height: mat.Rows(), Format: formats[mat.Type()]}
	return picture{p, []plane{{unsafe.Pointer(&pixels[0]), mat.Step(), p.Width * mat.ElemSize(), p.Height}}}, nil
}

func (p picture) checksum() (sum uint32) {
	for y := range p.planes[0].height {
		sum = crc32.Update(sum, castagnoli, p.planes[0].row(y))
	}
	return sum
}

// share copies the pixels to the start of the memory.
func (p picture) share(memory *worker.Memory) error {
	if err := worker.CheckSize(p.Width, p.Height); err != nil {
		return err
	}
	size := 0
	for _, plane := range p.planes {
		size += plane.bytes * plane.height
	}
	dst, err := memory.Bytes(size)
	if err != nil {
		return err
	}
	for _, plane := range p.planes {
		for y := range plane.height {
			dst = dst[copy(dst, plane.row(y)):]
		}
	}
	return nil
}
