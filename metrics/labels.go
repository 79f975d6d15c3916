package metrics

import (
	"strconv"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// sample is one series of a scrape. One value serves for all in turn, so that a
// series allocates nothing.
type sample struct {
	*row
	sib   uint8
	key   dedupe.Key
	state string
	// plmnTexts holds the PLMNs that have been spelled out so far.
	plmnTexts map[cells.PLMN]string
}

// label is a label's name, and how to append its value for a sample.
type label struct {
	name  string
	value func(b []byte, s *sample) []byte
	// freeText is set if the value may hold what the text format must escape.
	freeText bool
}

var (
	nodeLabel = label{name: "node", freeText: true, value: func(b []byte, s *sample) []byte { return append(b, s.node...) }}
	cellLabel = label{name: "cell", value: func(b []byte, s *sample) []byte {
		if s.cell == folded {
			return append(b, "all"...)
		}
		return appendDecimal(b, s.cell)
	}}
	sibLabel       = label{name: "sib", value: func(b []byte, s *sample) []byte { return appendDecimal(append(b, "SIB"...), s.sib) }}
	cgiLabel       = label{name: "cgi", value: appendCGI}
	plmnLabel      = label{name: "plmn", value: appendPLMN}
	tacLabel       = label{name: "tac", value: func(b []byte, s *sample) []byte { return appendDecimal(b, s.tac) }}
	typeLabel      = label{name: "type", value: func(b []byte, s *sample) []byte { return append(b, s.nodeType...) }}
	messageIDLabel = label{name: "message_id", value: func(b []byte, s *sample) []byte { return appendDecimal(b, s.key.MessageID) }}
	serialLabel    = label{name: "serial", value: func(b []byte, s *sample) []byte { return appendDecimal(b, s.key.Serial) }}
	stateLabel     = label{name: "state", value: func(b []byte, s *sample) []byte { return append(b, s.state...) }}
)

func appendDecimal[N ~uint8 | ~uint16 | ~uint32 | ~int32](b []byte, n N) []byte {
	return strconv.AppendInt(b, int64(n), 10)
}

// appendPLMN gives the PLMN of the CGI. A shared cell has more, but a join needs
// one series for each cell.
func appendPLMN(b []byte, s *sample) []byte {
	text, found := s.plmnTexts[s.cgi.PLMN]
	if !found {
		text = s.cgi.PLMN.String()
		s.plmnTexts[s.cgi.PLMN] = text
	}
	return append(b, text...)
}

// appendCGI is CGI.String without its garbage.
func appendCGI(b []byte, s *sample) []byte {
	b = append(appendPLMN(b, s), '/')
	for shift := int(s.cgi.RAT.IdentityBits()) - 4; shift >= 0; shift -= 4 {
		b = append(b, "0123456789abcdef"[s.cgi.Identity>>shift&0xf])
	}
	return b
}
