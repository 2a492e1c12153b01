package main

import (
	"cmp"
	"fmt"
	"go/token"
	"strings"
)

// neon emits the ARMv8.0 vector instructions that a Cortex-A53 has. Go's assembler lacks most of
// them, so lines in lower case are in ARM's own syntax, for llvm-mc to encode.
type neon struct{ *code }

// R16 is scratch. R17, R18 and those above R25 belong to the linker, the platform and Go.
var neonScalars = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25}

var neonBinary = mnemonics{
	"+":       "add add add add add add fadd",
	"-":       "sub sub sub sub sub sub fsub",
	"*":       "- - mul mul mul mul fmul",
	"/":       "- - - - - - fdiv",
	"min":     "umin smin umin smin umin smin fmin",
	"max":     "umax smax umax smax umax smax fmax",
	"AddSat":  "uqadd - uqadd sqadd",
	"SubSat":  "uqsub - uqsub sqsub",
	"AbsDiff": "uabd sabd uabd sabd",
	"Avg":     "urhadd - urhadd",
	"MulQ15":  "- - - sqrdmulh",
	"==":      "cmeq cmeq cmeq cmeq cmeq cmeq fcmeq",
	">":       "cmhi cmgt cmhi cmgt cmhi cmgt fcmgt",
	"shift":   "ushl sshl ushl sshl ushl sshl",
}

var neonUnary = mnemonics{
	"Abs":      "- abs - abs - abs fabs",
	"Sqrt":     "- - - - - - fsqrt",
	"Round":    "- - - - - - fcvtns",
	"truncate": "- - - - - - fcvtzs",
	"float":    "- - - - - scvtf",
}

var neonLogic = map[string]string{"&": "and", "|": "orr", "^": "eor", "&^": "bic"}

var armJumps = map[token.Token]string{token.LSS: "BLT", token.LEQ: "BLE", token.GTR: "BGT", token.GEQ: "BGE"}

// arranged puts a kind's arrangement in place of each ".T".
func arranged(k kind, text string) string {
	return strings.ReplaceAll(text, ".T", []string{".16b", ".8h", ".4s"}[k.log2()])
}

// Two registers a value hide the latencies of in-order cores, and leave as many values as AVX2 has.
func (t neon) traits() traits {
	return traits{name: "NEON", word: 8, bytes: 16, interleave: 2, registers: [2]int{len(neonScalars), 32}}
}

func (t neon) argument(name string, offset, size int) *reg {
	load := map[int]string{1: "MOVBU", 2: "MOVHU", 4: "MOVWU", 8: "MOVD"}[size]
	return t.pure(scalar, fmt.Sprintf("%s %s+%d(FP), R{d}", load, name, offset))
}

func (t neon) scalarConstant(value int64) *reg {
	return t.pure(scalar, fmt.Sprintf("MOVD $%d, R{d}", value))
}

func (t neon) scalarOp(op string, a, b *reg) *reg {
	return t.pure(scalar, map[string]string{
		"+": "add x{d}, x{0}, x{1}", "-": "sub x{d}, x{0}, x{1}", "*": "mul x{d}, x{0}, x{1}", "&": "and x{d}, x{0}, x{1}",
		"min": "cmp x{0}, x{1}; csel x{d}, x{0}, x{1}, lt", "max": "cmp x{0}, x{1}; csel x{d}, x{0}, x{1}, gt",
	}[op], a, b)
}

func (t neon) scalarImmediate(op string, a *reg, value int64) *reg {
	switch {
	case op == "+" && -4096 < value && value < 4096:
		return t.pure(scalar, fmt.Sprintf("add x{d}, x{0}, #%d", value), a)
	case op == ">>":
		return t.pure(scalar, fmt.Sprintf("asr x{d}, x{0}, #%d", value), a)
	case op == "*" && value == 2, op == "*" && value == 4:
		return t.pure(scalar, fmt.Sprintf("lsl x{d}, x{0}, #%d", value/2), a)
	}
	return t.scalarOp(op, a, t.scalarConstant(value))
}

func (t neon) branch(condition token.Token, a, b *reg, label string) {
	t.effect("cmp x{0}, x{1}; "+armJumps[condition]+" "+label, a, b)
}

func (t neon) broadcast(k kind, value *reg) *reg {
	return t.pure(vector, arranged(k, "dup v{d}.T, w{0}"), value)
}

func (t neon) constant(bytes []byte) *reg {
	return t.pure(vector, "MOVD $"+t.table(bytes)+"(SB), R16; ldr q{d}, [x16]")
}

func (t neon) unary(op string, k kind, a *reg) *reg {
	if name, found := neonUnary.find(op, k); found {
		return t.pure(vector, arranged(k, name+" v{d}.T, v{0}.T"), a)
	}
	return nil
}

func (t neon) threeOperands(name string, k kind, a, b *reg) *reg {
	return t.pure(vector, arranged(k, name+" v{d}.T, v{0}.T, v{1}.T"), a, b)
}

func (t neon) binary(op string, k kind, a, b *reg) *reg {
	switch name, found := neonBinary.find(op, k); {
	case found:
		return t.threeOperands(name, k, a, b)
	case neonLogic[op] != "":
		return t.threeOperands(neonLogic[op], u8, a, b)
	}
	return nil
}

func (t neon) shift(op string, k kind, a *reg, count int) *reg {
	name := "ushr"
	if op == "<<" {
		name = "shl"
	} else if k.signed() {
		name = "sshr"
	}
	return t.pure(vector, arranged(k, fmt.Sprintf("%s v{d}.T, v{0}.T, #%d", name, count)), a)
}

func (t neon) shiftBy(op string, k kind, a, count *reg) *reg {
	if count.class == scalar {
		count = t.broadcast(k, count)
	}
	if op == ">>" {
		count = t.pure(vector, arranged(k, "neg v{d}.T, v{0}.T"), count)
	}
	return t.binary("shift", k, a, count)
}

func (t neon) multiplyAdd(op string, sum, a, b *reg) *reg {
	return t.update(map[string]string{"+": "fmla", "-": "fmls"}[op]+" v{d}.4s, v{1}.4s, v{2}.4s", sum, a, b)
}

func (t neon) compare(op string, k kind, a, b *reg) (*reg, bool) { return t.binary(op, k, a, b), false }

func (t neon) blend(mask *reg, inverted bool, then, otherwise *reg) *reg {
	name := map[bool]string{false: "bit", true: "bif"}[inverted]
	return t.update(name+" v{d}.16b, v{1}.16b, v{2}.16b", otherwise, then, mask)
}

func (t neon) widen(from kind, a *reg, half int) *reg {
	shapes := [][]string{{" v{d}.8h, v{0}.8b", "2 v{d}.8h, v{0}.16b"}, {" v{d}.4s, v{0}.4h", "2 v{d}.4s, v{0}.8h"}}
	return t.pure(vector, map[bool]string{false: "uxtl", true: "sxtl"}[from.signed()]+shapes[from.log2()][half], a)
}

func (t neon) unzip(k kind, a, b *reg, odd int) *reg {
	return t.threeOperands(fmt.Sprint("uzp", odd+1), k, a, cmp.Or(b, a))
}

func (t neon) zip(k kind, a, b *reg, half int) *reg {
	return t.threeOperands(fmt.Sprint("zip", half+1), k, a, b)
}

// pointer adds an address's index to its base.
func (t neon) pointer(at address) *reg {
	if at.index == nil {
		return at.base
	}
	return t.pure(scalar, fmt.Sprintf("add x{d}, x{0}, x{1}, lsl #%d", at.size/2), at.base, at.index)
}

// reach returns an addressing mode, which has room for an index or a small offset but not both.
func (t neon) reach(at address) (operand string, regs []*reg) {
	switch {
	case at.index != nil && at.offset == 0 && at.size == 1:
		return "[x{0}, x{1}]", []*reg{at.base, at.index}
	case at.index != nil && at.offset == 0:
		return "[x{0}, x{1}]", []*reg{at.base, t.scalarImmediate("*", at.index, int64(at.size))}
	case at.offset < -256 || at.offset > 255:
		return "[x{0}]", []*reg{t.scalarImmediate("+", t.pointer(at), int64(at.offset))}
	}
	return fmt.Sprintf("[x{0}, #%d]", at.offset), []*reg{t.pointer(at)}
}

var neonViews = map[int]string{1: "b", 2: "h", 4: "s", 8: "d", 16: "q"}

func (t neon) load(at address, bytes int) *reg {
	operand, regs := t.reach(at)
	return t.read(at.version, &instr{text: "ldr " + neonViews[bytes] + "{d}, " + operand, src: regs})
}

func (t neon) loadWide(address, kind, kind) *reg { return nil }

func (t neon) loadRepeated(at address, bytes int) *reg {
	pointer := t.pointer(at)
	if at.offset != 0 {
		pointer = t.scalarImmediate("+", pointer, int64(at.offset))
	}
	lanes := map[int]kind{1: u8, 2: u16, 4: u32}[bytes]
	return t.read(at.version, &instr{text: arranged(lanes, "ld1r { v{d}.T }, [x{0}]"), src: []*reg{pointer}})
}

func (t neon) gather(at address, indices *reg) *reg {
	var steps []string
	for i := range 4 {
		steps = append(steps, fmt.Sprintf("mov w16, v{1}.s[%d]; add x16, x{0}, x16, lsl #%d; ld1 { v{d}.s }[%[1]d], [x16]", i, at.size/2))
	}
	return t.read(at.version, &instr{text: strings.Join(steps, "; "), src: []*reg{at.base, indices}, early: true})
}

func (t neon) store(at address, value *reg, bytes int) {
	operand, regs := t.reach(at)
	t.effect(fmt.Sprintf("str %s{%d}, %s", neonViews[bytes], len(regs), operand), append(regs, value)...)
}

// The link register lies at the bottom of a frame.
const neonFrameStart = 16

func (t neon) stack(class class, offset int) (load, store, direct string) {
	view, slot := [...]string{scalar: "x", vector: "q"}[class], fmt.Sprintf("[sp, #%d]", neonFrameStart+offset)
	return "ldr " + view + "{d}, " + slot, "str " + view + "{0}, " + slot, ""
}

func (t neon) operand(r *reg, _ string) string {
	if r.class == scalar {
		return fmt.Sprint(neonScalars[r.physical])
	}
	return fmt.Sprint(r.physical)
}

func (t neon) copying(class class) string {
	return [...]string{scalar: "mov x{d}, x{0}", vector: "mov v{d}.16b, v{0}.16b"}[class]
}

func (t neon) frame(bytes int) (size int, prologue, epilogue string) {
	if bytes > 0 {
		size = neonFrameStart + bytes
	}
	return size, "", "RET"
}
