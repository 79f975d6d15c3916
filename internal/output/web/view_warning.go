package web

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

// previewLength is how many characters of its text a warning has in the list.
const previewLength = 90

type warningSummary struct {
	MessageID dedupe.MessageID `json:"message_id"`
	Serial    dedupe.Serial    `json:"serial"`
	Key       string           `json:"key"`
	Kind      string           `json:"kind"`
	Since     int64            `json:"since"`
	Text      string           `json:"text"`
	// Tally counts cells by outcome.
	Tally [len(outcomes)]int `json:"tally"`
}

type warningView struct {
	warningSummary
	shapes
	Facts   []string `json:"facts"`
	Partial bool     `json:"partial"`
	// AMFs is in the order of their first requests.
	AMFs []deliveryView `json:"amfs"`
}

// shapes is an area as the page draws it.
type shapes struct {
	Circles  []circle       `json:"circles,omitempty"`
	Polygons [][][2]float64 `json:"polygons,omitempty"`
}

type deliveryView struct {
	AMF string `json:"amf"`
	// After is milliseconds since the warning's very first request.
	After    float64 `json:"after"`
	Requests int     `json:"requests"`
	First    int     `json:"first"`
	Copies   int     `json:"copies"`
	Late     int     `json:"late"`
}

func (w *history) summary() warningSummary {
	text, _ := w.text()
	if runes := []rune(text); len(runes) > previewLength {
		text = string(runes[:previewLength]) + "…"
	}
	return warningSummary{w.key.MessageID, w.key.Serial, w.key.String(), cbs.Describe(w.key.MessageID), w.since.UnixMilli(), text, w.tally}
}

// text returns what a phone would show, and a few words on the content.
func (w *history) text() (body, fact string) {
	r := w.request
	if r.Content == nil || r.DCS == nil {
		return "", "no text"
	}
	decoded, err := cbs.Decode(*r.DCS, r.Content)
	if err != nil {
		return "", fmt.Sprintf("%d octets of content: %v", len(r.Content), err)
	}
	fact = strings.TrimSpace(fmt.Sprintf("%d-page %s %s", decoded.Pages, decoded.Coding, text.Printable(decoded.Language)))
	return printableLines(decoded.Body), fact
}

// printableLines is text.Printable, but keeps the line breaks.
func printableLines(body string) string {
	lines := strings.Split(strings.ReplaceAll(body, "\r\n", "\n"), "\n")
	for i := range lines {
		lines[i] = text.Printable(lines[i])
	}
	return strings.Join(lines, "\n")
}

func (w *history) view(amfs []string) *warningView {
	v := &warningView{warningSummary: w.summary(), Partial: w.partial}
	var content string
	v.Text, content = w.text()
	v.Facts = append(factsOf(w.request), content)
	if coordinates, err := cbs.DecodeCoordinates(w.request.Coordinates); err != nil {
		v.Facts = append(v.Facts, "unreadable coordinates: "+err.Error())
	} else {
		v.addShapes(coordinates)
	}
	for i, d := range w.amfs[:len(amfs)] {
		if d.requests > 0 {
			v.AMFs = append(v.AMFs, deliveryView{amfs[i], milliseconds(max(0, d.at.Sub(w.since))), d.requests, d.first, d.copies, d.late})
		}
	}
	slices.SortStableFunc(v.AMFs, func(a, b deliveryView) int { return cmp.Compare(a.After, b.After) })
	return v
}

func factsOf(r *ran.Request) []string {
	facts := []string{fmt.Sprintf("every %d s", r.Period/time.Second), fmt.Sprintf("%d times", r.Broadcasts)}
	switch {
	case r.Broadcasts == 1:
		facts = []string{"once"}
	case r.Broadcasts == 0 && r.Concurrent:
		facts[1] = "until cancelled"
	}
	if r.Concurrent {
		facts = append(facts, "concurrent")
	} else {
		facts = append(facts, "replaces others")
	}
	if r.WarningType != nil {
		facts = append(facts, "primary notification: "+cbs.WarningType(*r.WarningType).String())
	}
	return facts
}

func (v *shapes) addShapes(c cbs.Coordinates) {
	for _, shape := range c.Circles {
		v.Circles = append(v.Circles, circle{shape.Centre.Lat, shape.Centre.Lon, shape.Radius})
	}
	for _, shape := range c.Polygons {
		corners := make([][2]float64, len(shape))
		for i, p := range shape {
			corners[i] = [2]float64{p.Lat, p.Lon}
		}
		v.Polygons = append(v.Polygons, corners)
	}
}
