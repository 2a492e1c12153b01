// Package soak runs the real saddle program and its worker on a camera that keeps failing. It holds
// only a test, which goes through each fault once, and a benchmark, which is the long run.
package soak
