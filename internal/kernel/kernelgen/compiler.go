package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// compiler turns one kernel into one target's code.
type compiler struct {
	*source
	*code
	target

	unit      kind
	width     int // lanes
	variables map[types.Object]value
	buffers   []*buffer
	written   map[string]bool // by buffer name
	groups    map[group][][]*reg
	calls     []*ast.FuncDecl
	blending  int // depth of conditions on lanes
	loops     int
	versions  int
	pos       token.Pos
}

// routine is a compiled kernel. It needs to-from to be at least width, and unless repeats is set, a
// multiple of it.
type routine struct {
	traits
	kernel  *types.Func
	width   int
	repeats bool // may compute a lane twice
	text    []string
}

// failure is a kernel's step outside the language. It unwinds the compiler as a panic.
type failure struct{ error }

func (c *compiler) fail(format string, args ...any) {
	panic(failure{fmt.Errorf("%v: %s", c.files.Position(c.pos), fmt.Sprintf(format, args...))})
}

// at makes failures point at a node until the returned function is called.
func (c *compiler) at(node ast.Node) func() {
	outer := c.pos
	c.pos = node.Pos()
	return func() { c.pos = outer }
}

func compile(src *source, kernel *ast.FuncDecl, newTarget func(*code) target, tables *[][]byte) (r routine, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	// The first pass finds out which slices are read and written.
	var c *compiler
	var argumentBytes int
	written := map[string]bool{}
	for range 2 {
		instructions := newCode(tables)
		c = &compiler{
			source: src, code: instructions, target: newTarget(instructions), pos: kernel.Pos(),
			variables: map[types.Object]value{}, written: written, groups: map[group][][]*reg{},
		}
		argumentBytes = c.kernel(kernel, r.repeats)
		r.repeats = !slices.ContainsFunc(c.buffers, func(b *buffer) bool { return b.read && written[b.name] })
	}
	r.traits, r.kernel, r.width = c.traits(), src.info.Defs[kernel.Name].(*types.Func), c.width
	r.text = c.assembly(r.symbol(), argumentBytes)
	return r, nil
}

func (r routine) symbol() string { return r.kernel.Name() + r.name }

func (c *compiler) kernel(f *ast.FuncDecl, repeats bool) (argumentBytes int) {
	name, _ := unitOf(f)
	c.unit = kind(slices.Index(kindNames, name))
	if c.unit < 0 {
		c.fail("%s must be followed by one of %v", directive, kindNames)
	}
	c.width = c.traits().interleave * c.traits().bytes / c.unit.size()

	const shape = "a kernel takes (from, to int, ...), returns nothing, and ends in: for x := from; x < to; x++"
	signature, body := c.info.Defs[f.Name].(*types.Func).Signature(), f.Body.List
	params := slices.Collect(signature.Params().Variables())
	if len(params) < 2 || signature.Results().Len() > 0 || len(body) == 0 {
		c.fail(shape)
	}
	x, loop := c.mainLoop(body[len(body)-1], params[0].Name(), params[1].Name())
	if loop == nil {
		c.fail(shape)
	}
	for _, param := range params {
		argumentBytes = c.parameter(param, argumentBytes)
	}
	from, to := as[*index](c, c.variables[params[0]]), as[*index](c, c.variables[params[1]])
	c.execute(body[:len(body)-1]...)
	if changed := c.assignedIn(loop); len(changed) > 0 {
		c.fail("%s is declared outside the loop along x and changed inside", changed[0].Name())
	}
	c.countedLoop(nil, from, to, c.width, func(first *index) {
		if repeats {
			first = c.indexOp("min", first, to.plus(-1, &index{constant: int64(c.width)}))
		}
		c.set(x, first.plus(1, &index{stride: 1}))
		c.execute(loop)
	})
	return argumentBytes
}

// mainLoop returns the variable and body of "for x := from; x < to; x++", or nils.
func (c *compiler) mainLoop(s ast.Stmt, from, to string) (ast.Expr, ast.Stmt) {
	loop, _ := s.(*ast.ForStmt)
	if loop == nil {
		return nil, nil
	}
	start, _ := loop.Init.(*ast.AssignStmt)
	step, _ := loop.Post.(*ast.IncDecStmt)
	if start == nil || step == nil || step.Tok != token.INC || types.ExprString(start.Rhs[0]) != from ||
		types.ExprString(loop.Cond) != types.ExprString(start.Lhs[0])+" < "+to {
		return nil, nil
	}
	return start.Lhs[0], loop.Body
}

// argumentName keeps a parameter's name from being taken for a register's.
func argumentName(param *types.Var) string {
	return "in" + strings.ToUpper(param.Name()[:1]) + param.Name()[1:]
}

// parameter loads the argument at or after offset, and returns its end.
func (c *compiler) parameter(param *types.Var, offset int) int {
	name, t := argumentName(param), param.Type().Underlying()
	if k, isLane := kindOf(t); isLane {
		offset = (offset + k.size() - 1) &^ (k.size() - 1)
		c.variables[param] = c.repeat(k, c.broadcast(k, c.argument(name, offset, k.size())))
		return offset + k.size()
	}
	word := c.traits().word
	offset = (offset + word - 1) &^ (word - 1)
	if t.String() == "int" {
		c.variables[param] = indexOf(c.argument(name, offset, word))
		return offset + word
	}
	if s, isSlice := t.(*types.Slice); isSlice {
		if k, isLane := kindOf(s.Elem()); isLane {
			b := &buffer{name: param.Name(), kind: k, base: c.argument(name+"_base", offset, word), length: c.argument(name+"_len", offset+word, word)}
			c.buffers, c.variables[param] = append(c.buffers, b), &slice{b, &index{}}
			return offset + 3*word
		}
	}
	c.fail("parameter %s has the unsupported type %v", param.Name(), param.Type())
	return 0
}
