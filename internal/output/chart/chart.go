// Package chart holds what the live page and the HTML reports share: the plotting
// library uPlot 1.6.32 (MIT licence, unchanged from its npm package) and a base stylesheet.
package chart

import (
	"embed"
	"html/template"
	"io/fs"
	"strings"
)

// Files is for a page that loads them by URL: base.css and third_party/uplot/.
//
//go:embed base.css third_party/uplot
var Files embed.FS

// Script is uPlot with its licence, for a script element. It defines the global uPlot.
func Script() template.JS {
	const dir = "third_party/uplot/"
	return template.JS("/*\n" + join(dir+"LICENSE") + "*/\n" + join(dir+"uPlot.iife.min.js")) //nolint:gosec // embedded, not input
}

// Style is uPlot's stylesheet and base.css, for a style element.
func Style() template.CSS {
	return template.CSS(join("third_party/uplot/uPlot.min.css", "base.css")) //nolint:gosec // embedded, not input
}

func join(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		data, err := fs.ReadFile(Files, name)
		if err != nil {
			panic(err) // the names are constants
		}
		text.Write(data)
		text.WriteByte('\n')
	}
	return text.String()
}
