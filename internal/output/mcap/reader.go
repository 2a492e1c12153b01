package mcap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

const maxRecordBytes = 1 << 30

var errDamaged = errors.New("the recording is damaged")

// Reader reads messages in the order they were written. It needs no index.
type Reader struct {
	source io.Reader
	record bytes.Buffer
	chunk  fields // the records left in the current chunk
	topics map[uint16]string
}

// NewReader starts at the beginning of a file.
func NewReader(source io.Reader) (*Reader, error) {
	start := make([]byte, len(magic))
	n, _ := io.ReadFull(source, start)
	if string(start[:n]) != magic[:n] {
		return nil, errors.New("not an MCAP file")
	}
	return &Reader{source: source, topics: map[uint16]string{}}, nil
}

// Next returns a message, valid until the next call. It returns io.EOF after the last one, which in
// a file that was cut off is the last of the last whole chunk.
func (r *Reader) Next() (topic string, data []byte, err error) {
	for {
		opcode, content, err := r.nextRecord()
		if err != nil {
			return "", nil, err
		}
		switch opcode {
		case opChannel:
			id := uint16(content.number(2))
			content.take(2)
			r.topics[id] = string(content.take(content.number(4)))
		case opChunk:
			if err := r.openChunk(&content); err != nil {
				return "", nil, err
			}
		case opMessage:
			topic := r.topics[uint16(content.number(2))]
			if content.take(messagePrefix - 2); !content.short {
				return topic, content.data, nil
			}
		case opDataEnd, opFooter, 0: // a power cut can leave zeros at the end of a file
			return "", nil, io.EOF
		}
		if content.short {
			return "", nil, errDamaged
		}
	}
}

func (r *Reader) nextRecord() (opcode uint64, content fields, err error) {
	if len(r.chunk.data) > 0 {
		opcode, content.data = r.chunk.number(1), r.chunk.take(r.chunk.number(8))
		if r.chunk.short {
			err = errDamaged
		}
		return opcode, content, err
	}
	prefix, err := r.read(recordPrefix)
	if err != nil {
		return 0, content, err
	}
	opcode, size := uint64(prefix[0]), binary.LittleEndian.Uint64(prefix[1:])
	if size > maxRecordBytes {
		return 0, content, errDamaged
	}
	content.data, err = r.read(int64(size))
	return opcode, content, err
}

// read claims memory only as data arrives, and gives io.EOF if there is too little.
func (r *Reader) read(size int64) ([]byte, error) {
	r.record.Reset()
	_, err := io.CopyN(&r.record, r.source, size)
	return r.record.Bytes(), err
}

func (r *Reader) openChunk(content *fields) error {
	content.take(3 * 8)
	checksum, compression := content.number(4), content.take(content.number(4))
	if len(compression) > 0 {
		return fmt.Errorf("the recording is compressed with %.20q; rewrite it without compression", compression)
	}
	r.chunk = fields{data: content.take(content.number(8))}
	if checksum != 0 && checksum != uint64(crc32.ChecksumIEEE(r.chunk.data)) {
		return errDamaged
	}
	return nil
}

// fields reads the content of a record.
type fields struct {
	data  []byte
	short bool // the data ended early, and reads gave nothing
}

func (f *fields) take(size uint64) []byte {
	if size > uint64(len(f.data)) {
		f.data, f.short = nil, true
		return nil
	}
	taken := f.data[:size]
	f.data = f.data[size:]
	return taken
}

func (f *fields) number(size uint64) (value uint64) {
	for i, b := range f.take(size) {
		value |= uint64(b) << (8 * i)
	}
	return value
}
