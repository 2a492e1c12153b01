package ros_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/foxglove"
	"github.com/saddle-vision/saddle/internal/output/ros/rosbridge"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

const token = "a-token-for-this-test"

func listen(t *testing.T) (server *foxglove.Server, url string) {
	t.Helper()
	o := config.Default().ROS.Foxglove
	o.Listen, o.Token = "127.0.0.1:0", token
	server, err := foxglove.Open(o, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Close() })
	return server, "ws://" + server.Addr().String() + "/?token=" + token
}

func dial(t *testing.T, url, origin string) (conn *websocket.Conn, status int) {
	t.Helper()
	conn, response, err := websocket.Dial(t.Context(), url, &websocket.DialOptions{HTTPHeader: http.Header{"Origin": {origin}}}) //nolint:bodyclose // Dial owns the body.
	if response == nil {
		t.Fatal(err)
	}
	if conn != nil {
		conn.SetReadLimit(-1)
		t.Cleanup(func() { _ = conn.CloseNow() })
	}
	return conn, response.StatusCode
}

// await reads until a message holds the text, and returns how many binary ones came first.
func await(t *testing.T, conn *websocket.Conn, text string) (binary int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	for {
		kind, data, err := conn.Read(ctx)
		if err != nil {
			t.Fatalf("no %q: %v", text, err)
		}
		if strings.Contains(string(data), text) {
			return binary
		}
		if kind == websocket.MessageBinary {
			binary++
		}
	}
}

func send(t *testing.T, conn *websocket.Conn, text string) {
	t.Helper()
	if err := conn.Write(t.Context(), websocket.MessageText, []byte(text)); err != nil {
		t.Fatal(err)
	}
}

func TestFoxgloveClientReadsEveryTopicBesideAStalledViewer(t *testing.T) {
	server, url := listen(t)
	feed(t, func(context.Context) sink.Sink { return server })
	stalled, _ := dial(t, url, "")
	await(t, stalled, "advertise")
	send(t, stalled, `{"op":"subscribe","subscriptions":[{"id":1,"channelId":2},{"id":2,"channelId":8},{"id":3,"channelId":15}]}`)
	for _, subprotocol := range []string{"foxglove.websocket.v1", "foxglove.sdk.v1"} {
		checkSample(t, peertest.Run(t, nil, "foxglove.js", url, subprotocol), "NaN")
	}
}

func TestFoxgloveChecksTokenAndOrigin(t *testing.T) {
	_, url := listen(t)
	for _, c := range []struct {
		url, origin string
		want        int
	}{
		{url, "file://", http.StatusSwitchingProtocols},
		{url, "https://other.example", http.StatusForbidden},
		{url + "x", "", http.StatusUnauthorized},
	} {
		if _, status := dial(t, c.url, c.origin); status != c.want {
			t.Errorf("%+v gave %d", c, status)
		}
	}
	if (config.Foxglove{Listen: ":8765"}).Check() == nil {
		t.Error("every interface is allowed without a token")
	}
}

func TestFoxgloveAnswersBadRequestsAndWithholdsStaleMaps(t *testing.T) {
	server, url := listen(t)
	stale := sampleMap()
	stale.Expires, stale.Labels = time.Now(), nil
	conn, _ := dial(t, url, "")
	for request, want := range map[string]string{
		`{"op":`: "malformed", `{"op":"getParameters"}`: "only publishes", `{"op":"subscribe","subscriptions":[{"channelId":99}]}`: "no channel 99",
	} {
		send(t, conn, request)
		await(t, conn, want)
	}
	_ = server.Write(t.Context(), stale)
	await(t, conn, "advertise")
	send(t, conn, `{"op":"subscribe","subscriptions":[{"id":1,"channelId":8},{"channelId":99}]}`)
	await(t, conn, "no channel 99")
	stale = sampleMap()
	stale.Expires = time.Now()
	_ = server.Write(t.Context(), stale)
	if n := await(t, conn, "/front/labels"); n != 0 {
		t.Errorf("%d messages of a stale map", n)
	}
}

func TestRosbridgeReconnectsAndPublishesEveryTopic(t *testing.T) {
	addressFile := filepath.Join(t.TempDir(), "address")
	feed(t, func(ctx context.Context) sink.Sink {
		var address []byte
		for ; len(address) == 0 && ctx.Err() == nil; address, _ = os.ReadFile(addressFile) {
			time.Sleep(20 * time.Millisecond)
		}
		client, _ := rosbridge.Open(config.Rosbridge{URL: string(address), Topics: everyTopic}, options)
		return client
	})
	checkSample(t, peertest.Run(t, nil, "rosbridge.js", addressFile), "-1")
}

func TestRosbridgeTroubleIsNamedWithoutSecrets(t *testing.T) {
	for want, handler := range map[string]http.HandlerFunc{
		"is rosbridge_websocket running": http.NotFound,
		"no such type": func(w http.ResponseWriter, r *http.Request) {
			conn, _ := websocket.Accept(w, r, nil)
			conn.SetReadLimit(-1)
			for text, err := []byte{}, error(nil); err == nil; _, text, err = conn.Read(r.Context()) {
				_ = conn.Write(r.Context(), websocket.MessageText, []byte(`{"op":"status","level":"error","msg":"no such type"}`))
				_ = conn.Write(r.Context(), websocket.MessageText, text) // which serves as the echo
			}
		},
	} {
		peer := httptest.NewServer(handler)
		client, _ := rosbridge.Open(config.Rosbridge{URL: "ws://user:secret@" + peer.Listener.Addr().String() + "/?secret", Topics: []string{"scan"}}, options)
		var err error
		for m, tries := sampleMap(), 0; err == nil && tries < 1000; tries++ {
			err = client.Write(t.Context(), m)
			time.Sleep(5 * time.Millisecond)
		}
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v; want %q", err, want)
		}
		_ = client.Close()
		peer.Close()
	}
}
