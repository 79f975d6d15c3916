package capxml

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
)

type alertXML struct {
	Identifier string    `xml:"identifier"`
	Sender     string    `xml:"sender"`
	Sent       string    `xml:"sent"`
	Status     string    `xml:"status"`
	MsgType    string    `xml:"msgType"`
	Scope      string    `xml:"scope"`
	References string    `xml:"references"`
	Infos      []infoXML `xml:"info"`
}

type infoXML struct {
	Language    string    `xml:"language"`
	Event       string    `xml:"event"`
	Urgency     string    `xml:"urgency"`
	Severity    string    `xml:"severity"`
	Certainty   string    `xml:"certainty"`
	Effective   string    `xml:"effective"`
	Onset       string    `xml:"onset"`
	Expires     string    `xml:"expires"`
	Headline    string    `xml:"headline"`
	Description string    `xml:"description"`
	Instruction string    `xml:"instruction"`
	EventCodes  []Value   `xml:"eventCode"`
	Parameters  []Value   `xml:"parameter"`
	Areas       []areaXML `xml:"area"`
}

// ReadFile is Read for a file, or standard input for "-".
func ReadFile(path string) (*Alert, error) {
	in := os.Stdin
	if path != "-" {
		var err error
		if in, err = os.Open(path); err != nil {
			return nil, unreadable(path, err)
		}
		defer func() { _ = in.Close() }() // it was only read
	}
	data, err := io.ReadAll(io.LimitReader(in, MaxSize+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	return Read(path, data)
}

func unreadable(path string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return input.At(path, 0, err)
}

// Read returns the alert in a file's octets. Its errors are *input.Error.
func Read(file string, data []byte) (*Alert, error) {
	var x alertXML
	if err := unmarshal(file, data, &x); err != nil {
		return nil, input.At(file, 0, err)
	}
	var r reader
	a := &Alert{
		Reference: Reference{r.required("sender", x.Sender), r.required("identifier", x.Identifier), r.time("sent", r.required("sent", x.Sent))},
		Status:    oneOf(&r, "status", x.Status, Actual, Exercise, System, Test, Draft),
		Type:      oneOf(&r, "msgType", x.MsgType, TypeAlert, TypeUpdate, TypeCancel, TypeAck, TypeError),
		Scope:     oneOf(&r, "scope", x.Scope, "Public", "Restricted", "Private"),
	}
	for reference := range strings.FieldsSeq(x.References) {
		a.References = append(a.References, r.reference(reference))
	}
	for _, info := range x.Infos {
		a.Infos = append(a.Infos, r.info(info))
	}
	if r.err != nil {
		return nil, input.At(file, 0, r.err)
	}
	return a, nil
}

// reader keeps the first mistake in an alert's values.
type reader struct {
	err     error
	corners int
}

func (r *reader) fail(remedy, format string, args ...any) {
	r.err = cmp.Or(r.err, input.Mistake(fmt.Sprintf(format, args...), remedy))
}

func (r *reader) required(element, text string) string {
	if text = strings.TrimSpace(text); text == "" {
		r.fail("", "the alert has no <%s>", element)
	}
	return text
}

func oneOf[T ~string](r *reader, element, text string, values ...T) T {
	text = r.required(element, text)
	i := slices.IndexFunc(values, func(v T) bool { return strings.EqualFold(string(v), text) })
	if i < 0 {
		r.fail(fmt.Sprintf("CAP allows %q", values), "<%s> is %s", element, input.Quote(text))
		return ""
	}
	return values[i]
}

// time insists on the offset from UTC: a guess could revive an expired alert.
func (r *reader) time(element, text string) time.Time {
	text = strings.TrimSpace(text)
	t, err := time.Parse(time.RFC3339, text)
	if err != nil && text != "" {
		r.fail("write it as 2026-01-31T17:05:00+01:00", "<%s> is %s, which is not a time with its offset from UTC", element, input.Quote(text))
	}
	return t
}

func (r *reader) reference(text string) Reference {
	parts := strings.Split(text, ",")
	if len(parts) != 3 {
		r.fail("write each as SENDER,IDENTIFIER,SENT, with spaces between references only", "<references> holds %s", input.Quote(text))
		return Reference{}
	}
	return Reference{parts[0], parts[1], r.time("references", parts[2])}
}

func (r *reader) info(x infoXML) Info {
	trim := strings.TrimSpace
	// CAP 1.0 had this value, and CAP 1.2 3.2.2 says how to read it.
	if strings.EqualFold(trim(x.Certainty), "Very Likely") {
		x.Certainty = "Likely"
	}
	info := Info{
		Language: cmp.Or(trim(x.Language), "en-US"), Event: trim(x.Event),
		Urgency:   oneOf(r, "urgency", x.Urgency, "Immediate", "Expected", "Future", "Past", "Unknown"),
		Severity:  oneOf(r, "severity", x.Severity, "Extreme", "Severe", "Moderate", "Minor", "Unknown"),
		Certainty: oneOf(r, "certainty", x.Certainty, "Observed", "Likely", "Possible", "Unlikely", "Unknown"),
		Effective: r.time("effective", x.Effective), Onset: r.time("onset", x.Onset), Expires: r.time("expires", x.Expires),
		Headline: trim(x.Headline), Description: trim(x.Description), Instruction: trim(x.Instruction),
		EventCodes: trimmed(x.EventCodes), Parameters: trimmed(x.Parameters),
	}
	for _, area := range x.Areas {
		info.Areas = append(info.Areas, r.area(area))
	}
	return info
}

func trimmed(values []Value) []Value {
	for i, v := range values {
		values[i] = Value{strings.TrimSpace(v.Name), strings.TrimSpace(v.Value)}
	}
	return values
}
