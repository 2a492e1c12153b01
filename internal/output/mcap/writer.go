package mcap

import (
	"errors"
	"hash/crc32"
	"maps"
	"slices"
)

// File is what a Writer needs of an *os.File.
type File interface {
	WriteAt(data []byte, offset int64) (int, error)
	Truncate(size int64) error
}

// Message is one message of a Chunk.
type Message struct {
	Channel Channel
	Data    []byte
}

// Chunk is a set of messages of one moment, each on a channel of its own.
type Chunk struct {
	Time     uint64 // nanoseconds since 1970
	Sequence uint32
	Messages []Message
}

// ErrFull says that a chunk would take the finished file beyond its limit.
var ErrFull = errors.New("the file is full")

// Writer writes an indexed file with the ros2 profile. Each chunk goes to the file at once, so a
// file that was never finished holds them all, and lacks only its index.
type Writer struct {
	file          File
	size, limit   int64
	out, messages records
	offsets       []int // of each message in its chunk

	schemas, channels, chunkIndexes records // for the summary
	counts                          map[uint16]uint64
	chunks                          uint32
	first, last                     uint64
}

// NewWriter starts an empty file that will never be larger than limit bytes.
func NewWriter(file File, limit int64) *Writer {
	return &Writer{file: file, limit: limit, counts: map[uint16]uint64{}}
}

// Write adds a chunk. After an error the file is as it was, and the writer can go on.
func (w *Writer) Write(chunk Chunk) error {
	before := *w
	w.out = w.out[:0]
	if w.size == 0 {
		w.out = append(w.out, magic...).add(opHeader, func(r records) records { return r.str("ros2").str("saddle") })
	}
	for _, m := range chunk.Messages {
		if w.counts[m.Channel.ID] == 0 {
			w.declare(m.Channel)
		}
	}
	w.out = append(append(w.out, w.schemas[len(before.schemas):]...), w.channels[len(before.channels):]...)
	w.appendChunk(chunk)
	if err := w.flush(w.summaryBound()); err != nil {
		w.schemas, w.channels, w.chunkIndexes = before.schemas, before.channels, before.chunkIndexes
		return err
	}
	for _, m := range chunk.Messages {
		w.counts[m.Channel.ID]++
	}
	if w.chunks++; w.chunks == 1 {
		w.first = chunk.Time
	}
	w.first, w.last = min(w.first, chunk.Time), max(w.last, chunk.Time)
	return nil
}

// declare gives the channel a schema record of its own number.
func (w *Writer) declare(c Channel) {
	w.schemas = w.schemas.add(opSchema, func(r records) records {
		return r.u16(c.ID).str(c.SchemaName).str("ros2msg").str(c.Schema)
	})
	w.channels = w.channels.add(opChannel, func(r records) records {
		metadata := records{}.str("offered_qos_profiles").str("") // rosbag2 then plays with its default
		return r.u16(c.ID).u16(c.ID).str(c.Topic).str("cdr").str(string(metadata))
	})
}

// appendChunk lays out the chunk, the index of its messages, and its entry for the summary.
func (w *Writer) appendChunk(chunk Chunk) {
	w.messages, w.offsets = w.messages[:0], w.offsets[:0]
	for _, m := range chunk.Messages {
		w.offsets = append(w.offsets, len(w.messages))
		w.messages = w.messages.add(opMessage, func(r records) records {
			return append(r.u16(m.Channel.ID).u32(chunk.Sequence).u64(chunk.Time).u64(chunk.Time), m.Data...)
		})
	}
	start, size := w.position(), len(w.messages)
	w.out = w.out.add(opChunk, func(r records) records {
		r = r.u64(chunk.Time).u64(chunk.Time).size(size).u32(crc32.ChecksumIEEE(w.messages)).str("")
		return append(r.size(size), w.messages...)
	})
	end := w.position()
	w.chunkIndexes = w.chunkIndexes.add(opChunkIndex, func(entry records) records {
		entry = entry.u64(chunk.Time).u64(chunk.Time).u64(start).u64(end - start).u32(uint32(10 * len(chunk.Messages)))
		for i, m := range chunk.Messages {
			entry = entry.u16(m.Channel.ID).u64(w.position())
			w.out = w.out.add(opMessageIndex, func(r records) records {
				return r.u16(m.Channel.ID).u32(16).u64(chunk.Time).size(w.offsets[i])
			})
		}
		return entry.u64(w.position() - end).str("").size(size).size(size)
	})
}

func (w *Writer) position() uint64 { return uint64(w.size) + uint64(len(w.out)) }

// summaryBound is at least what Finish will write: a channel's count is shorter than its record.
func (w *Writer) summaryBound() int {
	return len(w.schemas) + 2*len(w.channels) + len(w.chunkIndexes) + 256
}

func (w *Writer) flush(reserve int) error {
	if w.size+int64(len(w.out))+int64(reserve) > w.limit {
		return ErrFull
	}
	if _, err := w.file.WriteAt(w.out, w.size); err != nil {
		return errors.Join(err, w.file.Truncate(w.size))
	}
	w.size += int64(len(w.out))
	return nil
}

// Empty reports whether no chunk has been written.
func (w *Writer) Empty() bool { return w.chunks == 0 }

// Finish ends the file with its index, unless it is empty. It does not close it.
func (w *Writer) Finish() error {
	if w.Empty() {
		return nil
	}
	w.out = w.out[:0].add(opDataEnd, func(r records) records { return r.u32(0) })
	summary, checked := w.position(), len(w.out)
	var offsets records
	for _, group := range []records{w.schemas, w.channels, w.statistics(), w.chunkIndexes} {
		offsets = offsets.add(opSummaryOffset, func(r records) records { return append(r, group[0]).u64(w.position()).size(len(group)) })
		w.out = append(w.out, group...)
	}
	offsetsStart := w.position()
	w.out = append(append(w.out, offsets...), opFooter).u64(20).u64(summary).u64(offsetsStart)
	w.out = append(w.out.u32(crc32.ChecksumIEEE(w.out[checked:])), magic...)
	return w.flush(0)
}

func (w *Writer) statistics() records {
	var counts records
	var total uint64
	for _, id := range slices.Sorted(maps.Keys(w.counts)) {
		counts, total = counts.u16(id).u64(w.counts[id]), total+w.counts[id]
	}
	return records{}.add(opStatistics, func(r records) records {
		channels := len(w.counts)
		return r.u64(total).u16(uint16(channels)).u32(uint32(channels)).u32(0).u32(0).u32(w.chunks).u64(w.first).u64(w.last).str(string(counts))
	})
}
