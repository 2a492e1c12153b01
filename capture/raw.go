package capture

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/system/child"
)

// rawPackets reads frames that follow each other with no header.
type rawPackets struct {
	layout layout
	fill   func(dst []byte) ([]byte, error)
	finish func()
}

func (r rawPackets) read(dst *packet) (err error) {
	dst.layout, dst.mode = r.layout, r.layout.name
	if dst.data, err = r.fill(dst.data); errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the data ends within a frame of %d bytes; check the width, height, format and stride", r.layout.size())
	}
	return err
}

func (r rawPackets) close() { r.finish() }

// readBytes reads n bytes into the memory of dst.
func readBytes(r io.Reader, dst []byte, n int) ([]byte, error) {
	dst = slices.Grow(dst[:0], n)[:n]
	_, err := io.ReadFull(r, dst)
	return dst, err
}

func (o Options) rawFileSource(path string, size int64) (Source, error) {
	l, err := o.rawLayout(path)
	if err != nil {
		return Source{}, err
	}
	if size%int64(l.size()) != 0 {
		return Source{}, fmt.Errorf("its %d bytes are not a whole number of frames of %d; check the width, height, format and stride", size, l.size())
	}
	return Source{open: func(context.Context, bool) (grabber, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		fill := func(dst []byte) ([]byte, error) { return readBytes(file, dst, l.size()) }
		return &packetGrabber{packets: rawPackets{l, fill, func() { file.Close() }}}, nil
	}}, nil
}

// rpicamVid finds the Raspberry Pi's camera program, under its present or its former name, at the start
// of a command.
var rpicamVid = regexp.MustCompile(`^\s*(\S*/)?(rpicam|libcamera)-vid(\s|$)`)

// withFlush adds the flag without which rpicam-vid keeps the end of each frame until the next.
func withFlush(command string) string {
	if name := rpicamVid.FindString(command); name != "" && !strings.Contains(command, "--flush") {
		return strings.TrimRight(name, " \t\n") + " --flush " + command[len(name):]
	}
	return command
}

// commandSource reads the standard output of a shell command, which is run again when it fails.
func (o Options) commandSource(command string) (Source, error) {
	l, err := o.rawLayout(command)
	return Source{Live: true, restarts: true, open: func(ctx context.Context, newest bool) (grabber, error) {
		ctx, stop := context.WithCancel(ctx)
		// On standard input the command stays out of the shell's arguments.
		process, err := child.Start(ctx, []string{"/bin/sh"}, []byte(script(withFlush(command))), 1)
		if err != nil {
			stop()
			return nil, err
		}
		fill := func(dst []byte) ([]byte, error) {
			dst, err := readBytes(process.Output, dst, l.size())
			if err != nil && ctx.Err() == nil {
				if exit := process.Exit(); exit != nil {
					err = explain("the command "+exit.Error(), process.LastWords(), command)
				}
			}
			return dst, err
		}
		return &packetGrabber{packets: newMailbox(ctx, stop, rawPackets{l, fill, process.Stop}, newest), summed: true}, nil
	}}, errors.Join(err, checkCommand(command))
}

// script runs a command, and kills it with all its children when standard input closes: that is,
// when the parent is gone, however it went.
func script(command string) string {
	quoted := "'" + strings.ReplaceAll(command, "'", `'\''`) + "'"
	return "exec 3<&0 </dev/null; (read -r _ <&3; kill -KILL -$$) >/dev/null 2>&1 & eval " + quoted + "; exit\n"
}

func checkCommand(command string) error {
	if strings.TrimSpace(command) == "" {
		return errors.New(`a command must follow "exec:"`)
	}
	return nil
}
