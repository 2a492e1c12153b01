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
	"sync"
	"sync/atomic"
	"time"
)

// WriteTimeout is how long a client may take to read a response. A handler that streams sets it
// again for each message, through http.ResponseController.
const WriteTimeout = 10 * time.Second

const (
	readTimeout    = 5 * time.Second
	idleTimeout    = 20 * time.Second
	maxHeaderBytes = 8 << 10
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
	clients  chan struct{} // one element for each request being answered
	serving  sync.WaitGroup
	closing  sync.Once
}

// Listen serves handler to at most maxClients at once. Trusted names are accepted as a request's
// Host and as the host of its Origin.
func Listen(address, token string, maxClients int, handler http.Handler, trusted ...string) (*Server, error) {
	if err := Check(address, token); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		cancel()
		return nil, fmt.Errorf("%w; stop the program that has this address, or choose another", err)
	}
	s := &Server{listener: listener, cancel: cancel, clients: make(chan struct{}, maxClients)}
	s.http = http.Server{
		Handler:     s.admit(guard{token, trusted}, handler),
		BaseContext: func(net.Listener) context.Context { return ctx },
		ConnState:   limitConnections(int64(connectionsPerClient * maxClients)),
		ReadTimeout: readTimeout, WriteTimeout: WriteTimeout, IdleTimeout: idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		ErrorLog:       log.New(io.Discard, "", 0), // clients must not be able to fill the journal
	}
	s.serving.Go(func() { _ = s.http.Serve(listener) })
	return s, nil
}

// Addr returns the address in use, which differs from the one asked for if its port was 0.
func (s *Server) Addr() net.Addr { return s.listener.Addr() }

// Close ends the context of every request, drops the connections and waits for the handlers.
func (s *Server) Close() (err error) {
	s.closing.Do(func() {
		s.cancel()
		err = s.http.Close()
		s.serving.Wait()
		for range cap(s.clients) {
			s.clients <- struct{}{}
		}
	})
	return err
}

func (s *Server) admit(g guard, handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		if status, why := g.refuse(r); status != 0 {
			if status == http.StatusUnauthorized {
				w.Header().Set("WWW-Authenticate", "Bearer")
			}
			w.Header().Set("Connection", "close")
			http.Error(w, why, status)
			return
		}
		select {
		case s.clients <- struct{}{}:
			defer func() { <-s.clients }()
			handler.ServeHTTP(w, r)
		default:
			w.Header().Set("Retry-After", "1")
			http.Error(w, "too many clients", http.StatusTooManyRequests)
		}
	})
}

func limitConnections(limit int64) func(net.Conn, http.ConnState) {
	var open atomic.Int64
	return func(conn net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			if open.Add(1) > limit {
				_ = conn.Close()
			} else if tcp, ok := conn.(*net.TCPConn); ok {
				_ = tcp.SetWriteBuffer(sendBufferBytes)
			}
		case http.StateClosed, http.StateHijacked:
			open.Add(-1)
		default:
		}
	}
}
