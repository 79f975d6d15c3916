package chart

import (
	"html/template"
	"strings"
	"testing"
)

func TestInlinedFilesStayInsideTheirElements(t *testing.T) {
	page := template.Must(template.New("").Funcs(template.FuncMap{"script": Script, "style": Style}).
		Parse("<style>{{style}}</style><script>{{script}}</script>"))
	var out strings.Builder
	if err := page.Execute(&out, nil); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]int{"</style": 1, "</script": 1, "<!--": 0, "var uPlot=": 1, "The MIT License": 1, "color-scheme: light dark": 1, "@import": 0} {
		if got := strings.Count(out.String(), text); got != want {
			t.Errorf("%q occurs %d times, not %d", text, got, want)
		}
	}
}
