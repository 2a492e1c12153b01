package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// Unrolling a longer loop is surely a mistake.
const mostUnrolled = 256

func (c *compiler) rangeLoop(s *ast.RangeStmt) {
	over := c.evaluate(s.X)
	if elements, isArray := over.(*array); isArray {
		for i, element := range *elements {
			c.set(s.Key, &index{constant: int64(i)})
			c.set(s.Value, element)
			c.execute(s.Body)
		}
		return
	}
	count := as[*index](c, over)
	if !count.isConstant() {
		c.countedLoop(c.assignedIn(s.Body), &index{}, count, 1, func(i *index) {
			c.set(s.Key, i)
			c.execute(s.Body)
		})
		return
	}
	if count.constant > mostUnrolled {
		c.fail("cannot unroll %d rounds; write a for loop with a condition", count.constant)
	}
	for i := range count.constant {
		c.set(s.Key, &index{constant: i})
		c.execute(s.Body)
	}
}

func (c *compiler) countedLoop(changed []types.Object, from, to *index, step int, body func(i *index)) {
	counter := types.NewVar(token.NoPos, nil, "counter", nil)
	c.variables[counter] = from
	c.loop(append(changed, counter), token.LSS, func() (value, value) { return c.variables[counter], to }, func() {
		i := c.variables[counter].(*index)
		body(i)
		c.variables[counter] = i.plus(1, &index{constant: int64(step)})
	})
}

func (c *compiler) forLoop(s *ast.ForStmt) {
	condition, _ := s.Cond.(*ast.BinaryExpr)
	if condition == nil || opposite[condition.Op] == token.ILLEGAL {
		c.fail("a loop's condition must compare two ints with <, <=, > or >=")
	}
	c.execute(s.Init)
	sides := func() (value, value) { return c.evaluate(condition.X), c.evaluate(condition.Y) }
	c.loop(c.assignedIn(s.Body, s.Post), condition.Op, sides, func() { c.execute(s.Body, s.Post) })
}

var opposite = map[token.Token]token.Token{token.LSS: token.GEQ, token.LEQ: token.GTR, token.GTR: token.LEQ, token.GEQ: token.LSS}

// loop runs body while the two sides stand in the given relation. The variables that it changes move
// into registers of their own, which are rewritten at the end of each round.
func (c *compiler) loop(changed []types.Object, relation token.Token, sides func() (value, value), body func()) {
	if c.blending > 0 {
		c.fail("a loop cannot stand under a condition on lanes")
	}
	branch := func(relation token.Token, label string) {
		x, y := sides()
		a, b := as[*index](c, x), as[*index](c, y)
		if a.stride != b.stride {
			c.fail("a loop must run equally long in all lanes")
		}
		c.branch(relation, c.firstLane(a), c.firstLane(b), label)
	}
	c.loops++
	top, end := fmt.Sprint("loop", c.loops), fmt.Sprint("end", c.loops)

	var carried []*reg
	start := map[types.Object]value{}
	for _, variable := range changed {
		start[variable] = c.carry(c.variables[variable], &carried)
		c.variables[variable] = start[variable]
	}
	c.forgetMemory()
	c.enter()
	inside := c.block
	for _, r := range carried {
		r.block = inside
	}
	// The first test is in the loop's block too, as no value of an outer one may be made after it.
	branch(opposite[relation], end)
	inside.known = map[string]*reg{}
	c.effect(top + ":")

	body()

	var next []*reg
	for _, variable := range changed {
		next = c.flattenLike(start[variable], c.variables[variable], next)
		c.variables[variable] = start[variable]
	}
	c.rewrite(carried, next)
	inside.known = map[string]*reg{}
	branch(relation, top)
	c.effect(end + ":")
	c.forgetMemory()
	c.leave()
	for _, r := range carried {
		r.block = c.block
	}
}

// carry copies a value into new registers, which it adds to carried.
func (c *compiler) carry(v value, carried *[]*reg) value {
	copyOf := func(r *reg) *reg {
		fresh := c.newReg(r.class, c.block)
		c.add(move(fresh, r))
		*carried = append(*carried, fresh)
		return fresh
	}
	switch v := v.(type) {
	case *index:
		return &index{terms: indexOf(copyOf(c.firstLane(v))).terms, stride: v.stride}
	case *array:
		elements := slices.Clone(*v)
		for i := range elements {
			elements[i] = c.carry(elements[i], carried)
		}
		return &elements
	case bool:
		return c.carry(c.maskFor(v, c.unit), carried)
	}
	old := as[*lanes](c, v)
	fresh := &lanes{kind: old.kind, isMask: old.isMask, inverted: old.inverted}
	for _, r := range old.regs {
		fresh.regs = append(fresh.regs, copyOf(r))
	}
	return fresh
}

// flattenLike appends the registers of v in the form and order that carry gave to model.
func (c *compiler) flattenLike(model, v value, regs []*reg) []*reg {
	switch model := model.(type) {
	case *index:
		if as[*index](c, v).stride != model.stride {
			c.fail("an int must depend on x in the same way in every round")
		}
		return append(regs, c.firstLane(v.(*index)))
	case *array:
		for i, element := range *model {
			regs = c.flattenLike(element, (*as[*array](c, v))[i], regs)
		}
		return regs
	}
	if model := model.(*lanes); model.isMask {
		mask := c.maskFor(v, model.kind)
		if mask.inverted != model.inverted {
			mask = c.combine("^", mask, c.spread(&index{constant: -1}, mask.kind))
		}
		v = mask
	}
	return append(regs, as[*lanes](c, v).regs...)
}

// rewrite sets all carried registers at once: one that another takes over is saved first.
func (c *compiler) rewrite(carried, next []*reg) {
	for i, r := range next {
		if slices.Contains(carried[:i], r) {
			next[i] = c.newReg(r.class, c.block)
			c.add(move(next[i], r))
		}
	}
	for i, r := range next {
		c.add(move(carried[i], r))
	}
}
