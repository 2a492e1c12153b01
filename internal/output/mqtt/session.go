package mqtt

import (
	"context"
	"errors"
	"math"
	"net"
	"slices"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/saddle-vision/saddle/sink"
)

const (
	atLeastOnce = 1
	// farewellTime is how long a stop may wait for the broker. After it, the last will speaks.
	farewellTime = time.Second
)

// session is one connection to the broker.
type session struct {
	*Publisher
	conn   net.Conn
	client paho.Client
	lost   chan error
	sent   map[string]string // the latest payload of each topic
}

// serve publishes until the connection fails or ctx ends.
func (s *session) serve(ctx context.Context) error {
	defer s.client.Disconnect(uint(farewellTime.Milliseconds()))
	defer context.AfterFunc(ctx, func() { time.AfterFunc(farewellTime, func() { s.conn.Close() }) })()
	s.sent = map[string]string{}
	changes, cancel := s.watcher.Subscribe()
	defer cancel()
	ticker := time.NewTicker(s.options.Interval)
	defer ticker.Stop()
	err := s.greet(waiting(changes))
	for err == nil {
		select {
		case <-ctx.Done():
			return s.leave(waiting(changes))
		case err = <-s.lost:
		case z := <-changes:
			err = s.publish(s.describe(append([]sink.Zone{z}, waiting(changes)...)))
		case <-ticker.C:
			// A change that waits is older than these, or the same.
			states := s.watcher.States()
			if len(changes) == 0 {
				err = s.publish(s.describe(states))
			}
		}
	}
	s.conn.Close() // without a goodbye, so that the broker sends the last will
	return err
}

func waiting(changes <-chan sink.Zone) (zones []sink.Zone) {
	for {
		select {
		case z := <-changes:
			zones = append(zones, z)
		default:
			return zones
		}
	}
}

// greet sends the states before it says online, so that none from before a crash passes for current.
func (s *session) greet(states []sink.Zone) error {
	var messages []message
	for _, z := range s.zones {
		messages = append(messages, s.topics.announcements(z)...)
	}
	current := map[string]bool{}
	for _, m := range slices.Concat(messages, s.describe(s.zones)) {
		current[m.topic] = true
	}
	if err := s.publish(slices.Concat(messages, s.describe(states), []message{s.topics.status(online)})); err != nil {
		return err
	}
	// The broker answers with what it has retained, also of zones that were renamed or removed since.
	s.client.SubscribeMultiple(s.topics.filters(), func(client paho.Client, m paho.Message) {
		if m.Retained() && !current[m.Topic()] {
			client.Publish(m.Topic(), atLeastOnce, true, "")
		}
	})
	return nil
}

func (s *session) leave(last []sink.Zone) error {
	for _, z := range s.zones {
		z.State, z.Since, z.Value, z.Problem = sink.ZoneUnknown, time.Now().UTC(), sink.Number(math.NaN()), "the camera is offline"
		last = append(last, z)
	}
	return s.publish(append(s.describe(last), s.topics.status(offline)))
}

// describe passes over the zones that a reload has just added.
func (s *session) describe(zones []sink.Zone) (messages []message) {
	for _, z := range zones {
		if slices.ContainsFunc(s.zones, func(own sink.Zone) bool { return own.Name == z.Name }) {
			messages = append(messages, s.topics.details(z), s.topics.state(z))
		}
	}
	return messages
}

// publish sends the messages that say something new, in order, and waits until the broker has them.
func (s *session) publish(messages []message) error {
	var receipts []paho.Token
	for _, m := range messages {
		if s.sent[m.topic] != m.payload {
			s.sent[m.topic] = m.payload
			receipts = append(receipts, s.client.Publish(m.topic, atLeastOnce, true, m.payload))
		}
	}
	for _, receipt := range receipts {
		select {
		case <-receipt.Done():
			if err := receipt.Error(); err != nil {
				return err
			}
		case err := <-s.lost:
			return err
		case <-time.After(timeout):
			return errors.New("the broker does not answer")
		}
	}
	return nil
}
