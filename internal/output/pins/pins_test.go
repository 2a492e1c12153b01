package pins

import (
	"math"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/gpio/gpiotest"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

func fakeLine(t *testing.T, name string) *gpiotest.Pin {
	t.Helper()
	pin := &gpiotest.Pin{N: name}
	if err := gpioreg.Register(pin); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = gpioreg.Unregister(name) })
	return pin
}

func TestObstacleOutputFailsSafe(t *testing.T) {
	for _, activeLow := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			line := fakeLine(t, "stop")
			p, err := Open(config.GPIO{Obstacle: "stop", Distance: 1, ActiveLow: activeLow}, func() bool { return true },
				func(m *sink.Map) float64 { return float64(m.Depth[0]) })
			if err != nil {
				t.Fatal(err)
			}
			expect := func(when any, active bool) {
				t.Helper()
				if line.Read() != gpio.Level(active != activeLow) {
					t.Errorf("at %v the line is %v (active low: %v)", when, line.Read(), activeLow)
				}
			}
			see := func(nearest float64, active bool) {
				t.Helper()
				if err := p.Write(t.Context(), &sink.Map{Depth: []float32{float32(nearest)}, Expires: time.Now().Add(time.Second)}); err != nil {
					t.Error(err)
				}
				expect(nearest, active)
			}
			expect("the start", true)
			see(2, false)
			see(1.01, false)
			see(0.99, true)
			see(1.01, true)
			see(math.Inf(1), false)
			see(math.NaN(), true)
			see(2, false)
			time.Sleep(time.Second + 2*tick)
			expect("a stale map", true)
			see(2, false)
			if err := p.Close(); err != nil {
				t.Error(err)
			}
			expect("the end", true)
		})
	}
}

func TestHealthLEDBlinksOnAFault(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		line := fakeLine(t, "led")
		var healthy atomic.Bool
		p, err := Open(config.GPIO{Health: "led"}, healthy.Load, nil)
		if err != nil {
			t.Fatal(err)
		}
		time.Sleep(tick / 2)
		for _, want := range []int{10, 20} {
			lit := 0
			for range 20 {
				if time.Sleep(tick); line.Read() {
					lit++
				}
			}
			if lit != want {
				t.Errorf("lit for %d ticks of 20, want %d", lit, want)
			}
			healthy.Store(true)
		}
		if err := p.Close(); err != nil || line.Read() {
			t.Errorf("the LED is %v after closing: %v", line.Read(), err)
		}
	})
}
