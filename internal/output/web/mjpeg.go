package web

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"net/http"
	"strconv"
	"time"

	"github.com/saddle-vision/saddle/internal/output/export"
)

const (
	boundary = "saddle-picture"
	// Encoding takes about as long as a map does, so a preview is slower than the camera unless asked.
	usualPreviewFPS, mostPreviewFPS = "10", 60
)

// serveMJPEG plays one picture of each map, as an <img> or a video player takes it.
func (s *Server) serveMJPEG(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		fps, err := strconv.ParseFloat(cmp.Or(r.URL.Query().Get("fps"), usualPreviewFPS), 64)
		if err != nil || !(fps >= 0.1 && fps <= mostPreviewFPS) {
			http.Error(w, fmt.Sprintf("fps must be 0.1 to %d", mostPreviewFPS), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "multipart/x-mixed-replace; boundary="+boundary)
		ticker := time.NewTicker(time.Duration(float64(time.Second) / fps))
		defer ticker.Stop()
		p, response := preview{name: name, size: image.Pt(640, 480)}, http.NewResponseController(w)
		fmt.Fprintf(w, "--%s\r\n", boundary)
		for r.Method != http.MethodHead && s.refresh(&p) == nil && allow(response) == nil {
			// Browsers show a picture only once the boundary after it has come.
			_, err := fmt.Fprintf(w, "Content-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%s\r\n--%s\r\n", p.jpeg.Len(), p.jpeg.Bytes(), boundary)
			if errors.Join(err, response.Flush()) != nil {
				return
			}
			select {
			case <-ticker.C:
			case <-r.Context().Done():
				return
			}
		}
	}
}

// preview is the picture that one client was last sent.
type preview struct {
	name     string
	jpeg     bytes.Buffer
	size     image.Point
	captured time.Time // zero for the crossed-out picture
}

// refresh encodes the latest map if it is new. Without a fresh one the picture is crossed out, since
// a viewer would go on showing the last as if it were live.
func (s *Server) refresh(p *preview) error {
	s.encoding.Lock()
	defer s.encoding.Unlock()
	m := s.maps.Fresh()
	if m == nil {
		if p.captured.IsZero() && p.jpeg.Len() > 0 {
			return nil
		}
		p.jpeg.Reset()
		p.captured = time.Time{}
		return jpeg.Encode(&p.jpeg, crossedOut(p.size), nil)
	}
	defer m.Release()
	if m.Captured.Equal(p.captured) {
		return nil
	}
	p.jpeg.Reset()
	p.size, p.captured = image.Pt(m.Width, m.Height), m.Captured
	return export.Write(&p.jpeg, m, p.name)
}

func crossedOut(size image.Point) *image.Gray {
	picture := image.NewGray(image.Rectangle{Max: size})
	for x := range size.X {
		y := x * size.Y / size.X
		picture.Pix[y*size.X+x], picture.Pix[(size.Y-1-y)*size.X+x] = 255, 255
	}
	return picture
}
