package mcap

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strings"
	"syscall"
	"testing"
)

// disk is a file that is full at room bytes.
type disk struct {
	data []byte
	room int
}

func (d *disk) WriteAt(data []byte, offset int64) (int, error) {
	n := min(len(data), d.room-int(offset))
	if d.data = append(d.data[:offset], data[:n]...); n < len(data) {
		return n, syscall.ENOSPC
	}
	return n, nil
}

func (d *disk) Truncate(size int64) error {
	d.data = d.data[:size]
	return nil
}

func chunk(id uint16, text string) Chunk {
	return Chunk{Time: 5, Messages: []Message{{Channel{ID: id, Topic: "/t"}, []byte(text)}}}
}

func readAll(file []byte) (string, error) {
	reader, err := NewReader(bytes.NewReader(file))
	var all strings.Builder
	for err == nil {
		var topic string
		var data []byte
		topic, data, err = reader.Next()
		all.WriteString(topic + string(data))
	}
	return all.String(), err
}

func sample() (file []byte, ends []int) {
	d := &disk{room: math.MaxInt}
	w := NewWriter(d, 1<<20)
	for _, text := range []string{"one", "two"} {
		_ = w.Write(chunk(1, text))
		ends = append(ends, len(d.data))
	}
	_ = w.Finish()
	return d.data, ends
}

func TestACutAnywhereKeepsTheChunksBeforeIt(t *testing.T) {
	file, ends := sample()
	for size := range len(file) + 1 {
		got, err := readAll(file[:size])
		if !errors.Is(err, io.EOF) || !strings.HasPrefix("/tone/ttwo", got) || size >= ends[0] && len(got) < 5 || size >= ends[1] && len(got) < 10 {
			t.Fatalf("%d bytes gave %q, %v", size, got, err)
		}
	}
}

func TestAChangedByteIsNoticed(t *testing.T) {
	file, _ := sample()
	if got, err := readAll(bytes.Replace(file, []byte("two"), []byte("tw0"), 1)); got != "/tone" || !errors.Is(err, errDamaged) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWritingGoesOnAfterAFullDisk(t *testing.T) {
	d := &disk{room: 400}
	w := NewWriter(d, 1<<20)
	first, second := w.Write(chunk(1, "one")), w.Write(chunk(2, strings.Repeat("x", 400)))
	d.room = math.MaxInt
	if err := errors.Join(first, w.Write(chunk(2, "three")), w.Finish()); err != nil || !errors.Is(second, syscall.ENOSPC) {
		t.Fatal(err, second)
	}
	if got, _ := readAll(d.data); got != "/tone/tthree" {
		t.Errorf("got %q", got)
	}
}

func TestTheIndexAlwaysFitsUnderTheLimit(t *testing.T) {
	for limit := 700; limit < 1500; limit++ {
		d := &disk{room: limit}
		w := NewWriter(d, int64(limit))
		var err error
		for id := uint16(1); err == nil; id++ {
			err = w.Write(chunk(id, "text"))
		}
		if finish := w.Finish(); !errors.Is(err, ErrFull) || finish != nil {
			t.Fatalf("limit %d: %v, %v", limit, err, finish)
		}
	}
}

func FuzzReader(f *testing.F) {
	file, _ := sample()
	f.Add(file)
	f.Fuzz(func(t *testing.T, file []byte) {
		if _, err := readAll(file); err == nil {
			t.Error("reading ended without a reason")
		}
	})
}
