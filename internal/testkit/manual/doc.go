// Package manual has only tests. They hold the README and the pages under docs to the code: links lead
// somewhere, and commands and examples run as they are typed.
package manual
