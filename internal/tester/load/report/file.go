package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
)

const (
	format = "pwsim-load-report"
	// version changes only when an older pwsim would misread a file. New fields
	// leave it alone.
	version = 1
	// maxCount is far beyond any run, and lets all shards add up without overflow.
	maxCount  = 1 << 42
	maxShards = 1 << 20
)

// embeddedNames removes Go's embedded structs from the path of a JSON field.
var embeddedNames = strings.NewReplacer("Measures.", "", "Counts.", "")

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// WriterFor returns WriteJSON or WriteHTML as a file's name asks, or else nil.
// The name "-" stands for stdout, which gets JSON.
func WriterFor(path string) func(*Report, io.Writer) error {
	switch ext := strings.ToLower(filepath.Ext(path)); {
	case ext == ".json" || path == "-":
		return (*Report).WriteJSON
	case ext == ".html" || ext == ".htm":
		return (*Report).WriteHTML
	}
	return nil
}

// WriteJSON writes the report in the form that Read takes.
func (r *Report) WriteJSON(w io.Writer) error {
	// Empty rather than null, so that scripts need no special case.
	whole := *r
	whole.Flows, whole.Findings = append([]Flow{}, r.Flows...), append(Findings{}, r.Findings...)
	whole.Series = Series{max(r.Series.Seconds, 1), append([]Point{}, r.Series.Points...)}
	if whole.Latencies == nil {
		whole.Latencies = map[Latency]*Histogram{}
	}
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	return e.Encode(struct {
		header
		Verdict Verdict `json:"verdict"`
		*Report
	}{header{format, version}, r.Verdict(), &whole})
}

// readFile also returns what errors call the file.
func readFile(path string) (*Report, string, error) {
	text, err := input.ReadText(path)
	if err != nil {
		return nil, "", err
	}
	r, err := Read(text)
	return r, text.File, err
}

// Read reads a report. Its error is an *input.Error.
func Read(text input.Text) (*Report, error) {
	const remedy = "give a file that pwsim load --report FILE.json wrote"
	mistake := &input.Error{File: text.File, Remedy: remedy}
	var h header
	var r Report
	err := json.Unmarshal([]byte(text.Content), &h)
	switch {
	case strings.TrimSpace(text.Content) == "":
		err = errors.New("the file is empty")
	case strings.HasPrefix(strings.TrimSpace(text.Content), "<"):
		err = errors.New("an HTML report cannot be read back")
	case err != nil:
	case h.Format != format || h.Version < 1:
		err = errors.New("this is not a load report")
	case h.Version > version:
		err, mistake.Remedy = fmt.Errorf("the report has version %d, and this pwsim reads up to %d", h.Version, version), "use a newer pwsim"
	default:
		err = r.unmarshal(text.Content)
	}
	if err == nil {
		return &r, nil
	}
	mistake.Cause = err.Error()
	line := func(offset int64) int {
		return 1 + strings.Count(text.Content[:min(int(offset), len(text.Content))], "\n")
	}
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		mistake.Line, mistake.Cause = line(e.Offset), "this is not valid JSON: "+e.Error()
	} else if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		mistake.Line, mistake.Cause = line(e.Offset), fmt.Sprintf("a report has no %s at %s", e.Value, input.Quote("."+embeddedNames.Replace(e.Field)))
	} else if e, ok := errors.AsType[*time.ParseError](err); ok {
		mistake.Cause = input.Quote(e.Value) + " is not a time like 2026-01-31T12:00:00Z"
	}
	return nil, mistake
}

func (r *Report) unmarshal(content string) error {
	if err := checkSize(content); err != nil {
		return err
	}
	if err := json.Unmarshal([]byte(content), r); err != nil {
		return err
	}
	return r.validate()
}

func (r *Report) validate() error {
	if err := sortShards(r.Shards); err != nil {
		return err
	}
	switch last := len(r.Shards) - 1; {
	case last < 0 || r.Run.Shards > maxShards || r.Shards[0].Index < 0 || r.Shards[last].Index >= r.Run.Shards:
		return fmt.Errorf("shards does not list some of the run's %d shards", r.Run.Shards)
	case len(r.Steps) > 0 && r.Run.Shards > 1:
		return errors.New("a search for the highest rate has no shards")
	case len(r.Observed) > 0 && r.Run.Shards > 1:
		return errors.New("a run that observes has no shards")
	case len(r.Thresholds) == 0:
		return errors.New("thresholds is missing")
	case len(r.Flows) == 0 && r.Shards[0].Stopped == "":
		return errors.New("flows is missing")
	case r.Series.Seconds < 1 || bits.OnesCount64(uint64(r.Series.Seconds)) != 1:
		return errors.New("series.seconds is not a power of two")
	case len(r.Series.Points) > maxPoints:
		return fmt.Errorf("the series has more than %d points", maxPoints)
	}
	for name, value := range r.Thresholds {
		if _, err := parseLimit(name, value); err != nil {
			return fmt.Errorf("thresholds: %w", err)
		}
	}
	for _, s := range r.Steps {
		if s.Measures == nil {
			continue
		}
		if err := s.Measures.validate(); err != nil {
			return fmt.Errorf("the step at %g/s: %w", s.Rate, err)
		}
	}
	return r.Measures.validate()
}

func (m *Measures) validate() error {
	for name, h := range m.Latencies {
		if h == nil || !slices.Contains(Latencies, name) {
			return fmt.Errorf("the latency %s is empty or unknown", input.Quote(string(name)))
		}
	}
	for _, f := range m.Flows {
		if err := f.validate(); err != nil {
			return fmt.Errorf("the flow %s through %s %w", input.Quote(string(f.Kind)), input.Quote(f.AMF), err)
		}
	}
	return nil
}

func (f Flow) validate() error {
	switch {
	case !slices.Contains(kinds, f.Kind):
		return errors.New("is of an unknown kind")
	case slices.ContainsFunc(Columns, func(c Column) bool { return *c.Of(&f.Counts) > maxCount }):
		return errors.New("has a count that no run reaches")
	case f.Delivered+f.Lost+f.Duplicated+f.Altered+f.Misrouted != f.Expected || f.Late > f.Delivered || f.Doubtful > f.Lost+f.Unexpected:
		return errors.New("does not add up")
	}
	return nil
}
