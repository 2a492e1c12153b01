package foxglove

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/saddle-vision/saddle/internal/output/fanout"
	"github.com/saddle-vision/saddle/internal/output/httpguard"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/sink"
)

const (
	messageData   = 1 // opcode
	statusWarning = 1
)

type object = map[string]any

// viewer is one connection.
type viewer struct {
	conn      *websocket.Conn
	converter *ros.Converter
	frame     []byte

	mu       sync.Mutex
	channels map[uint32]*channel // those advertised
}

type channel struct {
	subscribed   bool
	subscription uint32
}

type request struct {
	Op            string `json:"op"`
	Subscriptions []struct {
		ID        uint32 `json:"id"`
		ChannelID uint32 `json:"channelId"`
	} `json:"subscriptions"`
	SubscriptionIDs []uint32 `json:"subscriptionIds"`
}

func (v *viewer) serve(ctx context.Context, hub *fanout.Hub) {
	if v.say(ctx, object{"op": "serverInfo", "name": "saddle", "capabilities": []string{}}) != nil {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	var reading sync.WaitGroup
	reading.Go(func() {
		defer cancel()
		v.listen(ctx)
	})
	_ = hub.Subscribe(1).Each(ctx, func(m *sink.Map) error { return v.show(ctx, m) })
	cancel()
	reading.Wait()
}

func (v *viewer) say(ctx context.Context, message object) error {
	ctx, cancel := context.WithTimeout(ctx, httpguard.WriteTimeout)
	defer cancel()
	return wsjson.Write(ctx, v.conn, message)
}

// listen follows the viewer's requests until the connection ends.
func (v *viewer) listen(ctx context.Context) {
	for {
		_, text, err := v.conn.Read(ctx)
		if err != nil {
			return
		}
		if err := v.obey(text); err != nil && v.say(ctx, object{"op": "status", "level": statusWarning, "message": err.Error()}) != nil {
			return
		}
	}
}

func (v *viewer) obey(text []byte) (err error) {
	var r request
	if err := json.Unmarshal(text, &r); err != nil {
		return fmt.Errorf("the request is malformed: %w", err)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	switch r.Op {
	case "subscribe":
		for _, s := range r.Subscriptions {
			if c := v.channels[s.ChannelID]; c != nil {
				*c = channel{subscribed: true, subscription: s.ID}
			} else {
				err = fmt.Errorf("there is no channel %d", s.ChannelID)
			}
		}
	case "unsubscribe":
		for _, c := range v.channels {
			c.subscribed = c.subscribed && !slices.Contains(r.SubscriptionIDs, c.subscription)
		}
	default:
		err = fmt.Errorf("this server only publishes; it has no operation %q", r.Op)
	}
	return err
}

// show advertises the topics that are new to the viewer and sends those it has subscribed to.
func (v *viewer) show(ctx context.Context, m *sink.Map) error {
	ctx, cancel := context.WithTimeout(ctx, httpguard.WriteTimeout)
	defer cancel()
	var news []object
	for topic := range v.converter.Topics(m) {
		c, isNew := v.channel(topic)
		if isNew {
			news = append(news, object{
				"id": topic.ID, "topic": topic.Name, "encoding": "cdr",
				"schemaName": topic.Type.Name, "schema": topic.Type.Schema, "schemaEncoding": "ros2msg",
			})
		}
		if !c.subscribed || m.Stale() {
			continue
		}
		v.frame = binary.LittleEndian.AppendUint32(append(v.frame[:0], messageData), c.subscription)
		v.frame = binary.LittleEndian.AppendUint64(v.frame, uint64(m.Captured.UnixNano()))
		v.frame = ros.AppendCDR(v.frame, v.converter.Message(topic, m))
		if err := v.conn.Write(ctx, websocket.MessageBinary, v.frame); err != nil {
			return err
		}
	}
	if news == nil {
		return nil
	}
	return v.say(ctx, object{"op": "advertise", "channels": news})
}

func (v *viewer) channel(topic *ros.Topic) (c channel, isNew bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if known := v.channels[uint32(topic.ID)]; known != nil {
		return *known, false
	}
	v.channels[uint32(topic.ID)] = &channel{}
	return channel{}, true
}
