package gpio

import (
	"math"
	"strings"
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

// seeing returns a map that is fresh for a second, with an obstacle at a range, or unknown for NaN.
func seeing(metres float64) *sink.Map {
	scan := &sink.Scan{Obstacles: []float32{float32(metres)}, Free: []float32{float32(metres)}}
	if math.IsNaN(metres) {
		scan.Obstacles[0], scan.Free[0] = float32(math.Inf(1)), 0
	}
	return &sink.Map{Scan: scan, Expires: time.Now().Add(time.Second)}
}

func TestPulsesStopUnlessTheWayIsKnownToBeClear(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		line := fakeLine(t, "go")
		l, err := Open(config.GPIO{ClearPulse: "go", Distance: 1}, nil)
		if err != nil {
			t.Fatal(err)
		}
		defer l.Close()
		blind := seeing(2)
		blind.Blind = "a lens is covered"
		time.Sleep(tick / 2)
		for _, c := range []struct {
			name  string
			m     *sink.Map
			edges int // in half a second
		}{{"the start", nil, 0}, {"a free way", seeing(2), 10}, {"blindness", blind, 0}, {"a stale map", seeing(2), 0}} {
			if c.m != nil {
				_ = l.Write(t.Context(), c.m)
			}
			edges := 0
			for range 10 {
				before := line.Read()
				if time.Sleep(tick); line.Read() != before {
					edges++
				}
			}
			if c.edges == 0 && edges != 0 || c.edges != 0 && edges < c.edges-1 {
				t.Errorf("%s gave %d edges, want %d", c.name, edges, c.edges)
			}
		}
	})
}

func TestMakeSafeSetsEveryLineThatExists(t *testing.T) {
	stop, led := fakeLine(t, "stop"), fakeLine(t, "led")
	led.L = gpio.High
	err := MakeSafe(config.GPIO{Obstacle: "stop", Health: "led", Strobe: "gpiochip99:1"})
	if err == nil || !strings.Contains(err.Error(), "/dev/gpiochip99") || stop.Read() != gpio.High || led.Read() != gpio.Low {
		t.Errorf("the obstacle line is %v and the LED %v: %v", stop.Read(), led.Read(), err)
	}
}

func TestObstacleOutputFailsSafe(t *testing.T) {
	for _, activeLow := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			line := fakeLine(t, "stop")
			p, err := Open(config.GPIO{Obstacle: "stop", Distance: 1, ActiveLow: activeLow}, func() bool { return true })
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
				if err := p.Write(t.Context(), seeing(nearest)); err != nil {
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
			see(math.Inf(-1), true)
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
		p, err := Open(config.GPIO{Health: "led"}, healthy.Load)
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
