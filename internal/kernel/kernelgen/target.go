package main

import (
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// kind is a lane type.
type kind int

const (
	u8 kind = iota
	i8
	u16
	i16
	u32
	i32
	f32
)

var kindNames = []string{"uint8", "int8", "uint16", "int16", "uint32", "int32", "float32"}

func kindOf(t types.Type) (kind, bool) {
	i := slices.Index(kindNames, t.Underlying().String())
	return kind(i), i >= 0
}

func (k kind) String() string { return kindNames[k] }
func (k kind) log2() int      { return min(int(k)/2, 2) }
func (k kind) size() int      { return 1 << k.log2() }
func (k kind) bits() int      { return 8 * k.size() }
func (k kind) signed() bool   { return k%2 == 1 }

// mnemonics gives an operation's instruction for each kind in order, "-" where there is none.
type mnemonics map[string]string

func (m mnemonics) find(op string, k kind) (string, bool) {
	names := strings.Fields(m[op])
	if int(k) >= len(names) || names[k] == "-" {
		return "", false
	}
	return names[k], true
}

// address is base + index·size + offset, in bytes.
type address struct {
	base, index  *reg
	size, offset int
	version      int // see code.read
}

func (a address) plus(bytes int) address {
	a.offset += bytes
	return a
}

type traits struct {
	name       string // of the simd.Level
	word       int    // bytes of an int
	bytes      int    // of a vector register
	interleave int    // registers of independent work for each value of the unit type
	registers  [2]int // by class
}

// target emits one instruction set. Methods that return a register return nil for an operation that
// the set lacks.
type target interface {
	traits() traits

	argument(name string, offset, size int) *reg
	scalarConstant(value int64) *reg
	scalarOp(op string, a, b *reg) *reg
	scalarImmediate(op string, a *reg, value int64) *reg
	branch(condition token.Token, a, b *reg, label string)

	broadcast(k kind, value *reg) *reg
	constant(bytes []byte) *reg
	unary(op string, k kind, a *reg) *reg
	binary(op string, k kind, a, b *reg) *reg
	shift(op string, k kind, a *reg, count int) *reg
	shiftBy(op string, k kind, a, count *reg) *reg // count is a scalar, or for 32 bits a vector
	multiplyAdd(op string, sum, a, b *reg) *reg    // sum op a·b
	compare(op string, k kind, a, b *reg) (mask *reg, inverted bool)
	blend(mask *reg, inverted bool, then, otherwise *reg) *reg
	widen(from kind, a *reg, half int) *reg
	unzip(k kind, a, b *reg, odd int) *reg // without b, only the lower half counts
	zip(k kind, a, b *reg, half int) *reg

	load(at address, bytes int) *reg
	loadWide(at address, from, to kind) *reg
	loadRepeated(at address, bytes int) *reg
	gather(at address, indices *reg) *reg
	store(at address, value *reg, bytes int)

	// stack returns the code to load and store a spilled register, and its name as an operand.
	stack(class class, offset int) (load, store, direct string)
	operand(r *reg, view string) string
	copying(class class) string
	frame(bytes int) (size int, prologue, epilogue string)
}

// splat returns a vector with the given bits in each lane.
func splat(t target, k kind, bits uint32) *reg {
	for width := k.bits(); width < 32; width *= 2 {
		bits &= 1<<width - 1
		bits |= bits << width
	}
	return t.broadcast(u32, t.scalarConstant(int64(bits)))
}
