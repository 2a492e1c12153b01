package web

import (
	"math"
	"net/http"

	"github.com/saddle-vision/saddle/sink"
)

// serveFocus gives a figure for each eye, which peaks when its lens is in focus.
func (s *Server) serveFocus(w http.ResponseWriter, _ *http.Request) {
	m := s.freshOrRefuse(w)
	if m == nil {
		return
	}
	defer m.Release()
	figures := []float64{}
	for _, eye := range m.Raw {
		if len(eye.Pix) > 0 {
			figures = append(figures, sharpness(eye))
		}
	}
	writeJSON(w, figures)
}

// sharpness is Brenner's measure over the middle of a picture: the root mean square difference of
// pixels two apart. It is given in percent of the mean brightness, so that exposure does not move it.
func sharpness(v sink.View) float64 {
	var squares, sum, count float64
	right, down := 2*v.Channels, 2*v.Channels*v.Width
	for y := v.Height / 4; y < min(3*v.Height/4, v.Height-2); y++ {
		for x := v.Width / 4; x < min(3*v.Width/4, v.Width-2); x++ {
			i := (y*v.Width+x)*v.Channels + v.Channels/4 // green, of a colour picture
			level := float64(v.Pix[i])
			dx, dy := float64(v.Pix[i+right])-level, float64(v.Pix[i+down])-level
			squares, sum, count = squares+dx*dx+dy*dy, sum+level, count+1
		}
	}
	return 100 * math.Sqrt(squares*count) / max(sum, 1)
}
