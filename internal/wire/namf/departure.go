package namf

import (
	"bytes"
	"fmt"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// Rule names a demand of the standard that a request can break and still be understood.
type Rule string

// The rules. Their names are labels of a metric.
const (
	RuleHTTPVersion       Rule = "http-version"
	RuleContentType       Rule = "content-type"
	RulePartOrder         Rule = "part-order"
	RulePartType          Rule = "part-type"
	RuleContentID         Rule = "content-id"
	RuleSchema            Rule = "schema"
	RuleRATSelector       Rule = "rat-selector"
	RuleMixedNodes        Rule = "mixed-nodes"
	RuleMessageType       Rule = "ngap-message-type"
	RulePDU               Rule = "pdu"
	RuleTransferClass     Rule = "transfer-class"
	RuleSubscriptionClass Rule = "subscription-class"
)

// Rules gives each rule's source, and how a request that breaks it is refused.
var Rules = map[Rule]struct {
	Clause string
	cause  string
}{
	RuleHTTPVersion:       {"TS 29.518 6.1.2", CauseFormat},
	RuleContentType:       {"TS 29.518 6.1.2.4", CauseFormat},
	RulePartOrder:         {"TS 29.518 6.1.2.4", CauseFormat},
	RulePartType:          {"TS 29.518 6.1.2.4", CauseFormat},
	RuleContentID:         {"TS 29.518 6.1.2.4", CauseFormat},
	RuleSchema:            {"TS 29.518 A.2", CauseOptionalIncorrect},
	RuleRATSelector:       {"TS 29.518 5.2.2.4.1.3", CauseMissing},
	RuleMixedNodes:        {"TS 29.518 5.2.2.4.1.3", CauseOptionalIncorrect},
	RuleMessageType:       {"TS 29.518 6.1.6.2.27", CauseMissing},
	RulePDU:               {"TS 29.518 6.1.6.4.3.3", CauseIncorrect},
	RuleTransferClass:     {"TS 29.518 6.1.6.4.3.3", CauseIncorrect},
	RuleSubscriptionClass: {"TS 29.518 6.1.6.4.3.3", CauseIncorrect},
}

// Departure is a request's breach of a Rule.
type Departure struct {
	Rule   Rule
	Detail string
}

func (d Departure) String() string {
	return fmt.Sprintf("%s (%s, %s)", d.Detail, d.Rule, Rules[d.Rule].Clause)
}

// inspection is what reading a request shows beside its message. A nil one
// takes no notes.
type inspection struct {
	departures []Departure
	// features is the answer to the request's supportedFeatures, if it has any.
	features string
}

// maxDepartures bounds the notes on one request.
const maxDepartures = 32

func (in *inspection) depart(rule Rule, format string, args ...any) {
	if in == nil || len(in.departures) >= maxDepartures {
		return
	}
	if d := (Departure{rule, fmt.Sprintf(format, args...)}); !slices.Contains(in.departures, d) {
		in.departures = append(in.departures, d)
	}
}

// problem refuses a request for all its departures.
func (in *inspection) problem() *Problem {
	details := make([]string, len(in.departures))
	for i, d := range in.departures {
		details[i] = d.String()
	}
	return Problemf(http.StatusBadRequest, Rules[in.departures[0].Rule].cause, "%s", strings.Join(details, "; "))
}

var (
	uuidPattern = regexp.MustCompile(`^[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}$`)
	hexPattern  = regexp.MustCompile(`^[[:xdigit:]]*$`)
)

// consumer checks what transfers and subscriptions both say of their sender.
func (in *inspection) consumer(nfID, features string) {
	if nfID != "" && !uuidPattern.MatchString(nfID) {
		in.depart(RuleSchema, "nfId is %.40q, not a UUID", nfID)
	}
	if !hexPattern.MatchString(features) {
		in.depart(RuleSchema, "supportedFeatures is %.40q, not hex digits", features)
	} else if in != nil {
		in.features = commonFeatures(features)
	}
}

// nodes checks the number of digits in each id (TS 29.571 5.4).
func (in *inspection) nodes(list []nodeJSON) {
	for _, j := range list {
		kind, digits, _ := strings.Cut(j.NgENB, "-")
		want := 5
		if kind == "LMacroNGeNB" {
			want = 6
		}
		switch {
		case j.GNB != nil && (len(j.GNB.Value) < 6 || len(j.GNB.Value) > 8):
			in.depart(RuleSchema, "gNBValue is %.12q, not 6 to 8 hex digits", j.GNB.Value)
		case j.GNB == nil && len(digits) != want:
			in.depart(RuleSchema, "ngeNbId is %.24q, without its %d hex digits", j.NgENB, want)
		default:
			continue
		}
		return
	}
}

// attributes has the names in requests, by their lower case.
var attributes = func() map[string]string {
	names := map[string]string{}
	var add func(reflect.Type)
	add = func(t reflect.Type) {
		if t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
			add(t.Elem())
		} else if t.Kind() == reflect.Struct {
			for field := range t.Fields() {
				name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				names[strings.ToLower(name)], names[name] = name, name
				add(field.Type)
			}
		}
	}
	add(reflect.TypeFor[transferJSON]())
	add(reflect.TypeFor[subscriptionJSON]())
	return names
}()

// spelling finds, in valid JSON, what decode passes over: a name in the
// wrong case, and null. Another AMF would ignore a "TaiList", and warn everywhere.
func (in *inspection) spelling(text []byte) {
	if in == nil {
		return
	}
	var name []byte
	for piece := range bytes.SplitSeq(text, []byte(`"`)) {
		if value, isName := bytes.CutPrefix(bytes.TrimSpace(piece), []byte(":")); isName {
			right, known := attributes[string(name)]
			if !known {
				right, known = attributes[strings.ToLower(string(name))]
			}
			switch {
			case !known:
			case right != string(name):
				in.depart(RuleSchema, "%s is spelled %s", right, name)
			case bytes.HasPrefix(bytes.TrimSpace(value), []byte("null")):
				in.depart(RuleSchema, "%s is null", right)
			}
		}
		name = piece
	}
}
