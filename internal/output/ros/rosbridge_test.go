package ros_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/rosbridge"
)

// slowBridge works as rosbridge does: it reads at once, queues without limit, and takes its time
// over each scan. It loses the first echo, as ROS may, and repeats the others.
type slowBridge struct{ queued, mostQueued, handled atomic.Int32 }

func (b *slowBridge) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	conn, _ := websocket.Accept(w, r, nil)
	queue := make(chan []byte, 1000)
	go func() {
		defer close(queue)
		for {
			_, text, err := conn.Read(r.Context())
			if err != nil {
				return
			}
			if strings.Contains(string(text), "ranges") {
				b.mostQueued.Store(max(b.mostQueued.Load(), b.queued.Add(1)))
			}
			queue <- text
		}
	}()
	var subscribed string
	var previous []byte
	for text := range queue {
		var request struct{ Op, Topic string }
		switch _ = json.Unmarshal(text, &request); {
		case request.Op == "subscribe":
			subscribed = request.Topic
		case request.Op == "publish" && request.Topic == subscribed:
			if previous != nil {
				_ = conn.Write(r.Context(), websocket.MessageText, text)
			}
			previous = text
		case request.Op == "publish":
			_ = conn.Write(r.Context(), websocket.MessageText, previous)
			time.Sleep(20 * time.Millisecond)
			b.handled.Add(1)
			b.queued.Add(-1)
		}
	}
}

func TestRosbridgeHasOneMapInFlight(t *testing.T) {
	const maps = 10
	var bridge slowBridge
	server := httptest.NewServer(&bridge)
	defer server.Close()
	client, _ := rosbridge.Open(config.Rosbridge{URL: "ws://" + server.Listener.Addr().String(), Topics: []string{"scan"}}, options)
	defer client.Close()
	m := sampleMap()
	for range maps {
		if err := client.Write(t.Context(), m); err != nil {
			t.Fatal(err)
		}
	}
	if handled, most := bridge.handled.Load(), bridge.mostQueued.Load(); handled != maps || most != 1 {
		t.Errorf("the server has handled %d of %d maps, and held %d at once", handled, maps, most)
	}
}
