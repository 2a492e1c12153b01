// Package web serves the live page, the latest map, a stream of maps, and the daemon's status and
// metrics.
package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/internal/format/textfile"
	"github.com/saddle-vision/saddle/internal/output/httpguard"
	"github.com/saddle-vision/saddle/internal/sink"
)

const (
	mostClients  = 256
	maxBodyBytes = 2 << 20 // some 100,000 points of brush strokes
)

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

// Hooks are what the server may ask of the daemon beyond its status. Each may be nil.
type Hooks struct {
	// WantColor says whether stereo maps should come with the left eye in colour.
	WantColor func(bool)
	// Control returns the handler of everything under /control/, given the server's maps.
	Control func(*Maps) http.Handler
}

// Server is the sink that serves HTTP.
type Server struct {
	*httpguard.Server
	status  func() Status
	streams sink.Hub
	maps    Maps
	color   colorLease
	// encoding admits one encoder at a time, so that downloads take at most one core.
	encoding sync.Mutex
}

// Open starts serving. The options must have their token.
func Open(options Options, status func() Status) (*Server, error) {
	return Hooks{}.Open(options, status)
}

// Open starts serving, with the hooks.
func (h Hooks) Open(options Options, status func() Status) (_ *Server, err error) {
	s := &Server{status: status, color: colorLease{want: h.WantColor}}
	routes := s.routes()
	rules := httpguard.Rules{Token: options.Token, Trusted: options.Hosts, MaxClients: options.MaxClients, Probes: []string{"/health", "/metrics", "/status"}}
	if h.Control != nil {
		routes.Handle("/control/", h.Control(&s.maps))
		rules.MaxBody = maxBodyBytes
	}
	s.Server, err = rules.Listen(options.Listen, routes)
	return s, err
}

func (s *Server) routes() *http.ServeMux {
	routes := http.NewServeMux()
	routes.Handle("GET /{$}", pageHandler())
	routes.HandleFunc("GET /status", s.serveStatus)
	routes.HandleFunc("GET /health", s.serveHealth)
	routes.Handle("GET /metrics", metricsHandler(s.status))
	routes.HandleFunc("GET /latest/{name...}", s.serveLatest)
	routes.HandleFunc("GET /held/{sequence}/{name...}", s.serveHeld)
	routes.HandleFunc("GET /stream", s.serveStream)
	routes.HandleFunc("GET /preview.mjpg", s.serveMJPEG("preview.jpg"))
	routes.HandleFunc("GET /camera.mjpg", s.serveMJPEG("camera.jpg"))
	routes.HandleFunc("GET /focus", s.serveFocus)
	return routes
}

// Write makes m the latest map and offers it to each stream.
func (s *Server) Write(_ context.Context, m *sink.Map) error {
	s.maps.setLatest(m)
	s.streams.Publish(m)
	s.color.review()
	return nil
}

// Dropped counts the maps that stream clients were too slow for.
func (s *Server) Dropped() uint64 { return s.streams.Dropped() }

// Close drops the clients.
func (s *Server) Close() error {
	defer s.maps.clear()
	defer s.color.end()
	return s.Server.Close()
}

func (s *Server) serveStatus(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.status()) }

func (s *Server) serveHealth(w http.ResponseWriter, _ *http.Request) {
	if status := s.status(); !status.Healthy {
		http.Error(w, status.Problem, http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

func writeJSON(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value)
}

// allow gives the client another WriteTimeout to read what is written next.
func allow(response *http.ResponseController) error {
	return response.SetWriteDeadline(time.Now().Add(httpguard.WriteTimeout))
}
