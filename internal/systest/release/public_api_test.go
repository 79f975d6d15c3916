package release

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// A program cannot name an internal type, and apidiff would not see it change.
func TestPublicAPINamesNoInternalType(t *testing.T) {
	t.Parallel()
	must(t, watchSources())
	var public []string
	for _, path := range goList(t, "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...") {
		if !strings.Contains(path, "/internal/") {
			public = append(public, path)
		}
	}
	if len(public) == 0 {
		t.Fatal("the module has no public package")
	}
	exports := map[string]string{}
	for _, line := range goList(t, append([]string{"-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, public...)...) {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range public {
		pkg, err := compiled.Import(path)
		must(t, err)
		for _, name := range pkg.Scope().Names() {
			for _, part := range exportedParts(pkg.Scope().Lookup(name)) {
				if text := types.TypeString(part, nil); strings.Contains(text, "/internal/") {
					t.Errorf("%s.%s names an internal type: %s", pkg.Name(), name, text)
				}
			}
		}
	}
}

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	list := exec.Command("go", append([]string{"list"}, args...)...)
	list.Dir, list.Stderr = moduleRoot, os.Stderr
	out, err := list.Output()
	must(t, err)
	return lines(string(out))
}

// exportedParts gives the types that a program sees in a declaration.
func exportedParts(object types.Object) []types.Type {
	if !object.Exported() {
		return nil
	}
	declared := types.Unalias(object.Type())
	parts := []types.Type{declared}
	if _, isType := object.(*types.TypeName); !isType {
		return parts
	}
	for method := range types.NewMethodSet(types.NewPointer(declared)).Methods() {
		parts = append(parts, exportedParts(method.Obj())...)
	}
	structure, isStruct := declared.Underlying().(*types.Struct)
	if !isStruct {
		return append(parts, declared.Underlying())
	}
	for field := range structure.Fields() {
		parts = append(parts, exportedParts(field)...)
	}
	return parts
}
