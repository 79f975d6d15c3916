package ap

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
)

// Lists of cells are most of what crosses a link. Items without extensions lie at a
// fixed stride, so they move a word at a time. Only an item with extensions, or
// one too near the end to load a word from, is read bit by bit.

const (
	// cgiLead is the preamble of a CGI: its extension bit, and the presence bit
	// of iE-Extensions. In a report, the item around the CGI adds as much again.
	cgiLead      = 2
	reportedLead = 2 * cgiLead
	// window is the octet that holds an item's preamble, and the word after it.
	window = 1 + 8
)

// CGIBits is the least that a CGI takes.
func CGIBits(rat cells.RAT) uint { return PLMNBits + uint(rat.IdentityBits()) }

// plainLayout places the items of a list that has no extensions. An NCI and an
// ECI both end in mid-octet, where the next item's preamble begins, unless a
// Number of Broadcasts comes between.
type plainLayout struct {
	size     int    // octets that a CGI touches
	stride   int    // octets from one item to the next
	shift    uint   // bits after the identity, in a word that starts at the PLMN
	identity uint64 // mask of an identity
	used     uint   // bits of its octet that precede a later item's preamble
}

func layoutOf(rat cells.RAT, counted bool) plainLayout {
	width := CGIBits(rat)
	size := int(width+7) / 8
	l := plainLayout{size: size, stride: size, shift: 64 - width, identity: 1<<rat.IdentityBits() - 1, used: width % 8}
	if counted {
		l.stride, l.used = size+2+1, 0
	}
	return l
}

// skipPlain passes over the next items, at most that many, that have no
// extensions. Item i has its preamble in items[i*l.stride], and its CGI after that.
func (r *Reader) skipPlain(l plainLayout, lead uint, most int) (items []byte, n int) {
	items, used := r.Rest()
	if used+lead > 8 {
		// Only an empty bitmap of additions can leave a preamble across two octets.
		return nil, 0
	}
	ones := byte(0xff) << (8 - lead)
	mask, later := ones>>used, ones>>l.used
	last := len(items) - max(window, l.stride)
	at := 0
	for ; n < most && at <= last && items[at]&mask == 0; n++ {
		at, mask = at+l.stride, later
	}
	if n > 0 {
		r.Skip(uint(at)*8 + l.used)
	}
	return items, n
}

func (l *plainLayout) unpack(c *cells.CGI, item []byte, rat cells.RAT) {
	c.PLMN, c.RAT = cells.PLMN(item[1:]), rat
	c.Identity = binary.BigEndian.Uint64(item[1:]) >> (l.shift % 64) & l.identity
}

func (r *Reader) cgi(rat cells.RAT) cells.CGI {
	p := r.Sequence(0)
	c := cells.CGI{PLMN: r.PLMN(), RAT: rat, Identity: r.Bits(uint(rat.IdentityBits()))}
	r.EndSequence(p)
	return c
}

// CGIs reads a list of 1 to most cells.
func (r *Reader) CGIs(rat cells.RAT, most int) []cells.CGI {
	list, l := makeCGIs(r.Count(most, CGIBits(rat))), layoutOf(rat, false)
	for rest := list; len(rest) > 0; {
		items, n := r.skipPlain(l, cgiLead, len(rest))
		for i := range rest[:n] {
			l.unpack(&rest[i], items[i*l.stride:][:window], rat)
		}
		if n == 0 {
			rest[0], n = r.cgi(rat), 1
		}
		rest = rest[n:]
	}
	return list
}

// Reported reads the cells of a report, into the capacity of spare if they fit.
func (r *Reader) Reported(spare []cells.Reported, rat cells.RAT, counted bool) []cells.Reported {
	return r.AppendReported(spare, r.Number(1, cells.MaxAreaItems), rat, counted)
}

// AppendReported reads that many cells of a report, whose number is already read.
func (r *Reader) AppendReported(list []cells.Reported, size int, rat cells.RAT, counted bool) []cells.Reported {
	size, first, l := r.Holds(size, CGIBits(rat)), len(list), layoutOf(rat, counted)
	list = slices.Grow(list, size)[:first+size]
	for rest := list[first:]; len(rest) > 0; {
		items, n := r.skipPlain(l, reportedLead, len(rest))
		for i := range rest[:n] {
			at := i * l.stride
			l.unpack(&rest[i].CGI, items[at:][:window], rat)
			if counted {
				rest[i].Broadcasts = binary.BigEndian.Uint16(items[at+1+l.size:])
			}
		}
		if n == 0 {
			rest[0], n = r.reportedCell(rat, counted), 1
		}
		rest = rest[n:]
	}
	return list
}

func (r *Reader) reportedCell(rat cells.RAT, counted bool) cells.Reported {
	p := r.Sequence(0)
	cell := cells.Reported{CGI: r.cgi(rat)}
	if counted {
		cell.Broadcasts = uint16(r.AlignedBits(16))
	}
	r.EndSequence(p)
	return cell
}

// reservePlain writes n items of zeros, laid out as for skipPlain.
// The result reaches a word further, for the last item's store.
func (w *Writer) reservePlain(l plainLayout, n int) (items []byte) {
	return w.Reserve(uint(n*l.stride)*8+l.used, window)
}

// pack reports false if the cell does not belong in the list.
func (l *plainLayout) pack(item []byte, c *cells.CGI, rat cells.RAT) bool {
	binary.BigEndian.PutUint64(item[1:], c.Identity<<(l.shift%64))
	*(*cells.PLMN)(item[1:]) = c.PLMN
	return c.RAT == rat && c.Identity <= l.identity
}

// CGIs writes a list of 1 to most cells.
func (w *Writer) CGIs(list []cells.CGI, rat cells.RAT, most int) {
	l := layoutOf(rat, false)
	w.Number("the number of cells", len(list), 1, most)
	items := w.reservePlain(l, len(list))
	for i := range list {
		if !l.pack(items[i*l.stride:][:window], &list[i], rat) {
			w.Fail(badCGI(list[i], rat))
			return
		}
	}
}

// Reported writes the cells of a report.
func (w *Writer) Reported(list []cells.Reported, rat cells.RAT, counted bool) {
	w.Number("the number of cells", len(list), 1, cells.MaxAreaItems)
	w.ReportedItems(list, rat, counted)
}

// ReportedItems writes cells of a report, whose number is already written.
func (w *Writer) ReportedItems(list []cells.Reported, rat cells.RAT, counted bool) {
	if len(list) == 0 {
		return
	}
	l := layoutOf(rat, counted)
	items := w.reservePlain(l, len(list))
	for i := range list {
		cell, at := &list[i], i*l.stride
		if !l.pack(items[at:][:window], &cell.CGI, rat) {
			w.Fail(badCGI(cell.CGI, rat))
			return
		}
		if counted {
			binary.BigEndian.PutUint16(items[at+1+l.size:], cell.Broadcasts)
		}
	}
}

func badCGI(c cells.CGI, rat cells.RAT) error {
	if c.RAT != rat {
		return fmt.Errorf("cell %s is %s in a list of %s cells", c, c.RAT, rat)
	}
	return fmt.Errorf("the identity of cell %s does not fit %d bits", c, rat.IdentityBits())
}
