package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// interval is the life of a register. Instruction i reads at 2i and writes at 2i+1.
type interval struct {
	reg        *reg
	start, end int
	cost       float64 // of keeping it on the stack
}

// allocate gives every register a physical one and returns the bytes of stack that it took.
func allocate(c *code, t target) (instrs []*instr, frame int) {
	instrs = coalesce(foldLoads(c.flatten()))
	for {
		lives := intervals(instrs)
		victim := crowded(instrs, lives, t.traits().registers)
		if victim == nil {
			assign(instrs, lives, t.traits().registers)
			return instrs, frame
		}
		size := [...]int{scalar: t.traits().word, vector: t.traits().bytes}[victim.class]
		frame = (frame + size - 1) / size * size
		instrs = spill(c, t, instrs, victim, frame)
		frame += size
	}
}

// coalesce computes a loop-carried value in its own register where the old value is done with.
func coalesce(instrs []*instr) []*instr {
	writes := map[*reg]int{}
	for _, in := range instrs {
		writes[in.dst]++
	}
	for i, copying := range instrs {
		if copying.text != "" || writes[copying.dst] < 2 || writes[copying.src[0]] != 1 {
			continue
		}
		carried, value := copying.dst, copying.src[0]
		j := slices.IndexFunc(instrs, func(in *instr) bool { return in.dst == value })
		blocked := func(in *instr) bool { return in.depth != copying.depth || slices.Contains(in.src, carried) }
		closesLoop := slices.IndexFunc(instrs, func(in *instr) bool { return in.dst == carried }) < i
		if !closesLoop || instrs[j].depth != copying.depth || slices.ContainsFunc(instrs[j+1:i], blocked) ||
			instrs[j].early && slices.Contains(instrs[j].src[1:], carried) {
			continue
		}
		instrs[j].dst = carried
		for _, in := range instrs[j+1:] {
			replace(in.src, value, carried)
		}
	}
	return instrs
}

func replace(regs []*reg, old, with *reg) {
	for i, r := range regs {
		if r == old {
			regs[i] = with
		}
	}
}

// intervals returns the lives of all registers, by their start.
func intervals(instrs []*instr) []*interval {
	lives := map[*reg]*interval{}
	var loopStarts []int
	for i, in := range instrs {
		touch := func(r *reg, at int) {
			if r == nil {
				return
			}
			if lives[r] == nil {
				lives[r] = &interval{reg: r, start: at}
			}
			lives[r].end = max(lives[r].end, at)
			lives[r].cost += math.Pow(8, float64(in.depth))
		}
		if in.depth > len(loopStarts) {
			loopStarts = append(loopStarts, 2*i)
		}
		for j, r := range in.src {
			touch(r, 2*i)
			if in.early && j > 0 {
				touch(r, 2*i+1)
			}
		}
		touch(in.dst, 2*i+1)
		touch(in.temp, 2*i+1)
		if in.depth > 0 && (i+1 == len(instrs) || instrs[i+1].depth < in.depth) {
			// What a loop uses from before it is needed again on the next round.
			start := loopStarts[len(loopStarts)-1]
			loopStarts = loopStarts[:len(loopStarts)-1]
			for _, life := range lives {
				if life.start < start && life.end >= start {
					life.end = 2*i + 1
				}
			}
		}
	}
	return slices.SortedFunc(maps.Values(lives), func(a, b *interval) int {
		if a.start != b.start {
			return a.start - b.start
		}
		return a.reg.id - b.reg.id
	})
}

// crowded finds the first place that needs more registers than exist, and returns the one that is
// cheapest to keep on the stack.
func crowded(instrs []*instr, lives []*interval, registers [2]int) *reg {
	var active [2][]*interval
	for _, life := range lives {
		class := life.reg.class
		active[class] = append(slices.DeleteFunc(active[class], func(a *interval) bool { return a.end < life.start }), life)
		if len(active[class]) <= registers[class] {
			continue
		}
		here := instrs[life.start/2]
		var victim *reg
		least := math.Inf(1)
		for _, a := range active[class] {
			price := a.cost / float64(a.end-a.start+1)
			if price < least && !a.reg.reloaded && a.reg != here.dst && a.reg != here.temp {
				victim, least = a.reg, price
			}
		}
		return victim
	}
	return nil
}

// spill moves a register to the stack.
func spill(c *code, t target, instrs []*instr, victim *reg, offset int) []*instr {
	load, store, direct := t.stack(victim.class, offset)
	brief := func() *reg {
		r := c.newReg(victim.class, nil)
		r.reloaded = true
		return r
	}
	var out []*instr
	for _, in := range instrs {
		for i, r := range in.src {
			if hole := fmt.Sprintf("{%dm}", i); r == victim && strings.Contains(in.text, hole) {
				in.text, in.src[i] = strings.ReplaceAll(in.text, hole, direct), nil
			}
		}
		if slices.Contains(in.src, victim) {
			r := brief()
			replace(in.src, victim, r)
			out = append(out, &instr{text: load, dst: r, depth: in.depth})
		}
		out = append(out, in)
		if in.dst == victim {
			in.dst = brief()
			out = append(out, &instr{text: store, src: []*reg{in.dst}, depth: in.depth})
		}
	}
	return out
}

// assign cannot fail: intervals that are never too many at once can be coloured in order.
func assign(instrs []*instr, lives []*interval, registers [2]int) {
	freeFrom := [2][]int{make([]int, registers[scalar]), make([]int, registers[vector])}
	for _, life := range lives {
		free := freeFrom[life.reg.class]
		choice := slices.IndexFunc(free, func(from int) bool { return from <= life.start })
		if in := instrs[life.start/2]; in.tied && free[in.src[0].physical] <= life.start {
			choice = in.src[0].physical
		}
		life.reg.physical, free[choice] = choice, life.end+1
	}
}
