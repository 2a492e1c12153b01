// Package child runs a program that writes to a pipe and must never outlive its parent.
package child

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"time"
)

const (
	// patience bounds the wait for a child that is stuck in a driver and cannot even be killed.
	patience  = 2 * time.Second
	tailBytes = 2048
	tailLines = 3
)

// Process is a running child.
type Process struct {
	// Output is the pipe from the child. Reads fail once the context has ended.
	Output *os.File
	// Input is the pipe to the child, for a conversation. Start must then be given no input.
	Input io.Writer

	kill   context.CancelFunc
	exited chan struct{}
	state  *os.ProcessState
	said   tail
}

// Start runs a program until ctx ends or Stop is called. The program writes to the descriptor
// output, 1 or 3. Its standard input carries input and then stays open for as long as the parent
// wants it to live. After an output of 3, further files become its descriptors from 4 on.
func Start(ctx context.Context, args []string, input []byte, output int, files ...*os.File) (*Process, error) {
	ours, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	Widen(ours)
	ctx, kill := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { ours.Close() })
	p := &Process{Output: ours, kill: kill, exited: make(chan struct{}), said: tail{paused: make(chan struct{}, 1)}}

	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = theirs, &p.said, patience/4
	if output != 1 {
		cmd.Stdout, cmd.ExtraFiles = &p.said, append([]*os.File{theirs}, files...)
	}
	bind(cmd)
	stdin, err := cmd.StdinPipe()
	if err == nil {
		p.Input = stdin
		started := make(chan error)
		go p.run(cmd, started)
		err = <-started
	}
	if err != nil {
		kill()
		return nil, err
	}
	if len(input) > 0 {
		go stdin.Write(input) //nolint:errcheck // a child that has died shows in Output
	}
	return p, nil
}

func (p *Process) run(cmd *exec.Cmd, started chan<- error) {
	// The kernel kills the child when the thread that started it ends, so keep that thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := cmd.Start()
	started <- err
	if err == nil {
		_ = cmd.Wait()   // the state says it all
		_ = cmd.Cancel() // for the child's own children
		p.state = cmd.ProcessState
		close(p.exited)
	}
}

// Stop kills the child and waits for it to go.
func (p *Process) Stop() {
	p.kill()
	p.Output.Close()
	p.wait()
}

func (p *Process) wait() bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(patience):
		return false
	}
}

// Exit waits for a child whose output has ended, and returns nil if it succeeded.
func (p *Process) Exit() error {
	switch {
	case !p.wait():
		return fmt.Errorf("closed its output but did not exit within %v", patience)
	case !p.state.Success():
		return fmt.Errorf("ended with %v", p.state)
	}
	return nil
}

// LastWords returns the last few whole lines that the child printed.
func (p *Process) LastWords() []string {
	p.said.Lock()
	defer p.said.Unlock()
	lines := strings.FieldsFunc(string(p.said.text), func(r rune) bool { return r == '\n' || r == '\r' || r == 0 })
	if len(p.said.text) == tailBytes && len(lines) > 0 {
		lines = lines[1:]
	}
	return lines[max(0, len(lines)-tailLines):]
}

// Remarks is LastWords for a child that lives on, and prints a zero byte when it has had its say. It
// waits for that byte, and then forgets what it returns.
func (p *Process) Remarks() []string {
	select {
	case <-p.said.paused:
	case <-p.exited:
	case <-time.After(patience):
	}
	lines := p.LastWords()
	p.said.Lock()
	defer p.said.Unlock()
	p.said.text = p.said.text[:0]
	return lines
}

// tail keeps the end of what is written to it.
type tail struct {
	sync.Mutex
	text   []byte
	paused chan struct{} // signals a zero byte
}

func (t *tail) Write(b []byte) (int, error) {
	t.Lock()
	defer t.Unlock()
	t.text = append(t.text, b...)
	t.text = t.text[:copy(t.text, t.text[max(0, len(t.text)-tailBytes):])]
	if bytes.IndexByte(b, 0) >= 0 {
		select {
		case t.paused <- struct{}{}:
		default:
		}
	}
	return len(b), nil
}
