package main

import (
	"fmt"
	"io"
	"os"
	"time"
)

// progress tells how far a batch is: on a terminal in one line that changes, in a log now and then.
type progress struct {
	log          io.Writer
	terminal     bool
	begun, shown time.Time
}

func newProgress(con *console) *progress {
	p := &progress{log: con.log, begun: time.Now()}
	if file, ok := con.log.(*os.File); ok {
		info, err := file.Stat()
		p.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	return p
}

// show takes 0 for a total that is not known.
func (p *progress) show(done, total int) {
	interval, line := 2*time.Second, "%s\n"
	if p.terminal {
		interval, line = 100*time.Millisecond, "\r%s\x1b[K"
	}
	if time.Since(p.shown) < interval && done != total {
		return
	}
	p.shown = time.Now()
	fmt.Fprintf(p.log, line, describeProgress(done, total, p.shown.Sub(p.begun)))
}

func describeProgress(done, total int, spent time.Duration) string {
	text := fmt.Sprint("frame ", done)
	if done <= total {
		text += fmt.Sprintf(" of %d (%d%%)", total, 100*done/total)
	}
	if done == 1 { // its time is that of starting
		return text
	}
	text += fmt.Sprintf(", %.1f a second", float64(done)/spent.Seconds())
	if done < total {
		text += fmt.Sprintf(", %v left", (spent / time.Duration(done) * time.Duration(total-done)).Round(time.Second))
	}
	return text
}

// clear makes room for other text.
func (p *progress) clear() {
	if p.terminal {
		fmt.Fprint(p.log, "\r\x1b[K")
	}
}
