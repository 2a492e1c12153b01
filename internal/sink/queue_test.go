package sink

import (
	"slices"
	"testing"
)

func publish(hub *Hub, pool *Pool, sequence uint64) {
	m := pool.Get()
	m.Sequence = sequence
	hub.Publish(m)
	m.Release()
}

func TestSlowReaderGetsTheNewestMaps(t *testing.T) {
	var hub Hub
	var pool Pool
	queue := hub.Subscribe(2)
	for sequence := range uint64(10) {
		publish(&hub, &pool, sequence)
	}
	queue.Close()
	var seen []uint64
	err := queue.Each(t.Context(), func(m *Map) error {
		seen = append(seen, m.Sequence)
		return nil
	})
	if err != nil || !slices.Equal(seen, []uint64{8, 9}) || queue.Dropped() != 8 || hub.Dropped() != 8 {
		t.Errorf("saw %v and dropped %d, error %v; want [8 9] and 8", seen, queue.Dropped(), err)
	}
	if len(pool.free) != 3 {
		t.Errorf("%d maps came back to the pool; want the 3 that were held at once", len(pool.free))
	}
}

func TestPublishingDoesNotAllocate(t *testing.T) {
	var hub Hub
	var pool Pool
	hub.Subscribe(1)
	if n := testing.AllocsPerRun(100, func() { publish(&hub, &pool, 0) }); n != 0 {
		t.Errorf("%v allocations a map", n)
	}
}
