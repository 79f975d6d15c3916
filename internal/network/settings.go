package network

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// setting ties a key to a field of ran.Settings, for reading and for writing.
type setting struct {
	key  string
	read func(input.Value) (set func(*ran.Settings))
	show func(*ran.Settings) string
}

var settings = []setting{
	duration("si_periodicity", func(s *ran.Settings) *time.Duration { return &s.SIPeriodicity }),
	number("segment_size", func(s *ran.Settings) *int { return &s.SegmentSize }),
	number("primary_sends", func(s *ran.Settings) *int { return &s.PrimarySends }),
	number("max_warnings", func(s *ran.Settings) *int { return &s.MaxWarnings }),
	duration("late_copy_window", func(s *ran.Settings) *time.Duration { return &s.LateCopyWindow }),
	field("indications", func(s *ran.Settings) *int { return &s.IndicationAMFs },
		func(v input.Value) int { return input.Scalar(v, parseIndications) },
		func(n int) string { return cmp.Or(indicationWords[n], strconv.Itoa(n)) }),
	field("restart_at_start", func(s *ran.Settings) *bool { return &s.RestartAtStart }, input.Value.Bool, strconv.FormatBool),
	number("status_reports", func(s *ran.Settings) *int { return &s.StatusReports }),
	duration("setup_timeout", func(s *ran.Settings) *time.Duration { return &s.SetupTimeout }),
	duration("retry_min", func(s *ran.Settings) *time.Duration { return &s.RetryMin }),
	duration("retry_max", func(s *ran.Settings) *time.Duration { return &s.RetryMax }),
}

func field[T int | bool | time.Duration](key string, in func(*ran.Settings) *T, read func(input.Value) T, show func(T) string) setting {
	return setting{
		key,
		func(v input.Value) func(*ran.Settings) {
			value := read(v)
			return func(s *ran.Settings) { *in(s) = value }
		},
		func(s *ran.Settings) string { return show(*in(s)) },
	}
}

func duration(key string, in func(*ran.Settings) *time.Duration) setting {
	return field(key, in, input.Value.Duration, time.Duration.String)
}

func number(key string, in func(*ran.Settings) *int) setting {
	return field(key, in, func(v input.Value) int { return int(v.Uint(0, math.MaxInt32)) }, strconv.Itoa)
}

var indicationWords = map[int]string{1: "one", 2: "two", ran.AllAMFs: "all"}

func parseIndications(s string) (int, error) {
	for n, word := range indicationWords {
		if strings.EqualFold(s, word) {
			return n, nil
		}
	}
	n, err := input.ParseUint(s, 1, ran.AllAMFs)
	if err != nil {
		return 0, input.Mistake(input.Quote(s)+" is not a number of AMFs", "write one, two or all")
	}
	return int(n), nil
}

// readSettings returns base with the settings that v names changed. As in
// ran.NodeConfig, nil stands for the defaults.
func readSettings(v input.Value, base *ran.Settings) *ran.Settings { return readChanges(v)(base) }

// readChanges reads a mapping of settings once, for any number of bases.
func readChanges(v input.Value) (apply func(base *ran.Settings) *ran.Settings) {
	if !v.Present() {
		return func(base *ran.Settings) *ran.Settings { return base }
	}
	keys := make([]string, len(settings))
	for i, setting := range settings {
		keys[i] = setting.key
	}
	m, setters := v.Map(keys...), make([]func(*ran.Settings), len(settings))
	return func(base *ran.Settings) *ran.Settings {
		s := orDefault(base)
		for i, setting := range settings {
			value := m.Get(setting.key)
			if !value.Present() {
				continue
			}
			if setters[i] == nil {
				setters[i] = setting.read(value)
			}
			setters[i](&s)
			// Checking after each key gives a mistake its line. retry_max may follow later in the mapping.
			check := s
			if setting.key != "retry_max" && m.Get("retry_max").Present() {
				check.RetryMax = check.RetryMin
			}
			value.Check(check.Validate())
		}
		return &s
	}
}

func orDefault(s *ran.Settings) ran.Settings {
	if s == nil {
		return *ran.DefaultSettings()
	}
	return *s
}

// changedSettings gives "key: value" for each setting that differs from base.
func changedSettings(s, base ran.Settings) []string {
	if s == base {
		return nil
	}
	var changed []string
	for _, setting := range settings {
		if value := setting.show(&s); value != setting.show(&base) {
			changed = append(changed, setting.key+": "+value)
		}
	}
	return changed
}

// OverrideSettings returns a network in which every node has the settings that
// the mapping v names, and keeps its others. An absent v changes nothing.
func OverrideSettings(v input.Value, network ran.Network) (ran.Network, error) {
	network.Nodes = slices.Clone(network.Nodes)
	apply, overridden := readChanges(v), map[*ran.Settings]*ran.Settings{}
	for i, node := range network.Nodes {
		if _, done := overridden[node.Settings]; !done && v.Err() == nil {
			overridden[node.Settings] = apply(node.Settings)
		}
		network.Nodes[i].Settings = overridden[node.Settings]
	}
	return network, v.Err()
}

// SetSettings is OverrideSettings for a list of NAME=VALUE.
func SetSettings(assignments []string, network ran.Network) (ran.Network, error) {
	if len(assignments) == 0 {
		return network, nil
	}
	values := map[string]string{}
	for _, assignment := range assignments {
		name, value, _ := strings.Cut(assignment, "=")
		name = strings.ReplaceAll(input.Trim(name), "-", "_")
		if input.Trim(value) == "" {
			return network, input.Mistake(input.Quote(assignment)+" has no value", "write NAME=VALUE, such as late_copy_window=30s")
		}
		if _, twice := values[name]; twice {
			return network, input.Mistake(input.Quote(name)+" is set twice", "remove one")
		}
		values[name] = value
	}
	// JSON is YAML, so the values are read exactly as a file's are.
	mapping, err := json.Marshal(values)
	if err != nil {
		return network, err
	}
	v, err := input.ParseYAML("", mapping)
	if err != nil {
		return network, err
	}
	return OverrideSettings(v, network)
}
