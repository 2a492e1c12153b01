package web

import (
	"net/http"

	"github.com/saddle-vision/saddle/sink"
)

// serveScan gives the latest scan with its map's metadata, unless that is stale.
func (s *Server) serveScan(w http.ResponseWriter, _ *http.Request) {
	m := s.freshOrRefuse(w)
	if m == nil {
		return
	}
	defer m.Release()
	if m.Scan == nil {
		http.Error(w, "a scan needs depth in metres: the stereo task, with calib.files or with stereo.focal and stereo.baseline", http.StatusNotFound)
		return
	}
	writeJSON(w, struct {
		Map      sink.Info   `json:"map"`
		Blind    string      `json:"blind"`
		NearestM sink.Number `json:"nearest_m"`
		Scan     *sink.Scan  `json:"scan"`
	}{m.Info(), m.Blind, sink.Number(m.Scan.Nearest()), m.Scan})
}
