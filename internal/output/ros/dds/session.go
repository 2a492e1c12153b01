package dds

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/internal/output/ros/dds/wire"
	"github.com/saddle-vision/saddle/internal/system/child"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

const (
	// patience is how long the worker may take over one exchange before it counts as hung.
	patience = 5 * time.Second
	// congestionMemory is how long a report of congestion holds: a VGA depth picture at 2 Mbit/s.
	congestionMemory = 5 * time.Second
)

var errHung = fmt.Errorf("did not answer within %v", patience)

// session is the life of one worker.
type session struct {
	process *child.Process
	alive   context.Context // its cause is the worker's failure
	end     context.CancelCauseFunc
	done    chan struct{} // gets the worker's answer to each Sync
	silent  chan struct{} // closed when listen has returned

	turn sync.Mutex // held for an exchange
	cdr  []byte

	mu          sync.Mutex
	subscribers map[string]int // of each advertised topic
	congestedAt map[string]time.Time
}

func startSession(path string) (*session, error) {
	s := &session{
		done: make(chan struct{}, 1), silent: make(chan struct{}),
		subscribers: map[string]int{}, congestedAt: map[string]time.Time{},
	}
	s.alive, s.end = context.WithCancelCause(context.Background())
	var err error
	if s.process, err = child.Start(s.alive, []string{path, "publish"}, nil, wire.Output); err != nil {
		s.end(err)
		return nil, fmt.Errorf("cannot start %s: %w", worker.DDSName, err)
	}
	go s.listen()
	return s, nil
}

func (s *session) listen() {
	defer close(s.silent)
	var err error
	for err == nil {
		err = s.hear(s.process.Output)
	}
	if !errors.Is(err, wire.ErrGarbled) {
		if err = s.process.Exit(); err == nil {
			err = errors.New("ended")
		}
	}
	s.end(err)
}

func (s *session) hear(reports io.Reader) error {
	h, err := wire.ReadHeader(reports)
	switch {
	case err != nil:
		return err
	case h.Kind == wire.Subscribed:
		var count int
		err := h.ReadJSON(reports, &count)
		s.setSubscribers(h.Topic, count)
		return err
	case h.Kind == wire.Congested:
		s.mu.Lock()
		defer s.mu.Unlock()
		s.congestedAt[h.Topic] = time.Now()
		return nil
	case h.Kind == wire.Done && len(s.done) == 0:
		s.done <- struct{}{}
		return nil
	}
	return wire.ErrGarbled
}

func (s *session) setSubscribers(topic string, count int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.subscribers[topic] = count
}

func (s *session) state(topic string) (advertised, subscribed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	count, advertised := s.subscribers[topic]
	return advertised, count > 0
}

func (s *session) idle() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, count := range s.subscribers {
		if count > 0 {
			return false
		}
	}
	return true
}

// congested lists the topics that the worker has lately been unable to keep up with.
func (s *session) congested() (topics []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for topic, at := range s.congestedAt {
		if time.Since(at) < congestionMemory {
			topics = append(topics, topic)
		}
	}
	slices.Sort(topics)
	return topics
}

// exchange lets send write requests, and waits until the worker has read them, so that
// nothing grows old in the pipe. A write fails only if the worker has gone, which shows here.
func (s *session) exchange(send func()) error {
	s.turn.Lock()
	defer s.turn.Unlock()
	defer time.AfterFunc(patience, func() { s.end(errHung) }).Stop()
	send()
	_ = wire.Write(s.process.Input, wire.Sync, "", nil)
	select {
	case <-s.done:
		return nil
	case <-s.alive.Done():
		return s.failure()
	}
}

// logPrefix is the time, domain and thread with which Cyclone begins a line.
var logPrefix = regexp.MustCompile(`\d+\.\d{6} \[\d*\] +\S+: `)

func (s *session) failure() error {
	story := strings.Join(append([]string{context.Cause(s.alive).Error()}, s.process.LastWords()...), ": ")
	return fmt.Errorf("%s %s", worker.DDSName, logPrefix.ReplaceAllString(story, ""))
}

func (s *session) join(node wire.Node) { _ = wire.WriteJSON(s.process.Input, wire.Join, "", node) }

// offer advertises a topic unless that is done, and reports whether it needs a message now. A
// latched topic needs just one.
func (s *session) offer(topic *ros.Topic) bool {
	advertised, subscribed := s.state(topic.Name)
	if !advertised {
		s.setSubscribers(topic.Name, 0)
		_ = wire.WriteJSON(s.process.Input, wire.Advertise, topic.Name, wire.Writer{Type: topic.Type.Name, Hash: topic.Type.Hash, Latched: topic.Latched})
	}
	if topic.Latched {
		return !advertised
	}
	return subscribed
}

func (s *session) publish(topic *ros.Topic, message any) {
	s.cdr = ros.AppendCDR(s.cdr[:0], message)
	_ = wire.Write(s.process.Input, wire.Publish, topic.Name, s.cdr)
}

// stop gives the worker a moment to say goodbye to the graph.
func (s *session) stop() {
	const moment = 2 * time.Second // Cyclone lingers for up to one over unacknowledged messages
	defer time.AfterFunc(moment, func() { s.end(errHung) }).Stop()
	s.turn.Lock()
	defer s.turn.Unlock()
	_ = wire.Write(s.process.Input, wire.Leave, "", nil)
	<-s.silent
	s.process.Stop()
}
