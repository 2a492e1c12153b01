package calibfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// document is what every syntax is reduced to: keys with lists of words. Nested keys are joined,
// and letter case and punctuation do not count, so "LEFT.K" is "left: {k: ...}".
//
// Its getters remember the first fault and then return zeros, so that a reader checks once.
type document struct {
	path   string
	fields map[string]*field
	order  []*field // as in the file
	tables []table
	loose  bool      // it is one array, named by its file
	meant  []meaning // see meanings
	err    error
}

type field struct {
	path  string
	line  int      // 0 in a binary file
	keys  []string // its groups and its own
	name  string   // for messages, where it was respelled
	words []string
	rival *field // a later field of the same key
}

func (f *field) where() string {
	if f.line == 0 {
		return f.path
	}
	return fmt.Sprintf("%s, line %d", f.path, f.line)
}

func newDocument(path string) *document { return &document{path: path, fields: map[string]*field{}} }

func plain(key string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, key)
}

// add starts a field. The "data" of a matrix goes by the matrix's name.
func (d *document) add(keys []string, line int, words []string) *field {
	f := &field{path: d.path, line: line, keys: slices.Clone(keys), words: words}
	d.put(strings.TrimSuffix(plain(strings.Join(keys, "")), "data"), f)
	if len(d.order) < maxFields {
		d.order = append(d.order, f)
	}
	return f
}

func (d *document) put(key string, f *field) {
	if earlier := d.fields[key]; earlier != nil && len(earlier.words) > 0 {
		if earlier.rival == nil || slices.Equal(earlier.words, earlier.rival.words) {
			earlier.rival = f
		}
		return
	}
	d.fields[key] = f
}

func (d *document) has(key string) bool { return d.fields[plain(key)] != nil }

// first returns the first of the keys that is present, or else the first of all.
func (d *document) first(keys ...string) string {
	return keys[max(slices.IndexFunc(keys, d.has), 0)]
}

func (d *document) fail(key, format string, args ...any) {
	if d.err != nil {
		return
	}
	where := d.path
	if f := d.fields[plain(key)]; f != nil {
		where, key = f.where(), cmp.Or(f.name, key)
	}
	d.err = fmt.Errorf("%s: %s", where, strings.TrimSpace(key+" "+fmt.Sprintf(format, args...)))
}

func (d *document) words(key string) []string {
	f := d.fields[plain(key)]
	if f == nil {
		d.fail(key, "is missing; is the file complete?")
		return nil
	}
	if f.rival != nil && !slices.Equal(f.words, f.rival.words) {
		d.fail(key, "has another value in %s; keep one", f.rival.where())
	}
	return f.words
}

// name returns an optional word in plain form.
func (d *document) name(key string) string {
	if !d.has(key) {
		return ""
	}
	return plain(strings.Join(d.words(key), ""))
}

// numbers returns a list of one of the given lengths.
func (d *document) numbers(key string, counts ...int) []float64 {
	words := d.words(key)
	values := make([]float64, len(words))
	for i, word := range words {
		var ok bool
		if values[i], ok = parseNumber(word); !ok {
			d.fail(key, "holds %.40q, which is not a usable number", word)
		}
	}
	if !slices.Contains(counts, len(values)) {
		hint := "is the file complete?"
		if len(values) > slices.Max(counts) {
			hint = "write decimals with a point, not a comma"
		}
		d.fail(key, "has %d numbers, not %s; %s", len(values), strings.ReplaceAll(strings.Trim(fmt.Sprint(counts), "[]"), " ", " or "), hint)
	}
	if d.err != nil {
		return make([]float64, counts[0])
	}
	return values
}

func (d *document) number(key string) float64 { return d.numbers(key, 1)[0] }

// optional returns a number, or zero if its key is absent.
func (d *document) optional(key string) float64 {
	if !d.has(key) {
		return 0
	}
	return d.number(key)
}

// parseNumber refuses NaN, and magnitudes whose products could overflow.
func parseNumber(word string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.ReplaceAll(word, "\u2212", "-"), 64)
	return value, err == nil && math.Abs(value) < 1e12
}

func splitWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`[](),;"'`, r) })
}
