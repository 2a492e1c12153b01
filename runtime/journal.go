package runtime

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
	"unicode"
)

// A topic gets a burst of lines and then one a minute, so that a flapping fault cannot wear out a card.
const (
	burst        = 12
	lineInterval = time.Minute
)

// journal is the log. Any goroutine may use it.
type journal struct {
	mu     sync.Mutex
	out    io.Writer
	topics map[string]*topic
}

type topic struct {
	paid    time.Time // each line moves this on by lineInterval
	skipped int
	held    string // the last line that was skipped
}

func newJournal(out io.Writer) *journal { return &journal{out: out, topics: map[string]*topic{}} }

// say writes a message as "name: text", unless the topic of that name has said too much of late.
func (j *journal) say(name, format string, args ...any) {
	j.mu.Lock()
	defer j.mu.Unlock()
	t := j.topics[name]
	if t == nil {
		t = &topic{}
		j.topics[name] = t
	}
	t.held = fmt.Sprintf(format, args...)
	t.skipped++
	j.write(name, t)
}

// catchUp writes the last word of each topic that has been held back long enough, so that the log
// never ends on a state that has passed.
func (j *journal) catchUp() {
	j.mu.Lock()
	defer j.mu.Unlock()
	for name, t := range j.topics {
		j.write(name, t)
	}
}

func (j *journal) write(name string, t *topic) {
	now := time.Now()
	if t.skipped == 0 || t.paid.Sub(now) > (burst-1)*lineInterval {
		return
	}
	if t.paid.Before(now) {
		t.paid = now
	}
	if t.skipped > 1 {
		t.held += fmt.Sprintf(" (messages left out: %d)", t.skipped-1)
	}
	for line := range strings.SplitSeq(t.held, "\n") {
		fmt.Fprintf(j.out, "%s: %s\n", name, oneLine(line))
	}
	t.paid, t.skipped = t.paid.Add(lineInterval), 0
}

// oneLine keeps a file name or a peer's message from acting on a terminal or on systemd.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
