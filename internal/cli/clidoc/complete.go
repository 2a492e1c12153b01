package clidoc

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// Complete lists what may stand for the last of the words, one to a line, each with a tab and its
// help. It lists nothing where a file name or a number is due.
func Complete(app *kong.Application, words []string) string {
	if len(words) == 0 {
		words = []string{""}
	}
	begun, before := words[len(words)-1], words[:len(words)-1]
	command := app.Node
	var valued *kong.Flag // the flag whose value comes next
	for _, word := range before {
		if valued != nil {
			if word != "=" { // bash splits --flag=value in three
				valued = nil
			}
			continue
		}
		valued = flagTakingValue(command, word)
		if i := slices.IndexFunc(command.Children, func(child *kong.Node) bool { return child.Name == word }); i >= 0 {
			command = command.Children[i]
		}
	}

	var b strings.Builder
	offer := func(word, help string) {
		if strings.HasPrefix(word, begun) {
			fmt.Fprintf(&b, "%s\t%s\n", word, help)
		}
	}
	switch {
	case valued != nil:
		for _, choice := range choices(valued) {
			offer(choice, "")
		}
	case strings.HasPrefix(begun, "-"):
		for _, flag := range flagsOf(command) {
			offer("--"+flag.Name, flag.Help)
		}
	default:
		for _, child := range command.Children {
			if !child.Hidden {
				offer(child.Name, child.Help)
			}
		}
	}
	return b.String()
}

func flagTakingValue(command *kong.Node, word string) *kong.Flag {
	for _, flag := range flagsOf(command) {
		if !flag.IsBool() && (word == "--"+flag.Name || word == "-"+string(flag.Short)) {
			return flag
		}
	}
	return nil
}

var (
	helpList   = regexp.MustCompile(`^[a-z][\w-]*((, or |, | or )[\w-]+)* or [\w-]+`)
	separators = strings.NewReplacer(" or ", " ", ",", "")
)

// choices returns a flag's values: its enumeration, or the list that its help begins with, as in
// "fast, balanced or accurate".
func choices(flag *kong.Flag) []string {
	if flag.Enum != "" {
		return slices.DeleteFunc(flag.EnumSlice(), func(name string) bool { return name == "" })
	}
	return strings.Fields(separators.Replace(helpList.FindString(flag.Help)))
}
