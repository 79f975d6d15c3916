package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

type sendFlags struct {
	cbcfFlags
	warning                              cbcf.Warning
	textFile, coding, content, dcs, etws string
	broadcasts, maxWait                  string
	circles, polygons                    []string
}

func sendCommand() *cobra.Command {
	var flags sendFlags
	cmd := &cobra.Command{
		Use:   "send",
		Short: "Send a warning through AMFs, as a CBCF",
		Long: `Send a warning through one or more AMFs, and print where it was scheduled.
Without an area it is for every cell.

An AMF that is not pwsim's own gets only test identifiers, for named tracking
areas or nodes, unless --allow-real-alerts is given.`,
		Example: `  pwsim send --text "This is a test." --tac 1 --period 10s --broadcasts 5
  pwsim send --id tsunami --etws tsunami+alert+popup --text "Move to high ground." --circle 35.4,139.7,20km
  pwsim send --sbi http://amf-a:8000 --sbi http://amf-b:8000 --callback 192.0.2.9:9415 \
    --text Test --tac 1 --concurrent --broadcasts 0 --follow`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			w, err := flags.parse()
			if err != nil {
				return err
			}
			if m, err := w.Message(); err == nil && !m.Airs() {
				fmt.Fprintln(cmd.ErrOrStderr(), "pwsim: no node broadcasts this: --broadcasts 0 needs --concurrent, and any number but 1 needs a --period (TS 38.413 8.9.1)")
			}
			return flags.run(cmd, w)
		},
	}
	f, w := cmd.Flags(), &flags.warning
	f.StringVar(&w.Text, "text", "", "the warning's `text`")
	f.StringVar(&flags.textFile, "text-file", "", "read the text from this `file`; - is stdin")
	f.StringVar(&w.TextOptions.Language, "language", "", "the text's two-letter language `code`")
	f.StringVar(&flags.coding, "coding", "auto", "auto, gsm7 or ucs2")
	f.StringVar(&flags.content, "content", "", "Warning Message Contents in `hex`, in place of a text")
	f.StringVar(&flags.dcs, "dcs", "", "the Data Coding Scheme `number` of --content")
	f.StringVar(&flags.etws, "etws", "", "add an ETWS primary notification of this `type`, such as test or tsunami+alert+popup")
	f.DurationVar(&w.Period, "period", 10*time.Second, "time between broadcasts, in whole seconds")
	f.StringVar(&flags.broadcasts, "broadcasts", "1", "`number` of broadcasts; 0 with --concurrent is until cancelled")
	f.BoolVar(&w.Concurrent, "concurrent", false, "broadcast beside other warnings instead of replacing them")
	f.StringArrayVar(&flags.circles, "circle", nil, "phones show it within `LAT,LON,RADIUS`, such as 52.5,13.4,5km (repeatable)")
	f.StringArrayVar(&flags.polygons, "polygon", nil, "phones show it within the corners `'LAT,LON LAT,LON ...'` (repeatable)")
	f.StringVar(&flags.maxWait, "max-wait", "", "`seconds` that a phone may take to find its position")
	f.BoolVar(&flags.follow, "follow", false, "keep running until the warning ends, and reload cells that restart")
	f.DurationVar(&flags.config.RestartWindow, "restart-window", cbcf.DefaultRestartWindow, "with --follow, ignore a cell's second restart within this time")
	flags.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("text", "text-file", "content")
	cmd.MarkFlagsRequiredTogether("content", "dcs")
	return cmd
}

func (s *sendFlags) parse() (w cbcf.Warning, err error) {
	w = s.warning
	if s.config.RestartWindow == 0 {
		s.config.RestartWindow = -1 // to the CBCF, 0 means its default
	}
	var keyErr, areaErr, shapeErr error
	w.Key, keyErr = s.key()
	w.Area, w.Target, areaErr = s.area.parse()
	w.Coordinates, shapeErr = s.coordinates()
	broadcasts, countErr := input.ParseUint(s.broadcasts, 0, math.MaxUint16)
	w.Broadcasts = uint16(broadcasts)
	return w, cmp.Or(keyErr, areaErr, shapeErr, input.About("--broadcasts", countErr), s.parseContent(&w))
}

func (s *sendFlags) parseContent(w *cbcf.Warning) (err error) {
	if w.TextOptions.Coding, err = cbs.ParseCoding(s.coding); err != nil {
		return input.About("--coding", err)
	}
	if s.textFile != "" {
		file, err := input.ReadText(s.textFile)
		if err != nil {
			return err
		}
		w.Text = strings.TrimRight(file.Content, "\n")
	}
	if s.content != "" {
		content, contentErr := input.ParseHex(s.content)
		dcs, dcsErr := input.ParseUint(s.dcs, 0, math.MaxUint8)
		if err := cmp.Or(input.About("--content", contentErr), input.About("--dcs", dcsErr)); err != nil {
			return err
		}
		w.Content, w.DCS = content, new(uint8(dcs))
	}
	if s.etws != "" {
		kind, err := cbs.ParseWarningType(s.etws)
		if err != nil {
			return input.About("--etws", err)
		}
		w.Type = &kind
	}
	if w.Text == "" && len(w.Content) == 0 && w.Type == nil {
		return usagef("there is nothing to send; give --text, --text-file, --content or --etws")
	}
	return nil
}

func (s *sendFlags) coordinates() (c cbs.Coordinates, err error) {
	var circleErr, polygonErr error
	c.Circles, circleErr = parseEach(s.circles, parseCircle)
	c.Polygons, polygonErr = parseEach(s.polygons, func(text string) (cbs.Polygon, error) {
		return parseEach(strings.Fields(strings.ReplaceAll(text, ", ", ",")), parsePosition)
	})
	if s.maxWait != "" {
		var seconds uint64
		seconds, err = input.ParseUint(strings.TrimSuffix(s.maxWait, "s"), 0, math.MaxUint8)
		c.MaxWait = new(uint8(seconds))
	}
	return c, cmp.Or(input.About("--circle", circleErr), input.About("--polygon", polygonErr), input.About("--max-wait", err))
}

func parsePosition(text string) (cells.Position, error) {
	if strings.Count(text, ",") != 1 {
		return cells.Position{}, input.Mistake(input.Quote(text)+" is not a position", "write LAT,LON in degrees, such as 52.5,13.4")
	}
	latText, lonText, _ := strings.Cut(text, ",")
	lat, latErr := input.ParseFloat(input.Trim(latText), -90, 90)
	lon, lonErr := input.ParseFloat(input.Trim(lonText), -180, 180)
	return cells.Position{Lat: lat, Lon: lon}, cmp.Or(latErr, lonErr)
}

// parseCircle demands a unit: CAP gives a radius in kilometres, and maps in metres.
func parseCircle(text string) (cbs.Circle, error) {
	comma := strings.LastIndex(text, ",")
	radiusText, hasUnit := strings.CutSuffix(text[comma+1:], "m")
	if strings.Count(text, ",") != 2 || !hasUnit {
		return cbs.Circle{}, input.Mistake(input.Quote(text)+" is not a circle", "write LAT,LON,RADIUS with m or km, such as 52.5,13.4,5km")
	}
	radiusText, kilo := strings.CutSuffix(radiusText, "k")
	radius, radiusErr := input.ParseFloat(input.Trim(radiusText), 0, math.MaxUint32)
	if kilo {
		radius *= 1000
	}
	centre, err := parsePosition(text[:comma])
	return cbs.Circle{Centre: centre, Radius: radius}, cmp.Or(err, radiusErr)
}
