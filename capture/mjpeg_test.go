package capture

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// jpegOf is flat, and as bright as its number.
func jpegOf(n int) []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, &image.Gray{Pix: bytes.Repeat([]byte{byte(n)}, 64), Stride: 8, Rect: image.Rect(0, 0, 8, 8)}, &jpeg.Options{Quality: 100})
	return file.Bytes()
}

func packetsIn(r io.Reader) *mjpegPackets {
	return &mjpegPackets{body: bufio.NewReader(r), closer: io.NopCloser(r)}
}

func TestMJPEGIsFoundHoweverItIsFramed(t *testing.T) {
	// A thumbnail in a header has markers of its own.
	picture := slices.Concat(jpegOf(9)[:2], []byte{0xff, 0xe1, 0, 6, 0xff, 0xd8, 0xff, 0xd9}, jpegOf(9)[2:])
	for _, part := range []string{
		"--b\r\nContent-Type: image/jpeg\r\nContent-Length: %[1]d\r\n\r\n%[2]s\r\n",
		"--b\ncontent-length:%[1]d\n\n%[2]s",
		"\r\n--myboundary\r\nContent-Type: image/jpeg\r\n\r\n%[2]s",
		"%[2]s",
	} {
		packets, p := packetsIn(strings.NewReader(strings.Repeat(fmt.Sprintf(part, len(picture), picture), 3))), new(packet)
		for i := range 3 {
			if err := packets.read(p); err != nil || !bytes.Equal(p.data, picture) {
				t.Fatalf("%q: picture %d has %d of %d bytes: %v", part, i, len(p.data), len(picture), err)
			}
		}
		if err := packets.read(p); !errors.Is(err, io.EOF) {
			t.Errorf("%q ends with %v", part, err)
		}
	}
}

func FuzzMJPEG(f *testing.F) {
	f.Add(fmt.Appendf(nil, "--b\r\nContent-Length: 9\r\nX-Timestamp: 1.5\r\n\r\n%s\r\n%[1]s", jpegOf(1)))
	f.Fuzz(func(t *testing.T, stream []byte) {
		g := packetGrabber{packets: packetsIn(bytes.NewReader(stream)), summed: true, jpeg: Options{Scale: 0.5}.newJPEGDecoder()}
		for range len(stream) + 1 {
			if _, err := g.grab(); err != nil {
				return
			}
			_, _ = g.retrieve(true)
		}
		t.Error("more pictures came than bytes")
	})
}

func FuzzAuthorization(f *testing.F) {
	f.Add(`Digest realm="a\"b", nonce=1, qop="auth", algorithm=MD5-sess`)
	f.Fuzz(func(t *testing.T, challenge string) {
		if answer := digest(challenge, "me", "hunter2", "/", "1"); strings.Contains(answer, "hunter2") && !strings.Contains(challenge, "hunter2") {
			t.Error(answer)
		}
	})
}

// The examples of RFC 7616, section 3.9.1.
func TestDigest(t *testing.T) {
	for algorithm, want := range map[string]string{"MD5": "8ca523f5e9506fed4657c9700eebdbec", "SHA-256": "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"} {
		challenge := `realm="http-auth@example.org", qop="auth, auth-int", algorithm=` + algorithm + `, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"`
		if got := digest(challenge, "Mufasa", "Circle of Life", "/dir/index.html", "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"); !strings.Contains(got, want) {
			t.Error(got)
		}
	}
}

// slowGrabber takes longer to decode a picture than the camera does to send one.
type slowGrabber struct {
	grabber
	delay time.Duration
}

func (g slowGrabber) retrieve(color bool) (shot, error) {
	time.Sleep(g.delay)
	return g.grabber.retrieve(color)
}

// playMJPEG takes picture n at n periods after its start, and sends it when late says.
func playMJPEG(t *testing.T, decoding time.Duration, stamped bool, late func(n int) time.Duration) (s *watched, taken func(*Frame) time.Time) {
	t.Helper()
	began := time.Now()
	open := func(ctx context.Context, newest bool) (grabber, error) {
		ctx, stop := context.WithCancel(ctx)
		r, w := io.Pipe()
		go func() {
			defer w.Close()
			for n := int(time.Since(began)/period) + 1; sleep(ctx, time.Until(began.Add(time.Duration(n)*period+late(n)))); n++ {
				if stamped {
					fmt.Fprintf(w, "X-Timestamp: %.6f\r\n", 1000+(time.Duration(n)*period).Seconds())
				}
				fmt.Fprintf(w, "\r\n%s", jpegOf(n))
			}
		}()
		packets := packetsIn(r)
		packets.closer = r
		return slowGrabber{&packetGrabber{packets: newMailbox(ctx, stop, packets, newest), summed: true, jpeg: new(jpegDecoder)}, decoding}, nil
	}
	source := Source{Live: true, open: open, Open: file(0).Open}
	return start(t, Options{Custom: []Source{source}}), func(f *Frame) time.Time { return began.Add(time.Duration(f.Left.Pix[0]) * period) }
}

func TestAgesAreHonest(t *testing.T) {
	onTime := func(int) time.Duration { return 0 }
	for name, c := range map[string]struct {
		decoding time.Duration
		stamped  bool
		late     func(n int) time.Duration
		oldest   time.Duration
	}{
		"slow decoding": {100 * time.Millisecond, false, onTime, 100*time.Millisecond + period},
		"a dam that breaks": {time.Millisecond, false, func(n int) time.Duration {
			if n < 30 || n > 60 {
				return 0
			}
			return time.Duration(60-n)*period + time.Duration(n-30)*time.Microsecond
		}, period},
		"a growing queue": {time.Millisecond, true, func(n int) time.Duration { return time.Duration(n) * period / 4 }, 2 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			s, taken := playMJPEG(t, c.decoding, c.stamped, c.late)
			for s.next().Left.Pix[0] < 200 {
				f := &s.frame
				if age := time.Since(taken(f)); age > c.oldest || f.Time.Sub(taken(f)).Abs() > period {
					t.Fatalf("%s: picture %d is %v old, and claims %v", name, f.Left.Pix[0], age, time.Since(f.Time))
				}
			}
		})
	}
}

func TestJPEGsOfEveryKindAgreeWithOpenCV(t *testing.T) {
	const size = 64 * 48
	out := python(t, nil, `
y, x = np.mgrid[:48, :64]
picture = np.dstack([3 * x, 250 - 4 * y, 2 * (x + y)]).astype(np.uint8)
for progressive in 0, 1:
    file = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_PROGRESSIVE, progressive])[1]
    out(np.pad(file.ravel(), (0, 9999 - file.size)))
color = cv2.imdecode(file, cv2.IMREAD_COLOR)
out(cv2.cvtColor(color, cv2.COLOR_BGR2RGBA))
out(cv2.resize(cv2.imdecode(file, cv2.IMREAD_GRAYSCALE), (16, 12), interpolation=cv2.INTER_AREA))`)
	for _, file := range [][]byte{out[:9999], out[9999 : 2*9999]} {
		decode := func(o Options) (f Frame) {
			picture, err := o.newJPEGDecoder().decode(file, o.Color)
			if s := newShaper(o); err != nil || s.shape(&f, picture, o.Color) != nil {
				t.Fatal(err)
			}
			return f
		}
		checkClose(t, "colour", decode(Options{Color: true}).Color.Pix, out[2*9999:][:4*size], 8)
		checkClose(t, "a quarter", decode(Options{Scale: 0.25}).Left.Pix, out[2*9999+4*size:], 1)
	}
}

func TestSourceThatHangsAfterItsFirstPictureIsReplacedSoon(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		openings := 0
		source := Source{Live: true, restarts: true, Open: func(ctx context.Context) (Reader, error) {
			openings++
			n := 0
			return readerFunc(func() (Picture, error) {
				if n++; openings == 1 && n > 1 {
					<-ctx.Done()
				}
				sleep(ctx, period)
				return Picture{Image: numbered(100*openings+n, 4)}, ctx.Err()
			}), nil
		}}
		s := start(t, Options{Custom: []Source{source}})
		if first := s.next().Time; s.next().Time.Sub(first) > 2*time.Second {
			t.Errorf("it took %v", s.frame.Time.Sub(first))
		}
	})
}
