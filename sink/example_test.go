package sink_test

import (
	"context"
	"fmt"

	"github.com/saddle-vision/saddle/sink"
)

// A sink that hands maps to another goroutine retains each, and the receiver releases it.
func ExampleMap_Retain() {
	maps := make(chan *sink.Map, 1)
	forward := sink.Func(func(ctx context.Context, m *sink.Map) error {
		select {
		case maps <- m.Retain():
		case <-ctx.Done():
			m.Release()
		}
		return nil
	})

	// The daemon would call it so.
	_ = forward.Write(context.Background(), &sink.Map{Task: sink.Stereo, Width: 2, Height: 1, Confidence: []uint8{0, 200}})

	m := <-maps
	defer m.Release()
	fmt.Printf("%.0f%% of the pixels were measured\n", m.ValidPercent())
	// Output: 50% of the pixels were measured
}
