package soak

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/jpeg"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/saddle-vision/saddle/internal/eval/scene"
)

// camera serves side-by-side MJPEG. Each picture shows its serial number, by which the camera can
// tell when it took the picture of any map.
type camera struct {
	fault        atomic.Int32
	interval     time.Duration
	usual, small [][2]*image.Gray

	mu     sync.Mutex
	taken  []time.Time // by serial number
	latest picture
}

// picture is a JPEG and the time of its exposure.
type picture struct {
	jpeg  []byte
	taken time.Time
}

func clip(width, height int) (pairs [][2]*image.Gray) {
	renderer := scene.New(scene.Courtyard(), scene.NewCamera(width, height))
	for frame := range 4 {
		left, right := renderer.Pair(frame)
		pairs = append(pairs, [2]*image.Gray{left, right})
	}
	return pairs
}

// The serial number is a bar code along the top and the bottom of the left eye, so it survives a flip.
const serialBits, barHeight = 24, 4

func drawSerial(both *image.Gray, serial int) {
	width, height := both.Rect.Dx()/2, both.Rect.Dy()
	for y := range barHeight {
		for x := range width {
			shade := uint8(20 + 215*(serial>>(x*serialBits/width)&1))
			both.Pix[both.PixOffset(x, y)], both.Pix[both.PixOffset(x, height-1-y)] = shade, shade
		}
	}
}

// whenTaken reads the bar code in the top row of a left eye.
func (c *camera) whenTaken(row []uint8) (taken time.Time, ok bool) {
	serial := 0
	for bit := range serialBits {
		serial |= int(row[(2*bit+1)*len(row)/(2*serialBits)]>>7) << bit
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if serial >= len(c.taken) {
		return taken, false
	}
	return c.taken[serial], true
}

func (c *camera) shoot(f fault) picture {
	c.mu.Lock()
	defer c.mu.Unlock()
	if f == frozen {
		return c.latest
	}
	serial := len(c.taken)
	eyes := c.usual[serial%len(c.usual)]
	switch f {
	case resized:
		eyes = c.small[serial%len(c.small)]
	case swapped:
		eyes[0], eyes[1] = eyes[1], eyes[0]
	case covered:
		eyes[1] = image.NewGray(eyes[1].Rect)
		for i, random := 0, rand.New(rand.NewPCG(uint64(serial), 0)); i < len(eyes[1].Pix); i++ {
			eyes[1].Pix[i] = uint8(10 + random.IntN(8))
		}
	}
	eye := eyes[0].Rect
	both := image.NewGray(image.Rect(0, 0, 2*eye.Dx(), eye.Dy()))
	draw.Draw(both, eye, eyes[0], image.Point{}, draw.Src)
	draw.Draw(both, eye.Add(image.Pt(eye.Dx(), 0)), eyes[1], image.Point{}, draw.Src)
	drawSerial(both, serial)
	var encoded bytes.Buffer
	if _ = jpeg.Encode(&encoded, both, nil); f == damaged {
		encoded.Truncate(encoded.Len() / 2)
	}
	c.latest = picture{encoded.Bytes(), time.Now()}
	c.taken = append(c.taken, c.latest.taken)
	return c.latest
}

func (c *camera) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "multipart/x-mixed-replace; boundary=frame")
	ticker := time.NewTicker(c.interval)
	defer ticker.Stop()
	var queue []picture // in the network
	for tick := 0; r.Context().Err() == nil; tick++ {
		<-ticker.C
		f := fault(c.fault.Load())
		if f == hung {
			continue
		} else if f == unplugged {
			panic(http.ErrAbortHandler)
		}
		queue = append(queue, c.shoot(f))
		sent := len(queue)
		switch {
		case f == dammed, f == congested && tick%4 != 0:
			continue
		case f == congested:
			sent = 1
		}
		var parts bytes.Buffer
		for _, p := range queue[:sent] {
			fmt.Fprintf(&parts, "--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n", len(p.jpeg))
			if f.needsStamps() {
				fmt.Fprintf(&parts, "X-Timestamp: %.6f\r\n", float64(p.taken.UnixMicro())/1e6)
			}
			fmt.Fprintf(&parts, "\r\n%s\r\n", p.jpeg)
		}
		_, _ = parts.WriteTo(w)
		_ = http.NewResponseController(w).Flush()
		queue = queue[sent:]
	}
}
