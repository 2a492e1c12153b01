package soak

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/jpeg"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/saddle-vision/saddle/internal/eval/scene"
)

type fault int32

const (
	none fault = iota
	hung
	frozen
	resized
	unplugged
	workerKilled // which is not the camera's doing
	faultKinds   = workerKilled
)

func (f fault) String() string {
	return [...]string{"none", "hung", "frozen", "resized", "unplugged", "worker killed"}[f]
}

// camera serves side-by-side MJPEG.
type camera struct {
	fault        atomic.Int32
	interval     time.Duration
	usual, small [][]byte
}

func clip(width, height int) (frames [][]byte) {
	renderer := scene.New(scene.Courtyard(), scene.NewCamera(width, height))
	for frame := range 16 {
		left, right := renderer.Pair(frame)
		both := image.NewGray(image.Rect(0, 0, 2*width, height))
		draw.Draw(both, left.Rect, left, image.Point{}, draw.Src)
		draw.Draw(both, left.Rect.Add(image.Pt(width, 0)), right, image.Point{}, draw.Src)
		var encoded bytes.Buffer
		_ = jpeg.Encode(&encoded, both, nil)
		frames = append(frames, encoded.Bytes())
	}
	return frames
}

func (c *camera) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "multipart/x-mixed-replace; boundary=frame")
	ticker := time.NewTicker(c.interval)
	defer ticker.Stop()
	for n := 0; r.Context().Err() == nil; n++ {
		<-ticker.C
		picture := c.usual[n%len(c.usual)]
		switch fault(c.fault.Load()) {
		case hung:
			continue
		case unplugged:
			panic(http.ErrAbortHandler)
		case frozen:
			picture = c.usual[0]
		case resized:
			picture = c.small[n%len(c.small)]
		}
		fmt.Fprintf(w, "--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%s\r\n", len(picture), picture)
		_ = http.NewResponseController(w).Flush()
	}
}
