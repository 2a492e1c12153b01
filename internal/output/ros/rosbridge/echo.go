package rosbridge

import (
	"context"
	"errors"
	"time"
)

// rosbridge queues whatever it is sent, without limit, and acknowledges nothing. But it works in
// order: so the client subscribes to a topic of its own, publishes a number on it after each map,
// and sends no other map until that number has come back.
const (
	echoType = "std_msgs/msg/UInt32"
	// echoPatience lets a small board decode the largest of maps.
	echoPatience = 10 * time.Second
	// echoRepeat makes up for numbers that ROS drops while the subscription is being matched.
	echoRepeat = 500 * time.Millisecond
)

var errNoEcho = errors.New("no echo")

// echoTopic is hidden from "ros2 topic list" by its underscore.
func echoTopic(name string) string { return "/" + name + "/_echo" }

func (c *Client) startEcho(ctx context.Context) error {
	if err := c.advertise(ctx, c.echoTopic, echoType); err != nil {
		return err
	}
	if err := c.say(ctx, `{"op":"subscribe","topic":%q,"type":%q}`, c.echoTopic, echoType); err != nil {
		return err
	}
	return c.awaitEcho(ctx)
}

// awaitEcho returns once the server has dealt with all that was sent.
func (c *Client) awaitEcho(ctx context.Context) error {
	ctx, cancel := context.WithTimeoutCause(ctx, echoPatience, errNoEcho)
	defer cancel()
	c.echoNumber++
	repeat := time.NewTimer(0)
	for {
		select {
		case <-repeat.C:
			if err := c.say(ctx, `{"op":"publish","topic":%q,"msg":{"data":%d}}`, c.echoTopic, c.echoNumber); err != nil {
				return err
			}
			repeat.Reset(echoRepeat)
		case number, open := <-c.echoes:
			if !open {
				return errors.New("the connection was closed")
			}
			if number == c.echoNumber {
				return nil
			}
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}
