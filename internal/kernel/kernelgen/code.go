package main

import (
	"fmt"
	"slices"
	"strings"
)

type class int

const (
	scalar class = iota
	vector
)

// reg is a virtual register. All but loop-carried ones are written once.
type reg struct {
	id       int
	class    class
	block    *block // the innermost loop in which it changes
	physical int
	reloaded bool // lives for one instruction, so spilling it gains nothing
}

// instr is machine code with holes: {d} for dst, {t} for temp and {0}, {1}... for src. A letter after
// the name picks a view of the register; see target.operand. Semicolons separate instructions.
type instr struct {
	text      string
	dst, temp *reg
	src       []*reg
	early     bool   // dst is written while src[1:] is still needed
	tied      bool   // dst starts as a copy of src[0]
	commutes  bool   // src[0] and src[1] may change places
	operand   string // of a load: how another instruction may name the same memory
	loop      *block
	depth     int
}

// move has no text: it is the copy that a tied instruction starts with.
func move(dst, src *reg) *instr { return &instr{dst: dst, src: []*reg{src}, tied: true} }

// block is a loop's body, or at depth 0 the function's.
type block struct {
	parent *block
	depth  int
	instrs []*instr
	known  map[string]*reg
}

// code collects a kernel's instructions. It computes equal values once, in the outermost loop
// that has their operands.
type code struct {
	root, block *block
	regs        int
	tables      *[][]byte // constants in memory, shared by a file's kernels
}

func newCode(tables *[][]byte) *code {
	root := &block{known: map[string]*reg{}}
	return &code{root: root, block: root, tables: tables}
}

func (c *code) newReg(class class, in *block) *reg {
	c.regs++
	return &reg{id: c.regs, class: class, block: in, physical: -1}
}

// pure emits an instruction whose result depends on its operands alone.
func (c *code) pure(class class, text string, src ...*reg) *reg {
	return c.place(c.home(src), class, "", &instr{text: text, src: src})
}

// update emits a pure instruction that overwrites its first operand.
func (c *code) update(text string, src ...*reg) *reg {
	return c.place(c.home(src), src[0].class, "", &instr{text: text, src: src, tied: true, early: true})
}

// read emits a load. Version tells apart the contents that its memory has over time; 0 is for memory
// that never changes.
func (c *code) read(version int, in *instr) *reg {
	// An inner loop may run no times, and then its addresses may be invalid.
	if version == 0 && c.block.depth == 1 {
		return c.place(c.home(in.src), vector, "", in)
	}
	return c.place(c.block, vector, fmt.Sprint(version), in)
}

// effect emits an instruction that stays where it is.
func (c *code) effect(text string, src ...*reg) { c.add(&instr{text: text, src: src}) }

func (c *code) add(in *instr) { c.block.instrs = append(c.block.instrs, in) }

func (c *code) home(src []*reg) *block {
	home := c.root
	for _, r := range src {
		if r.block.depth > home.depth {
			home = r.block
		}
	}
	return home
}

func (c *code) place(home *block, class class, version string, in *instr) *reg {
	key := []string{version, in.text}
	for _, r := range in.src {
		key = append(key, fmt.Sprint(r.id))
	}
	name := strings.Join(key, " ")
	if home.known[name] == nil {
		in.dst = c.newReg(class, home)
		home.known[name] = in.dst
		home.instrs = append(home.instrs, in)
	}
	return home.known[name]
}

// enter opens a loop's body, and leave puts it into the enclosing block.
func (c *code) enter() {
	c.block = &block{parent: c.block, depth: c.block.depth + 1, known: map[string]*reg{}}
}

func (c *code) leave() {
	body := c.block
	c.block = body.parent
	c.add(&instr{loop: body})
}

// table returns the symbol of a constant in memory.
func (c *code) table(bytes []byte) string {
	i := slices.IndexFunc(*c.tables, func(t []byte) bool { return slices.Equal(t, bytes) })
	if i < 0 {
		i = len(*c.tables)
		*c.tables = append(*c.tables, bytes)
	}
	return tableName(i)
}

func tableName(i int) string { return fmt.Sprintf("table%d<>", i) }

// flatten lists the instructions in order, less those whose results nothing needs.
func (c *code) flatten() []*instr {
	var all []*instr
	var walk func(*block)
	walk = func(b *block) {
		for _, in := range b.instrs {
			if in.loop != nil {
				walk(in.loop)
				continue
			}
			in.depth = b.depth
			all = append(all, in)
		}
	}
	walk(c.root)

	needed := map[*reg]bool{nil: true}
	for count := 0; count != len(needed); {
		count = len(needed)
		for _, in := range slices.Backward(all) {
			if needed[in.dst] {
				for _, r := range in.src {
					needed[r] = true
				}
			}
		}
	}
	return slices.DeleteFunc(all, func(in *instr) bool { return !needed[in.dst] })
}
