package mcap

import (
	"bytes"
	"encoding/binary"
	"io"
)

// Summary says what a file holds.
type Summary struct {
	First, Last uint64 // times of messages, in nanoseconds since 1970
	Counts      map[Stream]uint64
}

// Stream is a topic with the name of its schema.
type Stream struct{ Topic, SchemaName string }

// headBytes holds the fields that a summary needs of any record, with names as long as ROS allows.
const headBytes = 512

// footerBytes is the end of a finished file: the footer, with two offsets and a checksum, and the magic.
const footerBytes = recordPrefix + 8 + 8 + 4 + len(magic)

// indexStart returns where a finished file's summary section begins, or else its first record.
func indexStart(file io.ReaderAt, size int64) int64 {
	end := make([]byte, footerBytes)
	_, _ = file.ReadAt(end, max(size-int64(footerBytes), 0))
	start := binary.LittleEndian.Uint64(end[recordPrefix:])
	if end[0] != opFooter || !bytes.HasSuffix(end, []byte(magic)) || start == 0 || start > uint64(size) {
		return int64(len(magic))
	}
	return int64(start)
}

// Summarize describes a file of size bytes that a Writer wrote. Where there is no index it reads
// the head of each record, as far as the file is whole.
func Summarize(file io.ReaderAt, size int64) Summary {
	s := Summary{Counts: map[Stream]uint64{}}
	schemas, streams := map[uint64]string{}, map[uint64]Stream{}
	head := make([]byte, headBytes)
	for at := indexStart(file, size); ; {
		n, _ := file.ReadAt(head, at)
		if at += recordPrefix; n < recordPrefix || at > size {
			return s
		}
		length := binary.LittleEndian.Uint64(head[1:])
		if length > uint64(size-at) {
			return s
		}
		at += int64(length)
		switch content := (fields{data: head[recordPrefix:n]}); head[0] {
		case opSchema:
			id := content.number(2)
			schemas[id] = string(content.take(content.number(4)))
		case opChannel:
			id, schema := content.number(2), content.number(2)
			streams[id] = Stream{string(content.take(content.number(4))), schemas[schema]}
		case opMessageIndex: // a chunk has one message on each channel, and its time comes first
			stream, known := streams[content.number(2)]
			content.take(4)
			if time := content.number(8); known {
				s.Add(Summary{time, time, map[Stream]uint64{stream: 1}})
			}
		case opStatistics:
			content.take(8 + 2 + 4*4) // the counts of other things
			first, last := content.number(8), content.number(8)
			for counts := (fields{data: content.take(content.number(4))}); len(counts.data) > 0 && first <= last; {
				stream := streams[counts.number(2)]
				s.Add(Summary{first, last, map[Stream]uint64{stream: counts.number(8)}})
			}
			return s
		case opDataEnd, 0:
			return s
		}
	}
}

// Add counts another file's messages in.
func (s *Summary) Add(other Summary) {
	if len(s.Counts) == 0 {
		*s = Summary{other.First, other.Last, map[Stream]uint64{}}
	}
	for stream, count := range other.Counts {
		s.Counts[stream] += count
		s.First, s.Last = min(s.First, other.First), max(s.Last, other.Last)
	}
}

// Messages counts those of all topics.
func (s Summary) Messages() (total uint64) {
	for _, count := range s.Counts {
		total += count
	}
	return total
}
