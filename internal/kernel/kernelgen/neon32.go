package main

import (
	"fmt"
	"go/token"
	"math"
	"strings"
)

// neon32 emits the vector instructions of ARMv7, which a Cortex-A8 has and every later core. Go's
// assembler has none of them, so lines in lower case are in ARM's own syntax, for llvm-mc to encode.
type neon32 struct {
	*code
	usesVFP bool // which takes q0 as scratch: VFP reaches only the lower half of the registers
}

// R11 is scratch, here and to Go's assembler. R10 belongs to Go. R14 is free, as every routine has a frame to save it in.
var neon32Scalars = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 14}

var neon32Binary = mnemonics{
	"+":       "vadd.i8 vadd.i8 vadd.i16 vadd.i16 vadd.i32 vadd.i32 vadd.f32",
	"-":       "vsub.i8 vsub.i8 vsub.i16 vsub.i16 vsub.i32 vsub.i32 vsub.f32",
	"*":       "- - vmul.i16 vmul.i16 vmul.i32 vmul.i32 vmul.f32",
	"min":     "vmin.u8 vmin.s8 vmin.u16 vmin.s16 vmin.u32 vmin.s32 vmin.f32",
	"max":     "vmax.u8 vmax.s8 vmax.u16 vmax.s16 vmax.u32 vmax.s32 vmax.f32",
	"AddSat":  "vqadd.u8 - vqadd.u16 vqadd.s16",
	"SubSat":  "vqsub.u8 - vqsub.u16 vqsub.s16",
	"AbsDiff": "vabd.u8 vabd.s8 vabd.u16 vabd.s16",
	"Avg":     "vrhadd.u8 - vrhadd.u16",
	"MulQ15":  "- - - vqrdmulh.s16",
	"==":      "vceq.i8 vceq.i8 vceq.i16 vceq.i16 vceq.i32 vceq.i32 vceq.f32",
	">":       "vcgt.u8 vcgt.s8 vcgt.u16 vcgt.s16 vcgt.u32 vcgt.s32 vcgt.f32",
	"shift":   "vshl.u8 vshl.s8 vshl.u16 vshl.s16 vshl.u32 vshl.s32",
}

var neon32Unary = mnemonics{
	"Abs":      "- vabs.s8 - vabs.s16 - vabs.s32 vabs.f32",
	"truncate": "- - - - - - vcvt.s32.f32",
	"float":    "- - - - - vcvt.f32.s32",
}

var neon32Logic = map[string]string{"&": "vand", "|": "vorr", "^": "veor", "&^": "vbic"}

// typed returns an integer kind as ARMv7's mnemonics end in it.
func typed(k kind) string {
	return fmt.Sprint(map[bool]string{false: "u", true: "s"}[k.signed()], k.bits())
}

// With only 16 registers, a value takes one. The small cores work on half of it at a time, which hides their latencies.
func (t *neon32) traits() traits {
	vectors := 16
	if t.usesVFP {
		vectors--
	}
	return traits{name: "NEON", word: 4, bytes: 16, interleave: 1, registers: [2]int{len(neon32Scalars), vectors}}
}

func (t *neon32) argument(name string, offset, size int) *reg {
	load := map[int]string{1: "MOVBU", 2: "MOVHU", 4: "MOVW"}[size]
	return t.pure(scalar, fmt.Sprintf("%s %s+%d(FP), R{d}", load, name, offset))
}

func (t *neon32) scalarConstant(value int64) *reg {
	return t.pure(scalar, fmt.Sprintf("MOVW $%d, R{d}", int32(value)))
}

func (t *neon32) scalarOp(op string, a, b *reg) *reg {
	if replace, selects := map[string]string{"min": "GT", "max": "LT"}[op]; selects {
		return t.update("CMP R{1}, R{d}; MOVW."+replace+" R{1}, R{d}", a, b)
	}
	return t.pure(scalar, map[string]string{"+": "ADD", "-": "SUB", "*": "MUL"}[op]+" R{1}, R{0}, R{d}", a, b)
}

func (t *neon32) scalarImmediate(op string, a *reg, value int64) *reg {
	switch {
	case op == "+", op == "&":
		return t.pure(scalar, fmt.Sprintf("%s $%d, R{0}, R{d}", map[string]string{"+": "ADD", "&": "AND"}[op], int32(value)), a)
	case op == ">>" && value == 0:
		return a
	case op == ">>":
		return t.pure(scalar, fmt.Sprintf("MOVW R{0}->%d, R{d}", min(value, 31)), a)
	case value > 0 && value&(value-1) == 0:
		return t.pure(scalar, fmt.Sprintf("MOVW R{0}<<%d, R{d}", math.Ilogb(float64(value))), a)
	}
	return t.scalarOp(op, a, t.scalarConstant(value))
}

func (t *neon32) branch(condition token.Token, a, b *reg, label string) {
	t.effect("CMP R{1}, R{0}; "+armJumps[condition]+" "+label, a, b)
}

func (t *neon32) broadcast(k kind, value *reg) *reg {
	return t.pure(vector, fmt.Sprintf("vdup.%d {d}, r{0}", k.bits()), value)
}

func (t *neon32) constant(bytes []byte) *reg {
	return t.pure(vector, "MOVW $"+t.table(bytes)+"(SB), R11; vld1.8 { {dl}, {dh} }, [r11]")
}

func (t *neon32) unary(op string, k kind, a *reg) *reg {
	switch name, found := neon32Unary.find(op, k); {
	case found:
		return t.pure(vector, name+" {d}, {0}", a)
	case op == "Sqrt":
		t.usesVFP = true
		return t.pure(vector, "vmov q0, {0}; vsqrt.f32 s0, s0; vsqrt.f32 s1, s1; vsqrt.f32 s2, s2; vsqrt.f32 s3, s3; vmov {d}, q0", a)
	case op == "Round":
		return t.unary("truncate", f32, t.rounded(a))
	}
	return nil
}

// rounded pushes a float's fraction out, by adding 2²³ of its sign and taking that away again. A larger float has none.
func (t *neon32) rounded(a *reg) *reg {
	push := splat(t, f32, math.Float32bits(1<<23))
	push = t.binary("&", u32, push, t.pure(vector, "vacgt.f32 {d}, {0}, {1}", push, a))
	push = t.blend(splat(t, u32, 1<<31), false, a, push)
	return t.binary("-", f32, t.binary("+", f32, a, push), push)
}

func (t *neon32) binary(op string, k kind, a, b *reg) *reg {
	name, found := neon32Binary.find(op, k)
	switch {
	case op == "/" && k == f32:
		// NEON only estimates reciprocals. VFP divides exactly, one lane at a time.
		const half = "vmov d0, {0#}; vmov d1, {1#}; vdiv.f32 s0, s0, s2; vdiv.f32 s1, s1, s3; vmov {d#}, d0"
		t.usesVFP = true
		return t.pure(vector, strings.ReplaceAll(half, "#", "l")+"; "+strings.ReplaceAll(half, "#", "h"), a, b)
	case neon32Logic[op] != "":
		name = neon32Logic[op]
	case !found:
		return nil
	}
	return t.pure(vector, name+" {d}, {0}, {1}", a, b)
}

func (t *neon32) shift(op string, k kind, a *reg, count int) *reg {
	return t.pure(vector, fmt.Sprintf("%s.%s {d}, {0}, #%d", map[string]string{"<<": "vshl", ">>": "vshr"}[op], typed(k), count), a)
}

func (t *neon32) shiftBy(op string, k kind, a, count *reg) *reg {
	if count.class == scalar {
		count = t.broadcast(k, count)
	}
	if op == ">>" {
		count = t.pure(vector, fmt.Sprintf("vneg.s%d {d}, {0}", k.bits()), count)
	}
	return t.binary("shift", k, a, count)
}

// multiplyAdd rounds the product, as Go does on this architecture.
func (t *neon32) multiplyAdd(op string, sum, a, b *reg) *reg {
	return t.update(map[string]string{"+": "vmla", "-": "vmls"}[op]+".f32 {d}, {1}, {2}", sum, a, b)
}

func (t *neon32) compare(op string, k kind, a, b *reg) (*reg, bool) {
	return t.binary(op, k, a, b), false
}

func (t *neon32) blend(mask *reg, inverted bool, then, otherwise *reg) *reg {
	return t.update(map[bool]string{false: "vbit", true: "vbif"}[inverted]+" {d}, {1}, {2}", otherwise, then, mask)
}

func (t *neon32) widen(from kind, a *reg, half int) *reg {
	return t.pure(vector, fmt.Sprintf("vmovl.%s {d}, {0%c}", typed(from), "lh"[half]), a)
}

// byHalves emits code that fills its result's lower half from a before it reads b.
func (t *neon32) byHalves(text string, a, b *reg) *reg {
	in := &instr{text: text, src: []*reg{a, b}, early: true}
	return t.place(t.home(in.src), vector, "", in)
}

// unzip narrows pairs of elements, as vuzp would overwrite both of its operands.
func (t *neon32) unzip(k kind, a, b *reg, odd int) *reg {
	narrow := func(operands string) string {
		if odd == 1 {
			return fmt.Sprintf("vshrn.i%d %s, #%d", 2*k.bits(), operands, k.bits())
		}
		return fmt.Sprintf("vmovn.i%d %s", 2*k.bits(), operands)
	}
	if b == nil {
		return t.pure(vector, narrow("{dl}, {0}"), a)
	}
	return t.byHalves(narrow("{dl}, {0}")+"; "+narrow("{dh}, {1}"), a, b)
}

func (t *neon32) zip(k kind, a, b *reg, half int) *reg {
	return t.byHalves(fmt.Sprintf("vmov {dl}, {0%c}; vmov {dh}, {1%[1]c}; vzip.%d {dl}, {dh}", "lh"[half], k.bits()), a, b)
}

// access completes a load or store, whose only addressing mode is a plain register. That is operand 0.
func (t *neon32) access(text string, at address) (string, *reg) {
	pointer := at.base
	if at.index != nil {
		pointer = t.pure(scalar, fmt.Sprintf("ADD R{1}<<%d, R{0}, R{d}", at.size/2), at.base, at.index)
	}
	if at.offset == 0 {
		return text + ", [r{0}]", pointer
	}
	return fmt.Sprintf("ADD $%d, R{0}, R11; %s, [r11]", at.offset, text), pointer
}

func (t *neon32) loadWith(text string, at address) *reg {
	text, pointer := t.access(text, at)
	return t.read(at.version, &instr{text: text, src: []*reg{pointer}})
}

func (t *neon32) load(at address, bytes int) *reg {
	return t.loadWith(map[int]string{4: "vld1.32 { {dl}[] }", 8: "vld1.8 { {dl} }", 16: "vld1.8 { {dl}, {dh} }"}[bytes], at)
}

func (t *neon32) loadWide(address, kind, kind) *reg { return nil }

func (t *neon32) loadRepeated(at address, bytes int) *reg {
	return t.loadWith(fmt.Sprintf("vld1.%d { {dl}[], {dh}[] }", 8*bytes), at)
}

func (t *neon32) gather(at address, indices *reg) *reg {
	var steps []string
	for i := range 4 {
		steps = append(steps, fmt.Sprintf("vmov.32 r11, {1%c}[%d]; ADD R11<<%d, R{0}, R11; vld1.32 { {d%[1]c}[%[2]d] }, [r11]", "lh"[i/2], i%2, at.size/2))
	}
	return t.read(at.version, &instr{text: strings.Join(steps, "; "), src: []*reg{at.base, indices}, early: true})
}

func (t *neon32) store(at address, value *reg, bytes int) {
	text, pointer := t.access(map[int]string{4: "vst1.32 { {1l}[0] }", 8: "vst1.8 { {1l} }", 16: "vst1.8 { {1l}, {1h} }"}[bytes], at)
	t.effect(text, pointer, value)
}

// The link register lies at the bottom of a frame.
const neon32FrameStart = 4

func (t *neon32) stack(class class, offset int) (load, store, direct string) {
	offset += neon32FrameStart
	if class == scalar {
		return fmt.Sprintf("MOVW %d(R13), R{d}", offset), fmt.Sprintf("MOVW R{0}, %d(R13)", offset), ""
	}
	slot := fmt.Sprintf("ADD $%d, R13, R11; ", offset)
	return slot + "vld1.8 { {dl}, {dh} }, [r11]", slot + "vst1.8 { {0l}, {0h} }, [r11]", ""
}

// operand knows the views l and h, for a vector's lower and higher half. It counts down, so that q0 is the last to be used.
func (t *neon32) operand(r *reg, view string) string {
	q := 15 - r.physical
	switch {
	case r.class == scalar:
		return fmt.Sprint(neon32Scalars[r.physical])
	case view == "":
		return fmt.Sprint("q", q)
	}
	return fmt.Sprint("d", 2*q+strings.Index("lh", view))
}

func (t *neon32) copying(class class) string {
	return [...]string{scalar: "MOVW R{0}, R{d}", vector: "vmov {d}, {0}"}[class]
}

func (t *neon32) frame(bytes int) (size int, prologue, epilogue string) {
	return max(bytes, 4), "", "RET"
}
