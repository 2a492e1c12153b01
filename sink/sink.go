package sink

import (
	"context"
	"errors"
)

// Sink consumes maps. The daemon gives each sink a goroutine and a queue, so Write may be slow.
// A sink that must speak while no maps arrive keeps a timer of its own.
type Sink interface {
	// Write handles one map, which is valid until it returns unless it calls Retain. It must return
	// soon after ctx ends. An error is counted and logged, and the next map is offered all the same:
	// that is the moment to reconnect.
	Write(ctx context.Context, m *Map) error
	// Close is called once, after the last Write.
	Close() error
}

// Func is a sink that has nothing to close.
type Func func(ctx context.Context, m *Map) error

// Write calls the function.
func (f Func) Write(ctx context.Context, m *Map) error {
	if f == nil {
		return errors.New("the sink's function is nil")
	}
	return f(ctx, m)
}

// Close does nothing.
func (Func) Close() error { return nil }
