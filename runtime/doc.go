// Package runtime is the daemon: it turns a source's frames into maps and hands them to the outputs.
//
// Capture, solving and each output run at the same time. One goroutine, the frame loop, takes a
// frame, computes its map and publishes it; it waits for no output, except that a file's frames wait
// for the outputs that write to disk. Between frames it re-plans, applies reloads and feeds systemd's
// watchdog, so the watchdog starves exactly when that loop is stuck.
package runtime
