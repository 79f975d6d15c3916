package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

type sendFlags struct {
	cbcfFlags
	cap                                  capFlags
	warning                              cbcf.Warning
	textFile, coding, content, dcs, etws string
	broadcasts, maxWait                  string
	circles, polygons                    []string
}

func sendCommand() *cobra.Command {
	var flags sendFlags
	cmd := &cobra.Command{
		Use:   "send",
		Short: "Send a warning through AMFs or MMEs, as a CBCF",
		Long: `Send a warning through one or more AMFs or MMEs, and print where it was
scheduled. Without an area, the warning is for every cell.

With -c, --circle and --polygon choose the network's cells that they touch. With
--cap too, a CAP alert gives the identifier, texts, duration and area, and the
defaults of those flags do not apply.

Real phones may be behind an AMF that is not pwsim's own. Towards such an AMF,
use a test identifier and name tracking areas or nodes, or give
--allow-real-alerts. Phones in several countries show test identifiers too, and
a warning without --concurrent takes a real one off the air.`,
		Example: `  pwsim send --text "This is a test." --tac 1 --period 10s --broadcasts 5
  pwsim send --id tsunami --etws tsunami+alert+popup --text "Move to high ground." --tac 1
  pwsim send --text "This is a local test." --circle 35.4,139.7,20km
  pwsim send --cap flood.xml -c network.yaml --dry-run
  pwsim send --text Test --tac 1 --sbi http://amf-a:8000 --sbc sctp://mme-a
  pwsim send --text Test --trigger './warn.sh "$PWSIM_SERIAL" "$PWSIM_TEXT"'
  pwsim send --sbi http://amf-a:8000 --sbi http://amf-b:8000 --callback 192.0.2.9:9415 \
    --text Test --tac 1 --concurrent --broadcasts 0 --follow`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			w, err := flags.parse(cmd)
			if err != nil {
				return err
			}
			return flags.run(cmd, func(d destination) ([]cbcf.Order, error) { return flags.orders(cmd, w, d) })
		},
	}
	f, w := cmd.Flags(), &flags.warning
	flags.cap.register(cmd)
	f.StringVar(&w.Text, "text", "", "the warning's `text`")
	f.StringVar(&flags.textFile, "text-file", "", "read the text from this `file`; - is stdin")
	f.StringVar(&w.TextOptions.Language, "language", "", "the text's two-letter language `code`; with --cap, which of the alert's comes first")
	f.StringVar(&flags.coding, "coding", "auto", "the text's alphabet: auto, gsm7 or ucs2")
	f.StringVar(&flags.content, "content", "", "Warning Message Contents in `hex`, in place of a text")
	f.StringVar(&flags.dcs, "dcs", "", "the Data Coding Scheme `number` of --content, in decimal or with 0x")
	f.StringVar(&flags.etws, "etws", "", "add an ETWS primary notification of this `type`, such as test or tsunami+alert+popup")
	f.DurationVar(&w.Period, "period", 10*time.Second, "time between broadcasts, in whole seconds")
	f.StringVar(&flags.broadcasts, "broadcasts", "1", "`number` of broadcasts; with --concurrent, 0 repeats until cancelled")
	f.BoolVar(&w.Concurrent, "concurrent", false, "broadcast beside other warnings instead of replacing them")
	f.StringArrayVar(&flags.circles, "circle", nil, "phones show the warning only inside the circle `LAT,LON,RADIUS`, such as 52.5,13.4,5km (repeatable)")
	f.StringArrayVar(&flags.polygons, "polygon", nil, "phones show the warning only inside the polygon `'LAT,LON LAT,LON ...'` (repeatable)")
	f.StringVar(&flags.maxWait, "max-wait", "", "`seconds` that a phone may take to find its position")
	f.BoolVar(&flags.follow, "follow", false, "keep running until the warning ends, and reload cells that restart")
	f.DurationVar(&flags.config.RestartWindow, "restart-window", cbcf.DefaultRestartWindow, "with --follow, ignore a cell's second restart within this time")
	flags.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("text", "text-file", "content")
	cmd.MarkFlagsMutuallyExclusive("cap", "content")
	cmd.MarkFlagsRequiredTogether("content", "dcs")
	return cmd
}

// orders makes the requests: from the alert, from the network, or as they were typed.
func (s *sendFlags) orders(cmd *cobra.Command, w cbcf.Warning, d destination) ([]cbcf.Order, error) {
	if cmd.Flags().Changed("restart-window") && !s.follow {
		fmt.Fprintln(cmd.ErrOrStderr(), "pwsim: --restart-window has no effect without --follow")
	}
	if cmd.Flags().Changed("cap") {
		plan, err := s.cap.plan(cmd, w, d)
		if err != nil {
			return nil, err
		}
		return plan.Orders, nil
	}
	if d.plan == nil {
		w.Area, w.Target = d.area, d.target
		s.remark(cmd, w)
		return ordersOf(w)
	}
	where := d.where()
	where.Shapes = w.Coordinates
	chosen, err := where.Select(d.plan)
	if err != nil {
		return nil, err
	}
	explain(cmd, chosen.Reasons)
	w.Coordinates, w.Target.OMCID = chosen.Coordinates, where.OMCID
	s.remark(cmd, w)
	return alert.Orders(w, chosen.Parts)
}

// remark names the parts of a warning that will not have the intended effect.
func (s *sendFlags) remark(cmd *cobra.Command, w cbcf.Warning) {
	m, err := w.Message()
	if err != nil {
		return // sending reports it
	}
	remarks := compose.Remarks(m)
	if !m.Airs() {
		remarks = append(remarks, "no node broadcasts this: --broadcasts 0 needs --concurrent, and any number but 1 needs a --period (TS 38.413 8.9.1)")
	}
	if w.DCS != nil {
		if why := compose.Misreading(*w.DCS, w.Content); why != "" {
			if typed := input.Fold(s.dcs); len(typed) == 2 {
				why += fmt.Sprintf("; --dcs %s is decimal, so write 0x%[1]s if you mean hex", typed)
			}
			remarks = append(remarks, why)
		}
	}
	for _, remark := range remarks {
		fmt.Fprintln(cmd.ErrOrStderr(), "pwsim:", remark)
	}
}

func (s *sendFlags) parse(cmd *cobra.Command) (w cbcf.Warning, err error) {
	w = s.warning
	var keyErr, shapeErr error
	w.Key, keyErr = s.key()
	w.Coordinates, shapeErr = s.coordinates()
	broadcasts, countErr := input.ParseUint(s.broadcasts, 0, math.MaxUint16)
	w.Broadcasts = uint16(broadcasts)
	err = cmp.Or(s.cap.check(cmd), keyErr, shapeErr, input.About("--broadcasts", countErr), s.parseContent(&w))
	if changed := cmd.Flags().Changed; err == nil && (!changed("cap") || changed("text") || changed("text-file")) {
		err = compose.CheckContent(w, "give --text, --text-file, --content, --etws or --cap")
	}
	return w, err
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
	w.Type, err = compose.ParseWarningType(s.etws)
	return input.About("--etws", err)
}

func (s *sendFlags) coordinates() (c cbs.Coordinates, err error) {
	var circleErr, polygonErr error
	c.Circles, circleErr = input.ParseEach(s.circles, compose.ParseCircle)
	c.Polygons, polygonErr = input.ParseEach(s.polygons, compose.ParsePolygon)
	if s.maxWait != "" {
		c.MaxWait, err = compose.ParseMaxWait(s.maxWait)
	}
	return c, cmp.Or(input.About("--circle", circleErr), input.About("--polygon", polygonErr), input.About("--max-wait", err))
}
