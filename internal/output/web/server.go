// Package web serves the live page, the latest map, a stream of maps, and the daemon's status and
// metrics.
package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/internal/format/textfile"
	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/internal/output/httpguard"
	"github.com/saddle-vision/saddle/internal/sink"
)

const mostClients = 256

// Options say where to listen and for whom. An empty Listen serves nothing.
type Options struct {
	Listen     string   `yaml:"listen"`
	Token      string   `yaml:"token"`
	TokenFile  string   `yaml:"token_file"`
	Hosts      []string `yaml:"hosts"`
	MaxClients int      `yaml:"max_clients"`
}

// Check reports a mistake in the options without reading the token's file.
func (o Options) Check() error {
	switch {
	case o.MaxClients < 1 || o.MaxClients > mostClients:
		return fmt.Errorf("max_clients must be 1 to %d", mostClients)
	case o.Token != "" && o.TokenFile != "":
		return errors.New("token and token_file are both given; choose one")
	case o.Listen == "" || o.TokenFile != "":
		return nil
	}
	return httpguard.Check(o.Listen, o.Token)
}

// WithToken returns the options with the token read from its file.
func (o Options) WithToken() (Options, error) {
	if o.Listen == "" || o.TokenFile == "" {
		return o, nil
	}
	text, err := textfile.Read(o.TokenFile, 4096)
	if err != nil {
		return o, err
	}
	if o.Token = strings.TrimSpace(text); o.Token == "" {
		return o, fmt.Errorf("%s is empty; write the token into it", o.TokenFile)
	}
	o.TokenFile = ""
	return o, o.Check()
}

// Server is the sink that serves HTTP.
type Server struct {
	*httpguard.Server
	status  func() Status
	streams sink.Hub
	// encoding admits one encoder at a time, so that downloads take at most one core.
	encoding sync.Mutex

	mu     sync.Mutex
	latest *sink.Map
}

// Open starts serving. The options must have their token.
func Open(options Options, status func() Status) (*Server, error) {
	s := &Server{status: status}
	routes := http.NewServeMux()
	routes.Handle("GET /{$}", pageHandler())
	routes.HandleFunc("GET /status", s.serveStatus)
	routes.HandleFunc("GET /health", s.serveHealth)
	routes.Handle("GET /metrics", metricsHandler(status))
	routes.HandleFunc("GET /latest/{name...}", s.serveLatest)
	routes.HandleFunc("GET /stream", s.serveStream)
	var err error
	s.Server, err = httpguard.Listen(options.Listen, options.Token, options.MaxClients, routes, options.Hosts...)
	return s, err
}

// Write makes m the latest map and offers it to each stream.
func (s *Server) Write(_ context.Context, m *sink.Map) error {
	s.keep(m.Retain())
	s.streams.Publish(m)
	return nil
}

// Dropped counts the maps that stream clients were too slow for.
func (s *Server) Dropped() uint64 { return s.streams.Dropped() }

// Close drops the clients.
func (s *Server) Close() error {
	defer s.keep(nil)
	return s.Server.Close()
}

func (s *Server) keep(m *sink.Map) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest != nil {
		s.latest.Release()
	}
	s.latest = m
}

// fresh returns the latest map, retained, or nil if that is stale.
func (s *Server) fresh() *sink.Map {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest == nil || s.latest.Stale() {
		return nil
	}
	return s.latest.Retain()
}

func (s *Server) serveStatus(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.status()) }

func (s *Server) serveHealth(w http.ResponseWriter, _ *http.Request) {
	if status := s.status(); !status.Healthy {
		http.Error(w, status.Problem, http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

func (s *Server) serveLatest(w http.ResponseWriter, r *http.Request) {
	var body bytes.Buffer
	name := r.PathValue("name")
	if status, err := s.encode(&body, w.Header(), name); err != nil {
		http.Error(w, err.Error(), status)
		return
	}
	w.Header().Set("Content-Length", strconv.Itoa(body.Len()))
	_, _ = body.WriteTo(w)
}

// encode makes the named file of the latest map, or the list of files if the name is empty.
func (s *Server) encode(body *bytes.Buffer, header http.Header, name string) (status int, err error) {
	s.encoding.Lock()
	defer s.encoding.Unlock()
	m := s.fresh()
	if m == nil {
		header.Set("Retry-After", "1")
		return http.StatusServiceUnavailable, errors.New("no fresh map: " + cmp.Or(s.status().Problem, "none has been asked for lately"))
	}
	defer m.Release()
	if name == "" {
		header.Set("Content-Type", "application/json")
		return http.StatusInternalServerError, json.NewEncoder(body).Encode(export.Names(m.Task, m.Camera != nil))
	}
	if err := export.Check(name, m.Task, m.Camera != nil); err != nil {
		return http.StatusNotFound, err
	}
	if err := export.Write(body, m, name); err != nil {
		return http.StatusUnprocessableEntity, err
	}
	info := m.Info()
	info.Classes = nil // names need not be ASCII, and headers must
	text, err := json.Marshal(info)
	header.Set("Saddle-Map", string(text))
	header.Set("Content-Type", cmp.Or(mime.TypeByExtension(path.Ext(name)), "application/octet-stream"))
	return http.StatusInternalServerError, err
}

func writeJSON(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value)
}

// allow gives the client another WriteTimeout to read what is written next.
func allow(response *http.ResponseController) error {
	return response.SetWriteDeadline(time.Now().Add(httpguard.WriteTimeout))
}
