package fanout

import (
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/sink"
)

func publish(hub *Hub, pool *sink.Pool, sequence uint64) *sink.Map {
	m := pool.Get()
	m.Sequence = sequence
	hub.Publish(m)
	m.Release()
	return m
}

func TestSlowReaderGetsTheNewestMaps(t *testing.T) {
	var hub Hub
	var pool sink.Pool
	queue := hub.Subscribe(2)
	made := map[*sink.Map]bool{}
	for sequence := range uint64(10) {
		made[publish(&hub, &pool, sequence)] = true
	}
	queue.Close()
	var seen []uint64
	err := queue.Each(t.Context(), func(m *sink.Map) error {
		seen = append(seen, m.Sequence)
		return nil
	})
	if err != nil || !slices.Equal(seen, []uint64{8, 9}) || queue.Dropped() != 8 || hub.Dropped() != 8 {
		t.Errorf("saw %v and dropped %d, error %v; want [8 9] and 8", seen, queue.Dropped(), err)
	}
	for range 3 {
		made[pool.Get()] = true
	}
	if len(made) != 3 {
		t.Errorf("the pool made %d maps; want the 3 that were held at once", len(made))
	}
}

func TestPublishingDoesNotAllocate(t *testing.T) {
	var hub Hub
	var pool sink.Pool
	hub.Subscribe(1)
	if n := testing.AllocsPerRun(100, func() { publish(&hub, &pool, 0) }); n != 0 {
		t.Errorf("%v allocations a map", n)
	}
}
