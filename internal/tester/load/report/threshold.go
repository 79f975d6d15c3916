package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
)

// Thresholds is the most that a run may show, by name: a share for a column of
// Counts ("lost": "0.1%"), or a time for a percentile ("last_node.p99": "250ms").
type Thresholds map[string]string

// ParseThresholds reads NAME=VALUE items. A fault that they do not name is limited
// to 0%, except that late deliveries have no limit.
func ParseThresholds(items []string) (Thresholds, error) {
	t := Thresholds{}
	for _, fault := range faults {
		if fault.Name != "late" {
			t[fault.Name] = "0%"
		}
	}
	for _, item := range items {
		name, value, both := strings.Cut(item, "=")
		if !both {
			return nil, input.Mistake(input.Quote(item)+" is not NAME=VALUE", "write lost=0.1% or last_node.p99=250ms")
		}
		name = strings.ReplaceAll(strings.ToLower(input.Fold(name)), "-", "_")
		l, err := parseLimit(name, value)
		if err != nil {
			return nil, err
		}
		t[name] = l.String()
	}
	return t, nil
}

// ParsePercent reads a share such as 0.5%. The percent sign is required except on
// 0, since 0.5 alone could mean a half.
func ParsePercent(s string) (float64, error) { return parsePercent(s, 100) }

// ParseRise reads a percentage by which a figure may rise, which can be over 100.
func ParseRise(s string) (float64, error) { return parsePercent(s, 100_000) }

func parsePercent(s string, most float64) (float64, error) {
	number, signed := strings.CutSuffix(input.Fold(s), "%")
	percent, err := input.ParseFloat(number, 0, most)
	if err == nil && !signed && percent != 0 {
		return 0, input.Mistake(input.Quote(s)+" has no unit", "write "+number+"%")
	}
	return percent, err
}

// limit is one threshold, on either a column or a latency.
type limit struct {
	column  Column
	percent float64

	latency    Latency
	percentile float64
	time       time.Duration
}

func parseLimit(name, value string) (l limit, err error) {
	latencyName, rank, _ := strings.Cut(name, ".")
	var choices []string
	for _, c := range faults {
		if c.Name == name {
			l.column = c
			l.percent, err = ParsePercent(value)
			return l, input.About(name, err)
		}
		choices = append(choices, c.Name)
	}
	if l.latency = Latency(latencyName); !slices.Contains(Latencies, l.latency) {
		for _, latency := range Latencies {
			choices = append(choices, string(latency)+".p99")
		}
		return l, input.Mistake(input.Quote(name)+" is not something that a run measures", input.Suggest(name, choices))
	}
	if rank == "max" {
		rank = "p100"
	}
	number, marked := strings.CutPrefix(rank, "p")
	if l.percentile, err = input.ParseFloat(number, 1, 100); err != nil || !marked {
		return l, input.Mistake(input.Quote(name)+" names no percentile", fmt.Sprintf("write %s.p99 or %[1]s.max", latencyName))
	}
	l.time, err = input.ParseDuration(value)
	return l, input.About(name, err)
}

func (l limit) String() string {
	if l.latency != "" {
		return l.time.String()
	}
	return strconv.FormatFloat(l.percent, 'f', -1, 64) + "%"
}
