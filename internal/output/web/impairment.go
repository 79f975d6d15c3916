package web

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// Count is a number of messages. In JSON, ran.EveryMessage is "all".
type Count int

// ParseCount reads a number, or "all".
func ParseCount(s string) (Count, error) {
	if strings.EqualFold(s, "all") {
		return ran.EveryMessage, nil
	}
	n, err := input.ParseUint(s, 0, ran.EveryMessage-1)
	if err != nil {
		return 0, input.Mistake(input.Quote(s)+" is not a number of messages", "write a whole number, or all")
	}
	return Count(n), nil
}

// MarshalJSON implements json.Marshaler.
func (c Count) MarshalJSON() ([]byte, error) {
	if c == ran.EveryMessage {
		return json.Marshal("all")
	}
	return json.Marshal(int(c))
}

// UnmarshalJSON implements json.Unmarshaler.
func (c *Count) UnmarshalJSON(data []byte) (err error) {
	*c, err = ParseCount(strings.Trim(string(data), `"`))
	return err
}

// Impairment is what one direction of a link does to its next messages.
type Impairment struct {
	DelaySeconds float64 `json:"delay_seconds,omitempty"`
	Lose         Count   `json:"lose,omitempty"`
	Repeat       Count   `json:"repeat,omitempty"`
}

func impairmentOf(i ran.Impairment) Impairment {
	return Impairment{float64(i.Delay) / float64(time.Second), Count(i.Lose), Count(i.Repeat)}
}

func (i Impairment) String() string {
	return ran.Impairment{Delay: fromSeconds(i.DelaySeconds), Lose: int(i.Lose), Repeat: int(i.Repeat)}.String()
}

// fromSeconds gives a duration that cannot overflow, however large s is.
func fromSeconds(s float64) time.Duration {
	return time.Duration(math.Round(max(min(s, math.MaxInt32), math.MinInt32) * float64(time.Second)))
}

// disturbance says how the link is disturbed, or is empty.
func (l LinkStatus) disturbance() string {
	var parts []string
	if l.Outage {
		parts = append(parts, "outage")
	}
	if l.ToNode != (Impairment{}) {
		parts = append(parts, fmt.Sprintf("to the node it %s", l.ToNode))
	}
	if l.ToAMF != (Impairment{}) {
		parts = append(parts, fmt.Sprintf("from the node it %s", l.ToAMF))
	}
	if parts == nil {
		return ""
	}
	return "disturbed: " + strings.Join(parts, "; ")
}
