package main

import (
	"encoding/json"
	"strings"
	"testing"
)

// outcome is what a user sees of one command line.
type outcome struct {
	args     []string
	status   int
	out, log string
}

func saddle(t *testing.T, args ...string) outcome {
	var out, log strings.Builder
	status := execute(t.Context(), args, &console{&out, &log})
	return outcome{args, status, out.String(), log.String()}
}

func (o outcome) ok(t *testing.T) outcome {
	t.Helper()
	if o.status != 0 {
		t.Fatalf("%q ended with status %d: %s", o.args, o.status, o.log)
	}
	return o
}

// fails expects an exit status, a message that holds the text, and no result.
func (o outcome) fails(t *testing.T, status int, text string) {
	t.Helper()
	if o.status != status || !strings.Contains(o.log, text) || o.out != "" {
		t.Errorf("%q gave status %d, %q and %q; want %d and %q", o.args, o.status, o.out, o.log, status, text)
	}
}

// json expects success, and one JSON object as the whole of the output.
func (o outcome) json(t *testing.T, result any) {
	t.Helper()
	if err := json.Unmarshal([]byte(o.ok(t).out), result); err != nil {
		t.Fatalf("%q printed %q: %v", o.args, o.out, err)
	}
}

func TestHelpAndWrongUsage(t *testing.T) {
	if help := saddle(t, "--help").ok(t); !strings.Contains(help.out, "demo") || help.log != "" {
		t.Errorf("got %+v", help)
	}
	for _, words := range [][]string{{"help", "calib", "show"}, {"calib", "show", "-h"}} {
		if help := saddle(t, words...).ok(t); !strings.Contains(help.out, "Usage: saddle calib show") {
			t.Errorf("got %+v", help)
		}
	}
	if got, want := saddle(t, "--version").ok(t).out, saddle(t, "version").out; got != want {
		t.Errorf("--version printed %q, want %q", got, want)
	}
	saddle(t).fails(t, 2, "Commands:")
	saddle(t, "dmeo").fails(t, 2, `"saddle --help"`)
	saddle(t, "calib", "show", "--colour").fails(t, 2, `"saddle calib show --help"`)
	saddle(t, "stereo", "a.png", "b.png").fails(t, 2, `"saddle stereo --help"`)
	saddle(t, "dmeo").fails(t, 2, `"demo"`)
	saddle(t, "demo", "--colour").fails(t, 2, "--colour")
}
