package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

func (c *compiler) execute(list ...ast.Stmt) {
	for _, s := range list {
		if s != nil {
			c.statement(s)
		}
	}
}

func (c *compiler) statement(s ast.Stmt) {
	defer c.at(s)()
	switch s := s.(type) {
	case *ast.BlockStmt:
		c.execute(s.List...)
	case *ast.ExprStmt:
		c.evaluate(s.X)
	case *ast.DeclStmt:
		c.declare(s.Decl.(*ast.GenDecl))
	case *ast.AssignStmt:
		if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
			op := strings.TrimSuffix(s.Tok.String(), "=")
			c.set(s.Lhs[0], c.operate(op, c.evaluate(s.Lhs[0]), c.rightSide(op, s.Rhs[0])))
			return
		}
		for i, v := range c.evaluateAll(s.Rhs, len(s.Lhs)) {
			c.set(s.Lhs[i], v)
		}
	case *ast.IncDecStmt:
		c.set(s.X, c.operate(s.Tok.String()[:1], c.evaluate(s.X), c.one(c.info.TypeOf(s.X))))
	case *ast.IfStmt:
		c.conditional(s)
	case *ast.RangeStmt:
		c.rangeLoop(s)
	case *ast.ForStmt:
		c.forLoop(s)
	default:
		c.fail("this statement is not supported")
	}
}

func (c *compiler) one(t types.Type) value {
	if k, isLane := kindOf(t); isLane {
		return c.spread(&index{constant: 1}, k)
	}
	return &index{constant: 1}
}

func (c *compiler) declare(d *ast.GenDecl) {
	if d.Tok != token.VAR {
		return
	}
	for _, spec := range d.Specs {
		spec := spec.(*ast.ValueSpec)
		for _, name := range spec.Names {
			c.set(name, c.zero(c.info.TypeOf(name)))
		}
		if len(spec.Values) > 0 {
			for i, v := range c.evaluateAll(spec.Values, len(spec.Names)) {
				c.set(spec.Names[i], v)
			}
		}
	}
}

func (c *compiler) set(place ast.Expr, v value) {
	// Fusing a stored product with each of its sums would multiply it again and again.
	if product, ok := v.(*lanes); ok && product.factors[0] != nil {
		v = c.convert(product, f32)
	}
	switch place := place.(type) {
	case nil:
	case *ast.Ident:
		if place.Name != "_" {
			c.variables[c.info.ObjectOf(place)] = v
		}
	case *ast.IndexExpr:
		container := c.evaluate(place.X)
		if s, inMemory := container.(*slice); inMemory {
			c.stored(s, c.evaluate(place.Index), as[*lanes](c, v))
			return
		}
		elements := slices.Clone(*as[*array](c, container))
		elements[c.position(place.Index, len(elements))] = v
		c.set(place.X, &elements)
	default:
		c.fail("cannot assign to this")
	}
}

func (c *compiler) conditional(s *ast.IfStmt) {
	c.execute(s.Init)
	condition := c.evaluate(s.Cond)
	if truth, known := condition.(bool); known && truth {
		c.execute(s.Body)
		return
	} else if known {
		c.execute(s.Else)
		return
	}
	changed, before := c.assignedIn(s.Body, s.Else), maps.Clone(c.variables)
	c.blending++
	c.execute(s.Body)
	then := c.variables
	c.variables = before
	c.execute(s.Else)
	c.blending--
	for _, variable := range changed {
		c.variables[variable] = c.choose(as[*lanes](c, condition), then[variable], c.variables[variable])
	}
}

// assignedIn lists the variables that the statements change and that outlive them.
func (c *compiler) assignedIn(list ...ast.Stmt) (changed []types.Object) {
	for _, s := range list {
		if s == nil {
			continue
		}
		for node := range ast.Preorder(s) {
			var places []ast.Expr
			switch node := node.(type) {
			case *ast.AssignStmt:
				places = node.Lhs
			case *ast.IncDecStmt:
				places = []ast.Expr{node.X}
			}
			for _, place := range places {
				if v := c.variableIn(place); v != nil && (v.Pos() < s.Pos() || v.Pos() >= s.End()) && !slices.Contains(changed, v) {
					changed = append(changed, v)
				}
			}
		}
	}
	return changed
}

// variableIn returns the variable that an assignment to place changes, or nil if it goes to memory.
func (c *compiler) variableIn(place ast.Expr) types.Object {
	switch place := place.(type) {
	case *ast.Ident:
		return c.info.Uses[place]
	case *ast.IndexExpr:
		if _, local := c.info.TypeOf(place.X).Underlying().(*types.Array); local {
			return c.variableIn(place.X)
		}
	}
	return nil
}
