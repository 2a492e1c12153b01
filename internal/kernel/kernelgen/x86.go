package main

import (
	"cmp"
	"fmt"
	"go/token"
	"strings"
)

// x86 emits AVX2 or AVX-512 in Go's assembler syntax, where the last operand is the result.
type x86 struct {
	*code
	wide bool // AVX-512
}

// R15 points at the spilled registers, aligned so that none crosses a cache line.
var x86Scalars = strings.Fields("AX BX CX DX SI DI R8 R9 R10 R11 R12 R13 R14")

var x86Binary = mnemonics{
	"+":      "VPADDB VPADDB VPADDW VPADDW VPADDD VPADDD VADDPS",
	"-":      "VPSUBB VPSUBB VPSUBW VPSUBW VPSUBD VPSUBD VSUBPS",
	"*":      "- - VPMULLW VPMULLW VPMULLD VPMULLD VMULPS",
	"/":      "- - - - - - VDIVPS",
	"min":    "VPMINUB VPMINSB VPMINUW VPMINSW VPMINUD VPMINSD VMINPS",
	"max":    "VPMAXUB VPMAXSB VPMAXUW VPMAXSW VPMAXUD VPMAXSD VMAXPS",
	"AddSat": "VPADDUSB - VPADDUSW VPADDSW",
	"SubSat": "VPSUBUSB - VPSUBUSW VPSUBSW",
	"Avg":    "VPAVGB - VPAVGW",
	"MulQ15": "- - - VPMULHRSW",
}

var x86Unary = mnemonics{
	"Abs":      "- VPABSB - VPABSW - VPABSD",
	"Sqrt":     "- - - - - - VSQRTPS",
	"Round":    "- - - - - - VCVTPS2DQ",
	"truncate": "- - - - - - VCVTTPS2DQ",
	"float":    "- - - - - VCVTDQ2PS",
}

var x86Shifts = mnemonics{"<<": "- - VPSLLW VPSLLW VPSLLD VPSLLD", ">>": "- - VPSRLW VPSRAW VPSRLD VPSRAD"}

var x86Logic = map[string]string{"&": "VPAND", "|": "VPOR", "^": "VPXOR", "&^": "VPANDN"}

var x86Commutes = map[string]bool{
	"+": true, "*": true, "&": true, "|": true, "^": true, "min": true, "max": true, "AddSat": true, "Avg": true, "MulQ15": true,
}

func suffix(k kind) string { return string("BWD"[k.log2()]) }

func (t x86) traits() traits {
	if t.wide {
		return traits{name: "AVX512", word: 8, bytes: 64, interleave: 1, registers: [2]int{len(x86Scalars), 32}}
	}
	return traits{name: "AVX2", word: 8, bytes: 32, interleave: 1, registers: [2]int{len(x86Scalars), 16}}
}

func (t x86) either(avx2, avx512 string) string {
	if t.wide {
		return avx512
	}
	return avx2
}

func (t x86) argument(name string, offset, size int) *reg {
	load := map[int]string{1: "MOVBLZX", 2: "MOVWLZX", 4: "MOVL", 8: "MOVQ"}[size]
	return t.pure(scalar, fmt.Sprintf("%s %s+%d(FP), {d}", load, name, offset))
}

func (t x86) scalarConstant(value int64) *reg {
	return t.pure(scalar, fmt.Sprintf("MOVQ $%d, {d}", value))
}

func (t x86) scalarOp(op string, a, b *reg) *reg {
	if op == "+" {
		return t.pure(scalar, "LEAQ ({0})({1}*1), {d}", a, b)
	}
	return t.update(map[string]string{
		"-": "SUBQ {1m}, {d}", "*": "IMULQ {1m}, {d}",
		"min": "CMPQ {d}, {1m}; CMOVQGT {1m}, {d}", "max": "CMPQ {d}, {1m}; CMOVQLT {1m}, {d}",
	}[op], a, b)
}

func (t x86) scalarImmediate(op string, a *reg, value int64) *reg {
	switch op {
	case "+":
		return t.pure(scalar, fmt.Sprintf("LEAQ %d({0}), {d}", value), a)
	case "*":
		return t.pure(scalar, fmt.Sprintf("IMUL3Q $%d, {0m}, {d}", value), a)
	}
	return t.update(fmt.Sprintf("%s $%d, {d}", map[string]string{">>": "SARQ", "&": "ANDQ"}[op], value), a)
}

func (t x86) branch(condition token.Token, a, b *reg, label string) {
	jump := map[token.Token]string{token.LSS: "JLT", token.LEQ: "JLE", token.GTR: "JGT", token.GEQ: "JGE"}[condition]
	t.effect("CMPQ {0}, {1m}; "+jump+" "+label, a, b)
}

func (t x86) broadcast(k kind, value *reg) *reg {
	return t.pure(vector, "VMOVQ {0}, {dx}; VPBROADCAST"+suffix(k)+" {dx}, {d}", value)
}

func (t x86) constant(bytes []byte) *reg {
	return t.pure(vector, "VMOVUPS "+t.table(bytes)+"(SB), {d}")
}

func (t x86) unary(op string, k kind, a *reg) *reg {
	name, found := x86Unary.find(op, k)
	switch {
	case found:
	case op == "Abs":
		return t.binary("&", u32, a, splat(t, u32, 1<<31-1))
	default:
		return nil
	}
	return t.pure(vector, name+" {0m}, {d}", a)
}

func (t x86) binary(op string, k kind, a, b *reg) *reg {
	name, found := x86Binary.find(op, k)
	switch {
	case op == "AbsDiff" && k.signed():
		return t.unary("Abs", k, t.binary("-", k, a, b))
	case op == "AbsDiff":
		return t.binary("|", k, t.binary("SubSat", k, a, b), t.binary("SubSat", k, b, a))
	case x86Logic[op] != "":
		name = x86Logic[op] + t.either("", "D")
	case !found:
		return nil
	}
	// Only the second operand can come from memory, and the older value is the likelier to be spilled.
	if op == "&^" || x86Commutes[op] && a.block.depth < b.block.depth {
		a, b = b, a
	}
	in := &instr{text: name + " {1m}, {0}, {d}", src: []*reg{a, b}, commutes: x86Commutes[op]}
	return t.place(t.home(in.src), vector, "", in)
}

func (t x86) shift(op string, k kind, a *reg, count int) *reg {
	if name, found := x86Shifts.find(op, k); found {
		return t.pure(vector, fmt.Sprintf("%s $%d, {0}, {d}", name, count), a)
	}
	// Bytes shift as words, less the bits that crossed over.
	if op == "<<" {
		return t.binary("&", k, t.shift(op, u16, a, count), splat(t, u8, 255<<count))
	}
	shifted := t.binary("&", k, t.shift(op, u16, a, count), splat(t, u8, 255>>count))
	if k.signed() {
		sign := splat(t, u8, 128>>count)
		return t.binary("-", k, t.binary("^", k, shifted, sign), sign)
	}
	return shifted
}

func (t x86) shiftBy(op string, k kind, a, count *reg) *reg {
	name, found := x86Shifts.find(op, k)
	switch {
	case !found:
		return nil
	case count.class == vector:
		return t.pure(vector, name[:len(name)-1]+"VD {1m}, {0}, {d}", a, count)
	}
	return t.pure(vector, name+" {1x}, {0}, {d}", a, t.pure(vector, "VMOVQ {0}, {dx}", count))
}

func (t x86) multiplyAdd(op string, sum, a, b *reg) *reg {
	name := map[string]string{"+": "VFMADD", "-": "VFNMADD"}[op]
	if a.block.depth < b.block.depth {
		a, b = b, a
	}
	// Overwrite an operand that is not needed again on the next round.
	if sum.block.depth < a.block.depth {
		return t.update(name+"213PS {2m}, {1}, {d}", a, b, sum)
	}
	return t.update(name+"231PS {2m}, {1}, {d}", sum, a, b)
}

func (t x86) compare(op string, k kind, a, b *reg) (*reg, bool) {
	name := map[string]string{"==": "VPCMPEQ", ">": "VPCMPGT"}[op] + suffix(k)
	switch unsigned := op == ">" && !k.signed(); {
	case k == f32:
		name = map[string]string{"==": "VCMPPS $0,", ">": "VCMPPS $14,"}[op]
	case unsigned && t.wide:
		name = "VPCMPU" + suffix(k) + " $6,"
	case unsigned:
		notAbove, _ := t.compare("==", k, t.binary("min", k, a, b), a)
		return notAbove, true
	}
	return t.pure(vector, name+" {1m}, {0}, "+t.either("{d}", "K1; VPMOVM2"+suffix(k)+" K1, {d}"), a, b), false
}

func (t x86) blend(mask *reg, inverted bool, then, otherwise *reg) *reg {
	switch {
	case t.wide && inverted:
		return t.update("VPTERNLOGD $0xe2, {2m}, {1}, {d}", otherwise, mask, then)
	case t.wide:
		return t.update("VPTERNLOGD $0xb8, {2m}, {1}, {d}", otherwise, mask, then)
	case inverted:
		then, otherwise = otherwise, then
	}
	return t.pure(vector, "VPBLENDVB {2}, {1m}, {0}, {d}", otherwise, then, mask)
}

func extension(from, to kind) string {
	if from.signed() {
		return "VPMOVSX" + suffix(from) + suffix(to)
	}
	return "VPMOVZX" + suffix(from) + suffix(to)
}

func (t x86) widen(from kind, a *reg, half int) *reg {
	if half == 1 {
		a = t.pure(vector, t.either("VEXTRACTI128", "VEXTRACTI64X4")+" $1, {0}, {dh}", a)
	}
	return t.pure(vector, extension(from, from+2)+" {0h}, {d}", a)
}

// permute takes element pick(i) of a and b, laid end to end, for each lane i of an AVX-512 register.
func (t x86) permute(k kind, a, b *reg, pick func(i int) int) *reg {
	order := make([]byte, 64)
	for i := range 64 / k.size() {
		order[i*k.size()] = byte(pick(i))
	}
	return t.update("VPERMT2"+suffix(k)+" {2m}, {1}, {d}", a, t.constant(order), b)
}

func (t x86) unzip(k kind, a, b *reg, odd int) *reg {
	b = cmp.Or(b, a)
	if t.wide {
		return t.permute(k, a, b, func(i int) int { return 2*i + odd })
	}
	pack := []string{"VSHUFPS $0x88,", "VSHUFPS $0xdd,"}[odd]
	if k.size() < 4 {
		pair, bits := u16+2*kind(k.log2()), k.bits()
		isolate := func(r *reg) *reg {
			if odd == 1 {
				return t.shift(">>", pair, r, bits)
			}
			return t.binary("&", pair, r, splat(t, pair, 1<<bits-1))
		}
		pack, a, b = "VPACKUS"+suffix(pair)+suffix(k), isolate(a), isolate(b)
	}
	// AVX2 packs each 128-bit half on its own.
	return t.pure(vector, pack+" {1m}, {0}, {d}; VPERMQ $0xd8, {d}, {d}", a, b)
}

func (t x86) zip(k kind, a, b *reg, half int) *reg {
	if lanes := 64 / k.size(); t.wide {
		return t.permute(k, a, b, func(i int) int { return half*lanes/2 + i/2 + i%2*lanes })
	}
	widths := []string{"BW", "WD", "DQ"}[k.log2()]
	low, high := t.pure(vector, "VPUNPCKL"+widths+" {1m}, {0}, {d}", a, b), t.pure(vector, "VPUNPCKH"+widths+" {1m}, {0}, {d}", a, b)
	return t.pure(vector, fmt.Sprintf("VPERM2I128 $%#x, {1m}, {0}, {d}", 0x20+0x11*half), low, high)
}

func (at address) x86() (operand string, regs []*reg) {
	if at.index == nil {
		return fmt.Sprintf("%d({0})", at.offset), []*reg{at.base}
	}
	return fmt.Sprintf("%d({0})({1}*%d)", at.offset, at.size), []*reg{at.base, at.index}
}

func (t x86) loadWith(name string, at address, view string) *reg {
	operand, regs := at.x86()
	in := &instr{text: name + " " + operand + ", {d" + view + "}", src: regs}
	if name == "VMOVUPS" && (view == "" || !t.wide && view == "y") {
		in.operand = operand
	}
	return t.read(at.version, in)
}

func x86Transfer(bytes int) (name, view string) {
	if bytes == 8 {
		return "VMOVQ", "x"
	}
	return "VMOVUPS", map[int]string{16: "x", 32: "y"}[bytes]
}

func (t x86) load(at address, bytes int) *reg {
	name, view := x86Transfer(bytes)
	return t.loadWith(name, at, view)
}

func (t x86) loadWide(at address, from, to kind) *reg { return t.loadWith(extension(from, to), at, "") }

func (t x86) loadRepeated(at address, bytes int) *reg {
	return t.loadWith(map[int]string{
		1: "VPBROADCASTB", 2: "VPBROADCASTW", 4: "VPBROADCASTD",
	}[bytes], at, "")
}

func (t x86) gather(at address, indices *reg) *reg {
	// Clearing the result cuts its dependence on the register's last value.
	in := &instr{src: []*reg{at.base, indices}, early: true, text: fmt.Sprintf(t.either(
		"VPXOR {d}, {d}, {d}; VPCMPEQD {t}, {t}, {t}; VPGATHERDD {t}, ({0})({1}*%d), {d}",
		"VPXORD {d}, {d}, {d}; KXNORW K0, K0, K1; VPGATHERDD ({0})({1}*%d), K1, {d}"), at.size)}
	if !t.wide {
		in.temp = t.newReg(vector, t.block)
	}
	return t.read(at.version, in)
}

func (t x86) store(at address, value *reg, bytes int) {
	name, view := x86Transfer(bytes)
	operand, regs := at.x86()
	t.effect(fmt.Sprintf("%s {%d%s}, %s", name, len(regs), view, operand), append(regs, value)...)
}

func (t x86) stack(class class, offset int) (load, store, direct string) {
	name, direct := [...]string{scalar: "MOVQ", vector: "VMOVUPS"}[class], fmt.Sprintf("%d(R15)", offset)
	return name + " " + direct + ", {d}", name + " {0}, " + direct, direct
}

// operand knows the views x and y for 128 and 256 bits, h for the lower half, and m, which marks an
// operand that may be in memory.
func (t x86) operand(r *reg, view string) string {
	if r.class == scalar {
		return x86Scalars[r.physical]
	}
	full := t.either("Y", "Z")
	return fmt.Sprint(map[string]string{"": full, "m": full, "x": "X", "y": "Y", "h": t.either("X", "Y")}[view], r.physical)
}

func (t x86) copying(class class) string {
	return [...]string{scalar: "MOVQ {0}, {d}", vector: "VMOVAPS {0}, {d}"}[class]
}

func (t x86) frame(bytes int) (size int, prologue, epilogue string) {
	if bytes > 0 {
		size, prologue = bytes+64, "MOVQ SP, R15; ADDQ $63, R15; ANDQ $-64, R15"
	}
	return size, prologue, "VZEROUPPER; RET"
}
