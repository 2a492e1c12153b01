// Package publicapi lists what Saddle's public packages export. Its tests hold that list to the released
// one, and call everything on it with bad input.
package publicapi

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strings"
)

const module = "github.com/saddle-vision/saddle/"

// Load returns the public packages of the checkout in a folder.
func Load(folder string) ([]*types.Package, error) {
	goList := func(args ...string) ([]string, error) {
		command := exec.Command("go", append([]string{"list"}, args...)...)
		command.Dir, command.Stderr = folder, os.Stderr
		out, err := command.Output()
		return strings.Fields(string(out)), err
	}
	paths, err := goList("-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")
	if err != nil {
		return nil, err
	}
	paths = slices.DeleteFunc(paths, isInternal)
	compiled, err := goList(append([]string{"-deps", "-export", "-f", "{{if .Export}}{{.ImportPath}}={{urlquery .Export}}{{end}}"}, paths...)...)
	if err != nil {
		return nil, err
	}
	archives, err := url.ParseQuery(strings.Join(compiled, "&"))
	if err != nil {
		return nil, err
	}
	reader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(archives.Get(path)) })
	packages := make([]*types.Package, len(paths))
	for i, path := range paths {
		if packages[i], err = reader.Import(path); err != nil {
			return nil, err
		}
	}
	return packages, nil
}

func isInternal(path string) bool { return strings.Contains(path, "/internal/") }

// List returns a line for each thing that another program can rely on, so a change is compatible if it
// only adds lines. Fields of fields are listed by their paths, which stay the same when the type in
// between gets a public name.
func List(packages []*types.Package) []string { return slices.DeleteFunc(list(packages), isInternal) }

func list(packages []*types.Package) []string {
	var l listing
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				l.object(p.Name()+"."+name, object)
			}
		}
	}
	slices.Sort(l)
	return slices.Compact(l)
}

type listing []string

func (l *listing) add(words ...string) { *l = append(*l, strings.Join(words, " ")) }

func (l *listing) object(name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		l.add(name, "const", spell(object.Type()), "=", object.Val().ExactString())
	case *types.TypeName:
		l.namedType(name, object.Type())
	default:
		l.add(name, spell(object.Type()))
	}
}

func (l *listing) namedType(name string, t types.Type) {
	if _, isStruct := t.Underlying().(*types.Struct); isStruct {
		l.add(name, "type struct")
		l.fields(name, t)
	} else {
		l.add(name, "type", spell(t.Underlying())) // an interface in one line, as it cannot gain methods
	}
	if types.Comparable(t) {
		l.add(name, "is comparable")
	}
	for receiver, t := range map[string]types.Type{"method": t, "pointer method": types.NewPointer(t)} {
		for method := range types.NewMethodSet(t).Methods() {
			if method.Obj().Exported() {
				l.add(name+"."+method.Obj().Name(), receiver, spell(method.Type()))
			}
		}
	}
}

func (l *listing) fields(path string, t types.Type) {
	structure, isStruct := t.Underlying().(*types.Struct)
	if !isStruct {
		return
	}
	for field := range structure.Fields() {
		if field.Embedded() {
			l.fields(path, field.Type())
		}
		if field.Exported() {
			l.add(path+"."+field.Name(), "field", spell(field.Type()))
			if named, ok := types.Unalias(field.Type()).(*types.Named); ok && named.Obj().Pkg() != nil && strings.HasPrefix(named.Obj().Pkg().Path(), module) {
				l.fields(path+"."+field.Name(), named)
			}
		}
	}
}

// spell writes a type without the names of parameters, on which no caller depends.
func spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Signature:
		dots := map[bool]string{true: "..."}[t.Variadic()]
		return "func(" + spell(t.Params()) + dots + ") (" + spell(t.Results()) + ")"
	case *types.Tuple:
		var parts []string
		for v := range t.Variables() {
			parts = append(parts, spell(v.Type()))
		}
		return strings.Join(parts, ", ")
	default:
		return types.TypeString(t, func(p *types.Package) string {
			if isInternal(p.Path()) {
				return p.Path()
			}
			return strings.TrimPrefix(p.Path(), module)
		})
	}
}
