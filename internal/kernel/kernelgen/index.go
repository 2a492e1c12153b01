package main

import (
	"cmp"
	"maps"
	"slices"
)

// index is an int: a sum of scalar registers and a constant, plus stride for each lane after the
// first. Keeping the sum open lets neighbouring accesses share one register.
type index struct {
	terms    map[*reg]int64
	constant int64
	stride   int64
}

func indexOf(r *reg) *index { return &index{terms: map[*reg]int64{r: 1}} }

func (a *index) isConstant() bool { return len(a.terms) == 0 && a.stride == 0 }

// plus returns a + factor·b.
func (a *index) plus(factor int64, b *index) *index {
	sum := &index{map[*reg]int64{}, a.constant + factor*b.constant, a.stride + factor*b.stride}
	maps.Copy(sum.terms, a.terms)
	for r, times := range b.terms {
		if sum.terms[r] += factor * times; sum.terms[r] == 0 {
			delete(sum.terms, r)
		}
	}
	return sum
}

// sumTerms computes the first lane's value less the constant, or nil for none. Terms of outer loops
// come first, so that their sum is computed there.
func (c *compiler) sumTerms(a *index) (sum *reg) {
	byAge := func(r, s *reg) int { return cmp.Or(r.block.depth-s.block.depth, r.id-s.id) }
	for _, r := range slices.SortedFunc(maps.Keys(a.terms), byAge) {
		times, op := a.terms[r], "+"
		if times < 0 && sum != nil {
			times, op = -times, "-"
		}
		if times != 1 {
			r = c.scalarImmediate("*", r, times)
		}
		if sum != nil {
			r = c.scalarOp(op, sum, r)
		}
		sum = r
	}
	return sum
}

// firstLane computes the value that a has in the first lane.
func (c *compiler) firstLane(a *index) *reg {
	sum := c.sumTerms(a)
	switch {
	case sum == nil:
		return c.scalarConstant(a.constant)
	case a.constant != 0:
		return c.scalarImmediate("+", sum, a.constant)
	}
	return sum
}

// common computes an int that all lanes share.
func (c *compiler) common(a *index) *reg {
	if a.stride != 0 {
		c.fail("this int must not depend on x; convert it to int32")
	}
	return c.firstLane(a)
}

func (c *compiler) indexOp(op string, a, b *index) *index {
	zero := &index{}
	switch {
	case op == "+":
		return a.plus(1, b)
	case op == "-":
		return a.plus(-1, b)
	case op == "*" && a.isConstant():
		return zero.plus(a.constant, b)
	case op == "*" && b.isConstant():
		return zero.plus(b.constant, a)
	case op == "<<" && b.isConstant():
		return zero.plus(1<<b.constant, a)
	case a.isConstant() && b.isConstant():
		return &index{constant: c.foldIndex(op, a.constant, b.constant)}
	case op == "*" && len(a.terms) > 0 && a.constant != 0:
		return c.indexOp(op, &index{terms: a.terms, stride: a.stride}, b).plus(a.constant, b)
	case op == "*", op == "min", op == "max":
		return indexOf(c.scalarOp(op, c.common(a), c.common(b)))
	case (op == ">>" || op == "&") && b.isConstant():
		return indexOf(c.scalarImmediate(op, c.common(a), b.constant))
	}
	c.fail("%s is not supported on these ints", op)
	return nil
}

func (c *compiler) foldIndex(op string, a, b int64) int64 {
	switch {
	case op == "/" && b != 0:
		return a / b
	case op == "%" && b != 0:
		return a % b
	case op == ">>":
		return a >> b
	}
	result, known := map[string]int64{"&": a & b, "|": a | b, "^": a ^ b, "&^": a &^ b, "min": min(a, b), "max": max(a, b)}[op]
	if !known {
		c.fail("cannot compute %d %s %d", a, op, b)
	}
	return result
}

// spread turns an int into lane values.
func (c *compiler) spread(a *index, k kind) *lanes {
	if k == f32 {
		return c.convert(c.spread(a, i32), f32)
	}
	first := c.repeat(k, c.broadcast(k, c.firstLane(a)))
	if a.stride == 0 {
		return first
	}
	var steps []byte
	for lane := range max(c.width, c.traits().bytes/k.size()) {
		for i := range k.size() {
			steps = append(steps, byte(int64(lane)*a.stride>>(8*i)))
		}
	}
	offsets := &lanes{kind: k}
	for part := range slices.Chunk(steps, c.traits().bytes) {
		offsets.regs = append(offsets.regs, c.constant(part))
	}
	return c.combine("+", first, offsets)
}
