package worker

import (
	"bytes"
	"errors"
	"testing"
	"time"
)

func FuzzDecoder(f *testing.F) {
	var good bytes.Buffer
	if err := errors.Join(WriteText(&good, Mode, "MJPG"), Write(&good, Header{RGBA, 2, 1, time.Unix(5, 6)}, []byte("rgbaRGBA"))); err != nil {
		f.Fatal(err)
	}
	f.Add(good.Bytes())
	f.Add([]byte("SDL\x01\xff\xff\xff\x7f\xff\xff\xff\x7f12345678"))
	f.Add([]byte("[ WARN:0] a library printed this"))
	f.Fuzz(func(t *testing.T, input []byte) {
		var d Decoder
		var again bytes.Buffer
		for r := bytes.NewReader(input); ; {
			h, body, err := d.Read(r)
			if err != nil {
				break
			}
			if err := Write(&again, h, body); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.HasPrefix(input, again.Bytes()) || bytes.Equal(input, good.Bytes()) && again.Len() != len(input) {
			t.Errorf("%q was read as %q", input, again.Bytes())
		}
	})
}
