// Package web serves the live page, the latest map, a stream of maps, and the daemon's status and
// metrics.
package web

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/zone"
	"github.com/saddle-vision/saddle/internal/output/fanout"
	"github.com/saddle-vision/saddle/internal/output/httpguard"
	"github.com/saddle-vision/saddle/sink"
)

const maxBodyBytes = 2 << 20 // some 100,000 points of brush strokes

// Hooks are what the server may ask of the daemon beyond its status. Each may be nil.
type Hooks struct {
	// Control returns the handler of everything under /control/, given the server's maps.
	Control func(*Maps) Controller
	// Zones are what /events follows.
	Zones *zone.Watcher
}

// Controller answers the requests that change the daemon. It is closed with the server.
type Controller interface {
	http.Handler
	io.Closer
}

// Server is the sink that serves HTTP.
type Server struct {
	*httpguard.Server
	status  func() sink.Status
	streams fanout.Hub
	maps    Maps
	color   colorWait
	control Controller // nil unless http.control is on
	// encoding admits one encoder at a time, so that downloads take at most one core.
	encoding sync.Mutex
}

// Open starts serving. The options must have their token.
func Open(options config.HTTP, status func() sink.Status) (*Server, error) {
	return Hooks{}.Open(options, status)
}

// Open starts serving, with the hooks.
func (h Hooks) Open(options config.HTTP, status func() sink.Status) (_ *Server, err error) {
	s := &Server{status: status}
	routes := s.routes()
	rules := httpguard.Rules{Token: options.Token, Trusted: options.Hosts, MaxClients: options.MaxClients, MaxBody: maxBodyBytes,
		Probes: []string{"/health", "/metrics", "/status"}}
	if h.Zones != nil {
		routes.Handle("GET /events", serveEvents(h.Zones))
	}
	if h.Control != nil {
		s.control = h.Control(&s.maps)
		routes.Handle("/control/", s.control)
	} else {
		routes.HandleFunc("/control/", func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, "this daemon only shows maps; set http.control to true to change it from here", http.StatusForbidden)
		})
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
	routes.HandleFunc("GET /scan", s.serveScan)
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
	return nil
}

// Dropped counts the maps that stream clients were too slow for.
func (s *Server) Dropped() uint64 { return s.streams.Dropped() }

// Close drops the clients.
func (s *Server) Close() error {
	defer s.maps.clear()
	if s.control != nil {
		defer s.control.Close()
	}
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
