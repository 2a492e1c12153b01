package publicapi

import (
	"context"
	"fmt"
	"math"
	"reflect"
)

// spoiled is a value with one thing wrong.
type spoiled struct {
	how   string
	value reflect.Value
}

// junk is no file, host or address, so that nothing is ever reached with it.
const junk = "?\xff\x00"

// spoil returns copies of a sound value that each have one part nil, empty, too short or extreme.
func spoil(v reflect.Value) (all []spoiled) {
	add := func(how string, bad reflect.Value) { all = append(all, spoiled{how, bad.Convert(v.Type())}) }
	each := func(values ...any) {
		for _, value := range values {
			add(fmt.Sprintf(" = %#v", value), reflect.ValueOf(value))
		}
	}
	switch {
	case v.Type() == reflect.TypeFor[context.Context]() || v.Kind() == reflect.Bool:
	case v.CanInt():
		each(0, 1, -1, math.MaxInt, math.MinInt)
	case v.CanUint():
		each(0, math.MaxUint8)
	case v.CanFloat():
		each(0., -1., 1e38, math.NaN(), math.Inf(1))
	case v.Kind() == reflect.String:
		each("", junk)
	default:
		add(" = zero", reflect.Zero(v.Type()))
		all = append(all, spoilParts(v)...)
	}
	return all
}

func spoilParts(v reflect.Value) (all []spoiled) {
	// within spoils one part of a shallow copy.
	within := func(name string, part func(reflect.Value) reflect.Value) {
		for _, bad := range spoil(part(v)) {
			whole := shallowCopy(v)
			part(whole).Set(bad.value)
			all = append(all, spoiled{name + bad.how, whole})
		}
	}
	switch v.Kind() {
	case reflect.Struct:
		for field := range v.Type().Fields() {
			if field.IsExported() {
				within("."+field.Name, func(v reflect.Value) reflect.Value { return v.FieldByIndex(field.Index) })
			}
		}
	case reflect.Pointer:
		if !v.IsNil() {
			within("", reflect.Value.Elem)
		}
	case reflect.Interface:
		if !v.IsNil() {
			all = spoil(v.Elem())
		}
	case reflect.Slice, reflect.Array:
		if n := v.Len(); n > 0 {
			within("[0]", func(v reflect.Value) reflect.Value { return v.Index(0) })
			if v.Kind() == reflect.Slice {
				all = append(all, spoiled{" shortened", v.Slice3(0, n-1, n-1)})
			}
		}
	}
	return all
}

func shallowCopy(v reflect.Value) reflect.Value {
	switch v.Kind() {
	case reflect.Slice:
		return reflect.AppendSlice(reflect.Zero(v.Type()), v)
	case reflect.Pointer:
		return shallowCopy(v.Elem()).Addr()
	}
	whole := reflect.New(v.Type()).Elem()
	whole.Set(v)
	return whole
}
