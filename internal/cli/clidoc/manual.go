// Package clidoc derives the man page and shell completions from the command line's own
// description, so that they cannot go out of date.
package clidoc

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

const closing = `.SH EXIT STATUS
0 for success, 1 for a failure, 2 for a wrong command line, 78 for a wrong config of the daemon.
.SH ENVIRONMENT
.TP
.B SADDLE_OPENCV
The path of the OpenCV worker, if it is neither beside saddle nor on the PATH.
.SH FILES
.TP
.I /etc/saddle/saddle.yaml
The config of saddle.service.
.TP
.I /etc/saddle/NAME.yaml
The config of saddle@NAME.service.
.TP
.I /usr/share/saddle/examples
Configs to start from.
.TP
.I /usr/share/doc/saddle
The full manual.
.TP
.I /var/lib/saddle
The services' working folder, for calibrations, models and recordings.
`

var roff = strings.NewReplacer(`\`, `\e`, "-", `\-`, "\n", " ", `"`, `\(dq`, "'", `\(aq`)

// text makes one line of roff that is not taken for a request.
func text(s string) string {
	var b strings.Builder
	for _, r := range roff.Replace(s) {
		if r < 0x80 {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, `\[u%04X]`, r)
		}
	}
	return `\&` + b.String()
}

// Manual returns the man page.
func Manual(app *kong.Application, version string) string {
	var b strings.Builder
	fmt.Fprintf(&b, ".TH %s 1 \"\" \"%s\"\n.nh\n.ad l\n", strings.ToUpper(app.Name), text(app.Name+" "+version))
	fmt.Fprintf(&b, ".SH NAME\n%s \\- %s\n", app.Name, roff.Replace(app.Help))
	fmt.Fprintf(&b, ".SH SYNOPSIS\n.B %s\n.I command\n[\\fIarguments\\fR] [\\fIflags\\fR]\n.SH COMMANDS\n", app.Name)
	for _, command := range app.Leaves(true) {
		fmt.Fprintf(&b, ".SS \"%s\"\n%s\n", text(app.Name+" "+command.Summary()), text(strings.TrimSpace(command.Help+" "+command.Detail)))
		item := func(name string, value *kong.Value) {
			help := value.Help
			if value.Default != "" {
				help += " Default: " + value.Default + "."
			}
			fmt.Fprintf(&b, ".TP\n.B \"%s\"\n%s\n", text(name), text(help))
		}
		for _, argument := range command.Positional {
			item(argument.Summary(), argument)
		}
		for _, flag := range flagsOf(command) {
			if flag != app.HelpFlag {
				item(flag.String(), flag.Value)
			}
		}
	}
	return b.String() + closing
}

func flagsOf(command *kong.Node) (flags []*kong.Flag) {
	for _, group := range command.AllFlags(true) {
		flags = append(flags, group...)
	}
	return flags
}
