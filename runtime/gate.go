package runtime

import (
	"context"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/output/gpio"
)

// requestTimeout ends a request that no picture answers, so that the strobe does not stay on, and
// a camera that missed its edge gets another.
const requestTimeout = 2 * time.Second

// gate chooses the frames that get a map: all that are taken, or those at a rate, or those that the
// trigger and strobe lines ask for.
type gate struct {
	lines  *gpio.Lines // nil without a trigger or a strobe line
	period time.Duration

	due   time.Time
	asked time.Time // zero unless a request is open
}

func (g *gate) onRequest() bool { return g.lines != nil }

// next waits for such a frame. A request stays open when ctx ends.
func (g *gate) next(ctx context.Context, stream *capture.Stream, frame *capture.Frame) error {
	for {
		stream.SkipUntil(g.earliest())
		if err := g.ask(ctx, stream); err != nil {
			return err
		}
		if err := stream.Next(ctx, frame); err != nil {
			if !g.asked.IsZero() && time.Since(g.asked) > requestTimeout {
				g.endRequest()
			}
			return err
		}
		// The slack lets every frame pass from a camera that runs at the wanted rate, jitter and all.
		if !stream.Live() || !frame.Time.Before(g.asked) && g.due.Sub(frame.Time) < g.period/2+1 {
			g.endRequest()
			if g.due.Before(frame.Time.Add(-g.period / 2)) {
				g.due = frame.Time
			}
			g.due = g.due.Add(g.period)
			stream.SkipUntil(g.earliest())
			return nil
		}
	}
}

// earliest returns the time before which no picture can pass, so that none need be decoded.
func (g *gate) earliest() time.Time {
	const forever = 24 * time.Hour // next renews it long before
	due := g.due.Add(-g.period / 2)
	switch {
	case g.lines != nil && g.asked.IsZero():
		return time.Now().Add(forever)
	case g.asked.After(due):
		return g.asked
	}
	return due
}

// ask opens a request, at the trigger's next edge if there is such a line.
func (g *gate) ask(ctx context.Context, stream *capture.Stream) error {
	if g.lines == nil || !g.asked.IsZero() {
		return nil
	}
	if edges := g.lines.Triggers(); edges != nil {
		select {
		case <-edges:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	stream.SkipUntil(time.Now()) // a triggered camera may answer at once
	g.lines.Strobe(true)
	g.asked = time.Now()
	stream.SkipUntil(g.earliest())
	return nil
}

func (g *gate) endRequest() {
	if g.asked = (time.Time{}); g.lines != nil {
		g.lines.Strobe(false)
	}
}
