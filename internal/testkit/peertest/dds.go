package peertest

import (
	"bufio"
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/testkit/netns"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// Libraries are the implementations of DDS that there is a subscriber for.
var Libraries = []string{"fastdds", "cyclone"}

// buildDDS takes a lock, as the tests of several packages run at once and build into one folder.
var buildDDS = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("flock", folder(), "make", "-j2", "-C", root(), "dds", "dds-subscribers").CombinedOutput()
})

func root() string { return filepath.Join(folder(), "..", "..", "..") }

// DDSWorker builds saddle-dds and the subscribers, and returns the worker's path. The test must be
// in a network namespace.
func DDSWorker(t testing.TB) string {
	t.Helper()
	netns.Require(t)
	requireNode(t)
	for _, tool := range []string{"flock", "make", "g++", "idlc", "fastddsgen"} {
		if _, err := exec.LookPath(tool); err != nil {
			shareddata.Missing(t, tool+` is not installed; "make tools" installs it`)
		}
	}
	if output, err := buildDDS(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return filepath.Join(root(), "bin", "saddle-dds")
}

// Subscription describes a DDS subscriber; see dds/subscriber.h.
type Subscription struct {
	Library  string
	Domain   int
	ROS      string // the release that it poses as: jazzy (the default), humble or none
	Reliable bool
	Bytes    int               // how much of each message to keep; 0 keeps all
	Topics   map[string]string // from DDS names such as rt/tf to types such as tf2_msgs/TFMessage
	Settings string            // for Cyclone, as in CYCLONEDDS_URI
	Socket   int               // bytes that Fast DDS asks its socket to hold; 0 takes the system's default
}

// Message is one that a subscriber has decoded, and encoded again.
type Message struct {
	Arrival time.Time
	CDR     []byte
}

// Endpoint is a participant or a writer that a subscriber has discovered.
type Endpoint struct{ GUID, UserData string }

// Seen is all that a subscriber has reported.
type Seen struct {
	Participants map[string]string // from the GUIDs of those that have not left to their user data
	Writers      map[string]Endpoint
	Messages     map[string][]Message
}

// Subscriber is a running subscriber.
type Subscriber struct {
	*os.Process
	t     testing.TB
	input io.Closer
	ended chan struct{}

	mu   sync.Mutex
	seen Seen
}

// Subscribe starts a subscriber, which is killed when the test ends.
func Subscribe(t testing.TB, o Subscription) *Subscriber {
	t.Helper()
	DDSWorker(t)
	reliability := map[bool]string{true: "reliable", false: "best-effort"}[o.Reliable]
	args := []string{strconv.Itoa(o.Domain), cmp.Or(o.ROS, "jazzy"), reliability, strconv.Itoa(cmp.Or(o.Bytes, 1<<30))}
	for topic, kind := range o.Topics {
		args = append(args, topic, kind)
	}
	command := exec.CommandContext(t.Context(), filepath.Join(root(), "bin", "subscribers", "subscribe-"+o.Library), args...)
	command.Stderr, command.Env = os.Stderr, append(os.Environ(), "CYCLONEDDS_URI="+o.Settings, fmt.Sprint("SOCKET_BYTES=", o.Socket))
	input, _ := command.StdinPipe()
	output, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	s := &Subscriber{
		Process: command.Process, t: t, input: input, ended: make(chan struct{}),
		seen: Seen{map[string]string{}, map[string]Endpoint{}, map[string][]Message{}},
	}
	go func() {
		defer close(s.ended)
		lines := bufio.NewScanner(output)
		for lines.Buffer(nil, 1<<28); lines.Scan(); {
			s.note(append(strings.Fields(lines.Text()), "", "", "", ""))
		}
		_ = command.Wait()
	}()
	t.Cleanup(func() { <-s.ended })
	return s
}

func (s *Subscriber) note(words []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch subject := strings.Clone(words[1]); words[0] {
	case "participant":
		s.seen.Participants[subject] = words[2]
	case "left":
		delete(s.seen.Participants, subject)
	case "writer":
		s.seen.Writers[subject] = Endpoint{words[2], words[3]}
	case "message":
		arrival, _ := strconv.ParseInt(words[2], 10, 64)
		cdr, _ := hex.DecodeString(words[3])
		s.seen.Messages[subject] = append(s.seen.Messages[subject], Message{time.Unix(0, arrival), cdr})
	}
}

// Await waits until the condition holds, and fails the test after half a minute.
func (s *Subscriber) Await(what string, condition func(Seen) bool) {
	s.t.Helper()
	holds := func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return condition(s.seen)
	}
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("waited in vain for %s", what)
		}
	}
}

// Messages waits for so many messages on a topic, and returns all that there are.
func (s *Subscriber) Messages(topic string, atLeast int) (messages []Message) {
	s.t.Helper()
	s.Await(fmt.Sprint(atLeast, " messages on ", topic), func(seen Seen) bool {
		messages = slices.Clone(seen.Messages[topic])
		return len(messages) >= atLeast
	})
	return messages
}

// Leave ends the subscriber in good order, and returns what it saw.
func (s *Subscriber) Leave() Seen {
	_ = s.input.Close()
	<-s.ended
	return s.seen
}
