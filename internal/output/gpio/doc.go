// Package gpio connects the daemon to a board's GPIO lines.
package gpio
