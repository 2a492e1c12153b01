//go:build dds

package main

import (
	"errors"
	"time"
)

const (
	// stuckAfter is far longer than a picture takes over the slowest usable link.
	stuckAfter = time.Minute
	// congestedAfter is how many messages in a row must find the next one waiting, so that a
	// moment's load does not count.
	congestedAfter = 5
)

// publisher sends one topic from a goroutine of its own, so that a scan does not wait for the
// whole of a picture on a slow link.
type publisher struct {
	*writer
	waiting  chan sample // the newest that is not yet on its way
	reported int         // subscribers, as the daemon last heard
}

func newPublisher(w *writer, fail func(error), congested func()) *publisher {
	p := &publisher{writer: w, waiting: make(chan sample, 1)}
	go func() {
		behind := 0
		for s := range p.waiting {
			watchdog := time.AfterFunc(stuckAfter, func() { exitOn(errors.New("sending is stuck")) })
			if err := p.send(s); err != nil {
				fail(err)
			}
			watchdog.Stop()
			if behind++; len(p.waiting) == 0 {
				behind = 0
			} else if behind >= congestedAfter {
				congested()
			}
		}
	}()
	return p
}

// offer takes the place of any sample that is still waiting.
func (p *publisher) offer(s sample) {
	select {
	case old := <-p.waiting:
		old.discard()
	default:
	}
	p.waiting <- s
}
