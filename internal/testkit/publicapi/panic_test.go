package publicapi

import (
	"context"
	"fmt"
	"go/types"
	"iter"
	"reflect"
	goruntime "runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
)

// patience ends the calls that would go on for as long as their context does.
const patience = 20 * time.Millisecond

// TestNothingPanicsOnBadInput calls every exported function and method with each part of each argument
// spoiled in turn, and uses what comes back. A panic in another goroutine ends the test program; -v
// then shows the call that caused it.
func TestNothingPanicsOnBadInput(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes over ten thousand calls")
	}
	s := newSamples(t)
	t.Chdir(t.TempDir())
	for _, c := range s.calls() {
		t.Run(nameOf(c[0]), func(t *testing.T) {
			f := reflect.ValueOf(c[0])
			s.spoilArguments(t, "", f, s.arguments(f.Type(), c[1:]))
		})
	}
	for _, open := range s.receivers() {
		receiver := reflect.ValueOf(open())
		t.Run(receiver.Type().String(), func(t *testing.T) {
			for name, method := range methodsOf(receiver) {
				s.spoilArguments(t, name, method, s.arguments(method.Type(), nil))
			}
			for _, bad := range spoil(receiver) {
				// A nil pointer, or the zero value of a type that has a constructor, is no input.
				if bad.how != " = zero" || receiver.Kind() != reflect.Pointer || hasFields(receiver) && !bad.value.IsNil() {
					s.use(t, "receiver"+bad.how+": ", bad.value)
				}
			}
			s.use(t, "", receiver)
			s.use(t, "after Close: ", receiver)
		})
	}
}

func (s *samples) spoilArguments(t *testing.T, name string, f reflect.Value, sound []reflect.Value) {
	try := func(what string, arguments []reflect.Value) {
		results := s.call(t, what, f, arguments)
		if n := len(results); n == 0 || results[n-1].Type() == reflect.TypeFor[error]() && !results[n-1].IsNil() {
			return
		}
		if result := results[0]; result.Kind() == reflect.Pointer && !result.IsNil() && isOurs(result.Type().Elem()) {
			s.use(t, what+", then ", result)
		}
	}
	try(name, sound)
	for i, argument := range sound {
		if argument.Type() == reflect.TypeFor[config.Config]() && f.Type().NumOut() > 1 {
			continue // these would run a daemon for each key, after the check that runtime.Check is
		}
		for _, bad := range spoil(argument) {
			try(fmt.Sprintf("%s argument %d%s", name, i+1, bad.how), slices.Replace(slices.Clone(sound), i, i+1, bad.value))
		}
	}
}

// use calls each method with sound arguments, and Close last.
func (s *samples) use(t *testing.T, what string, receiver reflect.Value) {
	for name, method := range methodsOf(receiver) {
		s.call(t, what+name, method, s.arguments(method.Type(), nil))
	}
	if closer := receiver.MethodByName("Close"); closer.IsValid() {
		s.call(t, what+"Close", closer, nil)
	}
}

func (s *samples) call(t *testing.T, what string, f reflect.Value, arguments []reflect.Value) []reflect.Value {
	defer func() {
		if cause := recover(); cause != nil {
			t.Errorf("%s: %v", what, cause)
		}
	}()
	if testing.Verbose() {
		t.Log(what)
	}
	arguments = slices.Clone(arguments)
	for i, argument := range arguments {
		if argument.Type() == reflect.TypeFor[context.Context]() {
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			t.Cleanup(cancel)
			arguments[i] = reflect.ValueOf(ctx)
		}
	}
	if f.Type().IsVariadic() {
		return f.CallSlice(arguments)
	}
	return f.Call(arguments)
}

// methodsOf leaves out Close.
func methodsOf(receiver reflect.Value) iter.Seq2[string, reflect.Value] {
	return func(yield func(string, reflect.Value) bool) {
		for method, bound := range receiver.Methods() {
			if method.Name != "Close" && !yield(method.Name, bound) {
				return
			}
		}
	}
}

func isOurs(t reflect.Type) bool { return strings.HasPrefix(t.PkgPath(), module) }

func hasFields(pointer reflect.Value) bool {
	t := pointer.Type().Elem()
	return t.Kind() != reflect.Struct || slices.ContainsFunc(reflect.VisibleFields(t), reflect.StructField.IsExported)
}

func nameOf(function any) string {
	return strings.TrimPrefix(goruntime.FuncForPC(reflect.ValueOf(function).Pointer()).Name(), module)
}

func TestEveryFunctionAndTypeGetsBadInput(t *testing.T) {
	s, tried := newSamples(t), map[string]bool{}
	for _, c := range s.calls() {
		tried[nameOf(c[0])] = true
	}
	for _, open := range s.receivers() {
		receiver := reflect.ValueOf(open())
		tried[strings.TrimPrefix(receiver.Type().String(), "*")] = true
		s.use(t, "", receiver)
	}
	for _, p := range public(t) {
		for _, name := range p.Scope().Names() {
			object := p.Scope().Lookup(name)
			_, callable := object.(*types.Func)
			if _, isType := object.(*types.TypeName); isType {
				if named, ok := object.Type().(*types.Named); ok {
					callable = slices.ContainsFunc(slices.Collect(named.Methods()), (*types.Func).Exported)
				}
			}
			if object.Exported() && callable && !tried[p.Name()+"."+name] {
				t.Errorf("add %s.%s to samples_test.go", p.Name(), name)
			}
		}
	}
}
