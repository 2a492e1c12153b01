package capture

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/saddle-vision/saddle/internal/system/child"
)

// rawReader reads frames that follow each other with no header.
type rawReader struct {
	layout
	read  func() ([]byte, error)
	close func()
}

func (r *rawReader) Read() (Picture, error) {
	raw, err := r.read()
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return Picture{}, fmt.Errorf("the data ends within a frame of %d bytes; check the width, height, format and stride", r.size())
	} else if err != nil {
		return Picture{}, err
	}
	return r.picture(raw), nil
}

func (r *rawReader) Close() error {
	r.close()
	return nil
}

func framesOf(r io.Reader, size int) func() ([]byte, error) {
	raw := make([]byte, size)
	return func() ([]byte, error) {
		_, err := io.ReadFull(r, raw)
		return raw, err
	}
}

func (o Options) rawFileSource(path string, size int64) (Source, error) {
	l, err := o.layout()
	if err != nil {
		return Source{}, err
	}
	if size%int64(l.size()) != 0 {
		return Source{}, fmt.Errorf("its %d bytes are not a whole number of frames of %d; check the width, height, format and stride", size, l.size())
	}
	return Source{Open: func(context.Context) (Reader, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		return &rawReader{l, framesOf(file, l.size()), func() { file.Close() }}, nil
	}}, nil
}

// commandSource reads the standard output of a shell command, which is run again when it fails.
func (o Options) commandSource(command string) (Source, error) {
	l, err := o.layout()
	return Source{Live: true, Open: func(ctx context.Context) (Reader, error) {
		// On standard input the command stays out of the shell's arguments.
		process, err := child.Start(ctx, []string{"/bin/sh"}, []byte(script(command)), 1)
		if err != nil {
			return nil, err
		}
		frames := framesOf(process.Output, l.size())
		read := func() ([]byte, error) {
			raw, err := frames()
			if err != nil && ctx.Err() == nil {
				if exit := process.Exit(); exit != nil {
					err = explain("the command "+exit.Error(), process, command)
				}
			}
			return raw, err
		}
		return &rawReader{l, read, process.Stop}, nil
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
