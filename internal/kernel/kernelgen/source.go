package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
)

const (
	directive    = "//saddle:kernel"
	modulePath   = "github.com/saddle-vision/saddle"
	lanePath     = modulePath + "/internal/kernel/lane"
	planePath    = modulePath + "/internal/kernel/plane"
	outputPrefix = "kernels_gen"
)

// source is a type-checked package together with the packages that its kernels may use.
type source struct {
	name      string
	files     *token.FileSet
	info      *types.Info
	kernels   []*ast.FuncDecl
	functions map[types.Object]*ast.FuncDecl
	tables    map[types.Object]ast.Expr // package-level variables, taken as constants
	standard  types.Importer
}

func load(folder string) (*source, error) {
	s := &source{
		files: token.NewFileSet(),
		info: &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{},
			Defs:  map[*ast.Ident]types.Object{},
			Uses:  map[*ast.Ident]types.Object{},
		},
		functions: map[types.Object]*ast.FuncDecl{},
		tables:    map[types.Object]ast.Expr{},
	}
	s.standard = importer.ForCompiler(s.files, "gc", nil)
	pkg, err := s.check("", folder)
	if err != nil {
		return nil, err
	}
	if len(s.kernels) == 0 {
		return nil, fmt.Errorf("no function in %s is marked %s", folder, directive)
	}
	s.name = pkg.Name()
	return s, nil
}

// Import provides only what kernels may use, so that a package's other imports cost no time.
func (s *source) Import(path string) (*types.Package, error) {
	switch path {
	case "math":
		return s.standard.Import(path)
	case lanePath, planePath:
		found, err := build.Import(path, ".", build.FindOnly)
		if err != nil {
			return nil, err
		}
		return s.check(path, found.Dir)
	}
	return nil, errors.New("not for kernels")
}

func (s *source) check(path, folder string) (*types.Package, error) {
	found, err := build.ImportDir(folder, 0)
	if err != nil {
		return nil, err
	}
	var files []*ast.File
	for _, name := range found.GoFiles {
		if strings.HasPrefix(name, outputPrefix) {
			continue
		}
		file, err := parser.ParseFile(s.files, filepath.Join(folder, name), nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	// The rest of the package cannot check without its imports and the generated methods.
	config := types.Config{Importer: s, Error: func(error) {}}
	pkg, _ := config.Check(path, s.files, files, s.info)
	for _, file := range files {
		ast.Inspect(file, s.collect)
	}
	return pkg, nil
}

func (s *source) collect(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.FuncDecl:
		s.functions[s.info.Defs[node.Name]] = node
		if _, marked := unitOf(node); marked {
			s.kernels = append(s.kernels, node)
		}
		return false
	case *ast.ValueSpec:
		if len(node.Values) == len(node.Names) {
			for i, name := range node.Names {
				s.tables[s.info.Defs[name]] = node.Values[i]
			}
		}
	}
	return true
}

// unitOf returns the type that a kernel's directive names.
func unitOf(function *ast.FuncDecl) (name string, marked bool) {
	if function.Doc != nil {
		for _, comment := range function.Doc.List {
			if rest, found := strings.CutPrefix(comment.Text, directive); found {
				return strings.TrimSpace(rest), true
			}
		}
	}
	return "", false
}
