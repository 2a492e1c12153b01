package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"mime"
	"net/http"
	"path"
	"strconv"

	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/sink"
)

func (s *Server) serveLatest(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	if name == "cloud.ply" {
		s.awaitColor(r.Context())
	}
	s.serveFile(w, name, func() *sink.Map { return s.freshOrRefuse(w) })
}

func (s *Server) serveHeld(w http.ResponseWriter, r *http.Request) {
	s.serveFile(w, r.PathValue("name"), func() (m *sink.Map) {
		if sequence, err := strconv.ParseUint(r.PathValue("sequence"), 10, 64); err == nil {
			m = s.maps.Held(sequence)
		}
		if m == nil {
			http.Error(w, "that map is no longer held; pause again", http.StatusNotFound)
		}
		return m
	})
}

// freshOrRefuse returns the latest map for the caller to release, or answers that there is none.
func (s *Server) freshOrRefuse(w http.ResponseWriter) *sink.Map {
	m := s.maps.Fresh()
	if m == nil {
		w.Header().Set("Retry-After", "1")
		http.Error(w, "no fresh map: "+cmp.Or(s.status().Problem, "none has been asked for lately"), http.StatusServiceUnavailable)
	}
	return m
}

// awaitColor waits a moment for the camera to switch to colour.
func (s *Server) awaitColor(ctx context.Context) {
	m := s.maps.Fresh()
	if m == nil {
		return
	}
	defer m.Release()
	if s.color.pending(m) {
		ctx, cancel := context.WithTimeout(ctx, 2*colorDelay)
		defer cancel()
		_ = s.streams.Subscribe(1).Each(ctx, func(next *sink.Map) error {
			if s.color.pending(next) {
				return nil
			}
			return errEnough
		})
	}
}

// serveFile sends the named file of a map, or the list of files if the name is empty. The map is
// picked once the encoder is free, so that it does not age in the queue; pick answers itself if it has none.
func (s *Server) serveFile(w http.ResponseWriter, name string, pick func() *sink.Map) {
	var body bytes.Buffer
	s.encoding.Lock()
	m := pick()
	if m == nil {
		s.encoding.Unlock()
		return
	}
	status, err := encode(&body, w.Header(), m, name)
	m.Release()
	s.encoding.Unlock()
	if err != nil {
		http.Error(w, err.Error(), status)
		return
	}
	w.Header().Set("Content-Length", strconv.Itoa(body.Len()))
	_, _ = body.WriteTo(w)
}

func encode(body *bytes.Buffer, header http.Header, m *sink.Map, name string) (status int, err error) {
	if name == "" {
		header.Set("Content-Type", "application/json")
		return http.StatusInternalServerError, json.NewEncoder(body).Encode(catalog.Files(m.Task, m.Camera != nil))
	}
	if err := catalog.CheckFile(name, m.Task, m.Camera != nil); err != nil {
		return http.StatusNotFound, err
	}
	if err := export.Write(body, m, name); err != nil {
		return http.StatusUnprocessableEntity, err
	}
	info := m.Info()
	info.Classes, info.Objects, info.Zones = nil, nil, nil // names need not be ASCII, and headers must
	text, err := json.Marshal(info)
	header.Set("Saddle-Map", string(text))
	header.Set("Content-Type", cmp.Or(mime.TypeByExtension(path.Ext(name)), "application/octet-stream"))
	return http.StatusInternalServerError, err
}
