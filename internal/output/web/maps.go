package web

import (
	"slices"
	"sync"

	"github.com/saddle-vision/saddle/sink"
)

// mostHeld is the number of paused pages that can download what they show.
const mostHeld = 4

// Maps are the latest map and those that clients have paused on. Callers release what they get.
type Maps struct {
	mu     sync.Mutex
	latest *sink.Map
	held   []*sink.Map // oldest first
}

// Fresh returns the latest map, or nil if that is stale.
func (s *Maps) Fresh() *sink.Map {
	m := s.latestOfAnyAge()
	if m != nil && m.Stale() {
		m.Release()
		return nil
	}
	return m
}

// Held returns the map that a client has paused on, or nil if newer ones have displaced it.
func (s *Maps) Held(sequence uint64) *sink.Map {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range s.held {
		if m.Sequence == sequence {
			return m.Retain()
		}
	}
	return nil
}

func (s *Maps) latestOfAnyAge() *sink.Map {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest == nil {
		return nil
	}
	return s.latest.Retain()
}

func (s *Maps) setLatest(m *sink.Map) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest != nil {
		s.latest.Release()
	}
	s.latest = m.Retain()
}

func (s *Maps) hold(m *sink.Map) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held = append(s.held, m.Retain()); len(s.held) > mostHeld {
		s.held[0].Release()
		s.held = slices.Delete(s.held, 0, 1)
	}
}

func (s *Maps) clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range append(s.held, s.latest) {
		if m != nil {
			m.Release()
		}
	}
	s.latest, s.held = nil, nil
}
