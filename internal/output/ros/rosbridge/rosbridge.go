// Package rosbridge publishes maps into a ROS 2 graph through a rosbridge server, protocol 2.0.
package rosbridge

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/sink"
)

const (
	patience   = 3 * time.Second // for connecting, and for sending one map
	retryAfter = time.Second
)

// Client is a sink. It connects when it has a map to send, and again after any failure.
type Client struct {
	url, host string // messages name the host alone, as the URL may hold a secret
	converter *ros.Converter
	text      []byte

	conn       *websocket.Conn // nil while disconnected
	advertised map[*ros.Topic]bool
	reading    sync.WaitGroup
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
		advertised: map[*ros.Topic]bool{}, complaints: make(chan string, 1),
	}, nil
}

// Write publishes a map unless it is stale. It also reports what the server has complained of.
func (c *Client) Write(ctx context.Context, m *sink.Map) error {
	if time.Now().Before(c.retry) {
		return c.failure
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := c.publish(ctx, m); err != nil {
		c.disconnect()
		if cause, ok := errors.AsType[*url.Error](err); ok {
			err = cause.Err
		}
		c.failure = fmt.Errorf("cannot publish to rosbridge at %s: %w; is rosbridge_websocket running?", c.host, err)
		c.retry = time.Now().Add(retryAfter)
		return c.failure
	}
	select {
	case complaint := <-c.complaints:
		return fmt.Errorf("rosbridge at %s says %.300q", c.host, complaint)
	default:
		return nil
	}
}

func (c *Client) publish(ctx context.Context, m *sink.Map) error {
	if c.conn == nil {
		conn, _, err := websocket.Dial(ctx, c.url, nil)
		if err != nil {
			return err
		}
		c.conn = conn
		c.reading.Go(func() { c.listen(context.WithoutCancel(ctx), conn) })
	}
	for topic := range c.converter.Topics(m) {
		if !c.advertised[topic] {
			c.text = fmt.Appendf(c.text[:0], `{"op":"advertise","topic":%q,"type":%q,"queue_size":2}`, topic.Name, topic.Type.Name)
			if err := c.conn.Write(ctx, websocket.MessageText, c.text); err != nil {
				return err
			}
			c.advertised[topic] = true
		}
		if m.Stale() {
			continue
		}
		c.text = fmt.Appendf(c.text[:0], `{"op":"publish","topic":%q,"msg":`, topic.Name)
		c.text = append(ros.AppendJSON(c.text, c.converter.Message(topic, m)), '}')
		if err := c.conn.Write(ctx, websocket.MessageText, c.text); err != nil {
			return err
		}
	}
	return nil
}

// listen answers pings, by reading, and keeps the server's complaints until the connection ends.
func (c *Client) listen(ctx context.Context, conn *websocket.Conn) {
	defer func() { _ = conn.CloseNow() }()
	for {
		_, text, err := conn.Read(ctx)
		if err != nil {
			return
		}
		var status struct{ Op, Level, Msg string }
		if json.Unmarshal(text, &status) == nil && status.Op == "status" && status.Level == "error" {
			select {
			case c.complaints <- status.Msg:
			default:
			}
		}
	}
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
