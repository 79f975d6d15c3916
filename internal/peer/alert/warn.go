package alert

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// These bound the work that one alert can cause.
const (
	maxInfos  = 256
	maxShapes = 5000
)

// block is an <info> with its position in the alert, from 1.
type block struct {
	capxml.Info
	number int
}

// draft is the blocks of one language that share an identifier.
type draft struct {
	id     dedupe.MessageID
	blocks []block
	second bool
}

// place is an area that has been worked out, which a second language mostly shares.
type place struct {
	shapes cbs.Coordinates
	Selection
}

// warn plans the broadcasts. unknown is the references that no earlier plan explains.
func (p *planner) warn(unknown []name) error {
	shapes := 0
	for _, info := range p.alert.Infos {
		for _, area := range info.Areas {
			shapes += len(area.Shapes.Circles) + len(area.Shapes.Polygons)
		}
	}
	if shapes > maxShapes {
		return fmt.Errorf("the alert has %d shapes, and the limit is %d", shapes, maxShapes)
	}
	first, second, err := p.languages()
	if err != nil {
		return err
	}
	drafts, err := p.drafts(first, false)
	if err != nil {
		return err
	}
	if len(second) > 0 {
		more, err := p.drafts(second, true)
		if drafts = append(drafts, more...); err != nil {
			p.omit("language", "%s is not sent: %s", second[0].Language, causeOf(err))
		}
	}
	var places []place
	var firstErr error
	for _, d := range drafts {
		if d.second && len(p.plan.Warnings) == 0 {
			break // phones may filter out an additional language, so it cannot stand alone
		}
		w, err := p.warning(d, &places)
		switch {
		case err == nil:
			p.plan.Warnings = append(p.plan.Warnings, w)
		case !d.second && !isNeedless(err):
			return err
		case d.second || len(first) > len(d.blocks):
			p.omit("area", "<info> %d (%s) is not sent: %s", d.blocks[0].number, d.blocks[0].Language, causeOf(err))
		}
		firstErr = cmp.Or(firstErr, err)
	}
	if len(p.plan.Warnings) == 0 {
		return firstErr
	}
	p.number(unknown)
	for _, w := range p.plan.Warnings {
		orders, err := Orders(w.Warning, w.Parts)
		if err != nil {
			return err
		}
		p.plan.Orders = append(p.plan.Orders, orders...)
	}
	return nil
}

// drafts groups one language's blocks by identifier. It fails if none is left.
func (p *planner) drafts(blocks []block, second bool) (drafts []draft, err error) {
	for _, b := range blocks {
		id, why := p.identifier(b, second)
		if why = cmp.Or(p.expiry(b), why); why != nil {
			if err = cmp.Or(err, why); len(blocks) > 1 {
				p.omit("identifier", "<info> %d is not sent: %s", b.number, causeOf(why))
			}
			continue
		}
		i := slices.IndexFunc(drafts, func(d draft) bool { return d.id == id })
		if i < 0 {
			drafts = append(drafts, draft{id, []block{b}, second})
			continue
		}
		// A second serial number could not be worked out again from a reference.
		if other := drafts[i].blocks[0]; p.Text == "" && !slices.Equal(wording(other), wording(b)) {
			return nil, input.Mistake(fmt.Sprintf("<info> %d and %d have different texts for identifier %d, and an alert has one serial number", other.number, b.number, id),
				"send each with --info and its own --serial, or give one --text")
		}
		drafts[i].blocks = append(drafts[i].blocks, b)
	}
	if len(drafts) > 0 {
		err = nil
	}
	return drafts, err
}

func (p *planner) warning(d draft, places *[]place) (w Warning, err error) {
	w.Key.MessageID, w.Type, w.Target.OMCID = d.id, p.Type, p.Where.OMCID
	// TS 23.041 9.3.32
	if w.Concurrent = !d.id.IsETWS(); p.Concurrent != nil {
		w.Concurrent = *p.Concurrent
	}
	if !w.Concurrent && len(p.plan.Warnings) > 0 {
		return w, input.Mistake("without the concurrent indicator it would take the alert's other text off the air", "pick one with --info")
	}
	selection, err := p.place(d, places)
	if err != nil {
		return w, err
	}
	if w.Parts, w.Coordinates = selection.Parts, selection.Coordinates; d.id.IsETWS() && w.Coordinates.HasShapes() {
		w.Coordinates = cbs.Coordinates{}
		p.say("area", "ETWS carries no coordinates, so every phone in those cells gets the warning (TS 23.041 9.4.3.2)")
	}
	if w.Text, w.TextOptions, err = p.text(d.blocks[0]); err != nil {
		return w, err
	}
	w.Period, w.Broadcasts, w.Lasts = p.schedule(d.blocks)
	m, err := w.Message()
	if err == nil && !m.Airs() {
		err = input.Mistake("no node broadcasts this: 0 broadcasts need the concurrent indicator, and any number but 1 needs a period (TS 38.413 8.9.1)", "")
	}
	return w, err
}

// place picks a draft's cells.
func (p *planner) place(d draft, known *[]place) (Selection, error) {
	where := p.Where
	if where.HasPlace() {
		p.say("area", "as given, in place of the alert's")
	} else if shapes, err := p.shapes(d.blocks); err == nil {
		where.Shapes.Circles, where.Shapes.Polygons = shapes.Circles, shapes.Polygons
	} else if d.second && len(*known) == 1 {
		p.say("area", "%s has no shape of its own, and takes that of the first language", d.blocks[0].Language)
		return (*known)[0].Selection, nil
	} else {
		return Selection{}, err
	}
	for _, earlier := range *known {
		if reflect.DeepEqual(earlier.shapes, where.Shapes) {
			return earlier.Selection, nil
		}
	}
	selection, err := where.Select(p.Nodes)
	if err != nil {
		return selection, err
	}
	for _, r := range selection.Reasons {
		p.note(r)
	}
	*known = append(*known, place{where.Shapes, selection})
	return selection, nil
}

// shapes gathers the usable shapes of some blocks, and names the others.
func (p *planner) shapes(blocks []block) (all cbs.Coordinates, err error) {
	var lacks []string
	for _, b := range blocks {
		for _, area := range b.Areas {
			for _, circle := range area.Shapes.Circles {
				if !slices.Contains(all.Circles, circle) {
					all.Circles = append(all.Circles, circle)
				}
			}
			for _, polygon := range area.Shapes.Polygons {
				if !slices.ContainsFunc(all.Polygons, func(other cbs.Polygon) bool { return slices.Equal(other, polygon) }) {
					all.Polygons = append(all.Polygons, polygon)
				}
			}
			for _, fault := range area.Faults {
				lacks = append(lacks, fmt.Sprintf("in area %s, %v", input.Quote(area.Description), fault))
			}
			if !area.Shapes.HasShapes() && len(area.Faults) == 0 {
				has := "no polygon or circle"
				if len(area.Geocodes) > 0 {
					has = "only geocodes, for which pwsim has no map"
				}
				lacks = append(lacks, fmt.Sprintf("area %s has %s", input.Quote(area.Description), has))
			}
		}
	}
	if !all.HasShapes() {
		return all, input.Mistake("the alert has no usable shape: "+append(lacks, "it has no <area>")[0], "give the area with --circle, --polygon or --tac")
	}
	for _, lack := range lacks {
		p.omit("area", "not used: %s", lack)
	}
	return all, nil
}
