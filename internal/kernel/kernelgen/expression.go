package main

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"slices"
)

// value is what an expression stands for while compiling: a bool that is already known, or an
// *index, *lanes, *slice or *array. None is changed once made.
type value any

// array also holds a call's several results.
type array []value

func as[T value](c *compiler, v value) T {
	typed, ok := v.(T)
	if !ok {
		c.fail("this kind of value is not supported here")
	}
	return typed
}

func (c *compiler) evaluate(e ast.Expr) value {
	defer c.at(e)()
	if known := c.info.Types[e]; known.Value != nil {
		return c.literal(known.Type, known.Value)
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return c.evaluate(e.X)
	case *ast.Ident:
		if v, local := c.variables[c.info.Uses[e]]; local {
			return v
		}
		if table, found := c.source.tables[c.info.Uses[e]]; found {
			return c.evaluate(table)
		}
	case *ast.BinaryExpr:
		return c.operate(e.Op.String(), c.evaluate(e.X), c.rightSide(e.Op.String(), e.Y))
	case *ast.UnaryExpr:
		return c.negate(e)
	case *ast.IndexExpr:
		container := c.evaluate(e.X)
		if s, inMemory := container.(*slice); inMemory {
			return c.loaded(s, c.evaluate(e.Index))
		}
		elements := *as[*array](c, container)
		return elements[c.position(e.Index, len(elements))]
	case *ast.SliceExpr:
		s := as[*slice](c, c.evaluate(e.X))
		if e.Low == nil {
			return s
		}
		return &slice{s.buffer, s.start.plus(1, as[*index](c, c.evaluate(e.Low)))}
	case *ast.CompositeLit:
		elements := as[*array](c, c.zero(c.info.TypeOf(e)))
		for i, element := range e.Elts {
			(*elements)[i] = c.evaluate(element)
		}
		return elements
	case *ast.CallExpr:
		return c.call(e)
	}
	c.fail("this expression is not supported")
	return nil
}

// rightSide evaluates the second operand of op. Go gives a constant shift count a type that we have no use for.
func (c *compiler) rightSide(op string, e ast.Expr) value {
	if known := c.info.Types[e].Value; known != nil && (op == "<<" || op == ">>") {
		return c.literal(types.Typ[types.Int], known)
	}
	return c.evaluate(e)
}

// position evaluates an array's index.
func (c *compiler) position(e ast.Expr, length int) int {
	i, isInt := c.evaluate(e).(*index)
	if !isInt || !i.isConstant() || i.constant < 0 || i.constant >= int64(length) {
		c.fail("an array's index must be a constant below %d", length)
	}
	return int(i.constant)
}

func (c *compiler) literal(t types.Type, v constant.Value) value {
	if v.Kind() == constant.Bool {
		return constant.BoolVal(v)
	}
	whole, _ := constant.Int64Val(constant.ToInt(v))
	k, isLane := kindOf(t)
	switch {
	case !isLane && constant.ToInt(v).Kind() != constant.Int:
		c.fail("%v is no lane type", t)
	case !isLane:
		return &index{constant: whole}
	case k == f32:
		number, _ := constant.Float32Val(v)
		whole = int64(math.Float32bits(number))
	}
	return c.repeat(k, splat(c.target, k, uint32(whole)))
}

func (c *compiler) zero(t types.Type) value {
	switch t := t.Underlying().(type) {
	case *types.Array:
		elements := make(array, t.Len())
		for i := range elements {
			elements[i] = c.zero(t.Elem())
		}
		return &elements
	case *types.Slice:
		return nil
	case *types.Basic:
		if t.Kind() == types.Bool {
			return false
		}
		return c.literal(t, constant.MakeInt64(0))
	}
	c.fail("%v is not supported", t)
	return nil
}

func (c *compiler) negate(e *ast.UnaryExpr) value {
	x, t := c.evaluate(e.X), c.info.TypeOf(e)
	switch e.Op {
	case token.NOT:
		return not(x)
	case token.SUB:
		return c.operate("-", c.zero(t), x)
	case token.XOR:
		return c.operate("^", x, c.literal(t, constant.MakeInt64(-1)))
	case token.ADD:
		return x
	}
	c.fail("%v is not supported", e.Op)
	return nil
}

var comparisons = map[string]token.Token{
	"<": token.LSS, "<=": token.LEQ, ">": token.GTR, ">=": token.GEQ, "==": token.EQL, "!=": token.NEQ,
}

func (c *compiler) operate(op string, x, y value) value {
	comparison, compares := comparisons[op]
	a, ints := x.(*index)
	switch {
	case op == "&&":
		return c.and(x, y)
	case op == "||":
		return c.or(x, y)
	case ints && compares:
		b := as[*index](c, y)
		if gap := a.plus(-1, b); gap.isConstant() {
			return constant.Compare(constant.MakeInt64(gap.constant), comparison, constant.MakeInt64(0))
		}
		return c.compared(op, c.spread(a, i32), c.spread(b, i32))
	case ints:
		return c.indexOp(op, a, as[*index](c, y))
	case as[*lanes](c, x).isMask:
		c.fail("%s is not supported on bools", op)
	case compares:
		return c.compared(op, x.(*lanes), as[*lanes](c, y))
	case op == "<<" || op == ">>":
		return c.shifted(op, x.(*lanes), y)
	}
	return c.combine(op, x.(*lanes), as[*lanes](c, y))
}

func (c *compiler) call(e *ast.CallExpr) value {
	if callee := c.info.Types[e.Fun]; callee.IsType() {
		return c.conversion(callee.Type, e.Args[0])
	}
	var args []value
	for _, arg := range e.Args {
		args = append(args, c.evaluate(arg))
	}
	name, _ := e.Fun.(*ast.Ident)
	if qualified, ok := e.Fun.(*ast.SelectorExpr); ok {
		name = qualified.Sel
	}
	function := c.info.Uses[name]
	if function == nil {
		c.fail("kernels cannot call this function")
	}
	if pkg := function.Pkg(); pkg == nil || pkg.Path() != "" {
		if result := c.intrinsic(name.Name, args); result != nil {
			return result
		}
	}
	return c.inline(c.functions[function], args)
}

func (c *compiler) conversion(t types.Type, e ast.Expr) value {
	k, isLane := kindOf(t)
	if element, ok := e.(*ast.IndexExpr); ok && isLane {
		if s, inMemory := c.evaluate(element.X).(*slice); inMemory {
			return c.loadedAs(s, c.evaluate(element.Index), k)
		}
	}
	x := c.evaluate(e)
	i, isInt := x.(*index)
	switch {
	case isInt && isLane:
		return c.spread(i, k)
	case isInt:
		return i
	case !isLane:
		c.fail("lane values cannot become %v; use int32 or float32", t)
	}
	return c.convert(as[*lanes](c, x), k)
}

// intrinsic returns nil for a function that is no instruction.
func (c *compiler) intrinsic(name string, args []value) value {
	arg := func(i int) *lanes { return as[*lanes](c, args[i]) }
	switch name {
	case "min", "max", "AddSat", "SubSat", "AbsDiff", "Avg", "MulQ15":
		result := args[0]
		for _, next := range args[1:] {
			result = c.operate(name, result, next)
		}
		return result
	case "Abs", "Sqrt":
		return c.apply(name, arg(0), arg(0).kind)
	case "Round":
		return c.apply(name, arg(0), i32)
	case "Float32bits":
		return &lanes{kind: u32, regs: arg(0).regs, common: arg(0).common}
	case "Float32frombits":
		return &lanes{kind: f32, regs: arg(0).regs, common: arg(0).common}
	case "Load32":
		return c.gathered(as[*slice](c, args[0]), arg(1), u32)
	}
	return nil
}

func (c *compiler) inline(function *ast.FuncDecl, args []value) value {
	if function == nil || function.Recv != nil || slices.Contains(c.calls, function) {
		c.fail("kernels cannot call this function")
	}
	caller := c.variables
	c.variables, c.calls = map[types.Object]value{}, append(c.calls, function)
	defer func() { c.variables, c.calls = caller, c.calls[:len(c.calls)-1] }()

	signature := c.info.Defs[function.Name].(*types.Func).Signature()
	for i := range signature.Params().Len() {
		c.variables[signature.Params().At(i)] = args[i]
	}
	for result := range signature.Results().Variables() {
		c.variables[result] = c.zero(result.Type())
	}

	body := function.Body.List
	if signature.Results().Len() == 0 {
		c.execute(body...)
		return nil
	}
	c.execute(body[:len(body)-1]...)
	last, returns := body[len(body)-1].(*ast.ReturnStmt)
	if !returns || len(last.Results) == 0 {
		c.fail("%s must end in a return that names its values", function.Name)
	}
	results := array(c.evaluateAll(last.Results, signature.Results().Len()))
	if len(results) == 1 {
		return results[0]
	}
	return &results
}

// evaluateAll returns count values, from as many expressions or from one call.
func (c *compiler) evaluateAll(list []ast.Expr, count int) (values []value) {
	if len(list) < count {
		return *as[*array](c, c.evaluate(list[0]))
	}
	for _, e := range list {
		values = append(values, c.evaluate(e))
	}
	return values
}
