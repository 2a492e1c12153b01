// Package foxglove serves maps to viewers over the Foxglove WebSocket protocol, version 1.
package foxglove

import (
	"context"
	"net"
	"net/http"

	"github.com/coder/websocket"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/fanout"
	"github.com/saddle-vision/saddle/internal/output/httpguard"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/sink"
)

const maxClients = 8

// Server is a sink. Each viewer gets the newest map whenever it is ready for one.
type Server struct {
	messages config.ROSMessages
	hub      fanout.Hub
	http     *httpguard.Server
}

// Open starts listening.
func Open(options config.Foxglove, messages config.ROSMessages) (*Server, error) {
	s := &Server{messages: messages}
	var err error
	if s.http, err = httpguard.Listen(options.Listen, options.Token, maxClients, http.HandlerFunc(s.accept), options.Hosts...); err != nil {
		return nil, err
	}
	return s, nil
}

// Addr returns the address in use.
func (s *Server) Addr() net.Addr { return s.http.Addr() }

// Write offers a map to every viewer without waiting.
func (s *Server) Write(_ context.Context, m *sink.Map) error {
	s.hub.Publish(m)
	return nil
}

// Close drops the viewers.
func (s *Server) Close() error { return s.http.Close() }

func (s *Server) accept(w http.ResponseWriter, r *http.Request) {
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{
		Subprotocols:       []string{"foxglove.websocket.v1", "foxglove.sdk.v1"},
		InsecureSkipVerify: true, // httpguard has checked the Origin
	})
	if err != nil {
		return
	}
	defer func() { _ = conn.CloseNow() }()
	v := viewer{conn: conn, converter: ros.NewConverter(s.messages, nil), channels: map[uint32]*channel{}}
	v.serve(r.Context(), &s.hub)
}
