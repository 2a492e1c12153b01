// Package httpguard serves HTTP under the rules that all of Saddle's listeners share: loopback or a
// token, a known Host and Origin, and bounds on clients, request sizes and waiting.
package httpguard

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/internal/system/listen"
)

// WriteTimeout is how long a client may take to read a response. A handler that streams sets it
// again for each message, through http.ResponseController.
const WriteTimeout = 10 * time.Second

const (
	readTimeout    = 5 * time.Second
	idleTimeout    = 20 * time.Second
	maxHeaderBytes = 8 << 10
	maxProbes      = 8
	// Browsers keep several idle connections open.
	connectionsPerClient = 4
	// What waits in the system's buffer cannot be replaced by a newer map, so little may.
	sendBufferBytes = 256 << 10
)

// Server is a running listener.
type Server struct {
	http     http.Server
	listener net.Listener
	cancel   context.CancelFunc
	// One element for each request being answered.
	clients, probes chan struct{}
	serving         sync.WaitGroup
	closing         sync.Once
}

// Listen serves handler to at most maxClients at once. Trusted names are accepted as a request's
// Host and as the host of its Origin.
func Listen(address, token string, maxClients int, handler http.Handler, trusted ...string) (*Server, error) {
	return Rules{Token: token, Trusted: trusted, MaxClients: maxClients}.Listen(address, handler)
}

// Listen serves handler under the rules.
func (g Rules) Listen(address string, handler http.Handler) (*Server, error) {
	if err := listen.Check(address, g.Token); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		cancel()
		return nil, fmt.Errorf("%w; stop the program that has this address, or choose another", err)
	}
	s := &Server{listener: listener, cancel: cancel, clients: make(chan struct{}, g.MaxClients), probes: make(chan struct{}, maxProbes)}
	s.http = http.Server{
		Handler:     s.admit(g, handler),
		BaseContext: func(net.Listener) context.Context { return ctx },
		ConnState:   (&connections{limit: connectionsPerClient*g.MaxClients + maxProbes}).track,
		ReadTimeout: readTimeout, WriteTimeout: WriteTimeout, IdleTimeout: idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		ErrorLog:       log.New(io.Discard, "", 0), // clients must not be able to fill the journal
	}
	s.serving.Go(func() { _ = s.http.Serve(listener) })
	return s, nil
}

// Addr returns the address in use, which differs from the one asked for if its port was 0.
func (s *Server) Addr() net.Addr { return s.listener.Addr() }

// URL returns the address to open, under this machine's name if it listens on all its addresses.
func (s *Server) URL() string {
	if address, ok := s.Addr().(*net.TCPAddr); ok && address.IP.IsUnspecified() {
		return fmt.Sprintf("http://%s:%d/", LocalName(), address.Port)
	}
	return fmt.Sprintf("http://%v/", s.Addr())
}

// Close ends the context of every request, drops the connections and waits for the handlers.
func (s *Server) Close() (err error) {
	s.closing.Do(func() {
		s.cancel()
		err = s.http.Close()
		s.serving.Wait()
		for _, places := range []chan struct{}{s.clients, s.probes} {
			for range cap(places) {
				places <- struct{}{}
			}
		}
	})
	return err
}

func (s *Server) admit(g Rules, handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		g.share(w.Header(), r)
		if status, why := g.refuse(r); status != 0 {
			if status == http.StatusUnauthorized {
				w.Header().Set("WWW-Authenticate", "Bearer")
			}
			w.Header().Set("Connection", "close")
			http.Error(w, why, status)
			return
		}
		if isPreflight(r) {
			w.WriteHeader(http.StatusNoContent)
			return
		}
		places := s.clients
		if slices.Contains(g.Probes, r.URL.Path) {
			places = s.probes
		}
		select {
		case places <- struct{}{}:
			defer func() { <-places }()
			handler.ServeHTTP(w, r)
		default:
			w.Header().Set("Retry-After", "1")
			w.Header().Set("Connection", "close")
			http.Error(w, "too many clients", http.StatusTooManyRequests)
		}
	})
}
