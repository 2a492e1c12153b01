// Package rosbridge publishes maps into a ROS 2 graph through a rosbridge server, protocol 2.0.
// At most one map is on its way at a time, so that a slow server costs maps and not delay.
package rosbridge

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/sink"
)

const (
	patience   = 3 * time.Second // for connecting, and for sending one message
	retryAfter = time.Second
)

// Client is a sink. It connects when it has a map to send, and again after any failure.
type Client struct {
	url, host string // messages name the host alone, as the URL may hold a secret
	converter *ros.Converter
	text      []byte

	echoTopic  string
	echoNumber uint32 // the last sent; it starts at random, as ROS may repeat an earlier run's

	conn       *websocket.Conn // nil while disconnected
	advertised map[*ros.Topic]bool
	reading    sync.WaitGroup
	echoes     chan uint32 // closed when the connection ends
	complaints chan string
	failure    error
	retry      time.Time
}

// Open returns a client that has not yet connected.
func Open(options config.Rosbridge, messages config.ROSMessages) (*Client, error) {
	address, err := url.Parse(options.URL)
	if err != nil {
		return nil, options.Check()
	}
	return &Client{
		url: options.URL, host: address.Host, converter: ros.NewConverter(messages, options.Topics),
		echoTopic: echoTopic(messages.Name), echoNumber: rand.Uint32(),
		advertised: map[*ros.Topic]bool{}, complaints: make(chan string, 1),
	}, nil
}

// Write publishes a map unless it is stale, and waits until the server has dealt with it. It also
// reports what the server has complained of.
func (c *Client) Write(ctx context.Context, m *sink.Map) error {
	if time.Now().Before(c.retry) {
		return c.failure
	}
	err := c.publish(ctx, m)
	if err != nil {
		c.disconnect()
		advice := "is rosbridge_websocket running?"
		if cause, ok := errors.AsType[*url.Error](err); ok {
			err = cause.Err
		} else if errors.Is(err, errNoEcho) {
			advice = fmt.Sprintf("it is overloaded, or its topics_glob leaves out %s", c.echoTopic)
		}
		c.failure = fmt.Errorf("cannot publish to rosbridge at %s: %w; %s", c.host, err, advice)
		c.retry, err = time.Now().Add(retryAfter), c.failure
	}
	select {
	case complaint := <-c.complaints:
		return fmt.Errorf("rosbridge at %s says %.300q", c.host, complaint)
	default:
		return err
	}
}

func (c *Client) connect(ctx context.Context) error {
	dialing, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	conn, _, err := websocket.Dial(dialing, c.url, nil)
	if err != nil {
		return err
	}
	c.conn, c.echoes = conn, make(chan uint32, 1)
	c.reading.Go(func() { c.listen(context.WithoutCancel(ctx)) })
	return c.startEcho(ctx)
}

func (c *Client) publish(ctx context.Context, m *sink.Map) error {
	if c.conn == nil {
		if err := c.connect(ctx); err != nil {
			return err
		}
	}
	for topic := range c.converter.Topics(m) {
		if !c.advertised[topic] {
			if err := c.advertise(ctx, topic.Name, topic.Type.Name); err != nil {
				return err
			}
			c.advertised[topic] = true
		}
		if m.Stale() {
			continue
		}
		c.text = fmt.Appendf(c.text[:0], `{"op":"publish","topic":%q,"msg":`, topic.Name)
		c.text = append(ros.AppendJSON(c.text, c.converter.Message(topic, m)), '}')
		if err := c.send(ctx); err != nil {
			return err
		}
	}
	return c.awaitEcho(ctx)
}

func (c *Client) advertise(ctx context.Context, topic, kind string) error {
	return c.say(ctx, `{"op":"advertise","topic":%q,"type":%q,"queue_size":2}`, topic, kind)
}

func (c *Client) say(ctx context.Context, format string, args ...any) error {
	c.text = fmt.Appendf(c.text[:0], format, args...)
	return c.send(ctx)
}

// send writes c.text as one message.
func (c *Client) send(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return c.conn.Write(ctx, websocket.MessageText, c.text)
}

// listen answers pings, by reading, and passes on the newest echo and the server's complaints until
// the connection ends.
func (c *Client) listen(ctx context.Context) {
	defer close(c.echoes)
	for {
		_, text, err := c.conn.Read(ctx)
		if err != nil {
			return
		}
		var complaint struct{ Op, Level, Msg string }
		var echo struct {
			Op, Topic string
			Msg       struct{ Data uint32 }
		}
		switch {
		case json.Unmarshal(text, &echo) == nil && echo.Op == "publish" && echo.Topic == c.echoTopic:
			replace(c.echoes, echo.Msg.Data)
		case json.Unmarshal(text, &complaint) == nil && complaint.Op == "status" && complaint.Level == "error":
			replace(c.complaints, complaint.Msg)
		}
	}
}

// replace makes a value the only one in a channel that has no other sender.
func replace[T any](channel chan T, value T) {
	select {
	case <-channel:
	default:
	}
	channel <- value
}

func (c *Client) disconnect() {
	if c.conn != nil {
		_ = c.conn.CloseNow()
		c.reading.Wait()
		c.conn = nil
		clear(c.advertised)
	}
}

// Close drops the connection, which withdraws the topics.
func (c *Client) Close() error {
	c.disconnect()
	return nil
}
