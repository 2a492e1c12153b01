// Package golden has only tests. They hold the tasks, the solver and the readers of stored files to
// the inputs in the top-level testdata folder, and need nothing but Go.
package golden
